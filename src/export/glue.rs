//! The text files of each target: shader libraries, materials and loaders.

use serde_json::Value;

use super::Alpha;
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
    /// For each texture.
    pub alphas: &'a [Alpha],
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
            Target::Three => vec![
                self.three(index),
                (format!("{}.d.ts", self.name), source!("glue/three.d.ts").into()),
            ],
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
            (
                "wgsl",
                &Value::from(shader::library(Language::Wgsl, self.atlas, self.atlas.features()))
                    .to_string(),
            ),
            ("variants", &self.narrower().map(property).collect::<String>()),
        ];
        (format!("{}.js", self.name), filled(source!("glue/three.js"), &values))
    }

    fn godot(&self) -> Vec<TextFile> {
        let spatial = |stem: &str, alpha: Alpha, is_lit: bool| {
            let depth =
                if alpha == Alpha::Cutout { "depth_prepass_alpha" } else { "depth_draw_opaque" };
            let modes = format!("{}{depth}", if is_lit { "" } else { "unshaded, " });
            // Writing ALPHA at all makes a material transparent.
            let written = if alpha == Alpha::Opaque { "" } else { "\n    ALPHA = colour.a;" };
            let text = filled(
                source!("glue/spatial.gdshader"),
                &[("stem", stem), ("modes", &modes), ("alpha", written)],
            );
            (format!("{stem}{}{}.gdshader", if is_lit { "_lit" } else { "" }, alpha.suffix()), text)
        };
        let mut files = [
            self.libraries(Language::Godot),
            self.wrappers("_2d.gdshader", source!("glue/canvas.gdshader")),
        ]
        .concat();
        files.extend(
            self.variants().map(|features| spatial(&self.stem(features), Alpha::Blend, false)),
        );
        for (id, (own, entry)) in self.names.iter().zip(&self.atlas.entries).enumerate() {
            let own = if self.names.len() == 1 {
                String::new()
            } else {
                format!("_{id}_{}", safe_name(own))
            };
            let stem = self.stem(entry.features);
            let [unlit, lit] = [false, true].map(|is_lit| spatial(&stem, self.alphas[id], is_lit));
            let materials = [
                ("", unlit.0.clone(), ""),
                ("_lit", lit.0.clone(), ""),
                ("_sprite", unlit.0.clone(), "\nshader_parameter/crisp_vertex_colour = true"),
                ("_2d", format!("{stem}_2d.gdshader"), ""),
            ];
            for (suffix, shader, more) in materials {
                let values = [
                    ("name", self.name),
                    ("shader", &shader),
                    ("id", &id.to_string()),
                    ("more", more),
                ];
                files.push((
                    format!("{}{own}{suffix}.tres", self.name),
                    filled(source!("glue/material.tres"), &values),
                ));
            }
            files.extend([unlit, lit]);
        }
        files.sort();
        files.dedup();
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
        let opaque = format!(
            "{:?}",
            self.alphas.iter().map(|&alpha| alpha == Alpha::Opaque).collect::<Vec<_>>()
        );
        let values = [
            ("name", self.name),
            ("shader", &shader),
            ("definitions", &definitions),
            ("opaque", &opaque),
        ];
        vec![
            (format!("{}.wgsl", self.name), filled(source!("glue/bevy.wgsl"), &values)),
            (format!("{}.rs", self.name), filled(source!("glue/bevy.rs.in"), &values)),
        ]
    }

    fn unity(&self) -> Vec<TextFile> {
        let loader = ("CrispTexture.cs".into(), source!("glue/CrispTexture.cs").into());
        let shader = |stem: String, alpha: Alpha| {
            let (queue, kind, state) = match alpha {
                Alpha::Opaque => ("Geometry", "Opaque", "ZWrite On"),
                Alpha::Cutout => {
                    ("AlphaTest", "TransparentCutout", "Blend One OneMinusSrcAlpha ZWrite On")
                }
                Alpha::Blend => {
                    ("Transparent", "Transparent", "Blend One OneMinusSrcAlpha ZWrite Off")
                }
            };
            let state = format!(
                "Tags {{ \"Queue\" = \"{queue}\" \"RenderType\" = \"{kind}\" }}\n        {state}"
            );
            let clip = if alpha == Alpha::Cutout {
                "clip(colour.a - 0.02);\n                "
            } else {
                ""
            };
            let values =
                [("stem", &*stem), ("suffix", &alpha.suffix()), ("state", &state), ("clip", clip)];
            (
                format!("{stem}{}.shader", alpha.suffix()),
                filled(source!("glue/unity.shader"), &values),
            )
        };
        let alphas = [Alpha::Blend, Alpha::Opaque, Alpha::Cutout]
            .into_iter()
            .filter(|alpha| *alpha == Alpha::Blend || self.alphas.contains(alpha));
        let shaders = alphas
            .flat_map(|alpha| {
                self.variants().map(move |features| shader(self.stem(features), alpha))
            })
            .collect();
        let graph = self.wrappers(".graph.hlsl", source!("glue/unity.graph.hlsl"));
        [self.libraries(Language::Hlsl), shaders, graph, vec![loader]].concat()
    }
}
