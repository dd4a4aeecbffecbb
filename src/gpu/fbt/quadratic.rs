//! Fits monotone quadratics to a monotone curve. Only they have closed-form coverage.

use crate::geometry::{Curve, Point, Rect, point};

/// A start, a control point and an end. The control lies in the box of the ends.
pub(super) type Quadratic = [Point; 3];

/// Bounds the work on a curve that is not monotone, which only a damaged file holds.
const MAX_PARTS: u32 = 64;
/// Where along a part its error is measured.
const PROBES: [f64; 6] = [0.1, 0.25, 0.42, 0.58, 0.75, 0.9];

/// The fewest equal parts that stay within `tolerance` of the curve. Each starts exactly where
/// the last ends.
pub(super) fn fit(curve: Curve, tolerance: f64) -> Vec<Quadratic> {
    let mut count = 1;
    loop {
        let (mut rest, mut parts, mut worst) = (curve, Vec::new(), 0.0f64);
        for remaining in (1..=count).rev() {
            let mut part = rest;
            if remaining > 1 {
                (part, rest) = rest.split(1.0 / f64::from(remaining));
                let joint = held(part.end(), part.start(), rest.end());
                (part, rest) =
                    (part.with_ends(part.start(), joint), rest.with_ends(joint, rest.end()));
            }
            let quadratic = nearest(&part);
            worst = worst.max(error(&part, quadratic));
            parts.push(quadratic);
        }
        if worst <= tolerance || count == MAX_PARTS {
            return parts;
        }
        // The error falls with the fourth power of the count at best, so this never overshoots.
        let estimate = f64::from(count) * (worst / tolerance).sqrt().sqrt();
        count = (estimate as u32).clamp(count + 1, MAX_PARTS);
    }
}

/// `p`, held in the box of `a` and `b`.
fn held(p: Point, a: Point, b: Point) -> Point {
    let bounds = Rect::bounding([a, b]);
    point(p.x.max(bounds.left).min(bounds.right), p.y.max(bounds.top).min(bounds.bottom))
}

/// The quadratic with the curve's ends, lean and area. Matching the area, and not both tangents,
/// puts the error on both sides of the curve and makes it several times smaller.
fn nearest(curve: &Curve) -> Quadratic {
    let (start, end) = (curve.start(), curve.end());
    let chord = end - start;
    let normal = point(-chord.y, chord.x);
    // In the frame in which the chord runs from (0, 0) to (1, 0).
    let [first, second] = curve.piece().controls.map(|control| {
        point((control - start).dot(chord), (control - start).dot(normal))
            * (1.0 / chord.dot(chord))
    });
    let area = 0.15 * (first.y * (1.0 + second.x) + second.y * (2.0 - first.x));
    let (rise, fall) = (first.y * (1.0 - second.x), second.y * first.x);
    let tangents_meet = if rise * fall > 0.0 { fall / (rise + fall) } else { 0.5 };
    // A parabola encloses two thirds of its control triangle.
    let control = start + chord * tangents_meet + normal * (3.0 * area);
    let control = if chord == Point::default() { start } else { held(control, start, end) };
    [start, control, end]
}

/// The greatest distance from the curve to the quadratic.
fn error(curve: &Curve, [start, control, end]: Quadratic) -> f64 {
    let (piece, chord) = (curve.piece(), end - start);
    let (lead, bend) = (control - start, end - control * 2.0 + start);
    let distance = |t: f64| {
        // The quadratic's point that is as far along the chord, and its tangent there.
        let offset = piece.at(t) - start;
        let (a, b, goal) = (bend.dot(chord), lead.dot(chord), offset.dot(chord).max(0.0));
        let s = goal / (b + (b * b + a * goal).max(0.0).sqrt()).max(f64::MIN_POSITIVE);
        (offset - (lead * 2.0 + bend * s) * s).cross((lead + bend * s).unit()).abs()
    };
    PROBES.into_iter().map(distance).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_is_its_own_fit() {
        let points = [point(0.0, 0.0), point(7.0, 1.0), point(9.0, 8.0)];
        let [only] = fit(Curve::new(&points), 1e-9)[..] else { panic!("it was cut") };
        assert!((only[1] - points[1]).length() < 1e-9);
    }

    #[test]
    fn a_cubic_parabola_is_met_within_the_tolerance() {
        // y = x³, from 0 to 1.
        let controls = [(0.0, 0.0), (1.0 / 3.0, 0.0), (2.0 / 3.0, 0.0), (1.0, 1.0)];
        let parts = fit(Curve::new(&controls.map(|(x, y)| point(x, y))), 1e-5);
        assert!(parts.len() <= 20, "{} parts", parts.len());
        for part in parts {
            for t in (0..=20).map(|i| f64::from(i) / 20.0) {
                let Point { x, y } = Curve::new(&part).piece().at(t);
                assert!((y - x.powi(3)).abs() / (3.0 * x * x).hypot(1.0) < 1.1e-5);
            }
        }
    }
}
