//! `<use>`, and the viewports of `<symbol>` and of nested `<svg>`.

use std::rc::Rc;

use resvg::usvg::roxmltree::Node;
use svgtypes::{Align, AspectRatio};

use super::element::{Attribute, Element};
use super::files::use_target;
use super::walker::{Site, Walker, has_box};
use crate::Result;
use crate::geometry::{Affine, Point, Rect, point};
use crate::source::svg::cascade::{Property, Style};
use crate::source::svg::read::faults;
use crate::source::svg::read::xml::{attribute, view_box};

/// From the user space inside an element to a viewport of `size` at the origin.
pub(super) fn fitted(node: Node, view: Option<Rect>, size: Point) -> Affine {
    let Some(view) = view else { return Affine::IDENTITY };
    let aspect: AspectRatio = attribute(node, "preserveAspectRatio")
        .and_then(|text| text.parse().ok())
        .unwrap_or_default();
    let stretch = point(size.x / view.width(), size.y / view.height());
    let even = if aspect.slice { stretch.x.max(stretch.y) } else { stretch.x.min(stretch.y) };
    let scale = if aspect.align == Align::None { stretch } else { point(even, even) };
    let share_x = match aspect.align {
        Align::XMidYMin | Align::XMidYMid | Align::XMidYMax => 0.5,
        Align::XMaxYMin | Align::XMaxYMid | Align::XMaxYMax => 1.0,
        _ => 0.0,
    };
    let share_y = match aspect.align {
        Align::XMinYMid | Align::XMidYMid | Align::XMaxYMid => 0.5,
        Align::XMinYMax | Align::XMidYMax | Align::XMaxYMax => 1.0,
        _ => 0.0,
    };
    let slack = size - point(view.width() * scale.x, view.height() * scale.y);
    Affine::translate(point(share_x * slack.x, share_y * slack.y))
        * Affine::scale(scale.x, scale.y)
        * Affine::translate(point(-view.left, -view.top))
}

impl<'a> Walker<'a> {
    pub fn check_view_box(&self, site: Site<'a>) {
        let written = attribute(site.node(), "viewBox").filter(|text| !text.trim().is_empty());
        if let Some(text) = written.filter(|_| view_box(site.node()).is_none()) {
            self.warn(site, faults::invalid(&format!("viewBox=\"{text}\"")));
        }
    }

    /// A nested `<svg>` or a used `<symbol>` as groups. `asked` is the size that a `<use>` gives.
    pub fn viewport(
        &mut self,
        site: Site<'a>,
        style: &Rc<Style>,
        asked: [Option<f64>; 2],
    ) -> Result<Option<Element>> {
        self.check_view_box(site);
        let length =
            |name| self.length(name, site, style).map(|length| length.of(site.whole(name)));
        let corner = point(length("x").unwrap_or(0.0), length("y").unwrap_or(0.0));
        let side = |asked: Option<f64>, name| {
            asked.or_else(|| length(name)).filter(|side| *side >= 0.0).unwrap_or(site.whole(name))
        };
        let size = point(side(asked[0], "width"), side(asked[1], "height"));
        let frame = Rect::bounding([corner, corner + size]);
        let view = view_box(site.node());
        if !frame.has_area() || view.is_some_and(|view| !view.has_area()) {
            // A sheet of definitions often hides itself in this way.
            return if site.is_copy() { Ok(None) } else { self.dormant(site, style).map(Some) };
        }

        let viewport = view.map_or(size, |view| point(view.width(), view.height()));
        let inside = Site { viewport, is_in_nested_viewport: true, ..site };
        let mut content = self.opened("g", inside, style);
        content.children = self.children(inside, style)?;
        if !has_box(style) {
            return Ok(Some(content));
        }
        let content = self.with_effects(content, site, style)?;
        let mut own = self.transform_of(&content, site, style)?;
        if site.node().has_tag_name("symbol") && attribute(site.node(), "transform").is_some() {
            self.warn(site, "its transform is ignored, as in SVG 1.1, though some browsers apply it; move it to the <use>");
            own = None;
        }
        let content =
            content.transformed(Affine::translate(corner) * fitted(site.node(), view, size));
        let spills = ["visible", "auto"].contains(&style.word(Property::Overflow));
        let whole = if spills { content } else { content.clipped_to(frame) };
        Ok(Some(whole.transformed(own.unwrap_or(Affine::IDENTITY))))
    }

    /// A `<use>`, with a copy of its target that is styled as its child.
    pub fn instance(&mut self, site: Site<'a>, style: &Rc<Style>) -> Result<Option<Element>> {
        let Some((file, target)) = self.target(site) else { return Ok(None) };
        let holds_user = |&(user_file, user): &(usize, _)| {
            let user = self.files[user_file].document.get_node(user);
            user_file == file
                && user.is_some_and(|user| user.ancestors().any(|above| above.id() == target.id()))
        };
        let own = (site.file, site.node().id());
        if self.following.iter().chain([&own]).any(holds_user) {
            self.warn(site, "it uses what it is a part of, and is left out; break the circle");
            return Ok(None);
        }
        let side = |name| self.length(name, site, style).map(|length| length.of(site.whole(name)));
        let size = [side("width"), side("height")];
        self.following.push(own);
        let copy = self.copy(Site { file, ..site }, target, style, size)?;
        self.following.pop();
        let Some(copy) = copy else { return Ok(None) };

        let along = |property: Property| {
            style.length(property).map_or(0.0, |length| length.of(site.whole(property.name())))
        };
        let shift = if has_box(style) {
            point(along(Property::X), along(Property::Y))
        } else {
            Point::default()
        };
        let element = self.opened("use", site, style).with("href", copy);
        let element = self.finished(element, site, style)?;
        let whole = element.transform() * Affine::translate(shift);
        Ok(Some(element.with("transform", Attribute::Matrix(whole))))
    }

    /// `site` is the user's, but in the target's file.
    pub fn copy(
        &mut self,
        site: Site<'a>,
        target: Node<'a, 'a>,
        user: &Rc<Style>,
        size: [Option<f64>; 2],
    ) -> Result<Option<Element>> {
        let element = site.element.using(target);
        self.element(Site { element, ..site.child(target) }, user, size)
    }

    /// A file that cannot be read has had its warning, and an id that is not there draws nothing.
    fn target(&self, site: Site<'a>) -> Option<(usize, Node<'a, 'a>)> {
        let (link, id) = use_target(site.node(), self.files[site.file].link)?;
        let index = self.files.iter().position(|file| file.link == link)?;
        let file = &self.files[index];
        Some((index, id.map_or(Some(file.document.root_element()), |id| file.find(id))?))
    }
}
