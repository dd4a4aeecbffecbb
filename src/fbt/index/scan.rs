//! Whole rows of pixels: runs inside one region are filled, and only the rest are integrated.

use std::ops::Range;

use super::words::{Content, Entry, Node};
use super::{HAND_OVER, Index};
use crate::fbt::paints::Shade;
use crate::geometry::pair::MapPair;
use crate::geometry::{Rect, least, most, point};
use crate::picture::bitmap::split;
use crate::{Encoding, Rgba, Row, Texture};

/// A stretch of a strip that one fill covers from top to bottom, in texels.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub left: f64,
    pub right: f64,
    pub fill: Node,
}

/// A pixel with less than this share outside a run is inside it: a fortieth of a level.
const RUN_SLACK: f64 = 1e-4;

impl Index {
    /// A row that spans the texture about once is exact at any size: a picture of such rows
    /// visits each leaf only a few times. Others take the lookups' bounded cost.
    pub(super) fn scan(&self, row: Row, out: &mut [[u8; 4]]) {
        let grid = point(self.grid[0].into(), self.grid[1].into());
        let view = row.bounds(out.len(), 1).scale(grid);
        let strip = view.intersect(Rect::of_size(self.grid));
        let is_whole_height =
            strip.has_area() && strip.height() >= view.height() * (1.0 - RUN_SLACK);
        let pixel_width = row.pixel[0] * grid.x;
        let layout = self.layout();
        // The row spans the texture less than twice, and is no taller than it.
        let is_once = view.width() < 2.0 * grid.x && view.height() <= grid.y;
        let is_exact = view.has_area() && (is_once || self.mips.span(row.size()) <= HAND_OVER[0]);
        let runs = if is_exact && is_whole_height { self.runs(strip) } else { Vec::new() };
        let pixel = |column| match is_exact && is_once {
            true => layout.bytes(self.mean_by_taps(row.centre(column), row.size(), u32::MAX)),
            false => row.bytes(self, column),
        };

        let columns_per_texel = 1.0 / pixel_width;
        let mut done = 0;
        for run in runs {
            // The pixels that lie wholly in the run. Those before it hold an edge, and are integrated.
            let start = ((run.left - view.left) * columns_per_texel - RUN_SLACK).ceil() as usize;
            let end = ((run.right - view.left) * columns_per_texel + RUN_SLACK) as usize;
            let (start, end) = (start.max(done), end.min(out.len()));
            if start < end {
                (done..start).for_each(|column| out[column] = pixel(column));
                self.fill_run(run.fill, row, start..end, out);
                done = end;
            }
        }
        (done..out.len()).for_each(|column| out[column] = pixel(column));
    }

    /// The stretches of a strip that one fill covers from top to bottom, from left to right.
    pub(super) fn runs(&self, strip: Rect) -> Vec<Run> {
        let (mut runs, mut top) = self.runs_from_top(strip);
        while top < strip.bottom && !runs.is_empty() {
            let (lower, next) = self.runs_from_top(Rect { top, ..strip });
            (runs, top) = (common(&runs, &lower), next);
        }
        runs
    }

    /// The runs along the top of `strip`, and the height down to which they hold.
    fn runs_from_top(&self, strip: Rect) -> (Vec<Run>, f64) {
        let mut runs: Vec<Run> = Vec::with_capacity(32);
        let mut push = |left: f64, right: f64, fill: Node| match runs.last_mut() {
            _ if left >= right => {}
            Some(last) if last.fill == fill && last.right == left => last.right = right,
            _ => runs.push(Run { left, right, fill }),
        };
        let (mut x, mut holds_to) = (strip.left, strip.bottom);
        while x < strip.right {
            let (mut column, row) = (x as u32, strip.top as u32);
            let node = self.texel(column, row);
            // Whole texels of one fill hold down to the end of their row.
            if node.is_fill() {
                while column < self.grid[0] && self.texel(column, row) == node {
                    column += 1;
                }
                push(x, least(column.into(), strip.right), node);
                (x, holds_to) = (column.into(), least(holds_to, f64::from(row + 1)));
                continue;
            }
            let leaf = self.leaf_at(point(x, strip.top));
            let band = self.band_at(&leaf, strip.top);
            holds_to = least(holds_to, band.bottom(&leaf));
            let (mut fill, right) = (band.first, least(leaf.rect.right, strip.right));
            for &[entry, next] in band.entries {
                let piece = self.piece(Entry(entry));
                // The runs change where a piece starts or ends. Until then, no run holds the columns that it sweeps.
                if piece.top.y > strip.top {
                    holds_to = least(holds_to, piece.top.y);
                } else if piece.bottom.y > strip.top {
                    holds_to = least(holds_to, piece.bottom.y);
                    let (a, b) = (piece.x_at(strip.top), piece.x_at(holds_to));
                    push(x, least(least(a, b), right), fill);
                    (x, fill) = (most(x, most(a, b)), Node(next));
                }
            }
            push(x, right, fill);
            x = right;
        }
        (runs, holds_to)
    }

    fn fill_run(&self, fill: Node, row: Row, columns: Range<usize>, out: &mut [[u8; 4]]) {
        let layout = self.layout();
        let size = [0, 1].map_pair(|i| row.size()[i] * self.grid[i] as f32);
        let at = |column| self.to_texels(row.centre(column));
        match fill.content() {
            Content::Shaded(shade)
                if self.paints.is_even_over(&self.paints.shades[shade], size)
                    && !layout.linear_light =>
            {
                self.fill_shaded(&self.paints.shades[shade], row, columns, out);
            }
            Content::Shaded(_) => {
                columns.for_each(|i| {
                    out[i] = layout.bytes(self.colour_over(fill, at(i), size, u32::MAX))
                });
            }
            _ => out[columns].fill(layout.bytes(self.colour(fill, [0.0; 2]))),
        }
    }

    /// Interpolates down once for each pair of sample columns, and across for each pixel.
    fn fill_shaded(&self, shade: &Shade, row: Row, columns: Range<usize>, out: &mut [[u8; 4]]) {
        let encoding = self.layout().encoding;
        let [first_x, y] = self.to_texels(row.centre(columns.start));
        let step = row.size()[0] * self.grid[0] as f32;
        let (y0, y1, fy) = shade.locate(1, (y - shade.origin[1]) * shade.density[1]);
        let down = |x| {
            self.paints.shade_sample(shade, x, y0).lerp(self.paints.shade_sample(shade, x, y1), fy)
        };
        let (start, step) =
            ((first_x - shade.origin[0]) * shade.density[0], step * shade.density[0]);
        let (out, last, mut done) = (&mut out[columns], usize::from(shade.size[0] - 1), 0);
        while done < out.len() {
            // Before the first column and after the last, the colour holds still.
            let (cell, first) = split((start + done as f32 * step).max(-1.0).min(last as f32));
            let [left, right] = [cell, cell + 1].map_pair(|x| down((x.max(0) as usize).min(last)));
            let stretch =
                if cell == last as i32 { usize::MAX } else { ((1.0 - first) / step) as usize };
            let end = out.len().min(done.saturating_add(stretch).saturating_add(1));
            let (from, change) = (left.lerp(right, first), (right - left) * step.min(1.0));
            if encoding == Encoding::Data || left.alpha().min(right.alpha()) >= 1.0 {
                ramp(from, change, &mut out[done..end]);
            } else {
                let pixels = out[done..end].iter_mut().zip(0i32..);
                pixels
                    .for_each(|(pixel, i)| *pixel = (from + change * i as f32).to_bytes(encoding));
            }
            done = end;
        }
    }
}

/// Colour that needs no division by alpha, stepped in 16.16 fixed point so that the compiler can
/// do several pixels at once.
fn ramp(from: Rgba, change: Rgba, out: &mut [[u8; 4]]) {
    const ONE_LEVEL: i32 = 1 << 16;
    let fixed = |colour: Rgba, i: usize| (colour.0[i] * (255 * ONE_LEVEL) as f32) as i32;
    let [mut r, mut g, mut b, mut a] = [0, 1, 2, 3].map(|i| fixed(from, i) + ONE_LEVEL / 2);
    for pixel in out {
        // A channel has its level in its third byte, which moves to its place in the pixel.
        *pixel =
            (r >> 16 & 0xff | g >> 8 & 0xff00 | b & 0xff_0000 | a << 8 & !0xff_ffff).to_le_bytes();
        (r, g) = (r.wrapping_add(fixed(change, 0)), g.wrapping_add(fixed(change, 1)));
        (b, a) = (b.wrapping_add(fixed(change, 2)), a.wrapping_add(fixed(change, 3)));
    }
}

/// Where two sorted lists of runs have the same fill.
fn common(mut upper: &[Run], mut lower: &[Run]) -> Vec<Run> {
    let mut both = Vec::with_capacity(upper.len());
    while let (Some(a), Some(b)) = (upper.first(), lower.first()) {
        let (left, right) = (most(a.left, b.left), least(a.right, b.right));
        if a.fill == b.fill && left < right {
            both.push(Run { left, right, fill: a.fill });
        }
        if a.right < b.right { upper = &upper[1..] } else { lower = &lower[1..] }
    }
    both
}
