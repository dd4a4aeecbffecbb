//! The planar map, which is what a file holds: whole curves in chains, each with a fill on either side.
//!
//! The CPU's index, the GPU's cells and the mip levels are all built from it.

mod blocks;
mod means;
mod simplify;
pub(crate) mod sketch;
mod window;

pub(crate) use blocks::{BLOCK_SIDE, Shares};
pub(crate) use window::{Arc, Arcs, CoverageStep, Window, summed};

use std::ops::Range;

use super::paints::Paint;
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, Rect, point};

/// A position in whole *units*. The grid's longer side, rounded up to a power of two, has 2²⁴ of them.
pub(crate) type Site = [i32; 2];
pub(crate) const UNIT_BITS: u32 = 24;
/// Control points may lie outside the texture, but no coordinate is larger than this.
pub(crate) const FARTHEST_SITE: i32 = 1 << 28;
/// The sides of tiles lie on this many parts of a texel.
pub(crate) const TILE_STEPS: u32 = 256;

/// An index into the fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FillId(pub u32);

impl FillId {
    /// What lies around the texture, and wherever no chain says otherwise.
    pub const OUTSIDE: Self = Self(0);
}

/// What lies to either hand of someone who walks along a curve, on a page whose y runs down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sides<T = FillId> {
    pub left: T,
    pub right: T,
}

impl<T> Sides<T> {
    pub fn swapped(self) -> Self {
        Self { left: self.right, right: self.left }
    }

    pub fn map<U>(self, mut each: impl FnMut(T) -> U) -> Sides<U> {
        Sides { left: each(self.left), right: each(self.right) }
    }
}

/// Curves that follow one another between the same two fills.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chain {
    pub sides: Sides,
    /// Its points are multiples of two to this power.
    pub shift: u8,
    /// Of each curve, from 1 to 3. There is at least one.
    pub degrees: Vec<u8>,
    /// The start, and then as many for each curve as its degree.
    pub points: Vec<Site>,
}

impl Chain {
    /// The control points of each curve, its start included.
    pub fn segments(&self) -> impl Iterator<Item = &[Site]> {
        let mut first = 0;
        self.degrees.iter().map(move |&degree| {
            let points = &self.points[first..=first + usize::from(degree)];
            first += usize::from(degree);
            points
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fill {
    /// An index into the samples.
    Flat(u32),
    /// A colour that varies: at least one of the tiles. They do not overlap, and it runs on smoothly
    /// from one to the next.
    Tiled(Range<u32>),
}

impl Fill {
    pub fn flat_paint(&self) -> Option<Paint> {
        if let Self::Flat(sample) = self { Some(Paint::Flat(*sample)) } else { None }
    }
}

/// The paint of one fill within a rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tile {
    pub fill: FillId,
    /// Left, top, right and bottom, in [`TILE_STEPS`].
    pub sides: [u32; 4],
    pub paint: Paint,
}

impl Tile {
    /// In texels.
    #[inline]
    pub fn rect(&self) -> Rect {
        let [left, top, right, bottom] =
            self.sides.map(|side| f64::from(side) / f64::from(TILE_STEPS));
        Rect::new(left, top, right, bottom)
    }
}

/// Fills are numbered as the chains first name them, and tiles follow the order of their fills.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlanarMap {
    pub grid: Extent,
    pub chains: Vec<Chain>,
    pub fills: Vec<Fill>,
    pub tiles: Vec<Tile>,
}

/// The length of a unit, in texels.
pub(crate) fn unit_of(grid: Extent) -> f64 {
    f64::from(grid.longer().next_power_of_two()) / f64::from(1 << UNIT_BITS)
}

impl PlanarMap {
    /// A chain's curves, in texels.
    pub fn curves<'a>(&self, chain: &'a Chain) -> impl Iterator<Item = Curve> + use<'a> {
        let unit = unit_of(self.grid);
        chain.segments().map(move |sites| {
            Curve::from_fn(sites.len() - 1, |i| {
                point(sites[i][0].into(), sites[i][1].into()) * unit
            })
        })
    }

    pub fn fill(&self, id: FillId) -> &Fill {
        &self.fills[id.0 as usize]
    }

    pub fn tiles_in(&self, range: &Range<u32>) -> &[Tile] {
        &self.tiles[range.start as usize..range.end as usize]
    }
}

/// Of some tiles, the paint of the one that is nearest to a point in texels.
pub(crate) fn nearest_paint<'a>(tiles: impl Iterator<Item = &'a Tile>, p: Point) -> Option<Paint> {
    let distance = |tile: &Tile| (tile.rect().nearest(p) - p).length();
    tiles.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|tile| tile.paint)
}

#[cfg(test)]
impl PlanarMap {
    /// One texel with a polygon of flat sample 1 on flat sample 0. The corners run clockwise.
    pub fn of_polygon(corners: &[[f64; 2]]) -> Self {
        let grid = Extent::square(1);
        let site = |corner: &[f64; 2]| corner.map(|v| (v / unit_of(grid)).round() as i32);
        let chain = Chain {
            sides: Sides { left: FillId::OUTSIDE, right: FillId(1) },
            shift: 0,
            degrees: vec![1; corners.len()],
            points: corners.iter().chain(&corners[..1]).map(site).collect(),
        };
        Self {
            grid,
            chains: vec![chain],
            fills: vec![Fill::Flat(0), Fill::Flat(1)],
            tiles: Vec::new(),
        }
    }
}
