//! What can be done to colours at a point: blends, masks, and the point-wise SVG filters.

use filtra::types::{ComponentTransfer, TransferFunction};

use crate::Rgba;

/// The blend modes of W3C Compositing and Blending Level 1.
pub(crate) type Blend = filtra::types::BlendMode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    /// Black, with the colour's luminance as alpha.
    Luminance,
    /// Black, with the colour's alpha.
    Alpha,
    ToLinear,
    ToEncoded,
    /// An index into the scene's recolourings.
    Recolour(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Blend(Blend),
    In,
    Out,
    Atop,
    Xor,
    /// The bits of the four coefficients of `feComposite`'s arithmetic.
    Arithmetic([u32; 4]),
}

/// A function of straight colour.
pub(crate) enum Recolour {
    Matrix([f32; 20]),
    Transfer(ComponentTransfer),
}

impl Unary {
    pub fn apply(self, colour: Rgba, recolours: &[Recolour]) -> Rgba {
        match self {
            Self::Luminance => Rgba([0.0, 0.0, 0.0, colour.luminance()]),
            Self::Alpha => Rgba([0.0, 0.0, 0.0, colour.alpha()]),
            Self::ToLinear => colour.to_linear(),
            Self::ToEncoded => colour.to_encoded(),
            Self::Recolour(index) => {
                let straight = Rgba(colour.to_straight());
                let changed = match &recolours[index as usize] {
                    Recolour::Matrix(m) => [0, 5, 10, 15].map(|row| {
                        straight.dot(Rgba([m[row], m[row + 1], m[row + 2], m[row + 3]]))
                            + m[row + 4]
                    }),
                    Recolour::Transfer(ComponentTransfer { red, green, blue, alpha }) => {
                        std::array::from_fn(|i| {
                            transfer([red, green, blue, alpha][i], straight.0[i])
                        })
                    }
                };
                Rgba::from_straight(Rgba(changed).clamped().0)
            }
        }
    }
}

pub(crate) fn transfer(function: &TransferFunction, c: f32) -> f32 {
    match *function {
        TransferFunction::Table(ref values) if !values.is_empty() => {
            let (at, last) = (c * (values.len() - 1) as f32, values.len() - 1);
            let i = (at as usize).min(last);
            values[i] + (values[(i + 1).min(last)] - values[i]) * (at - i as f32)
        }
        TransferFunction::Discrete(ref values) if !values.is_empty() => {
            values[((c * values.len() as f32) as usize).min(values.len() - 1)]
        }
        TransferFunction::Linear { slope, intercept } => slope * c + intercept,
        TransferFunction::Gamma { amplitude, exponent, offset } => {
            amplitude * libm::powf(c, exponent) + offset
        }
        _ => c,
    }
}

impl Binary {
    pub const OVER: Self = Self::Blend(Blend::Normal);

    pub fn arithmetic(coefficients: [f32; 4]) -> Self {
        Self::Arithmetic(coefficients.map(f32::to_bits))
    }

    pub fn apply(self, top: Rgba, below: Rgba) -> Rgba {
        let (top_alpha, below_alpha) = (top.alpha(), below.alpha());
        let apart = || top * (1.0 - below_alpha) + below * (1.0 - top_alpha);
        match self {
            Self::OVER => top.over(below),
            Self::Blend(mode) => {
                let rgb = |colour: Rgba| std::array::from_fn(|i| colour.to_straight()[i]);
                let [r, g, b] = mix(mode, rgb(top), rgb(below));
                apart() + Rgba([r, g, b, 1.0]).clamped() * (top_alpha * below_alpha)
            }
            Self::In => top * below_alpha,
            Self::Out => top * (1.0 - below_alpha),
            Self::Atop => top * below_alpha + below * (1.0 - top_alpha),
            Self::Xor => apart(),
            Self::Arithmetic(bits) => {
                let [k1, k2, k3, k4] = bits.map(f32::from_bits);
                top.zip(below, |a, b| k1 * a * b + k2 * a + k3 * b + k4)
                    .in_gamut(crate::Encoding::Srgb)
            }
        }
    }
}

type Rgb = [f32; 3];

fn mix(mode: Blend, top: Rgb, below: Rgb) -> Rgb {
    let each = |f: fn(f32, f32) -> f32| std::array::from_fn(|i| f(top[i], below[i]));
    match mode {
        Blend::Normal => top,
        Blend::Multiply => each(|s, b| s * b),
        Blend::Screen => each(|s, b| s + b - s * b),
        Blend::Overlay => each(|s, b| hard_light(b, s)),
        Blend::HardLight => each(hard_light),
        Blend::SoftLight => each(soft_light),
        Blend::Darken => each(f32::min),
        Blend::Lighten => each(f32::max),
        Blend::ColorDodge => {
            each(|s, b| if b <= 0.0 { 0.0 } else { (b / (1.0 - s).max(0.0)).min(1.0) })
        }
        Blend::ColorBurn => {
            each(|s, b| if b >= 1.0 { 1.0 } else { 1.0 - ((1.0 - b) / s).min(1.0) })
        }
        Blend::Difference => each(|s, b| (s - b).abs()),
        Blend::Exclusion => each(|s, b| s + b - 2.0 * s * b),
        Blend::Hue => with_luma(with_saturation(top, saturation(below)), luma(below)),
        Blend::Saturation => with_luma(with_saturation(below, saturation(top)), luma(below)),
        Blend::Color => with_luma(top, luma(below)),
        Blend::Luminosity => with_luma(below, luma(top)),
    }
}

fn hard_light(s: f32, b: f32) -> f32 {
    if s <= 0.5 { 2.0 * s * b } else { 1.0 - 2.0 * (1.0 - s) * (1.0 - b) }
}

fn soft_light(s: f32, b: f32) -> f32 {
    let lifted = if b <= 0.25 { ((16.0 * b - 12.0) * b + 4.0) * b } else { b.sqrt() };
    b + (2.0 * s - 1.0) * if s <= 0.5 { b * (1.0 - b) } else { lifted - b }
}

fn luma([r, g, b]: Rgb) -> f32 {
    0.3 * r + 0.59 * g + 0.11 * b
}

fn range([r, g, b]: Rgb) -> (f32, f32) {
    (r.min(g).min(b), r.max(g).max(b))
}

fn saturation(colour: Rgb) -> f32 {
    range(colour).1 - range(colour).0
}

fn with_saturation(colour: Rgb, wanted: f32) -> Rgb {
    let (low, high) = range(colour);
    colour.map(|c| if high > low { (c - low) * wanted / (high - low) } else { 0.0 })
}

fn with_luma(colour: Rgb, wanted: f32) -> Rgb {
    let chroma = colour.map(|c| c - luma(colour));
    let (low, high) = range(chroma);
    let room = (wanted / low.abs()).min((1.0 - wanted) / high.abs()).min(1.0);
    chroma.map(|c| wanted + c * room)
}
