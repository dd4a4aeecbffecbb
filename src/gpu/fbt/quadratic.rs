//! Fits monotone quadratics to a monotone curve. Only they have closed-form coverage.

use crate::geometry::{Curve, Point, Rect, point};

/// A start, a control point and an end. The control lies in the box of the ends.
pub(super) type Quadratic = [Point; 3];

/// A start, two control points and an end.
type Cubic = [Point; 4];

/// Bounds the work on a curve that is not monotone, which only a damaged file holds.
const MAX_PARTS: u32 = 64;
/// Where along a part its error is measured.
const PROBES: [f32; 8] = [0.07, 0.17, 0.28, 0.43, 0.57, 0.72, 0.83, 0.93];

/// Makes `parts` the fewest equal ones that stay within `tolerance` of the curve. Each starts exactly
/// where the last ends.
pub(super) fn fit(curve: Curve, tolerance: f64, parts: &mut Vec<Quadratic>) {
    parts.clear();
    let cubic = match *curve.points() {
        [start, first, second, end] => [start, first, second, end],
        [start, control, end] => return parts.push([start, held(control, start, end), end]),
        _ => return parts.push([curve.start(), curve.start().lerp(curve.end(), 0.5), curve.end()]),
    };
    parts.push(nearest(cubic));
    let mut worst = squared_error(cubic, parts[0]);
    let mut count = 1;
    while f64::from(worst) > tolerance * tolerance && count < MAX_PARTS {
        // The error falls with the fourth power of the count at best, so fewer would not do.
        let excess = f64::from(worst).sqrt() / tolerance;
        let estimate = f64::from(count) * excess.sqrt().sqrt();
        count = (estimate as u32).saturating_add(1).clamp(count + 1, MAX_PARTS);
        parts.clear();
        parts.extend(equal_parts(cubic, count).map(nearest));
        // A loop of its own, so that the processor can work on several parts at once.
        let errors = equal_parts(cubic, count).zip(&*parts).map(|(a, &b)| squared_error(a, b));
        worst = errors.fold(0.0, |worst, error| larger(error, worst));
    }
}

/// Parts that span equal steps of the parameter. Rounding never makes their ends turn back.
fn equal_parts([start, first, second, end]: Cubic, count: u32) -> impl Iterator<Item = Cubic> {
    let step = 1.0 / f64::from(count);
    // A joint's arm runs from it to the next control point.
    let (mut joint, mut arm) = (start, (first - start) * step);
    (1..=count).map(move |number| {
        // De Casteljau's last leg holds the point, and is a third of the derivative.
        let t = f64::from(number) * step;
        let middle = first.lerp(second, t);
        let before = start.lerp(first, t).lerp(middle, t);
        let after = middle.lerp(second.lerp(end, t), t);
        let next = if number == count { end } else { held(before.lerp(after, t), joint, end) };
        let next_arm = (after - before) * step;
        let part = [joint, joint + arm, next - next_arm, next];
        (joint, arm) = (next, next_arm);
        part
    })
}

/// Unlike `f32::max`, this is one instruction.
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `p`, held in the box of `a` and `b`.
fn held(p: Point, a: Point, b: Point) -> Point {
    Rect::bounding([a, b]).nearest(p)
}

/// The quadratic with the curve's ends, lean and area. Matching the area, and not both tangents,
/// puts the error on both sides of the curve and makes it several times smaller.
fn nearest([start, first, second, end]: Cubic) -> Quadratic {
    let chord = end - start;
    let normal = point(-chord.y, chord.x);
    // In the frame in which the chord runs from (0, 0) to (1, 0).
    let [first, second] = [first, second].map(|control| {
        point((control - start).dot(chord), (control - start).dot(normal))
            * (1.0 / chord.dot(chord))
    });
    // The integral of y dx along the cubic.
    let area = 0.15 * (first.y * (1.0 + second.x) + second.y * (2.0 - first.x));
    // The end tangents meet this far along the chord, unless the curve crosses it.
    let (rise, fall) = (first.y * (1.0 - second.x), second.y * first.x);
    let tangents_meet = if rise * fall > 0.0 { fall / (rise + fall) } else { 0.5 };
    // A parabola encloses two thirds of its control triangle.
    let control = start + chord * tangents_meet + normal * (3.0 * area);
    let control = if chord == Point::default() { start } else { held(control, start, end) };
    [start, control, end]
}

/// The square of the greatest distance from a cubic to the quadratic. Each step is done for all the
/// probes at once, in `f32`, which makes vector instructions of it.
fn squared_error([_, first, second, _]: Cubic, [start, control, end]: Quadratic) -> f32 {
    let narrow = |v: Point| [v.x as f32, v.y as f32];
    let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
    let [first, second] = [first, second].map(|p| narrow(p - start));
    let [chord, lead, bend] =
        [end - start, control - start, end - control * 2.0 + start].map(narrow);
    let (a, b) = (dot(bend, chord), dot(lead, chord));
    let mut squares = [0.0; PROBES.len()];
    for (square, t) in squares.iter_mut().zip(PROBES) {
        let weights = [3.0 * t * (1.0 - t) * (1.0 - t), 3.0 * t * t * (1.0 - t), t * t * t];
        let on_curve =
            |i: usize| weights[0] * first[i] + weights[1] * second[i] + weights[2] * chord[i];
        // The quadratic's point that is as far along the chord, and its tangent there.
        let goal = larger(dot([on_curve(0), on_curve(1)], chord), 0.0);
        let s = goal / larger(b + larger(b * b + a * goal, 0.0).sqrt(), f32::MIN_POSITIVE);
        let gap = |i: usize| on_curve(i) - (2.0 * lead[i] + bend[i] * s) * s;
        let tangent = [lead[0] + bend[0] * s, lead[1] + bend[1] * s];
        let cross = gap(0) * tangent[1] - gap(1) * tangent[0];
        *square = cross * cross / larger(dot(tangent, tangent), f32::MIN_POSITIVE);
    }
    squares.into_iter().fold(0.0, |worst, square| larger(square, worst))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(curve: Curve, tolerance: f64) -> Vec<Quadratic> {
        let mut parts = Vec::new();
        super::fit(curve, tolerance, &mut parts);
        parts
    }

    #[test]
    fn a_quadratic_is_its_own_fit() {
        let points = [point(0.0, 0.0), point(7.0, 1.0), point(9.0, 8.0)];
        let [first, second] = Curve::new(&points).piece().controls;
        let cubic = Curve::new(&[points[0], first, second, points[2]]);
        let [only] = fit(cubic, 1e-5)[..] else { panic!("it was cut") };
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
