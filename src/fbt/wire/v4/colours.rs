//! Codes colours, each as how it differs from what its neighbours predict.

use super::Recent;
use crate::container::coder::{Bit, Coder, Number};
use crate::picture::colour::Rgba8;

/// The order of the channels: alpha, green, red and blue. Each tells much about those after it.
const ORDER: [usize; 4] = [3, 1, 0, 2];
/// The classes of how far off the predictions around a sample were.
const LEVELS: usize = 10;
/// A prediction goes up to this many quarters of the way from the mean of two neighbours to the
/// plane through three. Smooth gradients want all, and noisy pictures few.
pub(super) const MOST_SLOPE: u32 = 4;
const RECENT_COLOURS: usize = 256;

type Channels = [u8; 4];

pub(super) struct Colours {
    slope: u32,
    is_pixel_art: bool,
    /// By the channel's place in the order, and the class.
    residuals: [[Number; LEVELS]; 4],
    /// The first sample of the latest lattice, which predicts that of the next.
    latest: Channels,
    /// For pixel art. The first two are by which of the neighbours are alike.
    is_as_left: [Bit; 8],
    is_as_above: [Bit; 8],
    rank: Number,
    recent: Recent<Rgba8>,
}

/// The samples before one: to its left, above it, and above and left. Where the lattice has no such
/// sample, another stands in.
fn neighbours(samples: &[Rgba8], i: usize, width: usize, first: Channels) -> [Channels; 3] {
    let at = |i: usize| samples[i].0.to_le_bytes();
    match (!i.is_multiple_of(width), i >= width) {
        (true, true) => [at(i - 1), at(i - width), at(i - width - 1)],
        (true, false) => [at(i - 1); 3],
        (false, true) => [at(i - width); 3],
        (false, false) => [first; 3],
    }
}

fn predicted([left, above, corner]: [Channels; 3], channel: usize, slope: u32) -> i32 {
    let sum = i32::from(left[channel]) + i32::from(above[channel]);
    let rise = sum - 2 * i32::from(corner[channel]);
    ((4 * sum + slope as i32 * rise + 4) >> 3).clamp(0, 255)
}

/// The slope that predicts some lattices best. Each comes with its width.
pub(super) fn best_slope<'a>(lattices: impl Iterator<Item = (&'a [Rgba8], usize)>) -> u32 {
    /// One sample in this many is tried.
    const STRIDE: usize = 5;
    const GREEN: usize = 1;
    let mut costs = [0u64; MOST_SLOPE as usize + 1];
    for (samples, width) in lattices {
        for i in (width + 1..samples.len()).step_by(STRIDE) {
            let (around, own) = (neighbours(samples, i, width, [0; 4]), samples[i].0.to_le_bytes());
            for (cost, slope) in costs.iter_mut().zip(0..) {
                let residual = predicted(around, GREEN, slope).abs_diff(own[GREEN].into());
                *cost += u64::from((2 * residual + 1).ilog2());
            }
        }
    }
    (0..=MOST_SLOPE).min_by_key(|&slope| costs[slope as usize]).unwrap_or(0)
}

impl Colours {
    pub fn new(slope: u32, is_pixel_art: bool) -> Box<Self> {
        let (residuals, latest, is_as_left, is_as_above, rank) = Default::default();
        let recent = Recent::new(RECENT_COLOURS);
        Box::new(Self {
            slope,
            is_pixel_art,
            residuals,
            latest,
            is_as_left,
            is_as_above,
            rank,
            recent,
        })
    }

    /// Codes the last row of a lattice's samples so far, which a decoder overwrites. `sizes` has a
    /// place for each column, and holds how far off each channel was in the row before.
    pub fn code_row(&mut self, coder: &mut Coder, samples: &mut [Rgba8], sizes: &mut [Channels]) {
        let width = sizes.len();
        let first = samples.len() - width;
        for (x, i) in (first..samples.len()).enumerate() {
            let around = neighbours(samples, i, width, self.latest);
            let known =
                if self.is_pixel_art { self.known(coder, around, samples[i]) } else { None };
            let (left, above) = (sizes[x.saturating_sub(1)], sizes[x]);
            let nearby = (i > 0).then_some([left, if first > 0 { above } else { left }]);
            (samples[i], sizes[x]) = match known {
                Some(colour) => (colour, [0; 4]),
                None => self.residual(coder, around, nearby, samples[i]),
            };
            if i == 0 {
                // It was predicted from afar, and says little of those around it.
                sizes[0] = sizes[0].map(|size| size / 4);
            }
            if self.is_pixel_art {
                self.recent.note(samples[i]);
            }
        }
        self.latest = samples[0].0.to_le_bytes();
    }

    /// Pixel art mostly repeats a neighbour, or else a recent colour.
    fn known(&mut self, coder: &mut Coder, around: [Channels; 3], own: Rgba8) -> Option<Rgba8> {
        let [left, above, corner] = around.map(|channels| Rgba8(u32::from_le_bytes(channels)));
        let alike = usize::from(left == above)
            | usize::from(left == corner) << 1
            | usize::from(above == corner) << 2;
        if coder.bit(&mut self.is_as_left[alike], own == left) {
            return Some(left);
        }
        if left != above && coder.bit(&mut self.is_as_above[alike], own == above) {
            return Some(above);
        }
        let code = coder.number(&mut self.rank, self.recent.rank(own).map_or(0, |rank| rank + 1));
        self.recent.get(code.checked_sub(1)?)
    }

    /// Returns the colour, and how far off each channel's prediction was.
    fn residual(
        &mut self,
        coder: &mut Coder,
        around: [Channels; 3],
        nearby: Option<[Channels; 2]>,
        own: Rgba8,
    ) -> (Rgba8, Channels) {
        let (mut channels, mut sizes) = (own.0.to_le_bytes(), [0; 4]);
        let (mut green_error, mut last_size) = (0, 0);
        for (place, channel) in ORDER.into_iter().enumerate() {
            // Red and blue mostly err as green did.
            let expected =
                (predicted(around, channel, self.slope) + green_error).clamp(0, 255) as u8;
            let class = nearby.map_or(LEVELS - 1, |[left, above]| {
                let sum = u32::from(left[channel]) + u32::from(above[channel]) + last_size;
                ((sum + 1).ilog2() as usize + usize::from(sum > 1)).min(LEVELS - 2)
            });
            let error = channels[channel].wrapping_sub(expected) as i8;
            let error = coder.signed(&mut self.residuals[place][class], error.into()) as i8;
            channels[channel] = expected.wrapping_add_signed(error);
            sizes[channel] = error.unsigned_abs();
            last_size = sizes[channel].into();
            if place == 1 {
                green_error = i32::from(channels[channel]) - i32::from(expected);
            }
        }
        (Rgba8(u32::from_le_bytes(channels)), sizes)
    }
}
