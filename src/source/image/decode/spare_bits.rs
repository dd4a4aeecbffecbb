//! Alpha in the bits that a TGA or a BMP has to spare, which the decoder does not read.

use image::{DynamicImage, ImageFormat, RgbaImage};

/// Gives a TGA of 16 bits a pixel the one bit of alpha that its header declares.
pub(super) fn with_tga_alpha(bytes: &[u8], image: DynamicImage) -> DynamicImage {
    /// Places in the header.
    const KIND: usize = 2;
    const DEPTH: usize = 16;
    const DESCRIPTOR: usize = 17;
    const ALPHA_BITS: u8 = 0x0f;
    let has_one_bit = matches!(bytes.get(KIND), Some(2 | 10))
        && bytes.get(DEPTH) == Some(&16)
        && bytes.get(DESCRIPTOR).is_some_and(|descriptor| descriptor & ALPHA_BITS == 1);
    if !has_one_bit {
        return image;
    }
    // Read as grey with 8 bits of alpha, the same file gives each pixel's two bytes as they stand.
    let mut as_grey = bytes.to_vec();
    as_grey[KIND] += 1;
    as_grey[DESCRIPTOR] = as_grey[DESCRIPTOR] & !ALPHA_BITS | 8;
    let Ok(DynamicImage::ImageLumaA8(words)) =
        image::load_from_memory_with_format(&as_grey, ImageFormat::Tga)
    else {
        return image;
    };
    let mut pixels: RgbaImage = image.into_rgba8();
    for (pixel, word) in pixels.pixels_mut().zip(words.pixels()) {
        pixel[3] = if word[1] & 0x80 == 0 { 0 } else { u8::MAX };
    }
    pixels.into()
}

/// Whether a BMP of 32 bits a pixel declares no alpha, though its fourth bytes look like one.
pub(super) fn bmp_hides_alpha(bytes: &[u8], image: &DynamicImage) -> bool {
    /// Places in the header.
    const PIXELS: usize = 10;
    const DEPTH_AND_COMPRESSION: usize = 28;
    let start = bytes
        .get(PIXELS..)
        .and_then(|rest| rest.first_chunk())
        .map(|&word| u32::from_le_bytes(word));
    let is_plain = bytes
        .get(DEPTH_AND_COMPRESSION..)
        .is_some_and(|rest| rest.starts_with(&[32, 0, 0, 0, 0, 0]));
    let Some(data) = start.and_then(|start| bytes.get(start as usize..)).filter(|_| is_plain)
    else {
        return false;
    };
    let count = image.width() as usize * image.height() as usize;
    let mut alphas = data.as_chunks::<4>().0.iter().take(count).map(|pixel| pixel[3]);
    let first = alphas.next();
    !image.color().has_alpha() && alphas.any(|alpha| Some(alpha) != first)
}
