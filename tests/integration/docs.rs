//! The docs stay true: their commands run, their links lead somewhere, and no flag is missing.

use std::path::PathBuf;

use crate::support::{Folder, testdata};

fn pages() -> Vec<(PathBuf, String)> {
    let listed = ["../docs", "../formats"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(testdata(folder)).unwrap());
    let loose = ["../README.md", "../CONTRIBUTING.md", "../CHANGELOG.md"];
    let paths = listed.map(|entry| entry.unwrap().path()).chain(loose.map(testdata));
    paths
        .filter(|path| path.extension().is_some_and(|e| e == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each page's commands run in order, in a folder of their own.
#[test]
fn the_commands_that_the_docs_show_run() {
    let mut ran = 0;
    for (_, text) in pages() {
        let folder = Folder::new();
        let blocks = text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
        for line in
            blocks.flat_map(str::lines).map(|line| line.split("  #").next().unwrap().trim_end())
        {
            if let Some(words) =
                line.strip_prefix("crisptex ").or(line.strip_prefix("cargo run --release -- "))
            {
                folder.ok(&words.replace(" testdata/", " $").replace('\'', ""));
                ran += 1;
            }
        }
    }
    assert!(ran > 25, "only {ran} commands were found");
}

#[test]
fn links_lead_somewhere() {
    for (path, text) in pages() {
        for link in text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(path.parent().unwrap().join(link).exists(), "{path:?} links to {link}");
        }
    }
}

#[test]
fn the_reference_names_every_flag() {
    let reference = std::fs::read_to_string(testdata("../docs/commands.md")).unwrap();
    for command in [
        "build", "fbt", "silmap", "umb", "edges", "svg", "render", "info", "compare", "export",
        "view",
    ] {
        let help = Folder::new().ok(&format!("{command} --help"));
        for flag in
            help.split([' ', '\n', ',', ':', '.', ';', ')']).filter(|word| word.starts_with("--"))
        {
            assert!(reference.contains(flag), "{command} {flag}");
        }
    }
}
