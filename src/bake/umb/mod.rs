//! Bakes a recipe into an umbrella texture.

mod base;
mod clearing;
mod exact;
mod index;
mod merge;
mod morph;
mod recipe;
mod scatter;

use std::num::NonZeroU32;
use std::path::Path;

use rayon::prelude::*;

pub(crate) use recipe::toml_text;
pub use recipe::{Patch, Recipe};

use super::{Input, Options, load};
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::source::Report;
use crate::umb::{self, Appearance, MOST_SPLITS};
use crate::{Encoding, Layout, Levels, MipMap, Result, Rgba, Umb, Wrap};
use base::Cutout;
use index::Generation;
use recipe::Background;
use scatter::SeededRng;

/// Mip levels take over once an umbrella's radius is about this many texels.
const MIP_TEXELS_PER_RADIUS: f64 = 5.0;
const MIP_SIDES: [u32; 2] = [256, 2048];
/// A scatter is sparse if its umbrellas' circles would cover the ground less often than this.
const SPARSE_DEPTH: f64 = 1.0;
const SPARSE_MIP_SIDE: u32 = 512;
/// Background and density pictures are kept up to this size.
const BACKDROP_SIDE: u32 = 1024;
/// What shows between patches is in deep shade.
const GROUND_SHADE: f32 = 0.22;
/// A patch is drawn this many times as large as it is stored, since its shape may fill only part of
/// its canvas.
const OVERSIZE: u32 = 3;
/// Cells to an umbrella's radius. Narrow ones make short lists, but merging needs a few umbrellas in each.
const CELLS_PER_RADIUS: f64 = 1.3;
const CELLS_PER_RADIUS_FOR_MERGING: f64 = 0.7;
const MOST_CELLS_ACROSS: u32 = 1024;
/// The texture has no pixels of its own, so its side counts as this many.
const NOMINAL_SIDE: u32 = 1024;
/// More than a file holds besides what lookups read.
const FILE_OVERHEAD: u64 = 8192;

pub(super) fn bake(recipe: &Recipe, options: &Options, report: &Report) -> Result<Umb> {
    recipe.check()?;
    let spokes = umb::spokes(recipe.vertices);
    let reader = Reader { recipe, spokes: &spokes, options, report };
    let bases = reader.patches()?;
    let references: Vec<Cutout> =
        recipe.references.iter().map(|file| reader.cutout(file, None)).collect::<Result<_>>()?;
    let density = recipe.density.as_deref().map(|file| reader.backdrop(file)).transpose()?;
    let ground = reader.ground(&bases)?;

    let (count, radius) = scatter::count_and_radius(recipe, &bases, report)?;
    let mut rng = SeededRng::new(recipe.seed);
    let radii = scatter::outlines(&bases, recipe.morph, &mut rng);
    let colours = scatter::colourings(&bases, &references, &mut rng);
    let umbrellas = scatter::umbrellas(recipe, count, radius, density.as_ref(), &mut rng)?;
    let outlines_each = radii.len() / bases.len();
    let mean_radius = radius * recipe.mean_scale();
    let patch = |(i, base): (usize, Cutout)| umb::BaseUmbrella {
        picture: base.picture,
        exact: base.exact,
        centre: base.centre,
        scale: base.scale,
        outline: (i * outlines_each) as u32,
    };
    let tiled = |size| Layout::new(size, [Wrap::Repeat; 2], Encoding::Srgb);
    let mut umb = Umb {
        patches: bases.into_iter().enumerate().map(patch).collect(),
        spokes,
        radii,
        colours,
        umbrellas,
        levels: Vec::new(),
        cells: Vec::new(),
        lists: Vec::new(),
        appearance: Appearance {
            light: recipe.shadow_offset.map(|share| (-share * mean_radius) as f32),
            shadow: recipe.shadow as f32,
            height: (recipe.height * radius * recipe.greatest_scale()) as f32,
            radius: mean_radius as f32,
            ground_repeat: recipe.background_repeat as f32,
        },
        far: recipe.levels,
        splits: NonZeroU32::new(1),
        ground: MipMap::new(tiled(ground.size), ground.map(Into::into)),
        mips: MipMap::solid(tiled(Extent::square(NOMINAL_SIDE)), Rgba::CLEAR),
    };

    let finest = Generation { side: cells_across(recipe, count, mean_radius), members: 0..count };
    index::index(&mut umb, std::slice::from_ref(&finest))?;
    let mip_side = if recipe.levels == Levels::Mips {
        choose_mips(&mut umb, mean_radius)
    } else {
        merge::merge(&mut umb, finest)?;
        2 * umb.levels[umb.levels.len() - 1].side
    };
    umb.build_mips(Extent::square(mip_side));
    limits::FILE_BYTES.check(umb.memory_bytes() as u64 + FILE_OVERHEAD)?;
    Ok(umb)
}

/// Of the finest level's grid.
fn cells_across(recipe: &Recipe, count: usize, mean_radius: f64) -> u32 {
    let per_radius = match recipe.levels {
        Levels::Mips => CELLS_PER_RADIUS,
        _ => CELLS_PER_RADIUS_FOR_MERGING,
    };
    // A sparse scatter has no use for many more cells than umbrellas.
    let wanted = (per_radius / mean_radius).min(2.0 * (count as f64).sqrt());
    (wanted as u32).next_power_of_two().min(MOST_CELLS_ACROSS)
}

/// Returns the side of the finest mip level, and sets how a box is split until that takes over.
fn choose_mips(umb: &mut Umb, mean_radius: f64) -> u32 {
    let wanted = (MIP_TEXELS_PER_RADIUS / mean_radius) as u32;
    let side = wanted.next_power_of_two().clamp(MIP_SIDES[0], MIP_SIDES[1]);
    let depth = umb.umbrellas.len() as f64 * std::f64::consts::PI * mean_radius * mean_radius;
    if depth >= SPARSE_DEPTH || side <= SPARSE_MIP_SIDE {
        return side;
    }
    // A lookup in a sparse scatter is cheap, so several of them can stand in for the finest levels.
    umb.splits = NonZeroU32::new((side / SPARSE_MIP_SIDE).min(MOST_SPLITS));
    SPARSE_MIP_SIDE
}

/// Reads the files that a recipe names.
struct Reader<'a> {
    recipe: &'a Recipe,
    spokes: &'a [[f32; 2]],
    options: &'a Options,
    report: &'a Report,
}

impl Reader<'_> {
    fn patches(&self) -> Result<Vec<Cutout>> {
        let patches = &self.recipe.patches;
        let cutout = |patch: &Patch| self.cutout(&patch.file, patch.outline.as_deref());
        // Collected in full, so that the first failure in order is the one reported.
        let bases: Vec<_> = patches.par_iter().map(cutout).collect();
        let bases: Vec<Cutout> = bases.into_iter().collect::<Result<_>>()?;
        for (patch, _) in patches.iter().zip(&bases).filter(|(_, base)| base.is_rectangle) {
            self.report.warn(format!(
                "{} has no alpha and no plain background, so its whole rectangle is scattered",
                patch.file.display()
            ));
        }
        Ok(bases)
    }

    /// With no file for its outline, a drawing's element called `outline` serves, if it has one.
    fn cutout(&self, file: &Path, outline: Option<&Path>) -> Result<Cutout> {
        let Self { recipe, spokes, options, report } = *self;
        let drawn = |file| self.read(file, |input| load::outline(input, None, options, report));
        let drawn = outline.map(drawn).transpose()?;
        self.read(file, |input| {
            let own = || load::outline(input, Some("outline"), options, report);
            let outline = drawn.map_or_else(own, Ok)?;
            let picture = load::picture(input, OVERSIZE * recipe.resolution, options, report)?;
            Cutout::new(picture, &outline, spokes, recipe)
        })
    }

    fn backdrop(&self, file: &Path) -> Result<Bitmap<Rgba>> {
        let picture =
            |input: &Input| load::picture(input, BACKDROP_SIDE, self.options, self.report);
        self.read(file, picture).map(|(pixels, _)| pixels)
    }

    /// What shows between the patches. By default it is their mean colour, darkened.
    fn ground(&self, bases: &[Cutout]) -> Result<Bitmap<Rgba>> {
        let colour = match self.recipe.background().transpose()? {
            Some(Background::Image(file)) => return self.backdrop(file),
            Some(Background::Colour(colour)) => colour,
            None => {
                let sum = bases.iter().fold(Rgba::CLEAR, |sum, base| sum + base.colours[0]);
                let Rgba([r, g, b, _]) = sum * (GROUND_SHADE / bases.len() as f32);
                Rgba([r, g, b, 1.0])
            }
        };
        Ok(Bitmap::filled(Extent::square(1), colour))
    }

    /// Notes the file as a dependency, and names it in any error.
    fn read<T>(&self, path: &Path, read: impl FnOnce(&Input) -> Result<T>) -> Result<T> {
        self.report.depend_on(path);
        Input::open(path).and_then(|input| read(&input)).map_err(|cause| cause.in_file(path))
    }
}
