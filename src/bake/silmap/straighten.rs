//! Keeps level and upright edges straight.
//!
//! One that lies between two eighths of a cell is met best by teeth, but a straight one looks
//! right. So each run of cells along such an edge keeps to the one best eighth.

use std::collections::BTreeSet;

use super::place::{COARSE_STEPS, Placer};
use super::reference::Reference;
use crate::extent::Position;

/// The cells of a run are all alike, so this many of them speak for it.
const JUDGES: usize = 5;

pub(super) fn straighten(placer: &mut Placer, reference: &Reference) {
    let corners: BTreeSet<Position> =
        reference.corners().into_iter().map(|p| [p.x as u32, p.y as u32]).collect();
    for along in [0, 1] {
        for run in runs(reference, along) {
            let mut keep_to = |cells: &[Position], to: f64| {
                cells.iter().for_each(|&cell| placer.keep_to(cell, 1 - along, to));
                let middle = cells.iter().skip(cells.len().saturating_sub(JUDGES) / 2).take(JUDGES);
                middle.map(|&cell| placer.error(reference, cell)).sum::<f32>()
            };
            let eighths = (0..COARSE_STEPS).map(|i| f64::from(i) / f64::from(COARSE_STEPS));
            let errors = eighths.map(|to| (keep_to(&run, to), to));
            let Some((_, best)) = errors.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            keep_to(&run, best);
            // A corner that ends the run falls in line.
            for (mut next, step) in [(run[0], -1), (run[run.len() - 1], 1)] {
                next[along] = next[along].wrapping_add_signed(step);
                let across = |cell| [placer.points[cell].y, placer.points[cell].x][along];
                if corners.contains(&next)
                    && reference.has_edge(next)
                    && (across(next) - best).abs() * f64::from(COARSE_STEPS) <= 1.0
                {
                    placer.keep_to(next, 1 - along, best);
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
