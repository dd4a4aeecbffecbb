//! A feature-based texture as a grid of padded cells, each with a short list of quadratics.

mod boundaries;
mod cells;
mod list;
mod quadratic;
mod records;
mod region;
mod seams;

use std::ops::RangeInclusive;

use super::features::Features;
use super::packer::{Packed, Packer};
use crate::extent::Extent;
use crate::{Fbt, Result, Texture};
use boundaries::TextureArcs;
use cells::{Cutter, Grid};

/// The longer side of the far raster, which takes over at about 2.1 of its texels to a pixel.
/// The least keeps an icon exact down to 30 pixels.
const LEAST_RASTER: u32 = 64;
/// Curves never raise it past this, so that the busiest art is exact from 135 pixels.
const MOST_RASTER_FOR_CURVES: u32 = 256;
/// Nothing raises it past this, so that it leaves room in a portable sheet.
const MOST_RASTER: u32 = 1024;
/// A finer raster, and with it finer cells, is chosen while a cell holds more arcs than this.
const MEAN_ARCS: f64 = 5.0;
/// It is also chosen while a texel spans more samples than this: a shade takes four taps at most.
const SAMPLES_PER_TEXEL: usize = 4;

pub(super) fn pack(fbt: &Fbt, packer: &mut Packer) -> Result<Packed> {
    if let (true, [squares]) = (fbt.nearest, &fbt.shades[..]) {
        // Pixel art is its own far raster, and has no cells.
        let mips = fbt.mips_of_size(Extent(squares.size.map(u32::from)));
        let far = packer.chain(&mips, &mips.levels);
        return Ok(Packed { features: Features::SQUARES, far, header: vec![[0.0; 4]] });
    }
    let PackedCells { features, raster, record } =
        pack_cells(fbt, LEAST_RASTER..=MOST_RASTER, true, packer)?;
    let mips = fbt.mips_of_size(raster);
    Ok(Packed {
        features: Features::FBT | features,
        far: packer.chain(&mips, &mips.levels),
        header: vec![record],
    })
}

pub(super) struct PackedCells {
    /// What the lookup needs besides itself.
    pub features: Features,
    /// The far raster that the cells are padded for.
    pub raster: Extent,
    /// The format's texel.
    pub record: [f32; 4],
}

/// `sides` are those that the far raster may have.
pub(super) fn pack_cells(
    fbt: &Fbt,
    sides: RangeInclusive<u32>,
    may_split: bool,
    packer: &mut Packer,
) -> Result<PackedCells> {
    let tile = seams::tile_side(fbt);
    let raster = |side: u32| fbt.layout().extent(side);
    let grid = |side: u32| Grid::new(fbt.grid, raster(side), tile, may_split);
    let boundaries = TextureArcs::new(fbt, grid(*sides.start()).padding());
    let samples: usize = fbt.shades.iter().map(|shade| fbt.lattice(shade).len()).sum();
    let mut side = *sides.start();
    while side < *sides.end() && samples > SAMPLES_PER_TEXEL * raster(side).count()
        || side < MOST_RASTER_FOR_CURVES.min(*sides.end())
            && grid(side).mean_arcs(&boundaries.region) > MEAN_ARCS
    {
        side *= 2;
    }
    let grid = grid(side);
    let cells = Cutter { fbt, may_split, boundaries: &boundaries, grid }.cells();
    let first_cell = records::write(fbt, &cells, packer)?;
    let is_crowded = cells.iter().any(|cell| !cell.children.is_empty());
    Ok(PackedCells {
        features: Features::SHADED.when(tile.is_some()) | Features::CROWDED.when(is_crowded),
        raster: raster(side),
        record: [grid.scale[0], grid.scale[1], first_cell.float(), grid.size()[0] as f32],
    })
}
