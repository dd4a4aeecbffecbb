//! The exact area beside an edge, under every filtered lookup and every drawn bitmap.
//!
//! One box takes a closed form: [`Piece::area_right`]. Many pixels take the same areas by
//! accumulation, so that only those on an edge cost anything: a curve is cut into
//! [`chord_count`] chords, and [`spread_over_pixels`] shares out what each adds to a row.

use std::ops::Mul;

use super::pair::MapPair;
use super::{Piece, Point, Rect, least, most, point};

/// Chords stay this many pixels from their curves: about a level of colour.
const FLATNESS: f64 = 0.005;

/// Where something lies against a piece's hull.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
    Unsure,
}

impl Piece {
    /// Which side of the hull `rect` is on. It must lie within the piece's heights.
    #[inline]
    fn side(&self, rect: Rect) -> Side {
        let chord = self.bottom - self.top;
        let (low, high) = self.spread();
        let (rise_top, rise_bottom) =
            ((rect.top - self.top.y) * chord.x, (rect.bottom - self.top.y) * chord.x);
        let nearest = (rect.left - self.top.x) * chord.y - most(rise_top, rise_bottom);
        let farthest = (rect.right - self.top.x) * chord.y - least(rise_top, rise_bottom);
        if nearest >= high || rect.left >= most(self.top.x, self.bottom.x) {
            Side::Right
        } else if farthest < low || rect.right < least(self.top.x, self.bottom.x) {
            Side::Left
        } else {
            Side::Unsure
        }
    }

    /// The area of `rect` that lies right of the piece, within the piece's heights.
    #[inline]
    pub fn area_right(&self, rect: Rect) -> f64 {
        let (top, bottom) = (most(rect.top, self.top.y), least(rect.bottom, self.bottom.y));
        if top >= bottom {
            return 0.0;
        }
        if self.straight {
            return area_right_of_line(self.top, self.bottom, rect);
        }
        let rect = Rect { top, bottom, ..rect };
        match self.side(rect) {
            Side::Right => rect.area(),
            Side::Left => 0.0,
            Side::Unsure => self.area_right_of_arc(rect),
        }
    }

    /// `rect` lies within the piece's heights.
    fn area_right_of_arc(&self, rect: Rect) -> f64 {
        let (xs, ys) = (self.axis(|p| p.x), self.axis(|p| p.y));
        let ends = [rect.top, rect.bottom].map_pair(|y| {
            let t = ys.solve(y);
            (t, point(xs.at(t), y))
        });
        let (upper, lower) = (ends[0].1, ends[1].1);
        if most(upper.x, lower.x) <= rect.left {
            return rect.area();
        }
        if least(upper.x, lower.x) >= rect.right {
            return 0.0;
        }
        // Cut the arc where it leaves by either side, so that from `a` to `b` it lies inside.
        let [(ta, a), (tb, b)] = ends.map_pair(|(t, p)| {
            let x = least(most(p.x, rect.left), rect.right);
            if x == p.x {
                return (t, p);
            }
            let t = xs.solve(x);
            (t, point(x, least(most(ys.at(t), rect.top), rect.bottom)))
        });
        // Over the heights at which it runs left of the box, the whole width is on its right.
        let outside = match (upper.x < rect.left, lower.x < rect.left) {
            (true, _) => a.y - rect.top,
            (_, true) => rect.bottom - b.y,
            _ => 0.0,
        };
        // Archimedes: an arc this short is a parabola, 4/3 of its inscribed triangle.
        let bulge = (self.at(0.5 * (ta + tb)) - a).cross(b - a) * (2.0 / 3.0);
        // Those heights, and the trapezoid right of the chord, less what the arc takes from that.
        outside * rect.width() + (rect.right - 0.5 * (a.x + b.x)) * (b.y - a.y) - bulge
    }
}

/// The area of `rect` right of a segment and within its heights; negative if it runs upward.
#[inline]
pub(crate) fn area_right_of_line(from: Point, to: Point, rect: Rect) -> f64 {
    let held = |y: f64| least(most(y, rect.top), rect.bottom);
    let (start, end) = (held(from.y), held(to.y));
    if start == end {
        return 0.0;
    }
    let slope = (to.x - from.x) / (to.y - from.y);
    // The width right of the line changes evenly with height, and is held to the box's.
    let [a, b] = [start, end].map_pair(|y| rect.right - from.x - (y - from.y) * slope);
    let (narrow, wide) = (least(a, b), most(a, b));
    let [low, high] = [narrow, wide].map_pair(|w| least(most(w, 0.0), rect.width()));
    let mean_width = if low == high {
        low
    } else {
        (0.5 * (low + high) * (high - low) + high * (wide - high)) / (wide - narrow)
    };
    mean_width * (end - start)
}

/// How many chords stand for a `share` of a curve's parameter, if the whole curve strays `bulge`
/// pixels from its own chord. It makes at most `most_cuts` cuts.
#[inline]
pub(crate) fn chord_count(bulge: f64, share: f64, most_cuts: u32) -> u32 {
    // The bulge of a part falls with the square of its length.
    (((bulge / FLATNESS).sqrt() * share) as u32).min(most_cuts) + 1
}

/// Shares out a change that comes evenly from `start` to `end` along a row. `add_step` gets each
/// pixel's part and the middle of its stretch: a step there leaves the same area on its right.
#[inline]
pub(crate) fn spread_over_pixels<T: Copy + Mul<f32, Output = T>>(
    mut start: f64,
    end: f64,
    change: T,
    mut add_step: impl FnMut(f64, T),
) {
    let mut next = f64::from(start as u32 + 1);
    if end <= next {
        return add_step(0.5 * (start + end), change);
    }
    let per_width = 1.0 / (end - start);
    while start < end {
        let stop = least(next, end);
        add_step(0.5 * (start + stop), change * ((stop - start) * per_width) as f32);
        (start, next) = (stop, next + 1.0);
    }
}

/// The column that holds a step at `x`, and the part of the change that only later columns have.
#[inline]
pub(crate) fn split_step<T: Mul<f32, Output = T>>(x: f64, change: T) -> (usize, T) {
    let column = x as u32;
    (column as usize, change * (x - f64::from(column)) as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// y = x² from 0 to 1.
    fn parabola() -> Piece {
        Piece::new(2, |i| [point(0.0, 0.0), point(0.5, 0.0), point(1.0, 1.0)][i])
    }

    #[test]
    fn the_area_beside_a_parabola_is_its_integral() {
        assert!((parabola().area_right(Rect::UNIT) - 1.0 / 3.0).abs() < 1e-7);
        let strip = Rect::new(0.25, 0.0, 0.75, 1.0);
        let integral = (0.75f64.powi(3) - 0.25f64.powi(3)) / 3.0;
        assert!((parabola().area_right(strip) - integral).abs() < 1e-7);
    }

    #[test]
    fn a_line_cuts_the_areas_of_triangles() {
        let area = |a: [f32; 2], b: [f32; 2]| area_right_of_line(a.into(), b.into(), Rect::UNIT);
        assert_eq!(area([0.0, 0.0], [1.0, 1.0]), 0.5);
        assert_eq!(area([1.0, 1.0], [0.0, 0.0]), -0.5);
        assert_eq!(area([-0.5, 0.0], [0.5, 1.0]), 0.875);
        assert_eq!(area([0.5, 0.0], [1.5, 1.0]), 0.125);
        assert_eq!(area([-1.0, 0.0], [2.0, 1.0]), 0.5);
        assert_eq!(area([0.25, -3.0], [0.25, 0.5]), 0.375);
    }

    #[test]
    fn accumulation_gives_each_pixel_the_area_of_the_closed_form() {
        for [start, end] in [[0.25, 0.75], [0.5, 3.25], [1.0, 3.0], [2.5, 2.5]] {
            let mut changes = [0.0f32; 5];
            spread_over_pixels(start, end, 1.0, |x, change: f32| {
                let (column, later) = split_step(x, change);
                changes[column] += change - later;
                changes[column + 1] += later;
            });
            for column in 0..changes.len() {
                let pixel = Rect::UNIT.shift(point(column as f64, 0.0));
                let exact = area_right_of_line(point(start, 0.0), point(end, 1.0), pixel);
                let summed: f32 = changes[..=column].iter().sum();
                assert!((f64::from(summed) - exact).abs() < 1e-6, "{start} to {end}, at {column}");
            }
        }
    }
}
