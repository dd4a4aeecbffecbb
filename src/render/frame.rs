//! Frames of pixels, and the flat view of a texture.

use rayon::prelude::*;

use super::sampler::{Sampler, pixel_centre};
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::picture::bitmap::Bitmap;
use crate::{Footprint, Result, Row, Texture};

const ROWS_PER_TASK: usize = 32;

/// A drawn picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture(pub(crate) Frame);

impl Picture {
    /// The width and height.
    pub fn size(&self) -> [u32; 2] {
        self.0.size.0
    }

    /// Row by row, as an image file holds them: sRGB with straight alpha, or plain data.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.0.pixels
    }

    /// The contents of a PNG file.
    ///
    /// # Errors
    /// If the encoder refuses the picture.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        crate::picture::png::encode(&self.0)
    }
}

/// Pixels as an image file holds them.
pub(crate) type Frame = Bitmap<[u8; 4]>;

/// Draws the part of a texture inside `view`, in texture coordinates.
pub(crate) fn flat(texture: &dyn Texture, view: Rect, size: Extent, sampler: Sampler) -> Frame {
    let pixel = [view.width() / f64::from(size[0]), view.height() / f64::from(size[1])];
    let footprint = Footprint { dx: [pixel[0] as f32, 0.0], dy: [0.0, pixel[1] as f32] };
    // One box is the whole of the default filter, unless the view is stretched, far and tiled.
    let is_one_box = footprint.probes(Extent(texture.mips().size())).count <= 2
        || texture.mips().level_share([footprint.dx[0], footprint.dy[1]]) <= 0.0;
    let is_once = view.width() <= 1.0 && view.height() <= 1.0;
    if sampler == Sampler::default() && (is_one_box || is_once) {
        let mut frame = Frame::filled(size, [0; 4]);
        let (first, width) = (Row { origin: [view.left, view.top], pixel }, size.width() as usize);
        frame.pixels.par_chunks_mut(width * ROWS_PER_TASK).enumerate().for_each(|(task, out)| {
            texture.sample_rows(first.below(task * ROWS_PER_TASK), width, out);
        });
        return frame;
    }
    Frame::from_fn(size, |at| {
        let centre = pixel_centre(at);
        let map = |offset: Point| {
            let p = centre + offset;
            Some((point(view.left + p.x * pixel[0], view.top + p.y * pixel[1]).into(), footprint))
        };
        texture.layout().bytes(sampler.colour(texture, map))
    })
}
