//! A feature-based texture as a grid of padded cells, each with a short list of quadratics.

mod boundaries;
mod cells;
mod list;
mod paints;
mod planes;
mod quadratic;
mod records;
mod region;
mod seams;

use super::constants::{NARROW_BOX, PLANE_UNIT, WIDE_BOX};
use super::packer::{MipChain, Packed, Packer};
use super::sheet::Stamp;
use super::variant::Variant;
use crate::geometry::extent::Extent;
use crate::umb::EXACT_RASTER;
use crate::{Fbt, Result, Texture};
use boundaries::TextureArcs;
use cells::{Cutter, Grid, Style};
use paints::Paints;

/// A pixel takes one box.
const FAST: Style = Style { widest_box: WIDE_BOX, boxes_per_cell: 2.0, may_split: true };
/// A pixel takes up to three by three.
const EXACT: Style = Style { widest_box: NARROW_BOX, boxes_per_cell: 4.0, may_split: true };
/// No cell of a patch is split: that code would run for every umbrella of every pixel.
const PATCH: Style = Style { widest_box: NARROW_BOX, boxes_per_cell: 2.0, may_split: false };
/// With no curves to part, a cell can be as wide as a tile of samples.
const BOXES_PER_EMPTY_CELL: f64 = 8.0;

/// The longer sides that curves may ask of the far raster. Each is exact at 16 and at 32 pixels.
const RASTER_SIDES: [u32; 6] = [32, 64, 96, 128, 192, 256];
/// The least of them for a source of any size.
const LEAST_RASTER: u32 = 64;
/// Curves ask for no more than this share of the source's own side, so that a raster is never a
/// second copy of an image.
const MOST_OF_SOURCE: f64 = 0.5;
/// A finer raster, and with it finer cells, is chosen while a cell holds more arcs than this.
const MEAN_ARCS: f64 = 5.0;
/// A shade takes at most two by two bilinear taps, which serve a box this many samples across.
const SAMPLES_PER_BOX: f64 = 4.0;

pub(super) fn pack(fbt: &Fbt, is_exact: bool, packer: &mut Packer) -> Result<Packed> {
    if let (true, [squares]) = (fbt.nearest, &fbt.shades[..]) {
        // Pixel art is its own far raster, and has no cells.
        let mips = fbt.mips_of_size(Extent(squares.size.map(u32::from)));
        let far = packer.far_raster(&mips.levels, mips.layout);
        return Ok(Packed { variant: Variant::SQUARES, far, header: vec![[0.0; 4]] });
    }
    let mut style = if is_exact { EXACT } else { FAST };
    if fbt.bands.is_empty() {
        style.boxes_per_cell = BOXES_PER_EMPTY_CELL;
    }
    let source = Source::new(fbt, style);
    let side = source.side_for_curves(is_exact).max(source.side_for_samples());
    let PackedCells { variant, raster, record } = source.pack(side, packer)?;
    let variant = Variant::FBT | variant | Variant::EXACT.when(is_exact);
    if fbt.tints.is_empty() {
        let mips = fbt.mips_of_size(raster);
        let far = packer.far_raster(&mips.levels, mips.layout);
        return Ok(Packed { variant, far, header: vec![record] });
    }
    let (far, tints) = pack_tints(fbt, raster, packer);
    Ok(Packed { variant: variant | Variant::TINTED, far, header: vec![record, tints] })
}

/// About how many texels of data [`pack`] would write.
pub(super) fn estimate_texels(fbt: &Fbt) -> u64 {
    /// One cell in this many is cut.
    const STRIDE: u32 = 32;
    let source = Source::new(fbt, FAST);
    let grid = source.grid(source.side_for_curves(false).max(source.side_for_samples()));
    let paints = Paints { colours: fbt, weights: None };
    let cutter = Cutter { paints, may_split: true, boundaries: &source.boundaries, grid };
    u64::from(STRIDE) * records::count(&cutter.sample(STRIDE), &mut Default::default()) as u64
}

/// The far raster, and a texel of the header: each baked tint, and the counts of tints and planes.
fn pack_tints(fbt: &Fbt, raster: Extent, packer: &mut Packer) -> (MipChain, [f32; 4]) {
    let planes = planes::planes(fbt, raster);
    let count = planes.len() as u32;
    let far = packer.chain(&planes::levels(planes), |level| Stamp::of_planes(level.clone(), count));
    let mut texel = [0.0, 0.0, 0.0, (count * PLANE_UNIT + fbt.tints.len() as u32) as f32];
    for (channel, tint) in texel.iter_mut().zip(&fbt.tints) {
        let [r, g, b] = tint.colour;
        *channel = u32::from_be_bytes([0, r, g, b]) as f32;
    }
    (far, texel)
}

/// The cells of an umbrella's patch, whose picture stands for its far raster.
pub(super) fn pack_patch(fbt: &Fbt, packer: &mut Packer) -> Result<PackedCells> {
    Source::new(fbt, PATCH).pack(EXACT_RASTER, packer)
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
    style: Style,
    boundaries: TextureArcs,
    tiles: Vec<u32>,
}

impl<'a> Source<'a> {
    fn new(fbt: &'a Fbt, style: Style) -> Self {
        Self { fbt, style, boundaries: TextureArcs::new(fbt), tiles: seams::tile_sides(fbt) }
    }

    fn grid(&self, side: u32) -> Grid {
        Grid::new(self.fbt.grid, self.fbt.layout().extent(side), &self.tiles, self.style)
    }

    /// The least raster whose cells have short lists.
    fn side_for_curves(&self, is_exact: bool) -> u32 {
        let own = f64::from(Extent(self.fbt.layout().size).longer());
        let most = if is_exact { u32::MAX } else { (MOST_OF_SOURCE * own) as u32 };
        if self.fbt.bands.is_empty() {
            return LEAST_RASTER.min(self.side_for(own));
        }
        let mut side = RASTER_SIDES[0];
        for next in RASTER_SIDES.into_iter().filter(|&next| next <= most) {
            if side >= LEAST_RASTER
                && self.grid(side).mean_arcs(&self.boundaries.region) <= MEAN_ARCS
            {
                break;
            }
            side = next;
        }
        side
    }

    /// The least raster that takes over before a shade's taps are too few.
    fn side_for_samples(&self) -> u32 {
        let samples: usize = self.fbt.shades.iter().map(|s| self.fbt.lattice(s).len()).sum();
        let size = Extent(self.fbt.layout().size);
        let own = f64::from(size.longer());
        // Lattices overlap at edges, but none is finer than its image.
        self.side_for(own * (samples as f64 / size.count() as f64).sqrt().min(1.0))
    }

    /// The same for one lattice of so many samples along the texture's longer side.
    fn side_for(&self, samples: f64) -> u32 {
        (samples * f64::from(WIDE_BOX) / SAMPLES_PER_BOX).ceil() as u32
    }

    fn pack(&self, side: u32, packer: &mut Packer) -> Result<PackedCells> {
        let fbt = self.fbt;
        let grid = self.grid(side);
        let weights = (!fbt.tints.is_empty()).then(|| fbt.showing(|blend| blend.weights));
        let bases = weights.as_ref().map(|_| fbt.showing(|blend| blend.base));
        let paints = Paints { colours: bases.as_ref().unwrap_or(fbt), weights: weights.as_ref() };
        let may_split = self.style.may_split;
        let cells = Cutter { paints, may_split, boundaries: &self.boundaries, grid }.cells();
        let first_cell = records::write(paints, &cells, packer)?;
        let is_crowded = cells.iter().any(|cell| !cell.children.is_empty());
        Ok(PackedCells {
            variant: Variant::SHADED.when(!self.tiles.is_empty())
                | Variant::CROWDED.when(is_crowded),
            raster: fbt.layout().extent(side),
            record: [grid.scale[0], grid.scale[1], first_cell.float(), grid.size()[0] as f32],
        })
    }
}
