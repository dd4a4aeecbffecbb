//! Edges fade into the plain image where they are unsure, and where they end in the open, so that
//! they leave no tear.

use rustc_hash::FxHashMap;

use super::fragments::Fragments;
use crate::Rgba;
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, point};
use crate::picture::bitmap::{Bitmap, neighbourhood};

/// For each pixel near a loose end, how much of the edge is left there.
pub(super) type Fades = FxHashMap<[u32; 2], f32>;

/// Within this many pixels of its end an edge is gone. That holds every sample that the last pixel reads.
const GONE_WITHIN: f64 = 1.6;
/// Beyond this many it is whole.
const WHOLE_BEYOND: f64 = 3.5;
/// An end this many pixels from the border runs off the image.
const BORDER: f64 = 0.25;

pub(super) fn fades(
    curves: &[Curve],
    fragments: &Fragments,
    Extent([width, height]): Extent,
) -> Fades {
    let size = point(width.into(), height.into());
    let in_pixels = |p: Point| point(p.x * size.x, p.y * size.y);
    let ends = || curves.iter().flat_map(|curve| [curve.start(), curve.end()]);
    let key = |p: Point| <[f32; 2]>::from(p).map(f32::to_bits);
    let mut fades = Fades::default();
    // An end is loose if no other curve has it.
    let mut meetings = FxHashMap::default();
    ends().for_each(|end| *meetings.entry(key(end)).or_insert(0) += 1);
    for end in ends().filter(|&end| meetings[&key(end)] == 1) {
        let end = in_pixels(end);
        let at = [end.x as i32, end.y as i32];
        let reach = WHOLE_BEYOND as i32;
        let own = fragments.pixel(at).and_then(|pixel| fragments.edge_pixel(pixel));
        // One curve cuts a pixel in two at most. More parts mean that this one ends on another.
        let meets_another = own.is_some_and(|edge_pixel| edge_pixel.fragments().len() > 2);
        if meets_another || end.x.min(end.y).min(size.x - end.x).min(size.y - end.y) < BORDER {
            continue;
        }
        for [i, j] in Extent::square(2 * reach as u32 + 1).positions() {
            let at = [at[0] + i as i32 - reach, at[1] + j as i32 - reach];
            let distance = (point(f64::from(at[0]) + 0.5, f64::from(at[1]) + 0.5) - end).length();
            if let Some(pixel) = fragments.pixel(at) {
                let kept = fades.entry(pixel).or_insert(1.0);
                *kept = kept
                    .min(((distance - GONE_WITHIN) / (WHOLE_BEYOND - GONE_WITHIN)).max(0.0) as f32);
            }
        }
    }
    if fades.is_empty() {
        return fades;
    }
    // An edge that only passes by stays sharp.
    for chain in curves.chunk_by(|a, b| a.end() == b.start()) {
        let own_ends = [chain[0].start(), chain[chain.len() - 1].end()];
        let loose: Vec<Point> =
            own_ends.into_iter().filter(|&end| meetings[&key(end)] == 1).map(in_pixels).collect();
        let along = chain.iter().flat_map(|curve| curve.map(in_pixels).points_along(1.0));
        for p in along.filter(|&p| loose.iter().all(|&end| (p - end).length() > WHOLE_BEYOND + 1.0))
        {
            for pixel in
                neighbourhood([p.x as u32, p.y as u32]).filter_map(|at| fragments.pixel(at))
            {
                fades.remove(&pixel);
            }
        }
    }
    fades
}

/// Also fades each edge as far as it falls short of being hard.
pub(super) fn soften(fades: &mut Fades, fragments: &Fragments, hardness: &Bitmap<u8>) {
    let read = |hardness: u8| Rgba::WHITE * (f32::from(hardness) / 255.0);
    for edge_pixel in fragments.edge_pixels.iter().filter(|edge_pixel| !edge_pixel.is_redrawn) {
        let uv = fragments.index.size.centre(edge_pixel.pixel);
        let own = hardness.bilinear(uv, fragments.wrap, read).alpha();
        if own < 1.0 {
            let kept = fades.entry(edge_pixel.pixel).or_insert(1.0);
            *kept = kept.min(own);
        }
    }
}
