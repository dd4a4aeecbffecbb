//! A cell's region as the list that the shader sums: for each fill but one, a run of curves.

use std::collections::BTreeMap;

use super::quadratic;
use super::region::Region;
use crate::fbt::words::Node;
use crate::geometry::{Curve, Point, Rect, point};
use crate::gpu::constants::PAIR_MAX;

/// A position in a padded cell, from 0 to [`PAIR_MAX`] along each axis.
type Quantised = [u16; 2];

/// A monotone quadratic that runs to the right, and what it adds to one fill's coverage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Edge {
    pub points: [Quantised; 3],
    /// Whether the fill lies above it. If it is upright and runs down, above is on the right.
    pub is_floor: bool,
    /// Whether the coverage also steps at the height of its start: up, or down for a floor.
    pub has_step: bool,
}

/// One fill's coverage: the sum over its edges.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct FillRun {
    pub fill: Node,
    /// Whether the sum starts at 1, as the fill is at the cell's top left.
    pub starts_full: bool,
    /// Never empty.
    pub edges: Vec<Edge>,
}

pub(super) struct List {
    pub runs: Vec<FillRun>,
    /// The fill that covers what the runs leave.
    pub rest: Node,
}

/// A fill's edges, and its steps by height.
#[derive(Default)]
struct FillEdges {
    edges: Vec<Edge>,
    steps: BTreeMap<u16, i32>,
}

impl List {
    /// Positions are quantised over `frame`, and `tolerance` is in those steps.
    pub fn new(region: &Region, curves: &[Curve], frame: Rect, tolerance: f64) -> Self {
        let most = f64::from(PAIR_MAX);
        let to_steps = |p: Point| {
            point((p.x - frame.left) / frame.width(), (p.y - frame.top) / frame.height()) * most
        };
        let round = |p: Point| [p.x, p.y].map(|v| v.round().min(most) as u16);
        let mut outlines: BTreeMap<Node, FillEdges> = BTreeMap::new();
        for step in &region.steps {
            let [_, y] = round(to_steps(point(frame.left, step.y)));
            *outlines.entry(step.fill).or_default().steps.entry(y).or_default() += step.change;
        }
        for arc in &region.arcs {
            // Both sides take the same quadratics, so nothing can show between them.
            for part in quadratic::fit(arc.to_curve(curves).map(to_steps), tolerance) {
                let [top, control, bottom] = part.map(round);
                if top[1] == bottom[1] {
                    continue;
                }
                let runs_right = top[0] <= bottom[0];
                let points =
                    if runs_right { [top, control, bottom] } else { [bottom, control, top] };
                for (fill, is_floor) in
                    [(arc.sides.right, runs_right), (arc.sides.left, !runs_right)]
                {
                    let edge = Edge { points, is_floor, has_step: false };
                    outlines.entry(fill).or_default().edges.push(edge);
                }
            }
        }
        let [_, top] = round(to_steps(point(frame.left, region.rect.top)));
        let [_, bottom] = round(to_steps(point(frame.left, region.rect.bottom)));
        let mut runs: Vec<FillRun> = outlines
            .into_iter()
            .map(|(fill, outline)| outline.into_run(fill, top, bottom))
            .collect();

        // Coverages sum to 1, so the fill with the most edges needs none.
        let longest = (0..runs.len()).max_by_key(|&i| (runs[i].edges.len(), runs[i].starts_full));
        let rest = runs.remove(longest.unwrap_or(0)).fill;
        runs.retain(|run| !run.edges.is_empty());
        Self { runs, rest }
    }

    /// The texels that it takes.
    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.edges.len()).sum()
    }
}

impl FillEdges {
    /// `top` and `bottom` are the heights between which the cell is read.
    fn into_run(mut self, fill: Node, top: u16, bottom: u16) -> FillRun {
        self.steps.remove(&bottom);
        // Most steps are made by a curve that comes in from the left, and ride on it for nothing.
        for edge in &mut self.edges {
            let own = if edge.is_floor { -1 } else { 1 };
            let step = self.steps.get_mut(&edge.points[0][1]);
            if let Some(change) = step.filter(|change| change.signum() == own) {
                *change -= own;
                edge.has_step = true;
            }
        }
        let at_top = self.steps.entry(top).or_default();
        let starts_full = *at_top > 0;
        *at_top -= i32::from(starts_full);

        // The others come of level edges. Two that undo each other make one upright line.
        let singly = |(&y, &change): (&u16, &i32)| {
            std::iter::repeat_n((y, change > 0), change.unsigned_abs() as usize)
        };
        let mut steps = self.steps.iter().flat_map(singly).peekable();
        while let Some((y, is_gain)) = steps.next() {
            self.edges.push(match steps.next_if(|next| next.1 != is_gain) {
                Some((end, _)) => {
                    Edge { points: [[0, y], [0, y], [0, end]], is_floor: is_gain, has_step: false }
                }
                None => Edge { points: [[0, y]; 3], is_floor: !is_gain, has_step: true },
            });
        }
        FillRun { fill, starts_full, edges: self.edges }
    }
}
