//! How much input is accepted. `docs/limits.md` lists the same numbers.

use super::spelling::{EDGES_NONE, SIZE, phrase};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: u64,
    what: &'static str,
    advice: Advice,
}

/// It may name an option, whose spelling is not known until the program runs.
type Advice = fn() -> &'static str;

impl Limit {
    const fn new(most: u64, what: &'static str, advice: Advice) -> Self {
        Self { most, what, advice }
    }

    pub fn error(self) -> Error {
        Error::Limit { what: self.what, limit: self.most, advice: (self.advice)() }
    }

    pub fn check(self, count: u64) -> Result<()> {
        if count <= self.most { Ok(()) } else { Err(self.error()) }
    }
}

const SIMPLIFY: Advice = || "simplify the drawing or split it";
const SMALLER: Advice = || phrase!("ask for a smaller {SIZE}");

pub(crate) const FILE_BYTES: Limit = Limit::new(1 << 30, "bytes in a file", || "split it");
pub(crate) const EXPANDED_BYTES: Limit =
    Limit::new(1 << 30, "bytes in an expanded texture", || "split it");
pub(crate) const SVG_BYTES: Limit = Limit::new(64 << 20, "bytes of decompressed text", SIMPLIFY);
pub(crate) const SVG_DEPTH: Limit =
    Limit::new(256, "nested SVG elements", || "ungroup the drawing");
pub(crate) const SVG_ELEMENTS: Limit =
    Limit::new(1_000_000, "SVG elements, once every reference is expanded", SIMPLIFY);
pub(crate) const STYLE_WORK: Limit = Limit::new(
    1 << 24,
    "steps of style (bytes of CSS, and selectors tried)",
    || "simplify the style sheets",
);
pub(crate) const LINK_DEPTH: Limit =
    Limit::new(8, "files that link to each other in a row", || "break the circle of links");
pub(crate) const IMAGE_PIXELS: Limit =
    Limit::new(1 << 26, "pixels in an image", || "scale it down");
pub(crate) const FRAME_PIXELS: Limit =
    Limit::new(1 << 26, "pixels in all the frames", || "use fewer or smaller frames");
pub(crate) const SPRITES: Limit =
    Limit::new(1 << 16, "tiles or frames in a sheet", || "check their size, or split the sheet");
pub(crate) const REGIONS: Limit = Limit::new(
    u16::MAX as u64,
    "regions",
    || "remove the ids of what need not change, or use fewer colours in an image",
);
pub(crate) const DRAWN_FRAMES: Limit =
    Limit::new(1 << 12, "frames of an animated SVG", || "take fewer for each second");
pub(crate) const IMAGE_SIDE: Limit =
    Limit::new(1 << 14, "pixels on an image's side", || "scale it down");
pub(crate) const MEMORY: Limit = Limit::new(1 << 30, "bytes of memory for a bake", SIMPLIFY);
pub(crate) const SILMAP_MEMORY: Limit = Limit { advice: SMALLER, ..MEMORY };
pub(crate) const WORK: Limit = Limit::new(
    1 << 31,
    "steps of work for a bake",
    || "use fewer or smaller filters, or fewer shapes that cross or overlap",
);
pub(crate) const CURVES: Limit = Limit::new(2_000_000, "curves", SIMPLIFY);
pub(crate) const TRACING_MEMORY: Limit =
    Limit::new(MEMORY.most, "bytes of memory for tracing an image", || {
        phrase!("use {EDGES_NONE}, or a smaller image")
    });
pub(crate) const CUT_PIXELS: Limit = Limit::new(4_000_000, "pixels crossed by edges", || {
    phrase!("use {EDGES_NONE}, or a smaller image")
});
pub(crate) const GRID_SIDE: Limit = Limit::new(4096, "texels on a side of the grid", SMALLER);
pub(crate) const OUTPUT_SIDE: Limit =
    Limit::new(1 << 14, "pixels on a side of the output", SMALLER);
pub(crate) const UMBRELLAS: Limit =
    Limit::new(1_000_000, "umbrellas", || "lower the count and tile the result");
pub(crate) const PATCHES: Limit = Limit::new(64, "patches", || "use fewer");
pub(crate) const MESH_FACES: Limit = Limit::new(1_000_000, "mesh faces", || "decimate the mesh");
pub(crate) const EXPORT_TEXELS: Limit =
    Limit::new(1 << 24, "texels of exported data", || "export fewer or smaller textures");
pub(crate) const EXPORT_SHEET_SIDE: Limit = Limit::new(
    1 << 14,
    "texels on a side of an exported sheet",
    || "export fewer or smaller textures",
);
