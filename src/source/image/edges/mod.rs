//! Finds the edges in an image, as chains of Bézier curves.

mod canny;
mod circle;
mod frame;
mod revise;
mod runs;
mod schneider;
mod trace;

pub(super) use revise::{polish, round};
pub(super) use trace::{is_scan, looks_drawn};

use crate::Wrap;
use crate::bitmap::Bitmap;
use crate::colour::LEVEL;
use crate::geometry::{Curve, Point};
use frame::{Frame, mapped};

/// How the edges of an image are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Edges {
    /// Keep pixel art's squares, trace drawings, use Canny on the rest, and keep only edges that
    /// explain the pixels.
    #[default]
    Auto,
    /// The boundaries between areas of colour, for drawn art.
    Trace,
    /// Ridges of the colour gradient, for photographs and painted textures.
    Canny,
    /// No edges: plain bilinear filtering.
    None,
    /// Every pixel is a square with anti-aliased sides, for pixel art.
    Pixels,
}

/// Curves end to end.
pub(crate) type Chain = Vec<Curve>;

/// Points along an edge, in pixels. A closed one repeats its first point last.
type Polyline = Vec<Point>;

/// Edges, in texture coordinates.
#[derive(Default)]
pub(crate) struct Found {
    pub chains: Vec<Chain>,
    /// Whether they smooth over the stair steps of a one-bit image, and so do not match its pixels.
    pub smoothed: bool,
    /// Whether they are boundaries of flat colour, where a missing one would join two areas.
    pub traced: bool,
}

/// About how many pixels a statistic of a whole image reads. As a prime, it gives a stride that
/// seldom falls in step with the rows.
pub(super) const SURVEYED_PIXELS: usize = 65_521;
/// An edge fades over this many pixels from a loose end, so a shorter one would only blur.
const SHORTEST_SPUR: f64 = 3.5;

/// `noise` is how far pixels may be off. A scan loses its stair steps.
pub(super) fn find(
    image: &Bitmap,
    method: Edges,
    wrap: [Wrap; 2],
    noise: f32,
    is_scan: bool,
) -> Found {
    let frame = Frame::new(image.size, wrap);
    let padded = (frame.margin != [0; 2] && method != Edges::None).then(|| frame.padded(image));
    let searched = padded.as_ref().unwrap_or(image);
    let found = match method {
        Edges::None | Edges::Pixels => Found::default(),
        Edges::Trace => trace::trace(searched, noise, is_scan),
        Edges::Auto | Edges::Canny => Found { chains: canny::canny(searched), ..Found::default() },
    };
    Found { chains: mapped(&found.chains, |p| frame.to_unit(p)), ..found }
}

/// Whether a path turns too much for its contrast, as one does that zigzags to mimic a soft edge.
/// `squares` is the squared step of colour across it, summed by length.
pub(super) fn is_ragged(points: &[Point], squares: f32) -> bool {
    /// An edge that turns by a radian in each pixel needs this much contrast.
    const CONTRAST: f32 = 75.0 * LEVEL;
    /// In radians: any edge may have a corner.
    const FREE_TURN: f32 = 2.0;
    squares < CONTRAST * CONTRAST * (runs::turning(points) as f32 - FREE_TURN)
}
