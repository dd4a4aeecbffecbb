//! The envelope of all three formats, and the only module that knows bincode.
//! `formats/container.md` specifies the bytes.

use bincode::config;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::bitmap::Bitmap;
use crate::colour::Rgba8;
use crate::error::require;
use crate::extent::Extent;
use crate::mipmap::level_sizes;
use crate::{Encoding, Error, Layout, MipMap, Result, Wrap, limits};

/// The format version that this release writes.
pub const FORMAT_VERSION: u32 = 1;

const MAGIC: &[u8; 4] = b"CRSP";
const HEADER_BYTES: usize = 20;
const CONFIG: config::Configuration<config::LittleEndian, config::Fixint, config::Limit<MOST>> =
    config::standard().with_fixed_int_encoding().with_limit();
const MOST: usize = limits::FILE_BYTES.most as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Fbt,
    Silmap,
    Umb,
}

impl Kind {
    fn tag(self) -> &'static [u8; 4] {
        match self {
            Self::Fbt => b"FBT ",
            Self::Silmap => b"SILM",
            Self::Umb => b"UMB ",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Fbt => "fbt",
            Self::Silmap => "silmap",
            Self::Umb => "umb",
        }
    }
}

/// Checks the envelope, and returns the kind and the payload.
pub(crate) fn open(bytes: &[u8]) -> Result<(Kind, &[u8])> {
    if !bytes.starts_with(MAGIC) {
        return Err(Error::NotATexture);
    }
    let (header, payload) =
        bytes.split_at_checked(HEADER_BYTES).ok_or(Error::Corrupt("it is cut short"))?;
    let fields = header.as_chunks::<4>().0;
    let [version, length, checksum] = [2, 3, 4].map(|i| u32::from_le_bytes(fields[i]));
    if version > FORMAT_VERSION {
        return Err(Error::NewerVersion { found: version, newest: FORMAT_VERSION });
    }
    let kind = [Kind::Fbt, Kind::Silmap, Kind::Umb].into_iter().find(|k| *k.tag() == fields[1]);
    let kind =
        kind.filter(|_| version > 0).ok_or(Error::Corrupt("its kind or version is unknown"))?;
    require(payload.len() >= length as usize, "it is cut short")?;
    require(payload.len() == length as usize, "bytes follow its end")?;
    require(crc32fast::hash(payload) == checksum, "its checksum is wrong")?;
    Ok((kind, payload))
}

pub(crate) fn decode<T: DeserializeOwned>(expected: Kind, bytes: &[u8]) -> Result<T> {
    let (found, payload) = open(bytes)?;
    if found != expected {
        return Err(Error::WrongFormat {
            expected: expected.extension(),
            found: found.extension(),
        });
    }
    match bincode::serde::decode_from_slice(payload, CONFIG) {
        Ok((wire, used)) if used == payload.len() => Ok(wire),
        _ => Err(Error::Corrupt("its arrays do not fill it")),
    }
}

pub(crate) fn encode(kind: Kind, wire: &impl Serialize) -> Vec<u8> {
    // Numbers and arrays of them always encode into memory.
    let payload = bincode::serde::encode_to_vec(wire, CONFIG).unwrap_or_default();
    let fields = [FORMAT_VERSION, payload.len() as u32, crc32fast::hash(&payload)];
    [MAGIC, kind.tag(), fields.map(u32::to_le_bytes).as_flattened(), &payload].concat()
}

/// Reads a whole file, unless it is past the limit.
pub(crate) fn read_file(path: &std::path::Path) -> Result<Vec<u8>> {
    use std::io::Read;
    let file = std::fs::File::open(path)?;
    let length = file.metadata()?.len();
    limits::FILE_BYTES.check(length)?;
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(limits::FILE_BYTES.most + 1).read_to_end(&mut bytes)?;
    limits::FILE_BYTES.check(bytes.len() as u64)?;
    Ok(bytes)
}

/// A [`MipMap`] and its [`Layout`] in a file.
#[derive(Serialize, Deserialize)]
pub(crate) struct WireMips {
    source_size: [u32; 2],
    wrap: [u32; 2],
    encoding: u32,
    size: [u32; 2],
    texels: Vec<u32>,
}

const WRAPS: [Wrap; 3] = [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror];
const ENCODINGS: [Encoding; 2] = [Encoding::Srgb, Encoding::Data];

/// The number that stands for `value` in a file: its place in `table`.
pub(crate) fn code<T: PartialEq>(table: &[T], value: T) -> u32 {
    table.iter().position(|entry| *entry == value).unwrap_or(0) as u32
}

pub(crate) fn from_code<T: Copy>(table: &[T], code: u32) -> Result<T> {
    table.get(code as usize).copied().ok_or(Error::Corrupt("a mode is unknown"))
}

pub(crate) fn wrap_code(wrap: Wrap) -> u32 {
    code(&WRAPS, wrap)
}

/// Whether both sides are from 1 to `most`.
pub(crate) fn sides_within(size: Extent, most: u64) -> bool {
    size.iter().all(|&side| (1..=most).contains(&side.into()))
}

impl From<&MipMap> for WireMips {
    fn from(mips: &MipMap) -> Self {
        Self {
            source_size: mips.layout.size,
            wrap: mips.layout.wrap.map(wrap_code),
            encoding: code(&ENCODINGS, mips.layout.encoding),
            size: mips.size(),
            texels: mips
                .levels
                .iter()
                .flat_map(|level| &level.pixels)
                .map(|texel| texel.0)
                .collect(),
        }
    }
}

impl TryFrom<WireMips> for MipMap {
    type Error = Error;

    fn try_from(wire: WireMips) -> Result<Self> {
        require(sides_within(Extent(wire.source_size), u32::MAX.into()), "its source has no size")?;
        require(
            sides_within(Extent(wire.size), limits::IMAGE_SIDE.most),
            "a mip size is out of range",
        )?;
        let total: usize = level_sizes(Extent(wire.size)).map(Extent::count).sum();
        require(wire.texels.len() == total, "its mip levels are incomplete")?;
        let wrap = [from_code(&WRAPS, wire.wrap[0])?, from_code(&WRAPS, wire.wrap[1])?];
        let layout =
            Layout::new(Extent(wire.source_size), wrap, from_code(&ENCODINGS, wire.encoding)?);
        let mut texels = wire.texels.into_iter().map(Rgba8);
        let level = |size| Bitmap { size, pixels: texels.by_ref().take(size.count()).collect() };
        Ok(Self { layout, levels: level_sizes(Extent(wire.size)).map(level).collect() })
    }
}
