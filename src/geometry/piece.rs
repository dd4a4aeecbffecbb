//! A Bézier piece that is monotone in both x and y.

use super::{Point, least, most, point};
use crate::geometry::pair::MapPair;

/// The solver stops within this share of the piece's extent: below what an `f32` position resolves.
const SOLVE_TOLERANCE: f64 = 1e-8;
/// Bisection alone would reach [`SOLVE_TOLERANCE`] in 27 steps.
const SOLVE_STEPS: usize = 40;

/// A monotone piece running from `top` down to `bottom`, held as a cubic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub top: Point,
    pub controls: [Point; 2],
    pub bottom: Point,
    pub straight: bool,
}

impl Piece {
    /// From two, three or four control points.
    #[inline]
    pub fn new(degree: usize, control: impl Fn(usize) -> Point) -> Self {
        let (top, bottom) = (control(0), control(degree));
        let controls = match degree {
            1 => [top.lerp(bottom, 1.0 / 3.0), bottom.lerp(top, 1.0 / 3.0)],
            2 => [top.lerp(control(1), 2.0 / 3.0), bottom.lerp(control(1), 2.0 / 3.0)],
            _ => [control(1), control(2)],
        };
        Self { top, controls, bottom, straight: degree == 1 }
    }

    #[inline]
    pub(super) fn axis(&self, of: impl Fn(Point) -> f64) -> Cubic {
        Cubic::new([of(self.top), of(self.controls[0]), of(self.controls[1]), of(self.bottom)])
    }

    #[inline]
    pub fn at(&self, t: f64) -> Point {
        point(self.axis(|p| p.x).at(t), self.axis(|p| p.y).at(t))
    }

    /// The parameter at which the piece passes `x`, held to its ends.
    pub fn t_at_x(&self, x: f64) -> f64 {
        self.axis(|p| p.x).solve(x)
    }

    /// The parameter at height `y`, held to the piece's ends.
    pub fn t_at_y(&self, y: f64) -> f64 {
        self.axis(|p| p.y).solve(y)
    }

    /// The parameters at two heights.
    #[inline]
    pub fn ts_at_ys(&self, ys: [f64; 2]) -> [f64; 2] {
        let axis = self.axis(|p| p.y);
        ys.map_pair(|y| axis.solve(y))
    }

    /// The x at height `y`, held to the piece's ends.
    #[inline]
    pub fn x_at(&self, y: f64) -> f64 {
        if y >= self.bottom.y {
            return self.bottom.x;
        }
        self.axis(|p| p.x).at(self.axis(|p| p.y).solve(y))
    }

    /// The y at which the piece passes `x`, held to its ends.
    pub fn y_at(&self, x: f64) -> f64 {
        self.axis(|p| p.y).at(self.axis(|p| p.x).solve(x))
    }

    /// The least and greatest `(p - top) × chord` over the piece: Sederberg and Nishita's fat line.
    #[inline]
    pub fn spread(&self) -> (f64, f64) {
        if self.straight {
            return (0.0, 0.0);
        }
        let [a, b] = self.controls.map_pair(|c| (c - self.top).cross(self.bottom - self.top));
        let reach = if a * b > 0.0 { 3.0 / 4.0 } else { 4.0 / 9.0 };
        (reach * least(least(a, b), 0.0), reach * most(most(a, b), 0.0))
    }
}

/// One coordinate of a piece, in the power basis.
#[derive(Clone, Copy)]
pub(super) struct Cubic {
    start: f64,
    span: f64,
    terms: [f64; 3],
}

impl Cubic {
    #[inline]
    fn new([p0, p1, p2, p3]: [f64; 4]) -> Self {
        let terms = [3.0 * (p1 - p0), 3.0 * ((p2 - p1) - (p1 - p0)), (p3 - p0) - 3.0 * (p2 - p1)];
        Self { start: p0, span: p3 - p0, terms }
    }

    #[inline]
    pub fn at(&self, t: f64) -> f64 {
        let [a, b, c] = self.terms;
        self.start + t * (a + t * (b + t * c))
    }

    /// Newton's method inside a bracket, so that flat and near-quadratic cubics are safe.
    #[inline]
    pub fn solve(&self, value: f64) -> f64 {
        let scale = 1.0 / self.span;
        let goal = (value - self.start) * scale;
        if !(goal > 0.0 && goal < 1.0) {
            return if goal >= 1.0 { 1.0 } else { 0.0 };
        }
        let (a, b, c) = (self.terms[0] * scale, self.terms[1] * scale, self.terms[2] * scale);
        // The root of the parabola with the same ends and mean bend is a close first guess.
        let slope = least(most(a - 0.5 * c, 0.0), 2.0);
        let mut t = 2.0 * goal / (slope + (slope * slope + 4.0 * (1.0 - slope) * goal).sqrt());
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..SOLVE_STEPS {
            let miss = t * (a + t * (b + t * c)) - goal;
            if miss.abs() <= SOLVE_TOLERANCE {
                break;
            }
            (low, high) = if miss > 0.0 { (low, t) } else { (t, high) };
            let next = t - miss / (a + t * (2.0 * b + t * 3.0 * c));
            t = if next > low && next < high { next } else { 0.5 * (low + high) };
        }
        t
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// y = x² from 0 to 1.
    fn parabola() -> Piece {
        Piece::new(2, |i| [point(0.0, 0.0), point(0.5, 0.0), point(1.0, 1.0)][i])
    }

    #[test]
    fn a_cubic_that_is_quadratic_solves_to_the_square_root() {
        for y in [1e-4, 0.01, 0.3, 0.999] {
            assert!((parabola().x_at(y) - f64::sqrt(y)).abs() < 1e-6);
            assert!((parabola().y_at(y) - y * y).abs() < 1e-7);
        }
    }
}
