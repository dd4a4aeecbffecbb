//! A cell as the list that the shader sums: for each paint but one, a run of curves.

use super::painted::Painted;
use super::quadratic;
use crate::fbt::paints::Paint;
use crate::geometry::{Curve, Point, Rect, least, point};
use crate::gpu::constants::{HAS_STEP, IS_FLOOR, MORE_EDGES, MORE_RUNS, PAIR_MAX, STARTS_FULL};

/// A coverage changes by no more than this in one place, unless its map is damaged.
const MOST_CHANGE: u32 = 4;

/// A position in a padded cell, from 0 to [`PAIR_MAX`] along each axis.
type Quantised = [u16; 2];

/// A monotone quadratic that runs to the right, and what it adds to one paint's coverage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Edge {
    pub paint: Paint,
    pub points: [Quantised; 3],
    /// The shader's. If the edge is upright and runs down, the floor's side is the east.
    pub flags: u32,
}

#[derive(Clone)]
pub(super) struct List {
    /// Run by run.
    pub edges: Vec<Edge>,
    /// The paint that covers what the runs leave.
    pub rest: Paint,
}

/// A change in a paint's coverage down the cell's left side.
#[derive(Clone, Copy)]
struct Step {
    y: u16,
    change: i32,
}

/// One paint's edges and steps.
struct Run {
    paint: Paint,
    edges: Vec<Edge>,
    /// By height.
    steps: Vec<Step>,
    starts_full: bool,
}

/// Makes one list after another, in buffers that are kept.
#[derive(Default)]
pub(super) struct Lister {
    runs: Vec<Run>,
    /// How many of the runs are the present list's.
    count: usize,
    quadratics: Vec<quadratic::Quadratic>,
}

impl Lister {
    /// Positions are quantised over `frame`, and `tolerance` is in those steps.
    pub fn list(&mut self, cell: &Painted, pieces: &[Curve], frame: Rect, tolerance: f64) -> List {
        let most = f64::from(PAIR_MAX);
        let scale = point(most / frame.width(), most / frame.height());
        let to_steps = |p: Point| point((p.x - frame.left) * scale.x, (p.y - frame.top) * scale.y);
        let round = |p: Point| [p.x, p.y].map(|v| least(v + 0.5, most) as u16);
        let height = |y: f64| round(to_steps(point(frame.left, y)))[1];

        self.count = 0;
        for step in &cell.steps {
            self.run(step.fill).add_step(height(step.y), step.change);
        }
        for arc in cell.arcs.iter().filter(|arc| arc.west != arc.east) {
            // Both sides take the same quadratics, so nothing can show between them.
            let mut parts = std::mem::take(&mut self.quadratics);
            quadratic::fit(arc.to_curve(pieces).map(to_steps), tolerance, &mut parts);
            for (paint, is_east) in [(arc.east, true), (arc.west, false)] {
                let run = self.run(paint);
                parts.iter().for_each(|part| run.add_curve(part.map(round), is_east));
            }
            self.quadratics = parts;
        }
        // Between two steps on one upright line, the coverage so far is that many edges.
        for line in cell.seams.chunk_by(|a, b| a.fill == b.fill) {
            let (paint, x_bits) = line[0].fill;
            let x = f64::from_bits(x_bits);
            let mut coverage = 0;
            for pair in line.windows(2) {
                coverage += pair[0].change;
                let [top, bottom] = [pair[0].y, pair[1].y].map(|y| round(to_steps(point(x, y))));
                for _ in 0..coverage.unsigned_abs().min(MOST_CHANGE) {
                    self.run(paint).add_curve([top, top, bottom], coverage > 0);
                }
            }
        }
        self.finish(height(cell.rect.top), height(cell.rect.bottom))
    }

    fn run(&mut self, paint: Paint) -> &mut Run {
        // The arcs of a chain come one after another, so the run is mostly a late one.
        if let Some(known) = self.runs[..self.count].iter().rposition(|run| run.paint == paint) {
            return &mut self.runs[known];
        }
        if self.count == self.runs.len() {
            self.runs.push(Run { paint, edges: Vec::new(), steps: Vec::new(), starts_full: false });
        }
        self.count += 1;
        let run = &mut self.runs[self.count - 1];
        run.paint = paint;
        run.edges.clear();
        run.steps.clear();
        run
    }

    /// How many paints the latest list had.
    pub fn paints(&self) -> usize {
        self.count
    }

    /// `top` and `bottom` are the heights between which the cell is read.
    fn finish(&mut self, top: u16, bottom: u16) -> List {
        let runs = &mut self.runs[..self.count];
        runs.iter_mut().for_each(|run| run.take_in_steps(top, bottom));
        // Coverages sum to 1, so the paint with the most edges needs none.
        let longest = runs.iter().max_by_key(|run| (run.edges.len(), run.starts_full));
        let rest = longest.map_or(Paint::Flat(0), |run| run.paint);
        let others = runs.iter().filter(|run| run.paint != rest && !run.edges.is_empty());
        let mut edges = Vec::with_capacity(others.clone().map(|run| run.edges.len()).sum());
        let mut later_runs = others.clone().count();
        for run in others {
            later_runs -= 1;
            let shared = flag(MORE_RUNS, later_runs > 0) | flag(STARTS_FULL, run.starts_full);
            for (edge, number) in run.edges.iter().zip(1..) {
                let flags = edge.flags | shared | flag(MORE_EDGES, number < run.edges.len());
                edges.push(Edge { flags, ..*edge });
            }
        }
        List { edges, rest }
    }
}

pub(super) fn flag(bit: u32, is_set: bool) -> u32 {
    if is_set { bit } else { 0 }
}

impl Run {
    fn add_step(&mut self, y: u16, change: i32) {
        match self.steps.binary_search_by_key(&y, |step| step.y) {
            Ok(known) => self.steps[known].change += change,
            Err(place) => self.steps.insert(place, Step { y, change }),
        }
    }

    /// Adds a curve that runs down, and has the paint to its east or its west.
    fn add_curve(&mut self, [top, control, bottom]: [Quantised; 3], is_east: bool) {
        if top[1] != bottom[1] {
            let runs_right = top[0] <= bottom[0];
            let points = if runs_right { [top, control, bottom] } else { [bottom, control, top] };
            self.add_edge(points, flag(IS_FLOOR, is_east == runs_right));
        }
    }

    fn add_edge(&mut self, points: [Quantised; 3], flags: u32) {
        self.edges.push(Edge { paint: self.paint, points, flags });
    }

    /// Leaves the edges to give the whole coverage.
    fn take_in_steps(&mut self, top: u16, bottom: u16) {
        let mut steps = std::mem::take(&mut self.steps);
        steps.retain(|step| step.y != bottom);
        // Most steps are made by a curve that comes in from the left, and ride on it for nothing.
        for edge in &mut self.edges {
            let own = if edge.flags & IS_FLOOR != 0 { -1 } else { 1 };
            let found = steps.binary_search_by_key(&edge.points[0][1], |step| step.y).ok();
            if let Some(step) = found.filter(|&step| steps[step].change.signum() == own) {
                steps[step].change -= own;
                edge.flags |= HAS_STEP;
            }
        }
        // A gain at the very top needs only a flag.
        let at_top = steps.first_mut().filter(|step| step.y == top && step.change > 0);
        self.starts_full = at_top.map(|step| step.change -= 1).is_some();

        // The others come of level edges. Two that undo each other make one upright line.
        let singly = |step: &Step| {
            let count = step.change.unsigned_abs().min(MOST_CHANGE);
            std::iter::repeat_n((step.y, step.change > 0), count as usize)
        };
        let mut rest = steps.iter().flat_map(singly).peekable();
        while let Some((y, is_gain)) = rest.next() {
            match rest.next_if(|next| next.1 != is_gain) {
                Some((end, _)) => {
                    self.add_edge([[0, y], [0, y], [0, end]], flag(IS_FLOOR, is_gain))
                }
                None => self.add_edge([[0, y]; 3], flag(IS_FLOOR, !is_gain) | HAS_STEP),
            }
        }
        self.steps = steps;
    }
}
