//! Codes the regions' names, parents and colours.

use super::File;
use crate::container::coder::{Bit, Number};
use crate::fbt::members::Region;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Error, Result};

#[derive(Default)]
struct Models {
    /// The bytes at the start of a name that are those of the name before.
    shared: Number,
    /// How many regions back the parent is, or 0.
    parent: Number,
    has_colour: Bit,
}

pub(super) fn write(file: &mut File, regions: &[Region]) {
    file.numbers([regions.len() as u32]);
    let mut models = Models::default();
    let mut before = "";
    for (index, Region { name, parent, colour }) in regions.iter().enumerate() {
        let alike = name.chars().zip(before.chars()).take_while(|(own, other)| own == other);
        let shared: usize = alike.map(|(own, _)| own.len_utf8()).sum();
        file.coder.number(&mut models.shared, shared as u32);
        file.write_text(&name[shared..]);
        file.coder.number(&mut models.parent, parent.map_or(0, |parent| index - parent) as u32);
        file.coder.bit(&mut models.has_colour, colour.is_some());
        colour.iter().flatten().for_each(|&channel| _ = file.coder.raw(8, channel.into()));
        before = name;
    }
}

pub(super) fn read(file: &mut File) -> Result<Vec<Region>> {
    let [count] = file.numbers([0]);
    require(u64::from(count) <= limits::REGIONS.most, "it has too many regions")?;
    let mut models = Models::default();
    let mut regions: Vec<Region> = Vec::new();
    for index in 0..count as usize {
        let shared = file.coder.number(&mut models.shared, 0) as usize;
        let before = regions.last().map_or("", |region| &region.name);
        let start = before.get(..shared).ok_or(Error::Corrupt("a name is not text"))?;
        file.claim::<u8>(shared)?;
        let name = start.to_owned() + &file.read_text()?;
        let back = file.coder.number(&mut models.parent, 0) as usize;
        require(back <= index, "a region is out of range")?;
        let has_colour = file.coder.bit(&mut models.has_colour, false);
        let colour = has_colour.then(|| [0; 3].map(|_| file.coder.raw(8, 0) as u8));
        regions.push(Region { name, parent: (back > 0).then(|| index - back), colour });
    }
    Ok(regions)
}
