//! The reachability graph of a cell: trapezoids that touch with no feature between them.

use super::{Cell, Trapezoid, Trapezoids};
use crate::geometry::sets::Sets;
use crate::geometry::{Point, Rect};

/// A stretch of a cell's side through which a region can be reached.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub from: f64,
    pub to: f64,
    pub region: u32,
}

/// Where a region is.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub bounds: Rect,
    /// A point well inside it: the centre of its roomiest trapezoid, and that one's place.
    pub seed: Point,
    pub trapezoid: usize,
}

/// Trapezoids merged into regions.
pub(crate) struct Regions {
    /// The region of each trapezoid; none for one with no width.
    pub of: Vec<Option<u32>>,
    pub areas: Vec<f64>,
    /// Whether some feature has the same region on both sides, so that it parts nothing here.
    pub has_loose_end: bool,
}

impl Regions {
    /// Gaps narrower than `narrowest` are closed: they are rounding, not the drawing.
    pub fn new(cell: &Cell, trapezoids: &Trapezoids, narrowest: f64) -> Self {
        let all = &trapezoids.all;
        let mut sets = Sets::new(all.len());
        let mut walled = Vec::new();
        for pair in trapezoids.slabs.windows(2) {
            for upper in pair[0].clone() {
                for lower in pair[1].clone() {
                    let from = all[upper].left[2].max(all[lower].left[0]);
                    let to = all[upper].right[2].min(all[lower].right[0]);
                    if to - from <= narrowest {
                        continue;
                    }
                    let open: f64 =
                        gaps(cell, all[lower].top, from, to).iter().map(|g| g.1 - g.0).sum();
                    if open > narrowest {
                        sets.join(upper, lower);
                    }
                    if open < to - from - narrowest {
                        walled.push((upper, lower));
                    }
                }
            }
        }
        let mut areas = Vec::new();
        let mut numbers = vec![None; all.len()];
        let number = |(i, trapezoid): (usize, &Trapezoid)| {
            (trapezoid.widest() > 0.0).then(|| {
                let region = *numbers[sets.find(i)].get_or_insert_with(|| {
                    areas.push(0.0);
                    areas.len() as u32 - 1
                });
                areas[region as usize] += trapezoid.area();
                region
            })
        };
        let of: Vec<_> = all.iter().enumerate().map(number).collect();
        walled.extend((1..all.len()).filter(|&i| all[i].wall.is_some()).map(|i| (i - 1, i)));
        let has_loose_end = walled.iter().any(|&(a, b)| of[a].is_some() && of[a] == of[b]);
        Self { of, areas, has_loose_end }
    }

    pub fn spots(&self, trapezoids: &Trapezoids) -> Vec<Spot> {
        let nowhere = Spot { bounds: Rect::EMPTY, seed: Point::default(), trapezoid: 0 };
        let mut spots = vec![nowhere; self.areas.len()];
        let mut rooms = vec![f64::MIN; self.areas.len()];
        for (index, (trapezoid, region)) in trapezoids.all.iter().zip(&self.of).enumerate() {
            let Some(region) = region.map(|region| region as usize) else { continue };
            let spot = &mut spots[region];
            spot.bounds = spot.bounds.union(trapezoid.bounds());
            let room =
                (trapezoid.right[1] - trapezoid.left[1]).min(trapezoid.bottom - trapezoid.top);
            if room > rooms[region] {
                (rooms[region], spot.seed, spot.trapezoid) = (room, trapezoid.centre(), index);
            }
        }
        spots
    }

    /// The openings in the left, right, top and bottom sides, measured from the cell's corner.
    pub fn openings(&self, cell: &Cell, trapezoids: &Trapezoids) -> [Vec<Opening>; 4] {
        let mut sides: [Vec<Opening>; 4] = Default::default();
        let rect = cell.rect;
        for slab in &trapezoids.slabs {
            for i in slab.clone() {
                let (Some(region), t) = (self.of[i], &trapezoids.all[i]) else { continue };
                for (side, end) in [(0, slab.start), (1, slab.end - 1)] {
                    if i == end {
                        sides[side].push(Opening {
                            from: t.top - rect.top,
                            to: t.bottom - rect.top,
                            region,
                        });
                    }
                }
                for (side, y, at, border) in
                    [(2, t.top, 0, rect.top), (3, t.bottom, 2, rect.bottom)]
                {
                    if y == border {
                        let open = gaps(cell, y, t.left[at], t.right[at]).into_iter();
                        let opening =
                            |(a, b)| Opening { from: a - rect.left, to: b - rect.left, region };
                        sides[side].extend(open.map(opening));
                    }
                }
            }
        }
        sides
    }
}

/// What level features leave open of the line at height `y`, between two x.
fn gaps(cell: &Cell, y: f64, from: f64, to: f64) -> Vec<(f64, f64)> {
    let mut open = vec![(from, to)];
    for sill in cell.parts.iter().filter(|part| part.top.y == y && part.bottom.y == y) {
        let sill = sill.bounds();
        let beside = |&(a, b): &(f64, f64)| [(a, b.min(sill.left)), (a.max(sill.right), b)];
        open = open.iter().flat_map(beside).filter(|(a, b)| a < b).collect();
    }
    open
}
