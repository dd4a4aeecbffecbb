//! Writes and reads versions 2 and 4 of `.umb`, which differ only in how they hold a `.fbt`.

use super::{FAR, checked_spokes};
use crate::container::v2::{Reader, Stream, Writer};
use crate::container::{code, from_code};
use crate::fbt::wire::{old, v4};
use crate::geometry::extent::Extent;
use crate::umb::{Appearance, BaseUmbrella, ExactPatch, Level, Umbrella};
use crate::{Fbt, Result, Umb};

pub(super) fn write(umb: &Umb) -> Vec<u8> {
    let mut out = Writer::default();
    out.chain(&umb.mips);
    out.chain(&umb.ground);
    out.words([code(&FAR, umb.far), umb.vertices() as u32, umb.splits.map_or(0, Into::into)]);
    out.floats(Stream::Main, umb.appearance.to_numbers());
    out.count(umb.patches.len());
    for patch in &umb.patches {
        out.floats(Stream::Main, [patch.centre, patch.scale].concat());
        out.words([patch.outline, patch.exact.is_some().into()]);
        out.chain(&patch.picture);
        if let Some(exact) = &patch.exact {
            out.floats(Stream::Main, [exact.origin, exact.span].concat());
            let payload = v4::write(&exact.fbt);
            out.count(payload.len());
            out.bytes(Stream::Main, &payload);
        }
    }
    out.count(umb.radii.len());
    out.floats(Stream::Heights, umb.radii.iter().copied());
    out.count(umb.colours.len());
    out.colours(&umb.colours, umb.colours.len());
    out.count(umb.umbrellas.len());
    for umbrella in &umb.umbrellas {
        out.floats(Stream::Points, [umbrella.centre, umbrella.axis].concat());
        out.words([umbrella.outline, umbrella.grown, umbrella.colours]);
        out.bytes(Stream::Main, &[umbrella.patch, umbrella.tint, umbrella.dome, umbrella.lift]);
    }
    out.count(umb.levels.len());
    out.words(umb.levels.iter().flat_map(|level| [level.side, level.first_cell]));
    out.count(umb.cells.len());
    for (&before, &start) in [0].iter().chain(&umb.cells).zip(&umb.cells) {
        out.number(Stream::Cells, start.wrapping_sub(before).into());
    }
    out.count(umb.lists.len());
    umb.lists.iter().for_each(|&index| out.number(Stream::Lists, index.into()));
    out.finish()
}

fn read_fbt(version: u32, file: &mut Reader) -> Result<Fbt> {
    if version < 4 {
        return old::v2::read(version, file)?.indexed();
    }
    let [length] = file.words()?;
    let fbt = v4::read(file.bytes(Stream::Main, length as usize)?)?.indexed()?;
    file.claim::<u8>(fbt.memory_bytes()).map(|()| fbt)
}

pub(super) fn read(version: u32, file: &mut Reader) -> Result<Umb> {
    let (mips, ground, [far, vertices, splits]) = (file.chain()?, file.chain()?, file.words()?);
    let appearance = Appearance::from_numbers(file.floats(Stream::Main)?);
    let patches = file.list(|file| {
        let (centre, scale, [outline, is_exact]) =
            (file.floats(Stream::Main)?, file.floats(Stream::Main)?, file.words()?);
        let (picture, mut exact) = (file.chain()?, None);
        if from_code(&[false, true], is_exact)? {
            let (origin, span) = (file.floats(Stream::Main)?, file.floats(Stream::Main)?);
            exact = Some(ExactPatch { origin, span, fbt: read_fbt(version, file)? });
        }
        Ok(BaseUmbrella { centre, scale, outline, picture, exact })
    })?;
    let radii = file.list(|file| file.floats(Stream::Heights).map(|[radius]| radius))?;
    let [count] = file.words()?;
    let colours = file.bitmap(Extent([count, 1]))?.pixels;
    let umbrellas = file.list(|file| {
        let (centre, axis) = (file.floats(Stream::Points)?, file.floats(Stream::Points)?);
        let ([outline, grown, colours], traits) = (file.words()?, file.bytes(Stream::Main, 4)?);
        let [patch, tint, dome, lift] = [0, 1, 2, 3].map(|i| traits[i]);
        Ok(Umbrella { centre, axis, outline, grown, colours, patch, tint, dome, lift })
    })?;
    let levels =
        file.list(|file| file.words().map(|[side, first_cell]| Level { side, first_cell }))?;
    let mut start = 0u32;
    let cells = file.list(|file| {
        start = start.wrapping_add(file.word(Stream::Cells)?);
        Ok(start)
    })?;
    let lists = file.list(|file| file.word(Stream::Lists))?;
    let (spokes, far) = (checked_spokes(vertices)?, from_code(&FAR, far)?);
    Ok(Umb {
        patches,
        spokes,
        radii,
        colours,
        umbrellas,
        levels,
        cells,
        lists,
        appearance,
        far,
        splits: std::num::NonZeroU32::new(splits),
        ground,
        mips,
    })
}
