//! Lets the `selectors` crate match elements of a document at rest.

use cssparser::{ParseError, Parser, ToCss};
use resvg::usvg::roxmltree::Node;
use selectors::attr::{AttrSelectorOperation, CaseSensitivity, NamespaceConstraint};
use selectors::matching::{self, ElementSelectorFlags, MatchingContext, SelectorCaches};
use selectors::parser::{self, Component, ParseRelative, SelectorParseErrorKind};
use selectors::{Element, OpaqueElement, SelectorImpl, SelectorList};

pub(super) type Selector = parser::Selector<Svg>;

#[derive(Clone, Debug)]
pub(super) struct Svg;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Name(String);

/// A pseudo-class or pseudo-element that a still picture never has, such as `:hover`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Never;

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

impl ToCss for Never {
    fn to_css<W: std::fmt::Write>(&self, out: &mut W) -> std::fmt::Result {
        out.write_str(":hover")
    }
}

impl precomputed_hash::PrecomputedHash for Name {
    fn precomputed_hash(&self) -> u32 {
        crc32fast::hash(self.0.as_bytes())
    }
}

impl parser::PseudoElement for Never {}

impl parser::NonTSPseudoClass for Never {
    fn is_active_or_hover(&self) -> bool {
        false
    }

    fn is_user_action_state(&self) -> bool {
        true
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
    type NonTSPseudoClass = Never;
    type PseudoElement = Never;
}

impl parser::Parser<'_> for Svg {
    type Impl = Self;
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

    fn parse_non_ts_pseudo_class(&self, name: &str) -> Result<Never, ParseError<Self::Error>> {
        const STATES: &str =
            "hover active focus focus-visible focus-within visited target disabled checked";
        let is_state = STATES.split(' ').any(|state| name.eq_ignore_ascii_case(state));
        is_state.then_some(Never).ok_or_else(ParseError::unexpected_token)
    }
}

/// None if any selector of the list is not understood.
pub(super) fn parse(list: &str) -> Option<Vec<Selector>> {
    let parsed = Parser::new(list)
        .parse_entirely(|input| SelectorList::parse(&Svg, input, ParseRelative::No));
    Some(parsed.ok()?.slice().to_vec())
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

/// What speeds the matching of one document's elements.
#[derive(Default)]
pub(super) struct Matcher(SelectorCaches);

impl Matcher {
    pub fn matches(&mut self, selector: &Selector, node: Node) -> bool {
        let mut context = MatchingContext::new(
            matching::MatchingMode::Normal,
            None,
            &mut self.0,
            matching::QuirksMode::NoQuirks,
            matching::NeedsSelectorFlags::No,
            matching::MatchingForInvalidation::No,
        );
        matching::matches_selector(selector, 0, None, Styled(node), &mut context)
    }
}

#[derive(Clone, Copy, Debug)]
struct Styled<'a, 'text>(Node<'a, 'text>);

macro_rules! never {
    ($($name:ident($($argument:ty),*);)*) => {
        $(fn $name(&self $(, _: $argument)*) -> bool { false })*
    };
}

impl Element for Styled<'_, '_> {
    type Impl = Svg;

    never! {
        parent_node_is_shadow_root();
        is_pseudo_element();
        is_html_element_in_html_document();
        is_html_slot_element();
        is_link();
        is_part(&Name);
        has_custom_state(&Name);
        match_non_ts_pseudo_class(&Never, &mut MatchingContext<Svg>);
        match_pseudo_element(&Never, &mut MatchingContext<Svg>);
        add_element_unique_hashes(&mut selectors::bloom::BloomFilter);
    }

    /// An address of its own: a document has fewer nodes than bytes.
    fn opaque(&self) -> OpaqueElement {
        let text = self.0.document().input_text().as_bytes();
        OpaqueElement::new(&text[self.0.id().get_usize().min(text.len() - 1)])
    }

    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn containing_shadow_host(&self) -> Option<Self> {
        None
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn next_sibling_element(&self) -> Option<Self> {
        self.0.next_sibling_element().map(Self)
    }

    fn first_element_child(&self) -> Option<Self> {
        self.0.first_element_child().map(Self)
    }

    fn has_local_name(&self, name: &Name) -> bool {
        self.0.tag_name().name() == name.0
    }

    fn has_namespace(&self, namespace: &Name) -> bool {
        self.0.tag_name().namespace().unwrap_or_default() == namespace.0
    }

    fn is_same_type(&self, other: &Self) -> bool {
        self.0.tag_name() == other.0.tag_name()
    }

    fn attr_matches(
        &self,
        _: &NamespaceConstraint<&Name>,
        name: &Name,
        test: &AttrSelectorOperation<&Name>,
    ) -> bool {
        self.0
            .attributes()
            .any(|attribute| attribute.name() == name.0 && test.eval_str(attribute.value()))
    }

    fn apply_selector_flags(&self, _: ElementSelectorFlags) {}

    fn has_id(&self, id: &Name, _: CaseSensitivity) -> bool {
        self.0.attribute("id") == Some(&id.0)
    }

    fn has_class(&self, name: &Name, _: CaseSensitivity) -> bool {
        self.0
            .attribute("class")
            .is_some_and(|list| list.split_ascii_whitespace().any(|class| class == name.0))
    }

    fn imported_part(&self, _: &Name) -> Option<Name> {
        None
    }

    fn is_empty(&self) -> bool {
        !self.0.children().any(|child| child.is_element() || child.is_text())
    }

    fn is_root(&self) -> bool {
        self.0.parent_element().is_none()
    }
}
