//! SVG, read through usvg and normalised to outlines and a scene.

mod animation;
mod build;
mod css;
mod expansion;
mod faults;
mod filter;
mod fonts;
mod gradient;
mod heard;
mod links;
mod outline;
mod pattern;
mod picture;
mod pixels;
mod plain;
mod reach;
mod sampled;
mod shared;
#[cfg(feature = "render")]
mod soft;
mod variation;
mod xml;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use resvg::usvg::{self, roxmltree};

pub(crate) use animation::{Moment, Schedule, gcd};
pub(crate) use build::Drawing;
pub(crate) use css::Page;
pub(crate) use outline::{centre_lines, to_unit, transform};
pub(crate) use pixels::bitmap;
#[cfg(feature = "render")]
pub(crate) use soft::{SoftDetail, soft_details};

use super::image::{AlphaForm, Embedding};
use super::{Report, text};
use crate::geometry::Rect;
use crate::guard::limits;
use crate::guard::spelling::{FONT_DIR, SYMBOL, phrase};
use crate::{Error, Result};
use faults::{Faults, Place};

/// Where an SVG may find what it links to.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    /// The SVG's own folder, if it has one.
    pub folder: Option<&'a Path>,
    pub extra_folder: Option<&'a Path>,
    /// If both are empty, the system's fonts are used.
    pub font_folders: &'a [PathBuf],
    pub font_files: &'a [Arc<[u8]>],
    /// Whether images are loaded at all.
    pub wants_images: bool,
    pub alpha: AlphaForm,
    pub page: Page<'a>,
}

pub(crate) fn read(
    bytes: &[u8],
    resources: Resources,
    embedding: Embedding,
    report: &Report,
) -> Result<Drawing> {
    let (tree, losses) = parse_with_losses(bytes, resources, report)?;
    build::build(&tree, embedding, losses, report)
}

pub(crate) fn parse(bytes: &[u8], resources: Resources, report: &Report) -> Result<usvg::Tree> {
    parse_with_losses(bytes, resources, report).map(|(tree, _)| tree)
}

fn parse_with_losses(
    bytes: &[u8],
    resources: Resources,
    report: &Report,
) -> Result<(usvg::Tree, links::Losses)> {
    let fonts = fonts::Fonts::new(resources.font_folders, resources.font_files, report);
    let links = links::Links::new(resources, &fonts, report);
    let tree = parse_with(bytes, resources.page, &links)?;
    links.finish()?;
    let losses = std::mem::take(&mut *links.losses.lock().unwrap_or_else(PoisonError::into_inner));
    Ok((tree, losses))
}

/// The ids of a drawing's symbols.
pub(crate) fn symbols(bytes: &[u8]) -> Result<Vec<String>> {
    xml::with_document(&text::decode(bytes)?.text, |document| {
        let symbols = document.descendants().filter(|node| node.has_tag_name("symbol"));
        Ok(symbols.filter_map(|symbol| symbol.attribute("id")).map(Into::into).collect())
    })
}

/// An animated drawing at one moment, without its picture.
pub(crate) struct Still {
    /// Moments with the same one look the same.
    pub digest: u64,
    /// The page, if that is fitted to what is drawn.
    pub page: Option<Rect>,
    pub schedule: Schedule,
}

pub(crate) fn still(bytes: &[u8], resources: Resources, report: &Report) -> Result<Still> {
    let fonts = fonts::Fonts::new(resources.font_folders, resources.font_files, report);
    let links = links::Links::new(resources, &fonts, report);
    with_plain(bytes, resources.page, &links, |plain, _, _| {
        let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(&plain.text);
        Ok(Still { digest, page: plain.page, schedule: plain.schedule })
    })
}

/// Checks that some XML is safe to parse.
pub(crate) fn check_markup(text: &str) -> Result<()> {
    expansion::check_text(text)
}

fn parse_with(bytes: &[u8], page: Page, links: &links::Links) -> Result<usvg::Tree> {
    with_plain(bytes, page, links, |plain, document, resolvers| {
        let tree = read_plain(&plain.text, resolvers)?;
        let has_symbols = || document.descendants().any(|node| node.has_tag_name("symbol"));
        if tree.root().bounding_box().is_none() && page.symbol.is_none() && has_symbols() {
            links.report.warn(phrase!(
                "it holds only symbols, which are not drawn; name one with {SYMBOL}"
            ));
        }
        Ok(tree)
    })
}

/// Makes the plain document and hands it on, and then reports what was wrong in either step.
fn with_plain<T>(
    bytes: &[u8],
    page: Page,
    links: &links::Links,
    then: impl FnOnce(plain::Plain, &roxmltree::Document, &usvg::Resolvers) -> Result<T>,
) -> Result<T> {
    let (decoded, report) = (text::decode(bytes)?, links.report);
    let resolvers = usvg::Resolvers { image_href: links.resolver(), font: links.fonts };
    xml::with_document(&decoded.text, |document| {
        let faults = Faults::default();
        warn_of_dropped(document, decoded.guessed, page.moment.is_some(), &faults);
        let read = |plain: &str| read_plain(plain, &resolvers);
        let (outcome, heard) = Report::listening(|| {
            then(plain::resolve(document, page, links, &faults, &read)?, document, &resolvers)
        });
        heard::while_reading(&heard, document, &faults, report);
        faults.tell(report);
        outcome
    })
}

fn read_plain(text: &str, resolvers: &usvg::Resolvers) -> Result<usvg::Tree> {
    let document = xml::parse(text).map_err(|cause| xml::malformed(&cause))?;
    expansion::check_tree(&document, plain::DEPTH_GROWTH)?;
    let max_depth = (limits::SVG_DEPTH.most * plain::DEPTH_GROWTH) as u32;
    let options = usvg::Options {
        font_family: "serif".into(),
        font_size: css::DEFAULT_FONT_SIZE as f32,
        max_depth,
        ..Default::default()
    };
    usvg::Tree::from_xmltree(&document, &options, resolvers).map_err(|cause| match cause {
        usvg::Error::InvalidSize => {
            Error::Input("the SVG has no size; give it a viewBox, or a width and height".into())
        }
        usvg::Error::ElementsLimitReached
        | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
            limits::SVG_ELEMENTS.error()
        }
        cause => xml::malformed(&cause),
    })
}

/// usvg takes a radius of 1e-5 for none, and in a view this wide that is a hundredth of it.
const SMALLEST_VIEW: f64 = 1e-3;

/// Names the elements that a browser or an editor draws, and this does not.
fn warn_of_dropped(
    document: &roxmltree::Document,
    guessed_encoding: bool,
    is_played: bool,
    faults: &Faults,
) {
    let left_out = |advice: &str| format!("it is not supported and is left out; {advice}");
    for node in document.descendants().filter(roxmltree::Node::is_element) {
        let mut words =
            node.descendants().filter(roxmltree::Node::is_text).filter_map(|text| text.text());
        let is_tiny = |view: Rect| view.has_area() && view.width() < SMALLEST_VIEW;
        let message = match node.tag_name().name() {
            "flowRoot" if words.any(|text| !text.trim().is_empty()) => {
                left_out("convert flowed text to plain text or paths")
            }
            "font" | "font-face" if xml::is_svg(node) => {
                left_out(phrase!("pass the font file with {FONT_DIR}"))
            }
            "meshgradient" | "meshGradient" | "hatch" => {
                left_out("use a gradient, a pattern or an image")
            }
            "script" => left_out("the texture shows the drawing without its changes"),
            _ if !is_played && animation::smil::is_animation(node) => animation::AT_REST.into(),
            "text" | "foreignObject" if guessed_encoding && words.any(|text| !text.is_ascii()) => {
                "the text is not UTF-8 and was read as Windows-1252; save it as UTF-8".into()
            }
            "svg" if plain::view_box(node).is_some_and(is_tiny) => {
                "the viewBox is so small that arcs may be drawn as lines; scale the drawing up"
                    .into()
            }
            _ => continue,
        };
        faults.add(Place::start_of("").at(node), message);
    }
}
