//! From text to an XML document that is safe to hand on.

use std::borrow::Cow;

use resvg::usvg::roxmltree::{self, Document};

use super::expansion;
use crate::{Error, Result};

/// No real file leaves more prefixes than this undeclared.
const MOST_UNDECLARED: usize = 8;

pub(super) fn malformed(cause: &dyn std::fmt::Display) -> Error {
    Error::Input(format!("not a well-formed SVG ({cause}); mend it, or save it again as plain SVG"))
}

pub(super) fn with_document<T>(text: &str, then: impl FnOnce(&Document) -> Result<T>) -> Result<T> {
    let (mut text, mut declared) = (Cow::from(text.trim_start()), 0);
    expansion::check_text(&text)?;
    loop {
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let prefix = match Document::parse_with_options(&text, options) {
            Ok(document) => {
                let root = document.root_element().tag_name().name();
                if root != "svg" {
                    return Err(malformed(&format!("its root element is <{root}>")));
                }
                return expansion::check_tree(&document).and_then(|()| then(&document));
            }
            // A web page implies some prefixes, and a DTD may declare others.
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) if declared < MOST_UNDECLARED => {
                prefix
            }
            Err(cause) => return Err(malformed(&cause)),
        };
        let namespace =
            if prefix == "xlink" { "http://www.w3.org/1999/xlink" } else { "urn:undeclared" };
        (text, declared) = (
            text.replacen("<svg", &format!(r#"<svg xmlns:{prefix}="{namespace}""#), 1).into(),
            declared + 1,
        );
    }
}
