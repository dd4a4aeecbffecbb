//! Refuses a drawing whose curves cross too often, from samples of its texels.

use super::tile::TileBaker;
use crate::Result;
use crate::geometry::Rect;
use crate::guard::meter::Meter;
use crate::partition::{Cell, Pieces};
use crate::source::{Plan, Report, Source};

/// Curves that run fewer times than this across the texture, in all, cross too seldom to be worth
/// a sample, unless they crowd into one place. The meter still stops those.
const LONG_CURVES: f64 = 2000.0;
/// A sample is one texel in this many. It is a prime, so that the texels lie on no row or column.
const STRIDE: u64 = 251;
/// Each counts for two thirds of those, so an estimate must be half as much again as the limit.
const WEIGHT: u64 = 2 * STRIDE / 3;
/// Every sample must be over the limit, so a few busy texels never refuse a drawing.
const SAMPLES: u64 = 4;

pub(super) fn check(source: &Source, plan: Plan, pieces: &Pieces, whole: &Cell) -> Result<()> {
    let Rect { right: width, bottom: height, .. } = whole.rect;
    let length = |bounds: Rect| bounds.width() / width + bounds.height() / height;
    if whole.parts.iter().map(|part| length(part.bounds())).sum::<f64>() < LONG_CURVES {
        return Ok(());
    }
    let report = &Report::default();
    let mut verdict = Ok(());
    for sample in 0..SAMPLES {
        let baker = TileBaker { source, pieces, plan, report, meter: Meter::of_sample(WEIGHT) };
        verdict = rehearse(&baker, whole.clone(), sample * STRIDE / SAMPLES);
        if verdict.is_ok() {
            break;
        }
    }
    verdict
}

fn rehearse(baker: &TileBaker, mut cell: Cell, offset: u64) -> Result<()> {
    if !holds_sample(cell.rect, offset) {
        return Ok(());
    }
    cell.drop_hidden(&baker.source.outlines);
    match cell.halves(1.0, baker.pieces) {
        Some(halves) => halves.into_iter().try_for_each(|half| rehearse(baker, half, offset)),
        None => baker.cut(cell),
    }
}

fn holds_sample(texels: Rect, offset: u64) -> bool {
    /// How far the samples move from one row to the next: the golden section spreads them evenly.
    const SHIFT: u64 = 155;
    let [left, top, right, bottom] =
        [texels.left, texels.top, texels.right, texels.bottom].map(|side| side as u64);
    (top..bottom).any(|y| (left..right).any(|x| (x + SHIFT * y) % STRIDE == offset))
}
