//! Writes and reads version 4 of `.fbt`: the planar map and its paints, through one arithmetic coder.

mod chains;
mod colours;
mod fills;
mod legs;
pub(crate) mod placement;
mod regions;

use crate::container::coder::{Coder, Number};
use crate::container::{layout_from, layout_numbers, sides_within};
use crate::fbt::index::shortcuts::MAX_FINENESS;
use crate::fbt::map::PlanarMap;
use crate::fbt::paints::Paints;
use crate::fbt::thrift::Thrift;
use crate::fbt::tints::MOST_TINTS;
use crate::fbt::{Fbt, Settings, Tint};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Encoding, Error, Layout, Result};

/// The finest mip level has at most this many texels, or else one for each sample.
const MOST_MIP_TEXELS: usize = 2048 * 2048;

/// A coder, with what all parts of a file share.
struct File<'a> {
    coder: Coder<'a>,
    /// The model of the numbers that come too seldom to have their own.
    header: Number,
    /// The memory that arrays may still take.
    room: u64,
}

impl<'a> File<'a> {
    fn new(coder: Coder<'a>) -> Self {
        Self { coder, header: Number::default(), room: limits::EXPANDED_BYTES.most }
    }

    fn numbers<const N: usize>(&mut self, values: [u32; N]) -> [u32; N] {
        values.map(|value| self.coder.number(&mut self.header, value))
    }

    /// Counts values against the memory that a file may take, and stops a decoder at its end.
    fn claim<T>(&mut self, count: usize) -> Result<()> {
        let rest = self.room.checked_sub((count as u64).saturating_mul(size_of::<T>() as u64));
        self.room = rest.ok_or(limits::EXPANDED_BYTES.error())?;
        self.coder.check()
    }

    fn write_text(&mut self, text: &str) {
        self.numbers([text.len() as u32]);
        text.bytes().for_each(|byte| _ = self.coder.raw(8, byte.into()));
    }

    fn read_text(&mut self) -> Result<String> {
        let [length] = self.numbers([0]);
        let bytes = (0..length).map(|_| self.claim::<u8>(1).map(|()| self.coder.raw(8, 0) as u8));
        String::from_utf8(bytes.collect::<Result<_>>()?)
            .map_err(|_| Error::Corrupt("a name is not text"))
    }
}

pub(crate) fn write(fbt: &Fbt) -> Vec<u8> {
    let mut file = File::new(Coder::encoder());
    let Settings { fineness, mip_size, thrift, lattice_steps, drawing_size, .. } = fbt.settings;
    file.numbers(layout_numbers(fbt.layout));
    for pair in [fbt.map.grid, mip_size, lattice_steps] {
        file.numbers(pair.0);
    }
    file.numbers([fineness, thrift.0, fbt.memory_bytes() as u32]);
    file.numbers([fbt.paints.nearest.into(), drawing_size.is_some().into()]);
    drawing_size.into_iter().flatten().for_each(|side| _ = file.coder.float(side));

    file.numbers([fbt.paints.tints.len() as u32]);
    for Tint { name, colour } in &fbt.paints.tints {
        file.write_text(name);
        colour.iter().for_each(|&channel| _ = file.coder.raw(8, channel.into()));
    }
    regions::write(&mut file, &fbt.paints.regions);
    let fills = chains::write(&mut file, &fbt.map.chains);
    debug_assert_eq!(fills, fbt.map.fills.len());
    fills::write(&mut file, fbt);
    file.numbers([fbt.holes.len() as u32]);
    fbt.holes.as_flattened().iter().for_each(|&value| _ = file.coder.float(value));
    file.coder.into_bytes()
}

/// The texture has no index yet.
pub(crate) fn read(payload: &[u8]) -> Result<Fbt> {
    let mut file = File::new(Coder::decoder(payload));
    let layout = layout_from(file.numbers([0; 5]))?;
    let [grid, mip_size, lattice_steps] = [(); 3].map(|()| Extent(file.numbers([0; 2])));
    let [fineness, thrift, memory_bytes, nearest, is_drawing] = file.numbers([0; 5]);
    let drawing_size = (is_drawing != 0).then(|| [0.0; 2].map(|side| file.coder.float(side)));
    require(sides_within(grid, limits::GRID_SIDE.most), "its grid is out of range")?;
    require(sides_within(lattice_steps, u32::MAX.into()), "its lattices have no steps")?;
    let is_sane = |side: &f32| side.is_finite() && *side > 0.0;
    require(drawing_size.iter().flatten().all(is_sane), "its source has no size")?;
    let thrift = Thrift(thrift);
    let settings =
        Settings { fineness, mip_size, memory_bytes, thrift, lattice_steps, drawing_size };

    let tints = read_tints(&mut file, layout)?;
    let regions = regions::read(&mut file)?;
    let may_have_regions = tints.is_empty() && layout.encoding == Encoding::Srgb && nearest == 0;
    require(regions.is_empty() || may_have_regions, "it has regions that it cannot use")?;
    let (chains, fill_count) = chains::read(&mut file)?;
    let mut map = PlanarMap { grid, chains, fills: Vec::new(), tiles: Vec::new() };
    let mut paints =
        Paints { tints, regions: regions.into(), nearest: nearest != 0, ..Paints::default() };
    fills::read(&mut file, fill_count, lattice_steps, &mut map, &mut paints)?;
    let [holes] = file.numbers([0]);
    let hole =
        |_| file.claim::<[f32; 4]>(1).map(|()| [0.0; 4].map(|value| file.coder.float(value)));
    let holes = (0..holes).map(hole).collect::<Result<_>>()?;
    file.coder.check_end()?;

    let is_quick = fineness <= MAX_FINENESS
        && sides_within(mip_size, limits::IMAGE_SIDE.most)
        && mip_size.count() <= MOST_MIP_TEXELS.max(paints.samples.len());
    require(is_quick, "it asks for too much work")?;
    Ok(Fbt { holes, ..Fbt::new(layout, map, paints, settings) })
}

fn read_tints(file: &mut File, layout: Layout) -> Result<Vec<Tint>> {
    let [count] = file.numbers([0]);
    require(count as usize <= MOST_TINTS, "it has too many tints")?;
    require(count == 0 || layout.encoding == Encoding::Srgb, "it holds data, and has tints")?;
    let tint = |_| {
        let name = file.read_text()?;
        Ok(Tint { name, colour: [0; 3].map(|_| file.coder.raw(8, 0) as u8) })
    };
    (0..count).map(tint).collect()
}

/// The values that were used last, newest first.
struct Recent<T> {
    values: Vec<T>,
    most: usize,
}

impl<T: Copy + PartialEq> Recent<T> {
    fn new(most: usize) -> Self {
        Self { values: Vec::new(), most }
    }

    fn rank(&self, value: T) -> Option<u32> {
        self.values.iter().position(|&known| known == value).map(|rank| rank as u32)
    }

    fn get(&self, rank: u32) -> Option<T> {
        self.values.get(rank as usize).copied()
    }

    fn note(&mut self, value: T) {
        match self.rank(value) {
            Some(rank) => self.values[..=rank as usize].rotate_right(1),
            None => {
                self.values.truncate(self.most - 1);
                self.values.insert(0, value);
            }
        }
    }
}
