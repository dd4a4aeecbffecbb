//! Gradients that browsers blend in Oklab: those with a stop in one of the newer notations.

use color::{ColorSpaceTag, DynamicColor};
use resvg::usvg::roxmltree::Node;

use super::cascade::Style;
use super::value::legacy;

/// Between two of this many stops, a blend in sRGB is within a few levels of one in Oklab.
const STEPS: u32 = 16;

/// Plain stops in place of a gradient's own, or None if those will do.
pub(super) fn in_oklab(stops: &[(Node, Style)]) -> Option<String> {
    if !stops.iter().any(|(_, style)| style.has_modern_stop) {
        return None;
    }
    let mut last = 0.0f64;
    let read = |(node, style): &(Node, Style)| {
        let share = |text: &str| style.units.pixels(text, 1.0).map(|share| share.clamp(0.0, 1.0));
        last = last.max(node.attribute("offset").and_then(share).unwrap_or(0.0));
        let colour = style.units.colour(style.get("stop-color").unwrap_or("black"), 0)?;
        Some((
            last,
            colour.multiply_alpha(style.get("stop-opacity").map_or(Some(1.0), share)? as f32),
        ))
    };
    let stops: Vec<(f64, DynamicColor)> = stops.iter().map(read).collect::<Option<_>>()?;
    let stop = |offset: f64, colour| {
        format!(r#"<stop offset="{offset}" stop-color="{}"/>"#, legacy(colour))
    };
    let mut text = stop(stops[0].0, stops[0].1);
    for (&(from, first), &(to, second)) in stops.iter().zip(&stops[1..]) {
        let blend = first.interpolate(second, ColorSpaceTag::Oklab, Default::default());
        let shares = (1..STEPS).map(|i| f64::from(i) / f64::from(STEPS)).filter(|_| to > from);
        text.extend(shares.map(|share| stop(from + (to - from) * share, blend.eval(share as f32))));
        text += &stop(to, second);
    }
    Some(text)
}
