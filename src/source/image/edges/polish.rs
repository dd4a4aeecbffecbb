//! Moves edges that were found already, by what a draft made from them misses of the image.
//!
//! Tracing reads restored pixels, whose tips and small shapes are blunted. This reads the image
//! itself.

use rayon::prelude::*;

use super::boundary::{Boundary, Chain, lone_loops};
use super::network::{FAINT, Resistance, Style, settle};
use super::residuals::FirstResidual;
use super::schneider::fit;
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};

/// Bends are resisted only enough to settle a straight side; wobbles do the smoothing.
const BEND: Resistance = Resistance { weight: 0.07, corner: 0.12 };
const WOBBLE: Resistance = Resistance { weight: 0.3, corner: 0.05 };
/// The curves start close, but wobbles take the solver more steps than bends do.
const ROUNDS: usize = 2;
const SOLVER_STEPS: usize = 14;
/// Noise outweighs an edge whose contrast is less than this many times it.
const NOISE_MARGIN: f64 = 30.0;
/// Of the curves through the moved points, in pixels. A faint edge gets up to four times as much.
const FIT_TOLERANCE: f64 = 0.01;

/// `missed` is the image less the draft. Returns the new curves, and what is still missed at the
/// pixels where that has changed.
pub(in crate::source::image) fn polish(
    mut boundaries: Vec<Boundary>,
    size: Extent,
    missed: FirstResidual,
    noise: f32,
) -> (Vec<Chain>, Vec<(Position, Rgba)>) {
    let faint = FAINT + (NOISE_MARGIN * f64::from(noise)).powi(2);
    let style = Style {
        bend: BEND,
        wobble: Some(WOBBLE),
        faint,
        smooth_rounds: 0,
        rounds: ROUNDS,
        steps: SOLVER_STEPS,
    };
    let rest = settle(&mut boundaries, size, style, missed);

    let are_alone = lone_loops(boundaries.iter().map(Boundary::ends));
    let fitted = |(Boundary { points, jumps }, is_alone): (Boundary, bool)| {
        let contrast = jumps.iter().map(|&jump| jump.dot(jump)).sum::<f32>() / jumps.len() as f32;
        let tolerance = FIT_TOLERANCE * (1.0 + faint / f64::from(contrast)).min(16.0).sqrt();
        fit(&points, is_alone, tolerance)
    };
    (boundaries.into_par_iter().zip(are_alone).map(fitted).collect(), rest)
}
