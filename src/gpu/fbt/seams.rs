//! A bake gives each tile lattices of its own, so one gradient is many fills. Cells that lie
//! inside tiles need not draw the seams between them.

use std::collections::BTreeMap;

use super::paints::Paints;
use super::region::Region;
use crate::Fbt;
use crate::fbt::words::{Content, Node};
use crate::geometry::{Curve, Point, Rect, point};
use crate::picture::colour::LEVEL;

/// Two lattices of one paint differ by less than this at their seam. To take a true edge so faint
/// for a seam costs only its anti-aliasing.
const SEAM_TOLERANCE: f32 = 8.0 * LEVEL;
/// Bounds the work in a cell that holds very many fills.
const MOST_CANDIDATES: usize = 32;
/// The probes along each side of a cell.
const PROBES: u32 = 8;
/// As a share of a cell: more than the rounding in its sides, and less than any pixel.
const HAIR: f64 = 1e-4;

/// The sides in texels of tiles that cells would do well to lie inside, from the best. The last is
/// the largest that no shade crosses, and the others divide it and still hold most shades whole.
/// There are none if there are no shades.
pub(super) fn tile_sides(fbt: &Fbt) -> Vec<u32> {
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
    let held = |side: u32| {
        extents.iter().filter(|axes| axes.iter().all(|[a, b]| a / side == b / side)).count()
    };
    let holds_all = |side: &u32| extents.as_flattened().iter().all(|[a, b]| a / side == b / side);
    let largest = (1..=fbt.grid.longer()).rev().find(holds_all).unwrap_or(0);
    (1..=largest).filter(|&side| largest % side == 0 && 2 * held(side) > extents.len()).collect()
}

/// Lets a cell's own fills run on through its padding, where they stand for a neighbour's.
/// Shades are read at a box's centre, which is in `cell`, so only their colours there count.
pub(super) fn close(paints: Paints, region: Region, cell: Rect, curves: &[Curve]) -> Region {
    let fbt = paints.colours;
    let is_shade = |fill: Node| matches!(fill.content(), Content::Shaded(_));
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

    // A foreign fill that nothing can stand for may itself stand for the next.
    let mut kept: Vec<Node> = own.iter().copied().take(MOST_CANDIDATES).collect();
    let mut stand_ins = BTreeMap::new();
    for (fill, points) in foreign_fills(fbt, &region, &own, inner, hair) {
        let mismatch = |other: Node| {
            let at = |&p| paints.difference(fill, other, p);
            points.iter().map(at).fold(0.0, f32::max)
        };
        // Two flat colours meet only at a true edge.
        let candidates = kept.iter().filter(|&&other| is_shade(other) || is_shade(fill));
        let best =
            candidates.map(|&other| (mismatch(other), other)).min_by(|a, b| a.0.total_cmp(&b.0));
        match best {
            Some((least, other)) if least <= SEAM_TOLERANCE => _ = stand_ins.insert(fill, other),
            _ if kept.len() < MOST_CANDIDATES => kept.push(fill),
            _ => {}
        }
    }
    region.refilled(|fill| stand_ins.get(&fill).copied().unwrap_or(fill))
}

/// Each fill that shows only in the padding, with points of `cell` from which a box can reach it.
fn foreign_fills(
    fbt: &Fbt,
    region: &Region,
    own: &[Node],
    cell: Rect,
    hair: f64,
) -> BTreeMap<Node, Vec<[f32; 2]>> {
    let outer = region.rect.inflate(-hair);
    let probes =
        ring(cell.inflate(2.0 * hair)).chain(ring(outer)).filter(|&p| outer.with(p) == outer);
    let probed = probes.map(|p| (fbt.fill(p.into()), p));
    let beside_arcs = region.arcs.iter().flat_map(|arc| {
        [arc.sides.left, arc.sides.right].map(|fill| (fill, arc.bounds().centre()))
    });
    let mut met: BTreeMap<Node, Vec<[f32; 2]>> = BTreeMap::new();
    for (fill, p) in probed.chain(beside_arcs).filter(|(fill, _)| own.binary_search(fill).is_err())
    {
        let nearest = point(p.x.clamp(cell.left, cell.right), p.y.clamp(cell.top, cell.bottom));
        met.entry(fill).or_default().push(nearest.into());
    }
    met
}

/// Points around a rectangle, its corners included.
fn ring(rect: Rect) -> impl Iterator<Item = Point> {
    let corners = rect.corners();
    (0..4).flat_map(move |side| {
        let along = |i| f64::from(i) / f64::from(PROBES);
        (0..PROBES).map(move |i| corners[side].lerp(corners[(side + 1) % 4], along(i)))
    })
}
