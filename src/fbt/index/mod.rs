//! The index that lookups read: a grid of texels, each cut into bands of pieces that do not cross.

pub(super) mod bands;
mod box_mean;
mod build;
mod lookup;
mod merge;
mod raster;
mod scan;
pub(super) mod shortcuts;
mod slabs;
mod stats;
pub(crate) mod words;

pub(crate) use build::{ALLOWANCE, MAX_PIECES};
pub(super) use lookup::Leaf;
pub use stats::{FbtStats, LookupCost};

use super::paints::Paints;
use crate::geometry::Rect;
use crate::geometry::extent::Extent;
use crate::picture::colour::Rgba8;
use crate::{Layout, MipMap, Rgba, Row, Texture};
use shortcuts::Shortcuts;
use words::{Content, Node, Pair};

/// Every index in its arrays is in range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Index {
    pub grid: Extent,
    /// The grid as floats, since all of a point lookup would wait for their conversion. It is 0 in
    /// an old file's index, which is only migrated.
    pub scale: [f32; 2],
    /// The texels, row by row, and then their quarters.
    pub nodes: Vec<Node>,
    pub bands: Vec<Pair>,
    /// Control points, in texels.
    pub points: Vec<[f32; 2]>,
    pub paints: Paints,
    pub shortcuts: Shortcuts,
    pub mips: MipMap,
    /// Whether some place has so many curves that it shows one colour in their stead.
    pub has_specks: bool,
}

impl Index {
    /// A clear texture, with a stand-in for its mip levels.
    pub fn blank(layout: Layout, grid: Extent) -> Self {
        Self {
            grid,
            scale: grid.map(|side| side as f32),
            nodes: vec![Content::Flat(0).into(); grid.count()],
            bands: Vec::new(),
            points: Vec::new(),
            paints: Paints { samples: [Rgba8(0)].into(), ..Paints::default() },
            shortcuts: Shortcuts::NONE,
            mips: MipMap::solid(layout, Rgba::CLEAR),
            has_specks: false,
        }
    }

    pub fn memory_parts(&self) -> Vec<(&'static str, usize)> {
        vec![
            ("texels", size_of_val(&self.nodes[..]) + self.shortcuts.memory_bytes()),
            ("bands", size_of_val(&self.bands[..])),
            ("curves", size_of_val(&self.points[..])),
            ("samples", self.paints.memory_bytes()),
            ("mips", self.mips.memory_bytes()),
        ]
    }
}

/// The mip levels fade in as a box grows from the first of these spans to the second, in texels of
/// the finest. With fewer texels to a box they would be visibly soft.
const HAND_OVER: [f32; 2] = [3.0, 3.5];
/// Finer pixels than this are too few steps of an `f64` apart to be drawn in blocks.
const FINEST_PIXEL: f64 = 1e-10;

impl Texture for Index {
    #[inline]
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        let at = self.to_texels(uv);
        let fill = self.shortcuts.fill(at).unwrap_or_else(|| self.fill_at(at, &mut ()));
        self.colour(fill, at)
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        match (self.mips.span(size) - HAND_OVER[0]) / (HAND_OVER[1] - HAND_OVER[0]) {
            share if share >= 1.0 => self.mips.box_mean(uv, size),
            share if share > 0.0 => {
                self.bounded_mean(uv, size).lerp(self.mips.box_mean(uv, size), share)
            }
            _ => self.bounded_mean(uv, size),
        }
    }

    fn sample_row(&self, row: Row, out: &mut [[u8; 4]]) {
        self.sample_rows(row, out.len(), out);
    }

    fn sample_rows(&self, first: Row, width: usize, out: &mut [[u8; 4]]) {
        /// As a share of a pixel: what rounding may leave outside the texture.
        const OVERHANG: f64 = 1e-4;
        let (height, layout) = (out.len() / width.max(1), self.layout());
        let bounds = first.bounds(width, height);
        let room = Rect::UNIT.inflate(OVERHANG * first.pixel[0].min(first.pixel[1]));
        let is_inside = first.pixel.iter().all(|&side| side > FINEST_PIXEL)
            && room.union(bounds) == room
            && bounds.has_area();
        if is_inside && self.paints.shades.is_empty() && width * height == out.len() {
            self.rasterise(first, width, height, |pixels, colour| {
                out[pixels].fill(layout.bytes(colour))
            });
        } else {
            out.chunks_mut(width.max(1))
                .enumerate()
                .for_each(|(y, out)| self.scan(first.below(y), out));
        }
    }

    #[inline]
    fn mips(&self) -> &MipMap {
        &self.mips
    }
}
