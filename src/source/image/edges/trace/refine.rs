//! Turns the stairs of sub-pixels into boundaries that would draw the image again.

use super::cracks::{Path, position};
use super::network::{Boundary, Network, Style};
use super::subpixels::Subpixels;
use crate::Rgba;
use crate::geometry::Point;

/// Further rounds gain under a tenth of a decibel on drawn art.
const ROUNDS: usize = 7;
/// Corners are not looked for until this many rounds have smoothed the stair steps away.
const SMOOTH_ROUNDS: usize = 2;

/// `spacing` is in steps of a path.
pub(super) fn refine(
    paths: &[Path],
    subpixels: &Subpixels,
    spacing: usize,
    style: Style,
) -> Vec<Boundary> {
    // Before anything moves, the sub-pixels are the drawing.
    let residual = |pixel| subpixels.residual(pixel);
    let mut network = Network::new(subpixels.mixtures.image.size, style, &residual);
    paths.iter().for_each(|path| add_chords(&mut network, path, spacing));
    for round in 0..ROUNDS {
        // Stairs point anywhere, so which boundaries run straight on is known only after a round.
        if round == 1 {
            network.tie_junctions();
        }
        network.improve(round >= SMOOTH_ROUNDS);
    }
    network.boundaries()
}

/// Replaces each stair of about `spacing` steps with its chord.
fn add_chords(network: &mut Network, path: &Path, spacing: usize) {
    let steps = path.jumps.len();
    // A loop of fewer than four segments would lose most of its area.
    let fewest = if path.corners[0] == path.corners[steps] { 4 } else { 1 };
    let count = ((steps + spacing / 2) / spacing).max(fewest).min(steps);
    let (mut points, mut jumps) = (vec![position(path.corners[0])], Vec::with_capacity(count));
    for i in 0..count {
        let (from, to) = (i * steps / count, (i + 1) * steps / count);
        let stair: Vec<Point> =
            path.corners[from..=to].iter().map(|&corner| position(corner)).collect();
        let sum = path.jumps[from..to].iter().fold(Rgba::CLEAR, |sum, &jump| sum + jump);
        let jump = sum * (1.0 / (to - from) as f32);
        network.sweep(&stair, jump);
        points.push(stair[to - from]);
        jumps.push(jump);
    }
    network.add(&points, &jumps);
}
