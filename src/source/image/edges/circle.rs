//! Finds the circle that an edge was drawn as.
//!
//! Renderers draw a circle as a polygon, and a faithful tracing keeps its facets. An edge that is
//! lumpy by about as much as it departs from a circle is taken for one. A smooth oval is left alone.

use std::f64::consts::FRAC_PI_4;

use rayon::prelude::*;

use super::boundary::{Chain, lone_loops, runs, spaced};
use crate::geometry::{Curve, Point, point};
use crate::source::image::maths::median;

/// Renderers flatten curves to within this many pixels.
const FLATTENING: f64 = 0.25;
/// Lumps are what is left of the error after its mean over this many pixels. Smaller ones than
/// this, typically and in pixels, do not show.
const LUMP_LENGTH: usize = 9;
const LEAST_LUMPS: f64 = 0.012;
/// The whole error may be this many times the lumps.
const MOST_OVER_LUMPS: f64 = 3.0;
/// A polygon's corners lie this many deviations of its error beyond its mean radius, as its sides
/// are parabolas against the circle.
const CORNERS_OVER_DEVIATION: f64 = 2.236;
/// That error has a skewness of 0.64, since corners stand out further than sides sink. Chance has none.
const LEAST_SKEWNESS: f64 = 0.32;
/// A shorter arc, in radians or in pixels, could be part of any curve. One with ends needs twice the length.
const LEAST_ANGLE: f64 = 1.3;
const LEAST_LENGTH: usize = 24;
/// A cubic over this angle is off by four millionths of the radius.
const CUBIC_ANGLE: f64 = FRAC_PI_4;

/// Makes lumpy circles round, and returns their new curves. Lumps `may_be_facets` unless noise or a
/// resize has left them. A circle goes through the corners of its facets.
pub(in crate::source::image) fn round(chains: &mut Vec<Chain>, may_be_facets: bool) -> Vec<Curve> {
    chains.retain(|chain| !chain.is_empty());
    let are_alone =
        lone_loops(chains.iter().map(|chain| [chain[0].start(), chain[chain.len() - 1].end()]));
    let chains = chains.par_iter_mut().zip(are_alone);
    chains.flat_map_iter(|(chain, is_alone)| round_runs(chain, is_alone, may_be_facets)).collect()
}

fn round_runs(chain: &mut Chain, is_alone: bool, may_be_facets: bool) -> Vec<Curve> {
    let (mut all, mut arcs) = (Chain::new(), Vec::new());
    for run in runs(chain) {
        let arc = arc(&spaced(run), is_alone && run.len() == chain.len(), may_be_facets);
        all.extend(arc.as_deref().unwrap_or(run));
        arcs.extend(arc.into_iter().flatten());
    }
    *chain = all;
    arcs
}

/// How far a polygon's corners lie beyond its mean radius. Zero if the errors are not a polygon's.
fn to_corners(errors: &[f64]) -> f64 {
    let mean = |of: fn(&f64) -> f64| errors.iter().map(of).sum::<f64>() / errors.len() as f64;
    let variance = mean(|error| error * error);
    let deviation = variance.sqrt();
    let is_skewed = mean(|error| error * error * error) > LEAST_SKEWNESS * variance * deviation;
    if is_skewed { CORNERS_OVER_DEVIATION * deviation } else { 0.0 }
}

/// From the first point to the last. A loop that `is_free` need not pass through them.
fn arc(points: &[Point], is_free: bool, may_be_facets: bool) -> Option<Chain> {
    if points.len() < if is_free { LEAST_LENGTH } else { 2 * LEAST_LENGTH } {
        return None;
    }
    let (centre, radius) = nearest_circle(&points[1..points.len() - 1])?;
    let turn = |ends: &[Point]| (ends[0] - centre).angle_to(ends[1] - centre);
    let angle: f64 = points.windows(2).map(turn).sum();
    let errors: Vec<f64> = points.iter().map(|&p| (p - centre).length() - radius).collect();
    let lump = |near: &[f64]| near[LUMP_LENGTH / 2] - near.iter().sum::<f64>() / LUMP_LENGTH as f64;
    // By the median, so that a blunt corner at either end does not pass for lumps.
    let typical = |values: Vec<f64>| {
        median(values.iter().map(|value| value.abs() as f32)).map_or(0.0, f64::from)
    };
    let lumps = typical(errors.windows(LUMP_LENGTH).map(lump).collect());
    // An arc with ends gains nothing unless its lumps show.
    let least_lumps = if is_free { 0.0 } else { LEAST_LUMPS };
    let is_circle = angle.abs() >= LEAST_ANGLE
        && errors.iter().all(|error| error.abs() <= FLATTENING)
        && lumps >= least_lumps.max(typical(errors.clone()) / MOST_OVER_LUMPS);
    if !is_circle {
        return None;
    }

    let radius = radius + if may_be_facets && is_free { to_corners(&errors) } else { 0.0 };

    let count = (angle.abs() / CUBIC_ANGLE).ceil();
    let (first, step) = (points[0] - centre, angle / count);
    let start = libm::atan2(first.y, first.x);
    let spoke = |i: u32| Point::polar(start + step * f64::from(i)) * radius;
    let handle = |i: u32| point(-spoke(i).y, spoke(i).x) * (4.0 / 3.0 * libm::tan(0.25 * step));
    let joint = |i: u32| match (i == 0, i == count as u32) {
        (true, _) | (_, true) if is_free => centre + spoke(0),
        (true, _) => points[0],
        (_, true) => points[points.len() - 1],
        _ => centre + spoke(i),
    };
    let cubic = |i: u32| {
        let controls = [centre + spoke(i) + handle(i), centre + spoke(i + 1) - handle(i + 1)];
        Curve::new(&[joint(i), controls[0], controls[1], joint(i + 1)])
    };
    Some((0..count as u32).map(cubic).collect())
}

/// Kåsa's fit, which is linear: the centre and the radius. None for points in a line.
fn nearest_circle(points: &[Point]) -> Option<(Point, f64)> {
    let count = points.len() as f64;
    let mean = points.iter().fold(Point::default(), |sum, &p| sum + p) * (1.0 / count);
    let (mut across, mut down, mut pull) = <(Point, Point, Point)>::default();
    for p in points.iter().map(|&p| p - mean) {
        (across, down, pull) = (across + p * p.x, down + p * p.y, pull + p * (0.5 * p.dot(p)));
    }
    let centre = mean + point(pull.cross(down), across.cross(pull)) * (1.0 / across.cross(down));
    let radius = points.iter().map(|&p| (p - centre).length()).sum::<f64>() / count;
    radius.is_finite().then_some((centre, radius))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_polygon_of_many_sides_is_a_circle_and_an_oval_is_not() {
        let corner = |i: u32| Point::polar(TAU * f64::from(i % 24) / 24.0) * 20.0;
        let polygon: Chain = (0..24).map(|i| Curve::line(corner(i), corner(i + 1))).collect();
        // Its mean radius lies two thirds of the way from its corners to the middles of its sides.
        let mean = 20.0 * (1.0 - 2.0 / 3.0 * (1.0 - (TAU / 48.0).cos()));
        for (may_be_facets, radius) in [(true, 20.0), (false, mean)] {
            let mut round = polygon.clone();
            assert_eq!(round_runs(&mut round, true, may_be_facets).len(), round.len());
            assert!(
                round.iter().all(|curve| (curve.piece().at(0.4).length() - radius).abs() < 0.01)
            );
        }
        let mut polygon = polygon;
        round_runs(&mut polygon, true, true);

        let stretched = |curve: &Curve| curve.map(|p| point(1.008 * p.x, p.y));
        assert!(round_runs(&mut polygon.iter().map(stretched).collect(), true, true).is_empty());
    }
}
