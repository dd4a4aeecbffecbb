//! One self-contained page that runs the exported shader.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use super::entries;
use super::escape::script_literal;
use super::scripts::{PICKING, joined, private};
use crate::gpu::template::filled;
use crate::gpu::{Atlas, Language, Picture};
use crate::picture::bitmap::Bitmap;
use crate::{AnyTexture, MipMap, Result, Texture};

/// Beside each texture goes its source image, or else a bitmap of equal memory.
pub(super) fn page(
    names: &[String],
    textures: &[AnyTexture],
    sources: &[Option<Bitmap>],
    atlas: &Atlas,
) -> Result<String> {
    let mut entries = entries::entries(names, atlas);
    for (i, (entry, texture)) in entries.iter_mut().zip(textures).enumerate() {
        let source = sources.get(i).and_then(Option::as_ref);
        let bitmap = match source {
            Some(source) => MipMap::new(texture.layout(), source.clone()),
            None => texture.equal_bitmap(atlas.entries()[i].gpu_bytes),
        };
        entry["is_source"] = source.is_some().into();
        let texels: Vec<u8> =
            bitmap.levels[0].pixels.iter().flat_map(|texel| texel.0.to_le_bytes()).collect();
        entry["bitmap"] = json!({ "size": bitmap.size(), "bytes": bitmap.memory_bytes(), "texels": STANDARD.encode(texels) });
        entry["grid"] = json!(texture.grid());
        entry["tiles"] = json!(texture.layout().wrap.map(|wrap| wrap != crate::Wrap::Clamp));
    }
    let mut shaders = serde_json::Map::new();
    for variant in atlas.variants() {
        shaders.insert(variant.to_string(), atlas.shader(Language::Glsl, variant)?.into());
    }
    let picture = |Picture { size, bytes }: &Picture| json!({ "size": size, "texels": STANDARD.encode(bytes) });
    let content = json!({
        "textures": entries,
        "data": picture(atlas.data()),
        "sheet": picture(atlas.sheet()),
        "sheet_format": atlas.sheet_format().name(),
        "shaders": shaders,
        "view": include_str!("viewer.frag"),
        "trial": include_str!("trial.frag"),
    });
    let script =
        joined(&PICKING, private) + include_str!("viewer.js") + "\n" + include_str!("trial.js");
    let script = format!("'use strict';\n{script}");
    Ok(filled(
        include_str!("viewer.html"),
        &[("content", &script_literal(&content)), ("script", &script)],
    ))
}
