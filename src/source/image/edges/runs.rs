//! The smooth runs of a chain, from corner to corner, and points along them.

use super::Polyline;
use super::schneider::is_turn;
use crate::geometry::{Curve, Point};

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

/// The sum of the angles between a path's segments.
pub(super) fn turning(points: &[Point]) -> f64 {
    let turn = |three: &[Point]| (three[1] - three[0]).angle_to(three[2] - three[1]).abs();
    points.windows(3).map(turn).sum()
}
