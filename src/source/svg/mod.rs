//! SVG, read through usvg and normalised to outlines and a scene.

mod build;
mod filter;
mod fonts;
mod gradient;
mod links;
mod outline;
mod pattern;
mod picture;
mod pixels;

use std::path::{Path, PathBuf};

use resvg::usvg::{self, roxmltree};

pub(crate) use build::build;
pub(crate) use links::unescape;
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
    // The XML parser recurses, so depth is checked before it runs.
    limits::SVG_DEPTH.check(depth(&text))?;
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
    warn_of_dropped(&document, decoded.guessed, report);
    let max_depth = limits::SVG_DEPTH.most as u32;
    let options = usvg::Options { font_family: "serif".into(), max_depth, ..Default::default() };
    usvg::Tree::from_xmltree(&document, &options, resolvers).map_err(|cause| match cause {
        usvg::Error::InvalidSize => {
            Error::Input("the SVG has no size; give it a viewBox, or a width and height".into())
        }
        usvg::Error::ElementsLimitReached => limits::SVG_ELEMENTS.error(),
        cause => malformed(&cause),
    })
}

/// SVG cut out of a web page lacks the declarations that HTML implies.
fn declare_namespaces(text: &str) -> String {
    let missing = text.contains(" xlink:") && !text.contains("xmlns:xlink");
    let declared = r#"<svg xmlns:xlink="http://www.w3.org/1999/xlink""#;
    if missing { text.replacen("<svg", declared, 1) } else { text.to_owned() }
}

/// How deeply elements nest.
fn depth(text: &str) -> u64 {
    let (mut rest, mut depth, mut deepest) = (text, 0u64, 0);
    while let Some((_, tag)) = rest.split_once('<') {
        let skip_to = |end: &str| tag.split_once(end).map_or("", |parts| parts.1);
        rest = match tag.as_bytes() {
            [b'!', b'-', b'-', ..] => skip_to("-->"),
            [b'!', b'[', ..] => skip_to("]]>"),
            [b'!' | b'?', ..] => tag,
            [b'/', ..] => {
                depth = depth.saturating_sub(1);
                tag
            }
            _ => {
                let mut quote = None;
                let end = tag.bytes().position(|byte| {
                    if matches!(byte, b'"' | b'\'') && quote.is_none_or(|open| open == byte) {
                        quote = quote.xor(Some(byte));
                    }
                    byte == b'>' && quote.is_none()
                });
                let (inside, after) = tag.split_at(end.unwrap_or(tag.len()));
                depth += u64::from(!inside.ends_with('/'));
                after
            }
        };
        deepest = deepest.max(depth);
    }
    deepest
}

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
            "font" | "font-face" => "pass the font file with --font-dir",
            "meshgradient" | "meshGradient" | "hatch" => "use a gradient, a pattern or an image",
            "animate" | "animateMotion" | "animateTransform" | "animateColor" | "set"
            | "script" => "the texture shows the drawing at rest",
            "text" if guessed_encoding && words.any(|text| !text.is_ascii()) => {
                report.warn("the text is not UTF-8 and was read as Windows-1252; save it as UTF-8");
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

#[cfg(test)]
mod tests {
    #[test]
    fn depth_ignores_comments_empty_tags_and_quotes() {
        assert_eq!(
            super::depth("<?x?><a><!-- <b><b> --><c d='/>'><e/><![CDATA[<f>]]></c><c></c></a>"),
            2
        );
    }
}
