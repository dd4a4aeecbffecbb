//! Numbers, lengths and angles, with `calc()` and its relatives.

use std::sync::Arc;

use super::syntax::{Component, split};

/// The size of the root's font unless it sets one.
pub(in crate::source::svg) const DEFAULT_FONT_SIZE: f64 = 16.0;
/// An `ex` where no font size is set. A browser's depends on its default font, so this is usvg's.
const DEFAULT_LETTER: f64 = 6.0;
/// What an infinite `calc()` gives: far off any canvas, and still exact in an `f32`.
const LARGEST: f64 = 33_554_432.0;

/// A formula is as deep as it is long, so one with more components than this is not read.
const LONGEST_SUM: usize = 256;

type Operation = fn(&[f64]) -> f64;

/// A length in pixels that may still depend on what its percentages are of.
#[derive(Clone, Debug)]
pub(in crate::source::svg) enum Length {
    Fixed(f64),
    Share(f64),
    Formula(Operation, Arc<[Length]>),
}

impl Length {
    pub const ZERO: Self = Self::Fixed(0.0);

    /// In pixels, where 100% is `whole`.
    pub fn of(&self, whole: f64) -> f64 {
        let raw = self.evaluate(whole);
        match self {
            _ if raw.is_nan() => 0.0,
            _ if raw.is_infinite() => LARGEST.copysign(raw),
            _ => raw,
        }
    }

    fn evaluate(&self, whole: f64) -> f64 {
        match self {
            Self::Fixed(pixels) => *pixels,
            Self::Share(share) => share * whole,
            Self::Formula(operation, terms) => {
                operation(&terms.iter().map(|term| term.evaluate(whole)).collect::<Vec<_>>())
            }
        }
    }

    pub fn is_fixed(&self) -> bool {
        matches!(self, Self::Fixed(_))
    }

    pub fn plus(self, other: Self) -> Self {
        Self::formula(|terms| terms[0] + terms[1], vec![self, other])
    }

    /// Of two weighted lengths.
    pub fn sum((a, a_weight): (&Self, f64), (b, b_weight): (&Self, f64)) -> Self {
        let terms = vec![a.clone(), Self::Fixed(a_weight), b.clone(), Self::Fixed(b_weight)];
        Self::formula(|terms| terms[0] * terms[1] + terms[2] * terms[3], terms)
    }

    pub fn at_least_zero(self) -> Self {
        Self::formula(|terms| terms[0].max(0.0), vec![self])
    }

    /// 100% less this length, as for a position from the right or the bottom.
    pub fn mirrored(self) -> Self {
        Self::formula(|terms| terms[0] - terms[1], vec![Self::Share(1.0), self])
    }

    fn formula(operation: Operation, terms: Vec<Self>) -> Self {
        let is_fixed = terms.iter().all(Self::is_fixed);
        let formula = Self::Formula(operation, terms.into());
        if is_fixed { Self::Fixed(formula.evaluate(0.0)) } else { formula }
    }
}

/// What relative values are measured against.
#[derive(Clone, Copy)]
pub(in crate::source::svg) struct Units {
    /// The size of the whole drawing.
    pub page: [f64; 2],
    pub root_font: f64,
    pub font: f64,
    /// What `ex` and `ch` are taken as.
    pub letter: f64,
    /// Which side of `light-dark()` counts.
    pub is_dark: bool,
    /// Whether a bare number may be a length.
    pub allows_bare: bool,
}

/// The powers of length, of angle and of time in a quantity.
type Dimension = [i32; 3];
const NUMBER: Dimension = [0, 0, 0];
const LENGTH: Dimension = [1, 0, 0];
const ANGLE: Dimension = [0, 1, 0];
const TIME: Dimension = [0, 0, 1];

/// Lengths are in pixels, angles in degrees, and times in seconds.
type Quantity = (Length, Dimension);

impl Units {
    pub fn new(page: [f64; 2], is_dark: bool) -> Self {
        let font = DEFAULT_FONT_SIZE;
        Self { page, root_font: font, font, letter: DEFAULT_LETTER, is_dark, allows_bare: true }
    }

    pub(super) fn length(self, value: &Component) -> Option<Length> {
        match (Calculator { units: self, hundred_percent: None, names: &[] }).term(value, false)? {
            (length, LENGTH) => Some(length),
            (length, NUMBER) if self.allows_bare || *value == Component::Number(0.0) => {
                Some(length)
            }
            _ => None,
        }
    }

    /// A length that may not be written with a minus sign.
    pub(super) fn size(self, value: &Component) -> Option<Length> {
        let length = self.length(value)?;
        match value {
            Component::Function(..) => Some(length.at_least_zero()),
            _ => (length.of(1.0) >= 0.0).then_some(length),
        }
    }

    /// A length with no percentage in it.
    pub(super) fn pixels(self, value: &Component) -> Option<f64> {
        self.length(value).filter(Length::is_fixed).map(|length| length.of(0.0))
    }

    pub(super) fn number(self, value: &Component) -> Option<f64> {
        self.quantity(value, NUMBER)
    }

    pub(super) fn seconds(self, value: &Component) -> Option<f64> {
        self.quantity(value, TIME)
    }

    fn quantity(self, value: &Component, dimension: Dimension) -> Option<f64> {
        let calculator = Calculator { units: self, hundred_percent: None, names: &[] };
        calculator.term(value, false).filter(|term| term.1 == dimension).map(|term| term.0.of(0.0))
    }

    /// A number, or a percentage of 1.
    pub(super) fn share(self, value: &Component) -> Option<f64> {
        self.channel(value, 1.0, &[]).filter(|channel| !channel.1).map(|channel| channel.0)
    }

    /// In degrees.
    pub(super) fn angle(self, value: &Component) -> Option<f64> {
        match (Calculator { units: self, hundred_percent: None, names: &[] }).term(value, false)? {
            (angle, ANGLE) => Some(angle.of(0.0)),
            _ => (*value == Component::Number(0.0)).then_some(0.0),
        }
    }

    /// A number or an angle that may use some `names`, and whether it is an angle.
    pub(super) fn channel(
        self,
        value: &Component,
        hundred_percent: f64,
        names: &[(&str, f64)],
    ) -> Option<(f64, bool)> {
        let calculator = Calculator { units: self, hundred_percent: Some(hundred_percent), names };
        let (number, dimension) = calculator.term(value, false)?;
        [NUMBER, ANGLE].contains(&dimension).then(|| (number.of(0.0), dimension == ANGLE))
    }

    fn unit(self, name: &str) -> Option<(f64, Dimension)> {
        let [width, height] = self.page;
        // A still picture's small, large and dynamic viewports are all one.
        let name =
            name.strip_prefix(['s', 'l', 'd']).filter(|n| n.starts_with('v')).unwrap_or(name);
        Some(match name {
            "px" => (1.0, LENGTH),
            "in" => (96.0, LENGTH),
            "cm" => (96.0 / 2.54, LENGTH),
            "mm" => (96.0 / 25.4, LENGTH),
            "q" => (96.0 / 101.6, LENGTH),
            "pt" => (96.0 / 72.0, LENGTH),
            "pc" => (16.0, LENGTH),
            "em" => (self.font, LENGTH),
            "ex" | "ch" => (self.letter, LENGTH),
            "rem" => (self.root_font, LENGTH),
            "vw" => (0.01 * width, LENGTH),
            "vh" => (0.01 * height, LENGTH),
            "vmin" => (0.01 * width.min(height), LENGTH),
            "vmax" => (0.01 * width.max(height), LENGTH),
            "deg" => (1.0, ANGLE),
            "rad" => (1f64.to_degrees(), ANGLE),
            "grad" => (0.9, ANGLE),
            "turn" => (360.0, ANGLE),
            "s" => (1.0, TIME),
            "ms" => (0.001, TIME),
            _ => return None,
        })
    }
}

/// Those that [`Calculator::function`] knows.
pub(super) const FUNCTIONS: &str =
    "calc min max clamp abs sign mod rem hypot sqrt pow exp sin cos tan asin acos atan atan2";

#[derive(Clone, Copy)]
struct Calculator<'a> {
    units: Units,
    /// The number that 100% stands for. With none, a percentage is a length.
    hundred_percent: Option<f64>,
    names: &'a [(&'a str, f64)],
}

impl Calculator<'_> {
    fn term(self, value: &Component, is_in_formula: bool) -> Option<Quantity> {
        let number = |number| Some((Length::Fixed(number), NUMBER));
        match value {
            Component::Number(own) => number(*own),
            Component::Percentage(share) => match self.hundred_percent {
                Some(whole) => number(share * whole),
                None => Some((Length::Share(*share), LENGTH)),
            },
            Component::Dimension(count, unit) => {
                let (size, dimension) = self.units.unit(unit)?;
                Some((Length::Fixed(count * size), dimension))
            }
            Component::Word(_) => {
                use std::f64::consts::{E, PI};
                let constants = [("pi", PI), ("e", E), ("infinity", f64::INFINITY)];
                let constants = constants.iter().filter(|_| is_in_formula);
                number(self.names.iter().chain(constants).find(|(name, _)| value.is(name))?.1)
            }
            Component::Function(name, arguments) if is_in_formula || !name.is_empty() => {
                self.function(name, arguments)
            }
            _ => None,
        }
    }

    fn sum(self, all: &[Component]) -> Option<Quantity> {
        if all.len() > LONGEST_SUM {
            return None;
        }
        let is_sign = |one: &Component| matches!(one, Component::Delimiter('+' | '-'));
        let mut products = all.split(is_sign).map(|factors| self.product(factors));
        let (mut sum, dimension) = products.next()??;
        for (sign, product) in all.iter().filter(|one| is_sign(one)).zip(products) {
            let (next, _) = product.filter(|product| product.1 == dimension)?;
            sum = match sign {
                Component::Delimiter('+') => sum.plus(next),
                _ => Length::formula(|terms| terms[0] - terms[1], vec![sum, next]),
            };
        }
        Some((sum, dimension))
    }

    fn product(self, all: &[Component]) -> Option<Quantity> {
        let (first, rest) = all.split_first()?;
        let (mut product, mut dimension) = self.term(first, true)?;
        for pair in rest.chunks(2) {
            let (next, powers) = self.term(pair.get(1)?, true)?;
            let (operation, sign): (Operation, i32) = match pair[0] {
                Component::Delimiter('*') => (|terms| terms[0] * terms[1], 1),
                Component::Delimiter('/') => (|terms| terms[0] / terms[1], -1),
                _ => return None,
            };
            product = Length::formula(operation, vec![product, next]);
            dimension = [0, 1, 2].map(|i| dimension[i] + sign * powers[i]);
        }
        Some((product, dimension))
    }

    fn function(self, name: &str, arguments: &[Component]) -> Option<Quantity> {
        let arguments: Vec<Quantity> =
            split(arguments).map(|argument| self.sum(argument)).collect::<Option<_>>()?;
        let own = arguments.first()?.1;
        if arguments.iter().any(|argument| argument.1 != own) {
            return None;
        }
        let (operation, dimension): (Operation, _) = match (name, arguments.len(), own) {
            ("" | "calc", 1, _) => return arguments.into_iter().next(),
            ("min", ..) => (|x| x.iter().copied().fold(f64::INFINITY, f64::min), own),
            ("max", ..) => (|x| x.iter().copied().fold(f64::NEG_INFINITY, f64::max), own),
            ("clamp", 3, _) => (|x| x[1].min(x[2]).max(x[0]), own),
            ("abs", 1, _) => (|x| x[0].abs(), own),
            ("sign", 1, _) => (|x| if x[0] == 0.0 { 0.0 } else { x[0].signum() }, NUMBER),
            ("round", 1, NUMBER) => (|x| (x[0] + 0.5).floor(), own),
            ("round", 2, _) => (|x| (x[0] / x[1].abs() + 0.5).floor() * x[1].abs(), own),
            ("mod", 2, _) => (|x| x[0] - (x[0] / x[1]).floor() * x[1], own),
            ("rem", 2, _) => (|x| x[0] % x[1], own),
            ("hypot", ..) => (|x| x.iter().map(|x| x * x).sum::<f64>().sqrt(), own),
            ("sqrt", 1, NUMBER) => (|x| x[0].sqrt(), own),
            ("pow", 2, NUMBER) => (|x| libm::pow(x[0], x[1]), own),
            ("exp", 1, NUMBER) => (|x| libm::exp(x[0]), own),
            ("sin", 1, NUMBER) => (|x| libm::sin(x[0]), NUMBER),
            ("cos", 1, NUMBER) => (|x| libm::cos(x[0]), NUMBER),
            ("tan", 1, NUMBER) => (|x| libm::tan(x[0]), NUMBER),
            ("sin", 1, ANGLE) => (|x| libm::sin(x[0].to_radians()), NUMBER),
            ("cos", 1, ANGLE) => (|x| libm::cos(x[0].to_radians()), NUMBER),
            ("tan", 1, ANGLE) => (|x| libm::tan(x[0].to_radians()), NUMBER),
            ("asin", 1, NUMBER) => (|x| libm::asin(x[0]).to_degrees(), ANGLE),
            ("acos", 1, NUMBER) => (|x| libm::acos(x[0]).to_degrees(), ANGLE),
            ("atan", 1, NUMBER) => (|x| libm::atan(x[0]).to_degrees(), ANGLE),
            ("atan2", 2, _) => (|x| libm::atan2(x[0], x[1]).to_degrees(), ANGLE),
            _ => return None,
        };
        let terms = arguments.into_iter().map(|argument| argument.0).collect();
        Some((Length::formula(operation, terms), dimension))
    }
}

#[cfg(test)]
mod tests {
    use super::super::syntax::components;
    use super::*;

    fn pixels(text: &str) -> Option<f64> {
        let units = Units { font: 10.0, allows_bare: false, ..Units::new([200.0, 100.0], false) };
        units.length(&components(text)[0]).map(|length| length.of(100.0))
    }

    #[test]
    fn arithmetic_keeps_its_order_and_its_units() {
        assert_eq!(pixels("calc(1rem + 2 * (50% - 1em) / 4 - min(5vw, 3px))"), Some(33.0));
        assert_eq!(pixels("max(25%, 1em)"), Some(25.0));
    }

    #[test]
    fn unlike_quantities_do_not_add() {
        for text in ["calc(1px + 2)", "calc(1px * 2px)", "calc(1px+2px)", "min(1px, 1deg)", "3"] {
            assert_eq!(pixels(text), None, "{text}");
        }
    }
}
