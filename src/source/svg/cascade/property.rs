//! The properties that change a picture, and the values that each takes.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// The kinds of value. Lists of words are parted by spaces.
#[derive(Clone, Copy)]
pub(super) enum Grammar {
    Words(&'static str),
    /// The first words are drawn. A browser may draw any other value, but this does not.
    Only(&'static str),
    Colour,
    Paint,
    Opacity,
    /// A length of either sign, or one of some words.
    Offset(&'static str),
    /// A length that is not negative, or one of some words.
    Size(&'static str),
    Dashes,
    MiterLimit,
    Link,
    Clip,
    Filters,
    Transform,
    /// `translate`, `rotate` or `scale`.
    OneTransform,
    Origin,
    PathData,
    PaintOrder,
    Display,
    Scheme,
    FontSize,
    FontWeight,
    FontFamily,
    FontVariations,
    Spacing,
    LineHeight,
    Decoration,
    Alignment,
    BackgroundImage,
    /// One word for each animation.
    Timing,
    Heading,
    Synthesis,
}

/// It is inherited.
const INHERITED: u8 = 1;
/// An attribute of the same name sets it too.
const ATTRIBUTE: u8 = 2;
/// usvg reads its computed value as a browser does.
const PLAIN: u8 = 4;
/// It applies only to boxes: HTML, and in part the root.
const BOXES: u8 = 8;
/// A bare number is a length in any style sheet.
const BARE: u8 = 16;
/// A bare number is a length in a `style` attribute.
const BARE_INLINE: u8 = 32;
const OWN: u8 = ATTRIBUTE | PLAIN;
const PASSED_DOWN: u8 = INHERITED | ATTRIBUTE | PLAIN;

macro_rules! properties {
    ($($variant:ident $name:literal $initial:literal $grammar:expr, $flags:expr;)*) => {
        /// Each may depend on those before it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(in crate::source::svg) enum Property { $($variant),* }

        pub(in crate::source::svg) const ALL: &[Property] = &[$(Property::$variant),*];
        const ROWS: &[Row] = {
            use Grammar::*;
            &[$(Row { name: $name, initial: $initial, grammar: $grammar, flags: $flags }),*]
        };
    };
}

struct Row {
    name: &'static str,
    initial: &'static str,
    grammar: Grammar,
    flags: u8,
}

const BLEND_MODES: &str = "normal multiply screen overlay darken lighten color-dodge color-burn \
    hard-light soft-light difference exclusion hue saturation color luminosity plus-lighter";
const BASELINES: &str = "auto baseline before-edge text-before-edge middle central after-edge \
    text-after-edge ideographic alphabetic hanging mathematical use-script no-change reset-size";
pub(super) const FONT_STRETCHES: &str = "normal ultra-condensed extra-condensed condensed \
    semi-condensed semi-expanded expanded extra-expanded ultra-expanded";
const WRITING_MODES: &str = "horizontal-tb vertical-rl vertical-lr lr lr-tb rl rl-tb tb tb-rl";
const IMAGE_RENDERINGS: &str = "auto optimizeSpeed optimizeQuality crisp-edges pixelated";

properties! {
    AnimationName "animation-name" "none" Timing, 0;
    AnimationDuration "animation-duration" "0s" Timing, 0;
    AnimationEasing "animation-timing-function" "ease" Timing, 0;
    AnimationDelay "animation-delay" "0s" Timing, 0;
    AnimationCount "animation-iteration-count" "1" Timing, 0;
    AnimationDirection "animation-direction" "normal" Timing, 0;
    AnimationFill "animation-fill-mode" "none" Timing, 0;
    AnimationState "animation-play-state" "running" Timing, 0;

    ColorScheme "color-scheme" "normal" Scheme, INHERITED;
    FontSize "font-size" "medium" FontSize, PASSED_DOWN | BARE_INLINE;
    Color "color" "canvastext" Colour, INHERITED | ATTRIBUTE;

    Fill "fill" "black" Paint, PASSED_DOWN;
    FillOpacity "fill-opacity" "1" Opacity, PASSED_DOWN;
    FillRule "fill-rule" "nonzero" Words("nonzero evenodd"), PASSED_DOWN;
    Stroke "stroke" "none" Paint, PASSED_DOWN;
    StrokeOpacity "stroke-opacity" "1" Opacity, PASSED_DOWN;
    StrokeWidth "stroke-width" "1" Size(""), PASSED_DOWN | BARE;
    StrokeDasharray "stroke-dasharray" "none" Dashes, PASSED_DOWN | BARE;
    StrokeDashoffset "stroke-dashoffset" "0" Offset(""), PASSED_DOWN | BARE;
    StrokeLinecap "stroke-linecap" "butt" Words("butt round square"), PASSED_DOWN;
    StrokeLinejoin "stroke-linejoin" "miter" Words("miter round bevel"), PASSED_DOWN;
    StrokeMiterlimit "stroke-miterlimit" "4" MiterLimit, PASSED_DOWN;
    VectorEffect "vector-effect" "none" Words("none non-scaling-stroke"), ATTRIBUTE;
    PaintOrder "paint-order" "normal" PaintOrder, PASSED_DOWN;
    MarkerStart "marker-start" "none" Link, PASSED_DOWN;
    MarkerMid "marker-mid" "none" Link, PASSED_DOWN;
    MarkerEnd "marker-end" "none" Link, PASSED_DOWN;

    Display "display" "inline" Display, ATTRIBUTE;
    Visibility "visibility" "visible" Words("visible hidden collapse"), PASSED_DOWN;
    Overflow "overflow" "visible" Words("visible hidden scroll auto clip"), ATTRIBUTE;
    Opacity "opacity" "1" Opacity, OWN;
    ClipPath "clip-path" "none" Clip, OWN;
    ClipRule "clip-rule" "nonzero" Words("nonzero evenodd"), PASSED_DOWN;
    Mask "mask" "none" Link, OWN;
    MaskType "mask-type" "luminance" Words("luminance alpha"), OWN;
    Filter "filter" "none" Filters, ATTRIBUTE;
    MixBlendMode "mix-blend-mode" "normal" Words(BLEND_MODES), PLAIN;
    Isolation "isolation" "auto" Words("auto isolate"), PLAIN;
    StopColor "stop-color" "black" Colour, OWN;
    StopOpacity "stop-opacity" "1" Opacity, OWN;
    FloodColor "flood-color" "black" Colour, OWN;
    FloodOpacity "flood-opacity" "1" Opacity, OWN;
    LightingColor "lighting-color" "white" Colour, OWN;
    ColorInterpolation "color-interpolation" "sRGB" Words("auto sRGB linearRGB"), PASSED_DOWN;
    FilterInterpolation "color-interpolation-filters" "linearRGB" Words("auto sRGB linearRGB"), PASSED_DOWN;
    ImageRendering "image-rendering" "auto" Words(IMAGE_RENDERINGS), PASSED_DOWN;
    ShapeRendering "shape-rendering" "auto" Words("auto optimizeSpeed crispEdges geometricPrecision"), PASSED_DOWN;

    Transform "transform" "none" Transform, ATTRIBUTE;
    Translate "translate" "none" OneTransform, 0;
    Rotate "rotate" "none" OneTransform, 0;
    Scale "scale" "none" OneTransform, 0;
    OffsetPath "offset-path" "none" PathData, 0;
    OffsetDistance "offset-distance" "0" Offset(""), 0;
    OffsetRotate "offset-rotate" "auto" Heading, 0;
    TransformOrigin "transform-origin" "0 0" Origin, ATTRIBUTE;
    TransformBox "transform-box" "view-box" Words("view-box fill-box content-box stroke-box border-box"), 0;

    X "x" "0" Offset(""), BARE;
    Y "y" "0" Offset(""), BARE;
    Cx "cx" "0" Offset(""), BARE;
    Cy "cy" "0" Offset(""), BARE;
    R "r" "0" Size(""), BARE;
    Rx "rx" "auto" Size("auto"), BARE;
    Ry "ry" "auto" Size("auto"), BARE;
    Width "width" "auto" Size("auto max-content fit-content min-content"), BARE_INLINE;
    Height "height" "auto" Size("auto max-content fit-content min-content"), BARE_INLINE;
    D "d" "none" PathData, 0;

    FontFamily "font-family" "serif" FontFamily, PASSED_DOWN;
    FontWeight "font-weight" "normal" FontWeight, PASSED_DOWN;
    FontStyle "font-style" "normal" Only("normal italic oblique"), PASSED_DOWN;
    FontVariant "font-variant" "normal" Only("normal small-caps"), PASSED_DOWN;
    FontStretch "font-stretch" "normal" Only(FONT_STRETCHES), PASSED_DOWN;
    FontVariations "font-variation-settings" "normal" FontVariations, INHERITED | PLAIN;
    FontSynthesis "font-synthesis" "weight style small-caps" Synthesis, INHERITED;
    FontKerning "font-kerning" "auto" Words("auto normal none"), INHERITED | PLAIN;
    FontOpticalSizing "font-optical-sizing" "auto" Words("auto none"), INHERITED | PLAIN;
    LetterSpacing "letter-spacing" "normal" Spacing, PASSED_DOWN | BARE_INLINE;
    WordSpacing "word-spacing" "normal" Spacing, PASSED_DOWN | BARE_INLINE;
    TextAnchor "text-anchor" "start" Words("start middle end"), PASSED_DOWN;
    TextDecoration "text-decoration" "none" Decoration, OWN;
    TextTransform "text-transform" "none" Only("none uppercase lowercase capitalize"), INHERITED;
    WhiteSpace "white-space" "normal" Only("normal nowrap pre pre-wrap pre-line break-spaces"), INHERITED;
    Direction "direction" "ltr" Words("ltr rtl"), INHERITED | ATTRIBUTE;
    WritingMode "writing-mode" "horizontal-tb" Words(WRITING_MODES), PASSED_DOWN;
    DominantBaseline "dominant-baseline" "auto" Words(BASELINES), PASSED_DOWN;
    AlignmentBaseline "alignment-baseline" "auto" Words(BASELINES), OWN;
    BaselineShift "baseline-shift" "baseline" Offset("baseline sub super"), OWN | BARE;
    TextShadow "text-shadow" "none" Only("none"), INHERITED;
    FontFeatures "font-feature-settings" "normal" Only("normal"), INHERITED;
    FontSizeAdjust "font-size-adjust" "none" Only("none"), INHERITED | ATTRIBUTE;
    UnicodeBidi "unicode-bidi" "normal" Only("normal embed isolate"), ATTRIBUTE;
    TextOrientation "text-orientation" "mixed" Only("mixed"), INHERITED;

    AnimationTimeline "animation-timeline" "auto" Only("auto normal replace"), 0;
    BackdropFilter "backdrop-filter" "none" Only("none"), 0;
    OffsetAnchor "offset-anchor" "auto" Only("auto normal none"), 0;
    Zoom "zoom" "normal" Only("normal 1"), 0;
    MaskMode "mask-mode" "auto" Only("auto match-source add"), 0;

    BackgroundColor "background-color" "transparent" Colour, BOXES;
    BackgroundImage "background-image" "none" BackgroundImage, BOXES;
    MarginTop "margin-top" "0" Offset("auto"), BOXES;
    MarginRight "margin-right" "0" Offset("auto"), BOXES;
    MarginBottom "margin-bottom" "0" Offset("auto"), BOXES;
    MarginLeft "margin-left" "0" Offset("auto"), BOXES;
    PaddingTop "padding-top" "0" Size(""), BOXES;
    PaddingRight "padding-right" "0" Size(""), BOXES;
    PaddingBottom "padding-bottom" "0" Size(""), BOXES;
    PaddingLeft "padding-left" "0" Size(""), BOXES;
    BorderWidth "border-width" "3px" Size(""), BOXES;
    BorderStyle "border-style" "none" Only("none hidden solid"), BOXES;
    BorderColor "border-color" "currentcolor" Colour, BOXES;
    MinWidth "min-width" "auto" Size("auto"), BOXES;
    MinHeight "min-height" "auto" Size("auto"), BOXES;
    MaxWidth "max-width" "none" Size("none"), BOXES;
    MaxHeight "max-height" "none" Size("none"), BOXES;
    BoxSizing "box-sizing" "content-box" Words("content-box border-box"), BOXES;
    LineHeight "line-height" "normal" LineHeight, INHERITED | BOXES;
    TextAlign "text-align" "start" Only("start end left right center"), INHERITED | BOXES;
    VerticalAlign "vertical-align" "baseline" Only("baseline sub super top middle bottom"), BOXES;
    OverflowWrap "overflow-wrap" "normal" Only("normal break-word anywhere"), INHERITED | BOXES;
    AlignItems "align-items" "normal" Alignment, BOXES;
    JustifyContent "justify-content" "normal" Alignment, BOXES;
    ListStyle "list-style-type" "disc" Only("disc decimal none"), INHERITED | BOXES;
    // Stands for all that would move or paint a box in a way that is not drawn.
    OtherLayout "position" "static" Only("static relative none normal auto row nowrap clip 0"), BOXES;
}

/// Other names for a property, or for one that is as little drawn.
const ALIASES: &[(&str, Property)] = {
    use Property::*;
    &[
        ("-webkit-transform", Transform),
        ("-webkit-transform-origin", TransformOrigin),
        ("-webkit-clip-path", ClipPath),
        ("-webkit-filter", Filter),
        ("-webkit-opacity", Opacity),
        ("mask-image -webkit-mask -webkit-mask-image", Mask),
        ("mask-size mask-composite mask-position", MaskMode),
        ("overflow-x", Overflow),
        ("text-decoration-line", TextDecoration),
        ("font-variant-caps", FontVariant),
        ("font-variant-ligatures font-variant-numeric font-variant-position", FontFeatures),
        ("animation-composition animation-range", AnimationTimeline),
        ("offset offset-position", OffsetAnchor),
        ("word-wrap word-break", OverflowWrap),
        ("list-style", ListStyle),
        (
            "float top right bottom left inset box-shadow text-indent text-overflow flex-direction \
             flex-wrap columns column-count clip perspective outline border-radius border-top \
             border-right border-bottom border-left -webkit-text-stroke",
            OtherLayout,
        ),
    ]
};

const _: () = assert!(ALL.len() <= u128::BITS as usize);

impl Property {
    pub(super) fn named(name: &str) -> Option<Self> {
        static INDEX: LazyLock<FxHashMap<&str, Property>> = LazyLock::new(|| {
            let own = ALL.iter().map(|&property| (property.name(), property));
            let aliases = ALIASES
                .iter()
                .flat_map(|&(names, property)| names.split(' ').map(move |name| (name, property)));
            own.chain(aliases).collect()
        });
        let name = name
            .strip_prefix("-webkit-")
            .filter(|rest| rest.starts_with("animation"))
            .unwrap_or(name);
        INDEX.get(name).copied()
    }

    /// The property that an attribute of an SVG element sets.
    pub fn of_attribute(tag: &str, name: &str) -> Option<Self> {
        if ["transform", "gradientTransform", "patternTransform"].contains(&name) {
            return (name == transform_attribute(tag)).then_some(Self::Transform);
        }
        let property = Self::named(name).filter(|property| property.name() == name)?;
        // No style moves a viewport, but what it holds may inherit its position.
        let places_viewport = tag == "svg" && matches!(property, Self::X | Self::Y);
        let is_geometry = places_viewport || geometry(tag).contains(&property);
        (property.has(ATTRIBUTE) || is_geometry).then_some(property)
    }

    pub fn name(self) -> &'static str {
        ROWS[self as usize].name
    }

    pub(super) fn initial(self) -> &'static str {
        ROWS[self as usize].initial
    }

    pub(super) fn grammar(self) -> Grammar {
        ROWS[self as usize].grammar
    }

    fn has(self, flags: u8) -> bool {
        ROWS[self as usize].flags & flags != 0
    }

    pub fn is_inherited(self) -> bool {
        self.has(INHERITED)
    }

    pub fn is_plain(self) -> bool {
        self.has(PLAIN)
    }

    /// Whether it says how an element's animations play.
    pub(super) fn is_timing(self) -> bool {
        matches!(self.grammar(), Grammar::Timing)
    }

    pub(super) fn is_opacity(self) -> bool {
        matches!(self.grammar(), Grammar::Opacity)
    }

    /// Whether SMIL animates an attribute of this name above the style sheets, and not beneath them.
    pub fn is_animated_as_style(tag: &str, name: &str) -> bool {
        Self::of_attribute(tag, name)
            .is_some_and(|own| own.has(ATTRIBUTE) && own != Self::Transform)
    }

    pub fn is_for_boxes(self) -> bool {
        self.has(BOXES)
    }

    pub fn is_for_text(self) -> bool {
        self == Self::FontSize || (Self::FontFamily..=Self::TextOrientation).contains(&self)
    }

    /// Whether a bare number is a length in CSS, which may be that of an SVG element's `style`.
    pub(super) fn allows_bare(self, is_inline: bool) -> bool {
        self.has(BARE) || is_inline && self.has(BARE_INLINE)
    }
}

/// The lengths of an element that are properties.
pub(in crate::source::svg) fn geometry(tag: &str) -> &'static [Property] {
    use Property::*;
    match tag {
        "rect" => &[X, Y, Width, Height, Rx, Ry],
        "circle" => &[Cx, Cy, R],
        "ellipse" => &[Cx, Cy, Rx, Ry],
        "image" | "foreignObject" => &[X, Y, Width, Height],
        "use" => &[X, Y],
        _ => &[],
    }
}

pub(in crate::source::svg) fn transform_attribute(tag: &str) -> &'static str {
    match tag {
        "linearGradient" | "radialGradient" => "gradientTransform",
        "pattern" => "patternTransform",
        _ => "transform",
    }
}
