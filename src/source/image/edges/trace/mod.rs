//! Traces drawn art. Each anti-aliased pixel is unmixed into the colours around it and shared
//! out among sub-pixels; the cracks between sub-pixels become polylines, which then move until
//! they would draw the image again.

mod cracks;
mod refine;
mod subpixels;
mod unmix;

use rayon::prelude::*;

use super::{Found, SURVEYED_PIXELS, schneider::fit};
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::colour::LEVEL;
use crate::extent::Position;
use crate::source::image::pixel_art::has_at_most;
use subpixels::Subpixels;
use unmix::Mixtures;

/// About twice the error that 8-bit pixels leave in a refined edge, in pixels.
const FIT_TOLERANCE: f64 = 0.03;
/// A lossy format leaves about three times as much.
const NOISY_FIT_TOLERANCE: f64 = 0.1;
/// From these on, an edge needs more pixels to each of its points.
const LIGHT_NOISE: f32 = 1.2 * LEVEL;
const HEAVY_NOISE: f32 = 2.5 * LEVEL;
/// A one-bit image fixes an edge only to half a pixel.
const BILEVEL_FIT_TOLERANCE: f64 = 0.15;
/// A one-bit image up to this size is pixel art; a larger one may be a scan.
const LARGEST_SPRITE: u32 = 128;

/// Whether at least a third of the image is flat to within its noise, as in drawings and not in
/// photographs.
pub(in crate::source::image) fn looks_drawn(image: &Bitmap, noise: f32) -> bool {
    let flat_within = (1.5 * LEVEL + 2.0 * noise).min(6.5 * LEVEL);
    let is_flat = |&[x, y]: &Position| {
        let (own, [x, y]) = (Rgba::from(image[[x, y]]), [x as i32, y as i32]);
        let others = [[x + 1, y], [x, y + 1], [x + 1, y + 1]];
        others.into_iter().all(|at| (own - image.clamped(at).into()).peak() < flat_within)
    };
    let stride = 1 + image.pixels.len() / SURVEYED_PIXELS;
    let surveyed = (0..image.pixels.len() as u32)
        .step_by(stride)
        .map(|i| [i % image.size[0], i / image.size[0]]);
    3 * surveyed.filter(is_flat).count() * stride >= image.pixels.len()
}

pub(in crate::source::image) fn is_scan(image: &Bitmap) -> bool {
    image.size.longer() > LARGEST_SPRITE && has_at_most(image, 2)
}

/// A scan loses its stair steps, as it would in Potrace.
pub(super) fn trace(image: &Bitmap, noise: f32, is_scan: bool) -> Found {
    let mixtures = if is_scan { Mixtures::none(image) } else { Mixtures::new(image, noise) };
    let subpixels = Subpixels::new(&mixtures);
    let (style, tolerance) = match () {
        () if is_scan => (refine::BILEVEL, BILEVEL_FIT_TOLERANCE),
        () if noise > HEAVY_NOISE => (refine::VERY_NOISY, NOISY_FIT_TOLERANCE),
        () if noise > LIGHT_NOISE => (refine::NOISY, NOISY_FIT_TOLERANCE),
        () => (refine::ANTI_ALIASED, FIT_TOLERANCE),
    };
    let lines = refine::refine(&cracks::paths(&subpixels), &subpixels, style);
    let chains = lines.par_iter().map(|line| fit(line, tolerance)).collect();
    Found { chains, smoothed: is_scan, traced: true }
}
