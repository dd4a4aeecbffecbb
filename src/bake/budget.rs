//! Bakes within a limit on memory.

use super::{Options, fbt};
use crate::source::{Plan, Report, Source};
use crate::{Error, Fbt, Result};

/// Bakes ever more coarsely until the texture fits.
pub(super) fn within_budget(
    source: &Source,
    mut plan: Plan,
    options: &Options,
    report: &Report,
) -> Result<Fbt> {
    let mut smallest = usize::MAX;
    loop {
        let fbt = fbt::bake(source, plan, report, &|share| options.tell(share))?;
        let Some(budget) = options.max_bytes.filter(|&budget| fbt.memory_bytes() > budget) else {
            return Ok(fbt);
        };
        smallest = smallest.min(fbt.memory_bytes());
        plan = source
            .coarser(plan, budget as f64 / fbt.memory_bytes() as f64)
            .ok_or_else(|| too_small(budget, smallest))?;
    }
}

pub(super) fn too_small(budget: usize, smallest: usize) -> Error {
    Error::Input(format!(
        "no grid fits in {budget} bytes: the smallest takes {smallest}; raise `Options::max_bytes` or simplify the art"
    ))
}
