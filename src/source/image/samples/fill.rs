//! Gives each invalidated fragment a colour, from its own side of the features.

use super::Filling;
use super::fragments::{EdgePixel, Fragments, Sample};
use crate::Rgba;
use crate::geometry::extent::Position;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Mean};

/// An invalidated pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hole {
    pub at: Position,
    /// The valid pixel that it was filled from; none if its colour was solved for.
    pub source: Option<Position>,
}

/// A traced edge is right to about this share of a pixel, so a residual below this share of the
/// local contrast is the edge's error and not the picture.
const EDGE_ERROR: f32 = 0.04;
/// How much a thin region's colour prefers to be even, against matching each pixel.
const SMOOTHNESS: f32 = 0.4;
/// How much a sample's own colour counts, against the sum over the source's pixel.
const OWN_WEIGHT: f32 = 0.5;
/// Each sweep leaves about three quarters of the error in a line half a pixel wide.
const SWEEPS: usize = 12;

const UNREACHED: u32 = u32::MAX;

pub(super) struct Filler<'a> {
    fragments: &'a Fragments,
    pub image: Bitmap,
    filling: Filling<'a>,
    pub colours: Vec<Rgba>,
    /// The steps from each fragment to a known colour, and the pixel where that started.
    steps: Vec<u32>,
    sources: Vec<u32>,
}

/// The invalid pixels that make up one pixel of the source. Only their sum is known for certain.
type SourcePixel<'a> = &'a [&'a EdgePixel];

impl<'a> Filler<'a> {
    /// Spreads the colours of the valid samples over the others.
    pub fn new(fragments: &'a Fragments, image: Bitmap, filling: Filling<'a>) -> Self {
        let (colours, steps, sources) = Default::default();
        let mut this = Self { fragments, image, filling, colours, steps, sources };
        for edge_pixel in &fragments.edge_pixels {
            let ([x, y], end) = (edge_pixel.pixel, edge_pixel.fragments().end);
            this.colours.resize(end, this.image[[x, y]].into());
            this.steps.resize(end, if edge_pixel.is_invalid { UNREACHED } else { 0 });
            this.sources.resize(end, y * this.image.size.width() + x);
        }
        this.spread();
        this
    }

    fn invalid(&self) -> impl Iterator<Item = &'a EdgePixel> + use<'a> {
        self.fragments.edge_pixels.iter().filter(|edge_pixel| edge_pixel.is_invalid)
    }

    pub fn holes(&self) -> Vec<Hole> {
        let (areas, width) = (&self.fragments.areas, self.image.size.width());
        let hole = |edge_pixel: &EdgePixel| {
            let largest = edge_pixel.fragments().max_by(|&a, &b| areas[a].total_cmp(&areas[b]));
            let source =
                largest.filter(|&i| self.is_reached(edge_pixel, i)).map(|i| self.sources[i]);
            Hole { at: edge_pixel.pixel, source: source.map(|i| [i % width, i / width]) }
        };
        self.invalid().map(hole).collect()
    }

    /// Whether a fragment is near enough to a valid sample to take its colour.
    fn is_reached(&self, edge_pixel: &EdgePixel, fragment: usize) -> bool {
        // Steps go along the axes, so a corner of the invalid square is twice its reach away.
        let reach = self.filling.reach_in_samples(edge_pixel.is_redrawn);
        self.steps[fragment] <= (2.0 * reach + 1.5) as u32
    }

    fn colour(&self, sample: Sample) -> Rgba {
        match sample {
            Sample::Pixel(i) => self.image.pixels[i as usize].into(),
            Sample::Fragment(i) => self.colours[i as usize],
        }
    }

    /// What a pixel's fragments add up to.
    fn mixed(&self, edge_pixel: &EdgePixel) -> Rgba {
        self.fragments.mixed(edge_pixel, |i| self.colours[i])
    }

    /// Spreads known colours outward, a step at a time.
    fn spread(&mut self) {
        let fragments = self.fragments;
        let mut front: Vec<usize> =
            (0..self.steps.len()).filter(|&i| self.steps[i] == UNREACHED).collect();
        let mut step = 1;
        while !front.is_empty() {
            let mut next = Vec::new();
            for i in front {
                if self.steps[i] != UNREACHED {
                    continue;
                }
                let mut mean = Mean::default();
                for link in fragments.links(i) {
                    let (source, area) = match link.to() {
                        Sample::Pixel(pixel) => (pixel, 1.0),
                        Sample::Fragment(j) if self.steps[j as usize] < step => (
                            self.sources[j as usize],
                            fragments.areas[j as usize].max(f32::EPSILON),
                        ),
                        Sample::Fragment(_) => continue,
                    };
                    mean.add(self.colour(link.to()), link.width() * area);
                    self.sources[i] = source;
                }
                let Some(colour) = mean.get() else { continue };
                (self.colours[i], self.steps[i]) = (colour, step);
                next.extend(fragments.links(i).iter().filter_map(|link| match link.to() {
                    Sample::Fragment(j) if self.steps[j as usize] == UNREACHED => Some(j as usize),
                    _ => None,
                }));
            }
            (front, step) = (next, step + 1);
        }
    }

    /// Solves for the colours that give back the source's pixels: in regions with no valid sample
    /// nearby, and wherever there is detail.
    pub fn solve(&mut self) {
        let scale = self.filling.scale;
        let source =
            |edge_pixel: &&EdgePixel| [edge_pixel.pixel[1] / scale, edge_pixel.pixel[0] / scale];
        let mut invalid: Vec<&EdgePixel> = self.invalid().collect();
        invalid.sort_by_cached_key(source);
        let source_pixels = invalid.chunk_by(|a, b| source(a) == source(b));
        let weighed = source_pixels.map(|parts| (parts, self.detail(parts)));
        let mut unsolved: Vec<(SourcePixel, f32)> = weighed
            .filter(|&(parts, detail)| {
                detail > 0.0 || parts.iter().any(|pixel| self.has_hole(pixel))
            })
            .collect();
        for _ in 0..SWEEPS {
            for &(parts, detail) in &unsolved {
                self.relax(parts, detail);
            }
            unsolved.reverse();
        }
        if self.filling.is_exact() {
            return invalid.iter().for_each(|edge_pixel| self.match_exactly(edge_pixel));
        }
        for (parts, _) in unsolved {
            self.match_source(parts, self.detail(parts));
        }
    }

    fn has_hole(&self, edge_pixel: &EdgePixel) -> bool {
        edge_pixel.fragments().any(|i| !self.is_reached(edge_pixel, i))
    }

    fn residual(&self, edge_pixel: &EdgePixel) -> Rgba {
        Rgba::from(self.image[edge_pixel.pixel]) - self.mixed(edge_pixel)
    }

    fn residual_sum(&self, parts: SourcePixel) -> Rgba {
        parts.iter().fold(Rgba::CLEAR, |sum, edge_pixel| sum + self.residual(edge_pixel))
    }

    /// The share of a source pixel's residual that is the picture's own, and no error of its edges.
    fn detail(&self, parts: SourcePixel) -> f32 {
        let Filling { scale, noise, detail, .. } = self.filling;
        if detail == 0.0 || parts.iter().any(|edge_pixel| edge_pixel.is_redrawn) {
            return 0.0;
        }
        let residual = self.residual_sum(parts).peak() / (scale * scale) as f32;
        if residual <= LEVEL {
            return 0.0;
        }
        let own = Rgba::from(self.image[parts[0].pixel]);
        let steps = self.image.around(parts[0].pixel).map(|next| (Rgba::from(next) - own).peak());
        let allowed = LEVEL + 2.0 * noise + (EDGE_ERROR + 4.0 * noise) * steps.fold(0.0, f32::max);
        // What is allowed tapers off, so that real detail comes back whole.
        detail * (1.0 - (allowed / residual).powi(2)).max(0.0)
    }

    /// One Gauss-Seidel step for each fragment, between its neighbours' colours, its own pixel's
    /// and the source pixel's sum. Those that were reached heed the last two only as far as there is detail.
    fn relax(&mut self, parts: SourcePixel, detail: f32) {
        let per_sample = 1.0 / self.filling.scale as f32;
        let own_weight = OWN_WEIGHT * (1.0 - per_sample);
        let mut sum = self.residual_sum(parts);
        for edge_pixel in parts {
            let mut own = self.residual(edge_pixel);
            for i in edge_pixel.fragments() {
                let heed = if self.is_reached(edge_pixel, i) { detail } else { 1.0 };
                if heed == 0.0 {
                    continue;
                }
                let (area, colour) = (self.fragments.areas[i], self.colours[i]);
                let mut change = Mean {
                    sum: (sum * per_sample + own * own_weight) * (heed * area),
                    weight: (per_sample + own_weight) * heed * area * area,
                };
                for link in self.fragments.links(i) {
                    change.add(self.colour(link.to()) - colour, SMOOTHNESS * link.width());
                }
                let changed = colour + change.get().unwrap_or_default();
                self.colours[i] = changed.in_gamut(self.filling.layout.encoding);
                let gained = (self.colours[i] - colour) * area;
                (sum, own) = (sum - gained, own - gained);
            }
        }
    }

    /// Gives a pixel back whole. Each fragment gives in proportion to the room that it has.
    fn match_exactly(&mut self, edge_pixel: &EdgePixel) {
        let residual = self.residual(edge_pixel);
        let limit = residual.map(|channel| f32::from(channel > 0.0));
        let weights = residual.zip(limit - self.mixed(edge_pixel), |needed, room| {
            if room == 0.0 { 0.0 } else { needed / room }
        });
        for colour in &mut self.colours[edge_pixel.fragments()] {
            *colour += (limit - *colour).times(weights);
        }
    }

    /// Changes a source pixel's fragments as little as gives back `share` of its residual.
    fn match_source(&mut self, parts: SourcePixel, share: f32) {
        /// Further rounds move what the gamut refused to the other fragments.
        const ROUNDS: usize = 4;
        let fragments = || parts.iter().flat_map(|edge_pixel| edge_pixel.fragments());
        let areas = &self.fragments.areas;
        let squares: f32 = fragments().map(|i| areas[i].powi(2)).sum();
        let left = self.residual_sum(parts) * (1.0 - share);
        for _ in 0..ROUNDS {
            let wanted = self.residual_sum(parts) - left;
            for i in fragments() {
                let changed = self.colours[i] + wanted * (areas[i] / squares);
                self.colours[i] = changed.in_gamut(self.filling.layout.encoding);
            }
        }
    }
}
