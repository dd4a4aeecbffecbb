//! From a source's outlines to monotone pieces on the grid.

use rustc_hash::FxHashMap;

use crate::Result;
use crate::fbt::map::sketch::{self, Origin};
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Piece, Point, Rect, least, most, point};
use crate::guard::limits;

/// Which winding numbers are inside an outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    NonZero,
    EvenOdd,
    /// The curves only part their two sides, and need not close.
    Open,
}

/// Feature curves, in texture coordinates.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub curves: Vec<Curve>,
    pub rule: Rule,
    /// Whether no earlier outline matters inside this one.
    pub hides_earlier: bool,
    /// An outline outside which this one does not matter, such as its clip.
    pub only_inside: Option<OutlineId>,
}

impl Outline {
    pub fn new(curves: Vec<Curve>, rule: Rule) -> Self {
        Self { curves, rule, hides_earlier: false, only_inside: None }
    }

    pub fn open(curves: Vec<Curve>) -> Self {
        Self::new(curves, Rule::Open)
    }

    pub fn is_inside(&self, winding: i32) -> bool {
        if self.rule == Rule::EvenOdd { winding % 2 != 0 } else { winding != 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct OutlineId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PieceId(pub u32);

/// The stretch of a piece inside a cell. A level stretch has no height, and winds nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub piece: PieceId,
    pub outline: OutlineId,
    pub winding: i32,
    pub top: Point,
    pub bottom: Point,
}

impl Part {
    pub fn bounds(&self) -> Rect {
        let (left, right) = (self.top.x.min(self.bottom.x), self.top.x.max(self.bottom.x));
        Rect::new(left, self.top.y, right, self.bottom.y)
    }

    pub fn x_at(&self, y: f64, pieces: &Pieces) -> f64 {
        if y <= self.top.y {
            self.top.x
        } else if y >= self.bottom.y {
            self.bottom.x
        } else {
            let (Rect { left, right, .. }, curve) = (self.bounds(), pieces.curve(self.piece));
            let x = match *curve.points() {
                [a, b] => a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x),
                _ => curve.piece().x_at(y),
            };
            most(left, least(x, right))
        }
    }

    pub(super) fn cut(self, at: Point) -> [Self; 2] {
        [Self { bottom: at, ..self }, Self { top: at, ..self }]
    }
}

/// The distinct pieces of all outlines, in texels.
pub(crate) struct Pieces {
    curves: Vec<Curve>,
    /// Where each comes from.
    origins: Vec<Origin>,
    /// The outlines' whole curves, in texels.
    sources: Vec<Curve>,
    /// Every coordinate is a multiple of this: one `f32` step at twice the grid's size.
    quantum: f64,
}

/// Curves are halved until they stray less than this from their chords, in texels. A trapezoid's
/// top, middle and bottom then say all about it.
const MAX_BULGE: f64 = 1.0 / 12.0;
/// Each halving quarters the bulge, so this is enough for any curve on any grid.
const MAX_HALVINGS: u32 = 12;
/// Sources give `f32` points, and two routes to one point differ by a few steps.
const COINCIDENT_QUANTA: f64 = 4.0;

/// A part of a curve, with that curve's parameters at its ends.
#[derive(Clone, Copy)]
struct Stretch {
    curve: Curve,
    ts: [f64; 2],
}

impl Stretch {
    fn split(self, t: f64) -> [Self; 2] {
        let ((head, tail), [first, last]) = (self.curve.split(t), self.ts);
        let middle = first + t * (last - first);
        [Self { curve: head, ts: [first, middle] }, Self { curve: tail, ts: [middle, last] }]
    }

    fn with_ends(self, start: Point, end: Point) -> Self {
        Self { curve: self.curve.with_ends(start, end), ..self }
    }
}

impl Pieces {
    /// Returns the pieces, and each outline's use of each.
    pub(super) fn new(outlines: &[Outline], grid: Extent) -> Result<(Self, Vec<Part>)> {
        let canvas = Rect::of_size(grid);
        let quantum = f64::from(grid.longer().next_power_of_two()) / f64::from(1 << 23);
        let mut pieces =
            Self { curves: Vec::new(), origins: Vec::new(), sources: Vec::new(), quantum };
        let (mut known, mut parts, mut cut) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (outline, id) in outlines.iter().zip(0..) {
            for curve in &outline.curves {
                let curve = curve.map(|p| point(p.x * canvas.right, p.y * canvas.bottom));
                // One direction for all, so that a shared edge is cut at the same places twice.
                let (curve, sense) = downward(curve);
                for (curve, ts) in curve.monotone_parts(0.0) {
                    clip(Stretch { curve, ts }, canvas, &mut cut);
                }
                for Stretch { curve: piece, ts } in cut.drain(..) {
                    let (piece, turn) =
                        downward(piece.map(|p| point(pieces.snap(p.x), pieces.snap(p.y))));
                    let (top, bottom) = (piece.start(), piece.end());
                    if top == bottom
                        || top.y >= canvas.bottom
                        || top.x.min(bottom.x) >= canvas.right
                    {
                        continue;
                    }
                    let piece =
                        if piece.bulge() < quantum { Curve::line(top, bottom) } else { piece };
                    let piece = *known.entry(key(&piece)).or_insert_with(|| {
                        pieces.add(piece, curve, if turn > 0 { ts } else { [ts[1], ts[0]] });
                        PieceId(pieces.curves.len() as u32 - 1)
                    });
                    let winding = if outline.rule == Rule::Open { 0 } else { sense * turn };
                    parts.push(Part { piece, outline: OutlineId(id), winding, top, bottom });
                }
                limits::CURVES.check(parts.len() as u64 / 4)?;
            }
        }
        Ok((pieces, parts))
    }

    fn add(&mut self, piece: Curve, mut source: Curve, mut ts: [f64; 2]) {
        // A piece that was pressed against a side no longer follows its source, and a line is more
        // exact by itself than as a small part of a long one.
        let is_on_source =
            |(t, end): (f64, Point)| (source.piece().at(t) - end).length() <= self.tolerance();
        if source.degree() == 1
            || !ts.into_iter().zip([piece.start(), piece.end()]).all(is_on_source)
        {
            (source, ts) = (piece, [0.0, 1.0]);
        }
        if self.sources.last() != Some(&source) {
            self.sources.push(source);
        }
        self.curves.push(piece);
        self.origins.push(Origin { source: self.sources.len() as u32 - 1, ts });
    }

    pub fn for_sketch(&self) -> sketch::Pieces<'_> {
        sketch::Pieces { curves: &self.curves, origins: &self.origins, sources: &self.sources }
    }

    pub fn curve(&self, id: PieceId) -> &Curve {
        &self.curves[id.0 as usize]
    }

    pub fn piece(&self, id: PieceId) -> Piece {
        self.curve(id).piece()
    }

    pub fn snap(&self, value: f64) -> f64 {
        // Adding and removing 1.5 × 2^52 quanta rounds to the nearest, and never gives -0.
        let shift = self.quantum * 6_755_399_441_055_744.0;
        (value + shift) - shift
    }

    /// Pieces closer than this are the same edge.
    pub fn tolerance(&self) -> f64 {
        COINCIDENT_QUANTA * self.quantum
    }
}

fn key(curve: &Curve) -> [[u32; 2]; 4] {
    let mut key = [[u32::MAX; 2]; 4];
    key.iter_mut()
        .zip(curve.points())
        .for_each(|(k, &p)| *k = <[f32; 2]>::from(p).map(f32::to_bits));
    key
}

/// The curve running down (or right, if level), and -1 if that reversed it.
fn downward(curve: Curve) -> (Curve, i32) {
    let (start, end) = (curve.start(), curve.end());
    if (start.y, start.x) <= (end.y, end.x) { (curve, 1) } else { (curve.reversed(), -1) }
}

/// Cuts a monotone curve at the canvas's sides, and presses what lies outside flat against them.
fn clip(stretch: Stretch, canvas: Rect, out: &mut Vec<Stretch>) {
    let curve = stretch.curve;
    let (start, end) = (curve.start(), curve.end());
    let sides = [(0, canvas.left), (0, canvas.right), (1, canvas.top), (1, canvas.bottom)];
    for (axis, at) in sides {
        let of = |p: Point| [p.x, p.y][axis];
        if of(start).min(of(end)) < at && of(start).max(of(end)) > at {
            let [head, tail] = stretch.split(bisect(|t| of(curve.split(t).1.start()) - at));
            let bounds = Rect::bounding([start, end]);
            let p = bounds.nearest(tail.curve.start());
            let middle = if axis == 0 { point(at, p.y) } else { point(p.x, at) };
            clip(head.with_ends(start, middle), canvas, out);
            return clip(tail.with_ends(middle, end), canvas, out);
        }
    }
    match (canvas.nearest(start), canvas.nearest(end)) {
        held if held == (start, end) => flatten(stretch, MAX_HALVINGS, out),
        (start, end) => out.push(Stretch { curve: Curve::line(start, end), ..stretch }),
    }
}

/// The root of `f` between 0 and 1, to the last bit: a curve may be far larger than the canvas.
fn bisect(f: impl Fn(f64) -> f64) -> f64 {
    let (rising, mut low, mut high) = (f(0.0) < 0.0, 0.0, 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = 0.5 * (low + high);
        (low, high) = if (f(middle) < 0.0) == rising { (middle, high) } else { (low, middle) };
    }
    0.5 * (low + high)
}

fn flatten(stretch: Stretch, halvings: u32, out: &mut Vec<Stretch>) {
    if halvings == 0 || stretch.curve.bulge() <= MAX_BULGE {
        return out.push(stretch);
    }
    stretch.split(0.5).into_iter().for_each(|half| flatten(half, halvings - 1, out));
}
