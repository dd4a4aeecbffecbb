//! Patterns such as `*.svg`, which Windows's shells leave to the program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub fn has_wildcard(text: &Path) -> bool {
    text.to_string_lossy().contains(['*', '?', '['])
}

/// The files that an argument matches, or else the argument itself. A file that is called
/// `a[1].svg` is never taken for a pattern, which would name `a1.svg`.
pub fn expanded(argument: OsString) -> Vec<OsString> {
    let is_pattern = |text: &&str| has_wildcard(Path::new(text)) && !Path::new(text).exists();
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    let pattern = argument.to_str().filter(is_pattern);
    let paths = pattern.and_then(|pattern| glob::glob_with(pattern, options).ok());
    let found = paths.into_iter().flatten().filter_map(Result::ok);
    let found: Vec<OsString> = found.map(PathBuf::into_os_string).collect();
    if found.is_empty() { vec![argument] } else { found }
}
