//! Holds a model of the picture, such as a first tracing, against the image.
//!
//! The model is drawn twice: as the image was made, and by a box. What the first misses of the
//! image is added to the second. That is exact where the model is, and else errs only by what the
//! kernel does to the model's error.

use rayon::prelude::*;

use super::formation::{Formation, Space};
use super::palette::Palette;
use crate::bitmap::Bitmap;
use crate::colour::{LEVEL, Rgba8};
use crate::extent::{Extent, Position};
use crate::{Encoding, Rgba, Texture, Wrap};

/// Cells of the model along a pixel's side.
const FINER: u32 = 4;
/// Noise is smoothed by these weights before it corrects a colour. They sum to a half, as a full
/// correction would bring back the blocks of a lossy format.
const SMOOTHING: [f32; 9] = [1.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 1.0];
const SMOOTHING_SCALE: f32 = 1.0 / 32.0;

/// An image as it was given, and how it was made.
pub(super) struct Original {
    pub image: Bitmap,
    pub formation: Formation,
    pub palette: Option<Palette>,
}

pub(super) struct Comparison {
    /// The model's mean over each pixel.
    boxed: Bitmap<Rgba>,
    /// The image less what the model would have made of it.
    pub missed: Bitmap<Rgba>,
}

impl Original {
    pub fn compare(&self, model: &impl Texture) -> Comparison {
        let size = self.image.size;
        let boxed = Bitmap::from_fn(size, |at| model.sample_box(size.centre(at), size.pixel()));
        let remade = (!self.formation.is_box()).then(|| made(model, &boxed, self.formation));
        let made = remade.as_ref().unwrap_or(&boxed);
        let missed = Bitmap::from_fn(size, |at| match &self.palette {
            Some(palette) => palette.missed(self.image[at].into(), made[at]),
            None => Rgba::from(self.image[at]) - made[at],
        });
        Comparison { boxed, missed }
    }
}

impl Comparison {
    /// The pixels that a box would have made. `noise` is a part of what was missed, and is smoothed.
    pub fn corrected(&self, noise: Option<&Bitmap<Rgba>>, encoding: Encoding) -> Bitmap {
        Bitmap::from_fn(self.boxed.size, |at| {
            let smoothing = noise.map_or(Rgba::CLEAR, |noise| {
                let weighted = noise.around(at).zip(SMOOTHING).map(|(miss, weight)| miss * weight);
                weighted.fold(Rgba::CLEAR, |sum, miss| sum + miss) * SMOOTHING_SCALE - noise[at]
            });
            Rgba8::from((self.boxed[at] + self.missed[at] + smoothing).in_gamut(encoding))
        })
    }
}

/// The image that a formation would have made of a model.
fn made(model: &impl Texture, boxed: &Bitmap<Rgba>, formation: Formation) -> Bitmap<Rgba> {
    let size = boxed.size;
    // Most pixels lie in flat colour or gentle shading, and need no finer look.
    let is_even = Bitmap::from_fn(size, |at| {
        boxed.around(at).all(|next| (next - boxed[at]).peak() < 2.0 * LEVEL)
    });
    let (space, layout, fine) =
        (formation.space, model.layout(), size.with_sides(|side| side * FINER));
    let cell = |at: Position| {
        let pixel = at.map(|v| v / FINER);
        if is_even[pixel] {
            return space.enter(boxed[pixel]);
        }
        let (centre, side) = (fine.centre(at), fine.pixel());
        let mean = model.sample_box(centre, side);
        if space != Space::LinearLight || (mean - model.sample(centre)).peak() <= LEVEL {
            return space.enter(mean);
        }
        // A cell on an edge was averaged as stored, so in linear light it is taken at four points.
        let quarter =
            |part: Position| [0, 1].map(|i| centre[i] + (part[i] as f32 - 0.5) * 0.5 * side[i]);
        let quarters =
            Extent::square(2).positions().map(|part| space.enter(model.sample(quarter(part))));
        quarters.fold(Rgba::CLEAR, |sum, colour| sum + colour * 0.25)
    };

    let taps = formation.taps(FINER as usize);
    // A resizer leaves out what lies beyond the border, which is more like a mirror than a clamp.
    let wrap = layout.wrap.map(|wrap| if wrap == Wrap::Clamp { Wrap::Mirror } else { wrap });
    let filtered = |pixel: u32, axis: usize, cell: &dyn Fn(u32) -> Rgba| {
        let first = (pixel * FINER + FINER / 2) as i32 - taps.len() as i32 / 2;
        let weighted = taps
            .iter()
            .zip(first..)
            .map(|(&tap, i)| cell(wrap[axis].index(i, fine[axis])).times(tap));
        weighted.fold(Rgba::CLEAR, |sum, colour| sum + colour)
    };
    let row = |y: u32| -> Vec<Rgba> {
        let cells: Vec<Rgba> = (0..fine.width()).map(|x| cell([x, y])).collect();
        (0..size.width()).map(|x| filtered(x, 0, &|i| cells[i as usize])).collect()
    };
    let rows: Vec<Vec<Rgba>> = (0..fine.height()).into_par_iter().map(row).collect();
    Bitmap::from_fn(size, |[x, y]| {
        space.leave(filtered(y, 1, &|i| rows[i as usize][x as usize])).in_gamut(layout.encoding)
    })
}
