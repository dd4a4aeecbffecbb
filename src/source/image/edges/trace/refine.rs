//! Moves the vertices of all boundaries together, until the area that they leave to each colour
//! in each pixel gives back the image: Gauss-Newton steps, solved by conjugate gradients.
//!
//! The drawing is never made. Each pixel keeps only its *residual*, the image less the drawing,
//! which changes by the area that a moving segment sweeps times the step of colour across it. Each
//! round finds the moves that least leave residuals and bends, as if pixels answered linearly.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::cracks::{Corner, Path, position};
use super::subpixels::{SIDE, Subpixels};
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::extent::Position;
use crate::geometry::{Point, Rect, area_right_of_line, edges, point};
use crate::source::image::edges::Polyline;

#[derive(Clone, Copy)]
pub(super) struct Style {
    /// Steps of a path between vertices.
    spacing: usize,
    /// The weight of a bend, against that of an equal error in position.
    stiffness: f64,
    /// A vertex bent by more than this many pixels is a corner, and stops resisting.
    corner: f64,
}

pub(super) const ANTI_ALIASED: Style =
    Style { spacing: SIDE as usize, stiffness: 0.45, corner: 0.1 };
pub(super) const NOISY: Style = Style { spacing: 6, stiffness: 1.5, corner: 0.25 };
pub(super) const VERY_NOISY: Style = Style { spacing: 8, ..NOISY };
pub(super) const BILEVEL: Style = Style { spacing: 6, stiffness: 1.0, corner: 0.6 };

/// Further rounds, or steps of the solver, gain under a tenth of a decibel on drawn art.
const ROUNDS: usize = 7;
/// Corners are not looked for until this many rounds have smoothed the stair steps away.
const SMOOTH_ROUNDS: usize = 2;
const SOLVER_STEPS: usize = 12;
/// Resists any move a little, since sliding along an edge changes no pixel.
const DAMPING: f64 = 0.03;
/// The linear model holds for moves up to about this many pixels.
const MAX_MOVE: f64 = 0.35;
/// Below this squared contrast, rounding to 8 bits outweighs the edge, so it is held stiffer.
const MIN_CONTRAST: f64 = 0.01;

#[derive(Clone, Copy)]
struct VertexId(u32);

impl<T> Index<VertexId> for [T] {
    type Output = T;
    fn index(&self, id: VertexId) -> &T {
        &self[id.0 as usize]
    }
}

/// Three vertices in a row.
type Bend = [VertexId; 3];

/// How far the middle vertex is from the line between the others, doubled.
fn bend(positions: &[Point], [before, middle, after]: Bend) -> Point {
    positions[before] + positions[after] - positions[middle] * 2.0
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

struct Network<'a> {
    subpixels: &'a Subpixels<'a>,
    vertices: Vec<Point>,
    /// 0 along an axis in which a vertex is held to the border, and 1 otherwise.
    freedom: Vec<Point>,
    /// The squared contrast at each vertex.
    contrast: Vec<f64>,
    segments: Vec<Segment>,
    bends: Vec<Bend>,
    /// The image less the drawing, for the pixels met so far.
    residuals: Vec<Rgba>,
    /// Each such pixel's place in `residuals`, and `u32::MAX` for the others.
    slots: Bitmap<u32>,
}

pub(super) fn refine(paths: &[Path], subpixels: &Subpixels, style: Style) -> Vec<Polyline> {
    let (vertices, freedom, contrast, segments, bends, residuals) = Default::default();
    let slots = Bitmap::filled(subpixels.mixtures.image.size, u32::MAX);
    let mut network =
        Network { subpixels, vertices, freedom, contrast, segments, bends, residuals, slots };
    let mut ends_at: FxHashMap<Corner, u32> = FxHashMap::default();
    for end in paths.iter().flat_map(|path| [path.corners[0], path.corners[path.jumps.len()]]) {
        *ends_at.entry(end).or_default() += 1;
    }
    let mut junctions = FxHashMap::default();
    let add =
        |path: &Path| network.add(path, style, &mut junctions, ends_at[&path.corners[0]] == 2);
    let lines: Vec<Vec<VertexId>> = paths.iter().map(add).collect();
    for round in 0..ROUNDS {
        let moves = network.solve(style, round >= SMOOTH_ROUNDS);
        network.advance(&moves);
    }
    lines.iter().map(|line| line.iter().map(|&v| network.position(v)).collect()).collect()
}

impl Network<'_> {
    fn position(&self, vertex: VertexId) -> Point {
        self.vertices[..][vertex]
    }

    fn vertex(&mut self, corner: Corner) -> VertexId {
        let free =
            |axis: usize| f64::from(!corner[axis].is_multiple_of(self.slots.size[axis] * SIDE));
        self.freedom.push(point(free(0), free(1)));
        self.vertices.push(position(corner));
        self.contrast.push(MIN_CONTRAST);
        VertexId(self.vertices.len() as u32 - 1)
    }

    /// Returns the path's vertices. With `is_alone`, no other path meets its start.
    fn add(
        &mut self,
        path: &Path,
        style: Style,
        junctions: &mut FxHashMap<Corner, VertexId>,
        is_alone: bool,
    ) -> Vec<VertexId> {
        let steps = path.jumps.len();
        let is_loop = path.corners[0] == path.corners[steps];
        // A loop of fewer than four segments would lose most of its area.
        let fewest = if is_loop { 4 } else { 1 };
        let count = ((steps + style.spacing / 2) / style.spacing).max(fewest).min(steps);
        let mut line = Vec::with_capacity(count + 1);
        for i in 0..=count {
            let (from, to) = (i.saturating_sub(1) * steps / count, i * steps / count);
            let corner = path.corners[to];
            // Paths that meet share the vertex there, so that no gap can open.
            line.push(if i == 0 || i == count {
                *junctions.entry(corner).or_insert_with(|| self.vertex(corner))
            } else {
                self.vertex(corner)
            });
            if i > 0 {
                self.add_segment(
                    [line[i - 1], line[i]],
                    &path.corners[from..=to],
                    &path.jumps[from..to],
                );
            }
        }
        self.bends.extend(line.windows(3).map(|w| [w[0], w[1], w[2]]));
        self.bends.extend((is_loop && is_alone).then(|| [line[count - 1], line[0], line[1]]));
        line
    }

    /// Replaces a stair of sub-pixel steps with its chord.
    fn add_segment(&mut self, ends: [VertexId; 2], stair: &[Corner], jumps: &[Rgba]) {
        debug_assert_eq!(stair.len(), jumps.len() + 1);
        let jump =
            jumps.iter().fold(Rgba::CLEAR, |sum, &jump| sum + jump) * (1.0 / jumps.len() as f32);
        self.sweep(&stair.iter().map(|&corner| position(corner)).collect::<Vec<_>>(), jump);
        self.segments.push(Segment { ends, jump });
        for VertexId(end) in ends {
            let contrast = &mut self.contrast[end as usize];
            *contrast = contrast.max(jump.dot(jump).into());
        }
    }

    /// A pixel's place among the residuals. Before anything moves, the sub-pixels are the drawing.
    fn slot(&mut self, pixel: Position) -> usize {
        if self.slots[pixel] == u32::MAX {
            self.slots[pixel] = self.residuals.len() as u32;
            self.residuals.push(self.subpixels.residual(pixel));
        }
        self.slots[pixel] as usize
    }

    fn pixel(&self, p: Point) -> [u32; 2] {
        [(p.x as u32).min(self.slots.size[0] - 1), (p.y as u32).min(self.slots.size[1] - 1)]
    }

    /// Accounts for a boundary that moves across `polygon`: forward along where it was, and back
    /// along where it now is.
    fn sweep(&mut self, polygon: &[Point], jump: Rgba) {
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

    /// How much each bend resists. With `allow_corners`, one that is already sharp gives way.
    fn stiffness(&self, style: Style, allow_corners: bool) -> Vec<f64> {
        let of_bend = |&three: &Bend| {
            let sharpness = if allow_corners {
                bend(&self.vertices, three).length() / style.corner
            } else {
                0.0
            };
            style.stiffness * self.contrast[..][three[1]] / (1.0 + sharpness * sharpness)
        };
        self.bends.iter().map(of_bend).collect()
    }

    /// One Gauss-Newton step. With J the Jacobian, B the bends and K their stiffness, it solves
    /// (JᵀJ + BᵀKB + damping) moves = Jᵀ residuals - BᵀKB vertices.
    fn solve(&mut self, style: Style, allow_corners: bool) -> Vec<Point> {
        let (touches, stiffness) = (self.touches(), self.stiffness(style, allow_corners));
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
            for (&three, &stiffness) in self.bends.iter().zip(&stiffness) {
                let force = bend(shape, three) * (sign * stiffness);
                for (vertex, weight) in three.into_iter().zip([1.0, -2.0, 1.0]) {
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
        conjugate_gradients(pull, &self.contrast, |moves, out| {
            // J moves: what the pixels would gain.
            changes.fill(Rgba::CLEAR);
            for touch in &touches {
                let Segment { ends: [a, b], jump } = self.segments[touch.segment];
                let swept = touch.pulls[0].dot(moves[a]) + touch.pulls[1].dot(moves[b]);
                changes[touch.pixel] += jump * swept as f32;
            }
            out.clear();
            out.extend(
                moves.iter().zip(&self.contrast).map(|(&by, contrast)| by * (DAMPING * contrast)),
            );
            add_forces(&changes, moves, 1.0, out);
        })
    }
}

/// Solves `apply(x) = rest` approximately. `apply` must be symmetric and positive definite, and
/// `scale` about its diagonal.
fn conjugate_gradients(
    mut rest: Vec<Point>,
    scale: &[f64],
    mut apply: impl FnMut(&[Point], &mut Vec<Point>),
) -> Vec<Point> {
    let (mut solution, mut search, mut image) =
        (vec![Point::default(); rest.len()], vec![Point::default(); rest.len()], Vec::new());
    let mut last_size = f64::INFINITY;
    for _ in 0..SOLVER_STEPS {
        let size: f64 = rest.iter().zip(scale).map(|(r, scale)| r.dot(*r) / scale).sum();
        if size <= f64::EPSILON {
            break;
        }
        search
            .iter_mut()
            .zip(rest.iter().zip(scale))
            .for_each(|(s, (&r, scale))| *s = r * (1.0 / scale) + *s * (size / last_size));
        apply(&search, &mut image);
        let step = size / search.iter().zip(&image).map(|(s, i)| s.dot(*i)).sum::<f64>();
        for i in 0..rest.len() {
            (solution[i], rest[i]) = (solution[i] + search[i] * step, rest[i] - image[i] * step);
        }
        last_size = size;
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conjugate_gradients_solve_a_small_system_exactly() {
        let solution =
            conjugate_gradients(vec![point(4.0, 1.0), point(7.0, -2.0)], &[2.0, 3.0], |x, out| {
                *out = vec![x[0] * 2.0 + x[1], x[0] + x[1] * 3.0];
            });
        assert!(
            (solution[0] - point(1.0, 1.0)).length() + (solution[1] - point(2.0, -1.0)).length()
                < 1e-7
        );
    }
}
