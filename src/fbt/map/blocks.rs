//! Each fill's exact share of each pixel of a bitmap, in small blocks of pixels.

use super::means::Changes;
use super::{Arcs, FillId, Window};
use crate::Result;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Curve, Point, Rect, point};
use crate::guard::meter::Work;
use crate::picture::bitmap::Bitmap;

/// The pixels along a block.
pub(crate) const BLOCK_SIDE: u32 = 4;

/// What shows in some blocks.
pub(crate) enum Shares<'a> {
    /// One flat fill has all the blocks from the first position up to the second.
    Whole([Position; 2], FillId),
    /// In one block, each fill's share of each pixel, row by row.
    Parted(Position, &'a Window, Vec<(FillId, Vec<f32>)>),
}

struct Walk<'a, Visit> {
    arcs: &'a Arcs<'a>,
    /// Pixels to a texel.
    scale: Point,
    visit: Visit,
}

impl Arcs<'_> {
    /// Visits every block of a bitmap of `size` once. Those at its right and bottom may stick out.
    pub fn shares(&self, size: Extent, visit: impl FnMut(Shares) -> Result<()>) -> Result<()> {
        let [across, down] = [0, 1].map(|i| f64::from(size[i]) / f64::from(self.map.grid[i]));
        let blocks = size.with_sides(|side| side.div_ceil(BLOCK_SIDE));
        Walk { arcs: self, scale: point(across, down), visit }
            .blocks(&self.whole, [[0; 2], blocks.0])
    }
}

impl<Visit: FnMut(Shares) -> Result<()>> Walk<'_, Visit> {
    /// Halves the blocks, so that each arc is clipped only a few times.
    fn blocks(&mut self, around: &Window, [first, end]: [Position; 2]) -> Result<()> {
        let in_pixels = |[x, y]: Position| point(x.into(), y.into()) * f64::from(BLOCK_SIDE);
        let in_texels = |p: Point| point(p.x / self.scale.x, p.y / self.scale.y);
        let rect = Rect::bounding([first, end].map(in_pixels).map(in_texels));
        let window = self.arcs.clip(around, rect.intersect(around.rect))?;
        let is_flat = |fill: &FillId| self.arcs.map.fill(*fill).flat_paint().is_some();
        if let Some(fill) = window.only_fill().filter(is_flat) {
            return (self.visit)(Shares::Whole([first, end], fill));
        }
        let axis = usize::from(end[1] - first[1] > end[0] - first[0]);
        if end[axis] - first[axis] == 1 {
            let shares = self.shares_in(&window, in_pixels(first))?;
            return (self.visit)(Shares::Parted(first, &window, shares));
        }
        let mut head_end = end;
        let mut tail_first = first;
        head_end[axis] = first[axis].midpoint(end[axis]);
        tail_first[axis] = head_end[axis];
        self.blocks(&window, [first, head_end])?;
        self.blocks(&window, [tail_first, end])
    }

    fn shares_in(&self, window: &Window, corner: Point) -> Result<Vec<(FillId, Vec<f32>)>> {
        let fills = window.fills();
        let size = Extent::square(BLOCK_SIDE);
        self.arcs.meter.spend(Work::Pixel, fills.len() * size.count() + window.arcs.len())?;
        let blank = |_| Changes { pixels: Bitmap::filled(size, 0.0), corner, scale: self.scale };
        let mut changes: Vec<Changes<f32>> = fills.iter().map(blank).collect();
        let mut add = |fill: FillId, curve: Curve, change: f32| {
            changes[fills.partition_point(|&other| other < fill)].add_curve(curve, change);
        };
        let Rect { left, bottom, .. } = window.rect;
        for step in &window.steps {
            let side = Curve::line(point(left, step.y), point(left, bottom));
            add(step.fill, side, step.change as f32);
        }
        for arc in &window.arcs {
            let curve = arc.to_curve(&self.arcs.pieces);
            add(arc.east, curve, 1.0);
            add(arc.west, curve, -1.0);
        }
        let sums = changes.into_iter().map(|own| own.into_sums().pixels);
        Ok(fills.into_iter().zip(sums).collect())
    }
}
