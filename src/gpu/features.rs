//! The parts of the shader that a texture needs.

use std::ops::BitOr;

/// A set of the names that the shader sources test with `#if`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Features(u16);

impl Features {
    pub const NONE: Self = Self(0);
    pub const FBT: Self = Self(1);
    /// A `.fbt` with lattices of samples.
    pub const SHADED: Self = Self(1 << 1);
    /// A `.fbt` with cells that are split.
    pub const CROWDED: Self = Self(1 << 2);
    pub const SILMAP: Self = Self(1 << 3);
    /// A `.silmap` with 8-bit points.
    pub const FINE: Self = Self(1 << 4);
    pub const UMB: Self = Self(1 << 5);
    /// A `.umb` with levels of merged umbrellas.
    pub const MERGED: Self = Self(1 << 6);
    /// A `.fbt` of pixel art.
    pub const SQUARES: Self = Self(1 << 7);
    /// A `.umb` whose patches are feature-based textures too.
    pub const SHARP: Self = Self(1 << 8);
    #[cfg(test)]
    pub const ALL: Self = Self((1 << Self::NAMES.len()) - 1);

    /// In the order of the bits.
    const NAMES: [&str; 9] =
        ["fbt", "shaded", "crowded", "silmap", "fine", "umb", "merged", "squares", "sharp"];

    /// These features if `needed`, and else none.
    pub fn when(self, needed: bool) -> Self {
        if needed { self } else { Self::NONE }
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let has = move |(name, bit): (&'static str, u8)| (self.0 >> bit & 1 != 0).then_some(name);
        Self::NAMES.into_iter().zip(0..).filter_map(has)
    }

    /// The set as part of a file's name, such as `fbt-shaded`.
    pub fn label(self) -> String {
        self.names().collect::<Vec<_>>().join("-")
    }
}

impl BitOr for Features {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
