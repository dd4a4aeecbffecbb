//! An edge as curves, and as the points along them that solvers move.

use rustc_hash::FxHashMap;

use super::schneider::is_turn;
use crate::Rgba;
use crate::geometry::extent::{Extent, SignedPosition};
use crate::geometry::{Curve, Point, point};

/// Curves end to end.
pub(crate) type Chain = Vec<Curve>;

/// Points along an edge. A closed one repeats its first point last.
pub(super) type Polyline = Vec<Point>;

/// Colours are read this many pixels to either side of a curve: inside even a thin line.
const INSIDE: f64 = 0.1;

/// An edge between two colours, from junction to junction.
pub(in crate::source::image) struct Boundary {
    pub points: Polyline,
    /// For each segment, the colour on its left less the colour on its right.
    pub jumps: Vec<Rgba>,
}

impl Boundary {
    /// Points about a pixel apart, with one on each corner. None for an empty chain.
    pub fn along(chain: &[Curve], colour: impl Fn(Point) -> Rgba) -> Option<Self> {
        let mut points = vec![chain.first()?.start()];
        runs(chain).for_each(|run| points.extend(&spaced(run)[1..]));
        let mut boundary = Self { points, jumps: Vec::new() };
        boundary.jumps =
            boundary.sides(INSIDE).map(|[left, right]| colour(left) - colour(right)).collect();
        Some(boundary)
    }

    /// For each segment, the points this many pixels to the left and the right of its middle.
    pub fn sides(&self, aside: f64) -> impl Iterator<Item = [Point; 2]> {
        self.points.windows(2).map(move |ends| {
            let (middle, way) = (ends[0].lerp(ends[1], 0.5), ends[1] - ends[0]);
            let leftward = point(way.y, -way.x).unit() * aside;
            [middle + leftward, middle - leftward]
        })
    }

    /// Of each segment.
    pub fn lengths(&self) -> impl Iterator<Item = f32> {
        self.points.windows(2).map(|ends| (ends[1] - ends[0]).length() as f32)
    }

    /// The sum of the angles between its segments.
    pub fn turning(&self) -> f32 {
        let turn = |three: &[Point]| (three[1] - three[0]).angle_to(three[2] - three[1]).abs();
        self.points.windows(3).map(turn).sum::<f64>() as f32
    }

    pub fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.jumps.len()]]
    }

    pub(super) fn reverse(&mut self) {
        self.points.reverse();
        self.jumps.reverse();
        self.jumps.iter_mut().for_each(|jump| *jump = *jump * -1.0);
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

/// The pixels whose centres are within one pixel of some curves. Some come more than once.
pub(in crate::source::image) fn pixels_beside(
    curves: &[Curve],
) -> impl Iterator<Item = SignedPosition> {
    curves.chunks(1).flat_map(spaced).flat_map(|p| {
        let corner = [p.x, p.y].map(|v| (v + 0.5) as i32);
        Extent::square(2)
            .positions()
            .map(move |[x, y]| [corner[0] - x as i32, corner[1] - y as i32])
    })
}

/// The smooth runs of a chain, from corner to corner.
pub(super) fn runs(chain: &[Curve]) -> impl Iterator<Item = &[Curve]> {
    chain.chunk_by(|a, b| !is_turn(a.end() - a.points()[a.degree() - 1], b.points()[1] - b.start()))
}

/// Points about a pixel apart, from one end of a run to the other. It must not be empty.
pub(super) fn spaced(run: &[Curve]) -> Polyline {
    /// Steps to a pixel, in measuring a curve.
    const FINE: f64 = 4.0;
    let (start, end) = (run[0].start(), run[run.len() - 1].end());
    // Each fine step's end, with the length so far.
    let mut fine = vec![(start, 0.0)];
    for curve in run {
        let reach: f64 = curve.points().windows(2).map(|ends| (ends[1] - ends[0]).length()).sum();
        let (piece, steps) = (curve.piece(), (FINE * reach).ceil().max(1.0));
        for at in (1..=steps as u32).map(|i| piece.at(f64::from(i) / steps)) {
            let (last, length) = fine[fine.len() - 1];
            fine.push((at, length + (at - last).length()));
        }
    }
    let length = fine[fine.len() - 1].1;
    // A loop of fewer than four segments would lose most of its area.
    let count = length.round().max(if end == start { 4.0 } else { 1.0 });
    let between = (1..count as u32).map(|i| {
        let along = f64::from(i) * length / count;
        let next = fine.partition_point(|step| step.1 < along).clamp(1, fine.len() - 1);
        let ((a, from), (b, to)) = (fine[next - 1], fine[next]);
        a.lerp(b, (along - from) / (to - from).max(f64::EPSILON))
    });
    [start].into_iter().chain(between).chain([end]).collect()
}
