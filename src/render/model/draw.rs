//! Projects a mesh, and shades what is seen of it.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::camera::Camera;
use super::mapping::SurfacePoint;
use super::mesh::{self, Mesh};
use super::surface::Surface;
use crate::Layout;
use crate::geometry::extent::Extent;
use crate::geometry::point;
use crate::render::visibility::{Facet, Plane, clip};
use crate::render::{Frame, Sampler, polygons};

/// `layout` says how the surface's colours become bytes.
pub(super) fn draw(
    mesh: &Mesh,
    surface: &Surface,
    camera: &Camera,
    size: Extent,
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
            Facet::new(
                outline,
                polygons::screen(size),
                nearness,
                surface.has_holes(triangle.material),
            )?,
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
