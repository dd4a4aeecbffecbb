//! A file that is to be read.

use std::path::{Path, PathBuf};

use crate::container::read_file;
use crate::{Error, Result};

/// The contents of an SVG, an image or a baked `.fbt`. The format is judged by the contents.
#[derive(Clone, Debug)]
pub struct Input {
    pub(crate) bytes: Vec<u8>,
    pub(crate) folder: Option<PathBuf>,
}

impl Input {
    /// Reads a file. An SVG may link to files in the same folder, or below it.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self { bytes: read_file(path)?, folder: path.parent().map(Path::to_owned) })
    }

    /// Takes contents from memory. An SVG may link only into [`Options::resource_dir`](crate::bake::Options).
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), folder: None }
    }
}

/// The files in a folder and below it, in name order, without hidden ones.
pub(crate) fn walk(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries: std::io::Result<Vec<_>> = std::fs::read_dir(folder).and_then(Iterator::collect);
    let mut entries = entries.map_err(|cause| Error::Io(cause).in_file(folder))?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    let mut files = Vec::new();
    for entry in
        entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
    {
        // A link to a folder is not followed, since it can lead in a circle.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(walk(&entry.path())?)
        } else {
            files.push(entry.path())
        }
    }
    Ok(files)
}
