//! The text files of each target: shader libraries, materials and loaders.

use serde_json::Value;

use super::escape::{safe_name, script_literal};
use crate::gpu::{Alpha, Atlas, Language, SheetFormat, Variant};
use crate::template::{filled, source};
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

    pub fn files(&self, index: &Value) -> Result<Vec<TextFile>> {
        match self.target {
            Target::Glsl => self.libraries(Language::Glsl),
            Target::Wgsl => self.libraries(Language::Wgsl),
            Target::Hlsl => self.libraries(Language::Hlsl),
            Target::Three => Ok(vec![
                self.three(index)?,
                (format!("{}.d.ts", self.name), source!("glue/three.d.ts").into()),
            ]),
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

    /// A copy of `template` for each variant.
    fn wrappers(&self, ending: &str, template: &str) -> Vec<TextFile> {
        let file = |stem: String| (format!("{stem}{ending}"), filled(template, &[("stem", &stem)]));
        self.variants().map(|variant| self.stem(variant)).map(file).collect()
    }

    fn three(&self, index: &Value) -> Result<TextFile> {
        // The source has no backslash or `${`, so only its backticks need care.
        let literal = |variant| -> Result<String> {
            Ok(format!("`\n{}`", self.atlas.shader(Language::Glsl, variant)?.replace('`', "'")))
        };
        let property = |variant: Variant| Ok(format!("'{variant}': {},", literal(variant)?));
        let wgsl = self.atlas.shader(Language::Wgsl, self.atlas.variant())?;
        let values = [
            ("name", self.name),
            ("index", &script_literal(index)),
            ("shader", &literal(self.atlas.variant())?),
            ("wgsl", &Value::from(wgsl).to_string()),
            ("variants", &self.narrower().map(property).collect::<Result<String>>()?),
        ];
        Ok((format!("{}.js", self.name), filled(source!("glue/three.js"), &values)))
    }

    fn godot(&self) -> Result<Vec<TextFile>> {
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
            self.libraries(Language::Godot)?,
            self.wrappers("_2d.gdshader", source!("glue/canvas.gdshader")),
        ]
        .concat();
        files.extend(
            self.variants().map(|variant| spatial(&self.stem(variant), Alpha::Blend, false)),
        );
        for (id, (own, entry)) in self.names.iter().zip(self.atlas.entries()).enumerate() {
            let own = if self.names.len() == 1 {
                String::new()
            } else {
                format!("_{id}_{}", safe_name(own))
            };
            let stem = self.stem(entry.variant);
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
        Ok(files)
    }

    /// A Bevy material has one shader file, so its variants are picked by definitions.
    fn bevy(&self) -> Result<Vec<TextFile>> {
        let definition = |variant: Variant| {
            format!("CRISP_{}", variant.to_string().replace('-', "_").to_uppercase())
        };
        let library = |variant| -> Result<String> {
            let text = self.atlas.shader(Language::Wgsl, variant)?;
            Ok(text.replace("@group(0)", "@group(#{MATERIAL_BIND_GROUP})"))
        };
        let mut shader = library(self.atlas.variant())?;
        for variant in self.narrower() {
            shader = format!(
                "#ifdef {}\n{}#else\n{shader}#endif\n",
                definition(variant),
                library(variant)?
            );
        }
        let quoted =
            self.atlas.entries().iter().map(|entry| format!("{:?}", definition(entry.variant)));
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
        Ok(vec![
            (format!("{}.wgsl", self.name), filled(source!("glue/bevy.wgsl"), &values)),
            (format!("{}.rs", self.name), filled(source!("glue/bevy.rs.in"), &values)),
        ])
    }

    fn unity(&self) -> Result<Vec<TextFile>> {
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
            .flat_map(|alpha| self.variants().map(move |variant| shader(self.stem(variant), alpha)))
            .collect();
        let graph = self.wrappers(".graph.hlsl", source!("glue/unity.graph.hlsl"));
        Ok([self.libraries(Language::Hlsl)?, shaders, graph, vec![loader]].concat())
    }
}
