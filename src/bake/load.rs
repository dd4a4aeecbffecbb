//! From an input and options to a normalised source.

use super::{Input, Options};
use crate::geometry::Curve;
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::guard::spelling::FEATURES;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::source::image::Decoding;
use crate::source::svg::{self, Resources};
use crate::source::{Colours, Report, Source, image, provinces, text};
use crate::{Encoding, Fbt, Layout, Result, Rgba, Wrap};

/// A drawing has no pixels of its own, so its longer side counts as this many.
const DRAWING_SIDE: f32 = 1024.0;

/// `input` must be an SVG.
pub(super) fn drawing(input: &Input, options: &Options, report: &Report) -> Result<Source> {
    if options.features.is_some() {
        report.warn(format!("{FEATURES} is for images; an SVG's own outlines are used"));
    }
    let svg::Drawing { size, outlines, scene, meter, squares } = svg::read(
        &input.bytes,
        options.resources(input),
        options.embedding()?,
        options.regions,
        report,
    )?;
    let (width, height) = (size.width(), size.height());
    let drawing_size = Some([width, height]);
    let size = [width, height]
        .map(|side| ((side / width.max(height) * DRAWING_SIDE).round() as u32).max(1));
    Ok(Source {
        layout: Layout::new(Extent(size), options.wrap, options.encoding),
        outlines,
        squares: squares.filter(|_| scene.regions.list.is_empty()),
        colours: Colours::of_scene(scene),
        meter,
        drawing_size,
    })
}

/// An image whose colours are the ids of regions. They are taken as the file has them.
pub(super) fn provinces(input: &Input, options: &Options, report: &Report) -> Result<Source> {
    let decoding = Decoding { encoding: Encoding::Data, ..options.decoding() };
    let pixels = image::decode(&input.bytes, decoding, report)?;
    let (outlines, scene) = provinces::read(&pixels, report)?;
    Ok(Source {
        layout: Layout::new(pixels.size, options.wrap, Encoding::Srgb),
        outlines,
        colours: Colours::of_scene(scene),
        meter: Default::default(),
        squares: None,
        drawing_size: None,
    })
}

/// The paths of an SVG as drawn, and its width over its height.
fn lines(
    input: &Input,
    id: Option<&str>,
    options: &Options,
    report: &Report,
) -> Result<(Vec<Curve>, f32)> {
    let tree = svg::parse(
        &input.bytes,
        Resources { wants_images: false, ..options.resources(input) },
        report,
    )?;
    let mut curves = Vec::new();
    svg::centre_lines(tree.root(), svg::to_unit(&tree), id, &mut curves);
    limits::CURVES.check(curves.len() as u64)?;
    Ok((curves, tree.size().width() / tree.size().height()))
}

pub(super) fn features_of(
    input: &Input,
    Extent([width, height]): Extent,
    options: &Options,
    report: &Report,
) -> Result<Vec<Curve>> {
    let (curves, aspect) = lines(input, None, options, report)?;
    if (aspect * height as f32 - width as f32).abs() > 1.0 + 0.01 * width as f32 {
        report.warn(
            "the features file has other proportions than the image, and is stretched over it",
        );
    }
    if curves.is_empty() {
        report.warn("the features file holds no visible path, so the image gets no edges");
    }
    Ok(curves)
}

/// The paths of an SVG, or with `id` those of that element; nothing for an image.
pub(super) fn outline(
    input: &Input,
    id: Option<&str>,
    options: &Options,
    report: &Report,
) -> Result<Vec<Curve>> {
    if id.is_some() && !text::is_markup(&input.bytes) {
        return Ok(Vec::new());
    }
    let mut curves = lines(input, id, options, report)?.0;
    let closing = curves
        .first()
        .zip(curves.last())
        .map(|(first, last)| Curve::line(last.end(), first.start()));
    let is_one_open_path = curves.windows(2).all(|pair| pair[0].end() == pair[1].start());
    curves.extend(closing.filter(|_| is_one_open_path));
    Ok(curves)
}

/// Any input as pixels, with at most `side` of them on its longer side. A drawing comes with the
/// texture that they were drawn from.
pub(super) fn picture(
    input: &Input,
    side: u32,
    options: &Options,
    report: &Report,
) -> Result<(Bitmap<Rgba>, Option<Fbt>)> {
    let options = Options {
        wrap: [Wrap::Clamp; 2],
        encoding: Encoding::Srgb,
        features: None,
        regions: false,
        ..options.clone()
    };
    if !text::is_markup(&input.bytes) {
        let pixels = image::decode(&input.bytes, options.decoding(), report)?;
        let layout = Layout::new(pixels.size, [Wrap::Clamp; 2], Encoding::Srgb);
        return Ok((pixels.resized(layout.extent(side.min(pixels.size.longer()))), None));
    }
    let source = drawing(input, &options, report)?;
    let fbt = super::fbt::bake(&source, source.plan(None), report, &|_| ())?;
    let size = source.layout.extent(side);
    let pixels = Bitmap::from_fn(size, |at| {
        Rgba8::from(fbt.index().box_mean(size.centre(at), size.pixel())).into()
    });
    Ok((pixels, Some(fbt)))
}
