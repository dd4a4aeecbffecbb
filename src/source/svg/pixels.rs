//! The few things that resvg draws for us: the inputs of filters, and very dense patterns.

use resvg::{tiny_skia, usvg};

use super::outline::transform;
use crate::bitmap::Bitmap;
use crate::colour::Rgba8;
use crate::extent::Extent;
use crate::geometry::Affine;

/// Pixels along the longer side of the texture.
pub(super) const DENSITY: f64 = 1024.0;

/// A group's children as premultiplied bytes.
pub(super) fn draw(group: &usvg::Group, to_pixels: Affine, size: Extent) -> Vec<u8> {
    let mut bytes = vec![0; 4 * size.count()];
    draw_into(group, to_pixels, size, &mut bytes);
    bytes
}

pub(super) fn draw_into(
    group: &usvg::Group,
    to_pixels: Affine,
    Extent([width, height]): Extent,
    bytes: &mut [u8],
) {
    let Some(mut pixmap) = tiny_skia::PixmapMut::from_bytes(bytes, width, height) else { return };
    for node in group.children() {
        // `render_node` moves the node's bounds to the origin; this moves them back.
        if let Some(bounds) = node.abs_layer_bounding_box() {
            resvg::render_node(
                node,
                transform(to_pixels).pre_translate(bounds.x(), bounds.y()),
                &mut pixmap,
            );
        }
    }
}

pub(crate) fn bitmap(bytes: &[u8], size: Extent) -> Bitmap {
    Bitmap {
        size,
        pixels: bytes.as_chunks().0.iter().map(|&p| Rgba8(u32::from_le_bytes(p))).collect(),
    }
}
