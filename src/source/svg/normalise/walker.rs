//! The state of a walk over a document. Each other file here adds the methods for its own subject.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use resvg::usvg::Tree;
use resvg::usvg::roxmltree::{Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::files::File;
use super::part::Part;
use crate::Result;
use crate::geometry::Point;
use crate::guard::limits;
use crate::source::svg::animation::smil::Effects;
use crate::source::svg::cascade::{Cascade, Context, Property, Style, Styled};
use crate::source::svg::read::faults::Place;
use crate::source::svg::read::fonts::LineMetrics;

/// What an element is there for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It is drawn on the page.
    Page,
    /// It is drawn wherever a link leads to it.
    Resource,
    Clip,
    /// It is not drawn, but may hold resources.
    Dormant,
}

/// An element, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub file: usize,
    pub element: Styled<'a>,
    pub role: Role,
    /// What percentages are of.
    pub viewport: Point,
    pub is_in_nested_viewport: bool,
    pub is_in_text: bool,
    /// Whether something around it has `display: none`.
    pub is_undisplayed: bool,
    pub depth: u64,
}

impl<'a> Site<'a> {
    pub fn node(self) -> Node<'a, 'a> {
        self.element.node
    }

    pub fn child(self, node: Node<'a, 'a>) -> Self {
        Self { element: self.element.at(node), depth: self.depth + 1, ..self }
    }

    pub fn is_copy(self) -> bool {
        self.element.instance.is_some()
    }

    /// What a percentage that has no direction is of.
    pub fn diagonal(self) -> f64 {
        self.viewport.length() / std::f64::consts::SQRT_2
    }
}

pub(super) struct Walker<'a> {
    pub files: &'a [File<'a>],
    pub context: &'a Context<'a>,
    pub read: &'a dyn Fn(&str) -> Result<Tree>,
    pub part: Part<'a>,
    /// One for each file.
    cascades: Vec<Cascade<'a>>,
    /// The `<use>` elements that are being followed.
    pub following: Vec<(usize, NodeId)>,
    /// Each element's path data or link, which is checked and copied only once.
    pub long_texts: FxHashMap<(usize, NodeId), Rc<str>>,
    /// Resources that browsers do not draw, and those that something drawn links to.
    pub undisplayed: Vec<Site<'a>>,
    pub linked_to: RefCell<FxHashSet<(usize, NodeId)>>,
    /// The width and the line metrics of HTML text, by the markup that was measured.
    pub text_cache: FxHashMap<String, (f64, LineMetrics)>,
    pub has_fixed_strokes: bool,
    pub elements: u64,
}

impl<'a> Walker<'a> {
    pub fn new(
        files: &'a [File<'a>],
        part: Part<'a>,
        effects: &'a HashMap<NodeId, Effects>,
        context: &'a Context<'a>,
        read: &'a dyn Fn(&str) -> Result<Tree>,
    ) -> Self {
        let cascade = |file: &'a File| {
            Cascade::new(&file.stylesheet, file.link.is_empty().then_some(effects), context)
        };
        Self {
            files,
            part,
            context,
            read,
            cascades: files.iter().map(cascade).collect(),
            following: Vec::new(),
            long_texts: FxHashMap::default(),
            undisplayed: Vec::new(),
            linked_to: RefCell::default(),
            text_cache: FxHashMap::default(),
            has_fixed_strokes: false,
            elements: 0,
        }
    }

    pub fn warn(&self, site: Site, message: impl Into<String>) {
        self.context
            .faults
            .add(Place::start_of(self.files[site.file].link).at(site.node()), message);
    }

    pub fn style(&mut self, site: Site<'a>, parent: &Rc<Style>) -> Result<Rc<Style>> {
        self.elements += 1;
        limits::SVG_ELEMENTS.check(self.elements)?;
        limits::SVG_DEPTH.check(site.depth)?;
        self.cascades[site.file].style(site.element, parent)
    }
}

/// With `display: contents`, an element only passes styles down.
pub(super) fn has_box(style: &Style) -> bool {
    style.word(Property::Display) != "contents"
}
