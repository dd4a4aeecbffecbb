//! Traces drawn art. Each anti-aliased pixel is unmixed into the colours around it and shared
//! out among sub-pixels; the cracks between sub-pixels become polylines. Those that are not shards
//! of shading then move until they would draw the image again.

mod cracks;
mod network;
mod polish;
mod refine;
mod shards;
mod solver;
mod subpixels;
mod unmix;

use rayon::prelude::*;

use super::{Found, SURVEYED_PIXELS, schneider::fit};
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::colour::LEVEL;
use crate::extent::Position;
use crate::source::image::pixel_art::few_colours;
use network::{Resistance, Style};
pub(super) use polish::polish;
use subpixels::Subpixels;
use unmix::Mixtures;

/// How closely an edge is followed.
struct Fidelity {
    /// Sub-pixels between its vertices.
    spacing: usize,
    bend: Resistance,
    /// Of the fitted curves, in pixels.
    tolerance: f64,
}

/// The tolerance is about twice the error that 8-bit pixels leave in a refined edge.
const CLEAN: Fidelity =
    Fidelity { spacing: 4, bend: Resistance { weight: 0.45, corner: 0.1 }, tolerance: 0.03 };
/// A lossy format leaves about three times as much.
const NOISY: Fidelity =
    Fidelity { spacing: 4, bend: Resistance { weight: 1.5, corner: 0.25 }, tolerance: 0.1 };
const VERY_NOISY: Fidelity = Fidelity { spacing: 6, ..NOISY };
/// A one-bit image fixes an edge only to half a pixel.
const BILEVEL: Fidelity =
    Fidelity { spacing: 6, bend: Resistance { weight: 1.0, corner: 0.6 }, tolerance: 0.15 };
const LIGHT_NOISE: f32 = 1.2 * LEVEL;
const HEAVY_NOISE: f32 = 2.5 * LEVEL;
/// Below this squared contrast, rounding to 8 bits outweighs an edge.
const FAINT: f64 = 0.01;
/// Further steps of the solver gain under a tenth of a decibel on drawn art.
const SOLVER_STEPS: usize = 20;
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
    image.size.longer() > LARGEST_SPRITE && few_colours(image, 2).is_some()
}

/// A scan loses its stair steps, as it would in Potrace.
pub(super) fn trace(image: &Bitmap, noise: f32, is_scan: bool) -> Found {
    let mixtures = if is_scan { Mixtures::none(image) } else { Mixtures::new(image, noise) };
    let subpixels = Subpixels::new(&mixtures);
    let Fidelity { spacing, bend, tolerance } = match () {
        () if is_scan => BILEVEL,
        () if noise > HEAVY_NOISE => VERY_NOISY,
        () if noise > LIGHT_NOISE => NOISY,
        () => CLEAN,
    };
    let style = Style { bend, wobble: None, faint: FAINT, steps: SOLVER_STEPS };
    let paths = cracks::paths(&subpixels);
    let paths = if is_scan { paths } else { shards::without_shards(paths, &mixtures) };
    let lines = refine::refine(&paths, &subpixels, spacing, style);
    let chains = lines.par_iter().map(|line| fit(&line.points, line.is_alone, tolerance)).collect();
    Found { chains, smoothed: is_scan, traced: true }
}
