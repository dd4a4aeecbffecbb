//! Drops the cracks that only cut shading into shards.
//!
//! Cracks are judged from the faintest up. Two that are left alone at a junction become one, so an
//! outline that shards had cut into many short pieces is whole again before its own turn comes.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cracks::{Corner, Path, position};
use super::subpixels::SIDE;
use super::unmix::Mixtures;
use crate::Rgba;
use crate::colour::LEVEL;
use crate::geometry::point;
use crate::source::image::edges::SHORTEST_SPUR;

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
/// A shorter loop holds under half a pixel, whose shape and colour are both guesses.
const SHORTEST_LOOP: f32 = 2.5;

/// Sums along a crack, by length in pixels.
#[derive(Clone, Copy, Default)]
struct Evidence {
    length: f32,
    /// The squared step between its two tones.
    own: f32,
    /// The squared step in the image across it.
    seen: f32,
    /// The product of those two steps.
    shared: f32,
    /// The slope of the shading around it, in levels a pixel.
    shading: f32,
}

impl Evidence {
    fn of(path: &Path, mixtures: &Mixtures) -> Self {
        let image = mixtures.image;
        let mut sum = Self::default();
        for (jumps, first) in path.jumps.chunks(SIDE as usize).zip((0..).step_by(SIDE as usize)) {
            let [from, to] = [first, first + jumps.len()].map(|i| position(path.corners[i]));
            let leftward = point(to.y - from.y, from.x - to.x).unit();
            let [left, right] = [ASIDE, -ASIDE].map(|aside| {
                let p = from.lerp(to, 0.5) + leftward * aside;
                image.bilinear_at(p)
            });
            let jump = jumps.iter().fold(Rgba::CLEAR, |sum, &jump| sum + jump)
                * (1.0 / jumps.len() as f32);
            let (length, step) = ((to - from).length() as f32, left - right);
            let [own, seen, shared] =
                [jump.dot(jump), step.dot(step), jump.dot(step)].map(|v| v * length);
            let shading = length * mixtures.shading([from.x as u32, from.y as u32]);
            sum = sum.plus(Self { length, own, seen, shared, shading });
        }
        sum
    }

    fn plus(self, other: Self) -> Self {
        Self {
            length: self.length + other.length,
            own: self.own + other.own,
            seen: self.seen + other.seen,
            shared: self.shared + other.shared,
            shading: self.shading + other.shading,
        }
    }

    /// Orders cracks by contrast, as the bits of a positive float do.
    fn rank(self) -> u32 {
        (self.own / self.length.max(f32::EPSILON)).to_bits()
    }

    fn is_shard(self, is_loose: bool) -> bool {
        let around = (self.seen / self.length.max(f32::EPSILON)).sqrt();
        self.own < LEAST_SHARE * self.shared
            || self.own.sqrt()
                < FAINTEST
                    + MASKING * around
                    + PER_SLOPE * self.shading / self.length.max(f32::EPSILON)
            || is_loose && self.length < SHORTEST_SPUR as f32
    }
}

struct Cracks {
    /// None once dropped, or joined to another.
    all: Vec<Option<(Path, Evidence)>>,
    /// The cracks that end at each corner. A loop is there twice.
    ending: FxHashMap<Corner, Vec<usize>>,
    /// Those still to be judged, by rank.
    waiting: BTreeSet<(u32, usize)>,
}

pub(super) fn without_shards(paths: Vec<Path>, mixtures: &Mixtures) -> Vec<Path> {
    let image = mixtures.image;
    let evidence: Vec<Evidence> =
        paths.par_iter().map(|path| Evidence::of(path, mixtures)).collect();
    let mut cracks =
        Cracks { all: Vec::new(), ending: FxHashMap::default(), waiting: BTreeSet::new() };
    paths.into_iter().zip(evidence).for_each(|(path, evidence)| cracks.add(path, evidence));
    let is_on_border =
        |corner: Corner| (0..2).any(|i| corner[i].is_multiple_of(image.size[i] * SIDE));
    while let Some((_, i)) = cracks.waiting.pop_first() {
        let Some((path, evidence)) = &cracks.all[i] else { continue };
        let ends = path.ends();
        let is_loose = ends.iter().any(|&end| cracks.ending[&end].len() == 1 && !is_on_border(end));
        let is_speck = ends[0] == ends[1] && evidence.length < SHORTEST_LOOP;
        if is_speck || evidence.is_shard(is_loose) {
            cracks.take(i);
            ends.into_iter().for_each(|end| cracks.join_at(end));
        }
    }
    cracks.all.into_iter().flatten().map(|(path, _)| path).collect()
}

impl Cracks {
    fn add(&mut self, path: Path, evidence: Evidence) {
        let i = self.all.len();
        path.ends().into_iter().for_each(|end| self.ending.entry(end).or_default().push(i));
        self.waiting.insert((evidence.rank(), i));
        self.all.push(Some((path, evidence)));
    }

    fn take(&mut self, i: usize) -> Option<(Path, Evidence)> {
        let taken = self.all[i].take()?;
        for end in taken.0.ends() {
            self.ending.entry(end).or_default().retain(|&other| other != i);
        }
        Some(taken)
    }

    /// Makes one crack of two, if they alone end at a corner.
    fn join_at(&mut self, corner: Corner) {
        let [a, b] = self.ending[&corner][..] else { return };
        if a == b {
            return;
        }
        let (Some(mut first), Some(mut second)) = (self.take(a), self.take(b)) else { return };
        if first.0.jumps.len() < second.0.jumps.len() {
            std::mem::swap(&mut first, &mut second);
        }
        if first.0.ends()[1] != corner {
            first.0.reverse();
        }
        if second.0.ends()[0] != corner {
            second.0.reverse();
        }
        first.0.corners.extend(&second.0.corners[1..]);
        first.0.jumps.extend(second.0.jumps);
        self.add(first.0, first.1.plus(second.1));
    }
}
