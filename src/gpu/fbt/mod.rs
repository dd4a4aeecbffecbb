//! A feature-based texture as a grid of padded cells, each with a short list of quadratics.

mod cells;
mod list;
mod painted;
mod planes;
mod quadratic;
mod records;
mod regions;

use super::constants::{NARROW_BOX, PLANE_UNIT, WIDE_BOX};
use super::data::{Channel, packed_colour};
use super::packer::{MipChain, Packed, Packer};
use super::palette::Palette;
use super::sheet::Stamp;
use super::variant::Variant;
use crate::fbt::map::{Arcs, PlanarMap, TILE_STEPS, Tile};
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::umb::EXACT_RASTER;
use crate::{Fbt, MipMap, Result};
use cells::{Cutter, Grid, Sizing};

/// A pixel takes one box.
const FAST: Sizing = Sizing { widest_box: WIDE_BOX, boxes_per_cell: 2.0, may_split: true };
/// A pixel takes up to three by three.
const EXACT: Sizing = Sizing { widest_box: NARROW_BOX, boxes_per_cell: 4.0, may_split: true };
/// No cell of a patch is split: that code would run for every umbrella of every pixel.
const PATCH: Sizing = Sizing { widest_box: NARROW_BOX, boxes_per_cell: 2.0, may_split: false };
/// With no curves to part, a cell can be as wide as a tile of samples.
const BOXES_PER_EMPTY_CELL: f64 = 8.0;

/// The longer sides that curves may ask of the far raster. Each is exact at 16 and at 32 pixels.
const RASTER_SIDES: [u32; 12] = [32, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
/// The least of them for a source of any size.
const LEAST_RASTER: u32 = 64;
/// Curves ask for no more than this share of an image's own side, so that a raster is never a
/// second copy of it.
const MOST_OF_SOURCE: f64 = 0.5;
/// A finer raster, and with it finer cells, is chosen while a cell holds more arcs than this.
const MEAN_ARCS: f64 = 5.0;
/// A shade takes at most two by two bilinear taps, which serve a box this many samples across.
const SAMPLES_PER_BOX: f64 = 4.0;

pub(super) fn pack(fbt: &Fbt, is_exact: bool, packer: &mut Packer) -> Result<Packed> {
    let mut sizing = if is_exact { EXACT } else { FAST };
    if fbt.map.chains.is_empty() {
        sizing.boxes_per_cell = BOXES_PER_EMPTY_CELL;
    }
    let source = Source::new(fbt, sizing)?;
    let PackedCells { variant, raster, record } = match &fbt.paints.shades[..] {
        // Pixel art is its own far raster, and has no cells.
        [squares] if fbt.paints.nearest => {
            PackedCells { variant: Variant::SQUARES, raster: squares.extent(), record: [0.0; 4] }
        }
        _ => {
            let cells = source.pack(source.side(is_exact), packer)?;
            let variant = Variant::FBT | cells.variant | Variant::EXACT.when(is_exact);
            PackedCells { variant, ..cells }
        }
    };
    if !fbt.tints().is_empty() {
        let (far, tints) = source.pack_tints(raster, packer)?;
        return Ok(Packed::new(variant | Variant::TINTED, far, vec![record, tints]));
    }
    let far = source.pack_far_raster(raster, packer)?;
    if fbt.regions().is_empty() {
        return Ok(Packed::new(variant, far, vec![record]));
    }
    regions::add_blocks(&source.arcs, &fbt.paints, far, &mut packer.data)?;
    let texels = Palette::of(fbt.regions()).texels(fbt.regions());
    let palette = packer.data.extend(texels.into_iter().map(|texel| texel.map(Channel::float)));
    let header = vec![record, [0.0; 4], [palette.float(), 0.0, 0.0, 0.0]];
    Ok(Packed { variant: variant | Variant::REGIONS, far, header, palette: Some(palette) })
}

/// About how many texels of data [`pack`] would write.
pub(super) fn estimate_texels(fbt: &Fbt) -> Result<u64> {
    /// One cell in this many is cut.
    const STRIDE: u32 = 32;
    let source = Source::new(fbt, FAST)?;
    let cells = source.cutter(source.side(false)).sample(STRIDE)?;
    Ok(u64::from(STRIDE) * records::count(&cells, &mut Default::default()) as u64)
}

/// The cells of an umbrella's patch, whose picture stands for its far raster.
pub(super) fn pack_patch(fbt: &Fbt, packer: &mut Packer) -> Result<PackedCells> {
    Source::new(fbt, PATCH)?.pack(EXACT_RASTER, packer)
}

pub(super) struct PackedCells {
    /// What the lookup needs besides itself.
    pub variant: Variant,
    /// The far raster that the cells are padded for.
    pub raster: Extent,
    /// The format's texel.
    pub record: [f32; 4],
}

/// A texture, ready to be cut into cells for a far raster of any size.
struct Source<'a> {
    fbt: &'a Fbt,
    sizing: Sizing,
    arcs: Arcs<'a>,
    tile_sides: Vec<u32>,
}

impl<'a> Source<'a> {
    fn new(fbt: &'a Fbt, mut sizing: Sizing) -> Result<Self> {
        sizing.may_split &= fbt.settings.thrift.may_split();
        sizing.boxes_per_cell *= fbt.settings.thrift.cell_scale();
        Ok(Self { fbt, sizing, arcs: Arcs::new(&fbt.map)?, tile_sides: tile_sides(&fbt.map) })
    }

    fn grid(&self, side: u32) -> Grid {
        Grid::new(self.fbt.map.grid, self.fbt.layout.extent(side), &self.tile_sides, self.sizing)
    }

    fn cutter(&self, side: u32) -> Cutter<'_> {
        Cutter {
            arcs: &self.arcs,
            paints: &self.fbt.paints,
            may_split: self.sizing.may_split,
            tolerance: self.fbt.settings.thrift.tolerance(),
            grid: self.grid(side),
        }
    }

    /// The far raster's longer side.
    fn side(&self, is_exact: bool) -> u32 {
        let for_curves = self.side_for_curves(is_exact).min(self.fbt.settings.thrift.most_raster());
        for_curves.max(self.side_for_samples())
    }

    /// The least raster whose cells have short lists.
    fn side_for_curves(&self, is_exact: bool) -> u32 {
        let own = Extent(self.fbt.layout.size).longer();
        if self.fbt.map.chains.is_empty() {
            return LEAST_RASTER.min(side_for(own.into()));
        }
        let has_no_pixels = is_exact || self.fbt.settings.drawing_size.is_some();
        let most = if has_no_pixels { u32::MAX } else { (MOST_OF_SOURCE * f64::from(own)) as u32 };
        let lengths = cells::Lengths::of(&self.arcs.whole);
        let mut side = RASTER_SIDES[0];
        for next in RASTER_SIDES.into_iter().filter(|&next| next <= most) {
            if side >= LEAST_RASTER && self.grid(side).mean_arcs(lengths) <= MEAN_ARCS {
                break;
            }
            side = next;
        }
        side
    }

    /// The least raster that takes over before a shade's taps are too few.
    fn side_for_samples(&self) -> u32 {
        let samples: usize = self.fbt.paints.shades.iter().map(|shade| shade.samples().len()).sum();
        let size = Extent(self.fbt.layout.size);
        // Lattices overlap at edges, but none is finer than its image.
        side_for(f64::from(size.longer()) * (samples as f64 / size.count() as f64).sqrt().min(1.0))
    }

    fn pack(&self, side: u32, packer: &mut Packer) -> Result<PackedCells> {
        let raster = self.fbt.layout.extent(side);
        limits::EXPORT_SHEET_SIDE.check(raster.longer().into())?;
        let cutter = self.cutter(side);
        let cells = cutter.cells()?;
        let first_cell = records::write(self.fbt, &cells, packer)?;
        let is_crowded = cells.iter().any(|cell| !cell.children.is_empty());
        let grid = cutter.grid;
        Ok(PackedCells {
            variant: Variant::SHADED.when(!self.fbt.paints.shades.is_empty())
                | Variant::CROWDED.when(is_crowded),
            raster,
            record: [grid.scale[0], grid.scale[1], first_cell.float(), grid.size()[0] as f32],
        })
    }

    fn pack_far_raster(&self, size: Extent, packer: &mut Packer) -> Result<MipChain> {
        let means = self.arcs.means(&self.fbt.paints.as_baked(), self.fbt.layout, size)?;
        Ok(packer.far_raster(&MipMap::from_means(self.fbt.layout, means).levels, self.fbt.layout))
    }

    /// The far raster, and a texel of the header: each baked tint, and the counts of tints and planes.
    fn pack_tints(&self, raster: Extent, packer: &mut Packer) -> Result<(MipChain, [f32; 4])> {
        let planes = planes::planes(&self.fbt.paints, |paints| {
            self.arcs.means(paints, self.fbt.layout, raster)
        })?;
        let count = planes.len() as u32;
        let tints = self.fbt.tints();
        let far =
            packer.chain(&planes::levels(planes), |level| Stamp::of_planes(level.clone(), count));
        let mut texel = [0.0, 0.0, 0.0, (count * PLANE_UNIT + tints.len() as u32) as f32];
        for (channel, tint) in texel.iter_mut().zip(tints) {
            *channel = packed_colour(tint.colour);
        }
        Ok((far, texel))
    }
}

/// The raster for one lattice of so many samples along the texture's longer side.
fn side_for(samples: f64) -> u32 {
    (samples * f64::from(WIDE_BOX) / SAMPLES_PER_BOX).ceil() as u32
}

/// The sides in texels of blocks that cells would do well to lie inside, from the best. The last is
/// the largest that no tile crosses, and the others divide it and still hold most tiles whole.
/// There are none if there are no tiles.
fn tile_sides(map: &PlanarMap) -> Vec<u32> {
    let is_held = |tile: &Tile, side: u32| {
        let [left, top, right, bottom] = tile.sides;
        let block = |at: u32| at / (side * TILE_STEPS);
        block(left) == block(right - 1) && block(top) == block(bottom - 1)
    };
    let holds_all = |&side: &u32| map.tiles.iter().all(|tile| is_held(tile, side));
    let held = |side: u32| map.tiles.iter().filter(|tile| is_held(tile, side)).count();
    let largest = (1..=map.grid.longer()).rev().find(holds_all).unwrap_or(0);
    (1..=largest).filter(|&side| largest % side == 0 && 2 * held(side) > map.tiles.len()).collect()
}
