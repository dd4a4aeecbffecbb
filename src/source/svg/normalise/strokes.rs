//! `non-scaling-stroke`: a stroke whose width and dashes are measured on the page.
//!
//! It is settled last, when each element's whole transform is known. Under a transform that keeps
//! angles, the lengths are just divided. Under any other, the path is moved to the page, stroked
//! there, and moved back.

use std::fmt::Write;

use resvg::tiny_skia::{self, PathSegment};
use resvg::usvg;

use super::element::{Attribute, Child, Element, FixedStroke};
use super::measure::first_leaf;
use super::walker::{Role, Site, Walker};
use crate::Result;
use crate::geometry::{Affine, Rect, point};
use crate::source::svg::cascade::{Property, Style, Value};
use crate::source::svg::tree::outline;

/// A transform keeps angles if it stretches no direction more than this over another.
const EVEN_WITHIN: f64 = 1e-4;
const MARKERS: [&str; 3] = ["marker-start", "marker-mid", "marker-end"];
/// What applies to a shape's fill, stroke and markers together.
const OF_THE_WHOLE: [&str; 9] = [
    "id",
    "transform",
    "opacity",
    "clip-path",
    "mask",
    "filter",
    "mix-blend-mode",
    "isolation",
    "display",
];

impl FixedStroke {
    fn set_lengths(&self, element: &mut Element, scale: f64) {
        element.set("stroke-width", self.width * scale);
        element.set("stroke-dashoffset", self.dash_offset * scale);
        element.set(
            "stroke-dasharray",
            match &self.dashes[..] {
                [] => "none".into(),
                dashes => Attribute::Numbers(dashes.iter().map(|dash| dash * scale).collect()),
            },
        );
    }
}

impl<'a> Walker<'a> {
    /// Marks an element that has such a stroke.
    pub fn fix_stroke(
        &mut self,
        element: &mut Element,
        site: Site<'a>,
        style: &Style,
    ) -> Result<()> {
        let is_shape = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"]
            .contains(&element.tag);
        if style.word(Property::VectorEffect) == "none"
            || style.word(Property::Stroke) == "none"
            || site.role == Role::Clip
            || !(is_shape || site.is_in_text)
        {
            return Ok(());
        }
        if site.role != Role::Page {
            self.warn(site, "`non-scaling-stroke` in a marker, pattern or mask is not supported, so the stroke scales; give it a plain width");
            return Ok(());
        }
        let tree = is_shape.then(|| self.read_styled(element, site, style)).transpose()?;
        let path = match tree.as_ref().map(|tree| first_leaf(tree.root())) {
            Some(Some(usvg::Node::Path(path))) => Some(path.data().clone()),
            Some(_) => return Ok(()),
            None => None,
        };
        let length =
            |property| style.length(property).map_or(0.0, |length| length.of(site.diagonal()));
        let dashes = if let Value::Lengths(dashes) = style.get(Property::StrokeDasharray) {
            &dashes[..]
        } else {
            &[]
        };
        let joins = [Property::StrokeLinecap, Property::StrokeLinejoin, Property::StrokeMiterlimit];
        let join = |property: Property| {
            Some((property.name(), self.attribute_of(property, style.get(property), site, style)?))
        };
        element.fixed_stroke = Some(Box::new(FixedStroke {
            width: length(Property::StrokeWidth),
            dashes: dashes.iter().map(|dash| dash.of(site.diagonal())).collect(),
            dash_offset: length(Property::StrokeDashoffset),
            path,
            joins: joins.into_iter().filter_map(join).collect(),
            miter_limit: style.number(Property::StrokeMiterlimit),
            is_one_colour: style.colour(style.get(Property::Stroke)).is_some(),
            order: paint_order(style),
        }));
        self.has_fixed_strokes = true;
        Ok(())
    }

    /// `to_page` is from the space of the element's children.
    pub fn settle_strokes_inside(&self, element: &mut Element, to_page: Affine) {
        for child in &mut element.children {
            if let Child::Element(child) = child {
                self.settle_strokes(child, to_page);
            }
        }
        for attribute in &mut element.attributes {
            if let ("href", Attribute::Made(copy)) = attribute {
                self.settle_strokes(copy, to_page);
            }
        }
    }

    fn settle_strokes(&self, element: &mut Element, outer: Affine) {
        let to_page = outer * element.transform();
        self.settle_strokes_inside(element, to_page);
        let (Some(stroke), Some(back)) = (element.fixed_stroke.take(), to_page.inverse()) else {
            return;
        };
        let squares = to_page.x.dot(to_page.x) + to_page.y.dot(to_page.y);
        // The mean scale also sizes markers, as in Chromium.
        stroke.set_lengths(element, (2.0 / squares).sqrt());
        let unevenness = (squares / (2.0 * to_page.x.cross(to_page.y).abs()) - 1.0).max(0.0);
        if (2.0 * unevenness).sqrt() <= EVEN_WITHIN {
            return;
        }
        match &stroke.path {
            Some(path) => *element = in_parts(element, &stroke, path, to_page, back),
            None => self.context.links.report.warn(
                "a `non-scaling-stroke` on text under an uneven scale varies in width; convert the text to paths",
            ),
        }
    }
}

fn paint_order(style: &Style) -> Vec<&'static str> {
    let mut order = if let Value::Words(first) = style.get(Property::PaintOrder) {
        first.clone()
    } else {
        Vec::new()
    };
    for part in ["fill", "stroke", "markers"] {
        order.extend((!order.contains(&part)).then_some(part));
    }
    order.retain(|&part| style.has_markers() || part != "markers");
    order
}

/// A group that draws a shape's fill, its stroke and its markers apart.
fn in_parts(
    shape: &Element,
    stroke: &FixedStroke,
    path: &tiny_skia::Path,
    to_page: Affine,
    back: Affine,
) -> Element {
    let (whole, own) =
        shape.attributes.iter().cloned().partition(|one| OF_THE_WHOLE.contains(&one.0));
    let group = Element { attributes: whole, ..Element::new("g") };
    let shape = Element { attributes: own, ..Element::new(shape.tag) };
    let unmarked =
        |shape: Element| MARKERS.into_iter().fold(shape, |shape, name| shape.with(name, "none"));
    let line = unmarked(shape.clone()).with("fill", "none");

    let mut on_page = Element { tag: "path", ..line.clone() }.transformed(back);
    on_page.set("d", Attribute::Text(path_data(path, to_page).into()));
    stroke.set_lengths(&mut on_page, 1.0);
    // A gradient belongs to the shape's own space and box, and so does the box of an effect.
    let has_effect =
        ["clip-path", "mask", "filter"].into_iter().any(|name| group.get(name).is_some());
    let drawn = match stroke.is_one_colour && !has_effect {
        true => on_page,
        false => {
            let reach = stroke.width * stroke.miter_limit.max(2.0) * back.stretch();
            let bounds = path.compute_tight_bounds().unwrap_or(path.bounds());
            masked(line, on_page, stroke, outline::bounds(bounds), reach)
        }
    };
    group.holding(stroke.order.iter().map(|&part| match part {
        "fill" => unmarked(shape.clone()).with("stroke", "none"),
        "stroke" => drawn.clone(),
        _ => shape.clone().with("fill-opacity", 0.0).with("stroke-opacity", 0.0),
    }))
}

/// The stroke's paint all over the shape's box and `reach` around it, seen only through the true stroke.
fn masked(
    line: Element,
    mut on_page: Element,
    stroke: &FixedStroke,
    bounds: Rect,
    reach: f64,
) -> Element {
    stroke.joins.iter().for_each(|(name, value)| on_page.set(name, value.clone()));
    let white =
        on_page.with("stroke", "white").with("stroke-opacity", 1.0).with("visibility", "visible");
    let mask = Element::new("mask").with("maskUnits", "userSpaceOnUse").over(bounds.inflate(reach));
    // The box's diagonal has the same box. A curve would leave holes where it bends within its width.
    let Rect { left, top, right, bottom } = bounds;
    let diagonal = format!("M{left} {top}L{right} {bottom}");
    let width = point(bounds.width(), bounds.height()).length() + reach;
    Element { tag: "path", ..line }
        .with("d", Attribute::Text(diagonal.into()))
        .with("stroke-width", width)
        .with("stroke-dasharray", "none")
        .with("stroke-linecap", "square")
        .with("mask", mask.holding([white]))
}

fn path_data(path: &tiny_skia::Path, map: Affine) -> String {
    let mut data = String::new();
    for segment in path.segments() {
        let (command, points) = match segment {
            PathSegment::MoveTo(end) => ('M', vec![end]),
            PathSegment::LineTo(end) => ('L', vec![end]),
            PathSegment::QuadTo(a, end) => ('Q', vec![a, end]),
            PathSegment::CubicTo(a, b, end) => ('C', vec![a, b, end]),
            PathSegment::Close => ('Z', Vec::new()),
        };
        data.push(command);
        for [x, y] in points.into_iter().map(|p| <[f32; 2]>::from(map.apply([p.x, p.y].into()))) {
            _ = write!(data, "{x} {y} ");
        }
    }
    data
}
