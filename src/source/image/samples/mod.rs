//! An image with its features: which side of each edge has which colour.

mod cut;
mod fade;
mod fill;
mod flatten;
mod fragments;
mod inks;
mod thin;

pub(crate) use cut::NARROWEST_GAP;
pub(crate) use fill::Hole;
pub(super) use fragments::CELLS;
pub(super) use thin::Tolerance;

use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Curve, Point, Rect, point};
use crate::partition::Outline;
use crate::picture::bitmap::Bitmap;
use crate::source::ink::Painter;
use crate::source::ink::{Inks, Lattice, Plan};
use crate::{Encoding, Layout, Result, Rgba};
use fill::Filler;
use fragments::{Fragments, Sample};

/// In samples: the blur to either side of an edge that the network is sure of.
const NARROWED_BLUR: f64 = 1.1;

/// How the samples beside features get their colours.
#[derive(Clone, Copy)]
pub(super) struct Filling<'a> {
    pub layout: Layout,
    /// The samples along each pixel of the image. Below, each of those is called a pixel.
    pub scale: u32,
    /// Samples within this many of the image's pixels of a feature are replaced.
    pub reach: f64,
    /// How far the pixels may be from the truth.
    pub noise: f32,
    /// The share that is added back of what the features fail to explain. If they were found in
    /// these pixels, that is detail; if they were drawn, it is a halo.
    pub detail: f32,
    /// The features that have no detail beside them, since they were placed on purpose.
    pub redrawn: &'a [Curve],
    /// Of the other features about each of the image's pixels, out of 255.
    pub hardness: Option<&'a Bitmap<u8>>,
    pub wants_holes: bool,
}

impl Filling<'_> {
    /// Whether each pixel must come back as it was, as data must.
    fn is_exact(&self) -> bool {
        self.layout.encoding == Encoding::Data
    }

    /// Where a feature follows the enlarged picture, that has narrowed the first pixel of blur.
    fn reach_in_samples(&self, is_redrawn: bool) -> f64 {
        let narrowed = if is_redrawn { 0.0 } else { self.reach.min(1.0) };
        let samples = (self.reach - narrowed) * f64::from(self.scale) + narrowed * NARROWED_BLUR;
        samples.min(self.reach * f64::from(self.scale))
    }
}

/// The colours of one region, up to its edges and a little beyond.
pub(crate) enum Side {
    Flat(crate::picture::colour::Rgba8),
    /// Its texels are pixels.
    Shaded(Lattice),
}

pub(crate) struct Samples {
    fragments: Fragments,
    /// The colours of pixels that no feature cuts.
    pixels: Bitmap,
    /// The colours of the fragments near features.
    colours: Vec<Rgba>,
    /// Which pixels, and which fragments, lie in regions of one colour.
    flat_pixels: Vec<bool>,
    flat_fragments: Vec<bool>,
    fades: fade::Fades,
    /// How far shading may be off, so that it takes fewer samples. With none, it keeps all.
    pub(super) shading_tolerance: Option<Tolerance>,
    /// The invalidated pixels, if they were asked for.
    pub holes: Vec<Hole>,
}

impl Painter for Samples {
    fn inks<'a>(&'a self, _: &'a [Outline], plan: Plan, _: Rect) -> Box<dyn Inks + 'a> {
        Samples::inks(self, plan)
    }
}

impl Samples {
    /// The curves are in texture coordinates.
    pub(super) fn new(image: Bitmap, curves: &[Curve], filling: Filling) -> Result<Self> {
        let fragments = Fragments::new(image.size, curves, filling)?;
        let mut filler = Filler::new(&fragments, image, filling);
        let holes = if filling.wants_holes { filler.holes() } else { Vec::new() };
        filler.solve();
        let (mut colours, mut pixels) = (filler.colours, filler.image);
        let mut fades = fade::fades(curves, &fragments, pixels.size);
        if let Some(hardness) = filling.hardness {
            fade::soften(&mut fades, &fragments, hardness);
        }
        for (&pixel, &kept) in &fades {
            for i in fragments.edge_pixel(pixel).map_or(0..0, |edge_pixel| edge_pixel.fragments()) {
                colours[i] = Rgba::from(pixels[pixel]).lerp(colours[i], kept);
            }
        }
        let (flat_pixels, flat_fragments) = match curves {
            [] => Default::default(),
            _ if filling.is_exact() => Default::default(),
            _ => flatten::flatten(&fragments, &mut colours, &mut pixels, filling),
        };
        for edge_pixel in fragments.edge_pixels.iter().filter(|edge_pixel| !edge_pixel.is_cut()) {
            pixels[edge_pixel.pixel] = colours[edge_pixel.fragments().start].into();
        }
        Ok(Self {
            fragments,
            pixels,
            colours,
            flat_pixels,
            flat_fragments,
            fades,
            shading_tolerance: None,
            holes,
        })
    }

    pub fn size(&self) -> Extent {
        self.pixels.size
    }

    pub fn inks(&self, plan: Plan) -> Box<dyn Inks + '_> {
        Box::new(inks::SampleInks::new(self, plan))
    }

    /// For the region that holds `seed` and lies within `bounds`, both in pixels. While
    /// `may_refuse`, `None` asks for a smaller region.
    pub fn side(&self, seed: Point, bounds: Rect, may_refuse: bool) -> Option<Side> {
        let plan =
            Plan { grid: self.size(), lattice: self.size(), fineness: 0, tile: 1, slack: 1.0 };
        let whole = Rect::of_size(self.size());
        // Rounding may put the seed of a sliver just outside.
        let seed =
            point(seed.x.clamp(0.0, whole.right - 1e-3), seed.y.clamp(0.0, whole.bottom - 1e-3));
        inks::SampleInks::new(self, plan).side(seed, bounds.intersect(whole).with(seed), may_refuse)
    }

    fn colour(&self, sample: Sample) -> Rgba {
        match sample {
            Sample::Pixel(i) => self.pixels.pixels[i as usize].into(),
            Sample::Fragment(i) => self.colours[i as usize],
        }
    }

    /// The colour of the sample's whole region, if it has only one.
    fn flat_colour(&self, sample: Sample) -> Option<Rgba> {
        let is_flat = match sample {
            Sample::Pixel(i) => self.flat_pixels.get(i as usize),
            Sample::Fragment(i) => self.flat_fragments.get(i as usize),
        };
        is_flat?.then(|| self.colour(sample))
    }

    /// The colour of the fragment that holds a point, in pixels.
    pub(super) fn colour_at(&self, p: Point) -> Rgba {
        self.colour(self.fragments.sample_at(p).1)
    }

    /// Whether the region that holds a point has one colour, but for any soft marks in it.
    pub(super) fn is_flat_at(&self, p: Point) -> bool {
        self.flat_colour(self.fragments.sample_at(p).1).is_some()
    }

    /// Whether a pixel is far from features, and if so its colour.
    pub(super) fn far_pixel(&self, pixel: Position) -> Option<crate::picture::colour::Rgba8> {
        (self.fragments.index[pixel] == 0).then(|| self.pixels[pixel])
    }

    /// The mean over a pixel, of colours that are each taken through `read`.
    pub(super) fn mean(&self, pixel: Position, read: impl Fn(Rgba) -> Rgba) -> Rgba {
        match self.fragments.edge_pixel(pixel) {
            Some(edge_pixel) => self.fragments.mixed(edge_pixel, |i| read(self.colours[i])),
            None => read(self.pixels[pixel].into()),
        }
    }

    /// The mean over each cell of a pixel, row by row. None if the pixel holds one colour.
    pub(super) fn cells(
        &self,
        pixel: Position,
        read: impl Fn(Rgba) -> Rgba,
    ) -> Option<[[Rgba; CELLS]; CELLS]> {
        let edge_pixel =
            self.fragments.edge_pixel(pixel).filter(|pixel| pixel.fragments().len() > 1)?;
        let colours: Vec<Rgba> = edge_pixel.fragments().map(|i| read(self.colours[i])).collect();
        let mut cells = [[Rgba::CLEAR; CELLS]; CELLS];
        self.fragments.each_cover(edge_pixel, |fragment, [x, y], share| {
            cells[y][x] += colours[fragment - edge_pixel.fragments().start] * share;
        });
        Some(cells)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::colour::LEVEL;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::*;

    #[test]
    fn each_side_of_a_noisy_disc_has_one_colour_up_to_its_edge() {
        let (clean, diagnosis) = (disc(ImageKernel::Box), diagnosis(ImageKernel::Box));
        let noise =
            |[x, y]: Position| Rgba([LEVEL, 0.0, 0.0, 0.0]) * (((x + 2 * y) % 3) as f32 - 1.0);
        let noisy = Bitmap::from_fn(SIZE, |at| (Rgba::from(clean[at]) + noise(at)).into());
        let curves: Vec<Curve> =
            circle(CENTRE, RADIUS).iter().map(|side| side.map(|p| p * 0.025)).collect();
        let filling = Filling { noise: LEVEL, ..reading(&diagnosis).filling(1) };
        let samples = Samples::new(noisy, &curves, filling).unwrap();
        for (aside, colour) in [(-5.0, INSIDE), (-0.05, INSIDE), (0.05, OUTSIDE), (5.0, OUTSIDE)] {
            let sample = samples.fragments.sample_at(CENTRE + point(0.6, 0.8) * (RADIUS + aside)).1;
            assert!((samples.flat_colour(sample).unwrap() - colour).peak() < 0.5 * LEVEL);
        }
    }
}
