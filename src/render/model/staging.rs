//! Puts a model, its maps and a camera together, and draws them.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::assets::{Assets, Files};
use super::camera::{Camera, Pose};
use super::draw::draw;
use super::import::import;
use super::mesh::{Mapping, Mesh};
use super::solid::SolidFilter;
use super::surface::{Application, Paint, Surface};
use crate::geometry::Rect;
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::guard::spelling::MAPPING;
use crate::picture::size::Size;
use crate::render::options::DEFAULT_SIDE;
use crate::render::overlay::Overlaid;
use crate::render::relief::relief;
use crate::render::{Options, Picture};
use crate::source::reporting;
use crate::{AnyTexture, Encoding, Layout, Result, Rgba, Texture, Wrap};

const PLASTER: Rgba = Rgba([0.85, 0.85, 0.85, 1.0]);
const DEFAULT_HEIGHT: f64 = 0.02;
const DEFAULT_REFLECTION: f64 = 0.6;
/// An atlas may spill over its border by this much and still be one copy.
const SPILL: f64 = 0.1;

/// A model, how it is dressed and how it is seen. A *paint* is a texture's path, a folder of
/// slices, a `#` colour, `noise`, `wood` or `marble`.
pub(crate) struct Staging<'a> {
    /// `plane`, `cylinder`, `sphere`, or a file.
    pub model: &'a Path,
    pub pose: Pose,
    pub mapping: Option<Mapping>,
    /// Paints for materials, by name.
    pub materials: &'a [(String, PathBuf)],
    pub application: Option<Application>,
    /// Replaces the materials' own.
    pub colour: Option<Rgba>,
    pub cut_out: bool,
    pub is_lit: bool,
    pub bump: Option<&'a Path>,
    pub displacement: Option<&'a Path>,
    /// Of white in those two, as a share of the model.
    pub height: Option<f64>,
    pub normals: Option<&'a Path>,
    pub environment: Option<&'a Path>,
    pub reflection: Option<f64>,
    /// Where this is bright, the second paint shows.
    pub mask: Option<&'a Path>,
    pub second: Option<&'a Path>,
    /// The paint of a model that is given no texture.
    pub solid: Option<&'a Path>,
    pub solid_filter: SolidFilter,
}

impl Staging<'_> {
    /// Without a texture, the model shows its own.
    pub fn picture(
        &self,
        texture: Option<&AnyTexture>,
        options: &Options,
        files: &dyn Files,
    ) -> Result<Picture> {
        let mut mesh = self.mesh(texture, files)?;
        let assets = Assets { files, options, tiles: tiles(&mesh) };
        let texture = texture.map(|texture| options.prepared(Cow::Borrowed(texture), assets.tiles));
        let texture = texture.as_deref();
        let mut layout = Layout::new(Extent::square(1), [Wrap::Clamp; 2], Encoding::Srgb);
        layout.linear_light = options.linear_light;
        let size = options
            .size
            .unwrap_or(Size::Longer(DEFAULT_SIDE))
            .resolve(&layout, limits::OUTPUT_SIDE)?;

        // The shape comes first, since the camera frames what it ends as.
        let (repeat, height) = (f64::from(options.repeat), self.height.unwrap_or(DEFAULT_HEIGHT));
        let heights = assets.map(self.bump.or(self.displacement), Encoding::Srgb)?;
        if let Some(heights) = heights.as_ref().filter(|_| self.displacement.is_some()) {
            let scale = repeat as f32;
            mesh.displace(|uv, width| {
                let brightness = heights.sample_box(uv.map(|v| v * scale), [width * scale; 2]);
                height * f64::from(brightness.luminance())
            });
        }
        let camera =
            Camera::new(&mesh, self.pose, size).map_err(|cause| cause.in_file(self.model))?;
        if let Some(umb) =
            texture.and_then(|texture| options.in_relief(texture)).filter(|_| self.is_bare_plane())
        {
            let extent = Rect::new(0.0, 0.0, repeat, repeat);
            return Ok(Picture(relief(umb, camera.plane_projection(&mesh, repeat), extent, size)));
        }

        // Each material shows its own paint if it has one, and else the main one.
        let overlaid =
            texture.map(|texture| Overlaid::new(texture, &options.overlays)).transpose()?;
        let shown = match &overlaid {
            Some(overlaid) if !options.overlays.is_empty() => Some(Paint::Texture(overlaid)),
            _ => texture.map(|texture| Paint::Texture(texture)),
        };
        let solid = self.solid.map(|name| assets.paint(name)).transpose()?;
        let main = shown.or(solid.as_ref().map(|solid| solid.borrow(self.solid_filter)));
        let own =
            assets.materials(&mesh, self.model, self.materials, main.is_some(), self.cut_out)?;
        let materials = mesh.materials.iter().zip(&own).map(|(material, own)| {
            let paint = own.as_ref().map(|own| own.borrow(self.solid_filter)).or(main);
            let colour = self.colour.or(material.colour).unwrap_or(PLASTER).over(PLASTER);
            let is_replaced =
                main.is_some() || self.materials.iter().any(|(name, _)| *name == material.name);
            let finish = material.finish.filter(|_| {
                !is_replaced
                    && self.application.is_none()
                    && (paint.is_some() || self.colour.is_none())
            });
            (
                colour,
                paint.unwrap_or(Paint::Colour(if finish.is_some() {
                    Rgba::WHITE
                } else {
                    Rgba::CLEAR
                })),
                finish,
            )
        });

        let mask = assets.map(self.mask, Encoding::Srgb)?;
        let second = assets.paint(self.second.unwrap_or(Path::new("noise")))?;
        let normals = assets.map(self.normals, Encoding::Data)?;
        let environment = assets.map(self.environment, Encoding::Srgb)?;
        let environment = environment.map(|map| options.prepared(Cow::Owned(map), [true, false]));
        let reflection = self.reflection.unwrap_or(DEFAULT_REFLECTION) as f32;
        let surface = Surface {
            materials: materials.collect(),
            application: self.application.unwrap_or_default(),
            cut_out: self.cut_out,
            mask: mask.as_ref().map(|mask| (mask as _, second.borrow(self.solid_filter))),
            bump: heights.as_ref().map(|heights| (heights as _, height)),
            normals: normals.as_ref().map(|normals| normals as _),
            environment: environment.as_deref().map(|map| (map as _, reflection)),
            is_lit: self.is_lit,
            linear_light: options.linear_light,
            repeat,
        };
        Ok(Picture(draw(&mesh, &surface, &camera, size, options.sampler(), layout)))
    }

    fn mesh(&self, texture: Option<&AnyTexture>, files: &dyn Files) -> Result<Mesh> {
        let [width, height] =
            texture.map_or([1, 1], |texture| texture.layout().size).map(f64::from);
        let mut warnings = Vec::new();
        let mut mesh = match self.model.to_str().and_then(|name| Mesh::shape(name, width / height))
        {
            Some(shape) => shape?,
            None => {
                let imported = reporting(|report| import(self.model, report))
                    .map_err(|cause| cause.in_file(self.model))?;
                files.depend_on(&imported.dependencies);
                warnings = imported.warnings;
                imported.value
            }
        };
        let lacks_uv = mesh.triangles.iter().any(|triangle| !triangle.has_uv);
        if texture.is_some() && self.mapping.is_none() && lacks_uv {
            warnings.push(format!(
                "some faces have no texture coordinates, and are mapped through a sphere; choose \
                 with {MAPPING}"
            ));
        }
        files.warn(self.model, &warnings);
        mesh.mapping = self.mapping.unwrap_or(mesh.mapping);
        Ok(mesh)
    }

    /// Whether nothing stands in the way of drawing relief.
    fn is_bare_plane(&self) -> bool {
        let maps = [self.bump, self.displacement, self.normals, self.environment, self.mask];
        self.model == Path::new("plane")
            && maps.iter().all(Option::is_none)
            && self.application.is_none()
            && self.mapping.is_none()
    }
}

/// Whether the mesh's texture coordinates run past one copy, along u and v.
fn tiles(mesh: &Mesh) -> [bool; 2] {
    if mesh.mapping != Mapping::Uv {
        return [mesh.mapping.closes(), false];
    }
    let vertices = || mesh.triangles.iter().flat_map(|triangle| &triangle.corners);
    [0, 1].map(|axis| vertices().any(|vertex| (vertex.uv[axis] - 0.5).abs() > 0.5 + SPILL))
}
