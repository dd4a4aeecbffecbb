//! Reads version 1 of `.umb`.

use serde::Deserialize;

use super::{FAR, checked_spokes};
use crate::container::from_code;
use crate::container::v1::{WireMips, decode};
use crate::picture::colour::Rgba8;
use crate::umb::{Appearance, BaseUmbrella, Level, Umbrella};
use crate::{Result, Umb};

#[derive(Deserialize)]
struct Wire {
    mips: WireMips,
    ground: WireMips,
    far: u32,
    vertices: u32,
    appearance: [f32; 6],
    patches: Vec<WirePatch>,
    radii: Vec<f32>,
    colours: Vec<u32>,
    umbrellas: Vec<WireUmbrella>,
    levels: Vec<[u32; 2]>,
    cells: Vec<u32>,
    lists: Vec<u32>,
}

#[derive(Deserialize)]
struct WirePatch {
    centre: [f32; 2],
    scale: [f32; 2],
    outline: u32,
    picture: WireMips,
}

#[derive(Deserialize)]
struct WireUmbrella {
    centre: [f32; 2],
    axis: [f32; 2],
    indices: [u32; 3],
    traits: [u8; 4],
}

pub(super) fn read(payload: &[u8]) -> Result<Umb> {
    let wire: Wire = decode(payload)?;
    let patch = |WirePatch { centre, scale, outline, picture }| {
        Ok(BaseUmbrella { picture: picture.try_into()?, exact: None, centre, scale, outline })
    };
    let umbrella = |wire: WireUmbrella| {
        let ([outline, grown, colours], [patch, tint, dome, lift]) = (wire.indices, wire.traits);
        Umbrella {
            centre: wire.centre,
            axis: wire.axis,
            outline,
            grown,
            colours,
            patch,
            tint,
            dome,
            lift,
        }
    };
    Ok(Umb {
        patches: wire.patches.into_iter().map(patch).collect::<Result<_>>()?,
        spokes: checked_spokes(wire.vertices)?,
        radii: wire.radii,
        colours: wire.colours.into_iter().map(Rgba8).collect(),
        umbrellas: wire.umbrellas.into_iter().map(umbrella).collect(),
        levels: wire
            .levels
            .into_iter()
            .map(|[side, first_cell]| Level { side, first_cell })
            .collect(),
        cells: wire.cells,
        lists: wire.lists,
        appearance: Appearance::from_numbers(wire.appearance),
        splits: None,
        far: from_code(&FAR, wire.far)?,
        ground: wire.ground.try_into()?,
        mips: wire.mips.try_into()?,
    })
}
