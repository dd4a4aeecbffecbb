//! From points along an edge to smooth curves, with its corners kept sharp.

use super::boundary::{Chain, Polyline, evenly_spaced};
use super::schneider::{fit_loop, fit_run};
use crate::geometry::Point;

/// The network rounds a corner over about this many points to either side.
const ROUNDING: usize = 2;
/// In radians: a corner turns at least this much there.
const LEAST_TURN: f64 = 0.6;
/// Seen from three times as far, a corner turns as much and an arc three times as much. This is
/// the most that a corner may.
const MOST_WIDER_TURN: f64 = 1.7;
/// Rounds of smoothing. Together they blur over about one and a half points.
const SMOOTHING: usize = 5;

/// In pixels.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// Between the points that are worked on. Corners and smoothing scale with it.
    pub spacing: f64,
    /// Of the curves through them.
    pub tolerance: f64,
}

/// With `is_alone`, the points are a loop that no other path meets.
pub(super) fn curves(points: &[Point], is_alone: bool, precision: Precision) -> Chain {
    let Precision { spacing, tolerance } = precision;
    let mut line = Line { points: evenly_spaced(points, spacing), is_ring: is_alone };
    if is_alone {
        line.points.pop();
    }
    let mut corners = line.corners();
    let tips: Vec<Point> = corners.iter().map(|&i| line.tip(i, spacing)).collect();
    corners.iter().zip(tips).for_each(|(&i, tip)| line.points[i] = tip);
    if is_alone {
        // A loop starts at a corner if it has one, and else is smooth across its seam.
        let Some(&first) = corners.first() else { return fit_loop(&line.smoothed(), tolerance) };
        line.points.rotate_left(first);
        line.points.push(line.points[0]);
        corners = corners[1..].iter().map(|corner| corner - first).collect();
    }
    let last = line.points.len() - 1;
    let mut chain = Chain::new();
    let mut start = 0;
    for end in corners.into_iter().chain([last]) {
        let mut points = line.points[start..=end].to_vec();
        // Beside a corner the rounded points give way to a straight run to its tip.
        if points.len() > 2 * ROUNDING {
            let count = points.len();
            for (tip, inner, is_corner) in [
                (0, ROUNDING, start > 0 || is_alone),
                (count - 1, count - 1 - ROUNDING, end < last || is_alone),
            ] {
                if is_corner {
                    points[(tip + inner) / 2] = points[tip].lerp(points[inner], 0.5);
                }
            }
        }
        chain.extend(fit_run(&Line { points, is_ring: false }.smoothed(), tolerance));
        start = end;
    }
    chain
}

struct Line {
    points: Polyline,
    /// Whether the first point follows the last.
    is_ring: bool,
}

impl Line {
    /// The point some steps from the `i`th. Beyond an end, that end.
    fn at(&self, i: usize, steps: isize) -> Point {
        let (at, count) = (i as isize + steps, self.points.len() as isize);
        self.points
            [if self.is_ring { at.rem_euclid(count) } else { at.clamp(0, count - 1) } as usize]
    }

    /// The angle between the chords that reach some steps to either side of a point.
    fn turn(&self, i: usize, steps: usize) -> f64 {
        let steps = steps as isize;
        (self.points[i] - self.at(i, -steps)).angle_to(self.at(i, steps) - self.points[i]).abs()
    }

    fn corners(&self) -> Vec<usize> {
        let count = self.points.len();
        // A smaller loop is all rounding.
        if self.is_ring && count < 8 * ROUNDING {
            return Vec::new();
        }
        let turns: Vec<f64> = (0..count).map(|i| self.turn(i, ROUNDING)).collect();
        let is_corner = |&i: &usize| {
            let is_sharpest = (1..=ROUNDING).all(|steps| {
                turns[i] > turns[(i + count - steps) % count]
                    && turns[i] >= turns[(i + steps) % count]
            });
            turns[i] >= LEAST_TURN
                && is_sharpest
                && self.turn(i, 3 * ROUNDING) <= MOST_WIDER_TURN * turns[i]
        };
        let margin = if self.is_ring { 0 } else { ROUNDING };
        (margin..count.saturating_sub(margin)).filter(is_corner).collect()
    }

    /// Where the two sides of a corner would meet, if that is near.
    fn tip(&self, i: usize, spacing: f64) -> Point {
        let steps = ROUNDING as isize;
        let (before, after) = (self.at(i, -steps), self.at(i, steps));
        let arriving = before - self.at(i, -2 * steps);
        let leaving = self.at(i, 2 * steps) - after;
        let tip = before + arriving * ((after - before).cross(leaving) / arriving.cross(leaving));
        if (tip - self.points[i]).length() <= spacing * ROUNDING as f64 {
            tip
        } else {
            self.points[i]
        }
    }

    /// A blur would shrink every arc, so what it takes away is blurred too and put back.
    fn smoothed(self) -> Polyline {
        let blurred = self.blurred();
        let taken = self.points.iter().zip(&blurred).map(|(&point, &blurred)| point - blurred);
        let taken = Self { points: taken.collect(), ..self }.blurred();
        blurred.into_iter().zip(taken).map(|(point, taken)| point + taken).collect()
    }

    /// The ends stay.
    fn blurred(&self) -> Polyline {
        let mut line = Self { points: self.points.clone(), ..*self };
        let margin = usize::from(!self.is_ring);
        for _ in 0..SMOOTHING {
            let mut next = line.points.clone();
            for i in margin..next.len() - margin {
                next[i] = line.points[i].lerp(line.at(i, -1).lerp(line.at(i, 1), 0.5), 0.5);
            }
            line.points = next;
        }
        line.points
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::geometry::{Curve, point};

    const FINE: Precision = Precision { spacing: 0.25, tolerance: 0.025 };

    #[test]
    fn a_pupil_stays_round_and_keeps_its_size() {
        let points: Vec<Point> =
            (0..=30).map(|i| Point::polar(TAU * f64::from(i % 30) / 30.0) * 1.1).collect();
        for curve in curves(&points, true, FINE) {
            for t in [0.0, 0.25, 0.5] {
                assert!((curve.split(t).1.start().length() - 1.1).abs() < 0.05);
            }
        }
    }

    #[test]
    fn a_square_gets_back_the_corners_that_were_cut() {
        let cut = [
            [2.0, 0.0],
            [3.8, 0.0],
            [4.0, 0.2],
            [4.0, 3.8],
            [3.8, 4.0],
            [0.2, 4.0],
            [0.0, 3.8],
            [0.0, 0.2],
            [0.2, 0.0],
            [2.0, 0.0],
        ];
        let chain = curves(&cut.map(|[x, y]| point(x, y)), true, FINE);
        assert_eq!(chain.iter().map(Curve::degree).collect::<Vec<_>>(), [1; 4]);
        for start in chain.iter().map(Curve::start) {
            assert!([start.x, start.y].iter().all(|v| ((v - 2.0).abs() - 2.0).abs() < 1e-6));
        }
    }
}
