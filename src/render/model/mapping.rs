//! From a pixel on a triangle to a place in a texture.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec2, DVec3};

use super::mesh::{Mapping, Mesh, Triangle, Vertex};
use crate::Footprint;
use crate::geometry::Point;

impl Mapping {
    fn of(self, triangle: &Triangle) -> Self {
        if self == Self::Uv && !triangle.has_uv { Self::Sphere } else { self }
    }

    /// Whether u runs all the way round.
    pub fn closes(self) -> bool {
        matches!(self, Self::Cylinder | Self::Sphere)
    }

    pub(super) fn uv(self, mesh: &Mesh, triangle: &Triangle, vertex: Vertex) -> DVec2 {
        let offset = vertex.position - mesh.centre;
        let boxed = offset / mesh.extent.max(DVec3::splat(f64::MIN_POSITIVE));
        match self.of(triangle) {
            Self::Uv => vertex.uv,
            Self::Plane => DVec2::new(0.5 + boxed.x, 0.5 - boxed.y),
            Self::Cylinder => DVec2::new(globe(offset).x, 0.5 - boxed.y),
            Self::Sphere => globe(offset),
        }
    }
}

/// Longitude and latitude of a direction, from 0 to 1, with +z in the middle.
pub(super) fn globe(direction: DVec3) -> DVec2 {
    let across = libm::hypot(direction.x, direction.z);
    DVec2::new(
        0.5 + libm::atan2(direction.x, direction.z) / TAU,
        libm::atan2(across, direction.y) / PI,
    )
}

/// The change between two texture coordinates; if u `closes`, by the shorter way round.
pub(super) fn change(from: DVec2, to: DVec2, closes: bool) -> DVec2 {
    to - from - DVec2::X * if closes { (to.x - from.x).round() } else { 0.0 }
}

/// The surface under a pixel.
pub(super) struct SurfacePoint {
    pub material: usize,
    pub vertex: Vertex,
    /// The surface one pixel to the right, and one down.
    pub beside: [Vertex; 2],
    /// Relative to the mesh's centre, where its longest side is 1.
    pub in_bounds: DVec3,
    pub mesh_size: f64,
    pub uv: DVec2,
    pub slopes: [DVec2; 2],
}

impl SurfacePoint {
    pub fn new(
        mesh: &Mesh,
        triangle: &Triangle,
        to_weights: DMat3,
        centre: Point,
        repeat: f64,
    ) -> Self {
        /// Differences are taken over this share of a pixel, and scaled up.
        const STEP: f64 = 1.0 / 16.0;
        // A centre beside the triangle is brought onto it, so that it cannot read past an atlas seam.
        let over_depth =
            (to_weights * DVec3::new(centre.x, centre.y, 1.0)).max(DVec3::splat(f64::MIN_POSITIVE));
        let at = |over_depth: DVec3| triangle.at(over_depth / over_depth.element_sum());
        let (vertex, near) = (
            at(over_depth),
            [to_weights.x_axis, to_weights.y_axis].map(|axis| at(over_depth + axis * STEP)),
        );
        let uv = mesh.mapping.uv(mesh, triangle, vertex);
        let slope = |near| {
            change(uv, mesh.mapping.uv(mesh, triangle, near), mesh.mapping.of(triangle).closes())
                * (repeat / STEP)
        };
        let beside = near.map(|near| Vertex {
            position: vertex.position.lerp(near.position, 1.0 / STEP),
            normal: vertex.normal.lerp(near.normal, 1.0 / STEP),
            ..near
        });
        let mesh_size = mesh.extent.max_element();
        let in_bounds = (vertex.position - mesh.centre) / mesh_size;
        Self {
            material: triangle.material,
            vertex,
            beside,
            in_bounds,
            mesh_size,
            uv: uv * repeat,
            slopes: near.map(slope),
        }
    }

    /// The texture coordinates at an offset in pixels, and the pixel's footprint.
    pub fn map(&self, offset: Point) -> ([f32; 2], Footprint) {
        let [uv, dx, dy] = [
            self.uv + self.slopes[0] * offset.x + self.slopes[1] * offset.y,
            self.slopes[0],
            self.slopes[1],
        ]
        .map(|v| v.as_vec2().to_array());
        (uv, Footprint { dx, dy })
    }
}
