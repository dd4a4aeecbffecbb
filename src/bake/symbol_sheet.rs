//! Gives each symbol of an SVG a document of only what it can use, so that baking them all does
//! not read the whole file once for each.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use resvg::usvg::roxmltree::{Document, Node, ParsingOptions};

use super::Input;
use crate::source::text;

/// With these, a style can depend on elements that nothing links to.
const STRUCTURAL: [&str; 9] =
    ["+", "~", ":nth", ":first", ":last", ":only", ":has", ":empty", "@import"];
/// With these, the text is not all that the document holds.
const INDIRECT: [&str; 4] = ["<!ENTITY", "<?xml-stylesheet", "&#35;", "&#x23;"];

pub(crate) struct SymbolSheet {
    whole: Input,
    /// None if it cannot be taken apart safely.
    apart: Option<Apart>,
}

struct Apart {
    text: String,
    /// The text with only the line breaks of each unit, so that warnings name the right lines.
    frame: String,
    units: Vec<Unit>,
    by_id: HashMap<String, Vec<usize>>,
    /// The ids that the frame links to.
    shared: Vec<String>,
}

/// An element that counts only if something links into it.
struct Unit {
    in_text: Range<usize>,
    in_frame: Range<usize>,
}

impl SymbolSheet {
    /// `whole` must be within the limits, as [`symbols`](super::symbols) checks.
    pub fn new(whole: Input) -> Self {
        let text = text::decode(&whole.bytes).ok().filter(|decoded| !decoded.guessed);
        Self { apart: text.and_then(|decoded| Apart::new(decoded.text)), whole }
    }

    /// A document in which the symbol is drawn as it is in the whole one.
    pub fn input(&self, id: &str) -> Input {
        match self.apart.as_ref().and_then(|apart| apart.document(id)) {
            Some(text) => Input { bytes: text.into(), folder: self.whole.folder.clone() },
            None => self.whole.clone(),
        }
    }
}

impl Apart {
    fn new(text: String) -> Option<Self> {
        if INDIRECT.iter().any(|sign| text.contains(sign)) {
            return None;
        }
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(&text, options).ok()?;
        if document.descendants().any(styles_by_structure) {
            return None;
        }
        let mut nodes = Vec::new();
        add_units(document.root_element(), &mut nodes);

        let mut frame = String::new();
        let mut units: Vec<Unit> = Vec::new();
        let mut by_id: HashMap<String, Vec<usize>> = HashMap::new();
        for node in nodes {
            let in_text = node.range();
            frame += &text[units.last().map_or(0, |last| last.in_text.end)..in_text.start];
            let start = frame.len();
            frame.extend(text[in_text.clone()].matches('\n'));
            for id in node.descendants().filter_map(|inner| inner.attribute("id")) {
                by_id.entry(id.into()).or_default().push(units.len());
            }
            units.push(Unit { in_text, in_frame: start..frame.len() });
        }
        frame += &text[units.last()?.in_text.end..];
        let shared = links(&frame)?.into_iter().map(Into::into).collect();
        Some(Self { text, frame, units, by_id, shared })
    }

    fn document(&self, id: &str) -> Option<String> {
        let mut kept = BTreeSet::new();
        let mut wanted: Vec<&str> = self.shared.iter().map(String::as_str).chain([id]).collect();
        while let Some(id) = wanted.pop() {
            for &unit in self.by_id.get(id).into_iter().flatten() {
                if kept.insert(unit) {
                    wanted.extend(links(&self.text[self.units[unit].in_text.clone()])?);
                }
            }
        }
        let mut document = String::new();
        let mut copied = 0;
        for Unit { in_text, in_frame } in kept.into_iter().map(|unit| &self.units[unit]) {
            document.extend([&self.frame[copied..in_frame.start], &self.text[in_text.clone()]]);
            copied = in_frame.end;
        }
        Some(document + &self.frame[copied..])
    }
}

fn is_style(node: Node) -> bool {
    matches!(node.tag_name().name(), "style" | "link")
}

fn styles_by_structure(node: Node) -> bool {
    let mut texts = node.children().filter_map(|child| child.text()).map(str::to_ascii_lowercase);
    node.tag_name().name() == "link"
        || is_style(node) && texts.any(|css| STRUCTURAL.iter().any(|sign| css.contains(sign)))
}

/// In the order of the text.
fn add_units<'a>(parent: Node<'a, 'a>, units: &mut Vec<Node<'a, 'a>>) {
    for child in parent.children().filter(Node::is_element) {
        let tag = child.tag_name().name();
        // A link is read only as far as an id's plain letters go.
        let has_odd_id =
            |node: Node| node.attribute("id").is_some_and(|id| !id.chars().all(is_plain));
        if tag == "defs" || tag == "g" && !child.has_attribute("id") {
            add_units(child, units);
        } else if !child.descendants().any(|node| is_style(node) || has_odd_id(node)) {
            units.push(child);
        }
    }
}

fn is_plain(letter: char) -> bool {
    letter.is_alphanumeric() || "-_.:".contains(letter)
}

/// Whatever follows a `#`, colours too. None if an escape could hide an id.
fn links(text: &str) -> Option<Vec<&str>> {
    let mut ids = Vec::new();
    for after in text.split('#').skip(1) {
        let (id, rest) = after.split_at(after.find(|c| !is_plain(c)).unwrap_or(after.len()));
        let is_quote = rest.starts_with("&quot;") || rest.starts_with("&apos;");
        if rest.starts_with(['%', '\\', '&']) && !is_quote {
            return None;
        }
        ids.push(id);
    }
    Some(ids)
}
