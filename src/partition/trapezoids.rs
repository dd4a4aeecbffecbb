//! A cell cut into slabs in which no pieces cross, and each slab into trapezoids.

use std::ops::Range;

use super::crossing::crossings;
use super::{Cell, Outline, OutlineId, Part, PieceId, Pieces};
use crate::geometry::{Point, Rect, point};

/// A piece where it runs through a slab.
#[derive(Clone, Copy)]
struct Wall<'a> {
    part: &'a Part,
    /// Its place in the cell.
    index: u32,
    /// At the slab's top, middle and bottom.
    x: [f64; 3],
}

/// Simpson's rule. Ordering walls by their mean is right even where two of them touch.
fn mean([top, middle, bottom]: [f64; 3]) -> f64 {
    (top + 4.0 * middle + bottom) / 6.0
}

/// The space between two walls, or a wall and the cell's side.
#[derive(Clone, Copy)]
pub(crate) struct Trapezoid {
    pub top: f64,
    pub bottom: f64,
    /// The x of each side at the top, middle and bottom.
    pub left: [f64; 3],
    pub right: [f64; 3],
    /// The piece on the left; none for the first of a slab.
    pub wall: Option<PieceId>,
}

impl Trapezoid {
    pub fn area(&self) -> f64 {
        (mean(self.right) - mean(self.left)) * (self.bottom - self.top)
    }

    pub fn widest(&self) -> f64 {
        (0..3).map(|i| self.right[i] - self.left[i]).fold(0.0, f64::max)
    }

    pub fn centre(&self) -> Point {
        point(self.left[1] + self.right[1], self.top + self.bottom) * 0.5
    }

    pub fn bounds(&self) -> Rect {
        Rect::new(
            self.left[0].min(self.left[2]),
            self.top,
            self.right[0].max(self.right[2]),
            self.bottom,
        )
    }
}

pub(crate) struct Trapezoids {
    /// Slab by slab, from left to right.
    pub all: Vec<Trapezoid>,
    pub slabs: Vec<Range<usize>>,
    /// The part that is crossed on stepping into each trapezoid from the left, by its place in the cell.
    crossed: Vec<Option<u32>>,
}

impl Trapezoids {
    pub fn new(cell: &Cell, pieces: &Pieces) -> Self {
        Self::between(&cuts(cell, pieces), cell, pieces)
    }

    /// For a cell whose parts all run from its top to its bottom. None if any two cross.
    pub fn of_one_slab(cell: &Cell, pieces: &Pieces) -> Option<Self> {
        let is_uncut = if cell.parts.iter().all(|part| pieces.curve(part.piece).degree() == 1) {
            // Lines that keep their order from top to bottom do not cross.
            let mut ends: Vec<[f64; 2]> =
                cell.parts.iter().map(|part| [part.top.x, part.bottom.x]).collect();
            ends.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            ends.is_sorted_by_key(|ends| ends[1])
        } else {
            cuts(cell, pieces).len() == 2
        };
        is_uncut.then(|| Self::between(&[cell.rect.top, cell.rect.bottom], cell, pieces))
    }

    fn between(cuts: &[f64], cell: &Cell, pieces: &Pieces) -> Self {
        let expected = (cuts.len() - 1) * (1 + cell.parts.len().min(3));
        let (all, crossed) = (Vec::with_capacity(expected), Vec::with_capacity(expected));
        let mut this = Self { all, slabs: Vec::with_capacity(cuts.len()), crossed };
        let mut walls: Vec<Wall> = Vec::with_capacity(cell.parts.len());
        for cut in cuts.windows(2) {
            let (top, bottom) = (cut[0], cut[1]);
            walls.retain(|wall| wall.part.bottom.y > top);
            let starting = cell
                .parts
                .iter()
                .zip(0..)
                .filter(|(part, _)| part.top.y == top && part.bottom.y > top);
            walls.extend(starting.map(|(part, index)| Wall { part, index, x: [part.top.x; 3] }));
            // Outlines that share a piece lie side by side, and solving a curve is dear.
            let mut last: Option<(PieceId, [f64; 2])> = None;
            for Wall { part, x, .. } in &mut walls {
                let known = last.filter(|last| last.0 == part.piece).map(|last| last.1);
                let lower = known.unwrap_or_else(|| {
                    [part.x_at(0.5 * (top + bottom), pieces), part.x_at(bottom, pieces)]
                });
                (*x, last) = ([x[2], lower[0], lower[1]], Some((part.piece, lower)));
            }
            // By insertion, as few walls change places from one slab to the next.
            let order = |wall: &Wall| (mean(wall.x), wall.part.piece);
            for i in 1..walls.len() {
                let own = order(&walls[i]);
                let passed = walls[..i].iter().rev().take_while(|wall| order(wall) > own).count();
                walls[i - passed..=i].rotate_right(1);
            }

            let start = this.all.len();
            for i in 0..=walls.len() {
                let before = i.checked_sub(1).map(|i| &walls[i]);
                let left = before.map_or([cell.rect.left; 3], |wall| wall.x);
                let right = walls.get(i).map_or([cell.rect.right; 3], |wall| wall.x);
                this.all.push(Trapezoid {
                    top,
                    bottom,
                    left,
                    right,
                    wall: before.map(|w| w.part.piece),
                });
                this.crossed.push(before.map(|wall| wall.index));
            }
            this.slabs.push(start..this.all.len());
        }
        this
    }

    /// Visits each trapezoid in order, with the outlines that show in it, in their order.
    pub fn each_cover(
        &self,
        cell: &Cell,
        outlines: &[Outline],
        mut visit: impl FnMut(&Trapezoid, &[OutlineId]),
    ) {
        // The parts of one outline count its winding at the place of the first of them.
        let counter = |outline: OutlineId| {
            let first = cell.parts.partition_point(|part| part.outline < outline);
            match cell.parts.get(first) {
                Some(part) if part.outline == outline => first,
                _ => cell.parts.len() + cell.steps.partition_point(|step| step.outline < outline),
            }
        };
        let counters: Vec<usize> = cell.parts.iter().map(|part| counter(part.outline)).collect();
        let mut steps = cell.steps.clone();
        steps.sort_by(|a, b| a.y.total_cmp(&b.y));
        let mut steps = steps.iter().peekable();
        let mut at_side =
            Windings { counts: vec![0; cell.parts.len() + cell.steps.len()], inside: Vec::new() };
        let mut here = Windings { counts: Vec::new(), inside: Vec::new() };
        for slab in &self.slabs {
            while let Some(step) = steps.next_if(|step| step.y <= self.all[slab.start].top) {
                at_side.wind(counter(step.outline), step.outline, step.change, outlines);
            }
            at_side.counts[..cell.parts.len()].clone_into(&mut here.counts);
            here.inside.clone_from(&at_side.inside);
            for i in slab.clone() {
                if let Some(index) = self.crossed[i].map(|index| index as usize) {
                    let Part { outline, winding, .. } = cell.parts[index];
                    here.wind(counters[index], outline, winding, outlines);
                }
                let lowest =
                    here.inside.iter().rposition(|id| outlines[id.0 as usize].hides_earlier);
                visit(&self.all[i], &here.inside[lowest.unwrap_or(0)..]);
            }
        }
    }
}

/// Winding numbers at a place, and in order the outlines that it is inside.
struct Windings {
    counts: Vec<i32>,
    inside: Vec<OutlineId>,
}

impl Windings {
    fn wind(&mut self, counter: usize, id: OutlineId, change: i32, outlines: &[Outline]) {
        let (outline, count) = (&outlines[id.0 as usize], &mut self.counts[counter]);
        let was_inside = outline.is_inside(*count);
        *count += change;
        if outline.is_inside(*count) != was_inside {
            match self.inside.binary_search(&id) {
                Ok(i) => _ = self.inside.remove(i),
                Err(i) => self.inside.insert(i, id),
            }
        }
    }
}

/// Every height at which a piece ends, leaves the cell or crosses another, in order.
fn cuts(cell: &Cell, pieces: &Pieces) -> Vec<f64> {
    let mut cuts = Vec::with_capacity(4 + 2 * cell.parts.len() + cell.steps.len());
    cuts.extend([cell.rect.top, cell.rect.bottom]);
    cuts.extend(cell.steps.iter().map(|step| step.y));
    cuts.extend(cell.parts.iter().flat_map(|part| [part.top.y, part.bottom.y]));
    let parts = if cell.parts.len() > 1 { cell.distinct_parts() } else { Vec::new() };
    for (i, a) in parts.iter().enumerate() {
        for b in &parts[..i] {
            let window = a.bounds().intersect(b.bounds());
            if window.height() > 0.0 && window.width() >= 0.0 {
                let mut cut = |y: f64| cuts.push(pieces.snap(y).max(window.top).min(window.bottom));
                crossings(
                    pieces.curve(a.piece),
                    pieces.curve(b.piece),
                    window,
                    pieces.tolerance(),
                    &mut cut,
                );
            }
        }
    }
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup();
    cuts
}
