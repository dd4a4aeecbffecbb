//! Parsers for the values of flags.

use std::path::PathBuf;

use crate::bake::{ImageKernel, Size};
use crate::{Precision, Rgba, Wrap};

type Parsed<T> = Result<T, String>;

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

pub fn size(text: &str) -> Parsed<Size> {
    let sides: Option<Vec<u32>> = text
        .split(['x', 'X', '×'])
        .map(|side| side.trim().parse().ok().filter(|&side| side > 0))
        .collect();
    match sides.as_deref() {
        Some(&[longer]) => Ok(Size::Longer(longer)),
        Some(&[width, height]) => Ok(Size::Exact([width, height])),
        _ => Err("expected a whole number above 0, or two as in 640x480".into()),
    }
}

pub fn bytes(text: &str) -> Parsed<usize> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let scale = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => Some(1),
        "k" | "kib" => Some(1 << 10),
        "m" | "mib" => Some(1 << 20),
        "kb" => Some(1_000),
        "mb" => Some(1_000_000),
        _ => None,
    };
    let bytes = digits
        .parse::<f64>()
        .ok()
        .zip(scale)
        .map(|(count, scale): (f64, u32)| (count * f64::from(scale)) as usize);
    bytes.ok_or_else(|| "expected a number of bytes, such as 65536, 64K or 1.5M".into())
}

pub const WRAP_NAMES: [(&str, Wrap); 3] =
    [("clamp", Wrap::Clamp), ("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror)];

pub fn wrap(text: &str) -> Parsed<[Wrap; 2]> {
    let mode =
        |name: &str| WRAP_NAMES.iter().find(|known| known.0 == name.trim()).map(|known| known.1);
    let (u, v) = text.split_once(',').unwrap_or((text, text));
    mode(u)
        .zip(mode(v))
        .map(Into::into)
        .ok_or_else(|| "expected clamp, repeat or mirror, or two of them with a comma".into())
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
