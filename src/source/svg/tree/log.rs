//! A net under our own checks: whatever else usvg or resvg logs becomes one general warning.
//!
//! Messages are matched only to be passed over. So if an upgrade rewords one, a warning too many
//! appears, and none is lost. The tests make usvg say each of them.

use std::collections::BTreeSet;

use crate::source::Report;

/// Parts of messages about what is valid and draws nothing, or what normalising always warns of.
const TOLD_OR_HARMLESS: [&str; 12] = [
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
];
/// Parts of the messages about a circle of links, and one of templates.
const CIRCLES: [&str; 2] = ["Circular reference", "has a circular"];

const UNREAD: &str =
    "a part of the drawing could not be drawn, and is left out; save it again as plain SVG";

/// What has been found in a document, and has had a warning of its own.
#[derive(Default)]
pub(crate) struct Told {
    pub has_circles: bool,
    /// The names of those with an invalid value.
    pub attributes: BTreeSet<&'static str>,
}

impl Told {
    pub fn covers(&self, message: &str) -> bool {
        let has = |part: &&str| message.contains(part);
        let is_about = |name: &&str| message.starts_with(&format!("Failed to parse {name} value"));
        TOLD_OR_HARMLESS.iter().any(has)
            || self.has_circles && CIRCLES.iter().any(has)
            || self.attributes.iter().any(is_about)
    }

    pub fn warn_of_the_rest(&self, messages: &[String], report: &Report) {
        if !messages.iter().all(|message| self.covers(message)) {
            report.warn(UNREAD);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::svg::normalise::tests::usvg_log;

    #[test]
    fn usvg_still_says_each_message_that_is_passed_over() {
        let square = |attributes: &str| format!(r#"<path d="M0 0H9V9H0Z" {attributes}/>"#);
        let painted = square(r#"fill="url(#a)""#);
        let clipped = square(r#"clip-path="url(#a)""#);
        let filtered = square(r#"filter="url(#a)""#);
        let gradient =
            |rest: &str| format!(r#"<linearGradient id="a" {rest}</linearGradient>{painted}"#);
        let causes: [String; TOLD_OR_HARMLESS.len()] = [
            "<circle/>".into(),
            r#"<filter id="a"><feFlood/></filter><path d="M0 0H9" stroke="red" filter="url(#a)"/>"#
                .into(),
            r#"<path d="M0 0H9V9 wrong"/>"#.into(),
            format!(r#"<clipPath id="a"><image/></clipPath>{clipped}"#),
            gradient("><stop/><g/>"),
            format!(r#"<g id="a"/>{painted}"#),
            gradient(r##"href="#b">"##) + r#"<g id="b"/>"#,
            format!(r#"<filter id="a"><feOffset in="FillPaint"/></filter>{filtered}"#),
            r##"<text><textPath href="#nowhere">a</textPath></text>"##.into(),
            clipped.clone(),
            square(r#"mask="url(#a)""#),
            square(r#"marker-end="url(#a)""#),
        ];
        let circles =
            [format!(r#"<clipPath id="a">{clipped}</clipPath>"#), gradient(r##"href="#a">"##)];
        let parts = TOLD_OR_HARMLESS.iter().chain(&CIRCLES);
        for (part, body) in parts.zip(causes.iter().chain(&circles)) {
            let said = usvg_log(body);
            assert!(said.iter().any(|message| message.contains(part)), "{part}: {said:?}");
        }
    }

    #[test]
    fn a_message_counts_as_told_only_if_its_cause_was_found() {
        let said = usvg_log(r#"<mask id="a" maskUnits="no"/><path d="M0 0H9V9Z" mask="url(#a)"/>"#);
        let told = |name| Told { attributes: [name].into(), has_circles: true };
        assert!(told("maskUnits").covers(&said[0]), "{said:?}");
        assert!(!told("viewBox").covers(&said[0]));
    }
}
