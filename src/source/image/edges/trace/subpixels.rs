//! Shares each mixed pixel out among its tones, each on the side where its neighbours have it.

use rayon::prelude::*;

use super::unmix::{Mixture, Mixtures, Tone};
use crate::Rgba;
use crate::bitmap::neighbourhood;
use crate::extent::{Extent, Position};

/// Sub-pixels along a pixel's side: enough to keep a line a third of a pixel wide in one piece.
pub(super) const SIDE: u32 = 4;
const COUNT: usize = (SIDE * SIDE) as usize;

pub(super) struct Subpixels<'a> {
    pub mixtures: &'a Mixtures<'a>,
    /// For each mixed pixel, which of its parts each sub-pixel shows.
    parts: Vec<[u8; COUNT]>,
}

impl<'a> Subpixels<'a> {
    pub fn new(mixtures: &'a Mixtures) -> Self {
        let parts = mixtures
            .mixed
            .par_iter()
            .map(|(at, mixture)| share_out(mixtures, *at, mixture))
            .collect();
        Self { mixtures, parts }
    }

    /// The tone of a sub-pixel; none in texture or outside the image.
    pub fn tone(&self, [x, y]: Position) -> Option<Tone> {
        let (pixel, Extent([width, height])) = ([x / SIDE, y / SIDE], self.mixtures.image.size);
        if pixel[0] >= width || pixel[1] >= height {
            return None;
        }
        let Some(i) = self.mixtures.index(pixel) else { return self.mixtures.whole(pixel) };
        let part = self.parts[i][(y % SIDE * SIDE + x % SIDE) as usize];
        self.mixtures.mixed[i].1.parts().get(usize::from(part)).map(|part| part.0)
    }

    /// What the image has at a pixel, beyond what its sub-pixels show.
    pub fn residual(&self, pixel: Position) -> Rgba {
        if self.mixtures.index(pixel).is_none() {
            return Rgba::CLEAR;
        }
        let own = Rgba::from(self.mixtures.image[pixel]);
        let tones = Extent::square(SIDE)
            .positions()
            .filter_map(|[x, y]| self.tone([pixel[0] * SIDE + x, pixel[1] * SIDE + y]));
        tones.fold(Rgba::CLEAR, |sum, tone| sum + (own - tone.rgba())) * (1.0 / COUNT as f32)
    }
}

fn share_out(mixtures: &Mixtures, [x, y]: Position, mixture: &Mixture) -> [u8; COUNT] {
    let parts = mixture.parts();
    if parts.len() < 2 {
        return [0; COUNT];
    }
    // How strongly each part is drawn to each sub-pixel, by a tent over the 3 by 3 pixels around.
    let mut pull = [[0.0f32; 3]; COUNT];
    for (at, [i, j]) in neighbourhood([x, y]).zip(Extent::square(3).positions()) {
        let at = mixtures.image.held(at);
        for &(tone, share) in mixtures.at(at).parts() {
            let distance = |k: &usize| (parts[*k].0.rgba() - tone.rgba()).peak();
            let nearest =
                (0..parts.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
            for (sub, pull) in Extent::square(SIDE).positions().zip(&mut pull) {
                let tent = |sub: u32, pixel: u32| {
                    (1.5 - ((sub as f32 + 0.5) / SIDE as f32 + 0.5 - pixel as f32).abs())
                        .max(0.0)
                        .powi(2)
                };
                pull[nearest] += share * tent(sub[0], i) * tent(sub[1], j);
            }
        }
    }
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by(|&a, &b| parts[a].1.total_cmp(&parts[b].1));
    let mut owners = [order[parts.len() - 1] as u8; COUNT];
    let mut free: Vec<usize> = (0..COUNT).collect();
    for &part in &order[..parts.len() - 1] {
        let lead = |sub: usize| pull[sub][part] / pull[sub].iter().sum::<f32>();
        free.sort_by(|&a, &b| lead(a).total_cmp(&lead(b)));
        let quota = (parts[part].1 * COUNT as f32 + 0.5) as usize;
        free.drain(free.len().saturating_sub(quota)..).for_each(|sub| owners[sub] = part as u8);
    }
    owners
}
