//! Bakes one tile: its texels as trees of bands, and the lattices that colour them.

use super::bands::{DraftBand, bands};
use super::leaf::Leaf;
use crate::Result;
use crate::fbt::words::{MAX_DEPTH, MAX_ENTRIES};
use crate::geometry::Rect;
use crate::guard::meter::{Meter, Work};
use crate::partition::{Cell, OutlineId, Pieces, Step, Trapezoids};
use crate::source::{Ink, Inks, Lattice, Plan, Report, Source};

pub(super) enum Tree {
    Plain(Ink),
    Bands(Leaf),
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
    pub meter: Meter,
}

/// The bands and entries that a leaf may hold at each depth before it is split. The allowance
/// grows because splitting cannot part curves that run together or meet at a point.
const ALLOWANCE: [usize; MAX_DEPTH as usize] = [20, 28, 40, 56, 80, 120, 180, 255];
/// The smallest cell is cut up only if it has no more pieces than this.
const MAX_PIECES: usize = 2 * MAX_ENTRIES;
/// With fewer pieces, cutting up a cell is as quick as asking whether it is covered.
const CROWDED: usize = 16;
/// The smallest cell cannot be split, but may be quartered this often to show that it is covered.
const PROOF_DEPTH: u32 = 4;

impl TileBaker<'_> {
    pub fn tile(&self, cell: Cell) -> Result<Tile> {
        let mut inks = self.source.inks(self.plan, cell.rect);
        let mut texels = Vec::new();
        self.block(cell, &mut *inks, &mut texels)?;
        let lattices = inks.finish(&self.meter)?;
        self.meter
            .hold(lattices.iter().map(|lattice| size_of_val(&lattice.samples.pixels[..])).sum())?;
        Ok(Tile { texels, lattices })
    }

    /// Does the work of a tile's curves, and keeps nothing.
    pub fn cut(&self, cell: Cell) -> Result<()> {
        let mut inks = self.source.inks(self.plan, cell.rect);
        self.block(cell, &mut *inks, &mut Vec::new())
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
        let allowance = ALLOWANCE.get(depth as usize).copied();
        cell.drop_hidden(&self.source.outlines);
        let parts = cell.parts.len();
        let proof_depth = if allowance.is_some() { 0 } else { PROOF_DEPTH };
        cell.drop_overlaps(&self.source.outlines, self.pieces, proof_depth);
        if cell.parts.len() < parts {
            cell.drop_hidden(&self.source.outlines);
        }
        if cell.parts.len() >= CROWDED
            && let Some(ink) = self.one_ink(&cell, inks)
        {
            return Ok(Tree::Plain(ink));
        }
        // Cutting a cell costs the square of its pieces, so a crowded one is split unseen.
        let most = allowance.unwrap_or(MAX_PIECES);
        if (cell.parts.len() <= most || cell.distinct_parts().len() <= most)
            && let Some(bands) = self.leaf(&cell, inks, allowance)?
        {
            let fits = bands.len() <= MAX_ENTRIES
                && bands.iter().all(|band| band.entries() <= MAX_ENTRIES);
            match &bands[..] {
                [only] if only.walls.is_empty() => return Ok(Tree::Plain(only.first)),
                _ if fits => {
                    let leaf = Leaf::new(&bands);
                    return self.meter.hold(leaf.memory_bytes()).map(|()| Tree::Bands(leaf));
                }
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

    /// The ink of a cell that opaque outlines of one ink cover together.
    fn one_ink(&self, cell: &Cell, inks: &mut dyn Inks) -> Option<Ink> {
        let (outlines, pieces) = (&self.source.outlines, self.pieces);
        let is_opaque = |id: OutlineId| outlines[id.0 as usize].hides_earlier;
        if !(cell.upper_outlines().all(is_opaque) && cell.is_covered(outlines, pieces)) {
            return None;
        }
        let mut filled = Cell::new(cell.rect, Vec::new());
        let (whole, mut ids) =
            (Trapezoids::new(&filled, pieces), Vec::from_iter(cell.upper_outlines()));
        ids.dedup();
        let mut each = ids.into_iter().map(|outline| {
            filled.steps = vec![Step { outline, y: cell.rect.top, change: 1 }];
            inks.paint(&filled, &whole, true)?.pop()
        });
        let first = each.next()??;
        each.all(|ink| ink == Some(first)).then_some(first)
    }

    /// A crowded cell and its trapezoids, if its pieces run side by side all the way down.
    fn as_one_slab(&self, cell: &Cell) -> Option<(Cell, Trapezoids)> {
        if cell.parts.len() < CROWDED {
            return None;
        }
        let tall = cell.with_tall_parts(&self.source.outlines, self.pieces)?;
        Trapezoids::of_one_slab(&tall, self.pieces).map(|trapezoids| (tall, trapezoids))
    }

    fn leaf(
        &self,
        cell: &Cell,
        inks: &mut dyn Inks,
        allowance: Option<usize>,
    ) -> Result<Option<Vec<DraftBand>>> {
        let tall = self.as_one_slab(cell);
        let (cell, trapezoids) = match tall {
            Some((ref tall, trapezoids)) => (tall, trapezoids),
            None => (cell, Trapezoids::new(cell, self.pieces)),
        };
        // A lone piece costs no more than reading it did, and threads would queue to say so.
        if cell.parts.len() > 1 {
            self.meter
                .spend(Work::Pair, cell.parts.len() * cell.parts.len().min(MAX_PIECES) / 2)?;
            self.meter.spend(Work::Trapezoid, trapezoids.all.len())?;
        }
        let inks = inks.paint(cell, &trapezoids, allowance.is_some());
        Ok(inks.and_then(|inks| {
            bands(cell, &trapezoids, &inks, self.pieces, allowance.unwrap_or(usize::MAX))
        }))
    }
}
