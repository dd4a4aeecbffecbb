//! Reads version 1 of `.fbt`.

use serde::Deserialize;

use crate::container::v1::{WireMips, decode};
use crate::fbt::shortcuts::Shortcuts;
use crate::fbt::words::{Node, Shade};
use crate::geometry::extent::Extent;
use crate::picture::colour::Rgba8;
use crate::{Fbt, Result};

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

pub(super) fn read(payload: &[u8]) -> Result<Fbt> {
    let wire: Wire = decode(payload)?;
    let shade = |WireShade { first_sample, size, origin, density }| Shade {
        first_sample,
        size,
        origin,
        density,
    };
    let fbt = Fbt {
        grid: Extent(wire.grid),
        nodes: wire.nodes.into_iter().map(Node).collect(),
        bands: wire.bands,
        points: wire.points,
        shades: wire.shades.into_iter().map(shade).collect(),
        samples: wire.samples.into_iter().map(Rgba8).collect(),
        tints: Vec::new(),
        blends: Vec::new(),
        nearest: false,
        shortcuts: Shortcuts::NONE,
        mips: wire.mips.try_into()?,
        holes: wire.holes,
    };
    fbt.check()?;
    Ok(fbt)
}
