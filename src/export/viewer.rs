//! One self-contained page that runs the exported shader.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use super::atlas::Atlas;
use super::dialect::Language;
use super::{filled, in_linear_light, script_literal};
use crate::render::sheet::equal_bitmap;
use crate::{AnyTexture, Result, Texture};

pub(crate) fn page(names: &[String], textures: Vec<AnyTexture>) -> Result<String> {
    let textures = in_linear_light(textures);
    let atlas = Atlas::new(&textures)?;
    let mut entries = atlas.entries(names, &textures);
    for (entry, texture) in entries.iter_mut().zip(&textures) {
        let bitmap = equal_bitmap(texture, texture.memory_bytes());
        let texels: Vec<u8> =
            bitmap.levels[0].pixels.iter().flat_map(|texel| texel.0.to_le_bytes()).collect();
        entry["bitmap"] = json!({ "size": bitmap.size(), "bytes": bitmap.memory_bytes(), "texels": STANDARD.encode(texels) });
        entry["grid"] = json!(texture.grid());
        entry["tiles"] = json!(texture.layout().wrap.map(|wrap| wrap != crate::Wrap::Clamp));
    }
    let content = json!({
        "textures": entries,
        "data": { "size": atlas.data.size, "texels": STANDARD.encode(atlas.data_bytes()) },
        "sheet": { "size": atlas.sheet.size, "texels": STANDARD.encode(atlas.sheet_bytes()) },
        "shader": Language::Glsl.shader(&atlas.kinds),
        "view": include_str!("viewer.frag"),
    });
    Ok(filled(
        include_str!("viewer.html"),
        &[("content", &script_literal(&content)), ("script", include_str!("viewer.js"))],
    ))
}
