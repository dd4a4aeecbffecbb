//! What usvg and resvg log, put in our own words.

use resvg::usvg::roxmltree::Document;

use crate::source::Report;
use crate::source::svg::read::faults::{self, Faults, Place};
use crate::source::svg::read::xml::attribute;

/// Parts of messages about what is valid and draws nothing, or what has had its own warning.
const TOLD_OR_HARMLESS: [&str; 14] = [
    "Skipped.",
    "zero-sized shapes",
    "Error during path parsing",
    "'clip-path' child",
    "Invalid gradient child",
    "cannot be used to",
    "cannot reference",
    "filter input isn't supported",
    "Failed to parse href",
    "Failed to parse clip-path",
    "Failed to parse mask ",
    "Failed to parse marker-",
    "Failed to parse color-interpolation",
    "Failed to parse baseline-shift",
];

const UNREAD: &str =
    "a part of the drawing could not be drawn, and is left out; save it again as plain SVG";

fn is_news(message: &&String) -> bool {
    !TOLD_OR_HARMLESS.iter().any(|part| message.contains(part))
}

/// What was logged while a document was read.
pub(crate) fn while_reading(
    messages: &[String],
    document: &Document,
    faults: &Faults,
    report: &Report,
) {
    let start = Place::start_of("");
    let with = |name: &str, value: &str| {
        let found = document.descendants().find(|&node| attribute(node, name) == Some(value));
        found.map_or(start, |node| start.at(node))
    };
    for message in messages.iter().filter(is_news).take(faults::MOST_KINDS) {
        let quoted = message.split('\'').nth(1).unwrap_or_default();
        let unread =
            message.strip_prefix("Failed to parse ").and_then(|rest| rest.split_once(" value"));
        if let Some((name, _)) = unread {
            faults.add(with(name, quoted), faults::invalid(&format!("{name}=\"{quoted}\"")));
        } else if message.contains("ircular") {
            let place = with("id", quoted.trim_start_matches('#'));
            faults.add(place, "it refers to itself, so that link is left out; break the circle");
        } else {
            report.warn(UNREAD);
        }
    }
}

/// What was logged while parts of a tree were drawn as pixels.
pub(crate) fn while_drawing(messages: &[String], report: &Report) {
    if messages.iter().any(|message| is_news(&message)) {
        report.warn(UNREAD);
    }
}
