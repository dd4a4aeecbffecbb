//! Colours that are chosen at run time.
//!
//! Under normal blending a stored colour is affine in each of them: what it is when they are all
//! black, plus a weight times each.

use super::Fbt;
use crate::guard::spelling::TINT;
use crate::picture::colour::Rgba8;
use crate::{Error, Result, Rgba};

/// A sample's weights share one word, and a shader takes this many colours.
pub(crate) const MOST_TINTS: usize = 3;
/// The one tint that is no custom property.
pub(crate) const CURRENT_COLOR: &str = "currentColor";

/// A colour of a drawing that can still be changed once it is baked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tint {
    /// A custom property without its dashes, or `currentColor`.
    pub name: String,
    /// Red, green and blue, sRGB-encoded.
    pub colour: [u8; 3],
}

/// How one sample follows the tints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Blend {
    /// Its colour when every tint is black.
    pub base: Rgba8,
    /// The share of the first tint in red, of the second in green and of the third in blue.
    pub weights: Rgba8,
}

impl Blend {
    /// The blend that gives `own` under these tints, to within `slack`, with as much of `weights` as
    /// that allows.
    pub fn anchored(own: Rgba, weights: Rgba, tints: &[Tint], slack: f32) -> Self {
        // A base cannot be negative, so the weights give way.
        let rooms =
            own.0.into_iter().zip(added(weights, tints).0).filter(|(_, added)| *added > 0.0);
        let room = rooms.map(|(own, added)| (own + slack) / added).fold(1.0, f32::min);
        let weights = Rgba8::from(weights * room);
        let base = (own - added(weights.into(), tints)).map(|level| level.max(0.0));
        Self { base: base.into(), weights }
    }

    pub fn mixed(self, tints: &[Tint]) -> Rgba8 {
        let colour = Rgba::from(self.base) + added(self.weights.into(), tints);
        // Rounding can carry a channel past alpha.
        colour.map(|channel| channel.min(colour.alpha())).into()
    }
}

/// What the tints add to a base.
fn added(weights: Rgba, tints: &[Tint]) -> Rgba {
    let mut sum = Rgba::CLEAR;
    for (tint, weight) in tints.iter().zip(weights.0) {
        let [r, g, b] = tint.colour;
        sum += Rgba::from(Rgba8(u32::from_le_bytes([r, g, b, 0]))) * weight;
    }
    sum
}

/// The name that a texture has for a tint, which may be given with its dashes.
pub(crate) fn tint_name(given: &str) -> &str {
    match given.eq_ignore_ascii_case(CURRENT_COLOR) {
        true => CURRENT_COLOR,
        false => given.strip_prefix("--").unwrap_or(given),
    }
}

impl Fbt {
    /// The colours that [`Fbt::set_tint`] can change, in the order in which shaders take them.
    pub fn tints(&self) -> &[Tint] {
        &self.paints.tints
    }

    /// Gives a tint another sRGB colour. This makes the mip levels again, and lookups then cost
    /// what they did before.
    ///
    /// # Errors
    /// If the texture has no tint of that name.
    pub fn set_tint(&mut self, name: &str, colour: [u8; 3]) -> Result<()> {
        let name = tint_name(name);
        let Some(tint) = self.paints.tints.iter_mut().find(|tint| tint.name == name) else {
            let names: Vec<&str> = self.paints.tints.iter().map(|tint| &*tint.name).collect();
            let advice = match names.is_empty() {
                true => format!("bake it with {TINT}"),
                false => format!("its tints are {}", names.join(", ")),
            };
            return Err(Error::Input(format!("the texture has no tint called {name}; {advice}")));
        };
        tint.colour = colour;
        self.paints.mix_samples();
        self.repaint_index();
        Ok(())
    }
}
