//! What every texture states about itself.

use crate::geometry::extent::Extent;
use crate::{Encoding, Rgba};

/// What a texture shows outside 0 to 1, along one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The border, drawn out.
    #[default]
    Clamp,
    /// The texture again.
    Repeat,
    /// The texture again, flipped each time.
    Mirror,
}

/// The last `f32` below 1. Its product with a grid size stays below that size.
const BELOW_ONE: f32 = 1.0 - f32::EPSILON / 2.0;

impl Wrap {
    /// Brings a coordinate into `0.0..1.0`. NaN gives 0.
    #[inline]
    pub(crate) fn fold(self, u: f32) -> f32 {
        // One comparison does for both ends: the bits of a negative number or NaN are larger.
        if u.to_bits() < 1f32.to_bits() { u } else { self.fold_outside(u) }
    }

    #[cold]
    fn fold_outside(self, u: f32) -> f32 {
        let u = match self {
            Self::Clamp => u,
            Self::Repeat => u - u.floor(),
            Self::Mirror => 1.0 - (u - 2.0 * (0.5 * u).floor() - 1.0).abs(),
        };
        if u > 0.0 { u.min(BELOW_ONE) } else { 0.0 }
    }

    /// Brings an index into `0..count`.
    #[inline]
    pub(crate) fn index(self, i: i32, count: u32) -> u32 {
        if (i as u32) < count {
            return i as u32;
        }
        let count = count as i32;
        (match self {
            Self::Clamp => i.clamp(0, count - 1),
            Self::Repeat => i.rem_euclid(count),
            Self::Mirror => {
                let i = i.rem_euclid(2 * count);
                i.min(2 * count - 1 - i)
            }
        }) as u32
    }
}

/// The shape of a texture and the meaning of its colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The width and height of the source in pixels, which give the texture's proportions.
    pub size: [u32; 2],
    /// Wrapping along u and along v.
    pub wrap: [Wrap; 2],
    /// What the channels mean.
    pub encoding: Encoding,
    /// Whether lookups filter in, and return, linear light.
    pub linear_light: bool,
}

impl Layout {
    pub(crate) fn new(size: Extent, wrap: [Wrap; 2], encoding: Encoding) -> Self {
        Self { size: size.0, wrap, encoding, linear_light: false }
    }

    /// A width and height in the texture's proportions, with the given longer side.
    pub fn fit(&self, longer: u32) -> [u32; 2] {
        let own = u64::from(self.size[0].max(self.size[1])).max(1);
        self.size.map(|side| ((u64::from(side) * u64::from(longer) + own / 2) / own).max(1) as u32)
    }

    /// As [`Layout::fit`].
    pub(crate) fn extent(&self, longer: u32) -> Extent {
        Extent(self.fit(longer))
    }

    /// Takes a stored colour to the light in which lookups are filtered.
    #[inline]
    pub(crate) fn in_working_space(&self, stored: Rgba) -> Rgba {
        if self.linear_light { stored.to_linear() } else { stored }
    }

    #[inline]
    pub(crate) fn fold(&self, [u, v]: [f32; 2]) -> [f32; 2] {
        [self.wrap[0].fold(u), self.wrap[1].fold(v)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mode_folds_coordinates_and_indices_alike() {
        let modes = [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror];
        assert_eq!(modes.map(|mode| mode.fold(-0.375)), [0.0, 0.625, 0.375]);
        assert_eq!(modes.map(|mode| mode.index(-2, 4)), [0, 2, 1]);
        assert_eq!(modes.map(|mode| mode.fold(1.125)), [BELOW_ONE, 0.125, 0.875]);
        assert_eq!(modes.map(|mode| mode.index(4, 4)), [3, 0, 3]);
        assert_eq!(modes.map(|mode| mode.fold(f32::NAN)), [0.0; 3]);
    }
}
