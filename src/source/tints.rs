//! Works out from four takes of a drawing how its colours follow its tints.

use super::Report;
use super::takes::{Each, Takes};
use crate::fbt::paints::Paints;
use crate::fbt::tints::{Blend, MOST_TINTS};
use crate::guard::spelling::{COLOR, VAR};
use crate::picture::colour::{LEVEL, Rgba8};
use crate::{Rgba, Tint};

/// What the tints are in the first three takes. Black gives the bases, and the primaries the
/// weights. The third shows whether the mix is right: each of its colours has a dark, a middling and
/// a bright channel, so that no blend mode passes by chance. The last take is the drawing as it stands.
pub(crate) const TRIED: [[[u8; 3]; MOST_TINTS]; 3] = [
    [[0; 3]; MOST_TINTS],
    [[255, 0, 0], [0, 255, 0], [0, 0, 255]],
    [[60, 140, 220], [215, 70, 130], [135, 225, 65]],
];
/// What a mix may miss a take by: rounding, and the errors of three lattices.
const MIX_TOLERANCE: f32 = 8.0 * LEVEL;
/// Lattices run on past their regions, where takes need not agree. So one of this many may miss.
const SAMPLES_PER_MISS: usize = 50;

/// One sample: how it follows the tints, and its colour in the last two takes.
struct Observed {
    blend: Blend,
    trial: Rgba,
    own: Rgba,
    is_flat: bool,
}

/// Gives the paints of a bake from the takes their colours and their tints.
pub(super) fn resolve(takes: &Takes, names: &[String], paints: &mut Paints, report: &Report) {
    let mut is_flat = vec![true; paints.samples.len()];
    paints.shades.iter().for_each(|shade| is_flat[shade.samples()].fill(false));
    let observe =
        |(i, &sample): (usize, _)| observed(takes.colours(sample), names.len(), is_flat[i]);
    let mut samples: Vec<Observed> = paints.samples.iter().enumerate().map(observe).collect();
    let tinted = |colours: [[u8; 3]; MOST_TINTS]| -> Vec<Tint> {
        names
            .iter()
            .zip(colours)
            .map(|(name, colour)| Tint { name: name.clone(), colour })
            .collect()
    };
    let trial = tinted(TRIED[2]);
    paints.tints = tinted(own_colours(&samples, &trial));
    let is_linear = mix_gives(&samples, &trial, |sample| sample.trial);
    if !is_linear {
        // The mix cannot be exact for all tints, so it is made so for the drawing's own.
        for Observed { blend, own, .. } in &mut samples {
            *blend = Blend::anchored(*own, blend.weights.into(), &paints.tints, 0.0);
        }
    }
    paints.blends = samples.iter().map(|sample| sample.blend).collect();
    paints.mix_samples();

    let is_used = |i: usize| samples.iter().any(|sample| weights(sample)[i] > 0.0);
    for (_, name) in names.iter().enumerate().filter(|&(i, _)| !is_used(i)) {
        report.warn(format!(
                "the tint {name} colours nothing that shows; use it as a fill, a stroke or a gradient's stop, and set it nowhere but on the root"
            ));
    }
    if !is_linear {
        report.warn("a blend mode, filter, mask or colour function works on a tint, so other colours for it will be only roughly right; keep to normal blending there");
    } else if !mix_gives(&samples, &paints.tints, |sample| sample.own) {
        report.warn(format!("a tint is translucent, or has different colours in different places, and now has one opaque colour; choose that with {VAR} or {COLOR}"));
    }
    // An unused tint is kept only to hold a later one in its place, which shaders go by.
    paints
        .tints
        .truncate((0..paints.tints.len()).rfind(|&i| is_used(i)).map_or(0, |last| last + 1));
    if paints.tints.is_empty() {
        paints.blends = Default::default();
    }
}

impl Observed {
    fn misses(&self, take: Rgba, tints: &[Tint]) -> bool {
        (take - self.blend.mixed(tints).into()).peak() > MIX_TOLERANCE
    }
}

fn observed([base, primaries, trial, own]: Each<Rgba8>, tints: usize, is_flat: bool) -> Observed {
    let mut gained = (Rgba::from(primaries) - base.into()).0;
    // A colour function may spill a tint into the channels of those that there are not.
    gained[tints..].fill(0.0);
    let [r, g, b, _] = gained;
    let blend = Blend { base, weights: Rgba([r, g, b, 0.0]).into() };
    Observed { blend, trial: trial.into(), own: own.into(), is_flat }
}

fn weights(sample: &Observed) -> [f64; MOST_TINTS] {
    let [r, g, b, _] = Rgba::from(sample.blend.weights).0;
    [r, g, b].map(f64::from)
}

/// Whether the blends and these tints give a take back.
fn mix_gives(samples: &[Observed], tints: &[Tint], take: impl Fn(&Observed) -> Rgba) -> bool {
    let misses = |sample: &&Observed| sample.misses(take(sample), tints);
    let changing = samples.iter().filter(|sample| sample.trial != sample.blend.base.into()).count();
    let missed: Vec<&Observed> = samples.iter().filter(misses).collect();
    missed.iter().all(|sample| !sample.is_flat) && missed.len() * SAMPLES_PER_MISS <= changing
}

/// The tints that give the drawing's own colours with least squared error. Flat colours count for
/// far more than a lattice's samples, as they are exact. Those that miss the `trial` hardly count.
fn own_colours(samples: &[Observed], trial: &[Tint]) -> [[u8; 3]; MOST_TINTS] {
    const FLAT_WEIGHT: f64 = 1e4;
    const MISSING_WEIGHT: f64 = 1e-8;
    /// Of Gauss-Seidel, which then has converged even for tints that always come together.
    const ROUNDS: usize = 256;
    // The normal equations, with a right side for each channel.
    let mut matrix = [[0.0; MOST_TINTS]; MOST_TINTS];
    let mut sides = [[0.0; 3]; MOST_TINTS];
    for sample in samples {
        let trust = if sample.is_flat { FLAT_WEIGHT } else { 1.0 };
        let trust = if sample.misses(sample.trial, trial) { trust * MISSING_WEIGHT } else { trust };
        let added = (sample.own - sample.blend.base.into()).0;
        for (i, weight) in weights(sample).into_iter().enumerate() {
            for j in 0..3 {
                matrix[i][j] += trust * weight * weights(sample)[j];
                sides[i][j] += trust * weight * f64::from(added[j]);
            }
        }
    }
    let mut colours = [[0.0; 3]; MOST_TINTS];
    for i in (0..ROUNDS * MOST_TINTS).map(|step| step % MOST_TINTS).filter(|&i| matrix[i][i] > 0.0)
    {
        colours[i] = [0, 1, 2].map(|channel| {
            let others: f64 = (0..MOST_TINTS)
                .filter(|&j| j != i)
                .map(|j| matrix[i][j] * colours[j][channel])
                .sum();
            ((sides[i][channel] - others) / matrix[i][i]).clamp(0.0, 1.0)
        });
    }
    colours.map(|colour| colour.map(|channel: f64| (255.0 * channel).round() as u8))
}
