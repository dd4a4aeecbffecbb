//! Holds a draft of the texture against the image.
//!
//! The draft is drawn twice: as the image was made, and by a box. What the first misses of the
//! image tells what is wrong with the draft. Added to the second, it gives the pixels that a box
//! would have made: exactly where the draft is right, and else to within what the kernel does to
//! the draft's error.

use rayon::prelude::*;

use super::diagnosis::Diagnosis;
use super::formation::{Formation, Space};
use super::samples::{CELLS, Samples};
use crate::geometry::Point;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::{Bitmap, split};
use crate::picture::colour::Rgba8;
use crate::{Encoding, Rgba, Wrap};

/// The draft is put through the kernel in tiles of this many pixels across, and flat ones are skipped.
const TILE: u32 = 32;
/// Noise is smoothed by these weights before it corrects a colour. They sum to a half, as a full
/// correction would bring back the blocks of a lossy format.
const SMOOTHING: [f32; 9] = [1.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 1.0];
const SMOOTHING_SCALE: f32 = 1.0 / 32.0;

pub(super) struct Draft<'a> {
    pub samples: Samples,
    image: &'a Bitmap,
    diagnosis: &'a Diagnosis,
    encoding: Encoding,
    /// What the formation would have made of the samples, for each tile in which a box would not do.
    made: Bitmap<Option<Bitmap<Rgba>>>,
}

impl<'a> Draft<'a> {
    pub fn new(
        samples: Samples,
        image: &'a Bitmap,
        diagnosis: &'a Diagnosis,
        encoding: Encoding,
    ) -> Self {
        let (formation, size) =
            (diagnosis.formation, image.size.with_sides(|side| side.div_ceil(TILE)));
        let filter = (!formation.is_box()).then(|| Filter::new(formation));
        let tiles: Vec<Position> = size.positions().collect();
        let tile = |tile: Position| {
            let made = filter.as_ref()?.tile(&samples, tile.map(|i| i * TILE))?;
            Some(made.map(|colour| formation.space.leave(colour).in_gamut(encoding)))
        };
        let made = Bitmap { size, pixels: tiles.into_par_iter().map(tile).collect() };
        Self { samples, image, diagnosis, encoding, made }
    }

    fn boxed(&self, at: Position) -> Rgba {
        self.samples.mean(at, |colour| colour)
    }

    /// The image less what the draft would have made of it.
    pub fn missed(&self, at: Position) -> Rgba {
        let tile = self.made[[at[0] / TILE, at[1] / TILE]].as_ref();
        let made = tile.map_or_else(|| self.boxed(at), |tile| tile[[at[0] % TILE, at[1] % TILE]]);
        match &self.diagnosis.palette {
            Some(palette) => palette.missed(self.image[at].into(), made),
            None => Rgba::from(self.image[at]) - made,
        }
    }

    /// The same between pixel centres.
    pub fn missed_at(&self, p: Point) -> Rgba {
        let ((x, across), (y, down)) = (split(p.x as f32 - 0.5), split(p.y as f32 - 0.5));
        let missed = |x: i32, y: i32| self.missed(self.image.held([x, y]));
        let row = |y: i32| missed(x, y).lerp(missed(x + 1, y), across);
        row(y).lerp(row(y + 1), down)
    }

    /// What smooth shading would miss of the image at a point, from a step before it to one after.
    pub fn bend_at(&self, p: Point, step: Point) -> Rgba {
        let image = |p: Point| self.image.bilinear_at(p);
        image(p) - image(p - step).lerp(image(p + step), 0.5)
    }

    /// The pixels that a box would have made.
    pub fn corrected(&self) -> Bitmap {
        self.corrected_by(|_| Rgba::CLEAR)
    }

    /// The same for a noisy image. Moved edges have explained all that was missed but `rest`, which
    /// is smoothed.
    pub fn denoised(&self, rest: Vec<(Position, Rgba)>) -> Bitmap {
        let mut noise = Bitmap::from_fn(self.image.size, |at| self.missed(at));
        rest.into_iter().for_each(|(at, miss)| noise[at] = miss);
        self.corrected_by(|at| {
            let weighted = noise.around(at).zip(SMOOTHING).map(|(miss, weight)| miss * weight);
            weighted.fold(Rgba::CLEAR, |sum, miss| sum + miss) * SMOOTHING_SCALE - noise[at]
        })
    }

    fn corrected_by(&self, change: impl Fn(Position) -> Rgba + Sync) -> Bitmap {
        Bitmap::from_fn(self.image.size, |at| {
            Rgba8::from((self.boxed(at) + self.missed(at) + change(at)).in_gamut(self.encoding))
        })
    }
}

/// A formation's kernel, for each channel.
struct Filter {
    space: Space,
    /// Its share in each pixel that it reaches along an axis, and in each cell of those.
    pixels: Vec<Rgba>,
    cells: Vec<Rgba>,
}

impl Filter {
    fn new(formation: Formation) -> Self {
        let cells = formation.taps(CELLS);
        let pixels = cells.chunks(CELLS).map(|cells| sum(cells.iter().copied())).collect();
        Self { space: formation.space, pixels, cells }
    }

    /// A tile of the image that it would make, in its own space. None if that is all one colour.
    fn tile(&self, samples: &Samples, corner: Position) -> Option<Bitmap<Rgba>> {
        let (image, taps) = (samples.size(), self.pixels.len());
        let size = Extent([0, 1].map(|i| TILE.min(image[i] - corner[i])));
        let padded = size.with_sides(|side| side + taps as u32 - 1);
        // A resizer leaves out what lies beyond the border, which is more like a mirror than a clamp.
        let cell = |at: u32, axis: usize, cell: usize| {
            let pixel = (corner[axis] + at) as i32 - taps as i32 / 2;
            Wrap::Mirror.index(pixel * CELLS as i32 + cell as i32, image[axis] * CELLS as u32)
                as usize
        };
        let pixel =
            |[x, y]: Position| [(cell(x, 0, 0) / CELLS) as u32, (cell(y, 1, 0) / CELLS) as u32];
        let first = samples.far_pixel(corner);
        if first.is_some() && padded.positions().all(|at| samples.far_pixel(pixel(at)) == first) {
            return None;
        }

        // First as if each pixel were all its mean.
        let enter = |colour: Rgba| self.space.enter(colour);
        let means: Vec<Rgba> =
            padded.positions().map(|at| samples.mean(pixel(at), enter)).collect();
        let rows = means.chunks(padded.width() as usize).flat_map(|row| row.windows(taps));
        let rows: Vec<Rgba> =
            rows.map(|near| weighted(near.iter().copied(), &self.pixels)).collect();
        let column = |i: usize| {
            weighted(rows[i..].iter().step_by(size.width() as usize).copied(), &self.pixels)
        };
        let mut made = Bitmap { size, pixels: (0..size.count()).map(column).collect() };

        // Then what the cells of a cut pixel add to that.
        for [x, y] in padded.positions() {
            let Some(cells) = samples.cells(pixel([x, y]), enter) else { continue };
            let mean = sum(cells.into_iter().flatten()) * (1.0 / (CELLS * CELLS) as f32);
            let detail =
                |i: usize, j: usize| cells[cell(y, 1, j) % CELLS][cell(x, 0, i) % CELLS] - mean;
            let details: [[Rgba; CELLS]; CELLS] =
                std::array::from_fn(|j| std::array::from_fn(|i| detail(i, j)));
            let reached = |at: u32, side: u32| {
                let taps = self.cells.chunks(CELLS).zip(0..=at);
                taps.map(move |(taps, k)| (at - k, taps)).filter(move |reached| reached.0 < side)
            };
            for (to_x, across) in reached(x, size.width()) {
                let rows = details.map(|row| weighted(row.into_iter(), across));
                for (to_y, down) in reached(y, size.height()) {
                    made[[to_x, to_y]] += weighted(rows.into_iter(), down);
                }
            }
        }
        Some(made)
    }
}

fn sum(colours: impl Iterator<Item = Rgba>) -> Rgba {
    colours.fold(Rgba::CLEAR, |sum, colour| sum + colour)
}

fn weighted(colours: impl Iterator<Item = Rgba>, taps: &[Rgba]) -> Rgba {
    sum(taps.iter().zip(colours).map(|(&tap, colour)| colour.times(tap)))
}

#[cfg(test)]
mod tests {
    use crate::picture::colour::LEVEL;
    use crate::source::image::ImageKernel::*;
    use crate::source::image::test_art::*;

    #[test]
    fn a_true_draft_misses_nothing_through_any_kernel_and_gives_the_boxes_back() {
        for kernel in [Box, Tent, Lanczos, Gaussian(1.2)] {
            let (image, diagnosis) = (disc(kernel), diagnosis(kernel));
            let reading = reading(&diagnosis);
            let draft = reading.draft(&[circle(CENTRE, RADIUS)], disc(Box), &image).unwrap();
            let missed = SIZE.positions().map(|at| draft.missed(at).peak()).fold(0.0, f32::max);
            assert!(missed < 2.5 * LEVEL, "{kernel}: {}", missed / LEVEL);
            assert!(worst(&draft.corrected(), &disc(Box)) < 3.5 * LEVEL, "{kernel}");
        }
    }
}
