//! Places each cell's point: on corners and junctions first, then wherever leaves least error.
//!
//! The points of four cells bound the *deformed cell* around their common corner, which shows one
//! colour. Moving one point changes the four deformed cells that meet at it and no others, so
//! points are moved one at a time, in passes, each to where those four best match the reference.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::reference::{BEFORE_CORNER, Reference, cells_at};
use super::window::{Integral, SMALLEST_AREA};
use crate::Rgba;
use crate::geometry::extent::{Extent, Position, SignedPosition};
use crate::geometry::{Point, point};
use crate::picture::bitmap::{Bitmap, neighbourhood};

/// Passes in which each deformed cell must match the colour at its corner. They settle which
/// corner belongs to which side, as moving one point at a time could not.
const PINNED_PASSES: usize = 2;
/// Passes in which each takes its best colour. They catch what lies between corners, such as a
/// thin line, which then keeps its weight of ink.
const FREE_PASSES: usize = 3;
/// Of two equal places, the one nearer the cell's centre wins. In area times the squared
/// contrast of the cell's edge, so that a faint edge is met as well as a strong one.
const CENTRE_PULL: f32 = 5e-5;
const CENTRE: Point = point(0.5, 0.5);
/// Cells of one parity share no deformed cell, so their order cannot matter.
const PARITIES: [Position; 4] = [[0, 0], [1, 1], [1, 0], [0, 1]];
/// Only points this coarse are annealed, and only in this many visits to cells, which is about a second.
pub(super) const COARSE_STEPS: i32 = 8;
const ANNEALING_WORK: usize = 40_000;
const ANNEALING_PASSES: std::ops::RangeInclusive<usize> = 3..=12;
/// About the error of a point that is an eighth off, over the squared contrast.
const FIRST_WARMTH: f32 = 0.01;

/// Gumbel noise that depends only on `key`. The least of errors less such noise is a Gibbs sample.
fn lot(key: [u32; 5]) -> f32 {
    let mix = |hash: u32, part: u32| {
        (hash ^ part).wrapping_mul(0x9e37_79b1).rotate_left(15).wrapping_mul(0x85eb_ca6b)
    };
    // The hash's top 23 bits, as a share that is never 0 or 1 in an `f32`.
    let share = ((key.into_iter().fold(1, mix) >> 9) as f32 + 0.5) / (1 << 23) as f32;
    -libm::logf(-libm::logf(share))
}

/// Corners whose deformed cells must carry a thin line on, and the colour that they aim for.
type Bridges = BTreeMap<Position, Rgba>;

/// How the steps of thin lines are to be mended.
#[derive(Default)]
pub(super) struct Repairs {
    /// Around a long line that is alone, cells give up their boundaries and show it as a bitmap would.
    pub soft_cells: Vec<Position>,
    /// Elsewhere edges must stay sharp, and a third corner carries the line.
    pub bridges: Bridges,
}

pub(super) struct Placer {
    /// Positions along a cell's side.
    steps: i32,
    /// Each measured from its own cell's corner.
    pub points: Bitmap<Point>,
    /// The x and the y that a point keeps to, on a level or upright edge.
    lines: Bitmap<[Option<f64>; 2]>,
    pub bridges: Bridges,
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
            lines: Bitmap::filled(points.size, [None; 2]),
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

    /// Moving one point at a time leaves a wobble that only several together could mend. So each
    /// point is drawn by lot among its good places, with ever less left to chance.
    pub fn anneal(&mut self, reference: &Reference) {
        let passes = (ANNEALING_WORK / reference.edge_cells().max(1)).min(*ANNEALING_PASSES.end());
        if self.steps != COARSE_STEPS || !ANNEALING_PASSES.contains(&passes) {
            return;
        }
        let cells: Vec<Position> =
            self.points.size.positions().filter(|&cell| reference.has_edge(cell)).collect();
        // The warmth falls evenly, and the last two passes leave nothing to chance.
        let warm_passes = passes - 2;
        for pass in 0..passes {
            let warmth =
                FIRST_WARMTH * warm_passes.saturating_sub(pass) as f32 / warm_passes as f32;
            for parity in PARITIES {
                let due = cells.par_iter().filter(|&&cell| cell.map(|v| v % 2) == parity);
                let moves: Vec<_> =
                    due.map(|&cell| (cell, self.drawn(reference, cell, pass, warmth))).collect();
                moves.into_iter().for_each(|(cell, place)| self.points[cell] = place);
            }
            self.join_ring(reference);
        }
    }

    /// A place for a cell's point, drawn by lot. The less its error, the likelier it is.
    fn drawn(&self, reference: &Reference, cell: Position, pass: usize, warmth: f32) -> Point {
        let error = self.error_of(reference, cell, PINNED_PASSES);
        let temperature = warmth * reference.contrast(cell).powi(2);
        let scored = |[x, y]: Position| {
            let place = point(x.into(), y.into()) * (1.0 / f64::from(COARSE_STEPS));
            let score = || error(place) - temperature * lot([cell[0], cell[1], pass as u32, x, y]);
            (self.held(cell, place) == place).then(|| (score(), place))
        };
        let places = Extent::square(COARSE_STEPS as u32).positions().filter_map(scored);
        places.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(CENTRE, |(_, place)| place)
    }

    /// From now on, a cell's point keeps this coordinate along an axis.
    pub fn keep_to(&mut self, cell: Position, axis: usize, to: f64) {
        self.lines[cell][axis] = Some(to);
        self.points[cell] = self.held(cell, self.points[cell]);
    }

    /// The error around a cell's point, less a part that does not depend on that point's place.
    pub fn error(&self, reference: &Reference, cell: Position) -> f32 {
        self.error_of(reference, cell, PINNED_PASSES)(self.points[cell])
    }

    /// A place for a cell's point, moved onto the lines that it keeps to.
    fn held(&self, cell: Position, place: Point) -> Point {
        let [x, y] = self.lines[cell];
        point(x.unwrap_or(place.x), y.unwrap_or(place.y))
    }

    /// Centres the points of softened cells, and moves those around each bridge to follow its line.
    pub fn mend_lines(&mut self, reference: &Reference, Repairs { soft_cells, bridges }: Repairs) {
        for cell in soft_cells {
            self.points[cell] = CENTRE;
            self.lines[cell] = [None; 2];
            self.is_mended[cell] = true;
        }
        for cell in bridges.keys().flat_map(|&corner| cells_at(corner)) {
            self.lines[cell] = [None; 2];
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
            for parity in PARITIES {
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
    pub fn join_ring(&mut self, reference: &Reference) {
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
        let p = self.points.clamped(cell) + point(cell[0].into(), cell[1].into());
        let Extent([width, height]) = self.points.size;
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
                let is_inside = step.iter().all(|v| (0..self.steps).contains(v))
                    && self.held(cell, position(step)) == position(step);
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
        // The colour that each must show, if it is not free to take its mean.
        let pinned = [[1, 0], [1, 1], [0, 1], [0, 0]].map(|[x, y]| {
            if pass < PINNED_PASSES {
                let corner = point(x.into(), y.into()) - BEFORE_CORNER;
                return Some(reference.sample(origin + corner));
            }
            self.bridges
                .get(&[(cell[0] + x).wrapping_sub(1), (cell[1] + y).wrapping_sub(1)])
                .copied()
        });
        let pull = CENTRE_PULL * reference.contrast(cell).powi(2);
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
            (0..4).map(of_quad).sum::<f32>() + pull * (place - CENTRE).length() as f32
        }
    }
}
