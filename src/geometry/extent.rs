//! The size of a grid, and places on it.

use std::ops::Deref;

/// A column and a row.
pub(crate) type Position = [u32; 2];

/// A column and a row that may be off the grid.
pub(crate) type SignedPosition = [i32; 2];

/// A width and a height. It reads as an array, for code that treats both axes alike, but cannot be
/// passed for a [`Position`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Extent(pub [u32; 2]);

impl Extent {
    /// The size of one cell, in texture coordinates.
    #[cfg(feature = "bake")]
    pub fn pixel(self) -> [f32; 2] {
        self.0.map(|side| 1.0 / side as f32)
    }

    /// The centre of a cell, in texture coordinates.
    #[cfg(feature = "bake")]
    pub fn centre(self, at: Position) -> [f32; 2] {
        [0, 1].map(|i| (at[i] as f32 + 0.5) * self.pixel()[i])
    }

    pub const fn square(side: u32) -> Self {
        Self([side; 2])
    }

    #[inline]
    pub fn width(self) -> u32 {
        self.0[0]
    }

    #[inline]
    pub fn height(self) -> u32 {
        self.0[1]
    }

    pub fn longer(self) -> u32 {
        self.width().max(self.height())
    }

    /// The number of positions.
    pub fn count(self) -> usize {
        self.width() as usize * self.height() as usize
    }

    /// Each side, changed alike.
    #[inline]
    pub fn with_sides(self, change: impl Fn(u32) -> u32) -> Self {
        Self([change(self.width()), change(self.height())])
    }

    /// Every position, row by row.
    pub fn positions(self) -> impl Iterator<Item = Position> + Clone {
        (0..self.height()).flat_map(move |y| (0..self.width()).map(move |x| [x, y]))
    }
}

impl Deref for Extent {
    type Target = [u32; 2];
    #[inline]
    fn deref(&self) -> &[u32; 2] {
        &self.0
    }
}
