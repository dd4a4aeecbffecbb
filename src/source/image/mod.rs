//! From an image file to a source, in the order in which it happens:
//!
//! 1. [`decode`] gives upright sRGB pixels.
//! 2. [`Diagnosis::of`] decides what they are and how they were made. The rest only acts on that.
//! 3. [`palette`] and [`restore`] undo how they were made. Pixel art keeps its [`squares`].
//! 4. [`edges`] finds curves, unless the caller drew some.
//! 5. A [`draft`] of the texture is held against the image. The [`judge`] keeps the edges that are
//!    worth their bytes, and those are moved to match.
//! 6. [`samples`] gives each side of each curve its own colours.

mod decode;
mod diagnosis;
mod draft;
pub(crate) mod edges;
mod embedded;
mod formation;
mod judge;
mod kernel;
mod maths;
mod palette;
mod restore;
pub(crate) mod samples;
mod squares;
#[cfg(test)]
mod test_art;

pub(crate) use decode::{
    AlphaForm, Decoding, Loss, Straight, decode, decode_animation, decode_straight, loss, stored,
};
pub(crate) use diagnosis::Hints;
pub use diagnosis::{Diagnosis, ImageKind};
pub(crate) use embedded::Embedding;
pub use kernel::ImageKernel;

use rayon::prelude::*;

use crate::geometry::extent::{Extent, SignedPosition};
use crate::geometry::{Curve, Point, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::source::{Report, text};
use crate::{Error, Layout, MipMap, Result, Wrap};
use draft::Draft;
use edges::{Boundary, Chain, Edges};
use samples::{Filling, Samples};

/// A repeating image is searched with this many pixels of its far side attached.
const MARGIN: u32 = 8;
/// Tracing holds about 200 bytes for each pixel on or beside an edge.
const MOST_BUSY_PIXELS: f32 = 4e6;
/// A second draft gains half a decibel for half as much time again, which is too long past this many.
const MOST_TWICE_DRAFTED: f32 = 2e6;

/// How to read an image, or a part of one, that has been diagnosed.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub diagnosis: &'a Diagnosis,
    pub layout: Layout,
    /// Samples within this many pixels of an edge are replaced.
    pub reach: f64,
    /// Whether the samples keep a record of those.
    pub wants_holes: bool,
}

/// What an image is read as. Curves are in texture coordinates.
pub(crate) enum Picture {
    Squares(Bitmap),
    Curves(Vec<Chain>, Box<Samples>),
}

impl Picture {
    pub fn into_edges(self) -> Vec<Chain> {
        match self {
            Self::Squares(squares) => squares::sides(&squares),
            Self::Curves(chains, _) => chains,
        }
    }
}

impl Reading<'_> {
    /// Steps 3 to 6.
    pub fn read(&self, image: Bitmap, report: &Report) -> Result<Picture> {
        let kind = self.affordable_kind(report);
        let margin = self.margin();
        let image = if margin == [0; 2] { image } else { self.padded(&image) };
        let mut pixels = self.restored(&image);
        let mut chains = match kind {
            ImageKind::PixelArt => {
                return Ok(Picture::Squares(squares::reduced(&self.cropped(pixels))));
            }
            ImageKind::Drawing => edges::trace(&pixels, self.noise()),
            ImageKind::Scan => edges::trace_scan(&pixels),
            ImageKind::Photograph => edges::canny(&pixels),
            ImageKind::SoftArt | ImageKind::Plain => Vec::new(),
        };
        let mut arcs = Vec::new();
        if kind == ImageKind::Drawing || self.diagnosis.asked == Edges::Auto {
            (chains, pixels) = self.revised(chains, pixels, &image)?;
            let formation = self.diagnosis.formation;
            arcs = edges::round(&mut chains, formation.is_box() && !formation.is_noisy());
        }
        drop(image);

        let from_margin = |at: SignedPosition| [0, 1].map(|i| at[i] - margin[i] as i32);
        let redrawn: Vec<SignedPosition> = edges::pixels_beside(&arcs).map(from_margin).collect();
        let to_unit = |p: Point| {
            in_unit(p - point(margin[0].into(), margin[1].into()), Extent(self.layout.size))
        };
        chains.iter_mut().flatten().for_each(|curve| *curve = curve.map(to_unit));
        // A reach of two pixels says that what lies beside an edge is blur, and no detail.
        let detail =
            if kind == ImageKind::Scan { 0.0 } else { (2.0 - self.reach as f32).clamp(0.0, 1.0) };
        let filling = Filling { detail, redrawn: &redrawn, ..self.filling() };
        let mut samples = Samples::new(self.cropped(pixels), &chains.concat(), filling)?;
        let is_drawn = matches!(kind, ImageKind::Drawing | ImageKind::Scan) && !chains.is_empty();
        samples.shading_tolerance = is_drawn.then_some(LEVEL + 0.7 * self.noise());
        Ok(Picture::Curves(chains, samples.into()))
    }

    /// Steps 3 and 6, for edges that were drawn.
    pub fn read_beside(&self, image: Bitmap, curves: Vec<Curve>) -> Result<Picture> {
        let pixels = self.cropped(self.restored(&self.padded(&image)));
        let samples = Samples::new(pixels, &curves, self.filling())?;
        Ok(Picture::Curves(vec![curves], samples.into()))
    }

    fn busy_pixels(&self) -> f32 {
        self.diagnosis.busy_share * Extent(self.layout.size).count() as f32
    }

    /// Edges that nobody asked for must not take a bake past its limit on memory.
    fn affordable_kind(&self, report: &Report) -> ImageKind {
        let Diagnosis { kind, asked, .. } = *self.diagnosis;
        if asked != Edges::Auto || self.busy_pixels() <= MOST_BUSY_PIXELS {
            return kind;
        }
        if kind == ImageKind::Drawing {
            report.warn("the image has too many edges to trace within the limit on memory, so it keeps none; split it, or use `Edges::Trace`");
        }
        ImageKind::Plain
    }

    /// Step 3.
    fn restored(&self, image: &Bitmap) -> Bitmap {
        let (formation, encoding) = (self.diagnosis.formation, self.layout.encoding);
        let restored =
            |pixels: &Bitmap| self.grounded(&restore::restore(pixels, formation, encoding), image);
        match &self.diagnosis.palette {
            Some(palette) if formation.is_box() => palette.unquantised(image),
            Some(palette) => restored(&palette.unquantised(image)),
            None if self.diagnosis.needs_restoring() => restored(image),
            None => image.clone(),
        }
    }

    fn grounded(&self, pixels: &Bitmap, image: &Bitmap) -> Bitmap {
        restore::grounded(pixels, image, self.diagnosis.formation, self.layout.encoding)
    }

    /// Step 5. Returns the edges, and the restored pixels as the drafts have corrected them.
    fn revised(
        &self,
        mut chains: Vec<Chain>,
        mut pixels: Bitmap,
        image: &Bitmap,
    ) -> Result<(Vec<Chain>, Bitmap)> {
        let Diagnosis { formation, doubt, .. } = *self.diagnosis;
        let is_restored = self.diagnosis.needs_restoring();
        let is_noisy = formation.is_noisy() || self.diagnosis.has_palette();
        let drafts = if self.busy_pixels() > MOST_TWICE_DRAFTED { 1 } else { 2 };
        for _ in 0..drafts {
            if chains.is_empty() {
                break;
            }
            let draft = self.draft(&chains, pixels, image)?;
            let along = |chain: Chain| Boundary::along(&chain, |p| draft.samples.colour_at(p));
            let kept = judge::worthwhile(
                chains.into_par_iter().filter_map(along).collect(),
                &draft,
                doubt,
            );
            let rest;
            (chains, rest) =
                edges::polish(kept, image.size, &|at| draft.missed(at), formation.noise);
            // The draft is the peak of memory, so no copy of the pixels is held beside it.
            pixels = if is_restored {
                let corrected = if is_noisy { draft.denoised(rest) } else { draft.corrected() };
                self.grounded(&corrected, image)
            } else {
                drop(draft);
                image.clone()
            };
        }
        Ok((chains, pixels))
    }

    fn draft<'a>(
        &'a self,
        chains: &[Chain],
        pixels: Bitmap,
        image: &'a Bitmap,
    ) -> Result<Draft<'a>> {
        let to_unit = |curve: &Curve| curve.map(|p| in_unit(p, image.size));
        let curves: Vec<Curve> = chains.iter().flatten().map(to_unit).collect();
        let layout = Layout::new(image.size, [Wrap::Clamp; 2], self.layout.encoding);
        // It has no detail, which would hide its curves' errors in the colours beside them.
        let filling = Filling { layout, reach: 1.0, wants_holes: false, ..self.filling() };
        let samples = Samples::new(pixels, &curves, filling)?;
        Ok(Draft::new(samples, image, self.diagnosis, layout.encoding))
    }

    fn filling(&self) -> Filling<'static> {
        let Self { layout, reach, wants_holes, .. } = *self;
        Filling { layout, reach, noise: self.noise(), detail: 0.0, redrawn: &[], wants_holes }
    }

    /// How far restored pixels may be from the truth: by rounding, a fifth of light noise, and most
    /// of what goes beyond that.
    fn noise(&self) -> f32 {
        const LIGHT_NOISE: f32 = 2.0 * LEVEL;
        let formation = self.diagnosis.formation;
        let left =
            LEVEL + 0.2 * formation.edge_noise + 0.8 * (formation.noise - LIGHT_NOISE).max(0.0);
        if self.diagnosis.needs_restoring() { left } else { 0.0 }
    }

    fn margin(&self) -> [u32; 2] {
        self.layout.wrap.map(|wrap| if wrap == Wrap::Repeat { MARGIN } else { 0 })
    }

    fn padded(&self, image: &Bitmap) -> Bitmap {
        let margin = self.margin();
        Bitmap::from_fn(Extent([0, 1].map(|i| image.size[i] + 2 * margin[i])), |at| {
            image.wrapped([0, 1].map(|i| at[i] as i32 - margin[i] as i32), self.layout.wrap)
        })
    }

    fn cropped(&self, padded: Bitmap) -> Bitmap {
        match self.margin() {
            [0, 0] => padded,
            [left, top] => {
                Bitmap::from_fn(Extent(self.layout.size), |[x, y]| padded[[x + left, y + top]])
            }
        }
    }
}

fn in_unit(p: Point, size: Extent) -> Point {
    point(p.x / f64::from(size.width()), p.y / f64::from(size.height()))
}

/// Step 1 alone: the image as a conventional texture.
pub(crate) fn mipmap(
    bytes: &[u8],
    wrap: [Wrap; 2],
    decoding: Decoding,
    report: &Report,
) -> Result<MipMap> {
    let pixels = decode(only_pixels(bytes)?, decoding, report)?;
    Ok(MipMap::new(Layout::new(pixels.size, wrap, decoding.encoding), pixels))
}

/// Refuses a drawing.
pub(crate) fn only_pixels(bytes: &[u8]) -> Result<&[u8]> {
    if text::is_markup(bytes) {
        return Err(Error::Input("it is a drawing, not pixels; bake it with `bake::fbt`".into()));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::test_art::*;
    use super::*;
    use crate::Encoding;

    #[test]
    fn drafts_bring_a_stray_edge_home_through_the_kernel() {
        for kernel in [ImageKernel::Box, ImageKernel::Bicubic] {
            let (image, diagnosis) = (disc(kernel), diagnosis(kernel));
            let start = vec![circle(CENTRE + point(0.15, -0.1), RADIUS + 0.1)];
            let (chains, _) =
                reading(&diagnosis).revised(start, disc(ImageKernel::Box), &image).unwrap();
            assert!(chains.len() == 1 && stray(&chains) < 0.05, "{kernel}: {}", stray(&chains));
        }
    }

    #[test]
    fn an_image_too_busy_for_the_limit_on_memory_is_not_traced_unless_that_is_asked_for() {
        let mut diagnosis = diagnosis(ImageKernel::Box);
        for (asked, kind) in [(Edges::Auto, ImageKind::Plain), (Edges::Trace, ImageKind::Drawing)] {
            (diagnosis.asked, diagnosis.busy_share) = (asked, 0.5);
            let layout = Layout::new(Extent::square(4096), Default::default(), Encoding::Srgb);
            let found = crate::source::reporting(|report| {
                Ok(Reading { layout, ..reading(&diagnosis) }.affordable_kind(report))
            });
            let found = found.unwrap();
            assert_eq!(
                (found.value, found.warnings.len()),
                (kind, usize::from(asked == Edges::Auto))
            );
        }
    }
}
