//! Moves curves that were traced already, by what a texture baked from them misses of the image.
//!
//! Tracing reads restored pixels, whose tips and small shapes are blunted. This reads the image
//! itself, and smooths each edge by as much as its own pixels scatter.

use rayon::prelude::*;

use super::FAINT;
use super::network::{Boundary, Network, Resistance, Style};
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::geometry::{Point, point};
use crate::source::image::edges::runs::{runs, spaced};
use crate::source::image::edges::schneider::fit;
use crate::source::image::edges::{Chain, Polyline, is_ragged};

/// Bends are resisted only enough to settle a straight side; wobbles do the smoothing.
const BEND: Resistance = Resistance { weight: 0.07, corner: 0.2 };
const WOBBLE: Resistance = Resistance { weight: 0.3, corner: 0.05 };
/// The curves start close, but wobbles take the solver more steps than bends do.
const ROUNDS: usize = 3;
const SOLVER_STEPS: usize = 25;
/// Noise outweighs an edge whose contrast is less than this many times it.
const NOISE_MARGIN: f64 = 30.0;
/// What the pixels of a well-traced edge scatter by, in pixels.
const USUAL_SCATTER: f64 = 0.025;
/// Past this many times that, the edge is wrong, and more smoothing would not mend it.
const MOST_SCATTER: f64 = 8.0;
/// A short edge tells little of its own scatter, so the image's counts as this many more pixels.
const PRIOR_LENGTH: f64 = 10.0;
/// Of the curves through the moved points, in pixels. A faint edge gets up to four times as much.
const FIT_TOLERANCE: f64 = 0.01;
/// Colours are read this many pixels to either side of a curve: inside even a thin line.
const INSIDE: f64 = 0.1;
/// An edge is soft if, this many pixels to either side, the image has moved this share of its step
/// towards the other side. A ramp a pixel and a half wider than the kernel does that.
const SHOULDER: f64 = 0.75;
const SOFT: f32 = 0.12;

/// All is in pixels. `missed` is the image less the texture, and `colour` the texture at a point.
/// Returns the new curves, without those that prove soft, and what is still missed.
pub(in crate::source::image::edges) fn polish(
    chains: &[Chain],
    missed: &Bitmap<Rgba>,
    colour: impl Fn(Point) -> Rgba,
    noise: f32,
) -> (Vec<Chain>, Bitmap<Rgba>) {
    let faint = FAINT + (NOISE_MARGIN * f64::from(noise)).powi(2);
    let style = Style { bend: BEND, wobble: Some(WOBBLE), faint, steps: SOLVER_STEPS };
    let residual = |pixel| missed[pixel];
    let (mut network, mut lengths) = (Network::new(missed.size, style, &residual), Vec::new());
    for chain in chains.iter().filter(|chain| !chain.is_empty()) {
        let mut points: Polyline = vec![chain[0].start()];
        runs(chain).for_each(|run| points.extend(&spaced(run)[1..]));
        let jumps = across(&points, INSIDE, &colour);
        if !is_soft(&points, &jumps, missed) {
            lengths.push(jumps.len());
            network.add(&points, &jumps);
        }
    }
    network.tie_junctions();
    let doubts = doubts(network.shifts(), &lengths);
    network.doubt(&doubts);
    (0..ROUNDS).for_each(|_| network.improve(true));

    let fitted = |Boundary { points, contrast, is_alone }: Boundary| {
        let tolerance = FIT_TOLERANCE * (1.0 + faint / contrast).min(16.0).sqrt();
        let squares = contrast * (points.len() - 1) as f64;
        (!is_ragged(&points, squares as f32)).then(|| fit(&points, is_alone, tolerance))
    };
    let chains = network.boundaries().into_par_iter().filter_map(fitted).collect();
    let pixels = missed.size.positions().map(|pixel| network.residual(pixel)).collect();
    (chains, Bitmap { size: missed.size, pixels })
}

/// For each segment, the value `aside` pixels to its left less that to its right.
fn across(points: &[Point], aside: f64, value: impl Fn(Point) -> Rgba) -> Vec<Rgba> {
    let step = |ends: &[Point]| {
        let (middle, way) = (ends[0].lerp(ends[1], 0.5), ends[1] - ends[0]);
        let leftward = point(way.y, -way.x).unit() * aside;
        value(middle + leftward) - value(middle - leftward)
    };
    points.windows(2).map(step).collect()
}

fn is_soft(points: &[Point], jumps: &[Rgba], missed: &Bitmap<Rgba>) -> bool {
    let overstated: f32 = across(points, SHOULDER, |p| missed.bilinear_at(p))
        .into_iter()
        .zip(jumps)
        .map(|(miss, &jump)| -miss.dot(jump))
        .sum();
    overstated > SOFT * jumps.iter().map(|&jump| jump.dot(jump)).sum::<f32>()
}

/// How many times stiffer each boundary should be, from the shifts that its segments ask for.
fn doubts(mut shifts: Vec<f32>, lengths: &[usize]) -> Vec<f64> {
    let median = |values: &mut [f32]| {
        values.sort_by(f32::total_cmp);
        values.get(values.len() / 2).map_or(0.0, |&middle| f64::from(middle))
    };
    let (overall, mut rest) = (median(&mut shifts.clone()), &mut shifts[..]);
    let doubt = |&length: &usize| {
        let own;
        (own, rest) = std::mem::take(&mut rest).split_at_mut(length);
        let scatter =
            (median(own) * length as f64 + overall * PRIOR_LENGTH) / (length as f64 + PRIOR_LENGTH);
        // Not quite its square, since some of the scatter is shape that is yet to be found.
        let times = (scatter / USUAL_SCATTER).clamp(1.0, MOST_SCATTER);
        times * times.sqrt()
    };
    lengths.iter().map(doubt).collect()
}
