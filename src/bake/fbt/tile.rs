//! Bakes one tile: what parts its inks, and the lattices that colour them.

use crate::Result;
use crate::fbt::index::{ALLOWANCE, MAX_PIECES};
use crate::fbt::map::sketch::{Heights, NO_HEIGHTS, Sketch, Wall};
use crate::geometry::Rect;
use crate::guard::limits;
use crate::guard::meter::{Meter, Work};
use crate::partition::{Cell, OutlineId, Part, PieceId, Pieces, Step, Trapezoids};
use crate::source::{Ink, Inks, Lattice, Plan, Report, Source};

pub(super) struct Tile {
    pub sketch: Sketch<Ink>,
    pub lattices: Vec<Lattice>,
}

/// A tile as it is being baked.
struct Canvas<'a> {
    inks: Box<dyn Inks + 'a>,
    sketch: Sketch<Ink>,
}

impl Canvas<'_> {
    fn fill(&mut self, rect: Rect, ink: Ink) {
        self.sketch.add_slab(rect, rect.top..rect.bottom, ink, &mut []);
    }
}

/// What all tiles share.
pub(super) struct TileBaker<'a> {
    pub source: &'a Source,
    pub pieces: &'a Pieces,
    pub plan: Plan,
    pub report: &'a Report,
    pub meter: Meter,
}

/// What a span takes in a sketch, and then as an edge of the map.
const SPAN_BYTES: usize = 128;
/// With fewer pieces, cutting up a cell is as quick as asking whether it is covered.
const CROWDED: usize = 16;
/// The smallest cell cannot be split, but may be quartered this often to show that it is covered.
const PROOF_DEPTH: u32 = 4;

impl TileBaker<'_> {
    pub fn tile(&self, cell: Cell) -> Result<Tile> {
        let Canvas { inks, sketch } = self.sketched(cell)?;
        let lattices = inks.finish(&self.meter)?;
        let samples = lattices.iter().map(|lattice| size_of_val(&lattice.samples.pixels[..]));
        self.meter.hold(samples.sum::<usize>())?;
        Ok(Tile { sketch, lattices })
    }

    /// Does the work of a tile's curves, and keeps nothing.
    pub fn cut(&self, cell: Cell) -> Result<()> {
        self.sketched(cell).map(drop)
    }

    fn sketched(&self, cell: Cell) -> Result<Canvas<'_>> {
        let rect = cell.rect;
        let mut canvas =
            Canvas { inks: self.source.inks(self.plan, rect), sketch: Sketch::default() };
        self.block(cell, &mut canvas)?;
        canvas.sketch.settle(rect);
        self.meter.hold(SPAN_BYTES * canvas.sketch.spans()).map(|()| canvas)
    }

    /// A cell of whole texels.
    fn block(&self, mut cell: Cell, canvas: &mut Canvas) -> Result<()> {
        cell.drop_hidden(&self.source.outlines);
        if cell.rect.area() > 1.0
            && cell.is_plain()
            && let Some(ink) = canvas.inks.paint(&cell, &Trapezoids::new(&cell, self.pieces), true)
        {
            canvas.fill(cell.rect, ink[0]);
            return Ok(());
        }
        match cell.halves(1.0, self.pieces) {
            Some(halves) => halves.into_iter().try_for_each(|half| self.block(half, canvas)),
            None => self.texel(cell, 0, canvas),
        }
    }

    /// A texel, or what is left of one that has been quartered `depth` times.
    fn texel(&self, mut cell: Cell, depth: usize, canvas: &mut Canvas) -> Result<()> {
        let allowance = ALLOWANCE.get(depth).copied();
        cell.drop_hidden(&self.source.outlines);
        // An outline that turns out to cover the whole cell may hide more.
        let parts = cell.parts.len();
        let proof_depth = if allowance.is_some() { 0 } else { PROOF_DEPTH };
        cell.drop_overlaps(&self.source.outlines, self.pieces, proof_depth);
        if cell.parts.len() < parts {
            cell.drop_hidden(&self.source.outlines);
        }
        if cell.parts.len() >= CROWDED
            && let Some(ink) = self.one_ink(&cell, &mut *canvas.inks)
        {
            canvas.fill(cell.rect, ink);
            return Ok(());
        }
        // Cutting a cell costs the square of its pieces, so a crowded one is split unseen.
        let most = allowance.unwrap_or(MAX_PIECES);
        if (cell.parts.len() <= most || cell.distinct_parts().len() <= most)
            && self.leaf(&cell, allowance.is_some(), canvas)?
        {
            return Ok(());
        }
        // The smallest cell that is still too crowded takes the ink down its left side.
        if allowance.is_none() {
            self.report.warn(super::SPECK);
            let corner = Cell { parts: Vec::new(), ..cell };
            let inks = canvas.inks.paint(&corner, &Trapezoids::new(&corner, self.pieces), false);
            canvas.fill(corner.rect, inks.map_or(Ink::Flat(Default::default()), |inks| inks[0]));
            return Ok(());
        }
        let mut quarters = cell.quarters(self.pieces).into_iter();
        quarters.try_for_each(|quarter| self.texel(quarter, depth + 1, canvas))
    }

    /// The ink of a cell that opaque outlines of one ink cover together.
    fn one_ink(&self, cell: &Cell, inks: &mut dyn Inks) -> Option<Ink> {
        let outlines = &self.source.outlines;
        let is_opaque = |id: OutlineId| outlines[id.0 as usize].hides_earlier;
        if !(cell.upper_outlines().all(is_opaque) && cell.is_covered(outlines, self.pieces)) {
            return None;
        }
        // Each outline is asked for the ink that it would have if it filled the cell alone.
        let mut filled = Cell::new(cell.rect, Vec::new());
        let whole = Trapezoids::new(&filled, self.pieces);
        let mut ids = Vec::from_iter(cell.upper_outlines());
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

    /// Paints a cell and sketches it. Returns false if its inks ask for smaller cells.
    fn leaf(&self, cell: &Cell, may_refuse: bool, canvas: &mut Canvas) -> Result<bool> {
        let tall = self.as_one_slab(cell);
        let (painted, trapezoids, entering) = match tall {
            Some((ref tall, trapezoids)) => (tall, trapezoids, cell.distinct_parts()),
            None => (cell, Trapezoids::new(cell, self.pieces), Vec::new()),
        };
        // A lone piece costs no more than reading it did, and threads would queue to say so.
        if cell.parts.len() > 1 {
            self.meter
                .spend(Work::Pair, cell.parts.len() * cell.parts.len().min(MAX_PIECES) / 2)?;
            self.meter.spend(Work::Trapezoid, trapezoids.all.len())?;
        }
        let Some(inks) = canvas.inks.paint(painted, &trapezoids, may_refuse) else {
            return Ok(false);
        };

        let mut walls = Vec::new();
        for slab in &trapezoids.slabs {
            // Slivers go, and so do walls with the same ink on both sides.
            let mut wide =
                slab.clone().filter(|&i| trapezoids.all[i].widest() > self.pieces.tolerance());
            let first = inks[wide.next().unwrap_or(slab.start)];
            walls.clear();
            for i in wide {
                let before = walls.last().map_or(first, |wall: &Wall<Ink>| wall.paint);
                if let Some(piece) = trapezoids.all[i].wall.filter(|_| inks[i] != before) {
                    let outside = outside(piece, &entering, cell.rect);
                    walls.push(Wall { piece: piece.0, paint: inks[i], outside });
                }
            }
            let heights = trapezoids.all[slab.start].top..trapezoids.all[slab.start].bottom;
            canvas.sketch.add_slab(cell.rect, heights, first, &mut walls);
        }
        // What a tile holds in the end is counted then. This stops one that could never fit.
        limits::MEMORY.check((SPAN_BYTES / 4 * canvas.sketch.spans()) as u64).map(|()| true)
    }
}

/// The heights at which a wall is west of a cell, and east of it. Only those of a cell that was made
/// one slab ever are, and `entering` then has its parts in the order of their pieces.
fn outside(piece: PieceId, entering: &[Part], cell: Rect) -> [Heights; 2] {
    let Ok(found) = entering.binary_search_by_key(&piece, |part| part.piece) else {
        return [NO_HEIGHTS; 2];
    };
    let Part { top, bottom, .. } = entering[found];
    let (before, after) = (cell.top..top.y, bottom.y..cell.bottom);
    if top.x <= bottom.x { [before, after] } else { [after, before] }
}
