//! Works out from four takes of a scene how its colours follow its regions.

use std::sync::Arc;

use super::scene::{Scene, SceneTake, Take};
use super::takes::Takes;
use crate::Rgba;
use crate::fbt::members::{Member, Region, RegionNumber};
use crate::fbt::paints::Paints;
use crate::picture::colour::Rgba8;

const TAKES: [Take; 4] = [
    Take::AsDrawn,
    Take::Numbered,
    Take::Filled(Rgba8(0xff00_0000)),
    Take::Filled(Rgba8(u32::MAX)),
];

pub(super) fn takes(scene: Scene) -> Takes {
    let scene = Arc::new(scene);
    Takes::new(TAKES.map(|take| SceneTake { scene: scene.clone(), take }))
}

/// Gives the paints of a bake from the takes their colours and their regions.
pub(super) fn resolve(takes: &Takes, regions: &[Region], paints: &mut Paints) {
    paints.members = paints.samples.iter().map(|&sample| member(takes.colours(sample))).collect();
    paints.regions = regions.into();
    paints.mix_samples();
}

fn member([baked, number, black, white]: [Rgba8; 4]) -> Member {
    let region = RegionNumber(number.0 as u16);
    if region == RegionNumber::NONE {
        return Member { baked, ..Member::default() };
    }
    // A blend mode may pass each channel on by another share. Their mean is the best single one.
    let [r, g, b, _] = (Rgba::from(white) - black.into()).0;
    let share = ((r + g + b) / 3.0).max(0.0);
    let [r, g, b, _] = Rgba::from(black).0;
    Member { region, baked, response: Rgba([r, g, b, share]).into() }
}
