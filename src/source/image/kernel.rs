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
        let cubic = |b: f64, c: f64| match x < 1.0 {
            true => {
                (6.0 - 2.0 * b)
                    + x * x * ((12.0 * b + 6.0 * c - 18.0) + x * (12.0 - 9.0 * b - 6.0 * c))
            }
            false => {
                (8.0 * b + 24.0 * c)
                    - x * ((12.0 * b + 48.0 * c) - x * ((6.0 * b + 30.0 * c) - x * (b + 6.0 * c)))
            }
        };
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) };
        match self {
            _ if x >= self.radius() => 0.0,
            Self::Box => 1.0,
            Self::Tent => 1.0 - x,
            Self::Mitchell => cubic(1.0 / 3.0, 1.0 / 3.0),
            Self::Bicubic => cubic(0.0, 0.5),
            Self::Lanczos => sinc(x) * sinc(x / 3.0),
            Self::Gaussian(deviation) => libm::exp(-0.5 * (x / f64::from(deviation)).powi(2)),
        }
    }

    /// Its share in each of `2 * reach` equal cells about its centre, `per_pixel` to a pixel. With
    /// `is_subsampled`, it is followed by halving the resolution and interpolating it back.
    pub(super) fn shares(self, per_pixel: usize, reach: usize, is_subsampled: bool) -> Vec<f64> {
        const POINTS: usize = 4;
        let spread: &[f64] = if is_subsampled { &[1.0, 4.0, 6.0, 4.0, 1.0] } else { &[1.0] };
        let weight = |x: f64| -> f64 {
            let shifted = |(i, share): (usize, &f64)| {
                share * self.weight(x + i as f64 - (spread.len() / 2) as f64)
            };
            spread.iter().enumerate().map(shifted).sum()
        };
        let x =
            |point: usize| ((point as f64 + 0.5) / POINTS as f64 - reach as f64) / per_pixel as f64;
        let cell = |i: usize| (0..POINTS).map(|point| weight(x(i * POINTS + point))).sum();
        let cells: Vec<f64> = (0..2 * reach).map(cell).collect();
        let total: f64 = cells.iter().sum();
        cells.into_iter().map(|cell| cell / total).collect()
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

/// What a straight step from 0 to 1 looks like through a kernel, by distance from it.
pub(super) struct EdgeProfile {
    /// For normals from along an axis to the diagonal.
    by_angle: Vec<Vec<f32>>,
}

const STEPS_PER_PIXEL: usize = 8;
const REACH_STEPS: usize = 7 * STEPS_PER_PIXEL;
const ANGLES: usize = 5;

impl EdgeProfile {
    pub fn new(kernel: ImageKernel, is_subsampled: bool) -> Self {
        let shares = kernel.shares(STEPS_PER_PIXEL, REACH_STEPS, is_subsampled);
        let offset = |i: usize| i as f64 + 0.5 - REACH_STEPS as f64;
        let cells: Vec<(f64, f64)> = shares
            .into_iter()
            .enumerate()
            .filter(|(_, share)| *share != 0.0)
            .map(|(i, share)| (offset(i), share))
            .collect();
        // The kernel is a product along x and y. Its cells are dropped onto the normal, and summed.
        let profile = |angle: usize| {
            let (sin, cos) = libm::sincos(0.25 * PI * angle as f64 / (ANGLES - 1) as f64);
            let mut density = vec![0.0; 2 * REACH_STEPS + 2];
            for &(x, across) in &cells {
                for &(y, down) in &cells {
                    let at = (x * cos + y * sin + REACH_STEPS as f64 + 0.5)
                        .clamp(0.0, 2.0 * REACH_STEPS as f64);
                    density[at as usize] += across * down * (1.0 - at.fract());
                    density[at as usize + 1] += across * down * at.fract();
                }
            }
            density.into_iter().scan(0.0, |sum, part| Some((*sum += part, *sum as f32).1)).collect()
        };
        Self { by_angle: (0..ANGLES).map(profile).collect() }
    }

    /// For an edge with this unit normal: from a signed distance in pixels, to the value and the slope.
    pub fn across(&self, [x, y]: [f32; 2]) -> impl Fn(f32) -> (f32, f32) {
        let angle = libm::asinf(x.abs().min(y.abs())) / std::f32::consts::FRAC_PI_4;
        let values =
            &self.by_angle[((angle * (ANGLES - 1) as f32).round() as usize).min(ANGLES - 1)];
        move |distance| {
            let at = (distance * STEPS_PER_PIXEL as f32 + REACH_STEPS as f32)
                .clamp(0.0, 2.0 * REACH_STEPS as f32);
            let (before, after) = (values[at as usize], values[at as usize + 1]);
            (before + (after - before) * at.fract(), (after - before) * STEPS_PER_PIXEL as f32)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_gives_a_ramp_along_an_axis_and_two_parabolas_along_the_diagonal() {
        let profile = EdgeProfile::new(ImageKernel::Box, false);
        for distance in [-0.4, -0.1, 0.0, 0.3] {
            assert!((profile.across([1.0, 0.0])(distance).0 - (0.5 + distance)).abs() < 1e-5);
        }
        let side = 0.5f32.sqrt();
        assert!((profile.across([side; 2])(-0.25).0 - (side - 0.25).powi(2)).abs() < 0.005);
    }
}
