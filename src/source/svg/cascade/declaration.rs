//! Declarations, one for each property that they set.

use std::rc::Rc;

use super::math::Units;
use super::property::{ALL, FONT_STRETCHES, Property};
use super::setting::{Refusal, Setting};
use super::shape::four_sides;
use super::syntax::{self, Component, Item, Written, contains};
use super::timing;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    Variable(Rc<str>),
    Property(Property),
}

#[derive(Clone)]
pub(super) struct Declaration {
    pub target: Target,
    /// What it is a part of. The words are then the whole shorthand's.
    pub shorthand: Option<Shorthand>,
    pub words: Rc<[Component]>,
    pub has_variables: bool,
    pub is_important: bool,
    /// For messages.
    pub text: Rc<str>,
}

/// The declarations among some items. Those of properties that change no picture are left out.
pub(super) fn declarations(items: &[Item]) -> Vec<Declaration> {
    items.iter().filter_map(Item::declaration).flat_map(expanded).collect()
}

pub(super) fn expanded(written: &Written) -> Vec<Declaration> {
    let shorthand = Shorthand::named(&written.name);
    let targets: Vec<Target> = match (shorthand, Property::named(&written.name)) {
        (Some(shorthand), _) => shorthand.parts().iter().copied().map(Target::Property).collect(),
        (None, Some(property)) => vec![Target::Property(property)],
        _ if written.name.starts_with("--") => vec![Target::Variable(written.name.as_str().into())],
        _ => return Vec::new(),
    };
    let words: Rc<[Component]> = syntax::components(written.value).into();
    let has_variables = has_variables(&words);
    let text: Rc<str> = format!("{}: {}", written.name, written.value).into();
    let is_important = written.is_important;
    let declaration = |target| Declaration {
        target,
        shorthand,
        words: words.clone(),
        has_variables,
        is_important,
        text: text.clone(),
    };
    targets.into_iter().map(declaration).collect()
}

pub(super) fn has_variables(words: &[Component]) -> bool {
    contains(words, &|word| matches!(word.function(), Some(("var", _))))
}

/// The keyword, if the value is one that every property takes.
pub(super) fn wide_keyword(words: &[Component]) -> Option<&'static str> {
    syntax::single(words)?.among("inherit initial unset revert revert-layer")
}

#[derive(Clone, Copy)]
pub(super) enum Shorthand {
    All,
    Animation,
    Marker,
    Font,
    Background,
    Margin,
    Padding,
    Border,
    WhiteSpaceCollapse,
}

impl Shorthand {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "all" => Self::All,
            "animation" | "-webkit-animation" => Self::Animation,
            "marker" => Self::Marker,
            "font" => Self::Font,
            "background" => Self::Background,
            "margin" => Self::Margin,
            "padding" => Self::Padding,
            "border" => Self::Border,
            "white-space-collapse" => Self::WhiteSpaceCollapse,
            _ => return None,
        })
    }

    fn parts(self) -> &'static [Property] {
        use Property::*;
        match self {
            Self::All => ALL,
            Self::Animation => &timing::LONGHANDS,
            Self::Marker => &[MarkerStart, MarkerMid, MarkerEnd],
            Self::Font => {
                &[FontStyle, FontVariant, FontWeight, FontStretch, FontSize, LineHeight, FontFamily]
            }
            Self::Background => &[BackgroundColor, BackgroundImage],
            Self::Margin => &[MarginTop, MarginRight, MarginBottom, MarginLeft],
            Self::Padding => &[PaddingTop, PaddingRight, PaddingBottom, PaddingLeft],
            Self::Border => &[BorderWidth, BorderStyle, BorderColor],
            Self::WhiteSpaceCollapse => &[WhiteSpace],
        }
    }

    /// The words that it gives one of its properties.
    pub fn part(
        self,
        property: Property,
        words: &[Component],
        setting: Setting,
    ) -> Result<Vec<Component>, Refusal> {
        let index = self.parts().iter().position(|&part| part == property).unwrap_or_default();
        let is_colour = |word: &Component| setting.colours().read(word).is_some();
        let picked = |test: &dyn Fn(&Component) -> bool| {
            Some(words.iter().filter(|word| test(word)).cloned().collect())
        };
        let is_length = |word: &Component| setting.units.length(word).is_some();
        let part: Option<Vec<Component>> = match (self, property) {
            (Self::All, _) => None,
            (Self::Animation, _) => timing::part(property, words, setting.units),
            (Self::Marker, _) => Some(words.to_vec()),
            (Self::Font, _) => font(words, setting.units).map(|parts| parts[index].to_vec()),
            (Self::Margin | Self::Padding, _) => {
                four_sides(words).map(|all| vec![all[index].clone()])
            }
            (_, Property::BackgroundColor | Property::BorderColor) => picked(&is_colour),
            (_, Property::BorderWidth) => picked(&is_length),
            (Self::Background | Self::Border, _) => {
                picked(&|word| !is_colour(word) && !is_length(word))
            }
            (Self::WhiteSpaceCollapse, _) => {
                let is_kept =
                    words.iter().any(|word| word.among("preserve break-spaces").is_some());
                Some(syntax::components(if is_kept { "pre-wrap" } else { "normal" }))
            }
        };
        let part = part.ok_or(Refusal::Invalid)?;
        Ok(if part.is_empty() { syntax::components(property.initial()) } else { part })
    }
}

/// The style, variant, weight, stretch, size, line height and family, of which some may be empty.
fn font(words: &[Component], units: Units) -> Option<[&[Component]; 7]> {
    let mut parts: [&[Component]; 7] = [&[]; 7];
    let mut rest = words;
    loop {
        let (word, later) = rest.split_first()?;
        let index = match word {
            _ if word.is("normal") => None,
            _ if word.among("italic oblique").is_some() => Some(0),
            _ if word.is("small-caps") => Some(1),
            Component::Number(weight) if *weight >= 1.0 => Some(2),
            _ if word.among("bold bolder lighter").is_some() => Some(2),
            _ if word.among(FONT_STRETCHES).is_some() => Some(3),
            _ => break,
        };
        if let Some(index) = index {
            parts[index] = &rest[..1];
        }
        rest = later;
    }
    (parts[4], rest) = rest.split_at(1);
    if let [Component::Delimiter('/'), _, later @ ..] = rest {
        (parts[5], rest) = (&rest[1..2], later);
    }
    parts[6] = rest;
    super::typography::size(&parts[4][0], units)?;
    super::typography::families(rest).map(|_| parts)
}
