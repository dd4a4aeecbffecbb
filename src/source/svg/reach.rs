//! The area that each primitive of a filter can touch.

use filtra::types::{ColorMatrix, CompositeOperator, Filter, Input, Primitive};
use resvg::usvg::{Group, Node};

use crate::geometry::{Rect, point};

/// Beyond this many deviations a blur leaves less than a tenth of a level.
pub(super) const DEVIATIONS: f64 = 3.5;

pub(super) struct Reach {
    /// For each primitive; `None` if it may paint where its inputs are clear.
    pub touched: Vec<Option<Rect>>,
    /// How far, at most, the whole filter carries a colour.
    pub farthest: f64,
}

fn content(group: &Group) -> Rect {
    let bounds = group.children().iter().filter_map(|child| match child {
        Node::Group(inner) => inner.layer_bounding_box()?.to_rect().transform(inner.transform()),
        other => other.stroke_bounding_box(),
    });
    bounds
        .map(|r| Rect::new(r.left().into(), r.top().into(), r.right().into(), r.bottom().into()))
        .fold(Rect::EMPTY, Rect::union)
}

pub(super) fn reach(group: &Group, filter: &Filter<&Group>) -> Reach {
    let (source, mut reach) = (content(group), Reach { touched: Vec::new(), farthest: 0.0 });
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
            _ => (None, f64::INFINITY),
        };
        reach
            .touched
            .push(kept.map(|area| if area.has_area() { area.inflate(spread) } else { area }));
        reach.farthest += spread;
    }
    reach
}
