//! Reads the payloads of format version 1. It is the only module that knows bincode.

use bincode::config;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{layout_from, mip_size_from};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::texture::mipmap::level_sizes;
use crate::{Error, MipMap, Result};

const MOST: usize = limits::FILE_BYTES.most as usize;
const CONFIG: config::Configuration<config::LittleEndian, config::Fixint, config::Limit<MOST>> =
    config::standard().with_fixed_int_encoding().with_limit();

pub(crate) fn decode<T: DeserializeOwned>(payload: &[u8]) -> Result<T> {
    match bincode::serde::decode_from_slice(payload, CONFIG) {
        Ok((wire, used)) if used == payload.len() => Ok(wire),
        _ => Err(Error::Corrupt("its arrays do not fill it")),
    }
}

/// A [`MipMap`] and its layout in a file.
#[derive(Deserialize)]
pub(crate) struct WireMips {
    layout: [u32; 5],
    size: [u32; 2],
    texels: Vec<u32>,
}

impl TryFrom<WireMips> for MipMap {
    type Error = Error;

    fn try_from(wire: WireMips) -> Result<Self> {
        let (layout, size) = (layout_from(wire.layout)?, mip_size_from(wire.size)?);
        let total: usize = level_sizes(size).map(Extent::count).sum();
        require(wire.texels.len() == total, "its mip levels are incomplete")?;
        let mut texels = wire.texels.into_iter().map(Rgba8);
        let level =
            |size: Extent| Bitmap { size, pixels: texels.by_ref().take(size.count()).collect() };
        Ok(Self { layout, levels: level_sizes(size).map(level).collect() })
    }
}
