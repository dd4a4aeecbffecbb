//! Silhouette maps, after Sen (2004).

mod lookup;
mod wire;

use crate::geometry::Point;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::pair::MapPair;
use crate::picture::bitmap::Bitmap;
use crate::{MipMap, Rgba, Texture};

/// How finely a cell's point is placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// Eighths of a cell: one byte holds the point and both boundaries.
    #[default]
    ThreeBits,
    /// 256ths of a cell, in two more bytes.
    EightBits,
}

impl Precision {
    /// The bits in each coordinate.
    pub fn bits(self) -> u32 {
        match self {
            Self::ThreeBits => 3,
            Self::EightBits => 8,
        }
    }
}

/// A cell's byte has x in its lowest three bits, y in the next three, and then these.
pub(crate) const EAST: u8 = 1 << 6;
pub(crate) const SOUTH: u8 = 1 << 7;

/// The bits of a cell's byte that hold its point, which is given in 256ths of the cell.
#[cfg(feature = "bake")]
pub(crate) fn point_bits(at: [u8; 2]) -> u8 {
    let bits = Precision::ThreeBits.bits();
    let [x, y] = at.map(|fine| fine >> (u8::BITS - bits));
    x | y << bits
}

/// A bitmap whose grid bends to follow edges. Its size and lookup cost do not depend on the art.
///
/// ```
/// use crisptex::{Silmap, Texture};
///
/// let badge = Silmap::from_bytes(&std::fs::read("testdata/v1/badge.silmap")?)?;
/// assert_eq!(badge.grid(), [16, 16]);
/// assert_eq!(badge.sample([0.5, 0.5]).alpha(), 1.0);
/// # Ok::<(), crisptex::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Silmap {
    /// The grid with a ring of neighbours around it, so that no lookup has to wrap.
    pub(crate) cells: Bitmap<u8>,
    /// The point of each of `cells` in 256ths. It is empty at three bits.
    pub(crate) fine: Vec<[u8; 2]>,
    pub(crate) corners: Bitmap,
    pub(crate) nearest: bool,
    /// A bit for each cell of the grid that could not hold its edges. Lookups do not read it.
    pub(crate) overfull: Vec<u8>,
    pub(crate) mips: MipMap,
}

impl Silmap {
    /// The number of cells across and down.
    #[inline]
    pub fn grid(&self) -> [u32; 2] {
        self.corners.size.with_sides(|side| side - 1).0
    }

    /// How finely the points are placed.
    pub fn precision(&self) -> Precision {
        if self.fine.is_empty() { Precision::ThreeBits } else { Precision::EightBits }
    }

    /// Whether each deformed cell shows one colour, with no interpolation.
    pub fn is_nearest(&self) -> bool {
        self.nearest
    }

    /// The column and row of each cell that held more edges than one point can express.
    pub fn overfull_cells(&self) -> impl Iterator<Item = [u32; 2]> {
        Extent(self.grid()).positions().filter(|&cell| self.is_overfull(cell))
    }

    pub(crate) fn is_overfull(&self, [x, y]: Position) -> bool {
        let i = y as usize * self.grid()[0] as usize + x as usize;
        self.overfull[i / 8] >> (i % 8) & 1 != 0
    }

    /// The bytes that lookups read, mip levels included.
    pub fn memory_bytes(&self) -> usize {
        self.memory_parts().iter().map(|part| part.1).sum()
    }

    /// [`Silmap::memory_bytes`] by named part.
    pub fn memory_parts(&self) -> Vec<(&'static str, usize)> {
        vec![
            ("cells", self.cells.pixels.len() + size_of_val(&self.fine[..])),
            ("samples", size_of_val(&self.corners.pixels[..])),
            ("mips", self.mips.memory_bytes()),
        ]
    }

    /// The finest level has a texel for each cell: its quadrants, weighted by area.
    pub(crate) fn build_mips(&mut self) {
        self.mips = MipMap::from_boxes(self.mips.layout, Extent(self.grid()), 1, |uv, size| {
            self.box_mean(uv, size)
        });
    }

    /// The point of a cell, measured from its own corner. The ring's first cell is (0, 0).
    #[inline]
    pub(crate) fn point(&self, [x, y]: Position) -> Point {
        let i = y as usize * self.cells.size[0] as usize + x as usize;
        let byte = self.cells.pixels[i];
        let steps = self.fine.get(i).copied().unwrap_or([byte << 5, byte >> 3 << 5]);
        steps.map_pair(|step| f32::from(step) / 256.0).into()
    }
}

impl Texture for Silmap {
    #[inline]
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        self.lookup(uv, self.nearest)
    }

    fn sample_nearest(&self, uv: [f32; 2]) -> Rgba {
        self.lookup(uv, true)
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        self.mips.fade_to_levels(uv, size, || self.box_mean(uv, size))
    }

    #[inline]
    fn mips(&self) -> &MipMap {
        &self.mips
    }
}
