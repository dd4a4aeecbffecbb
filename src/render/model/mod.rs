//! Textures on shapes and models.

mod camera;
mod gltf;
mod mapping;
mod mesh;
mod obj;
mod solid;
mod surface;

use std::path::Path;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

pub(crate) use camera::{Camera, Pose};
pub(crate) use mapping::Mapping;
pub(crate) use mesh::{Material, Mesh, TextureSource};
pub(crate) use solid::{Solid, SolidFilter};
pub(crate) use surface::{Application, Paint, Surface};

use super::visibility::{Facet, Plane, clip};
use super::{Frame, Sampler, polygons};
use crate::container::read_file;
use crate::geometry::point;
use crate::{Error, Layout, Result};
use mapping::SurfacePoint;

/// Reads an OBJ, glTF or GLB file. Warnings say what of it is not used.
pub(crate) fn import(path: &Path, warnings: &mut Vec<String>) -> Result<Mesh> {
    let (bytes, folder) = (read_file(path)?, path.parent().unwrap_or(Path::new("")));
    let is_gltf = bytes.starts_with(b"glTF")
        || bytes
            .strip_prefix(b"\xef\xbb\xbf")
            .unwrap_or(&bytes)
            .trim_ascii_start()
            .starts_with(b"{");
    if is_gltf { gltf::read(&bytes, folder) } else { obj::read(&bytes, folder, warnings) }?
        .finished()
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("the mesh is broken ({cause}); export it again as OBJ or glTF"))
}

/// `layout` says how the surface's colours become bytes.
pub(crate) fn draw(
    mesh: &Mesh,
    surface: &Surface,
    camera: &Camera,
    size: [u32; 2],
    sampler: Sampler,
    layout: Layout,
) -> Frame {
    let project = |(index, triangle): (usize, &mesh::Triangle)| {
        let corners = triangle.corners.map(|vertex| camera.project(vertex.position));
        // From the screen to barycentric weights over depth, which are linear there.
        let to_weights = Some(DMat3::from_cols(corners[0], corners[1], corners[2]).inverse())
            .filter(DMat3::is_finite)?;
        let nearness = to_weights.transpose() * DVec3::ONE;
        let outline = clip(&corners, |p| p.z - camera.near, DVec3::lerp)
            .iter()
            .map(|p| point(p.x / p.z, p.y / p.z))
            .collect();
        let nearness = Plane { slope: point(nearness.x, nearness.y), offset: nearness.z };
        Some((
            Facet::new(outline, polygons::screen(size), nearness, surface.cut_out)?,
            (index, to_weights),
        ))
    };
    let (facets, sources): (Vec<_>, Vec<_>) =
        mesh.triangles.par_iter().enumerate().filter_map(project).unzip();
    polygons::draw(&facets, size, sampler, layout, |facet, centre| {
        let (index, to_weights) = sources[facet];
        surface.shade(
            &SurfacePoint::new(mesh, &mesh.triangles[index], to_weights, centre, surface.repeat),
            camera,
            sampler,
        )
    })
}
