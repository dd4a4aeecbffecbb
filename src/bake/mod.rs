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

mod budget;
mod edge_svg;
mod fbt;
mod load;
mod options;
mod picture;
mod silmap;
mod tints;
mod umb;
pub(crate) mod values;

pub use crate::size::Size;
use std::sync::Arc;

pub use crate::source::image::edges::Edges;
pub use crate::source::image::{Diagnosis, ImageKernel, ImageKind};
pub use crate::source::{Baked, Input, capture_parser_warnings};
pub use options::Options;
pub use umb::{Patch, Recipe};

use crate::extent::Extent;
use crate::source::{Report, image, reporting, text};
use crate::{Error, Fbt, MipMap, Result, Silmap, Texture, Umb, limits};
use budget::{too_small, within_budget};

/// A silhouette map of a drawing has this many cells on its longer side, unless told otherwise.
const SILMAP_SIDE: u32 = 128;

/// Bakes an SVG or an image into a feature-based texture.
///
/// # Errors
/// If the input is malformed or past a limit, or nothing fits in [`Options::max_bytes`].
pub fn fbt(input: &Input, options: &Options) -> Result<Baked<Fbt>> {
    reporting(|report| {
        let baked = any_fbt(input, options, report)?;
        if text::is_markup(&input.bytes) && options.max_bytes.is_none() {
            fbt::warn_if_outweighed(&baked, report);
        }
        Ok(baked)
    })
}

fn any_fbt(input: &Input, options: &Options, report: &Report) -> Result<Fbt> {
    let (fbt, cause) = if text::is_markup(&input.bytes) {
        let source = tints::drawing(input, options, report)?;
        let cause = if source.outlines.is_empty() {
            "nothing is drawn inside its viewBox"
        } else {
            "all that is drawn is clear, clipped or masked"
        };
        (
            within_budget(&source, source.plan(options.grid(&source.layout)?), options, report)?,
            cause,
        )
    } else {
        if !options.tints.is_empty() {
            report.warn("`Options::tints` is for drawings; an image keeps its colours");
        }
        (picture::bake(input, options, report)?, "every pixel is clear")
    };
    if options.encoding == crate::Encoding::Srgb && fbt.samples.iter().all(|sample| sample.0 == 0) {
        report.warn(format!("the texture is blank: {cause}"));
    }
    Ok(fbt)
}

/// Bakes an SVG, an image or a `.fbt` into a silhouette map. A `.fbt` keeps its own wrapping and
/// encoding.
///
/// # Errors
/// If the input is malformed or past a limit, or nothing fits in [`Options::max_bytes`].
pub fn silmap(input: &Input, options: &Options) -> Result<Baked<Silmap>> {
    reporting(|report| {
        // An image has a side of its own.
        let (fbt, own_side) = match Fbt::from_bytes(&input.bytes) {
            Err(Error::NotATexture) => {
                let progress = options
                    .progress
                    .clone()
                    .map(|tell| Arc::new(move |share: f32| tell(0.5 * share)) as _);
                let whole = Options {
                    size: None,
                    max_bytes: None,
                    inspect: false,
                    tints: Vec::new(),
                    progress,
                    ..options.clone()
                };
                let fbt = any_fbt(input, &whole, report)?;
                let own = Extent(fbt.layout().size).longer().min(limits::GRID_SIDE.most as u32);
                (fbt, if text::is_markup(&input.bytes) { None } else { Some(own) })
            }
            Err(Error::WrongFormat { found, .. }) => {
                return Err(Error::Input(format!(
                    "a .{found} cannot be converted; start from its source or a .fbt"
                )));
            }
            loaded => (loaded?, None),
        };
        if !(fbt.tints.is_empty() && options.tints.is_empty()) {
            report.warn("a .silmap cannot have tints, so their colours are fixed; use a .fbt to change them");
        }
        let (layout, side) = (fbt.layout(), own_side.unwrap_or(SILMAP_SIDE));
        let bytes = |grid| silmap::memory_bytes(grid, options.precision);
        let mut grid =
            options.size.unwrap_or(Size::Longer(side)).resolve(&layout, limits::GRID_SIDE)?;
        if let Some(budget) =
            options.max_bytes.filter(|&budget| options.size.is_none() || bytes(grid) > budget)
        {
            // A drawing gains from every cell that fits; an image has no more than its pixels.
            let longest = if options.size.is_none() && own_side.is_none() {
                8 * side
            } else {
                grid[0].max(grid[1])
            };
            let mut grids = (1..=longest).rev().map(|side| layout.extent(side));
            grid = grids
                .find(|&grid| bytes(grid) <= budget)
                .ok_or_else(|| too_small(budget, bytes(Extent::square(1))))?;
        }
        if options.size.is_some_and(|size| {
            size.resolve(&layout, limits::GRID_SIDE).is_ok_and(|asked| asked != grid)
        }) {
            report.warn(format!("to fit in `Options::max_bytes`, the grid is {}x{}, which is less than `Options::size`", grid[0], grid[1]));
        }
        Ok(silmap::bake(&fbt, grid, options, report))
    })
}

/// Scatters patches into an umbrella texture. Of the options, only those for reading SVGs count.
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
            image::decode_straight(image::only_pixels(&input.bytes)?, options.decoding(), report)?;
        let pixels = image::stored(&straight, options.encoding);
        let options = Options { features: None, ..options.clone() };
        let diagnosis = picture::diagnosed(&pixels, &input.bytes, &options, report)?;
        let chains = options.reading(pixels.size, &diagnosis)?.read(pixels, report)?.into_edges();
        Ok(edge_svg::write(&chains, straight.size, &crate::png::encode(&straight)?))
    })
}

/// The ids of the symbols in an SVG, for [`Options::symbol`]. An image has none.
///
/// # Errors
/// If the input is malformed or past a limit.
pub fn symbols(input: &Input) -> Result<Vec<String>> {
    let list = |_: &Report| {
        if text::is_markup(&input.bytes) {
            crate::source::svg::symbols(&input.bytes)
        } else {
            Ok(Vec::new())
        }
    };
    Ok(reporting(list)?.value)
}

/// Loads an image as a conventional texture.
///
/// # Errors
/// If the input is not an image, or is past a limit.
pub fn mipmap(input: &Input, options: &Options) -> Result<Baked<MipMap>> {
    reporting(|report| image::mipmap(&input.bytes, options.wrap, options.decoding(), report))
}
