//! TIFF. The `tiff` crate unpacks the samples; what they mean is worked out here.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer};
use tiff::ColorType;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::profile::Profile;
use super::{Decoded, checked_size, unreadable};
use crate::Result;
use crate::geometry::extent::Extent;
use crate::source::image::Reporter;

// Values of the tags for photometric interpretation, compression, planes and extra samples.
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;
const GROUP_3_FAX: u16 = 3;
const PLANAR: u16 = 2;
const ASSOCIATED_ALPHA: u16 = 1;
const UNASSOCIATED_ALPHA: u16 = 2;
/// Four inks and alpha.
const MOST_CHANNELS: u32 = 5;

type File<'a> = Decoder<Cursor<&'a [u8]>>;

/// Our own limits on the size bound what it allocates.
fn open(bytes: &[u8]) -> Result<File<'_>> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (1 << 30, 1 << 30);
    limits.ifd_value_size = limits.ifd_value_size.max(bytes.len());
    Ok(Decoder::new(Cursor::new(bytes)).map_err(unreadable)?.with_limits(limits))
}

fn tag(file: &mut File, tag: Tag) -> Option<u16> {
    file.find_tag_unsigned_vec(tag).ok()??.first().copied()
}

pub(super) fn decode(bytes: &[u8], report: &impl Reporter) -> Result<Decoded> {
    let mut file = open(bytes)?;
    let size = checked_size(file.dimensions().map_err(unreadable)?)?;
    let pixels = if tag(&mut file, Tag::Compression) == Some(GROUP_3_FAX) {
        fax_pixels(&mut file, bytes, size)?
    } else if tag(&mut file, Tag::PhotometricInterpretation) == Some(PALETTE) {
        palette_pixels(&mut file, bytes, size)?
    } else {
        plain_pixels(&mut file, size, report)?
    };
    if file.more_images() {
        report.warn("the image has several pages, and only the first is used");
    }
    let image = ImageBuffer::<image::Rgba<u16>, _>::from_raw(
        size.width(),
        size.height(),
        pixels.into_flattened(),
    );
    let image = DynamicImage::from(image.ok_or_else(|| unreadable("pixels are missing"))?);
    let is_deep = tag(&mut file, Tag::BitsPerSample).is_some_and(|bits| bits > 8);
    Ok(Decoded {
        image: if is_deep { image } else { image.into_rgba8().into() },
        profile: file.get_tag_u8_vec(Tag::IccProfile).ok().map(Profile::Icc),
        orientation: tag(&mut file, Tag::Orientation)
            .and_then(|code| Orientation::from_exif(code as u8)),
    })
}

fn deep(share: f32) -> u16 {
    (share * f32::from(u16::MAX)).round() as u16
}

/// The samples of an image, each from 0 to 1.
struct Samples {
    bits: usize,
    /// The whole image, or each tile of each plane.
    chunks: Vec<Chunk>,
    /// The size of a tile, and the tiles across and down, if each has a chunk.
    tiling: Option<[Extent; 2]>,
}

impl Samples {
    fn read(file: &mut File) -> Result<Self> {
        let kind = file.colortype().map_err(unreadable)?;
        let bits = usize::from(kind.bit_depth());
        let is_planar = tag(file, Tag::PlanarConfiguration) == Some(PLANAR);
        if is_planar && file.get_chunk_type() == ChunkType::Tile {
            return Self::of_planar_tiles(file, bits, kind.num_samples().into());
        }
        let mut values = DecodingResult::U8(Vec::new());
        let layout = file.read_image_to_buffer(&mut values).map_err(unreadable)?;
        let [row, plane] =
            [layout.row_stride, layout.plane_stride].map(|bytes| 8 * bytes.map_or(0, |b| b.get()));
        let strides = match layout.planes {
            0 | 1 => [row, bits * usize::from(kind.num_samples()), bits],
            _ => [row, bits, plane],
        };
        Ok(Self { bits, chunks: vec![Chunk { values, bits, strides }], tiling: None })
    }

    /// The crate forgets that tiles overhang the image in any plane but the first, and would write
    /// them past its end. So each is read alone.
    fn of_planar_tiles(file: &mut File, bits: usize, planes: u32) -> Result<Self> {
        let image = checked_size(file.dimensions().map_err(unreadable)?)?;
        let tile = checked_size(file.chunk_dimensions())?;
        let tiles = Extent([0, 1].map(|i| image[i].div_ceil(tile[i])));
        let chunk = |index: u32| {
            let row = file
                .image_chunk_buffer_layout(index)?
                .row_stride
                .map_or(0, |bytes| 8 * bytes.get());
            Ok(Chunk { values: file.read_chunk(index)?, bits, strides: [row, bits, 0] })
        };
        let chunks = (0..tiles.count() as u32 * planes.min(MOST_CHANNELS)).map(chunk);
        let chunks = chunks.collect::<tiff::TiffResult<_>>().map_err(unreadable)?;
        Ok(Self { bits, chunks, tiling: Some([tile, tiles]) })
    }

    fn get(&self, [x, y]: [u32; 2], channel: usize) -> Option<f32> {
        let Some([tile, tiles]) = self.tiling else { return self.chunks[0].get([x, y], channel) };
        let index = channel * tiles.count() + (y / tile[1] * tiles[0] + x / tile[0]) as usize;
        self.chunks.get(index)?.get([x % tile[0], y % tile[1]], 0)
    }
}

struct Chunk {
    values: DecodingResult,
    bits: usize,
    /// In bits: from one row, pixel and channel to the next.
    strides: [usize; 3],
}

impl Chunk {
    fn get(&self, [x, y]: [u32; 2], channel: usize) -> Option<f32> {
        let bit =
            y as usize * self.strides[0] + x as usize * self.strides[1] + channel * self.strides[2];
        let i = bit / self.bits;
        Some(match &self.values {
            DecodingResult::U8(bytes) if 8 % self.bits == 0 => {
                let most = (1u32 << self.bits) - 1;
                (u32::from(*bytes.get(bit / 8)?) >> (8 - self.bits - bit % 8) & most) as f32
                    / most as f32
            }
            DecodingResult::U16(values) if self.bits == 16 => {
                f32::from(*values.get(i)?) / f32::from(u16::MAX)
            }
            DecodingResult::U32(values) if self.bits == 32 => {
                *values.get(i)? as f32 / u32::MAX as f32
            }
            DecodingResult::F16(values) => values.get(i)?.to_f32(),
            DecodingResult::F32(values) => *values.get(i)?,
            DecodingResult::F64(values) => *values.get(i)? as f32,
            _ => return None,
        })
    }
}

fn plain_pixels(file: &mut File, size: Extent, report: &impl Reporter) -> Result<Vec<[u16; 4]>> {
    /// Where chroma has its zero.
    const NO_CHROMA: f32 = 128.0 / 255.0;
    let kind = file.colortype().map_err(unreadable)?;
    let samples = Samples::read(file)?;
    let extra = tag(file, Tag::ExtraSamples);
    let (colours, has_alpha) = match kind {
        ColorType::Gray(_) => (1, false),
        ColorType::GrayA(_) => (1, true),
        ColorType::Multiband { .. } => {
            (1, matches!(extra, Some(ASSOCIATED_ALPHA | UNASSOCIATED_ALPHA)))
        }
        ColorType::RGB(_) | ColorType::YCbCr(_) => (3, false),
        ColorType::RGBA(_) => (3, true),
        ColorType::CMYK(_) => (4, false),
        ColorType::CMYKA(_) => (4, true),
        other => return Err(unreadable(format!("its colours are {other:?}"))),
    };
    if tag(file, Tag::SamplesPerPixel)
        .is_some_and(|all| usize::from(all) > colours + usize::from(has_alpha))
    {
        report.warn("the image has further channels, which are left out");
    }
    let mut is_clipped = false;
    let pixel = |at| {
        let sample = |channel| samples.get(at, channel);
        let alpha = if has_alpha { sample(colours)? } else { 1.0 };
        // Grey reads its one channel three times.
        let own = [sample(0)?, sample(1 % colours)?, sample(2 % colours)?];
        let colour = match kind {
            ColorType::YCbCr(_) => crate::picture::colour::from_luma_chroma([
                own[0],
                own[1] - NO_CHROMA,
                own[2] - NO_CHROMA,
            ]),
            // CMYK, as inks that each hold back a share of the light.
            _ if colours == 4 => {
                sample(3).map(|black| own.map(|ink| (1.0 - ink) * (1.0 - black)))?
            }
            _ => own,
        };
        is_clipped |= own.iter().any(|c| !(0.0..=1.0).contains(c));
        // Associated alpha is premultiplied, and the result is straight.
        let [r, g, b] = colour
            .map(|c| if extra == Some(ASSOCIATED_ALPHA) && alpha > 0.0 { c / alpha } else { c });
        Some([r, g, b, alpha].map(deep))
    };
    let pixels: Option<Vec<_>> = size.positions().map(pixel).collect();
    if is_clipped {
        report.warn("the image has values outside 0 to 1, which are clipped; tone-map it first");
    }
    pixels.ok_or_else(|| {
        unreadable(format!("its samples of {} bits are signed, or missing", samples.bits))
    })
}

/// The crate will not unpack indices, so it is given a copy that calls them shades of grey.
fn palette_pixels(file: &mut File, bytes: &[u8], size: Extent) -> Result<Vec<[u16; 4]>> {
    let as_grey = relabelled(bytes).ok_or_else(|| unreadable("its directory is damaged"))?;
    let (samples, map) = (
        Samples::read(&mut open(&as_grey)?)?,
        file.get_tag_u16_vec(Tag::ColorMap).map_err(unreadable)?,
    );
    // Some writers fill only the low byte.
    let scale = if map.iter().all(|&level| level < 256) { 257 } else { 1 };
    let (count, has_alpha) = (map.len() / 3, tag(file, Tag::ExtraSamples).is_some());
    let pixel = |at| {
        let index = (samples.get(at, 0)? * (2f32.powi(samples.bits as i32) - 1.0)).round() as usize;
        let [r, g, b] =
            [0, 1, 2].map(|channel| map.get(channel * count + index).map(|level| level * scale));
        Some([r?, g?, b?, if has_alpha { deep(samples.get(at, 1)?) } else { u16::MAX }])
    };
    size.positions()
        .map(pixel)
        .collect::<Option<_>>()
        .ok_or_else(|| unreadable("its palette is too short"))
}

/// A copy of the file whose first image is said to be grey.
fn relabelled(bytes: &[u8]) -> Option<Vec<u8>> {
    let is_big_endian = bytes.starts_with(b"MM");
    let number = |at: usize, width: usize| {
        let mut digits = bytes.get(at..at.checked_add(width)?)?.to_vec();
        if !is_big_endian {
            digits.reverse();
        }
        Some(digits.into_iter().fold(0usize, |sum, digit| sum << 8 | usize::from(digit)))
    };
    // The bytes in an offset, and in a directory's count of entries.
    let (offset, counter) = if number(2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let directory = number(offset, offset)?;
    let mut entries =
        (0..number(directory, counter)?).map(|i| directory + counter + i * (4 + 2 * offset));
    let wanted = usize::from(Tag::PhotometricInterpretation.to_u16());
    let entry = entries.find(|&entry| number(entry, 2).is_none_or(|tag| tag == wanted))?;
    let value =
        if is_big_endian { BLACK_IS_ZERO.to_be_bytes() } else { BLACK_IS_ZERO.to_le_bytes() };
    let mut copy = bytes.to_vec();
    copy.get_mut(entry + 4 + offset..)?.get_mut(..2)?.copy_from_slice(&value);
    Some(copy)
}

/// The crate reads Group 4 but not Group 3.
fn fax_pixels(file: &mut File, bytes: &[u8], size: Extent) -> Result<Vec<[u16; 4]>> {
    const T4_OPTIONS: u16 = 292;
    /// A strip has no closing marks, which the decoder needs to end its last line.
    const END_OF_PAGE: [u8; 9] = [0, 0x10, 1, 0, 0x10, 1, 0, 0x10, 1];
    if tag(file, Tag::Unknown(T4_OPTIONS)).is_some_and(|options| options & 1 != 0) {
        return Err(unreadable("it is a two-dimensional Group 3 fax"));
    }
    let is_reversed = tag(file, Tag::FillOrder) == Some(2);
    let is_inverted = tag(file, Tag::PhotometricInterpretation) == Some(BLACK_IS_ZERO);
    let rows = file.get_tag_u32(Tag::RowsPerStrip).unwrap_or(u32::MAX).min(size.height());
    let strips = file
        .get_tag_u64_vec(Tag::StripOffsets)
        .map_err(unreadable)?
        .into_iter()
        .zip(file.get_tag_u64_vec(Tag::StripByteCounts).map_err(unreadable)?);
    let mut pixels = Vec::new();
    for (start, length) in strips {
        let strip = bytes
            .get(start as usize..)
            .and_then(|rest| rest.get(..length as usize))
            .unwrap_or_default();
        let bits = strip.iter().map(|byte| if is_reversed { byte.reverse_bits() } else { *byte });
        let end = size.count().min(pixels.len() + rows as usize * size.width() as usize);
        // Whether the strip was whole shows in the number of pixels.
        _ = fax::decoder::decode_g3(bits.chain(END_OF_PAGE), |line| {
            let level =
                |colour| if (colour == fax::Color::White) != is_inverted { u16::MAX } else { 0 };
            let row =
                fax::decoder::pels(line, size.width() as u16).map(level).take(end - pixels.len());
            pixels.extend(row.map(|level| [level, level, level, u16::MAX]));
        });
    }
    Ok(pixels)
}
