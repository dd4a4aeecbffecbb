//! The sheet: one filtered picture that holds every mip level, lattice and patch of an atlas.

use half::f16;

use super::Picture;
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{Layout, Result, Rgba};

/// WebGL2 promises textures no larger than this.
pub(super) const PORTABLE_SIDE: u32 = 2048;

/// The texel format of an atlas's sheet. One shader reads either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum SheetFormat {
    /// RGBA16F, which every importer leaves alone.
    Rgba16f,
    /// sRGB RGBA8: half the memory. Shaded colours may be off by one level.
    Srgb8,
}

impl SheetFormat {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rgba16f => "rgba16f",
            Self::Srgb8 => "srgb8",
        }
    }

    pub(super) fn texel_bytes(self) -> usize {
        match self {
            Self::Rgba16f => 8,
            Self::Srgb8 => 4,
        }
    }

    /// Writes the texel that a GPU reads as `value`.
    fn write(self, value: Rgba, out: &mut [u8]) {
        match self {
            Self::Rgba16f => {
                out.copy_from_slice(value.0.map(|c| f16::from_f32(c).to_le_bytes()).as_flattened());
            }
            Self::Srgb8 => {
                out.copy_from_slice(&Rgba8::from(value.each_encoded()).0.to_le_bytes());
            }
        }
    }
}

/// A bitmap that is to be put in the sheet.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Stamp {
    texels: Bitmap,
    /// The width of the ring of texels that only filtering reads.
    border: u32,
    /// It is so many bitmaps of one size, one under another.
    planes: u32,
    /// What taps are to filter.
    coding: Coding,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Coding {
    AsStored,
    /// Premultiplied colour, in linear light.
    Linear,
    /// Red, green and blue, each decoded alone.
    EachLinear,
}

impl Coding {
    fn of(layout: Layout) -> Self {
        if layout.linear_light { Self::Linear } else { Self::AsStored }
    }

    fn write(self, stored: Rgba8, format: SheetFormat, out: &mut [u8]) {
        let is_opaque = stored.0 >> 24 == u32::from(u8::MAX);
        match (self, format) {
            // Decoding it and encoding it again would change nothing.
            (Self::Linear, SheetFormat::Srgb8) if is_opaque => {
                out.copy_from_slice(&stored.0.to_le_bytes())
            }
            (Self::Linear, _) => format.write(Rgba::from(stored).to_linear(), out),
            (Self::EachLinear, _) => format.write(Rgba::from(stored).each_linear(), out),
            (Self::AsStored, _) => format.write(stored.into(), out),
        }
    }
}

impl Stamp {
    /// For a bitmap that is only read between the centres of its outer texels.
    pub fn bare(texels: Bitmap) -> Self {
        Self { texels, border: 0, planes: 1, coding: Coding::AsStored }
    }

    /// Two bare lattices, one over the other: bases and weights, or baked colours and responses.
    pub fn blended(texels: Bitmap) -> Self {
        Self { planes: 2, ..Self::bare(texels) }
    }

    /// A bare level of a far raster with tints.
    pub fn of_planes(texels: Bitmap, planes: u32) -> Self {
        Self { planes, coding: Coding::EachLinear, ..Self::bare(texels) }
    }

    /// A bare bitmap that is filtered in the light that the layout's lookups use.
    pub fn in_working_space(texels: Bitmap, layout: Layout) -> Self {
        Self { coding: Coding::of(layout), ..Self::bare(texels) }
    }

    /// With a border that follows the wrapping, so that filtering never reads a neighbour.
    pub fn bordered(level: &Bitmap, layout: Layout) -> Self {
        let texels = Bitmap::from_fn(level.size.with_sides(|side| side + 2), |[x, y]| {
            level.wrapped([x as i32 - 1, y as i32 - 1], layout.wrap)
        });
        Self { border: 1, ..Self::in_working_space(texels, layout) }
    }

    /// Of one plane, without the border.
    pub fn size(&self) -> Extent {
        let Extent([width, height]) = self.texels.size.with_sides(|side| side - 2 * self.border);
        Extent([width, height / self.planes])
    }

    /// All that it takes of the sheet.
    pub fn texels(&self) -> usize {
        self.texels.size.count()
    }
}

/// The sheet, and where each stamp's first texel inside its border lies.
pub(super) fn arrange(stamps: &[&Stamp], format: SheetFormat) -> Result<(Picture, Vec<[u32; 2]>)> {
    let sizes: Vec<Extent> = stamps.iter().map(|stamp| stamp.texels.size).collect();
    let Packing { size, corners } = tightest(&sizes);
    limits::EXPORT_SHEET_SIDE.check(size.longer().into())?;
    let texel_bytes = format.texel_bytes();
    let mut bytes = vec![0; size.count() * texel_bytes];
    for (stamp, [left, top]) in stamps.iter().zip(&corners) {
        let rows = stamp.texels.pixels.chunks(stamp.texels.size.width() as usize);
        for (row, y) in rows.zip(*top as usize..) {
            let mut out = &mut bytes[(y * size[0] as usize + *left as usize) * texel_bytes..];
            // Most texels repeat the one before, and converting one is dear.
            for run in row.chunk_by(|a, b| a == b) {
                let (own, rest) = out.split_at_mut(run.len() * texel_bytes);
                let (first, copies) = own.split_at_mut(texel_bytes);
                stamp.coding.write(run[0], format, first);
                copies.chunks_exact_mut(texel_bytes).for_each(|copy| copy.copy_from_slice(first));
                out = rest;
            }
        }
    }
    let inside = stamps.iter().zip(corners).map(|(stamp, at)| at.map(|v| v + stamp.border));
    Ok((Picture { size: size.0, bytes }, inside.collect()))
}

struct Packing {
    size: Extent,
    corners: Vec<[u32; 2]>,
}

/// How many rectangles may be placed over all the widths that are tried. A few rectangles pack
/// well only at some widths; thousands pack well at any.
const PLACEMENTS: usize = 8192;
const MAX_WIDTHS: usize = 256;

/// The packing of least area among those that are portable, if any is.
fn tightest(sizes: &[Extent]) -> Packing {
    let widest = sizes.iter().map(|size| size[0]).max().unwrap_or(1);
    let square = sizes.iter().copied().map(Extent::count).sum::<usize>().isqrt() as u32;
    let least = widest.max(square / 3);
    let most = widest.max(2 * square);
    let tries = (PLACEMENTS / sizes.len().max(1)).min(MAX_WIDTHS) as u32;
    let spread = (0..tries).map(|i| least + (most - least) * i / tries);
    // However few tries there are: a square with some spare room, and the widest that is portable.
    let always = [widest.max(square + square / 16), most.min(PORTABLE_SIDE).max(widest)];
    let cost = |packing: &Packing| (packing.size.longer().max(PORTABLE_SIDE), packing.size.count());
    let first = pack(sizes, always[0]);
    let others = spread.chain([always[1]]).map(|width| pack(sizes, width));
    others.fold(first, |best, next| if cost(&next) < cost(&best) { next } else { best })
}

/// Puts each rectangle, tallest first, as high as it will go.
fn pack(sizes: &[Extent], width: u32) -> Packing {
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_unstable_by_key(|&i| (std::cmp::Reverse(sizes[i][1]), i));
    let mut skyline = Skyline(vec![Ledge { left: 0, right: width, top: 0 }]);
    let mut packing = Packing { size: Extent::square(1), corners: vec![[0; 2]; sizes.len()] };
    for i in order {
        let Extent([across, down]) = sizes[i];
        let [left, top] = skyline.highest_place(across, width);
        skyline.cover(Ledge { left, right: left + across, top: top + down });
        packing.corners[i] = [left, top];
        packing.size =
            Extent([packing.size[0].max(left + across), packing.size[1].max(top + down)]);
    }
    packing
}

/// Columns that have the same first free row.
#[derive(Clone, Copy)]
struct Ledge {
    left: u32,
    right: u32,
    top: u32,
}

/// Ledges from left to right, with no gap.
struct Skyline(Vec<Ledge>);

impl Skyline {
    /// The best place starts where a ledge does, so only those are measured.
    fn highest_place(&self, across: u32, width: u32) -> [u32; 2] {
        let mut best = [0, u32::MAX];
        for (i, first) in self.0.iter().enumerate() {
            let right = first.left + across;
            if first.top < best[1] && right <= width {
                let under = self.0[i..].iter().take_while(|ledge| ledge.left < right);
                let top = under.fold(0, |top, ledge| ledge.top.max(top));
                if top < best[1] {
                    best = [first.left, top];
                }
            }
        }
        best
    }

    /// `new` starts where a ledge does.
    fn cover(&mut self, new: Ledge) {
        let first = self.0.partition_point(|ledge| ledge.left < new.left);
        let hidden = first..self.0.partition_point(|ledge| ledge.right <= new.right);
        if let Some(next) = self.0.get_mut(hidden.end) {
            next.left = new.right;
        }
        self.0.splice(hidden, [new]);
        self.0.dedup_by(|next, kept| {
            let is_level = next.top == kept.top;
            if is_level {
                kept.right = next.right;
            }
            is_level
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rectangles_never_overlap_and_waste_little() {
        let sizes: Vec<Extent> =
            (0..300).map(|i| Extent([1 + i * 7 % 33, 1 + i * 13 % 29])).collect();
        let Packing { size, corners } = tightest(&sizes);
        let mut used = Bitmap::filled(size, false);
        for (size, [left, top]) in sizes.iter().zip(corners) {
            for [x, y] in size.positions() {
                assert!(!std::mem::replace(&mut used[[left + x, top + y]], true));
            }
        }
        assert!(used.pixels.iter().filter(|&&used| used).count() > size.count() * 8 / 10);
    }
}
