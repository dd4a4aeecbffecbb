//! Bakes an image into a feature-based texture.

use super::budget::{too_small, within_budget};
use super::{Edges, Input, Options, load};
use crate::bitmap::Bitmap;
use crate::colour::Rgba8;
use crate::extent::{Extent, Position};
use crate::fbt::words::{Content, Shade};
use crate::geometry::{Curve, Point};
use crate::partition::Outline;
use crate::source::image::samples::Samples;
use crate::source::image::{self, Analysis, Reading, Traced};
use crate::source::{Colours, Report, Source};
use crate::{Fbt, Layout, Result, Rgba, Texture};

/// By default an image takes at most this many bytes a pixel: twice RGBA with its mip levels.
const MOST_BYTES_PER_PIXEL: f64 = 2.0 * 16.0 / 3.0;
/// Even a tiny image may take this much, or it could keep no edge.
const LEAST_ALLOWANCE: usize = 256;
/// Each try drops at least this share of the edges that are left, by length.
const LEAST_DROPPED: f64 = 0.15;
/// The finest mip level of pixel art has a texel for this many squares across.
const SQUARES_PER_MIP_TEXEL: u32 = 4;

pub(super) fn bake(input: &Input, options: &Options, report: &Report) -> Result<Fbt> {
    let pixels = image::decode(&input.bytes, options.encoding, report)?;
    let mut reading = options.reading(pixels.size)?;
    reading.known.loss = image::loss(&input.bytes);
    if let Some(file) = &options.features {
        report.depend_on(file);
        let read = Input::open(file)
            .and_then(|features| load::features_of(&features, pixels.size, options, report));
        let curves = read.map_err(|cause| cause.in_file(file))?;
        let samples = reading.samples_beside(&pixels, &curves)?;
        return with_edges(reading.layout, curves, samples, options, report);
    }
    from_pixels(pixels, reading, options, report)
}

/// What is found in an image, with its curves polished against drafts of the texture.
pub(super) fn analysed(pixels: Bitmap, reading: Reading, report: &Report) -> Result<Analysis> {
    let draft = |curves, samples| {
        with_edges(reading.layout, curves, samples, &Options::default(), &Report::default())
    };
    match reading.analyse(pixels, report)? {
        Analysis::Curves(traced) => reading.polished(traced, draft).map(Analysis::Curves),
        squares => Ok(squares),
    }
}

pub(super) fn from_pixels(
    pixels: Bitmap,
    reading: Reading,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let mut traced = match analysed(pixels, reading, report)? {
        Analysis::Squares(squares) => return of_squares(reading.layout, &squares, options, report),
        Analysis::Curves(traced) => traced,
    };
    if options.edges == Edges::Auto
        && !traced.found.traced
        && !traced.found.chains.is_empty()
        && !edges_help(&traced, reading)?
    {
        report.note("its edges would not beat plain filtering, so it has none");
        traced.found.chains.clear();
    }
    let allowance =
        ((MOST_BYTES_PER_PIXEL * traced.pixels.size.count() as f64) as usize).max(LEAST_ALLOWANCE);
    let is_default =
        options.edges == Edges::Auto && options.size.is_none() && options.max_bytes.is_none();
    let mut has_dropped = false;
    loop {
        let (curves, samples) = reading.samples(&traced)?;
        let fbt = with_edges(reading.layout, curves, samples, options, report)?;
        if !is_default || fbt.memory_bytes() <= allowance || traced.found.chains.is_empty() {
            return Ok(fbt);
        }
        if !std::mem::replace(&mut has_dropped, true) {
            report.note("its faintest edges are dropped, as they cost more than they explain");
        }
        let excess = 1.0 - allowance as f64 / fbt.memory_bytes() as f64;
        traced.drop_faintest(excess.max(LEAST_DROPPED));
    }
}

fn with_edges(
    layout: Layout,
    curves: Vec<Curve>,
    samples: Samples,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let uv = |p: Point| [p.x as f32 / layout.size[0] as f32, p.y as f32 / layout.size[1] as f32];
    let holes = samples.holes.iter().filter(|_| options.inspect).map(|hole| {
        let ([u, v], [from_u, from_v]) = (uv(hole.at), uv(hole.source.unwrap_or(hole.at)));
        [u, v, from_u, from_v]
    });
    let holes = holes.collect();
    let source = Source {
        layout,
        outlines: vec![Outline::open(curves)],
        colours: Colours::Samples(samples),
        meter: Default::default(),
    };
    let fbt = within_budget(&source, source.plan(options.grid(&layout)?), options, report)?;
    Ok(Fbt { holes, ..fbt })
}

/// Whether Canny's edges magnify a photograph better than bilinear filtering does. The truth is
/// not known, so both are tried on the photograph at half its size, and held against itself.
fn edges_help(traced: &Traced, reading: Reading) -> Result<bool> {
    /// The middle of a large photograph is enough to tell.
    const MOST_SIDE: u32 = 512;
    /// Edges must leave less than this share of the squared error: a smaller gain may be chance.
    const CLEAR_GAIN: f32 = 0.98;
    let size = traced.pixels.size.with_sides(|side| side.min(MOST_SIDE));
    let corner = [0, 1].map(|i| (traced.pixels.size[i] - size[i]) / 2);
    let truth = Bitmap::from_fn(size, |[x, y]| traced.pixels[[corner[0] + x, corner[1] + y]]);
    let half = truth.resized(size.with_sides(|side| side.div_ceil(2))).map(Rgba8::from);
    let layout = Layout::new(half.size, Default::default(), reading.layout.encoding);
    let (reading, quiet) = (Reading { layout, ..reading }, Report::default());
    let error = |traced: &Traced| -> Result<f32> {
        let (curves, samples) = reading.samples(traced)?;
        let fbt = with_edges(layout, curves, samples, &Options::default(), &quiet)?;
        let miss =
            |at: Position| fbt.sample_box(size.centre(at), size.pixel()) - Rgba::from(truth[at]);
        Ok(size.positions().map(miss).map(|miss| miss.dot(miss)).sum())
    };
    let mut trial = reading.as_photograph(half)?;
    let with_edges = error(&trial)?;
    trial.found.chains.clear();
    Ok(with_edges < CLEAR_GAIN * error(&trial)?)
}

/// Pixel art is one lattice whose samples are squares.
fn of_squares(layout: Layout, squares: &Bitmap, options: &Options, report: &Report) -> Result<Fbt> {
    let asked = options.grid(&layout)?.unwrap_or(squares.size);
    let (mut size, mut smallest) =
        (Extent([0, 1].map(|i| asked[i].min(squares.size[i]))), usize::MAX);
    loop {
        let samples = if size == squares.size {
            squares.clone()
        } else {
            squares.resized(size).map(Rgba8::from)
        };
        let density = size.map(|side| side as f32);
        let shade = Shade {
            first_sample: 0,
            size: size.map(|side| side as u16),
            origin: density.map(|d| 0.5 / d),
            density,
        };
        let mut fbt = Fbt {
            nodes: vec![Content::Shaded(0).into()],
            shades: vec![shade],
            samples: samples.pixels,
            nearest: true,
            ..Fbt::blank(layout, Extent::square(1))
        };
        fbt.build_mips(size.with_sides(|side| side.div_ceil(SQUARES_PER_MIP_TEXEL)));
        let Some(budget) = options.max_bytes.filter(|&budget| fbt.memory_bytes() > budget) else {
            return Ok(fbt);
        };
        report
            .warn("the pixel art does not fit in `Options::max_bytes`, so its squares are merged");
        smallest = smallest.min(fbt.memory_bytes());
        if size.longer() == 1 {
            return Err(too_small(budget, smallest));
        }
        size = layout.extent(size.longer() * 9 / 10);
    }
}
