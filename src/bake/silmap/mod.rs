//! Bakes a silhouette map from a feature-based texture, which already knows each edge and the
//! colour on each side of it.

mod colours;
mod lines;
mod place;
mod reference;
mod window;

use crate::bitmap::Bitmap;
use crate::colour::LEVEL;
use crate::extent::{Extent, Position};
use crate::mipmap::level_sizes;
use crate::silmap::{EAST, SOUTH};
use crate::{Fbt, Layout, MipMap, Precision, Rgba, Silmap};
use place::Placer;
use reference::Reference;

/// Between two cells that both hold an edge, corners further apart than this are parted.
const VISIBLE_STEP: f32 = 3.0 * LEVEL;
/// Where only one does, a smaller step is likelier to be shading along the edge.
const SURE_STEP: f32 = 20.0 * LEVEL;

/// What [`Silmap::memory_bytes`] will be.
pub(super) fn memory_bytes(grid: Extent, precision: Precision) -> usize {
    let per_cell = if precision == Precision::EightBits { 3 } else { 1 };
    per_cell * grid.with_sides(|side| side + 2).count()
        + 4 * (grid.with_sides(|side| side + 1).count()
            + level_sizes(grid).map(Extent::count).sum::<usize>())
}

pub(super) fn bake(
    fbt: &Fbt,
    layout: Layout,
    grid: Extent,
    precision: Precision,
    nearest: bool,
) -> Silmap {
    let mut reference =
        Reference::new(fbt, grid, if precision == Precision::EightBits { 16 } else { 8 });
    let mut placer = Placer::new(&reference, 1 << precision.bits());
    placer.place(&reference);
    let survey = colours::survey(&reference, &placer, None);
    let steps = lines::steps(&reference, &survey);
    steps.soft_cells.iter().for_each(|&cell| reference.soften(cell));
    placer.mend_lines(&reference, steps);
    let (corners, mixed) =
        colours::corners(&reference, &placer, &colours::survey(&reference, &placer, Some(&survey)));

    let steps = placer.points.map(|p| [p.x, p.y].map(|v| (v * 256.0) as u8));
    let cells = Bitmap::from_fn(steps.size, |[x, y]| {
        // A cell of the ring shares its top left with corner (x - 1, y - 1).
        let corner = |dx: i32, dy: i32| corners.clamped([x as i32 + dx - 1, y as i32 + dy - 1]);
        let parts = |next: Position, a: Rgba, b: Rgba| match [[x, y], next]
            .map(|cell| reference.has_edge(cell))
        {
            [true, true] => (a - b).peak() > VISIBLE_STEP,
            [false, false] => false,
            _ => (a - b).peak() > SURE_STEP,
        };
        let east = if parts([x + 1, y], corner(1, 0), corner(1, 1)) { EAST } else { 0 };
        let south = if parts([x, y + 1], corner(0, 1), corner(1, 1)) { SOUTH } else { 0 };
        steps[[x, y]][0] >> 5 | steps[[x, y]][1] >> 5 << 3 | east | south
    });
    let mut overfull = vec![0; grid.count().div_ceil(8)];
    for (i, [x, y]) in grid.positions().enumerate() {
        let cell = [x + 1, y + 1];
        let is_overfull = placer.is_mended[cell]
            || reference.has_edge(cell)
                && Extent::square(2).positions().any(|[dx, dy]| mixed[[x + dx, y + dy]]);
        overfull[i / 8] |= u8::from(is_overfull) << (i % 8);
    }
    let fine = if precision == Precision::EightBits { steps.pixels } else { Vec::new() };
    let (corners, mips) = (corners.map(Into::into), MipMap::solid(layout, Rgba::CLEAR));
    let mut silmap = Silmap { cells, fine, corners, nearest, overfull, mips };
    silmap.build_mips();
    silmap
}
