//! Collects the records and the bitmaps of an atlas. Records learn where their bitmaps lie last.

use rustc_hash::FxHashMap;

use super::Picture;
use super::data::{Address, Channel, Data, Texel};
use super::sheet::{self, SheetFormat, Stamp};
use super::variant::Variant;
use crate::geometry::extent::Extent;
use crate::picture::bitmap::Bitmap;
use crate::{Layout, MipMap, Result};

/// What packing one texture gives.
pub(super) struct Packed {
    pub variant: Variant,
    pub far: MipChain,
    /// The format's own texels of the header.
    pub header: Vec<[f32; 4]>,
    pub palette: Option<Address>,
}

impl Packed {
    pub fn new(variant: Variant, far: MipChain, header: Vec<[f32; 4]>) -> Self {
        Self { variant, far, header, palette: None }
    }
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
    stamps: FxHashMap<Stamp, usize>,
    /// The texels in those bitmaps.
    stamped: usize,
    /// Each record whose first channel waits for the corner of a stamp.
    waiting: Vec<(Address, usize)>,
    /// Each header texel that waits for a stamp's corner, which it takes as two floats.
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
        *self.stamps.entry(stamp).or_insert_with_key(|stamp| {
            self.stamped += stamp.texels();
            next
        })
    }

    /// What has been packed so far, without the pictures' spare room.
    pub fn bytes(&self, format: SheetFormat) -> usize {
        self.data.len() * size_of::<Texel>() + self.stamped * format.texel_bytes()
    }

    /// Adds the levels of a far raster, which are in linear light unless they hold data.
    pub fn far_raster(&mut self, levels: &[Bitmap], layout: Layout) -> MipChain {
        self.chain(levels, |level| Stamp::in_working_space(level.clone(), layout))
    }

    /// Adds levels of which a tap at any place gives what a lookup of `mips` gives.
    pub fn bordered(&mut self, mips: &MipMap) -> MipChain {
        self.chain(&mips.levels, |level| Stamp::bordered(level, mips.layout))
    }

    /// Adds levels of any kind.
    pub fn chain(&mut self, levels: &[Bitmap], stamp: impl Fn(&Bitmap) -> Stamp) -> MipChain {
        let first = self.data.reserve(levels.len());
        for (i, level) in levels.iter().enumerate() {
            self.stamp_at(first.offset(i), stamp(level));
        }
        MipChain { size: stamp(&levels[0]).size(), levels: first }
    }

    pub fn finish(mut self, format: SheetFormat) -> Result<(Data, Picture)> {
        let mut stamps: Vec<Option<&Stamp>> = vec![None; self.stamps.len()];
        self.stamps.iter().for_each(|(stamp, &order)| stamps[order] = Some(stamp));
        let stamps: Vec<&Stamp> = stamps.into_iter().flatten().collect();
        let (sheet, corners) = sheet::arrange(&stamps, format)?;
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
