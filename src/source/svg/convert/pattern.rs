//! Patterns. Every repeat is drawn as curves, so that it stays sharp.

use resvg::usvg;

use super::{Builder, Placement};
use crate::geometry::extent::Extent;
use crate::geometry::{Affine, Rect, point};
use crate::guard::spelling::WRAP_REPEAT;
use crate::source::scene::{Binary, ImagePaint, Interpolation, Layer, LayerId};
use crate::source::svg::tree::outline::{affine, rect};
use crate::source::svg::tree::pixels;
use crate::{Result, Rgba, Wrap};

/// A pattern that repeats more often than this in one shape is sampled instead.
const MAX_REPEATS: f64 = 16_384.0;
/// So is one whose repeats would take more curves than this.
const MAX_CURVES: f64 = 400_000.0;

impl Builder<'_> {
    pub fn pattern(
        &mut self,
        pattern: &usvg::Pattern,
        map: Affine,
        bounds: Rect,
    ) -> Result<LayerId> {
        let frame = rect(pattern.rect());
        let map =
            map * affine(pattern.transform()) * Affine::translate(point(frame.left, frame.top));
        let tile = Rect::new(0.0, 0.0, frame.width(), frame.height());
        let Some(to_tile) = map.inverse() else { return Ok(self.colour(Rgba::CLEAR)) };
        let seen = to_tile.bounds(bounds).scale(point(1.0 / tile.right, 1.0 / tile.bottom));
        let seen =
            Rect::new(seen.left.floor(), seen.top.floor(), seen.right.ceil(), seen.bottom.ceil());
        let curves = seen.area() * segments(pattern.root()) as f64;
        if !(seen.area() <= MAX_REPEATS && (curves <= MAX_CURVES || seen.area() <= 4.0)) {
            self.report.warn(format!(
                "a pattern is approximated by samples: it is over the limit of {MAX_REPEATS} repeats or \
                 {MAX_CURVES} curves in one shape; bake one tile with {WRAP_REPEAT}"
            ));
            return self.sampled_pattern(pattern, tile, map, to_tile);
        }
        let spills = pattern
            .root()
            .layer_bounding_box()
            .map(rect)
            .is_none_or(|drawn| drawn.union(tile) != tile);
        let mut stack = Vec::new();
        for [column, row] in Extent([seen.width() as u32, seen.height() as u32]).positions() {
            let corner = point(
                (seen.left + f64::from(column)) * tile.right,
                (seen.top + f64::from(row)) * tile.bottom,
            );
            let map = map * Affine::translate(corner);
            let window = map.bounds(tile).intersect(bounds);
            if window.has_area() {
                self.add_member(&mut stack, Binary::OVER, |this| {
                    let first = this.outlines.len();
                    let content = this
                        .children(pattern.root(), Placement { window, ..Placement::apart(map) })?;
                    if !spills {
                        return Ok(content);
                    }
                    this.confine(first..this.outlines.len(), this.outlines.len());
                    this.within(tile, map, content)
                })?;
            }
        }
        Ok(self.scene.add(Layer::Stack(stack)))
    }

    fn sampled_pattern(
        &mut self,
        pattern: &usvg::Pattern,
        tile: Rect,
        map: Affine,
        to_tile: Affine,
    ) -> Result<LayerId> {
        /// Drawn this much finer and averaged, so that the tile keeps its mean colour.
        const OVERSAMPLING: u32 = 8;
        let density = 0.5 * pixels::DENSITY * (self.proportions * map).stretch();
        let size =
            Extent([tile.right, tile.bottom].map(|side| ((side * density) as u32).clamp(1, 256)));
        let to_pixels = |size: Extent| {
            Affine::scale(f64::from(size[0]) / tile.right, f64::from(size[1]) / tile.bottom)
        };
        let fine = size.with_sides(|side| side * OVERSAMPLING);
        let pixels = self.remembered(
            (std::ptr::from_ref(pattern) as usize, size[0] << 16 | size[1]),
            |_| {
                let drawn = pixels::draw(pattern.root(), to_pixels(fine), fine);
                Ok(pixels::bitmap(&drawn, fine).resized(size).map(Into::into))
            },
        )?;
        let (interpolation, wrap) = (Interpolation::Linear, Wrap::Repeat);
        let picture = ImagePaint {
            pixels,
            to_pixels: to_pixels(Extent(size.0)) * to_tile,
            interpolation,
            wrap,
            is_filtered: false,
        };
        Ok(self.scene.add(Layer::ImagePaint(picture)))
    }
}

/// A rough count of the curves that drawing a group once takes.
fn segments(group: &usvg::Group) -> usize {
    /// A stroke has two sides, each of a few curves a segment.
    const STROKE_FACTOR: usize = 8;
    let of_node = |node: &usvg::Node| match node {
        usvg::Node::Group(group) => segments(group),
        usvg::Node::Text(text) => segments(text.flattened()),
        usvg::Node::Path(path) => {
            path.data().len() * if path.stroke().is_some() { STROKE_FACTOR } else { 1 }
        }
        // Each repeat of an image is sampled anew, which costs as much as many curves.
        usvg::Node::Image(image) => {
            4 + (image.size().width() * image.size().height()) as usize / 64
        }
    };
    group.children().iter().map(of_node).sum()
}
