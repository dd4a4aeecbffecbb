//! The envelope of all three formats. `formats/container.md` specifies the bytes.

pub(crate) mod coder;
pub(crate) mod v1;
pub(crate) mod v2;

use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Encoding, Error, Layout, Result, Wrap};

/// The latest format version that this release writes. It reads this and every earlier one.
///
/// A `.fbt` has it, and a `.umb` that holds one. Every other texture is written as version 2.
pub const FORMAT_VERSION: u32 = 4;
/// That of the files that hold no curves.
pub(crate) const STREAMS_VERSION: u32 = 2;

const MAGIC: &[u8; 4] = b"CRSP";
const HEADER_BYTES: usize = 20;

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

    fn versions(self) -> &'static [u32] {
        match self {
            Self::Fbt => &[1, 2, 3, 4],
            Self::Silmap => &[1, 2],
            Self::Umb => &[1, 2, 4],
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

#[cfg(not(target_family = "wasm"))]
pub(crate) use crc32fast::hash as crc32;

#[cfg(target_family = "wasm")]
pub(crate) fn crc32(bytes: &[u8]) -> u32 {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

/// A file whose envelope is sound.
pub(crate) struct Envelope<'a> {
    pub kind: Kind,
    pub version: u32,
    pub payload: &'a [u8],
}

/// Whether the bytes start as a texture does. The rest may be damaged.
pub(crate) fn is_texture(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(crate) fn open(bytes: &[u8]) -> Result<Envelope<'_>> {
    if !is_texture(bytes) {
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
    let kind = kind
        .filter(|&kind| kind.versions().contains(&version))
        .ok_or(Error::Corrupt("its kind or version is unknown"))?;
    require(payload.len() >= length as usize, "it is cut short")?;
    require(payload.len() == length as usize, "bytes follow its end")?;
    require(crc32(payload) == checksum, "its checksum is wrong")?;
    Ok(Envelope { kind, version, payload })
}

/// Opens a file that must hold one format.
pub(crate) fn open_as(expected: Kind, bytes: &[u8]) -> Result<Envelope<'_>> {
    let envelope = open(bytes)?;
    if envelope.kind != expected {
        let (expected, found) = (expected.extension(), envelope.kind.extension());
        return Err(Error::WrongFormat { expected, found });
    }
    Ok(envelope)
}

pub(crate) fn seal(kind: Kind, version: u32, payload: &[u8]) -> Vec<u8> {
    let fields = [version, payload.len() as u32, crc32(payload)];
    [MAGIC, kind.tag(), fields.map(u32::to_le_bytes).as_flattened(), payload].concat()
}

/// Reads a whole file, unless it is past the limit.
pub(crate) fn read_file(path: &std::path::Path) -> Result<Vec<u8>> {
    use std::io::Read;
    let file = std::fs::File::open(path)?;
    let length = file.metadata()?.len();
    limits::FILE_BYTES.check(length)?;
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(limits::FILE_BYTES.most + 1).read_to_end(&mut bytes)?;
    check_contents(&bytes).map(|()| bytes)
}

/// Refuses what no reader of any format could use.
pub(crate) fn check_contents(bytes: &[u8]) -> Result<()> {
    if is_lfs_pointer(bytes) {
        return Err(Error::Input(
            "it is a Git LFS pointer, and not the file itself; run `git lfs pull`".into(),
        ));
    }
    limits::FILE_BYTES.check(bytes.len() as u64)
}

pub(crate) fn is_lfs_pointer(bytes: &[u8]) -> bool {
    bytes.starts_with(b"version https://git-lfs.github.com/spec/")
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

pub(crate) fn layout_numbers(layout: Layout) -> [u32; 5] {
    let ([width, height], [wrap_u, wrap_v]) = (layout.size, layout.wrap.map(wrap_code));
    [width, height, wrap_u, wrap_v, code(&ENCODINGS, layout.encoding)]
}

pub(crate) fn layout_from([width, height, wrap_u, wrap_v, encoding]: [u32; 5]) -> Result<Layout> {
    require(width > 0 && height > 0, "its source has no size")?;
    let wrap = [from_code(&WRAPS, wrap_u)?, from_code(&WRAPS, wrap_v)?];
    Ok(Layout::new(Extent([width, height]), wrap, from_code(&ENCODINGS, encoding)?))
}

fn mip_size_from(size: [u32; 2]) -> Result<Extent> {
    require(sides_within(Extent(size), limits::IMAGE_SIDE.most), "a mip size is out of range")?;
    Ok(Extent(size))
}
