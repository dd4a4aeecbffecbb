//! Fits two flat colours, parted by an arc, to the pixels around a point of an edge.

use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::source::image::formation::Space;
use crate::source::image::kernel::{EdgeProfile, ImageKernel};
use crate::source::image::maths::{conjugate_gradients, median};

/// A window reaches this many pixels from its edge: as far as Lanczos's kernel rings.
pub(super) const REACH: u32 = 3;
const SIDE: u32 = 2 * REACH + 1;
const PIXELS: usize = (SIDE * SIDE) as usize;
/// About what rounding to 8 bits, and the arc's own error, leave in a perfect fit.
pub(super) const ROUNDING: f32 = 0.6 * LEVEL;
const FIT_ROUNDS: usize = 5;

#[derive(Clone)]
pub(super) struct EdgeWindow {
    pub pixels: [Rgba; PIXELS],
    normal: [f32; 2],
}

fn offsets() -> impl Iterator<Item = [f32; 2]> {
    Extent::square(SIDE).positions().map(|at| at.map(|v| v as f32 - REACH as f32))
}

impl EdgeWindow {
    /// It must lie inside the image.
    pub fn new(image: &Bitmap, [x, y]: Position, normal: [f32; 2]) -> Self {
        let pixel = |i: u32| image[[x + i % SIDE - REACH, y + i / SIDE - REACH]].into();
        Self { pixels: std::array::from_fn(|i| pixel(i as u32)), normal }
    }

    /// An edge along an axis or a diagonal has the same pixels in every row, which many formations fit.
    pub fn is_slanted(&self) -> bool {
        let [x, y] = self.normal.map(f32::abs);
        x.min(y) > 0.1 && (x - y).abs() > 0.05
    }
}

pub(super) struct Model {
    space: Space,
    profile: EdgeProfile,
    /// Where it differs.
    chroma_profile: Option<EdgeProfile>,
}

/// Root-mean-square values of a stored channel.
pub(super) struct Fit {
    pub error: f32,
    /// More than a pixel from the edge.
    pub error_beside: f32,
    pub contrast: f32,
}

impl Model {
    pub fn new(kernel: ImageKernel, space: Space) -> Self {
        let chroma_profile = (space == Space::Subsampled).then(|| EdgeProfile::new(kernel, true));
        Self { space, profile: EdgeProfile::new(kernel, false), chroma_profile }
    }

    /// Takes turns to fit the two colours by least squares, and the arc by a Gauss-Newton step.
    pub fn fit(&self, window: &EdgeWindow) -> Fit {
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
            arc = std::array::from_fn(|k| arc[k] + (change[k] as f32).clamp(-MOST[k], MOST[k]));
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
    median(bends.map(|bend| (bend.dot(bend) / 3.0).sqrt())).map_or(0.0, |bend| 0.8 * bend)
}

/// Solves the three equations whose matrix has `m[row + column]`.
fn solve_hankel(m: [f32; 5], right: [f32; 3]) -> Vec<f64> {
    let diagonal = [m[0], m[2], m[4]].map(|entry| entry.max(f32::EPSILON));
    conjugate_gradients(right.map(f64::from).to_vec(), &diagonal, 3, |x, out| {
        for (row, out) in out.iter_mut().enumerate() {
            *out = (0..3).map(|column| f64::from(m[row + column]) * x[column]).sum();
        }
    })
}
