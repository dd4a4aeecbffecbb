//! Varies the base umbrellas in colour, shape and height, and places them.

use std::f64::consts::TAU;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::base::Cutout;
use super::{Patch, Recipe};
use crate::geometry::extent::Extent;
use crate::geometry::{Point, point};
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::source::Report;
use crate::umb::Umbrella;
use crate::{Error, Result, Rgba, Wrap};

/// Each patch has this many outlines and this many colourings, which umbrellas combine freely.
const VARIANTS: usize = 32;
const DEFAULT_COUNT: f64 = 2000.0;
const DEFAULT_COVERAGE: f64 = 0.97;
/// With its margin and shadow, a wider umbrella would meet itself across the tiling.
const LARGEST_RADIUS: f64 = 0.3;

/// Only ChaCha's raw words are used, so that a seed means the same in every release.
pub(super) struct SeededRng(ChaCha8Rng);

impl SeededRng {
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    fn share(&mut self) -> f64 {
        f64::from(self.0.next_u32()) / (1u64 << u32::BITS) as f64
    }

    fn between(&mut self, [low, high]: [f64; 2]) -> f64 {
        low + (high - low) * self.share()
    }

    fn index(&mut self, count: usize) -> usize {
        (self.share() * count as f64) as usize
    }

    /// A smooth random function of the vertex, from -1 to 1.
    fn wave(&mut self, vertices: usize) -> impl Fn(usize) -> f32 + use<> {
        let phases = [1.0, 2.0].map(|turns| (turns, self.share()));
        move |i| {
            let sine = |&(turns, phase): &(f64, f64)| {
                0.5 * libm::sin(TAU * (turns * i as f64 / vertices as f64 + phase))
            };
            phases.iter().map(sine).sum::<f64>() as f32
        }
    }
}

/// The number of umbrellas, and their radius at scale 1.
pub(super) fn count_and_radius(
    recipe: &Recipe,
    bases: &[Cutout],
    report: &Report,
) -> Result<(usize, f64)> {
    let weights: f64 = recipe.patches.iter().map(|patch| patch.weight).sum();
    let share_of_area = |(base, patch): (&Cutout, &Patch)| {
        let [low, high] = recipe.scale_of(patch);
        let mean_square = (low * low + low * high + high * high) / 3.0;
        base.area * mean_square * patch.weight / weights
    };
    let area: f64 = bases.iter().zip(&recipe.patches).map(share_of_area).sum();
    // Randomly placed layers of total area a leave exp(-a) of the ground bare.
    let layers = -libm::log(1.0 - recipe.coverage.unwrap_or(DEFAULT_COVERAGE));
    let of_size = recipe.size.map(|size| layers / (area * 0.25 * size * size));
    let count = recipe.count.map(|count| count as f64).or(of_size).unwrap_or(DEFAULT_COUNT).ceil();
    limits::UMBRELLAS.check(count as u64)?;
    let radius = recipe.size.map_or((layers / (area * count)).sqrt(), |size| 0.5 * size);
    let held = radius.min(LARGEST_RADIUS / recipe.greatest_scale());
    if held < radius && recipe.size.or(recipe.coverage).is_some() {
        let covered = 100.0 * (1.0 - libm::exp(-area * count * held * held));
        report.warn(format!("patches cannot be as large as that needs, and cover about {covered:.0}% of the ground; raise the count"));
    }
    Ok((count as usize, held))
}

/// For each patch, its own outline and then the others that its umbrellas take.
pub(super) fn outlines(bases: &[Cutout], morph: f64, rng: &mut SeededRng) -> Vec<f32> {
    let mut radii = Vec::new();
    for base in bases {
        radii.extend(&base.radii);
        for _ in 1..VARIANTS {
            let other = &bases[rng.index(bases.len())];
            radii.extend(morphed(&base.radii, &other.radii, morph, rng));
        }
    }
    radii
}

/// An outline that is some way toward another, and rippled. Its longest radius is at most 1.
fn morphed(own: &[f32], other: &[f32], morph: f64, rng: &mut SeededRng) -> Vec<f32> {
    /// The most that a ripple changes a radius, as a share of it.
    const RIPPLE: f32 = 0.3;
    let share = rng.between([0.0, morph]) as f32;
    let wave = rng.wave(own.len());
    // The ratio is smoothed, so that a stem bends with its neighbours and does not kink.
    let ratio = |i| {
        1.0 + share * (smoothed(other, i) / smoothed(own, i) - 1.0)
            + RIPPLE * morph as f32 * wave(i)
    };
    let shape: Vec<f32> = (0..own.len()).map(|i| own[i] * ratio(i)).collect();
    let longest = shape.iter().copied().fold(1.0, f32::max);
    shape.iter().map(|radius| radius / longest).collect()
}

/// In proportion to the mean of the five radii around one, under a tent.
fn smoothed(radii: &[f32], vertex: usize) -> f32 {
    const TENT: [f32; 5] = [1.0, 2.0, 3.0, 2.0, 1.0];
    let first = vertex + radii.len() - TENT.len() / 2;
    TENT.iter().zip(first..).map(|(weight, i)| radii[i % radii.len()] * weight).sum()
}

/// For each patch, the signed changes that its umbrellas make at the centre and at each vertex.
pub(super) fn colourings(
    bases: &[Cutout],
    references: &[Cutout],
    rng: &mut SeededRng,
) -> Vec<Rgba8> {
    let variants = bases.iter().flat_map(|base| [base; VARIANTS]);
    variants.flat_map(|base| colouring(base, references, rng)).collect()
}

/// Changes toward one of the references, or with none toward another hue.
fn colouring(base: &Cutout, references: &[Cutout], rng: &mut SeededRng) -> Vec<Rgba8> {
    /// The most that hue turns, in radians, and that brightness changes, as a share.
    const HUE: f32 = 0.6;
    const BRIGHTNESS: f32 = 0.35;
    /// How much of those the rim varies by, around the change of the whole.
    const RIM: f32 = 0.5;

    // What a seed gives depends on the order of these draws.
    let vertices = base.radii.len();
    let reference = (!references.is_empty())
        .then(|| (&references[rng.index(references.len())], rng.index(vertices)));
    let hue = rng.between([-1.0, 1.0]) as f32;
    let brightness = rng.between([-1.0, 0.5]) as f32;
    let hue_wave = rng.wave(vertices);
    let brightness_wave = rng.wave(vertices);

    let mut changes = Vec::with_capacity(base.colours.len());
    for (i, &own) in base.colours.iter().enumerate() {
        let is_centre = i == 0;
        let rim = if is_centre { 0.0 } else { RIM };
        let wanted = match reference {
            Some((reference, _)) if is_centre => reference.colours[0],
            Some((reference, turn)) => reference.colours[1 + (i + turn) % vertices],
            None => hue_turned(own, HUE * (hue + rim * hue_wave(i))),
        };
        let gain = 1.0 + BRIGHTNESS * (brightness + rim * brightness_wave(i));
        // A change runs from -1 to 1, and is stored halved, around the middle level.
        let change = (wanted * gain).clamped() - own;
        changes.push(Rgba8::from(change.map(|channel| 0.5 * channel + 128.0 * LEVEL)));
    }
    changes
}

/// A rotation about the grey axis, which keeps saturation.
fn hue_turned(colour: Rgba, angle: f32) -> Rgba {
    // Rodrigues' formula, for the axis (1, 1, 1) / √3.
    let [r, g, b, a] = colour.0;
    let cos = libm::cosf(angle);
    let sin = libm::sinf(angle) / 3f32.sqrt();
    let grey = (r + g + b) / 3.0 * (1.0 - cos);
    Rgba([
        r * cos + (b - g) * sin + grey,
        g * cos + (r - b) * sin + grey,
        b * cos + (g - r) * sin + grey,
        a,
    ])
}

/// The umbrellas, from front to back.
pub(super) fn umbrellas(
    recipe: &Recipe,
    count: usize,
    radius: f64,
    density: Option<&Bitmap<Rgba>>,
    rng: &mut SeededRng,
) -> Result<Vec<Umbrella>> {
    let mut sum = 0.0;
    let mut running_weights = Vec::new();
    for patch in &recipe.patches {
        sum += patch.weight;
        running_weights.push(sum);
    }
    let mut all = Vec::with_capacity(count);
    for _ in 0..count {
        let pick = rng.share() * sum;
        let patch = running_weights.partition_point(|&before| before <= pick);
        all.push(umbrella(recipe, patch.min(recipe.patches.len() - 1), radius, rng));
    }
    let layer_of = |umbrella: &Umbrella| recipe.patches[usize::from(umbrella.patch)].layer;
    all.sort_by_key(|umbrella| std::cmp::Reverse(layer_of(umbrella)));
    // Each layer is spread by itself, so that a few large patches do not bunch.
    let mut placing = SeededRng::new(!recipe.seed);
    for layer in all.chunk_by_mut(|a, b| layer_of(a) == layer_of(b)) {
        let centres = centres(layer.len(), density, &mut placing)?;
        for (umbrella, centre) in layer.iter_mut().zip(centres) {
            umbrella.centre = <[f32; 2]>::from(centre).map(|v| Wrap::Repeat.fold(v));
        }
    }
    // Those in front lie higher.
    for (rank, umbrella) in all.iter_mut().enumerate() {
        umbrella.lift = (255 - 256 * rank / count) as u8;
    }
    Ok(all)
}

/// An umbrella of one patch, with no place yet. What a seed gives depends on the order of the draws.
fn umbrella(recipe: &Recipe, patch: usize, radius: f64, rng: &mut SeededRng) -> Umbrella {
    let own = &recipe.patches[patch];
    let vertices = recipe.vertices as usize;
    let scale = rng.between(recipe.scale_of(own));
    let outline = ((patch * VARIANTS + rng.index(VARIANTS)) * vertices) as u32;
    // References are colours to reach; without them the change is only a drift.
    let strengths = if recipe.references.is_empty() { [0.3, 1.0] } else { [0.5, 1.5] };
    let tint = recipe.variation * rng.between(strengths);
    let angle = rng.between(own.rotation.unwrap_or(recipe.rotation)).to_radians();
    let colours = ((patch * VARIANTS + rng.index(VARIANTS)) * (vertices + 1)) as u32;
    let dome = 255.0 * rng.between([0.5, 1.0]) * scale / recipe.greatest_scale();
    Umbrella {
        centre: [0.0; 2],
        axis: (Point::polar(angle) * (1.0 / (radius * scale))).into(),
        outline,
        grown: outline,
        colours,
        patch: patch as u8,
        tint: (255.0 * tint) as u8,
        dome: dome as u8,
        lift: 0,
    }
}

/// Evenly spread points with no visible pattern, in random order.
fn centres(
    count: usize,
    density: Option<&Bitmap<Rgba>>,
    rng: &mut SeededRng,
) -> Result<Vec<Point>> {
    /// Roberts's R2 sequence, from the plastic number: even on a torus at any length.
    const STEP: Point = point(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    /// A map darker than this on average would take too many tries to fill.
    const SPARSEST: f32 = 0.002;
    /// As a share of the spacing. It hides the sequence's rows, and seldom lets two points meet.
    const JITTER: f64 = 0.45;
    let brightest =
        density.map_or(1.0, |map| map.pixels.iter().map(|p| p.luminance()).fold(0.0, f32::max));
    let mean =
        density.map_or(1.0, |map| map.resized(Extent::square(1)).pixels[0].luminance() / brightest);
    if mean.is_nan() || mean < SPARSEST {
        return Err(Error::Input(
            "the density map is all but black; paint it bright where patches belong".into(),
        ));
    }
    let jitter = (f64::from(mean) / count as f64).sqrt() * JITTER;
    let mut walk = point(rng.share(), rng.share());
    let mut centres = Vec::with_capacity(count);
    while centres.len() < count {
        walk = point((walk.x + STEP.x).fract(), (walk.y + STEP.y).fract());
        let [x, y] = [walk.x, walk.y].map(|v| (v + 1.0 + rng.between([-jitter, jitter])).fract());
        let wanted = density.map_or(1.0, |map| {
            map.bilinear(point(x, y).into(), [Wrap::Repeat; 2], |p| p).luminance() / brightest
        });
        // The density map is the chance that a point is kept. Kept ones are shuffled as they come.
        if rng.share() < wanted.into() {
            centres.push(point(x, y));
            let last = centres.len() - 1;
            centres.swap(last, rng.index(last + 1));
        }
    }
    Ok(centres)
}
