//! Feature-based textures, after Ramanarayanan, Bala and Walter (2004).

mod box_mean;
mod lookup;
mod scan;
mod stats;
mod wire;
pub(crate) mod words;

pub(crate) use lookup::Leaf;
pub use stats::{FbtStats, LookupCost};

use crate::colour::Rgba8;
use crate::extent::Extent;
use crate::{MipMap, Rgba, Row, Texture};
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
            ("texels", size_of_val(&self.nodes[..])),
            ("bands", size_of_val(&self.bands[..])),
            ("curves", size_of_val(&self.points[..])),
            ("samples", size_of_val(&self.samples[..]) + size_of_val(&self.shades[..])),
            ("mips", self.mips.memory_bytes()),
        ]
    }

    /// Makes the mip levels from the texture itself.
    pub(crate) fn build_mips(&mut self, size: Extent) {
        self.mips = self.mips_of_size(size);
    }

    /// Mip levels of the texture, of which the finest has `size`.
    pub(crate) fn mips_of_size(&self, size: Extent) -> MipMap {
        // Halving the boxes keeps a fine shade within the reach of its four taps.
        let splits =
            if self.shades.is_empty() || size == Extent(self.layout().size) { 1 } else { 2 };
        let exact = |uv, size| self.box_mean(uv, size);
        MipMap::from_boxes(self.mips.layout, size, splits, exact)
    }
}

impl Texture for Fbt {
    #[inline]
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        let at = self.to_texels(uv);
        self.colour(self.fill_at(at, &mut ()), at)
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        self.mips.fade_to_levels(uv, size, || self.box_mean(uv, size))
    }

    fn sample_row(&self, row: Row, out: &mut [[u8; 4]]) {
        self.scan(row, out);
    }

    #[inline]
    fn mips(&self) -> &MipMap {
        &self.mips
    }
}
