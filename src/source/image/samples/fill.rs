//! Gives each invalidated fragment a colour, from its own side of the features.

use super::fade::Fades;

use super::fragments::{EdgePixel, FragmentAt, Fragments, Sample};
use crate::bitmap::Bitmap;
use crate::colour::{LEVEL, Mean};
use crate::geometry::{Point, point};
use crate::{Encoding, Rgba};

/// What to believe where the features and the pixels disagree.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trust {
    /// The features were drawn, or the pixels are blurred: the disagreement is a halo.
    Features,
    /// The features were found in these pixels: it is detail that they missed.
    Pixels,
}

/// An invalidated sample, in pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hole {
    pub at: Point,
    /// The valid sample that it was filled from; none if its colour was solved for.
    pub source: Option<Point>,
}

/// A traced edge is right to about this share of a pixel, so a residual below this share of the
/// local contrast is the edge's error and not the picture.
const EDGE_ERROR: f32 = 0.04;
/// How much a thin region's colour prefers to be even, against matching each pixel.
const SMOOTHNESS: f32 = 0.15;
/// Each sweep leaves about three quarters of the error in a line half a pixel wide.
const SWEEPS: usize = 24;

const UNREACHED: u32 = u32::MAX;

pub(super) struct Filler<'a> {
    fragments: &'a Fragments,
    image: &'a Bitmap,
    encoding: Encoding,
    /// How far the pixels may be from the truth.
    noise: f32,
    /// A fragment more steps than this from a valid sample is solved for.
    trusted_steps: u32,
    pub colours: Vec<Rgba>,
    /// The steps from each fragment to a known colour.
    steps: Vec<u32>,
    /// The neighbours of fragment `i` are `links[starts[i]..starts[i + 1]]`.
    links: Vec<(Sample, f32)>,
    starts: Vec<usize>,
}

impl<'a> Filler<'a> {
    pub fn new(
        fragments: &'a Fragments,
        image: &'a Bitmap,
        encoding: Encoding,
        reach: f64,
        noise: f32,
    ) -> Self {
        let (mut colours, mut steps, mut links, mut starts) =
            (Vec::new(), Vec::new(), Vec::new(), vec![0]);
        for edge_pixel in &fragments.edge_pixels {
            for (_, fragment) in edge_pixel.each_fragment() {
                colours.push(image[edge_pixel.pixel].into());
                steps.push(if edge_pixel.is_invalid { UNREACHED } else { 0 });
                fragments.neighbours(fragment, |next: FragmentAt, side| {
                    links.push((fragments.sample(next), side as f32))
                });
                starts.push(links.len());
            }
        }
        // Steps go along the axes, so a corner of the invalid square is twice its reach away.
        Self {
            fragments,
            image,
            encoding,
            noise,
            trusted_steps: (2.0 * reach).ceil() as u32 + 1,
            colours,
            steps,
            links,
            starts,
        }
    }

    pub fn solve(&mut self, trust: Trust) -> Vec<Hole> {
        let sources = self.fill();
        let hole = |edge_pixel: &EdgePixel| {
            let index = edge_pixel
                .each_fragment()
                .map(|fragment| fragment.0)
                .max_by(|&a, &b| self.area(a).total_cmp(&self.area(b)));
            let source = index.filter(|&i| self.steps[i] <= self.trusted_steps).map(|i| sources[i]);
            Hole { at: edge_pixel.centre(), source }
        };
        let invalid =
            || self.fragments.edge_pixels.iter().filter(|edge_pixel| edge_pixel.is_invalid);
        let holes = invalid().map(hole).collect();
        if trust == Trust::Pixels {
            for edge_pixel in invalid() {
                let is_whole = edge_pixel.fragments.len() == 1;
                if is_whole {
                    self.restore(edge_pixel);
                }
                edge_pixel
                    .each_fragment()
                    .for_each(|(i, _)| self.steps[i] = if is_whole { 0 } else { UNREACHED });
            }
            self.fill();
        }
        self.relax();
        if trust == Trust::Pixels {
            invalid()
                .filter(|edge_pixel| edge_pixel.fragments.len() > 1)
                .for_each(|edge_pixel| self.restore(edge_pixel));
        }
        holes
    }

    fn area(&self, fragment: usize) -> f32 {
        self.fragments.areas[fragment]
    }

    fn links(&self, fragment: usize) -> &[(Sample, f32)] {
        &self.links[self.starts[fragment]..self.starts[fragment + 1]]
    }

    fn colour(&self, sample: Sample) -> Rgba {
        match sample {
            Sample::Pixel(pixel) => self.image[pixel].into(),
            Sample::Fragment(i) => self.colours[i],
        }
    }

    /// What a pixel's fragments add up to.
    pub fn mixed(&self, edge_pixel: &EdgePixel) -> Rgba {
        let mut mean = Mean::default();
        edge_pixel.each_fragment().for_each(|(i, _)| mean.add(self.colours[i], self.area(i)));
        mean.get().unwrap_or(self.image[edge_pixel.pixel].into())
    }

    /// Spreads known colours outward, a step at a time. Returns where each colour started.
    fn fill(&mut self) -> Vec<Point> {
        let mut sources: Vec<Point> = self
            .fragments
            .edge_pixels
            .iter()
            .flat_map(|n| n.each_fragment().map(|_| n.centre()))
            .collect();
        let mut front: Vec<usize> =
            (0..self.steps.len()).filter(|&i| self.steps[i] == UNREACHED).collect();
        let mut step = 1;
        while !front.is_empty() {
            let mut next = Vec::new();
            for i in front {
                let mut mean = Mean::default();
                for &(sample, side) in self.links(i).iter().filter(|_| self.steps[i] == UNREACHED) {
                    let (source, area) = match sample {
                        Sample::Pixel([x, y]) => {
                            (point(f64::from(x) + 0.5, f64::from(y) + 0.5), 1.0)
                        }
                        Sample::Fragment(j) if self.steps[j] < step => {
                            (sources[j], self.area(j).max(f32::EPSILON))
                        }
                        Sample::Fragment(_) => continue,
                    };
                    mean.add(self.colour(sample), side * area);
                    sources[i] = source;
                }
                if let Some(colour) = mean.get() {
                    (self.colours[i], self.steps[i]) = (colour, step);
                    next.extend(self.links(i).iter().filter_map(|link| match link.0 {
                        Sample::Fragment(j) if self.steps[j] == UNREACHED => Some(j),
                        _ => None,
                    }));
                }
            }
            (front, step) = (next, step + 1);
        }
        sources
    }

    /// Solves, in regions with no valid sample nearby, for the colours that give back the pixels.
    fn relax(&mut self) {
        let all =
            self.fragments.edge_pixels.iter().flat_map(|edge_pixel| {
                edge_pixel.each_fragment().map(move |(i, _)| (edge_pixel, i))
            });
        let unknown: Vec<(&EdgePixel, usize)> =
            all.filter(|&(_, i)| self.steps[i] > self.trusted_steps).collect();
        for sweep in 0..SWEEPS {
            for k in 0..unknown.len() {
                let (edge_pixel, i) =
                    unknown[if sweep % 2 == 0 { k } else { unknown.len() - 1 - k }];
                let area = self.area(i);
                let owed = Rgba::from(self.image[edge_pixel.pixel]) - self.mixed(edge_pixel)
                    + self.colours[i] * area;
                let mut mean = Mean { sum: owed * area, weight: area * area };
                self.links(i)
                    .iter()
                    .for_each(|&(sample, side)| mean.add(self.colour(sample), SMOOTHNESS * side));
                self.colours[i] = mean.get().unwrap_or(self.colours[i]).in_gamut(self.encoding);
            }
        }
    }

    /// Changes a pixel's fragments as little as will give the pixel back.
    fn restore(&mut self, edge_pixel: &EdgePixel) {
        let (own, around) =
            (Rgba::from(self.image[edge_pixel.pixel]), self.image.around(edge_pixel.pixel));
        let contrast = around.map(|pixel| (Rgba::from(pixel) - own).peak()).fold(0.0, f32::max);
        let miss = own - self.mixed(edge_pixel);
        let allowed = LEVEL + 2.0 * self.noise + (EDGE_ERROR + 4.0 * self.noise) * contrast;
        if miss.peak() <= allowed {
            return;
        }
        // What is allowed tapers off, so that real detail comes back whole.
        let goal = own - miss * (allowed / miss.peak()).powi(2);
        let squares: f32 = edge_pixel.each_fragment().map(|(i, _)| self.area(i).powi(2)).sum();
        // A second round moves what the gamut refused to the other fragments.
        for _ in 0..2 * edge_pixel.fragments.len().min(2) - 1 {
            let miss = goal - self.mixed(edge_pixel);
            for (i, _) in edge_pixel.each_fragment() {
                self.colours[i] =
                    (self.colours[i] + miss * (self.area(i) / squares)).in_gamut(self.encoding);
            }
        }
    }

    /// Brings the fragments near loose ends toward the plain image.
    pub fn fade(&mut self, fades: &Fades) {
        for edge_pixel in &self.fragments.edge_pixels {
            let Some(&kept) = fades.get(&edge_pixel.pixel) else { continue };
            for (i, _) in edge_pixel.each_fragment() {
                self.colours[i] =
                    Rgba::from(self.image[edge_pixel.pixel]).lerp(self.colours[i], kept);
            }
        }
    }
}
