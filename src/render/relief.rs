//! An umbrella texture on a plane, with its patches standing out of it.

use glam::{DMat3, DVec3};

use super::quad::unproject;
use super::{Frame, pixel_centre};
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::{Rgba, Texture, Umb};

/// A rotated grid, which gives level and upright edges four steps each.
const RAYS: [Point; 4] =
    [point(-0.125, -0.375), point(0.375, -0.125), point(0.125, 0.375), point(-0.375, 0.125)];

/// `to_screen` takes (u, v, 1) to the screen, and `up` is what a unit of height adds to that.
pub(crate) fn relief(
    umb: &Umb,
    (to_screen, up): (DMat3, DVec3),
    extent: Rect,
    size: Extent,
) -> Frame {
    let to_texture = to_screen.inverse();
    let up = to_texture * up;
    let ray = |p: Point| {
        let Some((uv, footprint)) = unproject(to_texture, p) else { return Rgba::CLEAR };
        let (slope, footprint) = (uv * up.z - point(up.x, up.y), footprint.scaled(0.5));
        // The finer axis sets the detail: the four rays, or the probes, filter the other.
        let width = 2.0
            * (footprint.dx[0] * footprint.dy[1] - footprint.dx[1] * footprint.dy[0]).abs().sqrt();
        umb.trace(uv.into(), slope.into(), width, Some(extent), |uv| {
            umb.sample_footprint(uv, footprint)
        })
    };
    Frame::from_fn(size, |at| {
        let sum =
            RAYS.into_iter().fold(Rgba::CLEAR, |sum, offset| sum + ray(pixel_centre(at) + offset));
        umb.layout().bytes(sum * 0.25)
    })
}
