//! Drops boundaries one at a time, from the faintest up.
//!
//! Two that are left alone at a junction become one, so an outline that shards had cut into many
//! short pieces is whole again before its own turn comes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::boundary::{Boundary, junction};
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect};

/// An end this many pixels from the border runs off the image, and so is not loose.
const BORDER: f64 = 0.25;

/// `evidence` gives sums along a boundary, and `rank` a positive order by them. `is_dropped` is
/// also told how many of its ends are loose.
pub(in crate::source::image) fn sieve<const N: usize>(
    boundaries: Vec<Boundary>,
    size: Extent,
    evidence: impl Fn(&Boundary) -> [f32; N] + Sync,
    rank: impl Fn([f32; N]) -> f32,
    is_dropped: impl Fn([f32; N], usize) -> bool,
) -> Vec<Boundary> {
    let sums: Vec<[f32; N]> = boundaries.par_iter().map(&evidence).collect();
    let mut graph = Graph { all: Vec::new(), ending: FxHashMap::default() };
    // Positive floats sort as their bits do.
    let turn = |sums: [f32; N], i: usize| Reverse((rank(sums).to_bits(), i));
    let each = boundaries.into_iter().zip(sums);
    let mut waiting: BinaryHeap<_> =
        each.map(|(line, sums)| turn(sums, graph.add(line, sums))).collect();
    let inside = Rect::of_size(size).inflate(-BORDER);
    while let Some(Reverse((_, i))) = waiting.pop() {
        let Some((boundary, sums)) = &graph.all[i] else { continue };
        let ends = boundary.ends();
        let is_loose =
            |&end: &Point| graph.ending[&junction(end)].len() == 1 && inside.with(end) == inside;
        if is_dropped(*sums, ends.into_iter().filter(is_loose).count()) {
            graph.take(i);
            let joined = ends.into_iter().filter_map(|end| graph.join_at(end));
            waiting.extend(joined.map(|(i, sums)| turn(sums, i)));
        }
    }
    graph.all.into_iter().flatten().map(|(boundary, _)| boundary).collect()
}

struct Graph<const N: usize> {
    /// None once dropped, or joined to another.
    all: Vec<Option<(Boundary, [f32; N])>>,
    /// The boundaries that end at each junction. A loop is there twice.
    ending: FxHashMap<[u64; 2], Vec<usize>>,
}

impl<const N: usize> Graph<N> {
    fn add(&mut self, boundary: Boundary, sums: [f32; N]) -> usize {
        let i = self.all.len();
        for end in boundary.ends() {
            self.ending.entry(junction(end)).or_default().push(i);
        }
        self.all.push(Some((boundary, sums)));
        i
    }

    fn take(&mut self, i: usize) -> Option<(Boundary, [f32; N])> {
        let taken = self.all[i].take()?;
        for end in taken.0.ends() {
            self.ending.entry(junction(end)).or_default().retain(|&other| other != i);
        }
        Some(taken)
    }

    /// Makes one boundary of two, if they alone end at a point.
    fn join_at(&mut self, at: Point) -> Option<(usize, [f32; N])> {
        let (a, b) = match self.ending[&junction(at)][..] {
            [a, b] if a != b => (a, b),
            _ => return None,
        };
        let ((mut first, a), (mut second, b)) = (self.take(a)?, self.take(b)?);
        if first.jumps.len() < second.jumps.len() {
            std::mem::swap(&mut first, &mut second);
        }
        if first.ends()[1] != at {
            first.reverse();
        }
        if second.ends()[0] != at {
            second.reverse();
        }
        first.points.extend(&second.points[1..]);
        first.jumps.extend(second.jumps);
        let sums = std::array::from_fn(|k| a[k] + b[k]);
        Some((self.add(first, sums), sums))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rgba;
    use crate::geometry::point;

    #[test]
    fn an_outline_is_whole_again_once_the_shard_that_cut_it_is_gone() {
        let line = |to: Point, contrast: f32| Boundary {
            points: vec![point(5.0, 5.0), to],
            jumps: vec![Rgba::WHITE * contrast],
        };
        let lines = vec![
            line(point(0.0, 5.0), 0.6),
            line(point(5.0, 2.0), 0.1),
            line(point(9.0, 5.0), 0.6),
        ];
        let contrast = |line: &Boundary| [line.jumps[0].peak()];
        // Neither half of the outline would pass alone.
        let kept = sieve(lines, Extent::square(9), contrast, |[sum]| sum, |[sum], _| sum < 1.0);
        let [outline] = &kept[..] else { panic!("one boundary is left") };
        assert_eq!(outline.points, [0.0, 5.0, 9.0].map(|x| point(x, 5.0)));
        assert_eq!(outline.jumps, [Rgba::WHITE * -0.6, Rgba::WHITE * 0.6]);
    }
}
