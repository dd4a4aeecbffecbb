//! Gives each invalidated fragment a colour, from its own side of the features.

use super::fragments::{EdgePixel, Fragments, Sample};
use crate::geometry::extent::Position;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Mean};
use crate::{Encoding, Rgba};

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
/// Each sweep leaves about three quarters of the error in a line half a pixel wide.
const SWEEPS: usize = 24;

const UNREACHED: u32 = u32::MAX;

pub(super) struct Filler<'a> {
    fragments: &'a Fragments,
    pub image: Bitmap,
    encoding: Encoding,
    /// A fragment more steps than this from a valid sample is solved for.
    trusted_steps: u32,
    pub colours: Vec<Rgba>,
    /// The steps from each fragment to a known colour, and the pixel where that started.
    steps: Vec<u32>,
    sources: Vec<u32>,
}

impl<'a> Filler<'a> {
    /// Spreads the colours of the valid samples over the others.
    pub fn new(fragments: &'a Fragments, image: Bitmap, encoding: Encoding, reach: f64) -> Self {
        // Steps go along the axes, so a corner of the invalid square is twice its reach away.
        let trusted_steps = (2.0 * reach).round() as u32 + 1;
        let (colours, steps, sources) = Default::default();
        let mut this = Self { fragments, image, encoding, trusted_steps, colours, steps, sources };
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
                largest.filter(|&i| self.steps[i] <= self.trusted_steps).map(|i| self.sources[i]);
            Hole { at: edge_pixel.pixel, source: source.map(|i| [i % width, i / width]) }
        };
        self.invalid().map(hole).collect()
    }

    /// Adds back `share` of the detail that the features fail to explain.
    pub fn add_detail(&mut self, share: f32, noise: f32) {
        for edge_pixel in self.invalid() {
            let is_whole = edge_pixel.fragments().len() == 1;
            if is_whole {
                self.match_pixel(edge_pixel, share, noise);
            }
            self.steps[edge_pixel.fragments()].fill(if is_whole { 0 } else { UNREACHED });
        }
        self.spread();
        self.relax();
        for edge_pixel in self.invalid().filter(|edge_pixel| edge_pixel.fragments().len() > 1) {
            self.match_pixel(edge_pixel, share, noise);
        }
    }

    fn colour(&self, sample: Sample) -> Rgba {
        match sample {
            Sample::Pixel(i) => self.image.pixels[i as usize].into(),
            Sample::Fragment(i) => self.colours[i as usize],
        }
    }

    /// What a pixel's fragments add up to.
    pub fn mixed(&self, edge_pixel: &EdgePixel) -> Rgba {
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

    /// Solves, in regions with no valid sample nearby, for the colours that give back the pixels.
    pub fn relax(&mut self) {
        let all = self
            .invalid()
            .flat_map(|edge_pixel| edge_pixel.fragments().map(move |i| (edge_pixel, i)));
        let mut unknown: Vec<_> =
            all.filter(|&(_, i)| self.steps[i] > self.trusted_steps).collect();
        for _ in 0..SWEEPS {
            for &(edge_pixel, i) in &unknown {
                let area = self.fragments.areas[i];
                let miss = Rgba::from(self.image[edge_pixel.pixel]) - self.mixed(edge_pixel);
                let mut mean =
                    Mean { sum: (miss + self.colours[i] * area) * area, weight: area * area };
                for link in self.fragments.links(i) {
                    mean.add(self.colour(link.to()), SMOOTHNESS * link.width());
                }
                self.colours[i] = mean.get().unwrap_or(self.colours[i]).in_gamut(self.encoding);
            }
            unknown.reverse();
        }
    }

    /// Changes a pixel's fragments as little as will give back `share` of its detail.
    fn match_pixel(&mut self, edge_pixel: &EdgePixel, share: f32, noise: f32) {
        let (own, mixed) = (Rgba::from(self.image[edge_pixel.pixel]), self.mixed(edge_pixel));
        let miss = own - mixed;
        if miss.peak() <= LEVEL {
            return;
        }
        let steps = self.image.around(edge_pixel.pixel).map(|next| (Rgba::from(next) - own).peak());
        let allowed = LEVEL + 2.0 * noise + (EDGE_ERROR + 4.0 * noise) * steps.fold(0.0, f32::max);
        // What is allowed tapers off, so that real detail comes back whole.
        let goal = mixed + miss * (share * (1.0 - (allowed / miss.peak()).powi(2)).max(0.0));
        let areas = &self.fragments.areas;
        let squares: f32 = edge_pixel.fragments().map(|i| areas[i].powi(2)).sum();
        // Further rounds move what the gamut refused to the other fragments.
        for _ in 0..if edge_pixel.fragments().len() > 1 { 3 } else { 1 } {
            let miss = goal - self.mixed(edge_pixel);
            for i in edge_pixel.fragments() {
                self.colours[i] =
                    (self.colours[i] + miss * (areas[i] / squares)).in_gamut(self.encoding);
            }
        }
    }
}
