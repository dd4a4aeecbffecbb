//! Normalising: from a document to a [`Plain`] one, which usvg reads as a browser reads the original.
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
mod ignored;
mod measure;
mod parse;
mod part;
mod properties;
mod root;
mod stops;
mod strokes;
#[cfg(test)]
pub(super) mod tests;
mod text;
mod text_length;
mod unsupported;
mod viewport;
mod walk;
mod walker;

use resvg::usvg::Tree;
use resvg::usvg::roxmltree::Document;

use super::animation::Schedule;
use super::animation::smil::{self, Sample};
use super::cascade::{Context, Property};
use super::read::faults::{Faults, Place};
use super::read::links::Links;
use super::read::xml;
use super::request::Page;
use crate::Result;
use crate::geometry::Rect;
use element::Purpose;
use files::File;
pub(super) use parse::{parse, parse_and_warn};
use part::Part;
pub(super) use unsupported::warn_of_unsupported;

pub(super) struct Plain {
    pub text: String,
    /// The page, if that was fitted to what is drawn.
    pub page: Option<Rect>,
    pub schedule: Schedule,
}

/// `read` parses a plain document. It is called on parts, to measure them.
pub(super) fn normalise(
    document: &Document,
    page: Page,
    links: &Links,
    faults: &Faults,
    read: &dyn Fn(&str) -> Result<Tree>,
) -> Result<Plain> {
    let sample = |moment| smil::sample(document, moment, Property::is_animated_as_style, faults);
    let Sample { text, effects, schedule } = page.moment.map(sample).unwrap_or_default();
    let animated =
        text.as_deref().map(xml::parse).transpose().map_err(|cause| xml::malformed(&cause))?;
    let document = animated.as_ref().unwrap_or(document);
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
    for file in &files[1..] {
        for node in file.document.descendants().filter(|&node| smil::is_animation(node)) {
            faults.add(
                Place::start_of(file.link).at(node),
                "SMIL in a linked file is left out; copy it into the drawing",
            );
        }
    }
    context.schedule.replace(schedule);
    let part = Part::named(page.symbol, &files[0])?;
    let (root, page) = walker::Walker::new(&files, part, &effects, &context, read).root()?;
    Ok(Plain {
        text: element::write(&root, Purpose::Drawing)?,
        page,
        schedule: context.schedule.take(),
    })
}
