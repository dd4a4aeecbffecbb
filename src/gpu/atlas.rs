//! Textures of any formats in one pair of pictures.

use std::collections::BTreeSet;
use std::ops::Range;

use super::constants::{self, HEADER_TEXELS, IS_EXACT, IS_SRGB, KIND_SHIFT, WRAP_V_SHIFT};
use super::data::{self, Address, Data};
use super::packer::{Packed, Packer};
use super::picture::Picture;
use super::room::Room;
use super::shader::{self, Fixed};
use super::sheet::PORTABLE_SIDE;
use super::{Alpha, Language, Palette, Regions, SheetFormat, Variant, fbt, parallel, silmap, umb};
use crate::container::Kind;
use crate::guard::spelling::REGIONS;
use crate::guard::{IS_SLIM, limits};
use crate::{AnyTexture, Encoding, Error, Layout, Result, Texture, Tint, Wrap};

/// The choices of a repacking.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// By default [`SheetFormat::Srgb8`], unless a texture holds data.
    pub sheet: Option<SheetFormat>,
    /// Whether a `.fbt` is drawn from its curves down to 30 pixels, where its cost is up to four
    /// times as high, and not only down to 45.
    pub exact: bool,
}

/// One texture of an atlas. Its place in [`Atlas::entries`] is its `id` in the shader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// `fbt`, `silmap` or `umb`.
    pub format: &'static str,
    /// Its proportions, wrapping and encoding.
    pub layout: Layout,
    /// How a material should treat its alpha.
    pub alpha: Alpha,
    /// What its shader needs.
    pub variant: Variant,
    /// In the order in which the shader takes them.
    pub tints: Vec<Tint>,
    /// What a palette can recolour. The list is empty for most textures.
    pub regions: Regions,
    /// The width and height of its art, as [`AnyTexture::natural_size`].
    pub natural_size: [f32; 2],
    /// What it takes on the CPU.
    pub memory_bytes: usize,
    /// Its share of [`Atlas::gpu_bytes`].
    pub gpu_bytes: usize,
}

/// Textures of any formats, ready for a GPU.
#[derive(Clone, Debug)]
pub struct Atlas {
    data: Picture,
    sheet: Picture,
    sheet_format: SheetFormat,
    entries: Vec<Entry>,
    /// The header of a lone texture, which its shader holds as constants.
    lone_header: Option<Vec<[f32; 4]>>,
    /// Whether the data is half floats, from [`data::split`].
    is_split: bool,
}

impl Atlas {
    /// The same textures and options give the same bytes.
    ///
    /// # Errors
    /// If there are no textures, one is a plain image, or together they are past a limit.
    pub fn new(textures: impl IntoIterator<Item = AnyTexture>, options: &Options) -> Result<Self> {
        let textures: Vec<AnyTexture> = textures.into_iter().collect();
        let room = Room::new(textures.len());
        for texture in &textures {
            room.add(texture);
            room.check()?;
        }
        let textures = parallel::map(textures, |texture| match texture {
            // It is packed from its map, so its mip levels need not be made again.
            AnyTexture::Fbt(fbt) => AnyTexture::Fbt(fbt.without_index()).in_linear_light(),
            other => other.in_linear_light(),
        });
        Self::packed(&textures, options)
    }

    /// The shaders expect textures that are in linear light. Others give pictures of the same size.
    fn packed(textures: &[AnyTexture], options: &Options) -> Result<Self> {
        if textures.is_empty() {
            return Err(Error::Empty("textures to export"));
        }
        let has_data = textures.iter().any(|texture| texture.layout().encoding == Encoding::Data);
        let natural = if has_data { SheetFormat::Rgba16f } else { SheetFormat::Srgb8 };
        let sheet_format = options.sheet.unwrap_or(natural);

        let mut packer = Packer::default();
        packer.data.reserve(HEADER_TEXELS as usize * textures.len());
        let mut entries = Vec::with_capacity(textures.len());
        let mut header_texels = 0;
        for (id, texture) in textures.iter().enumerate() {
            let before = packer.bytes(sheet_format);
            let (kind, packed) = pack(texture, header_of(id), options, &mut packer)?;
            limits::EXPORT_TEXELS.check(packer.data.len() as u64)?;
            header_texels = 1 + packed.header.len();
            entries.push(Entry {
                format: kind.extension(),
                layout: texture.layout(),
                alpha: Alpha::of(texture),
                variant: packed.variant,
                tints: texture.tints().to_vec(),
                regions: regions_of(texture, &packed),
                natural_size: texture.natural_size(),
                memory_bytes: texture.memory_bytes(),
                gpu_bytes: packer.bytes(sheet_format) - before,
            });
        }
        let (data, sheet) = packer.finish(sheet_format)?;
        let lone_header = (entries.len() == 1).then(|| first_texels(&data, header_texels));
        let data = data.into_picture();
        share_out(data.bytes.len() + sheet.bytes.len(), &mut entries);
        Ok(Self { data, sheet, sheet_format, entries, lone_header, is_split: false })
    }

    /// Turns the data into RGBA16F, which only the shader in Godot's language reads.
    #[cfg_attr(not(feature = "export"), expect(dead_code))]
    pub(crate) fn split_data(&mut self) {
        self.data = data::split(&self.data);
        self.is_split = true;
        share_out(self.gpu_bytes(), &mut self.entries);
    }

    /// Writes a texture's palette into [`Atlas::data`], and returns the rows of that picture which
    /// the GPU needs again.
    ///
    /// # Errors
    /// If there is no such texture, or it has no regions.
    pub fn set_palette(&mut self, id: usize, palette: &Palette) -> Result<Range<u32>> {
        let regions = self.entries.get(id).map(|entry| &entry.regions);
        let regions = regions.filter(|regions| !regions.list.is_empty()).ok_or_else(|| {
            Error::Input(format!("no texture {id} has regions; bake it with {REGIONS}"))
        })?;
        regions.write_palette(palette, &mut self.data.bytes);
        let first = regions.palette_address;
        let end = first + 1 + regions.list.len() as u32;
        Ok(first / self.data.size[0]..end.div_ceil(self.data.size[0]))
    }

    /// For the binding `crisp_data`: RGBA32F, not filtered.
    pub fn data(&self) -> &Picture {
        &self.data
    }

    /// For the binding `crisp_sheet`: of [`Atlas::sheet_format`], filtered linearly.
    pub fn sheet(&self) -> &Picture {
        &self.sheet
    }

    /// The texel format of the sheet.
    pub fn sheet_format(&self) -> SheetFormat {
        self.sheet_format
    }

    /// The textures, in the order in which they were given.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// All that any of the textures needs.
    pub fn variant(&self) -> Variant {
        self.entries.iter().fold(Variant::NONE, |all, entry| all | entry.variant)
    }

    /// What the two pictures take on a GPU.
    pub fn gpu_bytes(&self) -> usize {
        self.data.bytes.len() + self.sheet.bytes.len()
    }

    /// The library that reads those textures of this atlas that need no more than `variant`.
    ///
    /// # Errors
    /// Only if this build's own shader sources are at fault.
    pub fn shader(&self, language: Language, variant: Variant) -> Result<String> {
        let fixed = Fixed {
            data_width: self.data.size[0] / if self.is_split { data::SPLIT_PARTS } else { 1 },
            is_split: self.is_split,
            sheet_size: self.sheet.size,
            lone_header: self.lone_header.as_deref(),
        };
        shader::library(language, variant, Some(fixed))
    }

    /// Whatever may keep a GPU from drawing it.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(part, [width, height]): (&str, [u32; 2])| {
            format!(
                "the {part} is {width}x{height}, and WebGL2 promises only {PORTABLE_SIDE} on a side; \
                 for the smallest GPUs, export fewer or smaller textures"
            )
        };
        let pictures = [("data", self.data.size), ("sheet", self.sheet.size)].into_iter();
        pictures.filter(|(_, size)| size[0].max(size[1]) > PORTABLE_SIDE).map(warning).collect()
    }

    /// Each distinct variant that a texture needs.
    pub(crate) fn variants(&self) -> BTreeSet<Variant> {
        self.entries.iter().map(|entry| entry.variant).collect()
    }
}

/// What a texture takes on a GPU by itself, with the default options. None if it cannot be repacked.
pub(crate) fn bytes_alone(texture: &AnyTexture) -> Option<usize> {
    let options = Options::default();
    let atlas = match texture {
        AnyTexture::Fbt(fbt) => Atlas::new([AnyTexture::Fbt(fbt.without_index())], &options),
        // Changing its light would draw its mip levels again, which is most of a `.umb`'s bake.
        other => Atlas::packed(std::slice::from_ref(other), &options),
    };
    atlas.ok().map(|atlas| atlas.gpu_bytes())
}

fn regions_of(texture: &AnyTexture, packed: &Packed) -> Regions {
    match (texture, packed.palette) {
        (AnyTexture::Fbt(fbt), Some(Address(palette_address))) => {
            Regions { list: fbt.regions().to_vec(), places: fbt.region_places(), palette_address }
        }
        _ => Regions::default(),
    }
}

fn header_of(id: usize) -> Address {
    Address::default().offset(HEADER_TEXELS as usize * id)
}

fn first_texels(data: &Data, count: usize) -> Vec<[f32; 4]> {
    (0..count).map(|i| data.floats(header_of(0).offset(i))).collect()
}

/// Scales each texture's own bytes, so that it also bears its part of the pictures' spare room.
fn share_out(total: usize, entries: &mut [Entry]) {
    let used: u64 = entries.iter().map(|entry| entry.gpu_bytes as u64).sum();
    for entry in entries {
        entry.gpu_bytes = (entry.gpu_bytes as u64 * total as u64 / used.max(1)) as usize;
    }
}

/// Writes a texture, and its header at `address`.
fn pack(
    texture: &AnyTexture,
    address: Address,
    options: &Options,
    packer: &mut Packer,
) -> Result<(Kind, Packed)> {
    let (kind, code, packed) = match texture {
        AnyTexture::Fbt(fbt) => (Kind::Fbt, constants::FBT, fbt::pack(fbt, options.exact, packer)?),
        _ if IS_SLIM => return Err(Error::NoFileFormat),
        AnyTexture::Silmap(silmap) => {
            (Kind::Silmap, constants::SILMAP, silmap::pack(silmap, address, packer))
        }
        AnyTexture::Umb(umb) => (Kind::Umb, constants::UMB, umb::pack(umb, packer)?),
        AnyTexture::Image(_) => return Err(Error::NoFileFormat),
    };
    let layout = texture.layout();
    let [wrap_u, wrap_v] = layout.wrap.map(|wrap| match wrap {
        Wrap::Clamp => constants::CLAMP,
        Wrap::Repeat => constants::REPEAT,
        Wrap::Mirror => constants::MIRROR,
    });
    let modes = wrap_u
        | wrap_v << WRAP_V_SHIFT
        | code << KIND_SHIFT
        | (IS_SRGB * u32::from(layout.encoding == Encoding::Srgb))
        | (IS_EXACT * u32::from(packed.variant.has(Variant::EXACT)));
    let far = packed.far;
    let common = [far.size[0] as f32, far.size[1] as f32, far.levels.float(), modes as f32];
    packer.data.set_floats(address, &[common]);
    packer.data.set_floats(address.offset(1), &packed.header);
    Ok((kind, packed))
}
