//! The few things that resvg draws for us: the inputs of filters, and very dense patterns.

mod flat_stroke;

use resvg::{tiny_skia, usvg};

use super::outline::{self, affine, painted, transform};
use crate::geometry::extent::Extent;
use crate::geometry::{Affine, Rect};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;

/// Pixels along the longer side of the texture.
pub(crate) const DENSITY: f64 = 1024.0;

/// A group's children as premultiplied bytes.
pub(crate) fn draw(group: &usvg::Group, to_pixels: Affine, size: Extent) -> Vec<u8> {
    let mut bytes = vec![0; 4 * size.count()];
    draw_into(group, to_pixels, size, &mut bytes);
    bytes
}

pub(crate) fn draw_into(
    group: &usvg::Group,
    to_pixels: Affine,
    Extent([width, height]): Extent,
    bytes: &mut [u8],
) {
    let Some(mut pixmap) = tiny_skia::PixmapMut::from_bytes(bytes, width, height) else { return };
    draw_children(group, to_pixels, &mut pixmap);
}

/// It passes over what is out of view, as a large group may be drawn in many small pieces.
fn draw_children(group: &usvg::Group, to_pixels: Affine, pixmap: &mut tiny_skia::PixmapMut) {
    let view = Rect::of_size(Extent([pixmap.width(), pixmap.height()])).inflate(1.0);
    let is_in_view = |node: &&usvg::Node| {
        painted(node).is_some_and(|bounds| to_pixels.bounds(outline::bounds(bounds)).touches(view))
    };
    for node in group.children().iter().filter(is_in_view) {
        match (node, node.abs_layer_bounding_box()) {
            (usvg::Node::Group(inner), _) if !inner.should_isolate() => {
                draw_children(inner, to_pixels * affine(inner.transform()), pixmap);
            }
            // `render_node` moves the node's bounds to the origin; this moves them back.
            (_, Some(bounds)) => {
                resvg::render_node(
                    node,
                    transform(to_pixels).pre_translate(bounds.x(), bounds.y()),
                    pixmap,
                );
            }
            (usvg::Node::Path(path), None) => _ = flat_stroke::draw(path, to_pixels, pixmap),
            _ => {}
        }
    }
}

pub(crate) fn bitmap(bytes: &[u8], size: Extent) -> Bitmap {
    Bitmap {
        size,
        pixels: bytes.as_chunks().0.iter().map(|&p| Rgba8(u32::from_le_bytes(p))).collect(),
    }
}
