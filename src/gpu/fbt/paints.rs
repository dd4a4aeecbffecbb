//! What a texture's fills look like.

use crate::Fbt;
use crate::fbt::words::{Content, Node};

/// Two textures with the same regions.
#[derive(Clone, Copy)]
pub(super) struct Paints<'a> {
    /// With any tints black.
    pub colours: &'a Fbt,
    /// The share of each tint, if there are any.
    pub weights: Option<&'a Fbt>,
}

impl<'a> Paints<'a> {
    /// The most that two fills differ by at a position in texels, whatever the tints are.
    pub fn difference(self, first: Node, second: Node, at: [f32; 2]) -> f32 {
        let of = |fbt: &Fbt| (fbt.stored_colour(first, at) - fbt.stored_colour(second, at)).peak();
        of(self.colours) + self.weights.map_or(0.0, of)
    }

    /// The weights, if the fill follows a tint.
    pub fn weights_of(self, fill: Node) -> Option<&'a Fbt> {
        self.weights.filter(|weights| match fill.content() {
            Content::Flat(sample) => weights.samples[sample].0 != 0,
            Content::Shaded(shade) => {
                weights.lattice(&weights.shades[shade]).iter().any(|w| w.0 != 0)
            }
            Content::Split(_) | Content::Bands(_) => false,
        })
    }
}
