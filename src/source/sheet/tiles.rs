//! A grid of tiles, as Tiled has it.

use super::{Frame, Sprite};
use crate::geometry::extent::{Extent, Position};
use crate::guard::limits;
use crate::source::Report;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) struct Tiling {
    pub tile: Extent,
    /// The pixels around all the tiles, and between each two.
    pub margin: u32,
    pub spacing: u32,
}

impl Tiling {
    /// Row by row, called by their numbers.
    pub fn sprites(self, sheet: Extent, report: &Report) -> Result<Vec<(Frame, Sprite)>> {
        if self.tile.contains(&0) {
            return Err(Error::OutOfRange("a tile must be at least one pixel on each side"));
        }
        let counts = Extent([self.count(sheet, 0, report)?, self.count(sheet, 1, report)?]);
        limits::SPRITES.check(counts.count() as u64)?;
        let corner = |at: Position| {
            [0, 1].map(|i| self.margin + at[i] * self.tile[i].saturating_add(self.spacing))
        };
        let sprite = |(number, at): (usize, Position)| {
            let frame = Frame { name: number.to_string(), ..Frame::default() };
            (frame, Sprite::plain(corner(at), self.tile))
        };
        Ok(counts.positions().enumerate().map(sprite).collect())
    }

    /// Of the whole tiles along an axis.
    fn count(self, sheet: Extent, axis: usize, report: &Report) -> Result<u32> {
        let [side, tile, margin, spacing] =
            [sheet[axis], self.tile[axis], self.margin, self.spacing].map(i64::from);
        let count = (side - margin + spacing) / (tile + spacing);
        let left = side - margin + spacing - count * (tile + spacing);
        let fault = |outcome: &str| {
            format!(
                "the sheet of {}x{} pixels does not divide into tiles of {}x{}, with a margin of {margin} and a spacing of {spacing}: {outcome}; check those sizes",
                sheet[0], sheet[1], self.tile[0], self.tile[1]
            )
        };
        if count <= 0 {
            return Err(Error::Input(fault("not one fits")));
        }
        // Tools differ in whether a margin, or one more gap, follows the last tile.
        if ![0, margin, spacing, margin + spacing].contains(&left) {
            let lines = ["columns", "rows"][axis];
            report.warn(fault(&format!("{left} are left over after {count} {lines}")));
        }
        Ok(count as u32)
    }
}
