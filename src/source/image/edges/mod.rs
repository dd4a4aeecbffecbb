//! Finds the edges in an image, as chains of Bézier curves.

mod canny;
mod schneider;
mod trace;

pub(super) use trace::{is_scan, looks_drawn};

use crate::Wrap;
use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::geometry::{Curve, Point, point};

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
/// A repeating image is searched with this many pixels of its far side attached.
const MARGIN: u32 = 8;

/// `noise` is how far pixels may be off. A scan loses its stair steps.
pub(super) fn find(
    image: &Bitmap,
    method: Edges,
    wrap: [Wrap; 2],
    noise: f32,
    is_scan: bool,
) -> Found {
    let margin = wrap.map(|wrap| if wrap == Wrap::Repeat { MARGIN } else { 0 });
    let padded = (margin != [0; 2] && method != Edges::None).then(|| {
        let size = [0, 1].map(|i| image.size[i] + 2 * margin[i]);
        Bitmap::from_fn(Extent(size), |at| {
            image.wrapped([0, 1].map(|i| at[i] as i32 - margin[i] as i32), wrap)
        })
    });
    let searched = padded.as_ref().unwrap_or(image);
    let mut found = match method {
        Edges::None | Edges::Pixels => Found::default(),
        Edges::Trace => trace::trace(searched, noise, is_scan),
        Edges::Auto | Edges::Canny => Found { chains: canny::canny(searched), ..Found::default() },
    };
    let ([left, top], [width, height]) = (margin.map(f64::from), image.size.map(f64::from));
    for curve in found.chains.iter_mut().flatten() {
        *curve = curve.map(|p| point((p.x - left) / width, (p.y - top) / height));
    }
    found
}
