//! The colour of each corner, filtered over its deformed cell without crossing a boundary.

use std::collections::BTreeMap;

use super::VISIBLE_STEP;
use super::place::Placer;
use super::target::Target;
use crate::Rgba;
use crate::bitmap::{Bitmap, positions};
use crate::colour::{LEVEL, Mean};
use crate::geometry::{Point, point};

/// Samples this close to a deformed cell's commonest colour are on its side of every edge.
const SAME_SIDE: f32 = 16.0 * LEVEL;
/// Rounding points to eighths lets up to this share of a neighbour into a deformed cell.
const SPILL: f32 = 0.14;
/// A deformed cell with at least this share of a line's colour has the line running through it.
const CROSSED: f32 = 0.02;
/// A bridge aims for this share of the line's colour, and so takes in whatever has half as much.
const BRIDGE_SHARE: f32 = 0.3;

/// For each corner, the colour of most of its deformed cell, and the cell's mean.
type Survey = Bitmap<[Rgba; 2]>;

/// With an `earlier` survey, only the corners whose points can have moved since are looked at.
pub(super) fn survey(target: &Target, placer: &Placer, earlier: Option<&Survey>) -> Survey {
    let cells = |[x, y]: [u32; 2]| positions([2, 2]).map(move |[dx, dy]| [x + dx, y + dy]);
    Bitmap::from_fn(target.grid.map(|side| side + 1), |corner| match earlier {
        Some(earlier) if !cells(corner).any(|cell| placer.is_loose(cell)) => earlier[corner],
        _ if cells(corner).any(|cell| target.has_edge(cell)) => {
            sides(target, corner, placer.quad(corner))
        }
        _ => [target.mean(point(f64::from(corner[0]) + 1.0, f64::from(corner[1]) + 1.0), 1.0); 2],
    })
}

/// How far from `from` to `to` a colour lies.
fn share(colour: Rgba, from: Rgba, to: Rgba) -> f32 {
    (colour - from).dot(to - from) / (to - from).dot(to - from).max(f32::MIN_POSITIVE)
}

/// A thin line that steps from one row of corners to the next would hang by a point, and break
/// into dashes. This picks a third corner at each such step to carry it, with its colour.
pub(super) fn bridges(target: &Target, survey: &Survey) -> BTreeMap<[u32; 2], Rgba> {
    let mut bridges = BTreeMap::new();
    for [x, y] in positions(target.grid).filter(|&[x, y]| target.has_edge([x + 1, y + 1])) {
        let [falling, rising] = [[[x, y], [x + 1, y + 1]], [[x + 1, y], [x, y + 1]]];
        for (line, beside) in [(falling, rising), (rising, falling)] {
            let ([a, b], ground) = (line.map(|at| survey[at][1]), survey[beside[0]][0]);
            let ink = a.lerp(b, 0.5);
            let is_step = (ink - ground).peak() > 2.0 * SAME_SIDE
                && (survey[beside[1]][0] - ground).peak() <= SAME_SIDE
                && share(a, ground, ink).min(share(b, ground, ink)) > 0.5;
            let [first, second] = beside.map(|at| share(survey[at][1], ground, ink));
            if is_step && (CROSSED..BRIDGE_SHARE).contains(&first.max(second)) {
                bridges.insert(beside[usize::from(second > first)], ground.lerp(ink, BRIDGE_SHARE));
            }
        }
    }
    bridges
}

/// Each corner's colour, and whether it had to be an average of several.
pub(super) fn corners(
    target: &Target,
    placer: &Placer,
    survey: &Survey,
) -> (Bitmap<Rgba>, Bitmap<bool>) {
    let chosen = Bitmap::from_fn(survey.size, |at| {
        // On a repeating texture the last corners are the first ones again.
        let [x, y] = [0, 1].map(|i| if target.repeats(i) { at[i] % target.grid[i] } else { at[i] });
        let [pure, mean] = survey[[x, y]];
        let is_spill = |[dx, dy]: [u32; 2]| {
            let other = survey.clamped([(x + dx) as i32 - 1, (y + dy) as i32 - 1])[0];
            (mean - pure.lerp(other, share(mean, pure, other).clamp(0.0, SPILL))).peak()
                <= 2.0 * VISIBLE_STEP
        };
        let is_pure = pure == mean
            || !placer.bridges.contains_key(&[x, y]) && positions([3, 3]).any(is_spill);
        if is_pure { (pure, false) } else { (mean, true) }
    });
    (chosen.map(|(colour, _)| colour), chosen.map(|(_, is_mixed)| is_mixed))
}

/// The colour of most of a deformed cell, filtered without crossing an edge, and its plain mean.
fn sides(target: &Target, corner: [u32; 2], [a, b, c, d]: [Point; 4]) -> [Rgba; 2] {
    const PROBES: u32 = 5;
    let probe = |[i, j]: [u32; 2]| {
        let [s, t] = [i, j].map(|k| (f64::from(k) + 0.5) / f64::from(PROBES));
        let (top, bottom) = (a.lerp(b, s), d.lerp(c, s));
        let area = (b - a).lerp(c - d, t).cross(bottom - top);
        (target.sample(top.lerp(bottom, t)), (area as f32).max(f32::EPSILON))
    };
    let probes: Vec<(Rgba, f32)> = positions([PROBES; 2]).map(probe).collect();
    let mut best = Mean::default();
    for &(centre, _) in probes.iter().step_by(3) {
        let mut side = Mean::default();
        probes
            .iter()
            .filter(|p| (p.0 - centre).peak() <= SAME_SIDE)
            .for_each(|p| side.add(p.0, p.1));
        best = if side.weight > best.weight { side } else { best };
    }
    let pure = best.get().unwrap_or_default();
    [
        pure,
        target
            .window(corner.map(|v| v as i32), 2)
            .mean([a, b, c, d])
            .map_or(pure, |mean| mean.in_gamut(target.encoding())),
    ]
}
