//! Labelled sheets of pictures, and the preview of a bake.

use super::{Frame, Sampler, flat};
use crate::bitmap::{Bitmap, neighbourhood};
use crate::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::{AnyTexture, Encoding, Rgba, Texture};

const GAP: u32 = 12;
const GLYPH: u32 = 8;
const PAPER: Rgba = Rgba([0.13, 0.13, 0.15, 1.0]);
const PANEL_SIDE: u32 = 320;

/// Lays captioned frames out in rows, over a checkerboard where they are clear.
pub(crate) fn sheet(panels: &[(String, Frame)], columns: usize) -> Frame {
    let largest = |axis: usize| panels.iter().map(|panel| panel.1.size[axis]).max().unwrap_or(0);
    let widest_caption = panels.iter().map(|panel| panel.0.len() as u32 * GLYPH).max().unwrap_or(0);
    let pitch = [largest(0).max(widest_caption) + GAP, largest(1) + GLYPH + GAP + GAP / 2];
    let size =
        [pitch[0] * columns as u32 + GAP, pitch[1] * panels.len().div_ceil(columns) as u32 + GAP];
    let mut sheet = Frame::filled(Extent(size), PAPER.to_bytes(Encoding::Srgb));
    for ((caption, frame), [column, row]) in
        panels.iter().zip(Extent([columns as u32, u32::MAX]).positions())
    {
        let (left, top) = (GAP + column * pitch[0], GAP + row * pitch[1]);
        for (byte, i) in caption.bytes().zip(0..) {
            let glyph = font8x8::legacy::BASIC_LEGACY[usize::from(byte & 0x7f)];
            let inked =
                Extent::square(GLYPH).positions().filter(|&[x, y]| glyph[y as usize] >> x & 1 != 0);
            inked.for_each(|[x, y]| sheet[[left + i * GLYPH + x, top + y]] = [230, 230, 230, 255]);
        }
        for [x, y] in frame.size.positions() {
            let grey = if (x / 8 + y / 8) % 2 == 0 { 0.72 } else { 0.8 };
            let colour =
                Rgba::from_bytes(frame[[x, y]], Encoding::Srgb).over(Rgba([grey, grey, grey, 1.0]));
            sheet[[left + x, top + GLYPH + GAP / 2 + y]] = colour.to_bytes(Encoding::Srgb);
        }
    }
    sheet
}

/// The whole texture and two zooms, above the same views of a bitmap of equal memory.
pub(crate) fn preview(texture: &AnyTexture, name: &str) -> Frame {
    // As deep as each format is meant to go.
    let zooms: [u32; 2] = match texture {
        AnyTexture::Silmap(_) => [4, 16],
        AnyTexture::Umb(_) => [6, 24],
        _ => [8, 64],
    };
    let bytes = texture.memory_bytes();
    let (bitmap, spot, size) = (
        texture.equal_bitmap(texture.memory_bytes()),
        busiest_spot(texture, zooms[1].into()),
        texture.layout().extent(PANEL_SIDE),
    );
    let [width, height] = bitmap.size();
    let kib = |bytes: usize| bytes.div_ceil(1024);
    let rows: [(&dyn Texture, String); 2] = [
        (texture, format!("{name}, {} KiB", kib(bytes))),
        (&bitmap, format!("{width}x{height} bitmap, {} KiB", kib(bitmap.memory_bytes()))),
    ];
    let row = |(texture, title): (&dyn Texture, String)| {
        [1, zooms[0], zooms[1]].map(|zoom| {
            let caption = if zoom == 1 { title.clone() } else { format!("{zoom}x") };
            (caption, flat(texture, window(spot, zoom.into()), size, Sampler::default()))
        })
    };
    sheet(rows.map(row).as_flattened(), 3)
}

/// The view at `zoom` that is as near to centred on `spot` as the texture allows.
pub(crate) fn window(spot: Point, zoom: f64) -> Rect {
    let half = (0.5 / zoom).min(0.5);
    Rect::around(
        point(spot.x.clamp(half, 1.0 - half), spot.y.clamp(half, 1.0 - half)),
        point(2.0, 2.0) * half,
    )
}

/// A place where edges meet or turn, found by closing in on the most varied part.
pub(crate) fn busiest_spot(texture: &dyn Texture, zoom: f64) -> Point {
    const SIDE: u32 = 24;
    let (mut spot, mut now) = (point(0.5, 0.5), 1.0);
    while now <= zoom {
        let (view, step) = (window(spot, now), 1.0 / (now * f64::from(SIDE)));
        let centre = |at| point(view.left, view.top) + super::pixel_centre(at) * step;
        let colours = Bitmap::from_fn(Extent::square(SIDE), |at| {
            texture.sample_box(centre(at).into(), [step as f32; 2])
        });
        // Harris's measure: strong in two directions at a corner, and in one along an edge.
        let cornerness = |&[x, y]: &[u32; 2]| {
            let slopes = neighbourhood([x + 2, y + 2]).map(|[x, y]| {
                let at = |dx, dy| colours.clamped([x + dx, y + dy]);
                (at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1))
            });
            let [xx, xy, yy] = slopes.fold([0.0; 3], |[xx, xy, yy], (dx, dy)| {
                [xx + dx.dot(dx), xy + dx.dot(dy), yy + dy.dot(dy)]
            });
            xx * yy - xy * xy + 0.01 * (xx + yy) * (xx + yy)
        };
        let best = Extent::square(SIDE - 4)
            .positions()
            .max_by(|a, b| cornerness(a).total_cmp(&cornerness(b)));
        (spot, now) = (best.map_or(spot, |[x, y]| centre([x + 2, y + 2])), now * 4.0);
    }
    spot
}
