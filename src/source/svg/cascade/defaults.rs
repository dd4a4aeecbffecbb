//! The styles that a browser gives SVG, and the HTML of a label.

use resvg::usvg::roxmltree::Node;

use super::declaration::{Declaration, expanded};
use super::syntax::Written;

/// For the elements that a label may have, with the values of the HTML standard, section 15.3.
pub(super) const HTML_SHEET: &str = "
    html, body, div, p, pre, center, blockquote, section, ul, ol, hr, h1, h2, h3, h4, h5, h6 { display: block }
    head, style, script, title, meta, link, [hidden] { display: none }
    body { margin: 8px }
    p, pre, ul, ol { margin: 1em 0 }
    blockquote { margin: 1em 40px }
    ul, ol { padding-left: 40px }
    ul { list-style-type: disc }
    ol { list-style-type: decimal }
    li { display: list-item }
    hr { margin: .5em auto; color: gray; border: 1px solid }
    h1 { font-size: 2em; margin: .67em 0 }
    h2 { font-size: 1.5em; margin: .83em 0 }
    h3 { font-size: 1.17em; margin: 1em 0 }
    h4 { margin: 1.33em 0 }
    h5 { font-size: .83em; margin: 1.67em 0 }
    h6 { font-size: .67em; margin: 2.33em 0 }
    h1, h2, h3, h4, h5, h6 { font-weight: bold }
    b, strong { font-weight: bolder }
    i, em, cite, var { font-style: italic }
    u, ins { text-decoration: underline }
    s, strike, del { text-decoration: line-through }
    a:link { color: #00e; text-decoration: underline }
    pre, code, tt, kbd { font-family: monospace }
    pre { white-space: pre }
    center { text-align: center }
    small, sub, sup { font-size: smaller }
    big { font-size: larger }
    sub { vertical-align: sub }
    sup { vertical-align: super }
";

/// What a browser gives an SVG element.
pub(super) fn svg_declarations(node: Node) -> Vec<Declaration> {
    let (name, value) = match node.tag_name().name() {
        "svg" if node.parent_element().is_none() => ("transform-origin", CENTRE),
        "svg" | "symbol" | "image" | "marker" | "pattern" | "foreignObject" => {
            ("overflow", "hidden")
        }
        _ => return Vec::new(),
    };
    expanded(&Written { name: name.into(), value, is_important: false })
}

/// The initial value of `transform-origin`. Only the root has it, unless a style asks for it.
pub(super) const CENTRE: &str = "50% 50%";

/// What the attributes of old HTML stand for.
pub(super) fn html_attributes(node: Node) -> Vec<Declaration> {
    let tag = node.tag_name().name();
    let mut all = Vec::new();
    for attribute in node.attributes() {
        let (name, value) = match (tag, attribute.name(), attribute.value()) {
            ("font", "color", colour) => ("color", colour),
            ("font", "face", family) => ("font-family", family),
            ("font", "size", size) => ("font-size", font_size(size)),
            ("hr", "size", "1") => ("border-width", ".5px"),
            (_, "align", side) => ("text-align", side),
            (_, "dir", way @ ("ltr" | "rtl")) => ("direction", way),
            _ => continue,
        };
        all.extend(expanded(&Written { name: name.into(), value, is_important: false }));
    }
    all
}

/// The keyword for a size from 1 to 7, or for a signed step from 3.
fn font_size(size: &str) -> &'static str {
    const NAMES: [&str; 7] =
        ["x-small", "small", "medium", "large", "x-large", "xx-large", "xxx-large"];
    let base = if size.trim().starts_with(['+', '-']) { 3 } else { 0 };
    let number = size.trim().parse::<i8>().map_or(3, |number| base + i32::from(number));
    NAMES[number.clamp(1, 7) as usize - 1]
}
