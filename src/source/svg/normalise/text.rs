//! What usvg lacks of text, or does otherwise than a browser: white space, small capitals, and
//! letters of no size.

use resvg::usvg;

use super::element::{Attribute, Child, Element};
use super::measure::first_leaf;
use super::walker::{Site, Walker};
use crate::Result;
use crate::source::svg::cascade::{Property, Style, Value};
use crate::source::svg::read::fonts::{NO_BOLD, NO_SLANT};

/// Of the font's size, as in browsers.
const SMALL_CAPITAL: f64 = 0.7;
/// usvg forgets the positions of letters of no size, so they get this, and are hidden.
const NEARLY_NO_SIZE: f64 = 1e-4;

pub(super) fn span(text: String) -> Element {
    Element { children: vec![Child::Text(text)], ..Element::new("tspan") }
}

/// Whether usvg draws the text of an element inside another.
pub(super) fn is_part(element: &Element, parent: &str) -> bool {
    ["tspan", "a"].contains(&element.tag) || element.tag == "textPath" && parent == "text"
}

/// Visits each run of letters in order, with the element that holds it.
pub(super) fn each_run(element: &mut Element, visit: &mut impl FnMut(&mut Child)) {
    for child in &mut element.children {
        match child {
            Child::Text(_) => visit(child),
            Child::Element(inner) if is_part(inner, element.tag) => each_run(inner, visit),
            Child::Element(_) => {}
        }
    }
}

impl<'a> Walker<'a> {
    /// The children that draw some characters in a style.
    pub fn letters(&self, text: String, site: Site<'a>, style: &Style) -> Result<Vec<Child>> {
        if style.units.font <= 0.0 {
            let hidden = span(text).with("font-size", NEARLY_NO_SIZE).with("visibility", "hidden");
            return Ok(vec![Child::Element(hidden)]);
        }
        let small = text.chars().find(|letter| letter.is_lowercase());
        let small = small.filter(|_| style.word(Property::FontVariant) == "small-caps");
        let Some(letter) = small.filter(|_| may_synthesise(style, "small-caps")) else {
            return Ok(vec![Child::Text(text)]);
        };
        let probe = Element { tag: "text", ..span(letter.to_uppercase().collect()) };
        let tree = self.read_styled(&probe, site, style)?;
        let Some(usvg::Node::Text(laid)) = first_leaf(tree.root()) else {
            return Ok(vec![Child::Text(text)]);
        };
        let mut glyphs = laid.layouted().iter().flat_map(|span| &span.positioned_glyphs);
        if glyphs.any(|glyph| self.context.links.fonts.has_small_capitals(glyph.font)) {
            return Ok(vec![Child::Text(text)]);
        }
        Ok(small_capitals(&text, style.units.font))
    }

    /// Finishes a `<text>` that has its children.
    pub fn typeset(&self, text: &mut Element, site: Site<'a>, style: &Style) -> Result<()> {
        // usvg alone knows the characters of a `<tref>`.
        if site.node().descendants().any(|part| part.tag_name().name() == "tref") {
            return Ok(());
        }
        let mut spaces = Spaces { is_after_space: true };
        spaces.collapse(text, false);
        if spaces.is_after_space {
            drop_last_letter(text);
        }
        text.set("xml:space", "preserve");
        self.fit_lengths(text, site, style)
    }
}

/// Small letters become smaller capitals. As in browsers, nothing is kerned across a change of size.
fn small_capitals(text: &str, size: f64) -> Vec<Child> {
    let is_accent = |letter: char| ('\u{300}'..='\u{36f}').contains(&letter);
    let letters: Vec<char> = text.chars().collect();
    let goes_on = |a: &char, b: &char| a.is_lowercase() == b.is_lowercase() || is_accent(*b);
    let mut runs = letters.chunk_by(goes_on).peekable();
    let mut children = Vec::new();
    while let Some(run) = runs.next() {
        let sized = |part: &[char]| match String::from_iter(part) {
            small if run[0].is_lowercase() => {
                span(small.to_uppercase()).with("font-size", SMALL_CAPITAL * size)
            }
            other => span(other),
        };
        let last_letter = run.iter().rposition(|&letter| !is_accent(letter)).unwrap_or(0);
        let (kerned, last) =
            run.split_at(if runs.peek().is_some() { last_letter } else { run.len() });
        if !kerned.is_empty() {
            children.push(Child::Element(sized(kerned)));
        }
        if !last.is_empty() {
            children.push(Child::Element(sized(last).with("font-kerning", "none")));
        }
    }
    children
}

fn may_synthesise(style: &Style, what: &str) -> bool {
    matches!(style.get(Property::FontSynthesis), Value::Words(allowed) if allowed.contains(&what))
}

/// Tells the fonts of `font-synthesis`, by axes that no font has.
pub(super) fn set_synthesis(element: &mut Element, style: &Style) {
    if style.specified(Property::FontSynthesis).is_none() {
        return;
    }
    let mut axes = Vec::new();
    if let Value::Text(own) = style.get(Property::FontVariations) {
        axes.push(own.to_string());
    }
    for (what, axis) in [("weight", NO_BOLD), ("style", NO_SLANT)] {
        axes.push(format!("\"{axis}\" {}", u8::from(!may_synthesise(style, what))));
    }
    element.set("font-variation-settings", Attribute::Text(axes.join(",").into()));
}

struct Spaces {
    /// Whether the last character was a space that collapses, or there has been none.
    is_after_space: bool,
}

impl Spaces {
    /// Keeps the first of several spaces in a row, whichever elements hold them.
    fn collapse(&mut self, element: &mut Element, are_kept_outside: bool) {
        let own = element.take("xml:space");
        let are_kept =
            own.map_or(are_kept_outside, |own| matches!(own, Attribute::Word("preserve")));
        let mut children = Vec::new();
        for mut child in std::mem::take(&mut element.children) {
            match &mut child {
                Child::Text(text) => text.retain(|letter| {
                    let collapses = letter.is_ascii_whitespace() && !are_kept;
                    !(std::mem::replace(&mut self.is_after_space, collapses) && collapses)
                }),
                // It is not drawn, but it still parts the spaces on either side of it.
                Child::Element(inner) if inner.tag == "textPath" && !has_path(inner) => {
                    self.is_after_space = false;
                }
                Child::Element(inner) if is_part(inner, element.tag) => {
                    self.collapse(inner, are_kept)
                }
                Child::Element(_) => {}
            }
            match (children.last_mut(), child) {
                (Some(Child::Text(before)), Child::Text(text)) => *before += &text,
                (_, child) => children.push(child),
            }
        }
        element.children = children;
    }
}

fn has_path(text_path: &Element) -> bool {
    text_path.get("href").or(text_path.get("path")).is_some()
}

/// Returns whether there was one.
fn drop_last_letter(element: &mut Element) -> bool {
    element.children.iter_mut().rev().any(|child| match child {
        Child::Text(text) => text.pop().is_some(),
        Child::Element(inner) => is_part(inner, element.tag) && drop_last_letter(inner),
    })
}
