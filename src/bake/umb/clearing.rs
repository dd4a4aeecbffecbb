//! Clears what lies around a patch: outside a drawn outline, or a plain background.

use crate::geometry::area::area_right_of_line;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Curve, Point, Rect, point};
use crate::picture::bitmap::{Bitmap, neighbourhood};
use crate::picture::colour::LEVEL;
use crate::{Encoding, Rgba};

/// A plain background varies by less than this.
const PLAIN: f32 = 14.0 * LEVEL;
/// An object differs from its background by at least this.
const LEAST_CONTRAST: f32 = 60.0 * LEVEL;
/// An object may touch the border, but this much of it must be background.
const PLAIN_BORDER: f32 = 0.92;

/// Clears what lies outside closed curves, which are in texture coordinates.
pub(super) fn cut_out(pixels: &mut Bitmap<Rgba>, outline: &[Curve]) {
    const CHORDS: u32 = 16;
    let [width, height] = pixels.size.map(f64::from);
    let chords = |curve: &Curve| {
        let piece = curve.map(|p| point(p.x * width, p.y * height)).piece();
        (0..CHORDS).map(move |i| [i, i + 1].map(|i| piece.at(f64::from(i) / f64::from(CHORDS))))
    };
    let chords: Vec<[Point; 2]> = outline.iter().flat_map(chords).collect();
    for y in 0..pixels.size[1] {
        let row: Vec<_> = chords
            .iter()
            .filter(|[a, b]| a.y.min(b.y) < f64::from(y + 1) && a.y.max(b.y) > f64::from(y))
            .collect();
        for x in 0..pixels.size[0] {
            // The signed areas beside the chords sum to the pixel's mean winding number.
            let square = Rect::UNIT.shift(point(x.into(), y.into()));
            let winding: f64 = row.iter().map(|[a, b]| area_right_of_line(*a, *b, square)).sum();
            pixels[[x, y]] = pixels[[x, y]] * winding.abs().min(1.0) as f32;
        }
    }
}

/// Clears a plain background, from the border inward. Returns whether there was one.
pub(super) fn key_out(pixels: &mut Bitmap<Rgba>) -> bool {
    // The background is the border's median colour, if nearly all of the border has it.
    let Extent([width, height]) = pixels.size;
    let is_on_border = |&[x, y]: &Position| x == 0 || y == 0 || x == width - 1 || y == height - 1;
    let mut border: Vec<Position> = pixels.size.positions().filter(is_on_border).collect();
    border.sort_by(|&a, &b| pixels[a].luminance().total_cmp(&pixels[b].luminance()));
    let ground = pixels[border[border.len() / 2]];
    let source = pixels.clone();
    let distance = |at: Position| (source[at] - ground).peak();
    let mut front: Vec<Position> =
        border.iter().copied().filter(|&at| distance(at) <= PLAIN).collect();
    if (front.len() as f32) < PLAIN_BORDER * border.len() as f32 {
        return false;
    }

    // A flood fill, so that the same colour inside the object stays.
    let mut seen = Bitmap::filled(pixels.size, false);
    let around = |at| neighbourhood(at).map(|at| source.held(at));
    while let Some(at) = front.pop() {
        if std::mem::replace(&mut seen[at], true) {
            continue;
        }
        if distance(at) <= PLAIN {
            pixels[at] = Rgba::CLEAR;
            front.extend(around(at).filter(|&next| !seen[next]));
        } else {
            // A rim pixel is part background; taking that out leaves no fringe. The object's own
            // contrast is the greatest within two pixels.
            let contrast = around(at).flat_map(around).map(distance).fold(LEAST_CONTRAST, f32::max);
            let alpha = distance(at) / contrast;
            pixels[at] = (source[at] - ground * (1.0 - alpha)).in_gamut(Encoding::Srgb);
        }
    }
    true
}
