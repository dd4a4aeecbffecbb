//! The cracks between sub-pixels of different areas, joined into paths from junction to junction.
//! Each boundary is one path, shared by the areas on its two sides.

use rayon::prelude::*;

use super::subpixels::{SIDE, Subpixels};
use super::unmix::Tone;
use crate::Rgba;
use crate::extent::Extent;
use crate::geometry::{Point, point};

/// A corner of sub-pixels.
pub(super) type Corner = [u32; 2];

pub(super) struct Path {
    pub corners: Vec<Corner>,
    /// For each step, the colour on its left less the colour on its right.
    pub jumps: Vec<Rgba>,
}

impl Path {
    pub fn ends(&self) -> [Corner; 2] {
        [self.corners[0], self.corners[self.jumps.len()]]
    }

    pub fn reverse(&mut self) {
        self.corners.reverse();
        self.jumps.reverse();
        self.jumps.iter_mut().for_each(|jump| *jump = *jump * -1.0);
    }
}

pub(super) fn position([x, y]: Corner) -> Point {
    point(x.into(), y.into()) * (1.0 / f64::from(SIDE))
}

/// Right, down, left and up.
const STEPS: [[i32; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
/// A spur or a loop of fewer steps than this is rounding in the unmixing.
const SHORTEST_SPUR: usize = 8;
const SHORTEST_LOOP: usize = 9;

/// Corners sorted by row, each with a bit for every crack that leaves it.
struct CrackGraph<'a> {
    subpixels: &'a Subpixels<'a>,
    rows: Vec<Vec<(u32, u8)>>,
}

pub(super) fn paths(subpixels: &Subpixels) -> Vec<Path> {
    let mut graph = CrackGraph::new(subpixels);
    let Extent([width, height]) = subpixels.mixtures.image.size.with_sides(|side| side * SIDE);
    let is_loose = |graph: &CrackGraph, corner: Corner| {
        graph.exits(corner).count_ones() == 1
            && !corner[0].is_multiple_of(width)
            && !corner[1].is_multiple_of(height)
    };
    let is_noise = |corners: &&Vec<Corner>| {
        let (first, last) = (corners[0], corners[corners.len() - 1]);
        let shortest = if first == last { SHORTEST_LOOP } else { SHORTEST_SPUR };
        corners.len() <= shortest
            && (first == last || is_loose(&graph, first) || is_loose(&graph, last))
    };
    let noise: Vec<Vec<Corner>> = graph.walk_all().iter().filter(is_noise).cloned().collect();
    noise
        .iter()
        .flat_map(|corners| corners.windows(2))
        .for_each(|step| clear(&mut graph.rows, step[0], direction(step)));
    let path = |corners: Vec<Corner>| {
        let jump = |step: &[Corner]| {
            graph.sides(step[0], direction(step)).map_or(Rgba::CLEAR, |[l, r]| l.rgba() - r.rgba())
        };
        Path { jumps: corners.windows(2).map(jump).collect(), corners }
    };
    graph.walk_all().into_par_iter().map(path).collect()
}

fn moved([x, y]: Corner, direction: usize) -> Corner {
    [x.wrapping_add_signed(STEPS[direction][0]), y.wrapping_add_signed(STEPS[direction][1])]
}

fn direction(step: &[Corner]) -> usize {
    (0..4).find(|&direction| moved(step[0], direction) == step[1]).unwrap_or(0)
}

fn find(rows: &[Vec<(u32, u8)>], [x, y]: Corner) -> Option<usize> {
    rows.get(y as usize)?.binary_search_by_key(&x, |entry| entry.0).ok()
}

fn exits(rows: &[Vec<(u32, u8)>], corner: Corner) -> u8 {
    find(rows, corner).map_or(0, |i| rows[corner[1] as usize][i].1)
}

/// Removes a crack from both of its ends.
fn clear(rows: &mut [Vec<(u32, u8)>], from: Corner, direction: usize) {
    for (corner, direction) in [(from, direction), (moved(from, direction), direction ^ 2)] {
        if let Some(i) = find(rows, corner) {
            rows[corner[1] as usize][i].1 &= !(1 << direction);
        }
    }
}

impl<'a> CrackGraph<'a> {
    fn new(subpixels: &'a Subpixels) -> Self {
        let mut graph = Self { subpixels, rows: Vec::new() };
        let (mixtures, Extent([width, height])) =
            (subpixels.mixtures, subpixels.mixtures.image.size);
        // The corners of a pixel's top left block can have cracks only if the pixels that touch
        // them are not all one whole colour.
        let is_busy = |x: u32, y: u32| {
            let [(left, right), (top, bottom)] =
                [(x, width), (y, height)].map(|(v, side)| (v.saturating_sub(1), v.min(side - 1)));
            let around = [[left, top], [right, top], [left, bottom], [right, bottom]];
            around.into_iter().any(|at| {
                mixtures.image[at] != mixtures.image[[left, top]] || mixtures.index(at).is_some()
            })
        };
        let rows_of = |y: u32| {
            let busy: Vec<u32> = (0..=width).filter(|&x| is_busy(x, y)).collect();
            let row = |y: u32| {
                let exits = |x| (0..4).map(|d| u8::from(graph.is_crack([x, y], d)) << d).sum();
                busy.iter()
                    .flat_map(|x| x * SIDE..(x + 1) * SIDE)
                    .map(|x| (x, exits(x)))
                    .filter(|entry| entry.1 != 0)
                    .collect()
            };
            (y * SIDE..(y + 1) * SIDE).map(row).collect::<Vec<_>>()
        };
        graph.rows = (0..=height).into_par_iter().flat_map_iter(rows_of).collect();
        graph
    }

    fn exits(&self, corner: Corner) -> u8 {
        exits(&self.rows, corner)
    }

    /// The sub-pixel ahead and to the right, on leaving a corner in some direction.
    fn ahead_right(&self, [x, y]: Corner, direction: usize) -> Option<Tone> {
        let [dx, dy] = [[0, 0], [1, 0], [1, 1], [0, 1]][direction % 4];
        self.subpixels.tone([x.wrapping_sub(dx), y.wrapping_sub(dy)])
    }

    /// The tones on the left and the right of a step.
    fn sides(&self, from: Corner, direction: usize) -> Option<[Tone; 2]> {
        Some([self.ahead_right(from, direction + 3)?, self.ahead_right(from, direction)?])
    }

    fn is_crack(&self, from: Corner, direction: usize) -> bool {
        let is_exact = self.subpixels.mixtures.is_exact;
        self.sides(from, direction)
            .is_some_and(|[a, b]| a.colour != b.colour && (is_exact || a.differs(b)))
    }

    /// Where a path that arrives in direction `arriving` goes on; none at a junction or an end.
    fn onward(&self, corner: Corner, arriving: usize) -> Option<usize> {
        let others = self.exits(corner) & !(1 << (arriving ^ 2));
        if others.count_ones() == 1 {
            return Some(others.trailing_zeros() as usize);
        }
        if others.count_ones() != 3 || self.subpixels.mixtures.is_exact {
            return None;
        }
        // Two areas meet crosswise. The rarer is a thin line, which stays in one piece.
        let [Some(a), Some(b), Some(c), Some(d)] =
            [0, 1, 2, 3].map(|d| self.ahead_right(corner, d))
        else {
            return None;
        };
        let around = Extent::square(6)
            .positions()
            .map(|[x, y]| [(corner[0] + x).wrapping_sub(3), (corner[1] + y).wrapping_sub(3)]);
        let lead: i32 = around
            .filter_map(|at| self.subpixels.tone(at))
            .map(|t| i32::from(t.differs(a)) - i32::from(t.differs(b)))
            .sum();
        let turns_right = (lead > 0) == arriving.is_multiple_of(2);
        (!a.differs(c) && !b.differs(d)).then_some((arriving + if turns_right { 1 } else { 3 }) % 4)
    }

    fn walk_all(&self) -> Vec<Vec<Corner>> {
        let (mut left, mut paths) = (self.rows.clone(), Vec::new());
        let corners = || {
            self.rows
                .iter()
                .zip(0..)
                .flat_map(|(row, y)| row.iter().map(move |&(x, exits)| ([x, y], exits)))
        };
        let ends = corners().filter(|&(corner, exits)| {
            !matches!(exits.count_ones(), 0 | 2)
                && self.onward(corner, exits.trailing_zeros() as usize ^ 2).is_none()
        });
        // Paths with ends first; what is left is loops.
        for (start, _) in ends.chain(corners()) {
            while let ways @ 1.. = exits(&left, start) {
                let (mut path, mut at, mut way) =
                    (vec![start], start, Some(ways.trailing_zeros() as usize));
                while let Some(direction) = way.filter(|&d| exits(&left, at) & 1 << d != 0) {
                    clear(&mut left, at, direction);
                    at = moved(at, direction);
                    path.push(at);
                    way = self.onward(at, direction);
                }
                paths.push(path);
            }
        }
        paths
    }
}
