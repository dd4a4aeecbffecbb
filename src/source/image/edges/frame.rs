//! Between texture coordinates and the pixels in which edges are looked for.

use super::Chain;
use crate::Wrap;
use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::geometry::{Point, point};

/// A repeating image is searched with this many pixels of its far side attached.
const MARGIN: u32 = 8;

pub(super) fn mapped(chains: &[Chain], map: impl Fn(Point) -> Point) -> Vec<Chain> {
    chains.iter().map(|chain| chain.iter().map(|curve| curve.map(&map)).collect()).collect()
}

/// The pixels that are searched: the image, with a margin along each axis that repeats.
pub(super) struct Frame {
    size: Extent,
    wrap: [Wrap; 2],
    pub margin: [u32; 2],
}

impl Frame {
    pub fn new(size: Extent, wrap: [Wrap; 2]) -> Self {
        Self { size, wrap, margin: wrap.map(|wrap| if wrap == Wrap::Repeat { MARGIN } else { 0 }) }
    }

    pub fn padded_size(&self) -> Extent {
        Extent([0, 1].map(|i| self.size[i] + 2 * self.margin[i]))
    }

    pub fn padded<T: Copy + Default + Send + Sync>(&self, image: &Bitmap<T>) -> Bitmap<T> {
        Bitmap::from_fn(self.padded_size(), |at| {
            image.wrapped([0, 1].map(|i| at[i] as i32 - self.margin[i] as i32), self.wrap)
        })
    }

    pub fn to_unit(&self, p: Point) -> Point {
        let ([left, top], [width, height]) = (self.margin.map(f64::from), self.size.map(f64::from));
        point((p.x - left) / width, (p.y - top) / height)
    }

    pub fn to_pixels(&self, uv: Point) -> Point {
        let ([left, top], [width, height]) = (self.margin.map(f64::from), self.size.map(f64::from));
        point(uv.x * width + left, uv.y * height + top)
    }
}
