//! The links of a plain document: which elements they bring into use, and where they run in a circle.

use std::collections::BTreeSet;

use resvg::usvg::roxmltree::{Document, Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};
use svgtypes::{FilterValue, FilterValueListParser, FuncIRI, Paint};

use crate::source::svg::normalise::files::RESOURCES;

/// A chain of templates is followed no further, which keeps the cost in step with the document.
const LONGEST_CHAIN: usize = 256;
/// The inherited properties that hold a link, or that the check of values reads.
const INHERITED: [&str; 7] = [
    "fill",
    "stroke",
    "marker-start",
    "marker-mid",
    "marker-end",
    "stroke-dasharray",
    "dominant-baseline",
];
const SHAPES: [&str; 7] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];

pub(super) struct Graph<'a> {
    root: Node<'a, 'a>,
    by_id: FxHashMap<&'a str, Node<'a, 'a>>,
}

impl<'a> Graph<'a> {
    pub fn new(plain: &'a Document<'a>) -> Self {
        let by_id = plain.descendants().filter_map(|node| Some((node.attribute("id")?, node)));
        Self { root: plain.root_element(), by_id: by_id.collect() }
    }

    /// The root, and each element that something drawn links to. Each comes with what it draws.
    pub fn used(&self) -> Vec<Used<'a>> {
        let mut used = Vec::new();
        let mut seen = FxHashSet::default();
        let mut drawn = FxHashSet::default();
        let mut waiting = vec![self.root];
        while let Some(element) = waiting.pop() {
            // Many patterns may share one template, whose content is walked once.
            let holder = self.holder_of_content(element);
            let content = if drawn.insert(holder.id()) { self.content(holder) } else { Vec::new() };
            let targets = content.iter().flat_map(|&user| self.targets(user, holder));
            waiting.extend(targets.filter(|target| seen.insert(target.id())));
            used.push(Used { element, content });
        }
        used
    }

    /// The ids of the elements that a link leads back to, from what they draw or from their templates.
    pub fn circles(&self, used: &[Used<'a>]) -> BTreeSet<&'a str> {
        let linked = used.iter().map(|used| used.element);
        let mut closing: Vec<Node> = linked.filter(|&node| self.has_endless_chain(node)).collect();
        let mut visits = FxHashMap::default();
        for resource in self.root.descendants().filter(|&node| RESOURCES.contains(&tag(node))) {
            self.search_from(resource, &mut visits, &mut closing);
        }
        closing.into_iter().filter_map(|node| node.attribute("id")).collect()
    }

    /// Depth first, with a stack of our own since a chain of links may be as long as the document.
    fn search_from(
        &self,
        start: Node<'a, 'a>,
        visits: &mut FxHashMap<NodeId, Visit>,
        closing: &mut Vec<Node<'a, 'a>>,
    ) {
        let mut steps = vec![Step::Enter(start)];
        while let Some(step) = steps.pop() {
            let target = match step {
                Step::Enter(target) => target,
                Step::Leave(holder) => {
                    visits.insert(holder, Visit::Done);
                    continue;
                }
            };
            let holder = self.holder_of_content(target);
            match visits.get(&holder.id()) {
                Some(Visit::Open) => closing.push(target),
                Some(Visit::Done) => {}
                None => {
                    visits.insert(holder.id(), Visit::Open);
                    steps.push(Step::Leave(holder.id()));
                    // Reversed, so that the first link is the first to be taken off the stack.
                    let users = self.content(holder).into_iter().rev();
                    let targets =
                        users.flat_map(|user| self.targets(user, holder).into_iter().rev());
                    steps.extend(targets.map(Step::Enter));
                }
            }
        }
    }

    /// What an element draws with, as a part of `holder`.
    fn targets(&self, drawn: Drawn<'a>, holder: Node) -> Vec<Node<'a, 'a>> {
        let user = drawn.node;
        let value = |name: &str| drawn.attribute(name);
        let mut ids = Vec::new();
        match (tag(holder), user == holder) {
            // Only a shape counts in a clip, and neither its paint nor its effects.
            ("clipPath", _) => ids.extend(value("clip-path").and_then(url)),
            ("mask", true) => ids.extend(value("mask").and_then(url)),
            ("filter", _) if tag(user) == "feImage" => ids.extend(href(user)),
            ("pattern" | "marker", true) | ("filter" | "linearGradient" | "radialGradient", _) => {}
            _ => {
                ids.extend(["clip-path", "mask"].into_iter().filter_map(value).filter_map(url));
                ids.extend(value("filter").into_iter().flat_map(filter_urls));
                ids.extend(["fill", "stroke"].into_iter().filter_map(value).filter_map(paint_url));
                if SHAPES.contains(&tag(user)) {
                    let markers = ["marker-start", "marker-mid", "marker-end"];
                    ids.extend(markers.into_iter().filter_map(value).filter_map(url));
                }
            }
        }
        ids.into_iter().filter_map(|id| self.by_id.get(id).copied()).collect()
    }

    /// An element and all that it draws, in order. That is the copy behind each `<use>` too, but
    /// not the definitions that only links bring into use.
    fn content(&self, holder: Node<'a, 'a>) -> Vec<Drawn<'a>> {
        let is_drawn = |&node: &Node<'a, 'a>| {
            node.is_element() && tag(node) != "defs" && !RESOURCES.contains(&tag(node))
        };
        let mut found = Vec::new();
        let mut waiting = vec![Drawn::in_place(holder)];
        while let Some(drawn) = waiting.pop() {
            found.push(drawn);
            let copy = href(drawn.node).filter(|_| tag(drawn.node) == "use");
            let copy = copy.and_then(|id| self.by_id.get(id).copied());
            let parts = drawn.node.children().rev().chain(copy).filter(is_drawn);
            waiting.extend(parts.map(|part| drawn.passed_to(part)));
        }
        found
    }

    /// An element, and then each template that a gradient, a pattern or a filter takes after.
    fn chain(&self, element: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
        let template = |&node: &Node<'a, 'a>| {
            let next = *self.by_id.get(href(node)?)?;
            template_kind(node).filter(|&kind| template_kind(next) == Some(kind)).map(|_| next)
        };
        std::iter::successors(Some(element), template).take(LONGEST_CHAIN)
    }

    fn has_endless_chain(&self, element: Node<'a, 'a>) -> bool {
        let mut seen = FxHashSet::default();
        self.chain(element).any(|node| !seen.insert(node.id()))
    }

    /// An empty element draws the content of its first template that has some.
    fn holder_of_content(&self, element: Node<'a, 'a>) -> Node<'a, 'a> {
        self.chain(element).find(Node::has_children).unwrap_or(element)
    }
}

pub(super) struct Used<'a> {
    pub element: Node<'a, 'a>,
    /// Empty if an earlier element has the same.
    pub content: Vec<Drawn<'a>>,
}

/// An element where it is drawn. A copy inherits from its `<use>`, and not from where it is written.
#[derive(Clone, Copy)]
pub(super) struct Drawn<'a> {
    pub node: Node<'a, 'a>,
    /// The value of each of [`INHERITED`].
    values: [Option<&'a str>; INHERITED.len()],
}

impl<'a> Drawn<'a> {
    pub fn in_place(node: Node<'a, 'a>) -> Self {
        let nearest = |name: &str| node.ancestors().find_map(|above| above.attribute(name));
        Self { node, values: INHERITED.map(nearest) }
    }

    fn passed_to(self, node: Node<'a, 'a>) -> Self {
        let values = std::array::from_fn(|i| node.attribute(INHERITED[i]).or(self.values[i]));
        Self { node, values }
    }

    /// Its own, or else the one that it inherits.
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        match INHERITED.iter().position(|&own| own == name) {
            Some(index) => self.values[index],
            None => self.node.attribute(name),
        }
    }
}

enum Step<'a> {
    Enter(Node<'a, 'a>),
    Leave(NodeId),
}

enum Visit {
    /// The search is inside it, so a link to it closes a circle.
    Open,
    Done,
}

fn tag<'a>(node: Node<'a, 'a>) -> &'a str {
    node.tag_name().name()
}

fn template_kind<'a>(node: Node<'a, 'a>) -> Option<&'a str> {
    match tag(node) {
        "linearGradient" | "radialGradient" => Some("gradient"),
        kind @ ("pattern" | "filter") => Some(kind),
        _ => None,
    }
}

fn href<'a>(node: Node<'a, 'a>) -> Option<&'a str> {
    node.attribute("href")?.strip_prefix('#')
}

fn url(value: &str) -> Option<&str> {
    FuncIRI::from_str(value).ok().map(|link| link.0)
}

fn paint_url(value: &str) -> Option<&str> {
    // Nearly every paint is a colour, which need not be parsed.
    match Paint::from_str(Some(value).filter(|value| value.starts_with("url"))?) {
        Ok(Paint::FuncIRI(id, _)) => Some(id),
        _ => None,
    }
}

fn filter_urls(value: &str) -> impl Iterator<Item = &str> {
    FilterValueListParser::from(value).map_while(Result::ok).filter_map(|filter| match filter {
        FilterValue::Url(id) => Some(id),
        _ => None,
    })
}
