//! What a plain document promises to usvg, and what is said of the rest.

use resvg::usvg;

use crate::source::svg::read::fonts::Fonts;
use crate::source::svg::read::links::Links;
use crate::source::svg::read::xml;
use crate::source::svg::{Page, Resources, parse, parse_with, with_plain};
use crate::source::{Report, capture_parser_warnings, reporting};

fn document(body: &str) -> String {
    format!(r#"<svg xmlns="{}" width="200" height="100">{body}</svg>"#, xml::SVG)
}

fn resources() -> Resources<'static> {
    Resources {
        folder: None,
        extra_folder: None,
        font_folders: &[],
        font_files: &[],
        wants_images: false,
        alpha: Default::default(),
        page: Page::default(),
    }
}

fn with_links<T>(work: impl FnOnce(&Links) -> T) -> T {
    let report = Report::default();
    let fonts = Fonts::new(&[], &[], &report);
    work(&Links::new(resources(), &fonts, &report, parse_with))
}

/// What usvg logs if it is given a drawing as it stands.
pub(crate) fn usvg_log(body: &str) -> Vec<String> {
    capture_parser_warnings();
    with_links(|links| {
        let resolvers = usvg::Resolvers { image_href: links.resolver(), font: links.fonts };
        Report::listening(|| super::parse(&document(body), &resolvers).unwrap()).1
    })
}

fn plain(body: &str) -> String {
    let text = document(body);
    with_links(|links| {
        with_plain(text.as_bytes(), Page::default(), links, |plain, _| Ok(plain.text))
    })
    .unwrap()
}

/// An attribute of each element with this tag, in order. It is empty where an element lacks it.
fn values(plain: &str, tag: &str, name: &str) -> Vec<String> {
    let document = xml::parse(plain).unwrap();
    let elements = document.descendants().filter(|node| node.has_tag_name(tag));
    elements.map(|node| node.attribute(name).unwrap_or_default().into()).collect()
}

fn warnings(body: &str) -> Vec<String> {
    capture_parser_warnings();
    reporting(|report| parse(document(body).as_bytes(), resources(), report)).unwrap().warnings
}

#[test]
fn styles_become_attributes_in_the_order_of_the_cascade() {
    let plain = plain(
        r#"<style>:root { --own: #00f } .a { fill: #f00 } .b { fill: #0f0 !important }</style>
        <rect class="a" fill="black"/><rect class="a" style="fill: var(--own)"/>
        <rect class="b" style="fill: black"/>"#,
    );
    assert_eq!(values(&plain, "rect", "fill"), ["#ff0000ff", "#0000ffff", "#00ff00ff"]);
    assert!(!plain.contains("<style") && !plain.contains("class="), "{plain}");
}

#[test]
fn lengths_become_numbers() {
    let plain =
        plain(r#"<rect font-size="10" x="2em" y="1in" width="50%" height="calc(50% - 5px)"/>"#);
    let numbers = ["x", "y", "width", "height"].map(|name| values(&plain, "rect", name).concat());
    assert_eq!(numbers, ["20", "96", "100", "45"]);
}

#[test]
fn each_use_leads_to_a_copy_that_is_styled_as_its_child() {
    let plain = plain(
        r##"<defs><circle id="dot" r="1em"/></defs>
        <use href="#dot" font-size="3"/><use href="#dot" font-size="5"/>"##,
    );
    assert_eq!(values(&plain, "circle", "r"), ["3", "5"]);
    let links: Vec<_> = values(&plain, "circle", "id").iter().map(|id| format!("#{id}")).collect();
    assert_eq!(values(&plain, "use", "href"), links);
}

#[test]
fn a_nested_viewport_becomes_a_group_and_gives_percentages_their_whole() {
    let plain =
        plain(r#"<svg width="50" height="50" viewBox="0 0 10 10"><circle cx="50%" r="1"/></svg>"#);
    assert_eq!(values(&plain, "svg", "width"), ["200"]);
    assert_eq!(values(&plain, "circle", "cx"), ["5"]);
    assert!(values(&plain, "g", "transform").contains(&"matrix(5 0 0 5 0 0)".into()), "{plain}");
}

#[test]
fn only_what_is_drawn_or_linked_to_is_kept() {
    let plain = plain(
        r#"<switch><circle systemLanguage="fr" r="1"/><circle r="2"/><circle r="3"/></switch>
        <g display="none"><circle r="4"/><linearGradient id="kept"/></g><title>words</title>"#,
    );
    assert_eq!(values(&plain, "circle", "r"), ["2"]);
    assert_eq!(values(&plain, "linearGradient", "id"), ["kept"]);
    assert!(!plain.contains("switch") && !plain.contains("words"), "{plain}");
}

#[test]
fn equal_clips_are_defined_once() {
    let clipped = r#"<rect width="9" height="9" style="clip-path: circle(4px)"/>"#;
    let plain = plain(&clipped.repeat(2));
    let [id] = &values(&plain, "clipPath", "id")[..] else { panic!("{plain}") };
    assert_eq!(plain.matches(&format!("url(#{id})")).count(), 2);
}

#[test]
fn a_users_text_cannot_break_the_markup() {
    let plain = plain(r#"<rect id="a&quot;&lt;&amp;"/>"#);
    assert_eq!(values(&plain, "rect", "id"), [r#"a"<&"#]);
}

#[test]
fn a_circle_of_links_is_told_once_at_its_place() {
    let using = |link: &str| format!(r#"<path d="M0 0H9V9Z" {link}="url(#a)"/>"#);
    let holding = |tag: &str, link: &str| {
        format!(r#"<{tag} id="a" width="1" height="1">{0}</{tag}>{0}"#, using(link))
    };
    let templates = r##"<linearGradient id="a" href="#b"/><radialGradient id="b" href="#a"/>"##;
    let inherited =
        r#"<g fill="url(#a)"><pattern id="a"><rect width="1" height="1"/></pattern></g>"#;
    let copied =
        r##"<pattern id="a"><use href="#b" fill="url(#a)"/></pattern><circle id="b" r="1"/>"##;
    let image = r##"<filter id="a"><feImage href="#b"/></filter>"##;
    for (tag, body) in [
        ("clipPath", holding("clipPath", "clip-path")),
        ("mask", holding("mask", "mask")),
        ("pattern", holding("pattern", "fill")),
        ("marker", holding("marker", "marker-end")),
        ("pattern", inherited.into()),
        ("pattern", copied.into()),
        ("linearGradient", format!("{templates}{}", using("fill"))),
        ("filter", format!("{image}{}", using(r#"id="b" filter"#))),
    ] {
        let told = format!(
            "line 1, <{tag} id=\"a\">: it refers to itself, so that link is left out; break the circle"
        );
        assert_eq!(warnings(&body), [told], "{body}");
    }
}

#[test]
fn two_links_to_one_resource_are_no_circle() {
    let user = r#"<path d="M0 0H9V9Z" clip-path="url(#b)"/>"#;
    let body =
        format!(r#"<mask id="a">{user}{user}</mask><clipPath id="b"><circle r="1"/></clipPath>"#);
    assert_eq!(warnings(&body), [""; 0]);
}

#[test]
fn an_invalid_attribute_is_told_only_if_its_element_is_used() {
    let filter = "<filter id='a'>\n<feGaussianBlur stdDeviation='wide'/></filter>";
    assert_eq!(warnings(filter), [""; 0]);
    assert_eq!(
        warnings(&format!(r#"{filter}<path d="M0 0H9V9Z" filter="url(#a)"/>"#)),
        [
            "line 2, <feGaussianBlur>: `stdDeviation=\"wide\"` is not valid and is ignored; correct it or remove it"
        ]
    );
}
