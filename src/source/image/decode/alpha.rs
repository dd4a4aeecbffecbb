//! Two ways of saying what is clear that no file's header tells: a colour key, and premultiplied
//! colour.

use image::{DynamicImage, Rgba};

use super::Straight;
use super::key::{Deep, clear};
use crate::guard::spelling::{KEY, PREMULTIPLIED};
use crate::source::image::Reporter;

/// The colours that artists key with, as they seldom paint with them.
const USUAL_KEYS: [([u8; 3], &str); 3] =
    [([255, 0, 255], "magenta"), ([0, 255, 255], "cyan"), ([0, 255, 0], "lime")];
/// A ground takes at least this share of an image, and this share of its border.
const LEAST_GROUND: (f32, f32) = (0.05, 0.25);
/// Fewer distinct alphas than this may be one translucent layer, and not edges.
const FEWEST_ALPHAS: usize = 8;
/// Rounding may leave a premultiplied channel this many levels above its alpha.
const ROUNDING: u8 = 1;

/// What the caller says of an image's alpha.
#[derive(Clone, Copy, Default)]
pub(crate) struct AlphaForm {
    pub key: Option<[u8; 3]>,
    pub is_premultiplied: bool,
}

impl AlphaForm {
    /// Gives the image straight alpha. Returns whether any pixel had the key.
    pub(super) fn straighten(self, image: &mut DynamicImage, report: &impl Reporter) -> bool {
        if self.key.is_none() && !self.is_premultiplied {
            return false;
        }
        let mut pixels = image.to_rgba16();
        let was_keyed = self.key.is_some_and(|key| clear(&mut pixels, key));
        if self.is_premultiplied && !divide(&mut pixels) {
            report.warn(format!("some colours are brighter than their alpha, and are dimmed to it; if the image is not premultiplied, leave out {PREMULTIPLIED}"));
        }
        *image = match super::is_deep(image) {
            true => pixels.into(),
            false => DynamicImage::from(pixels).into_rgba8().into(),
        };
        was_keyed
    }

    /// Says which option the image seems to want, of those that were not given.
    pub fn advice(self, image: &Straight) -> Option<String> {
        if let Some(name) = likely_key(image).filter(|_| self.key.is_none()) {
            return Some(format!("its ground looks like a colour key, for which use {KEY} {name}"));
        }
        (!self.is_premultiplied && looks_premultiplied(image))
            .then(|| format!("it looks premultiplied, for which use {PREMULTIPLIED}"))
    }
}

/// One level of 8 bits, in 16.
const STEP: u32 = 257;

/// Returns whether every colour was within its alpha.
fn divide(image: &mut Deep) -> bool {
    let mut is_within = true;
    for Rgba([colour @ .., alpha]) in image.pixels_mut() {
        let alpha = u32::from(*alpha);
        for channel in colour {
            let own = u32::from(*channel);
            // What lies under no alpha is often left over from painting.
            is_within &= alpha == 0 || own <= alpha + STEP * u32::from(ROUNDING);
            *channel = ((own.min(alpha) * u32::from(u16::MAX) + alpha / 2) / alpha.max(1)) as u16;
        }
    }
    is_within
}

fn likely_key(image: &Straight) -> Option<&'static str> {
    if image.pixels.iter().any(|pixel| pixel[3] < u8::MAX) {
        return None;
    }
    let [right, bottom] = image.size.map(|side| side - 1);
    let columns = (0..=bottom).flat_map(|y| [[0, y], [right, y]]);
    let rows = (0..=right).flat_map(|x| [[x, 0], [x, bottom]]);
    let border: Vec<[u8; 4]> = columns.chain(rows).map(|at| image[at]).collect();
    let share = |pixels: &[[u8; 4]], key: [u8; 3]| {
        pixels.iter().filter(|pixel| pixel[..3] == key).count() as f32 / pixels.len() as f32
    };
    let is_ground = |key: [u8; 3]| {
        share(&border, key) >= LEAST_GROUND.1
            && (LEAST_GROUND.0..1.0).contains(&share(&image.pixels, key))
    };
    USUAL_KEYS.into_iter().find(|&(key, _)| is_ground(key)).map(|(_, name)| name)
}

/// No colour passes its alpha, though edges are bright enough that a straight one would.
fn looks_premultiplied(image: &Straight) -> bool {
    let mut is_lit = [false; 256];
    for &[r, g, b, alpha] in image.pixels.iter().filter(|pixel| pixel[3] > 0) {
        let brightest = r.max(g).max(b);
        if brightest > alpha.saturating_add(ROUNDING) {
            return false;
        }
        is_lit[usize::from(alpha)] |= brightest > ROUNDING;
    }
    // Only at a low alpha is it telling that a colour keeps below it.
    let is_faint_lit = is_lit[..64].contains(&true);
    is_faint_lit && is_lit[..255].iter().filter(|&&lit| lit).count() >= FEWEST_ALPHAS
}
