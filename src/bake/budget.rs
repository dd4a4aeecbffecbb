//! Bakes within a limit on memory.

use super::{Options, fbt};
use crate::geometry::extent::Extent;
use crate::guard::spelling::MAX_BYTES;
use crate::source::{Plan, Report, Source};
use crate::{Error, Fbt, Result, Texture};

/// In decibels: an error of about one level.
const UNSEEN_LOSS: f32 = 48.0;

/// Bakes ever more coarsely until the texture fits.
pub(super) fn within_budget(
    source: &Source,
    mut plan: Plan,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let (mut smallest, mut wanted) = (usize::MAX, None);
    loop {
        let fbt = fbt::bake(source, plan, report, &|share| options.tell(share))?;
        let Some(budget) = options.max_bytes.filter(|&budget| fbt.memory_bytes() > budget) else {
            if let Some(decibels) = wanted
                .map(|wanted| likeness(&wanted, &fbt))
                .filter(|&decibels| decibels < UNSEEN_LOSS)
            {
                report.warn(format!("to fit in {MAX_BYTES}, detail is given up: it scores {decibels:.0} dB against the whole bake"));
            }
            return Ok(fbt);
        };
        smallest = smallest.min(fbt.memory_bytes());
        plan = source
            .coarser(plan, budget as f64 / fbt.memory_bytes() as f64)
            .ok_or_else(|| too_small(budget, smallest))?;
        wanted.get_or_insert(fbt);
    }
}

/// The peak signal-to-noise ratio between two textures, in a picture of modest size.
fn likeness(a: &Fbt, b: &Fbt) -> f32 {
    let size = a.layout().extent(Extent(a.layout().size).longer().min(512));
    let misses = size
        .positions()
        .map(|at| size.centre(at))
        .map(|uv| a.sample_box(uv, size.pixel()) - b.sample_box(uv, size.pixel()));
    -10.0 * libm::log10f(misses.map(|miss| miss.dot(miss)).sum::<f32>() / (4 * size.count()) as f32)
}

pub(super) fn too_small(budget: usize, smallest: usize) -> Error {
    Error::Input(format!(
        "no grid fits in {budget} bytes: the smallest takes {smallest}; raise {MAX_BYTES} or simplify the art"
    ))
}
