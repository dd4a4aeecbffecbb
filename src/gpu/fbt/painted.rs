//! A padded cell with paints in place of fills. Where a fill has several tiles there, the seams
//! between them become edges.

use crate::Result;
use crate::fbt::map::{Arc, Arcs, CoverageStep, FillId, Tile, Window, nearest_paint, summed};
use crate::fbt::paints::{Paint, Paints, SEAM_TOLERANCE};
use crate::geometry::Rect;
use crate::guard::meter::Work;

/// As a share of a cell: more than the rounding in its sides, and less than any pixel.
const HAIR: f64 = 1e-4;
/// Bounds the work in a cell that holds very many tiles.
const MOST_TRIED: usize = 32;

/// Coverage sums as it does in a [`Window`].
pub(super) struct Painted {
    pub rect: Rect,
    pub arcs: Vec<Arc<Paint>>,
    pub steps: Vec<CoverageStep<Paint>>,
    /// Steps along upright lines inside it, each named with the bits of its x. In order.
    pub seams: Vec<CoverageStep<(Paint, u64)>>,
}

impl Painted {
    /// `cell` is the part of the window in which boxes have their centres.
    pub fn new(arcs: &Arcs, paints: &Paints, window: &Window, cell: Rect) -> Result<Self> {
        let tiles = tiles_to_draw(arcs, paints, window, cell)?;
        let (rect, seams) = (window.rect, Vec::new());
        let mut painted = Self { rect, arcs: Vec::new(), steps: Vec::new(), seams };
        let Some(halves) = halves(rect, &tiles) else {
            painted.steps = painted.add_arcs(arcs, window, &tiles)?;
            return Ok(painted);
        };

        // Each part in which every fill has one paint adds its arcs, and its own two sides.
        let mut waiting = vec![arcs.clip(window, halves[0])?, arcs.clip(window, halves[1])?];
        while let Some(part) = waiting.pop() {
            arcs.meter.spend(Work::Clip, tiles.len())?;
            match self::halves(part.rect, &tiles) {
                Some([a, b]) => waiting.extend([arcs.clip(&part, a)?, arcs.clip(&part, b)?]),
                None => painted.add_part(arcs, &part, &tiles)?,
            }
        }
        Ok(painted.joined())
    }

    /// Returns the window's steps.
    fn add_arcs(
        &mut self,
        arcs: &Arcs,
        window: &Window,
        tiles: &[Tile],
    ) -> Result<Vec<CoverageStep<Paint>>> {
        let paint = |fill: FillId| {
            let own = || tiles.iter().filter(|tile| tile.fill == fill);
            let inside = || own().find(|tile| tile.rect().intersect(window.rect).has_area());
            let known =
                arcs.map.fill(fill).flat_paint().or_else(|| inside().map(|tile| tile.paint));
            let known = known.or_else(|| nearest_paint(own(), window.rect.centre()));
            known.map_or_else(|| arcs.nearest_paint(window, fill), Ok)
        };
        arcs.meter.spend(Work::Clip, tiles.len() * window.arcs.len())?;
        self.arcs.reserve(window.arcs.len());
        for arc in &window.arcs {
            self.arcs.push(arc.with_fills(paint(arc.west)?, paint(arc.east)?));
        }
        let step =
            |&CoverageStep { fill, y, change }| Ok(CoverageStep { fill: paint(fill)?, y, change });
        window.steps.iter().map(step).collect()
    }

    fn add_part(&mut self, arcs: &Arcs, part: &Window, tiles: &[Tile]) -> Result<()> {
        let first_arc = self.arcs.len();
        let on_left = self.add_arcs(arcs, part, tiles)?;
        let of_arcs = self.arcs[first_arc..].iter().flat_map(Arc::steps);
        let on_right = on_left.iter().copied().chain(of_arcs);
        let lefts = on_left.iter().map(|&step| (step, part.rect.left, 1));
        for (step, x, sign) in lefts.chain(on_right.map(|step| (step, part.rect.right, -1))) {
            let (fill, change) = ((step.fill, x.to_bits()), sign * step.change);
            self.seams.push(CoverageStep { fill, y: step.y, change });
            self.seams.push(CoverageStep { fill, y: part.rect.bottom, change: -change });
        }
        Ok(())
    }

    /// Sides cancel where two parts have the same paint, and arcs that were cut there join again.
    fn joined(mut self) -> Self {
        for CoverageStep { fill: (fill, x), y, change } in summed(std::mem::take(&mut self.seams)) {
            if x == self.rect.left.to_bits() {
                self.steps.push(CoverageStep { fill, y, change });
            } else if x != self.rect.right.to_bits() {
                self.seams.push(CoverageStep { fill: (fill, x), y, change });
            }
        }
        self.arcs.sort_unstable_by_key(|arc| (arc.piece, arc.top.at.y.to_bits()));
        self.arcs.dedup_by(|next, last| {
            let is_alike = (next.piece, next.west, next.east) == (last.piece, last.west, last.east);
            let goes_on = is_alike && next.top.at.y == last.bottom.at.y;
            if goes_on {
                last.bottom = next.bottom;
            }
            goes_on
        });
        self
    }
}

/// The tiles of the fills that show, in order. A shade is read at a box's centre, so a tile that lies
/// only in the padding takes the paint of one in the cell, if its colour runs on from that.
fn tiles_to_draw(arcs: &Arcs, paints: &Paints, window: &Window, cell: Rect) -> Result<Vec<Tile>> {
    let mut tiles: Vec<Tile> = Vec::new();
    if window.tiles.is_empty() {
        return Ok(tiles);
    }
    let hair = HAIR * cell.width().min(cell.height());
    let cell = cell.intersect(window.rect);
    let overlaps = |tile: &Tile, rect: Rect| tile.rect().intersect(rect.inflate(-hair)).has_area();
    for fill in window.fills() {
        let near = window.tiles_of(arcs.map.fill(fill)).iter().map(|&i| arcs.map.tiles[i as usize]);
        arcs.meter.spend(Work::Trapezoid, near.len())?;
        let first = tiles.len();
        tiles.extend(near.clone().filter(|tile| overlaps(tile, cell)));
        let mut kept = tiles[first..].to_vec();
        for tile in near.filter(|tile| !overlaps(tile, cell) && overlaps(tile, window.rect)) {
            let at = cell.nearest(tile.rect().intersect(window.rect).centre());
            let stand_in = nearest_paint(kept.iter().take(MOST_TRIED), at)
                .filter(|&paint| paints.difference(paint, tile.paint, at.into()) <= SEAM_TOLERANCE);
            kept.extend(stand_in.is_none().then_some(tile));
            tiles.push(Tile { paint: stand_in.unwrap_or(tile.paint), ..tile });
        }
    }
    Ok(tiles)
}

/// Cuts a rectangle between two tiles in it that give one fill different paints, if it has any.
fn halves(rect: Rect, tiles: &[Tile]) -> Option<[Rect; 2]> {
    let mut inside = tiles.iter().filter(|tile| tile.rect().intersect(rect).has_area());
    let mut last = inside.next()?;
    inside.find_map(|next| {
        let before = std::mem::replace(&mut last, next);
        let (a, b) = (before.rect(), next.rect());
        let (x, y) = (a.right.min(b.right), a.bottom.min(b.bottom));
        if before.fill != next.fill || before.paint == next.paint {
            None
        } else if y <= a.top.max(b.top) {
            Some([Rect { bottom: y, ..rect }, Rect { top: y, ..rect }])
        } else {
            (x <= a.left.max(b.left))
                .then_some([Rect { right: x, ..rect }, Rect { left: x, ..rect }])
        }
    })
}
