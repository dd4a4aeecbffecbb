//! The bytes of a `.umb` file, and the checks that make lookups safe.

mod v1;
mod v2;

use super::{
    Appearance, BaseUmbrella, ExactPatch, Level, Levels, MAX_IN_CELL, MERGED, MOST_SPLITS, Umb,
    Umbrella, VERTICES, spokes,
};
use crate::container::{self, Kind};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Encoding, Layout, Result, Texture, Wrap};

const FAR: [Levels; 3] = [Levels::Mips, Levels::Blend, Levels::Morph];
/// Lengths and their inverses stay within this, so that no product of them overflows.
const MAX_MAGNITUDE: f32 = 1e6;
const MAX_LEVELS: usize = 16;

fn checked_spokes(vertices: u32) -> Result<Vec<[f32; 2]>> {
    require(VERTICES.contains(&vertices), "its vertex count is out of range")?;
    Ok(spokes(vertices))
}

impl Appearance {
    fn to_numbers(self) -> [f32; 6] {
        [self.light[0], self.light[1], self.shadow, self.height, self.radius, self.ground_repeat]
    }

    fn from_numbers([x, y, shadow, height, radius, ground_repeat]: [f32; 6]) -> Self {
        Self { light: [x, y], shadow, height, radius, ground_repeat }
    }
}

impl Umb {
    /// The contents of a `.umb` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        container::seal(Kind::Umb, self.version(), &v2::write(self))
    }

    /// The format version that it is written in.
    pub(crate) fn version(&self) -> u32 {
        let has_curves = self.patches.iter().any(|patch| patch.exact.is_some());
        if has_curves { crate::FORMAT_VERSION } else { container::STREAMS_VERSION }
    }

    /// Reads the contents of a `.umb` file.
    ///
    /// # Errors
    /// If the bytes are damaged, of another format, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let file = container::open_as(Kind::Umb, bytes)?;
        let umb = match file.version {
            1 => v1::read(file.payload)?,
            version => container::v2::decode(file.payload, |file| v2::read(version, file))?,
        };
        umb.check_umbrellas()?;
        umb.check_cells()?;
        Ok(umb)
    }

    fn check_umbrellas(&self) -> Result<()> {
        let sane = |numbers: &[f32]| numbers.iter().all(|v| v.abs() <= MAX_MAGNITUDE);
        let is_outline = |first: u32| first as usize + self.vertices() <= self.radii.len();
        require(
            sane(&self.appearance.to_numbers())
                && (0.0..=1.0).contains(&self.appearance.shadow)
                && self.most_parts() <= MOST_SPLITS,
            "a number is out of range",
        )?;
        require(
            self.radii.iter().all(|r| (1.0 / MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(r)),
            "a radius is out of range",
        )?;
        let is_patch = |patch: &BaseUmbrella| {
            let is_exact = |ExactPatch { fbt, origin, span }: &ExactPatch| {
                let is_plain = fbt.layout()
                    == Layout::new(Extent(fbt.layout().size), [Wrap::Clamp; 2], Encoding::Srgb);
                is_plain && !fbt.paints.nearest && sane(origin) && sane(span)
            };
            patch.exact.as_ref().is_none_or(is_exact)
                && sane(&patch.centre)
                && sane(&patch.scale)
                && is_outline(patch.outline)
        };
        require(
            self.patches.len() <= MERGED.into() && self.patches.iter().all(is_patch),
            "a patch is out of range",
        )?;
        let is_umbrella = |u: &Umbrella| {
            let has_colours = u.colours as usize + self.vertices() < self.colours.len();
            let has_patch = u.patch == MERGED || usize::from(u.patch) < self.patches.len();
            sane(&u.centre)
                && sane(&u.axis)
                && is_outline(u.outline)
                && is_outline(u.grown)
                && has_colours
                && has_patch
        };
        require(self.umbrellas.iter().all(is_umbrella), "an umbrella is out of range")
    }

    fn check_cells(&self) -> Result<()> {
        let is_level = |&Level { side, first_cell }: &Level| {
            (1..=limits::GRID_SIDE.most).contains(&side.into())
                && first_cell as usize + ((side * side) as usize) < self.cells.len()
        };
        require(
            (1..=MAX_LEVELS).contains(&self.levels.len()) && self.levels.iter().all(is_level),
            "a level is out of range",
        )?;
        let is_cell = |ends: &[u32]| {
            ends[1].checked_sub(ends[0]).is_some_and(|count| count as usize <= MAX_IN_CELL)
        };
        let ends_with_lists =
            self.cells.last().is_some_and(|&end| end as usize == self.lists.len());
        require(self.cells.windows(2).all(is_cell) && ends_with_lists, "a cell is out of range")?;
        require(
            self.lists.iter().all(|&i| (i as usize) < self.umbrellas.len()),
            "a cell names a missing umbrella",
        )
    }
}
