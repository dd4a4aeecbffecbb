//! Traces drawn art. Each anti-aliased pixel is unmixed into the colours around it and shared
//! out among sub-pixels; the cracks between sub-pixels become polylines, which then move until
//! they would draw the image again.

mod cracks;
mod noise;
mod refine;
mod subpixels;
mod unmix;

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{Found, SURVEYED_PIXELS, schneider::fit};
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::colour::LEVEL;
use subpixels::Subpixels;
use unmix::Mixtures;

/// About twice the error that 8-bit pixels leave in a refined edge, in pixels.
const FIT_TOLERANCE: f64 = 0.03;
/// A lossy format leaves about three times as much.
const NOISY_FIT_TOLERANCE: f64 = 0.1;
/// A one-bit image fixes an edge only to half a pixel.
const BILEVEL_FIT_TOLERANCE: f64 = 0.15;
/// A one-bit image up to this size is pixel art; a larger one is a scan.
const LARGEST_SPRITE: u32 = 128;

/// Whether at least a third of the image is flat, as in drawings and not in photographs.
pub(super) fn looks_drawn(image: &Bitmap) -> bool {
    let is_flat = |&[x, y]: &[u32; 2]| {
        let (own, [x, y]) = (Rgba::from(image[[x, y]]), [x as i32, y as i32]);
        [[x + 1, y], [x, y + 1], [x + 1, y + 1]]
            .into_iter()
            .all(|at| (own - image.clamped(at).into()).peak() < 1.5 * LEVEL)
    };
    let stride = 1 + image.pixels.len() / SURVEYED_PIXELS;
    let flat = (0..image.pixels.len() as u32)
        .step_by(stride)
        .map(|i| [i % image.size[0], i / image.size[0]])
        .filter(is_flat);
    3 * flat.count() * stride >= image.pixels.len() || hard_edged_colours(image).is_some()
}

/// With `smooth_scans`, a large one-bit image loses its stair steps, as it would in Potrace.
pub(super) fn trace(image: &Bitmap, smooth_scans: bool) -> Found {
    let colours = hard_edged_colours(image);
    let is_scan = smooth_scans && colours == Some(2) && image.size.longer() > LARGEST_SPRITE;
    let is_pixel_art = colours.is_some() && !is_scan;
    let mixtures = if colours.is_some() { Mixtures::none(image) } else { Mixtures::new(image) };
    let subpixels = Subpixels::new(&mixtures);
    let paths = cracks::paths(&subpixels);
    let (lines, tolerance) = match () {
        () if is_pixel_art => (paths.iter().map(cracks::Path::corners).collect(), 0.0),
        () if is_scan => {
            (refine::refine(&paths, &subpixels, refine::BILEVEL), BILEVEL_FIT_TOLERANCE)
        }
        () if mixtures.is_noisy() => {
            (refine::refine(&paths, &subpixels, refine::NOISY), NOISY_FIT_TOLERANCE)
        }
        () => (refine::refine(&paths, &subpixels, refine::ANTI_ALIASED), FIT_TOLERANCE),
    };
    Found {
        chains: lines.par_iter().map(|line| fit(line, tolerance)).collect(),
        smoothed: is_scan,
        traced: true,
    }
}

/// The number of colours, if the image has a small palette and no anti-aliasing.
fn hard_edged_colours(image: &Bitmap) -> Option<usize> {
    const LARGEST_PALETTE: usize = 256;
    /// Anti-aliased art has a blend in at least one of this many edge pixels.
    const BLEND_RARITY: usize = 12;
    let mut colours = BTreeSet::new();
    for run in image.pixels.chunk_by(|a, b| a == b) {
        colours.insert(run[0]);
        if colours.len() > LARGEST_PALETTE {
            return None;
        }
    }
    let (mut edges, mut blends) = (0, 0);
    for [x, y] in image.size.positions().map(|at| at.map(|v| v as i32)) {
        let own = image.clamped([x, y]);
        for [a, b] in [[[x - 1, y], [x + 1, y]], [[x, y - 1], [x, y + 1]]]
            .map(|pair| pair.map(|at| image.clamped(at)))
        {
            edges += usize::from(a != own);
            let is_between = || {
                let ([own, a, b], span) =
                    ([own, a, b].map(Rgba::from), (Rgba::from(a) - b.into()).peak());
                let (share, miss) = unmix::between(own, a, b);
                share > 0.0
                    && share < 1.0
                    && miss < 2.0 * LEVEL + unmix::BLEND_CURVE * span * share * (1.0 - share)
            };
            blends += usize::from(a != own && b != own && is_between());
        }
    }
    (blends * BLEND_RARITY <= edges).then_some(colours.len())
}
