//! Lays out labelled pictures side by side.

use super::Frame;
use crate::geometry::extent::Extent;
use crate::picture::bitmap::Bitmap;
use crate::{Encoding, Rgba};

const GAP: u32 = 12;
/// The dots across a glyph, and the pixels across a dot.
const GLYPH: u32 = 8;
const DOT: u32 = 2;
const LINE: u32 = GLYPH * DOT + GAP / 2;
const PAPER: Rgba = Rgba([0.13, 0.13, 0.15, 1.0]);
const INK: [u8; 4] = [240, 240, 240, 255];

/// Which pixels of a line of ASCII are inked. Each glyph is only as wide as its ink.
fn label(text: &str) -> Bitmap<bool> {
    /// The dots across a space, with the gap that follows any glyph.
    const SPACE: u32 = 3;
    let mut columns: Vec<[bool; GLYPH as usize]> = Vec::new();
    for byte in text.bytes() {
        let rows = font8x8::legacy::BASIC_LEGACY[usize::from(byte & 0x7f)];
        let inked = rows.iter().fold(0, |all, row| all | row);
        let own = match inked {
            0 => 0..SPACE,
            _ => inked.trailing_zeros()..GLYPH - inked.leading_zeros(),
        };
        columns.extend(own.map(|x| rows.map(|row| row >> x & 1 != 0)));
        columns.push(Default::default());
    }
    let size = Extent([columns.len() as u32, GLYPH]).with_sides(|dots| dots * DOT);
    Bitmap::from_fn(size, |[x, y]| {
        columns.get((x / DOT) as usize).is_some_and(|column| column[(y / DOT) as usize])
    })
}

/// Lays captioned frames out in rows, over a checkerboard where they are clear.
pub(crate) fn labelled_grid(panels: &[(String, Frame)], columns: usize) -> Frame {
    let labels: Vec<Bitmap<bool>> = panels.iter().map(|panel| label(&panel.0)).collect();
    let largest = |axis: usize| panels.iter().map(|panel| panel.1.size[axis]).max().unwrap_or(0);
    let widest_label = labels.iter().map(|label| label.size.width()).max().unwrap_or(0);
    let pitch = [largest(0).max(widest_label) + GAP, LINE + largest(1) + GAP];
    let places = Extent([columns, panels.len().div_ceil(columns)].map(|count| count as u32));
    let size = Extent([0, 1].map(|i| pitch[i] * places[i] + GAP));
    let mut grid = Frame::filled(size, PAPER.to_bytes(Encoding::Srgb));
    for (((_, frame), label), [column, row]) in panels.iter().zip(labels).zip(places.positions()) {
        let (left, top) = (GAP + column * pitch[0], GAP + row * pitch[1]);
        for [x, y] in label.size.positions().filter(|&at| label[at]) {
            grid[[left + x, top + y]] = INK;
        }
        for [x, y] in frame.size.positions() {
            let grey = if (x / 8 + y / 8) % 2 == 0 { 0.72 } else { 0.8 };
            let colour =
                Rgba::from_bytes(frame[[x, y]], Encoding::Srgb).over(Rgba([grey, grey, grey, 1.0]));
            grid[[left + x, top + LINE + y]] = colour.to_bytes(Encoding::Srgb);
        }
    }
    grid
}
