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

pub(super) fn straighten(placer: &mut Placer, reference: &Reference) {
    // Each corner, under every cell that has a place within a step of it.
    let mut corners: BTreeMap<Position, [f64; 2]> = BTreeMap::new();
    for corner in reference.corners() {
        for [dx, dy] in [[-STEP, -STEP], [STEP, -STEP], [-STEP, STEP], [STEP, STEP]] {
            corners.insert([(corner.x + dx) as u32, (corner.y + dy) as u32], [corner.x, corner.y]);
        }
    }
    // A cell that a corner only touches has no edge, and its point at the centre would draw a spike.
    let size = placer.points.size;
    for (&cell, corner) in &corners {
        for axis in
            (0..2).filter(|_| cell[0] < size[0] && cell[1] < size[1] && !reference.has_edge(cell))
        {
            let nearest = ((corner[axis] - f64::from(cell[axis])) / STEP).round() * STEP;
            placer.keep_to(cell, axis, nearest.clamp(0.0, 1.0 - STEP));
        }
    }
    for along in [0, 1] {
        for run in runs(reference, along) {
            let mut keep_to = |cells: &[Position], to: f64| {
                cells.iter().for_each(|&cell| placer.keep_to(cell, 1 - along, to));
                let middle = cells.iter().skip(cells.len().saturating_sub(JUDGES) / 2).take(JUDGES);
                middle.map(|&cell| placer.error(reference, cell)).sum::<f32>()
            };
            let eighths = (0..COARSE_STEPS).map(|i| f64::from(i) * STEP);
            let errors = eighths.map(|to| (keep_to(&run, to), to));
            let Some((_, best)) = errors.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            keep_to(&run, best);
            // A corner that ends the run falls in line.
            let line = f64::from(run[0][1 - along]) + best;
            for end in [run[0], run[run.len() - 1]] {
                for cell in
                    neighbourhood(end).map(|cell| placer.points.held(cell)).collect::<Vec<_>>()
                {
                    let is_on_line = |corner: &&[f64; 2]| (corner[1 - along] - line).abs() <= STEP;
                    if reference.has_edge(cell) && corners.get(&cell).filter(is_on_line).is_some() {
                        placer.keep_to(
                            cell,
                            1 - along,
                            (line - f64::from(cell[1 - along])).clamp(0.0, 1.0 - STEP),
                        );
                    }
                }
            }
        }
    }
    placer.join_ring(reference);
}

/// The runs of cells along an axis through which an edge goes on unchanged.
fn runs(reference: &Reference, along: usize) -> Vec<Vec<Position>> {
    /// As a share of the edge's contrast, which is how far it may drift in cells. A curve drifts more.
    const UNCHANGED: f32 = 0.01;
    /// Two cells may match by chance, as at the top of a curve.
    const SHORTEST: usize = 3;
    let (size, mut runs) =
        (reference.grid.with_sides(|side| side + 2), Vec::<Vec<Position>>::new());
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
