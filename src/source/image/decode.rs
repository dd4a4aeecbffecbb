//! Image files, turned upright and brought to sRGB.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::source::Report;
use crate::{Encoding, Error, Result, Rgba, limits};

/// Pixels as image files hold them, with straight alpha.
pub(crate) type Straight = Bitmap<[u8; 4]>;

/// The format, judged by the contents: names are often wrong.
fn format_of(bytes: &[u8]) -> Result<ImageFormat> {
    // TGA has no signature, only a colour-map flag and an image type.
    let tga = matches!(bytes, [_, 0 | 1, 1..=3 | 9..=11, ..]) && bytes.len() > 18;
    let known = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
    known.or(tga.then_some(ImageFormat::Tga)).ok_or_else(|| {
        let cause = if bytes.is_empty() {
            "it is empty"
        } else {
            "its format is not one that crisptex reads"
        };
        Error::Input(format!("{cause}; save it as SVG, PNG, JPEG, TGA, BMP, TIFF, WebP or GIF"))
    })
}

pub(crate) fn decode_straight(
    bytes: &[u8],
    encoding: Encoding,
    report: &Report,
) -> Result<Straight> {
    let format = format_of(bytes)?;
    let unreadable = |cause: ImageError| {
        Error::Input(format!("the image cannot be decoded ({cause}); save it again"))
    };
    let mut decoder =
        ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    limits::IMAGE_PIXELS.check(u64::from(width) * u64::from(height))?;
    limits::IMAGE_SIDE.check(width.max(height).into())?;
    if width == 0 || height == 0 {
        return Err(Error::Input("the image has no pixels; save it again".into()));
    }
    let profile = decoder.icc_profile().ok().flatten();
    let orientation = decoder.orientation().ok();
    let mut image = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    orientation.into_iter().for_each(|turn| image.apply_orientation(turn));
    let size = [image.width(), image.height()];
    let mut pixels = image.into_rgba8().into_raw().as_chunks().0.to_vec();
    if let Some(profile) = profile.filter(|_| encoding == Encoding::Srgb)
        && to_srgb(&profile, &mut pixels).is_none()
    {
        report.warn("the colour profile cannot be applied, so colours are approximate; convert the image to sRGB");
    }
    if is_animated(bytes, format).unwrap_or(false) {
        report.warn("the image is animated, and only its first frame is used");
    }
    Ok(Bitmap { size: Extent(size), pixels })
}

/// The image as textures store colour.
pub(crate) fn decode(bytes: &[u8], encoding: Encoding, report: &Report) -> Result<Bitmap> {
    decode_straight(bytes, encoding, report).map(|straight| stored(&straight, encoding))
}

pub(crate) fn stored(straight: &Straight, encoding: Encoding) -> Bitmap {
    Bitmap::from_fn(straight.size, |at| Rgba::from_bytes(straight[at], encoding).into())
}

fn to_srgb(profile: &[u8], pixels: &mut [[u8; 4]]) -> Option<()> {
    let profile = ColorProfile::new_from_slice(profile).ok()?;
    let (layout, source): (_, Vec<u8>) = match profile.color_space {
        DataColorSpace::Rgb => (Layout::Rgba, pixels.as_flattened().to_vec()),
        DataColorSpace::Gray => {
            (Layout::GrayAlpha, pixels.iter().flat_map(|p| [p[0], p[3]]).collect())
        }
        _ => return None,
    };
    let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
    let transform = profile.create_transform_8bit(layout, &srgb, Layout::Rgba, options).ok()?;
    transform.transform(&source, pixels.as_flattened_mut()).ok()
}

fn is_animated(bytes: &[u8], format: ImageFormat) -> image::ImageResult<bool> {
    let reader = Cursor::new(bytes);
    Ok(match format {
        ImageFormat::Gif => GifDecoder::new(reader)?.into_frames().nth(1).is_some(),
        ImageFormat::Png => PngDecoder::new(reader)?.is_apng()?,
        ImageFormat::WebP => WebPDecoder::new(reader)?.has_animation(),
        _ => false,
    })
}
