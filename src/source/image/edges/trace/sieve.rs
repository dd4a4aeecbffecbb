//! Drops the paths that the network is unsure of, one at a time, from the least likely up. A wrong
//! hard edge is worse than a right soft one.
//!
//! Two that are left alone at a junction become one, so an outline that spurs had cut into many
//! short pieces is whole again before its own turn comes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect};
use crate::source::image::edges::boundary::{Polyline, junction};

/// The mean chance along a path that is kept.
const SURE: f32 = 0.6;
/// A loose end fades over about this many cracks, so a path needs as many for each to show at all.
const CRACKS_PER_LOOSE_END: usize = 10;
/// A shorter loop is a speck of under half a pixel.
const SHORTEST_LOOP: usize = 8;
/// An end this many pixels from the border runs off the image, and so is not loose.
const BORDER: f64 = 0.1;

/// From junction to junction, in pixels.
pub(super) struct Path {
    pub points: Polyline,
    pub cracks: usize,
    /// Their sum over the cracks.
    pub chances: f32,
}

impl Path {
    pub fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    fn chance(&self) -> f32 {
        self.chances / self.cracks as f32
    }
}

pub(super) fn sure_paths(paths: Vec<Path>, size: Extent) -> Vec<Path> {
    let mut graph = Graph::default();
    for path in paths {
        graph.add(path);
    }
    let inside = Rect::of_size(size).inflate(-BORDER);
    // Stubs and specks go first, whatever their chance, so that what they cut is judged whole.
    for least_chance in [0.0, SURE] {
        let mut waiting: BinaryHeap<_> =
            (0..graph.all.len()).filter_map(|i| graph.turn(i)).collect();
        while let Some(Reverse((_, i))) = waiting.pop() {
            let Some(path) = &graph.all[i] else { continue };
            let ends = path.ends();
            let is_loose = |&end: &Point| {
                graph.ending[&junction(end)].len() == 1 && inside.with(end) == inside
            };
            let shortest = match ends[0] == ends[1] {
                true => SHORTEST_LOOP,
                false => CRACKS_PER_LOOSE_END * ends.into_iter().filter(is_loose).count(),
            };
            if path.chance() >= least_chance && path.cracks >= shortest && !graph.is_bubble(i) {
                continue;
            }
            graph.take(i);
            for end in ends {
                graph.join_at(end);
            }
            // What ends there now is longer, or has a new loose end.
            let changed = graph.all.len().saturating_sub(2)..graph.all.len();
            let touched = ends.iter().flat_map(|&end| graph.ending[&junction(end)].iter().copied());
            waiting.extend(touched.chain(changed).filter_map(|i| graph.turn(i)));
        }
    }
    graph.all.into_iter().flatten().collect()
}

#[derive(Default)]
struct Graph {
    /// None once dropped, or joined to another.
    all: Vec<Option<Path>>,
    /// The paths that end at each junction. A loop is there twice.
    ending: FxHashMap<[u64; 2], Vec<usize>>,
}

impl Graph {
    /// A path's place in the queue. Positive floats sort as their bits do.
    fn turn(&self, i: usize) -> Option<Reverse<(u32, usize)>> {
        self.all[i].as_ref().map(|path| Reverse((path.chance().to_bits(), i)))
    }

    /// Whether a path is the longer way round a speck that lies on an edge.
    fn is_bubble(&self, i: usize) -> bool {
        let Some(path) = &self.all[i] else { return false };
        let [start, end] = path.ends();
        let others = self.ending[&junction(start)].iter().filter(|&&other| other != i);
        others.filter_map(|&other| self.all[other].as_ref()).any(|other| {
            let joins_the_same = other.ends() == [start, end] || other.ends() == [end, start];
            joins_the_same
                && other.cracks <= path.cracks
                && other.cracks + path.cracks <= SHORTEST_LOOP
        })
    }

    fn add(&mut self, path: Path) {
        for end in path.ends() {
            self.ending.entry(junction(end)).or_default().push(self.all.len());
        }
        self.all.push(Some(path));
    }

    fn take(&mut self, i: usize) -> Option<Path> {
        let path = self.all[i].take()?;
        for end in path.ends() {
            self.ending.entry(junction(end)).or_default().retain(|&other| other != i);
        }
        Some(path)
    }

    /// Makes one path of two, if they alone end at a point.
    fn join_at(&mut self, at: Point) {
        let (mut first, mut second) = match self.ending[&junction(at)][..] {
            [a, b] if a != b => match (self.take(a), self.take(b)) {
                (Some(a), Some(b)) => {
                    if a.cracks < b.cracks {
                        (b, a)
                    } else {
                        (a, b)
                    }
                }
                _ => return,
            },
            _ => return,
        };
        if first.ends()[1] != at {
            first.points.reverse();
        }
        if second.ends()[0] != at {
            second.points.reverse();
        }
        first.points.pop();
        first.points.extend(&second.points[1..]);
        first.cracks += second.cracks;
        first.chances += second.chances;
        self.add(first);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;

    #[test]
    fn a_speck_on_an_edge_leaves_no_junction() {
        let path = |from: f64, to: f64, cracks: usize| Path {
            points: vec![point(from, 5.0), point(to, 5.0)],
            cracks,
            chances: cracks as f32,
        };
        let paths =
            vec![path(0.0, 4.0, 16), path(4.0, 4.25, 3), path(4.25, 4.0, 1), path(4.25, 9.0, 19)];
        let [edge] = &sure_paths(paths, Extent::square(9))[..] else { panic!("one is left") };
        assert_eq!(edge.cracks, 36);
    }

    #[test]
    fn an_outline_is_judged_whole_once_the_spur_that_cut_it_is_gone() {
        let path = |to: Point, cracks: usize, chance: f32| Path {
            points: vec![point(5.0, 5.0), to],
            cracks,
            chances: chance * cracks as f32,
        };
        // The first would not pass alone.
        let paths = vec![
            path(point(0.0, 5.0), 20, SURE - 0.1),
            path(point(5.0, 4.5), 2, 1.0),
            path(point(9.0, 5.0), 16, 1.0),
        ];
        let [outline] = &sure_paths(paths, Extent::square(9))[..] else { panic!("one is left") };
        assert_eq!(outline.points, [0.0, 9.0].map(|x| point(x, 5.0)));
    }
}
