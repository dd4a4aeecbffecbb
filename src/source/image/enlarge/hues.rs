//! Keeps the network from inventing a hue.
//!
//! A grey pixel beside yellow could be a blend with a thin blue line. That is seldom so, and a blue
//! that is nowhere in the art shows far more than its error would say.

use crate::Rgba;

/// A line a quarter of a pixel wide is this many times as vivid as its pixel.
const MOST_GAIN: f32 = 4.0;

/// The least and the most that each channel may stand above a colour's grey.
pub(super) struct Hues([Rgba; 2]);

fn chroma(Rgba([red, green, blue, _]): Rgba) -> Rgba {
    let grey = (red + green + blue) * (1.0 / 3.0);
    Rgba([red - grey, green - grey, blue - grey, 0.0])
}

impl Hues {
    pub fn of(colours: impl Iterator<Item = Rgba>) -> Self {
        let widened =
            |[low, high]: [Rgba; 2], own: Rgba| [low.zip(own, f32::min), high.zip(own, f32::max)];
        Self(colours.map(chroma).fold([Rgba::CLEAR; 2], widened).map(|bound| bound * MOST_GAIN))
    }

    pub fn held(&self, colour: Rgba) -> Rgba {
        let own = chroma(colour);
        colour + (own.zip(self.0[0], f32::max).zip(self.0[1], f32::min) - own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn between_grey_and_yellow_there_is_no_blue_but_there_is_a_purer_yellow() {
        let hues = Hues::of([Rgba([0.5, 0.5, 0.5, 1.0]), Rgba([0.7, 0.7, 0.4, 1.0])].into_iter());
        assert!((hues.held(Rgba([0.4, 0.4, 0.7, 1.0])) - Rgba([0.5, 0.5, 0.5, 1.0])).peak() < 1e-6);
        assert_eq!(hues.held(Rgba([0.9, 0.9, 0.0, 1.0])), Rgba([0.9, 0.9, 0.0, 1.0]));
    }
}
