//! Moves the vertices of all boundaries together, until the area that they leave to each colour
//! in each pixel gives back the image: Gauss-Newton steps, solved by conjugate gradients.
//!
//! The drawing is never made. Each pixel keeps only its *residual*, the image less the drawing,
//! which changes by the area that a moving segment sweeps times the step of colour across it. Each
//! round finds the moves that least leave residuals and roughness, as if pixels answered linearly.

use std::collections::BTreeMap;
use std::ops::Index;

use super::solver::conjugate_gradients;
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::extent::{Extent, Position};
use crate::geometry::{Point, Rect, area_right_of_line, edges, point};
use crate::source::image::edges::Polyline;

/// How strongly one kind of roughness is resisted.
#[derive(Clone, Copy)]
pub(super) struct Resistance {
    /// Its weight, against that of an equal error in position.
    pub weight: f64,
    /// More than this many pixels of it is a corner, which stops resisting.
    pub corner: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    /// Against turning, which keeps a straight side straight.
    pub bend: Resistance,
    /// Against a change in turning, which keeps a circle round and does not shrink it.
    pub wobble: Option<Resistance>,
    /// Below this squared contrast, noise outweighs an edge, so it is held stiffer.
    pub faint: f64,
    /// Steps of conjugate gradients in a round.
    pub steps: usize,
}

/// Resists any move a little, since sliding along an edge changes no pixel.
const DAMPING: f64 = 0.03;
/// The linear model holds for moves up to about this many pixels.
const MAX_MOVE: f64 = 0.35;
/// Two boundaries that meet within 50 degrees of straight on may be one, crossed by a third.
const STRAIGHT_ON: f64 = 0.64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct VertexId(u32);

impl<T> Index<VertexId> for [T] {
    type Output = T;
    fn index(&self, id: VertexId) -> &T {
        &self[id.0 as usize]
    }
}

pub(super) struct Boundary {
    pub points: Polyline,
    /// Its mean squared step of colour.
    pub contrast: f64,
    /// Whether it is a loop that no other boundary meets.
    pub is_alone: bool,
}

/// A finite difference along a boundary.
#[derive(Clone, Copy)]
struct Difference {
    terms: [(VertexId, f64); 4],
    is_bend: bool,
}

impl Difference {
    /// `before` and `after` are the lengths of the two segments, to any scale.
    fn bend([a, b, c]: [VertexId; 3], before: f64, after: f64) -> Self {
        let share = 2.0 * after / (before + after).max(f64::EPSILON);
        Self { terms: [(a, share), (b, -2.0), (c, 2.0 - share), (c, 0.0)], is_bend: true }
    }

    fn wobble([a, b, c, d]: [VertexId; 4]) -> Self {
        Self { terms: [(a, -1.0), (b, 3.0), (c, -3.0), (d, 1.0)], is_bend: false }
    }

    fn of(&self, positions: &[Point]) -> Point {
        let term =
            |sum: Point, &(vertex, weight): &(VertexId, f64)| sum + positions[vertex] * weight;
        self.terms.iter().fold(Point::default(), term)
    }
}

struct Segment {
    ends: [VertexId; 2],
    /// The colour on the left less the colour on the right.
    jump: Rgba,
}

/// How a pixel changes as the ends of a segment move: by `jump`, times each move along its pull.
struct Touch {
    /// Its place among the residuals.
    pixel: usize,
    segment: usize,
    pulls: [Point; 2],
}

pub(super) struct Network<'a> {
    style: Style,
    /// A pixel's residual before anything moves.
    first_residual: &'a dyn Fn(Position) -> Rgba,
    vertices: Vec<Point>,
    /// 0 along an axis in which a vertex is held to the border, and 1 otherwise.
    freedom: Vec<Point>,
    /// The squared contrast at each vertex.
    contrast: Vec<f64>,
    /// How many times less sure than usual each vertex is.
    doubts: Vec<f64>,
    /// Boundaries that meet share the vertex there, so that no gap can open.
    junctions: BTreeMap<[u64; 2], VertexId>,
    boundaries: Vec<Vec<VertexId>>,
    segments: Vec<Segment>,
    differences: Vec<Difference>,
    /// The image less the drawing, for the pixels met so far.
    residuals: Vec<Rgba>,
    /// Each such pixel's place in `residuals`, and `u32::MAX` for the others.
    slots: Bitmap<u32>,
}

impl<'a> Network<'a> {
    pub fn new(size: Extent, style: Style, first_residual: &'a dyn Fn(Position) -> Rgba) -> Self {
        let (
            vertices,
            freedom,
            contrast,
            doubts,
            junctions,
            boundaries,
            segments,
            differences,
            residuals,
        ) = Default::default();
        let slots = Bitmap::filled(size, u32::MAX);
        Self {
            style,
            first_residual,
            vertices,
            freedom,
            contrast,
            doubts,
            junctions,
            boundaries,
            segments,
            differences,
            residuals,
            slots,
        }
    }

    fn position(&self, vertex: VertexId) -> Point {
        self.vertices[..][vertex]
    }

    fn vertex(&mut self, at: Point) -> VertexId {
        /// A change of units moves a point on the border by less than this many pixels.
        const ROUNDING: f64 = 1e-6;
        let free = |v: f64, side: u32| f64::from(v.min(f64::from(side) - v) > ROUNDING);
        self.freedom.push(point(free(at.x, self.slots.size[0]), free(at.y, self.slots.size[1])));
        self.vertices.push(at);
        self.contrast.push(0.0);
        self.doubts.push(1.0);
        VertexId(self.vertices.len() as u32 - 1)
    }

    fn junction(&mut self, at: Point) -> VertexId {
        let key = [at.x, at.y].map(f64::to_bits);
        let vertex = self.junctions.get(&key).copied().unwrap_or_else(|| self.vertex(at));
        self.junctions.insert(key, vertex);
        vertex
    }

    /// Adds a boundary of about evenly spaced points, with the step of colour across each segment.
    pub fn add(&mut self, points: &[Point], jumps: &[Rgba]) {
        debug_assert_eq!(points.len(), jumps.len() + 1);
        let last = jumps.len();
        let vertex = |(i, &at): (usize, &Point)| {
            if i == 0 || i == last { self.junction(at) } else { self.vertex(at) }
        };
        let line: Vec<VertexId> = points.iter().enumerate().map(vertex).collect();
        for (ends, &jump) in line.windows(2).zip(jumps) {
            self.segments.push(Segment { ends: [ends[0], ends[1]], jump });
            for &VertexId(end) in ends {
                let contrast = &mut self.contrast[end as usize];
                *contrast = contrast.max(jump.dot(jump).into());
            }
        }
        self.differences
            .extend(line.windows(3).map(|w| Difference::bend([w[0], w[1], w[2]], 1.0, 1.0)));
        if self.style.wobble.is_some() {
            // A loop's wobbles run on over its seam. Its bend there is a junction's.
            let again = if line[0] == line[last] && last > 3 { &line[1..3] } else { &[] };
            let ring = [&line[..], again].concat();
            self.differences
                .extend(ring.windows(4).map(|w| Difference::wobble([w[0], w[1], w[2], w[3]])));
        }
        self.boundaries.push(line);
    }

    /// At each junction, ties together the two boundaries that run most nearly straight on.
    pub fn tie_junctions(&mut self) {
        let mut arms: BTreeMap<VertexId, Vec<VertexId>> = BTreeMap::new();
        for line in &self.boundaries {
            arms.entry(line[0]).or_default().push(line[1]);
            arms.entry(line[line.len() - 1]).or_default().push(line[line.len() - 2]);
        }
        for (junction, arms) in arms {
            let way = |arm: VertexId| self.position(arm) - self.position(junction);
            let straightness = |&(a, b): &(VertexId, VertexId)| -way(a).unit().dot(way(b).unit());
            let pairs = (0..arms.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
            let best = pairs
                .map(|(i, j)| (arms[i], arms[j]))
                .filter(|pair| arms.len() == 2 || straightness(pair) > STRAIGHT_ON)
                .max_by(|a, b| straightness(a).total_cmp(&straightness(b)));
            let tie = best
                .map(|(a, b)| Difference::bend([a, junction, b], way(a).length(), way(b).length()));
            self.differences.extend(tie);
        }
    }

    /// One round. Without `allow_corners`, a sharp turn resists like any other.
    pub fn improve(&mut self, allow_corners: bool) {
        let moves = self.solve(allow_corners);
        self.advance(&moves);
    }

    pub fn boundaries(&self) -> Vec<Boundary> {
        let mut arms = vec![0; self.vertices.len()];
        for line in &self.boundaries {
            [line[0], line[line.len() - 1]]
                .into_iter()
                .for_each(|VertexId(end)| arms[end as usize] += 1);
        }
        let boundary = |line: &Vec<VertexId>| Boundary {
            points: line.iter().map(|&v| self.position(v)).collect(),
            contrast: line.iter().map(|&v| self.contrast[..][v]).sum::<f64>() / line.len() as f64,
            is_alone: line[0] == line[line.len() - 1] && arms[..][line[0]] == 2,
        };
        self.boundaries.iter().map(boundary).collect()
    }

    pub fn residual(&self, pixel: Position) -> Rgba {
        let known = self.residuals.get(self.slots[pixel] as usize).copied();
        known.unwrap_or_else(|| (self.first_residual)(pixel))
    }

    /// How far, in pixels, the residuals would move each segment of each boundary in turn.
    pub fn shifts(&mut self) -> Vec<f32> {
        let mut shifts = vec![0.0f32; self.segments.len()];
        for touch in self.touches() {
            let jump = self.segments[touch.segment].jump;
            let shift = self.residuals[touch.pixel].dot(jump) / jump.dot(jump).max(f32::EPSILON);
            shifts[touch.segment] = shifts[touch.segment].max(shift.abs());
        }
        shifts
    }

    /// Stiffens each boundary by a factor.
    pub fn doubt(&mut self, doubts: &[f64]) {
        for (line, &doubt) in self.boundaries.iter().zip(doubts) {
            line.iter().for_each(|&VertexId(i)| self.doubts[i as usize] = doubt);
        }
    }

    /// A pixel's place among the residuals.
    fn slot(&mut self, pixel: Position) -> usize {
        if self.slots[pixel] == u32::MAX {
            self.slots[pixel] = self.residuals.len() as u32;
            self.residuals.push((self.first_residual)(pixel));
        }
        self.slots[pixel] as usize
    }

    fn pixel(&self, p: Point) -> [u32; 2] {
        [(p.x as u32).min(self.slots.size[0] - 1), (p.y as u32).min(self.slots.size[1] - 1)]
    }

    /// Accounts for a boundary that moves across `polygon`: forward along where it was, and back
    /// along where it now is.
    pub fn sweep(&mut self, polygon: &[Point], jump: Rgba) {
        let bounds = Rect::bounding(polygon.iter().copied());
        let ([left, top], [right, bottom]) = (
            self.pixel(point(bounds.left, bounds.top)),
            self.pixel(point(bounds.right, bounds.bottom)),
        );
        for y in top..=bottom {
            for x in left..=right {
                let square = Rect::UNIT.shift(point(x.into(), y.into()));
                let area: f64 = edges(polygon).map(|(a, b)| area_right_of_line(a, b, square)).sum();
                if area != 0.0 {
                    let slot = self.slot([x, y]);
                    self.residuals[slot] += jump * area as f32;
                }
            }
        }
    }

    /// Moves the vertices, and keeps the residuals exact.
    fn advance(&mut self, moves: &[Point]) {
        let size = point(self.slots.size[0].into(), self.slots.size[1].into());
        let moved = |(&vertex, &by): (&Point, &Point)| {
            let to = vertex + by * (MAX_MOVE / by.length().max(MAX_MOVE));
            point(to.x.clamp(0.0, size.x), to.y.clamp(0.0, size.y))
        };
        let next: Vec<Point> = self.vertices.iter().zip(moves).map(moved).collect();
        for i in 0..self.segments.len() {
            let Segment { ends: [a, b], jump } = self.segments[i];
            self.sweep(&[self.position(a), self.position(b), next[..][b], next[..][a]], jump);
        }
        self.vertices = next;
    }

    /// The rows of the Jacobian: how each pixel answers to each segment that runs through it.
    fn touches(&mut self) -> Vec<Touch> {
        /// Points along each segment, set off to alternate sides so that an edge on a pixel's
        /// border feels both pixels.
        const PROBES: [(f64, f64); 6] =
            [(0.08, 0.03), (0.25, -0.03), (0.42, 0.03), (0.58, -0.03), (0.75, 0.03), (0.92, -0.03)];
        let mut touches: Vec<Touch> = Vec::with_capacity(2 * self.segments.len());
        for segment in 0..self.segments.len() {
            let ([a, b], first) =
                (self.segments[segment].ends.map(|v| self.position(v)), touches.len());
            let rightward = point(a.y - b.y, b.x - a.x);
            for (t, aside) in PROBES {
                let pixel = self.slot(self.pixel(a.lerp(b, t) + rightward * aside));
                let pulls = [1.0 - t, t].map(|share| rightward * (share / PROBES.len() as f64));
                match touches[first..].iter_mut().find(|touch| touch.pixel == pixel) {
                    Some(touch) => {
                        touch.pulls = [touch.pulls[0] + pulls[0], touch.pulls[1] + pulls[1]]
                    }
                    None => touches.push(Touch { pixel, segment, pulls }),
                }
            }
        }
        touches
    }

    /// How much each difference resists. With `allow_corners`, one that is already sharp gives way.
    fn stiffness(&self, allow_corners: bool, scales: &[f64]) -> Vec<f64> {
        let of_difference = |difference: &Difference| {
            let middle = difference.terms[1].0;
            let doubt = self.doubts[..][middle];
            // Resisting bends shrinks a curve, so doubt adds less to that.
            let (Resistance { weight, corner }, doubt) = match self.style.wobble {
                Some(wobble) if !difference.is_bend => (wobble, doubt),
                _ => (self.style.bend, doubt.sqrt()),
            };
            let sharpness =
                if allow_corners { difference.of(&self.vertices).length() / corner } else { 0.0 };
            weight * doubt * scales[middle] / (1.0 + sharpness * sharpness)
        };
        self.differences.iter().map(of_difference).collect()
    }

    /// One Gauss-Newton step. With J the Jacobian, B the differences and K their stiffness, it solves
    /// (JᵀJ + BᵀKB + damping) moves = Jᵀ residuals - BᵀKB vertices.
    fn solve(&mut self, allow_corners: bool) -> Vec<Point> {
        let style = self.style;
        let scales: Vec<f64> =
            self.contrast.iter().map(|contrast| contrast + style.faint).collect();
        let (touches, stiffness) = (self.touches(), self.stiffness(allow_corners, &scales));
        // Adds Jᵀ errors + sign × BᵀKB shape to `out`, and then holds the border's vertices.
        let add_forces = |errors: &[Rgba], shape: &[Point], sign: f64, out: &mut [Point]| {
            let mut push =
                |VertexId(i): VertexId, force: Point| out[i as usize] = out[i as usize] + force;
            for touch in &touches {
                let Segment { ends, jump } = self.segments[touch.segment];
                let error = f64::from(errors[touch.pixel].dot(jump));
                push(ends[0], touch.pulls[0] * error);
                push(ends[1], touch.pulls[1] * error);
            }
            for (difference, &stiffness) in self.differences.iter().zip(&stiffness) {
                let force = difference.of(shape) * (sign * stiffness);
                for (vertex, weight) in difference.terms {
                    push(vertex, force * weight);
                }
            }
            for (force, free) in out.iter_mut().zip(&self.freedom) {
                *force = point(force.x * free.x, force.y * free.y);
            }
        };
        let mut pull = vec![Point::default(); self.vertices.len()];
        add_forces(&self.residuals, &self.vertices, -1.0, &mut pull);

        let mut changes = vec![Rgba::CLEAR; self.residuals.len()];
        let mut diagonal = scales.clone();
        for (difference, stiffness) in self.differences.iter().zip(&stiffness) {
            for (VertexId(i), weight) in difference.terms {
                diagonal[i as usize] += stiffness * weight * weight;
            }
        }
        conjugate_gradients(pull, &diagonal, style.steps, |moves, out| {
            // J moves: what the pixels would gain.
            changes.fill(Rgba::CLEAR);
            for touch in &touches {
                let Segment { ends: [a, b], jump } = self.segments[touch.segment];
                let swept = touch.pulls[0].dot(moves[a]) + touch.pulls[1].dot(moves[b]);
                changes[touch.pixel] += jump * swept as f32;
            }
            out.clear();
            out.extend(moves.iter().zip(&scales).map(|(&by, scale)| by * (DAMPING * scale)));
            add_forces(&changes, moves, 1.0, out);
        })
    }
}
