//! Asks usvg about a part of the tree, for the styles that depend on an element's box or outline.

use resvg::usvg;

use super::element::{self, Element, Purpose};
use super::walker::{Site, Walker};
use crate::Result;
use crate::geometry::Rect;
use crate::source::Report;
use crate::source::svg::cascade::{PROPERTIES, Style};
use crate::source::svg::tree::outline;

/// What reading a document costs in steps of style, besides its bytes.
const READING_COST: usize = 64;
/// Reading is much quicker than matching selectors.
const BYTES_PER_STEP: usize = 32;

impl<'a> Walker<'a> {
    /// A drawing of one element, which must have all the styles that it needs.
    pub fn read_alone(&self, element: Element, site: Site<'a>) -> Result<usvg::Tree> {
        let root =
            Element::new("svg").with("width", site.viewport.x).with("height", site.viewport.y);
        let text = element::write(&root.holding([element]), Purpose::Measuring)?;
        self.context.spend(READING_COST + text.len() / BYTES_PER_STEP)?;
        // The whole is read later, and whatever is wrong is said then.
        Report::listening(|| (self.read)(&text)).0
    }

    /// A drawing of one element, with the styles that it inherits.
    pub fn read_styled(
        &self,
        element: &Element,
        site: Site<'a>,
        style: &Style,
    ) -> Result<usvg::Tree> {
        let mut holder = Element::new("g");
        for &property in PROPERTIES.iter().filter(|one| one.is_inherited() && one.is_plain()) {
            let value = style
                .specified(property)
                .and_then(|value| self.attribute_of(property, value, site, style));
            holder.attributes.extend(value.map(|value| (property.name(), value)));
        }
        self.read_alone(holder.holding([element.clone()]), site)
    }

    /// The box that `transform-box` or a clip names. An element that draws nothing has an empty one.
    pub fn reference_box(
        &self,
        name: &str,
        element: &Element,
        site: Site<'a>,
        style: &Style,
    ) -> Result<Rect> {
        if name == "view-box" {
            return Ok(Rect::new(0.0, 0.0, site.viewport.x, site.viewport.y));
        }
        let tree = self.read_styled(element, site, style)?;
        let bounds = match name {
            "fill-box" | "content-box" | "padding-box" => tree.root().bounding_box(),
            _ => tree.root().stroke_bounding_box(),
        };
        let has_text_path =
            || site.node().descendants().any(|part| part.tag_name().name() == "textPath");
        if bounds.is_none() && has_text_path() {
            self.warn(site, "the box of text on a path is not known, so a style that needs it is misplaced; convert the text to paths");
        }
        Ok(bounds.map_or(Rect::new(0.0, 0.0, 0.0, 0.0), outline::bounds))
    }
}

/// The first node that is not a group.
pub(super) fn first_leaf(group: &usvg::Group) -> Option<&usvg::Node> {
    group.children().iter().find_map(|node| match node {
        usvg::Node::Group(inner) => first_leaf(inner),
        leaf => Some(leaf),
    })
}
