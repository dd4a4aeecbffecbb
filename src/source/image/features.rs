//! The curves that an image is cut along, whether they were found or drawn.

use rustc_hash::FxHashSet;

use super::edges::Chain;
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, point};

/// Found points lie on a grid of this many steps to a pixel, so they come back whole from an SVG.
const STEPS_PER_PIXEL: f64 = 512.0;

pub(super) struct Features {
    pub chains: Vec<Chain>,
    /// Those of their curves that were placed on purpose, and need not agree with the pixels.
    pub redrawn: Vec<Curve>,
}

fn snap(p: Point) -> Point {
    let snap = |v: f64| (v * STEPS_PER_PIXEL).round() / STEPS_PER_PIXEL + 0.0;
    point(snap(p.x), snap(p.y))
}

/// Names a curve by its snapped points, so that its copy in an SVG has an equal key.
fn key(curve: &Curve) -> Vec<[u64; 2]> {
    curve.points().iter().map(|&p| snap(p)).map(|p| [p.x.to_bits(), p.y.to_bits()]).collect()
}

fn has_length(curve: &Curve) -> bool {
    curve.points().iter().any(|&p| p != curve.start())
}

impl Features {
    pub fn map(mut self, change: impl Fn(Point) -> Point) -> Self {
        for curve in self.chains.iter_mut().flatten().chain(&mut self.redrawn) {
            *curve = curve.map(&change);
        }
        self
    }

    /// They must be in pixels.
    pub fn snapped(self) -> Self {
        let mut snapped = self.map(snap);
        snapped.chains.iter_mut().for_each(|chain| chain.retain(has_length));
        snapped
    }

    /// The `drawn` curves, from texture coordinates to pixels. One that was found and has not been
    /// edited is treated as it would have been.
    pub fn replaced_by(self, drawn: &[Curve], size: Extent) -> Self {
        let found: FxHashSet<_> = self.chains.iter().flatten().map(key).collect();
        let rounded: FxHashSet<_> = self.redrawn.iter().map(key).collect();
        let to_pixels = |p: Point| snap(point(p.x * f64::from(size[0]), p.y * f64::from(size[1])));
        let curves: Vec<Curve> =
            drawn.iter().map(|curve| curve.map(to_pixels)).filter(has_length).collect();
        let is_redrawn =
            |curve: &&Curve| rounded.contains(&key(curve)) || !found.contains(&key(curve));
        let redrawn = curves.iter().filter(is_redrawn).copied().collect();
        Self { chains: vec![curves], redrawn }
    }
}
