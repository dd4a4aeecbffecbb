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

mod art;
mod budget;
mod edge_svg;
mod fbt;
mod load;
mod options;
mod pages;
mod picture;
pub(crate) mod settings;
pub(crate) mod sheet;
mod silmap;
pub(crate) mod symbol_sheet;
mod tints;
mod umb;
pub(crate) mod values;

pub use crate::picture::size::Size;
pub use crate::source::image::edges::Edges;
pub use crate::source::image::{Diagnosis, ImageKernel, ImageKind};
pub use crate::source::sheet::{Borders, Direction, Frame, Slice, Tag};
pub use crate::source::{Baked, Input, capture_parser_warnings};
pub use options::Options;
pub use sheet::{Cutting, Sheet};
pub use umb::{Patch, Recipe};

pub(crate) use art::Art;
pub(crate) use umb::toml_text;

use crate::source::{Report, image, reporting, text};
use crate::{Fbt, MipMap, Result, Silmap, Umb};

/// Bakes an SVG or an image into a feature-based texture.
///
/// # Errors
/// If the input is malformed or past a limit, or nothing fits in [`Options::max_bytes`].
pub fn fbt(input: &Input, options: &Options) -> Result<Baked<Fbt>> {
    Art::File(input).fbt(options)
}

/// Bakes an SVG, an image or a `.fbt` into a silhouette map. A `.fbt` keeps its own wrapping and
/// encoding.
///
/// # Errors
/// If the input is malformed or past a limit, or nothing fits in [`Options::max_bytes`].
pub fn silmap(input: &Input, options: &Options) -> Result<Baked<Silmap>> {
    Art::File(input).silmap(options)
}

/// Scatters patches into an umbrella texture. Of the options, only those for reading art count.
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
        let chains =
            options.reading(pixels.size, &diagnosis)?.read(pixels, None, report)?.into_edges();
        Ok(edge_svg::write(&chains, straight.size, &crate::picture::png::encode(&straight)?))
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
