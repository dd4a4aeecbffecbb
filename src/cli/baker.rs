//! Makes the texture of one item, as a command's flags ask.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::{Parts, RecipeFlags};
use super::flags::Given;
use super::idle::{Asked, Idle, Origin};
use super::item::{Item, Part};
use super::names::{BAKED, is_named};
use super::{InFile, Outcome, files};
use crate::bake::settings::Setting;
use crate::bake::{self, Art, Baked, Input, Options, Patch, Recipe};
use crate::picture::bitmap::Bitmap;
use crate::source::{Report, image, reporting, text};
use crate::{AnyTexture, Result};

pub type Progress = Arc<dyn Fn(f32) + Send + Sync>;

/// What an item becomes.
#[derive(Clone, Copy)]
pub enum Making<'a> {
    Fbt,
    Silmap,
    /// An item is a recipe, or else stands for all these patches.
    Umb(&'a RecipeFlags, &'a [PathBuf]),
    /// Art becomes a `.fbt`, a recipe a `.umb`, and a texture stays as it is.
    Any,
}

pub struct Baker<'a> {
    pub options: Options,
    pub parts: &'a Parts,
    settings: &'a [&'static Setting],
    making: Making<'a>,
}

impl<'a> Baker<'a> {
    pub fn new(given: &'a Given, parts: &'a Parts, making: Making<'a>) -> Outcome<Self> {
        Ok(Self { options: given.options()?, parts, settings: &given.settings, making })
    }

    /// Whether the baked textures in a folder count, as well as its art.
    pub fn takes_baked(&self) -> bool {
        matches!(self.making, Making::Any)
    }

    /// Of the files that its textures go to.
    pub fn extension(&self) -> &'static str {
        match self.making {
            Making::Fbt | Making::Any => "fbt",
            Making::Silmap => "silmap",
            Making::Umb(..) => "umb",
        }
    }

    /// Its errors name the file, and the tile or frame.
    pub fn bake(
        &self,
        item: &Item,
        progress: Option<Progress>,
    ) -> Result<(Baked<AnyTexture>, Idle)> {
        let symbol = if let Part::Symbol(id, _) = &item.part { Some(id.clone()) } else { None };
        let options = Options { symbol, progress, ..self.options.clone() };
        let input;
        let (mut baked, origin) = match &item.part {
            Part::Sprite(sheet, sprite) => {
                let (art, options) = sheet.value.art(*sprite, &options)?;
                let origin = match art {
                    Art::File(input) => Origin::Drawing(input),
                    Art::Sprite(..) => Origin::Image,
                };
                (self.of_art(art, options).in_file(Path::new(&item.label()))?.after(sheet), origin)
            }
            Part::Symbol(id, Some(sheet)) => {
                input = sheet.input(id);
                self.of_file(&item.file, &input, options)?
            }
            _ => {
                input = files::read(&item.file).in_file(&item.file)?;
                self.of_file(&item.file, &input, options)?
            }
        };
        let asked = Asked { settings: self.settings, options: &self.options, parts: self.parts };
        let idle = asked.idle(origin, &item.part, &mut baked);
        Ok((baked, idle))
    }

    /// The pixels that an item's texture is made from, if it is an image that can be read again.
    pub fn source(&self, item: &Item) -> Option<Bitmap> {
        match &item.part {
            Part::Sprite(sheet, sprite) => sheet.value.pixels_of(*sprite),
            _ if matches!(self.making, Making::Umb(..)) || !item.file.is_file() => None,
            _ => {
                let input = files::read(&item.file).ok()?;
                let decoding = self.options.decoding();
                let decode = |report: &Report| {
                    image::decode(image::only_pixels(&input.bytes)?, decoding, report)
                };
                Some(reporting(decode).ok()?.value)
            }
        }
    }

    fn of_file<'i>(
        &self,
        file: &Path,
        input: &'i Input,
        options: Options,
    ) -> Result<(Baked<AnyTexture>, Origin<'i>)> {
        let is_baked = crate::container::is_texture(&input.bytes);
        let scattered = |recipe| Ok(bake::umb(&recipe, &options)?.map(AnyTexture::Umb));
        let (baked, origin) = match self.making {
            // An error of a patch names that patch.
            Making::Umb(flags, patches) => {
                let recipe = match is_recipe(file) {
                    true => read_recipe(file, input).in_file(file)?,
                    false => Recipe {
                        patches: patches.iter().map(Patch::new).collect(),
                        ..Recipe::default()
                    },
                };
                return Ok((scattered(flags.applied_to(recipe))?, Origin::Patches));
            }
            Making::Any if is_baked || is_named(file, &BAKED) => {
                (reporting(|_| AnyTexture::from_bytes_for_gpu(&input.bytes)), Origin::Baked)
            }
            Making::Any if is_named(file, &["toml"]) => {
                (read_recipe(file, input).and_then(scattered), Origin::Patches)
            }
            _ => {
                let origin = match text::is_markup(&input.bytes) {
                    true => Origin::Drawing(input),
                    false if is_baked => Origin::Converted,
                    false => Origin::Image,
                };
                (self.of_art(Art::File(input), options), origin)
            }
        };
        Ok((baked.in_file(file)?, origin))
    }

    fn of_art(&self, art: Art, mut options: Options) -> Result<Baked<AnyTexture>> {
        // The library would warn of these for each file, though another may use them.
        match art.is_drawing() {
            true => (options.features, options.tint_mask) = (None, None),
            false if options.tint_mask.is_none() => options.tints.clear(),
            // The tints name the parts of the mask.
            false => {}
        }
        match self.making {
            Making::Silmap => Ok(art.silmap(&options)?.map(AnyTexture::Silmap)),
            _ => Ok(art.fbt(&options)?.map(AnyTexture::Fbt)),
        }
    }
}

pub fn is_recipe(path: &Path) -> bool {
    files::is_standard(path) || is_named(path, &["toml"])
}

fn read_recipe(file: &Path, input: &Input) -> Result<Recipe> {
    Recipe::from_toml(&input.bytes, file.parent().unwrap_or(Path::new("")))
}

impl RecipeFlags {
    /// The recipe, with the flags' values in place of its own.
    fn applied_to(&self, mut recipe: Recipe) -> Recipe {
        // A flag must not leave all three of count, size and coverage set.
        if recipe.size.is_some() && (self.count.is_some() || self.coverage.is_some()) {
            (recipe.count, recipe.coverage) = (None, None);
        }
        recipe.count = self.count.or(recipe.count);
        recipe.coverage = self.coverage.or(recipe.coverage);
        recipe.seed = self.seed.unwrap_or(recipe.seed);
        recipe.background = self.background.clone().or(recipe.background);
        recipe.scale = self.scale.unwrap_or(recipe.scale);
        recipe.rotation = self.rotation.unwrap_or(recipe.rotation);
        recipe.variation = self.variation.unwrap_or(recipe.variation);
        recipe.density = self.density.clone().or(recipe.density);
        recipe.levels = self.levels.unwrap_or(recipe.levels);
        recipe.references.extend(self.reference.iter().cloned());
        recipe
    }
}
