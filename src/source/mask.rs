//! Makes the parts of an image that a mask names follow tints, with their shading.
//!
//! A pixel there is taken as a share of the part's own colour, plus a grey. Shadows are then smaller
//! shares, and highlights stay white.

use super::quantile::quantile;
use super::takes::Takes;
use crate::fbt::paints::Paints;
use crate::fbt::tints::{Blend, MOST_TINTS};
use crate::geometry::extent::Extent;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::{Rgba, Tint};

/// A part whose mean colour is nearer than this to grey, against its brightness, is painted in greys.
const LEAST_SATURATION: f32 = 0.1;
/// A tint is the colour of the brightest of its part, but for this share of specks.
const SPECKS: f32 = 0.02;

/// Rounding outweighs the colour of a pixel that has less of the tint than this.
const FAINT_SHARE: f32 = 0.2;
/// A pixel may be this much darker in a channel than its share of the tint, and still keep that share.
const SLACK: f32 = 6.0 * LEVEL;

type Rgb = [f32; 3];

/// An image's tints, and the share of each in its pixels.
#[derive(Clone)]
pub(crate) struct Masked {
    pub tints: Vec<Tint>,
    /// Opaque, with the share of the first tint in red, of the second in green and of the third in blue.
    pub weights: Bitmap,
}

impl Masked {
    /// The two bitmaps are of one size. The mask's red is for the first name, and so on.
    pub fn new(pixels: &Bitmap, mask: &Bitmap, names: &[String]) -> Self {
        let mut weights = Bitmap::filled(pixels.size, Rgba([0.0, 0.0, 0.0, 1.0]));
        let mut tints = Vec::new();
        for (channel, name) in names.iter().enumerate().take(MOST_TINTS) {
            let pair =
                |(&pixel, &mask): (&Rgba8, &Rgba8)| (pixel.into(), Rgba::from(mask).0[channel]);
            let part: Vec<(Rgba, f32)> = pixels.pixels.iter().zip(&mask.pixels).map(pair).collect();
            let colour = own_colour(&part);
            for (weight, &(pixel, masked)) in weights.pixels.iter_mut().zip(&part) {
                weight.0[channel] = masked * share(rgb(pixel), colour).min(pixel.alpha());
            }
            let colour = without_grey(colour, &part).map(|level| (255.0 * level).round() as u8);
            tints.push(Tint { name: name.clone(), colour });
        }
        Self { tints, weights: weights.map(Rgba8::from) }
    }

    /// Whether the shares differ inside any square of a coarser grid over the image.
    pub fn parts(&self, squares: Extent) -> bool {
        let size = self.weights.size;
        let [across, down] = [0, 1].map(|i| (size[i] / squares[i]) as usize);
        let (width, shares) = (size[0] as usize, &self.weights.pixels);
        let corner = |x: usize, y: usize| (y - y % down) * width + x - x % across;
        shares.iter().enumerate().any(|(i, &own)| own != shares[corner(i % width, i / width)])
    }

    /// The mask of a part that is cut out of the image.
    pub fn cut(&self, cut: impl FnOnce(&Bitmap) -> Bitmap) -> Self {
        let weights = cut(&self.weights).map(|weights| Rgba8(weights.0 | 0xff00_0000));
        Self { tints: self.tints.clone(), weights }
    }
}

/// Gives paints their tints. `observed` has each sample's colour and its weights.
pub(crate) fn tint(
    paints: &mut Paints,
    tints: &[Tint],
    observed: impl Iterator<Item = [Rgba8; 2]>,
) {
    let blend = |[own, weights]: [Rgba8; 2]| {
        Blend::anchored(own.into(), Rgba8(weights.0 & 0x00ff_ffff).into(), tints, SLACK)
    };
    paints.blends = observed.map(blend).collect();
    paints.tints = tints.to_vec();
    paints.mix_samples();
}

/// Gives paints their tints from two takes: of the image, and of its weights.
pub(super) fn resolve(takes: &Takes, tints: &[Tint], paints: &mut Paints) {
    let samples = paints.samples.clone();
    let colours = samples.iter().map(|&sample| takes.colours(sample));
    tint(paints, tints, colours.map(|[own, weights, ..]| [own, weights]));
}

fn rgb(Rgba([r, g, b, _]): Rgba) -> Rgb {
    [r, g, b]
}

fn brightest([r, g, b]: Rgb) -> f32 {
    r.max(g).max(b)
}

fn chroma(colour: Rgb) -> Rgb {
    colour.map(|level| level - colour.iter().sum::<f32>() / 3.0)
}

fn dot(a: Rgb, b: Rgb) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// How much of `own` a pixel holds: by least squares on what is not grey, or else by brightness.
fn share(pixel: Rgb, own: Rgb) -> f32 {
    let hue = chroma(own);
    match dot(hue, hue).sqrt() > LEAST_SATURATION * brightest(own) {
        true => (dot(chroma(pixel), hue) / dot(hue, hue)).max(0.0),
        false => brightest(pixel) / brightest(own).max(LEVEL),
    }
}

/// The part of `own` that nearly all of its pixels hold in full. Highlights add grey to the mean, and a
/// pixel cannot give up what it does not have.
fn without_grey(own: Rgb, part: &[(Rgba, f32)]) -> Rgb {
    let pixels: Vec<Rgb> = inside(part).filter(|&pixel| share(pixel, own) > FAINT_SHARE).collect();
    std::array::from_fn(|channel| {
        let held = pixels.iter().map(|&pixel| pixel[channel] / share(pixel, own));
        quantile(held, SPECKS).map_or(own[channel], |least| least.min(own[channel]))
    })
}

/// The straight colours of the pixels that are mostly in a part.
fn inside(part: &[(Rgba, f32)]) -> impl Iterator<Item = Rgb> {
    let inside = part.iter().filter(|(pixel, masked)| pixel.alpha() * masked > 0.5);
    inside.map(|(pixel, _)| rgb(Rgba(pixel.to_straight())))
}

/// The mean colour of a part, made as bright as its lit side. Each pixel comes with its mask.
fn own_colour(part: &[(Rgba, f32)]) -> Rgb {
    let sum = part.iter().fold(Rgba::CLEAR, |sum, &(pixel, masked)| sum + pixel * masked);
    let mean = rgb(Rgba(sum.to_straight()));
    let shares = inside(part).map(|pixel| share(pixel, mean));
    let lit = quantile(shares, 1.0 - SPECKS).unwrap_or(1.0);
    mean.map(|level| level * lit.min(1.0 / brightest(mean).max(LEVEL)))
}
