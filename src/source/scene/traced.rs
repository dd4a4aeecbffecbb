//! An image whose edges have been found. They are an outline of the scene, and each side of each
//! has colours of its own.

use std::sync::Arc;

use super::{ImagePaint, Interpolation, Layer};
use crate::Wrap;
use crate::geometry::{Affine, Point, Rect, point};
use crate::source::image::samples::{Samples, Side};
use crate::source::ink::Lattice;

pub(crate) struct Traced {
    pub samples: Arc<Samples>,
    /// From texture coordinates.
    pub to_pixels: Affine,
}

impl Traced {
    /// What stands for the image in the region that holds `seed` and lies within `bounds`, both in
    /// texture coordinates. While `may_refuse`, `None` asks for a smaller region.
    pub(super) fn side(&self, seed: Point, bounds: Rect, may_refuse: bool) -> Option<Layer> {
        let bounds = self.to_pixels.bounds(bounds);
        Some(match self.samples.side(self.to_pixels.apply(seed), bounds, may_refuse)? {
            Side::Flat(colour) => Layer::Colour(colour.into()),
            Side::Shaded(lattice) => Layer::ImagePaint(self.paint(lattice)),
        })
    }

    fn paint(&self, Lattice { samples, origin, density }: Lattice) -> ImagePaint {
        let [origin, density] = [origin, density].map(Point::from);
        let shift = point(0.5 - origin.x * density.x, 0.5 - origin.y * density.y);
        ImagePaint {
            pixels: Arc::new(samples),
            to_pixels: Affine { shift, ..Affine::scale(density.x, density.y) } * self.to_pixels,
            interpolation: Interpolation::Linear,
            wrap: Wrap::Clamp,
            is_filtered: false,
        }
    }
}
