//! What one build has seen of the files, by their contents.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::sources::{Found, Pattern};
use crate::cli::paths;
use crate::guard::limits;
use crate::source::walk;

/// XXH3, of 128 bits. It guards against chance, and not against an attacker.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
#[serde(into = "String", try_from = "&str")]
pub struct Digest(u128);

impl Digest {
    pub fn of(bytes: &[u8]) -> Self {
        Self(twox_hash::XxHash3_128::oneshot(bytes))
    }

    /// Of a value that spells itself out whole for debugging, as paths and text do.
    pub fn of_value(value: impl std::fmt::Debug) -> Self {
        Self::of(format!("{value:?}").as_bytes())
    }

    /// Two builds of the program can share a version and bake differently. Linkers put an id of the
    /// build near its start, and reading all of it would take as long as checking 1,000 drawings.
    pub fn of_release() -> Self {
        const HEAD_BYTES: u64 = 1 << 16;
        let of_program = || {
            // WASI cannot say, so its host names the program as a shell does.
            let named = || std::env::var_os("_").map(PathBuf::from);
            let path = std::env::current_exe().ok().or_else(named)?;
            let length = Stamp::of(&path)?.length;
            Some((length, Self::of_start(&path, length.min(HEAD_BYTES))))
        };
        Self::of_value((env!("CARGO_PKG_VERSION"), of_program()))
    }

    /// Of the first `length` bytes of a file.
    fn of_start(path: &Path, length: u64) -> Option<Self> {
        limits::FILE_BYTES.check(length).ok()?;
        let mut bytes = vec![0; length as usize];
        std::fs::File::open(path).ok()?.read_exact(&mut bytes).ok()?;
        Some(Self::of(&bytes))
    }
}

impl std::fmt::Debug for Digest {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        format!("{digest:?}")
    }
}

impl TryFrom<&str> for Digest {
    type Error = std::num::ParseIntError;

    fn try_from(hex: &str) -> Result<Self, Self::Error> {
        u128::from_str_radix(hex, 16).map(Self)
    }
}

/// Enough to notice a change without reading. It only ever starts a build, and never decides one.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    is_folder: bool,
    length: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let found = path.metadata().ok().filter(|found| found.is_file() || found.is_dir())?;
        Some(Self {
            is_folder: found.is_dir(),
            length: found.len(),
            modified: found.modified().ok(),
        })
    }
}

#[derive(Clone, Copy)]
struct Seen {
    stamp: Option<Stamp>,
    digest: Option<Digest>,
}

/// Equal for two paths that lead to one file. Text is far quicker to hash and compare than a path.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Place(OsString);

impl Place {
    pub fn path(&self) -> &Path {
        Path::new(&self.0)
    }
}

pub struct Disk {
    start: SystemTime,
    /// Resolving links costs a call for each part of a path, and many files share a folder.
    folders: Mutex<FxHashMap<OsString, PathBuf>>,
    files: Mutex<FxHashMap<Place, Seen>>,
    /// The build's own outputs. They are no news in a listing.
    outputs: Mutex<FxHashSet<Place>>,
    listings: Mutex<Vec<(Pattern, Option<Found>)>>,
}

pub fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Disk {
    pub fn new() -> Self {
        Self {
            start: SystemTime::now(),
            folders: Mutex::default(),
            files: Mutex::default(),
            outputs: Mutex::default(),
            listings: Mutex::default(),
        }
    }

    pub fn place(&self, path: &Path) -> Place {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Place(paths::key(&Path::new(".").join(path)).into());
        };
        let known = locked(&self.folders).get(folder.as_os_str()).map(|real| real.join(name));
        let real = known.unwrap_or_else(|| {
            let real = paths::identity(&Path::new(".").join(folder));
            locked(&self.folders).entry(folder.into()).or_insert(real).join(name)
        });
        Place(paths::folded(&real).into())
    }

    /// As it was when it was first asked for, or last written. None if it cannot be read.
    pub fn digest(&self, path: &Path) -> Option<Digest> {
        let place = self.place(path);
        if let Some(seen) = locked(&self.files).get(&place) {
            return seen.digest;
        }
        let stamp = Stamp::of(path);
        let digest = stamp.and_then(|stamp| match stamp.is_folder {
            true => self.digest_of_folder(path),
            false => Digest::of_start(path, stamp.length),
        });
        locked(&self.files).entry(place).or_insert(Seen { stamp, digest }).digest
    }

    fn digest_of_folder(&self, folder: &Path) -> Option<Digest> {
        let files = walk(folder).ok()?;
        let all: Vec<_> = files.iter().map(|file| (file, self.digest(file))).collect();
        Some(Digest::of_value(all))
    }

    /// The digest of a file that a step has read. One that someone saved during the build may
    /// have been read before that or after, and gets a digest that nothing has.
    pub fn digest_as_read(&self, path: &Path) -> Option<Digest> {
        let digest = self.digest(path);
        let modified = Stamp::of(path).and_then(|stamp| stamp.modified);
        let is_new = modified.is_some_and(|time| (self.start..=SystemTime::now()).contains(&time));
        let place = self.place(path);
        if !is_new || locked(&self.outputs).contains(&place) {
            return digest;
        }
        locked(&self.files).entry(place).and_modify(|seen| seen.stamp = None);
        Some(Digest(0))
    }

    /// Takes note that the build has written or removed a file.
    pub fn changed(&self, path: &Path, digest: Option<Digest>) {
        let place = self.place(path);
        locked(&self.outputs).insert(place.clone());
        locked(&self.files).insert(place, Seen { stamp: Stamp::of(path), digest });
    }

    pub fn find(&self, pattern: &Pattern) -> crate::Result<Found> {
        let found = pattern.find();
        locked(&self.listings).push((pattern.clone(), found.as_ref().ok().cloned()));
        found
    }

    /// Whether anyone else has touched a file that the build looked at or for.
    pub fn has_changed(&self) -> bool {
        let is_touched = |(place, seen): (&Place, &Seen)| Stamp::of(place.path()) != seen.stamp;
        let others = |found: Option<Found>| {
            let is_ours = |file: &Path| {
                let place = self.place(file);
                locked(&self.outputs).contains(&place)
            };
            found.map(|found| found.without(is_ours).files().to_vec())
        };
        let differs = |(pattern, found): &(Pattern, Option<Found>)| {
            others(pattern.find().ok()) != others(found.clone())
        };
        let is_any_touched = locked(&self.files).iter().any(is_touched);
        is_any_touched || locked(&self.listings).iter().any(differs)
    }
}
