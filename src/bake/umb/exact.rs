//! Decides whether a patch can be a feature-based texture, and makes it one.

use crate::bake::{Options, picture};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::source::Report;
use crate::source::image::{Diagnosis, Hints};
use crate::umb::ExactPatch;
use crate::{Fbt, Result, Rgba};

/// An image traces well if this share of what shows is flat, and the result is no larger than this.
const FLAT_SHARE: f32 = 0.6;
const MOST_TRACED_BYTES: usize = 256 << 10;

/// A drawing that nothing was cut from. The picture starts at `origin` and has the size `span`.
pub(super) fn of_drawing(fbt: Fbt, origin: [f32; 2], span: [f32; 2]) -> ExactPatch {
    ExactPatch { fbt: lean(fbt), origin, span }
}

/// Traces the cropped pixels of a patch, if they are flat art.
pub(super) fn traced(pixels: &Bitmap<Rgba>) -> Result<Option<ExactPatch>> {
    let (mut shown, mut flat) = (0.0, 0.0);
    for at in pixels.size.positions().filter(|&at| pixels[at].alpha() > 0.0) {
        shown += 1.0;
        flat += f32::from(pixels.around(at).all(|next| (next - pixels[at]).peak() < 2.5 * LEVEL));
    }
    if flat < FLAT_SHARE * shown {
        return Ok(None);
    }
    let options = Options::default();
    let pixels = pixels.map(Rgba8::from);
    let diagnosis = Diagnosis::of(&pixels, &Hints::default());
    let fbt = lean(picture::from_pixels(
        pixels,
        &diagnosis,
        Default::default(),
        &options,
        &Report::default(),
    )?);
    let is_worthwhile = !fbt.paints.nearest
        && !fbt.index().points.is_empty()
        && fbt.memory_bytes() <= MOST_TRACED_BYTES;
    Ok(is_worthwhile.then_some(ExactPatch { fbt, origin: [0.0; 2], span: [1.0; 2] }))
}

/// Without what speeds point lookups: a scatter's are mostly boxes.
fn lean(fbt: Fbt) -> Fbt {
    fbt.without_shortcuts()
}
