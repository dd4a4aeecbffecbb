//! The values of options, from text.

use super::Size;
use crate::Wrap;

/// A value, or what was expected in its place.
pub(crate) type Parsed<T> = std::result::Result<T, String>;

pub(crate) fn size(text: &str) -> Parsed<Size> {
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

pub(crate) fn bytes(text: &str) -> Parsed<usize> {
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

pub(crate) const WRAP_NAMES: [(&str, Wrap); 3] =
    [("clamp", Wrap::Clamp), ("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror)];

pub(crate) fn wrap(text: &str) -> Parsed<[Wrap; 2]> {
    let mode =
        |name: &str| WRAP_NAMES.iter().find(|known| known.0 == name.trim()).map(|known| known.1);
    let (u, v) = text.split_once(',').unwrap_or((text, text));
    mode(u)
        .zip(mode(v))
        .map(Into::into)
        .ok_or_else(|| "expected clamp, repeat or mirror, or two of them with a comma".into())
}

pub(crate) fn variable(text: &str) -> Parsed<(String, String)> {
    let (name, value) =
        text.split_once('=').ok_or("write it as NAME=VALUE, such as team=#e63946")?;
    Ok((name.into(), value.into()))
}

/// Any CSS colour that is not translucent, in sRGB. A shell takes `#` for a comment, so it may be
/// left out.
pub(crate) fn opaque_colour(text: &str) -> Parsed<[u8; 3]> {
    let colour = color::parse_color(text).or_else(|_| color::parse_color(&format!("#{text}")));
    match colour.map(|colour| colour.to_alpha_color::<color::Srgb>().to_rgba8()) {
        Ok(color::Rgba8 { r, g, b, a: u8::MAX }) => Ok([r, g, b]),
        _ => Err(format!("{text:?} is not an opaque CSS colour; write one such as #e63946")),
    }
}
