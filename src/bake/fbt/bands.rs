//! From a cell's inked trapezoids to the fewest bands that lookup needs.

use crate::partition::{Cell, PieceId, Pieces, Trapezoids};
use crate::source::Ink;

/// A chain of pieces, and the ink to its right.
#[derive(Clone)]
pub(super) struct PieceChain {
    pub pieces: Vec<PieceId>,
    pub ink: Ink,
}

#[derive(Clone)]
pub(super) struct DraftBand {
    pub bottom: f64,
    pub first: Ink,
    pub walls: Vec<PieceChain>,
}

impl DraftBand {
    pub fn entries(&self) -> usize {
        self.walls.iter().map(|wall| wall.pieces.len()).sum()
    }

    /// The ink left of wall `i`, or right of the last.
    fn ink(&self, i: usize) -> Ink {
        i.checked_sub(1).map_or(self.first, |i| self.walls[i].ink)
    }
}

/// A slab with only its visible walls, each of which runs from its top to its bottom.
struct Slab {
    top: f64,
    bottom: f64,
    first: Ink,
    walls: Vec<(PieceId, Ink)>,
}

/// Bands stop growing at this many entries: a lookup tests all of them, and merging is quadratic.
const MAX_MERGED_ENTRIES: usize = 8;

pub(super) fn bands(
    cell: &Cell,
    trapezoids: &Trapezoids,
    inks: &[Ink],
    pieces: &Pieces,
) -> Vec<DraftBand> {
    let rows = visible_rows(trapezoids, inks, pieces.tolerance());
    let (mut bands, mut first_row) = (Vec::<DraftBand>::new(), 0);
    for (i, row) in rows.iter().enumerate() {
        let explains = |band: &DraftBand| {
            rows[first_row..=i].iter().rev().all(|row| explains(band, row, cell, pieces))
        };
        let last = bands.last_mut().filter(|band| band.entries() <= MAX_MERGED_ENTRIES);
        let merged = last.as_ref().and_then(|band| {
            let shifts = -(row.walls.len() as isize)..=band.walls.len() as isize;
            shifts
                .filter_map(|shift| aligned(band, row, shift))
                .filter(explains)
                .min_by_key(DraftBand::entries)
        });
        match last.zip(merged) {
            Some((last, merged)) => *last = merged,
            None => {
                let walls = row
                    .walls
                    .iter()
                    .map(|&(piece, ink)| PieceChain { pieces: vec![piece], ink })
                    .collect();
                bands.push(DraftBand { bottom: row.bottom, first: row.first, walls });
                first_row = i;
            }
        }
    }
    bands
}

/// Drops slivers, and walls with the same ink on both sides, and joins slabs that are then alike.
fn visible_rows(trapezoids: &Trapezoids, inks: &[Ink], tolerance: f64) -> Vec<Slab> {
    let mut rows: Vec<Slab> = Vec::with_capacity(trapezoids.slabs.len());
    for slab in &trapezoids.slabs {
        let (top, bottom) = (trapezoids.all[slab.start].top, trapezoids.all[slab.start].bottom);
        let mut wide = slab.clone().filter(|&i| trapezoids.all[i].widest() > tolerance);
        let first = inks[wide.next().unwrap_or(slab.start)];
        let (mut walls, mut before) = (Vec::new(), first);
        for i in wide {
            if inks[i] != before {
                walls.extend(trapezoids.all[i].wall.map(|piece| (piece, inks[i])));
                before = inks[i];
            }
        }
        match rows.last_mut() {
            Some(last) if last.first == first && last.walls == walls => last.bottom = bottom,
            _ => rows.push(Slab { top, bottom, first, walls }),
        }
    }
    rows
}

/// `band` grown to hold `row`, whose first region is laid on the band's region `shift`.
fn aligned(band: &DraftBand, row: &Slab, shift: isize) -> Option<DraftBand> {
    let (lead, skip) = ((-shift).max(0) as usize, shift.max(0) as usize);
    let row_inks = [row.first].into_iter().chain(row.walls.iter().map(|wall| wall.1));
    if row_inks.skip(lead).zip(skip..=band.walls.len()).any(|(ink, i)| ink != band.ink(i)) {
        return None;
    }
    let empty = |&(_, ink): &(PieceId, Ink)| PieceChain { pieces: Vec::new(), ink };
    let mut walls: Vec<PieceChain> =
        row.walls[..lead].iter().map(empty).chain(band.walls.iter().cloned()).collect();
    walls.extend(row.walls.iter().skip(walls.len() - skip).map(empty));
    for (wall, (piece, _)) in walls[skip..].iter_mut().zip(&row.walls) {
        if !wall.pieces.contains(piece) {
            wall.pieces.push(*piece);
        }
    }
    Some(DraftBand {
        bottom: row.bottom,
        first: if lead > 0 { row.first } else { band.first },
        walls,
    })
}

/// Whether counting the band's pieces finds the row's regions, at every height of the row.
///
/// Pieces run on beyond the cell, so the walls must be: those left of the cell for the whole
/// height, then the row's own, then those that are right of the cell or absent.
fn explains(band: &DraftBand, row: &Slab, cell: &Cell, pieces: &Pieces) -> bool {
    let (mut passed, mut matched, mut ended) = (0, 0, false);
    for wall in &band.walls {
        let heights = |id: PieceId| (pieces.curve(id).start().y, pieces.curve(id).end().y);
        let mut present = wall
            .pieces
            .iter()
            .copied()
            .filter(|&id| heights(id).0 < row.bottom && heights(id).1 > row.top);
        let Some(piece) = present.next() else {
            ended = true;
            continue;
        };
        let Some(part) = cell.parts.iter().find(|part| part.piece == piece) else { return false };
        let outside_at = match () {
            () if row.bottom <= part.top.y => Some(part.top.x),
            () if row.top >= part.bottom.y => Some(part.bottom.x),
            () => None,
        };
        let spans = heights(piece).0 <= row.top && heights(piece).1 >= row.bottom;
        match outside_at {
            _ if present.next().is_some() => return false,
            None if !ended && row.walls.get(matched) == Some(&(piece, wall.ink)) => matched += 1,
            Some(x) if x <= cell.rect.left && spans && matched == 0 && !ended => passed += 1,
            Some(x) if x >= cell.rect.right => ended = true,
            _ => return false,
        }
    }
    matched == row.walls.len() && band.ink(passed) == row.first
}
