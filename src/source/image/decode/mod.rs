//! Image files, turned upright and brought to sRGB.

mod alpha;
mod animation;
mod format;
mod key;
mod loss;
mod profile;
mod spare_bits;
mod tiff;

pub(crate) use alpha::AlphaForm;
pub(crate) use loss::{Loss, loss};

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView, ImageDecoder, ImageFormat, ImageReader};

use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::guard::spelling::KEY;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::css_hex;
use crate::source::image::Reporter;
use crate::{Encoding, Error, Result, Rgba};
use profile::Profile;

/// Pixels as image files hold them, with straight alpha.
pub(crate) type Straight = Bitmap<[u8; 4]>;

/// An image as its file has it.
struct Decoded {
    image: DynamicImage,
    profile: Option<Profile>,
    orientation: Option<Orientation>,
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("the image cannot be decoded ({cause}); save it again"))
}

fn checked_size((width, height): (u32, u32)) -> Result<Extent> {
    limits::IMAGE_PIXELS.check(u64::from(width) * u64::from(height))?;
    limits::IMAGE_SIDE.check(width.max(height).into())?;
    if width == 0 || height == 0 {
        return Err(Error::Input("the image has no pixels; save it again".into()));
    }
    Ok(Extent([width, height]))
}

/// Whether it has more than 8 bits a channel.
fn is_deep(image: &DynamicImage) -> bool {
    image.color().bytes_per_pixel() > image.color().channel_count()
}

fn by_image_crate(bytes: &[u8], format: ImageFormat) -> Result<Decoded> {
    let mut decoder =
        ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(unreadable)?;
    checked_size(decoder.dimensions())?;
    let (profile, orientation) =
        (decoder.icc_profile().ok().flatten().map(Profile::Icc), decoder.orientation().ok());
    Ok(Decoded {
        image: DynamicImage::from_decoder(decoder).map_err(unreadable)?,
        profile,
        orientation,
    })
}

/// The decoder makes up what a cut file lacks. A file that lacks only its closing marker is whole,
/// which shows in that nothing put after it changes the picture.
fn jpeg(bytes: &[u8]) -> Result<Decoded> {
    if format::jpeg_is_closed(bytes) {
        return by_image_crate(bytes, ImageFormat::Jpeg);
    }
    let closed_after = |filler: &[u8]| {
        by_image_crate(&[bytes, filler, &[0xff, 0xd9]].concat(), ImageFormat::Jpeg).ok()
    };
    let is_progressive =
        bytes.windows(4).any(|marker| matches!(marker, [0xff, 0xc2, 0, 11 | 17 | 20]));
    match (closed_after(&[0; 64]), closed_after(&[0x5a; 64])) {
        (Some(first), Some(second)) if first.image == second.image && !is_progressive => Ok(first),
        _ => Err(Error::Input("the image is truncated; copy or save it again".into())),
    }
}

/// How to take a file's numbers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Decoding {
    pub encoding: Encoding,
    pub alpha: AlphaForm,
}

impl From<Encoding> for Decoding {
    fn from(encoding: Encoding) -> Self {
        Self { encoding, alpha: AlphaForm::default() }
    }
}

pub(crate) fn decode_straight(
    bytes: &[u8],
    decoding: impl Into<Decoding>,
    report: &impl Reporter,
) -> Result<Straight> {
    let format = format::of(bytes)?;
    let decoded = match format {
        ImageFormat::Tiff => tiff::decode(bytes, report)?,
        ImageFormat::Jpeg => jpeg(bytes)?,
        _ => by_image_crate(bytes, format)?,
    };
    if animation::is_animated(bytes, format) {
        report.warn("the image is animated, and only its first frame is used; `crisptex fbt --animation` bakes them all");
    }
    Ok(normalised(decoded, bytes, format, decoding.into(), report))
}

/// An animation's frames, one below the other, and the milliseconds that each lasts. None for a
/// still image.
pub(crate) fn decode_animation(
    bytes: &[u8],
    decoding: Decoding,
    report: &impl Reporter,
) -> Result<Option<(Straight, Vec<f64>)>> {
    let format = format::of(bytes)?;
    if !matches!(format, ImageFormat::Gif | ImageFormat::Png | ImageFormat::WebP) {
        return Ok(None);
    }
    // It also checks the size of a frame, before any other is read.
    let first = by_image_crate(bytes, format)?;
    if !animation::is_animated(bytes, format) {
        return Ok(None);
    }
    let (strip, durations) = animation::strip(bytes, format, &first.image, first.orientation)?;
    let decoded = Decoded { image: strip, profile: first.profile, orientation: None };
    Ok(Some((normalised(decoded, bytes, format, decoding, report), durations)))
}

fn normalised(
    Decoded { mut image, mut profile, orientation }: Decoded,
    bytes: &[u8],
    format: ImageFormat,
    Decoding { encoding, alpha }: Decoding,
    report: &impl Reporter,
) -> Straight {
    orientation.into_iter().for_each(|turn| image.apply_orientation(turn));
    if format == ImageFormat::Tga {
        image = spare_bits::with_tga_alpha(bytes, image);
    }
    if format == ImageFormat::Bmp && spare_bits::bmp_hides_alpha(bytes, &image) {
        report.warn("the BMP seems to have alpha that its header does not declare, so it is opaque, as in a browser; save it as a PNG to keep the alpha");
    }
    // These two formats often have a fourth byte that is only padding.
    let may_be_padded =
        matches!(format, ImageFormat::Tga | ImageFormat::Bmp) && encoding == Encoding::Srgb;
    if may_be_padded && image.color().has_alpha() && image.pixels().all(|(.., pixel)| pixel[3] == 0)
    {
        image = image.into_rgb8().into();
    }
    let was_keyed = alpha.straighten(&mut image, report);
    if let Some(key) = alpha.key.filter(|_| !was_keyed).map(css_hex) {
        report.warn(format!(
            "no pixel is {key}, so {KEY} clears nothing; give the ground's exact colour"
        ));
    }
    if encoding == Encoding::Data {
        profile = None;
        if is_deep(&image) && image.to_rgba16().iter().any(|level| level % 257 != 0) {
            report
                .warn("the data has 16 bits a channel and a texture holds 8, so the rest are lost");
        }
    } else if format == ImageFormat::Png {
        profile = profile::of_png(bytes, profile, report);
    }
    let converted = profile.as_ref().and_then(|profile| profile::to_srgb(profile, &image));
    if profile.is_some() && converted.is_none() {
        report.warn("the colour profile cannot be applied, so colours are approximate; convert the image to sRGB");
    }
    let size = Extent([image.width(), image.height()]);
    let pixels = converted.unwrap_or_else(|| image.into_rgba8().into_raw()).as_chunks().0.to_vec();
    Bitmap { size, pixels }
}

/// The image as textures store colour.
pub(crate) fn decode(
    bytes: &[u8],
    decoding: impl Into<Decoding>,
    report: &impl Reporter,
) -> Result<Bitmap> {
    let decoding = decoding.into();
    decode_straight(bytes, decoding, report).map(|straight| stored(&straight, decoding.encoding))
}

pub(crate) fn stored(straight: &Straight, encoding: Encoding) -> Bitmap {
    Bitmap::from_fn(straight.size, |at| Rgba::from_bytes(straight[at], encoding).into())
}
