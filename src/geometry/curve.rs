//! Bézier curves as sources give them, and affine maps.

use std::ops::Mul;

use super::{Piece, Point, Rect, point};

/// A line, quadratic or cubic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curve {
    points: [Point; 4],
    degree: usize,
}

impl Curve {
    /// From two to four control points.
    pub fn new(controls: &[Point]) -> Self {
        let mut points = [Point::default(); 4];
        points[..controls.len()].copy_from_slice(controls);
        Self { points, degree: controls.len() - 1 }
    }

    #[inline]
    pub fn from_fn(degree: usize, control: impl Fn(usize) -> Point) -> Self {
        let point = |i: usize| if i <= degree { control(i) } else { Point::default() };
        Self { points: std::array::from_fn(point), degree }
    }

    pub fn line(from: Point, to: Point) -> Self {
        Self::new(&[from, to])
    }

    pub fn points(&self) -> &[Point] {
        &self.points[..=self.degree]
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn start(&self) -> Point {
        self.points[0]
    }

    pub fn end(&self) -> Point {
        self.points[self.degree]
    }

    /// The bounds of the control points.
    pub fn hull(&self) -> Rect {
        Rect::bounding(self.points().iter().copied())
    }

    pub fn map(mut self, f: impl Fn(Point) -> Point) -> Self {
        self.points[..=self.degree].iter_mut().for_each(|p| *p = f(*p));
        self
    }

    pub fn with_ends(mut self, start: Point, end: Point) -> Self {
        (self.points[0], self.points[self.degree]) = (start, end);
        self
    }

    pub fn reversed(mut self) -> Self {
        self.points[..=self.degree].reverse();
        self
    }

    /// De Casteljau's split. The halves share their middle point exactly.
    pub fn split(&self, t: f64) -> (Self, Self) {
        let (mut first, mut second) = (*self, *self);
        for round in 1..=self.degree {
            for i in 0..=self.degree - round {
                second.points[i] = second.points[i].lerp(second.points[i + 1], t);
            }
            first.points[round] = second.points[0];
        }
        (first, second)
    }

    /// The stretch from one parameter to another, which may be the lesser.
    pub fn between(&self, from: f64, to: f64) -> Self {
        if from > to {
            return self.between(to, from).reversed();
        }
        let head = if to < 1.0 { self.split(to).0 } else { *self };
        if from > 0.0 { head.split(from / to).1 } else { head }
    }

    /// The curve in the form that solves for x and y, if it is monotone.
    pub fn piece(&self) -> Piece {
        Piece::new(self.degree, |i| self.points[i])
    }

    /// The length of the control polygon, which the curve's own never exceeds.
    #[cfg(feature = "bake")]
    pub fn control_length(&self) -> f64 {
        self.points().windows(2).map(|ends| (ends[1] - ends[0]).length()).sum()
    }

    /// Points on the curve, from end to end, at most about `spacing` apart.
    #[cfg(feature = "bake")]
    pub fn points_along(&self, spacing: f64) -> impl Iterator<Item = Point> + use<> {
        let steps = (self.control_length() / spacing).ceil().max(1.0);
        let piece = self.piece();
        (0..=steps as u32).map(move |i| piece.at(f64::from(i) / steps))
    }

    /// How far the curve strays from its chord, at most.
    pub fn bulge(&self) -> f64 {
        let (low, high) = self.piece().spread();
        let chord = (self.end() - self.start()).length();
        if chord > 0.0 { (high - low) / chord } else { 0.0 }
    }

    /// Cuts the curve wherever it turns back in x or y, and gives each part with the parameters of
    /// its ends. A hook at an end that is shorter than `slack` stays on its part.
    pub fn monotone_parts(&self, slack: f64) -> impl Iterator<Item = (Self, [f64; 2])> + use<> {
        /// A turn closer than this to an end strays by its square: far below an `f32` step.
        const END_MARGIN: f64 = 1e-5;
        let mut cuts = [1.0; 5];
        if self.degree > 1 {
            cuts[..2].copy_from_slice(&self.turns(|p| p.x, slack));
            cuts[2..4].copy_from_slice(&self.turns(|p| p.y, slack));
        }
        let (mut rest, mut done) = (Some(*self), 0.0);
        std::iter::from_fn(move || {
            let (curve, from) = (rest.take()?, done);
            done = cuts.into_iter().filter(|&t| t > from + END_MARGIN).fold(1.0, f64::min);
            if done >= 1.0 - END_MARGIN {
                return Some((curve, [from, 1.0]));
            }
            let (head, tail) = curve.split((done - from) / (1.0 - from));
            rest = Some(tail);
            Some((head, [from, done]))
        })
    }

    /// The parameters at which one coordinate turns back, with 1 for each that it lacks.
    fn turns(&self, of: fn(Point) -> f64, slack: f64) -> [f64; 2] {
        let piece = self.piece();
        let Piece { top, controls: [first, second], bottom, .. } = piece;
        let roots = roots(of(first - top), of(second - first), of(bottom - second));
        let [a, b] = roots.map(|t| if t > 0.0 && t < 1.0 { t } else { 1.0 });
        let (early, late) = (a.min(b), a.max(b));
        let is_near = |t: f64, end: Point| of(piece.at(t) - end).abs() < slack;
        let is_early_hook = is_near(early, top) || late == 1.0 && is_near(early, bottom);
        [if is_early_hook { 1.0 } else { early }, if is_near(late, bottom) { 1.0 } else { late }]
    }
}

/// The roots of the quadratic with Bernstein coefficients `a`, `b`, `c`; not finite if it lacks them.
fn roots(a: f64, b: f64, c: f64) -> [f64; 2] {
    let (square, half_linear) = (a - 2.0 * b + c, b - a);
    // This form keeps its digits as the square term vanishes.
    let q = -(half_linear + (b * b - a * c).sqrt().copysign(half_linear));
    [q / square, a / q]
}

/// A linear map, by the images of the two axes, and then a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine {
    pub x: Point,
    pub y: Point,
    pub shift: Point,
}

impl Affine {
    pub const IDENTITY: Self = Self::scale(1.0, 1.0);

    pub const fn scale(x: f64, y: f64) -> Self {
        Self { x: point(x, 0.0), y: point(0.0, y), shift: point(0.0, 0.0) }
    }

    pub const fn translate(shift: Point) -> Self {
        Self { shift, ..Self::IDENTITY }
    }

    pub fn apply(&self, p: Point) -> Point {
        self.turn(p) + self.shift
    }

    /// Maps a vector: no shift.
    pub fn turn(&self, v: Point) -> Point {
        self.x * v.x + self.y * v.y
    }

    /// The bounds of a mapped rectangle.
    pub fn bounds(&self, rect: Rect) -> Rect {
        Rect::bounding(rect.corners().map(|p| self.apply(p)))
    }

    /// The length of the longer mapped axis.
    pub fn stretch(&self) -> f64 {
        self.x.length().max(self.y.length())
    }

    pub fn inverse(&self) -> Option<Self> {
        let scale = 1.0 / self.x.cross(self.y);
        let (x, y) = (point(self.y.y, -self.x.y) * scale, point(-self.y.x, self.x.x) * scale);
        let shift = (x * self.shift.x + y * self.shift.y) * -1.0;
        scale.is_finite().then_some(Self { x, y, shift })
    }
}

/// `a * b` applies `b` first.
impl Mul for Affine {
    type Output = Self;
    fn mul(self, first: Self) -> Self {
        Self { x: self.turn(first.x), y: self.turn(first.y), shift: self.apply(first.shift) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arch_is_cut_at_its_crown() {
        let arch =
            Curve::new(&[point(0.0, 0.0), point(0.0, 4.0), point(2.0, 4.0), point(2.0, 0.0)]);
        let ends: Vec<Point> = arch.monotone_parts(0.0).map(|(piece, _)| piece.end()).collect();
        assert_eq!(ends, [point(1.0, 3.0), point(2.0, 0.0)]);
    }

    #[test]
    fn an_inverse_undoes_its_map() {
        let map = Affine { x: point(2.0, 1.0), y: point(-2.0, 3.0), shift: point(5.0, -7.0) };
        assert_eq!(map.inverse().unwrap() * map, Affine::IDENTITY);
        assert_eq!(Affine::scale(0.0, 1.0).inverse(), None);
    }
}
