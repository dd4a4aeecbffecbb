//! Makes a planar map from cells that have been cut into slabs and painted.
//!
//! 1. [`Sketch`] collects what parts two paints: stretches of pieces, and of the cells' sides.
//! 2. `edges` adds the level edges between those, which closes every paint's border.
//! 3. `fills` joins the lattices of one gradient into one fill, so that their seams go.
//! 4. `chains` rounds the edges, links them, and joins the parts of each curve again.

mod chains;
mod edges;
mod fills;

pub(crate) use chains::{Rounding, chains};
pub(crate) use edges::{Edge, Origin, Pieces};

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::PlanarMap;
use crate::fbt::paints::{Paint, Paints};
use crate::geometry::Rect;
use crate::geometry::extent::Extent;

/// A range of heights. It is empty unless its start is above its end.
pub(crate) type Heights = Range<f64>;
pub(crate) const NO_HEIGHTS: Heights = 0.0..0.0;

/// A piece that runs from the top of a slab to its bottom.
#[derive(Clone)]
pub(crate) struct Wall<P> {
    pub piece: u32,
    /// To its east.
    pub paint: P,
    /// Where it is west of the cell, and where it is east of it.
    pub outside: [Heights; 2],
}

/// Something that holds between two heights.
#[derive(Clone, Copy)]
struct Span<P> {
    /// What it lies along. For an upright line that is the bits of its x, which is never negative.
    carrier: u64,
    west: P,
    east: P,
    top: f64,
    bottom: f64,
}

pub(crate) struct Sketch<P> {
    /// Along pieces.
    walls: Vec<Span<P>>,
    /// Between two cells.
    uprights: Vec<Span<P>>,
    /// The left and the right sides of cells that have not met their neighbours. Each has its one
    /// paint both west and east.
    sides: [Vec<Span<P>>; 2],
    /// Each piece's latest span, which the next may well go on with.
    latest: FxHashMap<u32, usize>,
    /// The cells in which each paint shows.
    extents: FxHashMap<P, Rect>,
}

impl<P> Default for Sketch<P> {
    fn default() -> Self {
        let (walls, uprights, sides, latest, extents) = Default::default();
        Self { walls, uprights, sides, latest, extents }
    }
}

impl<P: Copy + Ord + Hash> Sketch<P> {
    /// Adds some heights of a cell. The walls are in order from the west, and `first` is before them.
    pub fn add_slab(&mut self, cell: Rect, heights: Heights, first: P, walls: &mut [Wall<P>]) {
        // A wall is outside only where those beyond it are too, whatever rounding has made of them.
        let mut beyond = heights.clone();
        for wall in walls.iter_mut() {
            beyond = common(&beyond, &wall.outside[0]);
            wall.outside[0] = beyond.clone();
        }
        beyond = heights.clone();
        for wall in walls.iter_mut().rev() {
            beyond = common(&beyond, &wall.outside[1]);
            wall.outside[1] = beyond.clone();
        }

        // Each paint lies between two walls, and on a side of the cell where only one has passed it.
        let (mut paint, mut before) = (first, [heights.clone(), NO_HEIGHTS]);
        for wall in walls.iter() {
            self.add_between(cell, paint, &before, &wall.outside);
            for not_west in without(&heights, &wall.outside[0]) {
                for inside in without(&not_west, &wall.outside[1]) {
                    self.add_wall(wall.piece, paint, wall.paint, inside);
                }
            }
            (paint, before) = (wall.paint, wall.outside.clone());
        }
        self.add_between(cell, paint, &before, &[NO_HEIGHTS, heights]);
    }

    fn add_between(&mut self, cell: Rect, paint: P, west: &[Heights; 2], east: &[Heights; 2]) {
        let extent = self.extents.entry(paint).or_insert(cell);
        *extent = extent.union(cell);
        let on_sides = [without(&west[0], &east[0]), without(&east[1], &west[1])];
        for ((spans, x), parts) in self.sides.iter_mut().zip([cell.left, cell.right]).zip(on_sides)
        {
            for Range { start: top, end: bottom } in parts {
                let span = Span { carrier: x.to_bits(), west: paint, east: paint, top, bottom };
                if !spans.last_mut().is_some_and(|last| last.take_in(&span)) {
                    spans.push(span);
                }
            }
        }
    }

    fn add_wall(&mut self, piece: u32, west: P, east: P, heights: Heights) {
        let span =
            Span { carrier: piece.into(), west, east, top: heights.start, bottom: heights.end };
        let latest = self.latest.get(&piece);
        if west != east && !latest.is_some_and(|&latest| self.walls[latest].take_in(&span)) {
            self.latest.insert(piece, self.walls.len());
            self.walls.push(span);
        }
    }

    /// Lets the cells meet each other. They must fill `bounds`, whose own sides stay open.
    pub fn settle(&mut self, bounds: Rect) {
        self.latest = FxHashMap::default();
        let mut inner = [Vec::new(), Vec::new()];
        for (i, border) in [bounds.left, bounds.right].into_iter().enumerate() {
            let all = joined(std::mem::take(&mut self.sides[i])).into_iter();
            (self.sides[i], inner[i]) = all.partition(|span| span.carrier == border.to_bits());
        }
        // Each inner line is covered once from each side, so the two lists run in step.
        let [mut starts, mut ends] = [&inner[0][..], &inner[1][..]];
        while let (Some(start), Some(end)) = (starts.first(), ends.first()) {
            let (top, bottom) = (start.top.max(end.top), start.bottom.min(end.bottom));
            if start.carrier == end.carrier && top < bottom && start.east != end.west {
                self.uprights.push(Span { west: end.west, top, bottom, ..*start });
            }
            match (start.carrier, start.bottom) < (end.carrier, end.bottom) {
                true => starts = &starts[1..],
                false => ends = &ends[1..],
            }
        }
        self.walls = joined(std::mem::take(&mut self.walls));
        self.uprights = joined(std::mem::take(&mut self.uprights));
    }

    /// Adds another sketch, with `paint` in place of each of its own.
    pub fn append<Q: Copy>(&mut self, other: Sketch<Q>, mut paint: impl FnMut(Q) -> P) {
        let [lefts, rights] = &mut self.sides;
        let own = [&mut self.walls, &mut self.uprights, lefts, rights];
        let [other_lefts, other_rights] = other.sides;
        for (own, spans) in
            own.into_iter().zip([other.walls, other.uprights, other_lefts, other_rights])
        {
            for Span { carrier, west, east, top, bottom } in spans {
                own.push(Span { carrier, west: paint(west), east: paint(east), top, bottom });
            }
        }
        for (other, cells) in other.extents {
            let extent = self.extents.entry(paint(other)).or_insert(cells);
            *extent = extent.union(cells);
        }
    }

    /// Every paint that shows, in no order.
    pub fn paints(&self) -> impl Iterator<Item = P> {
        self.extents.keys().copied()
    }

    /// How many stretches of pieces and of sides it holds.
    pub fn spans(&self) -> usize {
        self.walls.len() + self.uprights.len() + self.sides[0].len() + self.sides[1].len()
    }
}

impl Sketch<Paint> {
    /// The map of cells that fill a grid, and those of the paints that it shows.
    pub fn finish(
        mut self,
        grid: Extent,
        pieces: &Pieces,
        paints: &Paints,
        rounding: Rounding,
    ) -> (PlanarMap, Paints) {
        self.settle(Rect::of_size(grid));
        let (outside, edges) = edges::closed(&self, pieces, grid);
        let groups = fills::Groups::new(&edges, grid, &self.extents, paints);
        let refilled = |edge: Edge<Paint>| edge.with_sides(|paint| groups.of(paint));
        let edges = edges.into_iter().map(refilled).filter(|e| e.sides.left != e.sides.right);
        let chains = chains(edges.collect(), pieces.sources, grid, rounding);
        groups.map(grid, groups.of(outside), chains)
    }
}

impl<P: PartialEq> Span<P> {
    /// Grows down over another span, if that goes on with it.
    fn take_in(&mut self, next: &Self) -> bool {
        let is_alike =
            self.carrier == next.carrier && self.west == next.west && self.east == next.east;
        let goes_on = is_alike && self.bottom == next.top;
        if goes_on {
            self.bottom = next.bottom;
        }
        goes_on
    }
}

/// Sorts spans by carrier and height, and joins those that go on with each other.
fn joined<P: PartialEq>(mut spans: Vec<Span<P>>) -> Vec<Span<P>> {
    spans.sort_unstable_by_key(|span| (span.carrier, span.top.to_bits()));
    spans.dedup_by(|next, last| last.take_in(next));
    spans
}

fn common(a: &Heights, b: &Heights) -> Heights {
    a.start.max(b.start)..a.end.min(b.end)
}

/// The parts of `all` above and below `gap`.
fn without(all: &Heights, gap: &Heights) -> impl Iterator<Item = Heights> + use<> {
    let parts = match gap.is_empty() {
        true => [all.clone(), NO_HEIGHTS],
        false => [all.start..all.end.min(gap.start), all.start.max(gap.end)..all.end],
    };
    parts.into_iter().filter(|part| !part.is_empty())
}
