//! Holds a draft of the texture against the image.
//!
//! The draft is drawn twice: as the image was made, and by a box. What the first misses of the
//! image tells what is wrong with the draft. Added to the second, it gives the pixels that a box
//! would have made: exactly where the draft is right, and else to within what the kernel does to
//! the draft's error.

use rayon::prelude::*;

use super::edges::{Chain, Cleanness, Noise, polish};
use super::in_unit;
use super::kernel::Formation;
use super::samples::{CELLS, Filling, Samples};
use crate::geometry::Curve;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::{Encoding, Layout, Result, Rgba, Wrap};

/// The draft is put through the kernel in tiles of this many pixels across, and flat ones are skipped.
const TILE: u32 = 32;
/// The second draft has the colours of thin lines right, which depend on where the first put them.
const DRAFTS: usize = 2;

pub(super) struct Moved {
    pub chains: Vec<Chain>,
    /// The pixels that a box would have made, as the drafts have corrected them.
    pub boxes: Bitmap,
    pub cleanness: Cleanness,
}

/// Moves the chains, which are in pixels, until they give back the image. `boxes` are a guess at what
/// a box would have made. Where no `formation` explains the image, they stand in for it.
pub(super) fn moved(
    chains: Vec<Chain>,
    boxes: Bitmap,
    image: &Bitmap,
    formation: Option<Formation>,
    noise: Noise,
) -> Result<Moved> {
    let stand_in = formation.is_none().then(|| boxes.clone());
    let image = stand_in.as_ref().unwrap_or(image);
    let mut moved = Moved { chains, boxes, cleanness: Cleanness::default() };
    for round in 0..DRAFTS {
        if moved.chains.is_empty() || round > 0 && moved.cleanness.flatness() == 0.0 {
            break;
        }
        let draft = Draft::new(
            &moved.chains,
            moved.boxes,
            image,
            formation.unwrap_or_default(),
            noise.level,
        )?;
        let (chains, cleanness) =
            polish(moved.chains, &draft.samples, &|at| draft.residual(at), noise);
        moved = Moved { chains, boxes: draft.corrected(), cleanness };
    }
    Ok(moved)
}

struct Draft<'a> {
    samples: Samples,
    image: &'a Bitmap,
    /// What the formation would have made of the samples, for each tile in which a box would not do.
    made: Bitmap<Option<Bitmap<Rgba>>>,
}

impl<'a> Draft<'a> {
    /// The chains are in pixels. `boxes` are about what a box would have made in place of `image`.
    fn new(
        chains: &[Chain],
        boxes: Bitmap,
        image: &'a Bitmap,
        formation: Formation,
        noise: f32,
    ) -> Result<Self> {
        let to_unit = |curve: &Curve| curve.map(|p| in_unit(p, image.size));
        let curves: Vec<Curve> = chains.iter().flatten().map(to_unit).collect();
        let layout = Layout::new(image.size, [Wrap::Clamp; 2], Encoding::Srgb);
        // It has no detail, which would hide its curves' errors in the colours beside them.
        let filling = Filling {
            layout,
            scale: 1,
            reach: 1.0,
            noise,
            detail: 0.0,
            redrawn: &[],
            hardness: None,
            wants_holes: false,
        };
        let samples = Samples::new(boxes, &curves, filling)?;

        let filter = (!formation.is_box()).then(|| Filter::new(formation));
        let size = image.size.with_sides(|side| side.div_ceil(TILE));
        let tiles: Vec<Position> = size.positions().collect();
        let tile = |tile: Position| filter.as_ref()?.tile(&samples, tile.map(|i| i * TILE));
        let made = Bitmap { size, pixels: tiles.into_par_iter().map(tile).collect() };
        Ok(Self { samples, image, made })
    }

    fn boxed(&self, at: Position) -> Rgba {
        self.samples.mean(at, |colour| colour)
    }

    /// The image less what the draft would have made of it.
    fn residual(&self, at: Position) -> Rgba {
        let tile = self.made[[at[0] / TILE, at[1] / TILE]].as_ref();
        let made = tile.map_or_else(|| self.boxed(at), |tile| tile[[at[0] % TILE, at[1] % TILE]]);
        Rgba::from(self.image[at]) - made
    }

    /// The pixels that a box would have made.
    fn corrected(&self) -> Bitmap {
        Bitmap::from_fn(self.image.size, |at| match self.made[[at[0] / TILE, at[1] / TILE]] {
            Some(_) => (self.boxed(at) + self.residual(at)).in_gamut(Encoding::Srgb).into(),
            None => self.image[at],
        })
    }
}

/// A formation's kernel.
struct Filter {
    is_linear_light: bool,
    /// Its share in each pixel that it reaches along an axis, and in each cell of those.
    pixels: Vec<f32>,
    cells: Vec<f32>,
}

impl Filter {
    fn new(Formation { kernel, is_linear_light }: Formation) -> Self {
        let cells: Vec<f32> = kernel.shares(CELLS).into_iter().map(|share| share as f32).collect();
        let pixels = cells.chunks(CELLS).map(|cells| cells.iter().sum()).collect();
        Self { is_linear_light, pixels, cells }
    }

    /// A tile of the image that it would make. None if that is all one colour.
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
        // A kernel leaves an area of one colour as it is.
        let first = samples.far_pixel(corner);
        if first.is_some() && padded.positions().all(|at| samples.far_pixel(pixel(at)) == first) {
            return None;
        }

        // First as if each pixel were all its mean.
        let enter = |colour: Rgba| if self.is_linear_light { colour.to_linear() } else { colour };
        let means: Vec<Rgba> =
            padded.positions().map(|at| samples.mean(pixel(at), enter)).collect();
        // The kernel is separable: along the rows, and then down the columns.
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
            // The pixels of the tile that this one reaches along an axis, with its cells' weights in each.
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
        let leave = |colour: Rgba| if self.is_linear_light { colour.to_encoded() } else { colour };
        Some(made.map(|colour| leave(colour).in_gamut(Encoding::Srgb)))
    }
}

fn sum(colours: impl Iterator<Item = Rgba>) -> Rgba {
    colours.fold(Rgba::CLEAR, |sum, colour| sum + colour)
}

fn weighted(colours: impl Iterator<Item = Rgba>, taps: &[f32]) -> Rgba {
    sum(taps.iter().zip(colours).map(|(&tap, colour)| colour * tap))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;
    use crate::picture::colour::LEVEL;
    use crate::source::image::ImageKernel::{self, *};
    use crate::source::image::test_art::*;

    fn draft<'a>(chains: &[Chain], image: &'a Bitmap, kernel: ImageKernel) -> Draft<'a> {
        let formation = Formation { kernel, is_linear_light: false };
        Draft::new(chains, disc(Box), image, formation, 0.0).unwrap()
    }

    #[test]
    fn a_true_draft_misses_nothing_through_any_kernel_and_gives_the_boxes_back() {
        for kernel in [Box, Tent, Lanczos, Gaussian(1.2)] {
            let image = disc(kernel);
            let draft = draft(&[circle(CENTRE, RADIUS)], &image, kernel);
            let missed = SIZE.positions().map(|at| draft.residual(at).peak()).fold(0.0, f32::max);
            assert!(missed < 2.5 * LEVEL, "{kernel}: {}", missed / LEVEL);
            assert!(worst(&draft.corrected(), &disc(Box)) < 3.5 * LEVEL, "{kernel}");
        }
    }

    #[test]
    fn drafts_bring_a_stray_edge_home_through_the_kernel() {
        for kernel in [Box, Bicubic] {
            let image = disc(kernel);
            let start = vec![circle(CENTRE + point(0.15, -0.1), RADIUS + 0.1)];
            let formation = Some(Formation { kernel, is_linear_light: false });
            let chains =
                moved(start, disc(Box), &image, formation, Noise::default()).unwrap().chains;
            assert!(chains.len() == 1 && stray(&chains) < 0.05, "{kernel}: {}", stray(&chains));
        }
    }
}
