//! `<image>` elements.

use std::sync::Arc;

use resvg::usvg::{self, ImageKind, ImageRendering};

use super::build::{Builder, Placement};
use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::geometry::{Affine, Rect};
use crate::source::scene::{Binary, ImagePaint, Interpolation, Layer, LayerId, PICTURE_DENSITY};
use crate::source::{Report, image};
use crate::{Encoding, Result, Wrap};

/// A pixelated image up to this size is drawn as squares, which stay sharp.
const MAX_SQUARES: usize = 128 * 128;

impl Builder<'_> {
    pub fn image(
        &mut self,
        image: &usvg::Image,
        Placement { map, window, .. }: Placement,
    ) -> Result<LayerId> {
        let frame = Rect::new(0.0, 0.0, image.size().width().into(), image.size().height().into());
        let bytes = match image.kind() {
            ImageKind::SVG(tree) => return self.children(tree.root(), Placement::apart(map)),
            ImageKind::PNG(bytes)
            | ImageKind::JPEG(bytes)
            | ImageKind::GIF(bytes)
            | ImageKind::WEBP(bytes) => bytes,
        };
        if !map.bounds(frame).intersect(window).has_area() {
            return Ok(self.colour(crate::Rgba::CLEAR));
        }
        let address = Arc::as_ptr(bytes) as usize;
        let mut pixels =
            self.remembered((address, 0), |report| image::decode(bytes, Encoding::Srgb, report))?;
        let interpolation = match image.rendering_mode() {
            ImageRendering::OptimizeQuality | ImageRendering::HighQuality => Interpolation::Cubic,
            ImageRendering::Smooth => Interpolation::Linear,
            _ => Interpolation::Nearest,
        };
        if interpolation == Interpolation::Nearest && pixels.size.count() <= MAX_SQUARES {
            return self.squares(&pixels, map);
        }
        let Some(to_frame) = map.inverse() else { return Ok(self.colour(crate::Rgba::CLEAR)) };
        let shrink = PICTURE_DENSITY / to_frame.stretch();
        if shrink < 1.0 {
            self.report.warn(format!("an image is finer than {PICTURE_DENSITY} pixels across the texture, and is filtered down"));
            let size = Extent(pixels.size.map(|side| ((f64::from(side) * shrink) as u32).max(1)));
            // Uses of about one size share their pixels.
            let steps = 1 + (-4.0 * libm::log2(shrink)) as u32;
            pixels =
                self.remembered((address, steps), |_| Ok(pixels.resized(size).map(Into::into)))?;
        }
        let [width, height] = pixels.size.map(f64::from);
        let to_pixels = Affine::scale(width / frame.right, height / frame.bottom) * to_frame;
        let picture =
            ImagePaint { pixels, to_pixels, interpolation, wrap: Wrap::Clamp, is_filtered: false };
        let paint = self.scene.add(Layer::ImagePaint(picture));
        self.within(frame, map, paint)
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
