//! Transforms, as the steps that they take in the plane.

use super::math::{Length, Units};
use super::syntax::{Component, single, split};
use super::value::Refusal;
use crate::geometry::{Affine, Point, point};

#[derive(Clone, Debug)]
pub(in crate::source::svg) enum Step {
    Matrix(Affine),
    /// Percentages are of the reference box.
    Shift([Length; 2]),
}

impl Step {
    pub fn in_box(&self, size: Point) -> Affine {
        match self {
            Self::Matrix(matrix) => *matrix,
            Self::Shift([x, y]) => Affine::translate(point(x.of(size.x), y.of(size.y))),
        }
    }
}

/// Those that [`step`] knows.
pub(super) const FUNCTIONS: &str = "matrix translate translatex translatey translatez translate3d \
    scale scalex scaley scalez scale3d rotate rotatex rotatey rotatez rotate3d skew skewx skewy";

fn matrix([a, b, c, d, e, f]: [f64; 6]) -> Step {
    Step::Matrix(Affine { x: point(a, b), y: point(c, d), shift: point(e, f) })
}

/// The `transform` attribute, whose syntax is not the property's.
pub(super) fn attribute(text: &str) -> Option<Step> {
    let svgtypes::Transform { a, b, c, d, e, f } = text.parse().ok()?;
    Some(matrix([a, b, c, d, e, f]))
}

/// The `transform` property.
pub(super) fn list(functions: &[Component], units: Units) -> Result<Vec<Step>, Refusal> {
    let mut steps = Vec::new();
    let mut tilts = 0;
    let mut lifts = 0;
    for function in functions {
        let (name, arguments) = function.function().ok_or(Refusal::Invalid)?;
        let arguments: Option<Vec<&Component>> = split(arguments).map(single).collect();
        steps.push(arguments.and_then(|all| step(name, &all, units)).ok_or(Refusal::Invalid)?);
        tilts += usize::from(["rotatex", "rotatey", "rotate3d"].contains(&name));
        lifts += usize::from(["translatez", "translate3d", "matrix3d"].contains(&name));
    }
    // Each step is flattened alone, which is right unless one brings back what another lifted.
    if tilts > 0 && tilts + lifts > 1 { Err(Refusal::Unsupported) } else { Ok(steps) }
}

/// The `translate`, `scale` or `rotate` property.
pub(super) fn individual(name: &str, words: &[Component], units: Units) -> Option<Step> {
    let arguments: Vec<&Component> = words.iter().collect();
    match (name, &arguments[..]) {
        ("rotate", &[axis, angle] | &[angle, axis]) if axis.among("x y z").is_some() => {
            step(&format!("rotate{}", axis.among("x y z")?), &[angle], units)
        }
        ("rotate", [_, _, _, _]) | ("translate" | "scale", [_, _, _]) => {
            step(&format!("{name}3d"), &arguments, units)
        }
        _ => step(name, &arguments, units),
    }
}

fn step(name: &str, arguments: &[&Component], units: Units) -> Option<Step> {
    let tangent = |angle| Some(libm::tan(units.angle(angle)?.to_radians()));
    let numbers = |all: &[&Component]| -> Option<Vec<f64>> {
        all.iter().map(|number| units.number(number)).collect()
    };
    let scale = |x, y| matrix([x, 0.0, 0.0, y, 0.0, 0.0]);
    Some(match (name, arguments) {
        ("matrix", _) => matrix(numbers(arguments)?.try_into().ok()?),
        ("matrix3d", _) => match numbers(arguments)?[..] {
            [a, b, 0.0, 0.0, c, d, 0.0, 0.0, 0.0, 0.0, _, 0.0, e, f, _, 1.0] => {
                matrix([a, b, c, d, e, f])
            }
            _ => return None,
        },
        ("translate" | "translatex", [x]) => Step::Shift([units.length(x)?, Length::ZERO]),
        ("translatey", [y]) => Step::Shift([Length::ZERO, units.length(y)?]),
        ("translate", [x, y]) | ("translate3d", [x, y, _]) => {
            Step::Shift([units.length(x)?, units.length(y)?])
        }
        ("translatez" | "scalez", [_]) => Step::Matrix(Affine::IDENTITY),
        ("scale", [both]) => scale(units.share(both)?, units.share(both)?),
        ("scale", [x, y]) | ("scale3d", [x, y, _]) => scale(units.share(x)?, units.share(y)?),
        ("scalex", [x]) => scale(units.share(x)?, 1.0),
        ("scaley", [y]) => scale(1.0, units.share(y)?),
        ("rotate" | "rotatez", [angle]) => rotation([0.0, 0.0, 1.0], units.angle(angle)?),
        ("rotatex", [angle]) => rotation([1.0, 0.0, 0.0], units.angle(angle)?),
        ("rotatey", [angle]) => rotation([0.0, 1.0, 0.0], units.angle(angle)?),
        ("rotate3d", [axis @ .., angle]) => {
            rotation(numbers(axis)?.try_into().ok()?, units.angle(angle)?)
        }
        ("skew" | "skewx", [x]) => matrix([1.0, 0.0, tangent(x)?, 1.0, 0.0, 0.0]),
        ("skewy", [y]) => matrix([1.0, tangent(y)?, 0.0, 1.0, 0.0, 0.0]),
        ("skew", [x, y]) => matrix([1.0, tangent(y)?, tangent(x)?, 1.0, 0.0, 0.0]),
        _ => return None,
    })
}

/// A turn about an axis in space by Rodrigues' formula, seen from the front.
fn rotation(axis: [f64; 3], degrees: f64) -> Step {
    let length = axis.iter().map(|c| c * c).sum::<f64>().sqrt();
    if length == 0.0 {
        return Step::Matrix(Affine::IDENTITY);
    }
    let [x, y, z] = axis.map(|c| c / length);
    let (sin, cos) = libm::sincos(degrees.to_radians());
    let rest = 1.0 - cos;
    let across = x * y * rest;
    matrix([cos + x * x * rest, across + z * sin, across - z * sin, cos + y * y * rest, 0.0, 0.0])
}
