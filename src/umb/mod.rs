//! Umbrella textures, after Wang, Shi, Chen and Popescu (2012).

mod exact;
mod lookup;
mod relief;
mod wire;

#[cfg(feature = "gpu")]
pub(crate) use exact::WIDEST_BOX;
pub(crate) use exact::{EXACT_RASTER, ExactPatch};
pub(crate) use lookup::{REACH, Sector, wrapped_offset};

use std::num::NonZeroU32;

use crate::geometry::extent::Extent;
use crate::picture::colour::Rgba8;
use crate::{MipMap, Rgba, Texture};

/// What an umbrella texture shows once its patches are only a few pixels across.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Levels {
    /// Mip levels of the finished texture: true in coverage and colour.
    #[default]
    Mips,
    /// The paper's merged umbrellas, with a colour blend between levels.
    Blend,
    /// Merged umbrellas, which grow into their hulls between levels.
    Morph,
}

/// A base umbrella: a picture, and its outline.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BaseUmbrella {
    pub picture: MipMap,
    pub exact: Option<ExactPatch>,
    /// The umbrella's centre in the picture.
    pub centre: [f32; 2],
    /// How much of the picture's width and height a radius of 1 spans.
    pub scale: [f32; 2],
    /// The index of its first radius.
    pub outline: u32,
}

impl BaseUmbrella {
    /// The pixels along an axis. An exact patch has no end of them, and counts as a picture of 256.
    fn resolution(&self, axis: usize) -> f32 {
        let size = Extent(self.picture.size());
        size[axis] as f32 * if self.exact.is_some() { 256.0 / size.longer() as f32 } else { 1.0 }
    }

    fn memory_bytes(&self) -> usize {
        self.picture.memory_bytes()
            + self.exact.as_ref().map_or(0, |exact| exact.fbt.memory_bytes())
    }
}

/// A modified umbrella, or a merged one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Umbrella {
    pub centre: [f32; 2],
    /// The direction of its first vertex, divided by its radius.
    pub axis: [f32; 2],
    /// The index of its first radius.
    pub outline: u32,
    /// The first radius of the outline that it grows to before the next level takes over.
    pub grown: u32,
    /// The index of its centre's colour. Those of its vertices follow.
    pub colours: u32,
    /// [`MERGED`] if it has only vertex colours.
    pub patch: u8,
    /// The paper's f, in 255ths.
    pub tint: u8,
    /// The height of its dome, and of the dome's rim, in 255ths of the texture's greatest.
    pub dome: u8,
    pub lift: u8,
}

pub(crate) const MERGED: u8 = u8::MAX;
/// The most umbrellas in a cell, which bounds a lookup.
pub(crate) const MAX_IN_CELL: usize = 255;
pub(crate) const MOST_SPLITS: u32 = 3;
pub(crate) const VERTICES: std::ops::RangeInclusive<u32> = 4..=128;

/// A square grid of cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub side: u32,
    pub first_cell: u32,
}

/// Numbers that hold for the whole texture. Lengths are in texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Appearance {
    /// The way to the light, as long as a shadow.
    pub light: [f32; 2],
    /// How dark a shadow is, from 0 to 1.
    pub shadow: f32,
    /// The greatest height of a dome, and of a rim.
    pub height: f32,
    /// The mean radius of an umbrella.
    pub radius: f32,
    /// How often the ground's picture repeats.
    pub ground_repeat: f32,
}

/// A vast surface made at lookup time from a few patches. It tiles without a seam.
///
/// ```
/// use crisptex::{Texture, Umb};
///
/// let ground = Umb::from_bytes(&std::fs::read("testdata/v1/leaves.umb")?)?;
/// assert_eq!(ground.sample([0.25, 0.5]), ground.sample([1.25, -0.5]));
/// let seen_from_the_side = ground.sample_relief([0.25, 0.5], [1.0, 0.0], 0.001);
/// assert_eq!(seen_from_the_side.alpha(), 1.0);
/// # Ok::<(), crisptex::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Umb {
    // Every index in these arrays is in range: baking makes them so and loading checks them.
    pub(crate) patches: Vec<BaseUmbrella>,
    /// The direction of each vertex, and of the first again.
    pub(crate) spokes: Vec<[f32; 2]>,
    pub(crate) radii: Vec<f32>,
    pub(crate) colours: Vec<Rgba8>,
    pub(crate) umbrellas: Vec<Umbrella>,
    /// Never empty.
    pub(crate) levels: Vec<Level>,
    /// Cell `i` holds `lists[cells[i]..cells[i + 1]]`, from front to back.
    pub(crate) cells: Vec<u32>,
    pub(crate) lists: Vec<u32>,
    pub(crate) appearance: Appearance,
    pub(crate) far: Levels,
    /// The most parts, along each side, in which a box is looked up before `mips` take over.
    /// None for a texture of version 1, which has one part and reads its levels as it always did.
    pub(crate) splits: Option<NonZeroU32>,
    pub(crate) ground: MipMap,
    pub(crate) mips: MipMap,
}

/// The figures of the paper's Table 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UmbStats {
    /// The base umbrellas: the paper's b.
    pub patches: usize,
    /// The vertices of each: v.
    pub vertices: usize,
    /// The most umbrellas in a cell: k.
    pub most_in_cell: usize,
    /// The modified umbrellas: n.
    pub umbrellas: usize,
    /// The cells across the finest grid.
    pub grid: u32,
    /// The number of grids.
    pub levels: usize,
    /// The size of the RGBA8 bitmap that holds the patches at their average resolution.
    pub bitmap_bytes: u64,
}

/// The directions of `vertices` evenly spaced spokes, and of the first again.
pub(crate) fn spokes(vertices: u32) -> Vec<[f32; 2]> {
    let angle = |i| std::f64::consts::TAU * f64::from(i % vertices) / f64::from(vertices);
    (0..=vertices).map(|i| crate::geometry::Point::polar(angle(i)).into()).collect()
}

impl Umb {
    pub(crate) fn vertices(&self) -> usize {
        self.spokes.len() - 1
    }

    pub(crate) fn most_parts(&self) -> u32 {
        self.splits.map_or(1, NonZeroU32::get)
    }

    /// How the texture is shown from afar.
    pub fn levels(&self) -> Levels {
        self.far
    }

    /// Counts the parts of the texture.
    pub fn stats(&self) -> UmbStats {
        let (mut count, mut sums) = (0, [0.0; 2]);
        for umbrella in &self.umbrellas {
            let Some(patch) = self.patches.get(usize::from(umbrella.patch)) else { continue };
            count += 1;
            (0..2).for_each(|i| {
                sums[i] += f64::from(umbrella.density() * patch.scale[i] * patch.resolution(i))
            });
        }
        let Level { side, first_cell } = self.levels[0];
        let finest = &self.cells[first_cell as usize..=(first_cell + side * side) as usize];
        UmbStats {
            patches: self.patches.len(),
            vertices: self.vertices(),
            most_in_cell: finest
                .windows(2)
                .map(|pair| (pair[1] - pair[0]) as usize)
                .max()
                .unwrap_or(0),
            umbrellas: count,
            grid: side,
            levels: self.levels.len(),
            bitmap_bytes: (4.0 * sums[0] * sums[1] / (count as f64 * count as f64)) as u64,
        }
    }

    /// The bytes that lookups read, mip levels included.
    pub fn memory_bytes(&self) -> usize {
        self.memory_parts().iter().map(|part| part.1).sum()
    }

    /// [`Umb::memory_bytes`] by named part.
    pub fn memory_parts(&self) -> Vec<(&'static str, usize)> {
        let variety = size_of_val(&self.radii[..])
            + size_of_val(&self.colours[..])
            + size_of_val(&self.spokes[..]);
        vec![
            ("patches", self.patches.iter().map(BaseUmbrella::memory_bytes).sum()),
            ("umbrellas", size_of_val(&self.umbrellas[..]) + variety),
            (
                "cells",
                size_of_val(&self.cells[..])
                    + size_of_val(&self.lists[..])
                    + size_of_val(&self.levels[..]),
            ),
            ("ground", self.ground.memory_bytes()),
            ("mips", self.mips.memory_bytes()),
        ]
    }

    /// Makes the mip levels from the umbrellas themselves.
    pub(crate) fn build_mips(&mut self, size: Extent) {
        // The last merged level hands over to a small chain, which needs more samples a texel.
        let splits = ((8.0 / self.appearance.radius) as u32 / size[0])
            .min(2048 / size[0])
            .max(2 * self.most_parts());
        self.mips = MipMap::from_boxes(self.mips.layout, size, splits, |uv, size| {
            self.level_colour(0, uv, size[0], 0.0)
        });
    }
}

impl Texture for Umb {
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        self.level_colour(0, uv, 0.0, 0.0)
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        let whole = || self.hierarchy(uv, size[0].abs().max(size[1].abs()));
        match self.mips.level_share(size) {
            _ if self.splits.is_none() => self.mips.fade_to_levels(uv, size, whole),
            share if share >= 1.0 => self.mips.box_mean(uv, size),
            share if share > 0.0 => {
                self.in_parts(uv, size).lerp(self.mips.box_mean(uv, size), share)
            }
            _ => self.in_parts(uv, size),
        }
    }

    #[inline]
    fn mips(&self) -> &MipMap {
        &self.mips
    }
}
