//! The JSON that lists an export's textures.

use serde_json::{Value, json};

use super::glue::Glue;
use crate::gpu::Atlas;
use crate::{AnyTexture, Texture};

pub(super) fn index(glue: &Glue, textures: &[AnyTexture]) -> Value {
    let mut entries = entries(glue.names, textures, glue.atlas);
    entries
        .iter_mut()
        .zip(glue.alphas)
        .for_each(|(entry, alpha)| entry["alpha"] = alpha.name().into());
    json!({
        "version": 1,
        "data": glue.picture("data"),
        "sheet": glue.picture("sheet"),
        "sheet_format": format!("{:?}", glue.atlas.sheet.format).to_lowercase(),
        "gpu_bytes": glue.atlas.memory_bytes(),
        "variant": glue.atlas.features().label(),
        "textures": entries,
    })
}

pub(super) fn entries(names: &[String], textures: &[AnyTexture], atlas: &Atlas) -> Vec<Value> {
    let entry = |(id, texture): (usize, &AnyTexture)| {
        json!({
            "name": names[id],
            "id": id,
            "format": atlas.entries[id].kind.extension(),
            "size": texture.layout().size,
            "encoding": format!("{:?}", texture.layout().encoding).to_lowercase(),
            "memory_bytes": texture.memory_bytes(),
            "variant": atlas.entries[id].features.label(),
        })
    };
    textures.iter().enumerate().map(entry).collect()
}
