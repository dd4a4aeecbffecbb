//! Collects the records and the bitmaps of an atlas. Records learn where their bitmaps lie last.

use std::collections::HashMap;

use super::data::{Address, Channel, Data};
use super::features::Features;
use super::sheet::{Sheet, SheetFormat, Stamp};
use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::{MipMap, Result};

/// What packing one texture gives.
pub(super) struct Packed {
    pub features: Features,
    pub far: MipChain,
    /// The format's own texels of the header.
    pub header: Vec<[f32; 4]>,
}

/// Mip levels in the sheet.
#[derive(Clone, Copy)]
pub(super) struct MipChain {
    /// Of the finest level.
    pub size: Extent,
    /// A record for each level, finest first.
    pub levels: Address,
}

#[derive(Default)]
pub(super) struct Packer {
    pub data: Data,
    /// Each distinct bitmap, and the order in which it came.
    stamps: HashMap<Stamp, usize>,
    /// Each record whose first channel waits for the corner of a stamp.
    waiting: Vec<(Address, usize)>,
    /// The same for header texels, which take the corner as two floats.
    waiting_headers: Vec<(Address, usize)>,
}

impl Packer {
    /// Puts a bitmap in the sheet, and its record at `address`: its corner, and then its size.
    pub fn stamp_at(&mut self, address: Address, stamp: Stamp) {
        self.data.texel(address)[1] = Channel::pair(stamp.size().map(|side| side as u16));
        let stamp = self.add(stamp);
        self.waiting.push((address, stamp));
    }

    /// Puts a bitmap in the sheet, and its corner in a texel of a header.
    pub fn stamp_in_header(&mut self, address: Address, stamp: Stamp) {
        let stamp = self.add(stamp);
        self.waiting_headers.push((address, stamp));
    }

    fn add(&mut self, stamp: Stamp) -> usize {
        let next = self.stamps.len();
        *self.stamps.entry(stamp).or_insert(next)
    }

    /// Adds `levels`, which belong to `mips`. Taps of them give what lookups of `mips` give.
    pub fn chain(&mut self, mips: &MipMap, levels: &[Bitmap]) -> MipChain {
        let first = self.data.reserve(levels.len());
        for (i, level) in levels.iter().enumerate() {
            self.stamp_at(first.offset(i), Stamp::bordered(level, mips.layout));
        }
        MipChain { size: levels[0].size, levels: first }
    }

    pub fn finish(mut self, format: SheetFormat) -> Result<(Data, Sheet)> {
        let mut stamps: Vec<(Stamp, usize)> = self.stamps.into_iter().collect();
        stamps.sort_unstable_by_key(|(_, order)| *order);
        let stamps: Vec<Stamp> = stamps.into_iter().map(|(stamp, _)| stamp).collect();
        let (sheet, corners) = Sheet::new(&stamps, format)?;
        for (address, stamp) in self.waiting {
            self.data.texel(address)[0] = Channel::pair(corners[stamp].map(|v| v as u16));
        }
        for (address, stamp) in self.waiting_headers {
            let corner = corners[stamp].map(|v| Channel::float(v as f32));
            self.data.texel(address)[..2].copy_from_slice(&corner);
        }
        Ok((self.data, sheet))
    }
}
