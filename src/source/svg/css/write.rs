//! Writes a document again, with each element's style as plain attributes.

use resvg::usvg;
use resvg::usvg::roxmltree::{Document, NS_XML_URI, Node, NodeId};
use rustc_hash::FxHashMap;

use super::cascade::{Style, is_presentation};
use super::select::Matcher;
use super::shapes::Frame;
use super::sheet::Sheet;
use super::syntax::values;
use super::{Context, escaped, foreign, link_of};
use crate::geometry::Rect;
use crate::source::svg::xml;
use crate::source::text;
use crate::{Result, limits};

const SVG: &str = "http://www.w3.org/2000/svg";
/// usvg takes these only from a `style` attribute.
const STYLE_ONLY: [&str; 4] = ["mix-blend-mode", "isolation", "font-kerning", "image-rendering"];
const GEOMETRY: [&str; 9] = ["x", "y", "cx", "cy", "r", "rx", "ry", "width", "height"];

/// What is being written, over all the documents that go into it.
pub(super) struct Output<'a> {
    pub text: String,
    /// A first reading of the same text, which gives each element's box and transform.
    pub measured: Option<&'a usvg::Tree>,
    /// Whether such a reading is needed.
    pub wants_measuring: bool,
    /// Counts the ids that have been made up.
    pub made: u32,
    /// Each other file that is used, and what its ids start with.
    pub included: FxHashMap<String, String>,
}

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
        let mut style = parent.of_child(
            node,
            self.sheet.matching(node, &mut self.matcher, self.context)?,
            self.context,
        )?;
        if tag == "foreignObject" {
            return self.foreign(node, &style, out);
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
        self.place(node, &mut style, &mut id, &mut before, out);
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
        for child in node.children() {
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

    fn made_id(out: &mut Output) -> String {
        out.made += 1;
        format!("crisptex-{}", out.made)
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
                    (Self::made_id(out) + "-", self.links_deep + 1, self.context);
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
                let name = Self::made_id(out);
                self.copying.push(target.id());
                limits::SVG_DEPTH.check(self.copying.len() as u64)?;
                aside(out, &mut |out| self.element(target, style, Some(name.clone()), out))?;
                self.copying.pop();
                Ok(format!("#{name}"))
            }
            None => Ok(format!("#{}{id}", self.prefix)),
        }
    }

    /// Resolves what depends on where an element lies: its transform, its clip and its strokes.
    fn place(
        &self,
        node: Node,
        style: &mut Style,
        id: &mut Option<String>,
        before: &mut String,
        out: &mut Output,
    ) {
        let warn = |what: &str| {
            self.context.report.warn(format!(
                "{what} of a <{}> is not supported and is left out",
                node.tag_name().name()
            ))
        };
        let [transform_box, effect] = ["transform-box", "vector-effect"].map(|name| {
            style.own.remove(name).filter(|value| value != "view-box" && value != "none")
        });
        let clip = style
            .own
            .get("clip-path")
            .filter(|clip| clip.contains('(') && !clip.starts_with("url("))
            .cloned();
        let mut found = None;
        if transform_box.is_some() || effect.is_some() || clip.is_some() {
            out.wants_measuring = true;
            let id = id.get_or_insert_with(|| Self::made_id(out));
            found = out.measured.map(|tree| tree.node_by_id(id));
        }
        let [left, top, width, height] = self.context.view_box;
        let frame = |kind: &str| {
            let of = |r: usvg::Rect| {
                Rect::new(r.left().into(), r.top().into(), r.right().into(), r.bottom().into())
            };
            let bounds = match kind {
                "view-box" => Some(Rect::new(0.0, 0.0, width, height)),
                "fill-box" | "content-box" | "padding-box" => {
                    found.flatten().and_then(usvg::Node::bounding_box).map(of)
                }
                _ => found.flatten().and_then(usvg::Node::stroke_bounding_box).map(of),
            };
            Frame {
                bounds: bounds.unwrap_or(Rect::new(left, top, left + width, top + height)),
                units: style.units,
            }
        };
        if matches!(found, Some(None))
            && (clip.is_some() || transform_box.is_some() && style.own.contains_key("transform"))
            && style.get("display") != Some("none")
        {
            warn("the box, for `transform-box` or a shape clip,");
        }
        let is_moved =
            ["translate", "rotate", "scale"].iter().any(|name| style.own.contains_key(*name));
        let transform = (style.has_css_transform || is_moved || transform_box.is_some())
            .then(|| frame(transform_box.as_deref().unwrap_or("view-box")).transform(style));
        let shape = clip.map(|clip| {
            let words = values(&clip);
            let kind = words
                .iter()
                .find(|word| word.function().is_none())
                .map_or("stroke-box", |word| word.text);
            (
                words
                    .iter()
                    .find(|word| word.function().is_some())
                    .and_then(|function| frame(kind).shape(function)),
                Self::made_id(out),
            )
        });
        if let Some(transform) = transform {
            style.own.retain(|name, _| {
                !["transform", "transform-origin", "translate", "rotate", "scale"]
                    .contains(&&**name)
            });
            match transform {
                Some(transform) => _ = style.own.insert("transform".into(), transform),
                None => warn("the transform"),
            }
        }
        match shape {
            Some((Some(shape), name)) => {
                *before += &format!(r#"<clipPath id="{}{name}">{shape}</clipPath>"#, self.prefix);
                style.own.insert("clip-path".into(), format!("url(#{name})"));
            }
            Some((None, _)) => {
                _ = style.own.remove("clip-path").map(|clip| warn(&format!("the clip `{clip}`")))
            }
            None => {}
        }
        match found.filter(|_| effect.is_some() && !["g", "svg"].contains(&node.tag_name().name()))
        {
            Some(Some(measured)) => self.keep_stroke_width(style, measured.abs_transform()),
            Some(None) if !self.copying.is_empty() => warn("`non-scaling-stroke` inside a <use>"),
            _ => {}
        }
    }

    fn keep_stroke_width(&self, style: &mut Style, map: usvg::Transform) {
        let scale = f64::from(map.sx * map.sy - map.kx * map.ky).abs().sqrt();
        let squares =
            f64::from(map.sx * map.sx + map.ky * map.ky + map.kx * map.kx + map.sy * map.sy);
        if squares > 2.01 * scale * scale {
            self.context.report.warn("a `non-scaling-stroke` under an uneven scale varies in width; apply the transform to the path");
        }
        for (name, initial) in
            [("stroke-width", "1"), ("stroke-dasharray", "none"), ("stroke-dashoffset", "0")]
        {
            let lengths = values(style.inherited.get(name).map_or(initial, |value| value));
            let scaled = lengths.iter().map(|word| {
                style
                    .units
                    .pixels(word.text, 1.0)
                    .map_or(word.text.to_owned(), |length| (length / scale).to_string())
            });
            let scaled = scaled.collect::<Vec<_>>().join(" ");
            style.own.insert(name.into(), scaled);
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

    fn foreign(&mut self, node: Node<'a, 'text>, style: &Style, out: &mut Output) -> Result<()> {
        let length = |name: &str| {
            style.own.get(name).and_then(|length| style.units.pixels(length, 0.0)).unwrap_or(0.0)
        };
        let bounds = Rect::new(
            length("x"),
            length("y"),
            length("x") + length("width"),
            length("y") + length("height"),
        );
        let (words, report) = (foreign::words(node), self.context.report);
        let fallback = node
            .next_sibling_element()
            .filter(|_| node.parent_element().is_some_and(|parent| parent.has_tag_name("switch")));
        let drawn = if let Some(gradient) = foreign::angular_gradient(node, bounds, style.units) {
            gradient
        } else if let Some(fallback) = fallback {
            if !words.is_empty() && foreign::words(fallback) != words {
                report.warn("a label in a <foreignObject> is drawn as its shorter fallback; export with plain SVG text");
            }
            return Ok(());
        } else if !words.is_empty() && bounds.has_area() {
            report.warn("a label in a <foreignObject> is drawn as one plain line; export with plain SVG text");
            let mut inner = style.clone();
            for part in std::iter::successors(node.first_element_child(), Node::first_element_child)
            {
                inner = inner.of_child(
                    part,
                    self.sheet.matching(part, &mut self.matcher, self.context)?,
                    self.context,
                )?;
            }
            foreign::label(&words, bounds, inner.units.font)
        } else {
            if bounds.has_area()
                || !words.is_empty()
                || node.attribute("width").is_some_and(|width| width.ends_with('%'))
            {
                report
                    .warn("<foreignObject> is not supported and is left out; convert it to paths");
            }
            return Ok(());
        };
        out.text += &format!(
            r#"<g transform="{}">{drawn}</g>"#,
            escaped(style.get("transform").unwrap_or("scale(1)"))
        );
        Ok(())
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
