//! A cell cut into slabs in which no pieces cross, and each slab into trapezoids.

use std::ops::Range;

use super::crossing::crossings;
use super::{Cell, Outline, OutlineId, Part, PieceId, Pieces};
use crate::geometry::{Point, Rect, point};

/// A piece where it runs through a slab.
#[derive(Clone, Copy)]
struct Wall {
    part: Part,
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
    /// What stepping into each trapezoid from the left does to an outline's winding.
    turns: Vec<Option<(OutlineId, i32)>>,
}

impl Trapezoids {
    pub fn new(cell: &Cell, pieces: &Pieces) -> Self {
        let cuts = cuts(cell, pieces);
        let expected = (cuts.len() - 1) * (1 + cell.parts.len().min(3));
        let (all, turns) = (Vec::with_capacity(expected), Vec::with_capacity(expected));
        let mut this = Self { all, slabs: Vec::with_capacity(cuts.len()), turns };
        let mut walls: Vec<Wall> = Vec::with_capacity(cell.parts.len());
        for cut in cuts.windows(2) {
            let (top, bottom) = (cut[0], cut[1]);
            walls.retain(|wall| wall.part.bottom.y > top);
            let starting =
                cell.parts.iter().filter(|part| part.top.y == top && part.bottom.y > top);
            walls.extend(starting.map(|&part| Wall { part, x: [part.top.x; 3] }));
            for Wall { part, x } in &mut walls {
                *x = [x[2], part.x_at(0.5 * (top + bottom), pieces), part.x_at(bottom, pieces)];
            }
            walls.sort_by(|a, b| {
                mean(a.x).total_cmp(&mean(b.x)).then(a.part.piece.cmp(&b.part.piece))
            });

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
                this.turns.push(before.map(|wall| (wall.part.outline, wall.part.winding)));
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
        let mut steps = cell.steps.clone();
        steps.sort_by(|a, b| a.y.total_cmp(&b.y));
        let mut steps = steps.iter().peekable();
        let (mut at_side, mut here) = (Windings::default(), Windings::default());
        for slab in &self.slabs {
            while let Some(step) = steps.next_if(|step| step.y <= self.all[slab.start].top) {
                at_side.wind(step.outline, step.change, outlines);
            }
            here.counts.clone_from(&at_side.counts);
            here.inside.clone_from(&at_side.inside);
            for i in slab.clone() {
                if let Some((outline, change)) = self.turns[i] {
                    here.wind(outline, change, outlines);
                }
                let lowest =
                    here.inside.iter().rposition(|id| outlines[id.0 as usize].hides_earlier);
                visit(&self.all[i], &here.inside[lowest.unwrap_or(0)..]);
            }
        }
    }
}

/// Winding numbers at a place, and the outlines that it is inside. Both are in order.
#[derive(Default)]
struct Windings {
    counts: Vec<(OutlineId, i32)>,
    inside: Vec<OutlineId>,
}

impl Windings {
    fn wind(&mut self, outline: OutlineId, change: i32, outlines: &[Outline]) {
        let found = self.counts.binary_search_by_key(&outline, |entry| entry.0);
        let i = found.inspect_err(|&i| self.counts.insert(i, (outline, 0))).unwrap_or_else(|i| i);
        self.counts[i].1 += change;
        let is_inside = outlines[outline.0 as usize].is_inside(self.counts[i].1);
        match (self.inside.binary_search(&outline), is_inside) {
            (Err(i), true) => self.inside.insert(i, outline),
            (Ok(i), false) => _ = self.inside.remove(i),
            _ => {}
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
