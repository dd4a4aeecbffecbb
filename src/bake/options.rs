//! What to bake, and how.

use std::path::PathBuf;
use std::sync::Arc;

use crate::size::Size;
use crate::source::Input;
use crate::source::image::edges::Edges;
use crate::source::svg::Resources;
use crate::{Encoding, Precision, Wrap};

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
    /// Whether a `.fbt` keeps a record of those samples, for overlays to show.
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
