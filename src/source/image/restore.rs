//! Undoes an image's formation: gives the pixels that a vector renderer would have made.
//!
//! It looks for the pixels that give the image back through the estimated kernel and have the
//! least total variation (Rudin, Osher and Fatemi, 1992). Ringing and noise add variation and
//! explain nothing, so they go; an edge sharpens only as far as the kernel can account for, so one
//! that is soft in the art stays soft. It is solved by reweighted least squares, near edges alone.

use rayon::prelude::*;

use super::formation::{Formation, Space};
use super::maths::conjugate_gradients;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::{Encoding, Rgba};

/// The image is solved in tiles, each with a margin that hides its sides.
const TILE: u32 = 96;
const MARGIN: u32 = 5;
/// Rounds of reweighting, and steps of the solver in each. The drafts correct what more would gain.
const ROUNDS: usize = 4;
const STEPS: usize = 6;
/// No kernel changes shading that is gentler than this a pixel, and this many pixels from any steeper.
const GENTLE: f32 = 2.5 * LEVEL;
const NEAR: u32 = 2;
/// Variation is weighed by the noise, and by this for the rounding of 8-bit pixels.
const LEAST_STRENGTH: f32 = 0.4 * LEVEL;
/// A smaller gradient counts by its square, which keeps shading from turning into stairs.
const SMOOTH_GRADIENT: f32 = 0.3 * LEVEL;
/// A larger one comes to cost less than its size, so that an edge keeps its contrast.
const EDGE_GRADIENT: f32 = 24.0 * LEVEL;
/// Lossy formats quantise chroma about twice as coarsely as luma.
const CHROMA_WEIGHT: f32 = 0.3;

pub(super) fn restore(image: &Bitmap, formation: Formation, encoding: Encoding) -> Bitmap {
    let taps = formation.taps_over_boxes();
    let border = MARGIN + taps.len() as u32 / 2;
    let solve = |tile: Position| {
        let corner = tile.map(|i| i * TILE);
        let size = Extent([0, 1].map(|i| TILE.min(image.size[i] - corner[i]) + 2 * border));
        let place = |at: Position| [0, 1].map(|i| (corner[i] + at[i]) as i32 - border as i32);
        let pixels = size.positions().map(|at| image.clamped(place(at))).collect();
        let Some(mut solver) = Solver::new(&Bitmap { size, pixels }, formation, &taps) else {
            return Vec::new();
        };
        solver.run();
        let is_own = |at: &Position| (0..2).all(|i| (border..size[i] - border).contains(&at[i]));
        let solved = solver.active.iter().map(|&i| [i as u32 % size[0], i as u32 / size[0]]);
        let stored =
            |at| (image.held(place(at)), Rgba8::from(solver.stored(at).in_gamut(encoding)));
        solved.filter(is_own).map(stored).collect()
    };
    let tiles: Vec<Position> =
        image.size.with_sides(|side| side.div_ceil(TILE)).positions().collect();
    let solved: Vec<Vec<(Position, Rgba8)>> = tiles.into_par_iter().map(solve).collect();
    let mut restored = image.clone();
    solved.into_iter().flatten().for_each(|(at, colour)| restored[at] = colour);
    restored
}

/// Holds `pixels`, which were made from `image`, to colours that the image gives ground for. Where a
/// kernel was narrower than its estimate, undoing it would leave a bright rim beside an edge.
///
/// A pixel may go beyond the colours around it only by as much as it stands out from both sides, as
/// a thin line does.
pub(super) fn grounded(
    pixels: &Bitmap,
    image: &Bitmap,
    formation: Formation,
    encoding: Encoding,
) -> Bitmap {
    /// The tip of a curve stands out too, by up to this share of its contrast.
    const TIP: f32 = 0.3;
    let reach = (formation.taps(2).len() as i32 / 4).max(2);
    Bitmap::from_fn(image.size, |[x, y]| {
        if pixels[[x, y]] == image[[x, y]] {
            return image[[x, y]];
        }
        let own = Rgba::from(image[[x, y]]);
        let (mut low, mut high, mut below, mut above) = (own, own, Rgba::CLEAR, Rgba::CLEAR);
        for [dx, dy] in [[1, 0], [0, 1]] {
            let along =
                |by: i32| Rgba::from(image.clamped([x as i32 + by * dx, y as i32 + by * dy]));
            for colour in (-reach..=reach).map(along) {
                (low, high) = (low.zip(colour, f32::min), high.zip(colour, f32::max));
            }
            let (before, after) = (along(-reach) - own, along(reach) - own);
            below = below.zip(before.zip(after, f32::min), f32::max);
            above = above.zip(before.zip(after, f32::max) * -1.0, f32::max);
        }
        let excess = |out: Rgba| (out - (high - low) * TIP).map(|c| c.max(0.0));
        let (low, high) = (low - excess(below), high + excess(above));
        let held = Rgba::from(pixels[[x, y]]).zip(low, f32::max).zip(high, f32::min);
        held.in_gamut(encoding).into()
    })
}

/// A separable, symmetric kernel over the active pixels of a tile, which is its own transpose.
struct Blur<'a> {
    taps: &'a [Rgba],
    width: usize,
    /// The pixels that lie in a row with an active one, within the kernel's reach.
    beside: Vec<usize>,
    columns: Vec<Rgba>,
}

impl Blur<'_> {
    /// Gives the blur of `pixels` at each active one.
    fn apply(&mut self, pixels: &[Rgba], active: &[usize], mut emit: impl FnMut(usize, Rgba)) {
        let reach = self.taps.len() / 2;
        let filtered = |from: &[Rgba], i: usize, stride: usize| {
            let mut sum = from[i].times(self.taps[reach]);
            for (k, &tap) in self.taps[reach..].iter().enumerate().skip(1) {
                sum += (from[i - k * stride] + from[i + k * stride]).times(tap);
            }
            sum
        };
        self.beside.iter().for_each(|&i| self.columns[i] = filtered(pixels, i, self.width));
        active.iter().enumerate().for_each(|(n, &i)| emit(n, filtered(&self.columns, i, 1)));
    }
}

/// One tile, in the formation's space.
struct Solver<'a> {
    formation: Formation,
    blur: Blur<'a>,
    /// The pixels that may change. The others only say what lies beyond them.
    active: Vec<usize>,
    /// The image at each active pixel.
    seen: Vec<Rgba>,
    picture: Bitmap<Rgba>,
}

impl<'a> Solver<'a> {
    /// None if the tile has only gentle shading.
    fn new(image: &Bitmap, formation: Formation, taps: &'a [Rgba]) -> Option<Self> {
        let Extent([width, height]) = image.size;
        let is_steep = |a: Rgba8, b: Rgba8| a != b && (Rgba::from(a) - b.into()).peak() >= GENTLE;
        let index = |[x, y]: Position| (y * width + x) as usize;
        let mut near = vec![false; width as usize * height as usize];
        for [x, y] in image.size.positions() {
            let before = [[x.saturating_sub(1), y], [x, y.saturating_sub(1)]];
            if before.iter().any(|&at| is_steep(image[at], image[[x, y]])) {
                let left = x.saturating_sub(NEAR);
                let right = (x + NEAR).min(width - 1);
                for row in y.saturating_sub(NEAR)..=(y + NEAR).min(height - 1) {
                    near[index([left, row])..=index([right, row])].fill(true);
                }
            }
        }
        if !near.contains(&true) {
            return None;
        }
        let reach = taps.len() / 2;
        let inset = reach.max(1) as u32;
        let is_inside =
            |at: Position| (0..2).all(|i| (inset..image.size[i] - inset).contains(&at[i]));
        let is_active = |&[x, y]: &Position| near[index([x, y])] && is_inside([x, y]);
        let active: Vec<usize> = image.size.positions().filter(is_active).map(index).collect();
        let mut beside: Vec<usize> = Vec::new();
        for &i in &active {
            beside.extend(beside.last().map_or(0, |last| last + 1).max(i - reach)..=i + reach);
        }

        let picture = image.map(|pixel| formation.space.enter(pixel.into()));
        let columns = vec![Rgba::CLEAR; image.size.count()];
        Some(Self {
            formation,
            blur: Blur { taps, width: width as usize, beside, columns },
            seen: active.iter().map(|&i| picture.pixels[i]).collect(),
            active,
            picture,
        })
    }

    fn run(&mut self) {
        for round in 0..ROUNDS {
            let ties = self.ties(round as f32 / (ROUNDS - 1) as f32);
            self.descend(&ties);
        }
    }

    /// A pixel as a stored colour. In linear light, one on an edge is mixed again from its two sides.
    fn stored(&self, at: Position) -> Rgba {
        let (space, own) = (self.formation.space, self.picture[at]);
        if space != Space::LinearLight {
            return space.leave(own);
        }
        let farthest = |from: Rgba| {
            let distance = |colour: &Rgba| (*colour - from).dot(*colour - from);
            self.picture
                .around(at)
                .max_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap_or(own)
        };
        let first = farthest(own);
        let second = farthest(first);
        let share = own.share_between(first, second).clamp(0.0, 1.0);
        let mixed = space.leave(first).lerp(space.leave(second), share);
        mixed + space.leave(own) - space.leave(first.lerp(second, share))
    }

    fn neighbours(&self, i: usize) -> [usize; 4] {
        [i - 1, i + 1, i - self.blur.width, i + self.blur.width]
    }

    /// Ties each active pixel to its neighbours by the inverse of the gradient there, so that the
    /// sum of squares stands for the total variation. `progress` runs from 0 to 1.
    fn ties(&self, progress: f32) -> Vec<[f32; 4]> {
        // A palette's error lies on the edges alone, so it counts half.
        let strength =
            LEAST_STRENGTH + 1.5 * self.formation.noise.max(0.5 * self.formation.edge_noise);
        let smooth = SMOOTH_GRADIENT * (1.0 + 4.0 * (1.0 - progress));
        let metric = match self.formation.space {
            Space::Subsampled => Space::Subsampled.weights(Rgba::WHITE),
            _ => Rgba::WHITE,
        };
        let pixels = &self.picture.pixels;
        let square = |i: usize, j: usize| {
            (pixels[j] - pixels[i]).times(metric).dot(pixels[j] - pixels[i]) / 3.0
        };
        // Each active pixel's squared gradient, from its four sides.
        let mut squares = vec![0.0; pixels.len()];
        for &i in &self.active {
            squares[i] = 0.5 * self.neighbours(i).map(|j| square(i, j)).iter().sum::<f32>();
        }
        let tie = |i: usize, j: usize| {
            let gradient = (squares[i].min(squares[j]) + smooth * smooth).max(square(i, j)).sqrt();
            strength / (gradient * (1.0 + progress * gradient / EDGE_GRADIENT))
        };
        self.active.iter().map(|&i| self.neighbours(i).map(|j| tie(i, j))).collect()
    }

    /// A few steps towards the least squares.
    fn descend(&mut self, ties: &[[f32; 4]]) {
        let space = self.formation.space;
        let chroma = if space == Space::Subsampled { CHROMA_WEIGHT } else { 1.0 };
        let weight = Rgba([1.0, chroma, chroma, 1.0]);
        let (active, width) = (&self.active[..], self.blur.width);
        let mut misses = vec![Rgba::CLEAR; self.picture.pixels.len()];
        let mut moves = misses.clone();
        // The gradient of the sum of squares at `pixels`, given what they miss of the image.
        let gradient = |blur: &mut Blur, pixels: &[Rgba], misses: &[Rgba], out: &mut [Rgba]| {
            blur.apply(misses, active, |n, miss| {
                let (i, [left, right, up, down]) = (active[n], ties[n]);
                let pull = pixels[i - 1] * left
                    + pixels[i + 1] * right
                    + pixels[i - width] * up
                    + pixels[i + width] * down;
                out[n] = miss.times(weight) + pixels[i] * (left + right + up + down) - pull;
            });
        };
        let mut rest = vec![Rgba::CLEAR; active.len()];
        self.blur.apply(&self.picture.pixels, active, |n, made| {
            misses[active[n]] = made - space.unclipped(self.seen[n], made);
        });
        gradient(&mut self.blur, &self.picture.pixels, &misses, &mut rest);

        let own: f32 = self.blur.taps.iter().map(|tap| tap.0[0] * tap.0[0]).sum();
        let diagonal: Vec<f32> =
            ties.iter().map(|ties| own * own + ties.iter().sum::<f32>()).collect();
        let steps = conjugate_gradients(rest, &diagonal, STEPS, |search, out| {
            active.iter().zip(search).for_each(|(&i, &by)| moves[i] = by);
            self.blur.apply(&moves, active, |n, made| misses[active[n]] = made);
            gradient(&mut self.blur, &moves, &misses, out);
        });
        for (&i, step) in active.iter().zip(steps) {
            self.picture.pixels[i] = self.picture.pixels[i] - step;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::{disc, worst};

    const BLURRED: Formation = Formation { kernel: ImageKernel::Gaussian(0.8), ..Formation::IDEAL };

    #[test]
    fn a_blurred_disc_comes_back_sharp() {
        let (sharp, blurred) = (disc(ImageKernel::Box), disc(BLURRED.kernel));
        let restored = restore(&blurred, BLURRED, Encoding::Srgb);
        assert!(
            worst(&restored, &sharp) < 0.4 * worst(&blurred, &sharp),
            "{}",
            worst(&restored, &sharp)
        );
    }

    #[test]
    fn undoing_a_blur_that_was_not_there_shows_no_new_colour() {
        let sharp = disc(ImageKernel::Box);
        let brightest = |image: &Bitmap| image.pixels.iter().map(|pixel| pixel.0 & 0xff).max();
        let restored = restore(&sharp, BLURRED, Encoding::Srgb);
        assert!(brightest(&restored) > Some(230));
        assert_eq!(
            brightest(&grounded(&restored, &sharp, BLURRED, Encoding::Srgb)),
            brightest(&sharp)
        );
    }
}
