//! Finds cells that many outlines cover together, as the strokes of dense hatching do.
//!
//! Such a cell has the square of its pieces in trapezoids, all alike. Seen along the strokes, each
//! outline is a few intervals, and it takes only a sort to tell whether those leave a gap.

use super::{Cell, Outline, OutlineId, Part, Pieces};
use crate::geometry::{Point, point};

impl Cell {
    /// Whether every point is inside some outline. It may say no where pieces are far from parallel.
    pub fn is_covered(&self, outlines: &[Outline], pieces: &Pieces) -> bool {
        let way = mean_direction(&self.parts);
        let aside = |p: Point| way.cross(p);
        let mut corners = self.rect.corners();
        corners.sort_by(|&a, &b| aside(a).total_cmp(&aside(b)));
        let [first, last] = [corners[0], corners[3]];
        let (low, high) = (aside(first), aside(last));
        let on_diagonal = |at: f64| first.lerp(last, (at - low) / (high - low));

        // Between an outline's own pieces its winding cannot change, so one point tells for all.
        let (mut covered, mut spans) = (Vec::new(), Vec::new());
        for parts in self.parts.chunk_by(|a, b| a.outline == b.outline) {
            spans.clear();
            spans.extend(parts.iter().map(|part| span(part, way, pieces)));
            spans.sort_by(|a: &[f64; 2], b| a[0].total_cmp(&b[0]));
            let (outline, mut from) = (&outlines[parts[0].outline.0 as usize], low);
            for [start, end] in spans.iter().copied().chain([[high; 2]]) {
                let to = start.min(high);
                if from < to
                    && outline.is_inside(self.winding(
                        parts,
                        on_diagonal(0.5 * (from + to)),
                        pieces,
                    ))
                {
                    covered.push([from, to]);
                }
                from = from.max(end);
            }
        }
        covered.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let reach = covered
            .iter()
            .try_fold(low, |reach, &[from, to]| (from <= reach).then_some(reach.max(to)));
        reach.is_some_and(|reach| reach >= high)
    }

    /// The outlines from the first that has a piece here, some more than once.
    pub fn upper_outlines(&self) -> impl Iterator<Item = OutlineId> {
        let lowest = self.parts.first().map(|part| part.outline);
        let around =
            self.steps.iter().map(|step| step.outline).filter(move |&id| Some(id) > lowest);
        self.parts.iter().map(|part| part.outline).chain(around)
    }

    /// The winding at a point of the outline whose `parts` these are.
    pub(super) fn winding(&self, parts: &[Part], p: Point, pieces: &Pieces) -> i32 {
        let outline = parts[0].outline;
        let steps = &self.steps[self.steps.partition_point(|step| step.outline < outline)..];
        let above =
            steps.iter().take_while(|step| step.outline == outline).filter(|step| step.y <= p.y);
        let left = parts.iter().filter(|part| {
            (part.top.y..part.bottom.y).contains(&p.y) && part.x_at(p.y, pieces) < p.x
        });
        above.map(|step| step.change).chain(left.map(|part| part.winding)).sum()
    }
}

/// A unit vector. Angles are doubled to be averaged, since a piece has no forward or back.
pub(super) fn mean_direction(parts: &[Part]) -> Point {
    let chords = parts.iter().map(|part| part.bottom - part.top);
    let doubled = chords.map(|v| point(v.x * v.x - v.y * v.y, 2.0 * v.x * v.y));
    let sum = doubled.fold(Point::default(), |sum, v| sum + v);
    Point::polar(0.5 * libm::atan2(sum.y, sum.x))
}

/// The interval that a part lies in, seen along `way`.
pub(super) fn span(part: &Part, way: Point, pieces: &Pieces) -> [f64; 2] {
    let [a, b] = [part.top, part.bottom].map(|p| way.cross(p));
    let slack = 2.0 * pieces.curve(part.piece).bulge() + pieces.tolerance();
    [a.min(b) - slack, a.max(b) + slack]
}
