//! Decides whether an image is pixel art, and asks the network how its pixels were made.

mod crossings;
mod sample;
mod scan;
mod squareness;

use super::decode::Loss;
use super::edges::Edges;
use super::kernel::{Formation, ImageKernel};
use super::{palette, squares};
use crate::Encoding;
use crate::guard::spelling::{EDGES_PIXELS, EDGES_TRACE, phrase};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crossings::Crossings;
use sample::Sample;
use squareness::LARGEST_TILE;

/// Within this of the threshold of squareness, the choice is close.
const CLOSE: f32 = 0.2;
/// In pixels: a narrower image has no room for an edge and its two sides.
const NARROWEST: u32 = 4;
/// A lossy format smooths faint detail, so its art counts as blurred only above this chance.
const SOFT_IF_LOSSY: f32 = 0.95;
/// A chance nearer than this to neither 0 nor 1 leaves a question open.
const UNDECIDED: f32 = 0.25;
/// A drawing is even, or on a hard edge, over this share of itself.
const LEAST_DRAWN_SHARE: f32 = 0.75;
/// What the network leaves in a flat area after a resize, and after any other flaw.
const RESIZE_NOISE: f32 = 0.5 * LEVEL;
const SPOILED_NOISE: f32 = LEVEL;
/// The kernels that the network knows, in the order of its votes.
const KERNELS: [ImageKernel; 5] = [
    ImageKernel::Box,
    ImageKernel::Tent,
    ImageKernel::Mitchell,
    ImageKernel::Bicubic,
    ImageKernel::Lanczos,
];

/// What an image is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageKind {
    /// Each pixel is a square.
    PixelArt,
    /// Mostly areas of even colour, with hard edges between them.
    Drawing,
    /// Ink on paper, which is traced without its blur, or without the stair steps of one bit.
    Scan,
    /// Blurred by more than any resize. It gets no edges.
    SoftArt,
    /// A photograph or a painting: mostly shading and texture.
    Photograph,
    /// No edges are looked for, as the options ask for none or give their own.
    Plain,
}

/// How an image's edges and colours are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Squares,
    Network,
    Canny,
    Interpolation,
}

/// What the options and the file's header say of an image.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints {
    pub encoding: Encoding,
    pub edges: Edges,
    /// Whether the caller has drawn its edges.
    pub has_features: bool,
    pub kernel: Option<ImageKernel>,
    pub linear_light: Option<bool>,
    pub loss: Option<Loss>,
    /// The longest side of its parts, if it is a sprite sheet.
    pub part_side: Option<u32>,
}

/// What a bake took an image for, and how it found that the pixels were made. Options that name
/// either are taken at their word.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub(super) kind: ImageKind,
    pub(super) method: Method,
    /// The method that was asked for.
    pub(super) asked: Edges,
    alternative: Option<Edges>,
    /// Whether it was enlarged by repeating its pixels, which were not meant as squares.
    pub(super) repeats_pixels: bool,
    pub(super) named_kernel: Option<ImageKernel>,
    formation: Formation,
    /// Whether the pixels are more than their formation made: sharpened, aliased or compressed.
    is_spoiled: bool,
    loss: Option<Loss>,
    has_palette: bool,
    /// That the kernel is a tent or Mitchell's, which blur more than a box.
    soft_kernel_chance: f32,
    /// The share of its pixels that are neither flat nor evenly shaded, where the network saw it.
    pub(super) busy_share: f32,
}

impl Diagnosis {
    /// It holds for any part of the image too, such as a tile of a sheet.
    pub(crate) fn of(image: &Bitmap, hints: &Hints) -> Self {
        let (kind, method) = match hints.edges {
            _ if hints.has_features => {
                let found = Self::by_pixels(image, &Hints { edges: Edges::Trace, ..*hints });
                return Self { kind: ImageKind::Plain, asked: Edges::None, ..found };
            }
            Edges::None => (ImageKind::Plain, Method::Interpolation),
            Edges::Pixels => (ImageKind::PixelArt, Method::Squares),
            Edges::Canny => (ImageKind::Photograph, Method::Canny),
            Edges::Trace | Edges::Auto => return Self::by_pixels(image, hints),
        };
        Self::by_hints(kind, method, hints)
    }

    fn by_hints(kind: ImageKind, method: Method, hints: &Hints) -> Self {
        let formation = Formation {
            kernel: hints.kernel.unwrap_or(ImageKernel::Box),
            is_linear_light: hints.encoding == Encoding::Srgb && hints.linear_light == Some(true),
        };
        Self {
            kind,
            method,
            asked: hints.edges,
            alternative: None,
            repeats_pixels: false,
            named_kernel: hints.kernel,
            formation,
            is_spoiled: false,
            loss: None,
            has_palette: false,
            soft_kernel_chance: 0.0,
            busy_share: 0.0,
        }
    }

    fn by_pixels(image: &Bitmap, hints: &Hints) -> Self {
        let side = hints.part_side.unwrap_or(image.size.longer());
        // Repeated pixels hide what the art is, unless so few are left that they are a tile.
        let repeats = squares::repeats(image);
        if repeats > 1 && side / repeats > LARGEST_TILE {
            let reduced = squares::reduced(image);
            if squareness::lead(&reduced, side / repeats) < -CLOSE {
                let hints = Hints { part_side: Some(side / repeats), ..*hints };
                return Self { repeats_pixels: true, ..Self::by_network(&reduced, &hints) };
            }
        }
        let names_formation = hints.kernel.is_some() || hints.linear_light == Some(true);
        if hints.edges != Edges::Auto || names_formation {
            return Self::by_network(image, hints);
        }
        let lead = squareness::lead(image, side);
        let (found, alternative) = match lead > 0.0 {
            true => (Self::by_hints(ImageKind::PixelArt, Method::Squares, hints), Edges::Trace),
            false => (Self::by_network(image, hints), Edges::Pixels),
        };
        Self { alternative: (lead.abs() < CLOSE).then_some(alternative), ..found }
    }

    fn by_network(image: &Bitmap, hints: &Hints) -> Self {
        if image.size.iter().any(|&side| side < NARROWEST) {
            return Self::by_hints(ImageKind::Plain, Method::Interpolation, hints);
        }
        let may_be_scan = hints.kernel.is_none() && hints.encoding == Encoding::Srgb;
        if let Some(deviation) = may_be_scan.then(|| scan::blur(image)).flatten() {
            let hints = Hints { kernel: Some(ImageKernel::Gaussian(deviation)), ..*hints };
            return Self { kind: ImageKind::Scan, ..Self::by_network(image, &hints) };
        }
        let crossings = Crossings::of(image);
        let is_linear_light = hints.encoding == Encoding::Srgb
            && hints.linear_light.unwrap_or_else(|| crossings.are_in_linear_light());
        let sample = Sample::of(image, hints.encoding, is_linear_light);
        // Bark and grain look like a lossy format's noise, so only the file's header is believed on that.
        let [_lossy, quantised, soft] = sample.votes.traits();
        let chances = sample.votes.kernels();
        let voted = likeliest_kernel(chances, crossings.are_boxes(is_linear_light));
        let colours = palette::of(image).map(|all| all.len());
        let is_soft = soft > if hints.loss.is_some() { SOFT_IF_LOSSY } else { 0.5 };
        let kind = match colours {
            Some(2) if voted.is_none() => ImageKind::Scan,
            _ if is_soft && hints.kernel.is_none() => ImageKind::SoftArt,
            _ if hints.edges == Edges::Trace || sample.drawn_share >= LEAST_DRAWN_SHARE => {
                ImageKind::Drawing
            }
            _ => ImageKind::Photograph,
        };
        let mut diagnosis = Self::by_hints(kind, Method::Network, hints);
        diagnosis.busy_share = sample.busy_share;
        diagnosis.loss = hints.loss;
        // Soft art shows no kernel, and data is kept as it stands.
        if kind == ImageKind::SoftArt || hints.encoding == Encoding::Data {
            return diagnosis;
        }
        diagnosis.soft_kernel_chance =
            if hints.kernel.is_none() { chances[1] + chances[2] } else { 0.0 };
        diagnosis.has_palette = quantised > 0.5 && colours.is_some();
        diagnosis.formation = Formation {
            kernel: hints.kernel.or(voted).unwrap_or(ImageKernel::Box),
            is_linear_light,
        };
        let seems_spoiled = voted.is_none() || diagnosis.has_palette;
        diagnosis.is_spoiled = hints.loss.is_some() || seems_spoiled && hints.kernel.is_none();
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

    /// The filter that most likely made the pixels.
    pub fn kernel(&self) -> ImageKernel {
        self.formation.kernel
    }

    /// Whether that filter averaged in linear light.
    pub fn is_linear_light(&self) -> bool {
        self.formation.is_linear_light
    }

    /// Whether a lossy format kept the chroma at half the resolution.
    pub fn is_chroma_subsampled(&self) -> bool {
        self.loss.is_some_and(|loss| loss.is_subsampled)
    }

    /// The root-mean-square noise that a lossy format leaves beside an edge, in levels out of 255.
    pub fn noise(&self) -> f32 {
        self.loss.map_or(0.0, |loss| loss.noise / LEVEL)
    }

    /// Whether a small palette has moved the colours on edges.
    pub fn has_palette(&self) -> bool {
        self.has_palette
    }

    /// How the pixels were made, if that explains them in full.
    pub(super) fn trusted_formation(&self) -> Option<Formation> {
        (!self.is_spoiled).then_some(self.formation)
    }

    /// Whether even a hard edge will come out blurred, as the pixels leave its place in doubt.
    pub(super) fn blurs_edges(&self) -> bool {
        self.is_spoiled || self.soft_kernel_chance > UNDECIDED
    }

    /// How little the network can tell whether soft edges are the kernel's or the artist's, from 0 to 1.
    pub(super) fn softness_doubt(&self) -> f32 {
        let decided = self.soft_kernel_chance.min(1.0 - self.soft_kernel_chance);
        ((decided - UNDECIDED) / (0.5 * (0.5 - UNDECIDED))).clamp(0.0, 1.0)
    }

    /// How far the colours of a flat area may be off, once the network has cleaned them.
    pub(super) fn noise_left(&self) -> f32 {
        match self.trusted_formation() {
            Some(formation) if formation.is_box() => 0.0,
            Some(_) => RESIZE_NOISE,
            None => SPOILED_NOISE + self.loss.map_or(0.0, |loss| loss.noise),
        }
    }

    /// The diagnosis in words.
    pub(crate) fn notes(&self) -> Vec<String> {
        let repeats =
            self.repeats_pixels.then_some("enlarged by repeating pixels, which is undone");
        let kind = match self.kind {
            ImageKind::PixelArt => Some("pixel art, which keeps its squares"),
            _ if self.asked != Edges::Auto => None,
            ImageKind::SoftArt => Some("soft art, which stays soft"),
            ImageKind::Photograph => {
                Some("a painting or a photograph, whose hard edges are traced")
            }
            _ => Some("a drawing, which is traced"),
        };
        let doubt = self.alternative.map(|edges| match edges {
            Edges::Pixels => phrase!("its squares could be meant, for which use {EDGES_PIXELS}"),
            _ => phrase!("it could be a small painting, for which use {EDGES_TRACE}"),
        });
        let rest = [repeats, kind, doubt].into_iter().flatten().map(String::from);
        self.formation_in_words().into_iter().chain(rest).collect()
    }

    /// None for what a vector renderer makes.
    fn formation_in_words(&self) -> Option<String> {
        let flaws = [
            self.is_linear_light().then(|| " in linear light".into()),
            self.is_chroma_subsampled().then(|| ", with subsampled chroma".into()),
            self.loss.map(|_| format!(", with noise of {:.0} levels", self.noise())),
            self.has_palette.then(|| ", through a palette".into()),
        ];
        let flaws: String = flaws.into_iter().flatten().collect();
        let is_ideal = self.kernel() == ImageKernel::Box && flaws.is_empty();
        (!is_ideal).then(|| format!("made by {}{flaws}, which is undone", self.kernel()))
    }
}

/// By the network's `chances`, unless clean edges show a box. None if no kernel explains
/// the pixels.
fn likeliest_kernel(chances: [f32; KERNELS.len() + 1], is_box: bool) -> Option<ImageKernel> {
    let is_allowed = |&i: &usize| !is_box || i == 0 || i == KERNELS.len();
    let allowed = (0..chances.len()).rev().filter(is_allowed);
    KERNELS.get(allowed.max_by(|&a, &b| chances[a].total_cmp(&chances[b]))?).copied()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::test_art::*;

    #[test]
    fn each_kernel_is_told_from_a_disc_and_a_wide_blur_is_soft_art() {
        use ImageKernel::*;
        for kernel in [Box, Tent, Bicubic, Lanczos] {
            let found = Diagnosis::of(&disc(kernel), &Hints::default());
            assert_eq!((found.kind(), found.kernel()), (ImageKind::Drawing, kernel));
        }
        assert_eq!(
            Diagnosis::of(&disc(Gaussian(1.2)), &Hints::default()).kind(),
            ImageKind::SoftArt
        );
    }

    #[test]
    fn the_same_disc_with_bare_steps_is_pixel_art_unless_a_kernel_is_named() {
        let side = |pixel: crate::picture::colour::Rgba8| {
            if pixel.0 & 0xff > 127 { INSIDE } else { OUTSIDE }
        };
        let bare = disc(ImageKernel::Box).map(|pixel| side(pixel).into());
        assert_eq!(Diagnosis::of(&bare, &Hints::default()).kind(), ImageKind::PixelArt);
        let named = Hints { kernel: Some(ImageKernel::Box), ..Hints::default() };
        assert_eq!(Diagnosis::of(&bare, &named).method, Method::Network);
    }
}
