//! Tells when two paths lead to one file, and when one leads to no file at all.

use std::path::{Component, Path, PathBuf};

use super::names;

/// One spelling for each file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part == Component::ParentDir {
            _ = resolved.pop()
        } else {
            resolved.push(part)
        }
        // A link that leads nowhere yet still says where the file is to be.
        for _ in 0..MOST_LINKS {
            let Ok(target) = resolved.canonicalize().or_else(|_| resolved.read_link()) else {
                break;
            };
            let next = resolved.with_file_name("").join(target);
            if next == std::mem::replace(&mut resolved, next.clone()) {
                break;
            }
        }
    }
    resolved
}

/// A path in which case counts only where the system's usual file system heeds it.
pub fn folded(path: &Path) -> PathBuf {
    match cfg!(any(windows, target_os = "macos")) {
        true => path.to_string_lossy().to_lowercase().into(),
        false => path.into(),
    }
}

/// Equal for two paths that lead to one file.
pub fn key(path: &Path) -> PathBuf {
    folded(&identity(path))
}

/// Windows's way to throw an output away.
pub fn is_null(path: &Path) -> bool {
    cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul")
}

/// Such a file could be made, but most programs could then neither open nor delete it.
pub fn is_reserved(path: &Path) -> bool {
    cfg!(windows) && path.iter().any(|part| names::is_device(&part.to_string_lossy()))
}

/// A device, a pipe or an open descriptor, which cannot be replaced by renaming.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|name| path.starts_with(name));
    is_descriptor
        || is_null(path)
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}
