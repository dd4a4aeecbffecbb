//! The JSON that lists an export's textures.

use serde_json::{Value, json};

use super::glue::{Glue, Target};
use crate::Tint;
use crate::gpu::{Atlas, Entry};

pub(super) fn index(glue: &Glue) -> Value {
    let mut entries = entries(glue.names, glue.atlas);
    for (id, (entry, label)) in entries.iter_mut().zip(glue.labels).enumerate() {
        entry["alpha"] = glue.alphas[id].name().into();
        if !label.aliases.is_empty() {
            entry["aliases"] = json!(label.aliases);
        }
        if glue.target == Target::Godot {
            entry["path"] = json!(label.path);
            entry["materials"] = json!(glue.materials[id]);
        }
    }
    json!({
        "version": 1,
        "data": glue.data_file,
        "sheet": glue.sheet_file,
        "sheet_format": glue.atlas.sheet_format().name(),
        "gpu_bytes": glue.atlas.gpu_bytes(),
        "variant": glue.atlas.variant().to_string(),
        "textures": entries,
    })
}

pub(crate) fn tints(tints: &[Tint]) -> Value {
    let describe = |Tint { name, colour: [r, g, b] }: &Tint| json!({ "name": name, "color": format!("#{r:02x}{g:02x}{b:02x}") });
    tints.iter().map(describe).collect()
}

pub(super) fn entries(names: &[String], atlas: &Atlas) -> Vec<Value> {
    let describe = |(id, entry): (usize, &Entry)| {
        json!({
            "name": names[id],
            "id": id,
            "format": entry.format,
            "size": entry.layout.size,
            "encoding": format!("{:?}", entry.layout.encoding).to_lowercase(),
            "memory_bytes": entry.memory_bytes,
            "gpu_bytes": entry.gpu_bytes,
            "variant": entry.variant.to_string(),
            "tints": tints(&entry.tints),
        })
    };
    atlas.entries().iter().enumerate().map(describe).collect()
}
