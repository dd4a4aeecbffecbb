//! From an SVG to outlines and a scene, in stages. Each imports only from those above it.
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | [`mod@read`] | Bytes | An XML `Document` |
//! | [`animation`] | A `Document` | Its values at one [`Moment`] |
//! | [`cascade`] | An element of a `Document` | Its computed `Style` |
//! | [`normalise`] | A `Document` | A [`Plain`] one, which usvg parses |
//! | [`convert`] | usvg's tree, as [`Normalised`] | A [`Drawing`] |
//!
//! [`tree`] measures and draws usvg's tree for the last two.

mod animation;
mod cascade;
mod convert;
#[cfg(feature = "render")]
mod fine_detail;
mod normalise;
mod read;
mod request;
mod tree;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use resvg::usvg::{self, roxmltree};

pub(crate) use animation::{Schedule, gcd};
pub(crate) use convert::Drawing;
#[cfg(feature = "render")]
pub(crate) use fine_detail::{SoftDetail, soft_details};
pub(crate) use read::check_markup;
pub(crate) use request::{Moment, Page, Resources};
pub(crate) use tree::outline::{centre_lines, to_unit};
#[cfg(feature = "render")]
pub(crate) use tree::{outline::transform, pixels::bitmap};

use super::image::Embedding;
use super::{Report, text};
use crate::Result;
use crate::geometry::Rect;
use crate::guard::spelling::{SYMBOL, phrase};
use normalise::Plain;
use read::faults::Faults;
use read::fonts::Fonts;
use read::links::Links;
use read::xml;
use tree::Normalised;

/// Runs every stage.
pub(crate) fn read(
    bytes: &[u8],
    resources: Resources,
    embedding: Embedding,
    has_regions: bool,
    report: &Report,
) -> Result<Drawing> {
    convert::convert(normalised(bytes, resources, report)?, embedding, has_regions, report)
}

/// Stops before converting.
pub(crate) fn parse(bytes: &[u8], resources: Resources, report: &Report) -> Result<usvg::Tree> {
    Ok(normalised(bytes, resources, report)?.tree)
}

fn normalised(bytes: &[u8], resources: Resources, report: &Report) -> Result<Normalised> {
    let fonts = Fonts::new(resources.font_folders, resources.font_files, report);
    let links = Links::new(resources, &fonts, report, parse_with);
    let tree = parse_with(bytes, resources.page, &links)?;
    links.finish()?;
    Ok(Normalised { tree, losses: links.take_losses() })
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
    let fonts = Fonts::new(resources.font_folders, resources.font_files, report);
    let links = Links::new(resources, &fonts, report, parse_with);
    with_plain(bytes, resources.page, &links, |plain, _| {
        let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(&plain.text);
        Ok(Still { digest, page: plain.page, schedule: plain.schedule })
    })
}

fn parse_with(bytes: &[u8], page: Page, links: &Links) -> Result<usvg::Tree> {
    let parse = |plain: Plain, Original { document, resolvers, faults }: Original| {
        let (tree, told) = normalise::parse_and_warn(&plain.text, document, resolvers, faults)?;
        let has_symbols = || document.descendants().any(|node| node.has_tag_name("symbol"));
        if tree.root().bounding_box().is_none() && page.symbol.is_none() && has_symbols() {
            links.report.warn(phrase!(
                "it holds only symbols, which are not drawn; name one with {SYMBOL}"
            ));
        }
        Ok((tree, told))
    };
    let (parsed, logged) = Report::listening(|| with_plain(bytes, page, links, parse));
    let (tree, told) = parsed?;
    told.warn_of_the_rest(&logged, links.report);
    Ok(tree)
}

/// The document that a plain one was made from, with its links and its faults so far.
struct Original<'a> {
    document: &'a roxmltree::Document<'a>,
    resolvers: &'a usvg::Resolvers<'a>,
    faults: &'a Faults,
}

/// Makes the plain document and hands it on, and then reports what was wrong in either step.
fn with_plain<T>(
    bytes: &[u8],
    page: Page,
    links: &Links,
    then: impl FnOnce(Plain, Original) -> Result<T>,
) -> Result<T> {
    let decoded = text::decode(bytes)?;
    let resolvers = &usvg::Resolvers { image_href: links.resolver(), font: links.fonts };
    xml::with_document(&decoded.text, |document| {
        let faults = Faults::default();
        normalise::warn_of_unsupported(document, decoded.guessed, page.moment.is_some(), &faults);
        let parse = |plain: &str| normalise::parse(plain, resolvers);
        let outcome = normalise::normalise(document, page, links, &faults, &parse)
            .and_then(|plain| then(plain, Original { document, resolvers, faults: &faults }));
        faults.tell(links.report);
        outcome
    })
}
