//! From text to an XML document that is safe to hand on.

use std::borrow::Cow;

use resvg::usvg::roxmltree::{self, Document, Node};

use super::expansion;
use crate::geometry::Rect;
use crate::{Error, Result};

pub(crate) const SVG: &str = "http://www.w3.org/2000/svg";
pub(crate) const XHTML: &str = "http://www.w3.org/1999/xhtml";
const XLINK: &str = "http://www.w3.org/1999/xlink";
/// No real file leaves more prefixes than this undeclared.
const MOST_UNDECLARED: usize = 8;

pub(crate) fn malformed(cause: &dyn std::fmt::Display) -> Error {
    Error::Input(format!("not a well-formed SVG ({cause}); mend it, or save it again as plain SVG"))
}

/// For text that [`with_document`] has passed, or that we wrote.
pub(crate) fn parse(text: &str) -> std::result::Result<Document<'_>, roxmltree::Error> {
    Document::parse_with_options(
        text,
        roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
    )
}

pub(crate) fn with_document<T>(text: &str, then: impl FnOnce(&Document) -> Result<T>) -> Result<T> {
    let (mut text, mut declared) = (without_leading_space(text), 0);
    expansion::check_text(&text)?;
    loop {
        let prefix = match parse(&text) {
            Ok(document) => {
                let root = document.root_element().tag_name().name();
                if root != "svg" {
                    return Err(malformed(&format!("its root element is <{root}>")));
                }
                return expansion::check_tree(&document, 1).and_then(|()| then(&document));
            }
            // A web page implies some prefixes, and a DTD may declare others.
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) if declared < MOST_UNDECLARED => {
                prefix
            }
            Err(cause) => return Err(malformed(&cause)),
        };
        let namespace = if prefix == "xlink" { XLINK } else { "urn:undeclared" };
        text = text.replacen("<svg", &format!(r#"<svg xmlns:{prefix}="{namespace}""#), 1).into();
        declared += 1;
    }
}

/// An XML declaration must come first. Blank lines move behind it, so that lines keep their numbers.
fn without_leading_space(text: &str) -> Cow<'_, str> {
    let rest = text.trim_start();
    let lines = text[..text.len() - rest.len()].matches('\n').count();
    if lines == 0 {
        return rest.into();
    }
    let end =
        rest.find("?>").filter(|_| rest.starts_with("<?xml")).map_or(0, |end| end + "?>".len());
    [&rest[..end], &"\n".repeat(lines), &rest[end..]].concat().into()
}

/// An attribute with no namespace.
pub(crate) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let mut all = node.attributes();
    all.find(|one| one.name() == name && one.namespace().is_none()).map(|one| one.value())
}

pub(crate) fn href<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    attribute(node, "href").or_else(|| node.attribute((XLINK, "href"))).map(str::trim)
}

/// A drawing cut out of a web page has no namespace.
pub(crate) fn is_svg(node: Node) -> bool {
    let is_in_label =
        || node.ancestors().skip(1).any(|above| above.tag_name().name() == "foreignObject");
    node.is_element()
        && node.tag_name().namespace().map_or_else(|| !is_in_label(), |own| own == SVG)
}

/// An element's `viewBox`. It may have no area, which turns drawing off.
pub(crate) fn view_box(node: Node) -> Option<Rect> {
    let numbers = svgtypes::NumberListParser::from(attribute(node, "viewBox")?.trim());
    match numbers.map(|number| number.ok()).collect::<Option<Vec<f64>>>()?[..] {
        [x, y, width, height] if width >= 0.0 && height >= 0.0 => {
            Some(Rect::new(x, y, x + width, y + height))
        }
        _ => None,
    }
}
