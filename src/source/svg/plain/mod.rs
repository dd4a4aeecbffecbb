//! Turns a document into a plain one, which usvg reads as a browser reads the original.
//!
//! [`walk`] styles each element and builds a tree of [`element`]s. That tree has no style sheets,
//! relative units, symbols, nested viewports, switches or HTML, and each `<use>` has its own copy.

mod attributes;
mod clip;
mod effects;
mod element;
mod files;
mod filters;
mod html;
mod measure;
mod properties;
mod root;
mod stops;
mod strokes;
mod viewport;
mod walk;

use resvg::usvg::Tree;
use resvg::usvg::roxmltree::Document;

use super::css::{Context, Page};
use super::faults::Faults;
use super::links::Links;
use super::xml;
use crate::Result;
use element::Purpose;
use files::File;
pub(super) use viewport::view_box;

/// How many levels of the plain document one of the source can become.
pub(super) const DEPTH_GROWTH: u64 = 4;

/// `read` parses a plain document. It is also called on parts, to measure them.
pub(super) fn resolve(
    document: &Document,
    page: Page,
    links: &Links,
    faults: &Faults,
    read: &dyn Fn(&str) -> Result<Tree>,
) -> Result<Tree> {
    let texts = files::linked_texts(document, links)?;
    let others =
        texts.iter().map(|(_, text)| xml::parse(text).map_err(|cause| xml::malformed(&cause)));
    let others: Vec<Document> = others.collect::<Result<_>>()?;
    let documents: Vec<&Document> = [document].into_iter().chain(&others).collect();
    let names = [""].into_iter().chain(texts.iter().map(|(link, _)| link.as_str()));

    let context = Context::new(page, root::stated_size(document.root_element()), links, faults);
    let files = names.zip(&documents).enumerate();
    let files = files.map(|(index, (link, document))| File::new(index, link, document, &context));
    let files: Vec<File> = files.collect::<Result<_>>()?;
    context.warn_of_unread_variables(&documents);
    let root = walk::Walker::new(&files, &context, read).root()?;
    read(&element::write(&root, Purpose::Drawing)?)
}
