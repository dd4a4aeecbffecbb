//! Holds a texture against its source, drawn by resvg, at several zooms.
//!
//! ```
//! use crisptex::bake::{self, Input, Options};
//! use crisptex::compare;
//!
//! let (badge, options) = (Input::open("testdata/art/badge.svg")?, Options::default());
//! let texture = bake::fbt(&badge, &options)?.value;
//! let comparison = compare::with_source(&texture, &badge, &options)?;
//! assert!(comparison.least_psnr() > 40.0);
//! # Ok::<(), crisptex::Error>(())
//! ```

mod enlargement;

pub use enlargement::Enlargement;

use resvg::{tiny_skia, usvg};

use crate::bake::{Input, Options};
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Affine, Rect, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::render::contact_sheet::labelled_grid;
use crate::render::spot::{sharpest_corner, window};
use crate::render::{Frame, Picture, Sampler, flat};
use crate::source::svg::{self, SoftDetail};
use crate::source::{Report, image, reporting, text};
use crate::{Encoding, Result, Rgba, Texture};

/// The longer side of a view of a drawing.
const VIEW_SIDE: u32 = 256;
/// Of a drawing's small blurs and gradients, this many are looked at, and the worst is reported.
const CLOSE_UPS: usize = 12;
const CLOSE_UP_SIDE: u32 = 128;
/// A close-up is at most this many of its blur's deviations across.
const DEVIATIONS_IN_VIEW: f64 = 48.0;
/// Beyond this, resvg's `f32` coordinates are off by a share of a pixel.
const DEEPEST_ZOOM: f64 = 4096.0;
/// resvg's edges have 17 levels, so it draws this much finer.
const OVERSAMPLING: u32 = 4;
/// Equal pictures would score infinity.
const PSNR_CAP: f64 = 60.0;
/// More than two correct anti-aliasers differ by.
const WRONG_BY: f32 = 24.0 * LEVEL;

/// How a texture and its source compare.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// From the whole to the deepest zoom. An image has only the first. If a drawing has blurs or
    /// gradients too small to see in the whole, the last is a close-up of the worst of them.
    pub scores: Vec<Score>,
    /// For an image that is not pixel art: whether tracing helps it.
    pub enlargement: Option<Enlargement>,
    /// What of the source was not read, and where the reference itself may be wrong.
    pub warnings: Vec<String>,
    /// The other files that the source links to.
    pub dependencies: Vec<std::path::PathBuf>,
}

/// How they compare in one view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Score {
    /// The magnification.
    pub zoom: u32,
    /// The view's left, top, right and bottom, where the whole runs from 0 to 1.
    pub window: [f64; 4],
    /// In decibels, over premultiplied RGBA, and at most 60.
    pub psnr: f64,
    /// The share of pixels that no blend of the other picture's neighbourhood explains.
    pub wrong: f64,
    /// The source, the texture and their difference.
    frames: [Frame; 3],
}

impl Comparison {
    /// The score of the worst view.
    pub fn least_psnr(&self) -> f64 {
        self.scores.iter().map(|score| score.psnr).fold(PSNR_CAP, f64::min)
    }

    /// A row for each view: the source, the texture and their difference. An enlargement has a
    /// row of its own.
    pub fn contact_sheet(&self) -> Picture {
        let panels = |score: &Score| {
            let captions = [
                format!("source, {}x", score.zoom),
                format!("texture, {:.1} dB", score.psnr),
                "difference, times 4".into(),
            ];
            captions.into_iter().zip(score.frames.clone())
        };
        let mut panels: Vec<_> = self.scores.iter().flat_map(panels).collect();
        if let Some(half) = &self.enlargement {
            let captions = [
                format!("half by Lanczos, {:.1} dB", half.lanczos_psnr),
                format!("half baked, {:.1} dB", half.psnr),
                "where that is worse".into(),
            ];
            panels.extend(captions.into_iter().zip(half.frames.clone()));
        }
        Picture(labelled_grid(&panels, 3))
    }
}

/// Compares a texture with an SVG or an image. Of the options, only those for reading count.
///
/// # Errors
/// If the source is malformed or past a limit.
pub fn with_source(texture: &dyn Texture, source: &Input, options: &Options) -> Result<Comparison> {
    let done = reporting(|report| {
        if text::is_markup(&source.bytes) {
            return Ok((drawing_scores(texture, source, options, report)?, None));
        }
        let encoding = texture.layout().encoding;
        let decoding = image::Decoding { encoding, ..options.decoding() };
        let pixels = image::decode(&source.bytes, decoding, report)?;
        // An image says nothing of what lies between its pixels.
        let own_size = score(texture, 1, Rect::UNIT, pixels.map(Rgba::from));
        Ok((vec![own_size], Enlargement::of(&pixels, encoding)?))
    })?;
    let (scores, enlargement) = done.value;
    Ok(Comparison { scores, enlargement, warnings: done.warnings, dependencies: done.dependencies })
}

fn drawing_scores(
    texture: &dyn Texture,
    source: &Input,
    options: &Options,
    report: &Report,
) -> Result<Vec<Score>> {
    let encoding = texture.layout().encoding;
    let tree = svg::parse(&source.bytes, options.resources(source), report)?;
    // resvg draws filters and pattern tiles whole, so deep zooms would take all memory.
    let zooms: &[u32] = if is_drawn_whole(&tree) { &[1, 2] } else { &[1, 8, 64] };
    if has_round_strokes(tree.root()) {
        report.warn("resvg draws round caps and joins up to 0.3% too wide, which can lower the score at deep zoom");
    }
    let view = |zoom: u32, window: Rect, size: Extent| {
        let expected = reference(&tree, window, size).map(|colour| {
            if encoding == Encoding::Data { Rgba(colour.to_straight()) } else { colour }
        });
        score(texture, zoom, window, expected)
    };
    let (spot, size) = (sharpest_corner(texture, 64.0), texture.layout().extent(VIEW_SIDE));
    let mut scores: Vec<Score> =
        zooms.iter().map(|&zoom| view(zoom, window(spot, zoom.into()), size)).collect();

    let details = svg::soft_details(&tree);
    if !details.is_empty() && !tree.patterns().is_empty() {
        report.warn(
            "its small blurs and gradients are not compared, as resvg cannot magnify its patterns",
        );
    } else {
        let close_ups = picked(&details).map(|detail| close_up(detail, &tree));
        let scored =
            close_ups.map(|(zoom, window)| view(zoom, window, Extent::square(CLOSE_UP_SIDE)));
        scores.extend(scored.min_by(|a, b| a.psnr.total_cmp(&b.psnr)));
    }
    Ok(scores)
}

/// The finest detail, and others from all through the drawing.
fn picked(details: &[SoftDetail]) -> impl Iterator<Item = SoftDetail> {
    let finest = details.iter().min_by(|a, b| a.deviation.total_cmp(&b.deviation));
    let stride = details.len().div_ceil(CLOSE_UPS).max(1);
    details.iter().rev().step_by(stride).chain(finest).copied()
}

/// The zoom and the window, square in the drawing, that show a detail well.
fn close_up(detail: SoftDetail, tree: &usvg::Tree) -> (u32, Rect) {
    let zoom = (1.0 / (DEVIATIONS_IN_VIEW * detail.deviation)).min(DEEPEST_ZOOM) as u32;
    let zoom = zoom.next_power_of_two();
    let (width, height) = (f64::from(tree.size().width()), f64::from(tree.size().height()));
    let side = (width.max(height) / f64::from(zoom)).min(width.min(height));
    let size = point(side / width, side / height);
    let inside = |at: f64, size: f64| at.max(0.5 * size).min(1.0 - 0.5 * size);
    (zoom, Rect::around(point(inside(detail.spot.x, size.x), inside(detail.spot.y, size.y)), size))
}

fn is_drawn_whole(tree: &usvg::Tree) -> bool {
    !tree.filters().is_empty() || !tree.patterns().is_empty()
}

fn has_round_strokes(group: &usvg::Group) -> bool {
    let is_round = |stroke: &usvg::Stroke| {
        stroke.linecap() == usvg::LineCap::Round || stroke.linejoin() == usvg::LineJoin::Round
    };
    group.children().iter().any(|node| match node {
        usvg::Node::Group(group) => has_round_strokes(group),
        usvg::Node::Path(path) => path.stroke().is_some_and(is_round),
        _ => false,
    })
}

fn reference(tree: &usvg::Tree, window: Rect, size: Extent) -> Bitmap<Rgba> {
    let fine = size.with_sides(|side| side * OVERSAMPLING);
    let to_pixels =
        Affine::scale(f64::from(fine[0]) / window.width(), f64::from(fine[1]) / window.height());
    let map = to_pixels * Affine::translate(point(-window.left, -window.top)) * svg::to_unit(tree);
    let mut bytes = vec![0; 4 * fine.count()];
    if let Some(mut pixmap) = tiny_skia::PixmapMut::from_bytes(&mut bytes, fine[0], fine[1]) {
        resvg::render(tree, svg::transform(map), &mut pixmap);
    }
    svg::bitmap(&bytes, fine).resized(size)
}

fn score(texture: &dyn Texture, zoom: u32, window: Rect, expected: Bitmap<Rgba>) -> Score {
    let encoding = texture.layout().encoding;
    let frame = flat(texture, window, expected.size, Sampler::default());
    let actual = frame.map(|bytes| Rgba::from_bytes(bytes, encoding));
    let wrong = Bitmap::from_fn(frame.size, |at| {
        strays(&actual, &expected, at) || strays(&expected, &actual, at)
    });
    let squares: f64 = actual
        .pixels
        .iter()
        .zip(&expected.pixels)
        .map(|(&a, &b)| f64::from((a - b).dot(a - b)))
        .sum();
    let difference = Frame::from_fn(frame.size, |at| {
        let [grey, ..] =
            Rgba8::from(Rgba::WHITE * (4.0 * (actual[at] - expected[at]).peak())).0.to_le_bytes();
        if wrong[at] { [255, 0, 0, 255] } else { [grey, grey, grey, 255] }
    });
    let count = frame.pixels.len() as f64;
    Score {
        zoom,
        window: [window.left, window.top, window.right, window.bottom],
        psnr: (10.0 * libm::log10(4.0 * count / squares)).min(PSNR_CAP),
        wrong: wrong.pixels.iter().filter(|&&wrong| wrong).count() as f64 / count,
        frames: [expected.map(|colour| colour.to_bytes(encoding)), frame, difference],
    }
}

fn strays(picture: &Bitmap<Rgba>, other: &Bitmap<Rgba>, [x, y]: Position) -> bool {
    let (low, high) = other.around([x, y]).fold((Rgba::WHITE, Rgba::CLEAR), |(low, high), c| {
        (low.zip(c, f32::min), high.zip(c, f32::max))
    });
    (picture[[x, y]] - picture[[x, y]].zip(low, f32::max).zip(high, f32::min)).peak() > WRONG_BY
}
