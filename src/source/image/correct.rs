//! Corrects restored pixels by a model of the picture, such as a first tracing.
//!
//! The model is drawn twice: as the image was made, and by a box. What the first misses of the
//! image is added to the second. That is exact where the model is, and else errs only by what the
//! kernel does to the model's error.

use super::formation::{Formation, Space};
use crate::bitmap::Bitmap;
use crate::colour::Rgba8;
use crate::extent::{Extent, Position};
use crate::{Layout, Rgba};

/// Cells of the model along a pixel's side.
const FINER: u32 = 4;

/// `model` gives its mean over a box, from the box's centre and size in texture coordinates.
pub(super) fn corrected(
    image: &Bitmap,
    formation: Formation,
    layout: Layout,
    model: impl Fn([f32; 2], [f32; 2]) -> Rgba + Sync,
) -> Bitmap {
    let Formation { kernel, space, .. } = formation;
    let fine = image.size.with_sides(|side| side * FINER);
    let cell = fine.map(|side| 1.0 / side as f32);
    let centre = |at: Position| [0, 1].map(|i| (at[i] as f32 + 0.5) * cell[i]);
    let cells = Bitmap::from_fn(fine, |at| model(centre(at), cell));
    // A cell on an edge was averaged as stored, so in another space it is taken at four points.
    let quarter = |at: Position, [x, y]: Position| {
        let [u, v] = centre(at);
        space.enter(model(
            [u + (x as f32 - 0.5) * 0.5 * cell[0], v + (y as f32 - 0.5) * 0.5 * cell[1]],
            [0.0; 2],
        ))
    };
    let entered = Bitmap::from_fn(fine, |at| {
        match space == Space::LinearLight
            && cells.around(at).any(|next| (next - cells[at]).peak() > crate::colour::LEVEL)
        {
            true => Extent::square(2)
                .positions()
                .fold(Rgba::CLEAR, |sum, part| sum + quarter(at, part) * 0.25),
            false => space.enter(cells[at]),
        }
    });

    let reach = (kernel.radius() * f64::from(FINER)).ceil() as usize;
    let taps = kernel.shares(FINER as usize, reach, false);
    let filtered = |from: &Bitmap<Rgba>, axis: usize| {
        let mut size = from.size;
        size.0[axis] /= FINER;
        Bitmap::from_fn(size, |at| {
            let mut tap = at.map(|v| v as i32);
            tap[axis] = (at[axis] * FINER + FINER / 2) as i32 - reach as i32;
            taps.iter().fold(Rgba::CLEAR, |sum, &share| {
                let colour = from.wrapped(tap, layout.wrap);
                tap[axis] += 1;
                sum + colour * share as f32
            })
        })
    };
    let (made, boxed) = (filtered(&filtered(&entered, 0), 1), cells.resized(image.size));
    Bitmap::from_fn(image.size, |at| {
        let missed = Rgba::from(image[at]) - space.leave(made[at]).in_gamut(layout.encoding);
        Rgba8::from((boxed[at] + missed).in_gamut(layout.encoding))
    })
}
