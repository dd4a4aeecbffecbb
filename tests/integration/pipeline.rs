//! Behaviour in a build: batches, streams, dependency files and determinism.

use std::io::Write;
use std::process::Stdio;

use crate::support::*;

const DISC: &str = r#"<circle cx="50" cy="50" r="40"/>"#;

#[test]
fn one_bad_file_does_not_stop_a_folder() {
    let folder = Folder::new();
    folder
        .write("art/a.svg", svg(DISC))
        .write("art/bad.svg", "<svg")
        .write("art/deep/b.v2.PNG", png([2, 2], |_, _| RED))
        .write("art/notes.txt", "");
    folder.says("fbt art --out-dir out", 1, &["bad.svg", "notes.txt", "1 of 3 files failed"]);
    assert!(
        folder.path("out/a.fbt").exists()
            && folder.path("out/deep/b.v2.fbt").exists()
            && !folder.path("out/bad.fbt").exists()
    );
    let output = folder.run("fbt art --out-dir out --json --quiet");
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([0, 1, 2].map(|i| report["files"][i]["ok"].as_bool().unwrap()), [true, false, true]);
    assert!(
        String::from_utf8_lossy(&output.stderr).lines().all(|line| line.starts_with("error: "))
    );
}

#[test]
fn clashing_outputs_are_refused_before_anything_is_written() {
    let folder = Folder::new();
    folder
        .write("a.svg", svg(DISC))
        .write("a.png", png([2, 2], |_, _| RED))
        .write("b.svg", svg(r#"<image width="9" height="9" href="a.png"/>"#));
    folder.says("fbt b.svg a.svg a.png --out-dir out", 1, &["a.svg and a.png would both write"]);
    folder.says("fbt a.svg -o ./new/../a.svg", 1, &["is an input"]);
    folder.says("fbt b.svg -o b.fbt --preview a.png", 1, &["is an input"]);
    folder.says("fbt a.svg -o x --preview x", 1, &["twice"]);
    assert_eq!(folder.names(), ["a.png", "a.svg", "b.svg"]);
}

#[test]
fn a_dash_is_standard_input_and_output() {
    let folder = Folder::new();
    let mut child = folder
        .command("fbt - -o - -q")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(svg(DISC).as_bytes()).unwrap();
    assert!(child.wait_with_output().unwrap().stdout == drawing(DISC).to_bytes());
}

#[test]
fn a_closed_pipe_or_a_failed_write_leaves_no_file() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        folder.command("fbt $art/badge.svg -o - --preview p.png").stdout(writer).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    folder.write("file", "").says(
        "fbt $art/badge.svg -o t.fbt --preview file/p.png",
        1,
        &["p.png", "cannot be written"],
    );
    #[cfg(target_os = "linux")]
    folder.says("fbt $art/badge.svg -o t.fbt --preview /dev/full", 1, &["No space left"]);
    assert_eq!(folder.names(), ["file"]);
}

#[test]
fn a_depfile_lists_links_and_escapes_their_names() {
    let folder = Folder::new();
    folder
        .write("a b#$.png", png([2, 2], |_, _| RED))
        .write("t.svg", svg(r#"<image width="9" height="9" href="a%20b%23$.png"/>"#));
    folder.ok("fbt t.svg -o t.fbt --depfile t.d");
    assert_eq!(
        String::from_utf8(folder.read("t.d")).unwrap(),
        "t.fbt: t.svg a\\ b\\#$$.png\na\\ b\\#$$.png:\n"
    );
    folder.write("x;y.svg", svg(DISC)).says(
        "fbt x;y.svg -o u.fbt --depfile u.d",
        1,
        &["depfile cannot hold"],
    );
}

#[test]
fn bytes_do_not_depend_on_the_number_of_threads() {
    let folder = Folder::new();
    for bake in [
        "fbt $art/compass.svg",
        "fbt $art/badge.png",
        "silmap $art/compass.svg --size 48",
        "umb $patches/autumn.toml --count 2000 --levels morph",
    ] {
        let [one, two, eight] =
            [1, 2, 8].map(|threads| folder.run(&format!("{bake} -o - --threads {threads}")).stdout);
        assert!(one.len() > 1000 && one == two && one == eight, "{bake}");
    }
}

#[test]
fn a_depfile_escapes_a_bracket_only_where_make_would_match_another_file() {
    let folder = Folder::new();
    let bake = "fbt a[1].svg -o t.fbt --depfile t.d";
    assert!(!folder.write("a[1].svg", svg(DISC)).said(bake).contains("Ninja"));
    assert_eq!(folder.text("t.d"), "t.fbt: a[1].svg\n");
    folder.write("a1.svg", svg(DISC)).says(bake, 0, &["Ninja"]);
    assert_eq!(folder.text("t.d"), "t.fbt: a\\[1].svg\n");
    assert!(
        !folder
            .write("it's.svg", svg(DISC))
            .said("fbt it's.svg -o t.fbt --depfile t.d")
            .contains("Ninja")
    );
}
