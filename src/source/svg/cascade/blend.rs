//! Values between two others, for animations.

use color::{AlphaColor, ColorSpaceTag, DynamicColor, HueDirection, Srgb};

use super::colour::Colour;
use super::effect::FilterFunction;
use super::math::Length;
use super::property::{Grammar, Property};
use super::shape::{Clip, Radius, Shape};
use super::style::Style;
use super::transform;
use super::value::Value;
use crate::source::svg::animation::data::Data;
use crate::source::svg::animation::gcd;

/// Two lists of dashes repeat until they are as long as each other. No real ones need more than this.
const MOST_DASHES: usize = 1 << 12;

/// What CSS shows at a share of the way, which an easing may take past either end. None if a browser
/// may blend the two, and this does not.
pub(super) fn between(
    property: Property,
    from: &Value,
    to: &Value,
    share: f64,
    style: &Style,
) -> Option<Value> {
    let lengths = |a: &Length, b: &Length| Length::sum((a, 1.0 - share), (b, share));
    let at_once = || if share < 0.5 { from.clone() } else { to.clone() };
    if let Some((a, b)) = style.colour(from).zip(style.colour(to)) {
        return Some(Value::Colour(colours(a, b, share)));
    }
    let is_hidden = |value: &Value| matches!(value, Value::Word("none" | "hidden" | "collapse"));
    Some(match (property.grammar(), from, to) {
        _ if shows_throughout(property) && 0.0 < share && share < 1.0 => {
            [from, to].into_iter().find(|value| !is_hidden(value)).cloned().unwrap_or_else(at_once)
        }
        (_, Value::Word(_), Value::Word(_)) => at_once(),
        (Grammar::Transform | Grammar::OneTransform, ..) => {
            let [a, b] = [from, to]
                .map(|value| if let Value::Transform(steps) = value { &steps[..] } else { &[] });
            Value::Transform(transform::between(a, b, share)?)
        }
        (Grammar::Filters, ..) => {
            let [a, b] = [from, to]
                .map(|value| if let Value::Filters(all) = value { &all[..] } else { &[] });
            filters(a, b, share).map_or_else(at_once, Value::Filters)
        }
        (_, Value::Number(a), Value::Number(b)) => Value::Number(a + (b - a) * share),
        (_, Value::Length(a), Value::Length(b)) => Value::Length(lengths(a, b)),
        (_, Value::Position(a), Value::Position(b)) => {
            Value::Position([0, 1].map(|i| lengths(&a[i], &b[i])))
        }
        (_, Value::Lengths(a), Value::Lengths(b)) => {
            let count = a.len() * b.len() / gcd(a.len() as u64, b.len() as u64).max(1) as usize;
            let pairs = a.iter().cycle().zip(b.iter().cycle()).take(count);
            (count <= MOST_DASHES)
                .then(|| Value::Lengths(pairs.map(|(a, b)| lengths(a, b)).collect()))?
        }
        (Grammar::PathData, Value::Text(a), Value::Text(b)) => {
            let data = Data::of_path(a).sum(1.0 - share, &Data::of_path(b), share);
            data.map_or_else(at_once, |data| Value::Text(data.to_string().into()))
        }
        (_, &Value::Heading(follows, a), &Value::Heading(other, b)) if follows == other => {
            Value::Heading(follows, a + (b - a) * share)
        }
        (_, Value::Clip(a), Value::Clip(b)) if a.reference == b.reference => {
            match shapes(&a.shape, &b.shape, share) {
                Some(shape) => Value::Clip(Clip { shape, reference: a.reference }.into()),
                None => at_once(),
            }
        }
        (Grammar::FontVariations, ..) => return None,
        _ => at_once(),
    })
}

/// Whether the property keeps an element in sight all the way to or from being hidden.
pub(super) fn shows_throughout(property: Property) -> bool {
    matches!(property, Property::Visibility | Property::Display)
}

/// Holds a value that was worked out to what its property takes.
pub(super) fn clamped(property: Property, value: Value) -> Value {
    match (property.grammar(), value) {
        (Grammar::Opacity, Value::Number(number)) => Value::Number(number.clamp(0.0, 1.0)),
        (Grammar::FontWeight, Value::Number(number)) => Value::Number(number.clamp(1.0, 1000.0)),
        (Grammar::FontSize | Grammar::MiterLimit, Value::Number(number)) => {
            Value::Number(number.max(0.0))
        }
        (Grammar::Size(_), Value::Length(length)) => Value::Length(length.at_least_zero()),
        (Grammar::Dashes, Value::Lengths(all)) => {
            Value::Lengths(all.into_iter().map(Length::at_least_zero).collect())
        }
        (_, value) => value,
    }
}

fn colours(from: Colour, to: Colour, share: f64) -> Colour {
    let is_modern = from.is_modern || to.is_modern;
    let space = if is_modern { ColorSpaceTag::Oklab } else { ColorSpaceTag::Srgb };
    let value = from.value.interpolate(to.value, space, HueDirection::Shorter).eval(share as f32);
    Colour { value, is_modern }
}

/// The shorter list goes on with functions that do nothing. None if the two do not match.
fn filters(
    from: &[FilterFunction],
    to: &[FilterFunction],
    share: f64,
) -> Option<Vec<FilterFunction>> {
    use FilterFunction::*;
    let idle = |like: &FilterFunction| match like {
        Link(_) => like.clone(),
        Blur { .. } => Blur { deviation: 0.0 },
        DropShadow { colour, .. } => {
            let colour = Colour { value: colour.value.multiply_alpha(0.0), ..*colour };
            DropShadow { offset: Default::default(), deviation: 0.0, colour }
        }
        HueRotate { .. } => HueRotate { degrees: 0.0 },
        Brightness(_) => Brightness(1.0),
        Contrast(_) => Contrast(1.0),
        Invert(_) => Invert(0.0),
        Opacity(_) => Opacity(1.0),
        Saturate(_) => Saturate(1.0),
        Sepia(_) => Sepia(0.0),
    };
    let mix = |a: f64, b: f64| (a + (b - a) * share).max(0.0);
    let nth = |i: usize| {
        let padding = idle(from.get(i).or(to.get(i))?);
        Some(match (from.get(i).unwrap_or(&padding), to.get(i).unwrap_or(&padding)) {
            (&Blur { deviation: a }, &Blur { deviation: b }) => Blur { deviation: mix(a, b) },
            (
                &DropShadow { offset, deviation, colour },
                &DropShadow { offset: end, deviation: b, colour: last },
            ) => DropShadow {
                offset: offset.lerp(end, share),
                deviation: mix(deviation, b),
                colour: colours(colour, last, share),
            },
            (&HueRotate { degrees: a }, &HueRotate { degrees: b }) => {
                HueRotate { degrees: a + (b - a) * share }
            }
            (&Brightness(a), &Brightness(b)) => Brightness(mix(a, b)),
            (&Contrast(a), &Contrast(b)) => Contrast(mix(a, b)),
            (&Invert(a), &Invert(b)) => Invert(mix(a, b).min(1.0)),
            (&Opacity(a), &Opacity(b)) => Opacity(mix(a, b).min(1.0)),
            (&Saturate(a), &Saturate(b)) => Saturate(mix(a, b)),
            (&Sepia(a), &Sepia(b)) => Sepia(mix(a, b).min(1.0)),
            _ => return None,
        })
    };
    (0..from.len().max(to.len())).map(nth).collect()
}

/// None unless the two are of one kind.
fn shapes(from: &Shape, to: &Shape, share: f64) -> Option<Shape> {
    let length = |a: &Length, b: &Length| Length::sum((a, 1.0 - share), (b, share));
    let pair = |a: &[Length; 2], b: &[Length; 2]| [0, 1].map(|i| length(&a[i], &b[i]));
    let radius = |a: &Radius, b: &Radius| match (a, b) {
        (Radius::Length(a), Radius::Length(b)) => {
            Some(Radius::Length(length(a, b).at_least_zero()))
        }
        _ => (std::mem::discriminant(a) == std::mem::discriminant(b)).then(|| a.clone()),
    };
    Some(match (from, to) {
        (Shape::Circle { radius: a, centre }, Shape::Circle { radius: b, centre: end }) => {
            Shape::Circle { radius: radius(a, b)?, centre: pair(centre, end) }
        }
        (Shape::Ellipse { radii: a, centre }, Shape::Ellipse { radii: b, centre: end }) => {
            Shape::Ellipse {
                radii: [radius(&a[0], &b[0])?, radius(&a[1], &b[1])?],
                centre: pair(centre, end),
            }
        }
        (Shape::Rectangle { sides: a, corners }, Shape::Rectangle { sides: b, corners: end }) => {
            Shape::Rectangle {
                sides: [0, 1, 2, 3].map(|i| length(&a[i], &b[i])),
                corners: [0, 1, 2, 3]
                    .map(|i| pair(&corners[i], &end[i]).map(Length::at_least_zero))
                    .into(),
            }
        }
        (Shape::Polygon { rule, points: a }, Shape::Polygon { points: b, .. })
            if a.len() == b.len() =>
        {
            Shape::Polygon { rule, points: a.iter().zip(b).map(|(a, b)| pair(a, b)).collect() }
        }
        (Shape::Path { rule, data: a }, Shape::Path { data: b, .. }) => Shape::Path {
            rule,
            data: Data::of_path(a).sum(1.0 - share, &Data::of_path(b), share)?.to_string().into(),
        },
        _ => return None,
    })
}

/// SMIL's sum of two weighted values. It takes colours channel by channel, with straight alpha.
pub(super) fn sum(
    (a, a_weight): (&Value, f64),
    (b, b_weight): (&Value, f64),
    style: &Style,
) -> Option<Value> {
    let lengths = |(a, b)| Length::sum((a, a_weight), (b, b_weight));
    if let Some((a, b)) = channels(a, style).zip(channels(b, style)) {
        let mixed = [0, 1, 2, 3].map(|i| (a[i] * a_weight + b[i] * b_weight) as f32);
        let value = DynamicColor::from_alpha_color(AlphaColor::<Srgb>::new(mixed));
        return Some(Value::Colour(Colour { value, is_modern: false }));
    }
    Some(match (a, b) {
        (Value::Number(a), Value::Number(b)) => Value::Number(a * a_weight + b * b_weight),
        (Value::Length(a), Value::Length(b)) => Value::Length(lengths((a, b))),
        (Value::Lengths(a), Value::Lengths(b)) if a.len() == b.len() => {
            Value::Lengths(a.iter().zip(b).map(lengths).collect())
        }
        _ => return None,
    })
}

/// Where a value lies, for SMIL's even pace.
pub(super) fn coordinates(value: &Value, style: &Style) -> Option<Vec<f64>> {
    match value {
        Value::Number(number) => Some(vec![*number]),
        Value::Length(length) => Some(vec![length.of(style.units.page[0])]),
        _ => Some(channels(value, style)?[..3].to_vec()),
    }
}

fn channels(value: &Value, style: &Style) -> Option<[f64; 4]> {
    Some(style.colour(value)?.value.to_alpha_color::<Srgb>().components.map(f64::from))
}
