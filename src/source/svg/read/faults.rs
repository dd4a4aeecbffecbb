//! Warnings that name a place in a drawing.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use resvg::usvg::roxmltree::Node;

use super::xml::attribute;
use crate::source::Report;

/// A file with more kinds of fault than this gets one warning for the rest.
pub(crate) const MOST_KINDS: usize = 32;
/// The characters of a user's text that a message repeats.
const EXCERPT_LENGTH: usize = 60;

#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    /// The link to the file, which is empty for the drawing itself.
    pub file: &'a str,
    node: Option<Node<'a, 'a>>,
    /// Lines after the start of the node, or of the file.
    lines_on: u32,
}

impl<'a> Place<'a> {
    pub fn start_of(file: &'a str) -> Self {
        Self { file, node: None, lines_on: 0 }
    }

    pub fn at(self, node: Node<'a, 'a>) -> Self {
        Self { node: Some(node), ..self }
    }

    pub fn later(self, lines_on: u32) -> Self {
        Self { lines_on, ..self }
    }

    /// It reads the file up to the place, so it is asked once for each kind of fault.
    fn describe(self) -> String {
        let line_of = |node: Node| node.document().text_pos_at(node.range().start).row;
        let mut text = format!("line {}", self.node.map_or(1, line_of) + self.lines_on);
        if !self.file.is_empty() {
            text += &format!(" of {:?}", excerpt(self.file));
        }
        if let Some(node) = self.node.filter(Node::is_element) {
            let id = attribute(node, "id").map(|id| format!(" id={:?}", excerpt(id)));
            text += &format!(", <{}{}>", node.tag_name().name(), id.unwrap_or_default());
        }
        text
    }
}

/// Each kind of fault is told once, at its first place.
#[derive(Default)]
pub(crate) struct Faults {
    by_message: RefCell<BTreeMap<String, Places>>,
}

struct Places {
    first: String,
    /// An element is met again for each `<use>` of it, and counts once.
    all: BTreeSet<(usize, u32)>,
}

impl Faults {
    pub fn add(&self, place: Place, message: impl Into<String>) {
        let mut by_message = self.by_message.borrow_mut();
        let mut message = message.into();
        if by_message.len() >= MOST_KINDS && !by_message.contains_key(&message) {
            message =
                "there are further faults; mend the others, and bake again to see these".into();
        }
        let new = || Places { first: place.describe(), all: BTreeSet::new() };
        let offset = place.node.map_or(0, |node| node.range().start);
        by_message.entry(message).or_insert_with(new).all.insert((offset, place.lines_on));
    }

    pub fn tell(self, report: &Report) {
        for (message, Places { first, all }) in self.by_message.into_inner() {
            report.warn(match all.len() - 1 {
                0 => format!("{first}: {message}"),
                more => format!("{first} and {more} more: {message}"),
            });
        }
    }
}

/// The start of some text, on one line.
pub(crate) fn excerpt(text: &str) -> String {
    let mut letters = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = letters.by_ref().take(EXCERPT_LENGTH).collect();
    if letters.next().is_some() { start + "..." } else { start }
}

pub(crate) fn invalid(written: &str) -> String {
    format!("`{}` is not valid and is ignored; correct it or remove it", excerpt(written))
}
