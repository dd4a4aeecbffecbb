//! Takes from a glTF document what a still preview does not need and the `gltf` crate would refuse.

use serde_json::{Value, json};

use super::mesh::broken;
use crate::source::Report;
use crate::source::text::decode_plain;
use crate::{Error, Result};

/// Without these, the mesh or its pictures cannot be read.
const UNREAD: [&str; 5] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_texture_basisu",
    "EXT_texture_avif",
];

fn each<'a>(value: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    value
        .get_mut(key)
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
        .filter(|item| item.is_object())
}

fn take(value: &mut Value, key: &str) -> Option<Value> {
    value.as_object_mut()?.remove(key)
}

pub(super) fn parse(bytes: &[u8], report: &Report) -> Result<gltf::Gltf> {
    let binary = bytes
        .starts_with(b"glTF")
        .then(|| gltf::Glb::from_slice(bytes))
        .transpose()
        .map_err(broken)?;
    let text = binary.as_ref().map_or(bytes, |binary| &binary.json);
    let mut root: Value = serde_json::from_str(&decode_plain(text).text).map_err(broken)?;
    let required = take(&mut root, "extensionsRequired").unwrap_or_default();
    if let Some(name) = UNREAD
        .iter()
        .find(|name| required.as_array().is_some_and(|names| names.contains(&json!(name))))
    {
        return Err(Error::Input(format!(
            "it needs the extension {name}, which is not read; export it again without that compression"
        )));
    }
    if root
        .get("extensionsUsed")
        .is_some_and(|used| used.to_string().contains("EXT_mesh_gpu_instancing"))
    {
        report.warn("EXT_mesh_gpu_instancing is not applied, so each mesh is drawn once");
    }
    take(&mut root, "animations");
    each(&mut root, "scenes")
        .filter(|scene| scene.get("nodes").is_none())
        .for_each(|scene| scene["nodes"] = json!([]));
    for texture in each(&mut root, "textures") {
        if let Some(source) = texture.pointer("/extensions/EXT_texture_webp/source").cloned() {
            texture["source"] = source;
        }
    }
    let is_morphed = |owner: &Value| {
        owner["weights"]
            .as_array()
            .is_some_and(|weights| weights.iter().any(|weight| weight.as_f64() != Some(0.0)))
    };
    for owners in ["nodes", "meshes"] {
        for owner in each(&mut root, owners) {
            if is_morphed(owner) {
                report
                    .warn("morph targets are not applied, so the mesh is drawn in its base shape");
            }
            if owner.get("skin").is_some() {
                report.warn("skins are not applied, so the mesh is drawn in its bind pose");
            }
            let attributes = each(owner, "primitives")
                .filter_map(|part| part.get_mut("attributes")?.as_object_mut());
            attributes.for_each(|attributes| {
                attributes.retain(|name, _| !name.starts_with('_') && !name.contains(':'))
            });
        }
    }
    check_positions(&mut root)?;
    let document =
        gltf::Document::from_json(serde_json::from_value(root).map_err(broken)?).map_err(broken)?;
    Ok(gltf::Gltf { document, blob: binary.and_then(|binary| binary.bin).map(Into::into) })
}

/// The crate follows these indices before it has checked them.
fn check_positions(root: &mut Value) -> Result<()> {
    let accessors = root["accessors"].as_array().map_or(0, Vec::len) as u64;
    let mut parts = each(root, "meshes").flat_map(|mesh| each(mesh, "primitives"));
    match parts.any(|part| part["attributes"]["POSITION"].as_u64().is_some_and(|i| i >= accessors))
    {
        true => Err(broken("a mesh names a missing accessor")),
        false => Ok(()),
    }
}
