//! What to bake, and how.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Edges;
use crate::container::read_file;
use crate::source::svg::Resources;
use crate::{Encoding, Error, Layout, Precision, Result, Wrap};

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

    /// Takes contents from memory. An SVG may link only into [`Options::resource_dir`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), folder: None }
    }
}

/// A width and height, in texels or pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// The longer side; the other follows from the source's proportions.
    Longer(u32),
    /// Both sides.
    Exact([u32; 2]),
}

impl Size {
    pub(crate) fn resolve(self, layout: &Layout, limit: crate::limits::Limit) -> Result<[u32; 2]> {
        let (size, least) = match self {
            Self::Longer(side) => (layout.fit(side), side),
            Self::Exact(size) => (size, size[0].min(size[1])),
        };
        if least == 0 {
            return Err(Error::Input("a size of 0 holds nothing; ask for at least 1".into()));
        }
        limit.check(size[0].max(size[1]).into()).map(|()| size)
    }
}

/// The choices of a bake. The defaults give a good result; change the fields that you need.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The grid. By default it is chosen from the source.
    pub size: Option<Size>,
    /// Wrapping along u and v.
    pub wrap: [Wrap; 2],
    /// What the channels mean.
    pub encoding: Encoding,
    /// How the edges of an image are found.
    pub edges: Edges,
    /// An SVG whose paths are an image's edges, in place of finding them.
    pub features: Option<PathBuf>,
    /// An image's samples closer than this many pixels to an edge are replaced.
    pub invalidate: f32,
    /// Whether a `.fbt` keeps a record of those samples, for `crisptex render --overlay`.
    pub inspect: bool,
    /// Folders of fonts that replace the system's.
    pub font_dirs: Vec<PathBuf>,
    /// A further folder into which an SVG's links may point.
    pub resource_dir: Option<PathBuf>,
    /// The most `memory_bytes` that the texture may take. The best grid within it is chosen.
    pub max_bytes: Option<usize>,
    /// How finely a silhouette map's points are placed.
    pub precision: Precision,
    /// Whether a silhouette map shows one colour in each deformed cell.
    pub nearest: bool,
    /// Told the share of the work that is done, from any thread.
    pub progress: Option<Arc<dyn Fn(f32) + Send + Sync>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: None,
            wrap: [Wrap::Clamp; 2],
            encoding: Encoding::Srgb,
            edges: Edges::Auto,
            features: None,
            invalidate: 1.0,
            inspect: false,
            font_dirs: Vec::new(),
            resource_dir: None,
            max_bytes: None,
            precision: Precision::ThreeBits,
            nearest: false,
            progress: None,
        }
    }
}

impl Options {
    pub(crate) fn resources<'a>(&'a self, input: &'a Input) -> Resources<'a> {
        let (folder, extra_folder) = (input.folder.as_deref(), self.resource_dir.as_deref());
        Resources { folder, extra_folder, font_folders: &self.font_dirs, wants_images: true }
    }

    pub(crate) fn tell(&self, share: f32) {
        self.progress.iter().for_each(|progress| progress(share));
    }
}

/// The result of a bake.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Baked<T> {
    /// What was made.
    pub value: T,
    /// Whatever was approximated or left out.
    pub warnings: Vec<String>,
    /// The other files that were read: linked images, fonts, features and patches.
    pub dependencies: Vec<PathBuf>,
}

impl<T> Baked<T> {
    pub(crate) fn map<U>(self, f: impl FnOnce(T) -> U) -> Baked<U> {
        Baked { value: f(self.value), warnings: self.warnings, dependencies: self.dependencies }
    }
}
