//! How an image's pixels were made from the picture behind them.

use super::kernel::ImageKernel;
use super::maths::conjugate_gradients;
use crate::Rgba;
use crate::picture::colour::{LEVEL, from_luma_chroma, to_luma_chroma};

/// Rounding to 8 bits, and an arc's own error, leave less than this on and beside an edge.
pub(super) const LEAST_NOISE: f32 = LEVEL;

/// The numbers that a kernel averaged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    /// As they are stored.
    Stored,
    LinearLight,
    /// Luma and chroma, of which a lossy format kept the chroma at half the resolution.
    Subsampled,
}

impl Space {
    pub fn enter(self, stored: Rgba) -> Rgba {
        let [r, g, b, alpha] = stored.0;
        match self {
            Self::Stored => stored,
            Self::LinearLight => stored.to_linear(),
            Self::Subsampled => with_alpha(to_luma_chroma([r, g, b]), alpha),
        }
    }

    pub fn leave(self, colour: Rgba) -> Rgba {
        let [luma, blue, red, alpha] = colour.0;
        match self {
            Self::Stored => colour,
            Self::LinearLight => colour.to_encoded(),
            Self::Subsampled => with_alpha(from_luma_chroma([luma, blue, red]), alpha),
        }
    }

    /// How much a squared error in each channel shows in the stored colour.
    pub fn weights(self, stored: Rgba) -> Rgba {
        match self {
            Self::Stored => Rgba::WHITE,
            Self::Subsampled => Rgba([3.0, 3.0, 2.5, 1.0]),
            Self::LinearLight => {
                /// Below this the sRGB curve is so steep that a fit would heed nothing else.
                const DARKEST: f32 = 0.25;
                let [r, g, b, _] = stored.to_straight().map(|c| c.clamp(DARKEST, 1.0));
                // The curve is near enough a square.
                with_alpha([r, g, b].map(|c| 0.25 / (c * c)), 1.0)
            }
        }
    }

    /// What a pixel was before it was stored, as far as `predicted` tells: a channel at either end
    /// of its range may have rung beyond it.
    pub fn unclipped(self, pixel: Rgba, predicted: Rgba) -> Rgba {
        if self != Self::Stored {
            return pixel;
        }
        let ends = Rgba([pixel.alpha(), pixel.alpha(), pixel.alpha(), 1.0]);
        let is_beyond = |i: usize| {
            pixel.0[i] <= 0.0 && predicted.0[i] < 0.0
                || pixel.0[i] >= ends.0[i] && predicted.0[i] > ends.0[i]
        };
        Rgba(std::array::from_fn(|i| if is_beyond(i) { predicted.0[i] } else { pixel.0[i] }))
    }
}

fn with_alpha([a, b, c]: [f32; 3], alpha: f32) -> Rgba {
    Rgba([a, b, c, alpha])
}

/// How an image's pixels were made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Formation {
    pub kernel: ImageKernel,
    pub space: Space,
    /// The root-mean-square error of a channel beside an edge, and on one. A lossy format disturbs
    /// both, and a palette only the second.
    pub noise: f32,
    pub edge_noise: f32,
}

impl Formation {
    /// What a vector renderer makes, and what the tracer takes pixels to be.
    pub const IDEAL: Self =
        Self { kernel: ImageKernel::Box, space: Space::Stored, noise: 0.0, edge_noise: 0.0 };

    /// Whether each pixel is the mean of the stored colours over its own square, noise aside.
    pub(super) fn is_box(self) -> bool {
        (self.kernel, self.space) == (ImageKernel::Box, Space::Stored)
    }

    /// Whether a lossy format has disturbed the pixels.
    pub(super) fn is_noisy(self) -> bool {
        self.space == Space::Subsampled || self.noise > LEAST_NOISE
    }

    /// The weights that turn a box's pixels into this kernel's, with least error over all the
    /// places that an edge may have in its pixel.
    pub(super) fn taps_over_boxes(self) -> Vec<Rgba> {
        const PER_PIXEL: usize = 8;
        let cells = self.taps(PER_PIXEL);
        let reach = (cells.len() / PER_PIXEL / 2) as i32;
        // The normal equations: the kernel through a quadratic B-spline, and a box through the same.
        let spline = |x: f32| {
            (1.5 - x.abs()).max(0.0).powi(2) * 0.5 - (0.5 - x.abs()).max(0.0).powi(2) * 1.5
        };
        let place = |cell: usize| (cell as f32 + 0.5 - 0.5 * cells.len() as f32) / PER_PIXEL as f32;
        let smoothed = |tap: i32| {
            let parts =
                cells.iter().enumerate().map(|(i, &cell)| cell * spline(place(i) - tap as f32));
            parts.fold(Rgba::CLEAR, |sum, part| sum + part)
        };
        let wanted: Vec<Rgba> = (-reach..=reach).map(smoothed).collect();
        let count = wanted.len();
        let taps = conjugate_gradients(wanted, &vec![1.0; count], count, |taps, out| {
            let at = |i: usize| taps.get(i).copied().unwrap_or_default();
            for (i, out) in out.iter_mut().enumerate() {
                *out = (at(i.wrapping_sub(1)) + at(i) * 4.0 + at(i + 1)) * (1.0 / 6.0);
            }
        });
        let total = taps.iter().fold(Rgba::CLEAR, |sum, &tap| sum + tap);
        taps.into_iter().map(|tap| tap.zip(total, |tap, total| tap / total)).collect()
    }

    /// For each channel, its kernel's share in an even number of cells about a pixel's centre. They
    /// cover whole pixels.
    pub(super) fn taps(self, per_pixel: usize) -> Vec<Rgba> {
        let is_subsampled = self.space == Space::Subsampled;
        let radius = self.kernel.radius() + if is_subsampled { 1.0 } else { 0.0 };
        let reach = (radius - 0.5).ceil() as usize * per_pixel + per_pixel / 2;
        let [own, chroma] =
            [false, is_subsampled].map(|is_halved| self.kernel.shares(per_pixel, reach, is_halved));
        let tap = |(own, chroma)| Rgba([own, chroma, chroma, own].map(|share: f64| share as f32));
        own.into_iter().zip(chroma).map(tap).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn luma_taps(kernel: ImageKernel) -> Vec<f32> {
        let taps = Formation { kernel, ..Formation::IDEAL }.taps_over_boxes();
        taps.iter().map(|tap| tap.0[0]).collect()
    }

    #[test]
    fn a_box_leaves_boxes_alone_and_a_blur_adds_what_a_box_lacks_of_its_variance() {
        assert_eq!(luma_taps(ImageKernel::Box), [1.0]);
        let taps = luma_taps(ImageKernel::Gaussian(1.0));
        let middle = (taps.len() / 2) as f32;
        let variance: f32 = (0..taps.len()).map(|i| taps[i] * (i as f32 - middle).powi(2)).sum();
        assert!((variance - 11.0 / 12.0).abs() < 0.04, "{variance}");
    }
}
