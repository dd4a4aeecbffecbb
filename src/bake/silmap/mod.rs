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
use crate::picture::colour::{LEVEL, Rgba8};
use crate::silmap::{EAST, SOUTH, point_bits};
use crate::source::Report;
use crate::texture::mipmap::level_sizes;
use crate::{Fbt, MipMap, Precision, Result, Rgba, Silmap, Texture};
use colours::Corner;
use place::Placer;
use reference::Reference;

/// Between two cells that both hold an edge, corners further apart than this are parted.
const VISIBLE_STEP: f32 = 3.0 * LEVEL;
/// Where only one does, a smaller step is likelier to be shading along the edge.
const SURE_STEP: f32 = 20.0 * LEVEL;

/// Past this share, overfull cells are no longer a few junctions and tips.
const MANY_OVERFULL: f32 = 0.2;
/// A larger map than this is not worth advising, since a `.fbt` would beat it.
const MOST_TRIED_SIDE: u32 = 256;
/// A larger map's cells are too small on the screen to repay finer samples and annealing.
const MOST_FINELY_SAMPLED: usize = 160 * 160;

/// The places along a cell's side that a byte can name.
const POINT_STEPS: f64 = 256.0;

/// What a bake holds for each cell at its peak, besides the samples along edges. It is measured.
const BAKING_BYTES_PER_CELL: u64 = 192;

/// Refuses a grid whose bake would not fit in memory, with so many bytes of samples.
pub(super) fn check_memory(grid: Extent, sample_bytes: u64) -> Result<()> {
    limits::SILMAP_MEMORY.check(BAKING_BYTES_PER_CELL * grid.count() as u64 + sample_bytes)
}

/// What [`Silmap::memory_bytes`] will be.
pub(super) fn memory_bytes(grid: Extent, precision: Precision) -> usize {
    // A byte of flags and a coarse point, and two more for a fine point.
    let per_cell = if precision == Precision::EightBits { 3 } else { 1 };
    let cells = grid.with_sides(|side| side + 2).count();
    let corners = grid.with_sides(|side| side + 1).count();
    let mip_texels: usize = level_sizes(grid).map(Extent::count).sum();
    per_cell * cells + size_of::<Rgba8>() * (corners + mip_texels)
}

pub(super) fn bake(fbt: &Fbt, grid: Extent, options: &Options, report: &Report) -> Result<Silmap> {
    let (silmap, overfull_share) = fitted(fbt, grid, options.precision, options.nearest)?;
    if overfull_share > MANY_OVERFULL {
        let larger = side_that_would_do(fbt, grid)
            .map_or(String::new(), |side| format!("{SIZE} {side} would do, and "));
        report.note(format!(
            "{:.0}% of its cells with edges cannot hold them; {larger}a .fbt holds them all",
            100.0 * overfull_share
        ));
    }
    Ok(silmap)
}

/// The longer side of a finer grid that holds most of the edges. Only a try can tell.
fn side_that_would_do(fbt: &Fbt, grid: Extent) -> Option<u32> {
    let would_do = |&side: &u32| {
        let tried = fitted(fbt, fbt.layout().extent(side), Precision::ThreeBits, false);
        tried.is_ok_and(|(_, share)| share <= MANY_OVERFULL)
    };
    let sides = [2, 4].map(|times| times * grid.longer());
    sides.into_iter().filter(|&side| side <= MOST_TRIED_SIDE).find(would_do)
}

/// With the share of the cells that have edges and cannot hold them.
fn fitted(fbt: &Fbt, grid: Extent, precision: Precision, nearest: bool) -> Result<(Silmap, f32)> {
    check_memory(grid, 0)?;
    let is_small = grid.count() <= MOST_FINELY_SAMPLED;
    let mut reference = Reference::new(fbt, grid, samples_along_cell(precision, is_small))?;

    // Each cell's point goes to the edge that crosses the cell.
    let mut placer = Placer::new(&reference, 1 << precision.bits());
    placer.place(&reference);
    if precision == Precision::ThreeBits {
        straighten::straighten(&mut placer, &reference);
    }
    if is_small {
        placer.anneal(&reference);
    }

    // The colours that those points give show where thin lines break.
    let unmended = colours::survey(&reference, &placer, None);
    let repairs = lines::repairs(&reference, &unmended);
    repairs.soft_cells.iter().for_each(|&cell| reference.soften(cell));
    placer.mend_lines(&reference, repairs);
    let survey = colours::survey(&reference, &placer, Some(&unmended));
    let corners = colours::corners(&reference, &placer, &survey);
    drop(survey);

    let points = placer.points.map(|p| [p.x, p.y].map(|v| (v * POINT_STEPS) as u8));
    let cell = |at| point_bits(points[at]) | boundary_bits(&reference, &corners, at);
    let mut silmap = Silmap {
        cells: Bitmap::from_fn(points.size, cell),
        fine: if precision == Precision::EightBits { points.pixels } else { Vec::new() },
        corners: corners.map(|corner| corner.colour.into()),
        nearest,
        overfull: overfull_bits(&reference, &placer, &corners),
        mips: MipMap::solid(fbt.layout(), Rgba::CLEAR),
    };
    silmap.build_mips();
    let share = silmap.overfull_cells().count() as f32 / reference.edge_cells().max(1) as f32;
    Ok((silmap, share))
}

/// A point is placed well only against samples finer than its steps, but they take memory.
fn samples_along_cell(precision: Precision, is_small: bool) -> u32 {
    let least = if precision == Precision::EightBits { 16 } else { 8 };
    if is_small { 2 * least } else { least }
}

/// Whether a boundary leaves a cell's point to the east, and to the south. One does where it would
/// pass between two corners that an edge parts.
fn boundary_bits(reference: &Reference, corners: &Bitmap<Corner>, [x, y]: Position) -> u8 {
    // Cells count from the ring, so this one's top left is corner (x - 1, y - 1).
    let corner = |dx: i32, dy: i32| corners.clamped([x as i32 + dx - 1, y as i32 + dy - 1]).colour;
    let parts = |next: Position, a: Rgba, b: Rgba| {
        let least = match [[x, y], next].map(|cell| reference.has_edge(cell)) {
            [false, false] => return false,
            [true, true] => VISIBLE_STEP,
            _ => SURE_STEP,
        };
        // Half of a fainter edge's own step is enough.
        (a - b).peak() > least.min(0.5 * reference.least_contrast([[x, y], next]))
    };
    let east = if parts([x + 1, y], corner(1, 0), corner(1, 1)) { EAST } else { 0 };
    let south = if parts([x, y + 1], corner(0, 1), corner(1, 1)) { SOUTH } else { 0 };
    east | south
}

/// A bit for each cell of the grid, row by row: whether it has more edges than its point can follow.
fn overfull_bits(reference: &Reference, placer: &Placer, corners: &Bitmap<Corner>) -> Vec<u8> {
    let mut bits = vec![0; reference.grid.count().div_ceil(8)];
    for (i, [x, y]) in reference.grid.positions().enumerate() {
        let cell = [x + 1, y + 1];
        let is_mixed = |[dx, dy]: Position| corners[[x + dx, y + dy]].is_mixed;
        let is_overfull = placer.is_mended[cell]
            || reference.has_edge(cell) && Extent::square(2).positions().any(is_mixed);
        bits[i / 8] |= u8::from(is_overfull) << (i % 8);
    }
    bits
}
