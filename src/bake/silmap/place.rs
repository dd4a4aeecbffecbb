//! Places each cell's point: on corners and junctions first, then wherever leaves least error.
//!
//! The points of four cells bound the *deformed cell* around their common corner, which shows one
//! colour. Moving one point changes the four deformed cells that meet at it and no others, so
//! points are moved one at a time, in passes, each to where those four best match the reference.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::reference::{Reference, cells_at};
use super::window::{Integral, SMALLEST_AREA};
use crate::Rgba;
use crate::bitmap::{Bitmap, neighbourhood};
use crate::extent::{Extent, Position, SignedPosition};
use crate::geometry::{Point, point};

/// Passes in which each deformed cell must match the colour at its corner. They settle which
/// corner belongs to which side, as moving one point at a time could not.
const PINNED_PASSES: usize = 2;
/// Passes in which each takes its best colour. They catch what lies between corners, such as a
/// thin line, which then keeps its weight of ink.
const FREE_PASSES: usize = 3;
/// Of two equal places, the one nearer the cell's centre wins. In squared colour times area.
const CENTRE_PULL: f32 = 2e-5;
/// A corner's colour is taken this far before it, in cells, since an edge on a grid line can be
/// met only from the cell after it.
const BEFORE_CORNER: f64 = 0.03;
const CENTRE: Point = point(0.5, 0.5);

/// How the steps of thin lines are to be mended.
#[derive(Default)]
pub(super) struct Repairs {
    /// Around a line that is alone, cells give up their boundaries and show it as a bitmap would.
    pub soft_cells: Vec<[u32; 2]>,
    /// Beside other edges, which must stay sharp, a third corner carries it in this colour.
    pub bridges: BTreeMap<[u32; 2], Rgba>,
}

pub(super) struct Placer {
    /// Positions along a cell's side.
    steps: i32,
    /// Each measured from its own cell's corner.
    pub points: Bitmap<Point>,
    /// Corners whose deformed cells must carry a thin line on, and the colour that they aim for.
    pub bridges: BTreeMap<[u32; 2], Rgba>,
    /// The cells that were changed to keep a thin line whole.
    pub is_mended: Bitmap<bool>,
}

impl Placer {
    pub fn new(reference: &Reference, steps: i32) -> Self {
        let mut points = Bitmap::filled(reference.grid.with_sides(|side| side + 2), CENTRE);
        for corner in reference.corners() {
            // Rounded before it is given a cell, since a cell has no position on its far side.
            let [x, y] =
                [corner.x, corner.y].map(|v| (v * f64::from(steps)).round() / f64::from(steps));
            if reference.has_edge([x as u32, y as u32]) {
                points[[x as u32, y as u32]] = point(x.fract(), y.fract());
            }
        }
        Self {
            steps,
            is_mended: Bitmap::filled(points.size, false),
            points,
            bridges: BTreeMap::new(),
        }
    }

    pub fn place(&mut self, reference: &Reference) {
        self.run(
            reference,
            &Bitmap::filled(self.points.size, true),
            0..PINNED_PASSES + FREE_PASSES,
        );
    }

    /// Centres the points of softened cells, and moves those around each bridge to follow its line.
    pub fn mend_lines(&mut self, reference: &Reference, Repairs { soft_cells, bridges }: Repairs) {
        for cell in soft_cells {
            (self.points[cell], self.is_mended[cell]) = (CENTRE, true);
        }
        for cell in bridges.keys().flat_map(|&corner| cells_at(corner)) {
            self.is_mended[cell] = true;
        }
        self.bridges = bridges;
        self.run(reference, &self.is_mended.clone(), PINNED_PASSES..PINNED_PASSES + FREE_PASSES);
    }

    fn run(
        &mut self,
        reference: &Reference,
        may_move: &Bitmap<bool>,
        passes: std::ops::Range<usize>,
    ) {
        let cells: Vec<[u32; 2]> = self
            .points
            .size
            .positions()
            .filter(|&cell| may_move[cell] && reference.has_edge(cell))
            .collect();
        // Whether anything around a cell has changed since its point was last placed.
        let mut is_stale = Bitmap::filled(self.points.size, true);
        for pass in passes {
            if pass == PINNED_PASSES {
                is_stale.pixels.fill(true);
            }
            // Cells of one parity share no deformed cell, so their order cannot matter.
            for parity in [[0, 0], [1, 1], [1, 0], [0, 1]] {
                let due = cells
                    .par_iter()
                    .filter(|&&cell| cell.map(|v| v % 2) == parity && is_stale[cell]);
                let moves: Vec<_> =
                    due.map(|&cell| (cell, self.best(reference, cell, pass))).collect();
                for (cell, point) in moves {
                    if std::mem::replace(&mut self.points[cell], point) != point {
                        neighbourhood(cell)
                            .for_each(|near| is_stale[self.points.held(near)] = true);
                    }
                    is_stale[cell] = false;
                }
            }
            self.join_ring(reference);
        }
    }

    /// On a repeating texture the ring is the far side's cells.
    fn join_ring(&mut self, reference: &Reference) {
        if !reference.repeats(0) && !reference.repeats(1) {
            return;
        }
        let grid = reference.grid;
        for cell in self.points.size.positions() {
            let twin = [0, 1].map(|i| {
                if reference.repeats(i) { (cell[i] + grid[i] - 1) % grid[i] + 1 } else { cell[i] }
            });
            self.points[cell] = self.points[twin];
        }
    }

    /// The point of the cell `dx`, `dy` away. Beyond the ring, it is on the ring's outer side.
    fn at(&self, [x, y]: Position, [dx, dy]: [i32; 2]) -> Point {
        let cell = [x as i32 + dx, y as i32 + dy];
        let (p, Extent([width, height])) =
            (self.points.clamped(cell) + point(cell[0].into(), cell[1].into()), self.points.size);
        point(p.x.clamp(0.0, width.into()), p.y.clamp(0.0, height.into()))
    }

    /// The deformed cell around a corner of the grid, clockwise from the top left.
    pub fn quad(&self, corner: Position) -> [Point; 4] {
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|step| self.at(corner, step))
    }

    /// The best place for one cell's point, with all others held still.
    fn best(&self, reference: &Reference, cell: Position, pass: usize) -> Point {
        let position =
            |[x, y]: SignedPosition| point(x.into(), y.into()) * (1.0 / f64::from(self.steps));
        let error = self.error_of(reference, cell, pass);
        let current = self.points[cell] * f64::from(self.steps);
        let mut best = [current.x as i32, current.y as i32];
        let mut least = error(position(best));

        // A pattern search. The first look is wide, so that a point can reach an edge that it
        // does not yet feel.
        let mut stride = self.steps / if pass == 0 || pass == PINNED_PASSES { 4 } else { 8 };
        while stride > 0 {
            let start = best;
            for [dx, dy] in [[-1, 0], [1, 0], [0, -1], [0, 1], [-1, -1], [1, -1], [-1, 1], [1, 1]] {
                let step = [start[0] + dx * stride, start[1] + dy * stride];
                let is_inside = step.iter().all(|v| (0..self.steps).contains(v));
                let found = if is_inside { error(position(step)) } else { f32::MAX };
                if found < least {
                    (best, least) = (step, found);
                }
            }
            if best == start {
                stride /= 2;
            }
        }
        // Lookups rely on each point lying inside its own cell.
        debug_assert!(best.iter().all(|v| (0..self.steps).contains(v)));
        position(best)
    }

    /// The squared error in the four deformed cells at a cell's point, for any place of that point,
    /// less the part that no place changes.
    fn error_of(
        &self,
        reference: &Reference,
        cell: Position,
        pass: usize,
    ) -> impl Fn(Point) -> f32 {
        let origin = point(cell[0].into(), cell[1].into());
        let window = reference.window(cell.map(|v| v as i32 - 1), 3);
        // Clockwise from north. Deformed cell i lies between arms i and i + 1, and reaches `far[i]`.
        let arms = [[0, -1], [1, 0], [0, 1], [-1, 0]].map(|step| self.at(cell, step));
        let far = [[1, -1], [1, 1], [-1, 1], [-1, -1]].map(|step| self.at(cell, step));
        // The two outer sides of each do not move, so their terms are worked out once.
        let rims = [0, 1, 2, 3]
            .map(|i| [window.flux(arms[i], far[i]), window.flux(far[i], arms[(i + 1) % 4])]);
        let pinned = [[1, 0], [1, 1], [0, 1], [0, 0]].map(|[x, y]| {
            if pass < PINNED_PASSES {
                let corner = point(f64::from(x) - BEFORE_CORNER, f64::from(y) - BEFORE_CORNER);
                return Some(reference.sample(origin + corner));
            }
            self.bridges
                .get(&[(cell[0] + x).wrapping_sub(1), (cell[1] + y).wrapping_sub(1)])
                .copied()
        });
        move |place: Point| {
            let spokes = arms.map(|arm| window.flux(origin + place, arm));
            let of_quad = |i: usize| {
                let Integral { sum, area } =
                    spokes[i] + rims[i][0] + rims[i][1] - spokes[(i + 1) % 4];
                let mean = || (sum * (1.0 / area.max(SMALLEST_AREA))).clamped();
                // The integral of |colour - reference|², without that of |reference|².
                let colour = pinned[i].unwrap_or_else(mean);
                colour.dot(colour * area - sum * 2.0)
            };
            (0..4).map(of_quad).sum::<f32>() + CENTRE_PULL * (place - CENTRE).length() as f32
        }
    }
}
