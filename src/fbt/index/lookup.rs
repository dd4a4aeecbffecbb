//! From a point to its leaf, band, region and colour.

use std::hint::select_unpredictable as select;

use super::Index;
use super::words::{Content, Entry, Node};
use crate::Rgba;
use crate::geometry::{Piece, Point, Rect};

/// Counts the work of a lookup; `()` counts nothing and costs nothing.
pub(super) trait Tally {
    fn tested(&mut self, _whether: bool) {}
    fn solved(&mut self) {}
}

impl Tally for () {}

/// A texel, or a part of one that is not split further.
#[derive(Clone, Copy)]
pub(crate) struct Leaf {
    pub node: Node,
    pub rect: Rect,
    /// Band heights are measured from here.
    pub texel_top: f64,
}

impl Index {
    #[inline]
    pub(crate) fn to_texels(&self, uv: [f32; 2]) -> [f32; 2] {
        let [u, v] = self.mips.layout.fold(uv);
        [u * self.scale[0], v * self.scale[1]]
    }

    #[inline]
    pub(super) fn texel(&self, x: u32, y: u32) -> Node {
        self.nodes[y as usize * self.grid[0] as usize + x as usize]
    }

    /// The leaf that holds `p`, which must be inside the grid.
    #[inline]
    pub(crate) fn leaf_at(&self, p: Point) -> Leaf {
        let (column, row) = (p.x as u32, p.y as u32);
        let mut node = self.texel(column, row);
        let (mut left, mut top, mut side) = (f64::from(column), f64::from(row), 1.0);
        while let Content::Split(first) = node.content() {
            side *= 0.5;
            let (right, lower) = (p.x >= left + side, p.y >= top + side);
            left += if right { side } else { 0.0 };
            top += if lower { side } else { 0.0 };
            node = self.nodes[first + usize::from(right) + 2 * usize::from(lower)];
        }
        Leaf { node, rect: Rect::new(left, top, left + side, top + side), texel_top: row.into() }
    }

    #[inline]
    pub(crate) fn piece(&self, entry: Entry) -> Piece {
        let points = &self.points[entry.first_point()..=entry.first_point() + entry.degree()];
        Piece::new(entry.degree(), |i| points[i].into())
    }

    /// The fill of the region that holds a position in texels.
    #[inline]
    pub(super) fn fill_at(&self, [x, y]: [f32; 2], tally: &mut impl Tally) -> Node {
        let node = self.texel(x as u32, y as u32);
        if node.is_fill() { node } else { self.fill_among_pieces([x, y], tally) }
    }

    /// Which side of a piece a point is on cannot be predicted, so only a solve takes a branch.
    fn fill_among_pieces(&self, [x, y]: [f32; 2], tally: &mut impl Tally) -> Node {
        /// By degree: how far toward its inner controls a curve can stray from its chord.
        const REACH: [f32; 4] = [0.0, 0.0, 0.5, 0.75];
        let band = self.band_at(&self.leaf_at([x, y].into()), y.into());
        let (mut fill, mut is_open) = (band.first, true);
        for &[entry, right] in band.entries {
            let degree = Entry(entry).degree();
            let points = &self.points[Entry(entry).first_point()..][..=degree];
            let (top, bottom) = (points[0], points[degree]);
            let offset = |[x, y]: [f32; 2]| {
                (x - top[0]) * (bottom[1] - top[1]) - (y - top[1]) * (bottom[0] - top[0])
            };
            let (own, a, b) = (
                offset([x, y]),
                REACH[degree] * offset(points[1]),
                REACH[degree] * offset(points[degree - 1]),
            );
            let is_tested = is_open & (y >= top[1]) & (y < bottom[1]);
            let mut is_right = own >= 0.0;
            let is_in_hull = select(is_right, (own < a) | (own < b), (own >= a) | (own >= b));
            tally.tested(is_tested);
            if is_tested & is_in_hull {
                tally.solved();
                is_right = f64::from(x) >= self.piece(Entry(entry)).x_at(y.into());
            }
            fill = select(is_tested & is_right, Node(right), fill);
            is_open &= !is_tested | is_right;
        }
        fill
    }

    /// The colour of a fill at a position in texels.
    #[inline]
    pub(crate) fn colour(&self, fill: Node, at: [f32; 2]) -> Rgba {
        match fill.content() {
            Content::Flat(sample) if !self.mips.layout.linear_light => {
                self.paints.samples[sample].into()
            }
            _ => self.worked_colour(fill, at),
        }
    }

    /// Kept out of line, so that the flat case is small enough to be inlined.
    #[inline(never)]
    fn worked_colour(&self, fill: Node, at: [f32; 2]) -> Rgba {
        self.mips.in_working_space(self.stored_colour(fill, at))
    }

    /// As [`Index::colour`], but never in linear light.
    #[inline]
    pub(crate) fn stored_colour(&self, fill: Node, at: [f32; 2]) -> Rgba {
        match fill.content() {
            Content::Flat(sample) => self.paints.samples[sample].into(),
            Content::Shaded(shade) => self.paints.shade_colour(&self.paints.shades[shade], at),
            Content::Split(_) | Content::Bands(_) => Rgba::CLEAR,
        }
    }
}
