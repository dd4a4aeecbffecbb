//! Drops the cracks that only cut shading into shards. The judge would drop most of them later, but
//! by then they have put kinks in the true edges that they meet.

use super::subpixels::SIDE;
use super::unmix::Mixtures;
use crate::Rgba;
use crate::geometry::point;
use crate::picture::colour::LEVEL;
use crate::source::image::edges::boundary::Boundary;
use crate::source::image::edges::sieve::sieve;

/// The image is read this many pixels to either side, which is past any anti-aliasing.
const ASIDE: f64 = 1.5;
/// A crack that has less than this share of the step across it is one stair of a ramp.
const LEAST_SHARE: f32 = 0.6;
/// A crack one pixel long must part colours this far apart, and a longer one less.
const FAINTEST: f32 = 35.0 * LEVEL;
/// Beside a stronger edge it needs this share of that too, or it is that edge's own error.
const MASKING: f32 = 0.3;
/// Amid shading it needs this much more for each level a pixel, as tones there are unsure.
const PER_SLOPE: f32 = 30.0 * LEVEL;

pub(super) fn without_shards(paths: Vec<Boundary>, mixtures: &Mixtures) -> Vec<Boundary> {
    let rank = |[length, own, ..]: [f32; 5]| own / length.max(f32::EPSILON);
    let is_shard = |[length, own, seen, shared, shading]: [f32; 5], _| {
        let per_pixel = |sum: f32| sum / length.max(f32::EPSILON);
        let least = FAINTEST + MASKING * per_pixel(seen).sqrt() + PER_SLOPE * per_pixel(shading);
        own < LEAST_SHARE * shared || own.sqrt() < least
    };
    sieve(paths, mixtures.image.size, |path| evidence(path, mixtures), rank, is_shard)
}

/// Sums along a crack, by length in pixels: of 1, the squared step between its two tones, the
/// squared step in the image across it, the product of those steps, and the slope of the shading
/// around it.
fn evidence(path: &Boundary, mixtures: &Mixtures) -> [f32; 5] {
    let mut sums = [0.0; 5];
    for (jumps, first) in path.jumps.chunks(SIDE as usize).zip((0..).step_by(SIDE as usize)) {
        let (from, to) = (path.points[first], path.points[first + jumps.len()]);
        let leftward = point(to.y - from.y, from.x - to.x).unit();
        let beside = |aside: f64| mixtures.image.bilinear_at(from.lerp(to, 0.5) + leftward * aside);
        let step = beside(ASIDE) - beside(-ASIDE);
        let jump =
            jumps.iter().fold(Rgba::CLEAR, |sum, &jump| sum + jump) * (1.0 / jumps.len() as f32);
        let shading = mixtures.shading([from.x as u32, from.y as u32]);
        let terms = [1.0, jump.dot(jump), step.dot(step), jump.dot(step), shading];
        let length = (to - from).length() as f32;
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * length);
    }
    sums
}
