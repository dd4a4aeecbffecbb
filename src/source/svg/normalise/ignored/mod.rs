//! Finds what usvg will ignore in a plain document, and warns of it at its place in the source.

mod links;
mod values;

use resvg::usvg::roxmltree::Document;

use crate::source::svg::read::faults::{self, Faults, Place};
use crate::source::svg::read::xml::attribute;
use crate::source::svg::tree::log::Told;
use links::Graph;

const CIRCLE: &str = "it refers to itself, so that link is left out; break the circle";

pub(super) fn warn(plain: &Document, source: &Document, faults: &Faults) -> Told {
    let graph = Graph::new(plain);
    let used = graph.used();
    let circles = graph.circles(&used);
    let invalid = values::invalid(&used);
    // Each search for a place reads the whole source, and no more kinds than these are told.
    for id in circles.iter().take(faults::MOST_KINDS) {
        faults.add(first_with(source, "id", id), CIRCLE);
    }
    for (name, value) in invalid.iter().take(faults::MOST_KINDS) {
        let message = faults::invalid(&format!("{name}=\"{value}\""));
        faults.add(first_with(source, name, value), message);
    }
    Told {
        has_circles: !circles.is_empty(),
        attributes: invalid.into_iter().map(|(name, _)| name).collect(),
    }
}

/// The first element with an attribute of this value, or else the start of the drawing.
fn first_with<'a>(source: &'a Document<'a>, name: &str, value: &str) -> Place<'a> {
    let start = Place::start_of("");
    let found = source.descendants().find(|&node| attribute(node, name) == Some(value));
    found.map_or(start, |node| start.at(node))
}
