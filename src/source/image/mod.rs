//! From an image file to a source, in the order in which it happens:
//!
//! 1. [`decode`] gives upright sRGB pixels.
//! 2. [`edges`] finds curves in them, unless the caller drew some.
//! 3. [`prune`] drops those that do not explain the pixels.
//! 4. [`samples`] gives each side of each curve its own colours.

mod decode;
pub(crate) mod edges;
mod prune;
pub(crate) mod samples;

pub(crate) use decode::{decode, decode_straight, stored};

use crate::bitmap::Bitmap;
use crate::geometry::Curve;
use crate::source::{Report, text};
use crate::{Encoding, Error, Layout, MipMap, Result, Wrap};
use edges::{Edges, Found};
use samples::{Samples, Trust};

/// Where an image's edges come from.
pub(crate) enum EdgeSource {
    Found(Edges),
    /// In texture coordinates.
    Drawn(Vec<Curve>),
}

/// Steps 2 to 4. Samples within `reach` pixels of an edge are replaced.
pub(crate) fn analyse(
    pixels: &Bitmap,
    layout: Layout,
    edges: EdgeSource,
    reach: f64,
) -> Result<(Vec<Curve>, Samples)> {
    let (curves, trust) = match edges {
        EdgeSource::Drawn(curves) => (curves, Trust::Features),
        EdgeSource::Found(method) => {
            let found = find_edges(pixels, layout, method)?;
            // Asking for a wider reach says that the pixels are blurred beyond their own squares.
            let is_blurred = found.smoothed || reach > 1.0;
            (found.chains.concat(), if is_blurred { Trust::Features } else { Trust::Pixels })
        }
    };
    let samples = Samples::new(pixels, layout, &curves, reach, trust)?;
    Ok((curves, samples))
}

/// Steps 2 and 3.
pub(crate) fn find_edges(pixels: &Bitmap, layout: Layout, method: Edges) -> Result<Found> {
    let mut found = edges::find(pixels, method, layout.wrap);
    if method == Edges::Auto && !found.chains.is_empty() {
        let predicted = samples::predicted(pixels, layout, &found.chains.concat())?;
        prune::keep_useful(&mut found, pixels, &predicted);
    }
    Ok(found)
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
