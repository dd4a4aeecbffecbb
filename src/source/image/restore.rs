//! Undoes an image's formation: gives the pixels that a vector renderer would have made.
//!
//! It looks for the picture, at twice the resolution, that gives the image back through the
//! estimated kernel and has the least total variation (Rudin, Osher and Fatemi, 1992). Ringing and
//! noise add variation and explain nothing, so they go; an edge sharpens only as far as the kernel
//! can account for, so one that is soft in the art stays soft. The solver is reweighted least
//! squares, by conjugate gradients.

use rayon::prelude::*;

use super::formation::{Formation, Space};
use crate::bitmap::Bitmap;
use crate::colour::{LEVEL, Rgba8};
use crate::extent::{Extent, Position};
use crate::{Encoding, Rgba, Wrap};

/// Cells of the picture along a pixel's side.
const FINER: usize = 2;
/// The image is solved in tiles, each with a margin that hides its sides.
const TILE: u32 = 64;
const MARGIN: u32 = 6;
/// Rounds of reweighting, and steps of conjugate gradients in each. More change nothing visible.
const ROUNDS: std::ops::RangeInclusive<usize> = 3..=8;
const STEPS: usize = 8;
/// A large image gets fewer rounds, to keep within this many in all: a few seconds.
const MOST_TILE_ROUNDS: usize = 1500;
/// Variation is weighed by the noise, and by this for the rounding of 8-bit pixels.
const LEAST_STRENGTH: f32 = 0.4 * LEVEL;
/// A smaller gradient counts by its square, which keeps shading from turning into stairs.
const SMOOTH_GRADIENT: f32 = 0.3 * LEVEL;
/// A larger one comes to cost less than its size, so that an edge keeps its contrast.
const EDGE_GRADIENT: f32 = 12.0 * LEVEL;
/// Lossy formats quantise chroma about twice as coarsely as luma.
const CHROMA_WEIGHT: f32 = 0.3;
/// About the diagonal of the blur's normal matrix, for the preconditioner.
const BLUR_DIAGONAL: f32 = 0.1;

pub(super) fn restore(
    image: &Bitmap,
    formation: Formation,
    wrap: [Wrap; 2],
    encoding: Encoding,
) -> Bitmap {
    let padded = |corner: Position| {
        let size = Extent([0, 1].map(|i| TILE.min(image.size[i] - corner[i]) + 2 * MARGIN));
        let pixel = |at: Position| {
            image.wrapped([0, 1].map(|i| (corner[i] + at[i]) as i32 - MARGIN as i32), wrap)
        };
        Bitmap { size, pixels: size.positions().map(pixel).collect() }
    };
    let tiles = image.size.with_sides(|side| side.div_ceil(TILE)).positions();
    let corners: Vec<Position> = tiles.map(|tile| tile.map(|i| i * TILE)).collect();
    let corners: Vec<Position> =
        corners.into_par_iter().filter(|&corner| !is_smooth(&padded(corner))).collect();
    let rounds = (MOST_TILE_ROUNDS / corners.len().max(1)).clamp(*ROUNDS.start(), *ROUNDS.end());
    let solve_tile = |corner: Position| {
        let solved = Solver::new(&padded(corner), formation).run(rounds);
        (corner, solved.map(|colour| Rgba8::from(colour.in_gamut(encoding))))
    };
    let mut restored = image.clone();
    for ([left, top], solved) in corners.into_par_iter().map(solve_tile).collect::<Vec<_>>() {
        for [x, y] in solved.size.with_sides(|side| side - 2 * MARGIN).positions() {
            restored[[left + x, top + y]] = solved[[x + MARGIN, y + MARGIN]];
        }
    }
    restored
}

/// Whether there is only gentle shading, which no kernel changes.
fn is_smooth(tile: &Bitmap) -> bool {
    const GENTLE: f32 = 2.5 * LEVEL;
    let is_gentle = |a: Rgba8, b: Rgba8| a == b || (Rgba::from(a) - b.into()).peak() < GENTLE;
    let width = tile.size.width() as usize;
    tile.pixels.chunks(width).all(|row| row.windows(2).all(|pair| is_gentle(pair[0], pair[1])))
        && tile.pixels.iter().zip(&tile.pixels[width..]).all(|(&a, &b)| is_gentle(a, b))
}

/// A separable kernel from the picture's cells to the image's pixels.
struct Blur {
    /// For each channel. The first is for the cell `overhang` before a pixel's own first.
    taps: Vec<Rgba>,
    overhang: usize,
    /// Of the image.
    width: usize,
    height: usize,
    /// One row of cells, with the overhang on both sides.
    row: Vec<Rgba>,
}

impl Blur {
    fn new(formation: Formation, size: Extent) -> Self {
        let taps = formation.taps(FINER);
        let ([width, height], overhang) =
            (size.map(|side| side as usize), (taps.len() - FINER) / 2);
        let row = vec![Rgba::CLEAR; width * FINER + 2 * overhang];
        Self { taps, overhang, width, height, row }
    }

    /// The row of the picture that tap `k` of a row of pixels reads. The border is drawn out.
    fn row_of(&self, y: usize, k: usize) -> usize {
        (y * FINER + k).saturating_sub(self.overhang).min(self.height * FINER - 1)
    }

    fn apply(&mut self, picture: &[Rgba], pixels: &mut [Rgba]) {
        let (width, overhang) = (self.width, self.overhang);
        // Columns first: that halves what the slower pass along the rows must do.
        for (y, out) in pixels.chunks_mut(width).enumerate() {
            self.row.fill(Rgba::CLEAR);
            for (k, &tap) in self.taps.iter().enumerate() {
                let from = &picture[self.row_of(y, k) * width * FINER..][..width * FINER];
                self.row[overhang..]
                    .iter_mut()
                    .zip(from)
                    .for_each(|(sum, &cell)| *sum += cell.times(tap));
            }
            let (first, last) = (self.row[overhang], self.row[overhang + width * FINER - 1]);
            self.row[..overhang].fill(first);
            self.row[overhang + width * FINER..].fill(last);
            for (pixel, cells) in
                out.iter_mut().zip(self.row.windows(self.taps.len()).step_by(FINER))
            {
                *pixel = cells
                    .iter()
                    .zip(&self.taps)
                    .fold(Rgba::CLEAR, |sum, (&cell, &tap)| sum + cell.times(tap));
            }
        }
    }

    /// Adds the transpose of [`Blur::apply`] to `picture`.
    fn add_transposed(&mut self, pixels: &[Rgba], picture: &mut [Rgba]) {
        let (width, overhang) = (self.width, self.overhang);
        for (y, from) in pixels.chunks(width).enumerate() {
            self.row.fill(Rgba::CLEAR);
            for (k, &tap) in self.taps.iter().enumerate() {
                self.row[k..]
                    .iter_mut()
                    .step_by(FINER)
                    .zip(from)
                    .for_each(|(cell, &pixel)| *cell += pixel.times(tap));
            }
            for k in 0..overhang {
                let (before, after) = (self.row[k], self.row[overhang + width * FINER + k]);
                self.row[overhang] += before;
                self.row[overhang + width * FINER - 1] += after;
            }
            for (k, &tap) in self.taps.iter().enumerate() {
                let out = &mut picture[self.row_of(y, k) * width * FINER..][..width * FINER];
                out.iter_mut()
                    .zip(&self.row[overhang..])
                    .for_each(|(cell, &sum)| *cell += sum.times(tap));
            }
        }
    }
}

struct Solver {
    formation: Formation,
    blur: Blur,
    /// The image in the formation's space, and how much each pixel's channels count.
    seen: Vec<Rgba>,
    weights: Vec<Rgba>,
    picture: Bitmap<Rgba>,
    /// How strongly each cell is tied to the one right of it, and to the one below.
    ties: Vec<[f32; 2]>,
}

impl Solver {
    fn new(image: &Bitmap, formation: Formation) -> Self {
        let seen = image.map(|pixel| formation.space.enter(pixel.into()));
        let fine = image.size.with_sides(|side| side * FINER as u32);
        let start = |at: Position| {
            seen.bilinear(
                [0, 1].map(|i| (at[i] as f32 + 0.5) / fine[i] as f32),
                [Wrap::Clamp; 2],
                |c| c,
            )
        };
        let picture = Bitmap { size: fine, pixels: fine.positions().map(start).collect() };
        let weight = if formation.space == Space::Subsampled {
            Rgba([1.0, CHROMA_WEIGHT, CHROMA_WEIGHT, 1.0])
        } else {
            Rgba::WHITE
        };
        let (blur, ties) = (Blur::new(formation, image.size), vec![[0.0; 2]; fine.count()]);
        Self {
            formation,
            blur,
            weights: vec![weight; seen.pixels.len()],
            seen: seen.pixels,
            picture,
            ties,
        }
    }

    /// The restored pixels, as stored colours.
    fn run(mut self, rounds: usize) -> Bitmap<Rgba> {
        for round in 0..rounds {
            self.reweigh(round as f32 / (rounds - 1) as f32);
            self.descend();
        }
        let size = self.picture.size.with_sides(|side| side / FINER as u32);
        let pixel = |[x, y]: Position| {
            let cells = Extent::square(FINER as u32)
                .positions()
                .map(|[i, j]| self.stored([x * FINER as u32 + i, y * FINER as u32 + j]));
            cells.fold(Rgba::CLEAR, |sum, cell| sum + cell) * (1.0 / (FINER * FINER) as f32)
        };
        Bitmap { size, pixels: size.positions().map(pixel).collect() }
    }

    /// A cell as a stored colour. In linear light, one on an edge is mixed again from its two sides.
    fn stored(&self, at: Position) -> Rgba {
        let (space, own) = (self.formation.space, self.picture[at]);
        if space != Space::LinearLight {
            return space.leave(own);
        }
        let around = || self.picture.around(at);
        let farthest = |from: Rgba| {
            around()
                .max_by(|a, b| (*a - from).dot(*a - from).total_cmp(&(*b - from).dot(*b - from)))
        };
        let first = farthest(own).unwrap_or(own);
        let second = farthest(first).unwrap_or(own);
        let share = own.share_between(first, second).clamp(0.0, 1.0);
        let mixed = space.leave(first).lerp(space.leave(second), share);
        mixed + space.leave(own) - space.leave(first.lerp(second, share))
    }

    /// Ties cells by the inverse of the gradient between them, so that the sum of squares stands
    /// for the total variation. `progress` runs from 0 to 1.
    fn reweigh(&mut self, progress: f32) {
        // A palette's error lies on the edges alone, so it counts half.
        let noise = self.formation.noise.max(0.5 * self.formation.edge_noise);
        let strength = LEAST_STRENGTH + noise;
        let smooth = SMOOTH_GRADIENT * (1.0 + 4.0 * (1.0 - progress));
        let metric = if self.formation.space == Space::Subsampled {
            Rgba([3.0, 3.0, 2.5, 1.0])
        } else {
            Rgba::WHITE
        };
        let ([width, height], cells) =
            (self.picture.size.map(|side| side as usize), &self.picture.pixels);
        let square = |a: Rgba, b: Rgba| (a - b).times(metric).dot(a - b) / 3.0;
        // Each cell's squared gradient, from its four sides.
        let mut squares = vec![0.0; cells.len()];
        for (i, x) in (0..cells.len()).zip((0..width).cycle()) {
            for next in
                [(x + 1 < width).then_some(i + 1), (i + width < cells.len()).then_some(i + width)]
                    .into_iter()
                    .flatten()
            {
                let half = 0.5 * square(cells[i], cells[next]);
                squares[i] += half;
                squares[next] += half;
            }
        }
        for square in &mut squares {
            let gradient = (*square + smooth * smooth).sqrt();
            *square = 0.5 * strength / (gradient * (1.0 + progress * gradient / EDGE_GRADIENT));
        }
        for (i, x) in (0..cells.len()).zip((0..width).cycle()) {
            let tie = |is_inside: bool, next: usize| {
                if is_inside { squares[i] + squares[next] } else { 0.0 }
            };
            self.ties[i] = [tie(x + 1 < width, i + 1), tie(i < (height - 1) * width, i + width)];
        }
    }

    /// Sets `out` to the gradient of the ties' sum of squares.
    fn pull_of_ties(&self, cells: &[Rgba], out: &mut [Rgba]) {
        let width = self.picture.size.width() as usize;
        out.fill(Rgba::CLEAR);
        let mut from_left = Rgba::CLEAR;
        for i in 0..cells.len() - 1 {
            let [right, below] = self.ties[i];
            let across = (cells[i] - cells[i + 1]) * right;
            out[i] += across - from_left;
            from_left = across;
            if let Some(&next) = cells.get(i + width) {
                let down = (cells[i] - next) * below;
                out[i] += down;
                out[i + width] = out[i + width] - down;
            }
        }
        out[cells.len() - 1] = out[cells.len() - 1] - from_left;
    }

    /// A few steps of conjugate gradients. The channels are separate problems, solved side by side.
    fn descend(&mut self) {
        let (count, width) = (self.picture.pixels.len(), self.picture.size.width() as usize);
        let (mut pixels, mut rest) = (vec![Rgba::CLEAR; self.seen.len()], vec![Rgba::CLEAR; count]);
        self.blur.apply(&self.picture.pixels, &mut pixels);
        for ((pixel, &seen), &weight) in pixels.iter_mut().zip(&self.seen).zip(&self.weights) {
            *pixel = (*pixel - self.formation.space.unclipped(seen, *pixel)).times(weight);
        }
        self.pull_of_ties(&self.picture.pixels, &mut rest);
        self.blur.add_transposed(&pixels, &mut rest);

        let tie = |i: Option<usize>, axis: usize| i.map_or(0.0, |i| self.ties[i][axis]);
        let diagonal = |i: usize| {
            BLUR_DIAGONAL
                + self.ties[i][0]
                + self.ties[i][1]
                + tie(i.checked_sub(1), 0)
                + tie(i.checked_sub(width), 1)
        };
        let scales: Vec<f32> = (0..count).map(|i| 1.0 / diagonal(i)).collect();
        let (mut search, mut image) = (vec![Rgba::CLEAR; count], vec![Rgba::CLEAR; count]);
        let ratio =
            |a: Rgba, b: Rgba| a.zip(b, |a, b| if b > f32::MIN_POSITIVE { a / b } else { 0.0 });
        let mut last_size = Rgba::CLEAR;
        for _ in 0..STEPS {
            let size = rest
                .iter()
                .zip(&scales)
                .fold(Rgba::CLEAR, |sum, (&r, &scale)| sum + r.times(r) * scale);
            let kept = ratio(size, last_size);
            search
                .iter_mut()
                .zip(rest.iter().zip(&scales))
                .for_each(|(s, (&r, &scale))| *s = s.times(kept) - r * scale);
            self.blur.apply(&search, &mut pixels);
            pixels
                .iter_mut()
                .zip(&self.weights)
                .for_each(|(pixel, &weight)| *pixel = pixel.times(weight));
            self.pull_of_ties(&search, &mut image);
            self.blur.add_transposed(&pixels, &mut image);
            let step = ratio(
                size,
                search.iter().zip(&image).fold(Rgba::CLEAR, |sum, (&s, &i)| sum + s.times(i)),
            );
            self.picture
                .pixels
                .iter_mut()
                .zip(&search)
                .for_each(|(cell, &s)| *cell += s.times(step));
            rest.iter_mut().zip(&image).for_each(|(r, &i)| *r += i.times(step));
            last_size = size;
        }
    }
}
