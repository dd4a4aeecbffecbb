//! Smooth shading needs fewer samples than it has pixels.

use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Mean, Rgba8};

/// The most pixels between samples that are tried, coarsest first.
const STRIDES: [u32; 3] = [8, 5, 3];
const FIT_ROUNDS: usize = 3;
/// One pixel may be off by this many times what the pixels may be on average.
const PEAK: f32 = 2.5;
/// Samples this near to their mean differ by one level at most.
const LEVEL_ENOUGH: f32 = 0.8 * LEVEL;

/// The coarsest lattice, from the first pixel's centre to the last's, that is within `tolerance`
/// of the pixels that count. The others only say what lies beyond them.
pub(super) fn thinned(
    pixels: &Bitmap<Rgba>,
    counts: impl Fn(Position) -> bool,
    tolerance: f32,
) -> Option<Bitmap> {
    let wanted: Vec<Position> = pixels.size.positions().filter(|&at| counts(at)).collect();
    let mut sizes = STRIDES
        .map(|stride| pixels.size.with_sides(|side| (side - 1).div_ceil(stride) + 1))
        .to_vec();
    sizes.insert(0, pixels.size.with_sides(|side| side.min(2)));
    sizes.dedup();
    let fits = |size: Extent| {
        let [columns, rows] = [0, 1].map(|i| places(pixels.size[i], size[i]));
        let taps = |[x, y]: Position| taps(columns[x as usize], rows[y as usize]);
        let start = |at: Position| {
            pixels[[0, 1].map(|i| at[i] * (pixels.size[i] - 1) / (size[i] - 1).max(1))]
        };
        let mut lattice = Bitmap { size, pixels: size.positions().map(start).collect() };
        let miss = |lattice: &Bitmap<Rgba>, at| {
            taps(at)
                .into_iter()
                .fold(pixels[at], |rest, (tap, weight)| rest - lattice[tap] * weight)
        };
        // Each round moves each sample by the mean of what it misses, towards the least squares.
        for round in 0..FIT_ROUNDS {
            let mut changes = Bitmap::filled(size, Mean::default());
            for &at in &wanted {
                let miss = miss(&lattice, at);
                // The rounds that are left would not bring so large a miss within the tolerance.
                if miss.peak() > PEAK * tolerance * (FIT_ROUNDS + 1 - round) as f32 {
                    return None;
                }
                taps(at).into_iter().for_each(|(tap, weight)| changes[tap].add(miss, weight));
            }
            lattice
                .pixels
                .iter_mut()
                .zip(changes.pixels)
                .for_each(|(sample, change)| *sample += change.get().unwrap_or_default());
        }
        // A fit may overshoot, and no channel may exceed what the pixels reach.
        let most = pixels.pixels.iter().fold(Rgba::CLEAR, |most, &pixel| most.zip(pixel, f32::max));
        let is_premultiplied = pixels.pixels.iter().all(|pixel| pixel.peak() <= pixel.alpha());
        let held = |sample: Rgba| {
            let sample = sample.zip(most, f32::min);
            Rgba8::from(if is_premultiplied {
                Rgba(sample.0.map(|c| c.min(sample.alpha())))
            } else {
                sample
            })
        };
        let stored = lattice.map(held);
        let rounded = stored.map(Rgba::from);
        let misses = wanted.iter().map(|&at| miss(&rounded, at).peak());
        let (squares, peak) = misses
            .fold((0.0, 0.0f32), |(squares, peak), miss| (squares + miss * miss, peak.max(miss)));
        (squares <= tolerance * tolerance * wanted.len() as f32 && peak <= PEAK * tolerance)
            .then_some(stored)
    };
    let lattice = sizes.into_iter().filter(|&size| size != pixels.size).find_map(fits)?;
    // One colour would often be within the tolerance too, but a gradient would then show as tiles.
    let mean = lattice.resized(Extent::square(1));
    let is_level =
        lattice.pixels.iter().all(|&sample| (mean.pixels[0] - sample.into()).peak() < LEVEL_ENOUGH);
    Some(if is_level { mean.map(Rgba8::from) } else { lattice })
}

/// The samples on either side of a pixel along one axis, and how far it is between them.
type Place = (u32, u32, f32);

fn places(pixels: u32, samples: u32) -> Vec<Place> {
    let place = |pixel: u32| {
        let place = (pixel * (samples - 1)) as f32 / (pixels - 1).max(1) as f32;
        (place as u32, (place as u32 + 1).min(samples - 1), place - (place as u32) as f32)
    };
    (0..pixels).map(place).collect()
}

/// The samples that a pixel interpolates, with their weights.
fn taps((x0, x1, fx): Place, (y0, y1, fy): Place) -> [(Position, f32); 4] {
    [
        ([x0, y0], (1.0 - fx) * (1.0 - fy)),
        ([x1, y0], fx * (1.0 - fy)),
        ([x0, y1], (1.0 - fx) * fy),
        ([x1, y1], fx * fy),
    ]
}
