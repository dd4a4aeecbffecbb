//! The text files of each target: shader libraries, materials and loaders.

mod bevy;
mod godot;
mod three;
mod unity;

use serde_json::Value;

use super::Label;
use crate::gpu::{Alpha, Atlas, Language, SheetFormat, Variant};
use crate::{Error, Result};

/// An engine, or a shading language for a renderer of your own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Target {
    /// three.js
    Three,
    /// Godot 4
    Godot,
    /// Bevy
    Bevy,
    /// Unity
    Unity,
    /// GLSL ES 3.00
    Glsl,
    /// WGSL
    Wgsl,
    /// HLSL, shader model 4
    Hlsl,
}

impl Target {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Three => "three",
            Self::Godot => "godot",
            Self::Bevy => "bevy",
            Self::Unity => "unity",
            Self::Glsl => "glsl",
            Self::Wgsl => "wgsl",
            Self::Hlsl => "hlsl",
        }
    }

    /// The extension of its shader, if another target's has the same.
    pub(crate) fn shared_library(self) -> Option<&'static str> {
        match self {
            Self::Bevy | Self::Wgsl => Some("wgsl"),
            Self::Unity | Self::Hlsl => Some("hlsl"),
            _ => None,
        }
    }

    /// `None` leaves it to the textures.
    pub(super) fn sheet_format(self, asked: Option<SheetFormat>) -> Result<Option<SheetFormat>> {
        match (self, asked) {
            (Self::Godot | Self::Bevy | Self::Unity, Some(SheetFormat::Srgb8)) => {
                Err(Error::Conflict("this engine's glue reads only an rgba16f sheet; ask for that"))
            }
            (Self::Three, _) | (_, Some(_)) => Ok(asked),
            (_, None) => Ok(Some(SheetFormat::Rgba16f)),
        }
    }
}

/// The one file that is the same in every export that has it.
pub(crate) const SHARED_FILE: &str = "CrispTexture.cs";

/// A file's name and its text.
type TextFile = (String, String);

pub(super) struct Glue<'a> {
    pub target: Target,
    /// What the files are called: a [`safe_name`](super::escape::safe_name).
    pub name: &'a str,
    pub index_file: &'a str,
    pub data_file: &'a str,
    pub sheet_file: &'a str,
    /// What the textures are called.
    pub names: &'a [String],
    pub labels: &'a [Label],
    /// For each texture, what its Godot materials are called.
    pub materials: &'a [Vec<String>],
    pub atlas: &'a Atlas,
    /// For each texture.
    pub alphas: &'a [Alpha],
}

impl Glue<'_> {
    pub fn files(&self, index: &Value) -> Result<Vec<TextFile>> {
        match self.target {
            Target::Glsl => self.libraries(Language::Glsl),
            Target::Wgsl => self.libraries(Language::Wgsl),
            Target::Hlsl => self.libraries(Language::Hlsl),
            Target::Three => self.three(index),
            Target::Godot => self.godot(),
            Target::Bevy => self.bevy(),
            Target::Unity => self.unity(),
        }
    }

    /// The variant of those textures that need less than the whole atlas does.
    fn narrower(&self) -> impl Iterator<Item = Variant> {
        self.atlas.variants().into_iter().filter(|&variant| variant != self.atlas.variant())
    }

    /// The whole atlas's variant, and then the narrower ones.
    fn variants(&self) -> impl Iterator<Item = Variant> {
        [self.atlas.variant()].into_iter().chain(self.narrower())
    }

    /// How the names of a variant's files start.
    fn stem(&self, variant: Variant) -> String {
        match variant == self.atlas.variant() {
            true => self.name.into(),
            false => format!("{}.{}", self.name, variant),
        }
    }

    fn libraries(&self, language: Language) -> Result<Vec<TextFile>> {
        let file = |variant| {
            let name = format!("{}.{}", self.stem(variant), language.extension());
            Ok((name, self.atlas.shader(language, variant)?))
        };
        self.variants().map(file).collect()
    }
}
