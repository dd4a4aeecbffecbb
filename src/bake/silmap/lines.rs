//! Keeps thin lines whole. One that steps from one row of corners to the next would hang by a
//! point there, and so break into dashes.

use std::collections::BTreeMap;

use super::colours::{SAME_SIDE, Survey};
use super::reference::Reference;
use crate::Rgba;
use crate::bitmap::positions;

/// A deformed cell with at least this share of a line's colour has the line running through it.
const CROSSED: f32 = 0.02;
/// A bridge aims for this share of the line's colour, and so takes in whatever has half as much.
const BRIDGE_SHARE: f32 = 0.3;
/// A line alone on its ground has at most this many of the sixteen corners around a step.
const LONE_CORNERS: usize = 6;

/// How each step is to be mended.
#[derive(Default)]
pub(super) struct Steps {
    /// Around a line that is alone, cells give up their boundaries and show it as a bitmap would.
    pub soft_cells: Vec<[u32; 2]>,
    /// Beside other edges, which must stay sharp, a third corner carries it in this colour.
    pub bridges: BTreeMap<[u32; 2], Rgba>,
}

pub(super) fn steps(reference: &Reference, survey: &Survey) -> Steps {
    let mut steps = Steps::default();
    for [x, y] in positions(reference.grid).filter(|&[x, y]| reference.has_edge([x + 1, y + 1])) {
        let [falling, rising] = [[[x, y], [x + 1, y + 1]], [[x + 1, y], [x, y + 1]]];
        for (line, beside) in [(falling, rising), (rising, falling)] {
            let ([a, b], ground) = (line.map(|at| survey[at][1]), survey[beside[0]][0]);
            let (ink, is_ground) =
                (a.lerp(b, 0.5), |colour: Rgba| (colour - ground).peak() <= SAME_SIDE);
            let [first, second] = beside.map(|at| survey[at][1].share_between(ground, ink));
            let is_step = (ink - ground).peak() > 2.0 * SAME_SIDE
                && is_ground(survey[beside[1]][0])
                && a.share_between(ground, ink).min(b.share_between(ground, ink)) > 0.25
                && (CROSSED..BRIDGE_SHARE).contains(&first.max(second));
            let around = positions([4, 4])
                .map(|[i, j]| survey.clamped([(x + i) as i32 - 1, (y + j) as i32 - 1])[0]);
            if is_step && around.filter(|&colour| !is_ground(colour)).count() <= LONE_CORNERS {
                steps.soft_cells.extend(
                    positions([3, 3])
                        .map(|[i, j]| [x + i, y + j])
                        .filter(|&cell| reference.has_edge(cell)),
                );
            } else if is_step {
                steps
                    .bridges
                    .insert(beside[usize::from(second > first)], ground.lerp(ink, BRIDGE_SHARE));
            }
        }
    }
    steps
}
