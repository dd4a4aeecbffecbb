//! The styles that act on an element as a whole: its transform, its clip and its filters.

use super::element::{Attribute, Element};
use super::files::RESOURCES;
use super::walker::{Site, Walker, has_box};
use super::{clip, filters};
use crate::Result;
use crate::geometry::{Affine, Point, Rect, point};
use crate::source::svg::animation::track::{Track, placed};
use crate::source::svg::cascade::{Property, Style, Value, transform_attribute};

fn is_transformed(style: &Style) -> bool {
    let properties = [Property::Translate, Property::Rotate, Property::Scale, Property::Transform];
    properties.into_iter().any(|property| matches!(style.own(property), Some(Value::Transform(_))))
        || matches!(style.own(Property::OffsetPath), Some(Value::Text(_)))
        || style.motion.is_some()
}

/// The whole of an element's transform, if it has any.
pub(super) fn transform(style: &Style, reference: Rect) -> Option<Affine> {
    if !is_transformed(style) {
        return None;
    }
    let (corner, size) =
        (point(reference.left, reference.top), point(reference.width(), reference.height()));
    let origin = match style.own(Property::TransformOrigin) {
        Some(Value::Position([x, y])) => corner + point(x.of(size.x), y.of(size.y)),
        _ => corner,
    };
    let of = |property| match style.own(property) {
        Some(Value::Transform(steps)) => {
            steps.iter().fold(Affine::IDENTITY, |all, step| all * step.in_box(size))
        }
        _ => Affine::IDENTITY,
    };
    let whole = of(Property::Translate)
        * of(Property::Rotate)
        * of(Property::Scale)
        * along_path(style, origin).unwrap_or(Affine::IDENTITY)
        * of(Property::Transform);
    let own = Affine::translate(origin) * whole * Affine::translate(origin * -1.0);
    Some(style.motion.map_or(own, |motion| motion * own))
}

/// What `offset-path` does, about the transform's origin.
fn along_path(style: &Style, origin: Point) -> Option<Affine> {
    let Value::Text(data) = style.own(Property::OffsetPath)? else { return None };
    let &Value::Heading(follows, degrees) = style.get(Property::OffsetRotate) else { return None };
    let track = Track::parse(data)?;
    let distance = style.length(Property::OffsetDistance)?.of(track.length());
    let wraps = track.is_closed && track.length() > 0.0 && distance != track.length();
    let (place, heading) =
        track.at(if wraps { distance.rem_euclid(track.length()) } else { distance });
    Some(placed(place - origin, degrees + if follows { heading } else { 0.0 }))
}

impl<'a> Walker<'a> {
    /// With its clip shape and filter functions. It must have no transform yet.
    pub fn with_effects(
        &self,
        mut element: Element,
        site: Site<'a>,
        style: &Style,
    ) -> Result<Element> {
        if !has_box(style) {
            return Ok(element);
        }
        if let Some(Value::Clip(own)) = style.own(Property::ClipPath) {
            let reference = self.reference_box(own.reference, &element, site, style)?;
            element.set("clip-path", clip::shape(&own.shape, reference).into_clip());
        }
        if let Some(Value::Filters(functions)) = style.own(Property::Filter) {
            let mut content = Rect::EMPTY;
            if filters::need_a_region(functions) {
                content = self.reference_box("stroke-box", &element, site, style)?;
                if filters::may_spill(&element, style) {
                    content = content.inflate(site.diagonal());
                }
            }
            self.set_filters(&mut element, functions, site, filters::Space { content, pixel: 1.0 });
        }
        Ok(element)
    }

    /// A hidden copy of a filtered shape of no width or height. usvg drops such a shape if its
    /// filter has no region, but it still counts toward the box of its group.
    pub fn stand_in(&self, element: &Element, site: Site<'a>) -> Result<Option<Element>> {
        let is_open = ["path", "line", "polyline", "polygon"].contains(&element.tag);
        if !is_open || element.get("filter").is_none() {
            return Ok(None);
        }
        let mut copy = Element::new(element.tag).with("visibility", "hidden");
        let geometry = ["d", "points", "x1", "y1", "x2", "y2"];
        let attributes = element.attributes.iter();
        copy.attributes.extend(attributes.filter(|own| geometry.contains(&own.0)).cloned());
        let bounds = self.read_alone(copy.clone(), site)?.root().bounding_box();
        let is_flat = bounds.is_some_and(|own| own.width() == 0.0 || own.height() == 0.0);
        copy.attributes.extend(element.get("transform").map(|map| ("transform", map.clone())));
        Ok(is_flat.then_some(copy))
    }

    /// An element's own transform, where `content` is what its box is measured from.
    pub fn transform_of(
        &self,
        content: &Element,
        site: Site<'a>,
        style: &Style,
    ) -> Result<Option<Affine>> {
        if !is_transformed(style) || !has_box(style) {
            return Ok(None);
        }
        let reference = if RESOURCES.contains(&content.tag) {
            "view-box"
        } else {
            style.word(Property::TransformBox)
        };
        Ok(transform(style, self.reference_box(reference, content, site, style)?))
    }

    /// With its effects and its transform.
    pub fn finished(&self, element: Element, site: Site<'a>, style: &Style) -> Result<Element> {
        let mut element = self.with_effects(element, site, style)?;
        if let Some(map) = self.transform_of(&element, site, style)? {
            element.set(transform_attribute(element.tag), Attribute::Matrix(map));
        }
        Ok(element)
    }
}
