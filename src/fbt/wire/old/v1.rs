//! Reads version 1 of `.fbt`.

use serde::Deserialize;

use super::OldFbt;
use crate::container::v1::{WireMips, decode};
use crate::fbt::index::Index;
use crate::fbt::index::words::Node;
use crate::fbt::paints::{Paints, Shade};
use crate::geometry::extent::Extent;
use crate::picture::colour::Rgba8;
use crate::{Fbt, MipMap, Result};

#[derive(Deserialize)]
struct Wire {
    mips: WireMips,
    grid: [u32; 2],
    nodes: Vec<u32>,
    bands: Vec<[u32; 2]>,
    points: Vec<[f32; 2]>,
    shades: Vec<WireShade>,
    samples: Vec<u32>,
    holes: Vec<[f32; 4]>,
}

#[derive(Deserialize)]
struct WireShade {
    first_sample: u32,
    size: [u16; 2],
    origin: [f32; 2],
    density: [f32; 2],
}

pub(crate) fn read(payload: &[u8]) -> Result<Fbt> {
    let wire: Wire = decode(payload)?;
    let shade = |WireShade { first_sample, size, origin, density }| Shade {
        first_sample,
        size,
        origin,
        density,
    };
    let mips = MipMap::try_from(wire.mips)?;
    let paints = Paints {
        shades: wire.shades.into_iter().map(shade).collect(),
        samples: wire.samples.into_iter().map(Rgba8).collect(),
        ..Paints::default()
    };
    let index = Index {
        grid: Extent(wire.grid),
        nodes: wire.nodes.into_iter().map(Node).collect(),
        bands: wire.bands,
        points: wire.points,
        paints,
        ..Index::blank(mips.layout, Extent::default())
    };
    OldFbt { index, mip_size: Extent(mips.size()), fineness: 0, holes: wire.holes }.migrated()
}
