//! Bakes a silhouette map from a feature-based texture, which already knows each edge and the
//! colour on each side of it.

mod colours;
mod lines;
mod place;
mod reference;
mod straighten;
mod window;

use super::Options;
use crate::geometry::extent::{Extent, Position};
use crate::guard::limits;
use crate::guard::spelling::SIZE;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::silmap::{EAST, SOUTH, point_bits};
use crate::source::Report;
use crate::texture::mipmap::level_sizes;
use crate::{Fbt, MipMap, Precision, Result, Rgba, Silmap, Texture};
use place::Placer;
use reference::Reference;

/// Between two cells that both hold an edge, corners further apart than this are parted.
const VISIBLE_STEP: f32 = 3.0 * LEVEL;
/// Where only one does, a smaller step is likelier to be shading along the edge.
const SURE_STEP: f32 = 20.0 * LEVEL;

/// Past this share, overfull cells are no longer a few junctions and tips.
const MANY_OVERFULL: f32 = 0.2;
const MOST_TRIED_SIDE: u32 = 256;
/// A larger map's cells are too small on the screen to repay finer samples and annealing.
const MOST_FINELY_SAMPLED: usize = 160 * 160;

/// What a bake holds for each cell at its peak, besides the samples along edges. It is measured.
const BAKING_BYTES_PER_CELL: u64 = 192;

/// Refuses a grid whose bake would not fit in memory, with so many bytes of samples.
pub(super) fn check_memory(grid: Extent, sample_bytes: u64) -> Result<()> {
    limits::SILMAP_MEMORY.check(BAKING_BYTES_PER_CELL * grid.count() as u64 + sample_bytes)
}

/// What [`Silmap::memory_bytes`] will be.
pub(super) fn memory_bytes(grid: Extent, precision: Precision) -> usize {
    let per_cell = if precision == Precision::EightBits { 3 } else { 1 };
    per_cell * grid.with_sides(|side| side + 2).count()
        + 4 * (grid.with_sides(|side| side + 1).count()
            + level_sizes(grid).map(Extent::count).sum::<usize>())
}

pub(super) fn bake(fbt: &Fbt, grid: Extent, options: &Options, report: &Report) -> Result<Silmap> {
    let (silmap, overfull_share) = fitted(fbt, grid, options.precision, options.nearest)?;
    if overfull_share > MANY_OVERFULL {
        // Only a try can tell. A larger map than these would be beaten by a `.fbt` anyway.
        let sides = [2, 4]
            .map(|times| times * grid.longer())
            .into_iter()
            .filter(|&side| side <= MOST_TRIED_SIDE);
        let mut enough = sides.filter(|&side| {
            let tried = fitted(fbt, fbt.layout().extent(side), Precision::ThreeBits, false);
            tried.is_ok_and(|(_, share)| share <= MANY_OVERFULL)
        });
        let larger =
            enough.next().map_or(String::new(), |side| format!("{SIZE} {side} would do, and "));
        report.note(format!(
            "{:.0}% of its cells with edges cannot hold them; {larger}a .fbt holds them all",
            100.0 * overfull_share
        ));
    }
    Ok(silmap)
}

/// With the share of the cells that have edges and cannot hold them.
fn fitted(fbt: &Fbt, grid: Extent, precision: Precision, nearest: bool) -> Result<(Silmap, f32)> {
    check_memory(grid, 0)?;
    // A point is placed well only against samples finer than its steps, but they take memory.
    let density = if precision == Precision::EightBits { 16 } else { 8 }
        << u32::from(grid.count() <= MOST_FINELY_SAMPLED);
    let (mut reference, layout) = (Reference::new(fbt, grid, density)?, fbt.layout());
    let mut placer = Placer::new(&reference, 1 << precision.bits());
    placer.place(&reference);
    if precision == Precision::ThreeBits {
        straighten::straighten(&mut placer, &reference);
    }
    if grid.count() <= MOST_FINELY_SAMPLED {
        placer.anneal(&reference);
    }
    let survey = colours::survey(&reference, &placer, None);
    let repairs = lines::steps(&reference, &survey);
    repairs.soft_cells.iter().for_each(|&cell| reference.soften(cell));
    placer.mend_lines(&reference, repairs);
    let (corners, mixed) =
        colours::corners(&reference, &placer, &colours::survey(&reference, &placer, Some(&survey)));

    let steps = placer.points.map(|p| [p.x, p.y].map(|v| (v * 256.0) as u8));
    let cells = Bitmap::from_fn(steps.size, |[x, y]| {
        // A cell of the ring shares its top left with corner (x - 1, y - 1).
        let corner = |dx: i32, dy: i32| corners.clamped([x as i32 + dx - 1, y as i32 + dy - 1]);
        let parts = |next: Position, a: Rgba, b: Rgba| match [[x, y], next]
            .map(|cell| reference.has_edge(cell))
        {
            [false, false] => false,
            [first, second] => {
                let most = if first && second { VISIBLE_STEP } else { SURE_STEP };
                (a - b).peak() > most.min(0.5 * reference.least_contrast([[x, y], next]))
            }
        };
        let east = if parts([x + 1, y], corner(1, 0), corner(1, 1)) { EAST } else { 0 };
        let south = if parts([x, y + 1], corner(0, 1), corner(1, 1)) { SOUTH } else { 0 };
        point_bits(steps[[x, y]]) | east | south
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
    let share = silmap.overfull_cells().count() as f32 / reference.edge_cells().max(1) as f32;
    Ok((silmap, share))
}
