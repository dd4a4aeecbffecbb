//! Estimates how an image's pixels were made, from its cleanest edges.
//!
//! Around each such edge, two flat colours parted by an arc are fitted through each way in which
//! pixels are commonly made. The way that leaves least is believed, and what it leaves is noise.

use imageproc::gradients::{horizontal_scharr, vertical_scharr};
use rayon::prelude::*;

use super::decode::Loss;
use super::edges::SURVEYED_PIXELS;
use super::kernel::{EdgeProfile, ImageKernel};
use crate::bitmap::Bitmap;
use crate::colour::{LEVEL, from_luma_chroma, to_luma_chroma};
use crate::extent::{Extent, Position};
use crate::{Encoding, Rgba};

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

    /// For each channel, its kernel's share in an even number of cells about a pixel's centre.
    pub(super) fn taps(self, per_pixel: usize) -> Vec<Rgba> {
        let is_subsampled = self.space == Space::Subsampled;
        let radius = self.kernel.radius() + if is_subsampled { 1.0 } else { 0.0 };
        let reach = (radius * per_pixel as f64).ceil().max(0.5 * per_pixel as f64) as usize;
        let [own, chroma] =
            [false, is_subsampled].map(|is_halved| self.kernel.shares(per_pixel, reach, is_halved));
        let tap = |(own, chroma)| Rgba([own, chroma, chroma, own].map(|share: f64| share as f32));
        own.into_iter().zip(chroma).map(tap).collect()
    }
}

/// What the caller knows of an image.
#[derive(Clone, Copy, Default)]
pub(crate) struct Known {
    pub kernel: Option<ImageKernel>,
    pub linear_light: Option<bool>,
    /// From the file's header.
    pub loss: Option<Loss>,
}

impl Known {
    fn space(self, encoding: Encoding) -> Space {
        match (encoding, self.linear_light, self.loss) {
            (Encoding::Srgb, Some(true), _) => Space::LinearLight,
            (Encoding::Srgb, _, Some(Loss { is_subsampled: true, .. })) => Space::Subsampled,
            _ => Space::Stored,
        }
    }

    /// For an image whose pixels tell nothing.
    pub(super) fn formation(self, encoding: Encoding) -> Formation {
        let noise = self.loss.map_or(0.0, |loss| loss.noise);
        Formation {
            kernel: self.kernel.unwrap_or(ImageKernel::Box),
            space: self.space(encoding),
            noise,
            edge_noise: noise,
        }
    }
}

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
/// A window reaches this many pixels from its edge: as far as Lanczos's kernel rings.
const REACH: i32 = 3;
const SIDE: u32 = 2 * REACH as u32 + 1;
const PIXELS: usize = (SIDE * SIDE) as usize;
/// Windows are fitted by the ideal formation first, and the cleanest of those by every other.
const MOST_SCREENED: usize = 400;
const MOST_FITTED: usize = 48;
const FEWEST_WINDOWS: usize = 6;
/// An edge that is fainter than this, a pixel, says more of rounding than of the kernel.
const FAINTEST_SLOPE: f32 = 8.0 * LEVEL;
/// An edge is clean if the fit leaves less than this share of its contrast.
const CLEAN: f32 = 0.05;
/// About what rounding to 8 bits, and the arc's own error, leave in a perfect fit.
const ROUNDING: f32 = 0.6 * LEVEL;
/// Each departure from the ideal formation must leave less than this share of the error.
const CONVINCING: f32 = 0.85;
/// More noise than this many times what a lossy file's header foretells is detail, taken for noise.
const MOST_OVER_HEADER: f32 = 2.5;
const FIT_ROUNDS: usize = 5;

/// None if the image has too few clean edges to tell, as a photograph has.
pub(super) fn estimate(image: &Bitmap, encoding: Encoding, known: Known) -> Option<Formation> {
    let windows = clean_windows(image);
    if windows.len() < FEWEST_WINDOWS {
        return None;
    }
    let spaces =
        [Space::Stored, Space::LinearLight, Space::Subsampled].into_iter().filter(|&space| {
            match encoding {
                Encoding::Srgb => {
                    known.linear_light.is_none_or(|linear| linear == (space == Space::LinearLight))
                }
                Encoding::Data => space == Space::Stored,
            }
        });
    // Ringing would pass for another space, so a lossy file's word is taken.
    let spaces: Vec<Space> =
        if known.loss.is_some() { vec![known.space(encoding)] } else { spaces.collect() };
    let kernels = known.kernel.map_or(KERNELS.to_vec(), |kernel| vec![kernel]);
    let ways: Vec<(ImageKernel, Space)> = spaces
        .into_iter()
        .flat_map(|space| kernels.iter().map(move |&kernel| (kernel, space)))
        .collect();
    let fit_all = |&(kernel, space): &(ImageKernel, Space)| {
        let model = Model::new(kernel, space);
        windows.iter().map(|window| model.fit(window)).collect::<Vec<Fit>>()
    };

    // Where the first way leaves only rounding, no other could be told from it.
    let mut fits = vec![fit_all(&ways[0])];
    let slanted = fits[0]
        .iter()
        .zip(&windows)
        .filter(|(_, window)| window.is_slanted())
        .map(|(fit, _)| fit.error);
    if median(slanted.collect()).is_none_or(|error| error > ROUNDING) {
        fits.par_extend(ways[1..].par_iter().map(fit_all));
    }
    // A window that no way fits holds more than one edge. The best of the rest decide.
    let least = |i: usize| {
        fits.iter().map(|fits| fits[i].error / fits[i].contrast).fold(f32::MAX, f32::min)
    };
    let mut judges: Vec<usize> = (0..windows.len()).filter(|&i| least(i) < CLEAN).collect();
    // Other edges fit many ways each, and tell only all together.
    if judges.iter().filter(|&&i| windows[i].is_slanted()).count() >= FEWEST_WINDOWS {
        judges.retain(|&i| windows[i].is_slanted());
        judges.sort_by(|&a, &b| least(a).total_cmp(&least(b)));
        judges.truncate((judges.len() * 2 / 3).max(FEWEST_WINDOWS));
    }
    if judges.len() < FEWEST_WINDOWS {
        return None;
    }
    let score = |way: usize| {
        let logs: f32 = judges.iter().map(|&i| libm::logf(fits[way][i].error + ROUNDING)).sum();
        let (kernel, space) = ways[way];
        let departures =
            usize::from(kernel != ways[0].0) + usize::from(space == Space::LinearLight);
        let doubt = match known.loss {
            Some(_) => 2.0 * departures as f32,
            None => departures as f32 + if space == Space::Subsampled { 0.25 } else { 0.0 },
        };
        logs / judges.len() as f32 - doubt * libm::logf(CONVINCING)
    };
    let best = (0..fits.len()).min_by(|&a, &b| score(a).total_cmp(&score(b)))?;
    let typical =
        |of: fn(&Fit) -> f32| median(judges.iter().map(|&i| of(&fits[best][i])).collect());
    let ((kernel, space), noise) = (ways[best], typical(|fit| fit.error_beside)?);
    let noise =
        known.loss.map_or(noise, |loss| noise.clamp(loss.noise, MOST_OVER_HEADER * loss.noise));
    // Only a lossy format subsamples, and it leaves noise too.
    let space = if space == Space::Subsampled && noise < ROUNDING { Space::Stored } else { space };
    Some(Formation { kernel, space, noise, edge_noise: typical(|fit| fit.error)? })
}

/// For an image with no clean edge, such as dense line art: whether it has no sharp detail at all.
pub(super) fn is_blurred(image: &Bitmap) -> bool {
    /// Squared second differences over first ones. A bilinear resize leaves 1, and a blur of one
    /// pixel from 0.4 on open art to 0.8 on dense lines.
    const LEAST_SHARPNESS: f32 = 0.85;
    let (mut slopes, mut bends) = (0.0, 0.0);
    for [x, y] in image.size.positions().step_by(1 + image.size.count() / SURVEYED_PIXELS) {
        for [dx, dy] in [[1, 0], [0, 1]] {
            let [a, b, c] = [-1, 0, 1]
                .map(|i| Rgba::from(image.clamped([x as i32 + i * dx, y as i32 + i * dy])));
            let (slope, bend) = (c - b, a + c - b * 2.0);
            (slopes, bends) = (slopes + slope.dot(slope), bends + bend.dot(bend));
        }
    }
    bends < LEAST_SHARPNESS * slopes
}

fn median(mut values: Vec<f32>) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied()
}

/// The pixels around a point of an edge.
struct EdgeWindow {
    pixels: [Rgba; PIXELS],
    normal: [f32; 2],
}

fn offsets() -> impl Iterator<Item = [f32; 2]> {
    Extent::square(SIDE).positions().map(|at| at.map(|v| v as f32 - REACH as f32))
}

impl EdgeWindow {
    /// An edge along an axis or a diagonal has the same pixels in every row, which many formations fit.
    fn is_slanted(&self) -> bool {
        let [x, y] = self.normal.map(f32::abs);
        x.min(y) > 0.1 && (x - y).abs() > 0.05
    }
}

/// Windows on the steepest pixel of each block of the image, those most like one arc first.
fn clean_windows(image: &Bitmap) -> Vec<EdgeWindow> {
    // Luma, with alpha added so that a black shape on nothing has edges too.
    let grey = image::GrayImage::from_fn(image.size.width(), image.size.height(), |x, y| {
        let colour = Rgba::from(image[[x, y]]);
        image::Luma([(170.0 * colour.luminance() + 85.0 * colour.alpha()) as u8])
    });
    let (across, down) = rayon::join(|| horizontal_scharr(&grey), || vertical_scharr(&grey));
    // Scharr's weights sum to 32 over two pixels.
    let gradient = |[x, y]: Position| {
        [across[(x, y)][0], down[(x, y)][0]].map(|sum| f32::from(sum) * 1.5 * LEVEL / 32.0)
    };
    let steepness = |at: Position| gradient(at).map(|slope| slope * slope).iter().sum::<f32>();
    let blocks = image.size.with_sides(|side| side.saturating_sub(2 * REACH as u32) / REACH as u32);
    let peak = |[x, y]: Position| {
        let pixels = Extent::square(REACH as u32)
            .positions()
            .map(|[i, j]| [(x + 1) * REACH as u32 + i, (y + 1) * REACH as u32 + j]);
        let at = pixels.max_by(|&a, &b| steepness(a).total_cmp(&steepness(b)))?;
        let is_ridge = || {
            crate::bitmap::neighbourhood(at)
                .all(|next| steepness(image.held(next)) <= 1.5 * steepness(at))
        };
        (steepness(at) > FAINTEST_SLOPE * FAINTEST_SLOPE && is_ridge()).then_some(at)
    };
    let peaks: Vec<Position> = Bitmap::from_fn(blocks, peak).pixels.into_iter().flatten().collect();

    let ideal = Model::new(ImageKernel::Tent, Space::Stored);
    let window = |&[x, y]: &Position| {
        let pixel = |i: usize| {
            image[[x + i as u32 % SIDE - REACH as u32, y + i as u32 / SIDE - REACH as u32]].into()
        };
        let normal = gradient([x, y]).map(|slope| slope / steepness([x, y]).sqrt());
        let window = EdgeWindow { pixels: std::array::from_fn(pixel), normal };
        let fit = ideal.fit(&window);
        // Slanted edges tell most, so they go first unless they are not clean.
        (fit.error / fit.contrast + if window.is_slanted() { 0.0 } else { CLEAN }, window)
    };
    let mut windows: Vec<_> =
        peaks.par_iter().step_by(peaks.len().div_ceil(MOST_SCREENED).max(1)).map(window).collect();
    windows.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A straight edge repeats its pixels, and a repeat tells nothing new.
    windows.dedup_by(|a, b| a.1.pixels == b.1.pixels);
    windows.into_iter().take(MOST_FITTED).map(|(_, window)| window).collect()
}

struct Model {
    space: Space,
    profile: EdgeProfile,
    /// Where it differs.
    chroma_profile: Option<EdgeProfile>,
}

/// Root-mean-square values of a stored channel.
struct Fit {
    error: f32,
    /// More than a pixel from the edge.
    error_beside: f32,
    contrast: f32,
}

impl Model {
    fn new(kernel: ImageKernel, space: Space) -> Self {
        let chroma_profile = (space == Space::Subsampled).then(|| EdgeProfile::new(kernel, true));
        Self { space, profile: EdgeProfile::new(kernel, false), chroma_profile }
    }

    /// Takes turns to fit the two colours by least squares, and the arc by a Gauss-Newton step.
    fn fit(&self, window: &EdgeWindow) -> Fit {
        let (seen, weights) = (
            window.pixels.map(|p| self.space.enter(p)),
            window.pixels.map(|p| self.space.weights(p)),
        );
        let profile = self.profile.across(window.normal);
        let chroma_profile =
            self.chroma_profile.as_ref().map(|profile| profile.across(window.normal));
        let [nx, ny] = window.normal;
        // Each pixel's distance across the edge and along it. The arc is a parabola in the second.
        let places: Vec<[f32; 2]> =
            offsets().map(|[x, y]| [x * nx + y * ny, y * nx - x * ny]).collect();
        let (mut arc, mut wanted) = ([0.0f32; 3], seen);
        let (mut predicted, mut distances, mut step) = (seen, [0.0; PIXELS], Rgba::CLEAR);
        for _ in 0..FIT_ROUNDS {
            distances = std::array::from_fn(|i| {
                places[i][0] + arc[0] + places[i][1] * (arc[1] + places[i][1] * arc[2])
            });
            let shares = distances.map(|distance| {
                let own = profile(distance);
                let chroma = chroma_profile.as_ref().map_or(own, |profile| profile(distance));
                [Rgba([own.0, chroma.0, chroma.0, own.0]), Rgba([own.1, chroma.1, chroma.1, own.1])]
            });

            // In each channel, a weighted straight line from share to colour.
            let sum = |term: &dyn Fn(usize) -> Rgba| {
                (0..PIXELS).fold(Rgba::CLEAR, |sum, i| sum + term(i).times(weights[i]))
            };
            let mean = |term: &dyn Fn(usize) -> Rgba| {
                sum(term).zip(sum(&|_| Rgba::WHITE), |sum, weight| sum / weight)
            };
            let (mean_share, mean_colour) = (mean(&|i| shares[i][0]), mean(&|i| wanted[i]));
            let centred = |i: usize| shares[i][0] - mean_share;
            step = sum(&|i| centred(i).times(wanted[i]))
                .zip(sum(&|i| centred(i).times(centred(i))), |a, b| a / (b + f32::EPSILON));
            predicted = std::array::from_fn(|i| mean_colour + step.times(centred(i)));
            let rings = |i: usize| !(-ROUNDING..=1.0 + ROUNDING).contains(&shares[i][0].0[0]);
            wanted = std::array::from_fn(|i| {
                if rings(i) { self.space.unclipped(seen[i], predicted[i]) } else { seen[i] }
            });

            let (mut normal_matrix, mut pull) = ([0.0; 5], [0.0; 3]);
            for i in 0..PIXELS {
                let (slope, t) = (step.times(shares[i][1]), places[i][1]);
                let (stiffness, force) = (
                    slope.times(weights[i]).dot(slope),
                    slope.times(weights[i]).dot(wanted[i] - predicted[i]),
                );
                let powers = [1.0, t, t * t, t * t * t, t * t * t * t];
                normal_matrix
                    .iter_mut()
                    .zip(powers)
                    .for_each(|(sum, power)| *sum += stiffness * power);
                pull.iter_mut().zip(powers).for_each(|(sum, power)| *sum += force * power);
            }
            /// The most that one step changes the arc's place, lean and bend.
            const MOST: [f32; 3] = [0.6, 0.2, 0.05];
            let change = solve_hankel(normal_matrix, pull);
            arc = std::array::from_fn(|k| arc[k] + change[k].clamp(-MOST[k], MOST[k]));
        }
        let misses: [Rgba; PIXELS] = std::array::from_fn(|i| {
            self.space
                .leave(predicted[i])
                .zip(window.pixels[i], |made, seen| made.clamp(0.0, 1.0) - seen)
        });
        let contrast = step.times(weights[PIXELS / 2]).dot(step) / 3.0;
        Fit {
            error: (misses.iter().map(|miss| miss.dot(*miss) / 3.0).sum::<f32>() / PIXELS as f32)
                .sqrt(),
            error_beside: roughness(&misses, |i| distances[i].abs() > 1.0),
            contrast: contrast.sqrt().clamp(LEVEL, 1.0),
        }
    }
}

/// The deviation of noise among the pixels of a window that count. It is told from the median
/// second difference, to which neither shading nor a second edge adds much.
fn roughness(misses: &[Rgba; PIXELS], counts: impl Fn(usize) -> bool) -> f32 {
    let side = SIDE as usize;
    let rows = (0..PIXELS).filter(|i| i % side + 2 < side).map(|i| [i, i + 1, i + 2]);
    let columns = (0..PIXELS - 2 * side).map(|i| [i, i + side, i + 2 * side]);
    let bend = |[a, b, c]: [usize; 3]| misses[a] + misses[c] - misses[b] * 2.0;
    let bends = rows.chain(columns).filter(|three| three.iter().all(|&i| counts(i))).map(bend);
    // A lossy format's noise is smooth enough that its second differences are about as large as itself.
    median(bends.map(|bend| (bend.dot(bend) / 3.0).sqrt()).collect()).map_or(0.0, |bend| 0.8 * bend)
}

/// Solves the three equations whose matrix has `m[row + column]`, or gives zero if they are singular.
fn solve_hankel(m: [f32; 5], right: [f32; 3]) -> [f32; 3] {
    let cross = |a: [f32; 3], b: [f32; 3]| {
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    };
    let dot = |a: [f32; 3], b: [f32; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let [a, b, c] = [0, 1, 2].map(|row| [m[row], m[row + 1], m[row + 2]]);
    let determinant = dot(a, cross(b, c));
    [cross(b, c), cross(c, a), cross(a, b)].map(|row| {
        if determinant > f32::MIN_POSITIVE { dot(row, right) / determinant } else { 0.0 }
    })
}
