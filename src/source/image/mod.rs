//! From an image file to a source, in the order in which it happens:
//!
//! 1. [`decode`] gives upright sRGB pixels.
//! 2. [`Diagnosis::of`] decides what they are. Pixel art keeps its [`squares`].
//! 3. A trained network [`enlarge`]s the rest, and says where their hard edges are.
//! 4. [`edges`] traces those. Between flat colours it moves them, until a [`draft`] of the texture
//!    gives the pixels back.
//! 5. [`samples`] gives each side of each curve its own colours, from the enlarged picture.

mod chroma;
mod deblur;
mod decode;
mod diagnosis;
mod draft;
pub(crate) mod edges;
mod embedded;
mod enlarge;
mod features;
mod filter;
mod kernel;
mod margin;
mod palette;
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

use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, point};
use crate::guard::limits;
use crate::guard::spelling::FBT;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::source::text;
use crate::{Encoding, Error, Layout, MipMap, Result, Wrap};
use diagnosis::Method;
use draft::Moved;
use edges::{Chain, Edges, Noise};
use enlarge::Enlarged;
use features::Features;
use kernel::Formation;
use margin::Margin;
use samples::{Filling, Samples, Tolerance};

/// Tracing holds about this many bytes for each pixel, and this many more for each busy one.
const BYTES_PER_PIXEL: u64 = 34;
const BYTES_PER_BUSY_PIXEL: u64 = 380;
/// An image keeps four samples along each pixel, or two, if that makes at most this many. A larger
/// one is seldom magnified enough to be worth them.
const MOST_FINE_SAMPLES: usize = 1 << 19;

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

/// Hears what reading an image has to say.
pub(crate) trait Reporter: Sync {
    /// Something was approximated or left out.
    fn warn(&self, message: impl Into<String>);
    /// Something was decided.
    fn note(&self, message: impl Into<String>);
}

/// What an image is read as. Curves are in texture coordinates.
pub(crate) enum Interpretation {
    Squares(Bitmap),
    Curves(Vec<Chain>, Box<Samples>),
}

impl Interpretation {
    pub fn into_edges(self) -> Vec<Chain> {
        match self {
            Self::Squares(squares) => squares::sides(&squares),
            Self::Curves(chains, _) => chains,
        }
    }
}

/// What steps 3 and 4 find.
struct Found {
    /// In pixels.
    features: Features,
    /// With `scale` samples along each pixel.
    colours: Bitmap,
    scale: u32,
    /// Of the edges about each pixel, out of 255. With none, all are hard.
    hardness: Option<Bitmap<u8>>,
}

impl Found {
    fn among_pixels(chains: Vec<Chain>, colours: Bitmap) -> Self {
        Self {
            features: Features { chains, redrawn: Vec::new() },
            colours,
            scale: 1,
            hardness: None,
        }
    }
}

impl Reading<'_> {
    /// Steps 3 to 5. `drawn` curves, in texture coordinates, take the place of those that are found.
    pub fn read(
        &self,
        image: Bitmap,
        drawn: Option<&[Curve]>,
        report: &impl Reporter,
    ) -> Result<Interpretation> {
        let method = self.diagnosis.method;
        if method == Method::Squares {
            return Ok(Interpretation::Squares(squares::reduced(&image)));
        }
        let image = if self.diagnosis.repeats_pixels { squares::reduced(&image) } else { image };
        let size = image.size;
        let margin = Margin::of(&image, self.layout.wrap);
        let image = margin.attached(image);

        let found = match method {
            Method::Network if self.can_afford_network(&image, report)? => {
                let found = self.learned(&image)?;
                drop(image);
                found
            }
            Method::Canny => {
                let pixels = self.restored(image);
                Found::among_pixels(edges::canny(&pixels), pixels)
            }
            _ => Found::among_pixels(Vec::new(), self.restored(image)),
        };

        let Found { features, colours, scale, hardness } = found;
        let hardness = hardness.map(|all| margin.removed(all, 1));
        let colours = margin.removed(colours, scale);
        let found = features.map(|p| p - margin.corner()).snapped();
        let features = match drawn {
            Some(drawn) => found.replaced_by(drawn, size),
            None => found,
        };
        let features = features.map(|p| in_unit(p, size));
        let filling = Filling {
            redrawn: &features.redrawn,
            hardness: hardness.as_ref(),
            ..self.filling(scale)
        };
        let mut samples = Samples::new(colours, &features.chains.concat(), filling)?;
        let may_thin = method == Method::Network && self.layout.encoding == Encoding::Srgb;
        samples.shading_tolerance =
            may_thin.then_some(Tolerance { least: LEVEL + 0.7 * filling.noise, scale });
        Ok(Interpretation::Curves(features.chains, samples.into()))
    }

    /// Edges that nobody asked for are given up rather than pass the limit on memory.
    fn can_afford_network(&self, image: &Bitmap, report: &impl Reporter) -> Result<bool> {
        let limit = limits::TRACING_MEMORY;
        let pixels = image.size.count() as u64;
        let most_busy = limit.most.saturating_sub(pixels * BYTES_PER_PIXEL) / BYTES_PER_BUSY_PIXEL;
        if pixels <= most_busy {
            return Ok(true);
        }
        let busy = image.size.positions().filter(|&at| enlarge::is_busy(image, at));
        let busy = busy.take(most_busy as usize + 1).count() as u64;
        let outcome = limit.check(pixels * BYTES_PER_PIXEL + busy * BYTES_PER_BUSY_PIXEL);
        if outcome.is_ok() || self.diagnosis.asked == Edges::Trace {
            return outcome.map(|()| true);
        }
        if self.diagnosis.kind == ImageKind::Drawing {
            report.warn("the image has too many pixels or edges to trace within the limit on memory, so it keeps none; split it, or scale it down");
        }
        Ok(false)
    }

    /// For the methods that have no use for the network: the pixels, with a named kernel undone.
    fn restored(&self, image: Bitmap) -> Bitmap {
        match self.diagnosis.named_kernel {
            Some(kernel) => deblur::undone(&image, kernel, self.layout.encoding),
            None => image,
        }
    }

    /// Steps 3 and 4.
    fn learned(&self, image: &Bitmap) -> Result<Found> {
        if self.layout.encoding == Encoding::Srgb {
            let fits =
                |scale: &u32| image.size.count() * (scale * scale) as usize <= MOST_FINE_SAMPLES;
            return self.traced(image, [enlarge::SCALE, 2].into_iter().find(fits).unwrap_or(1));
        }
        // The channels of data have nothing to do with each other, so each has its own edges.
        let mut channels: Vec<Bitmap> = Vec::new();
        let mut chains = Vec::new();
        for i in 0..4 {
            let grey = |value: u8| Rgba8(u32::from_le_bytes([value, value, value, u8::MAX]));
            let channel = image.map(|pixel| grey(pixel.0.to_le_bytes()[i]));
            if !channels.contains(&channel) {
                chains.extend(self.traced(&channel, 1)?.features.chains);
                channels.push(channel);
            }
        }
        Ok(Found::among_pixels(chains, image.clone()))
    }

    /// Steps 3 and 4, for premultiplied colours.
    fn traced(&self, image: &Bitmap, scale: u32) -> Result<Found> {
        let diagnosis = self.diagnosis;
        let guided = diagnosis.is_chroma_subsampled().then(|| chroma::sharpened(image));
        let image = guided.as_ref().unwrap_or(image);
        // The network takes a Gaussian blur for the art's own, so one that was named goes first.
        let blur = diagnosis.named_kernel.filter(|kernel| kernel.is_gaussian());
        let sharpened = blur.map(|kernel| deblur::undone(image, kernel, Encoding::Srgb));
        let enlarged =
            Enlarged::new(sharpened.as_ref().unwrap_or(image), diagnosis.is_linear_light());
        let (chains, mut hardness) = edges::trace(&enlarged, diagnosis.blurs_edges());

        let formation = diagnosis.trusted_formation();
        let exact_boxes = formation.is_some_and(Formation::is_box).then_some(image);
        let mut boxes = enlarged.samples(1, exact_boxes);
        if diagnosis.has_palette() {
            boxes = palette::constrained(&boxes, image);
        }
        let noise = Noise { level: diagnosis.noise_left(), is_quantised: diagnosis.has_palette() };
        let Moved { mut chains, boxes, cleanness } =
            draft::moved(chains, boxes, image, formation, noise)?;

        // In flat art an edge is hard, or it is not there. A painting may be soft on purpose.
        let doubt = diagnosis.softness_doubt() * cleanness.paintedness();
        hardness.hold_between(cleanness.flatness(), 1.0 - doubt);
        chains.retain(|chain| hardness.shows(chain));
        let is_sure_of_boxes =
            exact_boxes.is_some() || diagnosis.has_palette() || formation.is_some() && doubt < 0.5;
        let colours = enlarged.samples(scale, is_sure_of_boxes.then_some(&boxes));

        let mut redrawn = Vec::new();
        if formation.is_none() {
            redrawn = edges::smooth_stairs(&mut chains, image);
        }
        redrawn.extend(edges::round(&mut chains, exact_boxes));
        Ok(Found {
            features: Features { chains, redrawn },
            colours,
            scale,
            hardness: Some(hardness.0),
        })
    }

    fn filling(&self, scale: u32) -> Filling<'static> {
        Filling {
            layout: self.layout,
            scale,
            reach: self.reach,
            noise: self.diagnosis.noise_left(),
            // A reach of two pixels says that what lies beside an edge is blur, and no detail.
            detail: (2.0 - self.reach as f32).clamp(0.0, 1.0),
            redrawn: &[],
            hardness: None,
            wants_holes: self.wants_holes,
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
    report: &impl Reporter,
) -> Result<MipMap> {
    let pixels = decode(only_pixels(bytes)?, decoding, report)?;
    Ok(MipMap::new(Layout::new(pixels.size, wrap, decoding.encoding), pixels))
}

/// Refuses a drawing.
pub(crate) fn only_pixels(bytes: &[u8]) -> Result<&[u8]> {
    if text::is_markup(bytes) {
        return Err(Error::Input(format!("it is a drawing, not pixels; bake it with {FBT}")));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::test_art::*;
    use super::*;

    #[test]
    fn an_image_too_busy_for_the_limit_on_memory_keeps_no_edges_or_is_refused_at_once() {
        let image = Bitmap::from_fn(Extent::square(1700), |[x, _]| Rgba8(u32::MAX * (x % 2)));
        let afford = |asked: Edges| {
            let mut diagnosis = diagnosis(ImageKernel::Box);
            diagnosis.asked = asked;
            crate::source::reporting(|report| {
                reading(&diagnosis).can_afford_network(&image, report)
            })
        };
        let unasked = afford(Edges::Auto).unwrap();
        assert_eq!((unasked.value, unasked.warnings.len()), (false, 1));
        assert!(matches!(afford(Edges::Trace), Err(Error::Limit { .. })));
    }
}
