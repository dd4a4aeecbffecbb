//! Writes PNG files.

use crate::picture::bitmap::Bitmap;
use crate::{Error, Result};

/// The pixels have straight alpha. Speed counts for more than size here.
pub(crate) fn encode(picture: &Bitmap<[u8; 4]>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut bytes, picture.size[0], picture.size[1]);
    encoder.set_color(::png::ColorType::Rgba);
    encoder.set_compression(::png::Compression::Fast);
    encoder.set_filter(::png::Filter::Up);
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(picture.pixels.as_flattened()).and_then(|()| writer.finish())
    });
    written.map_err(|cause| Error::Input(format!("the picture cannot be encoded: {cause}")))?;
    Ok(bytes)
}
