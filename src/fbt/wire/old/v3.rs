//! What version 3 of `.fbt` adds to version 2: tints. The samples of version 2 are then the bases.

use crate::container::v2::{Reader, Stream};
use crate::fbt::paints::Paints;
use crate::fbt::tints::{Blend, MOST_TINTS};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::{Encoding, Error, Layout, Result, Tint};

pub(super) fn read_tints(file: &mut Reader, layout: Layout, paints: &mut Paints) -> Result<()> {
    let [count] = file.words()?;
    require((1..=MOST_TINTS).contains(&(count as usize)), "it has too many tints, or none")?;
    require(layout.encoding == Encoding::Srgb, "it holds data, and has tints")?;
    for _ in 0..count {
        let [length] = file.words()?;
        let name = str::from_utf8(file.bytes(Stream::Main, length as usize)?)
            .map_err(|_| Error::Corrupt("a tint's name is not text"))?;
        let colour = file.bytes(Stream::Main, 3)?;
        paints.tints.push(Tint { name: name.into(), colour: [colour[0], colour[1], colour[2]] });
    }
    let weights = file.bitmap(Extent([paints.samples.len() as u32, 1]))?.pixels;
    file.claim::<Blend>(weights.len())?;
    let pairs = paints.samples.iter().zip(weights);
    paints.blends = pairs.map(|(&base, weights)| Blend { base, weights }).collect();
    paints.mix_samples();
    Ok(())
}
