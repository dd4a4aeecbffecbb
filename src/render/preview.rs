//! The preview of a bake.

use super::contact_sheet::labelled_grid;
use super::lanczos::enlarged;
use super::spot::busiest_part;
use super::{Frame, Sampler, flat};
use crate::geometry::Rect;
use crate::picture::bitmap::Bitmap;
use crate::{AnyTexture, MipMap, Texture};

const PANEL_SIDE: u32 = 360;
/// A source is enlarged at most this many times, and to at most this side. Bilinear filtering does the rest.
const MOST_FACTOR: u32 = 8;
const MOST_SIDE: u32 = 2048;

/// The whole texture and two zooms, above the same views of its `source` image, or else of a
/// bitmap of equal memory.
pub(crate) fn preview(texture: &AnyTexture, name: &str, source: Option<&Bitmap>) -> Frame {
    // As deep as each format is meant to go.
    let [near, nearest]: [u32; 2] = match texture {
        _ if source.is_some() => [3, 9],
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
    let rival = match source {
        Some(source) => {
            let factor = (MOST_SIDE / source.size.longer()).clamp(1, MOST_FACTOR);
            let smooth = enlarged(source, factor, texture.layout().encoding);
            let bytes = MipMap::new(texture.layout(), source.clone()).memory_bytes();
            row(&MipMap::new(texture.layout(), smooth), "source by Lanczos", bytes)
        }
        None => {
            let bitmap = texture.equal_bitmap(texture.memory_bytes());
            let [width, height] = bitmap.size();
            row(&bitmap, &format!("{width}x{height} bitmap"), bitmap.memory_bytes())
        }
    };
    let rows = [row(texture, name, texture.memory_bytes()), rival];
    labelled_grid(rows.as_flattened(), 3)
}
