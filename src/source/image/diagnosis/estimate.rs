//! Estimates how an image's pixels were made, from its cleanest edges.
//!
//! Around each such edge, an arc is fitted through each way in which pixels are commonly made. The
//! way that leaves least is believed, and what it leaves is noise.

use rayon::prelude::*;

use super::Hints;
use super::window::{EdgeWindow, Fit, Model, REACH, ROUNDING};
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::{Bitmap, neighbourhood};
use crate::picture::colour::LEVEL;
use crate::source::image::edges::gradient;
use crate::source::image::formation::{Formation, Space};
use crate::source::image::kernel::ImageKernel;
use crate::source::image::maths::median;
use crate::{Encoding, Rgba};

/// The deviations are each a quarter more than the last, which is as finely as edges tell them apart.
const KERNELS: [ImageKernel; 13] = {
    use ImageKernel::*;
    [
        Box,
        Tent,
        Mitchell,
        Bicubic,
        Lanczos,
        Gaussian(0.5),
        Gaussian(0.62),
        Gaussian(0.78),
        Gaussian(0.98),
        Gaussian(1.2),
        Gaussian(1.5),
        Gaussian(1.9),
        Gaussian(2.4),
    ]
};
/// Windows are fitted by one formation first, and the cleanest of those by every other.
const MOST_SCREENED: usize = 400;
const MOST_FITTED: usize = 48;
const FEWEST_WINDOWS: usize = 6;
/// An edge that is fainter than this, a pixel, says more of rounding than of the kernel.
const FAINTEST_SLOPE: f32 = 8.0 * LEVEL;
/// An edge is clean if the fit leaves less than this share of its contrast.
const CLEAN: f32 = 0.05;
/// Each departure from the ideal formation must leave less than this share of the error.
const CONVINCING: f32 = 0.85;
/// More noise than this many times what a lossy file's header foretells is detail, taken for noise.
const MOST_OVER_HEADER: f32 = 2.5;

/// None if the image has too few clean edges to tell, as a photograph has.
pub(super) fn estimate(image: &Bitmap, hints: &Hints) -> Option<Formation> {
    let windows = clean_windows(image);
    if windows.len() < FEWEST_WINDOWS {
        return None;
    }
    let ways = ways(hints);
    let fit_all = |&(kernel, space): &(ImageKernel, Space)| {
        let model = Model::new(kernel, space);
        windows.iter().map(|window| model.fit(window)).collect::<Vec<Fit>>()
    };

    // Where the first way leaves only rounding, no other could be told from it.
    let mut fits = vec![fit_all(&ways[0])];
    let slanted = fits[0].iter().zip(&windows).filter(|(_, window)| window.is_slanted());
    if median(slanted.map(|(fit, _)| fit.error)).is_none_or(|error| error > ROUNDING) {
        fits.par_extend(ways[1..].par_iter().map(fit_all));
    }
    let witnesses = witnesses(&windows, &fits)?;
    let score = |way: usize| {
        let logs: f32 = witnesses.iter().map(|&i| libm::logf(fits[way][i].error + ROUNDING)).sum();
        let (kernel, space) = ways[way];
        let departures =
            usize::from(kernel != ways[0].0) + usize::from(space == Space::LinearLight);
        let doubt = match hints.loss {
            Some(_) => 2.0 * departures as f32,
            None => departures as f32 + if space == Space::Subsampled { 0.25 } else { 0.0 },
        };
        logs / witnesses.len() as f32 - doubt * libm::logf(CONVINCING)
    };
    let best = (0..fits.len()).min_by(|&a, &b| score(a).total_cmp(&score(b)))?;
    let typical = |of: fn(&Fit) -> f32| median(witnesses.iter().map(|&i| of(&fits[best][i])));
    let (kernel, space) = ways[best];
    let noise = typical(|fit| fit.error_beside)?;
    let noise =
        hints.loss.map_or(noise, |loss| noise.clamp(loss.noise, MOST_OVER_HEADER * loss.noise));
    // Only a lossy format subsamples, and it leaves noise too.
    let space = if space == Space::Subsampled && noise < ROUNDING { Space::Stored } else { space };
    Some(Formation { kernel, space, noise, edge_noise: typical(|fit| fit.error)? })
}

/// The ways of making pixels that the hints allow, the plainest first.
fn ways(hints: &Hints) -> Vec<(ImageKernel, Space)> {
    let spaces = match hints.linear_light {
        // Ringing would pass for another space, so a lossy file's word is taken.
        _ if hints.loss.is_some() || hints.encoding == Encoding::Data => vec![hints.space()],
        Some(true) => vec![Space::LinearLight],
        Some(false) => vec![Space::Stored, Space::Subsampled],
        None => vec![Space::Stored, Space::LinearLight, Space::Subsampled],
    };
    let kernels = hints.kernel.map_or(KERNELS.to_vec(), |kernel| vec![kernel]);
    spaces
        .into_iter()
        .flat_map(|space| kernels.iter().map(move |&kernel| (kernel, space)))
        .collect()
}

/// The windows that decide between the ways. One that no way fits holds more than one edge.
fn witnesses(windows: &[EdgeWindow], fits: &[Vec<Fit>]) -> Option<Vec<usize>> {
    let least = |i: usize| {
        fits.iter().map(|fits| fits[i].error / fits[i].contrast).fold(f32::MAX, f32::min)
    };
    let mut clean: Vec<usize> = (0..windows.len()).filter(|&i| least(i) < CLEAN).collect();
    // Edges that are not slanted fit many ways each, and tell only all together.
    if clean.iter().filter(|&&i| windows[i].is_slanted()).count() >= FEWEST_WINDOWS {
        clean.retain(|&i| windows[i].is_slanted());
        clean.sort_by(|&a, &b| least(a).total_cmp(&least(b)));
        clean.truncate((clean.len() * 2 / 3).max(FEWEST_WINDOWS));
    }
    (clean.len() >= FEWEST_WINDOWS).then_some(clean)
}

/// Windows on the steepest pixel of blocks of the image, those most like one arc first.
fn clean_windows(image: &Bitmap) -> Vec<EdgeWindow> {
    let blocks = image.size.with_sides(|side| side.saturating_sub(2 * REACH) / REACH);
    let is_steep = |&[x, y]: &Position| {
        let step = |a: Position, b: Position| {
            image[a] != image[b] && (Rgba::from(image[a]) - image[b].into()).peak() > FAINTEST_SLOPE
        };
        step([x, y], [x + REACH, y + REACH]) || step([x + REACH, y], [x, y + REACH])
    };
    let corners = blocks.positions().map(|block| block.map(|i| (i + 1) * REACH));
    let corners: Vec<Position> = corners.filter(is_steep).collect();
    let peak = |&[x, y]: &Position| {
        let pixels = Extent::square(REACH).positions().map(|[i, j]| [x + i, y + j]);
        let slopes = pixels.map(|at| (at, gradient(image, at)));
        let (at, (slope, normal)) = slopes.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        let is_ridge =
            || neighbourhood(at).all(|next| gradient(image, image.held(next)).0 <= 1.22 * slope);
        (slope > FAINTEST_SLOPE && is_ridge()).then_some((at, normal))
    };
    // About every other steep block holds a peak.
    let stride = corners.len().div_ceil(2 * MOST_SCREENED).max(1);
    let peaks: Vec<_> = corners.par_iter().step_by(stride).filter_map(peak).collect();

    let model = Model::new(ImageKernel::Tent, Space::Stored);
    let screen = |&(at, normal): &(Position, crate::geometry::Point)| {
        let window = EdgeWindow::new(image, at, normal.into());
        let fit = model.fit(&window);
        // Slanted edges tell most, so they go first unless they are not clean.
        (fit.error / fit.contrast + if window.is_slanted() { 0.0 } else { CLEAN }, window)
    };
    let mut windows: Vec<_> = peaks.par_iter().map(screen).collect();
    windows.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A straight edge repeats its pixels. A repeat tells nothing new, so it counts only if there is
    // nothing else.
    let is_repeat = |i: usize| i > 0 && windows[i].1.pixels == windows[i - 1].1.pixels;
    let (repeats, mut chosen): (Vec<usize>, Vec<usize>) =
        (0..windows.len()).partition(|&i| is_repeat(i));
    let clean = chosen.iter().filter(|&&i| windows[i].0 < 2.0 * CLEAN).count();
    chosen.extend(repeats.into_iter().take(FEWEST_WINDOWS.saturating_sub(clean)));
    chosen.sort_unstable();
    chosen.into_iter().take(MOST_FITTED).map(|i| windows[i].1.clone()).collect()
}
