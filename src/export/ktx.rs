//! KTX2 files of one uncompressed level.

use ktx2::{Format, Header, Index, LevelIndex, dfd};

use crate::gpu::{Picture, SheetFormat};
use crate::{Error, Result};

const WRITER: &[u8] = b"KTXwriter\0crisptex\0";

pub(super) fn data(data: &Picture, is_split: bool) -> Result<Vec<u8>> {
    let format = if is_split { Format::R16G16B16A16_SFLOAT } else { Format::R32G32B32A32_SFLOAT };
    write(format, data.size, &data.bytes, false)
}

pub(super) fn sheet(
    sheet: &Picture,
    format: SheetFormat,
    is_premultiplied: bool,
) -> Result<Vec<u8>> {
    let format = match format {
        SheetFormat::Rgba16f => Format::R16G16B16A16_SFLOAT,
        SheetFormat::Srgb8 => Format::R8G8B8A8_SRGB,
    };
    write(format, sheet.size, &sheet.bytes, is_premultiplied)
}

fn write(
    format: Format,
    [width, height]: [u32; 2],
    texels: &[u8],
    is_premultiplied: bool,
) -> Result<Vec<u8>> {
    let (mut basic, type_size) =
        dfd::Basic::from_format(format).map_err(|cause| Error::Input(cause.to_string()))?;
    basic.flags.set(dfd::DataFormatFlags::ALPHA_PREMULTIPLIED, is_premultiplied);
    let block = dfd::Block::Basic(basic).to_vec();
    let descriptor = [&(4 + block.len() as u32).to_le_bytes(), &block[..]].concat();
    let mut keys = [&(WRITER.len() as u32).to_le_bytes(), WRITER].concat();
    keys.resize(keys.len().next_multiple_of(4), 0);
    let descriptor_at = Header::LENGTH + LevelIndex::LENGTH;
    let keys_at = descriptor_at + descriptor.len();
    // A level starts at the first multiple of both 4 and its texel's size, which is four channels.
    let texels_at = (keys_at + keys.len()).next_multiple_of(4 * type_size as usize);
    let header = Header {
        format: Some(format),
        type_size,
        pixel_width: width,
        pixel_height: height,
        pixel_depth: 0,
        layer_count: 0,
        face_count: 1,
        level_count: 1,
        supercompression_scheme: None,
        index: Index {
            dfd_byte_offset: descriptor_at as u32,
            dfd_byte_length: descriptor.len() as u32,
            kvd_byte_offset: keys_at as u32,
            kvd_byte_length: keys.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    let length = texels.len() as u64;
    let level = LevelIndex {
        byte_offset: texels_at as u64,
        byte_length: length,
        uncompressed_byte_length: length,
    };
    let mut file = [&header.as_bytes()[..], &level.as_bytes(), &descriptor, &keys].concat();
    file.resize(texels_at, 0);
    file.extend(texels);
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_has_no_more_padding_than_its_texel_needs() {
        let formats = [
            (Format::R8G8B8A8_SRGB, 4, 220),
            (Format::R16G16B16A16_SFLOAT, 8, 224),
            (Format::R32G32B32A32_SFLOAT, 16, 224),
        ];
        for (format, texel_bytes, start) in formats {
            let file = write(format, [1, 1], &vec![7; texel_bytes], false).unwrap();
            assert_eq!(file.len(), start + texel_bytes, "{format:?}");
        }
    }
}
