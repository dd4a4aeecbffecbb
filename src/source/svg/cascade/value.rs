//! Computed values, and how each kind is read.

use std::sync::Arc;

use super::colour::{self, Colour};
use super::effect::{self, Conic, FilterFunction};
use super::math::{self, Length, Units};
use super::property::{Grammar, Property};
use super::setting::{Refusal, Setting};
use super::shape::{self, Clip};
use super::syntax::{Component, contains, single, split};
use super::timing::{self, List};
use super::transform::{self, Step};
use super::typography;
use crate::source::text::unescape;

#[derive(Clone, Debug)]
pub(in crate::source::svg) enum Value {
    Word(&'static str),
    Words(Vec<&'static str>),
    Number(f64),
    Length(Length),
    Lengths(Vec<Length>),
    Colour(Colour),
    /// A colour that is worked out again for each element, from its own `currentColor`.
    OfCurrent(Formula),
    /// A URL, and for a paint what stands in if it leads nowhere.
    Link(Arc<str>, Option<Box<Value>>),
    Clip(Box<Clip>),
    Filters(Vec<FilterFunction>),
    Transform(Vec<Step>),
    Position([Length; 2]),
    Conic(Box<Conic>),
    List(List),
    /// Whether an element turns with its path, and the degrees that it is turned besides.
    Heading(bool, f64),
    /// Path data, or a list of fonts or of their axes, in the syntax that usvg reads.
    Text(Arc<str>),
}

#[derive(Clone, Debug)]
pub(in crate::source::svg) struct Formula(pub(super) Component);

impl Value {
    pub const NONE: Self = Self::Word("none");

    /// Whether it means something else on each element that inherits it.
    pub fn is_relative(&self) -> bool {
        match self {
            Self::Length(length) => !length.is_fixed(),
            Self::Lengths(lengths) => !lengths.iter().all(Length::is_fixed),
            Self::OfCurrent(_) => true,
            Self::Link(_, Some(fallback)) => fallback.is_relative(),
            _ => false,
        }
    }
}

const DISPLAYS: &str = "none contents inline block inline-block flex inline-flex grid inline-grid \
    flow flow-root list-item table inline-table table-cell table-row table-row-group table-caption \
    table-header-group table-footer-group table-column table-column-group ruby ruby-text math \
    -webkit-box -webkit-inline-box -webkit-flex -webkit-inline-flex";

/// Variables must have been replaced.
pub(super) fn read(
    property: Property,
    words: &[Component],
    setting: Setting,
) -> Result<Value, Refusal> {
    let read = match (property.grammar(), words) {
        (_, []) => None,
        (Grammar::Transform, [Component::Function(..), ..]) => {
            match transform::list(words, setting.units) {
                Err(Refusal::Unsupported) => return Err(Refusal::Unsupported),
                steps => steps.ok().map(Value::Transform),
            }
        }
        _ => by_grammar(property, words, setting),
    };
    let is_open_ended = match property.grammar() {
        Grammar::Only(_) | Grammar::Alignment | Grammar::Decoration | Grammar::BackgroundImage => {
            true
        }
        Grammar::PathData => property == Property::OffsetPath,
        Grammar::Link => property == Property::Mask && words.len() > 1,
        _ => false,
    };
    read.ok_or_else(|| match is_open_ended && !words.is_empty() || contains(words, &is_unknown) {
        true => Refusal::Unsupported,
        false => Refusal::Invalid,
    })
}

/// Whether a browser may make sense of a component that is not read here.
fn is_unknown(component: &Component) -> bool {
    const UNITS: [&str; 16] = [
        "vi", "vb", "lh", "rlh", "cap", "rcap", "ic", "ric", "rex", "rch", "cqw", "cqh", "cqi",
        "cqb", "cqmin", "cqmax",
    ];
    const SYSTEM_COLOURS: &str = "AccentColor AccentColorText ActiveText ButtonBorder ButtonFace \
        ButtonText Field FieldText GrayText Highlight HighlightText LinkText Mark MarkText \
        SelectedItem SelectedItemText VisitedText Window WindowText";
    const READ_WHOLE: [&str; 5] = [
        math::FUNCTIONS,
        colour::FUNCTIONS,
        transform::FUNCTIONS,
        shape::FUNCTIONS,
        effect::FUNCTIONS,
    ];
    match component {
        Component::Function(name, _) if !name.is_empty() => {
            !READ_WHOLE.iter().flat_map(|names| names.split(' ')).any(|known| known == &**name)
        }
        Component::Dimension(_, unit) => UNITS.contains(&&**unit),
        word => word.among(SYSTEM_COLOURS).is_some(),
    }
}

fn by_grammar(property: Property, words: &[Component], setting: Setting) -> Option<Value> {
    let units = setting.units;
    let only = single(words);
    let among = |list| only?.among(list).map(Value::Word);
    match property.grammar() {
        Grammar::Words(list) => among(list),
        Grammar::Only(list) => among(list).or_else(|| {
            let number = units.share(only?).or(units.pixels(only?))?;
            list.split(' ').find(|word| word.parse() == Ok(number)).map(Value::Word)
        }),
        Grammar::Colour => colour_value(only?, setting),
        Grammar::Paint => {
            among("none context-fill context-stroke").or_else(|| paint(words, setting))
        }
        Grammar::Opacity => Some(Value::Number(units.share(only?)?.clamp(0.0, 1.0))),
        Grammar::Offset(list) => among(list).or_else(|| units.length(only?).map(Value::Length)),
        Grammar::Size(list) => among(list).or_else(|| units.size(only?).map(Value::Length)),
        Grammar::Dashes => among("none").or_else(|| dashes(words, units)),
        Grammar::MiterLimit => units.number(only?).filter(|limit| *limit >= 0.0).map(Value::Number),
        Grammar::Link => among("none").or_else(|| link(only?, None)),
        Grammar::Clip => among("none")
            .or_else(|| link(only?, None))
            .or_else(|| Some(Value::Clip(shape::clip(words, units)?.into()))),
        Grammar::Filters => {
            among("none").or_else(|| effect::filters(words, setting).map(Value::Filters))
        }
        Grammar::Transform => among("none"),
        Grammar::OneTransform => among("none").or_else(|| {
            Some(Value::Transform(vec![transform::individual(property.name(), words, units)?]))
        }),
        Grammar::Origin => match words {
            [position @ .., depth] if words.len() == 3 && units.pixels(depth).is_some() => {
                shape::position(position, units).map(Value::Position)
            }
            _ => shape::position(words, units).filter(|_| words.len() <= 2).map(Value::Position),
        },
        Grammar::PathData => among("none").or_else(|| match only?.function()? {
            ("path", [Component::String(data)]) => Some(Value::Text(data.clone())),
            _ => None,
        }),
        Grammar::PaintOrder => among("normal").or_else(|| distinct(words, "fill stroke markers")),
        Grammar::Display => among(DISPLAYS).or_else(|| two_word_display(words)),
        Grammar::Scheme => {
            let names = words.iter().filter_map(|word| word.among("light dark"));
            words
                .iter()
                .all(|word| matches!(word, Component::Word(_)))
                .then(|| Value::Words(names.collect()))
        }
        Grammar::FontSize => typography::size(only?, units).map(Value::Number),
        Grammar::FontWeight => typography::weight(only?, setting).map(Value::Number),
        Grammar::FontFamily => typography::families(words).map(Value::Text),
        Grammar::FontVariations => {
            among("normal").or_else(|| typography::axes(words, units).map(Value::Text))
        }
        Grammar::Spacing if only?.is("normal") => Some(Value::Number(0.0)),
        Grammar::Spacing => Some(Value::Number(units.length(only?)?.of(units.font))),
        Grammar::LineHeight => among("normal")
            .or_else(|| units.number(only?).filter(|factor| *factor >= 0.0).map(Value::Number))
            .or_else(|| Some(Value::Length(Length::Fixed(units.size(only?)?.of(units.font))))),
        Grammar::Decoration => decoration(words, setting),
        Grammar::Alignment => match words {
            [only] | [_, only] if words.len() == 1 || words[0].is("unsafe") => only
                .among("normal stretch start flex-start left center end flex-end right")
                .map(Value::Word),
            _ => None,
        },
        Grammar::Timing => timing::list(property, words, units).map(Value::List),
        Grammar::Heading => heading(words, units),
        Grammar::Synthesis => {
            among("none").or_else(|| distinct(words, "weight style small-caps position"))
        }
        Grammar::BackgroundImage => {
            among("none").or_else(|| Some(Value::Conic(effect::conic(only?, setting)?.into())))
        }
    }
}

fn heading(words: &[Component], units: Units) -> Option<Value> {
    let way = words.iter().find_map(|word| word.among("auto reverse"));
    let angle = words.iter().find_map(|word| units.angle(word));
    let degrees = angle.unwrap_or(0.0) + if way == Some("reverse") { 180.0 } else { 0.0 };
    let count = usize::from(way.is_some()) + usize::from(angle.is_some());
    (count == words.len()).then_some(Value::Heading(way.is_some(), degrees))
}

fn colour_value(word: &Component, setting: Setting) -> Option<Value> {
    let colour = setting.colours().read(word)?;
    Some(match colour::needs_current(word) {
        true => Value::OfCurrent(Formula(word.clone())),
        false => Value::Colour(colour),
    })
}

fn paint(words: &[Component], setting: Setting) -> Option<Value> {
    match words {
        [only] => link(only, None).or_else(|| colour_value(only, setting)),
        [url, fallback] if fallback.is("none") => link(url, None),
        [url, fallback] => link(url, Some(colour_value(fallback, setting)?)),
        _ => None,
    }
}

fn link(word: &Component, fallback: Option<Value>) -> Option<Value> {
    let Component::Url(url) = word else { return None };
    Some(Value::Link(unescape(url.trim()).into(), fallback.map(Box::new)))
}

fn dashes(words: &[Component], units: Units) -> Option<Value> {
    let lengths: Option<_> = split(words).flatten().map(|length| units.size(length)).collect();
    lengths.filter(|_| split(words).all(|part| !part.is_empty())).map(Value::Lengths)
}

/// Some of a list's words, each at most once.
fn distinct(words: &[Component], list: &'static str) -> Option<Value> {
    let found: Vec<&str> = words.iter().map(|word| word.among(list)).collect::<Option<_>>()?;
    (1..found.len()).all(|i| !found[..i].contains(&found[i])).then_some(Value::Words(found))
}

fn two_word_display(words: &[Component]) -> Option<Value> {
    let [outside, inside] = words else { return None };
    let inside = inside.among("flow flow-root flex grid table")?;
    Some(Value::Word(match (outside.among("block inline")?, inside) {
        (outside, "flow") => outside,
        ("inline", "flow-root") => "inline-block",
        ("inline", "flex") => "inline-flex",
        (_, inside) => inside,
    }))
}

/// The lines. They take the text's own paint, as in SVG.
fn decoration(words: &[Component], setting: Setting) -> Option<Value> {
    let is_idle = |word: &&Component| {
        word.among("none solid auto blink").is_some() || setting.colours().read(word).is_some()
    };
    let lines = words.iter().filter(|word| !is_idle(word));
    let lines: Option<Vec<_>> =
        lines.map(|word| word.among("underline overline line-through")).collect();
    lines.map(|lines| if lines.is_empty() { Value::NONE } else { Value::Words(lines) })
}
