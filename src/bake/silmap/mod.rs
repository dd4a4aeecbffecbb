//! Bakes a silhouette map from a feature-based texture, which already knows each edge and the
//! colour on each side of it.

mod place;
mod target;

use rayon::prelude::*;

use crate::bitmap::{Bitmap, count, positions};
use crate::colour::{LEVEL, Mean};
use crate::geometry::{Point, point};
use crate::mipmap::level_sizes;
use crate::silmap::{EAST, SOUTH};
use crate::{Fbt, Layout, MipMap, Precision, Rgba, Silmap};
use place::Placer;
use target::Target;

/// Between two cells that both hold an edge, corners further apart than this are parted.
const VISIBLE_STEP: f32 = 3.0 * LEVEL;
/// Where only one does, a smaller step is likelier to be shading along the edge.
const SURE_STEP: f32 = 20.0 * LEVEL;
/// Samples this close to a deformed cell's commonest colour are on its side of every edge.
const SAME_SIDE: f32 = 16.0 * LEVEL;
/// Rounding points to eighths lets up to this share of a neighbour into a deformed cell.
const SPILL: f32 = 0.14;

/// What [`Silmap::memory_bytes`] will be.
pub(super) fn memory_bytes(grid: [u32; 2], precision: Precision) -> usize {
    let per_cell = if precision == Precision::EightBits { 3 } else { 1 };
    per_cell * count(grid.map(|side| side + 2))
        + 4 * (count(grid.map(|side| side + 1)) + level_sizes(grid).map(count).sum::<usize>())
}

pub(super) fn bake(
    fbt: &Fbt,
    layout: Layout,
    grid: [u32; 2],
    precision: Precision,
    nearest: bool,
) -> Silmap {
    let target = Target::new(fbt, grid, if precision == Precision::EightBits { 16 } else { 8 });
    let mut placer = Placer::new(&target, 1 << precision.bits());
    placer.place();
    let (corners, mixed) = colours(&target, &placer);

    let steps = placer.points.map(|p| [p.x, p.y].map(|v| (v * 256.0) as u8));
    let cells = Bitmap::from_fn(steps.size, |[x, y]| {
        // A cell of the ring shares its top left with corner (x - 1, y - 1).
        let corner = |dx: i32, dy: i32| corners.clamped([x as i32 + dx - 1, y as i32 + dy - 1]);
        let parts = |next: [u32; 2], a: Rgba, b: Rgba| match [[x, y], next]
            .map(|cell| target.has_edge(cell))
        {
            [true, true] => (a - b).peak() > VISIBLE_STEP,
            [false, false] => false,
            _ => (a - b).peak() > SURE_STEP,
        };
        let east = if parts([x + 1, y], corner(1, 0), corner(1, 1)) { EAST } else { 0 };
        let south = if parts([x, y + 1], corner(0, 1), corner(1, 1)) { SOUTH } else { 0 };
        steps[[x, y]][0] >> 5 | steps[[x, y]][1] >> 5 << 3 | east | south
    });
    let mut overfull = vec![0; count(grid).div_ceil(8)];
    for (i, [x, y]) in positions(grid).enumerate() {
        let is_overfull = target.has_edge([x + 1, y + 1])
            && positions([2, 2]).any(|[dx, dy]| mixed[[x + dx, y + dy]]);
        overfull[i / 8] |= u8::from(is_overfull) << (i % 8);
    }
    let fine = if precision == Precision::EightBits { steps.pixels } else { Vec::new() };
    let (corners, mips) = (corners.map(Into::into), MipMap::solid(layout, Rgba::CLEAR));
    let mut silmap = Silmap { cells, fine, corners, nearest, overfull, mips };
    silmap.build_mips();
    silmap
}

/// Each corner's colour, and whether it had to be an average of several.
fn colours(target: &Target, placer: &Placer) -> (Bitmap<Rgba>, Bitmap<bool>) {
    let size = target.grid.map(|side| side + 1);
    let is_deformed =
        |[x, y]: [u32; 2]| positions([2, 2]).any(|[dx, dy]| target.has_edge([x + dx, y + dy]));
    let both = Bitmap::from_fn(size, |corner| match is_deformed(corner) {
        true => sides(target, placer.quad(corner)),
        false => {
            [target.mean(point(f64::from(corner[0]) + 1.0, f64::from(corner[1]) + 1.0), 1.0); 2]
        }
    });
    let choose = |[x, y]: [u32; 2]| {
        let [pure, mean] = both[[x, y]];
        let is_spill = |[dx, dy]: [u32; 2]| {
            let toward = both
                .wrapped([(x + dx) as i32 - 1, (y + dy) as i32 - 1], [crate::Wrap::Clamp; 2])[0]
                - pure;
            let share = ((mean - pure).dot(toward) / toward.dot(toward).max(f32::MIN_POSITIVE))
                .clamp(0.0, SPILL);
            (mean - pure - toward * share).peak() <= 2.0 * VISIBLE_STEP
        };
        if pure == mean || positions([3, 3]).any(is_spill) { (pure, false) } else { (mean, true) }
    };
    let chosen: Vec<[u32; 2]> = positions(size).collect();
    let (mut colours, mixed): (Vec<Rgba>, Vec<bool>) = chosen.into_par_iter().map(choose).unzip();
    // On a repeating texture the last corners are the first ones again.
    let first = |at: [u32; 2]| {
        [0, 1].map(|i| if target.repeats(i) { at[i] % target.grid[i] } else { at[i] } as usize)
    };
    positions(size)
        .enumerate()
        .for_each(|(i, at)| colours[i] = colours[first(at)[1] * size[0] as usize + first(at)[0]]);
    (Bitmap { size, pixels: colours }, Bitmap { size, pixels: mixed })
}

/// The colour of most of a deformed cell, filtered without crossing an edge, and its plain mean.
fn sides(target: &Target, [a, b, c, d]: [Point; 4]) -> [Rgba; 2] {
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
    [pure, target.polygon_mean([a, b, c, d]).unwrap_or(pure)]
}
