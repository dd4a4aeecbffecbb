//! Enlarges an image four times with a small trained network, which also says where its hard edges
//! are and how its pixels were made. `training/model.py` defines the same steps.
//!
//! Only busy pixels are worked on and kept. The rest are flat or evenly shaded, and interpolate.

mod hues;
mod layers;
mod network;
mod pixel;

use rayon::prelude::*;

use crate::geometry::extent::{Extent, Position, SignedPosition};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{Encoding, Rgba};
use pixel::Input;
pub(super) use pixel::{Detail, SCALE, SUBPIXELS, Votes, is_busy};

/// In pixels. The network holds about 400 bytes for each busy pixel of a tile and its margin.
const TILE: u32 = 192;

pub(super) struct Enlarged<'a> {
    pub image: &'a Bitmap,
    /// One more than each pixel's place in `busy`, and 0 for the rest.
    index: Bitmap<u32>,
    pub busy: Vec<(Position, Detail)>,
    pub votes: Votes,
}

impl<'a> Enlarged<'a> {
    /// The image's colours must be premultiplied. They may be means of light, and not of the numbers
    /// as they are stored.
    pub fn new(image: &'a Bitmap, is_linear_light: bool) -> Self {
        Self::in_tiles(Input { image, is_linear_light }, TILE)
    }

    fn in_tiles(input: Input<'a>, side: u32) -> Self {
        let image = input.image;
        let are_busy = Bitmap::from_fn(image.size, |at| is_busy(image, at));
        let tiles = image.size.with_sides(|length| length.div_ceil(side));
        let corners: Vec<Position> = tiles.positions().map(|at| at.map(|i| i * side)).collect();
        let mut busy = Vec::with_capacity(are_busy.pixels.iter().filter(|&&is| is).count());
        let mut votes = Votes::default();
        // A few at a time, so that the results are never held twice.
        for batch in corners.chunks(4 * rayon::current_num_threads()) {
            let run = |&corner: &Position| network::run(input, &are_busy, corner, side);
            for (details, own_votes) in batch.par_iter().map(run).collect::<Vec<_>>() {
                busy.extend(details);
                votes.add(&own_votes);
            }
        }
        let mut index = Bitmap::filled(image.size, 0);
        for ((pixel, _), place) in busy.iter().zip(1..) {
            index[*pixel] = place;
        }
        Self { image, index, busy, votes }
    }

    /// In sub-pixels.
    pub fn size(&self) -> Extent {
        self.image.size.with_sides(|side| side * SCALE)
    }

    /// For a sub-pixel of a busy pixel: that pixel's place in `busy`, and its own place in the pixel.
    #[inline]
    pub fn place(&self, [x, y]: SignedPosition) -> Option<(usize, usize)> {
        let pixel = [x as u32 / SCALE, y as u32 / SCALE];
        if pixel[0] >= self.index.size[0] || pixel[1] >= self.index.size[1] {
            return None;
        }
        let busy = self.index[pixel].checked_sub(1)?;
        Some((busy as usize, (y as u32 % SCALE * SCALE + x as u32 % SCALE) as usize))
    }

    /// A sub-pixel's colour, or its pixel's where that is not busy. The border is drawn out.
    #[inline]
    pub fn colour(&self, at: SignedPosition) -> Rgba {
        let size = self.size();
        let at = [at[0].clamp(0, size[0] as i32 - 1), at[1].clamp(0, size[1] as i32 - 1)];
        match self.place(at) {
            Some((busy, subpixel)) => self.busy[busy].1.colours[subpixel].into(),
            None => self.image[[at[0] as u32 / SCALE, at[1] as u32 / SCALE]].into(),
        }
    }

    /// The chance that a hard edge parts a sub-pixel from the one before it along an axis.
    #[inline]
    pub fn crack_chance(&self, at: SignedPosition, axis: usize) -> f32 {
        self.place(at)
            .map_or(0.0, |(busy, subpixel)| self.busy[busy].1.crack_chance(subpixel, axis))
    }

    /// The picture with `scale` samples along each pixel, which must divide [`SCALE`]. With
    /// `means`, each pixel's samples add up to its colour there.
    pub fn samples(&self, scale: u32, means: Option<&Bitmap>) -> Bitmap {
        let mut samples = Bitmap::filled(self.image.size.with_sides(|side| side * scale), Rgba8(0));
        let width = samples.size.width() as usize;
        let fill_rows = |(y, rows): (usize, &mut [Rgba8])| {
            for x in 0..self.image.size.width() {
                let pixel = [x, y as u32];
                let block = self.block(pixel, scale, means.map(|means| means[pixel]));
                for ([i, j], colour) in Extent::square(scale).positions().zip(block) {
                    rows[j as usize * width + (x * scale + i) as usize] = colour;
                }
            }
        };
        samples.pixels.par_chunks_mut(width * scale as usize).enumerate().for_each(fill_rows);
        samples
    }

    /// One pixel's samples, row by row.
    fn block(&self, pixel: Position, scale: u32, mean: Option<Rgba8>) -> [Rgba8; SUBPIXELS] {
        /// Each round passes on what the gamut refused to the other samples.
        const ROUNDS: usize = 3;
        let detail = self.index[pixel].checked_sub(1).map(|busy| &self.busy[busy as usize].1);
        let own = self.image[pixel];
        if scale == 1 && (detail.is_none() || mean.is_some()) {
            return [mean.unwrap_or(own); SUBPIXELS];
        }
        let subpixels = match detail {
            Some(detail) => detail.colours.map(Rgba::from),
            None if self.image.around(pixel).all(|next| next == own) => return [own; SUBPIXELS],
            None => pixel::interpolated(self.image, pixel),
        };
        let step = SCALE / scale;
        let mut all = [Rgba::CLEAR; SUBPIXELS];
        let samples = &mut all[..(scale * scale) as usize];
        for ([x, y], colour) in Extent::square(SCALE).positions().zip(subpixels) {
            samples[(y / step * scale + x / step) as usize] +=
                colour * (1.0 / (step * step) as f32);
        }
        for &mean in [mean; ROUNDS].iter().flatten() {
            let sum = samples.iter().fold(Rgba::CLEAR, |sum, &sample| sum + sample);
            let residual = Rgba::from(mean) - sum * (1.0 / samples.len() as f32);
            for sample in samples.iter_mut() {
                *sample = (*sample + residual).in_gamut(Encoding::Srgb);
            }
        }
        all.map(Rgba8::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;
    use crate::picture::colour::LEVEL;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::*;

    #[test]
    fn a_disc_is_sharp_and_its_cracks_are_on_its_outline() {
        let image = disc(ImageKernel::Box);
        let enlarged = Enlarged::new(&image, false);
        let mut crossings = 0.0;
        for [x, y] in enlarged.size().positions() {
            let at = [x as i32, y as i32];
            let centre = point(f64::from(x) + 0.5, f64::from(y) + 0.5) * 0.25;
            let outside = (centre - CENTRE).length() - RADIUS;
            let chance = enlarged.crack_chance(at, 0);
            crossings += f64::from(chance);
            if outside.abs() > 0.6 {
                let truth = if outside > 0.0 { OUTSIDE } else { INSIDE };
                assert!((enlarged.colour(at) - truth).peak() < 8.0 * LEVEL, "{at:?}");
                assert!(chance < 0.1, "{at:?}");
            }
        }
        // Each row of sub-pixels through the disc crosses its outline twice.
        assert!((crossings / (16.0 * RADIUS) - 1.0).abs() < 0.1, "{crossings}");
    }

    #[test]
    fn tiles_leave_no_trace() {
        let image = disc(ImageKernel::Bicubic);
        let [whole, tiled] = [64, 7]
            .map(|side| Enlarged::in_tiles(Input { image: &image, is_linear_light: false }, side));
        assert_eq!(whole.samples(SCALE, None), tiled.samples(SCALE, None));
    }

    #[test]
    fn what_is_flat_or_evenly_shaded_is_skipped() {
        let ramp = Bitmap::from_fn(SIZE, |[x, _]| Rgba8(0xff00_0000 + 2 * x));
        assert!(Enlarged::new(&ramp, false).busy.is_empty());
    }

    #[test]
    fn samples_can_be_made_to_give_the_pixels_back() {
        let image = disc(ImageKernel::Box);
        let samples = Enlarged::new(&image, false).samples(2, Some(&image));
        assert!(worst(&samples.resized(SIZE).map(Rgba8::from), &image) < 1.5 * LEVEL);
    }
}
