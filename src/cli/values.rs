//! Parsers for the values of flags.

use std::path::PathBuf;

use crate::Rgba;
use crate::bake::Size;
pub(crate) use crate::bake::settings::within;
pub(crate) use crate::bake::values::{Parsed, WRAP_NAMES, opaque_colour, size, variable, wrap};
use crate::geometry::extent::Extent;

pub fn numbers<const N: usize>(text: &str) -> Parsed<[f64; N]> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|v: &f64| v.abs() <= 1e12))
        .collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("expected {N} numbers, with commas between"))
}

pub fn view(text: &str) -> Parsed<[f64; 4]> {
    Some(numbers(text)?)
        .filter(|view| view[2] > 0.0 && view[3] > 0.0)
        .ok_or_else(|| "the width and height must be above 0".into())
}

pub fn colour(text: &str) -> Parsed<Rgba> {
    crate::source::text::parse_colour(text).map_err(|cause| cause.to_string())
}

pub fn assignment(text: &str) -> Parsed<(String, PathBuf)> {
    text.split_once('=')
        .map(|(name, file)| (name.into(), file.into()))
        .ok_or_else(|| "expected NAME=FILE".into())
}

/// One number is a square.
pub fn tile(text: &str) -> Parsed<Extent> {
    Ok(match size(text)? {
        Size::Longer(side) => Extent::square(side),
        Size::Exact(sides) => Extent(sides),
    })
}

pub fn fps() -> impl Fn(&str) -> Parsed<f64> + Clone {
    let [least, most] = crate::bake::sheet::FPS;
    within(least, most)
}
