//! The colour of each corner, filtered over its deformed cell without crossing a boundary.

use super::VISIBLE_STEP;
use super::place::Placer;
use super::reference::{Reference, cells_at};
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Mean};

/// Samples this close to a deformed cell's commonest colour are on its side of every edge.
pub(super) const SAME_SIDE: f32 = 16.0 * LEVEL;
/// Rounding points to eighths lets up to this share of a neighbour into a deformed cell.
const SPILL: f32 = 0.14;
/// Each side of a straight edge has at least this many of the nine corners around one beside it.
const BROAD: usize = 3;

/// For each corner, the colour of most of its deformed cell, and the cell's mean.
pub(super) type Survey = Bitmap<[Rgba; 2]>;

/// With an `earlier` survey, only the corners whose points can have moved since are looked at.
pub(super) fn survey(reference: &Reference, placer: &Placer, earlier: Option<&Survey>) -> Survey {
    Bitmap::from_fn(reference.grid.with_sides(|side| side + 1), |corner| match earlier {
        Some(earlier) if !cells_at(corner).any(|cell| placer.is_mended[cell]) => earlier[corner],
        _ if cells_at(corner).any(|cell| reference.has_edge(cell)) => {
            sides(reference, corner, placer.quad(corner))
        }
        _ => {
            [reference.mean(point(f64::from(corner[0]) + 1.0, f64::from(corner[1]) + 1.0), 1.0); 2]
        }
    })
}

/// Each corner's colour, and whether it had to be an average of several.
pub(super) fn corners(
    reference: &Reference,
    placer: &Placer,
    survey: &Survey,
) -> (Bitmap<Rgba>, Bitmap<bool>) {
    let chosen = Bitmap::from_fn(survey.size, |at| {
        // On a repeating texture the last corners are the first ones again.
        let [x, y] =
            [0, 1].map(|i| if reference.repeats(i) { at[i] % reference.grid[i] } else { at[i] });
        let [pure, mean] = survey[[x, y]];
        // Between two broad areas there is no third colour, however badly the points fit.
        let is_broad = |colour: Rgba| {
            survey
                .around([x, y])
                .filter(|[other, _]| (*other - colour).peak() <= VISIBLE_STEP)
                .count()
                >= BROAD
        };
        let is_spill = |[other, _]: [Rgba; 2]| {
            let most = if is_broad(pure) && is_broad(other) { 1.0 } else { SPILL };
            (mean - pure.lerp(other, mean.share_between(pure, other).clamp(0.0, most))).peak()
                <= 2.0 * VISIBLE_STEP
        };
        let is_softened = |cell: Position| placer.is_mended[cell] && !reference.has_edge(cell);
        let carries_line =
            || placer.bridges.contains_key(&[x, y]) || cells_at([x, y]).any(is_softened);
        let is_pure = pure == mean || !carries_line() && survey.around([x, y]).any(is_spill);
        if is_pure { (pure, false) } else { (mean, true) }
    });
    (chosen.map(|(colour, _)| colour), chosen.map(|(_, is_mixed)| is_mixed))
}

/// The colour of most of a deformed cell, filtered without crossing an edge, and its plain mean.
fn sides(reference: &Reference, corner: Position, [a, b, c, d]: [Point; 4]) -> [Rgba; 2] {
    const PROBES: u32 = 5;
    let probe = |[i, j]: Position| {
        let [s, t] = [i, j].map(|k| (f64::from(k) + 0.5) / f64::from(PROBES));
        let (top, bottom) = (a.lerp(b, s), d.lerp(c, s));
        let area = (b - a).lerp(c - d, t).cross(bottom - top);
        (reference.sample(top.lerp(bottom, t)), (area as f32).max(f32::EPSILON))
    };
    let probes: Vec<(Rgba, f32)> = Extent::square(PROBES).positions().map(probe).collect();
    let same_side = SAME_SIDE.min(0.4 * reference.least_contrast(cells_at(corner)));
    let mut best = Mean::default();
    for &(centre, _) in probes.iter().step_by(3) {
        let mut side = Mean::default();
        probes
            .iter()
            .filter(|p| (p.0 - centre).peak() <= same_side)
            .for_each(|p| side.add(p.0, p.1));
        best = if side.weight > best.weight { side } else { best };
    }
    let pure = best.get().unwrap_or_default();
    [
        pure,
        reference
            .window(corner.map(|v| v as i32), 2)
            .mean([a, b, c, d])
            .map_or(pure, |mean| mean.in_gamut(reference.encoding())),
    ]
}
