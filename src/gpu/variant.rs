//! The parts of the shader that a texture needs.

use std::fmt;
use std::ops::BitOr;
use std::str::FromStr;

use crate::{Error, Result};

/// What a shader must be able to read. One that reads less is faster, and quicker to compile.
///
/// It displays as a name such as `fbt-shaded`. `a | b` reads both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variant(u16);

impl Variant {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const FBT: Self = Self(1);
    /// A `.fbt` with lattices of samples.
    pub(crate) const SHADED: Self = Self(1 << 1);
    /// A `.fbt` with cells that are split.
    pub(crate) const CROWDED: Self = Self(1 << 2);
    pub(crate) const SILMAP: Self = Self(1 << 3);
    /// A `.silmap` with 8-bit points.
    pub(crate) const FINE: Self = Self(1 << 4);
    pub(crate) const UMB: Self = Self(1 << 5);
    /// A `.umb` with levels of merged umbrellas.
    pub(crate) const MERGED: Self = Self(1 << 6);
    /// A `.fbt` of pixel art.
    pub(crate) const SQUARES: Self = Self(1 << 7);
    /// A `.umb` whose patches are feature-based textures too.
    pub(crate) const SHARP: Self = Self(1 << 8);
    /// A `.fbt` whose pixels are cut into several boxes.
    pub(crate) const EXACT: Self = Self(1 << 9);
    /// A `.fbt` with colours that are chosen at run time.
    pub(crate) const TINTED: Self = Self(1 << 10);
    /// A `.fbt` whose regions follow a palette.
    pub(crate) const REGIONS: Self = Self(1 << 11);
    /// Reads every texture.
    pub const ALL: Self = Self((1 << Self::NAMES.len()) - 1);

    /// What the shader sources test with `#if`, in the order of the bits.
    const NAMES: [&str; 12] = [
        "fbt", "shaded", "crowded", "silmap", "fine", "umb", "merged", "squares", "sharp", "exact",
        "tinted", "regions",
    ];

    /// This if `needed`, and else nothing.
    pub(crate) fn when(self, needed: bool) -> Self {
        if needed { self } else { Self::NONE }
    }

    pub(crate) fn has(self, part: Self) -> bool {
        self | part == self
    }

    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        let has = move |(name, bit): (&'static str, u8)| (self.0 >> bit & 1 != 0).then_some(name);
        Self::NAMES.into_iter().zip(0..).filter_map(has)
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.names().collect::<Vec<_>>().join("-"))
    }
}

impl FromStr for Variant {
    type Err = Error;

    /// Takes a name as it is displayed. Its parts may come in any order, and more than once.
    fn from_str(name: &str) -> Result<Self> {
        name.split('-').try_fold(Self::NONE, |all, part| {
            let bit = Self::NAMES.iter().position(|known| *known == part);
            let bit = bit.ok_or_else(|| Error::Input(format!("there is no variant {name}")))?;
            Ok(all | Self(1 << bit))
        })
    }
}

impl BitOr for Variant {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
