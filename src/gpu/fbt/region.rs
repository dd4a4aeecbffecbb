//! A rectangle of a texture, as the arcs that part its fills and the fills down its left side.
//!
//! A fill's coverage at a point is a sum: its steps above the point, plus one for each arc left of
//! the point that has it on the right, less one for each that has it on the left. Clipping keeps
//! that sum exactly, so level edges and the order of arcs need no care.

use crate::fbt::words::Node;
use crate::geometry::{Curve, Point, Rect, point};

/// The fills on the two sides of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sides {
    pub left: Node,
    pub right: Node,
}

/// An index into the curves that arcs are parts of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CurveId(pub u32);

/// A part of a monotone curve that runs downward.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub curve: CurveId,
    pub sides: Sides,
    pub top: End,
    pub bottom: End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    /// The curve's parameter.
    pub t: f64,
    pub at: Point,
}

/// A change in one fill's coverage, going down the left side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CoverageStep {
    pub fill: Node,
    pub y: f64,
    pub change: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Region {
    pub rect: Rect,
    pub arcs: Vec<Arc>,
    /// Sorted by fill and then by height. Those at the top give the coverage there.
    pub steps: Vec<CoverageStep>,
}

impl Arc {
    pub fn bounds(&self) -> Rect {
        Rect::bounding([self.top.at, self.bottom.at])
    }

    /// The arc as a curve of its own.
    pub fn to_curve(self, curves: &[Curve]) -> Curve {
        let head = curves[self.curve.0 as usize].split(self.bottom.t).0;
        let start = if self.bottom.t > 0.0 { self.top.t / self.bottom.t } else { 0.0 };
        head.split(start).1.with_ends(self.top.at, self.bottom.at)
    }

    /// The two parts. The cut is held inside the arc, so that both stay monotone.
    fn cut(self, t: f64, at: Point) -> [Self; 2] {
        let bounds = self.bounds();
        let at =
            point(at.x.max(bounds.left).min(bounds.right), at.y.max(bounds.top).min(bounds.bottom));
        let end = End { t: t.max(self.top.t).min(self.bottom.t), at };
        [Self { bottom: end, ..self }, Self { top: end, ..self }]
    }

    /// The parts above and below a height.
    fn cut_at_y(self, y: f64, curves: &[Curve]) -> [Self; 2] {
        let piece = curves[self.curve.0 as usize].piece();
        let t = piece.t_at_y(y);
        self.cut(t, point(piece.at(t).x, y))
    }

    /// The parts left and right of `x`.
    fn cut_at_x(self, x: f64, curves: &[Curve]) -> [Self; 2] {
        let piece = curves[self.curve.0 as usize].piece();
        let t = piece.t_at_x(x);
        let [upper, lower] = self.cut(t, point(x, piece.at(t).y));
        if self.top.at.x < self.bottom.at.x { [upper, lower] } else { [lower, upper] }
    }

    /// What the arc adds to the left side of anything right of it.
    fn steps(&self) -> [CoverageStep; 4] {
        let (Sides { left, right }, top, bottom) = (self.sides, self.top.at.y, self.bottom.at.y);
        [(right, top, 1), (left, top, -1), (right, bottom, -1), (left, bottom, 1)]
            .map(|(fill, y, change)| CoverageStep { fill, y, change })
    }
}

impl Region {
    /// Takes steps in any order, and at any height.
    pub fn new(rect: Rect, arcs: Vec<Arc>, mut steps: Vec<CoverageStep>) -> Self {
        steps.retain(|step| step.y < rect.bottom);
        steps.iter_mut().for_each(|step| step.y = step.y.max(rect.top));
        steps.sort_unstable_by(|a, b| a.fill.cmp(&b.fill).then(a.y.total_cmp(&b.y)));
        let sum = |equal: &[CoverageStep]| CoverageStep {
            change: equal.iter().map(|s| s.change).sum(),
            ..equal[0]
        };
        let summed = steps.chunk_by(|a, b| a.fill == b.fill && a.y == b.y).map(sum);
        Self { rect, arcs, steps: summed.filter(|step| step.change != 0).collect() }
    }

    /// The part inside `rect`.
    pub fn clip(&self, rect: Rect, curves: &[Curve]) -> Self {
        let rect = rect.intersect(self.rect);
        let (mut arcs, mut steps) = (Vec::new(), self.steps.clone());
        for mut arc in self.arcs.iter().copied() {
            if arc.bottom.at.y <= rect.top || arc.top.at.y >= rect.bottom {
                continue;
            }
            if arc.top.at.y < rect.top {
                arc = arc.cut_at_y(rect.top, curves)[1];
            }
            if arc.bottom.at.y > rect.bottom {
                arc = arc.cut_at_y(rect.bottom, curves)[0];
            }
            let bounds = arc.bounds();
            if bounds.right <= rect.left {
                steps.extend(arc.steps());
            } else if bounds.left < rect.right {
                if bounds.left < rect.left {
                    let [outside, inside] = arc.cut_at_x(rect.left, curves);
                    steps.extend(outside.steps());
                    arc = inside;
                }
                if bounds.right > rect.right {
                    arc = arc.cut_at_x(rect.right, curves)[0];
                }
                arcs.push(arc);
            }
        }
        Self::new(rect, arcs, steps)
    }

    /// Every fill that shows, in order.
    pub fn fills(&self) -> Vec<Node> {
        let beside_arcs = self.arcs.iter().flat_map(|arc| [arc.sides.left, arc.sides.right]);
        let mut fills: Vec<Node> = beside_arcs.chain(self.steps.iter().map(|s| s.fill)).collect();
        fills.sort_unstable();
        fills.dedup();
        fills
    }

    /// The region with other fills. Arcs that then part nothing go, and those that then part the
    /// same two fills along one curve are joined.
    pub fn refilled(mut self, new: impl Fn(Node) -> Node) -> Self {
        self.steps.iter_mut().for_each(|step| step.fill = new(step.fill));
        self.arcs.retain_mut(|arc| {
            arc.sides = Sides { left: new(arc.sides.left), right: new(arc.sides.right) };
            arc.sides.left != arc.sides.right
        });
        let key = |arc: &Arc| (arc.curve, arc.sides);
        self.arcs
            .sort_unstable_by(|a, b| key(a).cmp(&key(b)).then(a.top.at.y.total_cmp(&b.top.at.y)));
        self.arcs.dedup_by(|next, last| {
            let joins = key(next) == key(last) && next.top.at.y == last.bottom.at.y;
            if joins {
                last.bottom = next.bottom;
            }
            joins
        });
        Self::new(self.rect, self.arcs, self.steps)
    }
}
