//! Pixels too many to hold whole: a blur that is fine for its size, kept only where it varies.

use std::sync::Arc;

use super::ImagePaint;
use crate::Rgba;
use crate::geometry::{Affine, Point, Rect};

pub(crate) struct Mosaic {
    /// From texture coordinates.
    pub to_pixels: Affine,
    pub root: Arc<MosaicPart>,
}

/// A rectangle of the pixels.
pub(crate) struct MosaicPart {
    pub rect: Rect,
    pub content: PartContent,
}

pub(crate) enum PartContent {
    Flat(Rgba),
    /// Placed in the mosaic's pixels, and overlapping its neighbours by one of them.
    Pixels(ImagePaint),
    /// Side by side, or one above the other.
    Halves(Box<[MosaicPart; 2]>),
}

impl Mosaic {
    pub fn at(&self, uv: Point) -> Rgba {
        let p = self.to_pixels.apply(uv);
        let mut part = &*self.root;
        loop {
            match &part.content {
                PartContent::Flat(colour) => return *colour,
                PartContent::Pixels(pixels) => return pixels.at(p),
                PartContent::Halves(halves) => {
                    let (first, second) = (halves[0].rect, halves[1].rect);
                    let is_second = if second.left > first.left {
                        p.x >= second.left
                    } else {
                        p.y >= second.top
                    };
                    part = &halves[usize::from(is_second)];
                }
            }
        }
    }

    /// The colour, if it has only one over `rect`.
    pub fn constant_over(&self, rect: Rect) -> Option<Rgba> {
        let (seen, whole) = (self.to_pixels.bounds(rect), self.root.rect);
        // Beyond its sides, the last pixels go on.
        let x = |x: f64| x.max(whole.left).min(whole.right);
        let y = |y: f64| y.max(whole.top).min(whole.bottom);
        self.root.constant_over(Rect::new(x(seen.left), y(seen.top), x(seen.right), y(seen.bottom)))
    }
}

impl MosaicPart {
    fn constant_over(&self, rect: Rect) -> Option<Rgba> {
        match &self.content {
            PartContent::Flat(colour) => Some(*colour),
            PartContent::Pixels(pixels) => pixels.constant_over(rect),
            PartContent::Halves(halves) => {
                let seen = halves.iter().filter(|half| half.rect.touches(rect));
                let mut colours = seen.map(|half| half.constant_over(rect));
                let first = colours.next()??;
                colours.all(|colour| colour == Some(first)).then_some(first)
            }
        }
    }
}
