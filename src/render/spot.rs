//! Finds the places in a texture that are worth magnifying.

use crate::Texture;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, Rect, point};
use crate::picture::bitmap::{Bitmap, neighbourhood};

/// The part of a view that holds the most edges, of those that are `zoom` times smaller.
pub(crate) fn busiest_part(texture: &dyn Texture, view: Rect, zoom: u32) -> Rect {
    /// Views are tried at this many steps to their own width, and probed this often in a step.
    const STEPS: u32 = 4;
    const PROBES: u32 = 12;
    /// A step in colour of this much counts in full, so that one strong edge is not many.
    const FULL_STEP: f32 = 0.1;
    let cells = Extent::square(zoom * STEPS);
    let probes = cells.with_sides(|side| side * PROBES);
    let size = point(view.width(), view.height());
    let in_view = |p: Point| point(view.left + p.x * size.x, view.top + p.y * size.y);
    // At points, since a mean would smooth over the finest detail.
    let colours =
        Bitmap::from_fn(probes, |at| texture.sample(in_view(probes.centre(at).into()).into()));
    let mut edges = Bitmap::filled(cells, 0.0);
    for [x, y] in probes.positions() {
        for next in [[x + 1, y], [x, y + 1]] {
            let step = (colours.clamped(next.map(|v| v as i32)) - colours[[x, y]]).peak();
            edges[[x / PROBES, y / PROBES]] += (step / FULL_STEP).min(1.0);
        }
    }
    let held = |&[left, top]: &Position| -> f32 {
        Extent::square(STEPS).positions().map(|[x, y]| edges[[left + x, top + y]]).sum()
    };
    let corners = cells.with_sides(|side| side - STEPS + 1).positions();
    let best = corners.max_by(|a, b| held(a).total_cmp(&held(b))).unwrap_or_default();
    let [u, v] = best.map(|cell| (f64::from(cell) + f64::from(STEPS) / 2.0) / f64::from(cells[0]));
    Rect::around(in_view(point(u, v)), size * (1.0 / f64::from(zoom)))
}

/// The view at `zoom` that is as near to centred on `spot` as the texture allows.
pub(crate) fn window(spot: Point, zoom: f64) -> Rect {
    let half = (0.5 / zoom).min(0.5);
    Rect::around(
        point(spot.x.clamp(half, 1.0 - half), spot.y.clamp(half, 1.0 - half)),
        point(2.0, 2.0) * half,
    )
}

/// A place where edges meet or turn, found by closing in on the most varied part.
pub(crate) fn sharpest_corner(texture: &dyn Texture, zoom: f64) -> Point {
    /// Each round looks at this many pixels across, and the next is so many times closer.
    const SIDE: u32 = 24;
    const CLOSING_IN: f64 = 4.0;
    /// The slopes around a pixel read this far from it.
    const RIM: u32 = 2;
    /// An edge counts this much, so that art with no corner still shows one.
    const EDGE_WEIGHT: f32 = 0.01;
    let mut spot = point(0.5, 0.5);
    let mut magnification = 1.0;
    while magnification <= zoom {
        let view = window(spot, magnification);
        let step = 1.0 / (magnification * f64::from(SIDE));
        let centre = |at| point(view.left, view.top) + super::pixel_centre(at) * step;
        let colours = Bitmap::from_fn(Extent::square(SIDE), |at| {
            texture.sample_box(centre(at).into(), [step as f32; 2])
        });
        // As in Harris's measure, the determinant is large at a corner, and the trace along any edge.
        let cornerness = |&[x, y]: &[u32; 2]| {
            let slopes = neighbourhood([x + RIM, y + RIM]).map(|[x, y]| {
                let at = |dx, dy| colours.clamped([x + dx, y + dy]);
                (at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1))
            });
            let [xx, xy, yy] = slopes.fold([0.0; 3], |[xx, xy, yy], (dx, dy)| {
                [xx + dx.dot(dx), xy + dx.dot(dy), yy + dy.dot(dy)]
            });
            xx * yy - xy * xy + EDGE_WEIGHT * (xx + yy) * (xx + yy)
        };
        let best = Extent::square(SIDE - 2 * RIM)
            .positions()
            .max_by(|a, b| cornerness(a).total_cmp(&cornerness(b)));
        spot = best.map_or(spot, |[x, y]| centre([x + RIM, y + RIM]));
        magnification *= CLOSING_IN;
    }
    spot
}
