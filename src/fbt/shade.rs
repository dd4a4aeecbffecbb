//! The colour of a lattice of samples, at a point and over a box.

use super::Fbt;
use super::words::Shade;
use crate::Rgba;
use crate::geometry::pair::MapPair;
use crate::texture::mipmap::box_taps;

/// A box narrower than this many samples takes one tap: rounding must not blur a 1:1 view.
const ONE_TAP_SPAN: f32 = 1.001;

impl Shade {
    /// A position in texels, in samples from the first.
    #[inline]
    fn to_samples(self, at: [f32; 2]) -> [f32; 2] {
        [0, 1].map_pair(|i| (at[i] - self.origin[i]) * self.density[i])
    }

    /// The samples on either side of a position along one axis, and how far it is between them.
    #[inline]
    pub(super) fn locate(&self, axis: usize, position: f32) -> (usize, usize, f32) {
        let last = u32::from(self.size[axis] - 1);
        let position = if position > 0.0 { position } else { 0.0 };
        let position = if position < last as f32 { position } else { last as f32 };
        let before = position as u32;
        (before as usize, (before + 1).min(last) as usize, position - before as f32)
    }

    /// Whether a box of `size` texels is so small that its centre's colour will do.
    #[inline]
    pub(super) fn takes_one_tap(&self, size: [f32; 2]) -> bool {
        size[0] * self.density[0] <= ONE_TAP_SPAN && size[1] * self.density[1] <= ONE_TAP_SPAN
    }
}

impl Fbt {
    /// The stored colour at a position in texels.
    #[inline]
    pub(super) fn shade_colour(&self, shade: &Shade, at: [f32; 2]) -> Rgba {
        let at = shade.to_samples(at);
        self.interpolate(
            shade,
            if self.nearest { at.map_pair(|v| (v + 0.5).floor()) } else { at },
            |c| c,
        )
    }

    /// The mean over a box in texels, by at most `most_taps` along each axis.
    pub(super) fn shade_mean(
        &self,
        shade: &Shade,
        at: [f32; 2],
        size: [f32; 2],
        most_taps: u32,
    ) -> Rgba {
        // Interpolating is the same as a box one sample wide over squares.
        let least = if self.nearest { 0.0 } else { 1.0 };
        let (centre, span) =
            (shade.to_samples(at), [0, 1].map_pair(|i| (size[i] * shade.density[i]).max(least)));
        // No lattice has use for more taps than samples.
        let taps = |i: usize| {
            box_taps(centre[i] + 0.5, span[i], most_taps.min(shade.size[i].into()).max(2))
        };
        let mut sum = Rgba::CLEAR;
        for (y, height) in taps(1) {
            for (x, width) in taps(0) {
                let at = [x - 0.5, y - 0.5];
                let colour = match self.nearest {
                    true => {
                        self.interpolate(shade, at, |stored| self.mips.in_working_space(stored))
                    }
                    false => {
                        self.mips.in_working_space(self.interpolate(shade, at, |stored| stored))
                    }
                };
                sum += colour * (width * height);
            }
        }
        sum
    }

    /// `at` is in samples, each of which is taken through `read`.
    #[inline]
    fn interpolate(&self, shade: &Shade, at: [f32; 2], read: impl Fn(Rgba) -> Rgba) -> Rgba {
        let ((x0, x1, fx), (y0, y1, fy)) = (shade.locate(0, at[0]), shade.locate(1, at[1]));
        let sample = |x, y| read(self.shade_sample(shade, x, y));
        let row = |y| sample(x0, y).lerp(sample(x1, y), fx);
        row(y0).lerp(row(y1), fy)
    }

    #[inline]
    pub(super) fn shade_sample(&self, shade: &Shade, x: usize, y: usize) -> Rgba {
        self.samples[shade.first_sample as usize + y * usize::from(shade.size[0]) + x].into()
    }
}
