//! Runs the network over the busy pixels of one tile.
//!
//! Features are zero at every other pixel, in training too. So skipping those changes nothing, and
//! a tile with its margin gives exactly what the whole image would.

use rayon::prelude::*;

use super::layers::{BLOCKS, Features, HEAD_GROUPS, Layer, OUTPUTS, WEIGHTS, WIDTH, WINDOW};
use super::pixel::{Detail, Input, Surroundings, Votes};
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::{Bitmap, neighbourhood};

/// Each convolution reads one pixel further.
const MARGIN: u32 = 1 + 2 * BLOCKS as u32;
/// Pixels in one task. Their features and a layer's weights fit in the second-level cache.
const BATCH: usize = 256;

/// The busy pixels of a tile, and then those of its margin, from the inside out.
struct Tile {
    pixels: Vec<Position>,
    /// How many of them lie within each distance of the tile.
    within: [usize; MARGIN as usize + 1],
    /// The places of the pixels around each. One that is not busy has the place after the last.
    windows: Vec<[u32; WINDOW]>,
}

impl Tile {
    fn new(are_busy: &Bitmap<bool>, corner: Position, side: u32) -> Self {
        let low = corner.map(|v| v.saturating_sub(MARGIN));
        let size =
            Extent([0, 1].map(|i| (corner[i] + side + MARGIN).min(are_busy.size[i]) - low[i]));
        let distance = |at: &Position| {
            let along = |i: usize| at[i].abs_diff(at[i].clamp(corner[i], corner[i] + side - 1));
            along(0).max(along(1))
        };
        let all = size.positions().map(|[x, y]| [low[0] + x, low[1] + y]);
        let mut pixels: Vec<Position> = all.filter(|&at| are_busy[at]).collect();
        pixels.sort_by_key(distance);
        let within = std::array::from_fn(|d| pixels.partition_point(|at| distance(at) <= d as u32));

        // With a frame of one pixel, so that every window is inside it.
        let framed = |[x, y]: Position| [x - low[0] + 1, y - low[1] + 1];
        let mut places = Bitmap::filled(size.with_sides(|side| side + 2), pixels.len() as u32);
        for (&at, place) in pixels.iter().zip(0..) {
            places[framed(at)] = place;
        }
        let window = |&at: &Position| {
            let mut window = [0; WINDOW];
            for (place, [x, y]) in window.iter_mut().zip(neighbourhood(framed(at))) {
                *place = places[[x as u32, y as u32]];
            }
            window
        };
        let windows = pixels.iter().map(window).collect();
        Self { pixels, within, windows }
    }

    /// Applies a layer within `reach` of the tile, and has `store` put each result in its output.
    fn convolve(
        &self,
        layer: &Layer,
        reach: usize,
        inputs: &[Features],
        outputs: &mut [Features],
        store: impl Fn(&mut f32, f32) + Sync,
    ) {
        let windows = self.windows[..self.within[reach]].par_chunks(BATCH);
        windows.zip(outputs.par_chunks_mut(BATCH)).for_each(|(windows, outputs)| {
            let mut results = vec![[0.0; WIDTH]; windows.len()];
            layer.apply(inputs, windows, &mut results);
            for (output, &result) in
                outputs.as_flattened_mut().iter_mut().zip(results.as_flattened())
            {
                store(output, result);
            }
        });
    }
}

/// The details of the busy pixels in the square at `corner`.
pub(super) fn run(
    input: Input,
    are_busy: &Bitmap<bool>,
    corner: Position,
    side: u32,
) -> (Vec<(Position, Detail)>, Votes) {
    let tile = Tile::new(are_busy, corner, side);
    let describe = |&at: &Position| Surroundings::of(input, at).features();
    let mut hidden: Vec<Features> =
        tile.pixels.par_iter().with_min_len(BATCH).map(describe).collect();
    hidden.push([0.0; WIDTH]);
    let mut state = vec![[0.0; WIDTH]; hidden.len()];

    let mut reach = MARGIN as usize - 1;
    tile.convolve(&WEIGHTS.first, reach, &hidden, &mut state, |out, result| *out = result);
    for [inner, outer] in &WEIGHTS.blocks {
        tile.convolve(inner, reach - 1, &state, &mut hidden, |out, result| {
            *out = rectified(result)
        });
        tile.convolve(outer, reach - 2, &hidden, &mut state, |out, result| *out += result);
        reach -= 2;
    }

    let batches = tile.pixels[..tile.within[0]].par_chunks(BATCH).zip(state.par_chunks(BATCH));
    let answers: Vec<_> = batches.map(|(pixels, state)| head(input, pixels, state)).collect();
    let mut details = Vec::with_capacity(tile.within[0]);
    let mut votes = Votes::default();
    for (own_details, own_votes) in answers {
        details.extend(own_details);
        votes.add(&own_votes);
    }
    (details, votes)
}

fn rectified(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// The last two layers, which read each pixel's own features alone.
fn head(input: Input, pixels: &[Position], state: &[Features]) -> (Vec<(Position, Detail)>, Votes) {
    let count = pixels.len();
    let places = || 0..count as u32;
    let own: Vec<[u32; 1]> = places().map(|place| [place]).collect();
    let mut wide = vec![[0.0; WIDTH]; HEAD_GROUPS * count];
    for (layer, outputs) in WEIGHTS.widen.iter().zip(wide.chunks_mut(count)) {
        layer.apply(state, &own, outputs);
    }
    wide.as_flattened_mut().iter_mut().for_each(|value| *value = rectified(*value));

    let groups: Vec<[u32; HEAD_GROUPS]> = places().map(|i| [i, count as u32 + i]).collect();
    let mut outputs = vec![[0.0; WIDTH]; WEIGHTS.head.len() * count];
    for (layer, outputs) in WEIGHTS.head.iter().zip(outputs.chunks_mut(count)) {
        layer.apply(&wide, &groups, outputs);
    }

    let mut votes = Votes::default();
    let mut details = Vec::with_capacity(count);
    for (i, &at) in pixels.iter().enumerate() {
        let own: [Features; OUTPUTS.div_ceil(WIDTH)] =
            std::array::from_fn(|group| outputs[group * count + i]);
        details.push((at, Surroundings::of(input, at).detail(own.as_flattened(), &mut votes)));
    }
    (details, votes)
}
