//! Lets the `selectors` crate match elements of a document at rest.

use cssparser::{ParseError, Parser, ToCss};
use resvg::usvg::roxmltree::{NS_XML_URI, Node, NodeId};
use rustc_hash::FxHashMap;
use selectors::attr::{AttrSelectorOperation, CaseSensitivity, NamespaceConstraint};
use selectors::matching::{self, ElementSelectorFlags, MatchingContext, SelectorCaches};
use selectors::parser::{self, Component, ParseRelative, SelectorParseErrorKind};
use selectors::{Element, OpaqueElement, SelectorImpl, SelectorList};

use crate::source::svg::read::xml::attribute;

pub(super) type Selector = parser::Selector<Svg>;

#[derive(Clone, Debug)]
pub(in crate::source::svg) struct Svg;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::source::svg) struct Name(String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::source::svg) enum PseudoClass {
    /// A state that a still picture is never in, such as `:hover`.
    Never,
    Always,
    Language(String),
}

/// A pseudo-element, such as `::before`. A drawing has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::source::svg) struct Generated;

impl From<&str> for Name {
    fn from(name: &str) -> Self {
        Self(name.into())
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl ToCss for Name {
    fn to_css<W: std::fmt::Write>(&self, out: &mut W) -> std::fmt::Result {
        cssparser::serialize_identifier(&self.0, out)
    }
}

// Selectors are never written again.
impl ToCss for PseudoClass {
    fn to_css<W: std::fmt::Write>(&self, out: &mut W) -> std::fmt::Result {
        write!(out, ":{self:?}")
    }
}

impl ToCss for Generated {
    fn to_css<W: std::fmt::Write>(&self, out: &mut W) -> std::fmt::Result {
        write!(out, "::{self:?}")
    }
}

impl precomputed_hash::PrecomputedHash for Name {
    fn precomputed_hash(&self) -> u32 {
        crate::container::crc32(self.0.as_bytes())
    }
}

impl parser::PseudoElement for Generated {
    fn accepts_state_pseudo_classes(&self) -> bool {
        true
    }
}

impl parser::NonTSPseudoClass for PseudoClass {
    fn is_active_or_hover(&self) -> bool {
        false
    }

    fn is_user_action_state(&self) -> bool {
        *self == Self::Never
    }
}

impl SelectorImpl for Svg {
    type ExtraMatchingData<'a> = ();
    type AttrValue = Name;
    type Identifier = Name;
    type LocalName = Name;
    type NamespaceUrl = Name;
    type NamespacePrefix = Name;
    type BorrowedNamespaceUrl = Name;
    type BorrowedLocalName = Name;
    type NonTSPseudoClass = PseudoClass;
    type PseudoElement = Generated;
}

/// A style sheet's `@namespace` rules. The default one has an empty prefix.
#[derive(Default)]
pub(in crate::source::svg) struct Namespaces(pub FxHashMap<String, String>);

type Parsed<T> = Result<T, ParseError<SelectorParseErrorKind>>;

fn is_among(name: &str, list: &str) -> bool {
    list.split(' ').any(|known| name.eq_ignore_ascii_case(known))
}

impl<'i> parser::Parser<'i> for Namespaces {
    type Impl = Svg;
    type Error = SelectorParseErrorKind;

    fn parse_nth_child_of(&self) -> bool {
        true
    }

    fn parse_is_and_where(&self) -> bool {
        true
    }

    fn parse_has(&self) -> bool {
        true
    }

    fn parse_host(&self) -> bool {
        true
    }

    fn parse_part(&self) -> bool {
        true
    }

    fn parse_slotted(&self) -> bool {
        true
    }

    fn parse_parent_selector(&self) -> bool {
        true
    }

    fn parse_non_ts_pseudo_class(&self, name: &str) -> Parsed<PseudoClass> {
        const STATES: &str = "hover active focus focus-visible focus-within visited target \
            enabled disabled checked indeterminate default required optional valid invalid \
            user-valid user-invalid in-range out-of-range read-write placeholder-shown autofill \
            fullscreen modal open popover-open picture-in-picture -webkit-autofill link any-link";
        match name {
            _ if is_among(name, STATES) => Ok(PseudoClass::Never),
            _ if is_among(name, "defined") => Ok(PseudoClass::Always),
            _ => Err(ParseError::unexpected_token()),
        }
    }

    fn parse_non_ts_functional_pseudo_class(
        &self,
        name: &str,
        input: &mut Parser<'i>,
        _: bool,
    ) -> Parsed<PseudoClass> {
        let argument = input.expect_ident()?.to_ascii_lowercase();
        match (&*name.to_ascii_lowercase(), &*argument) {
            ("lang", _) => Ok(PseudoClass::Language(argument)),
            ("dir", "ltr") => Ok(PseudoClass::Always),
            ("dir" | "state", _) => Ok(PseudoClass::Never),
            _ => Err(ParseError::unexpected_token()),
        }
    }

    fn parse_pseudo_element(&self, name: &str) -> Parsed<Generated> {
        const KNOWN: &str = "before after first-line first-letter selection placeholder marker \
            backdrop cue file-selector-button target-text spelling-error grammar-error \
            details-content view-transition";
        let is_known = is_among(name, KNOWN) || name.to_ascii_lowercase().starts_with("-webkit-");
        is_known.then_some(Generated).ok_or_else(ParseError::unexpected_token)
    }

    fn default_namespace(&self) -> Option<Name> {
        self.0.get("").cloned().map(Name)
    }

    fn namespace_for_prefix(&self, prefix: &Name) -> Option<Name> {
        self.0.get(&prefix.0).cloned().map(Name)
    }
}

/// The selectors of a rule, which may be nested in another.
#[derive(Clone)]
pub(super) struct Selectors {
    list: SelectorList<Svg>,
    /// At most how many simple selectors one of them has, with `&` written out.
    pub weight: usize,
}

impl Selectors {
    /// None if any selector of the list is not understood.
    pub fn parse(text: &str, parent: Option<&Self>, namespaces: &Namespaces) -> Option<Self> {
        let relative = if parent.is_some() { ParseRelative::ForNesting } else { ParseRelative::No };
        let list = Parser::new(text)
            .parse_entirely(|input| SelectorList::parse(namespaces, input, relative))
            .ok()?;
        let weight = list.slice().iter().map(Selector::len).max().unwrap_or(1);
        let Some(parent) = parent else { return Some(Self { list, weight }) };
        let copies = parent.list.len().saturating_mul(text.matches('&').count().max(1));
        Some(Self {
            list: list.replace_parent_selector(&parent.list),
            weight: parent.weight.saturating_mul(copies).saturating_add(weight),
        })
    }

    /// Those that can match an element.
    pub fn of_elements(&self) -> impl Iterator<Item = &Selector> {
        self.list.slice().iter().filter(|selector| !selector.has_pseudo_element())
    }
}

/// An id, class or name that every element which the selector matches has.
pub(super) fn key(selector: &Selector) -> Option<&str> {
    let keys = selector.iter().filter_map(|component| match component {
        Component::ID(name) | Component::Class(name) => Some(name.as_ref()),
        Component::LocalName(local) => Some(local.name.as_ref()),
        _ => None,
    });
    keys.last()
}

/// What speeds the matching of one tree's elements.
#[derive(Default)]
pub(super) struct Matcher(SelectorCaches);

impl Matcher {
    pub fn matches(&mut self, selector: &Selector, element: Styled) -> bool {
        let mut context = MatchingContext::new(
            matching::MatchingMode::Normal,
            None,
            &mut self.0,
            matching::QuirksMode::NoQuirks,
            matching::NeedsSelectorFlags::No,
            matching::MatchingForInvalidation::No,
        );
        matching::matches_selector(selector, 0, None, element, &mut context)
    }
}

/// An element as selectors see it.
#[derive(Clone, Copy, Debug)]
pub(in crate::source::svg) struct Styled<'a> {
    pub node: Node<'a, 'a>,
    /// The target of the `<use>` that it is drawn for, which has no parent and no siblings.
    pub instance: Option<NodeId>,
    /// The language of that `<use>`.
    outer_language: Option<&'a str>,
}

impl<'a> Styled<'a> {
    pub fn in_document(node: Node<'a, 'a>) -> Self {
        Self { node, instance: None, outer_language: None }
    }

    /// The target of this `<use>`.
    pub fn using(self, target: Node<'a, 'a>) -> Self {
        Self { node: target, instance: Some(target.id()), outer_language: self.language() }
    }

    pub fn at(self, node: Node<'a, 'a>) -> Self {
        Self { node, ..self }
    }

    fn relative(self, node: Option<Node<'a, 'a>>) -> Option<Self> {
        node.filter(|_| self.instance != Some(self.node.id())).map(|node| self.at(node))
    }

    fn language(self) -> Option<&'a str> {
        let stated = |node: Node<'a, 'a>| {
            node.attribute((NS_XML_URI, "lang")).or_else(|| attribute(node, "lang"))
        };
        let mut ancestors = std::iter::successors(Some(self), Self::parent_element);
        ancestors.find_map(|one| stated(one.node)).or(self.outer_language)
    }
}

macro_rules! never {
    ($($name:ident($($argument:ty),*);)*) => {
        $(fn $name(&self $(, _: $argument)*) -> bool { false })*
    };
}

impl Element for Styled<'_> {
    type Impl = Svg;

    never! {
        parent_node_is_shadow_root();
        is_pseudo_element();
        is_html_element_in_html_document();
        is_html_slot_element();
        is_link();
        is_part(&Name);
        has_custom_state(&Name);
        match_pseudo_element(&Generated, &mut MatchingContext<Svg>);
        add_element_unique_hashes(&mut selectors::bloom::BloomFilter);
    }

    fn match_non_ts_pseudo_class(&self, class: &PseudoClass, _: &mut MatchingContext<Svg>) -> bool {
        match class {
            PseudoClass::Never => false,
            PseudoClass::Always => true,
            PseudoClass::Language(wanted) => self.language().is_some_and(|own| {
                let own = own.to_ascii_lowercase();
                own.strip_prefix(wanted)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
            }),
        }
    }

    /// An address of its own: a document has fewer nodes than bytes.
    fn opaque(&self) -> OpaqueElement {
        let text = self.node.document().input_text().as_bytes();
        OpaqueElement::new(&text[self.node.id().get_usize().min(text.len() - 1)])
    }

    fn parent_element(&self) -> Option<Self> {
        self.relative(self.node.parent_element())
    }

    fn containing_shadow_host(&self) -> Option<Self> {
        None
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.relative(self.node.prev_sibling_element())
    }

    fn next_sibling_element(&self) -> Option<Self> {
        self.relative(self.node.next_sibling_element())
    }

    fn first_element_child(&self) -> Option<Self> {
        self.node.first_element_child().map(|child| self.at(child))
    }

    fn has_local_name(&self, name: &Name) -> bool {
        self.node.tag_name().name() == name.0
    }

    fn has_namespace(&self, namespace: &Name) -> bool {
        self.node.tag_name().namespace().unwrap_or_default() == namespace.0
    }

    fn is_same_type(&self, other: &Self) -> bool {
        self.node.tag_name() == other.node.tag_name()
    }

    fn attr_matches(
        &self,
        namespace: &NamespaceConstraint<&Name>,
        name: &Name,
        test: &AttrSelectorOperation<&Name>,
    ) -> bool {
        let is_in_namespace = |own: Option<&str>| match namespace {
            NamespaceConstraint::Any => true,
            NamespaceConstraint::Specific(wanted) => own.unwrap_or_default() == wanted.0,
        };
        let mut named = self.node.attributes().filter(|attribute| attribute.name() == name.0);
        named.any(|found| is_in_namespace(found.namespace()) && test.eval_str(found.value()))
    }

    fn apply_selector_flags(&self, _: ElementSelectorFlags) {}

    fn has_id(&self, id: &Name, _: CaseSensitivity) -> bool {
        attribute(self.node, "id") == Some(&id.0)
    }

    fn has_class(&self, name: &Name, _: CaseSensitivity) -> bool {
        attribute(self.node, "class")
            .is_some_and(|list| list.split_ascii_whitespace().any(|class| class == name.0))
    }

    fn imported_part(&self, _: &Name) -> Option<Name> {
        None
    }

    fn is_empty(&self) -> bool {
        !self.node.children().any(|child| child.is_element() || child.is_text())
    }

    fn is_root(&self) -> bool {
        self.node.parent_element().is_none()
    }
}
