//! Bakes an image into a feature-based texture.

use super::budget::{gpu_bytes, too_small, too_small_for_gpu, within_budget};
use super::{Input, Options, load, tints};
use crate::fbt::Settings;
use crate::fbt::map::sketch::{Pieces, Rounding, Sketch};
use crate::fbt::paints::{Paint, Paints, Shade};
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Rect};
use crate::guard::spelling::{MAX_BYTES, MAX_GPU_BYTES};
use crate::partition::Outline;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::source::image::samples::Hole;
use crate::source::image::{self, Diagnosis, Interpretation, Straight};
use crate::source::mask::{self, Masked};
use crate::source::takes::Takes;
use crate::source::{Change, Colours, Report, Source};
use crate::{Encoding, Fbt, Layout, Result};

/// The finest mip level of pixel art has a texel for this many squares across.
const SQUARES_PER_MIP_TEXEL: u32 = 4;

pub(super) fn bake(input: &Input, options: &Options, report: &Report) -> Result<Fbt> {
    let straight = image::decode_straight(&input.bytes, options.decoding(), report)?;
    let pixels = stored(straight, options, report);
    let diagnosis = diagnosed(&pixels, &input.bytes, options, report)?;
    let drawn = features(pixels.size, options, report)?;
    let masked = tints::masked(&pixels, options, report)?;
    from_pixels(pixels, &diagnosis, Overlays { drawn, masked }, options, report)
}

/// What other files say of an image.
#[derive(Default)]
pub(super) struct Overlays {
    /// Its edges, in texture coordinates.
    pub drawn: Option<Vec<Curve>>,
    pub masked: Option<Masked>,
}

/// The edges that were drawn for an image of this size, if any, in texture coordinates.
pub(super) fn features(
    size: Extent,
    options: &Options,
    report: &Report,
) -> Result<Option<Vec<Curve>>> {
    let Some(file) = &options.features else { return Ok(None) };
    report.depend_on(file);
    let curves = Input::open(file).and_then(|svg| load::features_of(&svg, size, options, report));
    curves.map(Some).map_err(|cause| cause.in_file(file))
}

/// The pixels as textures store them. It notes an option that they seem to want.
pub(super) fn stored(straight: Straight, options: &Options, report: &Report) -> Bitmap {
    if options.encoding == Encoding::Srgb {
        options.decoding().alpha.advice(&straight).into_iter().for_each(|note| report.note(note));
    }
    image::stored(&straight, options.encoding)
}

/// Decides about the pixels that were decoded from `file`, and reports that.
pub(super) fn diagnosed(
    pixels: &Bitmap,
    file: &[u8],
    options: &Options,
    report: &Report,
) -> Result<Diagnosis> {
    let diagnosis = Diagnosis::of(pixels, &options.hints(file)?);
    report.diagnose(&diagnosis);
    Ok(diagnosis)
}

/// Bakes an image that has been diagnosed, or any part of one.
pub(super) fn from_pixels(
    pixels: Bitmap,
    diagnosis: &Diagnosis,
    Overlays { drawn, masked }: Overlays,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let reading = options.reading(pixels.size, diagnosis)?;
    let unreduced = masked.is_some().then(|| pixels.clone());
    let picture = reading.read(pixels, drawn.as_deref(), report)?;
    let layout = reading.layout;
    let (chains, samples) = match picture {
        Interpretation::Squares(squares) => {
            // Repeated pixels have become one square, which a mask may still part.
            let is_parted = |_: &Bitmap| masked.as_ref().is_some_and(|own| own.parts(squares.size));
            let squares = unreduced.filter(is_parted).unwrap_or(squares);
            return of_squares(layout, &squares, masked.as_ref(), options, report);
        }
        Interpretation::Curves(chains, samples) => (chains, samples),
    };
    let size = samples.size();
    let record = |hole: &Hole| {
        let ([u, v], [from_u, from_v]) =
            (size.centre(hole.at), size.centre(hole.source.unwrap_or(hole.at)));
        [u, v, from_u, from_v]
    };
    let holes = samples.holes.iter().map(record).collect();
    let curves: Vec<Curve> = chains.into_iter().flatten().collect();
    // The weights are filled in from the image's own edges, so they end where its colours do.
    let filled = |Masked { tints, weights }| {
        reading.read(weights, Some(&curves), &Report::default()).map(|weights| (tints, weights))
    };
    let colours = match masked.map(filled).transpose()? {
        Some((tints, Interpretation::Curves(_, weights))) => {
            Colours::Live(Takes::new([*samples, *weights]), Change::Mask(tints, size))
        }
        _ => Colours::Samples(samples),
    };
    let source = Source {
        layout,
        outlines: vec![Outline::open(curves)],
        colours,
        meter: Default::default(),
        squares: None,
        drawing_size: None,
    };
    let mut fbt = within_budget(&source, source.plan(options.grid(&layout)?), options, report)?;
    fbt.holes = holes;
    Ok(fbt)
}

/// Pixel art is one lattice whose samples are squares.
pub(super) fn of_squares(
    layout: Layout,
    squares: &Bitmap,
    masked: Option<&Masked>,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let asked = options.grid(&layout)?.unwrap_or(squares.size);
    let mut size = Extent([0, 1].map(|i| asked[i].min(squares.size[i])));
    loop {
        let samples = if size == squares.size {
            squares.clone()
        } else {
            squares.resized(size).map(Rgba8::from)
        };
        let fbt = of_lattice(layout, samples, masked)?;
        let (option, refusal) = match (options.max_bytes, options.max_gpu_bytes) {
            (Some(budget), _) if fbt.memory_bytes() > budget => {
                (MAX_BYTES, too_small(budget, fbt.memory_bytes()))
            }
            (_, Some(budget)) if gpu_bytes(&fbt) > budget => {
                (MAX_GPU_BYTES, too_small_for_gpu(budget, gpu_bytes(&fbt)))
            }
            _ => return Ok(fbt),
        };
        report.warn(format!("the pixel art does not fit in {option}, so its squares are merged"));
        if size.longer() == 1 {
            return Err(refusal);
        }
        size = layout.extent(size.longer() * 9 / 10);
    }
}

/// One texel of squares.
fn of_lattice(
    layout: Layout,
    Bitmap { size, pixels }: Bitmap,
    masked: Option<&Masked>,
) -> Result<Fbt> {
    let (grid, density) = (Extent::square(1), size.map(|side| side as f32));
    let shade = Shade {
        first_sample: 0,
        size: size.map(|side| side as u16),
        origin: density.map(|d| 0.5 / d),
        density,
    };
    let mut paints = Paints {
        shades: [shade].into(),
        samples: pixels[..].into(),
        nearest: true,
        ..Paints::default()
    };
    if let Some(Masked { tints, weights }) = masked {
        let pairs = pixels.into_iter().zip(weights.resized(size).pixels);
        mask::tint(&mut paints, tints, pairs.map(|(own, weights)| [own, weights.into()]));
    }
    let mut sketch = Sketch::default();
    sketch.add_slab(Rect::UNIT, 0.0..1.0, Paint::Shaded(0), &mut []);
    let no_pieces = Pieces { curves: &[], origins: &[], sources: &[] };
    let (map, paints) = sketch.finish(grid, &no_pieces, &paints, Rounding::LEAST);
    let settings = Settings {
        mip_size: size.with_sides(|side| side.div_ceil(SQUARES_PER_MIP_TEXEL)),
        lattice_steps: size.with_sides(|side| 2 * side),
        ..Settings::default()
    };
    Fbt::new(layout, map, paints, settings).indexed()
}
