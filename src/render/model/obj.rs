//! Wavefront OBJ, with its materials.

use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};

use super::mesh::{Material, Mesh, TextureSource, Triangle, Vertex, broken};
use crate::container::read_file;
use crate::source::text;
use crate::{Result, Rgba, limits};

/// Any encoding and any line ending.
fn lines(bytes: &[u8]) -> String {
    text::decode_plain(bytes).text.replace("\r\n", "\n").replace('\r', "\n").replace("\\\n", " ")
}

/// Options come before the name, and exporters often write a path from their own machine.
fn texture_path(line: &str, folder: &Path, warnings: &mut Vec<String>) -> PathBuf {
    let line = line.replace('\\', "/");
    if line.starts_with('-') {
        warnings.push(format!("the options in `map_Kd {line}` are not applied"));
    }
    let tails = line.match_indices([' ', '/']).map(|(at, _)| &line[at + 1..]);
    [&line[..]]
        .into_iter()
        .chain(tails)
        .map(|name| folder.join(name))
        .find(|path| path.is_file())
        .unwrap_or_else(|| folder.join(&line))
}

pub(super) fn read(bytes: &[u8], folder: &Path, warnings: &mut Vec<String>) -> Result<Mesh> {
    limits::MESH_FACES.check(bytes.windows(3).filter(|w| w == b"\nf ").count() as u64)?;
    let options = tobj::LoadOptions {
        triangulate: true,
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    let library = |name: &Path| {
        let bytes = read_file(&folder.join(name)).map_err(|_| tobj::LoadError::OpenFileFailed)?;
        tobj::load_mtl_buf(&mut lines(&bytes).as_bytes())
    };
    let (models, materials) =
        tobj::load_obj_buf(&mut lines(bytes).as_bytes(), &options, library).map_err(broken)?;
    let materials = materials
        .inspect_err(|cause| warnings.push(format!("its material library is left out ({cause})")));
    let material = |material: tobj::Material| Material {
        colour: material.diffuse.map(|[r, g, b]| Rgba([r, g, b, 1.0])),
        picture: material
            .diffuse_texture
            .map(|name| TextureSource::File(texture_path(&name, folder, warnings))),
        name: material.name,
    };
    let mut materials: Vec<Material> =
        materials.unwrap_or_default().into_iter().map(material).collect();
    let unnamed = materials.len();
    materials.push(Material::default());

    let mut triangles = Vec::new();
    for tobj::Model { mesh, .. } in &models {
        let has_uv = mesh.texcoord_indices.len() == mesh.indices.len();
        let has_normals = mesh.normal_indices.len() == mesh.indices.len();
        let vector = |numbers: &[f32], i: u32| {
            numbers.as_chunks().0.get(i as usize).map(|&v| glam::Vec3::from_array(v).as_dvec3())
        };
        let vertex = |i: usize| {
            let normal = if has_normals {
                vector(&mesh.normals, mesh.normal_indices[i])?
            } else {
                DVec3::ZERO
            };
            let [u, v] = if has_uv {
                *mesh.texcoords.as_chunks().0.get(mesh.texcoord_indices[i] as usize)?
            } else {
                [0.0; 2]
            };
            // OBJ's v runs up the picture.
            Some(Vertex {
                position: vector(&mesh.positions, mesh.indices[i])?,
                normal,
                uv: DVec2::new(u.into(), 1.0 - f64::from(v)),
            })
        };
        for first in (0..mesh.indices.len() / 3).map(|face| 3 * face) {
            let [Some(a), Some(b), Some(c)] = [first, first + 1, first + 2].map(vertex) else {
                return Err(broken("a face names a missing vertex"));
            };
            triangles.push(Triangle {
                corners: [a, b, c],
                material: mesh.material_id.map_or(unnamed, |id| id.min(unnamed)),
                has_uv,
            });
        }
    }
    Ok(Mesh { triangles, materials, ..Mesh::default() })
}
