//! An image inside an SVG, which goes through the same steps as a bare one.

use super::{Diagnosis, Hints, ImageKind, Interpretation, Reading};
use crate::guard::spelling::{EDGES_NONE, EDGES_TRACE};
use crate::picture::bitmap::Bitmap;
use crate::source::image::Reporter;
use crate::{Encoding, Layout, Result};

/// Where most pixels lie beside an edge, lines are closer than a pixel can part and the trace has to
/// guess. An SVG's author saw the browser's picture, so that guess is made only on request.
const MOST_BUSY_SHARE: f32 = 0.5;

/// How to read the images of a drawing.
#[derive(Clone, Copy)]
pub(crate) struct Embedding {
    pub hints: Hints,
    /// As [`Reading::reach`].
    pub reach: f64,
    /// Whether every image is read so, and not only drawings that are mostly open areas.
    pub is_asked_for: bool,
}

impl Embedding {
    /// None if the image is to be interpolated, as a browser would.
    pub fn read(&self, pixels: &Bitmap, report: &impl Reporter) -> Result<Option<Interpretation>> {
        let diagnosis = Diagnosis::of(pixels, &Hints { encoding: Encoding::Srgb, ..self.hints });
        let is_plain = diagnosis.kind() == ImageKind::Plain && diagnosis.named_kernel.is_none();
        if is_plain || !self.is_asked_for && diagnosis.kind() != ImageKind::Drawing {
            return Ok(None);
        }
        let [width, height] = pixels.size.0;
        if !self.is_asked_for && diagnosis.busy_share > MOST_BUSY_SHARE {
            report.note(format!(
                "its image of {width}x{height} pixels is mostly edges, and stays as a browser draws it; {EDGES_TRACE} traces it"
            ));
            return Ok(None);
        }
        let layout = Layout::new(pixels.size, Default::default(), Encoding::Srgb);
        let reading =
            Reading { diagnosis: &diagnosis, layout, reach: self.reach, wants_holes: false };
        let picture = reading.read(pixels.clone(), None, report)?;
        let has_no_edge =
            matches!(&picture, Interpretation::Curves(chains, _) if chains.is_empty());
        if has_no_edge && !self.is_asked_for {
            return Ok(None);
        }
        for note in diagnosis.notes() {
            report.note(format!("its image of {width}x{height} pixels: {note}"));
        }
        if !self.is_asked_for {
            report.note(format!("{EDGES_NONE} leaves its images as a browser draws them"));
        }
        Ok(Some(picture))
    }
}
