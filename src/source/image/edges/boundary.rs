//! An edge as curves, and as the points along them that solvers move.

use rustc_hash::FxHashMap;

use super::schneider::is_turn;
use crate::Rgba;
use crate::geometry::{Curve, Point, point};

/// Curves end to end.
pub(crate) type Chain = Vec<Curve>;

/// Points along an edge. A closed one repeats its first point last.
pub(super) type Polyline = Vec<Point>;

/// Colours are read this many pixels to either side of a curve: inside even a thin line.
pub(super) const INSIDE: f64 = 0.1;

/// An edge between two colours, from junction to junction.
pub(super) struct Boundary {
    pub points: Polyline,
    /// For each segment, the colour on its left less the colour on its right.
    pub jumps: Vec<Rgba>,
}

impl Boundary {
    /// Points about a pixel apart, with one on each corner. The chain must not be empty.
    pub fn along(chain: &[Curve], colour: impl Fn(Point) -> Rgba) -> Self {
        let mut points = vec![chain[0].start()];
        runs(chain).for_each(|run| points.extend(&spaced(run)[1..]));
        let mut boundary = Self { points, jumps: Vec::new() };
        boundary.jumps =
            boundary.sides(INSIDE).map(|[left, right]| colour(left) - colour(right)).collect();
        boundary
    }

    /// For each segment, the points this many pixels to the left and the right of its middle.
    pub fn sides(&self, aside: f64) -> impl Iterator<Item = [Point; 2]> {
        self.points.windows(2).map(move |ends| {
            let (middle, way) = (ends[0].lerp(ends[1], 0.5), ends[1] - ends[0]);
            let leftward = point(way.y, -way.x).unit() * aside;
            [middle + leftward, middle - leftward]
        })
    }

    pub fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.jumps.len()]]
    }
}

/// Edges that meet share their end exactly, so its bits name the junction.
pub(super) fn junction(at: Point) -> [u64; 2] {
    [at.x, at.y].map(f64::to_bits)
}

/// For each edge, by its ends: whether it is a loop that no other meets.
pub(super) fn lone_loops(ends: impl Iterator<Item = [Point; 2]> + Clone) -> Vec<bool> {
    let mut arms: FxHashMap<[u64; 2], u32> = FxHashMap::default();
    ends.clone().flatten().for_each(|end| *arms.entry(junction(end)).or_default() += 1);
    ends.map(|[start, end]| start == end && arms[&junction(start)] == 2).collect()
}

/// The smooth runs of a chain, from corner to corner.
pub(super) fn runs(chain: &[Curve]) -> impl Iterator<Item = &[Curve]> {
    chain.chunk_by(|a, b| !is_turn(a.end() - a.points()[a.degree() - 1], b.points()[1] - b.start()))
}

/// Points about a pixel apart, from one end of a run to the other. It must not be empty.
pub(super) fn spaced(run: &[Curve]) -> Polyline {
    /// In pixels, for measuring a curve.
    const FINE: f64 = 0.25;
    let mut fine = vec![run[0].start()];
    fine.extend(run.iter().flat_map(|curve| curve.points_along(FINE).skip(1)));
    fine.pop();
    fine.push(run[run.len() - 1].end());
    evenly_spaced(&fine, 1.0)
}

/// Points about `spacing` apart along a line of at least two, with the same ends.
pub(super) fn evenly_spaced(line: &[Point], spacing: f64) -> Polyline {
    let (start, end) = (line[0], line[line.len() - 1]);
    let mut lengths = vec![0.0];
    for ends in line.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + (ends[1] - ends[0]).length());
    }
    let length = lengths[line.len() - 1];
    // A loop of fewer than four segments would lose most of its area.
    let count = (length / spacing).round().max(if end == start { 4.0 } else { 1.0 });
    let between = (1..count as u32).map(|i| {
        let along = f64::from(i) * length / count;
        let next = lengths.partition_point(|&so_far| so_far < along).clamp(1, line.len() - 1);
        let (from, to) = (lengths[next - 1], lengths[next]);
        line[next - 1].lerp(line[next], (along - from) / (to - from).max(f64::EPSILON))
    });
    [start].into_iter().chain(between).chain([end]).collect()
}
