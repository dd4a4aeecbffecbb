//! The far raster of a texture with tints.
//!
//! A texel mixes regions in linear light, where it is not affine in a tint `t`. But along each
//! channel it is close to base + a·t + b·linear(t), with a further term wherever two tints overlap.
//! That is linear in what is stored, so the shader filters planes of those numbers and mixes last.

use crate::fbt::paints::Paints;
use crate::geometry::extent::Extent;
use crate::gpu::constants::OVERLAP_BEND;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::texture::mipmap::level_sizes;
use crate::{Result, Rgba};

const HALF: u8 = 128;

/// The base; for each tint, `a` for each channel and then `b`; and if any overlap, those terms for
/// tints 1 and 2, 1 and 3, and 2 and 3. `means` draws the texture with some paints.
pub(super) fn planes(
    paints: &Paints,
    means: impl Fn(&Paints) -> Result<Bitmap<Rgba>>,
) -> Result<Vec<Bitmap<Rgba>>> {
    let count = paints.tints.len();
    let mut tried = paints.clone();
    let mut with_greys = |lit: &[usize], level: u8| {
        for (i, tint) in tried.tints.iter_mut().enumerate() {
            tint.colour = [if lit.contains(&i) { level } else { 0 }; 3];
        }
        tried.mix_samples();
        means(&tried)
    };
    // Black tints give the base. A grey and a white one then give two equations for `a` and `b`.
    let base = with_greys(&[], 0)?;
    let size = base.size;
    let whites: Vec<_> = (0..count).map(|i| with_greys(&[i], u8::MAX)).collect::<Result<_>>()?;
    let mut planes = vec![base.clone()];
    for (i, white) in whites.iter().enumerate() {
        let grey = with_greys(&[i], HALF)?;
        planes
            .push(Bitmap::from_fn(size, |at| response(grey[at] - base[at], white[at] - base[at])));
    }
    let mut overlaps = Bitmap::filled(size, Rgba::CLEAR);
    let pairs = [[0, 1], [0, 2], [1, 2]].into_iter().enumerate();
    for (channel, [i, j]) in pairs.filter(|(_, [_, j])| *j < count) {
        // What two tints add together, beyond what each adds alone.
        let both = with_greys(&[i, j], u8::MAX)?;
        for at in size.positions() {
            let [r, g, b, _] = (both[at] - whites[i][at] - whites[j][at] + base[at]).0;
            overlaps[at].0[channel] = (r + g + b) / (3.0 * (1.0 + 2.0 * OVERLAP_BEND));
        }
    }
    // Rounding alone leaves up to two levels.
    if overlaps.pixels.iter().any(|terms| terms.peak() > 2.0 * LEVEL) {
        planes.push(overlaps);
    }
    Ok(planes)
}

/// `a` and `b`, from what a tint adds when it is grey and when it is white.
fn response(grey: Rgba, white: Rgba) -> Rgba {
    let half = f32::from(HALF) * LEVEL;
    let linear_half = Rgba([half, half, half, 1.0]).to_linear().0[0];
    // The channels share `b`. The darkest has the least, and shows an error most.
    let curved =
        |channel: usize| (half * white.0[channel] - grey.0[channel]) / (half - linear_half);
    let b = curved(0).min(curved(1)).min(curved(2)).clamp(0.0, 1.0);
    let [red, green, blue, _] = white.map(|added| added - b).0;
    Rgba([red, green, blue, b]).clamped()
}

/// Each mip level, with its planes one under another, as an sRGB texture holds them.
pub(super) fn levels(mut planes: Vec<Bitmap<Rgba>>) -> Vec<Bitmap> {
    let first = planes[0].size;
    let stacked = |size: Extent| {
        planes = planes.iter().map(|plane| plane.resized(size)).collect();
        let texels = planes.iter().flat_map(|plane| &plane.pixels);
        let pixels = texels.map(|texel| Rgba8::from(texel.each_encoded())).collect();
        Bitmap { size: Extent([size.width(), size.height() * planes.len() as u32]), pixels }
    };
    level_sizes(first).map(stacked).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_tint_is_all_curve() {
        let grey = Rgba::from_bytes([HALF, HALF, HALF, 255], crate::Encoding::Srgb).to_linear();
        let [r, g, b, curved] = response(grey, Rgba::WHITE).0;
        assert!(r + g + b < 1e-4 && (curved - 1.0).abs() < 1e-4);
    }
}
