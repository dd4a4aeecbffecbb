//! Decides each property of an element.

mod animated;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use resvg::usvg::roxmltree::{NS_XML_URI, Node, NodeId};
use rustc_hash::FxHashMap;

use super::colour::Colour;
use super::declaration::{Declaration, Target, declarations, has_variables, wide_keyword};
use super::math::Units;
use super::property::Property;
use super::select::{Matcher, Styled};
use super::setting::{Refusal, Setting};
use super::style::{Refused, Style, initial};
use super::stylesheet::Stylesheet;
use super::syntax::{self, Component, contains};
use super::value::{self, Value};
use super::variables::Variables;
use super::{Context, defaults, transform};
use crate::Result;
use crate::source::svg::animation::smil::Effects;
use crate::source::svg::read::xml::{attribute, is_svg};

/// Where a declaration comes from, weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Browser,
    Attribute,
    /// With the place of its layer.
    Stylesheet(u32),
    Inline,
}

#[derive(Clone, Copy)]
struct Candidate<'a> {
    declaration: &'a Declaration,
    origin: Origin,
    specificity: u32,
    order: usize,
}

impl Candidate<'_> {
    /// The greatest wins. `!important` turns the order of layers around.
    fn strength(&self) -> impl Ord + use<> {
        let is_important = self.declaration.is_important;
        let origin = match self.origin {
            Origin::Stylesheet(layer) if is_important => Origin::Stylesheet(u32::MAX - layer),
            origin => origin,
        };
        (is_important, origin, self.specificity, self.order)
    }

    /// Whether `revert` or `revert-layer` in this declaration may fall back to a weaker one.
    fn reverts_to(&self, keyword: &str, weaker: &Self) -> bool {
        match keyword {
            "revert" => weaker.origin == Origin::Browser,
            // A `style` attribute takes back only itself, and leaves the sheets' `!important`.
            _ if self.origin == Origin::Inline => weaker.origin < self.origin,
            _ => weaker.origin < self.origin && !weaker.declaration.is_important,
        }
    }
}

/// Styles the elements of one document.
pub(in crate::source::svg) struct Cascade<'a> {
    context: &'a Context<'a>,
    stylesheet: &'a Stylesheet,
    /// What SMIL does to its elements.
    effects: Option<&'a HashMap<NodeId, Effects>>,
    /// What a browser gives HTML. It is read when it is first needed.
    html_stylesheet: Option<Stylesheet>,
    /// Editors write one `style` attribute many times over.
    inline: FxHashMap<&'a str, Vec<Declaration>>,
    /// For the document's own tree. What it remembers is not true of a `<use>`'s.
    matcher: Matcher,
}

impl<'a> Cascade<'a> {
    pub fn new(
        stylesheet: &'a Stylesheet,
        effects: Option<&'a HashMap<NodeId, Effects>>,
        context: &'a Context<'a>,
    ) -> Self {
        Self {
            context,
            stylesheet,
            effects,
            html_stylesheet: None,
            inline: FxHashMap::default(),
            matcher: Matcher::default(),
        }
    }

    pub fn style(&mut self, element: Styled<'a>, parent: &Rc<Style>) -> Result<Rc<Style>> {
        let (node, context) = (element.node, self.context);
        let mut fresh = Matcher::default();
        let matcher = if element.instance.is_some() { &mut fresh } else { &mut self.matcher };
        let matches = self.stylesheet.matching(element, matcher, context)?;
        let mut svg_defaults = Vec::new();
        let (from_browser, from_attributes) = if is_svg(node) {
            svg_defaults = defaults::svg_declarations(node);
            (Vec::new(), presentation_attributes(node))
        } else {
            let stylesheet = match &mut self.html_stylesheet {
                Some(stylesheet) => stylesheet,
                empty => empty.insert(Stylesheet::of_text(defaults::HTML_SHEET, context)?),
            };
            (stylesheet.matching(element, matcher, context)?, defaults::html_attributes(node))
        };
        let inline = attribute(node, "style").map_or(&[][..], |text| {
            self.inline.entry(text).or_insert_with(|| declarations(&syntax::inline(text)))
        });

        let blocks = (from_browser.iter())
            .map(|rule| (rule.declarations, Origin::Browser, rule.specificity, rule.order))
            .chain([(&svg_defaults[..], Origin::Browser, 0, 0)])
            .chain([
                (&from_attributes[..], Origin::Attribute, 0, 0),
                (inline, Origin::Inline, 0, 0),
            ])
            .chain(matches.iter().map(|rule| {
                (rule.declarations, Origin::Stylesheet(rule.layer), rule.specificity, rule.order)
            }));
        let mut candidates = Vec::new();
        for (block, origin, specificity, order) in blocks {
            let candidate = |declaration| Candidate { declaration, origin, specificity, order };
            // The sort is stable, so the last of a block stays ahead of its equals.
            candidates.extend(block.iter().rev().map(candidate));
        }
        if node.parent_element().is_none() {
            candidates.retain(|one| !context.has_tint_for(&one.declaration.target));
        }
        candidates.sort_by_key(|one| (&one.declaration.target, Reverse(one.strength())));
        let effects = self.effects.and_then(|all| all.get(&node.id()));
        Ok(Rc::new(computed(node, &candidates, parent, self.stylesheet, effects, context)?))
    }
}

fn presentation_attributes(node: Node) -> Vec<Declaration> {
    let tag = node.tag_name().name();
    let is_root = node.parent_element().is_none();
    let mut all = Vec::new();
    for attribute in node.attributes() {
        let (property, value) = match (attribute.namespace(), attribute.name(), attribute.value()) {
            (Some(NS_XML_URI), "space", "preserve") => (Some(Property::WhiteSpace), "pre"),
            (Some(NS_XML_URI), "space", _) => (Some(Property::WhiteSpace), "normal"),
            (None, name @ ("width" | "height"), value) if is_root => (Property::named(name), value),
            (None, name, value) => (Property::of_attribute(tag, name), value),
            _ => continue,
        };
        let Some(property) = property.filter(|_| !value.trim().is_empty()) else { continue };
        all.push(of_attribute(property, value));
    }
    all
}

/// What a presentation attribute gives that is too long to cascade on every element.
fn outside_cascade(node: Node, property: Property) -> Option<Value> {
    let is_outline = property == Property::D && node.tag_name().name() == "path";
    attribute(node, "d").filter(|_| is_outline).map(|data| Value::Text(data.into()))
}

fn of_attribute(property: Property, value: &str) -> Declaration {
    // A transform attribute is read from its text.
    let is_read_as_css =
        property != Property::Transform || value.contains("var(") || !value.contains('(');
    let words = if is_read_as_css { syntax::components(value) } else { Vec::new() };
    Declaration {
        target: Target::Property(property),
        shorthand: None,
        has_variables: has_variables(&words),
        words: words.into(),
        is_important: false,
        text: value.into(),
    }
}

/// `candidates` are by target, the strongest first.
fn computed(
    node: Node,
    candidates: &[Candidate],
    parent: &Rc<Style>,
    stylesheet: &Stylesheet,
    effects: Option<&Effects>,
    context: &Context,
) -> Result<Style> {
    let is_variable = |one: &Candidate| matches!(one.declaration.target, Target::Variable(_));
    let (variables, properties) = candidates.split_at(candidates.partition_point(is_variable));
    let variables = own_variables(variables, parent, context)?;
    let style = Style::new(Some(parent.clone()), variables, parent.units, parent.current);
    let mut computer = Computer {
        style,
        parent,
        context,
        is_svg: is_svg(node),
        is_root: node.parent_element().is_none(),
    };
    let runs = properties.chunk_by(|a, b| a.declaration.target == b.declaration.target);
    let mut declared: Vec<(Property, &[Candidate])> = Vec::new();
    for rivals in runs {
        let Target::Property(property) = rivals[0].declaration.target else { continue };
        // These come first, and say which of the others are animated.
        if !property.is_timing() {
            declared.push((property, rivals));
        } else if let Some(value) = computer.winner(property, rivals)? {
            computer.set(property, value);
        }
    }
    let playing = computer.playing(stylesheet, effects);
    let animated = playing.properties();
    for &property in &animated {
        if let Err(place) = declared.binary_search_by_key(&property, |own| own.0) {
            declared.insert(place, (property, &[]));
        }
    }
    for (property, rivals) in declared {
        let mut value = computer.winner(property, rivals)?;
        let is_important = rivals.first().is_some_and(|first| first.declaration.is_important);
        if animated.contains(&property) && !is_important {
            let beneath = value.or_else(|| outside_cascade(node, property));
            value = Some(computer.animated(property, beneath, &playing)?);
        }
        value.into_iter().for_each(|value| computer.set(property, value));
    }
    Ok(computer.style)
}

fn own_variables(
    candidates: &[Candidate],
    parent: &Style,
    context: &Context,
) -> Result<Rc<Variables>> {
    let mut declared = BTreeMap::new();
    for rivals in candidates.chunk_by(|a, b| a.declaration.target == b.declaration.target) {
        let mut rest = rivals.iter();
        let mut next = rest.next();
        while let Some(Candidate { declaration, .. }) = next {
            let Target::Variable(name) = &declaration.target else { break };
            match (wide_keyword(&declaration.words), next.take()) {
                (None, _) => _ = declared.insert(name.clone(), Some(&declaration.words[..])),
                (Some("initial"), _) => _ = declared.insert(name.clone(), None),
                (Some(keyword @ "revert-layer"), Some(own)) => {
                    next = rest.find(|weaker| own.reverts_to(keyword, weaker));
                }
                _ => {}
            }
        }
    }
    if declared.is_empty() {
        return Ok(parent.variables.clone());
    }
    let (variables, work) = Variables::new(&declared, Some(parent.variables.clone()));
    context.spend(work).map(|()| Rc::new(variables))
}

struct Computer<'a> {
    style: Style,
    parent: &'a Style,
    context: &'a Context<'a>,
    is_svg: bool,
    is_root: bool,
}

impl Computer<'_> {
    /// The value of the strongest declaration that is valid. None leaves the property unset.
    fn winner(&mut self, property: Property, rivals: &[Candidate]) -> Result<Option<Value>> {
        let mut invalid = None;
        let mut reverted: Option<(&Candidate, &str)> = None;
        for candidate in rivals {
            if reverted.is_some_and(|(stronger, keyword)| !stronger.reverts_to(keyword, candidate))
            {
                continue;
            }
            let declaration = candidate.declaration;
            let substituted;
            let mut words = &declaration.words[..];
            if declaration.has_variables {
                let Some(found) = self.style.variables.substitute(words) else {
                    return Ok(self.unset(property));
                };
                self.context.spend(found.weight)?;
                substituted = found.words;
                words = &substituted;
            }
            let outcome = match wide_keyword(words) {
                Some("unset") => return Ok(self.unset(property)),
                Some("inherit") if property.is_inherited() => return Ok(None),
                Some("inherit") if self.is_root => Ok(self.initial(property)),
                Some("inherit") => Ok(self.parent.get(property).clone()),
                Some("initial") => Ok(self.initial(property)),
                Some(keyword) => {
                    (reverted, invalid) = (Some((candidate, keyword)), None);
                    continue;
                }
                None => self.read(property, words, candidate),
            };
            match outcome {
                Ok(value) => return Ok(Some(value)),
                Err(Refusal::Unsupported) => self.refuse(property, candidate, Refusal::Unsupported),
                // It is too late to fall back to another declaration.
                Err(Refusal::Invalid) if declaration.has_variables => {
                    return Ok(self.unset(property));
                }
                Err(Refusal::Invalid) => invalid = invalid.or(Some(candidate)),
            }
        }
        // One that has a valid fallback is how CSS is written for several browsers.
        invalid
            .into_iter()
            .for_each(|candidate| self.refuse(property, candidate, Refusal::Invalid));
        Ok(None)
    }

    fn initial(&self, property: Property) -> Value {
        let centre = || {
            value::read(
                property,
                &syntax::components(defaults::CENTRE),
                Setting::new(self.style.units),
            )
        };
        match property {
            Property::Color => Value::Colour(Colour::of_text(self.style.units.is_dark)),
            Property::TransformOrigin => centre().unwrap_or(Value::NONE),
            _ => initial(property).clone(),
        }
    }

    fn unset(&self, property: Property) -> Option<Value> {
        (!property.is_inherited()).then(|| self.initial(property))
    }

    fn read(
        &mut self,
        property: Property,
        words: &[Component],
        candidate: &Candidate,
    ) -> std::result::Result<Value, Refusal> {
        let Candidate { declaration, origin, .. } = *candidate;
        if origin == Origin::Attribute && property == Property::Transform && words.is_empty() {
            return transform::attribute(&declaration.text)
                .map(Value::Transform)
                .ok_or(Refusal::Invalid);
        }
        let is_inline = origin == Origin::Inline && self.is_svg;
        let needs_units = matches!(property, Property::Transform | Property::ClipPath);
        let allows_bare =
            origin == Origin::Attribute && !needs_units || property.allows_bare(is_inline);
        let setting = Setting {
            units: Units { allows_bare, ..self.style.units },
            current: self.style.current,
            parent_weight: match property {
                Property::FontWeight => self.parent.number(property),
                _ => 0.0,
            },
        };
        let is_of_letters = |word: &Component| matches!(word, Component::Dimension(_, unit) if ["ex", "ch"].contains(&&**unit));
        // The root's size gives only proportions.
        let is_size_of_root =
            self.is_root && matches!(property, Property::Width | Property::Height);
        self.style.uses_letter_units |=
            !property.is_for_boxes() && !is_size_of_root && contains(words, &is_of_letters);
        match declaration.shorthand {
            Some(whole) => value::read(property, &whole.part(property, words, setting)?, setting),
            None => value::read(property, words, setting),
        }
    }

    fn refuse(&mut self, property: Property, candidate: &Candidate, reason: Refusal) {
        let text = &candidate.declaration.text;
        let text = match candidate.origin {
            Origin::Attribute if self.is_svg => format!("{}=\"{text}\"", property.name()).into(),
            _ => text.clone(),
        };
        self.style.refused.push(Refused { property, text, reason });
    }

    /// Also keeps up what later properties are computed from.
    fn set(&mut self, property: Property, value: Value) {
        let (style, is_root) = (&mut self.style, self.is_root);
        match (property, &value) {
            (Property::ColorScheme, Value::Words(schemes)) => {
                let prefers_dark = self.context.units.is_dark;
                style.units.is_dark = match (schemes.contains(&"light"), schemes.contains(&"dark"))
                {
                    (true, false) => false,
                    (false, true) => true,
                    _ => prefers_dark,
                };
                if is_root && self.context.page.colour.is_none() && !schemes.is_empty() {
                    style.current = Colour::of_text(style.units.is_dark);
                }
            }
            (Property::FontSize, &Value::Number(size)) => {
                style.units.font = size;
                style.units.letter = 0.5 * size;
                style.units.root_font = if is_root { size } else { style.units.root_font };
            }
            (Property::Color, _) => style.current = style.colour(&value).unwrap_or(style.current),
            _ => {}
        }
        style.set(property, value);
    }
}
