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
/// A line differs from its ground by more than this, so that no colour is taken for both.
const LEAST_CONTRAST: f32 = 2.0 * SAME_SIDE;
/// Each end of a step has more than this share of the line's colour.
const ON_LINE: f32 = 0.25;

/// A line that runs through two opposite corners of a cell, and through neither of the others.
struct Step {
    ground: Rgba,
    /// The other corner that has more of the line, and the colour that would carry it on there.
    bridge: (Position, Rgba),
}

pub(super) fn repairs(reference: &Reference, survey: &Survey) -> Repairs {
    let mut repairs = Repairs::default();
    for [x, y] in reference.grid.positions() {
        // Cells count from the ring, and corners from the grid.
        let cell = [x + 1, y + 1];
        if !reference.has_edge(cell) {
            continue;
        }
        let falling = [[x, y], [x + 1, y + 1]];
        let rising = [[x + 1, y], [x, y + 1]];
        for (line, beside) in [(falling, rising), (rising, falling)] {
            let Some(Step { ground, bridge: (corner, colour) }) = step(survey, line, beside) else {
                continue;
            };
            if is_long(cell, |cell| reference.has_edge(cell) && is_lone(survey, cell, ground)) {
                let cells = neighbourhood(cell).map(|near| near.map(|v| v as u32));
                repairs.soft_cells.extend(cells.filter(|&near| reference.has_edge(near)));
            } else {
                repairs.bridges.insert(corner, colour);
            }
        }
    }
    repairs
}

/// The step along one diagonal of a cell, if there is one. `beside` is the other diagonal.
fn step(survey: &Survey, line: [Position; 2], beside: [Position; 2]) -> Option<Step> {
    let ground = survey[beside[0]].main;
    let colour = survey[line[0]].mean.lerp(survey[line[1]].mean, 0.5);
    let share_of_line = |corner: Position| survey[corner].mean.share_between(ground, colour);
    let [first, second] = beside.map(share_of_line);
    let is_step = (colour - ground).peak() > LEAST_CONTRAST
        && is_ground(survey[beside[1]].main, ground)
        && share_of_line(line[0]).min(share_of_line(line[1])) > ON_LINE
        && (CROSSED..BRIDGE_SHARE).contains(&first.max(second));
    let bridge = (beside[usize::from(second > first)], ground.lerp(colour, BRIDGE_SHARE));
    is_step.then_some(Step { ground, bridge })
}

fn is_ground(colour: Rgba, ground: Rgba) -> bool {
    (colour - ground).peak() <= SAME_SIDE
}

/// Whether little but the ground shows at the four by four corners around a cell.
fn is_lone(survey: &Survey, [x, y]: Position, ground: Rgba) -> bool {
    let corner = |[i, j]: Position| survey.clamped([(x + i) as i32 - 2, (y + j) as i32 - 2]);
    let around = Extent::square(4).positions().map(corner);
    around.filter(|seen| !is_ground(seen.main, ground)).count() <= LONE_CORNERS
}

/// Whether many cells of a lone line are joined to this one, side to side. The tip of a broad
/// shape soon stops being one.
fn is_long(start: Position, is_lone: impl Fn(Position) -> bool) -> bool {
    // Breadth first: the cells from `next` on have not been spread from yet.
    let mut found = Vec::from_iter(is_lone(start).then_some(start));
    let mut next = 0;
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
