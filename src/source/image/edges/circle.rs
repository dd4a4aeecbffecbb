//! Finds the circle that an edge was drawn as.
//!
//! Renderers draw a circle as a polygon, and a faithful tracing keeps its facets. An edge that is
//! lumpy by about as much as it departs from a circle is taken for one. A smooth oval is left alone.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use rayon::prelude::*;

use super::boundary::{Chain, lone_loops, runs, spaced};
use crate::Rgba;
use crate::geometry::area::area_right_of_line;
use crate::geometry::extent::SignedPosition;
use crate::geometry::{Curve, Point, Rect, edges, point};
use crate::picture::bitmap::Bitmap;

/// Renderers flatten curves to within this many pixels.
const FLATTENING: f64 = 0.25;
/// Lumps are what is left of the error after its mean over this many pixels. Smaller ones than
/// this, typically and in pixels, do not show.
const LUMP_LENGTH: usize = 9;
const LEAST_LUMPS: f64 = 0.012;
/// The whole error may be this many times the lumps.
const MOST_OVER_LUMPS: f64 = 3.0;
/// In pixels: sides that sink less than this from their circle are not worth looking for.
const FINEST_FACET: f64 = 0.03;
/// A polygon's radius ripples once for each side, by 4/π² of the depth to which they sink. Pixels
/// keep at least this share of that.
const LEAST_RIPPLE: f64 = 0.4;
/// A shorter arc, in radians or in pixels, could be part of any curve. One with ends needs twice the length.
const LEAST_ANGLE: f64 = 1.3;
const LEAST_LENGTH: usize = 24;
/// A cubic over this angle is off by four millionths of the radius.
const CUBIC_ANGLE: f64 = FRAC_PI_4;

/// Makes lumpy circles round, and returns their new curves. Where the image's pixels are `boxes`,
/// they may show a circle's facets, and it then goes through their corners.
pub(in crate::source::image) fn round(
    chains: &mut Vec<Chain>,
    boxes: Option<&Bitmap>,
) -> Vec<Curve> {
    chains.retain(|chain| !chain.is_empty());
    let are_alone =
        lone_loops(chains.iter().map(|chain| [chain[0].start(), chain[chain.len() - 1].end()]));
    let chains = chains.par_iter_mut().zip(are_alone);
    chains.flat_map_iter(|(chain, is_alone)| round_runs(chain, is_alone, boxes)).collect()
}

fn round_runs(chain: &mut Chain, is_alone: bool, boxes: Option<&Bitmap>) -> Vec<Curve> {
    let (mut all, mut arcs) = (Chain::new(), Vec::new());
    for run in runs(chain) {
        let arc = arc(&spaced(run), is_alone && run.len() == chain.len(), boxes);
        all.extend(arc.as_deref().unwrap_or(run));
        arcs.extend(arc.into_iter().flatten());
    }
    *chain = all;
    arcs
}

/// The median size of at least one value.
fn typical(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    values.select_nth_unstable_by(middle, |a, b| a.abs().total_cmp(&b.abs())).1.abs()
}

/// The pixels on a circle: the way to each from the centre, and how far outside the circle the edge
/// is there. Curves are too smooth to show that.
fn radial_errors(boxes: &Bitmap, centre: Point, radius: f64) -> Vec<(Point, f64)> {
    /// In pixels: the two colours are read this far to either side.
    const ASIDE: f64 = 1.5;
    let pixel_at = |p: Point| [p.x.floor() as i32, p.y.floor() as i32];
    let count = (2.0 * TAU * radius) as u32;
    let around =
        (0..count).map(|i| centre + Point::polar(TAU * f64::from(i) / f64::from(count)) * radius);
    let mut pixels: Vec<SignedPosition> = around.map(pixel_at).collect();
    pixels.dedup();
    let error = |[x, y]: SignedPosition| {
        let square = Rect::UNIT.shift(point(x.into(), y.into()));
        let spoke = (square.centre() - centre).unit();
        let colour = |reach: f64| Rgba::from(boxes.clamped(pixel_at(centre + spoke * reach)));
        let share = Rgba::from(boxes.clamped([x, y]))
            .share_between(colour(radius + ASIDE), colour(radius - ASIDE));
        // Within one pixel, the inside of the circle is all but a half-plane.
        let (touch, along) = (centre + spoke * radius, point(-spoke.y, spoke.x) * 2.0);
        let inside = [touch - along, touch + along, touch - spoke * 4.0];
        let covered: f64 = edges(&inside).map(|(a, b)| area_right_of_line(a, b, square)).sum();
        (spoke, (f64::from(share) - covered.abs()).clamp(-FLATTENING, FLATTENING))
    };
    pixels.into_iter().map(error).collect()
}

/// How far a polygon's corners lie beyond its mean radius. Zero if the errors are no polygon's.
fn to_corners(errors: &[(Point, f64)], radius: f64) -> f64 {
    let depth = |sides: u32| radius * (1.0 - libm::cos(PI / f64::from(sides)));
    // Each error is turned by its own angle once more for each side, so their sum is a harmonic.
    let mut terms: Vec<Point> = errors.iter().map(|&(_, error)| point(error, 0.0)).collect();
    let mut best = (0.0, 0.0);
    for sides in (1..).take_while(|&sides| depth(sides) >= FINEST_FACET) {
        for (term, (spoke, _)) in terms.iter_mut().zip(errors) {
            *term = *spoke * term.x + point(-spoke.y, spoke.x) * term.y;
        }
        let sum = terms.iter().fold(Point::default(), |sum, &term| sum + term);
        let ripple = 2.0 * sum.length() / terms.len() as f64;
        if ripple > best.0 && ripple >= LEAST_RIPPLE * 4.0 / (PI * PI) * depth(sides) {
            best = (ripple, depth(sides));
        }
    }
    // Against the circle each side is a parabola, whose mean depth is two thirds of its greatest.
    2.0 / 3.0 * best.1
}

/// From the first point to the last. A loop that `is_free` need not pass through them.
fn arc(points: &[Point], is_free: bool, boxes: Option<&Bitmap>) -> Option<Chain> {
    if points.len() < if is_free { LEAST_LENGTH } else { 2 * LEAST_LENGTH } {
        return None;
    }
    // The ends may be pulled aside by a corner, so they are left out of the fit.
    let (centre, radius) = nearest_circle(&points[1..points.len() - 1])?;
    let turn = |ends: &[Point]| (ends[0] - centre).angle_to(ends[1] - centre);
    let angle: f64 = points.windows(2).map(turn).sum();
    let errors: Vec<f64> = points.iter().map(|&p| (p - centre).length() - radius).collect();
    let lump = |near: &[f64]| near[LUMP_LENGTH / 2] - near.iter().sum::<f64>() / LUMP_LENGTH as f64;
    // By the median, so that a blunt corner at either end does not pass for lumps.
    let lumps = typical(errors.windows(LUMP_LENGTH).map(lump).collect());
    // An arc with ends gains nothing unless its lumps show.
    let least_lumps = if is_free { 0.0 } else { LEAST_LUMPS };
    let is_circle = angle.abs() >= LEAST_ANGLE
        && errors.iter().all(|error| error.abs() <= FLATTENING)
        && lumps >= least_lumps.max(typical(errors.clone()) / MOST_OVER_LUMPS);
    if !is_circle {
        return None;
    }

    // The fit runs through the middle of the facets, and the circle that was meant through their corners.
    let errors = boxes.filter(|_| is_free).map(|boxes| radial_errors(boxes, centre, radius));
    let radius = radius + errors.map_or(0.0, |errors| to_corners(&errors, radius));

    // Equal cubics along the circle. The outer joints stay where neighbouring curves meet them.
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
    use super::*;
    use crate::geometry::extent::Extent;

    #[test]
    fn a_polygon_of_many_sides_is_a_circle_and_an_oval_is_not() {
        let centre = point(24.3, 23.8);
        let corner = |i: u32| centre + Point::polar(TAU * f64::from(i % 24) / 24.0) * 20.0;
        let polygon: Chain = (0..24).map(|i| Curve::line(corner(i), corner(i + 1))).collect();
        let boxes = Bitmap::from_fn(Extent::square(48), |[x, y]| {
            let square = Rect::UNIT.shift(point(x.into(), y.into()));
            let areas =
                polygon.iter().map(|side| area_right_of_line(side.start(), side.end(), square));
            (Rgba::WHITE * areas.sum::<f64>().abs() as f32).into()
        });
        // Its mean radius lies two thirds of the way from its corners to the middles of its sides.
        let mean = 20.0 * (1.0 - 2.0 / 3.0 * (1.0 - (TAU / 48.0).cos()));
        for (boxes, radius) in [(Some(&boxes), 20.0), (None, mean)] {
            let mut round = polygon.clone();
            assert_eq!(round_runs(&mut round, true, boxes).len(), round.len());
            let error = |curve: &Curve| ((curve.piece().at(0.4) - centre).length() - radius).abs();
            assert!(round.iter().all(|curve| error(curve) < 0.01));
        }
        let mut circle = polygon;
        round_runs(&mut circle, true, None);

        let stretched = |curve: &Curve| curve.map(|p| point(1.008 * p.x, p.y));
        assert!(round_runs(&mut circle.iter().map(stretched).collect(), true, None).is_empty());
    }
}
