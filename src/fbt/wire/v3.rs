//! What version 3 of `.fbt` adds to version 2: tints. The samples of version 2 are then the bases.

use crate::container::v2::{Reader, Stream, Writer};
use crate::fbt::tints::{Blend, MOST_TINTS};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::picture::colour::Rgba8;
use crate::{Encoding, Error, Fbt, Result, Tint};

impl Fbt {
    pub(super) fn write_tints(&self, out: &mut Writer) {
        out.count(self.tints.len());
        for Tint { name, colour } in &self.tints {
            out.count(name.len());
            out.bytes(Stream::Main, name.as_bytes());
            out.bytes(Stream::Main, colour);
        }
        let weights: Vec<Rgba8> = self.blends.iter().map(|blend| blend.weights).collect();
        out.colours(&weights, weights.len());
    }

    pub(super) fn read_tints(&mut self, file: &mut Reader) -> Result<()> {
        let [count] = file.words()?;
        require((1..=MOST_TINTS).contains(&(count as usize)), "it has too many tints, or none")?;
        require(self.mips.layout.encoding == Encoding::Srgb, "it holds data, and has tints")?;
        for _ in 0..count {
            let [length] = file.words()?;
            let name = str::from_utf8(file.bytes(Stream::Main, length as usize)?)
                .map_err(|_| Error::Corrupt("a tint's name is not text"))?;
            let colour = file.bytes(Stream::Main, 3)?;
            self.tints.push(Tint { name: name.into(), colour: [colour[0], colour[1], colour[2]] });
        }
        let weights = file.bitmap(Extent([self.samples.len() as u32, 1]))?.pixels;
        file.claim::<Blend>(weights.len())?;
        let pairs = self.samples.iter().zip(weights);
        self.blends = pairs.map(|(&base, weights)| Blend { base, weights }).collect();
        self.mix_samples();
        Ok(())
    }
}
