//! Finds which markers an element names, in attributes, its style or a style sheet.

use resvg::usvg::roxmltree::{Document, Node};
use simplecss::{AttributeOperator, Element, PseudoClass, StyleSheet};

/// The rules of a document that set a marker.
pub(super) struct MarkerRules<'a>(StyleSheet<'a>);

fn is_marker(property: &str) -> bool {
    matches!(property, "marker" | "marker-start" | "marker-mid" | "marker-end")
}

impl<'a> MarkerRules<'a> {
    pub fn new(document: &'a Document) -> Self {
        let mut sheet = StyleSheet::new();
        let styles = document.descendants().filter(|node| node.tag_name().name() == "style");
        for text in styles.filter_map(|node| node.text()).filter(|text| text.contains("marker")) {
            sheet.parse_more(text);
        }
        sheet.rules.retain(|rule| rule.declarations.iter().any(|one| is_marker(one.name)));
        Self(sheet)
    }

    /// Properties and their values, overridden ones included.
    pub fn of(&self, node: Node<'a, '_>) -> impl Iterator<Item = (&'a str, &'a str)> {
        let attributes = node.attributes().map(|a| (a.name(), a.value()));
        let style = node.attribute("style").unwrap_or_default().split(';');
        let rules = self.0.rules.iter().filter(move |rule| rule.selector.matches(&Styled(node)));
        attributes
            .chain(style.filter_map(|pair| pair.split_once(':')))
            .chain(rules.flat_map(|rule| &rule.declarations).map(|one| (one.name, one.value)))
            .map(|(name, value)| (name.trim(), value))
            .filter(|(name, _)| is_marker(name))
    }
}

struct Styled<'a, 'text>(Node<'a, 'text>);

impl Element for Styled<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
