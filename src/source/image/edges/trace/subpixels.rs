//! Shares each mixed pixel out among its tones, each on the side where its neighbours have it.

use rayon::prelude::*;

use super::unmix::{Mixture, Mixtures, Tone};
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::neighbourhood;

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

    /// The tones of a pixel, and which of them each of its sub-pixels shows.
    pub fn of_pixel(&self, pixel: Position) -> ([Option<Tone>; 3], [u8; COUNT]) {
        let Some(i) = self.mixtures.index(pixel) else {
            return ([self.mixtures.whole(pixel), None, None], [0; COUNT]);
        };
        let parts = self.mixtures.mixed[i].1.parts();
        (std::array::from_fn(|k| parts.get(k).map(|part| part.0)), self.parts[i])
    }

    /// What the image has at a pixel, beyond what its sub-pixels show.
    pub fn residual(&self, pixel: Position) -> Rgba {
        if self.mixtures.index(pixel).is_none() {
            return Rgba::CLEAR;
        }
        let own = Rgba::from(self.mixtures.image[pixel]);
        let (tones, owners) = self.of_pixel(pixel);
        let tones = owners.into_iter().filter_map(|owner| tones[usize::from(owner)]);
        tones.fold(Rgba::CLEAR, |sum, tone| sum + (own - tone.rgba())) * (1.0 / COUNT as f32)
    }
}

fn share_out(mixtures: &Mixtures, [x, y]: Position, mixture: &Mixture) -> [u8; COUNT] {
    let parts = mixture.parts();
    if parts.len() < 2 {
        return [0; COUNT];
    }
    if parts[1].0.is_paper {
        return along_border(mixtures.image.size, [x, y], parts[1].1);
    }
    // How strongly each part is drawn to each sub-pixel, by a tent over the 3 by 3 pixels around.
    let mut pull = [[0.0f32; COUNT]; 3];
    let tent = |sub: usize, pixel: u32| {
        let distance = ((sub as f32 + 0.5) / SIDE as f32 + 0.5 - pixel as f32).abs();
        (1.5 - distance).max(0.0).powi(2)
    };
    let tents = [0, 1, 2]
        .map(|pixel| std::array::from_fn::<f32, { SIDE as usize }, _>(|sub| tent(sub, pixel)));
    for (at, [i, j]) in neighbourhood([x, y]).zip(Extent::square(3).positions()) {
        let (across, down) = (tents[i as usize], tents[j as usize]);
        for &(tone, share) in mixtures.at(mixtures.image.held(at)).parts() {
            let distance = |k: &usize| (parts[*k].0.rgba() - tone.rgba()).peak().to_bits();
            let nearest = (0..parts.len()).min_by_key(distance).unwrap_or(0);
            for (sub, pull) in pull[nearest].iter_mut().enumerate() {
                *pull += share * across[sub % SIDE as usize] * down[sub / SIDE as usize];
            }
        }
    }
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by(|&a, &b| parts[a].1.total_cmp(&parts[b].1));
    let mut owners = [order[parts.len() - 1] as u8; COUNT];
    let mut free: Vec<usize> = (0..COUNT).collect();
    for &part in &order[..parts.len() - 1] {
        let leads: [f32; COUNT] = std::array::from_fn(|sub| {
            pull[part][sub] / (pull[0][sub] + pull[1][sub] + pull[2][sub])
        });
        free.sort_by(|&a, &b| leads[a].total_cmp(&leads[b]));
        let quota = (parts[part].1 * COUNT as f32 + 0.5) as usize;
        free.drain(free.len().saturating_sub(quota)..).for_each(|sub| owners[sub] = part as u8);
    }
    owners
}

/// Gives the second part whole rows along the image's border. Fewer would fall into dots.
fn along_border(size: Extent, [x, y]: Position, share: f32) -> [u8; COUNT] {
    let rows = ((share * SIDE as f32).round() as u32).clamp(1, SIDE - 1);
    std::array::from_fn(|i| {
        let sub = [x * SIDE + i as u32 % SIDE, y * SIDE + i as u32 / SIDE];
        u8::from((0..2).any(|axis| sub[axis].min(size[axis] * SIDE - 1 - sub[axis]) < rows))
    })
}
