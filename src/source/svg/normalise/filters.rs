//! CSS's filter functions as `<filter>` elements, after Filter Effects Level 1, section 13.1.
//!
//! A function has no region, so each gets one that holds all that it can paint.

use super::element::{Attribute, Child, Element, NOWHERE};
use super::walker::{Site, Walker};
use crate::geometry::Rect;
use crate::source::svg::cascade::{FilterFunction, Property, Style};
use crate::source::svg::tree::filter::DEVIATIONS;

/// The region's margin as a share of the content's size, so that its sides lie on no edge. It is
/// also what a `<filter>` before the function paints by default.
const MARGIN: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Space {
    /// All that the element paints.
    pub content: Rect,
    /// The length of the functions' pixel.
    pub pixel: f64,
}

pub(super) fn need_a_region(functions: &[FilterFunction]) -> bool {
    functions.iter().any(|function| !matches!(function, FilterFunction::Link(_)))
}

/// Whether markers, filters or a stroke whose width is not yet settled may paint beyond an element's stroke box.
pub(super) fn may_spill(element: &Element, style: &Style) -> bool {
    fn spills(element: &Element) -> bool {
        let in_attributes = element.attributes.iter().any(|attribute| match attribute {
            ("href", Attribute::Made(copy)) => spills(copy),
            (name, Attribute::Link(..) | Attribute::Links(_)) => {
                *name == "filter" || name.starts_with("marker")
            }
            _ => false,
        });
        in_attributes
            || element.fixed_stroke.is_some()
            || element
                .children
                .iter()
                .any(|child| matches!(child, Child::Element(child) if spills(child)))
    }
    spills(element) || style.has_markers()
}

impl<'a> Walker<'a> {
    pub fn set_filters(
        &self,
        element: &mut Element,
        functions: &[FilterFunction],
        site: Site<'a>,
        space: Space,
    ) {
        let has_links =
            functions.iter().any(|function| matches!(function, FilterFunction::Link(_)));
        let margin = MARGIN * space.content.width().max(space.content.height());
        let reach: f64 = functions.iter().map(reach).sum();
        let region = space
            .content
            .inflate(margin + reach * space.pixel + if has_links { site.diagonal() } else { 0.0 });
        let link = |function: &FilterFunction| match function {
            FilterFunction::Link(url) => match self.linked_id(Property::Filter, url, site) {
                Some(id) => Some(Attribute::Link(id, None)),
                None => url.starts_with('#').then(|| Attribute::Link(NOWHERE.into(), None)),
            },
            _ => {
                let filter =
                    Element::new("filter").with("filterUnits", "userSpaceOnUse").over(region);
                let filter = filter.with("color-interpolation-filters", "sRGB");
                Some(filter.holding(primitive(function, space.pixel)).into())
            }
        };
        let links: Vec<Attribute> = functions.iter().filter_map(link).collect();
        if !links.is_empty() {
            element.set("filter", Attribute::Links(links));
        }
    }
}

fn reach(function: &FilterFunction) -> f64 {
    match *function {
        FilterFunction::Blur { deviation } => DEVIATIONS * deviation,
        FilterFunction::DropShadow { offset, deviation, .. } => {
            DEVIATIONS * deviation + offset.length()
        }
        _ => 0.0,
    }
}

fn primitive(function: &FilterFunction, pixel: f64) -> Option<Element> {
    const SEPIA: [[f64; 3]; 3] =
        [[0.393, 0.769, 0.189], [0.349, 0.686, 0.168], [0.272, 0.534, 0.131]];
    let matrix = |kind, values| {
        Element::new("feColorMatrix").with("type", kind).with("values", Attribute::Numbers(values))
    };
    let linear = |channels: &[&'static str], slope: f64, intercept: f64| {
        let function = |&tag| {
            Element::new(tag)
                .with("type", "linear")
                .with("slope", slope)
                .with("intercept", intercept)
        };
        Element::new("feComponentTransfer").holding(channels.iter().map(function))
    };
    let colours = &["feFuncR", "feFuncG", "feFuncB"];
    Some(match *function {
        FilterFunction::Link(_) => return None,
        FilterFunction::Blur { deviation } => {
            Element::new("feGaussianBlur").with("stdDeviation", deviation * pixel)
        }
        FilterFunction::DropShadow { offset, deviation, colour } => Element::new("feDropShadow")
            .with("dx", offset.x * pixel)
            .with("dy", offset.y * pixel)
            .with("stdDeviation", deviation * pixel)
            .with("flood-color", colour),
        FilterFunction::HueRotate { degrees } => matrix("hueRotate", vec![degrees]),
        FilterFunction::Saturate(amount) => matrix("saturate", vec![amount]),
        FilterFunction::Sepia(amount) => {
            let entry = |i: usize| match (i / 5, i % 5) {
                (row @ 0..3, column @ 0..3) => {
                    f64::from(row == column) * (1.0 - amount) + SEPIA[row][column] * amount
                }
                (row, column) => f64::from(row == column),
            };
            matrix("matrix", (0..20).map(entry).collect())
        }
        FilterFunction::Brightness(amount) => linear(colours, amount, 0.0),
        FilterFunction::Contrast(amount) => linear(colours, amount, 0.5 - 0.5 * amount),
        FilterFunction::Invert(amount) => linear(colours, 1.0 - 2.0 * amount, amount),
        FilterFunction::Opacity(amount) => linear(&["feFuncA"], amount, 0.0),
    })
}
