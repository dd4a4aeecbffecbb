//! A group's filters as one graph, and the area that each of its primitives can touch.

use filtra::types::{self as ft, ColorMatrix, CompositeOperator, Filter, Input, Primitive};
use resvg::usvg::Group;

use super::outline::{self, painted};
use crate::geometry::{Rect, point};
use crate::source::scene;

/// Beyond this many deviations a blur leaves less than a tenth of a level.
pub(crate) const DEVIATIONS: f64 = 3.5;

/// Places in a colour matrix, which has four rows of five.
const ALPHA_FROM_ALPHA: usize = 18;
const ALPHA_OFFSET: usize = 19;

pub(crate) struct Reach {
    /// For each primitive; `None` if it may paint where its inputs are clear.
    pub touched: Vec<Option<Rect>>,
    /// For each primitive, how far it and those before it carry a colour.
    pub carried: Vec<f64>,
    /// How far, at most, the whole filter carries a colour.
    pub farthest: f64,
}

pub(crate) fn rect(r: ft::Rect) -> Rect {
    Rect::new(r.x.into(), r.y.into(), (r.x + r.width).into(), (r.y + r.height).into())
}

/// All of a group's filters as one graph.
pub(crate) fn chained(group: &Group) -> ft::Filter<&Group> {
    let region = group.filters().iter().map(|f| rect(f.region)).fold(Rect::EMPTY, Rect::union);
    let Rect { left, top, right, bottom } = region;
    let mut all =
        ft::Filter::new(ft::Rect::from_ltrb(left as f32, top as f32, right as f32, bottom as f32));
    for filter in group.filters() {
        // Each filter after the first takes the result of the one before as its source.
        let mut sources = [Input::SourceGraphic, Input::SourceAlpha];
        if let Some(last) = all.nodes().len().checked_sub(1).map(Input::Result) {
            let only_alpha = std::array::from_fn(|i| f32::from(i == ALPHA_FROM_ALPHA));
            sources = [
                last,
                all.push(ft::Node::new(
                    Primitive::ColorMatrix(ColorMatrix::Matrix(only_alpha)),
                    [last],
                )),
            ];
        }
        // A filter numbers its results from 0, and here they follow all the earlier ones.
        let first = all.nodes().len();
        for (node, subregion) in ft::Filter::as_ref(filter).nodes().iter().zip(filter.subregions())
        {
            let input = |input: &Input| match *input {
                Input::SourceGraphic => sources[0],
                Input::SourceAlpha => sources[1],
                Input::Result(index) => Input::Result(first + index),
            };
            all.push(ft::Node {
                inputs: node.inputs.iter().map(input).collect(),
                subregion: subregion.into(),
                ..node.clone()
            });
        }
    }
    all
}

fn content(group: &Group) -> Rect {
    let bounds = group.children().iter().filter_map(painted);
    bounds.map(outline::bounds).fold(Rect::EMPTY, Rect::union)
}

pub(crate) fn reach(group: &Group, filter: &Filter<&Group>) -> Reach {
    let source = content(group);
    let mut reach = Reach { touched: Vec::new(), carried: Vec::new(), farthest: 0.0 };
    for node in filter.nodes() {
        let mut inputs = node.inputs.iter().map(|input| match *input {
            Input::Result(index) => reach.touched[index],
            _ => Some(source),
        });
        let all = inputs.clone().try_fold(Rect::EMPTY, |all, one| Some(all.union(one?)));
        let blur = |x: f32, y: f32| DEVIATIONS * f64::from(x.max(y));
        let shift = |dx: f32, dy: f32| point(dx.into(), dy.into()).length();
        // Where the result can be other than clear before it spreads, and how far it spreads.
        let (kept, spread) = match &node.primitive {
            Primitive::GaussianBlur(by) => (all, blur(by.std_dev_x, by.std_dev_y)),
            Primitive::Offset(by) => (all, shift(by.dx, by.dy)),
            Primitive::DropShadow(by) => {
                (all, blur(by.std_dev_x, by.std_dev_y) + shift(by.dx, by.dy))
            }
            Primitive::Flood(flood) => {
                ((flood.color.with_opacity(flood.opacity).a == 0.0).then_some(Rect::EMPTY), 0.0)
            }
            Primitive::ColorMatrix(ColorMatrix::Matrix(matrix)) if matrix[ALPHA_OFFSET] > 0.0 => {
                (None, 0.0)
            }
            Primitive::Composite(composite) => match composite.operator {
                CompositeOperator::Arithmetic { k4, .. } if k4 > 0.0 => (None, 0.0),
                // It paints only where both inputs do, so the area of either bounds it.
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
