//! What the network is told of a pixel, and what its answer means. The constants are those of
//! `training/model.py`, by name.

use super::hues::Hues;
use super::layers::{Features, WIDTH};
use crate::geometry::extent::{Position, SignedPosition};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::{Encoding, Rgba};

/// Sub-pixels along a pixel, and in all.
pub(in crate::source::image) const SCALE: u32 = 4;
pub(in crate::source::image) const SUBPIXELS: usize = (SCALE * SCALE) as usize;

/// A sub-pixel is its pixel plus a weighted sum of the differences to these neighbours. The first
/// [`NEAR`] are in opposite pairs.
#[rustfmt::skip]
const TAPS: [SignedPosition; 20] = [
    [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1],
    [-1, -2], [0, -2], [1, -2], [-2, -1], [2, -1], [-2, 0],
    [2, 0], [-2, 1], [2, 1], [-1, 2], [0, 2], [1, 2],
];
const NEAR: usize = 8;
/// In levels: a pixel is busy if a second difference, or a first, is over this.
const BUSY_BEND: i32 = 2;
const BUSY_SLOPE: i32 = 8;
const LEAST_CONTRAST: f32 = 8.0 * LEVEL;
const TAP_GAIN: f32 = 0.25;
const COLOUR_GAIN: f32 = 0.05;
const LOGIT_GAIN: f32 = 4.0;

/// The sub-pixels of a busy pixel, row by row.
#[derive(Clone, Copy)]
pub(in crate::source::image) struct Detail {
    pub colours: [Rgba8; SUBPIXELS],
    /// Out of 255, along each axis: the chance of a hard edge between it and the one before.
    cracks: [[u8; 2]; SUBPIXELS],
}

impl Detail {
    #[inline]
    pub fn crack_chance(&self, subpixel: usize, axis: usize) -> f32 {
        f32::from(self.cracks[subpixel][axis]) * LEVEL
    }

    /// How many hard edges the likeliest row or column of its sub-pixels is expected to cross.
    pub fn crossings(&self) -> f32 {
        let side = SCALE as usize;
        let row = |y: usize| (0..side).map(|x| self.crack_chance(y * side + x, 0)).sum::<f32>();
        let column = |x: usize| (0..side).map(|y| self.crack_chance(y * side + x, 1)).sum::<f32>();
        (0..side).map(|i| row(i).max(column(i))).fold(0.0, f32::max)
    }
}

/// What the busy pixels say of how their image was made, each weighted by its contrast.
#[derive(Clone, Default)]
pub(in crate::source::image) struct Votes {
    logits: [f32; Self::KERNELS + Self::TRAITS],
    weight: f32,
}

impl Votes {
    const KERNELS: usize = 6;
    const TRAITS: usize = 3;

    pub fn add(&mut self, other: &Self) {
        self.logits.iter_mut().zip(other.logits).for_each(|(sum, logit)| *sum += logit);
        self.weight += other.weight;
    }

    fn mean(&self, i: usize) -> f32 {
        LOGIT_GAIN * self.logits[i] / self.weight.max(f32::MIN_POSITIVE)
    }

    /// The chances of a box, a tent, Mitchell's cubic, a bicubic, Lanczos's window, and of pixels
    /// that no kernel explains.
    pub fn kernels(&self) -> [f32; Self::KERNELS] {
        let most = (0..Self::KERNELS).map(|i| self.mean(i)).fold(f32::MIN, f32::max);
        let odds: [f32; Self::KERNELS] = std::array::from_fn(|i| libm::expf(self.mean(i) - most));
        odds.map(|own| own / odds.iter().sum::<f32>())
    }

    /// The chances of a lossy format, a palette, and art that is blurred all over.
    pub fn traits(&self) -> [f32; Self::TRAITS] {
        std::array::from_fn(|i| sigmoid(self.mean(Self::KERNELS + i)))
    }
}

fn sigmoid(logit: f32) -> f32 {
    /// Below this the chance rounds to no level, and most cracks are.
    const NEVER: f32 = -6.3;
    if logit < NEVER { 0.0 } else { 1.0 / (1.0 + libm::expf(-logit)) }
}

/// Whether a pixel is neither flat nor evenly shaded.
#[inline]
pub(in crate::source::image) fn is_busy(image: &Bitmap, [x, y]: Position) -> bool {
    let own = image[[x, y]];
    let width = image.size.width() as usize;
    let is_inner = x > 0 && y > 0 && x + 1 < image.size[0] && y + 1 < image.size[1];
    if is_inner {
        let block = &image.pixels[(y as usize - 1) * width + x as usize - 1..];
        if (0..3).all(|row| block[row * width..][..3] == [own; 3]) {
            return false;
        }
    }
    let own = own.0.to_le_bytes();
    let differences = |[dx, dy]: SignedPosition| {
        let next = image.clamped([x as i32 + dx, y as i32 + dy]).0.to_le_bytes();
        [0, 1, 2, 3].map(|channel| i32::from(next[channel]) - i32::from(own[channel]))
    };
    TAPS[..NEAR].chunks(2).any(|pair| {
        let mut channels = differences(pair[0]).into_iter().zip(differences(pair[1]));
        channels.any(|(a, b)| (a + b).abs() > BUSY_BEND || a.abs().max(b.abs()) > BUSY_SLOPE)
    })
}

/// The sub-pixels of a pixel that is not busy.
pub(super) fn interpolated(image: &Bitmap, at: Position) -> [Rgba; SUBPIXELS] {
    let surroundings = Surroundings::of(Input { image, is_linear_light: false }, at);
    std::array::from_fn(|subpixel| surroundings.bilinear(subpixel))
}

/// An image, and whether the network reads it in linear light. It knows only of pixels that are
/// means of the numbers that it is given.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub image: &'a Bitmap,
    pub is_linear_light: bool,
}

pub(super) struct Surroundings {
    is_linear_light: bool,
    own: Rgba,
    /// To each tap.
    differences: [Rgba; TAPS.len()],
}

fn length(difference: Rgba) -> f32 {
    difference.dot(difference).sqrt()
}

impl Surroundings {
    pub fn of(Input { image, is_linear_light }: Input, [x, y]: Position) -> Self {
        let read = |pixel: Rgba8| {
            if is_linear_light { Rgba::from(pixel).to_linear() } else { pixel.into() }
        };
        let own = read(image[[x, y]]);
        let mut differences = [Rgba::CLEAR; TAPS.len()];
        for (difference, [dx, dy]) in differences.iter_mut().zip(TAPS) {
            *difference = read(image.clamped([x as i32 + dx, y as i32 + dy])) - own;
        }
        Self { is_linear_light, own, differences }
    }

    fn contrast(&self) -> f32 {
        self.differences[..NEAR].iter().copied().map(length).fold(0.0, f32::max) + LEAST_CONTRAST
    }

    pub fn features(&self) -> Features {
        const LUMA: Rgba = Rgba([0.5, 1.0, 0.25, 0.0]);
        let near = &self.differences[..NEAR];
        let contrast = self.contrast();
        let scale = 2.0 / contrast;
        let [red, green, blue, alpha] = self.own.0;
        let mut features = [0.0; WIDTH];
        // 8 distances, 8 changes of luma, 4 of alpha and 4 bends, all against the contrast.
        for (i, &difference) in near.iter().enumerate() {
            features[i] = scale * length(difference);
            features[8 + i] = scale * difference.dot(LUMA);
        }
        for i in 0..NEAR / 2 {
            features[16 + i] = scale * near[i].alpha();
            features[20 + i] = scale * length(near[2 * i] + near[2 * i + 1]);
        }
        features[24..28].copy_from_slice(&self.own.0.map(|channel| 2.0 * channel - 1.0));
        features[28..].copy_from_slice(&[
            contrast,
            scale * LEAST_CONTRAST,
            2.0 * (alpha * (1.0 - alpha)).max(0.0).sqrt(),
            (alpha - red.min(green).min(blue)).max(0.0).sqrt(),
        ]);
        features
    }

    fn bilinear(&self, subpixel: usize) -> Rgba {
        let side = SCALE as usize;
        let x = ((subpixel % side) as f32 + 0.5) / side as f32 - 0.5;
        let y = ((subpixel / side) as f32 + 0.5) / side as f32 - 0.5;
        let [beside, below, diagonal] = match (x > 0.0, y > 0.0) {
            (true, true) => [0, 2, 4],
            (false, false) => [1, 3, 5],
            (true, false) => [0, 3, 6],
            (false, true) => [1, 2, 7],
        };
        let own_row = self.differences[beside] * x.abs();
        let next_row = self.differences[below].lerp(self.differences[diagonal], x.abs());
        self.own + own_row.lerp(next_row, y.abs())
    }

    /// Reads the head's outputs: for each sub-pixel the taps' weights, then for each a change of
    /// red, green and blue, then for each its two cracks, and last the votes.
    pub fn detail(&self, outputs: &[f32], votes: &mut Votes) -> Detail {
        let (weights, rest) = outputs.split_at(SUBPIXELS * TAPS.len());
        let (changes, rest) = rest.split_at(SUBPIXELS * 3);
        let (cracks, logits) = rest.split_at(SUBPIXELS * 2);
        let contrast = self.contrast();
        votes.add(&Votes {
            logits: std::array::from_fn(|i| logits[i] * contrast),
            weight: contrast,
        });

        let hues = Hues::of(
            self.differences.iter().map(|&difference| self.own + difference).chain([self.own]),
        );
        let colour = |subpixel: usize| {
            let mut sum = Rgba::CLEAR;
            for (&difference, &weight) in
                self.differences.iter().zip(&weights[subpixel * TAPS.len()..])
            {
                sum += difference * weight;
            }
            let change = &changes[3 * subpixel..];
            let change = Rgba([change[0], change[1], change[2], 0.0]) * (COLOUR_GAIN * contrast);
            let colour = hues
                .held(self.bilinear(subpixel) + sum * TAP_GAIN + change)
                .in_gamut(Encoding::Srgb);
            if self.is_linear_light { colour.to_encoded() } else { colour }.into()
        };
        let chance = |i: usize| (sigmoid(LOGIT_GAIN * cracks[i]) / LEVEL + 0.5) as u8;
        Detail {
            colours: std::array::from_fn(colour),
            cracks: std::array::from_fn(|i| [chance(2 * i), chance(2 * i + 1)]),
        }
    }
}
