//! The text files of each target: shader libraries, materials and loaders.

use serde_json::Value;

use super::dialect::Language;
use super::escape::{filled, safe_name, script_literal};
use super::shader::{self, source};
use crate::gpu::{Atlas, Features, SheetFormat};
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
    pub(super) fn sheet_format(
        self,
        asked: Option<SheetFormat>,
        has_data: bool,
    ) -> Result<SheetFormat> {
        match (self, asked) {
            (Self::Godot | Self::Bevy | Self::Unity, Some(SheetFormat::Srgb8)) => {
                Err(Error::Conflict("this engine's glue reads only an rgba16f sheet; ask for that"))
            }
            (_, Some(format)) => Ok(format),
            (Self::Three, None) if !has_data => Ok(SheetFormat::Srgb8),
            (_, None) => Ok(SheetFormat::Rgba16f),
        }
    }
}

/// A file's name and its text.
type TextFile = (String, String);

pub(super) struct Glue<'a> {
    pub target: Target,
    /// What the files are called: a [`safe_name`].
    pub name: &'a str,
    /// What the textures are called.
    pub names: &'a [String],
    pub atlas: &'a Atlas,
}

impl Glue<'_> {
    /// The file name of the `data` or the `sheet`.
    pub fn picture(&self, part: &str) -> String {
        let untouched = if self.target == Target::Unity { ".bytes" } else { "" };
        format!("{}.{part}.ktx2{untouched}", self.name)
    }

    pub fn files(&self, index: &Value) -> Vec<TextFile> {
        match self.target {
            Target::Glsl => self.libraries(Language::Glsl),
            Target::Wgsl => self.libraries(Language::Wgsl),
            Target::Hlsl => self.libraries(Language::Hlsl),
            Target::Three => vec![self.three(index)],
            Target::Godot => self.godot(),
            Target::Bevy => self.bevy(),
            Target::Unity => self.unity(),
        }
    }

    /// The features of those textures that need less than the whole atlas does.
    fn narrower(&self) -> impl Iterator<Item = Features> {
        self.atlas.variants().into_iter().filter(|&features| features != self.atlas.features())
    }

    /// The whole atlas's features, and then the narrower ones.
    fn variants(&self) -> impl Iterator<Item = Features> {
        [self.atlas.features()].into_iter().chain(self.narrower())
    }

    /// How the names of a variant's files start.
    fn stem(&self, features: Features) -> String {
        match features == self.atlas.features() {
            true => self.name.into(),
            false => format!("{}.{}", self.name, features.label()),
        }
    }

    fn libraries(&self, language: Language) -> Vec<TextFile> {
        let file = |features| {
            let name = format!("{}.{}", self.stem(features), language.extension());
            (name, shader::library(language, self.atlas, features))
        };
        self.variants().map(file).collect()
    }

    /// A copy of `template` for each variant.
    fn wrappers(&self, ending: &str, template: &str) -> Vec<TextFile> {
        let file = |stem: String| (format!("{stem}{ending}"), filled(template, &[("stem", &stem)]));
        self.variants().map(|features| self.stem(features)).map(file).collect()
    }

    fn three(&self, index: &Value) -> TextFile {
        // The source has no backslash or `${`, so only its backticks need care.
        let literal = |features| {
            format!(
                "`\n{}`",
                shader::library(Language::Glsl, self.atlas, features).replace('`', "'")
            )
        };
        let property =
            |features: Features| format!("'{}': {},", features.label(), literal(features));
        let values = [
            ("name", self.name),
            ("index", &script_literal(index)),
            ("shader", &literal(self.atlas.features())),
            ("variants", &self.narrower().map(property).collect::<String>()),
        ];
        (format!("{}.js", self.name), filled(source!("glue/three.js"), &values))
    }

    fn godot(&self) -> Vec<TextFile> {
        let mut files = self.libraries(Language::Godot);
        let shaders =
            [("", source!("glue/spatial.gdshader")), ("_2d", source!("glue/canvas.gdshader"))];
        for (suffix, template) in shaders {
            files.extend(self.wrappers(&format!("{suffix}.gdshader"), template));
            for (id, (own, entry)) in self.names.iter().zip(&self.atlas.entries).enumerate() {
                let own = match self.names.len() {
                    1 => String::new(),
                    _ => format!("_{id}_{}", safe_name(own)),
                };
                let values = [
                    ("name", self.name),
                    ("stem", &self.stem(entry.features)),
                    ("suffix", suffix),
                    ("id", &id.to_string()),
                ];
                let material = filled(source!("glue/material.tres"), &values);
                files.push((format!("{}{own}{suffix}.tres", self.name), material));
            }
        }
        files
    }

    /// A Bevy material has one shader file, so its variants are picked by definitions.
    fn bevy(&self) -> Vec<TextFile> {
        let definition = |features: Features| {
            format!("CRISP_{}", features.label().replace('-', "_").to_uppercase())
        };
        let library = |features| {
            let text = shader::library(Language::Wgsl, self.atlas, features);
            text.replace("@group(0)", "@group(#{MATERIAL_BIND_GROUP})")
        };
        let shader = self.narrower().fold(library(self.atlas.features()), |others, features| {
            format!("#ifdef {}\n{}#else\n{others}#endif\n", definition(features), library(features))
        });
        let quoted =
            self.atlas.entries.iter().map(|entry| format!("{:?}", definition(entry.features)));
        let definitions = quoted.collect::<Vec<_>>().join(", ");
        let values = [("name", self.name), ("shader", &shader), ("definitions", &definitions)];
        vec![
            (format!("{}.wgsl", self.name), filled(source!("glue/bevy.wgsl"), &values)),
            (format!("{}.rs", self.name), filled(source!("glue/bevy.rs.in"), &values)),
        ]
    }

    fn unity(&self) -> Vec<TextFile> {
        let loader = ("CrispTexture.cs".into(), source!("glue/CrispTexture.cs").into());
        let shaders = self.wrappers(".shader", source!("glue/unity.shader"));
        [self.libraries(Language::Hlsl), shaders, vec![loader]].concat()
    }
}
