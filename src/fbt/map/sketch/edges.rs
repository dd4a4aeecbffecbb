//! From a sketch's spans to edges that close around every paint.

use super::{Sketch, Span};
use crate::fbt::map::Sides;
use crate::fbt::paints::Paint;
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, point};

/// Which stretch of a whole curve something is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// An index into the sources.
    pub source: u32,
    /// The source's parameters at its start and at its end.
    pub ts: [f64; 2],
}

/// The monotone pieces that a sketch names, in texels.
pub(crate) struct Pieces<'a> {
    /// Each runs downward.
    pub curves: &'a [Curve],
    /// One for each piece, or none if each is its own source.
    pub origins: &'a [Origin],
    pub sources: &'a [Curve],
}

/// A stretch of a curve between two things.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<T> {
    pub from: Point,
    pub to: Point,
    pub sides: Sides<T>,
    /// None for a straight line.
    pub origin: Option<Origin>,
}

impl<T> Edge<T> {
    pub fn with_sides<U>(self, each: impl FnMut(T) -> U) -> Edge<U> {
        Edge { from: self.from, to: self.to, sides: self.sides.map(each), origin: self.origin }
    }

    pub fn reversed(self) -> Self {
        let origin = self.origin.map(|Origin { source, ts: [a, b] }| Origin { source, ts: [b, a] });
        Self { from: self.to, to: self.from, sides: self.sides.swapped(), origin }
    }
}

/// The paint that counts as lying around the texture, and all the edges.
pub(super) fn closed(
    sketch: &Sketch<Paint>,
    pieces: &Pieces,
    grid: Extent,
) -> (Paint, Vec<Edge<Paint>>) {
    // With the tallest stretch of a side, much of the border parts nothing.
    let tallest = sketch.sides.iter().flatten().max_by_key(|s| (s.bottom - s.top).to_bits());
    let outside = tallest.map_or(Paint::Flat(0), |span| span.west);
    let lefts = sketch.sides[0].iter().map(|&span| Span { west: outside, ..span });
    let rights = sketch.sides[1].iter().map(|&span| Span { east: outside, ..span });
    let uprights = sketch.uprights.iter().copied().chain(lefts).chain(rights);

    let along_pieces = sketch.walls.iter().map(|span| along_piece(span, pieces, grid));
    let mut edges: Vec<Edge<Paint>> = along_pieces.chain(uprights.map(upright)).collect();
    edges.retain(|edge| edge.sides.left != edge.sides.right);
    add_level_edges(&mut edges);
    (outside, edges)
}

fn sides_of(span: &Span<Paint>) -> Sides<Paint> {
    Sides { left: span.east, right: span.west }
}

fn upright(span: Span<Paint>) -> Edge<Paint> {
    let x = f64::from_bits(span.carrier);
    Edge {
        from: point(x, span.top),
        to: point(x, span.bottom),
        sides: sides_of(&span),
        origin: None,
    }
}

fn along_piece(span: &Span<Paint>, pieces: &Pieces, grid: Extent) -> Edge<Paint> {
    let index = span.carrier as usize;
    let piece = pieces.curves[index].piece();
    let ts = piece.ts_at_ys([span.top, span.bottom]);
    let end = |t: f64, y: f64| {
        let x = if t >= 1.0 { piece.bottom.x } else { piece.at(t).x };
        // Adding zero leaves no negative zero, so that bits sort as numbers do.
        point(x.clamp(0.0, grid.width().into()) + 0.0, y)
    };
    let own = Origin { source: index as u32, ts: [0.0, 1.0] };
    let Origin { source, ts: [first, last] } = pieces.origins.get(index).copied().unwrap_or(own);
    let origin = Origin { source, ts: ts.map(|t| first + t * (last - first)) };
    let (from, to) = (end(ts[0], span.top), end(ts[1], span.bottom));
    Edge { from, to, sides: sides_of(span), origin: Some(origin) }
}

/// Goes east along each height at which edges end or start. Wherever the paints above and below
/// then differ, a level edge parts them.
fn add_level_edges(edges: &mut Vec<Edge<Paint>>) {
    // The ends of edges in reading order. Even numbers are tops, and odd ones bottoms.
    let key = |p: Point| (p.y.to_bits(), p.x.to_bits());
    let places = edges.iter().flat_map(|edge| [edge.from, edge.to]);
    let mut ends: Vec<((u64, u64), usize)> = places.map(key).zip(0..).collect();
    ends.sort_unstable();

    for row in ends.chunk_by(|a, b| a.0.0 == b.0.0) {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        let mut last = Point::default();
        for here in row.chunk_by(|a, b| a.0 == b.0) {
            let at = point(f64::from_bits(here[0].0.1), f64::from_bits(here[0].0.0));
            // There is one such pair, unless rounding has put two edges in the wrong order.
            for (&left, &right) in above.iter().zip(&below) {
                edges.push(Edge { from: last, to: at, sides: Sides { left, right }, origin: None });
            }
            for &(_, end) in here {
                let Sides { left: east, right: west } = edges[end / 2].sides;
                let (gained, lost) = if end % 2 == 1 { (east, west) } else { (west, east) };
                tally(&mut above, &mut below, gained);
                tally(&mut below, &mut above, lost);
            }
            last = at;
        }
    }
}

/// Adds a paint to one side of a difference, unless it cancels one on the other side.
fn tally(own: &mut Vec<Paint>, other: &mut Vec<Paint>, paint: Paint) {
    match other.iter().position(|&known| known == paint) {
        Some(place) => _ = other.swap_remove(place),
        None => own.push(paint),
    }
}
