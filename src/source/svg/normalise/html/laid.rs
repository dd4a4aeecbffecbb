//! What laying out a block or a line takes and gives.

use super::paint::Mark;
use crate::geometry::Point;

/// The content box that a block is laid out in.
#[derive(Clone, Copy)]
pub(super) struct Container {
    pub width: f64,
    /// If it does not depend on the content.
    pub height: Option<f64>,
}

#[derive(Default)]
pub(super) struct Laid {
    /// With the horizontal margins, but not the vertical ones, which may merge with others.
    pub size: Point,
    /// Above and below.
    pub margins: [f64; 2],
    /// Of the first and the last line.
    pub baselines: Option<[f64; 2]>,
    pub marks: Vec<Mark>,
    /// Whether a browser would cut a word in two, which is not done here.
    pub breaks_words: bool,
}

impl Laid {
    pub fn absorb(&mut self, part: Self, at: Point) {
        self.breaks_words |= part.breaks_words;
        self.marks.push(Mark::Group { marks: part.marks, shift: at, clip: None, opacity: 1.0 });
    }

    /// As a part of a line: its height above the baseline, and below.
    pub fn extent(&self) -> [f64; 2] {
        let bottom = self.size.y + self.margins[1];
        let baseline = self.baselines.map_or(bottom, |own| own[1]);
        [self.margins[0] + baseline, bottom - baseline]
    }
}
