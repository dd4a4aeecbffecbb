//! Spends samples where the error is: smooth shading needs far fewer than it has pixels.

use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Mean, Rgba8};

/// The most pixels between samples that are tried, coarsest first.
const STRIDES: [u32; 6] = [u32::MAX, 8, 6, 4, 3, 2];
const FIT_ROUNDS: usize = 3;
/// One pixel may be off by this many times what the pixels may be on average.
const PEAK: f32 = 3.5;
/// Samples this near to their mean differ by one level at most.
const LEVEL_ENOUGH: f32 = 0.8 * LEVEL;
/// In the source's pixels. A finer lattice than this must earn its samples by a larger gain.
const CHEAP_SPACING: f32 = 1.8;

/// How far a lattice may be from the pixels.
#[derive(Clone, Copy)]
pub(in crate::source::image) struct Tolerance {
    /// The root-mean-square error of a coarse one.
    pub least: f32,
    /// The pixels along each of the source's.
    pub scale: u32,
}

impl Tolerance {
    /// The next finer lattice costs more the finer this one is, so more is put up with.
    fn at(self, stride: u32) -> f32 {
        let fineness = CHEAP_SPACING * self.scale as f32 / stride as f32;
        self.least + LEVEL * (fineness * fineness - 1.0).max(0.0)
    }
}

/// The coarsest lattice, from the first pixel's centre to the last's, that is within `tolerance`
/// of the pixels that count. The others only say what lies beyond them.
pub(super) fn thinned(
    pixels: &Bitmap<Rgba>,
    counts: impl Fn(Position) -> bool,
    tolerance: Tolerance,
) -> Option<Bitmap> {
    let wanted: Vec<Position> = pixels.size.positions().filter(|&at| counts(at)).collect();
    let attempt = |stride: u32| {
        let size = pixels.size.with_sides(|side| (side - 1).div_ceil(stride) + 1);
        (size != pixels.size)
            .then(|| Fit::new(pixels, size).within(&wanted, tolerance.at(stride)))?
    };
    let lattice = STRIDES.into_iter().find_map(attempt)?;
    // One colour would often be within the tolerance too, but a gradient would then show as tiles.
    let sum = lattice.pixels.iter().fold(Rgba::CLEAR, |sum, &sample| sum + sample.into());
    let mean = sum * (1.0 / lattice.pixels.len() as f32);
    let is_level =
        lattice.pixels.iter().all(|&sample| (mean - sample.into()).peak() < LEVEL_ENOUGH);
    Some(if is_level { Bitmap::filled(Extent::square(1), mean.into()) } else { lattice })
}

/// The samples on either side of a pixel along one axis, and how far it is between them.
type Place = (u32, u32, f32);

/// A lattice on its way to the least squares.
struct Fit<'a> {
    pixels: &'a Bitmap<Rgba>,
    lattice: Bitmap<Rgba>,
    /// For each column of pixels, and each row.
    places: [Vec<Place>; 2],
}

impl<'a> Fit<'a> {
    fn new(pixels: &'a Bitmap<Rgba>, size: Extent) -> Self {
        let places = |axis: usize| {
            let (count, last) = (pixels.size[axis], size[axis] - 1);
            let place = |pixel: u32| {
                let place = (pixel * last) as f32 / (count - 1).max(1) as f32;
                (place as u32, (place as u32 + 1).min(last), place - (place as u32) as f32)
            };
            (0..count).map(place).collect()
        };
        let nearest = |at: Position, i: usize| {
            (at[i] * (pixels.size[i] - 1) + (size[i] - 1) / 2) / (size[i] - 1).max(1)
        };
        let samples = size.positions().map(|at| pixels[[nearest(at, 0), nearest(at, 1)]]);
        Self {
            pixels,
            lattice: Bitmap { size, pixels: samples.collect() },
            places: [places(0), places(1)],
        }
    }

    /// The samples that a pixel interpolates, with their weights.
    #[inline]
    fn taps(&self, [x, y]: Position) -> [(Position, f32); 4] {
        let (left, right, across) = self.places[0][x as usize];
        let (top, bottom, down) = self.places[1][y as usize];
        [
            ([left, top], (1.0 - across) * (1.0 - down)),
            ([right, top], across * (1.0 - down)),
            ([left, bottom], (1.0 - across) * down),
            ([right, bottom], across * down),
        ]
    }

    #[inline]
    fn residual(&self, at: Position) -> Rgba {
        let less = |rest: Rgba, (tap, weight): (Position, f32)| rest - self.lattice[tap] * weight;
        self.taps(at).into_iter().fold(self.pixels[at], less)
    }

    fn within(mut self, wanted: &[Position], tolerance: f32) -> Option<Bitmap> {
        /// A step of the mean residual falls short, most of all for fine detail. Twice would diverge.
        const STEP: f32 = 1.5;
        for round in 0..FIT_ROUNDS {
            let mut changes = Bitmap::filled(self.lattice.size, Mean::default());
            for &at in wanted {
                let residual = self.residual(at);
                // The rounds that are left would not bring so large a residual within the tolerance.
                if residual.peak() > PEAK * tolerance * (1.0 + 0.5 * (FIT_ROUNDS - round) as f32) {
                    return None;
                }
                self.taps(at)
                    .into_iter()
                    .for_each(|(tap, weight)| changes[tap].add(residual, weight));
            }
            let step = if round + 1 < FIT_ROUNDS { STEP } else { 1.0 };
            for (sample, change) in self.lattice.pixels.iter_mut().zip(changes.pixels) {
                *sample += change.get().unwrap_or_default() * step;
            }
        }
        // A fit may overshoot, and no colour may exceed its alpha.
        let stored = self.lattice.map(|sample| Rgba8::from(sample.in_gamut(crate::Encoding::Srgb)));
        self.lattice = stored.map(Rgba::from);
        let errors = wanted.iter().map(|&at| self.residual(at).peak());
        let (squares, worst) = errors.fold((0.0, 0.0f32), |(squares, worst), error| {
            (squares + error * error, worst.max(error))
        });
        (squares <= tolerance * tolerance * wanted.len() as f32 && worst <= PEAK * tolerance)
            .then_some(stored)
    }
}
