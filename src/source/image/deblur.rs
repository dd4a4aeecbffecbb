//! Undoes a kernel that the caller has named, where the network does not.

use super::filter::{convolved, folded};
use super::kernel::ImageKernel;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{Encoding, Rgba};

/// Each round adds back what blurring the guess misses of the image (Van Cittert, 1931). More would
/// raise the noise of rounding above a few levels.
const ROUNDS: usize = 24;

/// About the pixels that a box would have made.
pub(super) fn undone(image: &Bitmap, kernel: ImageKernel, encoding: Encoding) -> Bitmap {
    let taps = kernel.taps_over_boxes();
    let channel = |i: usize| {
        let given = image.map(|pixel| Rgba::from(pixel).0[i]);
        // A pixel stays within the values around it, so that a wrong kernel leaves no halo.
        let lowest = folded(&given, taps.len(), 1.0, |least, value, _| least.min(value));
        let highest = folded(&given, taps.len(), 0.0, |most, value, _| most.max(value));
        let mut guess = given.clone();
        for _ in 0..ROUNDS {
            let blurred = convolved(&guess, &taps);
            for (k, value) in guess.pixels.iter_mut().enumerate() {
                let corrected = *value + given.pixels[k] - blurred.pixels[k];
                *value = corrected.max(lowest.pixels[k]).min(highest.pixels[k]);
            }
        }
        guess.map(|value| Rgba8::from(Rgba::WHITE * value).0 as u8)
    };
    let channels = [0, 1, 2, 3].map(channel);
    Bitmap::from_fn(image.size, |at| {
        let bytes = std::array::from_fn(|i| channels[i][at]);
        Rgba::from(Rgba8(u32::from_le_bytes(bytes))).in_gamut(encoding).into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::test_art::{disc, worst};

    #[test]
    fn a_blur_loses_most_of_its_error() {
        let boxes = disc(ImageKernel::Box);
        for kernel in [ImageKernel::Tent, ImageKernel::Gaussian(1.0)] {
            let blurred = disc(kernel);
            let error = worst(&undone(&blurred, kernel, Encoding::Srgb), &boxes);
            assert!(error < 0.6 * worst(&blurred, &boxes), "{kernel}: {error}");
        }
    }
}
