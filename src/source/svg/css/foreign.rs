//! The two kinds of `<foreignObject>` that are drawn: angular gradients, and plain labels.

use resvg::usvg::roxmltree::Node;

use super::cascade::Style;
use super::syntax::{self, split, values};
use super::value::{Units, legacy};
use crate::Result;
use crate::geometry::{Point, Rect};
use crate::source::Report;

/// A wedge of one degree differs from the next by a level or two in an ordinary gradient.
const WEDGES: u32 = 360;

/// What stands in for a `<foreignObject>`, if anything. `style_of` styles a child of it.
pub(super) fn drawn<'a, 'text>(
    node: Node<'a, 'text>,
    style: &Style,
    report: &Report,
    mut style_of: impl FnMut(Node<'a, 'text>, &Style) -> Result<Style>,
) -> Result<Option<String>> {
    let length = |name: &str| {
        style.own.get(name).and_then(|length| style.units.pixels(length, 0.0)).unwrap_or(0.0)
    };
    let bounds = Rect::new(
        length("x"),
        length("y"),
        length("x") + length("width"),
        length("y") + length("height"),
    );
    let text = words(node);
    let fallback = node
        .next_sibling_element()
        .filter(|_| node.parent_element().is_some_and(|parent| parent.has_tag_name("switch")));
    let drawn = if let Some(gradient) = angular_gradient(node, bounds, style.units) {
        gradient
    } else if let Some(fallback) = fallback {
        if !text.is_empty() && words(fallback) != text {
            report.warn("a label in a <foreignObject> is drawn as its shorter fallback; export with plain SVG text");
        }
        return Ok(None);
    } else if !text.is_empty() && bounds.has_area() {
        report.warn(
            "a label in a <foreignObject> is drawn as one plain line; export with plain SVG text",
        );
        let mut inner = style.clone();
        for part in std::iter::successors(node.first_element_child(), Node::first_element_child) {
            inner = style_of(part, &inner)?;
        }
        label(&text, bounds, inner.units.font)
    } else {
        if bounds.has_area()
            || !text.is_empty()
            || node.attribute("width").is_some_and(|width| width.ends_with('%'))
        {
            report.warn("<foreignObject> is not supported and is left out; convert it to paths");
        }
        return Ok(None);
    };
    let transform = super::escaped(style.get("transform").unwrap_or("scale(1)"));
    Ok(Some(format!(r#"<g transform="{transform}">{drawn}</g>"#)))
}

/// The words of a label, with single spaces.
pub(super) fn words(node: Node) -> String {
    let texts = node.descendants().filter(|text| {
        text.is_text() && !text.ancestors().any(|above| above.tag_name().name() == "style")
    });
    texts
        .filter_map(|text| text.text())
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

/// Figma writes an angular gradient as a block whose background is a `conic-gradient()`.
fn angular_gradient(node: Node, bounds: Rect, units: Units) -> Option<String> {
    let style = syntax::inline(node.first_element_child()?.attribute("style")?);
    let background = values(&style.iter().rfind(|one| one.name.starts_with("background"))?.value);
    let mut parts = split(
        background
            .first()
            .filter(|value| value.function().as_deref() == Some("conic-gradient"))?
            .inside,
    );
    let from = match parts.first()?.strip_prefix("from ") {
        Some(angle) => units.pixels(angle, 360.0).inspect(|_| _ = parts.remove(0))?,
        None => 0.0,
    };
    let mut stops = Vec::new();
    for (i, part) in parts.iter().enumerate() {
        let words = values(part);
        let (colour, angles) = words.split_first()?;
        let colour = units.colour(colour.text, 0)?;
        stops.extend(
            angles.is_empty().then(|| (360.0 * i as f64 / (parts.len() - 1).max(1) as f64, colour)),
        );
        stops.extend(
            angles
                .iter()
                .map(|angle| Some((units.pixels(angle.text, 360.0)?, colour)))
                .collect::<Option<Vec<_>>>()?,
        );
    }
    let mut cuts: Vec<f64> = (0..=WEDGES)
        .map(|i| 360.0 * f64::from(i) / f64::from(WEDGES))
        .chain(stops.iter().map(|stop| stop.0.clamp(0.0, 360.0)))
        .collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();

    let (width, height) = (bounds.width(), bounds.height());
    let opacity = style
        .iter()
        .rfind(|one| one.name == "opacity")
        .and_then(|one| units.pixels(&one.value, 1.0))
        .unwrap_or(1.0);
    let mut out = format!(
        r#"<svg x="{}" y="{}" width="{width}" height="{height}" opacity="{opacity}" stroke="none"><g transform="translate({} {})">"#,
        bounds.left,
        bounds.top,
        0.5 * width,
        0.5 * height
    );
    for pair in cuts.windows(2) {
        let middle = 0.5 * (pair[0] + pair[1]);
        let after = stops.iter().position(|stop| stop.0 > middle).unwrap_or(stops.len());
        let ((start, first), (end, second)) =
            (*stops.get(after.saturating_sub(1))?, stops[after.min(stops.len() - 1)]);
        let share = if end > start { (middle - start) / (end - start) } else { 0.0 };
        let colour = legacy(
            first
                .interpolate(second, color::ColorSpaceTag::Srgb, Default::default())
                .eval(share as f32),
        );
        let [a, b] = [pair[0], pair[1]]
            .map(|angle| Point::polar((angle + from - 90.0).to_radians()) * (width + height));
        out += &format!(r#"<path d="M0 0L{} {}L{} {}Z" fill="{colour}"/>"#, a.x, a.y, b.x, b.y);
    }
    Some(out + "</g></svg>")
}

/// One line in the middle of the box.
fn label(words: &str, bounds: Rect, font_size: f64) -> String {
    let Point { x, y } = bounds.centre();
    let look =
        r#"text-anchor="middle" dominant-baseline="central" fill="currentColor" stroke="none""#;
    format!(
        r#"<text x="{x}" y="{y}" font-size="{font_size}" {look}>{}</text>"#,
        super::escaped(words)
    )
}
