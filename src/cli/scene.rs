//! `render --on`: loads the model and every map that the flags name.

use std::path::{Path, PathBuf};

use super::args::RenderArgs;
use super::render::DEFAULT_SIDE;
use super::{Console, Failure, InFile, Outcome, files};
use crate::bake::{Input, Size, parse_colour, reporting};
use crate::geometry::{Rect, point};
use crate::render::model::{
    self, Camera, Mapping, Mesh, Paint, Pose, Solid, Surface, TextureSource,
};
use crate::render::{Frame, Overlaid, relief};
use crate::{AnyTexture, Encoding, Layout, Rgba, Texture, Wrap, limits};

const PLASTER: Rgba = Rgba([0.85, 0.85, 0.85, 1.0]);
const DEFAULT_HEIGHT: f64 = 0.02;
const DEFAULT_REFLECTION: f64 = 0.6;

struct Loader<'a> {
    args: &'a RenderArgs,
    console: &'a Console,
    /// Whether the mesh's texture coordinates run past one copy, along u and v.
    tiles: [bool; 2],
}

/// A paint, with what it needs to keep.
enum Owned {
    Plain(Paint<'static>),
    Texture(Box<AnyTexture>),
    Solid(Solid),
}

impl Loader<'_> {
    /// Maps hold numbers, so they are never taken to linear light.
    fn map(&self, path: &Option<PathBuf>, encoding: Encoding) -> Outcome<Option<AnyTexture>> {
        let wrap =
            self.args.wrap.unwrap_or(self.tiles.map(|tiles| {
                if tiles || self.args.repeat > 1 { Wrap::Repeat } else { Wrap::Clamp }
            }));
        Ok(path
            .as_ref()
            .map(|path| files::texture(path, encoding, self.console))
            .transpose()?
            .map(|map| map.with_wrap(wrap)))
    }

    fn texture(&self, path: &Path, input: crate::Result<Input>) -> Outcome<Owned> {
        let texture = input
            .and_then(|input| files::texture_from(&input, path, Encoding::Srgb, self.console))
            .in_file(path)?;
        Ok(Owned::Texture(Box::new(self.args.prepared(texture, self.tiles))))
    }

    /// A solid, a colour, noise or a texture.
    fn paint(&self, name: &Path) -> Outcome<Owned> {
        let word = name.to_str().unwrap_or_default();
        if let Some(solid) = Solid::procedural(word) {
            return Ok(Owned::Solid(solid?));
        }
        match word {
            "noise" => Ok(Owned::Plain(Paint::Noise)),
            _ if word.starts_with('#') => Ok(Owned::Plain(Paint::Colour(parse_colour(word)?))),
            _ if name.is_dir() => Ok(Owned::Solid(self.slices(name)?)),
            _ => self.texture(name, files::read(name)),
        }
    }

    fn slices(&self, folder: &Path) -> crate::Result<Solid> {
        let mut paths = files::walk(folder)?;
        // By length first, so that slice 9 comes before slice 10.
        paths.sort_by_key(|path| path.as_os_str().len());
        let (mut slices, mut voxels) = (Vec::new(), 0);
        for path in &paths {
            let slice = reporting(|report| {
                crate::source::image::decode(&files::read(path)?.bytes, Encoding::Srgb, report)
            })
            .in_file(path)?;
            self.console.warn(path, &slice.warnings);
            voxels += slice.value.pixels.len() as u64;
            limits::IMAGE_PIXELS.check(voxels).in_file(folder)?;
            slices.push(slice.value);
        }
        Solid::from_slices(slices).in_file(folder)
    }

    /// For each material, the paint that it has of its own. `has_default` overrides the model's.
    fn materials(
        &self,
        mesh: &Mesh,
        model: &Path,
        has_default: bool,
    ) -> Outcome<Vec<Option<Owned>>> {
        let named = &self.args.scene.material;
        let names: Vec<&str> = mesh
            .materials
            .iter()
            .map(|material| material.name.as_str())
            .filter(|name| !name.is_empty())
            .collect();
        if let Some((name, _)) = named.iter().find(|(name, _)| !names.contains(&name.as_str())) {
            return Err(Failure::Input(format!(
                "{}: has no material {name:?}; it has {names:?}",
                model.display()
            )));
        }
        let own = |material: &model::Material| match (
            named.iter().rfind(|given| given.0 == material.name),
            &material.picture,
        ) {
            (Some((_, path)), _) => Some(self.paint(path)),
            (_, Some(TextureSource::File(path))) if !has_default => {
                Some(self.texture(path, Input::open(path)))
            }
            (_, Some(TextureSource::Bytes(bytes))) if !has_default => {
                Some(self.texture(model, Ok(Input::from_bytes(bytes.clone()))))
            }
            _ => None,
        };
        mesh.materials.iter().map(|material| own(material).transpose()).collect()
    }

    fn borrow<'a>(&self, owned: &'a Owned) -> Paint<'a> {
        match owned {
            Owned::Plain(paint) => *paint,
            Owned::Texture(texture) => Paint::Texture(&**texture),
            Owned::Solid(solid) => {
                Paint::Solid(solid, self.args.scene.solid_filter.unwrap_or_default())
            }
        }
    }
}

fn mesh(
    args: &RenderArgs,
    on: &Path,
    texture: Option<&AnyTexture>,
    console: &Console,
) -> Outcome<Mesh> {
    let aspect = texture.map_or(1.0, |texture| {
        f64::from(texture.layout().size[0]) / f64::from(texture.layout().size[1])
    });
    let mut warnings = Vec::new();
    let imported =
        || reporting(|_| model::import(on, &mut warnings)).map(|read| read.value).in_file(on);
    let mut mesh =
        on.to_str().and_then(|name| Mesh::shape(name, aspect)).unwrap_or_else(imported)?;
    if texture.is_some()
        && args.scene.mapping.is_none()
        && mesh.triangles.iter().any(|triangle| !triangle.has_uv)
    {
        warnings.push("some faces have no texture coordinates, and are mapped through a sphere; choose with --mapping".into());
    }
    console.warn(on, &warnings);
    mesh.mapping = args.scene.mapping.unwrap_or(mesh.mapping);
    Ok(mesh)
}

pub fn draw(
    args: &RenderArgs,
    on: &Path,
    texture: Option<AnyTexture>,
    console: &Console,
) -> Outcome<Frame> {
    /// An atlas may spill over its border by this much and still be one copy.
    const SPILL: f64 = 0.1;
    let (flags, mut mesh) = (&args.scene, mesh(args, on, texture.as_ref(), console)?);
    let spills = |axis: usize| {
        mesh.triangles
            .iter()
            .flat_map(|t| &t.corners)
            .any(|vertex| (vertex.uv[axis] - 0.5).abs() > 0.5 + SPILL)
    };
    let tiles = if mesh.mapping == Mapping::Uv {
        [spills(0), spills(1)]
    } else {
        [mesh.mapping.closes(), false]
    };
    let load = Loader { args, console, tiles };
    let texture = texture.map(|texture| args.prepared(texture, tiles));
    let layout = Layout {
        linear_light: args.linear_light,
        ..Layout::new([1, 1], [Wrap::Clamp; 2], Encoding::Srgb)
    };
    let size =
        args.size.unwrap_or(Size::Longer(DEFAULT_SIDE)).resolve(&layout, limits::OUTPUT_SIDE)?;

    let (repeat, height) = (f64::from(args.repeat), flags.height.unwrap_or(DEFAULT_HEIGHT));
    let heights = load.map(&flags.bump.clone().or(flags.displace.clone()), Encoding::Srgb)?;
    let [x, y] = flags.pan.unwrap_or_default();
    let at = args.at.map(|[u, v]| point(u, v));
    let pose = Pose {
        orbit: flags.orbit,
        distance: flags.distance.unwrap_or(1.0),
        zoom: args.zoom.unwrap_or(1.0),
        at,
        pan: point(x, y),
    };
    if let Some(heights) = heights.as_ref().filter(|_| flags.displace.is_some()) {
        let scale = repeat as f32;
        mesh.displace(|uv, width| {
            height
                * f64::from(
                    heights.sample_box(uv.map(|v| v * scale), [width * scale; 2]).luminance(),
                )
        });
    }
    let camera = Camera::new(&mesh, pose, size).in_file(on)?;
    let maps = [&flags.bump, &flags.displace, &flags.normal_map, &flags.environment, &flags.mask];
    let is_bare_plane = on == Path::new("plane")
        && maps.iter().all(|map| map.is_none())
        && flags.apply.is_none()
        && flags.mapping.is_none();
    if let Some(umb) =
        texture.as_ref().and_then(|texture| args.relief(texture)).filter(|_| is_bare_plane)
    {
        return Ok(relief(
            umb,
            camera.plane_projection(&mesh, repeat),
            Rect::new(0.0, 0.0, repeat, repeat),
            size,
        ));
    }

    let overlaid = texture
        .as_ref()
        .map(|texture| Overlaid::new(texture, &args.overlay))
        .transpose()?
        .filter(|_| !args.overlay.is_empty());
    let solid = flags.solid.as_deref().map(|name| load.paint(name)).transpose()?;
    let main = overlaid
        .as_ref()
        .map(|shown| Paint::Texture(shown))
        .or(texture.as_ref().map(|shown| Paint::Texture(shown)));
    let main = main.or(solid.as_ref().map(|solid| load.borrow(solid)));
    let own = load.materials(&mesh, on, main.is_some())?;
    let colours = mesh
        .materials
        .iter()
        .map(|material| flags.colour.or(material.colour).unwrap_or(PLASTER).over(PLASTER));
    let paints = own.iter().map(|own| {
        own.as_ref().map(|own| load.borrow(own)).or(main).unwrap_or(Paint::Colour(Rgba::CLEAR))
    });
    let (mask, second) = (
        load.map(&flags.mask, Encoding::Srgb)?,
        load.paint(flags.second.as_deref().unwrap_or(Path::new("noise")))?,
    );
    let normals = load.map(&flags.normal_map, Encoding::Data)?;
    let environment =
        load.map(&flags.environment, Encoding::Srgb)?.map(|map| args.prepared(map, [true, false]));
    let surface = Surface {
        materials: colours.zip(paints).collect(),
        application: flags.apply.unwrap_or_default(),
        cut_out: flags.cutout,
        mask: mask.as_ref().map(|mask| (mask as _, load.borrow(&second))),
        bump: heights.as_ref().map(|heights| (heights as _, height)),
        normals: normals.as_ref().map(|normals| normals as _),
        environment: environment
            .as_ref()
            .map(|map| (map as _, flags.reflect.unwrap_or(DEFAULT_REFLECTION) as f32)),
        is_lit: !flags.unlit,
        linear_light: args.linear_light,
        repeat,
    };
    Ok(model::draw(&mesh, &surface, &camera, size, args.sampler(), layout))
}
