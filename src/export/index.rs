//! The JSON that lists an export's textures.

use serde_json::{Value, json};

use super::entries::entries;
use super::glue::{Glue, Target};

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
