//! The conditions of `@media` and `@supports`, on a screen of the drawing's own size.

use std::cmp::Ordering;

use super::declaration::{Target, expanded, has_variables, wide_keyword};
use super::math::Units;
use super::setting::{Refusal, Setting};
use super::syntax::{self, Component, Written, split};
use super::value;

/// True, false, or not understood.
pub(super) type Truth = Option<bool>;

fn all(terms: impl Iterator<Item = Truth>) -> Truth {
    let terms: Vec<Truth> = terms.collect();
    if terms.contains(&Some(false)) {
        Some(false)
    } else {
        terms.iter().all(Option::is_some).then_some(true)
    }
}

fn any(terms: impl Iterator<Item = Truth>) -> Truth {
    all(terms.map(|term| term.map(|holds| !holds))).map(|none| !none)
}

/// Terms joined by `not`, `and` or `or`. `test` judges those that are not conditions themselves.
fn condition(words: &[Component], test: &mut dyn FnMut(&str, &[Component]) -> Truth) -> Truth {
    let mut term = |word: &Component| match word.function()? {
        ("", inner @ [first, ..]) if first.is("not") || is_term(first) => condition(inner, test),
        (name, inner) => test(name, inner),
    };
    let is_joined_by = |joint: &str| {
        words.len() % 2 == 1 && words.iter().skip(1).step_by(2).all(|word| word.is(joint))
    };
    match words {
        [not, only] if not.is("not") => term(only).map(|holds| !holds),
        _ if is_joined_by("and") => all(words.iter().step_by(2).map(term)),
        _ if is_joined_by("or") => any(words.iter().step_by(2).map(term)),
        _ => None,
    }
}

fn is_term(word: &Component) -> bool {
    matches!(word.function(), Some(("" | "selector", _)))
}

pub(super) fn media(list: &[Component], units: Units) -> Truth {
    let units = Units { allows_bare: false, ..units };
    let features =
        |words: &[Component]| condition(words, &mut |_, feature| media_feature(feature, units));
    let query = |words: &[Component]| {
        let (is_negated, rest): (bool, &[Component]) = match words {
            [first, Component::Word(_), ..] if first.among("not only").is_some() => {
                (first.is("not"), &words[1..])
            }
            _ => (false, words),
        };
        let holds = match rest {
            [] => Some(list.is_empty()),
            [kind @ Component::Word(_), later @ ..] if !kind.is("not") => {
                let is_shown = Some(kind.among("all screen").is_some());
                match later {
                    [] => is_shown,
                    [and, more @ ..] if and.is("and") => {
                        all([is_shown, features(more)].into_iter())
                    }
                    _ => return Some(false),
                }
            }
            _ => features(rest),
        };
        holds.map(|holds| holds != is_negated)
    };
    any(split(list).map(query))
}

fn media_feature(words: &[Component], units: Units) -> Truth {
    match words {
        [Component::Word(name)] => {
            let name = name.to_ascii_lowercase();
            let is_on = |state| !["none", "no-preference"].contains(&state);
            state(&name, units).map(is_on).or(measure(&name, units).map(|size| size != 0.0))
        }
        [Component::Word(name), Component::Delimiter(':'), wanted @ ..] => {
            let name = name.to_ascii_lowercase();
            if let Some(state) = state(&name, units) {
                return Some(matches!(wanted, [only] if only.is(state)));
            }
            let name = name.trim_start_matches("-webkit-");
            let (name, test): (_, fn(Ordering) -> bool) = match name.split_once('-') {
                Some(("min", name)) => (name, Ordering::is_ge),
                Some(("max", name)) => (name, Ordering::is_le),
                _ => (name, Ordering::is_eq),
            };
            Some(test(measure(name, units)?.total_cmp(&amount(wanted, units)?)))
        }
        _ => range(words, units),
    }
}

/// Such as `400px <= width < 700px`.
fn range(words: &[Component], units: Units) -> Truth {
    let is_mark = |word: &Component| matches!(word, Component::Delimiter('<' | '>' | '='));
    let parts: Vec<&[Component]> = words.chunk_by(|a, b| is_mark(a) == is_mark(b)).collect();
    let side = |part: &[Component]| match part {
        [Component::Word(name)] => measure(&name.to_ascii_lowercase(), units),
        _ => amount(part, units),
    };
    let comparison = |three: &[&[Component]]| {
        let mark = match side(three[0])?.total_cmp(&side(three[2])?) {
            Ordering::Less => '<',
            Ordering::Equal => '=',
            Ordering::Greater => '>',
        };
        Some(three[1].contains(&Component::Delimiter(mark)))
    };
    [3, 5].contains(&parts.len()).then(|| all(parts.windows(3).step_by(2).map(comparison)))?
}

fn state(feature: &str, units: Units) -> Option<&'static str> {
    Some(match feature {
        "prefers-color-scheme" if units.is_dark => "dark",
        "prefers-color-scheme" => "light",
        "orientation" if units.page[0] > units.page[1] => "landscape",
        "orientation" => "portrait",
        "prefers-reduced-motion" | "prefers-reduced-transparency" | "prefers-contrast" => {
            "no-preference"
        }
        "forced-colors" | "inverted-colors" => "none",
        "hover" | "any-hover" => "hover",
        "pointer" | "any-pointer" => "fine",
        "color-gamut" => "srgb",
        "dynamic-range" => "standard",
        _ => return None,
    })
}

fn measure(feature: &str, units: Units) -> Option<f64> {
    let [width, height] = units.page;
    Some(match feature {
        "width" => width,
        "height" => height,
        "aspect-ratio" => width / height,
        "resolution" | "device-pixel-ratio" => 1.0,
        "color" => 8.0,
        "monochrome" | "color-index" | "grid" => 0.0,
        _ => return None,
    })
}

fn amount(words: &[Component], units: Units) -> Option<f64> {
    match words {
        [Component::Number(a), Component::Delimiter('/'), Component::Number(b)] => Some(a / b),
        [Component::Dimension(dots, unit)] if ["dppx", "x"].contains(&&**unit) => Some(*dots),
        [Component::Dimension(dots, unit)] if &**unit == "dpi" => Some(dots / 96.0),
        [only] => units.pixels(only).or(units.number(only)),
        _ => None,
    }
}

/// `is_selector` says whether a selector can be parsed.
pub(super) fn supports(text: &str, units: Units, is_selector: impl Fn(&str) -> bool) -> Truth {
    let mut selectors = syntax::selector_arguments(text).into_iter();
    condition(&syntax::components(text), &mut |function, inner| match function {
        "" => supports_declaration(inner, units),
        "selector" => selectors.next().map(&is_selector),
        _ => None,
    })
}

pub(super) fn supports_declaration(words: &[Component], units: Units) -> Truth {
    let [Component::Word(name), Component::Delimiter(':'), words @ ..] = words else {
        return Some(false);
    };
    let words = match words {
        [before @ .., Component::Delimiter('!'), mark] if mark.is("important") => before,
        _ => words,
    };
    let name = name.to_ascii_lowercase();
    if ["-moz-", "-ms-", "-o-"].iter().any(|prefix| name.starts_with(prefix)) {
        return Some(false);
    }
    let parts = expanded(&Written { name, value: "", is_important: false });
    let part = parts.first()?;
    let Target::Property(property) = part.target else { return Some(true) };
    if has_variables(words) || wide_keyword(words).is_some() {
        return Some(true);
    }
    let setting = Setting::new(Units { allows_bare: property.allows_bare(false), ..units });
    let words =
        part.shorthand.map_or(Ok(words.to_vec()), |whole| whole.part(property, words, setting));
    match words.and_then(|words| value::read(property, &words, setting)) {
        Ok(_) => Some(true),
        Err(Refusal::Invalid) => Some(false),
        Err(Refusal::Unsupported) => None,
    }
}
