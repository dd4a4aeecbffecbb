//! Decides what an image is and how its pixels were made, before anything is done to it.

mod estimate;
mod survey;
mod window;

use super::decode::Loss;
use super::edges::Edges;
use super::formation::{Formation, LEAST_NOISE, Space};
use super::kernel::ImageKernel;
use super::palette::Palette;
use crate::Encoding;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use survey::Survey;

/// The [squareness](Survey::squareness) of pixel art. Dense line art and dithering come just below.
const SQUARES: f32 = 1.55;
/// An image of at most this many pixels across is pixel art unless it is clearly anti-aliased.
const LARGEST_TILE: u32 = 32;
const SQUARES_OF_TILE: f32 = 1.05;
/// Within this of either threshold, the choice is close.
const CLOSE: f32 = 0.2;
/// A one-bit image up to this size is a sprite; a larger one may be a scan.
const LARGEST_SPRITE: u32 = 128;
/// A drawing is flat or evenly shaded over this share of itself: if it has clean edges, and if not.
const LEAST_EVENNESS: [f32; 2] = [0.25, 0.4];
/// A drawing of fewer pixels across is mostly edges, and so needs less.
const SMALLEST_OPEN_DRAWING: f32 = 64.0;
/// The [repetition](survey::repetition) of a lossy drawing, if it is even and if not: that of eight
/// flat colours in equal shares, and of three.
const LEAST_REPETITION: [f32; 2] = [1.0 / 8.0, 1.0 / 3.0];
/// Below this [sharpness](Survey::sharpness) an image has no sharp detail, and below this, little.
const BLURRED: f32 = 0.85;
const DULL: f32 = 1.15;
/// What a draft may miss by chance beside an edge: where some edges are clean, where none is, and
/// where the image is dull as well.
const DOUBTS: [f32; 3] = [3.0 * LEVEL, 14.0 * LEVEL, 36.0 * LEVEL];
/// The softest kernel that resizes, a cubic B-spline over a pixel's own square, has a deviation of
/// 0.65 pixels. A wider blur is the art's own.
const SOFT_DEVIATION: f32 = 0.7;

/// What an image is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageKind {
    /// Each pixel is a square.
    PixelArt,
    /// Areas of colour with anti-aliased edges, which are traced.
    Drawing,
    /// A one-bit image, which is traced without its stair steps.
    Scan,
    /// Blurred by more than any resize. It gets no edges.
    SoftArt,
    /// A photograph or a painted texture, whose edges are ridges of the gradient.
    Photograph,
    /// No edges are looked for, as the options ask for none or give their own.
    Plain,
}

/// What the options and the file's header say of an image.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints {
    pub encoding: Encoding,
    pub edges: Edges,
    pub kernel: Option<ImageKernel>,
    pub linear_light: Option<bool>,
    pub loss: Option<Loss>,
    /// The longest side of its parts, if it is a sprite sheet.
    pub part_side: Option<u32>,
}

impl Hints {
    /// The size of the art, which is what tells how it was meant.
    fn side(&self, image: &Bitmap) -> u32 {
        self.part_side.unwrap_or(image.size.longer())
    }

    fn space(&self) -> Space {
        match (self.encoding, self.linear_light, self.loss) {
            (Encoding::Srgb, Some(true), _) => Space::LinearLight,
            (Encoding::Srgb, _, Some(Loss { is_subsampled: true, .. })) => Space::Subsampled,
            _ => Space::Stored,
        }
    }

    /// Whether the options say how the pixels were made, which is then undone in any kind of image.
    fn name_formation(&self) -> bool {
        self.kernel.is_some() || self.linear_light == Some(true)
    }

    /// For an image whose pixels tell nothing.
    fn formation(&self) -> Formation {
        let noise = self.loss.map_or(0.0, |loss| loss.noise);
        let kernel = self.kernel.unwrap_or(ImageKernel::Box);
        Formation { kernel, space: self.space(), noise, edge_noise: noise }
    }
}

/// What a bake took an image for, and how it found that the pixels were made. Options that name
/// either are taken at their word.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub(super) kind: ImageKind,
    alternative: Option<Edges>,
    /// What is to be undone.
    pub(super) formation: Formation,
    pub(super) palette: Option<Palette>,
    /// The blur that soft art keeps.
    blur: Option<ImageKernel>,
    /// The method that was asked for.
    pub(super) asked: Edges,
    /// What a draft may miss by chance beside an edge.
    pub(super) doubt: f32,
    /// The share of its pixels that are neither flat nor evenly shaded, where it was surveyed.
    pub(super) busy_share: f32,
}

impl Diagnosis {
    /// It holds for any part of the image too, such as a tile of a sheet.
    pub(crate) fn of(image: &Bitmap, hints: &Hints) -> Self {
        let kind = match hints.edges {
            Edges::None => ImageKind::Plain,
            Edges::Pixels => ImageKind::PixelArt,
            Edges::Canny => ImageKind::Photograph,
            Edges::Trace if is_scan(image, hints) => ImageKind::Scan,
            Edges::Trace | Edges::Auto => return Self::by_pixels(image, hints),
        };
        Self::by_hints(kind, hints)
    }

    fn by_hints(kind: ImageKind, hints: &Hints) -> Self {
        Self {
            kind,
            alternative: None,
            formation: if hints.name_formation() { hints.formation() } else { Formation::IDEAL },
            palette: None,
            blur: None,
            asked: hints.edges,
            doubt: DOUBTS[1],
            busy_share: 0.0,
        }
    }

    fn by_pixels(image: &Bitmap, hints: &Hints) -> Self {
        let survey = Survey::of(image, hints.formation().noise);
        let lead = match hints.side(image) <= LARGEST_TILE {
            true => survey.squareness_of_tile() - SQUARES_OF_TILE,
            false => survey.squareness() - SQUARES,
        };
        let may_choose = hints.edges == Edges::Auto && !hints.name_formation();
        let is_close = may_choose && lead.abs() < CLOSE;
        if may_choose && lead > 0.0 {
            let alternative = is_close.then_some(Edges::Trace);
            return Self { alternative, ..Self::by_hints(ImageKind::PixelArt, hints) };
        }

        let estimate = estimate::estimate(image, hints);
        let kernel = estimate.map(|formation| formation.kernel);
        let is_soft = match kernel {
            Some(ImageKernel::Gaussian(deviation)) => deviation > SOFT_DEVIATION,
            Some(_) => false,
            None => survey.sharpness() < BLURRED,
        };
        // Beside the edges that fill a small image, a lossy file is noisier than its header foretells.
        let evenness = match estimate {
            Some(found) if hints.loss.is_some() => Survey::of(image, found.noise).evenness(),
            _ => survey.evenness(),
        };
        let size = (hints.side(image) as f32 / SMALLEST_OPEN_DRAWING).min(1.0);
        let least_evenness = size * LEAST_EVENNESS[usize::from(estimate.is_none())];
        let is_even = evenness >= least_evenness;
        // A lossy format makes a photograph even and a small drawing rough, so its colours count too.
        let is_drawn = match hints.loss {
            Some(_) => survey::repetition(image) >= LEAST_REPETITION[usize::from(!is_even)],
            None => is_even,
        };
        let kind = match hints.edges {
            // Asked to trace, it keeps squares only where there is no anti-aliased edge to trace.
            Edges::Trace if lead >= CLOSE && estimate.is_none() && !hints.name_formation() => {
                ImageKind::PixelArt
            }
            Edges::Trace => ImageKind::Drawing,
            _ if is_soft && hints.kernel.is_none() => ImageKind::SoftArt,
            _ if is_drawn => ImageKind::Drawing,
            _ => ImageKind::Photograph,
        };
        let mut diagnosis = Self {
            alternative: is_close.then_some(Edges::Pixels),
            blur: kernel.filter(|_| kind == ImageKind::SoftArt),
            busy_share: 1.0 - survey.evenness(),
            ..Self::by_hints(kind, hints)
        };
        if kind == ImageKind::Drawing {
            let formation = estimate.unwrap_or_else(|| hints.formation());
            // A palette disturbs edges alone, where a lossy format disturbs their sides as well.
            let may_have_palette = formation.edge_noise > LEAST_NOISE && hints.loss.is_none();
            diagnosis.palette = may_have_palette.then(|| Palette::of(image)).flatten();
            let edge_noise =
                if diagnosis.has_palette() { formation.edge_noise } else { formation.noise };
            diagnosis.formation = Formation { edge_noise, ..formation };
            diagnosis.doubt = match estimate {
                Some(_) => DOUBTS[0] + formation.noise,
                None if survey.sharpness() < DULL => DOUBTS[2],
                None => DOUBTS[1],
            };
        }
        diagnosis
    }

    /// What the image is taken for.
    pub fn kind(&self) -> ImageKind {
        self.kind
    }

    /// Where the choice of kind was close: the method that takes the image the other way.
    pub fn alternative(&self) -> Option<Edges> {
        self.alternative
    }

    /// The filter that made the pixels. It is undone in all but soft art.
    pub fn kernel(&self) -> ImageKernel {
        self.blur.unwrap_or(self.formation.kernel)
    }

    /// Whether that filter averaged in linear light.
    pub fn is_linear_light(&self) -> bool {
        self.formation.space == Space::LinearLight
    }

    /// Whether a lossy format kept the chroma at half the resolution.
    pub fn is_chroma_subsampled(&self) -> bool {
        self.formation.space == Space::Subsampled
    }

    /// The root-mean-square noise beside an edge, in levels out of 255.
    pub fn noise(&self) -> f32 {
        self.formation.noise / LEVEL
    }

    /// Whether a small palette has moved the colours on edges.
    pub fn has_palette(&self) -> bool {
        self.palette.is_some()
    }

    /// Whether the pixels differ from what a vector renderer would have made.
    pub(super) fn needs_restoring(&self) -> bool {
        !self.formation.is_box() || self.formation.is_noisy() || self.has_palette()
    }

    /// The diagnosis in words.
    pub(crate) fn notes(&self) -> Vec<String> {
        let kind = match (self.kind, self.blur) {
            (ImageKind::PixelArt, _) => Some("pixel art, which keeps its squares".into()),
            _ if self.asked != Edges::Auto => None,
            (_, Some(ImageKernel::Gaussian(deviation))) => {
                Some(format!("soft art, blurred by about {deviation} pixels, which stays soft"))
            }
            (ImageKind::SoftArt, _) => Some("soft art, which stays soft".into()),
            (ImageKind::Photograph, _) => Some("a photograph or a painted texture".into()),
            _ => Some("a drawing, which is traced".into()),
        };
        let doubt = self.alternative.map(|edges| match edges {
            Edges::Pixels => "its squares could be meant, for which use `Edges::Pixels`".into(),
            _ => "it could be a small painting, for which use `Edges::Trace`".into(),
        });
        [self.needs_restoring().then(|| self.formation_in_words()), kind, doubt]
            .into_iter()
            .flatten()
            .collect()
    }

    fn formation_in_words(&self) -> String {
        let space = match self.formation.space {
            Space::Stored => "",
            Space::LinearLight => " in linear light",
            Space::Subsampled => ", with subsampled chroma",
        };
        let noise = match self.formation.noise > LEAST_NOISE {
            true => format!(", with noise of {:.0} levels", self.noise()),
            false => String::new(),
        };
        let palette = if self.has_palette() { ", through a palette" } else { "" };
        format!("made by {}{space}{noise}{palette}, which is undone", self.formation.kernel)
    }
}

fn is_scan(image: &Bitmap, hints: &Hints) -> bool {
    hints.side(image) > LARGEST_SPRITE
        && Palette::of(image).is_some_and(|palette| palette.is_one_bit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::test_art::*;

    #[test]
    fn each_kernel_is_told_from_a_disc() {
        use ImageKernel::*;
        for kernel in [Box, Tent, Bicubic, Lanczos, Gaussian(1.2)] {
            let found = Diagnosis::of(&disc(kernel), &Hints::default());
            let kind =
                if kernel == Gaussian(1.2) { ImageKind::SoftArt } else { ImageKind::Drawing };
            assert_eq!((found.kind(), found.kernel()), (kind, kernel));
        }
    }

    #[test]
    fn the_same_disc_with_bare_steps_is_pixel_art_unless_a_kernel_is_named() {
        let side = |pixel: crate::picture::colour::Rgba8| {
            if pixel.0 & 0xff > 127 { INSIDE } else { OUTSIDE }
        };
        let bare = disc(ImageKernel::Box).map(|pixel| side(pixel).into());
        assert_eq!(Diagnosis::of(&bare, &Hints::default()).kind(), ImageKind::PixelArt);
        let named = Hints { kernel: Some(ImageKernel::Box), ..Hints::default() };
        assert_eq!(Diagnosis::of(&bare, &named).kind(), ImageKind::Drawing);
    }
}
