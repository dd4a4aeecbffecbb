//! The heights at which two monotone curves cross.

use crate::geometry::{Curve, Rect};

/// A crossing at the very end of a chord must not slip between it and the next.
const CHORD_OVERLAP: f64 = 1e-9;
/// Two curves of twelve halvings each are flat to any tolerance in use; the rest is margin.
const MAX_SPLITS: u32 = 40;

/// Reports the y of each crossing in `window`, as if the curves were within `tolerance` of exact.
pub(super) fn crossings(
    a: &Curve,
    b: &Curve,
    window: Rect,
    tolerance: f64,
    found: &mut impl FnMut(f64),
) {
    // Two lines need no hulls.
    if (a.degree(), b.degree()) == (1, 1) {
        return cross_chords(a, b, found);
    }
    search([*a, *b], window.inflate(tolerance), tolerance, MAX_SPLITS, found);
}

fn search(
    [a, b]: [Curve; 2],
    window: Rect,
    tolerance: f64,
    splits: u32,
    found: &mut impl FnMut(f64),
) {
    let bounds = |curve: &Curve| Rect::bounding([curve.start(), curve.end()]);
    let window = window.intersect(bounds(&a)).intersect(bounds(&b));
    if window.width() < 0.0 || window.height() < 0.0 || misses(&a, &b) || misses(&b, &a) {
        return;
    }
    let (bulge_a, bulge_b) = (a.bulge(), b.bulge());
    if splits > 0 && bulge_a.max(bulge_b) > tolerance {
        let ((head, tail), other) =
            if bulge_a > bulge_b { (a.split(0.5), b) } else { (b.split(0.5), a) };
        for half in [head, tail] {
            search([half, other], window.inflate(tolerance), tolerance, splits - 1, found);
        }
        return;
    }
    cross_chords(&a, &b, found);
}

fn cross_chords(a: &Curve, b: &Curve, found: &mut impl FnMut(f64)) {
    let (along_a, along_b, apart) =
        (a.end() - a.start(), b.end() - b.start(), b.start() - a.start());
    let [s, t] = [along_b, along_a].map(|along| apart.cross(along) / along_a.cross(along_b));
    let chord = -CHORD_OVERLAP..=1.0 + CHORD_OVERLAP;
    if chord.contains(&s) && chord.contains(&t) {
        found(a.start().y + s * along_a.y);
    }
}

/// Whether all of `other` lies to one side of the fat line around `curve`.
fn misses(curve: &Curve, other: &Curve) -> bool {
    let (low, high) = curve.piece().spread();
    let offsets =
        || other.points().iter().map(|&p| (p - curve.start()).cross(curve.end() - curve.start()));
    offsets().all(|offset| offset < low) || offsets().all(|offset| offset > high)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;

    #[test]
    fn a_line_meets_a_parabola_at_the_roots_of_their_difference() {
        // y = x² and y = x - 0.21 meet at x = 0.3 and x = 0.7.
        let parabola = Curve::new(&[point(0.0, 0.0), point(0.5, 0.0), point(1.0, 1.0)]);
        let line = Curve::line(point(0.21, 0.0), point(1.0, 0.79));
        let mut heights = Vec::new();
        crossings(&parabola, &line, Rect::UNIT, 1e-8, &mut |y| heights.push((y * 1e6).round()));
        assert_eq!(heights, [90_000.0, 490_000.0]);
    }
}
