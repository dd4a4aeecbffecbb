//! The sizes of words and of fonts, as usvg will draw them.

use resvg::usvg::{self, roxmltree::Node};

use crate::Result;
use crate::source::svg::cascade::{Property, Style};
use crate::source::svg::normalise::element::{self, Element, Purpose};
use crate::source::svg::normalise::measure::first_leaf;
use crate::source::svg::normalise::text::set_synthesis;
use crate::source::svg::normalise::walker::{Site, Walker};
use crate::source::svg::read::fonts::LineMetrics;

const FONT_PROPERTIES: [Property; 10] = {
    use Property::*;
    [
        FontFamily,
        FontSize,
        FontWeight,
        FontStyle,
        FontVariant,
        FontStretch,
        FontVariations,
        FontKerning,
        LetterSpacing,
        WordSpacing,
    ]
};

/// A `<text>` in a style's font, at the origin.
pub(super) fn element<'a>(
    walker: &Walker<'a>,
    site: Site<'a>,
    style: &Style,
    text: &str,
) -> Element {
    let mut element = Element::new("text").with("xml:space", "preserve");
    for property in FONT_PROPERTIES {
        let value = match style.get(property) {
            // Its initial value is computed for no element.
            _ if property == Property::FontSize => Some(style.units.font.into()),
            value => walker.attribute_of(property, value, site, style),
        };
        element.attributes.extend(value.map(|value| (property.name(), value)));
    }
    set_synthesis(&mut element, style);
    // It fails only at a limit, which the next step of style meets again.
    element.children = walker.letters(text.into(), site, style).unwrap_or_default();
    element
}

fn measured<'a>(
    walker: &mut Walker<'a>,
    site: Site<'a>,
    style: &Style,
    text: &str,
) -> Result<(f64, LineMetrics)> {
    let element = element(walker, site, style, text);
    let key = element::write(&element, Purpose::Measuring)?;
    if let Some(&known) = walker.text_cache.get(&key) {
        return Ok(known);
    }
    let mut found = (0.0, LineMetrics::default());
    if style.units.font > 0.0
        && let Some(usvg::Node::Text(laid)) = first_leaf(walker.read_alone(element, site)?.root())
    {
        let glyph = laid.layouted().iter().flat_map(|span| &span.positioned_glyphs).next();
        let metrics = glyph.and_then(|glyph| walker.context.links.fonts.line_metrics(glyph.font));
        found = (laid.bounding_box().width().into(), metrics.unwrap_or_default());
    }
    walker.text_cache.insert(key, found);
    Ok(found)
}

/// usvg measures only text that draws something, so blank text is measured with a letter after it.
/// The letter is from the label itself, as a font may have been cut down to those.
fn letter_near(site: Site) -> Option<char> {
    let is_shown =
        |text: &Node| text.parent().is_none_or(|parent| parent.tag_name().name() != "style");
    let letter_in = |holder: Node| {
        let texts = holder.descendants().filter(Node::is_text).filter(is_shown);
        texts
            .filter_map(|text| text.text())
            .flat_map(str::chars)
            .find(|letter| !letter.is_whitespace())
    };
    let label = site.node().ancestors().find(|above| above.tag_name().name() == "foreignObject");
    letter_in(site.node()).or_else(|| letter_in(label?))
}

pub(super) fn width<'a>(
    walker: &mut Walker<'a>,
    site: Site<'a>,
    style: &Style,
    text: &str,
) -> Result<f64> {
    if !text.trim().is_empty() {
        return Ok(measured(walker, site, style, text)?.0);
    }
    let Some(letter) = letter_near(site).filter(|_| !text.is_empty()) else { return Ok(0.0) };
    let both = measured(walker, site, style, &format!("{text}{letter}"))?.0;
    Ok(both - measured(walker, site, style, &letter.to_string())?.0)
}

/// In whole pixels, as browsers round them. A label with no letters needs no font.
pub(super) fn metrics<'a>(
    walker: &mut Walker<'a>,
    site: Site<'a>,
    style: &Style,
) -> Result<LineMetrics> {
    let Some(letter) = letter_near(site) else { return Ok(LineMetrics::default()) };
    // The font that has the space is the first of the list, wherever the letter comes from.
    let LineMetrics { ascent, descent, gap } =
        measured(walker, site, style, &format!(" {letter}"))?.1;
    let [ascent, descent, gap] = [ascent, descent, gap].map(|ems| (ems * style.units.font).round());
    Ok(LineMetrics { ascent, descent, gap })
}
