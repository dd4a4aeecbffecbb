//! Finds cells that one outline covers many times over, as a path of crossing strokes does.
//!
//! Its pieces there part nothing, yet would cost the square of their number to cut up. Passing a
//! piece changes the winding number by one, so where that is large, many can be passed unseen.

use super::hatching::{mean_direction, span};
use super::{Cell, Outline, Part, Pieces, Rule, Step};

/// An outline with fewer pieces in a cell is as quickly cut up as looked at.
const CROWDED: usize = 16;

impl Cell {
    /// Forgets the pieces of each outline that is known to cover all of the cell. The proof may
    /// quarter the cell `depth` times.
    pub fn drop_overlaps(&mut self, outlines: &[Outline], pieces: &Pieces, depth: u32) {
        let covers = |parts: &&[Part]| {
            parts.len() >= CROWDED
                && outlines[parts[0].outline.0 as usize].rule == Rule::NonZero
                && self.is_wound_all_over(parts, pieces, depth)
        };
        let by_outline = self.parts.chunk_by(|a, b| a.outline == b.outline);
        let covering: Vec<_> = by_outline.filter(covers).map(|parts| parts[0].outline).collect();
        if covering.is_empty() {
            return;
        }
        self.parts.retain(|part| covering.binary_search(&part.outline).is_err());
        self.steps.retain(|step| covering.binary_search(&step.outline).is_err());
        self.steps.extend(covering.iter().map(|&outline| Step {
            outline,
            y: self.rect.top,
            change: 1,
        }));
        self.steps.sort_by_key(|step| step.outline);
    }

    /// `parts` are all those of one outline.
    fn is_wound_all_over(&self, parts: &[Part], pieces: &Pieces, depth: u32) -> bool {
        if self.winding(parts, self.rect.centre(), pieces) == 0 {
            return false;
        }
        if self.is_wound_in_strips(parts, pieces) {
            return true;
        }
        if depth == 0 {
            return false;
        }
        let steps = self.steps.iter().filter(|step| step.outline == parts[0].outline);
        let alone =
            Self { rect: self.rect, parts: parts.to_vec(), steps: steps.copied().collect() };
        alone.quarters(pieces).iter().all(|quarter| match quarter.parts.is_empty() {
            true => quarter.is_plain() && !quarter.steps.is_empty(),
            false => quarter.is_wound_all_over(&quarter.parts, pieces, depth - 1),
        })
    }

    /// Crosses the cell in strips that run along the pieces. A strip is covered if it holds fewer
    /// pieces than the winding number at one of its points.
    fn is_wound_in_strips(&self, parts: &[Part], pieces: &Pieces) -> bool {
        /// Keeps a point off the cell's sides, as a share of its diagonal.
        const INSET: f64 = 1e-6;
        let way = mean_direction(parts);
        let (mut starts, mut ends): (Vec<f64>, Vec<f64>) =
            parts.iter().map(|part| span(part, way, pieces).into()).unzip();
        starts.sort_by(f64::total_cmp);
        ends.sort_by(f64::total_cmp);
        let corners = self.rect.corners().into_iter();
        let first =
            corners.min_by(|&a, &b| way.cross(a).total_cmp(&way.cross(b))).unwrap_or_default();
        let last = self.rect.centre() * 2.0 - first;
        let (low, high) = (way.cross(first), way.cross(last));

        let mut from = low;
        while from < high {
            let probe = first.lerp(last, ((from - low) / (high - low)).clamp(INSET, 1.0 - INSET));
            let winding = self.winding(parts, probe, pieces).unsigned_abs() as usize;
            // The strip ends where a piece starts that would bring its count up to the winding number.
            let Some(last_allowed) =
                (ends.partition_point(|&end| end < from) + winding).checked_sub(1)
            else {
                return false;
            };
            let to = starts.get(last_allowed).copied().unwrap_or(high);
            if winding == 0 || to <= way.cross(probe).max(from) {
                return false;
            }
            from = to;
        }
        true
    }
}
