//! SVG, read through usvg and normalised to outlines and a scene.

mod build;
mod expansion;
mod filter;
mod fonts;
mod gradient;
mod links;
mod markers;
mod outline;
mod pattern;
mod picture;
mod pixels;

use std::path::{Path, PathBuf};

use resvg::usvg::{self, roxmltree};

pub(crate) use build::build;
pub(crate) use outline::{centre_lines, to_unit, transform};
pub(crate) use pixels::bitmap;

use super::{Report, text};
use crate::{Error, Result, limits};

/// Where an SVG may find what it links to.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    /// The SVG's own folder, if it has one.
    pub folder: Option<&'a Path>,
    pub extra_folder: Option<&'a Path>,
    /// Empty for the system's fonts.
    pub font_folders: &'a [PathBuf],
    /// Whether images are loaded at all.
    pub wants_images: bool,
}

pub(crate) fn parse(bytes: &[u8], resources: Resources, report: &Report) -> Result<usvg::Tree> {
    let fonts = fonts::Fonts::new(resources.font_folders, report);
    let links = links::Links::new(resources, report);
    let resolvers = usvg::Resolvers { image_href: links.resolver(), font: &fonts };
    let tree = report.listening(|| parse_with(bytes, &resolvers, report))?;
    links.finish().map(|()| tree)
}

fn parse_with(bytes: &[u8], resolvers: &usvg::Resolvers, report: &Report) -> Result<usvg::Tree> {
    let decoded = text::decode(bytes)?;
    let text = declare_namespaces(decoded.text.trim_start());
    expansion::check_text(&text)?;
    let malformed = |cause: &dyn std::fmt::Display| {
        Error::Input(format!(
            "not a well-formed SVG ({cause}); mend it, or save it again as plain SVG"
        ))
    };
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document =
        roxmltree::Document::parse_with_options(&text, options).map_err(|e| malformed(&e))?;
    let root = document.root_element().tag_name().name();
    if root != "svg" {
        return Err(malformed(&format!("its root element is <{root}>")));
    }
    expansion::check_tree(&document)?;
    warn_of_dropped(&document, decoded.guessed, report);
    let max_depth = limits::SVG_DEPTH.most as u32;
    let options = usvg::Options { font_family: "serif".into(), max_depth, ..Default::default() };
    usvg::Tree::from_xmltree(&document, &options, resolvers).map_err(|cause| match cause {
        usvg::Error::InvalidSize => {
            Error::Input("the SVG has no size; give it a viewBox, or a width and height".into())
        }
        usvg::Error::ElementsLimitReached
        | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
            limits::SVG_ELEMENTS.error()
        }
        cause => malformed(&cause),
    })
}

/// SVG cut out of a web page lacks the declarations that HTML implies.
fn declare_namespaces(text: &str) -> String {
    let missing = text.contains(" xlink:") && !text.contains("xmlns:xlink");
    let declared = r#"<svg xmlns:xlink="http://www.w3.org/1999/xlink""#;
    if missing { text.replacen("<svg", declared, 1) } else { text.to_owned() }
}

/// usvg takes a radius of 1e-5 for none, and in a view this wide that is a hundredth of it.
const SMALLEST_VIEW: f64 = 1e-3;

/// Names what usvg passes over without a word.
fn warn_of_dropped(document: &roxmltree::Document, guessed_encoding: bool, report: &Report) {
    for node in document.descendants().filter(roxmltree::Node::is_element) {
        let name = node.tag_name().name();
        let has_fallback =
            node.parent_element().is_some_and(|parent| parent.has_tag_name("switch"));
        let mut words =
            node.descendants().filter(roxmltree::Node::is_text).filter_map(|text| text.text());
        let advice = match name {
            "foreignObject" if !has_fallback => "convert it to paths",
            "flowRoot" if words.any(|text| !text.trim().is_empty()) => {
                "convert flowed text to plain text or paths"
            }
            "font" | "font-face" => "pass the font file with `Options::font_dirs`",
            "meshgradient" | "meshGradient" | "hatch" => "use a gradient, a pattern or an image",
            "animate" | "animateMotion" | "animateTransform" | "animateColor" | "set"
            | "script" => "the texture shows the drawing at rest",
            "text" if guessed_encoding && words.any(|text| !text.is_ascii()) => {
                report.warn("the text is not UTF-8 and was read as Windows-1252; save it as UTF-8");
                continue;
            }
            "svg" => {
                let width = node
                    .attribute("viewBox")
                    .and_then(|view| view.split([' ', ',']).filter(|n| !n.is_empty()).nth(2));
                if width
                    .and_then(|width| width.parse::<f64>().ok())
                    .is_some_and(|width| width < SMALLEST_VIEW)
                {
                    report.warn("the viewBox is so small that arcs may be drawn as lines; scale the drawing up");
                }
                continue;
            }
            "use" => {
                let link =
                    node.attributes().find(|a| a.name() == "href").map_or("#", |a| a.value());
                if !link.trim_start().starts_with('#') {
                    report.warn(format!(
                        "<use> of {link:?} in another file is left out; paste the element in"
                    ));
                }
                continue;
            }
            _ => continue,
        };
        report.warn(format!("<{name}> is not supported and is left out; {advice}"));
    }
}
