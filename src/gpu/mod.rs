//! Repacks textures into the two pictures that the shaders read. `formats/gpu.md` draws the layout.

mod data;
mod fbt;
mod features;
mod packer;
mod sheet;
mod silmap;
mod umb;

use std::collections::BTreeSet;

pub(crate) use data::Data;
pub(crate) use features::Features;
pub use sheet::SheetFormat;
pub(crate) use sheet::{PORTABLE_SIDE, Sheet};

use crate::container::{Kind, wrap_code};
use crate::{AnyTexture, Encoding, Error, Result, Texture, limits};
use data::Address;
use packer::{Packed, Packer};

/// The texels in a texture's header. Header `id` starts at this many times `id`.
const HEADER_TEXELS: usize = 6;

/// Textures of any formats, ready for a GPU.
pub(crate) struct Atlas {
    pub data: Data,
    pub sheet: Sheet,
    /// One for each texture, in order.
    pub entries: Vec<AtlasEntry>,
}

/// What a shader must know of one texture.
pub(crate) struct AtlasEntry {
    pub kind: Kind,
    pub features: Features,
    /// The texels of its header that its format uses.
    header_texels: usize,
}

impl Atlas {
    /// The textures must already be in linear light, so that their mip levels are.
    pub fn new(textures: &[AnyTexture], format: SheetFormat) -> Result<Self> {
        let mut packer = Packer::default();
        packer.data.reserve(HEADER_TEXELS * textures.len());
        let header = |id: usize| Address::default().offset(HEADER_TEXELS * id);
        let mut entries = Vec::with_capacity(textures.len());
        for (id, texture) in textures.iter().enumerate() {
            entries.push(pack(texture, header(id), &mut packer)?);
            limits::EXPORT_TEXELS.check(packer.data.len() as u64)?;
        }
        let (data, sheet) = packer.finish(format)?;
        Ok(Self { data, sheet, entries })
    }

    /// A texture's header, as far as its format uses it.
    pub fn header(&self, id: usize) -> Vec<[f32; 4]> {
        let first = Address::default().offset(HEADER_TEXELS * id);
        (0..self.entries[id].header_texels).map(|i| self.data.floats(first.offset(i))).collect()
    }

    /// All that any of the textures needs.
    pub fn features(&self) -> Features {
        self.entries.iter().fold(Features::NONE, |all, entry| all | entry.features)
    }

    /// Each distinct set of features that a texture needs.
    pub fn variants(&self) -> BTreeSet<Features> {
        self.entries.iter().map(|entry| entry.features).collect()
    }

    /// What the two pictures take on a GPU.
    pub fn memory_bytes(&self) -> usize {
        self.data.memory_bytes() + self.sheet.bytes.len()
    }
}

fn pack(texture: &AnyTexture, address: Address, packer: &mut Packer) -> Result<AtlasEntry> {
    let (kind, Packed { features, far, header }) = match texture {
        AnyTexture::Fbt(fbt) => (Kind::Fbt, fbt::pack(fbt, packer)?),
        AnyTexture::Silmap(silmap) => (Kind::Silmap, silmap::pack(silmap, address, packer)),
        AnyTexture::Umb(umb) => (Kind::Umb, umb::pack(umb, packer)?),
        AnyTexture::Image(_) => return Err(Error::NoFileFormat),
    };
    let layout = texture.layout();
    let [wrap_u, wrap_v] = layout.wrap.map(wrap_code);
    let is_srgb = u32::from(layout.encoding == Encoding::Srgb);
    let modes = wrap_u | wrap_v << 2 | (kind as u32) << 4 | is_srgb << 6;
    let common = [far.size[0] as f32, far.size[1] as f32, far.levels.float(), modes as f32];
    packer.data.set_floats(address, &[common]);
    packer.data.set_floats(address.offset(1), &header);
    Ok(AtlasEntry { kind, features, header_texels: 1 + header.len() })
}
