//! Blocks of pixels from a texture of flat colours, by accumulation.
//!
//! Each edge adds its step of colour to the few pixels that it crosses. A running sum along each
//! row then gives every pixel, and the stretches between edges are one colour each.

use std::cell::Cell;
use std::ops::Range;

use super::words::{Content, Entry, Node};
use super::{Index, Leaf};
use crate::geometry::area::{chord_count, split_step, spread_over_pixels};
use crate::geometry::{Piece, Point, Rect, least, most, point};
use crate::{Rgba, Row};

/// Enough for any piece of a baked texture in one block of the widest picture.
const MAX_CHORDS: u32 = 256;
/// Rows are drawn in blocks of about this many pixels, which share the work of finding the edges
/// and still fit in the cache.
const BLOCK_PIXELS: usize = 1 << 16;
/// Where two leaves meet, a smaller step of colour than this is rounding.
const NO_STEP: f32 = 1e-6;

/// Between blocks, all of it is zero.
#[derive(Default)]
struct Buffers {
    /// How the colour changes from each pixel to the next, row by row.
    changes: Vec<Rgba>,
    /// A bit for each pixel that has a change.
    changed: Vec<u64>,
    rows: Vec<RowState>,
}

#[derive(Clone, Copy, Default)]
struct RowState {
    /// The colour down the present leaf's left side, and what the edges in it add.
    on_left: Rgba,
    inside: Rgba,
    /// The colour that the last leaf ended in, and where. Mostly the next leaf starts there in the
    /// same colour, and neither need be written.
    owed: Rgba,
    owed_at: f64,
}

thread_local! {
    /// Kept, since clearing a block would take longer than drawing it.
    static SPARE: Cell<Buffers> = Cell::default();
}

/// Draws some rows. Positions are in pixels from their corner, unless they are said to be in texels.
struct Accumulator<'a> {
    index: &'a Index,
    buffers: Buffers,
    /// In texels.
    view: Rect,
    /// Pixels to a texel.
    scale: Point,
    size: Point,
    /// The entries for each row in `changes`: a whole number of words of `changed`.
    stride: usize,
}

impl Index {
    /// Gives the exact colours of `height` rows of `width` pixels, a stretch at a time, by their
    /// indices row by row. They must lie inside the texture, which must have no shades.
    pub(super) fn rasterise(
        &self,
        first: Row,
        width: usize,
        height: usize,
        mut emit: impl FnMut(Range<usize>, Rgba),
    ) {
        let grid = point(self.grid[0].into(), self.grid[1].into());
        // An edge on the right end touches the two columns past it.
        let stride = (width + 2).next_multiple_of(64);
        let block_rows = (BLOCK_PIXELS / stride).clamp(1, height.max(1));
        let mut buffers = SPARE.take();
        let entries = buffers.changes.len().max(stride * block_rows);
        buffers.changes.resize(entries, Rgba::CLEAR);
        buffers.changed.resize(entries / 64, 0);
        for top in (0..height).step_by(block_rows) {
            let rows = block_rows.min(height - top);
            let bounds = first.below(top).bounds(width, rows).scale(grid);
            let view = bounds.intersect(Rect::of_size(self.grid));
            let size = point(width as f64, rows as f64);
            let scale = point(size.x / view.width(), size.y / view.height());
            buffers.rows.resize(rows, RowState::default());
            let mut sums = Accumulator { index: self, buffers, view, scale, size, stride };
            sums.add_texels();
            for row in 0..rows {
                sums.sum_row(row, |columns, colour| {
                    let start = (top + row) * width;
                    emit(start + columns.start..start + columns.end, colour);
                });
            }
            buffers = sums.buffers;
        }
        SPARE.set(buffers);
    }
}

#[inline]
fn ceiling(v: f64) -> usize {
    let below = v as u32;
    below as usize + usize::from(f64::from(below) < v)
}

impl Accumulator<'_> {
    #[inline]
    fn to_pixels(&self, p: Point) -> Point {
        point((p.x - self.view.left) * self.scale.x, (p.y - self.view.top) * self.scale.y)
    }

    /// A rectangle of texels that lies in the view.
    fn rect_to_pixels(&self, rect: Rect) -> Rect {
        let (low, high) = (
            self.to_pixels(point(rect.left, rect.top)),
            self.to_pixels(point(rect.right, rect.bottom)),
        );
        Rect::new(low.x, low.y, high.x, high.y).intersect(Rect::new(
            0.0,
            0.0,
            self.size.x,
            self.size.y,
        ))
    }

    fn add_texels(&mut self) {
        let (index, view, row_length) = (self.index, self.view, self.index.grid[0] as usize);
        let columns = view.left as usize..ceiling(view.right).min(row_length);
        for y in view.top as usize..ceiling(view.bottom).min(index.grid[1] as usize) {
            let (mut x, top) = (columns.start, y as f64);
            let texels = index.nodes[y * row_length..].get(columns.clone()).unwrap_or_default();
            for alike in texels.chunk_by(|a, b| a == b && a.is_fill()) {
                let rect = Rect::new(x as f64, top, (x + alike.len()) as f64, top + 1.0);
                self.add_node(&Leaf { node: alike[0], rect, texel_top: top });
                x += alike.len();
            }
        }
    }

    /// Adds the colour down the node's left side and each edge in it, and owes their sum on its right.
    fn add_node(&mut self, leaf: &Leaf) {
        let (index, rect) = (self.index, leaf.rect.intersect(self.view));
        if !rect.has_area() {
            return;
        }
        // Quarters come row by row, so each row of pixels still meets its leaves from left to right.
        if let Content::Split(first) = leaf.node.content() {
            for (rect, &node) in leaf.rect.quarters().into_iter().zip(&index.nodes[first..]) {
                self.add_node(&Leaf { node, rect, ..*leaf });
            }
            return;
        }
        let colour = |fill: Node| index.colour(fill, [0.0; 2]);
        for (band, strip) in index.strips(leaf, rect) {
            // An entry that continues a wall has the same colours on its two sides as the one before.
            let (mut before, mut after) = (colour(band.first), colour(band.first));
            let pixels = self.rect_to_pixels(strip);
            self.add_on_left(pixels.top, pixels.bottom, before);
            for &[entry, fill] in band.entries {
                if !Entry(entry).continues() {
                    (before, after) = (after, colour(Node(fill)));
                }
                self.add_piece(Entry(entry), strip, pixels, after - before);
            }
        }

        // In each row, step from the last leaf's colour to this one's. Its own end is left owing.
        let pixels = self.rect_to_pixels(rect);
        for row in pixels.top as u32 as usize..ceiling(pixels.bottom) {
            let state = &mut self.buffers.rows[row];
            let RowState { mut on_left, inside, owed, owed_at } = *state;
            *state =
                RowState { owed: on_left + inside, owed_at: pixels.right, ..RowState::default() };
            if owed_at == pixels.left {
                on_left = on_left - owed;
            } else {
                self.add_change(row, owed_at, owed * -1.0);
            }
            if on_left.peak() > NO_STEP {
                self.add_change(row, pixels.left, on_left);
            }
        }
    }

    /// Adds a colour to the present leaf's left side, between two heights.
    #[inline]
    fn add_on_left(&mut self, top: f64, bottom: f64, colour: Rgba) {
        let first = top as u32 as usize;
        let rows = self.buffers.rows.get_mut(first..ceiling(bottom)).unwrap_or_default();
        let mut y = first as f64;
        for row in rows {
            row.on_left += colour * (least(bottom, y + 1.0) - most(top, y)) as f32;
            y += 1.0;
        }
    }

    /// Adds what of a piece is in a strip, which is given in texels and in pixels.
    #[inline]
    fn add_piece(&mut self, entry: Entry, strip: Rect, pixels: Rect, step: Rgba) {
        let points = &self.index.points[entry.first_point()..][..=entry.degree()];
        let (first, last) = (Point::from(points[0]), Point::from(points[entry.degree()]));
        let (top, bottom) = (most(first.y, strip.top), least(last.y, strip.bottom));
        if top >= bottom || least(first.x, last.x) >= strip.right {
            return;
        }
        let piece = Piece::new(entry.degree(), |i| self.to_pixels(points[i].into()));
        let (top, bottom) = (most(piece.top.y, pixels.top), least(piece.bottom.y, pixels.bottom));
        // All of the strip is right of the piece.
        if most(first.x, last.x) <= strip.left {
            return self.add_on_left(top, bottom, step);
        }
        let [start, end] = piece.ts_at_ys([top, bottom]);
        let (low, high) = piece.spread();
        let bulge = (high - low) / (piece.bottom - piece.top).length();
        let chords = chord_count(bulge, end - start, MAX_CHORDS);
        let (mut from, stride) = (point(piece.at(start).x, top), (end - start) / f64::from(chords));
        for i in 1..=chords {
            let to = piece.at(start + stride * f64::from(i));
            let to =
                point(to.x, if i == chords { bottom } else { least(most(to.y, from.y), bottom) });
            self.add_chord(from, to, pixels, step);
            from = to;
        }
    }

    /// Adds a segment that runs down within the strip's heights.
    #[inline]
    fn add_chord(&mut self, mut from: Point, mut to: Point, strip: Rect, step: Rgba) {
        let (low, high) = (least(from.x, to.x), most(from.x, to.x));
        if !(from.y < to.y && low < strip.right) {
            return;
        }
        if high <= strip.left {
            return self.add_on_left(from.y, to.y, step);
        }
        let slope = (to.x - from.x) / (to.y - from.y);
        // Cut it at the sides. Where it runs left of the strip, it changes the colour on that side.
        if low < strip.left || high > strip.right {
            let held = |end: Point| {
                let x = least(most(end.x, strip.left), strip.right);
                point(x, least(most(end.y + (x - end.x) / slope, from.y), to.y))
            };
            let (enters, leaves) = (held(from), held(to));
            match slope > 0.0 {
                true => self.add_on_left(from.y, enters.y, step),
                false => self.add_on_left(leaves.y, to.y, step),
            }
            (from, to) = (enters, leaves);
        }
        // Each row takes the step in proportion to the height that the chord has in it.
        let mut row = from.y as u32;
        while from.y < to.y {
            let y = least(f64::from(row + 1), to.y);
            let x = least(most(from.x + (y - from.y) * slope, strip.left), strip.right);
            let change = step * (y - from.y) as f32;
            self.buffers.rows[row as usize].inside += change;
            let add_step = |x, part| self.add_change(row as usize, x, part);
            spread_over_pixels(least(from.x, x), most(from.x, x), change, add_step);
            (from, row) = (point(x, y), row + 1);
        }
    }

    /// A change that comes all at once.
    #[inline]
    fn add_change(&mut self, row: usize, x: f64, change: Rgba) {
        let (column, later) = split_step(x, change);
        let i = row * self.stride + column;
        let Buffers { changes, changed, .. } = &mut self.buffers;
        let pair = &mut changes[i..i + 2];
        (pair[0], pair[1]) = (pair[0] + change - later, pair[1] + later);
        changed[i / 64] |= 1 << (i % 64);
        changed[(i + 1) / 64] |= 1 << ((i + 1) % 64);
    }

    /// Gives a row's stretches from the left, and clears it.
    #[inline]
    fn sum_row(&mut self, row: usize, mut emit: impl FnMut(Range<usize>, Rgba)) {
        // The last leaf of a row ends where the row does, so nothing more is owed.
        self.buffers.rows[row] = RowState::default();
        let changes = &mut self.buffers.changes[row * self.stride..][..self.stride];
        let changed = &mut self.buffers.changed[row * self.stride / 64..][..self.stride / 64];
        let (width, mut colour, mut start) = (self.size.x as usize, Rgba::CLEAR, 0);
        for (word, bits) in changed.iter_mut().enumerate().filter(|(_, bits)| **bits != 0) {
            while *bits != 0 {
                let column = 64 * word + bits.trailing_zeros() as usize;
                *bits &= *bits - 1;
                if start < column && column <= width {
                    emit(start..column, colour);
                    start = column;
                }
                colour += std::mem::take(&mut changes[column]);
            }
        }
        emit(start..width, colour);
    }
}
