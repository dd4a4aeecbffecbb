//! Integrals of colour over polygons inside a few cells, by Green's theorem.

use std::ops::{Add, Sub};

use crate::Rgba;
use crate::geometry::pair::MapPair;
use crate::geometry::{Point, edges};

pub(super) struct Window {
    pub corner: Point,
    /// Samples along a cell's side, and along the window's.
    pub density: u32,
    pub side: u32,
    /// For each row of samples, the integral from the left side to each sample's border.
    pub sums: Vec<Rgba>,
}

/// A polygon of fewer square cells than this has no mean worth the name.
pub(super) const SMALLEST_AREA: f32 = 1e-3;

/// Colour summed over an area, or one side's term of that.
#[derive(Clone, Copy, Default)]
pub(super) struct Integral {
    pub sum: Rgba,
    pub area: f32,
}

impl Add for Integral {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, area: self.area + other.area }
    }
}

impl Sub for Integral {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { sum: self.sum - other.sum, area: self.area - other.area }
    }
}

impl Window {
    /// A segment's term: summed clockwise round a polygon, it gives the integral and the area.
    #[inline]
    pub fn flux(&self, a: Point, b: Point) -> Integral {
        let side = self.side as i32;
        let density = self.density as f32;
        let [a, b] = [a, b].map_pair(|p| <[f32; 2]>::from((p - self.corner) * density.into()));
        let (top, bottom) = if a[1] < b[1] { (a, b) } else { (b, a) };
        let slope = (bottom[0] - top[0]) / (bottom[1] - top[1]);
        // In each row it adds all that lies west of its middle there, times its height there.
        let mut sum = Rgba::CLEAR;
        let mut y = top[1];
        let mut row = top[1] as i32;
        while y < bottom[1] && row < side {
            let next = if bottom[1] < (row + 1) as f32 { bottom[1] } else { (row + 1) as f32 };
            let x = top[0] + (0.5 * (y + next) - top[1]) * slope;
            let column = (x as i32).clamp(0, side - 1);
            let pair = &self.sums[(row * (side + 1) + column) as usize..][..2];
            sum += pair[0].lerp(pair[1], x - column as f32) * (next - y);
            (y, row) = (next, row + 1);
        }
        Integral {
            sum: sum * (1.0 / density).copysign(b[1] - a[1]),
            area: 0.5 * (a[0] + b[0]) * (b[1] - a[1]) / (density * density),
        }
    }

    /// The mean over a clockwise polygon, unless it is too small to have one.
    pub fn mean(&self, polygon: [Point; 4]) -> Option<Rgba> {
        let terms = edges(&polygon).map(|(a, b)| self.flux(a, b));
        let Integral { sum, area } = terms.fold(Integral::default(), Add::add);
        (area > SMALLEST_AREA).then(|| sum * (1.0 / area))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;

    #[test]
    fn the_mean_over_a_trapezium_is_the_share_of_it_that_is_white() {
        // One cell of 8 by 8 samples, white right of its middle.
        let row = (0..=8).map(|x| Rgba::WHITE * ((x - 4).max(0) as f32 / 8.0));
        let sums = row.cycle().take(8 * 9).collect();
        let window = Window { corner: Point::default(), density: 8, side: 8, sums };
        let corners = [point(0.0, 0.0), point(0.5, 0.0), point(1.0, 1.0), point(0.0, 1.0)];
        assert!((window.mean(corners).unwrap().alpha() - 1.0 / 3.0).abs() < 1e-6);
    }
}
