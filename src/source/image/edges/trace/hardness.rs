//! How hard the edges are about each pixel.
//!
//! An edge that the network half believes is drawn half hard. So little changes where a path only
//! just passes the sieve, and frames that are nearly the same come out nearly the same.

use rayon::prelude::*;

use super::sides::Sides;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::source::image::edges::boundary::Chain;
use crate::source::image::enlarge::{Detail, SCALE};

/// Up to the first confidence an edge stays as the network drew it, and from the second it is hard.
const RANGE: [f32; 2] = [0.55, 0.85];
/// Confidence is averaged over this many pixels to either side.
const REACH: i32 = 2;
/// A softer edge, out of 255, cannot be told from the picture without it.
const FAINTEST: u8 = 40;

/// Out of 255, for each pixel.
pub(in crate::source::image) struct Hardness(pub Bitmap<u8>);

impl Hardness {
    /// The bounds run from 0 to 1, and the lower has the last word.
    pub fn hold_between(&mut self, least: f32, most: f32) {
        let [least, most] = [least, most].map(|bound| (255.0 * bound) as u8);
        self.0.pixels.iter_mut().for_each(|own| *own = least.max(most.min(*own)));
    }

    /// Whether a chain, in pixels, is anywhere hard enough to be seen.
    pub fn shows(&self, chain: &Chain) -> bool {
        let mut points = chain.iter().flat_map(|curve| curve.points_along(1.0));
        points.any(|p| self.0.clamped([p.x as i32, p.y as i32]) >= FAINTEST)
    }
}

pub(super) fn hardness(sides: &Sides) -> Hardness {
    let enlarged = sides.enlarged;
    // For each busy pixel, its weight and its weighted confidence. The strongest edge counts most.
    let sums = |busy: usize| {
        let weighted =
            sides.of_pixel(busy).iter().map(|side| (side.contrast().powi(2), side.confidence()));
        weighted.fold([0.0; 2], |[all, sure], (weight, confidence)| {
            [all + weight, sure + weight * confidence]
        })
    };
    let sums: Vec<[f32; 2]> = (0..enlarged.busy.len()).into_par_iter().map(sums).collect();
    let about = |&([x, y], _): &(Position, Detail)| {
        let (mut all, mut sure) = (f32::MIN_POSITIVE, 0.0);
        for offset in Extent::square(2 * REACH as u32 + 1).positions() {
            let [dx, dy] = offset.map(|v| v as i32 - REACH);
            let corner = [x as i32 + dx, y as i32 + dy].map(|v| v * SCALE as i32);
            let Some((busy, _)) = enlarged.place(corner) else { continue };
            let tent = ((REACH + 1 - dx.abs()) * (REACH + 1 - dy.abs())) as f32;
            all += tent * sums[busy][0];
            sure += tent * sums[busy][1];
        }
        let [low, high] = RANGE;
        (255.0 * (sure / all - low) / (high - low)) as u8
    };
    let mut hardness = Bitmap::filled(enlarged.image.size, u8::MAX);
    for ((pixel, _), own) in
        enlarged.busy.iter().zip(enlarged.busy.par_iter().map(about).collect::<Vec<_>>())
    {
        hardness[*pixel] = own;
    }
    Hardness(hardness)
}
