//! The tight bounds of what a drawing shows.

use resvg::usvg::{self, Group, Node};

use super::filter::{chained, reach};
use super::outline::{self, affine};
use crate::Result;
use crate::geometry::{Affine, Rect};

/// The tight bounds of all that a group shows, within its clips and masks. `outer` is from its
/// parent's units to texture coordinates.
pub(crate) fn shown(group: &Group, outer: Affine) -> Result<Rect> {
    let map = outer * affine(group.transform());
    let mut bounds = Rect::EMPTY;
    for node in group.children() {
        bounds = bounds.union(match node {
            Node::Group(inner) => shown(inner, map)?,
            Node::Text(text) => shown(text.flattened(), map)?,
            Node::Path(path) if path.is_visible() => path_bounds(path, map)?,
            Node::Image(image) if image.is_visible() => {
                map.bounds(outline::bounds(image.bounding_box()))
            }
            _ => Rect::EMPTY,
        });
    }
    if let Some(region) = group.layer_bounding_box().filter(|_| !group.filters().is_empty()) {
        let touched = reach(group, &chained(group)).touched.pop().flatten();
        let region = outline::rect(region);
        bounds = map.bounds(
            touched.filter(|area| area.has_area()).map_or(region, |area| area.intersect(region)),
        );
    }
    for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
        bounds = bounds.intersect(shown(clip.root(), map * affine(clip.transform()))?);
    }
    for mask in std::iter::successors(group.mask(), |mask| mask.mask()) {
        bounds = bounds
            .intersect(shown(mask.root(), map)?)
            .intersect(map.bounds(outline::rect(mask.rect())));
    }
    Ok(if bounds.has_area() { bounds } else { Rect::EMPTY })
}

fn path_bounds(path: &usvg::Path, map: Affine) -> Result<Rect> {
    let mut curves = path.fill().map_or(Vec::new(), |_| outline::curves(path.data(), map, true));
    if let Some(stroke) = path.stroke() {
        curves.extend(outline::stroke(path.data(), stroke, map)?);
    }
    let mut bounds = Rect::EMPTY;
    for curve in curves.into_iter().filter(outline::is_finite) {
        for (piece, _) in curve.monotone_parts(0.0) {
            bounds = bounds.with(piece.start()).with(piece.end());
        }
    }
    Ok(bounds)
}
