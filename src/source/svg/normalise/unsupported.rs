//! Warns of what a browser or an editor draws, and we do not.

use resvg::usvg::roxmltree;

use crate::geometry::Rect;
use crate::guard::spelling::{FONT_DIR, phrase};
use crate::source::svg::animation;
use crate::source::svg::read::faults::{Faults, Place};
use crate::source::svg::read::xml::{self, view_box};

/// usvg takes a radius of 1e-5 for none, and in a view this wide that is a hundredth of it.
const SMALLEST_VIEW: f64 = 1e-3;

/// `is_played` says that a moment is asked for, so animations are not left out.
pub(crate) fn warn_of_unsupported(
    document: &roxmltree::Document,
    guessed_encoding: bool,
    is_played: bool,
    faults: &Faults,
) {
    let left_out = |advice: &str| format!("it is not supported and is left out; {advice}");
    for node in document.descendants().filter(roxmltree::Node::is_element) {
        let mut words =
            node.descendants().filter(roxmltree::Node::is_text).filter_map(|text| text.text());
        let is_tiny = |view: Rect| view.has_area() && view.width() < SMALLEST_VIEW;
        let message = match node.tag_name().name() {
            "flowRoot" if words.any(|text| !text.trim().is_empty()) => {
                left_out("convert flowed text to plain text or paths")
            }
            "font" | "font-face" if xml::is_svg(node) => {
                left_out(phrase!("pass the font file with {FONT_DIR}"))
            }
            "meshgradient" | "meshGradient" | "hatch" => {
                left_out("use a gradient, a pattern or an image")
            }
            "script" => left_out("the texture shows the drawing without its changes"),
            _ if !is_played && animation::smil::is_animation(node) => animation::AT_REST.into(),
            "text" | "foreignObject" if guessed_encoding && words.any(|text| !text.is_ascii()) => {
                "the text is not UTF-8 and was read as Windows-1252; save it as UTF-8".into()
            }
            "svg" if view_box(node).is_some_and(is_tiny) => {
                "the viewBox is so small that arcs may be drawn as lines; scale the drawing up"
                    .into()
            }
            _ => continue,
        };
        faults.add(Place::start_of("").at(node), message);
    }
}
