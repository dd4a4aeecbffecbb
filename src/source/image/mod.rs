//! From an image file to a source, in the order in which it happens:
//!
//! 1. [`decode`] gives upright sRGB pixels.
//! 2. [`pixel_art`] keeps its squares, and needs nothing more.
//! 3. [`formation`] estimates how the pixels were made, and [`restore`] or [`palette`] undoes that.
//! 4. [`edges`] finds curves, unless the caller drew some.
//! 5. [`prune`] drops those that are soft, or do not explain the pixels.
//! 6. [`samples`] gives each side of each curve its own colours.
//! 7. [`correct`] holds a draft of the texture against the image, and the curves are moved to match.

mod correct;
mod decode;
pub(crate) mod edges;
mod formation;
mod kernel;
mod palette;
mod pixel_art;
mod prune;
mod restore;
pub(crate) mod samples;

pub(crate) use decode::{decode, decode_straight, loss, stored};
pub(crate) use formation::Known;
pub use kernel::ImageKernel;
pub(crate) use pixel_art::square_sides;

use crate::bitmap::Bitmap;
use crate::colour::LEVEL;
use crate::geometry::Curve;
use crate::source::{Report, text};
use crate::{Encoding, Error, Layout, MipMap, Result, Texture, Wrap};
use correct::Original;
use edges::{Edges, Found};
use formation::{Formation, Space};
use palette::Palette;
use samples::{Samples, Trust};

/// The softest kernel that resizes, a cubic B-spline over a pixel's own square, has a deviation of
/// 0.65 pixels. A wider blur is the art's own.
const SOFT_DEVIATION: f32 = 0.7;
/// Rounding, and an arc's own error, leave less than this beside an edge, and this on it.
const LEAST_NOISE: f32 = 1.0 * LEVEL;
const LEAST_EDGE_NOISE: f32 = 1.0 * LEVEL;
/// Step 7 bakes the texture two or three more times, and a large image gains least from it. One that
/// must be restored is slow anyway.
const MOST_POLISHED_PIXELS: usize = 512 * 512;
const MOST_CORRECTED_PIXELS: usize = 1024 * 1024;
/// A third round gains next to nothing.
const POLISHING_ROUNDS: usize = 2;

/// How to read an image.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub layout: Layout,
    pub edges: Edges,
    pub known: Known,
    /// Samples within this many pixels of an edge are replaced.
    pub reach: f64,
}

/// What steps 2 to 5 make of an image.
pub(crate) enum Analysis {
    Squares(Bitmap),
    Curves(Traced),
}

pub(crate) struct Traced {
    /// As a vector renderer would have made them.
    pub pixels: Bitmap,
    pub found: Found,
    /// How far those pixels may still be from the truth.
    noise: f32,
    /// For step 7, where that is worth while.
    original: Option<Original>,
}

impl Traced {
    /// Drops this share of the edges, by length, and at least one.
    pub fn drop_faintest(&mut self, share: f64) {
        prune::drop_faintest(&mut self.found, &self.pixels, share);
    }
}

impl Reading {
    /// Steps 2 to 5.
    pub fn analyse(&self, image: Bitmap, report: &Report) -> Result<Analysis> {
        let is_scan = self.edges == Edges::Trace && edges::is_scan(&image);
        let may_be_squares = matches!(self.edges, Edges::Auto | Edges::Trace)
            && !is_scan
            && self.known.kernel.is_none();
        if self.edges == Edges::Pixels || may_be_squares && pixel_art::is_pixel_art(&image) {
            report.note("pixel art, which keeps its squares");
            return Ok(Analysis::Squares(pixel_art::reduced(&image)));
        }
        // A wider reach says that the caller deals with the blur.
        let wants_formation =
            matches!(self.edges, Edges::Auto | Edges::Trace) && !is_scan && self.reach <= 1.0;
        let (encoding, known) = (self.layout.encoding, self.known);
        let estimate = if wants_formation {
            formation::estimate(&image, encoding, known)
        } else {
            Some(Formation::IDEAL)
        };
        let formation = estimate.unwrap_or_else(|| known.formation(encoding));
        let softness = match (estimate, formation.kernel) {
            _ if (self.edges, known.kernel) != (Edges::Auto, None) => None,
            (Some(_), ImageKernel::Gaussian(deviation)) if deviation > SOFT_DEVIATION => {
                Some(format!(", blurred by about {deviation} pixels"))
            }
            (None, _) if formation::is_blurred(&image) => Some(String::new()),
            _ => None,
        };
        if let Some(how) = softness {
            report.note(format!("soft art{how}, which stays soft"));
            return Ok(Analysis::Curves(Traced {
                pixels: image,
                found: Found::default(),
                noise: 0.0,
                original: None,
            }));
        }

        let may_have_palette = formation.edge_noise > LEAST_EDGE_NOISE && known.loss.is_none();
        let palette = may_have_palette.then(|| Palette::of(&image)).flatten();
        let has_palette = palette.is_some();
        let formation = Formation {
            edge_noise: if has_palette { formation.edge_noise } else { formation.noise },
            ..formation
        };
        let is_ideal = formation.is_box() && formation.noise <= LEAST_NOISE && !has_palette;
        let is_drawn = self.edges == Edges::Trace
            || self.edges == Edges::Auto && edges::looks_drawn(&image, formation.noise);
        let (pixels, noise) = if is_drawn && !is_ideal {
            report.note(describe(formation, has_palette));
            (self.restored(&image, formation, palette.as_ref()), left_by_restoring(formation))
        } else {
            (image.clone(), 0.0)
        };
        let most = if is_ideal { MOST_POLISHED_PIXELS } else { MOST_CORRECTED_PIXELS };
        let original = (is_drawn && wants_formation && image.size.count() <= most)
            .then_some(Original { image, formation, palette });
        let method = match self.edges {
            Edges::Auto if is_drawn => Edges::Trace,
            Edges::Auto => Edges::Canny,
            chosen => chosen,
        };
        if self.edges == Edges::Auto {
            report.note(if is_drawn {
                "a drawing, which is traced"
            } else {
                "a photograph or a painted texture"
            });
        }
        let mut traced = Traced { original, ..self.with_edges(pixels, method, noise, is_scan)? };
        if self.edges == Edges::Auto && is_drawn && estimate.is_none() {
            prune::keep_strong(&mut traced.found, &traced.pixels);
        }
        Ok(Analysis::Curves(traced))
    }

    fn restored(&self, image: &Bitmap, formation: Formation, palette: Option<&Palette>) -> Bitmap {
        let Layout { wrap, encoding, .. } = self.layout;
        match palette {
            Some(palette) if formation.is_box() => palette.unquantised(image),
            Some(palette) => {
                restore::restore(&palette.unquantised(image), formation, wrap, encoding)
            }
            None => restore::restore(image, formation, wrap, encoding),
        }
    }

    /// Step 7. `bake` makes a draft.
    pub fn polished<T: Texture>(
        &self,
        mut traced: Traced,
        bake: impl Fn(Vec<Curve>, Samples) -> Result<T>,
    ) -> Result<Traced> {
        let Some(original) = traced.original.take().filter(|_| !traced.found.chains.is_empty())
        else {
            return Ok(traced);
        };
        let (Formation { space, noise, .. }, encoding) = (original.formation, self.layout.encoding);
        let is_restored = traced.noise > 0.0;
        let is_noisy =
            original.palette.is_some() || space == Space::Subsampled || noise > LEAST_NOISE;
        // With no noise, corrected pixels are better than restored ones, and are traced anew.
        if is_restored && !is_noisy {
            let (curves, samples) = self.samples(&traced)?;
            let pixels = original.compare(&bake(curves, samples)?).corrected(None, encoding);
            traced = self.with_edges(pixels, Edges::Trace, traced.noise, false)?;
        }
        for _ in 0..POLISHING_ROUNDS {
            // The draft must not hide its curves' errors in the colours beside them.
            let curves = traced.found.chains.concat();
            let samples = Samples::new(
                &traced.pixels,
                self.layout,
                &curves,
                self.reach,
                Trust::Features,
                traced.noise,
            )?;
            let draft = bake(curves, samples)?;
            let comparison = original.compare(&draft);
            let rest = edges::polish(&mut traced.found, &comparison.missed, &draft, noise);
            if is_restored {
                traced.pixels = comparison.corrected(is_noisy.then_some(&rest), encoding);
            }
        }
        // The pixels of a facet would show beside its circle, so they are drawn again.
        let arcs = edges::round(&mut traced.found, traced.pixels.size);
        if !arcs.is_empty() {
            let predicted =
                samples::predicted(&traced.pixels, self.layout, &traced.found.chains.concat())?;
            for at in
                prune::pixels_beside(&arcs, predicted.size).into_iter().map(|at| predicted.held(at))
            {
                traced.pixels[at] = predicted[at];
            }
        }
        Ok(traced)
    }

    /// Steps 4 and 5 alone, by Canny's detector.
    pub fn as_photograph(&self, pixels: Bitmap) -> Result<Traced> {
        self.with_edges(pixels, Edges::Canny, 0.0, false)
    }

    fn with_edges(
        &self,
        pixels: Bitmap,
        method: Edges,
        noise: f32,
        is_scan: bool,
    ) -> Result<Traced> {
        let mut found = edges::find(&pixels, method, self.layout.wrap, noise, is_scan);
        if self.edges == Edges::Auto && !found.chains.is_empty() {
            let predicted = samples::predicted(&pixels, self.layout, &found.chains.concat())?;
            prune::keep_useful(&mut found, &pixels, &predicted);
        }
        Ok(Traced { pixels, found, noise, original: None })
    }

    /// Step 6, for edges that were found.
    pub fn samples(&self, traced: &Traced) -> Result<(Vec<Curve>, Samples)> {
        // Asking for a wider reach says that the pixels are blurred beyond their own squares.
        let is_blurred = traced.found.smoothed || self.reach > 1.0;
        let trust = if is_blurred { Trust::Features } else { Trust::Pixels };
        let curves = traced.found.chains.concat();
        let mut samples =
            Samples::new(&traced.pixels, self.layout, &curves, self.reach, trust, traced.noise)?;
        samples.shading_tolerance =
            (traced.found.traced && !curves.is_empty()).then_some(LEVEL + 0.7 * traced.noise);
        Ok((curves, samples))
    }

    /// Step 6, for edges that were drawn.
    pub fn samples_beside(&self, image: &Bitmap, curves: &[Curve]) -> Result<Samples> {
        Samples::new(image, self.layout, curves, self.reach, Trust::Features, 0.0)
    }
}

/// Restoring leaves rounding, a fifth of light noise, and most of what goes beyond that.
fn left_by_restoring(formation: Formation) -> f32 {
    const LIGHT_NOISE: f32 = 2.0 * LEVEL;
    LEVEL + 0.2 * formation.edge_noise + 0.8 * (formation.noise - LIGHT_NOISE).max(0.0)
}

fn describe(formation: Formation, has_palette: bool) -> String {
    let space = match formation.space {
        Space::Stored => "",
        Space::LinearLight => " in linear light",
        Space::Subsampled => ", with subsampled chroma",
    };
    let noise = match formation.noise > LEAST_NOISE {
        true => format!(", with noise of {:.0} levels", formation.noise / LEVEL),
        false => String::new(),
    };
    let palette = if has_palette { ", through a palette" } else { "" };
    format!("made by {}{space}{noise}{palette}, which is undone", formation.kernel)
}

/// Step 1 alone: the image as a conventional texture.
pub(crate) fn mipmap(
    bytes: &[u8],
    wrap: [Wrap; 2],
    encoding: Encoding,
    report: &Report,
) -> Result<MipMap> {
    let pixels = decode(only_pixels(bytes)?, encoding, report)?;
    Ok(MipMap::new(Layout::new(pixels.size, wrap, encoding), pixels))
}

/// Refuses a drawing.
pub(crate) fn only_pixels(bytes: &[u8]) -> Result<&[u8]> {
    if text::is_markup(bytes) {
        return Err(Error::Input("it is a drawing, not pixels; bake it with `bake::fbt`".into()));
    }
    Ok(bytes)
}
