//! Writes a document again, with each element's style as plain attributes.

use resvg::usvg::roxmltree::{Document, NS_XML_URI, Node, NodeId};
use rustc_hash::FxHashMap;

use super::cascade::{Style, is_presentation};
use super::output::Output;
use super::place::{Scope, place};
use super::select::Matcher;
use super::sheet::Sheet;
use super::syntax::values;
use super::{Context, escaped, foreign, link_of};
use crate::source::svg::xml;
use crate::source::text;
use crate::{Result, limits};

const SVG: &str = "http://www.w3.org/2000/svg";
/// usvg takes these only from a `style` attribute.
const STYLE_ONLY: [&str; 4] = ["mix-blend-mode", "isolation", "font-kerning", "image-rendering"];
const GEOMETRY: [&str; 9] = ["x", "y", "cx", "cy", "r", "rx", "ry", "width", "height"];

pub(super) struct Writer<'a, 'text> {
    context: &'a Context<'a>,
    sheet: Sheet,
    matcher: Matcher,
    by_id: FxHashMap<&'a str, Node<'a, 'text>>,
    /// Keeps this document's ids apart from another's.
    prefix: String,
    /// The elements that are being copied for a `<use>`.
    copying: Vec<NodeId>,
    has_variables: bool,
    links_deep: u64,
}

impl<'a, 'text> Writer<'a, 'text> {
    pub fn new(
        document: &'a Document<'text>,
        prefix: String,
        links_deep: u64,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        let mut by_id = FxHashMap::default();
        document
            .descendants()
            .filter_map(|node| Some((node.attribute("id")?, node)))
            .for_each(|(id, node)| _ = by_id.entry(id).or_insert(node));
        let has_variables = document.input_text().contains("var(");
        Ok(Self {
            context,
            sheet: Sheet::of(document, context)?,
            matcher: Matcher::default(),
            by_id,
            prefix,
            copying: Vec::new(),
            has_variables,
            links_deep,
        })
    }

    /// `name` replaces the element's id.
    pub fn element(
        &mut self,
        node: Node<'a, 'text>,
        parent: &Style,
        name: Option<String>,
        out: &mut Output,
    ) -> Result<()> {
        let tag = node.tag_name().name();
        if node.tag_name().namespace().is_some_and(|namespace| namespace != SVG) || tag == "style" {
            return Ok(());
        }
        limits::SVG_BYTES.check(out.text.len() as u64)?;
        let mut style = self.style_of(node, parent)?;
        if tag == "foreignObject" {
            let report = self.context.report;
            out.text.extend(foreign::drawn(node, &style, report, |part, around| {
                self.style_of(part, around)
            })?);
            return Ok(());
        }
        let is_root = node.parent_element().is_none() && self.links_deep == 0;
        let mut id = name.or(node
            .attribute("id")
            .filter(|_| self.copying.is_empty())
            .map(|id| format!("{}{id}", self.prefix)));
        let mut attributes: Vec<(String, String)> = Vec::new();
        for attribute in
            node.attributes().filter(|a| !["id", "href", "style", "class"].contains(&a.name()))
        {
            match attribute.namespace() {
                None if !is_presentation(node, attribute.name()) => {
                    attributes.push((attribute.name().into(), attribute.value().into()))
                }
                Some(NS_XML_URI)
                    if attribute.name() != "space" || !style.own.contains_key("white-space") =>
                {
                    attributes.push((format!("xml:{}", attribute.name()), attribute.value().into()))
                }
                _ => {}
            }
        }
        // What an element needs goes before it, or for the root inside it.
        let mut before = String::new();
        let link = link_of(node)
            .map(|link| self.link(node, link, &style, &mut before, out))
            .transpose()?;
        attributes.extend(link.map(|link| ("href".into(), link)));
        let scope = Scope {
            context: self.context,
            prefix: &self.prefix,
            is_copy: !self.copying.is_empty(),
        };
        place(scope, node, &mut style, &mut id, &mut before, out);
        self.finish(node, &mut style, &mut attributes);
        let symbol = self
            .context
            .page
            .symbol
            .filter(|_| is_root)
            .map(|symbol| self.frame_symbol(symbol, &mut attributes))
            .transpose()?;
        if let Some(colour) =
            self.context.page.colour.filter(|_| is_root && !style.own.contains_key("color"))
        {
            attributes.push((
                "color".into(),
                super::value::legacy(
                    style.units.colour(colour, 0).ok_or_else(|| super::not_a_colour(colour))?,
                ),
            ));
        }

        let before = if before.is_empty() { before } else { format!("<defs>{before}</defs>") };
        out.text += &format!("{}<{tag}", if is_root { "" } else { &before });
        attributes.extend(
            id.map(|id| ("id".into(), id))
                .into_iter()
                .chain(is_root.then(|| ("xmlns".into(), SVG.into()))),
        );
        for (name, value) in attributes {
            let value = if self.prefix.is_empty() {
                value
            } else {
                value.replace("url(#", &format!("url(#{}", self.prefix))
            };
            out.text.extend([" ", &name, "=\"", &escaped(&value), "\""]);
        }
        out.text.extend([
            ">",
            if is_root { &before } else { "" },
            if symbol.is_some() { "<defs>" } else { "" },
        ]);
        let stops = if tag.ends_with("Gradient") { self.stops(node, &style)? } else { None };
        out.text.extend(stops.as_deref());
        for child in node.children().filter(|_| stops.is_none()) {
            match child.text().filter(|_| child.is_text()) {
                Some(words) => {
                    out.text += &escaped(&transformed(words, style.get("text-transform")))
                }
                None if child.is_element() => self.element(child, &style, None, out)?,
                None => {}
            }
        }
        out.text.extend(symbol.map(|shown| format!("</defs>{shown}")));
        out.text += &format!("</{tag}>");
        Ok(())
    }

    /// What replaces a gradient's stops, if anything must.
    fn stops(&mut self, gradient: Node<'a, 'text>, style: &Style) -> Result<Option<String>> {
        let styled = |stop| Ok((stop, self.style_of(stop, style)?));
        let stops: Result<Vec<_>> =
            gradient.children().filter(|child| child.has_tag_name("stop")).map(styled).collect();
        Ok(super::stops::in_oklab(&stops?))
    }

    fn style_of(&mut self, node: Node<'a, 'text>, parent: &Style) -> Result<Style> {
        parent.of_child(
            node,
            self.sheet.matching(node, &mut self.matcher, self.context)?,
            self.context,
        )
    }

    /// Gives the root the size of one symbol, and returns what draws that.
    fn frame_symbol(&self, name: &str, attributes: &mut Vec<(String, String)>) -> Result<String> {
        let symbol = self.by_id.get(name).ok_or_else(|| {
            crate::Error::Input(format!("it has no element with the id {name:?}; check the name"))
        })?;
        if let Some([_, _, width, height]) = symbol.attribute("viewBox").and_then(super::view_box) {
            attributes.retain(|(name, _)| !["viewBox", "width", "height"].contains(&&**name));
            attributes.push(("viewBox".into(), format!("0 0 {width} {height}")));
        }
        // A sheet often hides itself.
        attributes
            .retain(|(name, value)| !["display", "visibility"].contains(&&**name) && value != "0");
        Ok(format!(r##"<use href="#{}" width="100%" height="100%"/>"##, escaped(name)))
    }

    /// Where an element's link now leads. A `<use>` may need a copy of its target, or another file.
    fn link(
        &mut self,
        node: Node,
        link: &str,
        style: &Style,
        before: &mut String,
        out: &mut Output,
    ) -> Result<String> {
        let is_use = node.tag_name().name() == "use";
        let Some((file, id)) =
            link.trim().split_once('#').filter(|(file, _)| is_use || file.is_empty())
        else {
            return Ok(link.into());
        };
        let id = if self.by_id.contains_key(id) { id.to_owned() } else { text::unescape(id) };
        let mut aside = |out: &mut Output, write: &mut dyn FnMut(&mut Output) -> Result<()>| {
            let start = out.text.len();
            write(out).map(|()| before.push_str(&out.text.split_off(start)))
        };
        if !file.is_empty() {
            if !out.included.contains_key(file) {
                let (prefix, deep, context) =
                    (out.made_id() + "-", self.links_deep + 1, self.context);
                limits::LINK_DEPTH.check(deep)?;
                out.included.insert(file.into(), prefix.clone());
                if let Some(bytes) = context.links.fetch("drawing", file) {
                    let text = text::decode(&bytes)?.text;
                    aside(out, &mut |out| {
                        xml::with_document(&text, |document| {
                            Writer::new(document, prefix.clone(), deep, context)?.element(
                                document.root_element(),
                                style,
                                None,
                                out,
                            )
                        })
                    })?;
                }
            }
            return Ok(format!("#{}{id}", out.included[file]));
        }
        // Variables and the scale of strokes come from the `<use>`, so its target is styled anew.
        let differs = |target: &Node| {
            self.has_variables
                || target.descendants().any(|part| part.has_attribute("vector-effect"))
        };
        match self.by_id.get(&*id).copied().filter(|target| {
            is_use
                && differs(target)
                && !self.copying.contains(&target.id())
                && !node.ancestors().any(|above| above.id() == target.id())
        }) {
            Some(target) => {
                let name = out.made_id();
                self.copying.push(target.id());
                limits::SVG_DEPTH.check(self.copying.len() as u64)?;
                aside(out, &mut |out| self.element(target, style, Some(name.clone()), out))?;
                self.copying.pop();
                Ok(format!("#{name}"))
            }
            None => Ok(format!("#{}{id}", self.prefix)),
        }
    }

    /// Turns the element's own properties into attributes.
    fn finish(&self, node: Node, style: &mut Style, attributes: &mut Vec<(String, String)>) {
        let tag = node.tag_name().name();
        if ["text", "tspan", "textPath"].contains(&tag) {
            if style.inherited.get("direction").is_some_and(|way| way == "rtl") {
                let anchor =
                    match style.inherited.get("text-anchor").map_or("start", |anchor| anchor) {
                        "start" => "end",
                        "end" => "start",
                        middle => middle,
                    };
                style.own.insert("text-anchor".into(), anchor.into());
                if foreign::words(node).contains(|c: char| c.is_ascii_graphic()) {
                    self.context.report.warn("text with `direction: rtl` that mixes directions may come out in another order; convert it to paths");
                }
            }
            if let Some(space) = style.inherited.get("white-space").filter(|_| {
                style.own.contains_key("white-space") || !node.has_attribute((NS_XML_URI, "space"))
            }) {
                let is_kept = ["pre", "pre-wrap", "break-spaces"].contains(&&**space);
                attributes.push((
                    "xml:space".into(),
                    if is_kept { "preserve" } else { "default" }.into(),
                ));
            }
        }
        let mut inline = String::new();
        let takes_geometry = ["rect", "circle", "ellipse", "image"].contains(&tag);
        for (name, value) in &style.own {
            match &**name {
                name if STYLE_ONLY.contains(&name) => inline += &format!("{name}:{value};"),
                name if GEOMETRY.contains(&name) && !takes_geometry => {
                    let written = node.attribute(name).map(|written| {
                        if super::property::is_plain(name, written) { written } else { value }
                    });
                    attributes.extend(written.map(|written| (name.into(), written.into())));
                }
                "d" if value.starts_with("path(") => attributes.extend(
                    values(value)
                        .first()
                        .and_then(|path| values(path.inside).last()?.string())
                        .map(|data| (name.clone(), data)),
                ),
                "background-color" if node.parent_element().is_some() => {}
                _ if !attributes.iter().any(|(other, _)| other == name) => {
                    attributes.push((name.clone(), value.clone()))
                }
                _ => {}
            }
        }
        attributes.extend((!inline.is_empty()).then(|| ("style".into(), inline)));
    }
}

fn transformed(words: &str, transform: Option<&str>) -> String {
    match transform {
        Some("uppercase") => words.to_uppercase(),
        Some("lowercase") => words.to_lowercase(),
        Some("capitalize") => {
            let before = std::iter::once(' ').chain(words.chars());
            words
                .chars()
                .zip(before)
                .map(|(c, before)| {
                    if before.is_whitespace() || before == '-' {
                        c.to_uppercase().collect()
                    } else {
                        c.to_string()
                    }
                })
                .collect()
        }
        _ => words.to_owned(),
    }
}
