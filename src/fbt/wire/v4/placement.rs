//! Where a lattice lies along one axis. Most start and end on whole steps, which are cheap to code.

use crate::fbt::paints::Shade;
use crate::geometry::extent::Extent;

/// In samples. Moving a lattice this far changes no colour by as much as half a level.
const UNSEEN_MOVE: f64 = 1.0 / 512.0;

/// The steps across and down a grid.
#[derive(Clone, Copy)]
pub(crate) struct Steps {
    pub grid: Extent,
    pub count: Extent,
}

impl Steps {
    pub(super) fn per_texel(self, axis: usize) -> f64 {
        f64::from(self.count[axis]) / f64::from(self.grid[axis])
    }

    /// The steps of a shade's first and last sample.
    fn span(self, shade: &Shade, axis: usize) -> [f64; 2] {
        let first = f64::from(shade.origin[axis]);
        let length = f64::from(shade.size[axis] - 1) / f64::from(shade.density[axis]);
        [first, first + length].map(|texels| texels * self.per_texel(axis))
    }

    /// The origin and the density of `count` samples from one step to another.
    pub(super) fn placed(self, [first, last]: [i32; 2], count: u16, axis: usize) -> (f32, f32) {
        let per_texel = self.per_texel(axis);
        let length = f64::from(last) - f64::from(first);
        ((f64::from(first) / per_texel) as f32, (f64::from(count - 1) * per_texel / length) as f32)
    }

    /// The whole steps that give a shade's place exactly, if any do.
    pub(super) fn exact_span(self, shade: &Shade, axis: usize) -> Option<[i32; 2]> {
        let span = self.span(shade, axis).map(|steps| steps.round() as i32);
        let own = (shade.origin[axis], shade.density[axis]);
        let is_near = span.iter().all(|steps| steps.unsigned_abs() < 1 << 29);
        (is_near && self.placed(span, shade.size[axis], axis) == own).then_some(span)
    }

    /// The shade on whole steps, along each axis where that is no change to be seen.
    pub fn snapped(self, mut shade: Shade) -> Shade {
        let size = shade.size;
        for axis in (0..2).filter(|&axis| size[axis] > 1) {
            let span = self.span(&shade, axis);
            let spacing = (span[1] - span[0]) / f64::from(shade.size[axis] - 1);
            if span.iter().all(|steps| (steps - steps.round()).abs() < UNSEEN_MOVE * spacing) {
                let whole = span.map(|steps| steps.round() as i32);
                if whole[0] < whole[1] {
                    (shade.origin[axis], shade.density[axis]) =
                        self.placed(whole, shade.size[axis], axis);
                }
            }
        }
        shade
    }
}
