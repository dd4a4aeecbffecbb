//! Parsers for the values of flags.

use std::path::PathBuf;

pub(crate) use crate::bake::values::{
    Parsed, WRAP_NAMES, bytes, opaque_colour, size, variable, wrap,
};
use crate::bake::{ImageKernel, Size};
use crate::geometry::extent::Extent;
use crate::{Precision, Rgba};

pub fn numbers<const N: usize>(text: &str) -> Parsed<[f64; N]> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|v: &f64| v.abs() <= 1e12))
        .collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("expected {N} numbers, with commas between"))
}

pub fn within(least: f64, most: f64) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|v| (least..=most).contains(v))
            .ok_or_else(|| format!("expected a number from {least} to {most}"))
    }
}

pub fn view(text: &str) -> Parsed<[f64; 4]> {
    Some(numbers(text)?)
        .filter(|view| view[2] > 0.0 && view[3] > 0.0)
        .ok_or_else(|| "the width and height must be above 0".into())
}

pub fn precision(text: &str) -> Parsed<Precision> {
    let known = [Precision::ThreeBits, Precision::EightBits]
        .into_iter()
        .find(|precision| precision.bits().to_string() == text);
    known.ok_or_else(|| "expected 3 or 8".into())
}

pub fn image_kernel(text: &str) -> Parsed<ImageKernel> {
    Ok(match text {
        "box" => ImageKernel::Box,
        "bilinear" | "tent" => ImageKernel::Tent,
        "mitchell" => ImageKernel::Mitchell,
        "bicubic" => ImageKernel::Bicubic,
        "lanczos" => ImageKernel::Lanczos,
        _ => {
            ImageKernel::Gaussian(within(0.2, 2.5)(text).map_err(|number| {
                format!("{number}, or box, bilinear, mitchell, bicubic or lanczos")
            })? as f32)
        }
    })
}

pub fn is_linear(text: &str) -> Parsed<bool> {
    ["srgb", "linear"]
        .contains(&text)
        .then_some(text == "linear")
        .ok_or_else(|| "expected srgb or linear".into())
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
