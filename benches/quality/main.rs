//! Sharpness and memory on a folder of art. Run it with `just quality`.
//!
//! Arguments: the folder, then the parts to run. `drawings`, `sizes`, `silmaps`, `images`, `planes`
//! and `survey` read its SVGs; `photos` and `umbrellas` read its images.

mod drawings;
mod images;
mod measure;
mod umbrellas;

use std::path::{Path, PathBuf};

/// The files in a folder and below it with one of the extensions, in order.
fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        if entry.file_type().unwrap().is_dir() {
            found.extend(files(&entry.path(), extensions));
        } else if entry.path().extension().is_some_and(|own| extensions.iter().any(|e| own == *e)) {
            found.push(entry.path());
        }
    }
    found.sort();
    found
}

fn main() {
    const SVG: &[&str] = &["svg", "svgz"];
    const IMAGE: &[&str] = &["png", "jpg"];
    type Part = (&'static str, &'static [&'static str], fn(&[PathBuf]));
    let parts: [Part; 8] = [
        ("drawings", SVG, drawings::zooms),
        ("sizes", SVG, drawings::sizes),
        ("silmaps", SVG, drawings::silmaps),
        ("planes", SVG, drawings::planes),
        ("survey", SVG, drawings::survey),
        ("images", SVG, images::traced),
        ("photos", IMAGE, images::photos),
        ("umbrellas", IMAGE, umbrellas::far_views),
    ];
    let mut args = std::env::args().skip(1).filter(|arg| !arg.starts_with("--"));
    let folder = PathBuf::from(args.next().unwrap_or("testdata/art".into()));
    let wanted: Vec<String> = args.collect();
    for (name, extensions, run) in parts {
        if wanted.iter().any(|word| word == name) || wanted.is_empty() && name == "drawings" {
            let art = files(&folder, extensions);
            println!("{name}: {} files", art.len());
            run(&art);
        }
    }
}
