//! How much a lossy format has disturbed the flat areas beside an image's edges.

use crate::Rgba;
use crate::bitmap::{Bitmap, neighbourhood};
use crate::colour::LEVEL;

/// Pixels that differ by more than this are on an edge.
const EDGE: f32 = 48.0 * LEVEL;
/// JPEG rings within its block of eight; this far away a pixel is clear of the edge itself.
const DISTANCE: i32 = 3;
/// Fewer pixels than this say nothing.
const FEWEST: usize = 50;
const MOST_SAMPLED: usize = 200_003;

/// The median distance of such a pixel from the mean of its neighbours. It is 0 for flat colour
/// and next to nothing for shading.
pub(super) fn noise(image: &Bitmap) -> f32 {
    let roughness = |i: usize| {
        let [x, y] = [i as u32 % image.size[0], i as u32 / image.size[0]].map(|v| v as i32);
        let change =
            |dx, dy| Rgba::from(image.clamped([x + dx, y + dy])) - image.clamped([x, y]).into();
        let sides = [[-1, 0], [1, 0], [0, -1], [0, 1]];
        let is_beside_edge =
            sides.iter().any(|[dx, dy]| change(DISTANCE * dx, DISTANCE * dy).peak() > EDGE)
                && neighbourhood([0, 0]).all(|[dx, dy]| change(dx, dy).peak() <= EDGE);
        is_beside_edge.then(|| {
            0.25 * sides.iter().fold(Rgba::CLEAR, |sum, &[dx, dy]| sum + change(dx, dy)).peak()
        })
    };
    let mut found: Vec<f32> = (0..image.pixels.len())
        .step_by(1 + image.pixels.len() / MOST_SAMPLED)
        .filter_map(roughness)
        .collect();
    let middle = found.len() / 2;
    if found.len() < FEWEST { 0.0 } else { *found.select_nth_unstable_by(middle, f32::total_cmp).1 }
}
