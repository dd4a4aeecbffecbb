//! The image less a drawing of it, kept exact while the drawing's boundaries move.
//!
//! The drawing is never made: a pixel changes by the area that a moving segment sweeps, times the
//! step of colour across it.

use crate::Rgba;
use crate::geometry::area::area_right_of_line;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, Rect, edges, point};
use crate::picture::bitmap::Bitmap;

/// A pixel's residual before anything moves.
pub(super) type FirstResidual<'a> = &'a (dyn Fn(Position) -> Rgba + Sync);

/// For a block of pixels.
pub(super) struct Residuals<'a> {
    first: FirstResidual<'a>,
    corner: Position,
    /// Each pixel's place in `values`, and 0 for those not met so far.
    slots: Bitmap<u32>,
    /// The first is of no pixel.
    pub values: Vec<Rgba>,
    pub pixels: Vec<Position>,
}

impl<'a> Residuals<'a> {
    pub fn new(corner: Position, size: Extent, first: FirstResidual<'a>) -> Self {
        let slots = Bitmap::filled(size, 0);
        Self { first, corner, slots, values: vec![Rgba::CLEAR], pixels: vec![[u32::MAX; 2]] }
    }

    /// The pixel of the block that is nearest to a point.
    pub fn pixel(&self, p: Point) -> Position {
        let held = |v: f64, i: usize| {
            (v as u32).clamp(self.corner[i], self.corner[i] + self.slots.size[i] - 1)
        };
        [held(p.x, 0), held(p.y, 1)]
    }

    /// A pixel's place in `values`.
    pub fn slot(&mut self, pixel: Position) -> usize {
        let slot = &mut self.slots[[pixel[0] - self.corner[0], pixel[1] - self.corner[1]]];
        if *slot == 0 {
            *slot = self.values.len() as u32;
            self.values.push((self.first)(pixel));
            self.pixels.push(pixel);
        }
        *slot as usize
    }

    /// Accounts for a boundary that moves across `polygon`: forward along where it was, and back
    /// along where it now is.
    pub fn sweep(&mut self, polygon: &[Point], jump: Rgba) {
        let bounds = Rect::bounding(polygon.iter().copied());
        let [left, top] = self.pixel(point(bounds.left, bounds.top));
        let [right, bottom] = self.pixel(point(bounds.right, bounds.bottom));
        for y in top..=bottom {
            for x in left..=right {
                let square = Rect::UNIT.shift(point(x.into(), y.into()));
                let area: f64 = edges(polygon).map(|(a, b)| area_right_of_line(a, b, square)).sum();
                if area != 0.0 {
                    let slot = self.slot([x, y]);
                    self.values[slot] += jump * area as f32;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_moving_edge_changes_each_pixel_by_the_area_that_it_sweeps() {
        let mut residuals = Residuals::new([0; 2], Extent([2, 1]), &|_| Rgba::CLEAR);
        // It runs down, so white is at greater x. Moved that way, it draws less white.
        let swept = [point(0.75, 0.0), point(0.75, 1.0), point(1.5, 1.0), point(1.5, 0.0)];
        residuals.sweep(&swept, Rgba::WHITE);
        assert_eq!(residuals.values[1..], [Rgba::WHITE * 0.25, Rgba::WHITE * 0.5]);
    }
}
