//! Premultiplied colour and the sRGB curve.

use std::ops::{Add, AddAssign, Mul, Sub};
use std::sync::LazyLock;

/// Red, green, blue and alpha from 0 to 1, with the colour premultiplied by alpha.
///
/// A texture of [`Encoding::Data`] returns its four channels as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgba(pub [f32; 4]);

/// What the four channels of a texture mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// sRGB-encoded colour, premultiplied by alpha.
    #[default]
    Srgb,
    /// Four independent channels, such as masks or normals.
    Data,
}

/// A stored sample: an [`Rgba`] in 8 bits a channel, red in the lowest byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Rgba8(pub u32);

/// One step of an 8-bit channel.
pub(crate) const LEVEL: f32 = 1.0 / 255.0;

impl Rgba {
    /// Nothing at all.
    pub const CLEAR: Self = Self([0.0; 4]);
    pub(crate) const WHITE: Self = Self([1.0; 4]);

    /// Premultiplies a colour with straight alpha.
    #[inline]
    pub fn from_straight([r, g, b, a]: [f32; 4]) -> Self {
        Self([r * a, g * a, b * a, a])
    }

    /// The colour with straight alpha; black where alpha is zero.
    #[inline]
    pub fn to_straight(self) -> [f32; 4] {
        let [r, g, b, a] = self.0;
        let scale = if a > 0.0 { 1.0 / a } else { 0.0 };
        [r * scale, g * scale, b * scale, a]
    }

    /// The opacity.
    #[inline]
    pub fn alpha(self) -> f32 {
        self.0[3]
    }

    /// This colour laid over another.
    #[inline]
    pub fn over(self, below: Self) -> Self {
        self + below * (1.0 - self.alpha())
    }

    #[inline]
    pub(crate) fn map(self, f: impl Fn(f32) -> f32) -> Self {
        let [r, g, b, a] = self.0;
        Self([f(r), f(g), f(b), f(a)])
    }

    #[inline]
    pub(crate) fn zip(self, other: Self, f: impl Fn(f32, f32) -> f32) -> Self {
        let ([r, g, b, a], o) = (self.0, other.0);
        Self([f(r, o[0]), f(g, o[1]), f(b, o[2]), f(a, o[3])])
    }

    /// Channel by channel.
    #[inline]
    pub(crate) fn times(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }

    #[inline]
    pub(crate) fn lerp(self, other: Self, t: f32) -> Self {
        self + (other - self) * t
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f32 {
        let [r, g, b, a] = self.zip(other, |a, b| a * b).0;
        (r + b) + (g + a)
    }

    /// How far from `from` to `to` the nearest colour on their line lies.
    #[inline]
    pub(crate) fn share_between(self, from: Self, to: Self) -> f32 {
        (self - from).dot(to - from) / (to - from).dot(to - from).max(f32::MIN_POSITIVE)
    }

    /// The largest magnitude among the channels.
    #[inline]
    pub(crate) fn peak(self) -> f32 {
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        let [r, g, b, a] = self.map(f32::abs).0;
        larger(larger(r, b), larger(g, a))
    }

    /// Each channel held between 0 and 1. NaN becomes 0.
    #[inline]
    pub(crate) fn clamped(self) -> Self {
        self.map(|c| if c > 0.0 { c } else { 0.0 }).map(|c| if c < 1.0 { c } else { 1.0 })
    }

    /// The nearest colour that `encoding` can mean.
    #[inline]
    pub(crate) fn in_gamut(self, encoding: Encoding) -> Self {
        let c = self.clamped();
        match encoding {
            Encoding::Srgb => c.map(|v| v.min(c.alpha())),
            Encoding::Data => c,
        }
    }

    /// Rec. 709 luminance, as SVG masks weigh it.
    pub(crate) fn luminance(self) -> f32 {
        self.dot(Self([0.2126, 0.7152, 0.0722, 0.0]))
    }

    /// Decodes the sRGB curve.
    pub(crate) fn to_linear(self) -> Self {
        self.through(&DECODE, |c| c)
    }

    /// Applies the sRGB curve.
    pub(crate) fn to_encoded(self) -> Self {
        self.through(&ENCODE, f32::sqrt)
    }

    /// Applies the sRGB curve to each channel as it stands, since a GPU decodes a texel without dividing by alpha.
    pub(crate) fn each_encoded(self) -> Self {
        self.with_alpha(1.0).to_encoded().with_alpha(self.alpha())
    }

    /// The inverse of [`Rgba::each_encoded`].
    pub(crate) fn each_linear(self) -> Self {
        self.with_alpha(1.0).to_linear().with_alpha(self.alpha())
    }

    fn with_alpha(self, alpha: f32) -> Self {
        Self([self.0[0], self.0[1], self.0[2], alpha])
    }

    fn through(self, curve: &Table, index: impl Fn(f32) -> f32) -> Self {
        let [r, g, b, a] = Self(self.to_straight()).clamped().0;
        let [r, g, b] = [r, g, b].map(|c| {
            let at = index(c) * STEPS as f32;
            let i = (at as usize).min(STEPS - 1);
            curve[i] + (curve[i + 1] - curve[i]) * (at - i as f32)
        });
        Self::from_straight([r, g, b, a])
    }

    /// The bytes that an image file holds: straight alpha, unless the channels are data.
    #[inline]
    pub fn to_bytes(self, encoding: Encoding) -> [u8; 4] {
        let plain = encoding == Encoding::Data || self.alpha() == 1.0;
        let straight = if plain { self } else { Self(self.to_straight()) };
        let bytes = Rgba8::from(straight).0.to_le_bytes();
        if bytes[3] == 0 && !plain { [0; 4] } else { bytes }
    }

    /// The inverse of [`Rgba::to_bytes`].
    #[inline]
    pub fn from_bytes(bytes: [u8; 4], encoding: Encoding) -> Self {
        let colour = Self::from(Rgba8(u32::from_le_bytes(bytes)));
        match encoding {
            Encoding::Srgb => Self::from_straight(colour.0),
            Encoding::Data => colour,
        }
    }
}

/// Enough intervals to keep both curves within a twentieth of a level.
const STEPS: usize = 1020;
type Table = [f32; STEPS + 1];

static DECODE: LazyLock<Table> = LazyLock::new(|| {
    tabulate(|c| if c <= 0.04045 { c / 12.92 } else { libm::pow((c + 0.055) / 1.055, 2.4) })
});

/// Indexed by the square root, which straightens the steep start of the curve.
static ENCODE: LazyLock<Table> = LazyLock::new(|| {
    tabulate(|root| match root * root {
        c if c <= 0.003_130_8 => c * 12.92,
        c => 1.055 * libm::pow(c, 1.0 / 2.4) - 0.055,
    })
});

fn tabulate(f: impl Fn(f64) -> f64) -> Table {
    std::array::from_fn(|i| f(i as f64 / STEPS as f64) as f32)
}

impl From<Rgba8> for Rgba {
    #[inline]
    fn from(sample: Rgba8) -> Self {
        // Masking in place of shifting keeps this to one vector operation on any CPU.
        let bits = sample.0;
        let lanes = [bits & 0xff, bits & 0xff00, bits & 0xff_0000, (bits >> 8) & 0xff_0000];
        let scale = Self([LEVEL, LEVEL / 256.0, LEVEL / 65536.0, LEVEL / 65536.0]);
        let lane = |i: usize| lanes[i] as i32 as f32;
        Self([lane(0), lane(1), lane(2), lane(3)]).zip(scale, |lane, scale| lane * scale)
    }
}

impl From<Rgba> for Rgba8 {
    #[inline]
    fn from(colour: Rgba) -> Self {
        // Adding 2^23 rounds to a whole number and leaves it in the low bits.
        let rounded = colour.clamped().map(|c| c * 255.0 + 8_388_608.0);
        let byte = |i: usize| (rounded.0[i].to_bits() & 0xff) << (8 * i);
        Self(byte(0) | byte(1) | byte(2) | byte(3))
    }
}

impl Add for Rgba {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl AddAssign for Rgba {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Rgba {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl Mul<f32> for Rgba {
    type Output = Self;
    #[inline]
    fn mul(self, scale: f32) -> Self {
        self.map(|c| c * scale)
    }
}

/// As `#rrggbb`.
#[cfg(feature = "bake")]
pub(crate) fn css_hex([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// From JPEG's luma, and its two chromas about zero.
pub(crate) fn from_luma_chroma([luma, blue, red]: [f32; 3]) -> [f32; 3] {
    let (r, b) = (luma + 1.402 * red, luma + 1.772 * blue);
    [r, (luma - 0.299 * r - 0.114 * b) / 0.587, b]
}

/// A running weighted average.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mean {
    pub sum: Rgba,
    pub weight: f32,
}

impl Mean {
    #[inline]
    pub fn add(&mut self, colour: Rgba, weight: f32) {
        self.sum += colour * weight;
        self.weight += weight;
    }

    #[inline]
    pub fn get(self) -> Option<Rgba> {
        (self.weight > 0.0).then(|| self.sum * (1.0 / self.weight))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_survives_storage_and_the_curve() {
        for level in 0..=255u8 {
            let stored = Rgba8(u32::from_le_bytes([level, 255 - level, level / 2, 255]));
            assert_eq!(Rgba8::from(Rgba::from(stored)), stored);
            assert_eq!(Rgba8::from(Rgba::from(stored).to_linear().to_encoded()), stored);
        }
        assert_eq!(Rgba::from(Rgba8(u32::MAX)), Rgba::WHITE);
    }

    #[test]
    fn half_the_light_is_level_188() {
        let grey = Rgba([0.5, 0.5, 0.5, 1.0]).to_encoded();
        assert_eq!(grey.to_bytes(Encoding::Srgb), [188, 188, 188, 255]);
    }
}
