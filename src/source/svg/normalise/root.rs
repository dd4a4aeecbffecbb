//! The outermost `<svg>`: the page's size, its background, and the one part that it may show.

use std::rc::Rc;

use resvg::usvg::roxmltree::Node;

use super::element::{self, Attribute, Child, Element, Purpose};
use super::part::Part;
use super::viewport::fitted;
use super::walk::conditions_hold;
use super::walker::{Role, Site, Walker};
use super::{clip, effects, filters};
use crate::Result;
use crate::geometry::{Affine, Point, Rect, point};
use crate::source::svg::cascade::{
    self, Length, Property, Style, Styled, Units, Value, colour_bytes,
};
use crate::source::svg::read::xml::{attribute, view_box};
use crate::source::svg::tree::bounds;
use crate::source::svg::tree::outline::to_unit;

/// With no size at all, usvg starts from this many pixels, and then fits the page to what is drawn.
const DEFAULT_SIDE: f64 = 100.0;

/// The size that a root asks for.
struct Frame {
    sides: [Option<Length>; 2],
    view: Option<Rect>,
}

impl Frame {
    fn of_attributes(node: Node) -> Self {
        let units = Units::new([DEFAULT_SIDE; 2], false);
        let side =
            |name| cascade::length(attribute(node, name)?, units).filter(|side| side.of(1.0) > 0.0);
        Self {
            sides: [side("width"), side("height")],
            view: view_box(node).filter(|view| view.has_area()),
        }
    }

    /// In pixels. A percentage is of the view, and a side that is missing keeps its proportions.
    fn size(&self) -> Point {
        let whole = self
            .view
            .map_or(point(DEFAULT_SIDE, DEFAULT_SIDE), |view| point(view.width(), view.height()));
        let [width, height] = &self.sides;
        match (
            width.as_ref().map(|side| side.of(whole.x)),
            height.as_ref().map(|side| side.of(whole.y)),
        ) {
            (Some(width), None) if self.view.is_some() => whole * (width / whole.x),
            (None, Some(height)) if self.view.is_some() => whole * (height / whole.y),
            (width, height) => point(width.unwrap_or(whole.x), height.unwrap_or(whole.y)),
        }
    }

    fn set_on(&self, root: &mut Element) {
        let size = self.size();
        for (name, side, pixels) in
            [("width", &self.sides[0], size.x), ("height", &self.sides[1], size.y)]
        {
            match side {
                _ if self.view.is_some() => root.set(name, pixels),
                Some(Length::Share(share)) => root.set(name, Attribute::Share(*share)),
                Some(_) => root.set(name, pixels),
                None => {}
            }
        }
        if let Some(view) = self.view {
            root.set(
                "viewBox",
                Attribute::Numbers(vec![view.left, view.top, view.width(), view.height()]),
            );
        }
    }
}

/// What media queries and viewport units go by.
pub(super) fn stated_size(root: Node) -> [f64; 2] {
    let size = Frame::of_attributes(root).size();
    [size.x, size.y]
}

impl<'a> Walker<'a> {
    /// The plain document, and the page if that was fitted to what is drawn.
    pub fn root(&mut self) -> Result<(Element, Option<Rect>)> {
        let node = self.files[0].document.root_element();
        let page_style = self.context.page_style()?;
        let style = self.style(self.top_of(0, Point::default()), &page_style)?;
        let frame = match self.part {
            Part::Symbol(symbol) => symbol_frame(symbol, node),
            Part::View(view) => Frame { sides: [None, None], view: Some(view) },
            Part::Whole | Part::InPlace(_) => styled_frame(node, &style),
        };
        let given = self.context.page.moment.and_then(|moment| moment.page);
        if matches!(self.part, Part::InPlace(_)) {
            let mut root = self.page(&frame, &style, &page_style)?;
            let cut = given.map_or_else(|| self.shown_on(&root, &frame), |cut| Ok(Some(cut)))?;
            let scale = fitted(node, frame.view, frame.size());
            if let Some(cut) = cut {
                let sides = [cut.width() * scale.x.x, cut.height() * scale.y.y];
                Frame { sides: sides.map(|side| Some(Length::Fixed(side))), view: Some(cut) }
                    .set_on(&mut root);
                root.set("preserveAspectRatio", "none");
            }
            return Ok((root, cut));
        }
        if frame.view.is_some()
            || frame.sides.iter().all(|side| side.as_ref().is_some_and(Length::is_fixed))
        {
            return Ok((self.page(&frame, &style, &page_style)?, None));
        }
        // Percentages are of the page, so it is walked again once its size is known.
        let page = given.map_or_else(|| self.fitted_page(&frame, &style, &page_style), Ok)?;
        let frame = Frame {
            sides: [page.right, page.bottom].map(|side| Some(Length::Fixed(side))),
            view: None,
        };
        Ok((self.page(&frame, &style, &page_style)?, Some(page)))
    }

    /// The page that usvg gives a drawing of no size.
    fn fitted_page(
        &mut self,
        frame: &Frame,
        style: &Rc<Style>,
        page_style: &Rc<Style>,
    ) -> Result<Rect> {
        let counted = self.elements;
        let root = self.page(frame, style, page_style)?;
        self.elements = counted;
        let size = (self.read)(&element::write(&root, Purpose::Drawing)?)?.size();
        Ok(Rect::new(0.0, 0.0, size.width().into(), size.height().into()))
    }

    /// The bounds of all that a root shows, in its own units. None if that is nothing.
    fn shown_on(&self, root: &Element, frame: &Frame) -> Result<Option<Rect>> {
        let tree = (self.read)(&element::write(root, Purpose::Drawing)?)?;
        let bounds = bounds::shown(tree.root(), to_unit(&tree))?;
        let to_page = fitted(self.files[0].document.root_element(), frame.view, frame.size());
        let back = (to_unit(&tree) * to_page).inverse().filter(|_| bounds.has_area());
        Ok(back.map(|back| back.bounds(bounds)))
    }

    fn page(
        &mut self,
        frame: &Frame,
        style: &Rc<Style>,
        page_style: &Rc<Style>,
    ) -> Result<Element> {
        let node = self.files[0].document.root_element();
        let viewport = frame.view.map_or(frame.size(), |view| point(view.width(), view.height()));
        // A page that is cut afterwards is not what percentages are of.
        let is_cut = matches!(self.part, Part::InPlace(_));
        let site = Site { is_in_nested_viewport: is_cut, ..self.top_of(0, viewport) };
        self.check_view_box(site);

        let mut root = self.opened("svg", site, style);
        frame.set_on(&mut root);
        if let Some(aspect) = attribute(node, "preserveAspectRatio") {
            root.set("preserveAspectRatio", Attribute::Text(aspect.into()));
        }
        let to_page = fitted(node, frame.view, frame.size());
        let page = Rect::bounding([Point::default(), frame.size()]);
        let from_page = to_page.inverse().unwrap_or(Affine::IDENTITY);
        let background = self.background(site, style, from_page.bounds(page)).filter(|_| !is_cut);
        root.children.extend(background.map(Child::Element));
        let is_hidden = style.word(Property::Display) == "none" || !conditions_hold(node);
        if matches!(self.part, Part::Symbol(_) | Part::InPlace(_)) {
            // A sheet often hides itself.
            root.attributes.retain(|attribute| {
                !matches!(attribute, ("visibility", _) | ("opacity", Attribute::Number(0.0)))
            });
        }
        match self.part {
            Part::Symbol(symbol) => self.show_only(symbol, &mut root, site, style)?,
            _ if is_hidden && !is_cut => {}
            _ => root.children.extend(self.children(site, style)?),
        }
        for file in 1..self.files.len() {
            let site = self.top_of(file, viewport);
            let style = self.style(site, page_style)?;
            root.children.push(Child::Element(self.dormant(site, &style)?));
        }
        if !is_cut {
            self.place_root(&mut root, site, style, page, from_page);
        }
        self.warn_of_undisplayed_resources();
        let own_transform = root.transform();
        if self.has_fixed_strokes {
            self.settle_strokes_inside(&mut root, own_transform * to_page);
        }
        Ok(root)
    }

    fn top_of(&self, file: usize, viewport: Point) -> Site<'a> {
        let element = Styled::in_document(self.files[file].document.root_element());
        Site {
            file,
            element,
            role: Role::Page,
            viewport,
            is_in_nested_viewport: false,
            is_in_text: false,
            is_undisplayed: false,
            depth: 0,
        }
    }

    fn background(&self, site: Site<'a>, style: &Style, page: Rect) -> Option<Element> {
        if let Value::Conic(_) = style.get(Property::BackgroundImage) {
            self.warn(
                site,
                "its background image is not supported and is left out; draw it as a shape",
            );
        }
        let colour = style.colour(style.own(Property::BackgroundColor)?)?;
        let rect = Element::rect(page).with("fill", colour).with("fill-opacity", 1.0);
        (colour_bytes(colour.value)[3] > 0)
            .then(|| rect.with("stroke", "none").with("visibility", "visible"))
    }

    fn show_only(
        &mut self,
        symbol: Node<'a, 'a>,
        root: &mut Element,
        site: Site<'a>,
        style: &Rc<Style>,
    ) -> Result<()> {
        let resources = self.children(Site { role: Role::Dormant, ..site }, style)?;
        root.children.extend(resources);
        let copy = self.copy(site, symbol, style, [site.viewport.x, site.viewport.y].map(Some))?;
        root.children.extend(copy.map(Child::Element));
        Ok(())
    }

    /// The root is a box of the page, so its transform, clip and filters are in pixels.
    fn place_root(
        &self,
        root: &mut Element,
        site: Site<'a>,
        style: &Style,
        page: Rect,
        from_page: Affine,
    ) {
        if let Some(map) = effects::transform(style, page) {
            root.set("transform", Attribute::Matrix(map));
            root.set("transform-origin", "0 0");
        }
        if let Value::Clip(own) = style.get(Property::ClipPath) {
            root.set("clip-path", clip::shape(&own.shape, page).transformed(from_page).into_clip());
        }
        if let Value::Filters(functions) = style.get(Property::Filter) {
            let space =
                filters::Space { content: from_page.bounds(page), pixel: from_page.stretch() };
            self.set_filters(root, functions, site, space);
        }
    }
}

/// CSS may set the size. Its percentages are of a page that is not known, and so change nothing.
fn styled_frame(root: Node, style: &Style) -> Frame {
    let mut frame = Frame::of_attributes(root);
    for (side, property) in frame.sides.iter_mut().zip([Property::Width, Property::Height]) {
        match style.length(property) {
            Some(fixed @ Length::Fixed(_)) => *side = Some(fixed.clone()),
            Some(_) if side.as_ref().is_some_and(|side| !side.is_fixed()) => {}
            _ if frame.view.is_some() => {
                *side = side.take().filter(|_| style.length(property).is_some())
            }
            _ => {}
        }
    }
    frame
}

fn symbol_frame(symbol: Node, root: Node) -> Frame {
    let own = Frame::of_attributes(symbol);
    let is_sized = own.sides.iter().all(|side| side.as_ref().is_some_and(Length::is_fixed));
    match own.view {
        Some(view) => Frame {
            sides: [None, None],
            view: Some(Rect::new(0.0, 0.0, view.width(), view.height())),
        },
        None if is_sized && symbol.tag_name().name() == "symbol" => own,
        None => Frame::of_attributes(root),
    }
}
