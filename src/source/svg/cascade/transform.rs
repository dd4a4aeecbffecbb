//! Transforms, as the steps that they take in the plane.

use super::math::{Length, Units};
use super::setting::Refusal;
use super::syntax::{Component, single, split};
use crate::geometry::{Affine, Point, point};

#[derive(Clone, Debug)]
pub(in crate::source::svg) enum Step {
    Matrix(Affine),
    /// Percentages are of the reference box.
    Shift([Length; 2]),
    Scale(Point),
    /// About an axis in space, by so many degrees.
    Turn([f64; 3], f64),
    /// In degrees, with the name of its function: only two of one name blend by their angles.
    Skew(&'static str, Point),
    /// A share of the way between two lists that do not match.
    Between(Box<[Vec<Step>; 2]>, f64),
}

const FLAT_AXIS: [f64; 3] = [0.0, 0.0, 1.0];

impl Step {
    pub fn in_box(&self, size: Point) -> Affine {
        let tangent = |degrees: f64| libm::tan(degrees.to_radians());
        match self {
            Self::Matrix(matrix) => *matrix,
            Self::Shift([x, y]) => Affine::translate(point(x.of(size.x), y.of(size.y))),
            Self::Scale(by) => Affine::scale(by.x, by.y),
            Self::Turn(axis, degrees) => rotation(*axis, *degrees),
            Self::Skew(_, by) => affine([1.0, tangent(by.y), tangent(by.x), 1.0, 0.0, 0.0]),
            Self::Between(lists, share) => {
                let whole = |list: &Vec<Self>| {
                    list.iter().fold(Affine::IDENTITY, |all, step| all * step.in_box(size))
                };
                let [from, to] = lists.each_ref().map(whole);
                match Factors::of(from).zip(Factors::of(to)) {
                    Some((from, to)) => from.toward(to, *share),
                    None if *share < 0.5 => from,
                    None => to,
                }
            }
        }
    }

    /// The step of its kind that does nothing.
    fn idle(&self) -> Self {
        match self {
            Self::Shift(_) => Self::Shift([Length::ZERO; 2]),
            Self::Scale(_) => Self::Scale(point(1.0, 1.0)),
            Self::Turn(axis, _) => Self::Turn(*axis, 0.0),
            Self::Skew(name, _) => Self::Skew(name, Point::default()),
            Self::Matrix(_) | Self::Between(..) => Self::Matrix(Affine::IDENTITY),
        }
    }

    /// None unless the two are of one kind.
    fn toward(&self, other: &Self, share: f64) -> Option<Self> {
        Some(match (self, other) {
            (Self::Shift(a), Self::Shift(b)) => {
                Self::Shift([0, 1].map(|i| Length::sum((&a[i], 1.0 - share), (&b[i], share))))
            }
            (Self::Scale(a), Self::Scale(b)) => Self::Scale(a.lerp(*b, share)),
            (&Self::Turn(axis, a), &Self::Turn(other, b))
                if axis == other || a == 0.0 || b == 0.0 =>
            {
                Self::Turn(if a == 0.0 { other } else { axis }, a + (b - a) * share)
            }
            (Self::Skew(name, a), Self::Skew(other, b)) if name == other => {
                Self::Skew(name, a.lerp(*b, share))
            }
            (Self::Matrix(_), Self::Matrix(_)) => {
                Self::Between([vec![self.clone()], vec![other.clone()]].into(), share)
            }
            _ => return None,
        })
    }
}

/// Steps blend in pairs for as long as they match, and the rest as matrices: CSS Transforms 2,
/// section 12. None if those are not flat.
pub(super) fn between(from: &[Step], to: &[Step], share: f64) -> Option<Vec<Step>> {
    let pair = |i: usize| {
        let idle = from.get(i).or(to.get(i))?.idle();
        from.get(i).unwrap_or(&idle).toward(to.get(i).unwrap_or(&idle), share)
    };
    let mut steps: Vec<Step> = (0..).map_while(pair).collect();
    let rest = [from, to].map(|list| list.get(steps.len()..).unwrap_or_default().to_vec());
    if rest.iter().flatten().any(|step| matches!(step, Step::Turn(axis, _) if *axis != FLAT_AXIS)) {
        return None;
    }
    if rest.iter().any(|list| !list.is_empty()) {
        steps.push(Step::Between(rest.into(), share));
    }
    Some(steps)
}

/// A matrix as a scale, a shear, a turn and a shift, in that order.
struct Factors {
    scale: Point,
    shear: f64,
    radians: f64,
    shift: Point,
}

impl Factors {
    /// None if it flattens the plane.
    fn of(Affine { x, y, shift }: Affine) -> Option<Self> {
        let area = Some(x.cross(y)).filter(|area| area.is_normal())?;
        // A mirror goes to the axis that it turns back most.
        let width = if area < 0.0 && x.x < y.y { -x.length() } else { x.length() };
        let along = x * (1.0 / width);
        let scale = point(width, area / width);
        Some(Self {
            scale,
            shear: along.dot(y) / scale.y,
            radians: libm::atan2(along.y, along.x),
            shift,
        })
    }

    fn toward(self, other: Self, share: f64) -> Affine {
        let turn = libm::remainder(other.radians - self.radians, std::f64::consts::TAU);
        let along = Point::polar(self.radians + turn * share);
        let shear = self.shear + (other.shear - self.shear) * share;
        let scale = self.scale.lerp(other.scale, share);
        let down = point(-along.y, along.x) + along * shear;
        Affine { x: along * scale.x, y: down * scale.y, shift: self.shift.lerp(other.shift, share) }
    }
}

/// Those that [`step`] knows.
pub(super) const FUNCTIONS: &str = "matrix translate translatex translatey translatez translate3d \
    scale scalex scaley scalez scale3d rotate rotatex rotatey rotatez rotate3d skew skewx skewy";

fn affine([a, b, c, d, e, f]: [f64; 6]) -> Affine {
    Affine { x: point(a, b), y: point(c, d), shift: point(e, f) }
}

fn matrix(entries: [f64; 6]) -> Step {
    Step::Matrix(affine(entries))
}

/// The `transform` attribute, whose syntax is not the property's.
pub(super) fn attribute(text: &str) -> Option<Vec<Step>> {
    use svgtypes::TransformListToken::*;
    let step = |token| match token {
        Matrix { a, b, c, d, e, f } => matrix([a, b, c, d, e, f]),
        Translate { tx, ty } => Step::Shift([tx, ty].map(Length::Fixed)),
        Scale { sx, sy } => Step::Scale(point(sx, sy)),
        Rotate { angle } => Step::Turn(FLAT_AXIS, angle),
        SkewX { angle } => Step::Skew("skewx", point(angle, 0.0)),
        SkewY { angle } => Step::Skew("skewy", point(0.0, angle)),
    };
    svgtypes::TransformListParser::from(text).map(|token| token.ok().map(step)).collect()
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
    let numbers = |all: &[&Component]| -> Option<Vec<f64>> {
        all.iter().map(|number| units.number(number)).collect()
    };
    let scale = |x, y| Step::Scale(point(x, y));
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
        ("translatez", [_]) => Step::Shift([Length::ZERO; 2]),
        ("scalez", [_]) => scale(1.0, 1.0),
        ("scale", [both]) => scale(units.share(both)?, units.share(both)?),
        ("scale", [x, y]) | ("scale3d", [x, y, _]) => scale(units.share(x)?, units.share(y)?),
        ("scalex", [x]) => scale(units.share(x)?, 1.0),
        ("scaley", [y]) => scale(1.0, units.share(y)?),
        ("rotate" | "rotatez", [angle]) => Step::Turn(FLAT_AXIS, units.angle(angle)?),
        ("rotatex", [angle]) => Step::Turn([1.0, 0.0, 0.0], units.angle(angle)?),
        ("rotatey", [angle]) => Step::Turn([0.0, 1.0, 0.0], units.angle(angle)?),
        ("rotate3d", [axis @ .., angle]) => {
            Step::Turn(numbers(axis)?.try_into().ok()?, units.angle(angle)?)
        }
        ("skew", [x]) => Step::Skew("skew", point(units.angle(x)?, 0.0)),
        ("skewx", [x]) => Step::Skew("skewx", point(units.angle(x)?, 0.0)),
        ("skewy", [y]) => Step::Skew("skewy", point(0.0, units.angle(y)?)),
        ("skew", [x, y]) => Step::Skew("skew", point(units.angle(x)?, units.angle(y)?)),
        _ => return None,
    })
}

/// A turn about an axis in space by Rodrigues' formula, seen from the front.
fn rotation(axis: [f64; 3], degrees: f64) -> Affine {
    let length = axis.iter().map(|c| c * c).sum::<f64>().sqrt();
    if length == 0.0 {
        return Affine::IDENTITY;
    }
    let [x, y, z] = axis.map(|c| c / length);
    let (sin, cos) = libm::sincos(degrees.to_radians());
    let rest = 1.0 - cos;
    let across = x * y * rest;
    affine([cos + x * x * rest, across + z * sin, across - z * sin, cos + y * y * rest, 0.0, 0.0])
}
