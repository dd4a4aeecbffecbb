//! What an id names in `FILE.svg#ID`.

use std::rc::Rc;

use resvg::usvg::roxmltree::Node;

use super::element::{Child, Element};
use super::files::{File, RESOURCES};
use super::viewport::view_box;
use super::walk::{DRAWN, Role, Site, Walker};
use crate::geometry::Rect;
use crate::source::svg::cascade::Style;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Whole,
    /// It is drawn as a `<use>` of it would be, and has a viewport of its own.
    Symbol(Node<'a, 'a>),
    /// The whole drawing, through another `viewBox`.
    View(Rect),
    /// It is drawn where it stands, with all that it inherits, and the page is cut to it.
    InPlace(Node<'a, 'a>),
}

impl<'a> Part<'a> {
    pub fn named(id: Option<&str>, file: &File<'a>) -> Result<Self> {
        let Some(id) = id else { return Ok(Self::Whole) };
        let fault = |what: &str| Error::Input(format!("{what}; check the name"));
        let node =
            file.find(id).ok_or_else(|| fault(&format!("it has no element with the id {id:?}")))?;
        let is_in_resource =
            node.ancestors().any(|above| RESOURCES.contains(&above.tag_name().name()));
        Ok(match node.tag_name().name() {
            _ if node.parent_element().is_none() => Self::Whole,
            "view" => view_box(node).filter(|view| view.has_area()).map_or(Self::Whole, Self::View),
            "symbol" => Self::Symbol(node),
            "svg" if view_box(node).is_some() => Self::Symbol(node),
            tag if DRAWN.contains(&tag) && is_in_resource => Self::Symbol(node),
            tag if DRAWN.contains(&tag) => Self::InPlace(node),
            tag => {
                return Err(fault(&format!("{id:?} is a <{tag}>, which is not drawn by itself")));
            }
        })
    }
}

impl<'a> Walker<'a> {
    /// The child of an element that is the part to draw in place, or holds it.
    pub fn way_to_part(&self, site: Site<'a>) -> Option<Node<'a, 'a>> {
        let Part::InPlace(part) = self.part else { return None };
        let is_on_page = site.role == Role::Page && site.file == 0 && !site.is_copy();
        part.ancestors().find(|above| above.parent() == Some(site.node())).filter(|_| is_on_page)
    }

    /// The children of such an element. The way to the part shows even if it is hidden or only
    /// defined, and the rest keep only their resources.
    pub fn children_toward(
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
}
