//! Bakes one tile: its texels as trees of bands, and the lattices that colour them.

use std::sync::atomic::{AtomicU64, Ordering};

use super::bands::{DraftBand, bands};
use crate::fbt::words::{MAX_DEPTH, MAX_ENTRIES};
use crate::geometry::Rect;
use crate::partition::{Cell, Pieces, Trapezoids};
use crate::source::{Ink, Inks, Lattice, Plan, Report, Source};
use crate::{Result, limits};

pub(super) enum Tree {
    Plain(Ink),
    Bands(Vec<DraftBand>),
    Split(Box<[Tree; 4]>),
}

pub(super) struct Tile {
    /// Blocks of texels, each with what all of its texels hold.
    pub texels: Vec<(Rect, Tree)>,
    pub lattices: Vec<Lattice>,
}

/// What all tiles share.
pub(super) struct TileBaker<'a> {
    pub source: &'a Source,
    pub pieces: &'a Pieces,
    pub plan: Plan,
    pub report: &'a Report,
    pub trapezoids: AtomicU64,
}

/// The bands and entries that a leaf may hold at each depth before it is split. The allowance
/// grows because splitting cannot part curves that run together or meet at a point.
const ALLOWANCE: [usize; MAX_DEPTH as usize] = [20, 28, 40, 56, 80, 120, 180, 255];
/// The smallest cell is cut up only if it has no more pieces than this.
const MAX_PIECES: usize = 2 * MAX_ENTRIES;

impl TileBaker<'_> {
    pub fn tile(&self, cell: Cell) -> Result<Tile> {
        let mut inks = self.source.inks(self.plan, cell.rect);
        let mut texels = Vec::new();
        self.block(cell, &mut *inks, &mut texels)?;
        Ok(Tile { texels, lattices: inks.finish() })
    }

    fn block(
        &self,
        mut cell: Cell,
        inks: &mut dyn Inks,
        texels: &mut Vec<(Rect, Tree)>,
    ) -> Result<()> {
        cell.drop_hidden(&self.source.outlines);
        let rect = cell.rect;
        if rect.area() > 1.0
            && cell.is_plain()
            && let Some(ink) = inks.paint(&cell, &Trapezoids::new(&cell, self.pieces), true)
        {
            texels.push((rect, Tree::Plain(ink[0])));
        } else if let Some(halves) = cell.halves(1.0, self.pieces) {
            halves.into_iter().try_for_each(|half| self.block(half, inks, texels))?;
        } else {
            texels.push((rect, self.tree(cell, 0, inks)?));
        }
        Ok(())
    }

    fn tree(&self, mut cell: Cell, depth: u32, inks: &mut dyn Inks) -> Result<Tree> {
        cell.drop_hidden(&self.source.outlines);
        let allowance = ALLOWANCE.get(depth as usize).copied();
        // Cutting a cell costs the square of its pieces, so a crowded one is split unseen.
        let most = allowance.unwrap_or(MAX_PIECES);
        if (cell.parts.len() <= most || cell.distinct_parts().len() <= most)
            && let Some(bands) = self.leaf(&cell, inks, allowance.is_some())?
        {
            let fits = match allowance {
                Some(allowance) => {
                    bands.iter().map(|band| 1 + band.entries()).sum::<usize>() <= allowance
                }
                None => {
                    bands.len() <= MAX_ENTRIES
                        && bands.iter().all(|band| band.entries() <= MAX_ENTRIES)
                }
            };
            match &bands[..] {
                [only] if only.walls.is_empty() => return Ok(Tree::Plain(only.first)),
                _ if fits => return Ok(Tree::Bands(bands)),
                _ => {}
            }
        }
        if allowance.is_none() {
            self.report
                .warn("too many curves meet in one place, so a speck there is drawn in one colour");
            let corner = Cell { parts: Vec::new(), ..cell };
            let ink = inks.paint(&corner, &Trapezoids::new(&corner, self.pieces), false);
            return Ok(Tree::Plain(ink.map_or(Ink::Flat(Default::default()), |inks| inks[0])));
        }
        let [a, b, c, d] =
            cell.quarters(self.pieces).map(|quarter| self.tree(quarter, depth + 1, inks));
        Ok(match [a?, b?, c?, d?] {
            [Tree::Plain(a), Tree::Plain(b), Tree::Plain(c), Tree::Plain(d)]
                if [b, c, d] == [a; 3] =>
            {
                Tree::Plain(a)
            }
            quarters => Tree::Split(Box::new(quarters)),
        })
    }

    fn leaf(
        &self,
        cell: &Cell,
        inks: &mut dyn Inks,
        may_refuse: bool,
    ) -> Result<Option<Vec<DraftBand>>> {
        limits::TRAPEZOIDS.check(self.trapezoids.load(Ordering::Relaxed))?;
        let trapezoids = Trapezoids::new(cell, self.pieces);
        if cell.parts.len() > 1 {
            let count = trapezoids.all.len() as u64;
            limits::TRAPEZOIDS
                .check(self.trapezoids.fetch_add(count, Ordering::Relaxed) + count)?;
        }
        Ok(inks
            .paint(cell, &trapezoids, may_refuse)
            .map(|inks| bands(cell, &trapezoids, &inks, self.pieces)))
    }
}
