//! An image with its features: which side of each edge has which colour.

mod fade;
mod fill;
mod flatten;
mod fragments;
mod inks;
mod thin;

pub(crate) use fill::{Hole, Trust};

use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::geometry::{Curve, Rect};
use crate::source::ink::{Inks, Plan};
use crate::{Layout, Result, Rgba};
use fill::Filler;
use fragments::Fragments;

pub(crate) struct Samples {
    fragments: Fragments,
    /// The colours of pixels that no feature cuts.
    pixels: Bitmap,
    /// The colours of the fragments near features.
    colours: Vec<Rgba>,
    fades: fade::Fades,
    /// How far a drawing's shading may be off, so that it takes fewer samples. A photograph keeps all.
    pub shading_tolerance: Option<f32>,
    /// The invalidated samples.
    pub holes: Vec<Hole>,
}

impl Samples {
    /// `reach` is the invalidation distance in pixels.
    pub fn new(
        image: &Bitmap,
        layout: Layout,
        curves: &[Curve],
        reach: f64,
        trust: Trust,
        noise: f32,
    ) -> Result<Self> {
        let fragments = Fragments::new(image.size, layout.wrap, curves, reach)?;
        let mut filler = Filler::new(&fragments, image, layout.encoding, reach, noise);
        let holes = filler.solve(trust);
        let fades = fade::fades(curves, &fragments, image.size);
        filler.fade(&fades);
        let (mut colours, mut pixels) = (filler.colours, image.clone());
        if !curves.is_empty() {
            flatten::flatten(&fragments, &mut colours, &mut pixels, noise);
        }
        for edge_pixel in fragments.edge_pixels.iter().filter(|edge_pixel| edge_pixel.cut.is_none())
        {
            pixels[edge_pixel.pixel] = colours[edge_pixel.fragments.start as usize].into();
        }
        Ok(Self { fragments, pixels, colours, fades, shading_tolerance: None, holes })
    }

    pub fn size(&self) -> Extent {
        self.pixels.size
    }

    pub fn inks(&self, plan: Plan) -> Box<dyn Inks + '_> {
        Box::new(inks::SampleInks::new(self, plan))
    }
}

/// The image as the features explain it: each invalidated pixel predicted from the valid ones.
pub(crate) fn predicted(image: &Bitmap, layout: Layout, curves: &[Curve]) -> Result<Bitmap> {
    let fragments = Fragments::new(image.size, layout.wrap, curves, 1.0)?;
    let mut filler = Filler::new(&fragments, image, layout.encoding, 1.0, 0.0);
    filler.solve(Trust::Features);
    let mut predicted = image.clone();
    fragments
        .edge_pixels
        .iter()
        .for_each(|edge_pixel| predicted[edge_pixel.pixel] = filler.mixed(edge_pixel).into());
    Ok(predicted)
}

/// The whole numbers `left..right` by `top..bottom` that a rectangle overlaps.
fn whole(rect: Rect) -> [std::ops::Range<i32>; 2] {
    /// Rounding must not add a row or column.
    const SLACK: f64 = 1e-6;
    [(rect.left, rect.right), (rect.top, rect.bottom)].map(|(low, high)| {
        let first = (low + SLACK).floor() as i32;
        first..((high - SLACK).ceil() as i32).max(first + 1)
    })
}
