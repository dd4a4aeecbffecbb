//! What the clean edges of flat art say of how it was made. Where there are any, they tell more
//! than the network can.

use crate::Rgba;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};

/// About how many rows are read, and as many columns.
const LINES: u32 = 256;
/// So many equal pixels in a row are a flat area. An edge between two has at most `WIDEST` others.
const FLAT: usize = 2;
const WIDEST: usize = 6;
/// Rounding outweighs a fainter edge.
const FAINTEST: f32 = 40.0 * LEVEL;
/// A colour further than this from the line between an edge's two is a third one.
const OFF_LINE: f32 = 3.0 * LEVEL;
/// In pixels: what rounding and a renderer's anti-aliasing leave in an edge's place.
const JITTER: f32 = 0.03;
/// A corner or a third colour counts against a space as much as this many times the usual error.
const MOST_COST: f32 = 8.0;
/// Linear light is the rarer, so it must leave under this share of the other's error.
const LINEAR_MARGIN: f32 = 0.93;
/// Corners and thin lines spoil the rest of a box's crossings.
const LEAST_AGREEMENT: f32 = 0.9;
/// Fewer crossings than this decide nothing.
const FEWEST: usize = 12;

/// A short row of pixels from one flat area to another, between the two rows beside it.
struct Crossing([Vec<Rgba8>; 3]);

/// A crossing, if its pixels are blends in some space.
struct Blends {
    /// Of the second colour, in each pixel of the middle row.
    shares: Vec<f32>,
    /// How far the edge moves from row to row, and how much that changes.
    slope: f32,
    bend: f32,
    /// The farthest that a pixel is from being a blend.
    error: f32,
}

impl Crossing {
    fn blends(&self, is_linear_light: bool) -> Blends {
        let enter = |pixel: Rgba8| {
            if is_linear_light { Rgba::from(pixel).to_linear() } else { pixel.into() }
        };
        let leave = |colour: Rgba| if is_linear_light { colour.to_encoded() } else { colour };
        let own = &self.0[1];
        let (from, to) = (enter(own[0]), enter(own[own.len() - 1]));
        let [above, shares, below] = self.0.each_ref().map(|row| {
            row.iter().map(|&pixel| enter(pixel).share_between(from, to)).collect::<Vec<f32>>()
        });
        let [first, middle, last] = [&above, &shares, &below].map(|row| row.iter().sum::<f32>());
        let errors = own
            .iter()
            .zip(&shares)
            .map(|(&pixel, &share)| (leave(from.lerp(to, share)) - pixel.into()).peak());
        let error = errors.fold(0.0, f32::max);
        Blends {
            shares,
            slope: 0.5 * (last - first).abs(),
            bend: (first + last - 2.0 * middle).abs(),
            error,
        }
    }
}

impl Blends {
    /// A box blends one pixel of a row, or two where the edge slants. It never overshoots.
    fn could_be_a_box(&self) -> bool {
        let mut strengths: Vec<f32> =
            self.shares.iter().map(|share| share.abs().min((1.0 - share).abs())).collect();
        strengths.sort_by(|a, b| b.total_cmp(a));
        let overshoots = self.shares.iter().any(|share| (share - 0.5).abs() > 0.5 + 2.0 * LEVEL);
        !overshoots && strengths[1] <= self.slope / 8.0 + JITTER && strengths[2] <= 2.0 * LEVEL
    }
}

pub(super) struct Crossings(Vec<Crossing>);

impl Crossings {
    pub fn of(image: &Bitmap) -> Self {
        let mut crossings = Vec::new();
        for axis in 0..2 {
            let pixel = |along: usize, line: u32| {
                image[if axis == 0 { [along as u32, line] } else { [line, along as u32] }]
            };
            let lines = image.size[1 - axis];
            for line in (1..lines.max(1) - 1).step_by(lines.div_ceil(LINES) as usize) {
                let row: Vec<Rgba8> =
                    (0..image.size[axis] as usize).map(|along| pixel(along, line)).collect();
                for span in spans(&row) {
                    let rows = [line - 1, line, line + 1]
                        .map(|line| span.clone().map(|i| pixel(i, line)).collect::<Vec<_>>());
                    let ends = |row: &Vec<Rgba8>| [row[0], row[row.len() - 1]];
                    if rows.iter().all(|row| ends(row) == ends(&rows[1])) {
                        crossings.push(Crossing(rows));
                    }
                }
            }
        }
        Self(crossings)
    }

    /// Blends lie on the line between their colours in the space where they were mixed, and only
    /// there do their shares add up to a smooth edge.
    pub fn are_in_linear_light(&self) -> bool {
        // Each term is about 1 where it is as large as rounding and anti-aliasing make it.
        let cost = |blends: Blends| {
            (blends.error / LEVEL).min(MOST_COST) + (blends.bend / JITTER).min(MOST_COST)
        };
        let total = |is_linear_light| {
            self.0.iter().map(|crossing| cost(crossing.blends(is_linear_light))).sum::<f32>()
        };
        total(true) + FEWEST as f32 * MOST_COST < LINEAR_MARGIN * total(false)
    }

    /// Whether they show that a box made them. If not, it still may have.
    pub fn are_boxes(&self, is_linear_light: bool) -> bool {
        let all = self.0.iter().map(|crossing| crossing.blends(is_linear_light));
        let clean = all.filter(|blends| blends.error < OFF_LINE && blends.slope <= 1.0 + JITTER);
        let verdicts: Vec<bool> = clean.map(|blends| blends.could_be_a_box()).collect();
        let boxes = verdicts.iter().filter(|&&could_be| could_be).count();
        boxes >= FEWEST && boxes as f32 >= LEAST_AGREEMENT * verdicts.len() as f32
    }
}

/// Each edge of a row that is strong and narrow enough, with two flat pixels on either side.
fn spans(row: &[Rgba8]) -> Vec<std::ops::Range<usize>> {
    let mut spans = Vec::new();
    let mut last_flat_end: Option<usize> = None;
    let mut start = 0;
    for run in row.chunk_by(|a, b| a == b) {
        if run.len() >= FLAT {
            let is_edge = |&end: &usize| {
                start - end <= WIDEST
                    && (Rgba::from(row[end - 1]) - run[0].into()).peak() >= FAINTEST
            };
            spans.extend(last_flat_end.filter(is_edge).map(|end| end - 2..start + 2));
            last_flat_end = Some(start + run.len());
        }
        start += run.len();
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::{INSIDE, OUTSIDE, disc};

    #[test]
    fn a_disc_shows_which_light_it_was_drawn_in() {
        let shares =
            disc(ImageKernel::Box).map(|pixel| Rgba::from(pixel).share_between(OUTSIDE, INSIDE));
        let (red, green) = (Rgba([0.9, 0.1, 0.1, 1.0]), Rgba([0.1, 0.8, 0.3, 1.0]));
        assert!(
            !Crossings::of(&shares.map(|share| red.lerp(green, share).into()))
                .are_in_linear_light()
        );
        let in_light =
            |share: f32| red.to_linear().lerp(green.to_linear(), share).to_encoded().into();
        assert!(Crossings::of(&shares.map(in_light)).are_in_linear_light());
    }

    #[test]
    fn a_box_is_told_from_wider_kernels() {
        for kernel in [ImageKernel::Box, ImageKernel::Tent, ImageKernel::Bicubic] {
            assert_eq!(Crossings::of(&disc(kernel)).are_boxes(false), kernel == ImageKernel::Box);
        }
    }
}
