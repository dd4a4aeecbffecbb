//! Keeps thin lines whole. One that steps from one row of corners to the next would hang by a
//! point there, and so break into dashes.

use super::colours::{SAME_SIDE, Survey};
use super::place::Repairs;
use super::reference::Reference;
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::neighbourhood;

/// A deformed cell with at least this share of a line's colour has the line running through it.
const CROSSED: f32 = 0.02;
/// A bridge aims for this share of the line's colour, and so takes in whatever has half as much.
const BRIDGE_SHARE: f32 = 0.3;
/// A line alone on its ground has at most this many of the sixteen corners around a step.
const LONE_CORNERS: usize = 6;
/// A shorter line is a small mark, such as a tick. Those are all bridged, so that they look alike.
const LONG_CELLS: usize = 32;

pub(super) fn steps(reference: &Reference, survey: &Survey) -> Repairs {
    let mut steps = Repairs::default();
    for [x, y] in reference.grid.positions().filter(|&[x, y]| reference.has_edge([x + 1, y + 1])) {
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
            let is_lone = |[x, y]: Position| {
                let around = Extent::square(4).positions();
                let around = around
                    .map(|[i, j]| survey.clamped([(x + i) as i32 - 2, (y + j) as i32 - 2])[0]);
                reference.has_edge([x, y])
                    && around.filter(|&colour| !is_ground(colour)).count() <= LONE_CORNERS
            };
            if is_step && is_long([x + 1, y + 1], is_lone) {
                let cells = neighbourhood([x + 1, y + 1]).map(|cell| cell.map(|v| v as u32));
                steps.soft_cells.extend(cells.filter(|&cell| reference.has_edge(cell)));
            } else if is_step {
                steps
                    .bridges
                    .insert(beside[usize::from(second > first)], ground.lerp(ink, BRIDGE_SHARE));
            }
        }
    }
    steps
}

/// Whether many cells of a lone line are joined to this one, side to side. The tip of a broad
/// shape soon stops being one.
fn is_long(start: Position, is_lone: impl Fn(Position) -> bool) -> bool {
    let (mut found, mut next) = (Vec::from_iter(is_lone(start).then_some(start)), 0);
    while let Some(&[x, y]) = found.get(next).filter(|_| found.len() < LONG_CELLS) {
        next += 1;
        for cell in [[x + 1, y], [x, y + 1], [x.wrapping_sub(1), y], [x, y.wrapping_sub(1)]] {
            if !cell.contains(&u32::MAX) && is_lone(cell) && !found.contains(&cell) {
                found.push(cell);
            }
        }
    }
    found.len() >= LONG_CELLS
}
