//! The one measure that decides which edges are kept: bits.
//!
//! Samples alone can always give the image back, but whatever a draft misses must be stored in
//! them. An edge stays if storing it takes fewer bits than it saves there. Without it, its step
//! would be a ramp between the valid samples on its two sides. So an edge goes if it is soft in the
//! art, or faint beside the noise or the texture around it, or too ragged or short for its contrast.

use super::draft::Draft;
use super::edges::{Boundary, sieve};
use crate::Rgba;
use crate::geometry::Point;

/// The draft is read this many pixels to either side of an edge. A ramp over three pixels is there
/// this share of the step nearer to the other side.
const SHOULDER: f64 = 0.75;
const RAMP: f32 = 0.25;
/// A kernel, and interpolating, make a thin line bend up to this many times less than it is deep.
const BLUNTING: f32 = 3.0;
/// An edge takes this many bits for each pixel of its length, and one for each radian that it turns
/// beyond a corner's worth.
const BITS_PER_PIXEL: f32 = 0.7;
const FREE_TURN: f32 = 2.0;
/// Around a loose end, cells are split down to single pixels.
const BITS_PER_LOOSE_END: f32 = 4.0;

/// A miss that is smaller than `doubt` may be chance, and costs next to nothing.
pub(super) fn worthwhile(boundaries: Vec<Boundary>, draft: &Draft, doubt: f32) -> Vec<Boundary> {
    let bits = |miss: Rgba| 0.5 * libm::log2f(1.0 + miss.dot(miss) / (doubt * doubt));
    // What one side of a segment saves. Where the image is smooth as it stands, that is nothing.
    let saving = |at: Point, across: Point, jump: Rgba| {
        let missed = draft.missed_at(at);
        let as_ramp = bits(missed + jump * RAMP).min(bits(draft.bend_at(at, across) * BLUNTING));
        as_ramp - bits(missed)
    };
    // Its length, the bits that it saves in samples, and how far it turns.
    let account = |boundary: &Boundary| {
        let (mut length, mut saved) = (0.0, 0.0);
        let segments = boundary.sides(SHOULDER).zip(&boundary.jumps).zip(boundary.lengths());
        for (([left, right], &jump), own_length) in segments {
            let across = (left - right).unit();
            saved += own_length * (saving(left, across, jump) + saving(right, across, jump * -1.0));
            length += own_length;
        }
        // Colours that change along it must be stored too.
        let colours: f32 = boundary.jumps.windows(2).map(|pair| bits(pair[1] - pair[0])).sum();
        [length, saved - colours, boundary.turning()]
    };
    let rank = |[length, saved, _]: [f32; 3]| (saved / length.max(f32::EPSILON)).max(0.0);
    let is_dropped = |[length, saved, turning]: [f32; 3], loose_ends: usize| {
        let shape = BITS_PER_PIXEL * length + (turning - FREE_TURN).max(0.0);
        saved < shape + BITS_PER_LOOSE_END * loose_ends as f32
    };
    sieve(boundaries, draft.samples.size(), account, rank, is_dropped)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::colour::LEVEL;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::*;

    /// How many points are kept of the disc's outline and of a circle inside it, in pixels that a
    /// box is taken to have made.
    fn kept(kernel: ImageKernel) -> Vec<usize> {
        let (image, diagnosis) = (disc(kernel), diagnosis(ImageKernel::Box));
        let (reading, chains) =
            (reading(&diagnosis), [RADIUS, 5.0].map(|radius| circle(CENTRE, radius)));
        let draft = reading.draft(&chains, image.clone(), &image).unwrap();
        let along = chains
            .iter()
            .filter_map(|chain| Boundary::along(chain, |p| draft.samples.colour_at(p)));
        worthwhile(along.collect(), &draft, 3.0 * LEVEL)
            .iter()
            .map(|line| line.jumps.len())
            .collect()
    }

    #[test]
    fn a_crisp_edge_is_worth_its_bits_and_a_soft_or_idle_one_is_not() {
        assert_eq!(kept(ImageKernel::Box), [(std::f64::consts::TAU * RADIUS).round() as usize]);
        assert_eq!(kept(ImageKernel::Gaussian(1.2)), [0; 0]);
    }
}
