//! Smooths the edges that had no anti-aliasing, as around art with one bit of alpha.
//!
//! Stair steps fix an edge only to half a pixel. The network sees a few steps at a time, and leaves
//! a wave as long as one.

use rayon::prelude::*;

use super::boundary::{Boundary, Chain, lone_loops};
use super::outline::{self, Precision};
use crate::Rgba;
use crate::geometry::{Curve, Point};
use crate::picture::bitmap::Bitmap;

const COARSE: Precision = Precision { spacing: 0.8, tolerance: 0.2 };
/// In pixels: the two colours are read this far to either side.
const ASIDE: f64 = 1.2;
/// A pixel is a blend if it is further than this share from both.
const LEAST_BLEND: f32 = 0.08;
/// An anti-aliased edge runs through blends for most of its length, and a bare one for under this share.
const MOST_BLENDED: f64 = 0.2;
/// A shorter edge, in pixels, is detail that smoothing would lose.
const SHORTEST: usize = 12;

/// Returns the new curves.
pub(in crate::source::image) fn smooth_stairs(chains: &mut [Chain], image: &Bitmap) -> Vec<Curve> {
    let are_alone =
        lone_loops(chains.iter().map(|chain| [chain[0].start(), chain[chain.len() - 1].end()]));
    let bare = chains.par_iter_mut().zip(are_alone).filter(|(chain, _)| is_bare(chain, image));
    let smooth = |(chain, is_alone): (&mut Chain, bool)| {
        let mut points: Vec<Point> =
            chain.iter().flat_map(|curve| curve.points_along(0.25)).collect();
        // Junctions must keep their bits.
        let last = points.len() - 1;
        (points[0], points[last]) = (chain[0].start(), chain[chain.len() - 1].end());
        *chain = outline::curves(&points, is_alone, COARSE);
        chain.clone()
    };
    bare.flat_map_iter(smooth).collect()
}

fn is_bare(chain: &Chain, image: &Bitmap) -> bool {
    let pixel = |p: Point| Rgba::from(image.clamped([p.x as i32, p.y as i32]));
    let is_blend = |&[left, right]: &[Point; 2]| {
        let mut colours = [left, left.lerp(right, 0.5), right].map(pixel);
        // Around a sprite only alpha tells, as its own colours vary.
        if (colours[0] - colours[2]).alpha().abs() > 0.5 {
            colours = colours.map(|colour| Rgba::WHITE * colour.alpha());
        }
        (LEAST_BLEND..1.0 - LEAST_BLEND).contains(&colours[1].share_between(colours[0], colours[2]))
    };
    let boundary = Boundary::along(chain, pixel);
    let length = boundary.jumps.len();
    length >= SHORTEST
        && (boundary.sides(ASIDE).filter(is_blend).count() as f64) < MOST_BLENDED * length as f64
}
