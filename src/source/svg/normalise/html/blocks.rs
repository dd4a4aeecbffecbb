//! Sizes and stacks blocks, after CSS 2, chapters 8 and 10. A flex box has one item.

use super::boxes::{Block, Flow, background, is_flex};
use super::laid::{Container, Laid};
use super::lines;
use super::paint::Mark;
use crate::geometry::{Point, Rect, point};
use crate::source::svg::cascade::{Property, Style, Value};

/// How a block with no width of its own gets one.
#[derive(Clone, Copy, PartialEq)]
enum Sizing {
    Fill,
    ToFit,
}

/// Top, right, bottom and left.
type Sides = [f64; 4];

struct Edges {
    margin: Sides,
    border: f64,
    /// The border and the padding.
    inset: Sides,
}

impl Edges {
    /// Percentages are of the container's `width`.
    fn of(style: &Style, width: f64) -> Self {
        use Property::*;
        let length = |property| style.length(property).map_or(0.0, |length| length.of(width));
        let border = if style.word(BorderStyle) == "solid" { length(BorderWidth) } else { 0.0 };
        Self {
            margin: [MarginTop, MarginRight, MarginBottom, MarginLeft].map(length),
            border,
            inset: [PaddingTop, PaddingRight, PaddingBottom, PaddingLeft]
                .map(|side| border + length(side)),
        }
    }

    fn insets(&self) -> Point {
        point(self.inset[1] + self.inset[3], self.inset[0] + self.inset[2])
    }

    fn around(&self) -> f64 {
        self.insets().x + self.margin[1] + self.margin[3]
    }
}

/// What a style says of a content box's size along one axis.
struct Bounds {
    wanted: Option<f64>,
    least: f64,
    most: f64,
}

impl Bounds {
    fn of(style: &Style, properties: [Property; 3], whole: Option<f64>, insets: f64) -> Self {
        let included = if style.word(Property::BoxSizing) == "border-box" { insets } else { 0.0 };
        let [wanted, least, most] = properties.map(|property| {
            let length =
                style.length(property).filter(|length| length.is_fixed() || whole.is_some())?;
            Some((length.of(whole.unwrap_or(0.0)) - included).max(0.0))
        });
        Self { wanted, least: least.unwrap_or(0.0), most: most.unwrap_or(f64::INFINITY) }
    }

    fn horizontal(style: &Style, whole: Option<f64>, edges: &Edges) -> Self {
        Self::of(
            style,
            [Property::Width, Property::MinWidth, Property::MaxWidth],
            whole,
            edges.insets().x,
        )
    }

    fn size(&self, natural: f64) -> f64 {
        self.wanted.unwrap_or(natural).min(self.most).max(self.least)
    }
}

fn content_extremes(block: &Block) -> [f64; 2] {
    let each = block.content.iter().map(|flow| match flow {
        Flow::Block(inner) => outer_extremes(inner),
        Flow::Lines(pieces) => lines::extremes(pieces, outer_extremes),
    });
    each.fold([0.0; 2], |all, one| [all[0].max(one[0]), all[1].max(one[1])])
}

/// The least and the most width that a block can use, with its margins.
fn outer_extremes(block: &Block) -> [f64; 2] {
    let edges = Edges::of(block.style(), 0.0);
    let bounds = Bounds::horizontal(block.style(), None, &edges);
    content_extremes(block).map(|natural| bounds.size(natural) + edges.around())
}

/// Two margins that meet are as wide as the wider.
fn merged(a: f64, b: f64) -> f64 {
    a.max(b).max(0.0) + a.min(b).min(0.0)
}

/// The content of a `<foreignObject>`.
pub(super) fn lay_out_root(block: &Block, size: Point) -> Laid {
    let mut laid = stacked(block, Container { width: size.x, height: Some(size.y) }, [false; 2]);
    let frame = Rect::bounding([Point::default(), size]);
    laid.marks.splice(..0, background(block.style()).map(|colour| Mark::Fill(frame, colour)));
    laid
}

/// A block that is only as wide as its content, as one inside a line is.
fn lay_out_to_fit(block: &Block, container: Container) -> Laid {
    lay_out(block, container, Sizing::ToFit)
}

fn lay_out(block: &Block, container: Container, sizing: Sizing) -> Laid {
    let style = block.style();
    let display = style.word(Property::Display);
    let edges = Edges::of(style, container.width);
    let width = content_width(block, container.width, &edges, sizing);
    let vertical = [Property::Height, Property::MinHeight, Property::MaxHeight];
    let heights = Bounds::of(style, vertical, container.height, edges.insets().y);
    let inside = Container { width, height: heights.wanted.map(|wanted| heights.size(wanted)) };

    let is_clipped = style.word(Property::Overflow) != "visible";
    let is_open =
        sizing == Sizing::Fill && !is_clipped && ["block", "list-item"].contains(&display);
    let open_ends = [
        is_open && edges.inset[0] == 0.0,
        is_open && edges.inset[2] == 0.0 && inside.height.is_none(),
    ];
    let content =
        if is_flex(style) { flexed(block, inside) } else { stacked(block, inside, open_ends) };
    let size = point(width, heights.size(content.size.y)) + edges.insets();

    let is_auto = |side| sizing == Sizing::Fill && style.word(side) == "auto";
    let slack = (container.width - width - edges.around()).max(0.0);
    let left = edges.margin[3]
        + match (is_auto(Property::MarginLeft), is_auto(Property::MarginRight)) {
            (true, true) => 0.5 * slack,
            (true, false) => slack,
            _ => 0.0,
        };
    let frame = Rect::new(left, 0.0, left + size.x, size.y);
    let corner = point(left + edges.inset[3], edges.inset[0]);
    let mut marks = backdrop(style, frame, edges.border);
    marks.extend(
        content.baselines.and_then(|lines| list_marker(block, corner + point(0.0, lines[0]))),
    );
    let clip = is_clipped.then(|| frame.inflate(-edges.border));
    marks.push(Mark::Group { marks: content.marks, shift: corner, clip, opacity: 1.0 });
    Laid {
        size: point(width + edges.around(), size.y),
        margins: [
            merged(edges.margin[0], content.margins[0]),
            merged(edges.margin[2], content.margins[1]),
        ],
        baselines: content.baselines.filter(|_| !is_clipped).map(|both| both.map(|y| y + corner.y)),
        marks: vec![Mark::Group {
            marks,
            shift: Point::default(),
            clip: None,
            opacity: style.number(Property::Opacity),
        }],
        breaks_words: content.breaks_words,
    }
}

fn content_width(block: &Block, container: f64, edges: &Edges, sizing: Sizing) -> f64 {
    let style = block.style();
    let bounds = Bounds::horizontal(style, Some(container), edges);
    let room = (container - edges.around()).max(0.0);
    let is_table = style.word(Property::Display).starts_with("table");
    if sizing == Sizing::Fill && !is_table && ["auto", ""].contains(&style.word(Property::Width)) {
        return bounds.size(room);
    }
    let [least, most] = content_extremes(block);
    let width = bounds.size(match style.word(Property::Width) {
        "min-content" => least,
        "max-content" => most,
        _ => room.min(most).max(least),
    });
    if style.word(Property::Display) == "table" { width.max(least) } else { width }
}

/// A block's content from the top down. At an open end, the margin is passed on to the block.
fn stacked(block: &Block, container: Container, open_ends: [bool; 2]) -> Laid {
    let mut laid = Laid { size: point(container.width, 0.0), ..Laid::default() };
    let mut margin = 0.0;
    let mut is_at_open_top = open_ends[0];
    for flow in &block.content {
        let part = match flow {
            Flow::Block(inner) => lay_out(inner, container, Sizing::Fill),
            Flow::Lines(pieces) => lines::lay_out(pieces, block, container, lay_out_to_fit),
        };
        margin = merged(margin, part.margins[0]);
        let top = laid.size.y + if is_at_open_top { 0.0 } else { margin };
        if part.size.y > 0.0 {
            if std::mem::take(&mut is_at_open_top) {
                laid.margins[0] = margin;
            }
            (laid.size.y, margin) = (top + part.size.y, 0.0);
        }
        margin = merged(margin, part.margins[1]);
        if let Some([first, last]) = part.baselines {
            laid.baselines = Some([laid.baselines.map_or(top + first, |own| own[0]), top + last]);
        }
        laid.absorb(part, point(0.0, top));
    }
    match open_ends[1] {
        true => laid.margins[1] = margin,
        false => laid.size.y += margin,
    }
    laid
}

/// The item of a flex box, aligned. It may overflow on any side.
fn flexed(block: &Block, container: Container) -> Laid {
    let item = match block.content.first() {
        None => Laid::default(),
        Some(Flow::Block(inner)) => lay_out_to_fit(inner, container),
        Some(Flow::Lines(pieces)) => {
            let [least, most] = lines::extremes(pieces, outer_extremes);
            lines::lay_out(
                pieces,
                block,
                Container { width: container.width.min(most).max(least), ..container },
                lay_out_to_fit,
            )
        }
    };
    let share = |property| match block.style().word(property) {
        "center" => 0.5,
        "end" | "flex-end" | "right" => 1.0,
        _ => 0.0,
    };
    let needed = item.size.y + item.margins[0] + item.margins[1];
    let size = point(container.width, container.height.unwrap_or(needed));
    let at = point(
        share(Property::JustifyContent) * (size.x - item.size.x),
        share(Property::AlignItems) * (size.y - needed) + item.margins[0],
    );
    let baselines = item.baselines.map(|both| both.map(|y| y + at.y));
    let mut laid = Laid { size, baselines, ..Laid::default() };
    laid.absorb(item, at);
    laid
}

/// A block's background and border.
fn backdrop(style: &Style, frame: Rect, border: f64) -> Vec<Mark> {
    let mut marks = Vec::new();
    if style.word(Property::Visibility) != "visible" {
        return marks;
    }
    marks.extend(background(style).map(|colour| Mark::Fill(frame, colour)));
    if let Value::Conic(conic) = style.get(Property::BackgroundImage) {
        marks.push(Mark::Conic(frame, conic.clone()));
    }
    let colour = style.colour(style.get(Property::BorderColor)).filter(|_| border > 0.0);
    marks.extend(colour.map(|colour| Mark::Border { frame, width: border, colour }));
    marks
}

/// What stands before a list item, whose first baseline starts at `start`.
fn list_marker(block: &Block, start: Point) -> Option<Mark> {
    /// Between a bullet's box and the text, in pixels.
    const GAP: f64 = 7.0;
    let style = block.style();
    if let Some((text, width)) = &block.number {
        return Some(Mark::Text {
            text: text.clone(),
            start: start - point(*width, 0.0),
            run: block.run.clone(),
        });
    }
    // Chromium's bullet, which it works out in whole pixels.
    let ascent = block.run.font.ascent;
    let offset = (2.0 * ascent / 3.0).floor();
    let side = (0.5 * (offset + 1.0)).floor();
    let corner = start + point(-offset - GAP, (1.5 * (ascent - offset)).floor() - ascent);
    (style.word(Property::Display) == "list-item" && style.word(Property::ListStyle) == "disc")
        .then(|| Mark::Disc(Rect::bounding([corner, corner + point(side, side)]), style.current))
}
