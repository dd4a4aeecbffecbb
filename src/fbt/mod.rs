//! Feature-based textures, after Ramanarayanan, Bala and Walter (2004).

mod bands;
mod box_mean;
mod compact;
mod lookup;
mod raster;
mod scan;
mod shade;
pub(crate) mod shortcuts;
mod stats;
pub(crate) mod tints;
mod wire;
pub(crate) mod words;

pub(crate) use lookup::Leaf;
pub use stats::{FbtStats, LookupCost};
pub use tints::Tint;
pub(crate) use wire::MAX_LOAD_WORK;

use crate::geometry::Rect;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{MipMap, Rgba, Row, Texture};
use shortcuts::Shortcuts;
use tints::Blend;
use words::{Node, Pair, Shade};

/// A grid of texels that hold curves as well as samples, so that edges stay sharp at any zoom.
///
/// ```
/// use crisptex::{Fbt, Texture};
///
/// let sign = Fbt::from_bytes(&std::fs::read("testdata/v1/badge.fbt")?)?;
/// let pixel = sign.sample_box([0.5, 0.5], [0.001, 0.001]);
/// assert_eq!(pixel.alpha(), 1.0);
/// # Ok::<(), crisptex::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Fbt {
    // Every index in these arrays is in range: baking makes them so and loading checks them.
    pub(crate) grid: Extent,
    /// The texels, row by row, and then their quarters.
    pub(crate) nodes: Vec<Node>,
    pub(crate) bands: Vec<Pair>,
    /// Control points, in texels.
    pub(crate) points: Vec<[f32; 2]>,
    pub(crate) shades: Vec<Shade>,
    pub(crate) samples: Vec<Rgba8>,
    pub(crate) tints: Vec<Tint>,
    /// One for each sample if there are tints, and else none.
    pub(crate) blends: Vec<Blend>,
    /// Whether shades show each sample as a square, as pixel art wants.
    pub(crate) nearest: bool,
    pub(crate) shortcuts: Shortcuts,
    pub(crate) mips: MipMap,
    /// For inspection only: each invalidated sample's u and v, then those of its colour's source.
    pub(crate) holes: Vec<[f32; 4]>,
}

impl Fbt {
    /// The number of texels across and down.
    pub fn grid(&self) -> [u32; 2] {
        self.grid.0
    }

    /// The bytes that lookups read, mip levels included.
    pub fn memory_bytes(&self) -> usize {
        self.memory_parts().iter().map(|part| part.1).sum()
    }

    /// [`Fbt::memory_bytes`] by named part.
    pub fn memory_parts(&self) -> Vec<(&'static str, usize)> {
        vec![
            ("texels", size_of_val(&self.nodes[..]) + self.shortcuts.memory_bytes()),
            ("bands", size_of_val(&self.bands[..])),
            ("curves", size_of_val(&self.points[..])),
            (
                "samples",
                size_of_val(&self.samples[..])
                    + size_of_val(&self.blends[..])
                    + size_of_val(&self.shades[..]),
            ),
            ("mips", self.mips.memory_bytes()),
        ]
    }

    /// Makes the mip levels from the texture itself.
    pub(crate) fn build_mips(&mut self, size: Extent) {
        self.mips = self.mips_of_size(size);
    }

    /// Mip levels of the texture, of which the finest has `size`.
    pub(crate) fn mips_of_size(&self, size: Extent) -> MipMap {
        MipMap::from_means(self.mips.layout, &self.means(size))
    }

    /// The exact mean over each pixel of a picture of the whole texture.
    pub(crate) fn means(&self, size: Extent) -> Bitmap<Rgba> {
        let pixel = size.map(|side| 1.0 / f64::from(side));
        let mut finest = Bitmap::filled(size, Rgba::CLEAR);
        if self.shades.is_empty() {
            let (first, [width, height]) =
                (Row { origin: [0.0; 2], pixel }, size.map(|side| side as usize));
            self.rasterise(first, width, height, |texels, colour| {
                finest.pixels[texels].fill(colour)
            });
        } else {
            let size_of_box = pixel.map(|side| side as f32);
            let centre = |at: Position| [0, 1].map(|i| (at[i] as f32 + 0.5) * size_of_box[i]);
            finest = Bitmap::from_fn(size, |at| self.box_mean(centre(at), size_of_box));
        }
        finest
    }
}

/// The mip levels fade in as a box grows from the first of these spans to the second, in texels of
/// the finest. With fewer texels to a box they would be visibly soft.
const HAND_OVER: [f32; 2] = [3.0, 3.5];
/// Finer pixels than this are too few steps of an `f64` apart to be drawn in blocks.
const FINEST_PIXEL: f64 = 1e-10;

impl Texture for Fbt {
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
        if is_inside && self.shades.is_empty() && width * height == out.len() {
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
