//! What a surface looks like: its paints, the maps that bend its normal, and the light.

use glam::DVec3;

use super::Camera;
use super::mapping::{SurfacePoint, change, globe};
use super::mesh::{AlphaMode, Finish};
use super::solid::{Solid, SolidFilter, noise};
use crate::geometry::{Point, point};
use crate::render::Sampler;
use crate::{Footprint, Rgba, Texture};

/// How a texture and a surface's own colour combine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Application {
    /// The texture replaces the colour, which shows where the texture is clear.
    #[default]
    Decal,
    /// The texture tints the colour.
    Multiply,
}

#[derive(Clone, Copy)]
pub(crate) enum Paint<'a> {
    Colour(Rgba),
    Texture(&'a dyn Texture),
    Solid(&'a Solid, SolidFilter),
    /// Procedural rust, evaluated at each pixel.
    Noise,
}

pub(crate) struct Surface<'a> {
    /// For each of the mesh's materials: its own colour, what is applied to it, and the model's
    /// finish if nothing has replaced its paint.
    pub materials: Vec<(Rgba, Paint<'a>, Option<Finish>)>,
    pub application: Application,
    /// Whether the paint's alpha makes holes.
    pub cut_out: bool,
    /// Where this is bright, the second paint shows.
    pub mask: Option<(&'a dyn Texture, Paint<'a>)>,
    /// Heights by brightness, and white's height as a share of the mesh's size.
    pub bump: Option<(&'a dyn Texture, f64)>,
    /// Normals in tangent space, with green up.
    pub normals: Option<&'a dyn Texture>,
    /// The surroundings in longitude and latitude, and the share of them that is reflected.
    pub environment: Option<(&'a dyn Texture, f32)>,
    pub is_lit: bool,
    pub linear_light: bool,
    pub repeat: f64,
}

/// Toward the light, as the camera sees it: above and to the left of the viewer.
const LIGHT: DVec3 = DVec3::new(-0.36, -0.48, -0.8);
const AMBIENT: f64 = 0.42;

impl Surface<'_> {
    pub(super) fn shade(&self, hit: &SurfacePoint, camera: &Camera, sampler: Sampler) -> Rgba {
        let (own, paint, finish) = self.materials[hit.material];
        let mut paint = self.paint(paint, hit, sampler);
        if let Some(finish) = finish {
            paint = self.finished(paint, finish, hit.vertex.dimming);
        }
        if let Some((mask, second)) = self.mask {
            paint = paint.lerp(
                self.paint(second, hit, sampler),
                self.paint(Paint::Texture(mask), hit, sampler).luminance(),
            );
        }
        let own = self.in_working_space(own);
        let mut colour = match (self.application, self.has_holes(hit.material)) {
            (Application::Decal, false) => paint.over(own),
            (Application::Decal, true) => paint,
            (Application::Multiply, false) => paint.over(Rgba::WHITE).zip(own, |a, b| a * b),
            (Application::Multiply, true) => paint.zip(own, |a, b| a * b),
        };
        let toward_eye = |position: DVec3| (camera.eye - position).normalize_or_zero();
        let normal = self.normal(hit, camera.eye);
        if self.is_lit {
            let light =
                (AMBIENT + (1.0 - AMBIENT) * (camera.turn * normal).dot(LIGHT).max(0.0)) as f32;
            colour = colour
                .zip(self.in_working_space(Rgba([light, light, light, 1.0])), |c, light| c * light);
        }
        if let Some((environment, share)) = self.environment {
            let seen = |position, normal: DVec3| {
                globe((-toward_eye(position)).reflect(normal.normalize_or_zero()))
            };
            let uv = seen(hit.vertex.position, normal);
            let turned = |beside: &super::mesh::Vertex| {
                (beside.normal - hit.vertex.normal) * hit.vertex.normal.dot(normal).signum()
            };
            let [dx, dy] = hit.beside.map(|beside| {
                change(uv, seen(beside.position, normal + turned(&beside)), true)
                    .as_vec2()
                    .to_array()
            });
            let reflected =
                environment.sample_footprint(uv.as_vec2().to_array(), Footprint { dx, dy });
            colour = (reflected * (share * colour.alpha()))
                .over(colour)
                .zip(Rgba([1.0, 1.0, 1.0, colour.alpha()]), f32::min);
        }
        colour
    }

    pub(super) fn has_holes(&self, material: usize) -> bool {
        self.cut_out
            || self.materials[material].2.is_some_and(|finish| finish.alpha != AlphaMode::Opaque)
    }

    fn finished(&self, paint: Rgba, Finish { factor, alpha: mode }: Finish, dimming: Rgba) -> Rgba {
        let linear = if self.linear_light { paint } else { paint.to_linear() };
        let [r, g, b, alpha] =
            Rgba(linear.to_straight()).times(factor).times(Rgba::WHITE - dimming).0;
        let alpha = match mode {
            AlphaMode::Opaque if !self.cut_out => 1.0,
            AlphaMode::Mask(cutoff) => f32::from(alpha >= cutoff),
            _ => alpha,
        };
        let colour = Rgba::from_straight([r, g, b, alpha]);
        if self.linear_light { colour } else { colour.to_encoded() }
    }

    fn in_working_space(&self, colour: Rgba) -> Rgba {
        if self.linear_light { colour.to_linear() } else { colour }
    }

    fn paint(&self, paint: Paint, hit: &SurfacePoint, sampler: Sampler) -> Rgba {
        let pixel = || {
            hit.beside.iter().map(|v| v.position.distance(hit.vertex.position)).fold(0.0, f64::max)
                / hit.mesh_size
        };
        match paint {
            Paint::Texture(texture) => {
                sampler.colour(texture, |offset: Point| Some(hit.map(offset)))
            }
            Paint::Colour(colour) => self.in_working_space(colour),
            Paint::Solid(solid, filter) => {
                self.in_working_space(solid.sample(hit.in_bounds + 0.5, pixel(), filter))
            }
            Paint::Noise => {
                // Octaves finer than a pixel fade out, so that the noise does not alias.
                let octave = |k: i32| (12.0 * f64::from(1 << k), 1.0 / f64::from(1 << k).sqrt());
                let sum: f64 = (0..8)
                    .map(octave)
                    .map(|(f, a)| a * noise(hit.in_bounds * f) * (1.0 - f * pixel()).max(0.0))
                    .sum();
                self.in_working_space(
                    Rgba([0.3, 0.12, 0.05, 1.0]).lerp(
                        Rgba([0.9, 0.55, 0.2, 1.0]),
                        (0.5 + 0.45 * sum).clamp(0.0, 1.0) as f32,
                    ),
                )
            }
        }
    }

    /// The shading normal, on the eye's side.
    fn normal(&self, hit: &SurfacePoint, eye: DVec3) -> DVec3 {
        let [across, down] = hit.beside.map(|beside| beside.position - hit.vertex.position);
        let face = across.cross(down);
        let mut normal = hit.vertex.normal.normalize_or_zero();
        normal *= (normal.dot(face) * face.dot(eye - hit.vertex.position)).signum();
        // The surface gradient of something that changes by so much across and so much down a pixel.
        let gradient = |normal: DVec3, [dx, dy]: [f64; 2]| {
            (down.cross(normal) * dx + normal.cross(across) * dy) / across.dot(down.cross(normal))
        };
        let filtered = |texture: &dyn Texture, offset| {
            let (uv, footprint) = hit.map(offset);
            texture.sample_footprint(uv, footprint)
        };
        if let Some(normals) = self.normals {
            let [x, y, z, _] =
                filtered(normals, Point::default()).0.map(|c| f64::from(2.0 * c - 1.0));
            let [along_u, along_v] = [0, 1]
                .map(|i| gradient(normal, hit.slopes.map(|slope| slope[i])).normalize_or_zero());
            normal = (along_u * x - along_v * y + normal * z).normalize_or(normal);
        }
        if let Some((bump, height)) = self.bump {
            let rise = |way: Point| {
                f64::from((filtered(bump, way * 0.5) - filtered(bump, way * -0.5)).luminance())
                    * height
                    * hit.mesh_size
            };
            normal = (normal - gradient(normal, [rise(point(1.0, 0.0)), rise(point(0.0, 1.0))]))
                .normalize_or(normal);
        }
        normal
    }
}
