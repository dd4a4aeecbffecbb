//! Recovers from a texture's leaves the whole arcs that part its fills.

use std::collections::HashMap;

use super::region::{Arc, CoverageStep, CurveId, End, Region, Sides};
use crate::Fbt;
use crate::fbt::Leaf;
use crate::fbt::words::{Content, Entry, Node};
use crate::geometry::{Curve, Point, Rect, point};
use crate::gpu::parallel;

/// A whole texture, in its texels.
pub(super) struct TextureArcs {
    pub curves: Vec<Curve>,
    pub region: Region,
}

/// What an arc lies along.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Carrier {
    /// A stored piece, by its first point and degree.
    Piece(usize, usize),
    /// The line between two leaves, by the bits of its x.
    Upright(u64),
}

/// Something that holds between two heights.
#[derive(Clone, Copy)]
struct Span<T> {
    what: T,
    top: f64,
    bottom: f64,
}

/// What the leaves of one row of texels hold.
#[derive(Default)]
struct RowSpans {
    arcs: Vec<Span<(Carrier, Node, Node)>>,
    /// The fills down each leaf's left side and right side, with the bits of that side's x.
    left_sides: Vec<Span<(u64, Node)>>,
    right_sides: Vec<Span<(u64, Node)>>,
}

impl TextureArcs {
    pub fn new(fbt: &Fbt) -> Self {
        let rows = parallel::map((0..fbt.grid[1]).collect(), |y| row(fbt, y));
        let arcs = joined(rows.iter().flat_map(|row| row.arcs.iter().copied()).collect());
        let borders = joined(rows.iter().flat_map(|row| row.left_sides.iter().copied()).collect());
        let step = |fill: Node, y, change| CoverageStep { fill, y, change };
        let steps =
            borders.iter().flat_map(|s| [step(s.what.1, s.top, 1), step(s.what.1, s.bottom, -1)]);

        let (mut curves, mut ids) = (Vec::new(), HashMap::new());
        let mut arc = |span: &Span<(Carrier, Node, Node)>| {
            let (carrier, left, right) = span.what;
            let curve = *ids.entry(carrier).or_insert_with(|| {
                curves.push(carrier_curve(fbt, carrier));
                CurveId(curves.len() as u32 - 1)
            });
            let piece = curves[curve.0 as usize].piece();
            let end = |y| End { t: piece.t_at_y(y), at: point(piece.x_at(y), y) };
            let sides = Sides { left, right };
            Arc { curve, sides, top: end(span.top), bottom: end(span.bottom) }
        };
        let arcs = arcs.iter().map(&mut arc).collect();
        let region = Region::new(Rect::of_size(fbt.grid), arcs, steps.collect());
        Self { curves, region }
    }
}

fn carrier_curve(fbt: &Fbt, carrier: Carrier) -> Curve {
    match carrier {
        Carrier::Piece(first, degree) => {
            let points = fbt.points[first..=first + degree].iter().map(|&p| Point::from(p));
            Curve::new(&points.collect::<Vec<_>>())
        }
        Carrier::Upright(bits) => {
            let x = f64::from_bits(bits);
            Curve::line(point(x, 0.0), point(x, fbt.grid[1].into()))
        }
    }
}

/// The arcs in a row of texels, those between its leaves included. Of the leaves' left sides,
/// only those on the texture's border are left.
fn row(fbt: &Fbt, y: u32) -> RowSpans {
    let (mut spans, mut x) = (RowSpans::default(), 0);
    let texels = &fbt.nodes[(y * fbt.grid[0]) as usize..][..fbt.grid[0] as usize];
    for alike in texels.chunk_by(|a, b| a == b && a.is_fill()) {
        let (top, right) = (f64::from(y), x + alike.len());
        let rect = Rect::new(x as f64, top, right as f64, top + 1.0);
        spans.add_node(fbt, Leaf { node: alike[0], rect, texel_top: top });
        x = right;
    }
    // Each inner line is covered once from each side, so the two lists run in step.
    let starts: Vec<_>;
    (starts, spans.left_sides) = in_order(spans.left_sides).iter().partition(|s| s.what.0 != 0);
    let ends = in_order(std::mem::take(&mut spans.right_sides));
    let same_line = |a: &Span<(u64, Node)>, b: &Span<(u64, Node)>| a.what.0 == b.what.0;
    for (ends, starts) in ends.chunk_by(same_line).zip(starts.chunk_by(same_line)) {
        debug_assert!(same_line(&ends[0], &starts[0]));
        each_overlap(ends, starts, |Span { what: [left, right], top, bottom }| {
            if left != right {
                let what = (Carrier::Upright(ends[0].what.0), left, right);
                spans.arcs.push(Span { what, top, bottom });
            }
        });
    }
    spans.arcs = joined(spans.arcs);
    spans
}

impl RowSpans {
    fn add_node(&mut self, fbt: &Fbt, leaf: Leaf) {
        if let Content::Split(first) = leaf.node.content() {
            for (rect, &node) in leaf.rect.quarters().into_iter().zip(&fbt.nodes[first..]) {
                self.add_node(fbt, Leaf { node, rect, ..leaf });
            }
            return;
        }
        for (band, strip) in fbt.strips(&leaf, leaf.rect) {
            self.add_band(fbt, strip, band.first, band.entries);
        }
    }

    /// Cuts a band wherever a piece ends or meets a side. Between two cuts each piece is absent,
    /// left of the band, in it or right of it, and the fills follow as in a point lookup.
    fn add_band(&mut self, fbt: &Fbt, rect: Rect, first: Node, entries: &[[u32; 2]]) {
        let passages: Vec<Passage> = entries
            .iter()
            .map(|&[entry, fill]| Passage::new(fbt, Entry(entry), Node(fill), rect))
            .collect();
        let heights = passages.iter().flat_map(|passage| passage.heights);
        let inner = heights.filter(|&y| y > rect.top && y < rect.bottom);
        let mut cuts: Vec<f64> = inner.chain([rect.top, rect.bottom]).collect();
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup();
        for (&top, &bottom) in cuts.iter().zip(&cuts[1..]) {
            let (mut at_left, mut fill, mut is_inside) = (first, first, false);
            for passage in &passages {
                match passage.place_below(top) {
                    Whereabouts::Absent => continue,
                    Whereabouts::Right => break,
                    Whereabouts::Left if !is_inside => at_left = passage.fill,
                    Whereabouts::Left | Whereabouts::Inside => {
                        is_inside = true;
                        if fill != passage.fill {
                            let what = (passage.carrier, fill, passage.fill);
                            self.arcs.push(Span { what, top, bottom });
                        }
                    }
                }
                fill = passage.fill;
            }
            self.left_sides.push(Span { what: (rect.left.to_bits(), at_left), top, bottom });
            self.right_sides.push(Span { what: (rect.right.to_bits(), fill), top, bottom });
        }
    }
}

#[derive(Clone, Copy)]
enum Whereabouts {
    Absent,
    Left,
    Inside,
    Right,
}

/// How a piece passes through the columns of a leaf.
struct Passage {
    carrier: Carrier,
    /// On its right.
    fill: Node,
    /// Where it starts, comes in, goes out and ends.
    heights: [f64; 4],
    /// Where it is before it comes in, and after it goes out.
    outside: [Whereabouts; 2],
}

impl Passage {
    fn new(fbt: &Fbt, entry: Entry, fill: Node, rect: Rect) -> Self {
        let piece = fbt.piece(entry);
        let (top, bottom) = (piece.top, piece.bottom);
        let runs_right = top.x <= bottom.x;
        // The height at which it has passed a side. A piece along a side is outside the leaf.
        let passes = |x: f64, if_along: f64| match () {
            () if top.x == x && bottom.x == x => if_along,
            () if x <= top.x.min(bottom.x) => {
                if runs_right {
                    top.y
                } else {
                    bottom.y
                }
            }
            () if x >= top.x.max(bottom.x) => {
                if runs_right {
                    bottom.y
                } else {
                    top.y
                }
            }
            () => piece.y_at(x),
        };
        let (left, right) = (passes(rect.left, bottom.y), passes(rect.right, top.y));
        let (heights, outside) = if runs_right {
            ([top.y, left, right, bottom.y], [Whereabouts::Left, Whereabouts::Right])
        } else {
            ([top.y, right, left, bottom.y], [Whereabouts::Right, Whereabouts::Left])
        };
        Self {
            carrier: Carrier::Piece(entry.first_point(), entry.degree()),
            fill,
            heights,
            outside,
        }
    }

    fn place_below(&self, y: f64) -> Whereabouts {
        let [start, comes_in, goes_out, end] = self.heights;
        match () {
            () if y < start || y >= end => Whereabouts::Absent,
            () if y < comes_in => self.outside[0],
            () if y < goes_out => Whereabouts::Inside,
            () => self.outside[1],
        }
    }
}

/// Sides sorted by x, and then from top to bottom. No x is negative, so the bits sort as they do.
fn in_order(mut sides: Vec<Span<(u64, Node)>>) -> Vec<Span<(u64, Node)>> {
    sides.sort_unstable_by(|a, b| a.what.0.cmp(&b.what.0).then(a.top.total_cmp(&b.top)));
    sides
}

/// Visits each stretch that two lists, both in order from top to bottom, have in common.
fn each_overlap(
    mut first: &[Span<(u64, Node)>],
    mut second: &[Span<(u64, Node)>],
    mut visit: impl FnMut(Span<[Node; 2]>),
) {
    while let (Some(a), Some(b)) = (first.first(), second.first()) {
        let (top, bottom) = (a.top.max(b.top), a.bottom.min(b.bottom));
        if top < bottom {
            visit(Span { what: [a.what.1, b.what.1], top, bottom });
        }
        if a.bottom < b.bottom { first = &first[1..] } else { second = &second[1..] }
    }
}

/// Joins the spans that hold the same thing and meet.
fn joined<T: Ord + Copy>(mut spans: Vec<Span<T>>) -> Vec<Span<T>> {
    spans.sort_unstable_by(|a, b| a.what.cmp(&b.what).then(a.top.total_cmp(&b.top)));
    spans.dedup_by(|next, last| {
        let joins = next.what == last.what && next.top == last.bottom;
        if joins {
            last.bottom = next.bottom;
        }
        joins
    });
    spans
}
