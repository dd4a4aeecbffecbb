//! The blurs and gradients of a drawing that are too small to see in a picture of the whole.

use resvg::usvg::{self, Group, Node};

use super::convert::LEAST_DEVIATION;
use super::tree::outline::{self, affine};
use super::tree::pixels;
use crate::geometry::{Affine, Point, point};

/// A slope of a gradient looks about as soft as a blur of this share of its length.
const DEVIATION_PER_SLOPE: f64 = 1.0 / 8.0;
/// A slope shorter than this share of its gradient is meant as a hard stop.
const HARD_STOP: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(crate) struct SoftDetail {
    /// In texture coordinates.
    pub spot: Point,
    /// As a share of the texture's longer side.
    pub deviation: f64,
}

/// In the order of the drawing.
pub(crate) fn soft_details(tree: &usvg::Tree) -> Vec<SoftDetail> {
    let longer = f64::from(tree.size().width().max(tree.size().height()));
    let mut found = Vec::new();
    add_children(tree.root(), Affine::IDENTITY, &mut found);
    let to_unit = outline::to_unit(tree);
    let scaled = found
        .into_iter()
        .map(|own| SoftDetail { spot: to_unit.apply(own.spot), deviation: own.deviation / longer });
    let is_seen =
        |own: &SoftDetail| [own.spot.x, own.spot.y].iter().all(|at| (0.0..=1.0).contains(at));
    let is_small =
        |own: &SoftDetail| own.deviation > 0.0 && own.deviation * pixels::DENSITY < LEAST_DEVIATION;
    scaled.filter(is_seen).filter(is_small).collect()
}

fn add_children(group: &Group, map: Affine, found: &mut Vec<SoftDetail>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => {
                let map = map * affine(inner.transform());
                let blur = narrowest_blur(inner).zip(point_on_edge(inner, map));
                found.extend(blur.map(|(deviation, spot)| SoftDetail {
                    spot,
                    deviation: deviation * map.stretch(),
                }));
                add_children(inner, map, found);
            }
            Node::Path(path) => {
                let paints = path
                    .fill()
                    .map(usvg::Fill::paint)
                    .into_iter()
                    .chain(path.stroke().map(usvg::Stroke::paint));
                found.extend(paints.filter_map(|paint| shortest_slope(paint, path, map)));
            }
            _ => {}
        }
    }
}

fn narrowest_blur(group: &Group) -> Option<f64> {
    use filtra::types::Primitive;
    let nodes = group.filters().iter().flat_map(|filter| filter.nodes());
    let deviations = nodes.filter_map(|node| match &node.primitive {
        Primitive::GaussianBlur(blur) => Some(blur.std_dev_x.max(blur.std_dev_y)),
        Primitive::DropShadow(shadow) => Some(shadow.std_dev_x.max(shadow.std_dev_y)),
        _ => None,
    });
    deviations.filter(|&deviation| deviation > 0.0).reduce(f32::min).map(f64::from)
}

fn point_on_edge(group: &Group, map: Affine) -> Option<Point> {
    group.children().iter().find_map(|node| match node {
        Node::Group(inner) => point_on_edge(inner, map * affine(inner.transform())),
        Node::Path(path) => path.data().points().first().map(|p| map.apply([p.x, p.y].into())),
        other => {
            other.bounding_box().map(|bounds| map.apply([bounds.left(), bounds.bottom()].into()))
        }
    })
}

fn shortest_slope(paint: &usvg::Paint, path: &usvg::Path, map: Affine) -> Option<SoftDetail> {
    let (gradient, start, end): (&usvg::BaseGradient, Point, Point) = match paint {
        usvg::Paint::LinearGradient(g) => (g, [g.x1(), g.y1()].into(), [g.x2(), g.y2()].into()),
        usvg::Paint::RadialGradient(g) => {
            (g, [g.fx(), g.fy()].into(), [g.cx() + g.r().get(), g.cy()].into())
        }
        _ => return None,
    };
    let slopes =
        gradient.stops().windows(2).map(|pair| [0, 1].map(|i| f64::from(pair[i].offset().get())));
    let [from, to] = slopes
        .filter(|[from, to]| to - from > HARD_STOP)
        .min_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    let own = affine(gradient.transform());
    let (middle, bounds) =
        (own.apply(start.lerp(end, 0.5 * (from + to))), outline::bounds(path.bounding_box()?));
    let inside = point(
        middle.x.max(bounds.left).min(bounds.right),
        middle.y.max(bounds.top).min(bounds.bottom),
    );
    let length = (map * own).turn(end - start).length() * (to - from);
    Some(SoftDetail { spot: map.apply(inside), deviation: DEVIATION_PER_SLOPE * length })
}
