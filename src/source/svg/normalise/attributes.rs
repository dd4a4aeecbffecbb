//! The attributes that are not styles: lengths become numbers, and data is checked.

use std::rc::Rc;

use resvg::usvg::roxmltree::Node;

use super::element::{Attribute, Element, NOWHERE};
use super::walker::{Site, Walker};
use crate::source::svg::cascade::{self, Length, Property, Style, Value, geometry};
use crate::source::svg::read::faults::{self, excerpt};
use crate::source::svg::read::links::beside;
use crate::source::svg::read::xml::{attribute, href};

const HORIZONTAL: [&str; 10] =
    ["x", "x1", "x2", "cx", "fx", "dx", "rx", "width", "markerWidth", "refX"];
const VERTICAL: [&str; 10] =
    ["y", "y1", "y2", "cy", "fy", "dy", "ry", "height", "markerHeight", "refY"];
const OTHER_LENGTHS: [&str; 4] = ["r", "fr", "textLength", "startOffset"];
/// usvg reads these as they are written.
const VERBATIM: &str = "viewBox preserveAspectRatio pathLength gradientUnits spreadMethod offset \
    patternUnits patternContentUnits clipPathUnits maskUnits maskContentUnits markerUnits orient \
    filterUnits primitiveUnits in in2 result stdDeviation type values mode operator k1 k2 k3 k4 \
    tableValues slope intercept amplitude exponent order kernelMatrix divisor bias targetX targetY \
    edgeMode preserveAlpha scale xChannelSelector yChannelSelector radius baseFrequency numOctaves \
    seed stitchTiles surfaceScale diffuseConstant specularConstant specularExponent azimuth \
    elevation z pointsAtX pointsAtY pointsAtZ limitingConeAngle rotate lengthAdjust path";
/// Inputs of a filter that only some programs supply.
const UNSUPPORTED_INPUTS: [&str; 4] =
    ["BackgroundImage", "BackgroundAlpha", "FillPaint", "StrokePaint"];

impl<'a> Site<'a> {
    /// What a percentage in an attribute or a property of this name is of.
    pub fn whole(self, name: &str) -> f64 {
        match name {
            _ if HORIZONTAL.contains(&name) => self.viewport.x,
            _ if VERTICAL.contains(&name) => self.viewport.y,
            _ => self.diagonal(),
        }
    }
}

impl<'a> Walker<'a> {
    pub fn set_attributes(&mut self, element: &mut Element, site: Site<'a>, style: &Style) {
        let (tag, node) = (element.tag, site.node());
        for &property in geometry(tag) {
            if let Some(Value::Length(length)) = style.own(property) {
                element.set(property.name(), length.of(site.whole(property.name())));
            }
        }
        if let (Some(Value::Word(overflow)), "marker" | "pattern") =
            (style.own(Property::Overflow), tag)
        {
            element.set("overflow", if *overflow == "clip" { "hidden" } else { overflow });
        }
        if tag.ends_with("Gradient")
            && site.is_in_nested_viewport
            && is_in_user_space(node)
            && href(node).is_none()
        {
            // usvg would take the defaults' percentages of the root.
            let defaults: &[_] = if tag == "linearGradient" {
                &[("x2", 1.0)]
            } else {
                &[("cx", 0.5), ("cy", 0.5), ("r", 0.5)]
            };
            defaults.iter().for_each(|&(name, share)| element.set(name, share * site.whole(name)));
        }
        for written in node.attributes().filter(|written| written.namespace().is_none()) {
            let (name, text) = (written.name(), written.value());
            if ["d", "id", "class", "style"].contains(&name)
                || Property::of_attribute(tag, name).is_some()
            {
                continue;
            }
            if let Some(name) =
                HORIZONTAL.into_iter().chain(VERTICAL).chain(OTHER_LENGTHS).find(|&own| own == name)
            {
                let lengths = self.lengths(name, site, style);
                lengths.into_iter().for_each(|lengths| element.set(name, lengths));
            } else if let Some(name) = VERBATIM.split(' ').find(|&own| own == name) {
                if name.starts_with("in") && UNSUPPORTED_INPUTS.contains(&text) {
                    self.warn(site, format!("the input {text} is not supported, so SourceGraphic stands in; use `mix-blend-mode` or <feFlood>"));
                }
                element.set(name, Attribute::Text(text.into()));
            }
        }
        match (tag, style.own(Property::D)) {
            ("path", Some(Value::Text(data))) => {
                self.check_path(data, site);
                element.set("d", Attribute::Text((**data).into()));
            }
            ("path", None) => self.set_long_text(element, "d", site, Self::check_path),
            ("polygon" | "polyline", _) => {
                self.set_long_text(element, "points", site, Self::check_points)
            }
            ("a" | "path", _) => {}
            _ => self.set_link(element, site),
        }
    }

    /// One length of an element that is not a property.
    pub fn length(&self, name: &str, site: Site<'a>, style: &Style) -> Option<Length> {
        let text =
            attribute(site.node(), name).filter(|text| !["", "auto"].contains(&text.trim()))?;
        let is_size = ["width", "height", "markerWidth", "markerHeight", "r", "fr"].contains(&name);
        let length = cascade::length(text, style.units);
        if length.as_ref().is_none_or(|length| is_size && length.of(site.whole(name)) < 0.0) {
            self.warn(site, faults::invalid(&format!("{name}=\"{text}\"")));
        }
        length
    }

    fn lengths(&self, name: &str, site: Site<'a>, style: &Style) -> Option<Attribute> {
        let (node, whole) = (site.node(), site.whole(name));
        if site.is_in_text && ["x", "y", "dx", "dy"].contains(&name) {
            let list = attribute(node, name).and_then(|text| cascade::lengths(text, style.units));
            if let Some(list) = list {
                return Some(Attribute::Numbers(
                    list.iter().map(|length| length.of(whole)).collect(),
                ));
            }
        }
        let length = self.length(name, site, style)?;
        let is_of_viewport = name != "startOffset"
            && (site.is_in_text
                || ["line", "marker"].contains(&node.tag_name().name())
                || is_in_user_space(node));
        Some(match length {
            // The units may come through a link, and usvg knows the root's viewport.
            Length::Share(share) if !(is_of_viewport && site.is_in_nested_viewport) => {
                Attribute::Share(share)
            }
            _ => Attribute::Number(length.of(if is_of_viewport { whole } else { 1.0 })),
        })
    }

    fn set_long_text(
        &mut self,
        element: &mut Element,
        name: &'static str,
        site: Site<'a>,
        check: fn(&Self, &str, Site<'a>),
    ) {
        let Some(text) = attribute(site.node(), name) else { return };
        let key = (site.file, site.node().id());
        if !self.long_texts.contains_key(&key) {
            check(self, text, site);
        }
        element.set(
            name,
            Attribute::Text(self.long_texts.entry(key).or_insert_with(|| text.into()).clone()),
        );
    }

    fn check_path(&self, data: &str, site: Site<'a>) {
        let fault = svgtypes::PathParser::from(data).position(|segment| segment.is_err());
        if let Some(index) = fault.filter(|_| data.trim() != "none") {
            self.warn(
                site,
                format!(
                    "its path data breaks off at segment {}, and the rest is left out; correct `d`",
                    index + 1
                ),
            );
        }
    }

    fn check_points(&self, points: &str, site: Site<'a>) {
        let count = svgtypes::NumberListParser::from(points.trim())
            .try_fold(0, |count, number| number.map(|_| count + 1));
        if !count.is_ok_and(|count: usize| count.is_multiple_of(2)) {
            self.warn(site, format!("`points=\"{}\"` is not all pairs of numbers, and the rest is left out; correct it", excerpt(points)));
        }
    }

    fn set_link(&mut self, element: &mut Element, site: Site<'a>) {
        let Some(link) = href(site.node()).filter(|link| !link.is_empty()) else { return };
        let file = &self.files[site.file];
        if let Some(id) = link.strip_prefix('#') {
            let id = file.find(id).and_then(|target| file.id_of(target));
            element.set("href", Attribute::Link(id.unwrap_or_else(|| NOWHERE.into()), None));
        } else if ["image", "feImage"].contains(&element.tag) {
            let whole = || Rc::from(beside(file.link, link));
            let text = self.long_texts.entry((site.file, site.node().id())).or_insert_with(whole);
            element.set("href", Attribute::Text(text.clone()));
        } else {
            self.warn(site, format!("its link to {:?} leads out of the file, and is ignored; copy what it names into this one", excerpt(link)));
        }
    }
}

/// Whether a resource says that its own position is in the units of its user.
fn is_in_user_space(node: Node) -> bool {
    let says = |node, name| attribute(node, name) == Some("userSpaceOnUse");
    match node.parent_element().filter(|parent| parent.tag_name().name() == "filter") {
        Some(filter) => attribute(filter, "primitiveUnits") != Some("objectBoundingBox"),
        None => ["gradientUnits", "patternUnits", "maskUnits", "filterUnits"]
            .into_iter()
            .any(|name| says(node, name)),
    }
}
