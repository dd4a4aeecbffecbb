//! `<foreignObject>`: the plain HTML in which diagram editors write labels, and Figma's angular
//! gradients. [`boxes`] reads the HTML, [`blocks`] and [`lines`] lay it out, and [`paint`] draws it.

mod blocks;
mod boxes;
mod laid;
mod lines;
mod paint;
mod text;

use std::rc::Rc;

use super::element::Element;
use super::walker::{Site, Walker};
use crate::Result;
use crate::geometry::{Affine, Rect, point};
use crate::source::svg::cascade::{Property, Style};

impl<'a> Walker<'a> {
    /// What draws a `<foreignObject>`. None if its HTML is not plain and it has a fallback.
    pub fn foreign_object(
        &mut self,
        site: Site<'a>,
        style: &Rc<Style>,
        has_fallback: bool,
    ) -> Result<Option<Element>> {
        let length = |property: Property| {
            style.length(property).map_or(0.0, |length| length.of(site.whole(property.name())))
        };
        let corner = point(length(Property::X), length(Property::Y));
        let size = point(length(Property::Width), length(Property::Height));
        let frame = Rect::bounding([corner, corner + size]);
        let is_clipped = style.word(Property::Overflow) != "visible";
        if !frame.has_area() && is_clipped {
            return Ok(Some(Element::new("g")));
        }
        let (block, mut unsupported) = boxes::read(self, site, style)?;
        let laid = blocks::lay_out_root(&block, size);
        unsupported =
            unsupported.or(laid.breaks_words.then(|| "a word that must be broken".into()));
        if let Some(what) = unsupported {
            let outcome = if has_fallback {
                "its fallback is drawn instead"
            } else {
                "it is drawn without that"
            };
            self.warn(site, format!("its HTML has {what}, which is not supported, so {outcome}; export the drawing with plain SVG text"));
            if has_fallback {
                return Ok(None);
            }
        }
        let content = paint::draw(self, site, &laid.marks).transformed(Affine::translate(corner));
        let content = if is_clipped { content.clipped_to(frame) } else { content };
        // The box of a `<foreignObject>` is its frame.
        let extent = Element::rect(frame).with("fill", "none").with("stroke", "none");
        let group = self.opened("g", site, style).holding([extent, content]);
        self.finished(group, site, style).map(Some)
    }
}
