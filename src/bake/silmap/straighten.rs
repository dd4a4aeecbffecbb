//! Keeps level and upright edges straight.
//!
//! One that lies between two eighths of a cell is met best by teeth, but a straight one looks
//! right. So each run of cells along such an edge keeps to the one best eighth.

use std::collections::BTreeMap;

use super::place::{COARSE_STEPS, Placer};
use super::reference::Reference;
use crate::geometry::extent::Position;
use crate::picture::bitmap::neighbourhood;

/// Between the places that a point may take, in cells.
const STEP: f64 = 1.0 / COARSE_STEPS as f64;
/// The cells of a run are all alike, so this many of them speak for it.
const JUDGES: usize = 5;

/// Each corner of the art, under every cell that has a place within a step of it.
type Corners = BTreeMap<Position, [f64; 2]>;

pub(super) fn straighten(placer: &mut Placer, reference: &Reference) {
    let mut corners = Corners::new();
    for corner in reference.corners() {
        for [dx, dy] in [[-STEP, -STEP], [STEP, -STEP], [-STEP, STEP], [STEP, STEP]] {
            corners.insert([(corner.x + dx) as u32, (corner.y + dy) as u32], [corner.x, corner.y]);
        }
    }
    pin_touched_cells(placer, reference, &corners);
    for along in [0, 1] {
        let across = 1 - along;
        for run in runs(reference, along) {
            let line = keep_to_best_line(placer, reference, &run, across);
            // A corner that ends the run falls in line.
            let ends = [run[0], run[run.len() - 1]];
            for near in ends.into_iter().flat_map(neighbourhood) {
                let cell = placer.points.held(near);
                let is_on_line = |corner: &[f64; 2]| (corner[across] - line).abs() <= STEP;
                if reference.has_edge(cell) && corners.get(&cell).is_some_and(is_on_line) {
                    placer.keep_to(cell, across, in_cell(line - f64::from(cell[across])));
                }
            }
        }
    }
    placer.join_ring(reference);
}

/// A cell has no place on its far side.
fn in_cell(place: f64) -> f64 {
    place.clamp(0.0, 1.0 - STEP)
}

/// A cell that a corner only touches has no edge, and its point at the centre would draw a spike.
/// So the point goes to the corner.
fn pin_touched_cells(placer: &mut Placer, reference: &Reference, corners: &Corners) {
    let size = placer.points.size;
    for (&cell, corner) in corners {
        if cell[0] >= size[0] || cell[1] >= size[1] || reference.has_edge(cell) {
            continue;
        }
        for axis in [0, 1] {
            let nearest = ((corner[axis] - f64::from(cell[axis])) / STEP).round() * STEP;
            placer.keep_to(cell, axis, in_cell(nearest));
        }
    }
}

/// Tries each eighth on a run, and leaves it at the best. Returns that line's place in the grid.
fn keep_to_best_line(
    placer: &mut Placer,
    reference: &Reference,
    run: &[Position],
    across: usize,
) -> f64 {
    let mut error_at = |place: f64| {
        run.iter().for_each(|&cell| placer.keep_to(cell, across, place));
        let middle = run.iter().skip(run.len().saturating_sub(JUDGES) / 2).take(JUDGES);
        middle.map(|&cell| placer.error(reference, cell)).sum::<f32>()
    };
    let eighths = (0..COARSE_STEPS).map(|i| f64::from(i) * STEP);
    let tried = eighths.map(|place| (error_at(place), place));
    let best = tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, place)| place);
    run.iter().for_each(|&cell| placer.keep_to(cell, across, best));
    f64::from(run[0][across]) + best
}

/// The runs of cells along an axis through which an edge goes on unchanged.
fn runs(reference: &Reference, along: usize) -> Vec<Vec<Position>> {
    /// As a share of the edge's contrast, which is how far it may drift in cells. A curve drifts more.
    const UNCHANGED: f32 = 0.01;
    /// Two cells may match by chance, as at the top of a curve.
    const SHORTEST: usize = 3;
    let size = reference.grid.with_sides(|side| side + 2);
    let mut runs: Vec<Vec<Position>> = Vec::new();
    for line in 0..size[1 - along] {
        let cells = (0..size[along]).map(|i| [[i, line], [line, i]][along]);
        for cell in cells.filter(|&cell| reference.has_edge(cell)) {
            let goes_on = |run: &&mut Vec<Position>| {
                run[0][1 - along] == line
                    && run[0][along] + run.len() as u32 == cell[along]
                    && (reference.means[run[0]] - reference.means[cell]).peak()
                        < UNCHANGED * reference.contrast(cell)
            };
            match runs.last_mut().filter(goes_on) {
                Some(run) => run.push(cell),
                None => runs.push(vec![cell]),
            }
        }
    }
    runs.retain(|run| run.len() >= SHORTEST);
    runs
}
