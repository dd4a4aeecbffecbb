//! What a caller supplies besides an SVG's bytes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::geometry::Rect;
use crate::source::image::AlphaForm;

/// Where an SVG may find what it links to.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    /// The SVG's own folder, if it has one.
    pub folder: Option<&'a Path>,
    pub extra_folder: Option<&'a Path>,
    /// If both are empty, the system's fonts are used.
    pub font_folders: &'a [PathBuf],
    pub font_files: &'a [Arc<[u8]>],
    /// Whether images are loaded at all.
    pub wants_images: bool,
    pub alpha: AlphaForm,
    pub page: Page<'a>,
}

/// What a page around the drawing would supply.
#[derive(Clone, Copy, Default)]
pub(crate) struct Page<'a> {
    pub colour: Option<&'a str>,
    pub variables: &'a [(String, String)],
    /// The variables, or `currentColor`, whose value here outranks what the root declares.
    pub tints: &'a [String],
    pub is_dark: bool,
    /// The id of the one element to show.
    pub symbol: Option<&'a str>,
    /// When it is shown. By default it is at rest.
    pub moment: Option<Moment>,
}

/// When a frame is taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub seconds: f64,
    /// What all the frames show, if the page is fitted to what is drawn.
    pub page: Option<Rect>,
}
