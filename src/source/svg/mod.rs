//! SVG, read through usvg and normalised to outlines and a scene.

mod build;
mod css;
mod expansion;
mod filter;
mod fonts;
mod gradient;
mod links;
mod outline;
mod pattern;
mod picture;
mod pixels;
mod reach;
mod shared;
mod xml;

use std::path::{Path, PathBuf};

use resvg::usvg::{self, roxmltree};

pub(crate) use build::build;
pub(crate) use css::Page;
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
    pub page: Page<'a>,
}

pub(crate) fn parse(bytes: &[u8], resources: Resources, report: &Report) -> Result<usvg::Tree> {
    let fonts = fonts::Fonts::new(resources.font_folders, report);
    let links = links::Links::new(resources, &fonts, report);
    let tree = report.listening(|| parse_with(bytes, resources.page, &links))?;
    links.finish().map(|()| tree)
}

/// The ids of a drawing's symbols.
pub(crate) fn symbols(bytes: &[u8]) -> Result<Vec<String>> {
    xml::with_document(&text::decode(bytes)?.text, |document| {
        let symbols = document.descendants().filter(|node| node.has_tag_name("symbol"));
        Ok(symbols.filter_map(|symbol| symbol.attribute("id")).map(Into::into).collect())
    })
}

fn parse_with(bytes: &[u8], page: Page, links: &links::Links) -> Result<usvg::Tree> {
    let (decoded, report) = (text::decode(bytes)?, links.report);
    let resolvers = usvg::Resolvers { image_href: links.resolver(), font: links.fonts };
    let read = |document: &roxmltree::Document| {
        let max_depth = limits::SVG_DEPTH.most as u32;
        let options =
            usvg::Options { font_family: "serif".into(), max_depth, ..Default::default() };
        usvg::Tree::from_xmltree(document, &options, &resolvers).map_err(|cause| match cause {
            usvg::Error::InvalidSize => {
                Error::Input("the SVG has no size; give it a viewBox, or a width and height".into())
            }
            usvg::Error::ElementsLimitReached
            | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
                limits::SVG_ELEMENTS.error()
            }
            cause => xml::malformed(&cause),
        })
    };
    xml::with_document(&decoded.text, |document| {
        warn_of_dropped(document, decoded.guessed, report);
        let tree = match css::is_needed(document, page) {
            true => css::resolve(document, page, links, links.fonts, report, |plain| {
                xml::with_document(plain, read)
            })?,
            false => read(document)?,
        };
        if !tree.root().has_children()
            && document.descendants().any(|node| node.has_tag_name("symbol"))
            && page.symbol.is_none()
        {
            report.warn(
                "it holds only symbols, which are not drawn; name one with `Options::symbol`",
            );
        }
        Ok(tree)
    })
}

/// usvg takes a radius of 1e-5 for none, and in a view this wide that is a hundredth of it.
const SMALLEST_VIEW: f64 = 1e-3;

/// Names what usvg passes over without a word.
fn warn_of_dropped(document: &roxmltree::Document, guessed_encoding: bool, report: &Report) {
    for node in document.descendants().filter(roxmltree::Node::is_element) {
        let name = node.tag_name().name();
        let mut words =
            node.descendants().filter(roxmltree::Node::is_text).filter_map(|text| text.text());
        let advice = match name {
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
            _ => continue,
        };
        report.warn(format!("<{name}> is not supported and is left out; {advice}"));
    }
}
