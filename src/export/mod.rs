//! Data, shaders and glue for engines, and the web viewer.

mod atlas;
mod dialect;
mod ktx;
mod sheet;
mod viewer;

use serde_json::{Value, json};

pub(crate) use viewer::page;

use crate::{AnyTexture, Result, Texture};
use atlas::Atlas;
use dialect::{Language, source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Target {
    Three,
    Godot,
    Bevy,
    Unity,
    Glsl,
    Wgsl,
    Hlsl,
}

/// A name that is safe in a path, a string or an identifier of any target.
pub(crate) fn safe_name(name: &str) -> String {
    let safe: String = name
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
        .take(100)
        .collect();
    if safe.is_empty() { "texture".into() } else { safe }
}

/// JSON that stays data inside a script, or inside a page's script element.
fn script_literal(value: &Value) -> String {
    value
        .to_string()
        .replace('<', "\\u003c")
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}

/// Replaces each `{{key}}` in one pass, so that a value is never searched for keys.
fn filled(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split("{{");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let found = part
            .split_once("}}")
            .and_then(|(key, rest)| Some((values.iter().find(|value| value.0 == key)?.1, rest)));
        let (value, rest) = found.unwrap_or(("{{", part));
        text + value + rest
    })
}

impl Atlas {
    fn data_bytes(&self) -> Vec<u8> {
        self.data.pixels.iter().flatten().flat_map(|v| v.to_le_bytes()).collect()
    }

    fn sheet_bytes(&self) -> Vec<u8> {
        self.sheet.pixels.iter().flatten().flat_map(|v| v.to_le_bytes()).collect()
    }

    fn entries(&self, names: &[String], textures: &[AnyTexture]) -> Vec<Value> {
        let entry = |(id, texture): (usize, &AnyTexture)| {
            json!({
                "name": names[id],
                "id": id,
                "format": self.kinds[id].extension(),
                "size": texture.layout().size,
                "encoding": format!("{:?}", texture.layout().encoding).to_lowercase(),
                "memory_bytes": texture.memory_bytes(),
            })
        };
        textures.iter().enumerate().map(entry).collect()
    }
}

fn in_linear_light(textures: Vec<AnyTexture>) -> Vec<AnyTexture> {
    use rayon::prelude::*;
    textures.into_par_iter().map(AnyTexture::in_linear_light).collect()
}

/// The files of an export, by name. `name` must be a [`safe_name`].
pub(crate) fn files(
    names: &[String],
    textures: Vec<AnyTexture>,
    target: Target,
    name: &str,
) -> Result<Vec<(String, Vec<u8>)>> {
    let textures = in_linear_light(textures);
    let atlas = Atlas::new(&textures)?;
    let [data, sheet] = ["data", "sheet"].map(|part| {
        format!("{name}.{part}.ktx2{}", if target == Target::Unity { ".bytes" } else { "" })
    });
    let index = json!({ "version": 1, "data": data, "sheet": sheet, "gpu_bytes": atlas.memory_bytes(), "textures": atlas.entries(names, &textures) });

    let shader = |language: Language| {
        (format!("{name}.{}", language.extension()), language.shader(&atlas.kinds))
    };
    let glue = |ending: &str, template: &str, values: &[(&str, &str)]| {
        (format!("{name}{ending}"), filled(template, &[values, &[("name", name)]].concat()))
    };
    let mut texts = match target {
        Target::Glsl => vec![shader(Language::Glsl)],
        Target::Wgsl => vec![shader(Language::Wgsl)],
        Target::Hlsl => vec![shader(Language::Hlsl)],
        Target::Three => {
            // The source has no backslash or `${`, so only its backticks need care.
            let shader = format!("`\n{}`", shader(Language::Glsl).1.replace('`', "'"));
            vec![glue(
                ".js",
                source!("glue/three.js"),
                &[("index", &script_literal(&index)), ("shader", &shader)],
            )]
        }
        Target::Godot => {
            let mut files = vec![shader(Language::Godot)];
            for (suffix, template) in
                [("", source!("glue/spatial.gdshader")), ("_2d", source!("glue/canvas.gdshader"))]
            {
                files.push(glue(&format!("{suffix}.gdshader"), template, &[]));
                for (id, own) in names.iter().enumerate() {
                    let own = if names.len() == 1 {
                        String::new()
                    } else {
                        format!("_{id}_{}", safe_name(own))
                    };
                    files.push(glue(
                        &format!("{own}{suffix}.tres"),
                        source!("glue/material.tres"),
                        &[("suffix", suffix), ("id", &id.to_string())],
                    ));
                }
            }
            files
        }
        Target::Bevy => {
            let shader =
                shader(Language::Wgsl).1.replace("@group(0)", "@group(#{MATERIAL_BIND_GROUP})");
            vec![
                glue(".wgsl", source!("glue/bevy.wgsl"), &[("shader", &shader)]),
                glue(".rs", source!("glue/bevy.rs.in"), &[]),
            ]
        }
        Target::Unity => {
            let loader = ("CrispTexture.cs".into(), source!("glue/CrispTexture.cs").into());
            vec![shader(Language::Hlsl), glue(".shader", source!("glue/unity.shader"), &[]), loader]
        }
    };
    texts.push((format!("{name}.json"), format!("{index:#}\n")));
    let data = (
        data,
        ktx::write(ktx2::Format::R32G32B32A32_SFLOAT, atlas.data.size, &atlas.data_bytes())?,
    );
    let sheet = (
        sheet,
        ktx::write(ktx2::Format::R16G16B16A16_SFLOAT, atlas.sheet.size, &atlas.sheet_bytes())?,
    );
    Ok(texts
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()))
        .chain([data, sheet])
        .collect())
}
