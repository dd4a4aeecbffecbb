//! Decides whether a patch can be a feature-based texture, and makes it one.

use crate::bake::{Options, picture};
use crate::geometry::extent::Position;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::source::Report;
use crate::source::image::{Diagnosis, Hints};
use crate::umb::ExactPatch;
use crate::{Fbt, Result, Rgba};

/// An image traces well if this share of what shows is flat, and the result is no larger than this.
const FLAT_SHARE: f32 = 0.6;
const MOST_TRACED_BYTES: usize = 256 << 10;
/// Neighbours in a flat area differ by less than this: two levels, and room for rounding.
const NOISE: f32 = 2.5 * LEVEL;

/// A drawing that nothing was cut from. The picture starts at `origin` and has the size `span`.
pub(super) fn of_drawing(fbt: Fbt, origin: [f32; 2], span: [f32; 2]) -> ExactPatch {
    // Shortcuts speed only point lookups, and a scatter's are mostly boxes.
    ExactPatch { fbt: fbt.without_shortcuts(), origin, span }
}

/// Traces the cropped pixels of a patch, if they are flat art.
pub(super) fn traced(pixels: &Bitmap<Rgba>) -> Result<Option<ExactPatch>> {
    let shown = || pixels.size.positions().filter(|&at| pixels[at].alpha() > 0.0);
    let is_flat = |&at: &Position| pixels.around(at).all(|next| (next - pixels[at]).peak() < NOISE);
    if (shown().filter(is_flat).count() as f32) < FLAT_SHARE * shown().count() as f32 {
        return Ok(None);
    }
    let options = Options::default();
    let pixels = pixels.map(Rgba8::from);
    let diagnosis = Diagnosis::of(&pixels, &Hints::default());
    let unheard = Report::default();
    let fbt = picture::from_pixels(pixels, &diagnosis, Default::default(), &options, &unheard)?
        .without_shortcuts();
    let is_worthwhile = !fbt.paints.nearest
        && !fbt.index().points.is_empty()
        && fbt.memory_bytes() <= MOST_TRACED_BYTES;
    Ok(is_worthwhile.then_some(ExactPatch { fbt, origin: [0.0; 2], span: [1.0; 2] }))
}
