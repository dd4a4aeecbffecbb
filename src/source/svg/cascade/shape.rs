//! Positions, and the basic shapes that `clip-path` takes.

use std::sync::Arc;

use super::math::{Length, Units};
use super::syntax::{Component, split, split_once};

/// Percentages are of the reference box.
#[derive(Clone, Debug)]
pub(in crate::source::svg) enum Shape {
    Circle {
        radius: Radius,
        centre: [Length; 2],
    },
    Ellipse {
        radii: [Radius; 2],
        centre: [Length; 2],
    },
    /// The left, top, right and bottom sides, and each corner's radii clockwise from the top left.
    Rectangle {
        sides: [Length; 4],
        corners: Box<[[Length; 2]; 4]>,
    },
    Polygon {
        rule: &'static str,
        points: Vec<[Length; 2]>,
    },
    Path {
        rule: &'static str,
        data: Arc<str>,
    },
}

#[derive(Clone, Debug)]
pub(in crate::source::svg) enum Radius {
    Length(Length),
    ClosestSide,
    FarthestSide,
}

/// A shape, and the name of the box that it is laid out in.
#[derive(Clone, Debug)]
pub(in crate::source::svg) struct Clip {
    pub shape: Shape,
    pub reference: &'static str,
}

/// Those that [`shape`] knows.
pub(super) const FUNCTIONS: &str = "inset xywh rect path";

const BOXES: &str = "fill-box stroke-box view-box content-box padding-box border-box margin-box";
const SQUARE: [[Length; 2]; 4] = [const { [Length::ZERO; 2] }; 4];

pub(super) fn clip(words: &[Component], units: Units) -> Option<Clip> {
    match words {
        [only] => Some(match only.among(BOXES) {
            Some(reference) => {
                let sides = [0.0, 0.0, 1.0, 1.0].map(Length::Share);
                Clip { shape: Shape::Rectangle { sides, corners: SQUARE.into() }, reference }
            }
            None => Clip { shape: shape(only, units)?, reference: "stroke-box" },
        }),
        [name, function] | [function, name] if name.among(BOXES).is_some() => {
            Some(Clip { shape: shape(function, units)?, reference: name.among(BOXES)? })
        }
        _ => None,
    }
}

fn shape(function: &Component, units: Units) -> Option<Shape> {
    let (name, arguments) = function.function()?;
    match name {
        "circle" | "ellipse" => {
            let (radii, at) = split_once(arguments, |word| word.is("at"));
            let centre = at.map_or(Some([0.5; 2].map(Length::Share)), |at| position(at, units))?;
            let radius = |word: &Component| match word.among("closest-side farthest-side") {
                Some("closest-side") => Some(Radius::ClosestSide),
                Some(_) => Some(Radius::FarthestSide),
                None => units.size(word).map(Radius::Length),
            };
            match (name, radii) {
                ("circle", []) => Some(Shape::Circle { radius: Radius::ClosestSide, centre }),
                ("circle", [only]) => Some(Shape::Circle { radius: radius(only)?, centre }),
                ("ellipse", []) => {
                    Some(Shape::Ellipse { radii: [const { Radius::ClosestSide }; 2], centre })
                }
                ("ellipse", [x, y]) => {
                    Some(Shape::Ellipse { radii: [radius(x)?, radius(y)?], centre })
                }
                _ => None,
            }
        }
        "inset" | "xywh" | "rect" => {
            let (numbers, round) = split_once(arguments, |word| word.is("round"));
            let corners = round.map_or(Some(SQUARE), |radii| corners(radii, units))?;
            Some(Shape::Rectangle { sides: sides(name, numbers, units)?, corners: corners.into() })
        }
        "polygon" | "path" => {
            let mut parts = split(arguments).peekable();
            let rule_of = |part: &[Component]| part.first()?.among("nonzero evenodd");
            let rule = parts.next_if(|part| rule_of(part).is_some()).and_then(rule_of);
            let rule = rule.unwrap_or("nonzero");
            if let ("path", Some([Component::String(data)])) = (name, parts.peek()) {
                return Some(Shape::Path { rule, data: data.clone() });
            }
            let corner = |part: &[Component]| match part {
                [x, y] if name == "polygon" => Some([units.length(x)?, units.length(y)?]),
                _ => None,
            };
            Some(Shape::Polygon { rule, points: parts.map(corner).collect::<Option<_>>()? })
        }
        _ => None,
    }
}

fn sides(function: &str, words: &[Component], units: Units) -> Option<[Length; 4]> {
    let or_edge = |word: &Component, edge| {
        if word.is("auto") { Some(Length::Share(edge)) } else { units.length(word) }
    };
    match (function, words) {
        ("inset", _) => {
            let [top, right, bottom, left] = four_sides(words)?.map(|word| units.length(word));
            Some([left?, top?, right?.mirrored(), bottom?.mirrored()])
        }
        ("rect", [top, right, bottom, left]) => Some([
            or_edge(left, 0.0)?,
            or_edge(top, 0.0)?,
            or_edge(right, 1.0)?,
            or_edge(bottom, 1.0)?,
        ]),
        ("xywh", [x, y, width, height]) => {
            let (left, top) = (units.length(x)?, units.length(y)?);
            Some([
                left.clone(),
                top.clone(),
                left.plus(units.size(width)?),
                top.plus(units.size(height)?),
            ])
        }
        _ => None,
    }
}

fn corners(radii: &[Component], units: Units) -> Option<[[Length; 2]; 4]> {
    let (horizontal, vertical) = split_once(radii, |mark| *mark == Component::Delimiter('/'));
    let (x, y) = (four_sides(horizontal)?, four_sides(vertical.unwrap_or(horizontal))?);
    let [a, b, c, d] = [0, 1, 2, 3].map(|i| Some([units.size(x[i])?, units.size(y[i])?]));
    Some([a?, b?, c?, d?])
}

/// One to four values, as those of the top, right, bottom and left.
pub(super) fn four_sides(words: &[Component]) -> Option<[&Component; 4]> {
    match words {
        [all] => Some([all; 4]),
        [top, right] => Some([top, right, top, right]),
        [top, right, bottom] => Some([top, right, bottom, right]),
        [top, right, bottom, left] => Some([top, right, bottom, left]),
        _ => None,
    }
}

/// Keywords and lengths, as distances from a box's left and top.
pub(super) fn position(words: &[Component], units: Units) -> Option<[Length; 2]> {
    const EDGES: [&str; 2] = ["left right", "top bottom"];
    let along = |axis: usize, word: &Component| match word.among(EDGES[axis]) {
        Some("left" | "top") => Some(Length::ZERO),
        Some(_) => Some(Length::Share(1.0)),
        None if word.is("center") => Some(Length::Share(0.5)),
        None => units.length(word),
    };
    let from_edge = |axis: usize, edge: &Component, offset| {
        let offset = units.length(offset)?;
        let is_near = ["left", "top"].contains(&edge.among(EDGES[axis])?);
        Some(if is_near { offset } else { offset.mirrored() })
    };
    let is_vertical = |word: &Component| word.among(EDGES[1]).is_some();
    match words {
        [y] if is_vertical(y) => Some([Length::Share(0.5), along(1, y)?]),
        [x] => Some([along(0, x)?, Length::Share(0.5)]),
        [y @ Component::Word(_), x @ Component::Word(_)]
            if is_vertical(y) || x.among(EDGES[0]).is_some() =>
        {
            Some([along(0, x)?, along(1, y)?])
        }
        [x, y] => Some([along(0, x)?, along(1, y)?]),
        [x, dx, y, dy] | [y, dy, x, dx] if is_vertical(y) => {
            Some([from_edge(0, x, dx)?, from_edge(1, y, dy)?])
        }
        _ => None,
    }
}
