//! The bytes of a `.umb` file, and the checks that make lookups safe.

use serde::{Deserialize, Serialize};

use super::{
    Appearance, BaseUmbrella, Level, Levels, MAX_IN_CELL, MERGED, Umb, Umbrella, VERTICES, spokes,
};
use crate::colour::Rgba8;
use crate::container::{self, Kind, WireMips, code, from_code};
use crate::error::require;
use crate::{Result, limits};

#[derive(Serialize, Deserialize)]
struct Wire {
    mips: WireMips,
    ground: WireMips,
    far: u32,
    vertices: u32,
    appearance: [f32; 6],
    patches: Vec<([u32; 5], WireMips)>,
    radii: Vec<f32>,
    colours: Vec<u32>,
    umbrellas: Vec<[u32; 8]>,
    levels: Vec<[u32; 2]>,
    cells: Vec<u32>,
    lists: Vec<u32>,
}

const FAR: [Levels; 3] = [Levels::Mips, Levels::Blend, Levels::Morph];
/// Lengths and their inverses stay within this, so that no product of them overflows.
const MAX_MAGNITUDE: f32 = 1e6;
const MAX_LEVELS: usize = 16;

impl Umbrella {
    pub fn to_words(self) -> [u32; 8] {
        let ([x, y], [cos, sin]) = (self.centre.map(f32::to_bits), self.axis.map(f32::to_bits));
        let bytes = u32::from_le_bytes([self.patch, self.tint, self.dome, self.lift]);
        [x, y, cos, sin, self.outline, self.grown, self.colours, bytes]
    }

    fn from_words([x, y, cos, sin, outline, grown, colours, bytes]: [u32; 8]) -> Self {
        let ([patch, tint, dome, lift], centre, axis) =
            (bytes.to_le_bytes(), [x, y].map(f32::from_bits), [cos, sin].map(f32::from_bits));
        Self { centre, axis, outline, grown, colours, patch, tint, dome, lift }
    }
}

impl BaseUmbrella {
    pub fn to_words(&self) -> [u32; 5] {
        let ([x, y], [width, height]) =
            (self.centre.map(f32::to_bits), self.scale.map(f32::to_bits));
        [x, y, width, height, self.outline]
    }
}

impl Appearance {
    pub fn to_numbers(self) -> [f32; 6] {
        [self.light[0], self.light[1], self.shadow, self.height, self.radius, self.ground_repeat]
    }
}

impl Umb {
    /// The contents of a `.umb` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let wire = Wire {
            mips: (&self.mips).into(),
            ground: (&self.ground).into(),
            far: code(&FAR, self.far),
            vertices: self.vertices() as u32,
            appearance: self.appearance.to_numbers(),
            patches: self
                .patches
                .iter()
                .map(|patch| (patch.to_words(), (&patch.picture).into()))
                .collect(),
            radii: self.radii.clone(),
            colours: self.colours.iter().map(|colour| colour.0).collect(),
            umbrellas: self.umbrellas.iter().map(|umbrella| umbrella.to_words()).collect(),
            levels: self.levels.iter().map(|level| [level.side, level.first_cell]).collect(),
            cells: self.cells.clone(),
            lists: self.lists.clone(),
        };
        container::encode(Kind::Umb, &wire)
    }

    /// Reads the contents of a `.umb` file.
    ///
    /// # Errors
    /// If the bytes are damaged, of another format, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let wire: Wire = container::decode(Kind::Umb, bytes)?;
        require(VERTICES.contains(&wire.vertices), "its vertex count is out of range")?;
        let patch = |([x, y, width, height, outline], picture): ([u32; 5], WireMips)| {
            let (centre, scale) = ([x, y].map(f32::from_bits), [width, height].map(f32::from_bits));
            Ok(BaseUmbrella { picture: picture.try_into()?, centre, scale, outline })
        };
        let [light_x, light_y, shadow, height, radius, ground_repeat] = wire.appearance;
        let umb = Self {
            patches: wire.patches.into_iter().map(patch).collect::<Result<_>>()?,
            spokes: spokes(wire.vertices),
            radii: wire.radii,
            colours: wire.colours.into_iter().map(Rgba8).collect(),
            umbrellas: wire.umbrellas.into_iter().map(Umbrella::from_words).collect(),
            levels: wire
                .levels
                .into_iter()
                .map(|[side, first_cell]| Level { side, first_cell })
                .collect(),
            cells: wire.cells,
            lists: wire.lists,
            appearance: Appearance {
                light: [light_x, light_y],
                shadow,
                height,
                radius,
                ground_repeat,
            },
            far: from_code(&FAR, wire.far)?,
            ground: wire.ground.try_into()?,
            mips: wire.mips.try_into()?,
        };
        umb.check_umbrellas()?;
        umb.check_cells()?;
        Ok(umb)
    }

    fn check_umbrellas(&self) -> Result<()> {
        let sane = |numbers: &[f32]| numbers.iter().all(|v| v.abs() <= MAX_MAGNITUDE);
        let is_outline = |first: u32| first as usize + self.vertices() <= self.radii.len();
        require(
            sane(&self.appearance.to_numbers()) && (0.0..=1.0).contains(&self.appearance.shadow),
            "a number is out of range",
        )?;
        require(
            self.radii.iter().all(|r| (1.0 / MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(r)),
            "a radius is out of range",
        )?;
        let is_patch = |patch: &BaseUmbrella| {
            sane(&patch.centre) && sane(&patch.scale) && is_outline(patch.outline)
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
