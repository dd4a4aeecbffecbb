//! Moves the vertices of all boundaries together, until the area that they leave to each colour
//! in each pixel gives back the image.
//!
//! Each round is a Gauss-Newton step: it finds the moves that least leave residuals and roughness,
//! as if pixels answered linearly. A vertex feels only those within a few pixels, so a large image
//! is solved in tiles that overlap.

use std::collections::BTreeMap;
use std::ops::{Index, Range};

use rayon::prelude::*;

use super::boundary::{Boundary, junction};
use super::residuals::{FirstResidual, Residuals};
use super::solver::conjugate_gradients;
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, point};

/// How strongly one kind of roughness is resisted.
#[derive(Clone, Copy)]
pub(super) struct Resistance {
    /// Its weight, against that of an equal error in position.
    pub weight: f64,
    /// More than this many pixels of it is a corner, which stops resisting.
    pub corner: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Smoothing {
    /// Against turning, which keeps a straight side straight.
    pub bend: Resistance,
    /// Against a change in turning, which keeps a circle round and does not shrink it.
    pub wobble: Resistance,
    /// Below this squared contrast, noise outweighs an edge, so it is held stiffer.
    pub faint: f64,
}

/// The curves start close, but wobbles take the solver more steps than bends do.
const ROUNDS: usize = 2;
const SOLVER_STEPS: usize = 14;
/// In pixels: the side of a tile, and how far beyond it boundaries are followed.
const TILE: u32 = 192;
const MARGIN: u32 = 6;
/// Resists any move a little, since sliding along an edge changes no pixel.
const DAMPING: f64 = 0.01;
/// The linear model holds for moves up to about this many pixels.
const MAX_MOVE: f64 = 0.35;
/// Two boundaries that meet within 50 degrees of straight on may be one, crossed by a third.
const STRAIGHT_ON: f64 = 0.64;

/// Some segments of a boundary.
struct Stretch {
    boundary: usize,
    segments: Range<usize>,
}

/// Moves the boundaries. Returns the residuals that have changed.
pub(super) fn settle(
    boundaries: &mut [Boundary],
    size: Extent,
    smoothing: Smoothing,
    first_residual: FirstResidual,
) -> Vec<(Position, Rgba)> {
    let solve = |(tile, stretches): (Position, Vec<Stretch>)| {
        // The pixels reach twice the margin, as a segment that starts in the margin runs on and moves.
        let corner = tile.map(|i| (i * TILE).saturating_sub(2 * MARGIN));
        let block = Extent([0, 1].map(|i| (TILE + 4 * MARGIN).min(size[i] - corner[i])));
        let mut web = Web::new(size, smoothing, Residuals::new(corner, block, first_residual));
        for Stretch { boundary, segments } in &stretches {
            let Boundary { points, jumps } = &boundaries[*boundary];
            web.add(&points[segments.start..=segments.end], &jumps[segments.clone()]);
        }
        web.run();
        // A vertex belongs to the tile in which it started.
        let mut moved = Vec::new();
        for (Stretch { boundary, segments }, line) in stretches.iter().zip(&web.boundaries) {
            let own = (segments.start..)
                .zip(line)
                .filter(|&(i, _)| tile_of(boundaries[*boundary].points[i], size) == tile);
            moved.extend(own.map(|(i, &vertex)| (*boundary, i, web.position(vertex))));
        }
        let Residuals { pixels, values, .. } = web.residuals;
        let rest =
            pixels.into_iter().zip(values).filter(|(pixel, _)| pixel.map(|v| v / TILE) == tile);
        (moved, rest.collect::<Vec<_>>())
    };
    // Every tile starts from the same boundaries, which move only once all are solved.
    let tiles = stretches_by_tile(boundaries, size);
    let (moved, rest): (Vec<_>, Vec<_>) = tiles.into_par_iter().map(solve).unzip();
    moved.into_iter().flatten().for_each(|(boundary, i, to)| boundaries[boundary].points[i] = to);
    rest.concat()
}

fn tile_of(p: Point, size: Extent) -> Position {
    [(p.x, 0), (p.y, 1)].map(|(v, i)| (v as u32).min(size[i] - 1) / TILE)
}

/// For each tile, the stretches that lie in it or within the margin around it.
fn stretches_by_tile(boundaries: &[Boundary], size: Extent) -> BTreeMap<Position, Vec<Stretch>> {
    let margin = point(MARGIN.into(), MARGIN.into());
    let mut tiles: BTreeMap<Position, Vec<Stretch>> = BTreeMap::new();
    for (boundary, Boundary { points, jumps }) in boundaries.iter().enumerate() {
        let mut start = 0;
        // The first and the last tile that a segment is near, by its start.
        let near = |&p: &Point| [tile_of(p - margin, size), tile_of(p + margin, size)];
        for run in points[..jumps.len()].chunk_by(|a, b| near(a) == near(b)) {
            let ([low, high], end) = (near(&run[0]), start + run.len());
            for tile in (low[1]..=high[1]).flat_map(|y| (low[0]..=high[0]).map(move |x| [x, y])) {
                let stretches = tiles.entry(tile).or_default();
                // A run that carries on from the last joins it, so that the boundary stays smooth there.
                match stretches.last_mut() {
                    Some(last) if (last.boundary, last.segments.end) == (boundary, start) => {
                        last.segments.end = end
                    }
                    _ => stretches.push(Stretch { boundary, segments: start..end }),
                }
            }
            start = end;
        }
    }
    tiles
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct VertexId(u32);

impl<T> Index<VertexId> for [T] {
    type Output = T;
    fn index(&self, id: VertexId) -> &T {
        &self[id.0 as usize]
    }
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

#[derive(Clone, Copy)]
struct Segment {
    ends: [VertexId; 2],
    /// The colour on the left less the colour on the right.
    jump: Rgba,
}

/// How a pixel changes as the ends of a segment move: by `jump`, times each move along its pull.
struct Touch {
    /// Its place among the residuals.
    pixel: usize,
    segment: Segment,
    pulls: [Point; 2],
}

/// The boundaries of one tile.
struct Web<'a> {
    /// Of the image.
    size: Extent,
    smoothing: Smoothing,
    residuals: Residuals<'a>,
    vertices: Vec<Point>,
    /// The vertices on the border, with 0 along an axis in which each is held and 1 otherwise.
    held: Vec<(VertexId, Point)>,
    /// The greatest squared contrast at each vertex, plus [`Smoothing::faint`].
    scales: Vec<f64>,
    /// Boundaries that meet share the vertex there, so that no gap can open.
    junctions: BTreeMap<[u64; 2], VertexId>,
    boundaries: Vec<Vec<VertexId>>,
    segments: Vec<Segment>,
    differences: Vec<Difference>,
}

impl<'a> Web<'a> {
    fn new(size: Extent, smoothing: Smoothing, residuals: Residuals<'a>) -> Self {
        let (vertices, held, scales) = Default::default();
        let (junctions, boundaries, segments, differences) = Default::default();
        Self {
            size,
            smoothing,
            residuals,
            vertices,
            held,
            scales,
            junctions,
            boundaries,
            segments,
            differences,
        }
    }

    fn run(&mut self) {
        self.tie_junctions();
        for _ in 0..ROUNDS {
            let moves = self.solve();
            self.advance(&moves);
        }
    }

    fn position(&self, vertex: VertexId) -> Point {
        self.vertices[..][vertex]
    }

    fn vertex(&mut self, at: Point) -> VertexId {
        let id = VertexId(self.vertices.len() as u32);
        let free = |v: f64, side: u32| f64::from(v.min(f64::from(side) - v) > 0.0);
        let freedom = point(free(at.x, self.size[0]), free(at.y, self.size[1]));
        self.held.extend((freedom != point(1.0, 1.0)).then_some((id, freedom)));
        self.vertices.push(at);
        self.scales.push(0.0);
        id
    }

    fn junction(&mut self, at: Point) -> VertexId {
        let key = junction(at);
        let vertex = self.junctions.get(&key).copied().unwrap_or_else(|| self.vertex(at));
        self.junctions.insert(key, vertex);
        vertex
    }

    /// Adds a boundary of about evenly spaced points, with the step of colour across each segment.
    fn add(&mut self, points: &[Point], jumps: &[Rgba]) {
        debug_assert_eq!(points.len(), jumps.len() + 1);
        let last = jumps.len();
        let vertex = |(i, &at): (usize, &Point)| {
            if i == 0 || i == last { self.junction(at) } else { self.vertex(at) }
        };
        let line: Vec<VertexId> = points.iter().enumerate().map(vertex).collect();
        for (ends, &jump) in line.windows(2).zip(jumps) {
            self.segments.push(Segment { ends: [ends[0], ends[1]], jump });
            for &VertexId(end) in ends {
                let scale = &mut self.scales[end as usize];
                *scale = scale.max(f64::from(jump.dot(jump)) + self.smoothing.faint);
            }
        }
        self.differences
            .extend(line.windows(3).map(|w| Difference::bend([w[0], w[1], w[2]], 1.0, 1.0)));
        // A loop's wobbles run on over its seam. Its bend there is a junction's.
        let again = if line[0] == line[last] && last > 3 { &line[1..3] } else { &[] };
        let ring = [&line[..], again].concat();
        self.differences
            .extend(ring.windows(4).map(|w| Difference::wobble([w[0], w[1], w[2], w[3]])));
        self.boundaries.push(line);
    }

    /// At each junction, ties together the two boundaries that run most nearly straight on.
    fn tie_junctions(&mut self) {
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

    /// Moves the vertices, and keeps the residuals exact.
    fn advance(&mut self, moves: &[Point]) {
        let size = point(self.size[0].into(), self.size[1].into());
        let moved = |(&vertex, &by): (&Point, &Point)| {
            let to = vertex + by * (MAX_MOVE / by.length().max(MAX_MOVE));
            point(to.x.clamp(0.0, size.x), to.y.clamp(0.0, size.y))
        };
        let next: Vec<Point> = self.vertices.iter().zip(moves).map(moved).collect();
        for i in 0..self.segments.len() {
            let Segment { ends: [a, b], jump } = self.segments[i];
            let swept = [self.position(a), self.position(b), next[..][b], next[..][a]];
            self.residuals.sweep(&swept, jump);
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
        for &segment in &self.segments {
            let (a, b) = (self.position(segment.ends[0]), self.position(segment.ends[1]));
            let first = touches.len();
            let rightward = point(a.y - b.y, b.x - a.x);
            for (t, aside) in PROBES {
                let pixel =
                    self.residuals.slot(self.residuals.pixel(a.lerp(b, t) + rightward * aside));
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

    /// How much each difference resists. One that is already sharp gives way.
    fn stiffness(&self) -> Vec<f64> {
        let of_difference = |difference: &Difference| {
            let middle = difference.terms[1].0;
            let Resistance { weight, corner } =
                if difference.is_bend { self.smoothing.bend } else { self.smoothing.wobble };
            let sharpness = difference.of(&self.vertices).length() / corner;
            weight * self.scales[..][middle] / (1.0 + sharpness * sharpness)
        };
        self.differences.iter().map(of_difference).collect()
    }

    /// One Gauss-Newton step. With J the Jacobian, B the differences and K their stiffness, it solves
    /// (JᵀJ + BᵀKB + damping) moves = Jᵀ residuals - BᵀKB vertices.
    fn solve(&mut self) -> Vec<Point> {
        let (touches, stiffness) = (self.touches(), self.stiffness());
        // Adds Jᵀ errors + sign × BᵀKB shape to `out`, and then holds the border's vertices.
        let add_forces = |errors: &[Rgba], shape: &[Point], sign: f64, out: &mut [Point]| {
            let mut push =
                |VertexId(i): VertexId, force: Point| out[i as usize] = out[i as usize] + force;
            for Touch { pixel, segment: Segment { ends, jump }, pulls } in &touches {
                let error = f64::from(errors[*pixel].dot(*jump));
                push(ends[0], pulls[0] * error);
                push(ends[1], pulls[1] * error);
            }
            for (difference, &stiffness) in self.differences.iter().zip(&stiffness) {
                let force = difference.of(shape) * (sign * stiffness);
                for (vertex, weight) in difference.terms {
                    push(vertex, force * weight);
                }
            }
            for &(VertexId(i), free) in &self.held {
                out[i as usize] = point(out[i as usize].x * free.x, out[i as usize].y * free.y);
            }
        };
        let mut pull = vec![Point::default(); self.vertices.len()];
        add_forces(&self.residuals.values, &self.vertices, -1.0, &mut pull);

        let mut changes = vec![Rgba::CLEAR; self.residuals.values.len()];
        let mut diagonal = self.scales.clone();
        for (difference, stiffness) in self.differences.iter().zip(&stiffness) {
            for (VertexId(i), weight) in difference.terms {
                diagonal[i as usize] += stiffness * weight * weight;
            }
        }
        conjugate_gradients(pull, &diagonal, SOLVER_STEPS, |moves, out| {
            // J moves: what the pixels would gain.
            changes.fill(Rgba::CLEAR);
            for &Touch { pixel, segment: Segment { ends: [a, b], jump }, pulls } in &touches {
                changes[pixel] += jump * (pulls[0].dot(moves[a]) + pulls[1].dot(moves[b])) as f32;
            }
            for (out, (&by, scale)) in out.iter_mut().zip(moves.iter().zip(&self.scales)) {
                *out = by * (DAMPING * scale);
            }
            add_forces(&changes, moves, 1.0, out);
        })
    }
}
