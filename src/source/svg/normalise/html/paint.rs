//! What laid-out HTML paints, as elements.

use std::rc::Rc;

use color::ColorSpaceTag;

use super::boxes::Run;
use super::text;
use crate::geometry::{Affine, Point, Rect};
use crate::source::svg::cascade::{Colour, Conic, Property, colour_bytes};
use crate::source::svg::normalise::element::{Attribute, Element};
use crate::source::svg::normalise::walker::{Site, Walker};

/// A wedge of one degree differs from the next by a level or two in an ordinary gradient.
const WEDGES: u32 = 360;

pub(super) enum Mark {
    Fill(Rect, Colour),
    Disc(Rect, Colour),
    Border {
        frame: Rect,
        width: f64,
        colour: Colour,
    },
    Conic(Rect, Box<Conic>),
    Text {
        text: String,
        start: Point,
        run: Rc<Run>,
    },
    /// The clip is not shifted.
    Group {
        marks: Vec<Mark>,
        shift: Point,
        clip: Option<Rect>,
        opacity: f64,
    },
}

pub(super) fn draw<'a>(walker: &Walker<'a>, site: Site<'a>, marks: &[Mark]) -> Element {
    // HTML inherits none of these from the drawing.
    const RESETS: [(&str, &str); 6] = [
        ("stroke", "none"),
        ("fill-opacity", "1"),
        ("text-anchor", "start"),
        ("dominant-baseline", "auto"),
        ("writing-mode", "horizontal-tb"),
        ("paint-order", "normal"),
    ];
    let mut group =
        RESETS.into_iter().fold(Element::new("g"), |group, (name, value)| group.with(name, value));
    Painter { walker, site }.add(marks, Point::default(), &mut group);
    group
}

struct Painter<'w, 'a> {
    walker: &'w Walker<'a>,
    site: Site<'a>,
}

impl Painter<'_, '_> {
    fn add(&self, marks: &[Mark], at: Point, group: &mut Element) {
        for mark in marks {
            let element = match mark {
                Mark::Fill(frame, colour) => {
                    Element::rect(snapped(frame.shift(at))).with("fill", *colour)
                }
                Mark::Disc(frame, colour) => Element::rect(snapped(frame.shift(at)))
                    .with("rx", frame.width())
                    .with("fill", *colour),
                Mark::Border { frame, width, colour } => {
                    border(snapped(frame.shift(at)), *width, *colour)
                }
                Mark::Conic(frame, conic) => wedges(conic, frame.shift(at)),
                Mark::Text { text, start, run } => self.text(text, *start + at, run),
                Mark::Group { marks, shift, clip: None, opacity: 1.0 } => {
                    self.add(marks, at + *shift, group);
                    continue;
                }
                Mark::Group { marks, shift, clip, opacity } => {
                    let mut inner = Element::new("g").with("opacity", *opacity);
                    self.add(marks, at + *shift, &mut inner);
                    match clip {
                        Some(clip) => inner.clipped_to(snapped(clip.shift(at))),
                        None => inner,
                    }
                }
            };
            group.push(element);
        }
    }

    fn text(&self, words: &str, start: Point, run: &Run) -> Element {
        let element = text::element(self.walker, self.site, &run.style, words);
        let element =
            element.with("x", start.x).with("y", start.y.round()).with("fill", run.style.current);
        let element = element.with("visibility", run.style.word(Property::Visibility));
        element.with("text-decoration", Attribute::Words(run.decoration.clone()))
    }
}

/// Browsers paint boxes and baselines on whole pixels.
fn snapped(rect: Rect) -> Rect {
    Rect::new(rect.left.round(), rect.top.round(), rect.right.round(), rect.bottom.round())
}

fn border(frame: Rect, width: f64, colour: Colour) -> Element {
    let middle = frame.inflate(-0.5 * width);
    if !frame.inflate(-width).has_area() {
        return Element::rect(frame).with("fill", colour);
    }
    let line = Element::rect(middle)
        .with("fill", "none")
        .with("stroke", colour)
        .with("stroke-width", width);
    line.with("stroke-opacity", 1.0)
        .with("stroke-dasharray", "none")
        .with("stroke-linejoin", "miter")
        .with("stroke-miterlimit", 4.0)
}

fn wedges(conic: &Conic, frame: Rect) -> Element {
    let mut cuts: Vec<f64> =
        (0..=WEDGES).map(|i| 360.0 * f64::from(i) / f64::from(WEDGES)).collect();
    cuts.extend(conic.stops.iter().map(|stop| stop.0.clamp(0.0, 360.0)));
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let wedge = |pair: &[f64]| {
        let ray = |angle: f64| {
            Point::polar((angle + conic.from - 90.0).to_radians())
                * (frame.width() + frame.height())
        };
        let (a, b) = (ray(pair[0]), ray(pair[1]));
        let polygon = Element::new("polygon")
            .with("points", Attribute::Numbers(vec![0.0, 0.0, a.x, a.y, b.x, b.y]));
        polygon.with("fill", Attribute::Colour(colour_at(conic, 0.5 * (pair[0] + pair[1]))))
    };
    let markers = ["marker-start", "marker-mid", "marker-end"];
    let group = markers.into_iter().fold(Element::new("g"), |group, name| group.with(name, "none"));
    group
        .holding(cuts.windows(2).map(wedge))
        .transformed(Affine::translate(frame.centre()))
        .clipped_to(frame)
}

fn colour_at(conic: &Conic, angle: f64) -> [u8; 4] {
    let stops = &conic.stops;
    let after = stops.partition_point(|stop| stop.0 <= angle);
    let (start, first) = stops[after.saturating_sub(1)];
    let (end, second) = stops[after.min(stops.len() - 1)];
    let share = if end > start { (angle - start) / (end - start) } else { 0.0 };
    let space = if stops.iter().any(|stop| stop.1.is_modern) {
        ColorSpaceTag::Oklab
    } else {
        ColorSpaceTag::Srgb
    };
    colour_bytes(
        first.value.interpolate(second.value, space, Default::default()).eval(share as f32),
    )
}
