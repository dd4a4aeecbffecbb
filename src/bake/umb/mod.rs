//! Bakes a recipe into an umbrella texture.

mod base;
mod exact;
mod merge;
mod morph;
mod recipe;
mod scatter;

use std::num::NonZeroU32;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

pub(crate) use recipe::toml_text;
pub use recipe::{Patch, Recipe};

use super::{Input, Options, load};
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::source::Report;
use crate::umb::{self, Appearance, Level, MAX_IN_CELL, MOST_SPLITS, REACH};
use crate::{Encoding, Error, Layout, Levels, MipMap, Result, Rgba, Umb, Wrap};
use base::Cutout;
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

pub(super) fn bake(recipe: &Recipe, options: &Options, report: &Report) -> Result<Umb> {
    recipe.check()?;
    let spokes = umb::spokes(recipe.vertices);
    let base = |file: &Path, outline: Option<&Path>| {
        let drawn = outline
            .map(|file| {
                with_file(file, report, |input| load::outline(input, None, options, report))
            })
            .transpose()?;
        with_file(file, report, |input| {
            let outline =
                drawn.map_or_else(|| load::outline(input, Some("outline"), options, report), Ok)?;
            // Drawn large, since the shape may fill only part of its canvas.
            Cutout::new(
                load::picture(input, 3 * recipe.resolution, options, report)?,
                &outline,
                &spokes,
                recipe,
            )
        })
    };
    // Collected in full, so that the first failure in order is the one reported.
    let bases: Vec<_> = recipe
        .patches
        .par_iter()
        .map(|patch| base(&patch.file, patch.outline.as_deref()))
        .collect();
    let bases: Vec<Cutout> = bases.into_iter().collect::<Result<_>>()?;
    for (patch, _) in recipe.patches.iter().zip(&bases).filter(|(_, base)| base.is_rectangle) {
        report.warn(format!(
            "{} has no alpha and no plain background, so its whole rectangle is scattered",
            patch.file.display()
        ));
    }
    let references: Vec<Cutout> =
        recipe.references.iter().map(|file| base(file, None)).collect::<Result<_>>()?;
    let backdrop = |file: &Path| {
        with_file(file, report, |input| {
            load::picture(input, BACKDROP_SIDE, options, report).map(|(pixels, _)| pixels)
        })
    };
    let density = recipe.density.as_deref().map(backdrop).transpose()?;
    let ground = match recipe.background().transpose()? {
        Some(Background::Image(file)) => backdrop(file)?,
        Some(Background::Colour(colour)) => Bitmap::filled(Extent::square(1), colour),
        None => {
            let [r, g, b, _] = (bases.iter().fold(Rgba::CLEAR, |sum, base| sum + base.colours[0])
                * (GROUND_SHADE / bases.len() as f32))
                .0;
            Bitmap::filled(Extent::square(1), Rgba([r, g, b, 1.0]))
        }
    };

    let (count, radius) = scatter::count_and_radius(recipe, &bases, report)?;
    let mut rng = SeededRng::new(recipe.seed);
    let radii = scatter::outlines(&bases, recipe.morph, &mut rng);
    let colours = scatter::colourings(&bases, &references, &mut rng);
    let umbrellas = scatter::umbrellas(recipe, count, radius, density.as_ref(), &mut rng)?;
    let (outlines_each, mean_radius) = (radii.len() / bases.len(), radius * recipe.mean_scale());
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
        mips: MipMap::solid(tiled(Extent::square(1024)), Rgba::CLEAR),
    };
    // Narrow cells make short lists, but merging needs a few umbrellas in each. A sparse scatter
    // has no use for many more cells than umbrellas.
    let cells_per_radius = if recipe.levels == Levels::Mips { 1.3 } else { 0.7 };
    let side = ((cells_per_radius / mean_radius).min(2.0 * (count as f64).sqrt()) as u32)
        .next_power_of_two()
        .min(1024);
    index(&mut umb, &[(side, 0..count)])?;
    let mip_side = if recipe.levels == Levels::Mips {
        let side = ((MIP_TEXELS_PER_RADIUS / mean_radius) as u32)
            .next_power_of_two()
            .clamp(MIP_SIDES[0], MIP_SIDES[1]);
        // A lookup in a sparse scatter is cheap, so several of them can stand in for the finest levels.
        let is_sparse =
            count as f64 * std::f64::consts::PI * mean_radius * mean_radius < SPARSE_DEPTH;
        if is_sparse && side > SPARSE_MIP_SIDE {
            umb.splits = NonZeroU32::new((side / SPARSE_MIP_SIDE).min(MOST_SPLITS));
        }
        if is_sparse { side.min(SPARSE_MIP_SIDE) } else { side }
    } else {
        merge::merge(&mut umb, side)?;
        2 * umb.levels[umb.levels.len() - 1].side
    };
    umb.build_mips(Extent::square(mip_side));
    limits::FILE_BYTES.check(umb.memory_bytes() as u64 + 8192)?;
    Ok(umb)
}

/// Reads one of the recipe's files, and names it in any error.
fn with_file<T>(path: &Path, report: &Report, read: impl FnOnce(&Input) -> Result<T>) -> Result<T> {
    report.depend_on(path);
    Input::open(path).and_then(|input| read(&input)).map_err(|cause| cause.in_file(path))
}

/// Lists, for each level's grid, the umbrellas that can show or cast a shadow in each cell.
fn index(umb: &mut Umb, generations: &[(u32, Range<usize>)]) -> Result<()> {
    (umb.levels, umb.cells, umb.lists) = (Vec::new(), vec![0], Vec::new());
    for (side, members) in generations.iter().cloned() {
        let mut entries: Vec<(u32, u32)> = members
            .into_par_iter()
            .flat_map_iter(|i| cells_under(umb, i, side).map(move |cell| (cell, i as u32)))
            .collect();
        entries.par_sort_unstable();
        entries.dedup();
        umb.levels.push(Level { side, first_cell: umb.cells.len() as u32 - 1 });
        let mut rest = &entries[..];
        for cell in 0..side * side {
            let (own, later) =
                rest.split_at(rest.iter().take_while(|entry| entry.0 == cell).count());
            if own.len() > MAX_IN_CELL {
                let advice = "lower the count, the size or the range of scales";
                return Err(Error::Limit {
                    what: "umbrellas piled in one place",
                    limit: MAX_IN_CELL as u64,
                    advice,
                });
            }
            umb.lists.extend(own.iter().map(|entry| entry.1));
            umb.cells.push(umb.lists.len() as u32);
            rest = later;
        }
    }
    Ok(())
}

fn cells_under(umb: &Umb, index: usize, side: u32) -> impl Iterator<Item = u32> {
    let umbrella = &umb.umbrellas[index];
    let longest =
        umb.radii[umbrella.grown as usize..][..umb.vertices()].iter().copied().fold(0.0, f32::max);
    // One circle around both the umbrella and its shadow.
    let half_shadow = Point::from(umb.appearance.light) * (-0.5 * f64::from(side));
    let centre = Point::from(umbrella.centre) * side.into() + half_shadow;
    let radius =
        f64::from(longest * REACH / umbrella.density()) * f64::from(side) + half_shadow.length();
    let (first, span) =
        ([centre.x, centre.y].map(|v| (v - radius).floor() as i32), (2.0 * radius) as u32 + 2);
    // Half of a cell's diagonal and half of the shadow, in radii.
    let slack = ((std::f64::consts::FRAC_1_SQRT_2 + half_shadow.length()) / f64::from(side)) as f32
        * umbrella.density();
    let cells = Extent::square(span)
        .positions()
        .map(move |[x, y]| [first[0] + x as i32, first[1] + y as i32]);
    cells.filter_map(move |[x, y]| {
        let cell = Rect::UNIT.shift(point(x.into(), y.into()));
        let nearest =
            point(centre.x.clamp(cell.left, cell.right), centre.y.clamp(cell.top, cell.bottom));
        let local = || umbrella.turn(((cell.centre() - centre) * (1.0 / f64::from(side))).into());
        let is_under =
            (nearest - centre).length() <= radius && meets_outline(umb, umbrella, local(), slack);
        is_under.then(|| Wrap::Repeat.index(y, side) * side + Wrap::Repeat.index(x, side))
    })
}

/// Whether a local point is within `slack` of the largest outline that an umbrella draws in.
fn meets_outline(umb: &Umb, umbrella: &umb::Umbrella, local: [f32; 2], slack: f32) -> bool {
    let (radii, p) = (&umb.radii[umbrella.grown as usize..][..umb.vertices()], Point::from(local));
    let umb::Sector { vertices, along } = umb::Sector::new(&umb.spokes, local);
    let vertex = |i: usize| Point::from(umb.spokes[i]) * (REACH * radii[i % radii.len()]).into();
    along[0] / radii[vertices[0]] + along[1] / radii[vertices[1]] <= REACH
        || (0..radii.len()).any(|i| p.distance_to_segment(vertex(i), vertex(i + 1)) <= slack.into())
}
