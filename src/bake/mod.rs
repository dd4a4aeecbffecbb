//! Makes textures from SVGs, images and patches.
//!
//! The same input and options give the same bytes, at any number of threads.
//!
//! ```
//! use crisptex::bake::{self, Input, Options};
//! use crisptex::{Rgba, Texture};
//!
//! let svg = r#"<svg viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="red"/></svg>"#;
//! let baked = bake::fbt(&Input::from_bytes(svg), &Options::default())?;
//! assert!(baked.warnings.is_empty());
//! assert_eq!(baked.value.sample([0.5, 0.5]), Rgba([1.0, 0.0, 0.0, 1.0]));
//! assert_eq!(baked.value.sample([0.1, 0.1]), Rgba::CLEAR);
//! # Ok::<(), crisptex::Error>(())
//! ```

mod edge_svg;
mod fbt;
mod load;
mod options;
mod silmap;
mod umb;

pub use crate::size::Size;
pub use crate::source::image::edges::Edges;
pub use crate::source::{Baked, Input, capture_parser_warnings};
pub use options::Options;
pub use umb::{Patch, Recipe};

use crate::extent::Extent;
use crate::source::{Colours, Plan, Report, Source, image, reporting};
use crate::{Error, Fbt, Layout, MipMap, Result, Silmap, Texture, Umb, limits};

/// A silhouette map of a drawing has this many cells on its longer side, unless told otherwise.
const SILMAP_SIDE: u32 = 128;

/// Bakes an SVG or an image into a feature-based texture.
///
/// # Errors
/// If the input is malformed or past a limit, or nothing fits in [`Options::max_bytes`].
pub fn fbt(input: &Input, options: &Options) -> Result<Baked<Fbt>> {
    reporting(|report| {
        let source = load::source(input, options, report)?;
        let grid =
            options.size.map(|size| size.resolve(&source.layout, limits::GRID_SIDE)).transpose()?;
        let mut fbt = within_budget(&source, source.plan(grid), options, report)?;
        if let (true, Colours::Samples(samples)) = (options.inspect, &source.colours) {
            let uv = |p: crate::geometry::Point| {
                [p.x as f32 / samples.size()[0] as f32, p.y as f32 / samples.size()[1] as f32]
            };
            let record = |hole: &crate::source::image::samples::Hole| {
                (uv(hole.at), uv(hole.source.unwrap_or(hole.at)))
            };
            fbt.holes = samples
                .holes
                .iter()
                .map(record)
                .map(|([u, v], [from_u, from_v])| [u, v, from_u, from_v])
                .collect();
        }
        Ok(fbt)
    })
}

/// Bakes ever more coarsely until the texture fits.
fn within_budget(
    source: &Source,
    mut plan: Plan,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let mut smallest = usize::MAX;
    loop {
        let fbt = fbt::bake(source, plan, report, &|share| options.tell(share))?;
        let Some(budget) = options.max_bytes.filter(|&budget| fbt.memory_bytes() > budget) else {
            return Ok(fbt);
        };
        smallest = smallest.min(fbt.memory_bytes());
        plan = source
            .coarser(plan, budget as f64 / fbt.memory_bytes() as f64)
            .ok_or_else(|| too_small(budget, smallest))?;
    }
}

fn too_small(budget: usize, smallest: usize) -> Error {
    Error::Input(format!(
        "no grid fits in {budget} bytes: the smallest takes {smallest}; raise `Options::max_bytes` or simplify the art"
    ))
}

/// Bakes an SVG, an image or a `.fbt` into a silhouette map. A `.fbt` keeps its own wrapping and
/// encoding.
///
/// # Errors
/// If the input is malformed or past a limit, or nothing fits in [`Options::max_bytes`].
pub fn silmap(input: &Input, options: &Options) -> Result<Baked<Silmap>> {
    reporting(|report| {
        let (fbt, side) = match Fbt::from_bytes(&input.bytes) {
            Err(Error::NotATexture) => {
                let source = load::source(input, options, report)?;
                let own = source.layout.size[0]
                    .max(source.layout.size[1])
                    .min(limits::GRID_SIDE.most as u32);
                let side =
                    if matches!(source.colours, Colours::Samples(_)) { own } else { SILMAP_SIDE };
                (
                    fbt::bake(&source, source.plan(None), report, &|share| {
                        options.tell(0.5 * share)
                    })?,
                    side,
                )
            }
            Err(Error::WrongFormat { found, .. }) => {
                return Err(Error::Input(format!(
                    "a .{found} cannot be converted; start from its source or a .fbt"
                )));
            }
            loaded => (loaded?, SILMAP_SIDE),
        };
        let layout = fbt.layout();
        let bytes = |grid| silmap::memory_bytes(grid, options.precision);
        let mut grid =
            options.size.unwrap_or(Size::Longer(side)).resolve(&layout, limits::GRID_SIDE)?;
        if let Some(budget) =
            options.max_bytes.filter(|&budget| options.size.is_none() || bytes(grid) > budget)
        {
            // A drawing gains from every cell that fits; an image has no more than its pixels.
            let longest = if options.size.is_none() && side == SILMAP_SIDE {
                8 * side
            } else {
                grid[0].max(grid[1])
            };
            let mut grids = (1..=longest).rev().map(|side| layout.extent(side));
            grid = grids
                .find(|&grid| bytes(grid) <= budget)
                .ok_or_else(|| too_small(budget, bytes(Extent::square(1))))?;
        }
        Ok(silmap::bake(&fbt, layout, grid, options.precision, options.nearest))
    })
}

/// Scatters patches into an umbrella texture. Of the options, only fonts and resources count.
///
/// # Errors
/// If a value of the recipe is out of range, or a patch is missing, malformed or blank.
pub fn umb(recipe: &Recipe, options: &Options) -> Result<Baked<Umb>> {
    reporting(|report| umb::bake(recipe, options, report))
}

/// Finds an image's edges, and draws them over it in an SVG for [`Options::features`].
///
/// # Errors
/// If the input is not an image, or is past a limit.
pub fn edges(input: &Input, options: &Options) -> Result<Baked<String>> {
    reporting(|report| {
        let straight =
            image::decode_straight(image::only_pixels(&input.bytes)?, options.encoding, report)?;
        let pixels = image::stored(&straight, options.encoding);
        let found = image::find_edges(
            &pixels,
            Layout::new(pixels.size, options.wrap, options.encoding),
            options.edges,
        )?;
        Ok(edge_svg::write(&found.chains, pixels.size, &crate::png::encode(&straight)?))
    })
}

/// Loads an image as a conventional texture.
///
/// # Errors
/// If the input is not an image, or is past a limit.
pub fn mipmap(input: &Input, options: &Options) -> Result<Baked<MipMap>> {
    reporting(|report| image::mipmap(&input.bytes, options.wrap, options.encoding, report))
}
