//! The one account of work and memory that a whole bake draws on.
//!
//! It counts what can grow faster than the input does. Totals do not depend on the order in which
//! threads add to them, so an input is refused always or never.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::Result;
use crate::guard::limits;

/// Kinds of work, each with its cost in steps of about ten nanoseconds.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// One pixel through one input of a filter primitive.
    FilterPixel,
    /// Asking whether two pieces cross.
    Pair,
    Trapezoid,
    /// One layer of paint at one point.
    Paint,
    /// Making one monotone piece of a map. This bounds their memory too.
    Piece,
    /// Keeping one stretch of a piece, or of a cell's side, for a map.
    Span,
    /// Asking whether an arc of a map is in a rectangle.
    Clip,
    /// One pixel of a map's bitmap.
    Pixel,
}

pub(crate) struct Meter {
    steps: AtomicU64,
    bytes: AtomicU64,
    /// How many times everything counts.
    weight: u64,
}

impl Default for Meter {
    fn default() -> Self {
        Self::of_sample(1)
    }
}

impl Meter {
    /// For a part of a bake that stands for `weight` times as much.
    pub fn of_sample(weight: u64) -> Self {
        Self { steps: 0.into(), bytes: 0.into(), weight }
    }

    /// Call it before the work where the count is known, and else straight after.
    pub fn spend(&self, work: Work, count: usize) -> Result<()> {
        let each = match work {
            Work::Pair | Work::Clip | Work::Pixel => 1,
            Work::FilterPixel | Work::Paint => 2,
            Work::Trapezoid => 6,
            Work::Span => 32,
            Work::Piece => 128,
        };
        limits::WORK.check(add(&self.steps, self.weight * each * count as u64))
    }

    /// Counts memory that stays in use until the bake ends.
    pub fn hold(&self, bytes: usize) -> Result<()> {
        limits::MEMORY.check(add(&self.bytes, self.weight * bytes as u64))
    }

    /// For one try at the rest of a bake.
    pub fn copy(&self) -> Self {
        let [steps, bytes] =
            [&self.steps, &self.bytes].map(|total| total.load(Ordering::Relaxed).into());
        Self { steps, bytes, weight: self.weight }
    }
}

fn add(total: &AtomicU64, more: u64) -> u64 {
    total.fetch_add(more, Ordering::Relaxed) + more
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn kinds_of_work_share_one_limit() {
        let meter = Meter::default();
        assert!(
            meter.spend(Work::FilterPixel, 1 << 29).is_ok()
                && meter.spend(Work::Pair, 1 << 30).is_ok()
        );
        let refusal = meter.copy().spend(Work::Trapezoid, 1);
        assert!(matches!(refusal, Err(Error::Limit { limit: 0x8000_0000, .. })));
        assert!(meter.spend(Work::Pair, 0).is_ok());
    }
}
