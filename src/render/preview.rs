//! The preview of a bake.

use super::contact_sheet::sheet;
use super::spot::busiest_part;
use super::{Frame, Sampler, flat};
use crate::geometry::Rect;
use crate::{AnyTexture, Texture};

const PANEL_SIDE: u32 = 360;

/// The whole texture and two zooms, above the same views of a bitmap of equal memory.
pub(crate) fn preview(texture: &AnyTexture, name: &str) -> Frame {
    // As deep as each format is meant to go.
    let [near, nearest]: [u32; 2] = match texture {
        AnyTexture::Silmap(_) => [4, 16],
        AnyTexture::Umb(_) => [6, 24],
        _ => [8, 64],
    };
    let near_view = busiest_part(texture, Rect::UNIT, near);
    let nearest_view = busiest_part(texture, near_view, nearest / near);
    let size = texture.layout().extent(PANEL_SIDE);
    let row = |texture: &dyn Texture, name: &str, bytes: usize| {
        [(1, Rect::UNIT), (near, near_view), (nearest, nearest_view)].map(|(zoom, view)| {
            let caption = match zoom {
                1 => format!("{name}, {} KiB", bytes.div_ceil(1024)),
                _ => format!("{name} at {zoom}x"),
            };
            (caption, flat(texture, view, size, Sampler::default()))
        })
    };
    let bitmap = texture.equal_bitmap(texture.memory_bytes());
    let [width, height] = bitmap.size();
    let rows = [
        row(texture, name, texture.memory_bytes()),
        row(&bitmap, &format!("{width}x{height} bitmap"), bitmap.memory_bytes()),
    ];
    sheet(rows.as_flattened(), 3)
}
