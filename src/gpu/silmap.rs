//! A silhouette map in which one fetch gives all that a cell needs but its colours.

use super::constants::{CELL_FLAG_BITS, EAST, NORTH, POINT_BITS, SMOOTH, SOUTH, WEST};
use super::data::{Address, Channel, Texel};
use super::packer::{Packed, Packer};
use super::sheet::Stamp;
use super::variant::Variant;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::{Bitmap, neighbourhood};
use crate::{Precision, Silmap, Texture};

pub(super) fn pack(silmap: &Silmap, header: Address, packer: &mut Packer) -> Packed {
    let (grid, flags) = (Extent(silmap.grid()), flags(silmap));
    let is_fine = silmap.precision() == Precision::EightBits;
    let blocks = grid.with_sides(|side| side.div_ceil(2));
    packer.stamp_in_header(header.offset(1), Stamp::bare(silmap.corners.clone()));
    let cells = if is_fine {
        packer.data.extend(grid.positions().map(|cell| fine_cell(silmap, cell, flags[cell])))
    } else {
        packer.data.extend(blocks.positions().map(|block| coarse_block(silmap, block, &flags)))
    };
    Packed {
        variant: Variant::SILMAP | Variant::FINE.when(is_fine),
        far: packer.far_raster(&silmap.mips.levels, silmap.layout()),
        header: vec![[0.0, 0.0, cells.float(), is_fine.into()]],
        palette: None,
    }
}

fn flags(silmap: &Silmap) -> Bitmap<u32> {
    let boundaries = Bitmap::from_fn(Extent(silmap.grid()), |[x, y]| {
        let corners = [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]].map(|at| silmap.corners[at]);
        let own = silmap.boundaries([x, y]);
        let sides = [own.upright, own.level].concat().into_iter().zip([NORTH, SOUTH, WEST, EAST]);
        let bits = sides.map(|(is_set, bit)| u32::from(is_set || silmap.nearest) * bit).sum();
        // A boundary between equal colours cannot be seen.
        if corners == [corners[0]; 4] { 0 } else { bits }
    });
    Bitmap::from_fn(Extent(silmap.grid()), |[x, y]| {
        let beside = |at| boundaries.wrapped(at, silmap.layout().wrap);
        if neighbourhood([x, y]).all(|at| beside(at) == 0) { SMOOTH } else { boundaries[[x, y]] }
    })
}

/// Two by two cells. Each channel holds one cell's flags, and one row of the four by four points
/// around the block.
fn coarse_block(silmap: &Silmap, [x, y]: Position, flags: &Bitmap<u32>) -> Texel {
    let (left, top) = (2 * x as i32, 2 * y as i32);
    [0, 1, 2, 3].map(|i| {
        let point = |column: i32| {
            let bits = u32::from(silmap.cells.clamped([left + column, top + i]));
            (bits % (1 << POINT_BITS)) << (POINT_BITS * column as u32)
        };
        let row: u32 = (0..4).map(point).sum();
        Channel::bits(flags.clamped([left + i % 2, top + i / 2]) | row << CELL_FLAG_BITS)
    })
}

/// One cell. The channels hold the north, south, west and east points, and above those the
/// cell's own x, its own y and its flags.
fn fine_cell(silmap: &Silmap, [x, y]: Position, flags: u32) -> Texel {
    let point = |[i, j]: Position| {
        silmap.fine[((y + j) * silmap.cells.size[0] + x + i) as usize].map(u32::from)
    };
    let [own_x, own_y] = point([1, 1]);
    [([1, 0], own_x), ([1, 2], own_y), ([0, 1], flags), ([2, 1], 0)].map(|(neighbour, above)| {
        let [x, y] = point(neighbour);
        Channel::bits(x | y << 8 | above << 16)
    })
}
