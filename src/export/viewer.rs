//! One self-contained page that runs the exported shader.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use super::dialect::Language;
use super::escape::{filled, script_literal};
use super::{index, shader};
use crate::gpu::Atlas;
use crate::{AnyTexture, Texture};

pub(super) fn page(names: &[String], textures: &[AnyTexture], atlas: &Atlas) -> String {
    let mut entries = index::entries(names, textures, atlas);
    for (entry, texture) in entries.iter_mut().zip(textures) {
        let bitmap = texture.equal_bitmap();
        let texels: Vec<u8> =
            bitmap.levels[0].pixels.iter().flat_map(|texel| texel.0.to_le_bytes()).collect();
        entry["bitmap"] = json!({ "size": bitmap.size(), "bytes": bitmap.memory_bytes(), "texels": STANDARD.encode(texels) });
        entry["grid"] = json!(texture.grid());
        entry["tiles"] = json!(texture.layout().wrap.map(|wrap| wrap != crate::Wrap::Clamp));
    }
    let library = |features: crate::gpu::Features| {
        (features.label(), shader::library(Language::Glsl, atlas, features).into())
    };
    let shaders: serde_json::Map<_, _> = atlas.variants().into_iter().map(library).collect();
    let content = json!({
        "textures": entries,
        "data": { "size": atlas.data.size().0, "texels": STANDARD.encode(atlas.data.to_bytes()) },
        "sheet": { "size": atlas.sheet.size.0, "texels": STANDARD.encode(&atlas.sheet.bytes) },
        "shaders": shaders,
        "view": include_str!("viewer.frag"),
        "trial": include_str!("trial.frag"),
    });
    let script = concat!(include_str!("viewer.js"), "\n", include_str!("trial.js"));
    filled(
        include_str!("viewer.html"),
        &[("content", &script_literal(&content)), ("script", script)],
    )
}
