//! What a texture's Godot materials are called. Each name here is that of the unlit one.

use std::collections::{HashMap, HashSet};

use super::Label;
use super::escape::safe_name;
use crate::container::crc32;

/// The name that release 3 gave. It holds the id, so another texture can change it.
pub(crate) fn numbered(export: &str, count: usize, id: usize, name: &str) -> String {
    match count {
        1 => format!("{export}.tres"),
        _ => format!("{export}_{id}_{}.tres", safe_name(name)),
    }
}

/// A safe name has no dot, so only a name by path has two.
pub(crate) fn is_numbered(file: &str) -> bool {
    file.strip_suffix(".tres").is_some_and(|stem| !stem.contains('.'))
}

/// A material comes once for each kind of surface, with one of these after the export's name.
pub(crate) const SUFFIXES: [&str; 4] = ["", "_lit", "_sprite", "_2d"];

pub(crate) fn with_suffix(file: &str, suffix: &str) -> String {
    file.replacen('.', &format!("{suffix}."), 1)
}

/// Each texture's names. The first depends only on its own path, unless two would clash.
pub(super) fn all(export: &str, names: &[String], labels: &[Label]) -> Vec<Vec<String>> {
    let paths: Vec<String> = labels.iter().map(|label| dotted(&label.path)).collect();
    // Some file systems ignore case, and the same names must serve on all.
    let mut sharers: HashMap<String, usize> = HashMap::new();
    paths.iter().for_each(|path| *sharers.entry(path.to_lowercase()).or_default() += 1);
    let by_path = |(path, name): (&String, &String)| match sharers[&path.to_lowercase()] {
        1 => vec![format!("{export}.{path}.tres")],
        _ => vec![format!("{export}.{path}.{:08x}.tres", crc32(name.as_bytes()))],
    };
    let mut all: Vec<Vec<String>> = paths.iter().zip(names).map(by_path).collect();

    // A name that a scene may use already stays with its texture.
    let mut taken = HashSet::new();
    let kept = labels.iter().map(|label| &label.kept_materials).enumerate();
    let new = labels.iter().map(|label| &label.numbered_materials).enumerate();
    for (id, files) in kept.chain(new) {
        all[id].extend(files.iter().filter(|&file| taken.insert(file)).cloned());
    }
    all
}

fn dotted(path: &str) -> String {
    /// With the export's name and a suffix, this fits in a file's name.
    const MOST_BYTES: usize = 120;
    let mut joined = path.split('/').map(safe_name).collect::<Vec<_>>().join(".");
    while joined.len() > MOST_BYTES {
        joined.remove(0);
    }
    joined
}
