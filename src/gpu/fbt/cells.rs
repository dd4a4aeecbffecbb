//! Cuts a texture into padded cells, so that a pixel's whole box lies in the cell of its centre.

use std::ops::Range;

use super::list::{List, Lister};
use super::painted::Painted;
use crate::Result;
use crate::fbt::map::{Arcs, Window};
use crate::fbt::paints::Paints;
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::gpu::constants::{MOST_SPLITS, PADDING, PAIR_MAX, SPLIT};
use crate::gpu::parallel;
use crate::guard::limits;
use crate::guard::meter::Work;

/// The list of a split cell is read only by boxes too wide for its children. Its curves stay
/// within this share of the narrowest such box.
const COARSE_TOLERANCE: f64 = 1.0 / 100.0;
/// The longest list at each depth that is not split. It grows since splitting cannot part curves
/// that run together or meet at a point.
const LONGEST_LISTS: [usize; MOST_SPLITS as usize] = [32, 48, 128];

/// What cells are made for.
#[derive(Clone, Copy)]
pub(super) struct Sizing {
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
    pub fn new(texels: Extent, raster: Extent, tiles: &[u32], sizing: Sizing) -> Self {
        let widest_box = [0, 1]
            .map(|i| f64::from(sizing.widest_box) * f64::from(texels[i]) / f64::from(raster[i]));
        let scale = [0, 1].map(|i| {
            let (side, wanted) = (f64::from(texels[i]), sizing.boxes_per_cell * widest_box[i]);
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

    /// How many arcs a padded cell holds, on average.
    pub fn mean_arcs(&self, Lengths { count, sum, area }: Lengths) -> f64 {
        let padded = self.cell + self.padding() * 2.0;
        // The area of the places from which a padded cell touches each monotone arc.
        (count * padded.x * padded.y + sum.x * padded.y + sum.y * padded.x) / area
    }
}

/// How many arcs a window holds, how far they run across and down in all, and its area.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    count: f64,
    sum: Point,
    area: f64,
}

impl Lengths {
    pub fn of(window: &Window) -> Self {
        let bounds = window.arcs.iter().map(|arc| arc.bounds());
        let sum = bounds.fold(Point::default(), |sum, own| sum + point(own.width(), own.height()));
        Self { count: window.arcs.len() as f64, sum, area: window.rect.area() }
    }
}

#[derive(Clone)]
pub(super) struct PaddedCell {
    pub list: List,
    /// Row by row; empty unless it is split.
    pub children: Vec<PaddedCell>,
}

pub(super) struct Cutter<'a> {
    pub arcs: &'a Arcs<'a>,
    pub paints: &'a Paints,
    /// Whether crowded cells get children.
    pub may_split: bool,
    /// Curves stay within this share of the texture.
    pub tolerance: f64,
    pub grid: Grid,
}

/// The cells of one row, as they are made.
#[derive(Default)]
struct Row {
    cells: Vec<PaddedCell>,
    lister: Lister,
    /// Windows that are done with, kept for their memory.
    spare: Vec<Window>,
}

impl Cutter<'_> {
    /// Row by row.
    pub fn cells(&self) -> Result<Vec<PaddedCell>> {
        let size = self.grid.size();
        limits::EXPORT_TEXELS.check(size.count() as u64)?;
        let whole_row =
            |window: &Window, y: u32, row: &mut Row| self.columns(window, 0..size[0], y, row);
        Ok(self.rows(&self.arcs.whole, 0..size[1], &whole_row)?.into_iter().flatten().collect())
    }

    /// One cell in `stride`, spread over all the rows and columns.
    pub fn sample(&self, stride: u32) -> Result<Vec<PaddedCell>> {
        /// How far the samples move from one row to the next. It shares no factor with a stride.
        const SHIFT: u32 = 13;
        let Extent([across, down]) = self.grid.size();
        let part_of_row = |window: &Window, y: u32, row: &mut Row| {
            let mut columns = (y * SHIFT % stride..across).step_by(stride as usize);
            columns.try_for_each(|x| self.columns(window, x..x + 1, y, row))
        };
        Ok(self.rows(&self.arcs.whole, 0..down, &part_of_row)?.into_iter().flatten().collect())
    }

    /// Halves the rows, and then the columns, so that each arc is clipped only a few times.
    fn rows(
        &self,
        around: &Window,
        rows: Range<u32>,
        cut: &(dyn Fn(&Window, u32, &mut Row) -> Result<()> + Sync),
    ) -> Result<Vec<Vec<PaddedCell>>> {
        let rect = self.rect(0..self.grid.size()[0], rows.clone());
        let window = self.arcs.clip(around, self.padded(rect, 0))?;
        if rows.len() == 1 {
            let mut row = Row::default();
            return cut(&window, rows.start, &mut row).map(|()| vec![row.cells]);
        }
        let middle = rows.start.midpoint(rows.end);
        let (upper, lower) = parallel::join(
            || self.rows(&window, rows.start..middle, cut),
            || self.rows(&window, middle..rows.end, cut),
        );
        let mut all = upper?;
        all.extend(lower?);
        Ok(all)
    }

    fn columns(&self, around: &Window, columns: Range<u32>, y: u32, row: &mut Row) -> Result<()> {
        let rect = self.rect(columns.clone(), y..y + 1);
        let spare = row.spare.pop().unwrap_or_default();
        let window = self.arcs.clip_reusing(around, self.padded(rect, 0), spare)?;
        let flat = window.only_fill().and_then(|fill| self.arcs.map.fill(fill).flat_paint());
        if let Some(rest) = flat {
            let plain = PaddedCell { list: List { edges: Vec::new(), rest }, children: Vec::new() };
            row.cells.extend(std::iter::repeat_n(plain, columns.len()));
        } else if columns.len() == 1 {
            let cell = self.cell(&window, rect, 0, &mut row.lister)?;
            row.cells.push(cell);
        } else {
            let middle = columns.start.midpoint(columns.end);
            self.columns(&window, columns.start..middle, y, row)?;
            self.columns(&window, middle..columns.end, y, row)?;
        }
        row.spare.push(window);
        Ok(())
    }

    /// In texels.
    fn rect(&self, columns: Range<u32>, rows: Range<u32>) -> Rect {
        let [left, top, right, bottom] =
            [columns.start, rows.start, columns.end, rows.end].map(f64::from);
        Rect::new(left, top, right, bottom).scale(self.grid.cell)
    }

    fn padded(&self, rect: Rect, depth: u32) -> Rect {
        let by = self.grid.padding() * (1.0 / f64::from(SPLIT.pow(depth)));
        Rect::new(rect.left - by.x, rect.top - by.y, rect.right + by.x, rect.bottom + by.y)
    }

    fn cell(
        &self,
        window: &Window,
        rect: Rect,
        depth: u32,
        lister: &mut Lister,
    ) -> Result<PaddedCell> {
        let frame = self.padded(rect, depth);
        let painted = Painted::new(self.arcs, self.paints, window, rect)?;
        // From shares of the texture to steps of the frame.
        let [width, height] = self.arcs.map.grid.map(f64::from);
        let steps = f64::from(PAIR_MAX) * (width / frame.width()).max(height / frame.height());
        let mut list_within = |tolerance: f64| -> Result<List> {
            let list = lister.list(&painted, &self.arcs.pieces, frame, tolerance * steps);
            self.arcs.meter.spend(Work::Clip, lister.paints() * painted.arcs.len() / 8)?;
            self.arcs.meter.spend(Work::Span, list.edges.len()).map(|()| list)
        };
        let longest = LONGEST_LISTS.get(depth as usize).copied().filter(|_| self.may_split);
        // A list has an edge for about every arc, or more.
        if longest.is_none_or(|longest| painted.arcs.len() <= longest) {
            let list = list_within(self.tolerance)?;
            if longest.is_none_or(|longest| list.edges.len() <= longest) {
                return Ok(PaddedCell { list, children: Vec::new() });
            }
        }
        let narrowest_box = self.grid.widest_box.x / width / f64::from(SPLIT.pow(depth + 1));
        let list = list_within((COARSE_TOLERANCE * narrowest_box).max(self.tolerance))?;

        let size = point(rect.width(), rect.height()) * (1.0 / f64::from(SPLIT));
        let mut children = Vec::with_capacity((SPLIT * SPLIT) as usize);
        for y in 0..SPLIT {
            let top = rect.top + size.y * f64::from(y);
            let strip = Rect { top, bottom: top + size.y, ..rect };
            let strip_window = self.arcs.clip(window, self.padded(strip, depth + 1))?;
            for x in 0..SPLIT {
                let left = rect.left + size.x * f64::from(x);
                let rect = Rect { left, right: left + size.x, ..strip };
                let own = self.arcs.clip(&strip_window, self.padded(rect, depth + 1))?;
                children.push(match own.rect.has_area() {
                    true => self.cell(&own, rect, depth + 1, lister)?,
                    // It hangs over the texture's side, and is never read.
                    false => PaddedCell {
                        list: List { edges: Vec::new(), rest: list.rest },
                        children: Vec::new(),
                    },
                });
            }
        }
        Ok(PaddedCell { list, children })
    }
}
