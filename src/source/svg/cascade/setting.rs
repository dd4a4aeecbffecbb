//! What the reader of any kind of value is given, and how it fails.

use super::colour::{Colour, Reader};
use super::math::Units;

pub(super) const NORMAL_WEIGHT: f64 = 400.0;

/// Why a value cannot be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::source::svg) enum Refusal {
    /// A browser would pass over it too.
    Invalid,
    /// A browser may draw it.
    Unsupported,
}

/// What a value is computed from, besides its own words.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub units: Units,
    pub current: Colour,
    pub parent_weight: f64,
}

impl Setting {
    pub fn new(units: Units) -> Self {
        Self { units, current: Colour::BLACK, parent_weight: NORMAL_WEIGHT }
    }

    pub fn colours(self) -> Reader {
        Reader { units: self.units, current: self.current }
    }
}
