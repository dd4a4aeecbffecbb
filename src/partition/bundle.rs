//! Cells that many long pieces cross side by side.
//!
//! Each piece that enters by a side would start a slab, which all the others cross. Followed beyond
//! the sides to the cell's top and bottom, they make one slab together.

use super::{Cell, Outline, Part, Pieces, Rule, Step};
use crate::geometry::point;

impl Cell {
    /// The same cell with each part as tall as it is. None unless every piece is that tall.
    pub fn with_tall_parts(&self, outlines: &[Outline], pieces: &Pieces) -> Option<Self> {
        let (top, bottom) = (self.rect.top, self.rect.bottom);
        let can_grow = |part: &Part| {
            let curve = pieces.curve(part.piece);
            outlines[part.outline.0 as usize].rule != Rule::Open
                && part.top.y < part.bottom.y
                && curve.start().y <= top
                && curve.end().y >= bottom
        };
        if !self.parts.iter().all(can_grow) {
            return None;
        }
        let grown = |part: &Part| {
            let curve = pieces.curve(part.piece);
            let whole = Part { top: curve.start(), bottom: curve.end(), ..*part };
            let at = |y| point(whole.x_at(y, pieces), y);
            Part { top: at(top), bottom: at(bottom), ..*part }
        };
        // The windings are now those left of every part, which are the same at any height.
        let from_left =
            self.parts.iter().filter(|part| part.top.y > top && part.top.x <= self.rect.left);
        let passed =
            from_left.map(|part| Step { outline: part.outline, y: top, change: -part.winding });
        let steps = self.steps.iter().copied().filter(|step| step.y == top).chain(passed).collect();
        let mut tall =
            Self { rect: self.rect, parts: self.parts.iter().map(grown).collect(), steps };
        tall.cancel_steps();
        Some(tall)
    }
}
