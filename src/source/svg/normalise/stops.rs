//! A gradient's stops. Browsers blend them in Oklab if one is in a newer notation.

use std::rc::Rc;

use color::{ColorSpaceTag, DynamicColor};
use svgtypes::{Length, LengthUnit};

use super::element::{Attribute, Child, Element};
use super::walker::{Site, Walker};
use crate::Result;
use crate::source::svg::cascade::{Colour, Property, Style, colour_bytes};
use crate::source::svg::read::faults;
use crate::source::svg::read::xml::{attribute, is_svg};

/// Between two of this many stops, a blend in sRGB is within a few levels of one in Oklab.
const STEPS: u32 = 16;

struct Stop {
    offset: f64,
    colour: Colour,
    opacity: f64,
}

pub(super) fn of_gradient<'a>(
    walker: &mut Walker<'a>,
    site: Site<'a>,
    gradient: &Rc<Style>,
) -> Result<Vec<Child>> {
    let mut stops: Vec<Stop> = Vec::new();
    for node in
        site.node().children().filter(|&node| node.tag_name().name() == "stop" && is_svg(node))
    {
        let site = site.child(node);
        let style = walker.style(site, gradient)?;
        walker.warn_of_refused(site, &style);
        let offset = offset(walker, site);
        stops.push(Stop {
            offset: offset.clamp(stops.last().map_or(0.0, |last| last.offset), 1.0),
            colour: style.colour(style.get(Property::StopColor)).unwrap_or(Colour::BLACK),
            opacity: style.number(Property::StopOpacity),
        });
    }
    let is_modern = stops.iter().any(|stop| stop.colour.is_modern);
    let mut elements = Vec::new();
    for (i, stop) in stops.iter().enumerate() {
        if is_modern && i > 0 && stop.offset > stops[i - 1].offset {
            elements.extend(in_oklab(&stops[i - 1], stop));
        }
        elements.push(element(stop.offset, stop.colour.value).with("stop-opacity", stop.opacity));
    }
    Ok(elements.into_iter().map(Child::Element).collect())
}

fn offset(walker: &Walker, site: Site) -> f64 {
    let Some(text) = attribute(site.node(), "offset") else { return 0.0 };
    match text.trim().parse() {
        Ok(Length { number, unit: LengthUnit::None }) => number,
        Ok(Length { number, unit: LengthUnit::Percent }) => 0.01 * number,
        _ => {
            walker.warn(site, faults::invalid(&format!("offset=\"{text}\"")));
            0.0
        }
    }
}

fn element(offset: f64, colour: DynamicColor) -> Element {
    Element::new("stop")
        .with("offset", offset)
        .with("stop-color", Attribute::Colour(colour_bytes(colour)))
}

/// The stops between two.
fn in_oklab(from: &Stop, to: &Stop) -> impl Iterator<Item = Element> + use<> {
    let [first, second] =
        [from, to].map(|stop| stop.colour.value.multiply_alpha(stop.opacity as f32));
    let blend = first.interpolate_unpremultiplied(second, ColorSpaceTag::Oklab, Default::default());
    let (start, length) = (from.offset, to.offset - from.offset);
    let shares = (1..STEPS).map(|i| f64::from(i) / f64::from(STEPS));
    shares.map(move |share| element(start + length * share, blend.eval(share as f32)))
}
