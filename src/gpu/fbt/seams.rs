//! A bake gives each tile lattices of its own, so one gradient is many fills. Cells that lie
//! inside tiles need not draw the seams between them.

use std::collections::BTreeMap;

use super::region::{Fill, Region};
use crate::Fbt;
use crate::colour::LEVEL;
use crate::fbt::words::{Content, Node};
use crate::geometry::{Curve, Point, Rect, point};

/// Two lattices of one paint differ by less than this at their seam. To take a true edge so faint
/// for a seam costs only its anti-aliasing.
const SEAM_TOLERANCE: f32 = 8.0 * LEVEL;
/// The probes along each side of a cell.
const PROBES: u32 = 8;
/// As a share of a cell: more than the rounding in its sides, and less than any pixel.
const HAIR: f64 = 1e-4;

/// The side in texels of the largest tiles that no shade crosses, if there are shades.
pub(super) fn tile_side(fbt: &Fbt) -> Option<u32> {
    // The first and last column and row in which each shade is used.
    let mut extents = vec![[[u32::MAX, 0]; 2]; fbt.shades.len()];
    for (texel, &node) in fbt.grid.positions().zip(&fbt.nodes) {
        fbt.each_band(node, &mut |first, entries| {
            for fill in entries.iter().map(|entry| Node(entry[1])).chain([first]) {
                if let Content::Shaded(shade) = fill.content() {
                    for ([first, last], at) in extents[shade].iter_mut().zip(texel) {
                        (*first, *last) = (at.min(*first), at.max(*last));
                    }
                }
            }
        });
    }
    extents.retain(|[[first, last], _]| first <= last);
    let holds = |side: &u32| extents.as_flattened().iter().all(|[a, b]| a / side == b / side);
    (1..=fbt.grid.longer()).rev().find(holds).filter(|_| !extents.is_empty())
}

/// Lets a cell's own fills run on through its padding, where they stand for a neighbour's.
/// Shades are read at a box's centre, which is in `cell`, so only their colours there count.
pub(super) fn close(fbt: &Fbt, region: Region, cell: Rect, curves: &[Curve]) -> Region {
    let is_shade = |fill: Fill| matches!(fill.node.content(), Content::Shaded(_));
    if region.steps.len() + region.arcs.len() < 2 || !region.fills().into_iter().any(is_shade) {
        return region;
    }
    let texture = Rect::of_size(fbt.grid);
    let hair = HAIR * cell.width().min(cell.height());
    let inner = cell.intersect(texture).inflate(-hair);
    if !inner.has_area() {
        return region;
    }
    let own = region.clip(inner, curves).fills();

    // Each foreign fill, and the points of the cell nearest to where it was met.
    let mut met: BTreeMap<Node, Vec<[f32; 2]>> = BTreeMap::new();
    let outer = region.rect.intersect(texture).inflate(-hair);
    for p in ring(inner.inflate(2.0 * hair)).chain(ring(outer)) {
        let node = (outer.with(p) == outer).then(|| fbt.fill(p.into()));
        if let Some(node) = node.filter(|&node| !own.contains(&node.into())) {
            let nearest =
                point(p.x.clamp(inner.left, inner.right), p.y.clamp(inner.top, inner.bottom));
            met.entry(node).or_default().push(nearest.into());
        }
    }
    let stand_in = |(node, points): (Node, Vec<[f32; 2]>)| {
        let mismatch = |fill: Fill| {
            let at = |&p| (fbt.stored_colour(node, p) - fbt.stored_colour(fill.node, p)).peak();
            points.iter().map(at).fold(0.0, f32::max)
        };
        // The fill just across the seam is the same paint, if any is.
        let across = points.iter().map(|&p| Fill::from(fbt.fill(p)));
        let candidates = across.filter(|&fill| is_shade(fill) || is_shade(node.into()));
        let (least, best) =
            candidates.map(|fill| (mismatch(fill), fill)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least <= SEAM_TOLERANCE).then_some((Fill::from(node), best))
    };
    let stand_ins: BTreeMap<Fill, Fill> = met.into_iter().filter_map(stand_in).collect();
    region.refilled(|fill| stand_ins.get(&fill).copied().unwrap_or(fill))
}

/// Points around a rectangle, its corners included.
fn ring(rect: Rect) -> impl Iterator<Item = Point> {
    let corners = rect.corners();
    (0..4).flat_map(move |side| {
        let along = |i| f64::from(i) / f64::from(PROBES);
        (0..PROBES).map(move |i| corners[side].lerp(corners[(side + 1) % 4], along(i)))
    })
}
