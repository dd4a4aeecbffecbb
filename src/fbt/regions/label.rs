//! A point far from a shape's border, by quartering the squares that could hold a better one.

use std::collections::BinaryHeap;

use crate::geometry::{Point, Rect, point};

pub(super) type Segment = (Point, Point);

/// The search ends once no point could have this many times the room of the best.
const GOOD_ENOUGH: f64 = 1.15;
/// Or after so many squares, each of which reads the whole border.
const MOST_SQUARES: usize = 96;
/// The heights at which first guesses are made, as shares of the bounds.
const FIRST_HEIGHTS: [f64; 3] = [0.49, 0.23, 0.77];

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub at: Point,
    /// The distance to the border. It is negative outside.
    pub room: f64,
}

impl Label {
    /// None if the shape has no area.
    pub fn inside(border: &[Segment], bounds: Rect) -> Option<Self> {
        // However thin or scattered a shape is, a line through its tallest chord passes inside it.
        let height = |(from, to): &&Segment| (to.y - from.y).abs();
        let within =
            border.iter().filter(|(from, to)| bounds.touches(Rect::bounding([*from, *to])));
        let (from, to) = within.max_by(|a, b| height(a).total_cmp(&height(b)))?;
        let heights = FIRST_HEIGHTS.map(|share| bounds.top + share * bounds.height());
        let heights = heights.into_iter().chain([0.5 * (from.y + to.y)]);
        let guesses = heights.filter_map(|y| middle_of_widest(border, y));
        let guesses = guesses.map(|at| Self::new(border, at));
        let mut best = guesses.max_by(|a, b| a.room.total_cmp(&b.room))?;

        let side = bounds.width().max(bounds.height());
        let mut squares = vec![Rect::around(bounds.centre(), point(side, side))];
        // The bits of the most room in each square, which order as it does, and its index.
        let mut waiting = BinaryHeap::from([(side.to_bits(), 0)]);
        while let Some((most, square)) = waiting.pop() {
            if f64::from_bits(most) <= GOOD_ENOUGH * best.room || squares.len() > MOST_SQUARES {
                break;
            }
            for quarter in squares[square].quarters() {
                let centre = Self::new(border, quarter.centre());
                if centre.room > best.room {
                    best = centre;
                }
                let most = centre.room + quarter.width() * std::f64::consts::FRAC_1_SQRT_2;
                waiting.extend((most > 0.0).then(|| (most.to_bits(), squares.len())));
                squares.push(quarter);
            }
        }
        (best.room > 0.0).then_some(best)
    }

    fn new(border: &[Segment], at: Point) -> Self {
        let distances = border.iter().map(|&(from, to)| at.distance_to_segment(from, to));
        let distance = distances.fold(f64::INFINITY, f64::min);
        Self { at, room: if holds(border, at) { distance } else { -distance } }
    }
}

/// By the even-odd rule.
pub(super) fn holds(border: &[Segment], p: Point) -> bool {
    crossings(border, p.y).filter(|&x| x < p.x).count() % 2 == 1
}

fn crossings(border: &[Segment], y: f64) -> impl Iterator<Item = f64> {
    let crossing = border.iter().filter(move |(from, to)| (from.y <= y) != (to.y <= y));
    crossing.map(move |&(from, to)| from.lerp(to, (y - from.y) / (to.y - from.y)).x)
}

/// The middle of the widest span of the shape at a height.
fn middle_of_widest(border: &[Segment], y: f64) -> Option<Point> {
    let mut xs: Vec<f64> = crossings(border, y).collect();
    xs.sort_unstable_by(f64::total_cmp);
    let spans = xs.as_chunks::<2>().0.iter();
    let [left, right] = spans.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    Some(point(0.5 * (left + right), y))
}
