//! Traces drawn art. Each anti-aliased pixel is unmixed into the colours around it and shared
//! out among sub-pixels; the cracks between sub-pixels become polylines. Those that are not shards
//! of shading then move until they would draw the image again.

mod cracks;
mod shards;
mod subpixels;
mod unmix;

use rayon::prelude::*;

use super::boundary::{Boundary, Chain, lone_loops};
use super::network::{FAINT, Resistance, Style, settle};
use super::residuals::Residuals;
use super::schneider::fit;
use crate::Rgba;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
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
/// A one-bit image fixes an edge only to half a pixel.
const BILEVEL: Fidelity =
    Fidelity { spacing: 6, bend: Resistance { weight: 1.0, corner: 0.6 }, tolerance: 0.15 };
/// Restoring leaves less than this in pixels that had no noise.
const LIGHT_NOISE: f32 = 1.2 * LEVEL;
/// Polishing finds what further rounds of the solver, or steps in each, would.
const ROUNDS: usize = 7;
const SOLVER_STEPS: usize = 12;

/// `noise` is how far pixels may be off.
pub(in crate::source::image) fn trace(image: &Bitmap, noise: f32) -> Vec<Chain> {
    let mixtures = Mixtures::new(image, noise);
    let subpixels = Subpixels::new(&mixtures);
    let paths = shards::without_shards(cracks::paths(&subpixels), &mixtures);
    let fidelity = if noise > LIGHT_NOISE { NOISY } else { CLEAN };
    curves(paths, &subpixels, fidelity)
}

/// A one-bit image loses its stair steps, as it would in Potrace.
pub(in crate::source::image) fn trace_scan(image: &Bitmap) -> Vec<Chain> {
    let mixtures = Mixtures::none(image);
    let subpixels = Subpixels::new(&mixtures);
    curves(cracks::paths(&subpixels), &subpixels, BILEVEL)
}

/// Turns the stairs of sub-pixels into curves that would draw the image again.
fn curves(paths: Vec<Boundary>, subpixels: &Subpixels, fidelity: Fidelity) -> Vec<Chain> {
    let Fidelity { spacing, bend, tolerance } = fidelity;
    // Before anything moves, the sub-pixels are the drawing.
    let (size, first) = (subpixels.mixtures.image.size, |pixel| subpixels.residual(pixel));
    let mut residuals = Residuals::new([0; 2], size, &first);
    let mut lines: Vec<Boundary> =
        paths.into_iter().map(|path| chords(&path, spacing, &mut residuals)).collect();
    // Corners are not looked for until the stair steps are smoothed away.
    let style = Style {
        bend,
        wobble: None,
        faint: FAINT,
        smooth_rounds: 2,
        rounds: ROUNDS,
        steps: SOLVER_STEPS,
    };
    settle(&mut lines, size, style, &|pixel| residuals.get(pixel));
    let are_alone = lone_loops(lines.iter().map(Boundary::ends));
    lines
        .par_iter()
        .zip(are_alone)
        .map(|(line, is_alone)| fit(&line.points, is_alone, tolerance))
        .collect()
}

/// Replaces each stair of about `spacing` steps with its chord.
fn chords(path: &Boundary, spacing: usize, residuals: &mut Residuals) -> Boundary {
    let (steps, [start, end]) = (path.jumps.len(), path.ends());
    // A loop of fewer than four segments would lose most of its area.
    let fewest = if start == end { 4 } else { 1 };
    let count = ((steps + spacing / 2) / spacing).max(fewest).min(steps);
    let mut chords = Boundary { points: vec![start], jumps: Vec::with_capacity(count) };
    for i in 0..count {
        let (from, to) = (i * steps / count, (i + 1) * steps / count);
        let sum = path.jumps[from..to].iter().fold(Rgba::CLEAR, |sum, &jump| sum + jump);
        let jump = sum * (1.0 / (to - from) as f32);
        residuals.sweep(&path.points[from..=to], jump);
        chords.points.push(path.points[to]);
        chords.jumps.push(jump);
    }
    chords
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::{disc, stray};

    #[test]
    fn a_disc_is_one_loop_within_a_tenth_of_a_pixel() {
        let chains = trace(&disc(ImageKernel::Box), 0.0);
        assert!(chains.len() == 1 && stray(&chains) < 0.1, "{} {}", chains.len(), stray(&chains));
    }
}
