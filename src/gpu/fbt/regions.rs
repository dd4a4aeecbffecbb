//! What a far raster needs to follow a palette.
//!
//! The raster holds the baked colours. Beside each of its levels, blocks of four by four texels list
//! the fills in them with their shares of each texel. The shader adds what the palette changes in each.

use rustc_hash::FxHashMap;

use crate::Result;
use crate::fbt::map::{Arcs, BLOCK_SIDE, FillId, Shares, Window};
use crate::fbt::members::{Member, RegionNumber};
use crate::fbt::paints::Paints;
use crate::geometry::extent::Extent;
use crate::gpu::constants::{REGION_FILL, SHARE_BITS};
use crate::gpu::data::{Address, Channel, Data, Texel};
use crate::gpu::packer::MipChain;
use crate::guard::limits;
use crate::texture::mipmap::level_sizes;

const BLOCK_TEXELS: usize = (BLOCK_SIDE * BLOCK_SIDE) as usize;
/// The steps of a texel that one fill has all of.
const WHOLE_SHARE: u32 = (1 << SHARE_BITS) - 1;

/// A flat fill in a region. Each of the first three channels is a whole number of up to three bytes.
pub(super) fn record(Member { region, baked, response }: Member) -> Texel {
    let baked = baked.0.to_le_bytes();
    let response = response.0.to_le_bytes();
    let highest = [baked[3], response[3], 0];
    let [x, y, z] = [0, 1, 2].map(|i| u32::from_le_bytes([baked[i], response[i], highest[i], 0]));
    [x as f32, y as f32, z as f32, REGION_FILL + f32::from(region.0)].map(Channel::float)
}

/// Adds the blocks of each level of a far raster. The level's record gets the address of the first.
pub(super) fn add_blocks(
    arcs: &Arcs,
    paints: &Paints,
    far: MipChain,
    data: &mut Data,
) -> Result<()> {
    let mut writer = BlockWriter { arcs, paints, data, records: FxHashMap::default() };
    for (level, size) in level_sizes(far.size).enumerate() {
        let first = writer.level(size)?;
        writer.data.texel(far.levels.offset(level))[2] = first.channel();
    }
    Ok(())
}

struct BlockWriter<'a> {
    arcs: &'a Arcs<'a>,
    paints: &'a Paints,
    data: &'a mut Data,
    records: FxHashMap<Member, Address>,
}

impl BlockWriter<'_> {
    /// A block is the record of the fill that takes what the others leave, their list and its length.
    fn level(&mut self, size: Extent) -> Result<Address> {
        let blocks = size.with_sides(|side| side.div_ceil(BLOCK_SIDE));
        let first = self.data.reserve(blocks.count());
        let address = |x: u32, y: u32| first.offset((y * blocks.width() + x) as usize);
        let arcs = self.arcs;
        arcs.shares(size, |shares| {
            match shares {
                Shares::Whole([from, to], fill) => {
                    let block = [self.record_in(&arcs.whole, fill)?.float(), 0.0, 0.0, 0.0];
                    for y in from[1]..to[1] {
                        (from[0]..to[0])
                            .for_each(|x| self.data.set_floats(address(x, y), &[block]));
                    }
                }
                Shares::Parted([x, y], window, fills) => {
                    let block = self.parted(window, fills)?;
                    self.data.set_floats(address(x, y), &[block]);
                }
            }
            limits::EXPORT_TEXELS.check(self.data.len() as u64)
        })?;
        Ok(first)
    }

    fn parted(&mut self, window: &Window, fills: Vec<(FillId, Vec<f32>)>) -> Result<[f32; 4]> {
        let mut parts = Vec::with_capacity(fills.len());
        for (fill, shares) in fills {
            parts.push((self.record_in(window, fill)?, shares));
        }
        // All that is in no region is one part, and so are fills that look alike here.
        parts.sort_by_key(|part| part.0.0);
        parts.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1.iter_mut().zip(&next.1).for_each(|(sum, share)| *sum += share);
            }
            is_same
        });
        let rest = parts.pop().map(|part| part.0).unwrap_or_default();

        // Running sums are rounded, so that many small shares are not lost together.
        let mut sums = [0.0; BLOCK_TEXELS];
        let steps = |sum: f32| (sum.clamp(0.0, 1.0) * WHOLE_SHARE as f32).round() as u32;
        let first = Address(self.data.len() as u32);
        for (record, shares) in parts {
            let rounded: [u32; BLOCK_TEXELS] = std::array::from_fn(|i| {
                let before = steps(sums[i]);
                sums[i] += shares[i].max(0.0);
                steps(sums[i]) - before
            });
            self.data.extend((rounded != [0; BLOCK_TEXELS]).then(|| entry(record, rounded)));
        }
        Ok([rest.float(), first.float(), (self.data.len() as u32 - first.0) as f32, 0.0])
    }

    /// A fill's record, as it is in the middle of a window. One that is in no region has none.
    fn record_in(&mut self, window: &Window, fill: FillId) -> Result<Address> {
        let paint = self.arcs.paint(window, fill)?;
        let paint = paint.map_or_else(|| self.arcs.nearest_paint(window, fill), Ok)?;
        let member = self.paints.member_at(paint, window.rect.centre().into());
        if member.region == RegionNumber::NONE {
            return Ok(Address::default());
        }
        Ok(*self.records.entry(member).or_insert_with(|| self.data.extend([record(member)])))
    }
}

/// Each channel has one row's four shares, and above them a quarter of the record's address.
fn entry(record: Address, shares: [u32; BLOCK_TEXELS]) -> Texel {
    std::array::from_fn(|row| {
        let highest = record.0 >> (SHARE_BITS * row as u32) & WHOLE_SHARE;
        let own = shares.as_chunks::<{ BLOCK_SIDE as usize }>().0[row];
        Channel::bits(own.iter().rev().fold(highest, |bits, share| bits << SHARE_BITS | share))
    })
}
