//! What earlier builds read and wrote.
//!
//! It is a file of JSON lines. A build adds a line before it writes any file and after it ends any
//! step, so the record is true whenever it is stopped. At the end it keeps only what still counts.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::disk::Digest;
use crate::cli::files::{self, unwritten};
use crate::cli::idle::Idle;
use crate::cli::{Console, Outcome};

/// Beside the project's file. Hidden folders are never taken for input.
pub const FOLDER: &str = ".crisptex";

/// A path, which JSON can hold even if it is not Unicode.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(from = "StoredPath", into = "StoredPath")]
pub struct Name(pub PathBuf);

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
enum StoredPath {
    Text(String),
    /// The npm package gives WASI no such path.
    #[cfg_attr(target_os = "wasi", serde(skip))]
    Raw(OsString),
}

impl From<Name> for StoredPath {
    fn from(name: Name) -> Self {
        name.0.into_os_string().into_string().map_or_else(Self::Raw, Self::Text)
    }
}

impl From<StoredPath> for Name {
    fn from(stored: StoredPath) -> Self {
        match stored {
            StoredPath::Text(text) => Self(text.into()),
            StoredPath::Raw(raw) => Self(raw.into()),
        }
    }
}

/// One piece of work that was done.
#[derive(Clone, Deserialize, Serialize)]
pub struct Step {
    /// Of the release, the flags and the names of the inputs.
    pub key: Digest,
    /// What it is about. While that fails, the step's outputs stay.
    pub subject: Name,
    /// Its own source comes first. A file that was looked for and missing has no digest.
    pub read: Vec<(Name, Option<Digest>)>,
    pub wrote: Vec<(Name, Digest)>,
    /// They are told again for as long as the step holds.
    pub warnings: Vec<(Name, String)>,
    pub idle: Idle,
    /// The keys of the steps that baked an export's art.
    pub parts: Vec<Digest>,
}

impl Step {
    pub fn new(key: Digest, subject: &Path) -> Self {
        Self {
            key,
            subject: Name(subject.into()),
            read: Vec::new(),
            wrote: Vec::new(),
            warnings: Vec::new(),
            idle: Idle::default(),
            parts: Vec::new(),
        }
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.wrote.iter().map(|(name, _)| &*name.0)
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.read.iter().map(|(name, _)| &*name.0)
    }
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Line {
    Step(Step),
    /// A file of a step that has not ended.
    File(Name, Digest),
}

impl Line {
    fn bytes(&self) -> Vec<u8> {
        // Every key of its maps is text, so this cannot fail.
        let mut bytes = serde_json::to_vec(self).unwrap_or_default();
        bytes.push(b'\n');
        bytes
    }
}

#[derive(Default)]
pub struct Record {
    pub steps: BTreeMap<Digest, Step>,
    /// Each file that was written, and all that it may hold.
    pub written: BTreeMap<OsString, Vec<Digest>>,
    /// Where a build that was killed may have left a temporary file.
    pub untidy: BTreeSet<PathBuf>,
    bytes: Vec<u8>,
}

impl Record {
    /// A line that cannot be read only means that its work is done again.
    pub fn read(path: &Path) -> Self {
        let bytes = std::fs::read(path).unwrap_or_default();
        let mut record = Self::default();
        for line in bytes.split(|&byte| byte == b'\n').flat_map(serde_json::from_slice) {
            let wrote = match line {
                Line::Step(step) => {
                    let wrote = step.wrote.clone();
                    record.steps.insert(step.key, step);
                    wrote
                }
                Line::File(name, digest) => {
                    record.untidy.insert(name.0.with_file_name(""));
                    vec![(name, digest)]
                }
            };
            for (name, digest) in wrote {
                record.written.entry(name.0.into()).or_default().push(digest);
            }
        }
        Self { bytes, ..record }
    }
}

/// The right to write a project's record, which one build has at a time.
pub struct Journal {
    path: PathBuf,
    /// Opened when there is first something to add.
    file: Option<File>,
    _lock: File,
}

impl Journal {
    pub fn open(path: &Path, console: &Console) -> Outcome<Self> {
        let folder = Path::new(FOLDER);
        let lock = || -> std::io::Result<File> {
            std::fs::create_dir_all(folder)?;
            let ignore = folder.join(".gitignore");
            if !ignore.metadata().is_ok_and(|found| found.len() > 0) {
                std::fs::write(ignore, "*\n")?;
            }
            let lock = File::options()
                .create(true)
                .truncate(false)
                .write(true)
                .open(folder.join("lock"))?;
            // Some file systems have no locks, and a build goes on without one there.
            if let Err(TryLockError::WouldBlock) = lock.try_lock() {
                console.note("waiting for another build of this folder");
                lock.lock()?;
            }
            Ok(lock)
        };
        let lock = lock().map_err(|cause| unwritten(folder, cause))?;
        Ok(Self { path: path.into(), file: None, _lock: lock })
    }

    pub fn add(&mut self, lines: impl IntoIterator<Item = Line>) -> Outcome {
        let mut bytes: Vec<u8> = lines.into_iter().flat_map(|line| line.bytes()).collect();
        let file = match &mut self.file {
            Some(file) => file,
            closed => {
                // The last line may have been cut short.
                bytes.insert(0, b'\n');
                let opened = File::options().create(true).append(true).open(&self.path);
                closed.insert(opened.map_err(|cause| unwritten(&self.path, cause))?)
            }
        };
        file.write_all(&bytes).map_err(|cause| unwritten(&self.path, cause))
    }

    /// Leaves only these lines. `old` is the record as it was at the start.
    pub fn close(mut self, lines: impl IntoIterator<Item = Line>, old: &Record) -> Outcome {
        let bytes: Vec<u8> = lines.into_iter().flat_map(|line| line.bytes()).collect();
        if self.file.take().is_none() && bytes == old.bytes {
            return Ok(());
        }
        files::replace(&[(&self.path, &bytes)])
    }
}
