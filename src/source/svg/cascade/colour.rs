//! Colours of CSS Color 4 and 5. The `color` crate knows the spaces and the names.

use color::{ColorSpaceTag as Space, DynamicColor, Flags, HueDirection, Missing, Srgb};

use super::math::Units;
use super::syntax::{Component, contains, single, split, split_once};

#[derive(Clone, Copy, Debug)]
pub(in crate::source::svg) struct Colour {
    pub value: DynamicColor,
    /// Whether it is in one of the newer notations, which a gradient blends in Oklab.
    pub is_modern: bool,
}

/// Those that [`Reader::read`] knows.
pub(super) const FUNCTIONS: &str = "rgb rgba hsl hsla hwb lab lch oklab oklch light-dark";

impl Colour {
    pub const BLACK: Self = Self::grey(0.0);

    const fn grey(level: f32) -> Self {
        let flags = Flags::from_missing(Missing::EMPTY);
        let value = DynamicColor { cs: Space::Srgb, flags, components: [level, level, level, 1.0] };
        Self { value, is_modern: false }
    }

    /// What text has where nothing sets a colour.
    pub fn of_text(is_dark: bool) -> Self {
        Self::grey(f32::from(is_dark))
    }
}

/// Straight sRGB, clipped as a browser does on an ordinary screen.
pub(in crate::source::svg) fn bytes(colour: DynamicColor) -> [u8; 4] {
    colour.to_alpha_color::<Srgb>().components.map(|c| (255.0 * c.clamp(0.0, 1.0)).round() as u8)
}

pub(super) fn needs_current(value: &Component) -> bool {
    contains(std::slice::from_ref(value), &|one| one.is("currentcolor"))
}

/// How a function's numbers become a space's components.
struct Notation {
    space: Space,
    /// What a relative colour calls the channels.
    names: [&'static str; 3],
    /// What 100% is in each channel. A hue has no such thing, and has 0.
    wholes: [f64; 3],
    /// Divides the numbers.
    scale: f64,
}

impl Notation {
    fn of_function(name: &str) -> Option<Self> {
        let (space, names, wholes, scale) = match name {
            "rgb" | "rgba" => (Space::Srgb, ["r", "g", "b"], [255.0; 3], 255.0),
            "hsl" | "hsla" => (Space::Hsl, ["h", "s", "l"], [0.0, 100.0, 100.0], 1.0),
            "hwb" => (Space::Hwb, ["h", "w", "b"], [0.0, 100.0, 100.0], 1.0),
            "lab" => (Space::Lab, ["l", "a", "b"], [100.0, 125.0, 125.0], 1.0),
            "lch" => (Space::Lch, ["l", "c", "h"], [100.0, 150.0, 0.0], 1.0),
            "oklab" => (Space::Oklab, ["l", "a", "b"], [1.0, 0.4, 0.4], 1.0),
            "oklch" => (Space::Oklch, ["l", "c", "h"], [1.0, 0.4, 0.0], 1.0),
            _ => return None,
        };
        Some(Self { space, names, wholes, scale })
    }

    /// The first argument of `color()`.
    fn of_space(word: &Component) -> Option<Self> {
        let space = space(word).filter(|_| word.among("hsl hwb lab lch oklab oklch").is_none())?;
        let is_xyz = matches!(space, Space::XyzD50 | Space::XyzD65);
        let names = if is_xyz { ["x", "y", "z"] } else { ["r", "g", "b"] };
        Some(Self { space, names, wholes: [1.0; 3], scale: 1.0 })
    }

    /// Holds components to the ranges that CSS gives them.
    fn clamped(&self, [a, b, c]: [f32; 3], is_legacy: bool) -> [f32; 3] {
        match self.space {
            Space::Srgb if is_legacy => [a, b, c].map(|c| c.clamp(0.0, 1.0)),
            Space::Hsl | Space::Hwb if is_legacy => [a, b.clamp(0.0, 100.0), c.clamp(0.0, 100.0)],
            Space::Hsl => [a, b.max(0.0), c],
            Space::Lab | Space::Oklab => [a.clamp(0.0, self.wholes[0] as f32), b, c],
            Space::Lch | Space::Oklch => [a.clamp(0.0, self.wholes[0] as f32), b.max(0.0), c],
            _ => [a, b, c],
        }
    }
}

fn space(word: &Component) -> Option<Space> {
    match word {
        _ if word.is("hsl") => Some(Space::Hsl),
        _ if word.is("hwb") => Some(Space::Hwb),
        _ if word.is("rec2020") => Some(Space::Rec2020),
        Component::Word(name) => name.parse().ok(),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Reader {
    pub units: Units,
    pub current: Colour,
}

impl Reader {
    pub fn read(self, value: &Component) -> Option<Colour> {
        let named =
            |text: &str| Some(Colour { value: color::parse_color(text).ok()?, is_modern: false });
        match value {
            _ if value.is("currentcolor") => Some(self.current),
            _ if value.is("canvastext") => Some(Colour::of_text(self.units.is_dark)),
            _ if value.is("canvas") => named(if self.units.is_dark { "#121212" } else { "white" }),
            // The crate knows only the American spelling.
            Component::Word(name) => named(&name.to_ascii_lowercase().replace("grey", "gray")),
            Component::Hash(digits) => named(&format!("#{digits}")),
            Component::Function(name, arguments) => match (&**name, &arguments[..]) {
                ("light-dark", [light, Component::Delimiter(','), dark]) => {
                    let sides = [self.read(light)?, self.read(dark)?];
                    Some(sides[usize::from(self.units.is_dark)])
                }
                ("color-mix", _) => self.mix(arguments),
                _ => self.function(name, arguments),
            },
            _ => None,
        }
    }

    fn function(self, name: &str, arguments: &[Component]) -> Option<Colour> {
        let (origin, arguments) = match arguments {
            [from, origin, rest @ ..] if from.is("from") => (Some(self.read(origin)?), rest),
            _ => (None, arguments),
        };
        let (notation, arguments) = match name {
            "color" => (Notation::of_space(arguments.first()?)?, &arguments[1..]),
            _ => (Notation::of_function(name)?, arguments),
        };
        let is_legacy = origin.is_none() && name.starts_with(['r', 'h']);
        let (channels, alpha) = match arguments {
            [a, b, c] => ([a, b, c], None),
            [a, b, c, Component::Delimiter('/'), alpha] => ([a, b, c], Some(alpha)),
            _ if is_legacy => with_commas(notation.space, arguments)?,
            _ => return None,
        };

        let mut names = Vec::new();
        if let Some(origin) = origin {
            let own = origin.value.convert(notation.space).components.map(f64::from);
            names.extend((0..3).map(|i| (notation.names[i], own[i] * notation.scale)));
            names.push(("alpha", own[3]));
        }
        let mut missing = Missing::EMPTY;
        let mut read = |index: usize, value: &Component, whole: f64| {
            if value.is("none") {
                missing.insert(index);
                return Some(0.0);
            }
            let (number, is_angle) = self.units.channel(value, whole, &names)?;
            let is_hue = whole == 0.0;
            let is_valid =
                if is_hue { !matches!(value, Component::Percentage(_)) } else { !is_angle };
            is_valid.then(|| if is_hue { number.rem_euclid(360.0) } else { number })
        };
        let mut numbers = [0.0; 3];
        for (i, channel) in channels.into_iter().enumerate() {
            numbers[i] = (read(i, channel, notation.wholes[i])? / notation.scale) as f32;
        }
        let alpha = match alpha {
            Some(alpha) => read(3, alpha, 1.0)?.clamp(0.0, 1.0) as f32,
            None => origin.map_or(1.0, |origin| origin.value.components[3]),
        };
        let [a, b, c] = notation.clamped(numbers, is_legacy);
        let flags = Flags::from_missing(missing);
        let value = DynamicColor { cs: notation.space, flags, components: [a, b, c, alpha] };
        Some(Colour { value, is_modern: !is_legacy })
    }

    fn mix(self, arguments: &[Component]) -> Option<Colour> {
        let parts: Vec<&[Component]> = split(arguments).collect();
        let ((space, direction), first, second) = match parts[..] {
            [method, first, second] => (interpolation(method)?, first, second),
            [first, second] => ((Space::Oklab, HueDirection::Shorter), first, second),
            _ => return None,
        };
        let (first, first_share) = self.ingredient(first)?;
        let (second, second_share) = self.ingredient(second)?;
        let first_share = first_share.or(second_share.map(|share| 1.0 - share)).unwrap_or(0.5);
        let total = first_share + second_share.unwrap_or(1.0 - first_share);
        let along = if total > 0.0 { 1.0 - first_share / total } else { 0.5 };
        let mixed = first.value.interpolate(second.value, space, direction).eval(along as f32);
        Some(Colour { value: mixed.multiply_alpha(total.min(1.0) as f32), is_modern: true })
    }

    /// A colour of a mix, and its share if it gives one.
    fn ingredient(self, part: &[Component]) -> Option<(Colour, Option<f64>)> {
        let with_share = |colour, share: &Component| {
            let share = self.units.share(share).filter(|_| !matches!(share, Component::Number(_)));
            Some((self.read(colour)?, Some(share.filter(|share| (0.0..=1.0).contains(share))?)))
        };
        match part {
            [colour] => Some((self.read(colour)?, None)),
            [a, b] => with_share(a, b).or_else(|| with_share(b, a)),
            _ => None,
        }
    }
}

/// The channels and the alpha of the old notation, which is strict about percentages.
fn with_commas(
    space: Space,
    arguments: &[Component],
) -> Option<([&Component; 3], Option<&Component>)> {
    let parts: Vec<&Component> = split(arguments).map(single).collect::<Option<_>>()?;
    let (&channels, rest) = parts.split_first_chunk::<3>()?;
    let has_number = |all: &[&Component]| all.iter().any(|c| matches!(c, Component::Number(_)));
    let is_valid = match space {
        Space::Srgb => {
            !(has_number(&channels)
                && channels.iter().any(|c| matches!(c, Component::Percentage(_))))
        }
        Space::Hsl => !has_number(&channels[1..]),
        _ => false,
    };
    let is_valid = is_valid && rest.len() <= 1 && !parts.iter().any(|part| part.is("none"));
    is_valid.then(|| (channels, rest.first().copied()))
}

/// Such as `in oklch longer hue`.
fn interpolation(method: &[Component]) -> Option<(Space, HueDirection)> {
    let (before, after) = split_once(method, |word| word.is("in"));
    let (name, direction) = after.filter(|_| before.is_empty())?.split_first()?;
    let direction = match direction {
        [] => HueDirection::Shorter,
        [way, hue] if hue.is("hue") => match way.among("shorter longer increasing decreasing")? {
            "shorter" => HueDirection::Shorter,
            "longer" => HueDirection::Longer,
            "increasing" => HueDirection::Increasing,
            _ => HueDirection::Decreasing,
        },
        _ => return None,
    };
    Some((space(name)?, direction))
}
