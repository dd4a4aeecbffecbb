//! Packs textures into what a shader reads: one array of words, and one sheet of mip levels.

use super::sheet::Sheet;
use crate::bitmap::Bitmap;
use crate::container::{Kind, wrap_code};
use crate::{AnyTexture, Encoding, Fbt, Levels, MipMap, Result, Silmap, Texture, Umb, limits};

/// WebGL2 promises textures no larger than this.
pub(super) const MAX_WIDTH: u32 = 2048;

pub(super) struct Atlas {
    /// Three words a texel, as whole numbers that a float holds exactly.
    pub data: Bitmap<[f32; 4]>,
    pub sheet: Bitmap<[half::f16; 4]>,
    pub kinds: Vec<Kind>,
}

struct Packer<'a> {
    words: Vec<u32>,
    /// Each level, its chain, and the address that is to hold its place in the sheet.
    levels: Vec<(&'a Bitmap, &'a MipMap, usize)>,
}

fn pair([low, high]: [u32; 2]) -> u32 {
    low | high << 16
}

fn chain_header(mips: &MipMap) -> [u32; 2] {
    [pair(mips.layout.wrap.map(wrap_code)), mips.levels.len() as u32]
}

impl Atlas {
    /// The textures must already be in linear light, so that their mip levels are.
    pub fn new(textures: &[AnyTexture]) -> Result<Self> {
        let (mut packer, mut kinds) =
            (Packer { words: vec![0; textures.len()], levels: Vec::new() }, Vec::new());
        for (id, texture) in textures.iter().enumerate() {
            let (kind, own) = match texture {
                AnyTexture::Fbt(fbt) => (Kind::Fbt, packer.fbt(fbt)),
                AnyTexture::Silmap(silmap) => (Kind::Silmap, packer.silmap(silmap)),
                AnyTexture::Umb(umb) => (Kind::Umb, packer.umb(umb)),
                AnyTexture::Image(_) => return Err(crate::Error::NotATexture),
            };
            let layout = texture.layout();
            let common = [
                kind as u32,
                u32::from(layout.encoding == Encoding::Srgb),
                pair(layout.wrap.map(wrap_code)),
                packer.chain(texture.mips()),
            ];
            packer.words[id] = packer.add(common.into_iter().chain(own));
            limits::EXPORT_WORDS.check(packer.words.len() as u64)?;
            kinds.push(kind);
        }
        let mut sheet =
            Sheet::new(&packer.levels.iter().map(|level| level.0.size).collect::<Vec<_>>())?;
        for (i, &(level, mips, address)) in packer.levels.iter().enumerate() {
            packer.words[address] = pair(sheet.place(i, level, mips));
        }
        Ok(Self { data: texels(&packer.words), sheet: sheet.texels, kinds })
    }

    /// What the two textures take on a GPU.
    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.data.pixels[..]) + size_of_val(&self.sheet.pixels[..])
    }
}

fn texels(words: &[u32]) -> Bitmap<[f32; 4]> {
    let count = words.len().div_ceil(3) as u32;
    let width = (count.isqrt() + 1).min(MAX_WIDTH);
    Bitmap::from_fn([width, count.div_ceil(width)], |[x, y]| {
        let [a, b, c] = [0, 1, 2]
            .map(|lane| words.get(3 * (y * width + x) as usize + lane).copied().unwrap_or(0));
        [a, b, c, a >> 24 | b >> 24 << 8 | c >> 24 << 16].map(|bits| (bits & 0xff_ffff) as f32)
    })
}

impl<'a> Packer<'a> {
    /// Returns the address of the first word.
    fn add(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let address = self.words.len() as u32;
        self.words.extend(words);
        address
    }

    fn bytes(&mut self, bytes: &[u8]) -> u32 {
        self.add(
            bytes
                .chunks(4)
                .map(|word| word.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte))),
        )
    }

    fn chain(&mut self, mips: &'a MipMap) -> u32 {
        let address = self.add(chain_header(mips));
        for level in &mips.levels {
            let place = self.add([0, pair(level.size)]);
            self.levels.push((level, mips, place as usize));
        }
        address
    }

    /// A chain whose levels are in the words, not the sheet.
    fn inline_chain(&mut self, mips: &MipMap) -> u32 {
        let level =
            |level: &Bitmap| [self.add(level.pixels.iter().map(|texel| texel.0)), pair(level.size)];
        let levels: Vec<u32> = mips.levels.iter().flat_map(level).collect();
        self.add(chain_header(mips).into_iter().chain(levels))
    }

    fn fbt(&mut self, fbt: &Fbt) -> Vec<u32> {
        vec![
            pair(fbt.grid),
            self.add(fbt.nodes.iter().map(|node| node.0)),
            self.add(fbt.bands.iter().flatten().copied()),
            self.add(fbt.points.iter().flatten().map(|v| v.to_bits())),
            self.add(fbt.shades.iter().flat_map(|shade| shade.to_words())),
            self.add(fbt.samples.iter().map(|sample| sample.0)),
        ]
    }

    fn silmap(&mut self, silmap: &Silmap) -> Vec<u32> {
        vec![
            pair(silmap.grid()),
            self.bytes(&silmap.cells.pixels),
            if silmap.fine.is_empty() { 0 } else { self.bytes(silmap.fine.as_flattened()) },
            self.add(silmap.corners.pixels.iter().map(|corner| corner.0)),
            silmap.nearest.into(),
        ]
    }

    fn umb(&mut self, umb: &Umb) -> Vec<u32> {
        let patches: Vec<u32> = umb
            .patches
            .iter()
            .flat_map(|patch| {
                patch.to_words().into_iter().chain([self.inline_chain(&patch.picture)])
            })
            .collect();
        let header = [
            umb.vertices() as u32,
            umb.levels.len() as u32,
            (umb.far == Levels::Morph).into(),
            self.add(patches),
            self.add(umb.radii.iter().map(|radius| radius.to_bits())),
            self.add(umb.colours.iter().map(|colour| colour.0)),
            self.add(umb.umbrellas.iter().flat_map(|umbrella| umbrella.to_words())),
            self.add(umb.levels.iter().flat_map(|level| [level.side, level.first_cell])),
            self.add(umb.cells.iter().copied()),
            self.add(umb.lists.iter().copied()),
            self.inline_chain(&umb.ground),
        ];
        header.into_iter().chain(umb.look.to_numbers().map(f32::to_bits)).collect()
    }
}
