//! CSS's basic shapes as elements.

use super::element::{Attribute, Element};
use crate::geometry::{Affine, Point, Rect, point};
use crate::source::svg::cascade::{Length, Radius, Shape};

pub(super) fn shape(shape: &Shape, reference: Rect) -> Element {
    let size = point(reference.width(), reference.height());
    let at = |[x, y]: &[Length; 2]| point(x.of(size.x), y.of(size.y));
    let gaps =
        |centre: Point| [centre.x, size.x - centre.x, centre.y, size.y - centre.y].map(f64::abs);
    let ellipse = |centre: Point, rx: f64, ry: f64| {
        Element::new("ellipse")
            .with("cx", centre.x)
            .with("cy", centre.y)
            .with("rx", rx)
            .with("ry", ry)
    };
    let element = match shape {
        Shape::Circle { radius: own, centre } => {
            let length = radius(own, &gaps(at(centre)), size.length() / std::f64::consts::SQRT_2);
            ellipse(at(centre), length, length)
        }
        Shape::Ellipse { radii: [x, y], centre } => {
            let gaps = gaps(at(centre));
            ellipse(at(centre), radius(x, &gaps[..2], size.x), radius(y, &gaps[2..], size.y))
        }
        Shape::Rectangle { sides: [left, top, right, bottom], corners } => {
            let bounds =
                Rect::new(left.of(size.x), top.of(size.y), right.of(size.x), bottom.of(size.y));
            rounded(bounds, corners.each_ref().map(at))
        }
        Shape::Polygon { rule, points } => {
            let numbers = points.iter().map(at).flat_map(|p| [p.x, p.y]).collect();
            Element::new("polygon")
                .with("clip-rule", *rule)
                .with("points", Attribute::Numbers(numbers))
        }
        Shape::Path { rule, data } => Element::new("path")
            .with("clip-rule", *rule)
            .with("d", Attribute::Text((**data).into())),
    };
    element.transformed(Affine::translate(point(reference.left, reference.top)))
}

/// `gaps` are from the centre to the box's sides.
fn radius(radius: &Radius, gaps: &[f64], whole: f64) -> f64 {
    match radius {
        Radius::Length(length) => length.of(whole),
        Radius::ClosestSide => gaps.iter().copied().fold(f64::INFINITY, f64::min),
        Radius::FarthestSide => gaps.iter().copied().fold(0.0, f64::max),
    }
}

/// `radii` go clockwise from the top left. All shrink together until no two overlap.
fn rounded(bounds: Rect, radii: [Point; 4]) -> Element {
    if !bounds.has_area() {
        return Element::new("path");
    }
    let (Rect { left, top, right, bottom }, [a, b, c, d]) = (bounds, radii);
    let across = bounds.width() / (a.x + b.x).max(c.x + d.x);
    let down = bounds.height() / (a.y + d.y).max(b.y + c.y);
    let [a, b, c, d] = radii.map(|radii| {
        if radii.x * radii.y > 0.0 { radii * across.min(down).min(1.0) } else { Point::default() }
    });
    let arcs = [
        (point(left, top + a.y), a, point(left + a.x, top)),
        (point(right - b.x, top), b, point(right, top + b.y)),
        (point(right, bottom - c.y), c, point(right - c.x, bottom)),
        (point(left + d.x, bottom), d, point(left, bottom - d.y)),
    ];
    let corner = |(command, (from, radii, to)): (char, (Point, Point, Point))| {
        format!("{command}{} {}A{} {} 0 0 1 {} {}", from.x, from.y, radii.x, radii.y, to.x, to.y)
    };
    let data: String = "MLLL".chars().zip(arcs).map(corner).collect();
    Element::new("path").with("d", Attribute::Text((data + "Z").into()))
}
