//! A finer grid of single bytes, which settles most point lookups without a look at any curve.
//! It lets the grid of nodes be coarse, and so small. Files do not hold it.

use super::Index;
use super::words::{Content, Node};
use crate::geometry::Rect;

/// The most cells along a texel's side.
pub(crate) const MAX_FINENESS: u32 = 4;
/// A cell that is not one flat colour, or whose colour is too far along the samples.
const MIXED: u8 = u8::MAX;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shortcuts {
    /// Cells along a texel's side; 0 if there are none.
    fineness: f32,
    row: usize,
    /// The sample that fills each cell, row by row.
    cells: Vec<u8>,
}

impl Shortcuts {
    pub const NONE: Self = Self { fineness: 0.0, row: 0, cells: Vec::new() };

    pub fn new(index: &Index, fineness: u32) -> Self {
        let size = index.grid.with_sides(|side| side * fineness);
        let (row, side) = (size.width() as usize, fineness as usize);
        let mut cells = vec![MIXED; size.count()];
        let code = |fill: Node| match fill.content() {
            Content::Flat(sample) => u8::try_from(sample).unwrap_or(MIXED),
            _ => MIXED,
        };
        let step = 1.0 / f64::from(fineness);
        for ([x, y], &node) in index.grid.positions().zip(&index.nodes) {
            let (left, top) = (f64::from(x), f64::from(y));
            for j in 0..side {
                let own = &mut cells[(y as usize * side + j) * row + x as usize * side..][..side];
                if node.is_fill() {
                    own.fill(code(node));
                    continue;
                }
                let bottom = (top + (j + 1) as f64 * step).min(top + 1.0);
                for run in index.runs(Rect::new(left, top + j as f64 * step, left + 1.0, bottom)) {
                    let first = ((run.left - left) * f64::from(fineness)).ceil() as usize;
                    let end = (((run.right - left) * f64::from(fineness)) as usize).min(side);
                    own[first.min(end)..end].fill(code(run.fill));
                }
            }
        }
        Self { fineness: fineness as f32, row, cells }
    }

    pub fn memory_bytes(&self) -> usize {
        self.cells.len()
    }

    /// The flat fill at a position in texels, if its whole cell has one.
    #[inline]
    pub fn fill(&self, [x, y]: [f32; 2]) -> Option<Node> {
        let (x, y) = ((x * self.fineness) as u32 as usize, (y * self.fineness) as u32 as usize);
        // Rounding can carry a position on the last column past it.
        let sample =
            self.cells.get(y * self.row + x).filter(|&&sample| sample != MIXED && x < self.row)?;
        Some(Content::Flat((*sample).into()).into())
    }
}
