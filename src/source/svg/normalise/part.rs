//! What an id names in `FILE.svg#ID`.

use resvg::usvg::roxmltree::Node;

use super::files::{DRAWN, File, RESOURCES};
use crate::geometry::Rect;
use crate::source::svg::read::xml::view_box;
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
