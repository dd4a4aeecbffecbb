//! Checks the attributes that are passed to usvg as they were written.

use std::collections::BTreeSet;

use svgtypes::{Angle, AspectRatio, Number, NumberListParser, ViewBox};

use super::links::{Drawn, Used};

/// What usvg takes for a value. Lists of words are parted by spaces.
#[derive(Clone, Copy)]
enum Grammar {
    Number,
    Numbers,
    Words(&'static str),
    ViewBox,
    AspectRatio,
    Orient,
}

const UNITS: Grammar = Grammar::Words("userSpaceOnUse objectBoundingBox");
const BLEND_MODES: Grammar = Grammar::Words(
    "normal multiply screen overlay darken lighten color-dodge color-burn hard-light soft-light \
     difference exclusion hue saturation color luminosity",
);
const DOMINANT_BASELINES: Grammar = Grammar::Words(
    "auto use-script no-change reset-size ideographic alphabetic hanging mathematical central \
     middle text-after-edge text-before-edge",
);
const ALIGNMENT_BASELINES: Grammar = Grammar::Words(
    "auto baseline before-edge text-before-edge middle central after-edge text-after-edge \
     ideographic alphabetic hanging mathematical",
);

/// The attributes that usvg parses on an element, as lists of names with one grammar.
fn parsed_on(tag: &str) -> &'static [(&'static str, Grammar)] {
    use Grammar::*;
    match tag {
        "svg" | "image" | "feImage" => &[("preserveAspectRatio", AspectRatio)],
        "path" | "rect" | "circle" | "ellipse" | "line" | "polyline" | "polygon" => {
            &[("pathLength", Number)]
        }
        "text" | "tspan" | "textPath" => &[
            ("rotate", Numbers),
            ("lengthAdjust", Words("spacing spacingAndGlyphs")),
            ("dominant-baseline", DOMINANT_BASELINES),
            ("alignment-baseline", ALIGNMENT_BASELINES),
        ],
        "linearGradient" | "radialGradient" => {
            &[("gradientUnits", UNITS), ("spreadMethod", Words("pad reflect repeat"))]
        }
        "pattern" => &[
            ("patternUnits patternContentUnits", UNITS),
            ("viewBox", ViewBox),
            ("preserveAspectRatio", AspectRatio),
        ],
        "marker" => {
            &[("viewBox", ViewBox), ("preserveAspectRatio", AspectRatio), ("orient", Orient)]
        }
        "clipPath" => &[("clipPathUnits", UNITS)],
        "mask" => &[("maskUnits maskContentUnits", UNITS)],
        "filter" => &[("filterUnits primitiveUnits", UNITS)],
        "feBlend" => &[("mode", BLEND_MODES)],
        "feColorMatrix" => &[("values", Numbers)],
        "feComposite" => &[("k1 k2 k3 k4", Number)],
        "feConvolveMatrix" => {
            &[("order kernelMatrix", Numbers), ("divisor bias targetX targetY", Number)]
        }
        "feDiffuseLighting" => &[("surfaceScale diffuseConstant", Number)],
        "feDisplacementMap" => &[("scale", Number)],
        "feDistantLight" => &[("azimuth elevation", Number)],
        "feDropShadow" => &[("stdDeviation", Numbers), ("dx dy", Number)],
        "feFuncR" | "feFuncG" | "feFuncB" | "feFuncA" => {
            &[("tableValues", Numbers), ("slope intercept amplitude exponent offset", Number)]
        }
        "feGaussianBlur" => &[("stdDeviation", Numbers)],
        "feMorphology" => &[("radius", Numbers)],
        "feOffset" => &[("dx dy", Number)],
        "fePointLight" => &[("x y z", Number)],
        "feSpecularLighting" => &[("surfaceScale specularConstant specularExponent", Number)],
        "feSpotLight" => {
            &[("x y z pointsAtX pointsAtY pointsAtZ specularExponent limitingConeAngle", Number)]
        }
        "feTurbulence" => &[("baseFrequency", Numbers), ("numOctaves seed", Number)],
        _ => &[],
    }
}

impl Grammar {
    fn takes(self, value: &str) -> bool {
        match self {
            Self::Number => value.parse::<Number>().is_ok(),
            Self::Numbers => NumberListParser::from(value).all(|number| number.is_ok()),
            Self::Words(words) => words.split(' ').any(|word| word == value),
            Self::ViewBox => value.parse::<ViewBox>().is_ok(),
            Self::AspectRatio => value.parse::<AspectRatio>().is_ok(),
            Self::Orient => {
                matches!(value, "auto" | "auto-start-reverse") || value.parse::<Angle>().is_ok()
            }
        }
    }
}

/// The name and the value of each attribute in use that usvg cannot read.
pub(super) fn invalid<'a>(used: &[Used<'a>]) -> BTreeSet<(&'static str, &'a str)> {
    // An element that takes its content from a template still has attributes of its own.
    let linked = used.iter().map(|used| Drawn::in_place(used.element));
    let content = used.iter().flat_map(|used| used.content.iter().copied());
    let mut found = BTreeSet::new();
    for drawn in linked.chain(content) {
        for &(names, grammar) in parsed_on(drawn.node.tag_name().name()) {
            let values = names.split(' ').filter_map(|name| Some((name, value_read(drawn, name)?)));
            found.extend(values.filter(|(_, value)| !grammar.takes(value)));
        }
    }
    found
}

/// The value that usvg reads for an element, if it reads one.
fn value_read<'a>(drawn: Drawn<'a>, name: &str) -> Option<&'a str> {
    let is_dashed = || drawn.attribute("stroke-dasharray").is_some_and(|dashes| dashes != "none");
    drawn.attribute(name).filter(|_| name != "pathLength" || is_dashed())
}
