//! Animated attributes, which are written into the document's text.

use std::fmt::Write;
use std::ops::Range;

use resvg::usvg::roxmltree::Node;

use super::super::data::Data;
use super::Effect;
use super::function::{Algebra, Keys};
use crate::source::svg::read::xml::attribute;

/// How an attribute's text is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    Lengths,
    Path,
    /// A number, or a percentage of 1.
    Share,
    /// A name, even if it looks like a number.
    Name,
    /// The arguments of a transform's function.
    Transform(&'static str),
}

impl Syntax {
    pub fn of_attribute(name: &str) -> Self {
        match name {
            "d" => Self::Path,
            "offset" => Self::Share,
            "class" | "href" | "in" | "in2" | "result" => Self::Name,
            _ => Self::Lengths,
        }
    }

    pub fn of_transform(kind: &str) -> Option<Self> {
        let known = ["translate", "scale", "rotate", "skewX", "skewY"];
        known.into_iter().find(|known| *known == kind).map(Self::Transform)
    }
}

impl Algebra for Syntax {
    type Value = Data;

    fn read(&mut self, text: &str) -> Option<Data> {
        let numbers = || Data::of_list(text).numbers();
        Some(match *self {
            Self::Lengths => Data::of_list(text),
            Self::Path => Data::of_path(text),
            Self::Share => Data::of_numbers(numbers()?),
            Self::Name => Data::Text(text.into()),
            Self::Transform(kind) => Data::of_numbers(match (kind, &numbers()?[..]) {
                ("translate", &[x]) => vec![x, 0.0],
                ("scale", &[both]) => vec![both; 2],
                ("rotate", &[angle]) => vec![angle, 0.0, 0.0],
                ("translate" | "scale", all @ [_, _])
                | ("rotate", all @ [_, _, _])
                | ("skewX" | "skewY", all @ [_]) => all.to_vec(),
                _ => return None,
            }),
        })
    }

    fn sum(&self, first: (&Data, f64), second: (&Data, f64)) -> Option<Data> {
        first.0.sum(first.1, second.0, second.1)
    }

    fn is_empty(&self, value: &Data) -> bool {
        matches!(value, Data::Amounts(amounts) if amounts.is_empty())
    }

    fn coordinates(&self, value: &Data) -> Option<Vec<f64>> {
        value.numbers().filter(|all| all.len() == 1 || matches!(self, Self::Transform(_)))
    }
}

/// An attribute's text before any animation.
pub(super) fn base(node: Node, name: &str) -> String {
    let default = match (node.tag_name().name(), name) {
        ("linearGradient", "x2") | ("svg", "width" | "height") => "100%",
        ("radialGradient", "cx" | "cy" | "r" | "fx" | "fy") => "50%",
        (_, "transform" | "gradientTransform" | "patternTransform" | "class" | "d" | "points") => {
            ""
        }
        _ => "0",
    };
    attribute(node, name).unwrap_or(default).into()
}

/// The text after an effect. None if a value cannot be read.
pub(super) fn animated(beneath: &str, effect: &Effect, mut syntax: Syntax) -> Option<String> {
    let Syntax::Transform(kind) = syntax else {
        let beneath = syntax.read(beneath)?;
        return Some(effect.applied_to(beneath, &mut syntax)?.to_string());
    };
    // Transforms add by following each other. Only `to` reads what is beneath, if it is of its kind.
    let function = &effect.function;
    let arguments = match beneath.trim() {
        own if own.is_empty() || !matches!(function.keys, Keys::To(_)) => "0",
        own => own.strip_prefix(kind)?.trim_start().strip_prefix('(')?.strip_suffix(')')?,
    };
    let own = function.value(effect.progress, &syntax.read(arguments)?, &mut syntax)?;
    Some(format!("{} {kind}({own})", if function.is_additive { beneath } else { "" }))
}

/// A document's text with other values for some attributes. Its nodes and lines keep their numbers.
pub(super) fn rewritten<'a>(
    text: &str,
    changes: impl Iterator<Item = (Node<'a, 'a>, &'a str, String)>,
) -> String {
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    for (node, name, value) in changes {
        let old = node.attributes().find(|own| own.name() == name && own.namespace().is_none());
        let start = node.range().start;
        let tag_end = start + text[start..].find([' ', '\t', '\r', '\n', '/', '>']).unwrap_or(0);
        let range = old.map_or(tag_end..tag_end, |old| old.range());
        let mut written = format!(" {name}=\"");
        for letter in value.chars() {
            _ = match letter {
                '&' | '<' | '"' | '\'' | '\n' => write!(written, "&#{};", u32::from(letter)),
                _ => written.write_char(letter),
            };
        }
        written.push('"');
        written.extend(text[range.clone()].matches('\n'));
        edits.push((range, written));
    }
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let mut whole = String::with_capacity(text.len());
    let mut copied = 0;
    for (range, written) in edits {
        // An entity's text stands for each of its uses, and takes only the first's change.
        if let Some(before) = text.get(copied..range.start) {
            whole.extend([before, &written]);
            copied = range.end;
        }
    }
    whole + &text[copied..]
}
