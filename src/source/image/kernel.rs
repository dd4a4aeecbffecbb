//! The filters by which a picture may have become pixels.

use std::f64::consts::PI;

/// The filter that made an image's pixels from the picture behind them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ImageKernel {
    /// Each pixel is the mean over its own square, as vector renderers draw.
    Box,
    /// A bilinear resize.
    Tent,
    /// A resize by Mitchell and Netravali's cubic.
    Mitchell,
    /// A resize by Catmull and Rom's cubic.
    Bicubic,
    /// A resize by three lobes of Lanczos's window.
    Lanczos,
    /// A lens or a scanner, with this standard deviation in pixels.
    Gaussian(f32),
}

impl ImageKernel {
    /// How many pixels it reaches.
    pub(super) fn radius(self) -> f64 {
        match self {
            Self::Box => 0.5,
            Self::Tent => 1.0,
            Self::Mitchell | Self::Bicubic => 2.0,
            Self::Lanczos => 3.0,
            Self::Gaussian(deviation) => 3.0 * f64::from(deviation),
        }
    }

    /// Its height at `x` pixels from its centre, to some scale.
    fn weight(self, x: f64) -> f64 {
        let x = x.abs();
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) };
        match self {
            _ if x >= self.radius() => 0.0,
            Self::Box => 1.0,
            Self::Tent => 1.0 - x,
            Self::Mitchell => cubic(x, 1.0 / 3.0, 1.0 / 3.0),
            Self::Bicubic => cubic(x, 0.0, 0.5),
            Self::Lanczos => sinc(x) * sinc(x / 3.0),
            Self::Gaussian(deviation) => libm::exp(-0.5 * (x / f64::from(deviation)).powi(2)),
        }
    }

    pub(super) fn is_gaussian(self) -> bool {
        matches!(self, Self::Gaussian(_))
    }

    /// Its share in each cell of the pixels that it reaches, with `per_pixel` cells along each.
    pub(super) fn shares(self, per_pixel: usize) -> Vec<f64> {
        /// It is measured at this many points in a cell.
        const POINTS: usize = 4;
        let pixels = 2 * (self.radius() - 0.5).ceil() as usize + 1;
        let x =
            |point: usize| (point as f64 + 0.5) / (POINTS * per_pixel) as f64 - 0.5 * pixels as f64;
        let cell = |i: usize| (0..POINTS).map(|point| self.weight(x(i * POINTS + point))).sum();
        let cells: Vec<f64> = (0..pixels * per_pixel).map(cell).collect();
        let total: f64 = cells.iter().sum();
        cells.into_iter().map(|cell| cell / total).collect()
    }

    /// About the weights that turn a box's pixels into this kernel's.
    pub(super) fn taps_over_boxes(self) -> Vec<f32> {
        if self == Self::Box {
            return vec![1.0];
        }
        // Its shares of whole pixels are blurred by two boxes too many, of a variance of 1/12 each.
        let shares = self.shares(1);
        let share = |i: usize| shares.get(i).copied().unwrap_or(0.0);
        let bend = |i: usize| share(i.wrapping_sub(1)) + share(i + 1) - 2.0 * share(i);
        let taps: Vec<f64> = (0..shares.len()).map(|i| share(i) - bend(i) / 12.0).collect();
        taps.iter().map(|tap| (tap / taps.iter().sum::<f64>()) as f32).collect()
    }
}

/// Six times Mitchell and Netravali's cubic (1988) with parameters `b` and `c`, for `x` from 0 to 2.
fn cubic(x: f64, b: f64, c: f64) -> f64 {
    if x < 1.0 {
        (6.0 - 2.0 * b) + x * x * ((12.0 * b + 6.0 * c - 18.0) + x * (12.0 - 9.0 * b - 6.0 * c))
    } else {
        (8.0 * b + 24.0 * c)
            - x * ((12.0 * b + 48.0 * c) - x * ((6.0 * b + 30.0 * c) - x * (b + 6.0 * c)))
    }
}

impl std::fmt::Display for ImageKernel {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Box => out.write_str("a box"),
            Self::Tent => out.write_str("a bilinear resize"),
            Self::Mitchell => out.write_str("a Mitchell resize"),
            Self::Bicubic => out.write_str("a bicubic resize"),
            Self::Lanczos => out.write_str("a Lanczos resize"),
            Self::Gaussian(deviation) => write!(out, "a blur of {deviation} pixels"),
        }
    }
}

/// How an image's pixels were made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Formation {
    pub kernel: ImageKernel,
    /// Whether the kernel averaged light, and not the numbers as they are stored.
    pub is_linear_light: bool,
}

impl Default for Formation {
    /// What a vector renderer makes.
    fn default() -> Self {
        Self { kernel: ImageKernel::Box, is_linear_light: false }
    }
}

impl Formation {
    pub fn is_box(self) -> bool {
        self == Self::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blur_adds_to_a_box_what_that_lacks_of_its_variance() {
        let taps = ImageKernel::Gaussian(1.0).taps_over_boxes();
        let middle = (taps.len() / 2) as f32;
        let variance: f32 = (0..taps.len()).map(|i| taps[i] * (i as f32 - middle).powi(2)).sum();
        assert!((variance - 11.0 / 12.0).abs() < 0.04, "{variance}");
    }
}
