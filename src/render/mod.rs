//! Draws textures: flat, in perspective and on models. Filters here know only [`Texture`].

pub(crate) mod compare;
pub(crate) mod contact_sheet;
mod kernel;
pub(crate) mod model;
mod overlay;
mod polygons;
mod quad;
mod relief;
mod sampler;
mod visibility;

use rayon::prelude::*;

pub(crate) use kernel::Kernel;
pub(crate) use overlay::{Overlaid, Overlay};
pub(crate) use quad::Quad;
pub(crate) use relief::relief;
pub(crate) use sampler::{Filter, Sampler};

use crate::bitmap::Bitmap;
use crate::geometry::{Point, Rect, point};
use crate::{Footprint, Row, Texture};

/// Pixels as an image file holds them.
pub(crate) type Frame = Bitmap<[u8; 4]>;

/// Draws the part of a texture inside `view`, in texture coordinates.
pub(crate) fn flat(texture: &dyn Texture, view: Rect, size: [u32; 2], sampler: Sampler) -> Frame {
    let pixel = [view.width() / f64::from(size[0]), view.height() / f64::from(size[1])];
    let footprint = Footprint { dx: [pixel[0] as f32, 0.0], dy: [0.0, pixel[1] as f32] };
    // One box is the whole of the default filter, unless the view is stretched and far.
    let is_one_box = footprint.probes(texture.mips().size()).count <= 2
        || texture.mips().level_share([footprint.dx[0], footprint.dy[1]]) <= 0.0;
    if sampler == Sampler::default() && is_one_box {
        let mut frame = Frame::filled(size, [0; 4]);
        frame.pixels.par_chunks_mut(size[0] as usize).enumerate().for_each(|(y, out)| {
            texture.sample_row(
                Row { origin: [view.left, view.top + y as f64 * pixel[1]], pixel },
                out,
            );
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

pub(crate) fn pixel_centre([x, y]: [u32; 2]) -> Point {
    point(f64::from(x) + 0.5, f64::from(y) + 0.5)
}
