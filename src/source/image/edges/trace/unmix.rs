//! Explains each pixel as a mixture of at most three of the colours around it.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};

/// The colour of an area.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Tone {
    pub colour: Rgba8,
    /// How much the area's colour changes from pixel to pixel, in levels.
    pub slope: u8,
    /// Whether it was guessed for a detail too thin to fill a pixel.
    pub is_guess: bool,
    /// Whether it is a sliver of the paper, along the border.
    pub is_paper: bool,
}

/// Pixels of one area differ by no more than this after rounding and dithering.
const NOISE: f32 = 3.5 * LEVEL;
/// In a lossy image they differ by up to this many times its median noise, and by `MOST_NOISE`.
const NOISE_PEAKS: f32 = 3.0;
const MOST_NOISE: f32 = 20.0 * LEVEL;
/// Blending in linear light, or subsampled chroma, bends the mixtures of two colours off their
/// line: half way along, by up to a quarter of this share of their distance.
const BLEND_CURVE: f32 = 0.4;
/// A steeper gradient than this a pixel is taken for an edge.
const STEEPEST: f32 = 14.0 * LEVEL;
/// A pixel this many times the noise from every mixture of its surroundings holds its own colour.
const UNEXPLAINED: f32 = 4.0;
/// A known colour is believed for a thin detail that covers at least this share of a pixel.
const MIN_SHARE: f32 = 0.15;
/// In levels a pixel: rounding alone gives less.
const FLAT_SLOPE: f32 = 1.0;
const LARGEST_PALETTE: usize = 48;
/// More tones than this around one pixel are texture, and the nearest will do.
const MAX_OFFERS: usize = 6;
const WHOLE: u32 = u32::MAX;
/// The steps to the pixels that may offer a tone, nearest first.
#[rustfmt::skip]
const OUTWARD: [[i32; 2]; 25] = [
    [0, 0], [-1, 0], [1, 0], [0, -1], [0, 1], [-1, -1], [1, -1], [-1, 1], [1, 1], [-2, 0], [2, 0], [0, -2], [0, 2],
    [-2, -1], [2, -1], [-2, 1], [2, 1], [-1, -2], [1, -2], [-1, 2], [1, 2], [-2, -2], [2, -2], [-2, 2], [2, 2],
];

impl Tone {
    pub fn rgba(self) -> Rgba {
        self.colour.into()
    }

    /// Whether two tones belong to different areas.
    pub fn differs(self, other: Self) -> bool {
        let allowed = 1.5 * NOISE + 2.5 * LEVEL * f32::from(self.slope.max(other.slope));
        self.colour != other.colour && (self.rgba() - other.rgba()).peak() > allowed
    }
}

/// Tones and their shares of a pixel, which sum to 1. No tones at all means that it is texture.
#[derive(Clone, Copy, Default)]
pub(super) struct Mixture {
    parts: [(Tone, f32); 3],
    count: usize,
    miss: f32,
}

impl Mixture {
    fn of(parts: &[(Tone, f32)], miss: f32) -> Self {
        let mut mixture = Self { count: parts.len(), miss, ..Self::default() };
        mixture.parts[..parts.len()].copy_from_slice(parts);
        mixture
    }

    pub fn parts(&self) -> &[(Tone, f32)] {
        &self.parts[..self.count]
    }
}

pub(super) struct Mixtures<'a> {
    pub image: &'a Bitmap,
    /// The slope of each pixel that lies wholly inside an area.
    slopes: Bitmap<Option<u8>>,
    index: Bitmap<u32>,
    /// The other pixels.
    pub mixed: Vec<([u32; 2], Mixture)>,
    /// For each of those, a tone that it brings to its neighbours.
    guesses: Vec<Option<Tone>>,
    /// Whether any two colours differ, however little.
    pub is_exact: bool,
    /// How much the pixels of one area can differ.
    noise: f32,
}

impl<'a> Mixtures<'a> {
    /// Takes every pixel as whole.
    pub fn none(image: &'a Bitmap) -> Self {
        let (slopes, index) =
            (Bitmap::filled(image.size, Some(0)), Bitmap::filled(image.size, WHOLE));
        Self {
            image,
            slopes,
            index,
            mixed: Vec::new(),
            guesses: Vec::new(),
            is_exact: true,
            noise: NOISE,
        }
    }

    pub fn new(image: &'a Bitmap, noise: f32) -> Self {
        let noise = (NOISE_PEAKS * noise).clamp(NOISE, MOST_NOISE);
        let mut this =
            Self { slopes: slopes(image, noise), is_exact: false, noise, ..Self::none(image) };
        let width = image.size.width() as usize;
        for i in (0..image.pixels.len()).filter(|&i| this.slopes.pixels[i].is_none()) {
            this.index.pixels[i] = this.mixed.len() as u32;
            this.mixed.push(([(i % width) as u32, (i / width) as u32], Mixture::default()));
        }
        this.guesses = vec![None; this.mixed.len()];
        this.unmix((0..this.mixed.len()).collect());
        let palette = this.palette();
        let has_white = palette.iter().any(|tone| tone.rgba() == Rgba::WHITE);
        this.guess_thin_colours(palette);
        this.unmix(this.near_guesses());
        this.find_paper(has_white);
        this
    }

    /// Art that stops just short of the border leaves a sliver of what it was drawn on. That is
    /// clear, or white if the image gives ground for it: it shows white, or two areas fade to it.
    fn find_paper(&mut self, has_white: bool) {
        let slivers = (0..self.mixed.len()).filter_map(|i| Some((i, self.on_paper(i)?)));
        let slivers: Vec<(usize, Mixture)> = slivers.collect();
        let are_two =
            slivers.windows(2).any(|pair| pair[0].1.parts[0].0.differs(pair[1].1.parts[0].0));
        for (i, sliver) in slivers {
            if has_white || are_two || sliver.parts[1].0.rgba() == Rgba::CLEAR {
                self.mixed[i].1 = sliver;
            }
        }
    }

    /// A mixed pixel as art and paper, if it lies on the border and could be that.
    fn on_paper(&self, i: usize) -> Option<Mixture> {
        let (at, size) = (self.mixed[i].0, self.image.size);
        if (0..2).all(|i| (1..size[i] - 1).contains(&at[i])) {
            return None;
        }
        let inward = |by: u32| {
            [0, 1].map(|i| match at[i] {
                0 => by.min(size[i] - 1),
                last if last == size[i] - 1 => last.saturating_sub(by),
                inside => inside,
            })
        };
        // The next pixel in may ring, but not go on fading.
        let art = self.whole(inward(1)).or_else(|| self.whole(inward(2)))?;
        if (art.rgba() - self.image[inward(1)].into()).peak() > STEEPEST {
            return None;
        }
        let own = Rgba::from(self.image[at]);
        let colour = if own.alpha() < 1.0 { Rgba::CLEAR } else { Rgba::WHITE };
        let paper = Tone { colour: colour.into(), is_paper: true, ..Tone::default() };
        if self.mixed[i].1.parts().iter().any(|part| !part.0.differs(paper)) {
            return None;
        }
        let (share, miss) = between(own, art.rgba(), colour);
        let is_sliver = miss <= UNEXPLAINED * self.noise
            && art.differs(paper)
            && (own - art.rgba()).peak() > 2.0 * NOISE
            && share > 0.0;
        is_sliver.then(|| Mixture::of(&[(art, 1.0 - share), (paper, share)], miss))
    }

    fn explains(&self, mixture: &Mixture) -> bool {
        let bend = match *mixture.parts() {
            [] => return false,
            [(a, share), (b, _)] => {
                BLEND_CURVE * (a.rgba() - b.rgba()).peak() * share * (1.0 - share)
            }
            _ => 0.0,
        };
        mixture.miss <= bend.max(UNEXPLAINED * self.noise)
    }

    /// The pixel's place in `mixed`.
    pub fn index(&self, at: Position) -> Option<usize> {
        Some(self.index[at]).filter(|&i| i != WHOLE).map(|i| i as usize)
    }

    pub fn whole(&self, at: Position) -> Option<Tone> {
        let least = (0.5 * (self.noise - NOISE) / LEVEL) as u8;
        self.slopes[at].map(|slope| Tone {
            colour: self.image[at],
            slope: slope.max(least),
            ..Tone::default()
        })
    }

    /// The mean slope of the areas within three pixels, in levels a pixel, beyond what noise gives.
    pub fn shading(&self, [x, y]: Position) -> f32 {
        let around = Extent::square(3)
            .positions()
            .map(|[i, j]| [(x + 3 * i) as i32 - 3, (y + 3 * j) as i32 - 3]);
        let (sum, count) = around
            .filter_map(|at| self.slopes.clamped(at))
            .fold((0.0, 0.0), |(sum, count), slope| (sum + f32::from(slope), count + 1.0f32));
        (sum / count.max(1.0) - 0.5 * (self.noise - NOISE) / LEVEL).max(0.0)
    }

    pub fn at(&self, at: Position) -> Mixture {
        self.index(at).map_or_else(
            || Mixture::of(&[(self.whole(at).unwrap_or_default(), 1.0)], 0.0),
            |i| self.mixed[i].1,
        )
    }

    /// Unmixes some of the mixed pixels, by their places.
    fn unmix(&mut self, places: Vec<usize>) {
        let mixture = |&i: &usize| {
            let at = self.mixed[i].0;
            unmix(self.image[at].into(), &self.offers(at))
        };
        let mixtures: Vec<Mixture> = places.par_iter().map(mixture).collect();
        places.into_iter().zip(mixtures).for_each(|(i, mixture)| self.mixed[i].1 = mixture);
    }

    /// The mixed pixels to which a guess is offered.
    fn near_guesses(&self) -> Vec<usize> {
        let mut is_near = vec![false; self.mixed.len()];
        for (([x, y], _), _) in
            self.mixed.iter().zip(&self.guesses).filter(|found| found.1.is_some())
        {
            let around = OUTWARD.map(|[dx, dy]| self.image.held([*x as i32 + dx, *y as i32 + dy]));
            around.into_iter().filter_map(|at| self.index(at)).for_each(|i| is_near[i] = true);
        }
        (0..is_near.len()).filter(|&i| is_near[i]).collect()
    }

    /// The distinct tones within two pixels, nearest first, each with its distance.
    fn offers(&self, [x, y]: Position) -> Vec<(Tone, f32)> {
        let mut offers: Vec<(Tone, f32)> = Vec::with_capacity(MAX_OFFERS);
        for [dx, dy] in OUTWARD {
            let at = [x.wrapping_add_signed(dx), y.wrapping_add_signed(dy)];
            if at[0] < self.image.size[0]
                && at[1] < self.image.size[1]
                && let Some(tone) = self.whole(at).or_else(|| self.guesses[self.index(at)?])
                && offers.len() < MAX_OFFERS
                && offers.iter().all(|offer| offer.0.differs(tone))
            {
                offers.push((tone, ((dx * dx + dy * dy) as f32).sqrt()));
            }
        }
        offers
    }

    /// Gives unexplained pixels a tone, the most prominent first, so that a line takes the colour
    /// of its crest or of an area elsewhere in the drawing.
    fn guess_thin_colours(&mut self, mut palette: Vec<Tone>) {
        let unexplained = self.mixed.iter().enumerate().filter(|(_, m)| !self.explains(&m.1));
        let mut order: Vec<(f32, usize)> =
            unexplained.map(|(i, m)| (self.prominence(m.0), i)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, i) in order {
            let at = self.mixed[i].0;
            let (own, offers) = (Rgba::from(self.image[at]), self.offers(at));
            if self.explains(&unmix(own, &offers)) {
                continue;
            }
            let with = |&tone: &Tone| {
                let mixture =
                    unmix(own, &[&offers[..offers.len().min(3)], &[(tone, 0.0)]].concat());
                let share = mixture.parts().iter().find(|part| part.0 == tone)?.1;
                (share >= MIN_SHARE && mixture.miss <= 0.5 * UNEXPLAINED * self.noise)
                    .then_some((mixture.miss - NOISE * share, tone))
            };
            // Only flat art repeats its colours. In shading, a highlight from elsewhere would be a speck.
            let is_flat = self.shading(at) < FLAT_SLOPE;
            let known = palette
                .iter()
                .filter(|_| is_flat)
                .filter_map(with)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            // With no area in reach, a new colour would be a guess about texture.
            self.guesses[i] = known.map(|found| found.1).or_else(|| {
                offers.iter().find(|offer| !offer.0.is_guess)?;
                let tone = Tone { colour: self.image[at], is_guess: true, ..Tone::default() };
                palette.extend((palette.len() < 2 * LARGEST_PALETTE).then_some(tone));
                Some(tone)
            });
        }
    }

    fn prominence(&self, [x, y]: Position) -> f32 {
        let around = self.image.around([x, y]);
        let above = Rgba::from(self.image[[x, y]]) * 9.0
            - around.fold(Rgba::CLEAR, |sum, c| sum + c.into());
        above.dot(above)
    }

    /// The commonest flat colours.
    fn palette(&self) -> Vec<Tone> {
        let mut counts: FxHashMap<Rgba8, usize> = FxHashMap::default();
        let mut start = 0;
        for run in self.image.pixels.chunk_by(|a, b| a == b) {
            let slopes = &self.slopes.pixels[start..][..run.len()];
            let flat = slopes.iter().filter(|&&slope| slope == Some(0)).count();
            if flat > 0 {
                *counts.entry(run[0]).or_default() += flat;
            }
            start += run.len();
        }
        let mut counts: Vec<(Rgba8, usize)> = counts.into_iter().collect();
        counts.sort_by_key(|&(colour, count)| (std::cmp::Reverse(count), colour));
        let mut palette: Vec<Tone> = Vec::new();
        for tone in counts.into_iter().map(|(colour, _)| Tone { colour, ..Tone::default() }) {
            if palette.len() < LARGEST_PALETTE && palette.iter().all(|known| known.differs(tone)) {
                palette.push(tone);
            }
        }
        palette
    }
}

/// Marks the pixels in any 2 by 2 block that is flat or evenly shaded, with their slope.
fn slopes(image: &Bitmap, noise: f32) -> Bitmap<Option<u8>> {
    let at = |[x, y]: Position, [dx, dy]: [i32; 2]| image.clamped([x as i32 + dx, y as i32 + dy]);
    let apart = |a: Rgba8, b: Rgba8| if a == b { 0.0 } else { (Rgba::from(a) - b.into()).peak() };
    let is_even = |p: Position| {
        [[1, 0], [0, 1], [1, 1], [1, -1]].into_iter().all(|[dx, dy]| {
            let (before, after) = (at(p, [-dx, -dy]), at(p, [dx, dy]));
            apart(before, after) <= 2.0 * STEEPEST
                && (Rgba::from(before) + after.into() - Rgba::from(image[p]) * 2.0).peak() <= NOISE
        })
    };
    let slope_of_block = |[x, y]: Position| {
        let (right, below) = ((x + 1).min(image.size[0] - 1), (y + 1).min(image.size[1] - 1));
        let corners = [[x, y], [right, y], [x, below], [right, below]];
        let (a, b, c, d) =
            (image[[x, y]], image[[right, y]], image[[x, below]], image[[right, below]]);
        if a == b && a == c && a == d {
            return Some(0);
        }
        let slope = apart(a, b).max(apart(a, c)).max(apart(b, d)).max(apart(c, d));
        (slope <= noise || slope <= STEEPEST && corners.into_iter().all(is_even))
            .then_some((slope / LEVEL + 0.5) as u8)
    };
    let blocks = Bitmap::from_fn(image.size.with_sides(|side| (side - 1).max(1)), slope_of_block);
    Bitmap::from_fn(image.size, |[x, y]| {
        let least =
            || neighbours_before([x, y]).into_iter().filter_map(|at| blocks.clamped(at)).min();
        if blocks.clamped([x as i32, y as i32]) == Some(0) { Some(0) } else { least() }
    })
}

/// The first pixels of the four blocks that hold a pixel.
fn neighbours_before([x, y]: Position) -> [[i32; 2]; 4] {
    [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[i, j]| [x as i32 - i, y as i32 - j])
}

/// How far from `a` to `b` the nearest mixture to `colour` is, and how far off it is.
fn between(colour: Rgba, a: Rgba, b: Rgba) -> (f32, f32) {
    let share = colour.share_between(a, b).clamp(0.0, 1.0);
    (share, (colour - a.lerp(b, share)).peak())
}

/// The simplest mixture of the nearest tones that explains a colour.
fn unmix(colour: Rgba, offers: &[(Tone, f32)]) -> Mixture {
    /// What a tone costs for each pixel of distance, and a third tone for being there.
    const DISTANCE_COST: f32 = 1.5 * LEVEL;
    const THIRD_COST: f32 = 2.0 * LEVEL;
    let (mut best, mut least) = (Mixture::default(), f32::MAX);
    let mut consider = |parts: &[(Tone, f32)], miss: f32, cost: f32| {
        if miss + cost < least {
            (best, least) = (Mixture::of(parts, miss), miss + cost);
        }
    };
    for (i, &(a, a_far)) in offers.iter().enumerate() {
        consider(&[(a, 1.0)], (colour - a.rgba()).peak(), DISTANCE_COST * a_far);
        for (j, &(b, b_far)) in offers[..i].iter().enumerate() {
            let (share, miss) = between(colour, a.rgba(), b.rgba());
            consider(&[(a, 1.0 - share), (b, share)], miss, DISTANCE_COST * (a_far + b_far));
            for &(c, c_far) in &offers[..j] {
                let (u, v, w) = (b.rgba() - a.rgba(), c.rgba() - a.rgba(), colour - a.rgba());
                let determinant = u.dot(u) * v.dot(v) - u.dot(v).powi(2);
                let s = (w.dot(u) * v.dot(v) - w.dot(v) * u.dot(v)) / determinant;
                let t = (w.dot(v) * u.dot(u) - w.dot(u) * u.dot(v)) / determinant;
                if s > 0.0 && t > 0.0 && s + t < 1.0 {
                    let cost = THIRD_COST + DISTANCE_COST * (a_far + b_far + c_far);
                    consider(&[(a, 1.0 - s - t), (b, s), (c, t)], (w - u * s - v * t).peak(), cost);
                }
            }
        }
    }
    best
}
