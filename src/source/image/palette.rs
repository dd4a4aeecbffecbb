//! Undoes a palette. A pixel says only that its true colour was nearer to that entry than to any other.

use std::collections::BTreeSet;

use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};

/// With more colours than this, a palette moves no edge by much; anti-aliasing alone makes as many.
const MOST_COLOURS: usize = 128;
/// Within an entry's range, a colour is still drawn this share of the way to it.
const PULL_TO_ENTRY: f32 = 0.3;
/// Neighbouring bands of a gradient differ by less than this.
const BAND: f32 = 10.0 * LEVEL;
/// Quantisers choose entries by rounded colours, so they may be off by this much.
const SLACK: f32 = 2.0 * LEVEL;
/// In choosing an edge's two sides, a pixel of distance counts like this much error in colour.
const DISTANCE_COST: f32 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Palette(Vec<Rgba>);

impl Palette {
    /// None if the image has too many colours.
    pub fn of(image: &Bitmap) -> Option<Self> {
        let mut seen = BTreeSet::new();
        let are_few = image.pixels.chunk_by(|a, b| a == b).all(|run| {
            seen.insert(run[0]);
            seen.len() <= MOST_COLOURS
        });
        are_few.then(|| Self(seen.into_iter().map(Rgba::from).collect()))
    }

    pub fn is_one_bit(&self) -> bool {
        self.0.len() <= 2
    }

    /// The shares of the way from `a` to `b` at which a mixture would have become `entry`.
    fn span(&self, entry: Rgba, a: Rgba, b: Rgba, slack: f32) -> Option<[f32; 2]> {
        let (mut low, mut high) = (0.0f32, 1.0f32);
        for &other in self.0.iter().filter(|&&other| other != entry) {
            // How far a colour lies beyond the plane half way to the other entry.
            let apart = other - entry;
            let normal = apart * (1.0 / apart.dot(apart).sqrt());
            let [from, to] = [a, b].map(|end| (end - entry.lerp(other, 0.5)).dot(normal) - slack);
            match (from > 0.0, to > 0.0) {
                (true, true) => return None,
                (true, false) => low = low.max(from / (from - to)),
                (false, true) => high = high.min(from / (from - to)),
                (false, false) => {}
            }
        }
        (low <= high).then_some([low, high])
    }

    /// What a pixel proves a `predicted` colour to be off by.
    pub fn missed(&self, entry: Rgba, predicted: Rgba) -> Rgba {
        if entry == predicted {
            return Rgba::CLEAR;
        }
        let share = self.span(entry, predicted, entry, 0.0).map_or(1.0, |[low, _]| low);
        (entry - predicted) * (share + (1.0 - share) * PULL_TO_ENTRY)
    }

    /// Puts each pixel on an edge back on the line between the colours of its two sides.
    pub fn unquantised(&self, image: &Bitmap) -> Bitmap {
        let is_alike = |a: Rgba8, b: Rgba8| a == b || (Rgba::from(a) - b.into()).peak() < BAND;
        let is_block = Bitmap::from_fn(image.size, |[x, y]| {
            x + 1 < image.size.width()
                && y + 1 < image.size.height()
                && [[x + 1, y], [x, y + 1], [x + 1, y + 1]]
                    .iter()
                    .all(|&at| is_alike(image[at], image[[x, y]]))
        });
        let is_flat = Bitmap::from_fn(image.size, |[x, y]| {
            let (left, top) = (x.saturating_sub(1), y.saturating_sub(1));
            [[x, y], [left, y], [x, top], [left, top]].iter().any(|&at| is_block[at])
        });
        Bitmap::from_fn(image.size, |at| {
            let mixture = || self.mixture(image[at].into(), &sides(image, &is_flat, at));
            (!is_flat[at]).then(mixture).flatten().map_or(image[at], Rgba8::from)
        })
    }

    /// The middle of the mixtures that would have become `entry`, of the likeliest two sides.
    fn mixture(&self, entry: Rgba, sides: &[(Rgba, f32)]) -> Option<Rgba> {
        let pairs = (0..sides.len()).flat_map(|i| (0..i).map(move |j| (sides[i], sides[j])));
        // An entry that is a true mixture, as in coarse anti-aliasing, needs no moving.
        let is_on_line = |((a, _), (b, _)): ((Rgba, f32), (Rgba, f32))| {
            (a.lerp(b, entry.share_between(a, b).clamp(0.0, 1.0)) - entry).peak() <= LEVEL
        };
        if pairs.clone().any(is_on_line) {
            return None;
        }
        let mixtures = pairs.filter_map(|((a, a_far), (b, b_far))| {
            let [low, high] = self.span(entry, a, b, SLACK)?;
            let mixture = a.lerp(b, 0.5 * (low + high));
            Some((DISTANCE_COST * (a_far + b_far) + (mixture - entry).peak(), mixture))
        });
        mixtures.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, mixture)| mixture)
    }
}

/// The distinct flat colours within two pixels, each with its least distance.
fn sides(image: &Bitmap, is_flat: &Bitmap<bool>, [x, y]: Position) -> Vec<(Rgba, f32)> {
    let mut sides: Vec<(Rgba, f32)> = Vec::new();
    for [dx, dy] in Extent::square(5).positions().map(|step| step.map(|v| v as i32 - 2)) {
        let near = image.held([x as i32 + dx, y as i32 + dy]);
        let (colour, distance) = (image[near].into(), ((dx * dx + dy * dy) as f32).sqrt());
        match sides.iter_mut().find(|side| side.0 == colour) {
            _ if !is_flat[near] => {}
            Some(side) => side.1 = side.1.min(distance),
            None => sides.push((colour, distance)),
        }
    }
    sides
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_stands_for_the_colours_up_to_half_way_to_the_next() {
        let [black, grey, white] = [0.0, 0.4, 1.0].map(|c| Rgba([c, c, c, 1.0]));
        let [low, high] = Palette(vec![black, grey, white]).span(grey, black, white, 0.0).unwrap();
        assert!((low - 0.2).abs() + (high - 0.7).abs() < 1e-6);
    }
}
