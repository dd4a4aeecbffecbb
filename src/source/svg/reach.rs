//! The area that a node paints, and that each primitive of a filter can touch.

use filtra::types::{ColorMatrix, CompositeOperator, Filter, Input, Primitive};
use resvg::usvg::{self, Group, Node};

use super::outline::{self, affine};
use crate::Result;
use crate::geometry::{Affine, Rect, point};
use crate::source::scene;

/// Beyond this many deviations a blur leaves less than a tenth of a level.
pub(super) const DEVIATIONS: f64 = 3.5;

pub(super) struct Reach {
    /// For each primitive; `None` if it may paint where its inputs are clear.
    pub touched: Vec<Option<Rect>>,
    /// For each primitive, how far it and those before it carry a colour.
    pub carried: Vec<f64>,
    /// How far, at most, the whole filter carries a colour.
    pub farthest: f64,
}

/// All that a node may paint, in its parent's units.
pub(super) fn painted(node: &Node) -> Option<usvg::Rect> {
    match node {
        Node::Group(inner) => inner.layer_bounding_box()?.to_rect().transform(inner.transform()),
        other => other.stroke_bounding_box(),
    }
}

/// The tight bounds of all that a group shows, within its clips and masks. `outer` is from its
/// parent's units to texture coordinates.
pub(super) fn shown(group: &Group, outer: Affine) -> Result<Rect> {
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
        let touched = reach(group, &super::filter::chained(group)).touched.pop().flatten();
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

fn content(group: &Group) -> Rect {
    let bounds = group.children().iter().filter_map(painted);
    bounds.map(outline::bounds).fold(Rect::EMPTY, Rect::union)
}

pub(super) fn reach(group: &Group, filter: &Filter<&Group>) -> Reach {
    let (source, mut reach) =
        (content(group), Reach { touched: Vec::new(), carried: Vec::new(), farthest: 0.0 });
    for node in filter.nodes() {
        let mut inputs = node.inputs.iter().map(|input| match *input {
            Input::Result(index) => reach.touched[index],
            _ => Some(source),
        });
        let all = inputs.clone().try_fold(Rect::EMPTY, |all, one| Some(all.union(one?)));
        let blur = |x: f32, y: f32| DEVIATIONS * f64::from(x.max(y));
        let shift = |dx: f32, dy: f32| point(dx.into(), dy.into()).length();
        let (kept, spread) = match &node.primitive {
            Primitive::GaussianBlur(by) => (all, blur(by.std_dev_x, by.std_dev_y)),
            Primitive::Offset(by) => (all, shift(by.dx, by.dy)),
            Primitive::DropShadow(by) => {
                (all, blur(by.std_dev_x, by.std_dev_y) + shift(by.dx, by.dy))
            }
            Primitive::Flood(flood) => {
                ((flood.color.with_opacity(flood.opacity).a == 0.0).then_some(Rect::EMPTY), 0.0)
            }
            Primitive::ColorMatrix(ColorMatrix::Matrix(matrix)) if matrix[19] > 0.0 => (None, 0.0),
            Primitive::Composite(composite) => match composite.operator {
                CompositeOperator::Arithmetic { k4, .. } if k4 > 0.0 => (None, 0.0),
                CompositeOperator::In => (inputs.find_map(|one| one), 0.0),
                _ => (all, 0.0),
            },
            Primitive::Merge(_) | Primitive::Blend(_) | Primitive::ColorMatrix(_) => (all, 0.0),
            Primitive::ComponentTransfer(transfer) => {
                (all.filter(|_| scene::transfer(&transfer.alpha, 0.0) <= 0.0), 0.0)
            }
            Primitive::Morphology(by) => (all, by.radius_x.max(by.radius_y).into()),
            _ => (None, f64::INFINITY),
        };
        reach
            .touched
            .push(kept.map(|area| if area.has_area() { area.inflate(spread) } else { area }));
        let before = node.inputs.iter().map(|input| match *input {
            Input::Result(index) => reach.carried[index],
            _ => 0.0,
        });
        reach.carried.push(before.fold(0.0, f64::max) + spread);
        reach.farthest += spread;
    }
    reach
}
