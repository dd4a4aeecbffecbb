//! Hands a plain document to usvg.

use resvg::usvg;
use resvg::usvg::roxmltree::{self, Document};

use super::ignored;
use crate::guard::limits;
use crate::source::svg::cascade::DEFAULT_FONT_SIZE;
use crate::source::svg::read::faults::Faults;
use crate::source::svg::read::{check_tree, xml};
use crate::source::svg::tree::log::Told;
use crate::{Error, Result};

/// How many levels of the plain document one of the source can become.
const DEPTH_GROWTH: u64 = 4;

pub(crate) fn parse(text: &str, resolvers: &usvg::Resolvers) -> Result<usvg::Tree> {
    tree_of(&checked(text)?, resolvers)
}

/// Parses the whole of a drawing, and warns of what usvg ignores in it.
pub(crate) fn parse_and_warn(
    text: &str,
    source: &Document,
    resolvers: &usvg::Resolvers,
    faults: &Faults,
) -> Result<(usvg::Tree, Told)> {
    let plain = checked(text)?;
    Ok((tree_of(&plain, resolvers)?, ignored::warn(&plain, source, faults)))
}

fn checked(text: &str) -> Result<Document<'_>> {
    let document = xml::parse(text).map_err(|cause| xml::malformed(&cause))?;
    check_tree(&document, DEPTH_GROWTH)?;
    Ok(document)
}

fn tree_of(document: &Document, resolvers: &usvg::Resolvers) -> Result<usvg::Tree> {
    let max_depth = (limits::SVG_DEPTH.most * DEPTH_GROWTH) as u32;
    let options = usvg::Options {
        font_family: "serif".into(),
        font_size: DEFAULT_FONT_SIZE as f32,
        max_depth,
        ..Default::default()
    };
    usvg::Tree::from_xmltree(document, &options, resolvers).map_err(|cause| match cause {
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
