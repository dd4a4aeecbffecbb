//! Gives back the chroma that a lossy format kept at half the resolution.
//!
//! Across an edge, chroma changes in step with luma, which was kept whole. This is the guided filter
//! of He, Sun and Tang (2010). `training/examples.py` does the same to what the network learns from.

use super::filter::gaussian;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::{Encoding, Rgba};

/// Deviations in pixels: of the blur that halving and coarse steps leave in chroma, of the window in
/// which it is held against luma, and of the smoothing of that ratio.
const CHROMA_BLUR: f32 = 1.2;
const WINDOW: f32 = 2.0;
const SMOOTHING: f32 = 1.0;
/// Luma that varies by less than this is noise, and says nothing of chroma.
const FAINTEST: f32 = 7.0 * LEVEL;
const LUMA: Rgba = Rgba([0.299, 0.587, 0.114, 0.0]);

pub(super) fn sharpened(image: &Bitmap) -> Bitmap {
    let size = image.size;
    let luma = image.map(|pixel| Rgba::from(pixel).dot(LUMA));
    let dull = gaussian(&luma, CHROMA_BLUR);
    let mean = gaussian(&dull, WINDOW);
    let squares = gaussian(&dull.map(|value| value * value), WINDOW);
    // How much a channel's chroma changes for each step of luma.
    let ratio = |channel: usize| {
        let chroma = Bitmap::from_fn(size, |at| Rgba::from(image[at]).0[channel] - luma[at]);
        let products = gaussian(&Bitmap::from_fn(size, |at| chroma[at] * dull[at]), WINDOW);
        let chroma = gaussian(&chroma, WINDOW);
        let ratios = Bitmap::from_fn(size, |at| {
            let variance = squares[at] - mean[at] * mean[at];
            (products[at] - mean[at] * chroma[at]) / (variance + FAINTEST * FAINTEST)
        });
        gaussian(&ratios, SMOOTHING)
    };
    let [red, blue] = [0, 2].map(ratio);
    Bitmap::from_fn(size, |at| {
        // Green follows, since luma stays.
        let green = -(LUMA.0[0] * red[at] + LUMA.0[2] * blue[at]) / LUMA.0[1];
        let change = Rgba([red[at], green, blue[at], 0.0]) * (luma[at] - dull[at]);
        (Rgba::from(image[at]) + change).in_gamut(Encoding::Srgb).into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::{SIZE, disc, worst};

    #[test]
    fn blurred_chroma_follows_a_sharp_luma_again() {
        let (sharp, blurred) = (disc(ImageKernel::Box), disc(ImageKernel::Gaussian(CHROMA_BLUR)));
        let smeared = Bitmap::from_fn(SIZE, |at| {
            let lost = (Rgba::from(sharp[at]) - blurred[at].into()).dot(LUMA);
            (Rgba::from(blurred[at]) + Rgba([lost, lost, lost, 0.0])).into()
        });
        assert!(worst(&sharpened(&smeared), &sharp) < 0.25 * worst(&smeared, &sharp));
    }
}
