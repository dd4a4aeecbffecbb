//! `<image>` elements.

use std::sync::Arc;

use resvg::usvg::{self, ImageKind, ImageRendering};

use super::{Builder, Placement};
use crate::geometry::extent::Extent;
use crate::geometry::{Affine, Curve, Rect};
use crate::guard::limits;
use crate::guard::spelling::{EDGES_NONE, phrase};
use crate::partition::Outline;
use crate::picture::bitmap::Bitmap;
use crate::source::Report;
use crate::source::image::samples::Samples;
use crate::source::image::{self, Embedding, Hints, Interpretation};
use crate::source::scene::{
    Binary, ImagePaint, Interpolation, Layer, LayerId, PICTURE_DENSITY, Traced,
};
use crate::{Encoding, Result, Rgba, Wrap};

/// A pixelated image up to this size is drawn as squares, which stay sharp.
const MAX_SQUARES: usize = 128 * 128;
/// An image with more pixels across the texture has edges too close for the smallest cells to part.
const TRACED_DENSITY: f64 = 4.0 * PICTURE_DENSITY;
/// Images are traced only while the drawing keeps within this many curves, since each use adds its own.
const MOST_TRACED_CURVES: u64 = limits::CURVES.most / 8;
/// About what an image's samples hold for each pixel, in bytes.
const SAMPLES_BYTES: usize = 16;
/// In texture coordinates: how near its sides must be to the canvas's, for an image to fill it.
const FLUSH: f64 = 1e-6;

/// What an image is drawn as.
#[derive(Clone)]
pub(super) enum Rendition {
    Pixels,
    Squares(Arc<Bitmap>),
    /// The curves are in its own unit square.
    Traced(Arc<[Curve]>, Arc<Samples>),
}

impl Builder<'_> {
    pub fn image(&mut self, image: &usvg::Image, place: Placement) -> Result<LayerId> {
        let bytes = match image.kind() {
            ImageKind::SVG(tree) => return self.children(tree.root(), Placement::apart(place.map)),
            ImageKind::PNG(bytes)
            | ImageKind::JPEG(bytes)
            | ImageKind::GIF(bytes)
            | ImageKind::WEBP(bytes) => bytes,
        };
        let from_unit =
            place.map * Affine::scale(image.size().width().into(), image.size().height().into());
        let is_seen = from_unit.bounds(Rect::UNIT).intersect(place.window).has_area();
        let Some(to_unit) = from_unit.inverse().filter(|_| is_seen) else {
            return Ok(self.colour(Rgba::CLEAR));
        };
        let address = Arc::as_ptr(bytes) as usize;
        let pixels =
            self.remembered((address, 0), |report| image::decode(bytes, Encoding::Srgb, report))?;
        let density = (to_pixels(pixels.size) * to_unit).stretch();
        let is_smooth = matches!(
            image.rendering_mode(),
            ImageRendering::OptimizeQuality | ImageRendering::HighQuality | ImageRendering::Smooth
        );
        let rendition = match is_smooth || self.embedding.is_asked_for {
            true if density <= TRACED_DENSITY => self.rendition(address, &pixels)?,
            _ if is_smooth => Rendition::Pixels,
            _ => Rendition::Squares(pixels.clone()),
        };
        let is_flush = |&corner| (from_unit.apply(corner) - corner).length() < FLUSH;
        let is_canvas = self.outlines.is_empty()
            && place.on_canvas
            && Rect::UNIT.corners().iter().all(is_flush);
        match rendition {
            Rendition::Squares(squares) => {
                let layer = self.pixel_art(squares.clone(), from_unit, to_unit)?;
                if is_canvas {
                    self.first_squares = Some((squares, self.outlines.len()));
                }
                return Ok(layer);
            }
            Rendition::Traced(curves, samples)
                if self.curves + curves.len() as u64 <= MOST_TRACED_CURVES =>
            {
                let to_pixels = to_pixels(samples.size()) * to_unit;
                return self.traced(&curves, Traced { samples, to_pixels }, from_unit);
            }
            Rendition::Traced(..) => self.report.warn(
                phrase!("it has too many curves for all its images to be traced; split it, or use {EDGES_NONE}"),
            ),
            Rendition::Pixels => {}
        }
        self.interpolated(pixels, Interpolation::Linear, from_unit, to_unit)
    }

    pub fn remembered(
        &mut self,
        key: (usize, u32),
        make: impl FnOnce(&Report) -> Result<Bitmap>,
    ) -> Result<Arc<Bitmap>> {
        if !self.images.contains_key(&key) {
            let pixels = self.hold(make(self.report)?)?;
            self.images.insert(key, pixels);
        }
        Ok(self.images[&key].clone())
    }

    fn rendition(&mut self, address: usize, pixels: &Bitmap) -> Result<Rendition> {
        if let Some(known) = self.renditions.get(&address) {
            return Ok(known.clone());
        }
        let loss = self.losses.get(&address).copied().flatten();
        let embedding =
            Embedding { hints: Hints { loss, ..self.embedding.hints }, ..self.embedding };
        let rendition = match embedding.read(pixels, self.report)? {
            None => Rendition::Pixels,
            Some(Interpretation::Squares(squares)) => Rendition::Squares(self.hold(squares)?),
            Some(Interpretation::Curves(chains, samples)) => {
                self.meter.hold(SAMPLES_BYTES * samples.size().count())?;
                Rendition::Traced(chains.concat().into(), samples.into())
            }
        };
        self.renditions.insert(address, rendition.clone());
        Ok(rendition)
    }

    fn traced(&mut self, curves: &[Curve], traced: Traced, from_unit: Affine) -> Result<LayerId> {
        let paint = self.scene.add(Layer::Traced(traced));
        let edges = curves.iter().map(|curve| curve.map(|p| from_unit.apply(p))).collect();
        // The edges only part the paint's sides, so the layer that they would fill is not used.
        self.fill(Outline::open(edges), paint)?;
        self.within(Rect::UNIT, from_unit, paint)
    }

    fn interpolated(
        &mut self,
        mut pixels: Arc<Bitmap>,
        interpolation: Interpolation,
        from_unit: Affine,
        to_unit: Affine,
    ) -> Result<LayerId> {
        let shrink = PICTURE_DENSITY / (to_pixels(pixels.size) * to_unit).stretch();
        if shrink < 1.0 {
            self.report.warn(format!("an image is finer than {PICTURE_DENSITY} pixels across the texture, and is filtered down"));
            let size = Extent(pixels.size.map(|side| ((f64::from(side) * shrink) as u32).max(1)));
            // Uses of about one size share their pixels.
            let key = (Arc::as_ptr(&pixels) as usize, 1 + (-4.0 * libm::log2(shrink)) as u32);
            pixels = self.remembered(key, |_| Ok(pixels.resized(size).map(Into::into)))?;
        }
        let to_pixels = to_pixels(pixels.size) * to_unit;
        let picture =
            ImagePaint { pixels, to_pixels, interpolation, wrap: Wrap::Clamp, is_filtered: false };
        let paint = self.scene.add(Layer::ImagePaint(picture));
        self.within(Rect::UNIT, from_unit, paint)
    }

    fn pixel_art(
        &mut self,
        squares: Arc<Bitmap>,
        from_unit: Affine,
        to_unit: Affine,
    ) -> Result<LayerId> {
        match squares.size.count() <= MAX_SQUARES {
            true => self.squares(&squares, from_unit * from_pixels(squares.size)),
            false => self.interpolated(squares, Interpolation::Nearest, from_unit, to_unit),
        }
    }

    fn squares(&mut self, pixels: &Bitmap, map: Affine) -> Result<LayerId> {
        let mut stack = Vec::new();
        for (row, y) in pixels.pixels.chunks(pixels.size[0] as usize).zip(0..) {
            let mut left = 0.0;
            for run in row.chunk_by(|a, b| a == b) {
                let rect = Rect::new(left, f64::from(y), left + run.len() as f64, f64::from(y + 1));
                let paint = self.colour(run[0].into());
                self.add_member(&mut stack, Binary::OVER, |this| this.within(rect, map, paint))?;
                left = rect.right;
            }
        }
        Ok(self.scene.add(Layer::Stack(stack)))
    }
}

/// From an image's unit square.
fn to_pixels(Extent([width, height]): Extent) -> Affine {
    Affine::scale(width.into(), height.into())
}

fn from_pixels(Extent([width, height]): Extent) -> Affine {
    Affine::scale(1.0 / f64::from(width), 1.0 / f64::from(height))
}
