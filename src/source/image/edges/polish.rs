//! Moves edges until a draft made from them gives back the image's own pixels.
//!
//! That is exact between two flat colours, and beats the network's guess several times over.
//! Elsewhere the draft's colours are a guess too, so each edge decides for itself.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::boundary::{Boundary, Chain, INSIDE, junction, lone_loops};
use super::residuals::FirstResidual;
use super::schneider::fit;
use super::settle::{Resistance, Smoothing, settle};
use crate::Rgba;
use crate::geometry::Point;
use crate::geometry::extent::Position;
use crate::source::image::samples::Samples;

/// Against bends and wobbles. Bends are resisted only enough to settle a straight side.
const SUPPLE: [Resistance; 2] =
    [Resistance { weight: 0.07, corner: 0.12 }, Resistance { weight: 0.3, corner: 0.05 }];
/// A palette leaves a few strengths of blend, which place an edge ten times less well.
const STIFF: [Resistance; 2] =
    [Resistance { weight: 1.0, corner: 0.06 }, Resistance { weight: 3.0, corner: 0.05 }];
/// Below this squared contrast, rounding to 8 bits outweighs an edge.
const FAINT: f64 = 0.01;
/// Noise outweighs an edge whose contrast is less than this many times it.
const NOISE_MARGIN: f32 = 15.0;
/// Of the curves through the moved points, in pixels. A faint edge gets up to four times as much.
const FIT_TOLERANCE: f64 = 0.01;
/// What may be left unexplained along an edge, as a share of its contrast: for it to be moved in any
/// image, for it to count as clean, and for it to be moved in flat art.
const EXACT: f32 = 0.015;
const CLEAN: f32 = 0.05;
const LOOSEST: f32 = 0.4;
/// An edge is between flat colours if this share of its two sides is flat.
const LEAST_FLAT_SHARE: f32 = 0.75;
/// With the first share of clean edges an image is shaded art, and with the second flat.
const FLAT_ART: [f32; 2] = [0.28, 0.58];
/// With the first it is a painting, and with the second it has plain areas too.
const PAINTING: [f32; 2] = [0.08, 0.2];
/// That is looked for on the edge, and this many pixels to either side.
const SHOULDER: f64 = 0.8;
/// A loop of fewer segments would become a polygon.
const SHORTEST_LOOP: usize = 8;

/// The share of an image's edges, by length, that lie between two plain colours.
#[derive(Clone, Copy, Default)]
pub(in crate::source::image) struct Cleanness(f32);

impl Cleanness {
    /// How surely the image is flat art, from 0 to 1.
    pub fn flatness(self) -> f32 {
        self.along(FLAT_ART)
    }

    /// How surely it is painted all over, from 0 to 1.
    pub fn paintedness(self) -> f32 {
        1.0 - self.along(PAINTING)
    }

    fn along(self, [low, high]: [f32; 2]) -> f32 {
        ((self.0 - low) / (high - low)).clamp(0.0, 1.0)
    }
}

/// What is wrong with the pixels that edges are held against.
#[derive(Clone, Copy, Default)]
pub(in crate::source::image) struct Noise {
    /// How far a flat area may be off.
    pub level: f32,
    pub is_quantised: bool,
}

/// `residual` is the image less the draft.
pub(in crate::source::image) fn polish(
    chains: Vec<Chain>,
    draft: &Samples,
    residual: FirstResidual,
    noise: Noise,
) -> (Vec<Chain>, Cleanness) {
    let size = draft.size();
    let faint = FAINT + (f64::from(NOISE_MARGIN * noise.level)).powi(2);
    let [bend, wobble] = if noise.is_quantised { STIFF } else { SUPPLE };
    let smoothing = Smoothing { bend, wobble, faint };
    let mut boundaries: Vec<Boundary> =
        chains.par_iter().map(|chain| Boundary::along(chain, |p| draft.colour_at(p))).collect();
    let is_between_flats = |boundary: &Boundary| {
        let flat = boundary.sides(INSIDE).flatten().filter(|&p| draft.is_flat_at(p)).count();
        flat as f32 >= LEAST_FLAT_SHARE * (2 * boundary.jumps.len()) as f32
    };
    let are_between_flats: Vec<bool> = boundaries.par_iter().map(is_between_flats).collect();
    let old_ends: Vec<[Point; 2]> = boundaries.iter().map(Boundary::ends).collect();
    let changed: FxHashMap<Position, Rgba> =
        settle(&mut boundaries, size, smoothing, residual).into_iter().collect();
    let residual_at = |p: Point| {
        let pixel = [(p.x as u32).min(size[0] - 1), (p.y as u32).min(size[1] - 1)];
        changed.get(&pixel).copied().unwrap_or_else(|| residual(pixel))
    };
    let unexplained: Vec<f32> =
        boundaries.par_iter().map(|boundary| unexplained(boundary, residual_at)).collect();

    // Where most edges are between flat colours, the rest are too: they are only thin or crowded.
    let is_clean =
        |i: usize| are_between_flats[i] || unexplained[i] < CLEAN + NOISE_MARGIN * noise.level;
    let length = |i: usize| boundaries[i].jumps.len() as f32;
    let all = 0..boundaries.len();
    let clean_share = all.clone().filter(|&i| is_clean(i)).map(length).sum::<f32>()
        / all.clone().map(length).sum::<f32>();
    let cleanness = Cleanness(clean_share);
    let flatness = cleanness.flatness();
    let most = EXACT + LOOSEST * flatness * flatness;
    let are_exact: Vec<bool> = all.map(|i| unexplained[i] < most).collect();

    // A junction moves if any of its edges does, and takes the ends of the others along.
    let mut moved = FxHashMap::default();
    for i in (0..chains.len()).filter(|&i| are_exact[i]) {
        moved.extend(old_ends[i].map(junction).into_iter().zip(boundaries[i].ends()));
    }
    let are_alone = lone_loops(old_ends.iter().copied());
    let result = |(i, chain): (usize, Chain)| match are_exact[i] {
        true => fitted(&boundaries[i], are_alone[i], faint),
        false => {
            with_ends(chain, old_ends[i].map(|end| *moved.get(&junction(end)).unwrap_or(&end)))
        }
    };
    let chains = chains.into_par_iter().enumerate().map(result);
    (chains.filter(|chain| !chain.is_empty()).collect(), cleanness)
}

fn square(colour: Rgba) -> f32 {
    colour.dot(colour)
}

/// What keeps a moved boundary from giving the pixels back with two colours, against its contrast.
fn unexplained(boundary: &Boundary, residual_at: impl Fn(Point) -> Rgba) -> f32 {
    let [start, end] = boundary.ends();
    if start == end && boundary.jumps.len() < SHORTEST_LOOP {
        return f32::INFINITY;
    }
    let probes =
        boundary.sides(SHOULDER).flat_map(|[left, right]| [left, left.lerp(right, 0.5), right]);
    let residuals: f32 = probes.map(|p| square(residual_at(p))).sum();
    let changes: f32 = boundary.jumps.windows(2).map(|pair| square(pair[1] - pair[0])).sum();
    let contrast: f32 = boundary.jumps.iter().copied().map(square).sum();
    ((residuals + changes) / contrast.max(f32::MIN_POSITIVE)).sqrt()
}

fn fitted(Boundary { points, jumps }: &Boundary, is_alone: bool, faint: f64) -> Chain {
    let contrast = jumps.iter().copied().map(square).sum::<f32>() / jumps.len() as f32;
    let slack = (1.0 + faint / f64::from(contrast)).sqrt().min(4.0);
    fit(points, is_alone, FIT_TOLERANCE * slack)
}

fn with_ends(mut chain: Chain, [start, end]: [Point; 2]) -> Chain {
    let last = chain.len() - 1;
    chain[0] = chain[0].with_ends(start, chain[0].end());
    chain[last] = chain[last].with_ends(chain[last].start(), end);
    chain
}
