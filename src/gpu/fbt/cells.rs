//! Cuts a texture into padded cells, so that a pixel's whole box lies in the cell of its centre.

use std::ops::Range;

use super::boundaries::TextureArcs;
use super::list::List;
use super::paints::Paints;
use super::region::Region;
use super::seams;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, Rect, point};
use crate::gpu::constants::{MOST_SPLITS, PADDING, PAIR_MAX, SPLIT};
use crate::gpu::parallel;

/// Curves stay within this share of the texture: a thirtieth of a pixel at 16,384 pixels.
const FIT_TOLERANCE: f64 = 1.0 / (1 << 19) as f64;
/// The list of a split cell is read only by boxes too wide for its children. Its curves stay
/// within this share of the narrowest such box.
const COARSE_TOLERANCE: f64 = 1.0 / 100.0;
/// The longest list at each depth that is not split. It grows since splitting cannot part curves
/// that run together or meet at a point.
const LONGEST_LISTS: [usize; MOST_SPLITS as usize] = [32, 48, 128];

/// What cells are made for.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// In texels of the far raster.
    pub widest_box: f32,
    /// A cell is about this many of the widest boxes across. Narrower ones have shorter lists, but
    /// hold each curve more often.
    pub boxes_per_cell: f64,
    /// Whether crowded cells get children.
    pub may_split: bool,
}

/// The cells of the first level.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// Cells across and down the texture. The last may hang over its side.
    pub scale: [f32; 2],
    /// In the texture's texels.
    cell: Point,
    widest_box: Point,
}

impl Grid {
    /// `tiles` are sides in texels of blocks that cells should not straddle.
    pub fn new(texels: Extent, raster: Extent, tiles: &[u32], style: Style) -> Self {
        let widest_box = [0, 1]
            .map(|i| f64::from(style.widest_box) * f64::from(texels[i]) / f64::from(raster[i]));
        let scale = [0, 1].map(|i| {
            let (side, wanted) = (f64::from(texels[i]), style.boxes_per_cell * widest_box[i]);
            // Tiles narrower than a box would make cells that are nearly all padding.
            let mut blocks = tiles.iter().copied().map(f64::from);
            let block = blocks.find(|&tile| tile >= widest_box[i]).unwrap_or(side);
            (side * (block / wanted).round().max(1.0) / block).max(1.0) as f32
        });
        let cell = [0, 1].map(|i| f64::from(texels[i]) / f64::from(scale[i]));
        Self {
            scale,
            cell: point(cell[0], cell[1]),
            widest_box: point(widest_box[0], widest_box[1]),
        }
    }

    pub fn size(&self) -> Extent {
        Extent(self.scale.map(|cells| cells.ceil() as u32))
    }

    /// On each side of a cell.
    pub fn padding(&self) -> Point {
        self.widest_box * f64::from(PADDING)
    }

    /// How many arcs of `region` a padded cell holds, on average.
    pub fn mean_arcs(&self, region: &Region) -> f64 {
        let padded = self.cell + self.padding() * 2.0;
        // The area of the places from which a padded cell touches a monotone arc.
        let reach = |bounds: Rect| {
            padded.x * padded.y + bounds.width() * padded.y + bounds.height() * padded.x
        };
        region.arcs.iter().map(|arc| reach(arc.bounds())).sum::<f64>() / region.rect.area()
    }
}

pub(super) struct PaddedCell {
    pub list: List,
    /// Row by row; empty unless it is split.
    pub children: Vec<PaddedCell>,
}

pub(super) struct Cutter<'a> {
    pub paints: Paints<'a>,
    /// Whether crowded cells get children.
    pub may_split: bool,
    pub boundaries: &'a TextureArcs,
    pub grid: Grid,
}

impl Cutter<'_> {
    /// Row by row.
    pub fn cells(&self) -> Vec<PaddedCell> {
        let Extent([across, down]) = self.grid.size();
        self.block(&self.boundaries.region, 0..across, 0..down)
    }

    /// One cell in `stride`, spread over all the rows and columns.
    pub fn sample(&self, stride: u32) -> Vec<PaddedCell> {
        /// How far the samples move from one row to the next. It shares no factor with a stride.
        const SHIFT: u32 = 13;
        let Extent([across, down]) = self.grid.size();
        let in_row = |row: u32| {
            let rect = Rect::new(0.0, row.into(), across.into(), (row + 1).into());
            let padded = self.padded(rect.scale(self.grid.cell), 0);
            let region = self.boundaries.region.clip(padded, &self.boundaries.curves);
            let columns = (row * SHIFT % stride..across).step_by(stride as usize);
            Vec::from_iter(columns.flat_map(|x| self.block(&region, x..x + 1, row..row + 1)))
        };
        parallel::map((0..down).collect(), in_row).into_iter().flatten().collect()
    }

    /// Halves the block, rows first, so that each arc is clipped only a few times.
    fn block(&self, around: &Region, columns: Range<u32>, rows: Range<u32>) -> Vec<PaddedCell> {
        let [left, top, right, bottom] =
            [columns.start, rows.start, columns.end, rows.end].map(f64::from);
        let rect = Rect::new(left, top, right, bottom).scale(self.grid.cell);
        let curves = &self.boundaries.curves;
        let region = around.clip(self.padded(rect, 0), curves);
        let halves = |range: &Range<u32>| {
            let middle = range.start.midpoint(range.end);
            (range.start..middle, middle..range.end)
        };
        let (first, second) = if rows.len() > 1 {
            let (upper, lower) = halves(&rows);
            ((columns.clone(), upper), (columns, lower))
        } else if columns.len() > 1 {
            let (left, right) = halves(&columns);
            ((left, rows.clone()), (right, rows))
        } else {
            return vec![self.cell(&seams::close(self.paints, region, rect, curves), rect, 0)];
        };
        let (mut cells, more) = parallel::join(
            || self.block(&region, first.0, first.1),
            || self.block(&region, second.0, second.1),
        );
        cells.extend(more);
        cells
    }

    fn padded(&self, rect: Rect, depth: u32) -> Rect {
        let by = self.grid.padding() * (1.0 / f64::from(SPLIT.pow(depth)));
        Rect::new(rect.left - by.x, rect.top - by.y, rect.right + by.x, rect.bottom + by.y)
    }

    fn cell(&self, region: &Region, rect: Rect, depth: u32) -> PaddedCell {
        let (frame, curves) = (self.padded(rect, depth), &self.boundaries.curves);
        // From shares of the texture to steps of the frame.
        let [width, height] = self.paints.colours.grid.map(f64::from);
        let steps = f64::from(PAIR_MAX) * (width / frame.width()).max(height / frame.height());
        let list = List::new(region, curves, frame, FIT_TOLERANCE * steps);
        if !self.may_split
            || LONGEST_LISTS.get(depth as usize).is_none_or(|&longest| list.len() <= longest)
        {
            return PaddedCell { list, children: Vec::new() };
        }

        let size = point(rect.width(), rect.height()) * (1.0 / f64::from(SPLIT));
        let child = |[x, y]: Position| {
            let corner = point(rect.left + size.x * f64::from(x), rect.top + size.y * f64::from(y));
            let rect = Rect::around(corner + size * 0.5, size);
            let padded = self.padded(rect, depth + 1);
            if padded.intersect(region.rect).has_area() {
                self.cell(&region.clip(padded, curves), rect, depth + 1)
            } else {
                // It hangs over the texture's side, and is never read.
                PaddedCell {
                    list: List { runs: Vec::new(), rest: list.rest },
                    children: Vec::new(),
                }
            }
        };
        let children = Extent::square(SPLIT).positions().map(child).collect();
        let narrowest_box = self.grid.widest_box.x / width / f64::from(SPLIT.pow(depth + 1));
        let tolerance = (COARSE_TOLERANCE * narrowest_box).max(FIT_TOLERANCE) * steps;
        PaddedCell { list: List::new(region, curves, frame, tolerance), children }
    }
}
