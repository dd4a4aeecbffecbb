//! Bakes a source into a feature-based texture.

mod assemble;
mod rehearsal;
mod tile;

use std::sync::atomic::{AtomicU64, Ordering};

use crate::fbt::Settings;
use crate::fbt::index::Index;
use crate::fbt::index::words::INDEX_LIMIT;
use crate::fbt::wire::v4::placement::Steps;
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::guard::spelling::{MAX_BYTES, REGIONS};
use crate::partition::Cell;
use crate::source::{Plan, Report, Source};
use crate::{Fbt, Result};
use tile::{Tile, TileBaker};

/// With this, lookups are exact down to 11 pixels.
const MIN_MIP_SIDE: u32 = 32;
/// A texel of the finest mip level stands for at most this many bands and entries, this many
/// samples, and about three by three texels. Lookups visit a dozen such, which bounds their cost.
const PAIRS_PER_MIP_TEXEL: f64 = 8.0;
const SAMPLES_PER_MIP_TEXEL: f64 = 32.0;
const MIP_TEXELS_PER_TEXEL: f64 = 0.35;
const MAX_MIP_SIDE: u32 = 2048;
/// An index with more bands and entries than this is split wherever it is busy, and shortcuts would
/// cost it more to build than they save.
const MOST_PAIRS_FOR_SHORTCUTS: usize = 1 << 18;
const SPECK: &str = "too many curves meet in one place, so a speck there is drawn in one colour";
const _: () = assert!(limits::FILE_BYTES.most as usize / 4 < INDEX_LIMIT);

/// `progress` is told the share of the texture that is done.
pub(crate) fn bake(
    source: &Source,
    plan: Plan,
    report: &Report,
    progress: &(dyn Fn(f32) + Sync),
) -> Result<Fbt> {
    let (pieces, whole) = Cell::of_grid(&source.outlines, plan.grid)?;
    rehearsal::check(source, plan, &pieces, &whole)?;
    let baker = TileBaker { source, pieces: &pieces, plan, report, meter: source.meter.copy() };
    let (done, total) = (AtomicU64::new(0), whole.rect.area());
    let tiles = tiles(&baker, whole, &|area| {
        progress(((done.fetch_add(area as u64, Ordering::Relaxed) as f64 + area) / total) as f32);
    })?;
    let lattice_steps = source.lattice_steps(plan);
    let (sketch, mut paints) =
        assemble::assemble(tiles, Steps { grid: plan.grid, count: lattice_steps });
    source.resolve(&mut paints, report);
    let (map, paints) =
        sketch.finish(plan.grid, &pieces.for_sketch(), &paints, source.rounding(plan));
    drop(pieces);
    let settings = Settings {
        fineness: plan.fineness,
        lattice_steps,
        drawing_size: source.drawing_size,
        ..Settings::default()
    };
    indexed(Fbt::new(source.layout, map, paints, settings), source.most_mip_size(plan), report)
}

/// Builds a new texture's index, and chooses its mip levels to suit that.
pub(super) fn indexed(fbt: Fbt, most_mip_size: Option<Extent>, report: &Report) -> Result<Fbt> {
    let layout = fbt.layout;
    let fbt = fbt.indexed_with(|index, settings| {
        let needed = layout.extent(mip_side(index));
        settings.mip_size =
            most_mip_size.filter(|most| most.longer() <= needed.longer()).unwrap_or(needed);
        if index.bands.len() > MOST_PAIRS_FOR_SHORTCUTS {
            settings.fineness = 0;
        }
    })?;
    if fbt.index().has_specks {
        report.warn(SPECK);
    }
    limits::FILE_BYTES.check(fbt.memory_bytes() as u64).map(|()| fbt)
}

fn tiles(baker: &TileBaker, mut cell: Cell, finished: &(dyn Fn(f64) + Sync)) -> Result<Vec<Tile>> {
    cell.drop_hidden(&baker.source.outlines);
    let Some([first, second]) = cell.halves(baker.plan.tile.into(), baker.pieces) else {
        let area = cell.rect.area();
        return baker.tile(cell).map(|tile| vec![tile]).inspect(|_| finished(area));
    };
    drop(cell);
    let (first, second) =
        rayon::join(|| tiles(baker, first, finished), || tiles(baker, second, finished));
    let mut all = first?;
    all.extend(second?);
    Ok(all)
}

/// The longer side of the finest mip level: a power of two, so that each level halves the last.
fn mip_side(index: &Index) -> u32 {
    let longer = f64::from(index.grid.longer());
    let fullness = index.grid.count() as f64 / (longer * longer);
    let texels = (index.bands.len() as f64 / PAIRS_PER_MIP_TEXEL)
        .max(index.paints.samples.len() as f64 / SAMPLES_PER_MIP_TEXEL);
    ((texels / fullness).sqrt().max(MIP_TEXELS_PER_TEXEL * longer) as u32)
        .clamp(MIN_MIP_SIDE, MAX_MIP_SIDE)
        .next_power_of_two()
}

/// Says so if a drawing's curves, or its samples, take more memory than a large bitmap of it would.
pub(crate) fn warn_if_outweighed(fbt: &Fbt, report: &Report) {
    const BITMAP_SIDE: usize = 2048;
    const BITMAP_BYTES: usize = 4 * BITMAP_SIDE * BITMAP_SIDE;
    let samples = fbt.paints.memory_bytes();
    let curves = fbt.memory_bytes() - samples - fbt.index().mips.memory_bytes();
    let advice = match curves >= samples {
        true => {
            "use fewer shapes that cross or are translucent, a coarser grid, or a silhouette map"
                .into()
        }
        false => format!(
            "{} MiB are samples of its gradients, filters and images, so use fewer of those, bake its parts apart, or set {MAX_BYTES}",
            samples >> 20
        ),
    };
    if curves.max(samples) > BITMAP_BYTES {
        report.warn(format!(
            "the texture takes {} MiB, where a bitmap of {BITMAP_SIDE} by {BITMAP_SIDE} pixels would take {} MiB; {advice}",
            fbt.memory_bytes() >> 20,
            BITMAP_BYTES >> 20
        ));
    }
}

/// Says so if there are no regions, or some that own no place and hold no other.
pub(crate) fn warn_of_idle_regions(fbt: &Fbt, report: &Report) {
    let regions = fbt.regions();
    let mut is_used = vec![false; regions.len()];
    let owners = fbt.paints.members.iter().map(|member| member.region.index());
    owners
        .chain(regions.iter().map(|region| region.parent))
        .flatten()
        .for_each(|i| is_used[i] = true);
    let idle: Vec<&str> =
        regions.iter().zip(is_used).filter(|own| !own.1).map(|own| &*own.0.name).collect();
    let which = match &idle[..] {
        [] if regions.is_empty() => {
            return report.warn(format!(
                "{REGIONS} has no effect: give an id to each shape or group that is to be one"
            ));
        }
        [] => return,
        [only] => format!("the region {only:?}"),
        [first, others @ ..] => format!("the region {first:?}, and {} more,", others.len()),
    };
    report.warn(format!(
        "{which} cannot be picked or recoloured: it is hidden, an image or a blur, or fainter than the region under it; remove its id if that is meant"
    ));
}

/// Says so if no export could hold the texture.
pub(crate) fn warn_if_unexportable(fbt: &Fbt, report: &Report) {
    if !crate::gpu::room::Room::could_hold(fbt) {
        report.warn(format!(
            "the texture cannot be exported, as a GPU would need over {} texels of data for it; use fewer shapes that cross, or a silhouette map",
            limits::EXPORT_TEXELS.most
        ));
    }
}
