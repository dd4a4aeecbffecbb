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
    if parts[1].0.is_paper {
        return along_border(mixtures.image.size, [x, y], parts[1].1);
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
        let share = parts[part].1
            - if parts.len() == 2 {
                blur(mixtures, [x, y], parts[part].0, parts[1 - part].0)
            } else {
                0.0
            };
        let quota = (share * COUNT as f32 + 0.5) as usize;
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

/// How much of a pixel's `rare` tone is only the blur of an edge in the next pixel. Shared out, it
/// would lie beside that edge as a sliver.
fn blur(mixtures: &Mixtures, [x, y]: Position, rare: Tone, common: Tone) -> f32 {
    /// An edge that is less steep than this leaves no more than `CRISP` in a second pixel.
    const NEARLY_LEVEL: f32 = 0.4;
    const CRISP: f32 = 0.08;
    let share = |[dx, dy]: [i32; 2]| {
        let colour = Rgba::from(mixtures.image.clamped([x as i32 + dx, y as i32 + dy]));
        colour.share_between(common.rgba(), rare.rgba()).clamp(0.0, 1.0)
    };
    let [across, down] = [[1, 0], [0, 1]].map(|[dx, dy]| share([dx, dy]) - share([-dx, -dy]));
    if across.abs().min(down.abs()) > NEARLY_LEVEL * across.abs().max(down.abs()) {
        return 0.0;
    }
    let way = if across.abs() > down.abs() {
        [across.signum() as i32, 0]
    } else {
        [0, down.signum() as i32]
    };
    let [behind, own, next, beyond] = [-1, 0, 1, 2].map(|steps| share(way.map(|v| v * steps)));
    let spilt = own.min(1.0 - next);
    if spilt > CRISP && behind < own && beyond > 1.0 - spilt { spilt } else { 0.0 }
}
