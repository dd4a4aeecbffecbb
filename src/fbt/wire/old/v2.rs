//! Reads versions 2 and 3 of `.fbt`.

use super::OldFbt;
use crate::container::v2::{Reader, Stream};
use crate::container::{from_code, sides_within};
use crate::fbt::index::Index;
use crate::fbt::index::shortcuts::MAX_FINENESS;
use crate::fbt::index::words::{Content, Header, INDEX_LIMIT, MAX_ENTRIES, Node};
use crate::fbt::paints::{Paints, Shade};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Error, Fbt, Result};

/// Where the mip levels would have had more texels than this, they were stored.
const MOST_DRAWN_TEXELS: usize = 1 << 21;

// The codes of nodes. From the last on, even ones are fills and odd ones earlier leaves.
const AS_BEFORE: u64 = 0;
const AS_ABOVE: u64 = 1;
const SPLIT: u64 = 2;
const NEW_LEAF: u64 = 3;
const FIRST_OTHER: u64 = 4;

/// Points are whole multiples of 2^-shift. This shift says that they are the bits of floats.
const AS_BITS: u32 = 31;
const OUT_OF_RANGE: Error = Error::Corrupt("an index is out of range");

/// What has been named so far.
#[derive(Default)]
struct Named {
    flats: u64,
    shades: u64,
    last_point: i64,
}

impl Named {
    /// Even codes are flat: 0 is the next new colour, and 2 on are the old ones in order. Odd codes
    /// are shades: 1 is the next new one, and 3 on go back from the newest.
    fn fill_of(&mut self, code: u64) -> Result<Node> {
        let (index, content): (_, fn(usize) -> Content) = match code {
            0 => (Some(self.flats), Content::Flat),
            _ if code.is_multiple_of(2) => (Some(code / 2 - 1), Content::Flat),
            _ => (self.shades.checked_sub(code / 2), Content::Shaded),
        };
        self.note(code);
        let index = index.filter(|&index| index < INDEX_LIMIT as u64).ok_or(OUT_OF_RANGE)?;
        Ok(content(index as usize).into())
    }

    fn note(&mut self, code: u64) {
        self.flats += u64::from(code == 0);
        self.shades += u64::from(code == 1);
    }
}

/// The texture has no index yet.
pub(crate) fn read(version: u32, file: &mut Reader) -> Result<Fbt> {
    let (layout, mip_size) = file.layout()?;
    let [width, height, nearest, fineness, stores_mips] = file.words()?;
    let grid = Extent([width, height]);
    require(sides_within(grid, limits::GRID_SIDE.most), "its grid is out of range")?;
    let mut index = Index { grid, ..Index::blank(layout, Extent::default()) };
    index.read_points(file)?;
    index.paints = read_paints(file)?;
    index.paints.nearest = from_code(&[false, true], nearest)?;
    if version >= 3 {
        super::v3::read_tints(file, layout, &mut index.paints)?;
    }
    index.read_nodes(file)?;
    let holes = file.list(|file| file.floats(Stream::Main))?;
    match from_code(&[false, true], stores_mips)? {
        true => _ = file.bitmap(mip_size)?,
        false => require(mip_size.count() <= MOST_DRAWN_TEXELS, "it asks for too much work")?,
    }
    require(fineness <= MAX_FINENESS, "it asks for too much work")?;
    OldFbt { index, mip_size, fineness, holes }.migrated()
}

/// The flat colours, and then each shade, with its lattice unless an earlier one has the same.
fn read_paints(file: &mut Reader) -> Result<Paints> {
    let [flats] = file.words()?;
    let mut samples = file.bitmap(Extent([flats, 1]))?.pixels;
    let mut shades: Vec<Shade> = Vec::new();
    let [count] = file.words()?;
    file.claim::<Shade>(count as usize)?;
    for i in 0..count as usize {
        let (first_sample, size) = match file.word(Stream::Main)? as usize {
            0 => {
                let (first, size) = (samples.len() as u32, Extent(file.words()?));
                require(sides_within(size, u16::MAX.into()), "a shade is out of range")?;
                samples.extend(file.bitmap(size)?.pixels);
                (first, size.map(|side| side as u16))
            }
            back => {
                let earlier = shades[i.checked_sub(back).ok_or(OUT_OF_RANGE)?];
                (earlier.first_sample, earlier.size)
            }
        };
        let (origin, density) = (file.floats(Stream::Heights)?, file.floats(Stream::Heights)?);
        shades.push(Shade { first_sample, size, origin, density });
    }
    Ok(Paints { shades: shades.into(), samples: samples.into(), ..Paints::default() })
}

impl Index {
    fn read_points(&mut self, file: &mut Reader) -> Result<()> {
        let [shift] = file.words()?;
        require(shift <= AS_BITS, "a point is out of range")?;
        let mut last = [0i64; 2];
        self.points = file.list(|file| {
            for last in &mut last {
                *last = last.wrapping_add(file.signed(Stream::Points)?);
            }
            Ok(last.map(|whole| match shift {
                AS_BITS => f32::from_bits(whole as u32),
                _ => (whole as f64 / f64::from(1 << shift)) as f32,
            }))
        })?;
        Ok(())
    }

    /// The node above node `i`, among the texels.
    fn above(&self, i: usize) -> Option<Node> {
        let row = self.grid.width() as usize;
        (row..self.grid.count()).contains(&i).then(|| self.nodes[i - row])
    }

    fn read_nodes(&mut self, file: &mut Reader) -> Result<()> {
        let (mut named, mut leaves, mut count) = (Named::default(), Vec::new(), self.grid.count());
        while self.nodes.len() < count {
            file.claim::<Node>(1)?;
            let node = match file.number(Stream::Cells)? {
                AS_BEFORE => self.nodes.last().copied(),
                AS_ABOVE => self.above(self.nodes.len()),
                SPLIT => {
                    count += 4;
                    Some(Content::Split(count - 4).into())
                }
                NEW_LEAF => {
                    leaves.push(Node::from(Content::Bands(self.bands.len())));
                    self.read_leaf(&mut named, file)?;
                    leaves.last().copied()
                }
                code if code.is_multiple_of(2) => Some(named.fill_of((code - FIRST_OTHER) / 2)?),
                code => leaves.iter().rev().nth(((code - FIRST_OTHER) / 2) as usize).copied(),
            };
            self.nodes.push(node.ok_or(OUT_OF_RANGE)?);
        }
        Ok(())
    }

    fn read_leaf(&mut self, named: &mut Named, file: &mut Reader) -> Result<()> {
        loop {
            let code = file.word(Stream::Lists)?;
            let (entries, is_last) = (code as usize / 2, code % 2 == 1);
            require(entries <= MAX_ENTRIES, "a band has too many entries")?;
            file.claim::<[u32; 2]>(1 + entries)?;
            let bottom = if is_last { &[u8::MAX; 3] } else { file.bytes(Stream::Heights, 3)? };
            let header = u32::from_le_bytes([entries as u8, bottom[0], bottom[1], bottom[2]]);
            require(Header(header).is_last() == is_last, "a band is out of range")?;
            self.bands.push([header, named.fill_of(file.number(Stream::Lists)?)?.0]);
            for _ in 0..entries {
                named.last_point = named.last_point.wrapping_add(file.signed(Stream::Main)?);
                require(
                    (0..INDEX_LIMIT as i64).contains(&named.last_point),
                    "a curve is out of range",
                )?;
                let code = file.number(Stream::Lists)?;
                let entry = (named.last_point as u32) << 3 | code as u32 & 7;
                self.bands.push([entry, named.fill_of(code >> 3)?.0]);
            }
            if is_last {
                return Ok(());
            }
        }
    }
}
