//! What art and textures are called: in an atlas, and as files.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

/// What a folder's files must be called to be baked.
pub const ART: [&str; 14] = [
    "svg", "svgz", "png", "jpg", "jpeg", "jpe", "tga", "bmp", "tif", "tiff", "webp", "gif", "qoi",
    "ico",
];

/// What a list of frames must be called to be an input itself.
pub const LISTS: [&str; 4] = ["json", "xml", "atlas", "txt"];

pub const BAKED: [&str; 3] = ["fbt", "silmap", "umb"];

pub fn is_named(file: &Path, extensions: &[&str]) -> bool {
    file.extension()
        .is_some_and(|found| extensions.iter().any(|name| found.eq_ignore_ascii_case(name)))
}

/// All that a texture could be called by.
#[derive(Clone)]
pub struct Name {
    /// What holds it, the outermost first.
    pub folders: Vec<String>,
    pub stem: String,
    /// With its extension.
    pub whole: String,
    /// How many of its folders lie inside the one that was given.
    pub depth: usize,
}

impl Name {
    pub fn of_file(file: &Path) -> Self {
        let text =
            |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into();
        let parts = file.parent().into_iter().flat_map(Path::components);
        let folders = parts.filter(|part| matches!(part, Component::Normal(_)));
        Self {
            folders: folders.map(|part| text(Some(part.as_os_str()))).collect(),
            stem: text(file.file_stem()),
            whole: text(file.file_name()),
            depth: 0,
        }
    }

    /// `place` is the end of `file`, from the folder that was given.
    pub fn of_found(file: &Path, place: &Path) -> Self {
        Self { depth: place.iter().count().saturating_sub(1), ..Self::of_file(file) }
    }

    pub fn of_folder(folder: &Path, place: &Path) -> Self {
        let name = Self::of_found(folder, place);
        Self { stem: name.whole.clone(), ..name }
    }

    /// A symbol, tile or frame of this.
    pub fn of_part(&self, part: &str) -> Self {
        let folders = self.folders.iter().chain([&self.stem]).cloned().collect();
        Self { folders, stem: part.into(), whole: part.into(), depth: self.depth + 1 }
    }

    /// With so many of its folders, and no extension.
    pub fn within(&self, depth: usize) -> String {
        self.spelled(Spelling { depth, is_whole: false })
    }

    fn spelled(&self, Spelling { depth, is_whole }: Spelling) -> String {
        let folders = &self.folders[self.folders.len().saturating_sub(depth)..];
        let own = if is_whole { &self.whole } else { &self.stem };
        folders.iter().flat_map(|folder| [folder, "/"]).chain([&**own]).collect()
    }
}

/// How much of a name is used.
#[derive(Clone, Copy, PartialEq)]
struct Spelling {
    /// The number of its folders.
    depth: usize,
    is_whole: bool,
}

/// The shortest names that tell textures apart, or else the places of two that nothing does.
pub fn distinct(names: &[&Name], is_whole: bool) -> Result<Vec<String>, [usize; 2]> {
    for is_whole in [is_whole, true] {
        let spelling = Spelling { depth: 0, is_whole };
        let all: Vec<String> = names.iter().map(|name| name.spelled(spelling)).collect();
        if all.iter().collect::<HashSet<_>>().len() == all.len() {
            return Ok(all);
        }
    }
    let mut spellings = vec![Spelling { depth: 0, is_whole }; names.len()];
    loop {
        let all: Vec<String> = names.iter().zip(&spellings).map(|(n, &s)| n.spelled(s)).collect();
        let mut sharers: HashMap<&str, Vec<usize>> = HashMap::new();
        all.iter().zip(0..).for_each(|(name, i)| sharers.entry(name).or_default().push(i));
        let mut clashes: Vec<Vec<usize>> = sharers.into_values().filter(|s| s.len() > 1).collect();
        clashes.sort();
        if clashes.is_empty() {
            return Ok(all);
        }
        for clash in clashes {
            let is_one_folder = clash.iter().all(|&i| names[i].folders == names[clash[0]].folders);
            let mut has_grown = false;
            for &i in &clash {
                let Spelling { depth, is_whole } = spellings[i];
                let longer = match is_one_folder || depth == names[i].folders.len() {
                    true => Spelling { depth, is_whole: is_whole || is_one_folder },
                    false => Spelling { depth: depth + 1, is_whole },
                };
                has_grown |= longer != spellings[i];
                spellings[i] = longer;
            }
            if !has_grown {
                return Err([clash[0], clash[1]]);
            }
        }
    }
}

/// As tiles and the frames of an animated image are called.
pub fn is_number(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}

/// An id is the user's text, and must stay one name inside the folder.
pub fn symbol_file(id: &str) -> String {
    let is_kept = |c: char| c.is_alphanumeric() || "-_".contains(c) || is_other_script(c);
    unreserved(id.replace(|c| !is_kept(c), "_"))
}

/// A frame's name may have folders, all of which stay inside the sheet's. It loses only what some
/// system cannot hold.
pub fn frame_file(name: &str) -> PathBuf {
    let file = |part: &str| {
        let mut safe = part.replace(|c: char| c.is_control() || "<>:\"|?*".contains(c), "_");
        // A leading dot hides a file, and Windows drops a trailing dot or space.
        if safe.starts_with('.') || safe.is_empty() {
            safe.insert(0, '_');
        }
        if safe.ends_with(['.', ' ']) {
            safe.push('_');
        }
        unreserved(safe)
    };
    name.split(['/', '\\']).map(file).collect()
}

/// Marks and signs are parts of names too, though they are not letters.
fn is_other_script(c: char) -> bool {
    !c.is_ascii() && !c.is_control() && !c.is_whitespace()
}

fn unreserved(name: String) -> String {
    if cfg!(windows) && is_device(&name) { format!("_{name}") } else { name }
}

/// Whether Windows takes a file of this name for a device, whatever its extension.
pub fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    matches!(
        stem.as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'1'..=b'9']
            | [b'l', b'p', b't', b'1'..=b'9']
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn called(files: &[&str]) -> Result<Vec<String>, [usize; 2]> {
        let names: Vec<Name> = files.iter().map(|file| Name::of_file(Path::new(file))).collect();
        distinct(&names.iter().collect::<Vec<_>>(), false)
    }

    #[test]
    fn a_name_grows_only_as_far_as_it_must() {
        assert_eq!(called(&["a/x.svg", "a/y.svg"]).unwrap(), ["x", "y"]);
        assert_eq!(
            called(&["x.fbt", "x.silmap", "y.umb"]).unwrap(),
            ["x.fbt", "x.silmap", "y.umb"]
        );
        assert_eq!(
            called(&["art/a/b/x.svg", "art/c/b/x.svg", "art/x.svg", "art/y.svg"]).unwrap(),
            ["a/b/x", "c/b/x", "art/x", "y"]
        );
        assert_eq!(
            called(&["a/x.svg", "a/x.png", "b/x.svg", "x.svg"]).unwrap(),
            ["a/x.svg", "a/x.png", "b/x", "x"]
        );
        assert_eq!(called(&["y.svg", "a/x.svg", "./a/x.svg"]), Err([1, 2]));
    }

    #[test]
    fn a_frame_stays_inside_its_folder() {
        for name in ["../../x", "/etc/x", r"C:\x", "..", "a//b", ""] {
            assert!(frame_file(name).components().all(|part| matches!(part, Component::Normal(_))));
        }
        assert_eq!(frame_file("walk/hero 1.5"), Path::new("walk").join("hero 1.5"));
    }
}
