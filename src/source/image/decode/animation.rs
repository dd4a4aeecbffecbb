//! The frames of an animated GIF, PNG or WebP.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, Frames, ImageFormat, ImageResult, RgbaImage};

use super::unreadable;
use crate::guard::limits;
use crate::{Error, Result};

/// Browsers take a delay of up to the first of these milliseconds for the second.
const NO_DELAY: (f64, f64) = (10.0, 100.0);

/// None for a still image.
fn frames(bytes: &[u8], format: ImageFormat) -> ImageResult<Option<Frames<'_>>> {
    let reader = Cursor::new(bytes);
    Ok(match format {
        ImageFormat::Gif => Some(GifDecoder::new(reader)?.into_frames()),
        ImageFormat::Png => {
            let decoder = PngDecoder::new(reader)?;
            if decoder.is_apng()? { Some(decoder.apng()?.into_frames()) } else { None }
        }
        ImageFormat::WebP => {
            let decoder = WebPDecoder::new(reader)?;
            decoder.has_animation().then(|| decoder.into_frames())
        }
        _ => None,
    })
}

pub(super) fn is_animated(bytes: &[u8], format: ImageFormat) -> bool {
    let Ok(Some(mut frames)) = frames(bytes, format) else { return false };
    // Only a GIF's header does not tell.
    format != ImageFormat::Gif || frames.nth(1).is_some()
}

/// Each frame as it is shown, one below the other, and the milliseconds that each lasts.
pub(super) fn strip(bytes: &[u8], format: ImageFormat) -> Result<(RgbaImage, Vec<f64>)> {
    let mut channels = Vec::new();
    let mut durations = Vec::new();
    let mut size = [0; 2];
    for frame in frames(bytes, format).map_err(unreadable)?.into_iter().flatten() {
        let frame = frame.map_err(unreadable)?;
        let (numerator, denominator) = frame.delay().numer_denom_ms();
        let delay = f64::from(numerator) / f64::from(denominator.max(1));
        durations.push(if delay <= NO_DELAY.0 { NO_DELAY.1 } else { delay });
        size = [frame.buffer().width(), size[1] + frame.buffer().height()];
        limits::FRAME_PIXELS.check(u64::from(size[0]) * u64::from(size[1]))?;
        channels.extend_from_slice(frame.buffer());
    }
    let strip = RgbaImage::from_raw(size[0], size[1], channels).filter(|strip| !strip.is_empty());
    let fault = || Error::Input("the animation has no whole frame; save it again".into());
    Ok((strip.ok_or_else(fault)?, durations))
}
