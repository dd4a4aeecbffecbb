//! An element's computed style, as attributes.

use resvg::usvg::roxmltree::Node;

use super::element::{Attribute, Element};
use super::walker::{Role, Site, Walker};
use crate::source::svg::cascade::{Property, Refusal, Style, Value, colour_bytes, geometry};
use crate::source::svg::read::faults::{self, excerpt};

/// Inherited properties whose values can mean something else on each element.
const MAY_BE_RELATIVE: [Property; 5] = {
    use Property::*;
    [Fill, Stroke, StrokeWidth, StrokeDasharray, StrokeDashoffset]
};

impl<'a> Walker<'a> {
    /// Sets those of an element's plain properties that are `wanted`. usvg passes them down.
    pub fn set_properties(
        &self,
        element: &mut Element,
        site: Site<'a>,
        style: &Style,
        wanted: fn(Property) -> bool,
    ) {
        let relative = (MAY_BE_RELATIVE.into_iter())
            .filter(|&property| style.inherits_relative && style.own(property).is_none())
            .map(|property| (property, style.get(property)))
            .filter(|(_, value)| value.is_relative());
        for (property, value) in style.all_own().chain(relative) {
            if property.is_plain() && wanted(property) {
                let attribute = self.attribute_of(property, value, site, style);
                element.attributes.extend(attribute.map(|attribute| (property.name(), attribute)));
            }
        }
    }

    /// None for the kinds of value that take more than an attribute.
    pub fn attribute_of(
        &self,
        property: Property,
        value: &Value,
        site: Site<'a>,
        style: &Style,
    ) -> Option<Attribute> {
        let whole =
            if property == Property::BaselineShift { style.units.font } else { site.diagonal() };
        Some(match value {
            Value::Word("auto") if property == Property::FilterInterpolation => "sRGB".into(),
            Value::Word(word) => Attribute::Word(word),
            Value::Words(words) => Attribute::Words(words.clone()),
            Value::Number(number) => Attribute::Number(*number),
            Value::Length(length) => Attribute::Number(length.of(whole)),
            Value::Lengths(lengths) => {
                Attribute::Numbers(lengths.iter().map(|one| one.of(whole)).collect())
            }
            Value::Colour(_) | Value::OfCurrent(_) => style.colour(value)?.into(),
            Value::Text(text) => Attribute::Text((**text).into()),
            Value::Link(url, fallback) => {
                let fallback = fallback.as_ref().and_then(|fallback| style.colour(fallback));
                let fallback = fallback.map(|colour| colour_bytes(colour.value));
                match self.linked_id(property, url, site) {
                    Some(id) => Attribute::Link(id, fallback),
                    None => fallback.map_or("none".into(), Attribute::Colour),
                }
            }
            _ => return None,
        })
    }

    /// The id that a property's URL leads to, if that element is of the right kind.
    pub fn linked_id(&self, property: Property, url: &str, site: Site<'a>) -> Option<String> {
        let kinds: &[&str] = match property {
            Property::Fill | Property::Stroke => &["linearGradient", "radialGradient", "pattern"],
            Property::ClipPath => &["clipPath"],
            Property::Mask => &["mask"],
            Property::Filter => &["filter"],
            _ => &["marker"],
        };
        let file = &self.files[site.file];
        let target = url.strip_prefix('#').map(|id| file.find(id));
        let advice = match (target, kinds) {
            (Some(Some(target)), _) if kinds.contains(&target.tag_name().name()) => {
                self.linked_to.borrow_mut().extend((site.role == Role::Page).then_some((site.file, target.id())));
                return file.id_of(target);
            }
            (None, _) => "leads out of the file, and is ignored; copy what it names into this one".into(),
            (Some(_), ["filter"]) => "leads to no <filter>, so the element is left out, as in SVG 1.1; correct it or remove it".into(),
            (Some(_), [kind]) => format!("leads to no <{kind}>, and is ignored; correct it or remove it"),
            // A paint that is not there is how SVG asks for the fallback, or for nothing.
            (Some(_), _) => return None,
        };
        if site.role != Role::Dormant {
            self.warn(site, format!("`{}: url({})` {advice}", property.name(), excerpt(url)));
        }
        None
    }

    /// Editors draw these, and so does this. A sheet of symbols is hidden on purpose.
    pub fn warn_of_undisplayed_resources(&self) {
        let is_used = |site: &&Site| {
            site.file == 0 && self.linked_to.borrow().contains(&(0, site.node().id()))
        };
        for &site in self.undisplayed.iter().filter(is_used) {
            self.warn(site, "it is used, though browsers ignore it under `display: none`; remove that, and keep it in a plain <defs>");
        }
    }

    pub fn warn_of_refused(&self, site: Site<'a>, style: &Style) {
        let node = site.node();
        let is_root = node.parent_element().is_none();
        let may_show_text = || {
            node.descendants().any(|part| {
                ["text", "tspan", "textPath", "use", "foreignObject"]
                    .contains(&part.tag_name().name())
            })
        };
        let matters = |property: Property| match property {
            Property::BackgroundImage | Property::BackgroundColor => is_root,
            Property::D => node.tag_name().name() == "path",
            _ if (Property::X..Property::D).contains(&property) => {
                is_root || geometry(node.tag_name().name()).contains(&property)
            }
            _ => !property.is_for_boxes() && (!property.is_for_text() || may_show_text()),
        };
        for refused in style.refused.iter().filter(|refused| matters(refused.property)) {
            self.warn(site, match refused.reason {
                Refusal::Invalid => faults::invalid(&refused.text),
                Refusal::Unsupported => format!(
                    "`{}` is not supported and is left out; draw the same with plain shapes and styles",
                    excerpt(&refused.text)
                ),
            });
        }
        style.warnings.iter().for_each(|warning| self.warn(site, warning));
        if style.uses_letter_units {
            self.warn(
                site,
                "`ex` and `ch` are estimated, and not measured from the font; use another unit",
            );
        }
    }

    /// Sets what usvg has in place of `direction`, `font-synthesis` and `white-space`.
    pub fn set_text_flow(&self, element: &mut Element, site: Site<'a>, style: &Style) {
        if style.specified(Property::Direction).is_some() {
            let is_backward = style.word(Property::Direction) == "rtl";
            element.set(
                "text-anchor",
                match style.word(Property::TextAnchor) {
                    "start" if is_backward => "end",
                    "end" if is_backward => "start",
                    anchor => anchor,
                },
            );
            if is_backward && has_latin(site.node()) {
                self.warn(site, "text with `direction: rtl` that mixes directions may come out in another order; convert it to paths");
            }
        }
        super::text::set_synthesis(element, style);
        if style.specified(Property::WhiteSpace).is_some() {
            element.set("xml:space", if keeps_spaces(style) { "preserve" } else { "default" });
        }
    }
}

fn has_latin(node: Node) -> bool {
    let mut texts = node.children().filter(Node::is_text).filter_map(|text| text.text());
    texts.any(|text| text.contains(|c: char| c.is_ascii_graphic()))
}

pub(super) fn keeps_spaces(style: &Style) -> bool {
    ["pre", "pre-wrap", "break-spaces"].contains(&style.word(Property::WhiteSpace))
}

/// Text after `text-transform`.
pub(super) fn cased(text: &str, style: &Style) -> String {
    match style.word(Property::TextTransform) {
        "uppercase" => text.to_uppercase(),
        "lowercase" => text.to_lowercase(),
        "capitalize" => {
            text.split_inclusive(|c: char| c.is_whitespace() || c == '-').map(capitalised).collect()
        }
        _ => text.to_owned(),
    }
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
