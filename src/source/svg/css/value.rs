//! Rewrites values in the forms of SVG 1.1: no variables, no arithmetic, and sRGB colours.

use color::{DynamicColor, Srgb};
use cssparser::Token;

use super::syntax::{Value, split, values};

/// Deeper brackets than this are not a drawing's.
pub(super) const MOST_NESTED: usize = 32;
/// Variables that double each other stop at this length.
const LONGEST: usize = 1 << 16;
/// The size of the root's font unless it sets one.
pub(super) const DEFAULT_FONT_SIZE: f64 = 16.0;

/// Replaces each `var()`. None if a variable is missing and has no fallback, or is its own value.
pub(super) fn substituted<'a>(
    text: &str,
    find: &impl Fn(&str) -> Option<&'a str>,
    depth: usize,
    work: &mut usize,
) -> Option<String> {
    if !text.to_ascii_lowercase().contains("var(") {
        return Some(text.to_owned());
    }
    *work += text.len();
    let mut out = String::new();
    for value in values(text).into_iter().filter(|_| depth < MOST_NESTED) {
        match value.function().as_deref() {
            Some("var") => {
                let (name, fallback) = value
                    .inside
                    .split_once(',')
                    .map_or((value.inside, None), |(name, rest)| (name, Some(rest)));
                let own = find(name.trim()).and_then(|own| substituted(own, find, depth + 1, work));
                out += &own.or_else(|| substituted(fallback?, find, depth + 1, work))?;
            }
            Some(name) if name != "url" => {
                out += &format!("{name}({})", substituted(value.inside, find, depth + 1, work)?)
            }
            _ => out += value.text,
        }
        out.push(' ');
        if out.len().max(*work) > LONGEST {
            return None;
        }
    }
    (depth < MOST_NESTED).then(|| out.trim().to_owned())
}

/// What relative values are measured against.
#[derive(Clone, Copy)]
pub(super) struct Units {
    pub viewport: [f64; 2],
    pub root_font: f64,
    pub font: f64,
    /// Which side of `light-dark()` counts.
    pub is_dark: bool,
}

impl Units {
    /// A length in pixels or an angle in degrees, of which 100% is `whole`.
    pub fn pixels(self, text: &str, whole: f64) -> Option<f64> {
        self.sum(&values(text), whole, 0).filter(|number| number.is_finite())
    }

    fn sum(self, terms: &[Value], whole: f64, depth: usize) -> Option<f64> {
        let (first, rest) = terms.split_first().filter(|_| depth < MOST_NESTED)?;
        let (mut sum, mut product) = (0.0, self.number(first, whole, depth)?);
        for pair in rest.chunks(2) {
            let next = self.number(pair.get(1)?, whole, depth)?;
            (sum, product) = match pair[0].text {
                "+" => (sum + product, next),
                "-" => (sum + product, -next),
                "*" => (sum, product * next),
                "/" => (sum, product / next),
                _ => return None,
            };
        }
        Some(sum + product)
    }

    fn number(self, value: &Value, whole: f64, depth: usize) -> Option<f64> {
        let [width, height] = self.viewport;
        let arguments = || {
            split(value.inside)
                .into_iter()
                .map(|part| self.sum(&values(part), whole, depth + 1))
                .collect::<Option<Vec<f64>>>()
        };
        match &value.token {
            Token::Number { .. } => value.text.parse().ok(),
            Token::Percentage { unit_value, .. } => Some(f64::from(*unit_value) * whole),
            Token::Dimension { value, unit, .. } => Some(
                f64::from(*value)
                    * match &*unit.to_ascii_lowercase() {
                        "px" | "deg" => 1.0,
                        "in" => 96.0,
                        "cm" => 96.0 / 2.54,
                        "mm" => 96.0 / 25.4,
                        "q" => 96.0 / 101.6,
                        "pt" => 96.0 / 72.0,
                        "pc" => 16.0,
                        "em" => self.font,
                        "ex" | "ch" => 0.5 * self.font,
                        "rem" => self.root_font,
                        "vw" => 0.01 * width,
                        "vh" => 0.01 * height,
                        "vmin" => 0.01 * width.min(height),
                        "vmax" => 0.01 * width.max(height),
                        "rad" => 1f64.to_degrees(),
                        "grad" => 0.9,
                        "turn" => 360.0,
                        _ => return None,
                    },
            ),
            _ => match (&*value.function()?, &arguments()?[..]) {
                ("" | "calc", &[only]) => Some(only),
                ("min", all) => all.iter().copied().reduce(f64::min),
                ("max", all) => all.iter().copied().reduce(f64::max),
                ("clamp", &[least, wanted, most]) => Some(wanted.min(most).max(least)),
                _ => None,
            },
        }
    }

    /// Any colour of CSS Color 4, with `light-dark()` and `color-mix()`.
    pub fn colour(self, text: &str, depth: usize) -> Option<DynamicColor> {
        let [value] = &values(text)[..] else { return None };
        let name = value.function().filter(|_| depth < MOST_NESTED);
        match (name.as_deref(), &split(value.inside)[..]) {
            (Some("light-dark"), &[light, dark]) => {
                self.colour(if self.is_dark { dark } else { light }, depth + 1)
            }
            (Some("color-mix"), &[space, first, second]) => {
                let part = |text: &str| {
                    let (shares, colours): (Vec<_>, Vec<_>) =
                        values(text).into_iter().partition(|word| word.text.ends_with('%'));
                    Some((
                        self.colour(colours.first()?.text, depth + 1)?,
                        shares.first().and_then(|share| self.pixels(share.text, 1.0)),
                    ))
                };
                let ((first, a), (second, b)) = (part(first)?, part(second)?);
                let a = a.or(b.map(|b| 1.0 - b)).unwrap_or(0.5);
                let total = a + b.unwrap_or(1.0 - a);
                let space =
                    space.strip_prefix("in ")?.trim().parse().ok().filter(|_| total > 0.0)?;
                Some(
                    first
                        .interpolate(second, space, Default::default())
                        .eval((1.0 - a / total) as f32)
                        .multiply_alpha(total.min(1.0) as f32),
                )
            }
            (Some(name), _) if value.inside.contains("calc(") => {
                let channel = |word: &Value| match word.function() {
                    Some(_) => Some(format!(
                        "{}{}",
                        self.pixels(word.text, 100.0)?,
                        if word.text.contains('%') { "%" } else { "" }
                    )),
                    None => Some(word.text.to_owned()),
                };
                color::parse_color(&format!(
                    "{name}({})",
                    values(value.inside).iter().map(channel).collect::<Option<Vec<_>>>()?.join(" ")
                ))
                .ok()
            }
            _ => color::parse_color(value.text).ok(),
        }
    }
}

/// Clipped to sRGB, as a browser does on an ordinary screen.
pub(super) fn legacy(colour: DynamicColor) -> String {
    let [r, g, b, alpha] = colour.to_alpha_color::<Srgb>().components.map(|c| c.clamp(0.0, 1.0));
    let [r, g, b] = [r, g, b].map(|c| (255.0 * c).round());
    format!("rgba({r},{g},{b},{alpha})")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_keeps_its_order_and_its_units() {
        let units = Units { viewport: [200.0, 100.0], root_font: 16.0, font: 10.0, is_dark: false };
        assert_eq!(
            units.pixels("calc(1rem + 2 * (50% - 1em) / 4 - min(5vw, 3px))", 100.0),
            Some(33.0)
        );
        assert_eq!(units.pixels("calc(1 / 0)", 1.0), None);
    }

    #[test]
    fn a_variable_that_needs_itself_has_no_value() {
        let find = |name: &str| (name == "--a").then_some("var(--a) var(--a)");
        assert_eq!(substituted("var(--a)", &find, 0, &mut 0), None);
        assert_eq!(substituted("f(var(--b, 1, 2))", &find, 0, &mut 0).unwrap(), "f(1, 2)");
    }
}
