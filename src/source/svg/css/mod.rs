//! Runs a real cascade, and hands usvg a document of plain attributes.
//!
//! [`sheet`] gathers the rules, [`cascade`] decides each element's properties, [`property`] and
//! [`value`] make the values plain, and [`write`] writes the document again.

mod cascade;
mod foreign;
mod output;
mod place;
mod property;
mod select;
mod shapes;
mod sheet;
mod stops;
mod syntax;
mod value;
mod write;

use std::borrow::Cow;
use std::cell::Cell;

use resvg::usvg::Tree;
use resvg::usvg::roxmltree::{Document, Node};

use super::fonts::Fonts;
use super::links::Links;
use crate::source::Report;
use crate::{Error, Result, limits};
use value::{DEFAULT_FONT_SIZE, Units};

/// What a page around the drawing would supply.
#[derive(Clone, Copy, Default)]
pub(crate) struct Page<'a> {
    pub colour: Option<&'a str>,
    pub variables: &'a [(String, String)],
    pub is_dark: bool,
    /// The id of the one element to show.
    pub symbol: Option<&'a str>,
}

struct Context<'a> {
    page: Page<'a>,
    links: &'a Links<'a>,
    fonts: &'a Fonts<'a>,
    report: &'a Report,
    units: Units,
    view_box: [f64; 4],
    work: Cell<u64>,
}

impl Context<'_> {
    /// Counts bytes read and selectors tried.
    fn spend(&self, work: usize) -> Result<()> {
        self.work.set(self.work.get() + work as u64);
        limits::STYLE_WORK.check(self.work.get())
    }
}

/// Whether a document has anything that usvg would read otherwise than a browser.
pub(super) fn is_needed(document: &Document, page: Page) -> bool {
    let is_styled = |node: Node| {
        let name = node.tag_name().name();
        node.is_pi()
            || ["style", "link", "foreignObject"].contains(&name)
            || name == "use"
                && link_of(node).is_some_and(|link| !link.starts_with('#') || link.contains('%'))
            || node
                .attributes()
                .any(|attribute| !property::is_plain(attribute.name(), attribute.value()))
    };
    page.colour.is_some() || page.symbol.is_some() || document.descendants().any(is_styled)
}

/// `read` parses a plain document. It is called twice if some style depends on an element's box.
pub(super) fn resolve(
    document: &Document,
    page: Page,
    links: &Links,
    fonts: &Fonts,
    report: &Report,
    read: impl Fn(&str) -> Result<Tree>,
) -> Result<Tree> {
    let root = document.root_element();
    let mut units = Units {
        viewport: [0.0; 2],
        root_font: DEFAULT_FONT_SIZE,
        font: DEFAULT_FONT_SIZE,
        is_dark: page.is_dark,
    };
    let own_box = root.attribute("viewBox").and_then(view_box);
    // With no size at all, usvg takes 100 pixels.
    let side = |name: &str, i: usize| {
        root.attribute(name)
            .and_then(|side| units.pixels(side, 0.0))
            .filter(|&side| side > 0.0)
            .or(own_box.map(|view| view[i]))
            .unwrap_or(100.0)
    };
    units.viewport = [side("width", 2), side("height", 3)];
    let view_box = own_box.unwrap_or([0.0, 0.0, units.viewport[0], units.viewport[1]]);
    let context = Context { page, links, fonts, report, units, view_box, work: Cell::new(0) };
    let mut writer = write::Writer::new(document, String::new(), 0, &context)?;
    let mut pass = |measured: Option<&Tree>| {
        let mut out = output::Output {
            text: String::new(),
            measured,
            wants_measuring: false,
            made: 0,
            included: Default::default(),
        };
        writer.element(root, &cascade::Style::of_page(&context), None, &mut out)?;
        Ok::<_, Error>((read(&out.text)?, out.wants_measuring))
    };
    match pass(None)? {
        (first, true) => Ok(pass(Some(&first))?.0),
        (only, false) => Ok(only),
    }
}

fn link_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let links = node.attributes().filter(|attribute| attribute.name() == "href");
    links.min_by_key(|link| link.namespace().is_some()).map(|link| link.value())
}

fn view_box(text: &str) -> Option<[f64; 4]> {
    text.parse().ok().map(|svgtypes::ViewBox { x, y, w, h }| [x, y, w, h])
}

fn not_a_colour(text: &str) -> Error {
    Error::Input(format!("{text:?} is not a CSS colour; write one such as #e63946"))
}

/// As the text of an element or of an attribute.
fn escaped(text: &str) -> Cow<'_, str> {
    if !text.contains(['&', '<', '>', '"']) {
        return text.into();
    }
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .into()
}
