//! The colours of an image that has few.

use rustc_hash::FxHashSet;

use crate::Rgba;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;

pub(super) const MOST_COLOURS: usize = 256;

/// In order. None if there are more than a palette holds.
pub(super) fn of(image: &Bitmap) -> Option<Vec<Rgba8>> {
    let mut colours = FxHashSet::default();
    for run in image.pixels.chunk_by(|a, b| a == b) {
        colours.insert(run[0]);
        if colours.len() > MOST_COLOURS {
            return None;
        }
    }
    let mut colours: Vec<Rgba8> = colours.into_iter().collect();
    colours.sort_unstable();
    Some(colours)
}

/// Moves each guess towards its pixel, until no other colour of the image is nearer. The true colour
/// lay there too, or it would have become that other. The network cannot know this.
pub(super) fn constrained(guesses: &Bitmap, image: &Bitmap) -> Bitmap {
    let palette = of(image).unwrap_or_default();
    Bitmap::from_fn(image.size, |at| {
        if guesses[at] == image[at] {
            return image[at];
        }
        let (own, guess) = (Rgba::from(image[at]), Rgba::from(guesses[at]));
        let room = |&other: &Rgba8| {
            let towards = guess.share_between(own, other.into());
            if towards > 0.5 { 0.5 / towards } else { 1.0 }
        };
        own.lerp(guess, palette.iter().map(room).fold(1.0, f32::min)).into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::extent::Extent;

    #[test]
    fn a_guess_stays_nearer_to_its_own_entry_than_to_the_next() {
        let row = |reds: [u32; 3]| Bitmap { size: Extent([3, 1]), pixels: reds.map(Rgba8).into() };
        assert_eq!(constrained(&row([20, 190, 90]), &row([0, 100, 200])), row([20, 150, 150]));
    }
}
