//! Bakes a source into a feature-based texture.

mod assemble;
mod bands;
mod leaf;
mod rehearsal;
mod tile;

use std::sync::atomic::{AtomicU64, Ordering};

use crate::fbt::MAX_LOAD_WORK;
use crate::fbt::shortcuts::Shortcuts;
use crate::fbt::words::INDEX_LIMIT;
use crate::guard::limits;
use crate::guard::spelling::MAX_BYTES;
use crate::partition::{Cell, Pieces};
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
const _: () = assert!(limits::FILE_BYTES.most as usize / 4 < INDEX_LIMIT);

/// `progress` is told the share of the texture that is done.
pub(crate) fn bake(
    source: &Source,
    plan: Plan,
    report: &Report,
    progress: &(dyn Fn(f32) + Sync),
) -> Result<Fbt> {
    let (pieces, whole) = Pieces::new(&source.outlines, plan.grid)?;
    rehearsal::check(source, plan, &pieces, &whole)?;
    let baker = TileBaker { source, pieces: &pieces, plan, report, meter: source.meter.copy() };
    let (done, total) = (AtomicU64::new(0), whole.rect.area());
    let tiles = tiles(&baker, whole, &|area| {
        progress(((done.fetch_add(area as u64, Ordering::Relaxed) as f64 + area) / total) as f32);
    })?;
    let mut fbt = assemble::assemble(source.layout, plan.grid, &tiles, &pieces);
    drop(tiles);
    source.resolve(&mut fbt, report);
    let needed = source.layout.extent(mip_side(&fbt));
    let most = source.most_mip_size(plan).filter(|most| most.longer() <= needed.longer());
    let mip_size = most.unwrap_or(needed);
    fbt.build_mips(mip_size);
    if fbt.load_work(mip_size) <= MAX_LOAD_WORK {
        fbt.shortcuts = Shortcuts::new(&fbt, plan.fineness);
    }
    // With room for the header and the arrays' lengths.
    limits::FILE_BYTES.check(fbt.memory_bytes() as u64 + 1024)?;
    Ok(fbt)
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
fn mip_side(fbt: &Fbt) -> u32 {
    let longer = f64::from(fbt.grid.longer());
    let fullness = fbt.grid.count() as f64 / (longer * longer);
    let texels = (fbt.bands.len() as f64 / PAIRS_PER_MIP_TEXEL)
        .max(fbt.samples.len() as f64 / SAMPLES_PER_MIP_TEXEL);
    ((texels / fullness).sqrt().max(MIP_TEXELS_PER_TEXEL * longer) as u32)
        .clamp(MIN_MIP_SIDE, MAX_MIP_SIDE)
        .next_power_of_two()
}

/// Says so if a drawing's curves, or its samples, take more memory than a large bitmap of it would.
pub(crate) fn warn_if_outweighed(fbt: &Fbt, report: &Report) {
    const BITMAP_SIDE: usize = 2048;
    const BITMAP_BYTES: usize = 4 * BITMAP_SIDE * BITMAP_SIDE;
    let curves =
        size_of_val(&fbt.nodes[..]) + size_of_val(&fbt.bands[..]) + size_of_val(&fbt.points[..]);
    let samples = size_of_val(&fbt.samples[..]) + size_of_val(&fbt.blends[..]);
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

/// Says so if no export could hold the texture.
#[cfg(feature = "gpu")]
pub(crate) fn warn_if_unexportable(fbt: &Fbt, report: &Report) {
    if !crate::gpu::room::Room::could_hold(fbt) {
        report.warn(format!(
            "the texture cannot be exported, as a GPU would need over {} texels of data for it; use fewer shapes that cross, or a silhouette map",
            limits::EXPORT_TEXELS.most
        ));
    }
}
