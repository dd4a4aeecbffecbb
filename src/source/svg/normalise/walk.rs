//! Walks a document, and decides what is drawn.

use std::rc::Rc;

use resvg::usvg::roxmltree::Node;

use super::element::{Attribute, Child, Element};
use super::files::{DRAWN, RESOURCES};
use super::part::Part;
use super::walker::{Role, Site, Walker, has_box};
use super::{properties, stops};
use crate::Result;
use crate::source::svg::cascade::{Property, Style};
use crate::source::svg::read::xml::{XHTML, attribute, is_svg};

/// What is only a part of another element, or holds others.
const PARTS: [&str; 31] = [
    "defs",
    "symbol",
    "stop",
    "tspan",
    "textPath",
    "tref",
    "feBlend",
    "feColorMatrix",
    "feComponentTransfer",
    "feComposite",
    "feConvolveMatrix",
    "feDiffuseLighting",
    "feDisplacementMap",
    "feDistantLight",
    "feDropShadow",
    "feFlood",
    "feFuncA",
    "feFuncB",
    "feFuncG",
    "feFuncR",
    "feGaussianBlur",
    "feImage",
    "feMerge",
    "feMergeNode",
    "feMorphology",
    "feOffset",
    "fePointLight",
    "feSpecularLighting",
    "feSpotLight",
    "feTile",
    "feTurbulence",
];

impl<'a> Walker<'a> {
    /// `size` is what a `<use>` of the element asks for.
    pub fn element(
        &mut self,
        site: Site<'a>,
        parent: &Rc<Style>,
        size: [Option<f64>; 2],
    ) -> Result<Option<Element>> {
        let (node, file) = (site.node(), &self.files[site.file]);
        let mut known = DRAWN.into_iter().chain(RESOURCES).chain(PARTS);
        let Some(tag) = known.find(|&tag| tag == node.tag_name().name()).filter(|_| is_svg(node))
        else {
            return Ok(None);
        };
        // Links lead to the original, never to a copy.
        let is_needed = !site.is_copy() && file.needed.contains(&node.id());
        let is_used_symbol = tag == "symbol" && site.element.instance == Some(node.id());
        let is_resource = RESOURCES.contains(&tag);
        // What is idle is not drawn where it stands. It is walked only for the resources that it holds.
        let is_idle = site.role == Role::Dormant
            || is_resource
            || tag == "defs"
            || tag == "symbol" && !is_used_symbol;
        if is_idle && !is_needed {
            return Ok(None);
        }
        let style = self.style(site, parent)?;
        if is_resource {
            if browsers_ignore(tag, site, &style) {
                self.undisplayed.push(site);
            }
            let role = if tag == "clipPath" { Role::Clip } else { Role::Resource };
            return self.plain(tag, Site { role, is_in_text: false, ..site }, &style).map(Some);
        }
        // `display` and conditions apply only to what is drawn, and a browser drops a link in a link.
        let may_hide = DRAWN.contains(&tag) || is_used_symbol || site.is_in_text;
        let is_link_in_link =
            tag == "a" && node.parent().is_some_and(|parent| parent.has_tag_name("a"));
        let is_hidden =
            may_hide && (is_undisplayed(tag, &style) || !conditions_hold(node) || is_link_in_link);
        match (is_idle || is_hidden, is_needed) {
            (false, _) => self.drawn(tag, site, &style, size),
            (true, false) => Ok(None),
            // An `<feImage>`, a `<textPath>` or a `<tref>` links to it, so it is kept as a definition.
            (true, true) if file.linked.contains(&node.id()) && DRAWN.contains(&tag) => {
                let drawn = self.drawn(tag, Site { role: Role::Resource, ..site }, &style, size)?;
                let drawn =
                    drawn.map(|one| if is_hidden { one.with("display", "none") } else { one });
                Ok(Some(Element::new("defs").holding(drawn)))
            }
            (true, true) => self.dormant(site, &style).map(Some),
        }
    }

    /// The resources in an element that is not drawn, with what they inherit from it.
    pub fn dormant(&mut self, site: Site<'a>, style: &Rc<Style>) -> Result<Element> {
        let is_undisplayed = site.is_undisplayed || style.word(Property::Display) == "none";
        let site = Site { role: Role::Dormant, is_undisplayed, ..site };
        let mut holder = Element::new("defs");
        self.set_properties(&mut holder, site, style, Property::is_inherited);
        holder.children = self.children(site, style)?;
        Ok(holder)
    }

    pub fn drawn(
        &mut self,
        tag: &'static str,
        site: Site<'a>,
        style: &Rc<Style>,
        size: [Option<f64>; 2],
    ) -> Result<Option<Element>> {
        match tag {
            "svg" | "symbol" => self.viewport(site, style, size),
            "use" => self.instance(site, style),
            "switch" => self.switch(site, style).map(Some),
            "foreignObject" => self.foreign_object(site, style, false),
            _ => self.plain(tag, site, style).map(Some),
        }
    }

    /// An element that keeps its tag.
    fn plain(&mut self, tag: &'static str, site: Site<'a>, style: &Rc<Style>) -> Result<Element> {
        let site = Site { is_in_text: site.is_in_text || tag == "text", ..site };
        let mut element = self.opened(tag, site, style);
        self.set_attributes(&mut element, site, style);
        if site.is_in_text {
            self.set_text_flow(&mut element, site, style);
        }
        element.children = match tag {
            "linearGradient" | "radialGradient" => stops::of_gradient(self, site, style)?,
            _ => self.children(site, style)?,
        };
        if tag == "text" {
            self.typeset(&mut element, site, style)?;
        }
        self.fix_stroke(&mut element, site, style)?;
        let mut element = self.finished(element, site, style)?;
        if is_empty_shape(&element) {
            element.take("filter");
        }
        Ok(element)
    }

    /// An element with its id and its properties.
    pub fn opened(&self, tag: &'static str, site: Site<'a>, style: &Style) -> Element {
        self.warn_of_refused(site, style);
        let mut element = Element::new(tag);
        if let Some(id) = self.files[site.file].id_of(site.node()).filter(|_| !site.is_copy()) {
            element.set("id", Attribute::Text(id.into()));
        }
        let wanted = if has_box(style) { |_| true } else { Property::is_inherited };
        self.set_properties(&mut element, site, style, wanted);
        element
    }

    pub fn children(&mut self, site: Site<'a>, style: &Rc<Style>) -> Result<Vec<Child>> {
        if let Some(way) = self.way_to_part(site) {
            return self.children_toward(way, site, style);
        }
        let mut children = Vec::new();
        for node in site.node().children() {
            if node.is_element() {
                let element = self.element(site.child(node), style, [None; 2])?;
                let stand_in = element.as_ref().map(|own| self.stand_in(own, site)).transpose()?;
                children.extend(element.into_iter().chain(stand_in.flatten()).map(Child::Element));
            } else if let Some(text) = node.text().filter(|_| node.is_text() && site.is_in_text) {
                children.extend(self.letters(properties::cased(text, style), site, style)?);
            }
        }
        Ok(children)
    }

    /// The child of an element that is the part to draw in place, or holds it.
    fn way_to_part(&self, site: Site<'a>) -> Option<Node<'a, 'a>> {
        let Part::InPlace(part) = self.part else { return None };
        let is_on_page = site.role == Role::Page && site.file == 0 && !site.is_copy();
        part.ancestors().find(|above| above.parent() == Some(site.node())).filter(|_| is_on_page)
    }

    /// The children of an element that holds the part. The way to the part shows even if it is hidden or only
    /// defined, and the rest keep only their resources.
    fn children_toward(
        &mut self,
        way: Node<'a, 'a>,
        site: Site<'a>,
        style: &Rc<Style>,
    ) -> Result<Vec<Child>> {
        let mut children: Vec<Option<Element>> = Vec::new();
        for node in site.node().children().filter(Node::is_element) {
            let site = site.child(node);
            children.push(if node == way {
                let is_part = matches!(self.part, Part::InPlace(part) if part == node);
                let tag = DRAWN
                    .into_iter()
                    .find(|&tag| node.tag_name().name() == tag && (is_part || tag == "svg"));
                let own = self.style(site, style)?;
                self.drawn(tag.unwrap_or("g"), site, &own, [None; 2])?
            } else {
                self.element(Site { role: Role::Dormant, ..site }, style, [None; 2])?
            });
        }
        Ok(children.into_iter().flatten().map(Child::Element).collect())
    }

    /// Draws the first child whose conditions hold. HTML that is not drawn gives way to the next.
    fn switch(&mut self, site: Site<'a>, style: &Rc<Style>) -> Result<Element> {
        let is_choice = |node: &Node| {
            is_svg(*node) && DRAWN.contains(&node.tag_name().name()) && conditions_hold(*node)
        };
        let mut group = self.opened("g", site, style);
        let mut has_chosen = false;
        for node in site.node().children().filter(Node::is_element) {
            let site = site.child(node);
            let is_chosen = !has_chosen && is_choice(&node);
            let has_fallback = || node.next_siblings().skip(1).any(|later| is_choice(&later));
            let child = if is_chosen && node.tag_name().name() == "foreignObject" && has_fallback()
            {
                let own = self.style(site, style)?;
                let label = self.foreign_object(site, &own, true)?;
                has_chosen = label.is_some();
                label.filter(|_| !is_undisplayed("foreignObject", &own))
            } else {
                has_chosen |= is_chosen;
                let role = if is_chosen { site.role } else { Role::Dormant };
                self.element(Site { role, ..site }, style, [None; 2])?
            };
            group.children.extend(child.map(Child::Element));
        }
        self.finished(group, site, style)
    }
}

/// A size of zero turns a shape off, and its filter too, which usvg would still run.
fn is_empty_shape(element: &Element) -> bool {
    let is_zero = |name: &&str| matches!(element.get(name), Some(Attribute::Number(0.0)));
    match element.tag {
        "rect" => ["width", "height"].iter().any(is_zero),
        "circle" | "ellipse" => ["r", "rx", "ry"].iter().any(is_zero),
        _ => false,
    }
}

fn is_undisplayed(tag: &str, style: &Style) -> bool {
    style.word(Property::Display) == "none"
        || !has_box(style) && !["g", "use", "tspan", "svg"].contains(&tag)
}

/// Whether `display: none`, on a resource or around it, hides it from a browser.
fn browsers_ignore(tag: &str, site: Site, style: &Style) -> bool {
    let by_its_own = style.word(Property::Display) == "none" && tag != "marker";
    let by_anothers = site.is_undisplayed && !tag.ends_with("Gradient") && tag != "filter";
    by_its_own || by_anothers
}

/// As for a reader of English. Browsers ignore `requiredFeatures`.
pub(super) fn conditions_hold(node: Node) -> bool {
    let is_known = |extension| [XHTML, "http://www.w3.org/1998/Math/MathML"].contains(&extension);
    let is_english = |tag: &str| {
        tag.trim().split('-').next().is_some_and(|main| main.eq_ignore_ascii_case("en"))
    };
    attribute(node, "requiredExtensions")
        .is_none_or(|list| !list.trim().is_empty() && list.split_whitespace().all(is_known))
        && attribute(node, "systemLanguage").is_none_or(|list| list.split(',').any(is_english))
}
