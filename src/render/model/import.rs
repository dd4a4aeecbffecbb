//! Reads a model in whichever format it is.

use std::path::Path;

use super::mesh::{Mesh, TextureSource};
use super::{gltf, obj};
use crate::Result;
use crate::container::read_file;
use crate::source::{Report, text};

/// Reads an OBJ, glTF or GLB file. Warnings say what of it is not used.
pub(super) fn import(path: &Path, report: &Report) -> Result<Mesh> {
    let (bytes, folder) = (read_file(path)?, path.parent().unwrap_or(Path::new("")));
    let is_gltf = bytes.starts_with(b"glTF")
        || text::decode_plain(&bytes[..bytes.len().min(4096)]).text.trim_start().starts_with('{');
    let mesh = if is_gltf {
        gltf::read(&bytes, folder, report)
    } else {
        obj::read(&bytes, folder, report)
    }?;
    for material in &mesh.materials {
        if let Some(TextureSource::File(picture)) = &material.picture {
            report.depend_on(picture);
        }
    }
    mesh.finished()
}
