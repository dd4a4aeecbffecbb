//! Writes and reads versions 2 and 3 of `.fbt`. In a [compacted](Fbt::compacted) texture most indices
//! are simply the next, and are written as that.

use std::collections::HashMap;

use crate::container::v2::{Reader, Stream, Writer};
use crate::container::{from_code, sides_within};
use crate::fbt::bands::Band;
use crate::fbt::shortcuts::{MAX_FINENESS, Shortcuts};
use crate::fbt::words::{Content, Entry, Header, INDEX_LIMIT, MAX_ENTRIES, Node, Shade};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Error, Fbt, MipMap, Result, Rgba};

/// The most [work](Fbt::load_work) that loading does: a few milliseconds for any real texture.
/// Past it, the mip levels are stored and there are no shortcuts to make.
pub(crate) const MAX_LOAD_WORK: u64 = 1 << 21;

// The codes of nodes. From the last on, even ones are fills and odd ones earlier leaves.
const AS_BEFORE: u64 = 0;
const AS_ABOVE: u64 = 1;
const SPLIT: u64 = 2;
const NEW_LEAF: u64 = 3;
const FIRST_OTHER: u64 = 4;

/// Points are whole multiples of 2^-shift. This shift says that they are the bits of floats.
const AS_BITS: u32 = 31;
const OUT_OF_RANGE: Error = Error::Corrupt("an index is out of range");

/// What has been named so far, which both sides keep alike.
#[derive(Default)]
struct Named {
    flats: u64,
    shades: u64,
    last_point: i64,
}

impl Named {
    /// Even codes are flat: 0 is the next new colour, and 2 on are the old ones in order. Odd codes
    /// are shades: 1 is the next new one, and 3 on go back from the newest.
    fn code_of(&mut self, fill: Node) -> u64 {
        let code = match fill.content() {
            Content::Flat(i) if i as u64 == self.flats => 0,
            Content::Flat(i) => 2 * (i as u64 + 1),
            // A fill is never split, and has no bands.
            Content::Shaded(i) | Content::Split(i) | Content::Bands(i) => {
                2 * (self.shades - i as u64) + 1
            }
        };
        self.note(code);
        code
    }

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

impl Fbt {
    pub(crate) fn write(&self, out: &mut Writer) {
        let fbt = self.compacted();
        let stores_mips = fbt.load_work(Extent(fbt.mips.size())) > MAX_LOAD_WORK;
        let fineness = if stores_mips { 0 } else { self.shortcuts.fineness() };
        out.layout(&fbt.mips);
        out.words([fbt.grid[0], fbt.grid[1], fbt.nearest.into(), fineness, stores_mips.into()]);
        fbt.write_points(out);
        if fbt.tints.is_empty() {
            fbt.write_samples(out);
        } else {
            fbt.showing(|blend| blend.base).write_samples(out);
            fbt.write_tints(out);
        }
        fbt.write_nodes(out);
        out.count(fbt.holes.len());
        out.floats(Stream::Main, fbt.holes.as_flattened().iter().copied());
        if stores_mips {
            out.finest_level(&fbt.mips);
        }
    }

    pub(crate) fn read(file: &mut Reader) -> Result<Self> {
        Self::read_version(2, file)
    }

    pub(super) fn read_version(version: u32, file: &mut Reader) -> Result<Self> {
        let ((layout, mip_size), [width, height, nearest, fineness, stores_mips]) =
            (file.layout()?, file.words()?);
        let mut fbt = Self::blank(layout, Extent([width, height]));
        require(sides_within(fbt.grid, limits::GRID_SIDE.most), "its grid is out of range")?;
        fbt.nearest = from_code(&[false, true], nearest)?;
        fbt.read_points(file)?;
        fbt.read_samples(file)?;
        if version >= 3 {
            fbt.read_tints(file)?;
        }
        fbt.read_nodes(file)?;
        fbt.holes = file.list(|file| file.floats(Stream::Main))?;
        fbt.check()?;
        if from_code(&[false, true], stores_mips)? {
            require(fineness == 0, "it asks for too much work")?;
            fbt.mips = MipMap::new(layout, file.bitmap(mip_size)?);
        } else {
            let is_quick = fineness <= MAX_FINENESS && fbt.load_work(mip_size) <= MAX_LOAD_WORK;
            require(is_quick, "it asks for too much work")?;
            fbt.build_mips(mip_size);
            fbt.shortcuts = Shortcuts::new(&fbt, fineness);
        }
        Ok(fbt)
    }

    /// A texture with no arrays yet, and a stand-in for its mip levels.
    pub(crate) fn blank(layout: crate::Layout, grid: Extent) -> Self {
        Self {
            grid,
            nodes: Vec::new(),
            bands: Vec::new(),
            points: Vec::new(),
            shades: Vec::new(),
            samples: Vec::new(),
            tints: Vec::new(),
            blends: Vec::new(),
            nearest: false,
            shortcuts: Shortcuts::NONE,
            mips: MipMap::solid(layout, Rgba::CLEAR),
            holes: Vec::new(),
        }
    }

    /// About how many steps it takes to make mip levels: each leaf is visited, and each texel made.
    pub(crate) fn load_work(&self, mip_size: Extent) -> u64 {
        /// What a shade's taps cost, against a step over a flat node.
        const SHADED: u64 = 8;
        let mut work = mip_size.count() as u64 + self.nodes.len() as u64;
        for &node in self.nodes.iter().filter(|node| matches!(node.content(), Content::Bands(_))) {
            // Each piece may cut its band, and then be passed for each part.
            self.each_band(node, &mut |_, entries| work += (1 + entries.len() as u64).pow(2));
            if work > MAX_LOAD_WORK {
                break;
            }
        }
        work * if self.shades.is_empty() { 1 } else { SHADED }
    }

    fn write_points(&self, out: &mut Writer) {
        let coordinates = || self.points.as_flattened().iter();
        let scaled = |v: f32, shift: u32| f64::from(v) * f64::from(1 << shift);
        let is_exact = |&shift: &u32| coordinates().all(|&v| scaled(v, shift).fract() == 0.0);
        let shift = (0..AS_BITS).find(is_exact).unwrap_or(AS_BITS);
        let whole =
            |v: f32| if shift == AS_BITS { v.to_bits().into() } else { scaled(v, shift) as i64 };
        out.words([shift]);
        out.count(self.points.len());
        let mut last = [0; 2];
        for point in &self.points {
            for (last, now) in last.iter_mut().zip(point.map(whole)) {
                out.signed(Stream::Points, now - std::mem::replace(last, now));
            }
        }
    }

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

    /// The flat colours, and then each shade, with its lattice unless an earlier one has the same.
    fn write_samples(&self, out: &mut Writer) {
        let flats =
            self.shades.first().map_or(self.samples.len(), |shade| shade.first_sample as usize);
        out.count(flats);
        out.colours(&self.samples[..flats], flats);
        out.count(self.shades.len());
        let mut first_users = HashMap::new();
        for (i, shade) in self.shades.iter().enumerate() {
            let back = i - *first_users.entry(shade.first_sample).or_insert(i);
            out.count(back);
            if back == 0 {
                out.words(shade.size.map(u32::from));
                out.colours(self.lattice(shade), shade.size[0].into());
            }
            out.floats(Stream::Heights, [shade.origin, shade.density].concat());
        }
    }

    fn read_samples(&mut self, file: &mut Reader) -> Result<()> {
        let [flats] = file.words()?;
        self.samples = file.bitmap(Extent([flats, 1]))?.pixels;
        let [count] = file.words()?;
        file.claim::<Shade>(count as usize)?;
        for i in 0..count as usize {
            let (first_sample, size) = match file.word(Stream::Main)? as usize {
                0 => {
                    let (first, size) = (self.samples.len() as u32, Extent(file.words()?));
                    require(sides_within(size, u16::MAX.into()), "a shade is out of range")?;
                    self.samples.extend(file.bitmap(size)?.pixels);
                    (first, size.map(|side| side as u16))
                }
                back => {
                    let earlier = self.shades[i.checked_sub(back).ok_or(OUT_OF_RANGE)?];
                    (earlier.first_sample, earlier.size)
                }
            };
            let (origin, density) = (file.floats(Stream::Heights)?, file.floats(Stream::Heights)?);
            self.shades.push(Shade { first_sample, size, origin, density });
        }
        Ok(())
    }

    /// The node above node `i`, among the texels.
    fn above(&self, i: usize) -> Option<Node> {
        let row = self.grid.width() as usize;
        (row..self.grid.count()).contains(&i).then(|| self.nodes[i - row])
    }

    fn write_nodes(&self, out: &mut Writer) {
        let (mut named, mut leaves) = (Named::default(), HashMap::new());
        for (i, &node) in self.nodes.iter().enumerate() {
            let code = match node.content() {
                Content::Split(_) => SPLIT,
                _ if i > 0 && self.nodes[i - 1] == node => AS_BEFORE,
                _ if self.above(i) == Some(node) => AS_ABOVE,
                Content::Bands(first) => match leaves.get(&first) {
                    Some(number) => FIRST_OTHER + 2 * (leaves.len() - 1 - number) as u64 + 1,
                    None => {
                        leaves.insert(first, leaves.len());
                        self.write_leaf(first, &mut named, out);
                        NEW_LEAF
                    }
                },
                _ => FIRST_OTHER + 2 * named.code_of(node),
            };
            out.number(Stream::Cells, code);
        }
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

    fn write_leaf(&self, index: usize, named: &mut Named, out: &mut Writer) {
        for Band { header, first, entries } in self.bands_of(Content::Bands(index).into()) {
            out.number(Stream::Lists, 2 * entries.len() as u64 + u64::from(header.is_last()));
            if !header.is_last() {
                out.bytes(Stream::Heights, &header.0.to_le_bytes()[1..]);
            }
            out.number(Stream::Lists, named.code_of(first));
            for &[entry, fill] in entries {
                let point = Entry(entry).first_point() as i64;
                out.signed(Stream::Main, point - std::mem::replace(&mut named.last_point, point));
                out.number(Stream::Lists, named.code_of(Node(fill)) << 3 | u64::from(entry & 7));
            }
        }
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
