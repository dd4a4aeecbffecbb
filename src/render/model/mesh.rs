//! Triangles with normals and texture coordinates, and the built-in shapes.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::path::PathBuf;

use glam::{DVec2, DVec3};

use crate::geometry::Point;
use crate::geometry::extent::{Extent, Position};
use crate::guard::limits;
use crate::{Error, Result, Rgba, Wrap};

#[derive(Clone, Copy, Default)]
pub(crate) struct Vertex {
    pub position: DVec3,
    /// Zero until one is known.
    pub normal: DVec3,
    pub uv: DVec2,
    /// What the vertex takes from white, in linear light with straight alpha.
    pub dimming: Rgba,
}

#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub corners: [Vertex; 3],
    pub material: usize,
    pub has_uv: bool,
}

/// A texture that a model names or holds.
#[derive(Clone)]
pub(crate) enum TextureSource {
    File(PathBuf),
    Bytes(Vec<u8>),
}

#[derive(Clone, Default)]
pub(crate) struct Material {
    pub name: String,
    pub colour: Option<Rgba>,
    pub picture: Option<TextureSource>,
    /// How the model's own picture wraps and shows, where its format says.
    pub wrap: Option<[Wrap; 2]>,
    pub finish: Option<Finish>,
}

/// glTF's base colour factor and alpha mode.
#[derive(Clone, Copy)]
pub(crate) struct Finish {
    /// In linear light, with straight alpha.
    pub factor: Rgba,
    pub alpha: AlphaMode,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AlphaMode {
    Opaque,
    /// Opaque from this alpha on, and else a hole.
    Mask(f32),
    Blend,
}

#[derive(Default)]
pub(crate) struct Mesh {
    pub triangles: Vec<Triangle>,
    pub materials: Vec<Material>,
    /// The middle and the sides of its bounds.
    pub centre: DVec3,
    pub extent: DVec3,
    pub mapping: Mapping,
}

/// Where texture coordinates come from. The shapes are the first stage of two-stage mapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Mapping {
    /// The model's own atlas, or a sphere where it has none.
    #[default]
    Uv,
    /// Projected along z.
    Plane,
    /// Projected outward from the y axis.
    Cylinder,
    /// Projected outward from the centre.
    Sphere,
}

/// Faces that meet at more than 45 degrees keep a crease where normals are made up.
const CREASE_COSINE: f64 = 0.7;
/// Round shapes have this many sides: within a fifth of a pixel of round at 1,024 pixels.
const SIDES: u32 = 128;
/// A displaced mesh is cut into about this many triangles.
const DISPLACED_TRIANGLES: f64 = 80_000.0;

impl Triangle {
    fn normal(&self) -> DVec3 {
        let [a, b, c] = self.corners.map(|vertex| vertex.position);
        (b - a).cross(c - a)
    }

    pub fn at(&self, weights: DVec3) -> Vertex {
        let [a, b, c] = self.corners;
        Vertex {
            position: a.position * weights.x + b.position * weights.y + c.position * weights.z,
            normal: a.normal * weights.x + b.normal * weights.y + c.normal * weights.z,
            uv: a.uv * weights.x + b.uv * weights.y + c.uv * weights.z,
            dimming: a.dimming * weights.x as f32
                + b.dimming * weights.y as f32
                + c.dimming * weights.z as f32,
        }
    }
}

impl Mesh {
    /// `plane`, `cylinder` or `sphere`. `aspect` is the texture's width over its height.
    pub fn shape(name: &str, aspect: f64) -> Option<Result<Self>> {
        let around = |u: f64| Point::polar(TAU * (u.fract() - 0.5));
        let (cells, mapping, place): (_, _, &dyn Fn(DVec2) -> [DVec3; 2]) = match name {
            "plane" => ([1, 1], Mapping::Uv, &|uv| {
                [DVec3::new((uv.x - 0.5) * aspect, 0.5 - uv.y, 0.0), DVec3::Z]
            }),
            "cylinder" => ([SIDES, SIDES / 4], Mapping::Cylinder, &|uv| {
                let out = DVec3::new(around(uv.x).y, 0.0, around(uv.x).x);
                [out + DVec3::Y * (0.5 - uv.y) * (TAU / aspect).clamp(1.0, 3.0), out]
            }),
            "sphere" => ([SIDES, SIDES / 2], Mapping::Sphere, &|uv| {
                // The sine is taken from the nearer pole, so that each pole is exactly one point.
                let ring = libm::sin(PI * uv.y.min(1.0 - uv.y));
                [DVec3::new(ring * around(uv.x).y, libm::cos(PI * uv.y), ring * around(uv.x).x); 2]
            }),
            _ => return None,
        };
        let quad = |[x, y]: Position| {
            let [a, b, c, d] = [[x, y], [x, y + 1], [x + 1, y + 1], [x + 1, y]].map(|[x, y]| {
                let uv = DVec2::new(
                    f64::from(x) / f64::from(cells[0]),
                    f64::from(y) / f64::from(cells[1]),
                );
                Vertex { position: place(uv)[0], normal: place(uv)[1], uv, ..Vertex::default() }
            });
            [[a, b, c], [a, c, d]].map(|corners| Triangle { corners, material: 0, has_uv: true })
        };
        let triangles = Extent(cells).positions().flat_map(quad).collect();
        Some(
            Self { triangles, materials: vec![Material::default()], mapping, ..Self::default() }
                .finished(),
        )
    }

    /// Checks the mesh, finds its bounds and makes up the normals that it lacks.
    pub(super) fn finished(mut self) -> Result<Self> {
        limits::MESH_FACES.check(self.triangles.len() as u64)?;
        let vertices = || self.triangles.iter().flat_map(|triangle| &triangle.corners);
        if !vertices().all(|vertex| {
            vertex.position.is_finite() && vertex.normal.is_finite() && vertex.uv.is_finite()
        }) {
            return Err(broken("a vertex is not a number"));
        }
        let (low, high) = vertices().fold((DVec3::MAX, DVec3::MIN), |(low, high), v| {
            (low.min(v.position), high.max(v.position))
        });
        (self.centre, self.extent) = (0.5 * (low + high), high - low);
        self.triangles.retain(|triangle| triangle.normal() != DVec3::ZERO);
        if self.triangles.is_empty() {
            return Err(broken("it has no faces with any area"));
        }
        let key = |vertex: &Vertex| (vertex.position + 0.0).to_array().map(f64::to_bits);
        let mut sums: HashMap<_, DVec3> = HashMap::new();
        for triangle in &self.triangles {
            let lacking = triangle.corners.iter().filter(|vertex| vertex.normal == DVec3::ZERO);
            lacking.for_each(|vertex| *sums.entry(key(vertex)).or_default() += triangle.normal());
        }
        for triangle in &mut self.triangles {
            let own = triangle.normal().normalize();
            for vertex in triangle.corners.iter_mut().filter(|vertex| vertex.normal == DVec3::ZERO)
            {
                vertex.normal = Some(sums[&key(vertex)].normalize_or_zero())
                    .filter(|n| n.dot(own) > CREASE_COSINE)
                    .unwrap_or(own);
            }
        }
        Ok(self)
    }

    /// The position and normal of a place that has the given texture coordinates.
    pub(super) fn place_of(&self, uv: Point) -> Option<(DVec3, DVec3)> {
        self.triangles.iter().find_map(|triangle| {
            let [a, b, c] = triangle.corners.map(|vertex| vertex.uv.extend(1.0));
            let weights = glam::DMat3::from_cols(a, b, c).inverse() * DVec3::new(uv.x, uv.y, 1.0);
            weights
                .cmpge(DVec3::splat(-1e-9))
                .all()
                .then(|| triangle.at(weights))
                .map(|v| (v.position, v.normal.normalize_or_zero()))
        })
    }

    /// Cuts the mesh finely and moves each vertex along its normal by `height`, a share of the
    /// mesh's size at some texture coordinates and filter width.
    pub fn displace(&mut self, height: impl Fn([f32; 2], f32) -> f64) {
        // Every side is cut alike, so neighbours still meet.
        let cuts = (DISPLACED_TRIANGLES / self.triangles.len() as f64).sqrt().max(1.0) as u32;
        let width = (2.0 / self.triangles.len() as f32).sqrt() / cuts as f32;
        let split = |triangle: &Triangle| {
            let vertex = |[i, j]: Position| {
                let mut vertex = triangle
                    .at(DVec3::new((cuts - i - j).into(), i.into(), j.into()) / f64::from(cuts));
                let uv = self.mapping.uv(self, triangle, vertex).as_vec2().to_array();
                vertex.position += vertex.normal.normalize_or_zero()
                    * height(uv, width)
                    * self.extent.max_element();
                vertex
            };
            let pairs = Extent::square(cuts).positions().flat_map(|[i, j]| {
                [[[i, j], [i + 1, j], [i, j + 1]], [[i + 1, j], [i + 1, j + 1], [i, j + 1]]]
            });
            let inside = pairs.filter(|corners| corners.iter().all(|[i, j]| i + j <= cuts));
            inside
                .map(|corners| Triangle { corners: corners.map(vertex), ..*triangle })
                .collect::<Vec<_>>()
        };
        self.triangles = self.triangles.iter().flat_map(split).collect();
    }
}

pub(super) fn broken(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("the mesh is broken ({cause}); export it again as OBJ or glTF"))
}
