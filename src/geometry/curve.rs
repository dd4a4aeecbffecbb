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

    /// The curve in the form that solves for x and y, if it is monotone.
    pub fn piece(&self) -> Piece {
        Piece::new(self.degree, |i| self.points[i])
    }

    /// How far the curve strays from its chord, at most.
    pub fn bulge(&self) -> f64 {
        let (low, high) = self.piece().spread();
        let chord = (self.end() - self.start()).length();
        if chord > 0.0 { (high - low) / chord } else { 0.0 }
    }

    /// Cuts the curve wherever it turns back in x or y.
    pub fn monotone(&self, mut emit: impl FnMut(Self)) {
        /// A turn closer than this to an end strays by its square: far below an `f32` step.
        const END_MARGIN: f64 = 1e-5;
        if self.degree == 1 {
            return emit(*self);
        }
        let Piece { top, controls: [first, second], bottom, .. } = self.piece();
        let (a, b, c) = (first - top, second - first, bottom - second);
        let ([t0, t1], [t2, t3]) = (turns(a.x, b.x, c.x), turns(a.y, b.y, c.y));
        let mut cuts = [t0, t1, t2, t3];
        cuts.sort_by(f64::total_cmp);
        let (mut rest, mut done) = (*self, 0.0);
        for t in cuts {
            if t > done + END_MARGIN && t < 1.0 - END_MARGIN {
                let (head, tail) = rest.split((t - done) / (1.0 - done));
                emit(head);
                (rest, done) = (tail, t);
            }
        }
        emit(rest);
    }
}

/// The roots of the quadratic with Bernstein coefficients `a`, `b`, `c`; not finite if it lacks them.
fn turns(a: f64, b: f64, c: f64) -> [f64; 2] {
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
        let mut ends = Vec::new();
        arch.monotone(|piece| ends.push(piece.end()));
        assert_eq!(ends, [point(1.0, 3.0), point(2.0, 0.0)]);
    }

    #[test]
    fn an_inverse_undoes_its_map() {
        let map = Affine { x: point(2.0, 1.0), y: point(-2.0, 3.0), shift: point(5.0, -7.0) };
        assert_eq!(map.inverse().unwrap() * map, Affine::IDENTITY);
        assert_eq!(Affine::scale(0.0, 1.0).inverse(), None);
    }
}
