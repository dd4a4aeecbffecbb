//! How a baker asks a source for colour.

use crate::geometry::Rect;
use crate::geometry::extent::{Extent, Position};
use crate::guard::meter::Meter;
use crate::partition::{Cell, Outline, Trapezoids};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{Result, Rgba, Wrap};

/// The colour of a trapezoid. Where two neighbours have the same ink, their edge cannot be seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Ink {
    Flat(Rgba8),
    /// An index into the lattices of the tile.
    Shaded(u32),
}

/// A gradient's lattice starts and ends on these parts of a texel, which are cheap to store.
pub(crate) const LATTICE_STEPS: u32 = 32;

/// Samples on a lattice, in texels.
pub(crate) struct Lattice {
    pub samples: Bitmap,
    pub origin: [f32; 2],
    /// Samples a texel.
    pub density: [f32; 2],
}

impl Lattice {
    /// Where a sample is, in texels.
    pub fn place(&self, at: Position) -> [f32; 2] {
        [0, 1].map(|i| self.origin[i] + at[i] as f32 / self.density[i])
    }

    pub fn colour_at(&self, texel: [f32; 2]) -> Rgba {
        let Self { samples, origin, density } = self;
        let uv =
            [0, 1].map(|i| ((texel[i] - origin[i]) * density[i] + 0.5) / samples.size[i] as f32);
        samples.bilinear(uv, [Wrap::Clamp; 2], Rgba::from)
    }
}

/// Colours the cells of one tile: a block of texels that share lattices.
pub(crate) trait Inks {
    /// The ink of each trapezoid. While `may_refuse`, `None` asks for smaller cells.
    fn paint(&mut self, cell: &Cell, trapezoids: &Trapezoids, may_refuse: bool)
    -> Option<Vec<Ink>>;

    /// The lattices that the inks refer to.
    fn finish(self: Box<Self>, meter: &Meter) -> Result<Vec<Lattice>>;
}

/// Anything that can colour tiles.
pub(crate) trait Painter: Send + Sync {
    /// `texels` is what the tile covers.
    fn inks<'a>(&'a self, outlines: &'a [Outline], plan: Plan, texels: Rect) -> Box<dyn Inks + 'a>;
}

/// How finely a texture is to be baked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub grid: Extent,
    /// The cells along a texel in the grid that speeds point lookups; 0 for none.
    pub fineness: u32,
    /// The side of a tile, in texels.
    pub tile: u32,
    /// The samples across and down that an image is filtered to.
    pub lattice: Extent,
    /// Scales the colour error that lattices may have.
    pub slack: f32,
}

impl Plan {
    /// A rectangle of texels, in texture coordinates.
    pub fn to_unit(self, rect: Rect) -> Rect {
        let [width, height] = self.grid.map(f64::from);
        Rect::new(rect.left / width, rect.top / height, rect.right / width, rect.bottom / height)
    }
}
