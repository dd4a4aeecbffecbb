//! An image, smoothly enlarged: what a traced texture has to beat.

use image::RgbaImage;
use image::imageops::{FilterType, resize};

use crate::Rgba;
use crate::geometry::extent::Extent;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{Encoding, Rgba8};

/// The channels as they are stored, premultiplied or not.
pub(crate) fn to_image(pixels: &Bitmap) -> RgbaImage {
    let [width, height] = pixels.size.0;
    RgbaImage::from_fn(width, height, |x, y| pixels[[x, y]].0.to_le_bytes().into())
}

pub(crate) fn enlarged(pixels: &Bitmap, factor: u32, encoding: Encoding) -> Bitmap {
    let size: Extent = pixels.size.with_sides(|side| side * factor);
    let large = resize(&to_image(pixels), size.width(), size.height(), FilterType::Lanczos3);
    // Ringing may take a colour past its alpha.
    Bitmap::from_fn(size, |[x, y]| {
        Rgba::from(Rgba8(u32::from_le_bytes(large[(x, y)].0))).in_gamut(encoding).into()
    })
}
