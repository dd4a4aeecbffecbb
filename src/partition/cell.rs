//! A rectangle and what passes through it. Halving cells is the spatial index.

use super::{Outline, OutlineId, Part, Pieces};
use crate::Result;
use crate::geometry::extent::Extent;
use crate::geometry::{Rect, point};

/// From height `y` down, an outline's winding along the cell's left side changes by `change`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub outline: OutlineId,
    pub y: f64,
    pub change: i32,
}

#[derive(Clone, Copy)]
pub(crate) enum Axis {
    X,
    Y,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub rect: Rect,
    /// In the order of their outlines.
    pub parts: Vec<Part>,
    /// All that the cell needs of the curves to its left, in the order of their outlines.
    pub steps: Vec<Step>,
}

impl Cell {
    /// Cuts outlines into pieces. Returns those, and the cell that is the whole grid.
    pub fn of_grid(outlines: &[Outline], grid: Extent) -> Result<(Pieces, Self)> {
        let (pieces, parts) = Pieces::new(outlines, grid)?;
        Ok((pieces, Self::new(Rect::of_size(grid), parts)))
    }

    pub fn new(rect: Rect, parts: Vec<Part>) -> Self {
        Self { rect, parts, steps: Vec::new() }
    }

    /// Whether the same outlines cover all of the cell.
    pub fn is_plain(&self) -> bool {
        self.parts.is_empty() && self.steps.iter().all(|step| step.y == self.rect.top)
    }

    /// The halves before and after `at`. A piece lying on the cut goes to the second.
    pub fn split(&self, axis: Axis, at: f64, pieces: &Pieces) -> [Self; 2] {
        let rect = self.rect;
        let rects = match axis {
            Axis::X => [Rect { right: at, ..rect }, Rect { left: at, ..rect }],
            Axis::Y => [Rect { bottom: at, ..rect }, Rect { top: at, ..rect }],
        };
        let [mut first, mut second] = rects.map(|rect| Self::new(rect, Vec::new()));
        for &part in &self.parts {
            let bounds = part.bounds();
            let [before, after] = match axis {
                Axis::X if bounds.left >= at => [None, Some(part)],
                Axis::Y if bounds.top >= at => [None, Some(part)],
                Axis::X if bounds.right <= at => [Some(part), None],
                Axis::Y if bounds.bottom <= at => [Some(part), None],
                Axis::X => {
                    let y = pieces.snap(pieces.piece(part.piece).y_at(at));
                    let [upper, lower] = part.cut(point(at, y.max(bounds.top).min(bounds.bottom)));
                    if part.top.x < at { [upper, lower] } else { [lower, upper] }.map(Some)
                }
                Axis::Y => part.cut(point(part.x_at(at, pieces), at)).map(Some),
            };
            first.parts.extend(before);
            second.parts.extend(after);
        }
        first.steps =
            self.steps.iter().filter(|step| step.y < first.rect.bottom).copied().collect();
        second.steps =
            self.steps.iter().map(|&s| Step { y: s.y.max(second.rect.top), ..s }).collect();
        if let Axis::X = axis {
            for part in first.parts.iter().filter(|part| part.winding != 0) {
                let step = |y, change| Step { outline: part.outline, y, change };
                second
                    .steps
                    .extend([step(part.top.y, part.winding), step(part.bottom.y, -part.winding)]);
            }
        }
        second.cancel_steps();
        [first, second]
    }

    /// The four quarters, row by row.
    pub fn quarters(&self, pieces: &Pieces) -> [Self; 4] {
        let centre = self.rect.centre();
        let rows = self.split(Axis::Y, centre.y, pieces);
        let [[a, b], [c, d]] = rows.map(|row| row.split(Axis::X, centre.x, pieces));
        [a, b, c, d]
    }

    /// Halves a cell of whole texels across its longer side; `None` for a single texel.
    pub fn halves(&self, unit: f64, pieces: &Pieces) -> Option<[Self; 2]> {
        let (axis, start, length) = match self.rect.width() > self.rect.height() {
            true => (Axis::X, self.rect.left, self.rect.width()),
            false => (Axis::Y, self.rect.top, self.rect.height()),
        };
        let units = (length / unit).ceil();
        (units > 1.0).then(|| self.split(axis, start + (0.5 * units).floor() * unit, pieces))
    }

    /// Consecutive pieces of an outline meet at exactly one height, so their steps cancel.
    pub(super) fn cancel_steps(&mut self) {
        self.steps.sort_by(|a, b| a.outline.cmp(&b.outline).then(a.y.total_cmp(&b.y)));
        self.steps.dedup_by(|next, kept| {
            let same = next.outline == kept.outline && next.y == kept.y;
            kept.change += if same { next.change } else { 0 };
            same
        });
        self.steps.retain(|step| step.change != 0 && step.y < self.rect.bottom);
    }

    /// Forgets the outlines that cannot show in the cell.
    pub fn drop_hidden(&mut self, outlines: &[Outline]) {
        self.drop_covered(outlines);
        self.drop_clipped(outlines);
    }

    /// Those that show only inside an outline that misses the cell.
    fn drop_clipped(&mut self, outlines: &[Outline]) {
        /// Shared clips can confine each other in a circle. Stopping early only keeps more.
        const MOST_FRAMES: usize = 16;
        let frame = |id: &OutlineId| outlines[id.0 as usize].only_inside;
        let is_here = |id: OutlineId| {
            self.parts.binary_search_by_key(&id, |part| part.outline).is_ok()
                || self.steps.binary_search_by_key(&id, |step| step.outline).is_ok()
        };
        let ids = self
            .parts
            .iter()
            .map(|part| part.outline)
            .chain(self.steps.iter().map(|step| step.outline));
        let mut framed: Vec<OutlineId> = ids.filter(|id| frame(id).is_some()).collect();
        framed.sort_unstable();
        framed.dedup();
        framed.retain(|id| !std::iter::successors(frame(id), frame).take(MOST_FRAMES).all(is_here));
        if !framed.is_empty() {
            self.parts.retain(|part| framed.binary_search(&part.outline).is_err());
            self.steps.retain(|step| framed.binary_search(&step.outline).is_err());
        }
    }

    /// Those under the last one that hides the whole cell.
    fn drop_covered(&mut self, outlines: &[Outline]) {
        let hides_all = |steps: &&[Step]| {
            let Step { outline: id, y, change } = steps[0];
            let outline = &outlines[id.0 as usize];
            outline.hides_earlier
                && steps.len() == 1
                && y == self.rect.top
                && outline.is_inside(change)
                && self.parts.binary_search_by_key(&id, |part| part.outline).is_err()
        };
        if let Some(steps) =
            self.steps.chunk_by(|a, b| a.outline == b.outline).rev().find(hides_all)
        {
            let cover = steps[0].outline;
            self.steps.retain(|step| step.outline >= cover);
            self.parts.retain(|part| part.outline > cover);
        }
    }

    /// One part for each distinct piece.
    pub fn distinct_parts(&self) -> Vec<Part> {
        let mut parts = self.parts.clone();
        parts.sort_unstable_by_key(|part| part.piece);
        parts.dedup_by_key(|part| part.piece);
        parts
    }
}
