//! The properties that change a picture, and the values that each takes.

use cssparser::Token;

use super::syntax::{Value, values};
use super::value::{MOST_NESTED, Units, legacy};
use crate::source::text::unescape;

#[derive(Clone, Copy)]
enum Kind {
    /// A colour, `currentColor`, or one of some words.
    Colour(&'static str),
    /// Numbers or lengths, or one of some words.
    Numbers(&'static str),
    Words(&'static str),
    /// Functions and references, whose colours and lengths are made plain.
    Functions,
    /// Passed on as it is.
    Any,
    /// Not drawn. Any value but these gives a warning.
    Unsupported(&'static str),
}

pub(super) struct Property {
    /// Several of one kind are parted by spaces.
    names: &'static str,
    pub is_inherited: bool,
    pub initial: &'static str,
    kind: Kind,
}

/// Why a value cannot be used.
#[derive(PartialEq)]
pub(super) enum Refusal {
    /// A browser would pass over it too.
    Invalid,
    /// A browser may draw it.
    Unsupported,
}

const fn inherited(names: &'static str, initial: &'static str, kind: Kind) -> Property {
    Property { names, is_inherited: true, initial, kind }
}

const fn own(names: &'static str, initial: &'static str, kind: Kind) -> Property {
    Property { names, is_inherited: false, initial, kind }
}

const PAINTS: Kind = Kind::Colour("none context-fill context-stroke");
const PROPERTIES: &[Property] = {
    use Kind::*;
    &[
        inherited("fill", "black", PAINTS),
        inherited("stroke", "none", PAINTS),
        inherited("color", "black", Colour("")),
        own("stop-color flood-color", "black", Colour("")),
        own("lighting-color", "white", Colour("")),
        own("background-color", "transparent", Colour("")),
        inherited("fill-opacity stroke-opacity stroke-width", "1", Numbers("")),
        own("opacity stop-opacity flood-opacity", "1", Numbers("")),
        inherited("stroke-dashoffset", "0", Numbers("")),
        inherited("stroke-dasharray", "none", Numbers("none")),
        inherited("stroke-miterlimit", "4", Numbers("")),
        inherited("letter-spacing word-spacing", "normal", Numbers("normal")),
        inherited(
            "font-size",
            "medium",
            Numbers("xx-small x-small small medium large x-large xx-large smaller larger"),
        ),
        inherited("font-weight", "normal", Numbers("normal bold bolder lighter")),
        own("baseline-shift", "baseline", Numbers("baseline sub super")),
        own("x y cx cy r", "0", Numbers("")),
        own("rx ry width height", "auto", Numbers("auto")),
        inherited("fill-rule clip-rule", "nonzero", Words("nonzero evenodd")),
        inherited("stroke-linecap", "butt", Words("butt round square")),
        inherited("stroke-linejoin", "miter", Words("miter miter-clip round bevel arcs")),
        inherited("text-anchor", "start", Words("start middle end")),
        inherited("visibility", "visible", Words("visible hidden collapse")),
        inherited("direction", "ltr", Words("ltr rtl")),
        inherited("text-transform", "none", Words("none uppercase lowercase capitalize")),
        inherited(
            "white-space",
            "normal",
            Words("normal nowrap pre pre-wrap pre-line break-spaces"),
        ),
        own("vector-effect", "none", Words("none non-scaling-stroke")),
        own(
            "transform-box",
            "view-box",
            Words("view-box fill-box content-box stroke-box border-box"),
        ),
        own("transform rotate scale translate filter clip-path mask d", "none", Functions),
        own("transform-origin", "0 0", Functions),
        inherited("marker-start marker-mid marker-end", "none", Functions),
        inherited("font-family", "serif", Any),
        inherited(
            "font-style font-variant font-stretch font-variation-settings paint-order color-scheme",
            "normal",
            Any,
        ),
        inherited(
            "font-kerning font-optical-sizing image-rendering shape-rendering text-rendering dominant-baseline",
            "auto",
            Any,
        ),
        inherited("color-interpolation", "sRGB", Any),
        inherited("color-interpolation-filters", "linearRGB", Any),
        inherited("writing-mode", "horizontal-tb", Any),
        own("display", "inline", Any),
        own("overflow", "visible", Any),
        own("mix-blend-mode", "normal", Any),
        own("isolation alignment-baseline", "auto", Any),
        own("mask-type", "luminance", Any),
        own("text-decoration", "none", Any),
        own(
            "animation animation-name backdrop-filter box-shadow text-shadow background-image offset offset-path perspective font-size-adjust",
            "none",
            Unsupported("none"),
        ),
        own(
            "font-feature-settings font-variant-ligatures font-variant-numeric font-variant-position",
            "normal",
            Unsupported("normal"),
        ),
        own("unicode-bidi", "normal", Unsupported("normal embed isolate")),
        own("text-orientation", "mixed", Unsupported("mixed")),
        own(
            "clip zoom mask-mode mask-size mask-composite",
            "auto",
            Unsupported("auto 1 normal match-source add"),
        ),
    ]
};

pub(super) fn find(name: &str) -> Option<&'static Property> {
    type Index = rustc_hash::FxHashMap<&'static str, &'static Property>;
    static INDEX: std::sync::LazyLock<Index> = std::sync::LazyLock::new(|| {
        PROPERTIES
            .iter()
            .flat_map(|property| property.names.split(' ').map(move |name| (name, property)))
            .collect()
    });
    INDEX.get(name).copied()
}

/// Whether usvg reads an attribute as a browser does.
pub(super) fn is_plain(name: &str, value: &str) -> bool {
    let is_reference = || value.starts_with("url(#") && !value.contains(['%', ' ']);
    match find(name).map(|property| property.kind) {
        None | Some(Kind::Any) => name != "style",
        _ if ["d", "transform"].contains(&name) => true,
        Some(Kind::Colour(_)) => {
            value.starts_with('#') || ["none", "black", "white"].contains(&value) || is_reference()
        }
        Some(Kind::Numbers(_)) => !value.contains(['(', 'r', 'v', 'i']),
        Some(Kind::Functions) => value == "none" || is_reference() || name == "rotate",
        _ => !["rtl", "non-scaling-stroke"].contains(&value),
    }
}

impl Property {
    /// The value as usvg takes it. Variables must have been replaced.
    pub fn plain(&self, text: &str, units: Units) -> Result<String, Refusal> {
        let among = |words: &str| {
            words.split(' ').find(|word| word.eq_ignore_ascii_case(text)).map(str::to_owned)
        };
        let each = |plain: &dyn Fn(&Value) -> Option<String>| {
            Some(values(text).iter().map(plain).collect::<Option<Vec<_>>>()?.join(" "))
        };
        let plain = match self.kind {
            _ if text.is_empty() => None,
            Kind::Colour(words) => among(words).or_else(|| among("currentColor")).or_else(|| {
                let is_reference = values(text).first()?.string().is_some();
                let is_legacy = text.contains(',')
                    && text.matches('(').count() == 1
                    && ["rgb", "hsl"].iter().any(|name| text.starts_with(name));
                if is_legacy {
                    return text.parse::<svgtypes::Color>().ok().map(|_| text.to_owned());
                }
                if is_reference {
                    plain_functions(text, units, 0)
                } else {
                    units.colour(text, 0).map(legacy)
                }
            }),
            Kind::Numbers(words) => {
                among(words).or_else(|| each(&|value| plain_number(value, units)))
            }
            Kind::Words(words) => among(words),
            Kind::Functions => plain_functions(text, units, 0),
            Kind::Any => Some(text.to_owned()),
            Kind::Unsupported(words) => return among(words).ok_or(Refusal::Unsupported),
        };
        // Of functions, only those of the first CSS are surely wrong if they cannot be read.
        let is_new = |value: &Value| {
            value.function().is_some_and(|name| {
                !["rgb", "rgba", "hsl", "hsla"].contains(&&*name) || value.inside.contains("from")
            })
        };
        plain.ok_or_else(|| {
            if values(text).iter().any(is_new) { Refusal::Unsupported } else { Refusal::Invalid }
        })
    }
}

/// Percentages and font-relative lengths are left for usvg, which knows what they are of.
fn plain_number(value: &Value, units: Units) -> Option<String> {
    match &value.token {
        Token::Comma | Token::Number { .. } | Token::Percentage { .. } => {
            Some(value.text.to_owned())
        }
        Token::Dimension { unit, .. }
            if ["px", "em", "ex", "in", "cm", "mm", "pt", "pc", "deg"].contains(&&**unit) =>
        {
            Some(value.text.to_owned())
        }
        _ if value.text.contains('%') => {
            let [none, all] = [0.0, 100.0].map(|whole| units.pixels(value.text, whole));
            (none? == 0.0).then(|| all.map(|share| format!("{share}%")))?
        }
        _ => {
            let is_angle = ["deg", "rad", "turn"].iter().any(|unit| value.text.contains(unit));
            Some(format!("{}{}", units.pixels(value.text, 0.0)?, if is_angle { "deg" } else { "" }))
        }
    }
}

fn plain_functions(text: &str, units: Units, depth: usize) -> Option<String> {
    let plain = |value: &Value| match (value.function(), value.string()) {
        (_, Some(link)) if !matches!(value.token, Token::QuotedString(_)) => {
            Some(format!("url({})", unescape(&link)))
        }
        (Some(name), _) => {
            units.colour(value.text, 0).map(legacy).or_else(|| plain_number(value, units)).or_else(
                || {
                    let inside = if ["calc", "min", "max", "clamp"].contains(&&*name) {
                        value.inside.to_owned()
                    } else {
                        plain_functions(value.inside, units, depth + 1)?
                    };
                    Some(format!("{name}({inside})"))
                },
            )
        }
        _ => plain_number(value, units).or_else(|| Some(value.text.to_owned())),
    };
    (depth < MOST_NESTED).then(|| {
        Some(
            values(text)
                .iter()
                .map(plain)
                .collect::<Option<Vec<_>>>()?
                .join(" ")
                .replace(" ,", ","),
        )
    })?
}
