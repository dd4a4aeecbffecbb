//! Cuts each pixel that a feature touches into regions.

use std::ops::Range;

use crate::geometry::extent::Position;
use crate::partition::{self, Cell, PieceId, Pieces, Regions, Trapezoids};

/// A gap between features narrower than this many pixels lets no colour through.
pub(crate) const NARROWEST_GAP: f64 = 0.02;
/// Cutting a pixel costs the square of the pieces in it; no drawing at pixel scale has this many.
const MAX_PIECES: usize = 64;
/// A smaller block of pixels is not worth a task of its own.
const PARALLEL_AREA: f64 = 16384.0;

/// A stretch of a pixel's side through which a region can be reached.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// Left, right, up or down.
    pub side: u8,
    pub region: u16,
    pub from: f32,
    pub to: f32,
}

/// A trapezoid, as far as it is needed to find the region at a point.
#[derive(Clone, Copy)]
pub(super) struct Slice {
    pub bottom: f32,
    /// On its left; none for the first of a slab.
    pub wall: Option<PieceId>,
    /// None if it has no width.
    pub region: Option<u16>,
}

/// Its ranges are in the arrays of [`Cuts`].
pub(super) struct CutPixel {
    pub pixel: Position,
    pub areas: Range<u32>,
    pub slices: Range<u32>,
    pub openings: Range<u32>,
}

/// The cut pixels of one block.
#[derive(Default)]
pub(super) struct Cuts {
    pub pixels: Vec<CutPixel>,
    pub areas: Vec<f32>,
    pub slices: Vec<Slice>,
    pub openings: Vec<Opening>,
    /// Points on the features, close enough that a piece is all but straight between them.
    pub points: Vec<[f32; 2]>,
}

pub(super) fn cut(cell: Cell, pieces: &Pieces) -> Vec<Cuts> {
    let is_large = cell.rect.area() > PARALLEL_AREA && !cell.parts.is_empty();
    let Some([first, second]) = is_large.then(|| cell.halves(1.0, pieces)).flatten() else {
        let mut cuts = Cuts::default();
        cuts.add_block(cell, pieces);
        return vec![cuts];
    };
    drop(cell);
    let (mut all, rest) = rayon::join(|| cut(first, pieces), || cut(second, pieces));
    all.extend(rest);
    all
}

/// Adds items to an array, and returns their places.
pub(super) fn appended<T>(array: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Range<u32> {
    let start = array.len() as u32;
    array.extend(items);
    start..array.len() as u32
}

pub(super) fn part<'a, T>(array: &'a [T], range: &Range<u32>) -> &'a [T] {
    &array[range.start as usize..range.end as usize]
}

impl Cuts {
    fn add_block(&mut self, cell: Cell, pieces: &Pieces) {
        if cell.parts.is_empty() {
            return;
        }
        match cell.halves(1.0, pieces) {
            Some(halves) => halves.into_iter().for_each(|half| self.add_block(half, pieces)),
            None => self.add_pixel(cell, pieces),
        }
    }

    fn add_pixel(&mut self, mut cell: Cell, pieces: &Pieces) {
        cell.parts.truncate(MAX_PIECES);
        let trapezoids = Trapezoids::new(&cell, pieces);
        let regions = Regions::new(&cell, &trapezoids, NARROWEST_GAP);
        let first_opening = self.openings.len();
        for (openings, side) in regions.openings(&cell, &trapezoids).into_iter().zip(0..) {
            let goes_on = |a: &partition::Opening, b: &partition::Opening| {
                a.region == b.region && a.to == b.from
            };
            for run in openings.chunk_by(goes_on) {
                let (from, to) = (run[0].from as f32, run[run.len() - 1].to as f32);
                self.openings.push(Opening { side, region: run[0].region as u16, from, to });
            }
        }
        let slices = trapezoids.all.iter().zip(&regions.of).map(|(trapezoid, region)| Slice {
            bottom: trapezoid.bottom as f32,
            wall: trapezoid.wall,
            region: region.map(|region| region as u16),
        });
        self.pixels.push(CutPixel {
            pixel: [cell.rect.left as u32, cell.rect.top as u32],
            areas: appended(
                &mut self.areas,
                regions.areas.iter().map(|&area| area.max(0.0) as f32),
            ),
            slices: appended(&mut self.slices, slices),
            openings: first_opening as u32..self.openings.len() as u32,
        });
        let points = cell
            .parts
            .iter()
            .flat_map(|part| [part.top, part.top.lerp(part.bottom, 0.5), part.bottom]);
        self.points.extend(points.map(<[f32; 2]>::from));
    }
}
