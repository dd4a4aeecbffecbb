//! Shaders and materials for Godot.
//!
//! Each shader holds its own copy of the library: a game that is exported with "selected scenes"
//! loses any file that is only included.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::{Glue, TextFile};
use crate::Result;
use crate::export::entries;
use crate::export::materials::{SUFFIXES, with_suffix};
use crate::gpu::template::{filled, source};
use crate::gpu::{Alpha, Entry, Language, Variant};

/// What a shader is for.
#[derive(Clone, Copy)]
enum Surface {
    Canvas,
    Unlit(Alpha),
    Lit(Alpha),
    Sprite(Alpha),
}

impl Surface {
    /// What the name of its material ends with.
    fn suffix(self) -> &'static str {
        let [unlit, lit, sprite, canvas] = SUFFIXES;
        match self {
            Self::Canvas => canvas,
            Self::Unlit(_) => unlit,
            Self::Lit(_) => lit,
            Self::Sprite(_) => sprite,
        }
    }

    fn alpha(self) -> Alpha {
        match self {
            Self::Canvas => Alpha::Blend,
            Self::Unlit(alpha) | Self::Lit(alpha) | Self::Sprite(alpha) => alpha,
        }
    }

    fn shader(self, library: &str) -> String {
        let library = &format!("{library}\n{}", source!("glue/material.gdshaderinc"));
        let (lighting, sprite, back) = match self {
            Self::Canvas => {
                return filled(source!("glue/canvas.gdshader"), &[("library", library)]);
            }
            Self::Unlit(_) => ("unshaded, ", "", ""),
            Self::Lit(_) => ("", "", ""),
            Self::Sprite(_) => (
                "unshaded, cull_disabled, ",
                source!("glue/sprite.gdshaderinc"),
                "\n    if (!FRONT_FACING && !crisp_double_sided) {\n        discard;\n    }",
            ),
        };
        let alpha = self.alpha();
        let depth =
            if alpha == Alpha::Cutout { "depth_prepass_alpha" } else { "depth_draw_opaque" };
        // Writing ALPHA at all makes a material transparent.
        let written = if alpha == Alpha::Opaque { "" } else { "\n    ALPHA = colour.a;" };
        let values = [
            ("library", &**library),
            ("modes", &format!("{lighting}{depth}")),
            ("sprite", sprite),
            ("alpha", &format!("{written}{back}")),
        ];
        filled(source!("glue/spatial.gdshader"), &values)
    }
}

impl Glue<'_> {
    pub(super) fn godot(&self) -> Result<Vec<TextFile>> {
        let mut files: BTreeMap<String, String> =
            self.libraries(Language::Godot)?.into_iter().collect();
        files.insert(format!("{}_sprite.gd", self.name), source!("glue/sprite.gd").into());
        files.extend(self.palette_script().map(|text| (format!("{}_palette.gd", self.name), text)));
        for variant in self.variants() {
            for surface in [Surface::Canvas, Surface::Unlit(Alpha::Blend)] {
                self.add_shader(variant, surface, &mut files)?;
            }
        }
        for (id, entry) in self.atlas.entries().iter().enumerate() {
            let alpha = self.alphas[id];
            for surface in [
                Surface::Unlit(alpha),
                Surface::Lit(alpha),
                Surface::Sprite(alpha),
                Surface::Canvas,
            ] {
                let shader = self.add_shader(entry.variant, surface, &mut files)?;
                let more = match surface {
                    Surface::Sprite(_) => "\nshader_parameter/crisp_vertex_colour = true",
                    _ => "",
                };
                let values = [
                    ("data", self.data_file),
                    ("sheet", self.sheet_file),
                    ("shader", &shader),
                    ("id", &id.to_string()),
                    ("more", more),
                ];
                let material = filled(source!("glue/material.tres"), &values);
                for file in &self.materials[id] {
                    files.insert(with_suffix(file, surface.suffix()), material.clone());
                }
            }
        }
        Ok(files.into_iter().collect())
    }

    /// None if no texture has regions. What JSON writes is a literal in GDScript too.
    fn palette_script(&self) -> Option<String> {
        let mut textures = Map::new();
        for (name, Entry { regions, .. }) in self.names.iter().zip(self.atlas.entries()) {
            if !regions.list.is_empty() {
                let list = entries::regions(&regions.list, &regions.places);
                textures.insert(
                    name.clone(),
                    json!({ "palette": regions.palette_address, "regions": list }),
                );
            }
        }
        let is_needed = !textures.is_empty();
        let values = [
            ("name", self.name),
            ("data", &json!(self.data_file).to_string()),
            ("textures", &Value::Object(textures).to_string()),
        ];
        is_needed.then(|| filled(source!("glue/palette.gd"), &values))
    }

    /// Returns the name of its file.
    fn add_shader(
        &self,
        variant: Variant,
        surface: Surface,
        files: &mut BTreeMap<String, String>,
    ) -> Result<String> {
        let name = format!(
            "{}{}{}.gdshader",
            self.stem(variant),
            surface.suffix(),
            surface.alpha().suffix()
        );
        if !files.contains_key(&name) {
            files.insert(
                name.clone(),
                surface.shader(&self.atlas.shader(Language::Godot, variant)?),
            );
        }
        Ok(name)
    }
}
