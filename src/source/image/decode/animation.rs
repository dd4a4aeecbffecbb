//! The frames of an animated GIF, PNG or WebP.
//!
//! The `image` crate disposes wrongly of some frames of the last two, and refuses 16 bits a channel.
//! So it decodes only their patches, which are put together here.

use std::io::Cursor;

use image::codecs::gif::GifDecoder;
use image::metadata::Orientation;
use image::{AnimationDecoder, DynamicImage, GenericImageView, ImageBuffer, ImageFormat, Rgba};
use png::{BlendOp, DisposeOp};

use super::key::Deep;
use super::{by_image_crate, is_deep, unreadable};
use crate::guard::limits;
use crate::{Error, Result};

/// Browsers take a delay of up to the first of these milliseconds for the second.
const NO_DELAY: (f64, f64) = (10.0, 100.0);

pub(super) fn is_animated(bytes: &[u8], format: ImageFormat) -> bool {
    let reader = Cursor::new(bytes);
    match format {
        ImageFormat::Gif => {
            GifDecoder::new(reader).is_ok_and(|gif| gif.into_frames().nth(1).is_some())
        }
        ImageFormat::Png => png::Decoder::new(reader)
            .read_info()
            .is_ok_and(|png| png.info().animation_control.is_some()),
        ImageFormat::WebP => webp_frames(bytes).next().is_some(),
        _ => false,
    }
}

/// Each frame as it is shown, one below the other, and the milliseconds that each lasts. `still` is
/// what the file shows where it is not played.
pub(super) fn strip(
    bytes: &[u8],
    format: ImageFormat,
    still: &DynamicImage,
    orientation: Option<Orientation>,
) -> Result<(DynamicImage, Vec<f64>)> {
    let mut player = Player {
        canvas: Deep::new(still.width(), still.height()),
        orientation,
        is_deep: is_deep(still),
        frames: Vec::new(),
        durations: Vec::new(),
    };
    match format {
        ImageFormat::Gif => play_gif(bytes, &mut player)?,
        ImageFormat::Png => play_png(bytes, &mut player)?,
        _ => play_webp(bytes, &mut player)?,
    }
    let fault = || Error::Input("the animation has no whole frame; save it again".into());
    Ok((stacked(player.frames).ok_or_else(fault)?, player.durations))
}

fn stacked(frames: Vec<DynamicImage>) -> Option<DynamicImage> {
    let first = frames.first()?;
    let (width, height) = (first.width(), first.height() * frames.len() as u32);
    Some(if is_deep(first) {
        let levels = frames.into_iter().flat_map(|frame| frame.into_rgba16().into_raw());
        Deep::from_raw(width, height, levels.collect())?.into()
    } else {
        let levels = frames.into_iter().flat_map(|frame| frame.into_rgba8().into_raw());
        image::RgbaImage::from_raw(width, height, levels.collect())?.into()
    })
}

/// What one frame changes.
struct Patch {
    pixels: Deep,
    corner: [u32; 2],
    blend: BlendOp,
    /// What becomes of its rectangle once it has been shown.
    dispose: DisposeOp,
    milliseconds: f64,
}

struct Player {
    canvas: Deep,
    orientation: Option<Orientation>,
    is_deep: bool,
    frames: Vec<DynamicImage>,
    durations: Vec<f64>,
}

impl Player {
    fn keep(&mut self, mut frame: DynamicImage, milliseconds: f64) -> Result<()> {
        let count = self.frames.len() as u64 + 1;
        limits::SPRITES.check(count)?;
        limits::FRAME_PIXELS.check(count * u64::from(frame.width()) * u64::from(frame.height()))?;
        self.orientation.into_iter().for_each(|turn| frame.apply_orientation(turn));
        self.frames.push(if self.is_deep { frame } else { frame.into_rgba8().into() });
        self.durations.push(if milliseconds <= NO_DELAY.0 { NO_DELAY.1 } else { milliseconds });
        Ok(())
    }

    fn play(&mut self, patch: Patch) -> Result<()> {
        let Patch { pixels, corner: [left, top], blend, dispose, milliseconds } = patch;
        let mut shown = self.canvas.clone();
        for (x, y, &new) in pixels.enumerate_pixels() {
            let (x, y) = (left.saturating_add(x), top.saturating_add(y));
            let outside = || unreadable("a frame reaches outside it");
            let old = self.canvas.get_pixel_mut_checked(x, y).ok_or_else(outside)?;
            let drawn = if blend == BlendOp::Over { over(new, *old) } else { new };
            shown.put_pixel(x, y, drawn);
            // Browsers clear to nothing, whatever background the file names.
            *old = match dispose {
                DisposeOp::None => drawn,
                DisposeOp::Background => Rgba([0; 4]),
                DisposeOp::Previous => *old,
            };
        }
        self.keep(shown.into(), milliseconds)
    }
}

/// Both have straight alpha.
fn over(Rgba(top): Rgba<u16>, Rgba(below): Rgba<u16>) -> Rgba<u16> {
    const FULL: u64 = u16::MAX as u64;
    let weights = [u64::from(top[3]) * FULL, u64::from(below[3]) * (FULL - u64::from(top[3]))];
    let total = weights[0] + weights[1];
    let mean = |i: usize| {
        let sum = u64::from(top[i]) * weights[0] + u64::from(below[i]) * weights[1];
        ((sum + total / 2) / total.max(1)) as u16
    };
    Rgba([mean(0), mean(1), mean(2), ((total + FULL / 2) / FULL) as u16])
}

fn play_gif(bytes: &[u8], player: &mut Player) -> Result<()> {
    for frame in GifDecoder::new(Cursor::new(bytes)).map_err(unreadable)?.into_frames() {
        let frame = frame.map_err(unreadable)?;
        let (numerator, denominator) = frame.delay().numer_denom_ms();
        let milliseconds = f64::from(numerator) / f64::from(denominator.max(1));
        player.keep(frame.into_buffer().into(), milliseconds)?;
    }
    Ok(())
}

fn play_png(bytes: &[u8], player: &mut Player) -> Result<()> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let mut buffer = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let count = reader.info().animation_control.map_or(0, |control| control.num_frames);
    while player.frames.len() < count as usize {
        let layout = reader.next_frame(&mut buffer).map_err(unreadable)?;
        // A first picture with no control is only for viewers that cannot play the rest.
        let Some(control) = reader.info().frame_control else { continue };
        // The decoder gives the rows of an interlaced frame the whole picture's length.
        let whole_row = reader.output_line_size(reader.info().width);
        let stride = whole_row.filter(|_| reader.info().interlaced).unwrap_or(layout.line_size);
        let denominator = if control.delay_den == 0 { 100 } else { control.delay_den };
        player.play(Patch {
            pixels: png_pixels(&buffer, stride, &layout),
            corner: [control.x_offset, control.y_offset],
            blend: control.blend_op,
            dispose: control.dispose_op,
            milliseconds: 1000.0 * f64::from(control.delay_num) / f64::from(denominator),
        })?;
    }
    Ok(())
}

fn png_pixels(buffer: &[u8], stride: usize, layout: &png::OutputInfo) -> Deep {
    let channels = layout.color_type.samples();
    let bytes_each = if layout.bit_depth == png::BitDepth::Sixteen { 2 } else { 1 };
    ImageBuffer::from_fn(layout.width, layout.height, |x, y| {
        let pixel = &buffer[y as usize * stride + x as usize * channels * bytes_each..];
        // A lone byte fills both halves, so that 255 stays full.
        let level =
            |i: usize| u16::from_be_bytes([pixel[i * bytes_each], pixel[(i + 1) * bytes_each - 1]]);
        let [r, g, b] = if channels < 3 { [level(0); 3] } else { [0, 1, 2].map(level) };
        Rgba([r, g, b, if channels.is_multiple_of(2) { level(channels - 1) } else { u16::MAX }])
    })
}

/// The body of each `ANMF` chunk. One that the file's end cuts short is given as it is.
fn webp_frames(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    /// "RIFF", a length and "WEBP".
    const HEADER: usize = 12;
    let mut rest = bytes.get(HEADER..).unwrap_or_default();
    let chunks = std::iter::from_fn(move || {
        let (name, after) = rest.split_first_chunk::<4>()?;
        let (length, after) = after.split_first_chunk()?;
        let length = (u32::from_le_bytes(*length) as usize).min(after.len());
        rest = after.get(length.next_multiple_of(2)..).unwrap_or_default();
        Some((name, &after[..length]))
    });
    chunks.filter(|chunk| chunk.0 == b"ANMF").map(|chunk| chunk.1)
}

fn play_webp(bytes: &[u8], player: &mut Player) -> Result<()> {
    const IS_DISPOSED: u8 = 1;
    const IS_NOT_BLENDED: u8 = 2;
    const HAS_ALPHA: u8 = 16;
    let chunk =
        |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    for frame in webp_frames(bytes) {
        // Five fields of three bytes: half of left and of top, width and height less 1, duration.
        let (fields, data) =
            frame.split_first_chunk::<16>().ok_or_else(|| unreadable("it is cut short"))?;
        let field =
            |i: usize| u32::from_le_bytes([fields[3 * i], fields[3 * i + 1], fields[3 * i + 2], 0]);
        let flags = fields[15];
        // The frame's chunks make a still file. Only alpha beside lossy colour needs a header.
        let header = data
            .starts_with(b"ALPH")
            .then(|| chunk(b"VP8X", &[&[HAS_ALPHA, 0, 0, 0], &fields[6..12]].concat()));
        let still = chunk(b"RIFF", &[b"WEBP", &header.unwrap_or_default()[..], data].concat());
        let pixels = by_image_crate(&still, ImageFormat::WebP)?.image;
        if pixels.dimensions() != (field(2) + 1, field(3) + 1) {
            return Err(unreadable("a frame is not the size that it states"));
        }
        player.play(Patch {
            pixels: pixels.into_rgba16(),
            corner: [2 * field(0), 2 * field(1)],
            blend: if flags & IS_NOT_BLENDED == 0 { BlendOp::Over } else { BlendOp::Source },
            dispose: if flags & IS_DISPOSED == 0 { DisposeOp::None } else { DisposeOp::Background },
            milliseconds: field(4).into(),
        })?;
    }
    Ok(())
}
