//! The functions of `filter`, and conic gradients.

use std::sync::Arc;

use super::colour::Colour;
use super::setting::Setting;
use super::syntax::{Component, split, split_once};
use crate::geometry::{Point, point};
use crate::source::text::unescape;

/// Those that [`filters`] knows.
pub(super) const FUNCTIONS: &str =
    "blur drop-shadow hue-rotate brightness contrast grayscale invert opacity saturate sepia";

#[derive(Clone, Debug)]
pub(in crate::source::svg) enum FilterFunction {
    Link(Arc<str>),
    Blur { deviation: f64 },
    DropShadow { offset: Point, deviation: f64, colour: Colour },
    HueRotate { degrees: f64 },
    Brightness(f64),
    Contrast(f64),
    Invert(f64),
    Opacity(f64),
    Saturate(f64),
    Sepia(f64),
}

pub(super) fn filters(words: &[Component], setting: Setting) -> Option<Vec<FilterFunction>> {
    words.iter().map(|word| filter(word, setting)).collect()
}

fn filter(word: &Component, setting: Setting) -> Option<FilterFunction> {
    if let Component::Url(url) = word {
        return Some(FilterFunction::Link(unescape(url.trim()).into()));
    }
    let units = setting.units;
    let (name, arguments) = word.function()?;
    let amount = || match arguments {
        [] => Some(1.0),
        [only] => units.share(only).filter(|amount| *amount >= 0.0),
        _ => None,
    };
    Some(match (name, arguments) {
        ("blur", []) => FilterFunction::Blur { deviation: 0.0 },
        ("blur", [only]) => {
            FilterFunction::Blur { deviation: units.pixels(only).filter(|size| *size >= 0.0)? }
        }
        ("drop-shadow", _) => drop_shadow(arguments, setting)?,
        ("hue-rotate", []) => FilterFunction::HueRotate { degrees: 0.0 },
        ("hue-rotate", [only]) => FilterFunction::HueRotate { degrees: units.angle(only)? },
        ("brightness", _) => FilterFunction::Brightness(amount()?),
        ("contrast", _) => FilterFunction::Contrast(amount()?),
        ("grayscale", _) => FilterFunction::Saturate(1.0 - amount()?.min(1.0)),
        ("invert", _) => FilterFunction::Invert(amount()?.min(1.0)),
        ("opacity", _) => FilterFunction::Opacity(amount()?.min(1.0)),
        ("saturate", _) => FilterFunction::Saturate(amount()?),
        ("sepia", _) => FilterFunction::Sepia(amount()?.min(1.0)),
        _ => return None,
    })
}

fn drop_shadow(arguments: &[Component], setting: Setting) -> Option<FilterFunction> {
    let with_colour = |(word, rest)| Some((setting.colours().read(word)?, rest));
    let (colour, lengths) = (arguments.split_first().and_then(with_colour))
        .or_else(|| arguments.split_last().and_then(with_colour))
        .unwrap_or((setting.current, arguments));
    let lengths: Option<Vec<f64>> = lengths.iter().map(|one| setting.units.pixels(one)).collect();
    let (offset, deviation) = match lengths?[..] {
        [x, y] => (point(x, y), 0.0),
        [x, y, deviation] if deviation >= 0.0 => (point(x, y), deviation),
        _ => return None,
    };
    Some(FilterFunction::DropShadow { offset, deviation, colour })
}

/// A gradient about the middle of a box. Angles are in degrees, clockwise from the top.
#[derive(Clone, Debug)]
pub(in crate::source::svg) struct Conic {
    pub from: f64,
    /// In order, and never empty.
    pub stops: Vec<(f64, Colour)>,
}

pub(super) fn conic(word: &Component, setting: Setting) -> Option<Conic> {
    let ("conic-gradient", arguments) = word.function()? else { return None };
    let (from, arguments) = match split_once(arguments, |mark| *mark == Component::Delimiter(',')) {
        ([from, angle], Some(rest)) if from.is("from") => (setting.units.angle(angle)?, rest),
        _ => (0.0, arguments),
    };
    let mut stops: Vec<(Option<f64>, Colour)> = Vec::new();
    for stop in split(arguments) {
        let (colour, angles) = stop.split_first()?;
        let colour = setting.colours().read(colour)?;
        stops.extend(angles.is_empty().then_some((None, colour)));
        for angle in angles {
            stops.push((Some(setting.units.channel(angle, 360.0, &[])?.0), colour));
        }
    }
    stops.first_mut()?.0.get_or_insert(0.0);
    stops.last_mut()?.0.get_or_insert(360.0);
    // Stops with no angle share the way to the next that has one.
    let mut last = f64::NEG_INFINITY;
    let mut placed = Vec::new();
    for run in stops.split_inclusive(|stop| stop.0.is_some()) {
        let end = run.last()?.0?.max(last);
        let angle = |before_end: usize| match before_end {
            0 => end,
            _ => end - (end - last) * before_end as f64 / run.len() as f64,
        };
        placed.extend(run.iter().zip((0..run.len()).rev()).map(|(stop, i)| (angle(i), stop.1)));
        last = end;
    }
    Some(Conic { from, stops: placed })
}
