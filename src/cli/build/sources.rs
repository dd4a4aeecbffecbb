//! From a table's `input` to files.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use crate::cli::item::Item;
use crate::cli::wildcards::has_wildcard;
use crate::source::walk;
use crate::{Error, Result};

/// A file, a folder or a glob.
#[derive(Clone)]
pub struct Pattern {
    text: PathBuf,
    is_glob: bool,
}

/// What a pattern leads to.
#[derive(Clone, PartialEq)]
pub enum Found {
    File(PathBuf),
    /// Their outputs keep the folders that they have below `root`.
    Files {
        root: PathBuf,
        files: Vec<PathBuf>,
    },
    Missing,
}

impl Pattern {
    /// It fails with the cause.
    pub fn new(given: &str) -> std::result::Result<Self, String> {
        let parts = Path::new(given).components().filter(|part| *part != Component::CurDir);
        let mut text: PathBuf = parts.collect();
        // A file that is really called so comes first.
        let is_glob = has_wildcard(&text) && !Item::named(&text).file.exists();
        if is_glob {
            glob::Pattern::new(given).map_err(|fault| format!("is not a glob: {}", fault.msg))?;
        }
        if text.ends_with("**") {
            text.push("*");
        } else if text.as_os_str().is_empty() {
            text.push(".");
        }
        Ok(Self { text, is_glob })
    }

    pub fn text(&self) -> &Path {
        &self.text
    }

    pub fn is_one_file(&self) -> bool {
        !self.is_glob && !self.text.is_dir() && self.text.extension().is_some()
    }

    /// The part before any wildcard.
    pub fn root(&self) -> PathBuf {
        let is_plain = |part: &Component| !(self.is_glob && has_wildcard(part.as_ref()));
        self.text.components().take_while(is_plain).collect()
    }

    /// The extension that a glob asks for by name.
    pub fn extension(&self) -> Option<&str> {
        self.text.extension().filter(|_| self.is_glob)?.to_str()
    }

    pub fn find(&self) -> Result<Found> {
        let files = match () {
            () if self.is_glob => self.matches()?,
            () if self.text.is_dir() => walk(&self.text)?,
            () if Item::named(&self.text).file.exists() => {
                return Ok(Found::File(self.text.clone()));
            }
            () => return Ok(Found::Missing),
        };
        Ok(Found::Files { root: self.root(), files })
    }

    /// In the order of a walk, and without hidden files.
    fn matches(&self) -> Result<Vec<PathBuf>> {
        let options =
            glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let paths = glob::glob_with(&self.text.to_string_lossy(), options);
        let mut files = BTreeSet::new();
        for path in paths.map_err(|fault| Error::Input(fault.msg.into()))? {
            let path = path.map_err(|fault| {
                let folder = fault.path().to_owned();
                Error::Io(fault.into()).in_file(&folder)
            })?;
            match path.is_dir() {
                true => files.extend(walk(&path)?),
                false => _ = files.insert(path),
            }
        }
        Ok(files.into_iter().collect())
    }
}

impl Found {
    pub fn without(self, mut is_left_out: impl FnMut(&Path) -> bool) -> Self {
        match self {
            Self::File(file) if is_left_out(&file) => Self::Missing,
            Self::Files { root, mut files } => {
                files.retain(|file| !is_left_out(file));
                Self::Files { root, files }
            }
            other => other,
        }
    }

    pub fn files(&self) -> &[PathBuf] {
        match self {
            Self::File(file) => std::slice::from_ref(file),
            Self::Files { files, .. } => files,
            Self::Missing => &[],
        }
    }
}
