//! Tells whether tracing helps an image. At its own size, doing nothing scores best. So it is baked
//! at half the size, and that is held against the whole, beside a Lanczos enlargement.

use image::{GrayImage, Luma};
use imageproc::distance_transform::Norm;
use imageproc::morphology::dilate;
use imageproc::region_labelling::{Connectivity, connected_components};
use imageproc::stats::peak_signal_to_noise_ratio;

use super::{PSNR_CAP, WRONG_BY};
use crate::bake::{self, ImageKind, Input, Options};
use crate::geometry::extent::Extent;
use crate::geometry::{Rect, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::picture::png;
use crate::render::lanczos::{enlarged, to_image};
use crate::render::{Frame, Sampler, flat};
use crate::source::image::{Diagnosis, Hints};
use crate::{Encoding, Result, Rgba};

/// In pixels: half of a smaller image has no room for an edge.
const SMALLEST_SIDE: u32 = 8;

/// How an image comes back from half its size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enlargement {
    /// Of the bake, in decibels over premultiplied RGBA, and at most 60.
    pub psnr: f64,
    /// Of a Lanczos enlargement, measured as `psnr` is.
    pub lanczos_psnr: f64,
    /// The share of pixels where the bake is clearly further from the image than Lanczos is. A wrong
    /// edge shows here.
    pub worse: f64,
    /// Around the largest patch of those: the left, top, right and bottom, from 0 to 1.
    pub worst_window: Option<[f64; 4]>,
    /// Lanczos, the bake, and where that is worse.
    pub(super) frames: [Frame; 3],
}

impl Enlargement {
    /// By how many decibels the bake beats Lanczos.
    pub fn gain(&self) -> f64 {
        self.psnr - self.lanczos_psnr
    }

    /// None for pixel art, which was never meant to be smooth, and for a tiny image.
    pub(super) fn of(image: &Bitmap, encoding: Encoding) -> Result<Option<Self>> {
        let is_tiny = image.size.iter().any(|&side| side < SMALLEST_SIDE);
        let hints = Hints { encoding, ..Hints::default() };
        if is_tiny || Diagnosis::of(image, &hints).kind() == ImageKind::PixelArt {
            return Ok(None);
        }
        let whole = Bitmap::from_fn(image.size.with_sides(|side| side / 2 * 2), |at| image[at]);
        let half = whole.resized(whole.size.with_sides(|side| side / 2));
        let file = png::encode(&half.map(|colour| colour.to_bytes(encoding)))?;
        // Half of a detailed image is rough, but it is no pixel art.
        let options = Options { encoding, edges: bake::Edges::Trace, ..Options::default() };
        let texture = bake::fbt(&Input::from_bytes(file), &options)?.value;

        let frame = flat(&texture, Rect::UNIT, whole.size, Sampler::default());
        let baked = frame.map(|bytes| Rgba8::from(Rgba::from_bytes(bytes, encoding)));
        let lanczos = enlarged(&half.map(Rgba8::from), 2, encoding);
        let psnr = |picture: &Bitmap| {
            peak_signal_to_noise_ratio(&to_image(&whole), &to_image(picture)).min(PSNR_CAP)
        };
        let are_worse = Bitmap::from_fn(whole.size, |at| {
            let error = |picture: &Bitmap| (Rgba::from(picture[at]) - whole[at].into()).peak();
            error(&baked) > error(&lanczos) + WRONG_BY
        });
        let marks = are_worse.map(|is_worse| [u8::MAX * u8::from(is_worse), 0, 0, u8::MAX]);
        let count = are_worse.pixels.iter().filter(|&&is_worse| is_worse).count();
        Ok(Some(Self {
            psnr: psnr(&baked),
            lanczos_psnr: psnr(&lanczos),
            worse: count as f64 / whole.size.count() as f64,
            worst_window: largest_patch(&are_worse, image.size),
            frames: [lanczos.map(|pixel| Rgba::from(pixel).to_bytes(encoding)), frame, marks],
        }))
    }
}

/// Its bounds, as shares of `size`.
fn largest_patch(marks: &Bitmap<bool>, size: Extent) -> Option<[f64; 4]> {
    let [width, height] = marks.size.0;
    let mask = GrayImage::from_fn(width, height, |x, y| Luma([u8::MAX * u8::from(marks[[x, y]])]));
    // A wrong edge leaves a broken line of marks, so those that nearly touch are one patch.
    let labels =
        connected_components(&dilate(&mask, Norm::LInf, 1), Connectivity::Eight, Luma([0]));
    let mut patches = vec![(0, Rect::EMPTY); *labels.iter().max()? as usize];
    for [x, y] in marks.size.positions().filter(|&at| marks[at]) {
        let (count, bounds) = &mut patches[labels[(x, y)][0] as usize - 1];
        *count += 1;
        *bounds = bounds.union(Rect::UNIT.shift(point(x.into(), y.into())));
    }
    let (_, bounds) = patches.into_iter().max_by_key(|patch| patch.0)?;
    let window = bounds.scale(point(1.0 / f64::from(size.width()), 1.0 / f64::from(size.height())));
    Some([window.left, window.top, window.right, window.bottom])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_line_is_one_patch_and_outweighs_a_speck() {
        let size = Extent::square(16);
        let marks =
            Bitmap::from_fn(size, |[x, y]| y == 4 && [2, 4, 7].contains(&x) || y == 12 && x < 2);
        assert_eq!(largest_patch(&marks, size), Some([0.125, 0.25, 0.5, 0.3125]));
        assert_eq!(largest_patch(&Bitmap::filled(size, false), size), None);
    }
}
