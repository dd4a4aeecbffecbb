//! Finds the edges in an image, as chains of Bézier curves.

mod canny;
mod schneider;
mod trace;

use crate::bitmap::{Bitmap, positions};
use crate::geometry::{Curve, Point, point};
use crate::{Rgba, Wrap};

/// How the edges of an image are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Edges {
    /// Trace drawings, use Canny on the rest, and keep only edges that explain the pixels.
    #[default]
    Auto,
    /// The boundaries between areas of colour, for drawn art.
    Trace,
    /// Ridges of the colour gradient, for photographs and painted textures.
    Canny,
    /// No edges: plain bilinear filtering.
    None,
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

/// A repeating image is searched with this many pixels of its far side attached.
const MARGIN: u32 = 8;

pub(crate) fn find(image: &Bitmap, method: Edges, wrap: [Wrap; 2]) -> Found {
    let margin = wrap.map(|wrap| if wrap == Wrap::Repeat { MARGIN } else { 0 });
    let padded = (margin != [0; 2] && method != Edges::None).then(|| {
        let size = [0, 1].map(|i| image.size[i] + 2 * margin[i]);
        Bitmap::from_fn(size, |at| {
            image.wrapped([0, 1].map(|i| at[i] as i32 - margin[i] as i32), wrap)
        })
    });
    let searched = padded.as_ref().unwrap_or(image);
    let mut found = match method {
        Edges::None => Found::default(),
        Edges::Trace => trace::trace(searched, true),
        Edges::Auto if trace::looks_drawn(image) => trace::trace(searched, false),
        Edges::Auto | Edges::Canny => Found { chains: canny::canny(searched), ..Found::default() },
    };
    let ([left, top], [width, height]) = (margin.map(f64::from), image.size.map(f64::from));
    for curve in found.chains.iter_mut().flatten() {
        *curve = curve.map(|p| point((p.x - left) / width, (p.y - top) / height));
    }
    found
}

/// An edge stays if its error is at most this many times that of smooth shading. Dropping a traced
/// boundary lets two areas run together, while a doubtful edge in a photograph looks cut out.
const TRACED_HANDICAP: f32 = 2.0;
const CANNY_HANDICAP: f32 = 0.65;

/// Drops each chain along which smooth shading predicts the image better than `predicted` does.
pub(crate) fn keep_useful(found: &mut Found, image: &Bitmap, predicted: &Bitmap) {
    let handicap = if found.traced { TRACED_HANDICAP } else { CANNY_HANDICAP };
    found.chains.retain(|chain| {
        let (mut with_edge, mut smooth) = (0.0, 0.0);
        for pixel in pixels_beside(chain, image.size) {
            let own = Rgba::from(image.clamped(pixel));
            let around = positions([3, 3])
                .map(|[x, y]| image.clamped([pixel[0] + x as i32 - 1, pixel[1] + y as i32 - 1]));
            let blurred = around.fold(Rgba::CLEAR, |sum, colour| sum + colour.into()) * (1.0 / 9.0);
            let [a, b] = [predicted.clamped(pixel).into(), blurred]
                .map(|guess: Rgba| (guess - own).dot(guess - own));
            (with_edge, smooth) = (with_edge + a, smooth + b);
        }
        with_edge <= handicap * smooth
    });
}

/// The pixels whose centres are within one pixel of a chain.
fn pixels_beside(chain: &Chain, size: [u32; 2]) -> Vec<[i32; 2]> {
    let mut pixels = Vec::new();
    for curve in chain {
        let piece =
            curve.map(|p| point(p.x * f64::from(size[0]), p.y * f64::from(size[1]))).piece();
        let steps = 2 + (piece.bottom - piece.top).length() as u32;
        for p in (0..=steps).map(|i| piece.at(f64::from(i) / f64::from(steps))) {
            pixels.extend(
                positions([2, 2])
                    .map(|[x, y]| [(p.x + 0.5) as i32 - x as i32, (p.y + 0.5) as i32 - y as i32]),
            );
        }
    }
    pixels.sort_unstable();
    pixels.dedup();
    pixels
}
