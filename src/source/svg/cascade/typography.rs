//! The values of the font properties.

use std::sync::Arc;

use super::math::{DEFAULT_FONT_SIZE, Units};
use super::setting::{NORMAL_WEIGHT, Setting};
use super::syntax::{Component, split};

/// What `larger` multiplies by.
const SIZE_STEP: f64 = 1.2;

/// In pixels. `units` has the parent's font.
pub(super) fn size(word: &Component, units: Units) -> Option<f64> {
    let names = "xx-small x-small small medium large x-large xx-large xxx-large smaller larger";
    Some(match word.among(names) {
        Some("xx-small") => 9.0,
        Some("x-small") => 10.0,
        Some("small") => 13.0,
        Some("medium") => DEFAULT_FONT_SIZE,
        Some("large") => 18.0,
        Some("x-large") => 24.0,
        Some("xx-large") => 32.0,
        Some("xxx-large") => 48.0,
        Some("smaller") => units.font / SIZE_STEP,
        Some(_) => units.font * SIZE_STEP,
        None => units.size(word)?.of(units.font),
    })
}

/// The relative weights follow the table of CSS Fonts 4, section 2.2.1.
pub(super) fn weight(word: &Component, setting: Setting) -> Option<f64> {
    let parent = setting.parent_weight;
    match word.among("normal bold bolder lighter") {
        Some("normal") => Some(NORMAL_WEIGHT),
        Some("bold") => Some(700.0),
        Some("bolder") if parent < 350.0 => Some(400.0),
        Some("bolder") if parent < 550.0 => Some(700.0),
        Some("bolder") => Some(parent.max(900.0)),
        Some(_) if parent < 550.0 => Some(parent.min(100.0)),
        Some(_) if parent < 750.0 => Some(400.0),
        Some(_) => Some(700.0),
        None => setting.units.number(word).filter(|weight| (1.0..=1000.0).contains(weight)),
    }
}

/// A name in quotes, or as bare words.
pub(super) fn family(words: &[Component]) -> Option<String> {
    let bare = |word: &Component| {
        if let Component::Word(word) = word { Some(word.to_string()) } else { None }
    };
    match words {
        [] => None,
        [Component::String(name)] => Some(name.to_string()),
        _ => Some(words.iter().map(bare).collect::<Option<Vec<_>>>()?.join(" ")),
    }
}

pub(super) fn families(words: &[Component]) -> Option<Arc<str>> {
    let written = |name: &[Component]| {
        let generic = name.first()?.among("serif sans-serif monospace cursive fantasy");
        match generic.filter(|_| name.len() == 1) {
            Some(generic) => Some(generic.to_owned()),
            None => Some(format!("\"{}\"", family(name)?.replace(['"', '\\'], ""))),
        }
    };
    Some(split(words).map(written).collect::<Option<Vec<_>>>()?.join(",").into())
}

pub(super) fn axes(words: &[Component], units: Units) -> Option<Arc<str>> {
    let written = |axis: &[Component]| match axis {
        [Component::String(tag), value] if tag.len() == 4 => {
            Some(format!("\"{tag}\" {}", units.number(value)?))
        }
        _ => None,
    };
    Some(split(words).map(written).collect::<Option<Vec<_>>>()?.join(",").into())
}
