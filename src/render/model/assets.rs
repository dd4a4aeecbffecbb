//! Loads what a model is dressed in: textures, maps, colours and solids.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::mesh::{AlphaMode, Material, Mesh, TextureSource};
use super::solid::{Solid, SolidFilter};
use super::surface::Paint;
use crate::guard::limits;
use crate::render::Options;
use crate::source::text::parse_colour;
use crate::source::{Baked, Input, image, reporting, walk};
use crate::{AnyTexture, Encoding, Error, Result, Wrap};

/// How files are reached. The caller decides what a path means, and where warnings go.
pub(crate) trait Files: Sync {
    fn read(&self, path: &Path) -> Result<Input>;
    /// Other files that a model names.
    fn depend_on(&self, paths: &[PathBuf]);
    fn warn(&self, path: &Path, warnings: &[String]);
}

/// A baked texture, or an image in `encoding`. `name` is what the file is called.
pub(crate) fn texture_from(
    input: &Input,
    name: &Path,
    encoding: Encoding,
) -> Result<Baked<AnyTexture>> {
    let is_named = |known: &str| name.extension().is_some_and(|e| e.eq_ignore_ascii_case(known));
    reporting(|report| match AnyTexture::from_bytes(&input.bytes) {
        Err(Error::NotATexture) if !["fbt", "silmap", "umb"].into_iter().any(is_named) => {
            image::mipmap(&input.bytes, [Wrap::Clamp; 2], encoding.into(), report)
                .map(AnyTexture::Image)
        }
        loaded => loaded,
    })
}

/// An opaque material shows the colours under its picture's alpha, which premultiplying would lose.
fn without_alpha(input: Input) -> Input {
    let opaque = reporting(|report| {
        let pixels = image::decode_straight(&input.bytes, Encoding::Srgb, report)?;
        let is_opaque = pixels.pixels.iter().all(|pixel| pixel[3] == u8::MAX);
        (!is_opaque)
            .then(|| crate::picture::png::encode(&pixels.map(|[r, g, b, _]| [r, g, b, u8::MAX])))
            .transpose()
    });
    opaque.ok().and_then(|made| made.value).map_or(input, Input::from_bytes)
}

/// A paint, with what it needs to keep.
pub(super) enum OwnedPaint {
    Plain(Paint<'static>),
    Texture(Box<AnyTexture>),
    Solid(Solid),
}

impl OwnedPaint {
    pub fn borrow(&self, solid_filter: SolidFilter) -> Paint<'_> {
        match self {
            Self::Plain(paint) => *paint,
            Self::Texture(texture) => Paint::Texture(&**texture),
            Self::Solid(solid) => Paint::Solid(solid, solid_filter),
        }
    }
}

pub(super) struct Assets<'a> {
    pub files: &'a dyn Files,
    pub options: &'a Options,
    /// Whether the mesh's texture coordinates run past one copy, along u and v.
    pub tiles: [bool; 2],
}

impl Assets<'_> {
    fn load(&self, path: &Path, input: Result<Input>, encoding: Encoding) -> Result<AnyTexture> {
        let loaded = input.and_then(|input| texture_from(&input, path, encoding));
        let loaded = loaded.map_err(|cause| cause.in_file(path))?;
        self.files.warn(path, &loaded.warnings);
        Ok(loaded.value)
    }

    /// Maps hold numbers, so they are never taken to linear light.
    pub fn map(&self, path: Option<&Path>, encoding: Encoding) -> Result<Option<AnyTexture>> {
        let needed =
            |tiles| if tiles || self.options.repeat > 1 { Wrap::Repeat } else { Wrap::Clamp };
        let wrap = self.options.wrap.unwrap_or(self.tiles.map(needed));
        path.map(|path| Ok(self.load(path, self.files.read(path), encoding)?.with_wrap(wrap)))
            .transpose()
    }

    /// `wrap` is the model's own.
    fn texture(
        &self,
        path: &Path,
        input: Result<Input>,
        wrap: Option<[Wrap; 2]>,
    ) -> Result<OwnedPaint> {
        let texture = self.load(path, input, Encoding::Srgb)?;
        // Repeating would only bleed into an atlas that stays within one copy.
        let needed =
            |wrap: [Wrap; 2]| [0, 1].map(|i| if self.tiles[i] { wrap[i] } else { Wrap::Clamp });
        let (texture, tiles) = match wrap {
            Some(wrap) => (texture.with_wrap(needed(wrap)), [false; 2]),
            None => (texture, self.tiles),
        };
        Ok(OwnedPaint::Texture(Box::new(
            self.options.prepared(Cow::Owned(texture), tiles).into_owned(),
        )))
    }

    /// A solid, a colour, noise or a texture.
    pub fn paint(&self, name: &Path) -> Result<OwnedPaint> {
        let word = name.to_str().unwrap_or_default();
        if let Some(solid) = Solid::procedural(word) {
            return Ok(OwnedPaint::Solid(solid?));
        }
        match word {
            "noise" => Ok(OwnedPaint::Plain(Paint::Noise)),
            _ if word.starts_with('#') => Ok(OwnedPaint::Plain(Paint::Colour(parse_colour(word)?))),
            _ if name.is_dir() => Ok(OwnedPaint::Solid(self.slices(name)?)),
            _ => self.texture(name, self.files.read(name), None),
        }
    }

    fn slices(&self, folder: &Path) -> Result<Solid> {
        let mut paths = walk(folder)?;
        // By length first, so that slice 9 comes before slice 10.
        paths.sort_by_key(|path| path.as_os_str().len());
        let (mut slices, mut voxels) = (Vec::new(), 0);
        for path in &paths {
            let decode =
                |report: &_| image::decode(&self.files.read(path)?.bytes, Encoding::Srgb, report);
            let slice = reporting(decode).map_err(|cause| cause.in_file(path))?;
            self.files.warn(path, &slice.warnings);
            voxels += slice.value.pixels.len() as u64;
            limits::IMAGE_PIXELS.check(voxels).map_err(|cause| cause.in_file(folder))?;
            slices.push(slice.value);
        }
        Solid::from_slices(slices).map_err(|cause| cause.in_file(folder))
    }

    /// For each material, the paint that it has of its own: one that is `given` by name, or else
    /// the model's, unless `has_default` overrides that.
    pub fn materials(
        &self,
        mesh: &Mesh,
        model: &Path,
        given: &[(String, PathBuf)],
        has_default: bool,
        keeps_alpha: bool,
    ) -> Result<Vec<Option<OwnedPaint>>> {
        let names = mesh.materials.iter().map(|material| material.name.as_str());
        let names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
        if let Some((name, _)) = given.iter().find(|(name, _)| !names.contains(&name.as_str())) {
            return Err(
                Error::Input(format!("has no material {name:?}; it has {names:?}")).in_file(model)
            );
        }
        let own = |material: &Material| {
            if let Some((_, path)) = given.iter().rfind(|(name, _)| *name == material.name) {
                return Some(self.paint(path));
            }
            let (path, input) = match material.picture.as_ref().filter(|_| !has_default)? {
                TextureSource::File(path) => (&**path, Input::open(path)),
                TextureSource::Bytes(bytes) => (model, Ok(Input::from_bytes(bytes.clone()))),
            };
            let is_opaque = !keeps_alpha
                && material.finish.is_some_and(|finish| finish.alpha == AlphaMode::Opaque);
            let input = input.map(|input| if is_opaque { without_alpha(input) } else { input });
            Some(self.texture(path, input, material.wrap))
        };
        mesh.materials.iter().map(|material| own(material).transpose()).collect()
    }
}
