//! Time in a drawing: SMIL, and what CSS's animations share with it.
//!
//! A frame is the still drawing that the document is at one [`Moment`].

pub(super) mod data;
pub(super) mod easing;
pub(super) mod smil;
pub(super) mod track;

use std::collections::BTreeSet;

use super::request::Moment;
use crate::source::Report;

/// Times are whole numbers of these, as in browsers, so that sums of them are exact.
pub(super) type Micros = i64;

pub(super) const SECOND: Micros = 1_000_000;
/// The most that is taken of what plays once, and of a loop.
const LONGEST: Micros = 60 * SECOND;
/// Later than any time, and still safe to add to.
pub(super) const NEVER: Micros = Micros::MAX / 4;

/// What a still bake says of an animation.
pub(super) const AT_REST: &str = "the animation is left out, and the texture shows the drawing at rest; `crisptex fbt --animation` bakes its frames";

pub(super) fn micros(seconds: f64) -> Micros {
    ((seconds * SECOND as f64).round() as Micros).clamp(-NEVER, NEVER)
}

/// To a millionth, so that a way back gives the same numbers as the way there. It also undoes what
/// `f32` does to a percentage.
pub(super) fn rounded(share: f64) -> f64 {
    (share * 1e6).round() / 1e6
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Moment {
    /// In microseconds, and a hair late, so that a frame at a change shows what follows it.
    pub(super) fn clock(self) -> f64 {
        self.seconds * SECOND as f64 + 1e-3
    }
}

/// How long a drawing's animations go on.
#[derive(Default)]
pub(crate) struct Schedule {
    /// From this time on, each is at rest or repeats. None if there is no animation.
    settles: Option<Micros>,
    periods: BTreeSet<Micros>,
}

impl Schedule {
    pub(super) fn add(&mut self, settles: Micros, period: Option<Micros>) {
        self.settles = self.settles.max(Some(settles.max(0)));
        self.periods.extend(period.filter(|&period| period > 0));
    }

    pub fn is_empty(&self) -> bool {
        self.settles.is_none()
    }

    /// Whether it has room for all that another holds.
    pub fn covers(&self, other: &Self) -> bool {
        other.settles <= self.settles && other.periods.is_subset(&self.periods)
    }

    /// The seconds of what plays once, and then of the loop if there is one.
    pub fn lengths(&self, report: &Report) -> (f64, Option<f64>) {
        let most = LONGEST / SECOND;
        let settles = self.settles.unwrap_or(0);
        if settles > LONGEST {
            report.warn(format!("the animation takes over {most} seconds to end or to repeat, and is cut there; shorten it"));
        }
        let common = self.periods.iter().try_fold(1, |common: Micros, &period| {
            let multiple = period.checked_mul(common / gcd(common as u64, period as u64) as Micros);
            multiple.filter(|&multiple| multiple <= LONGEST)
        });
        if common.is_none() {
            report.warn(format!("its animations do not come round together within {most} seconds, so the loop jumps where it closes; give them durations that divide a shorter time"));
        }
        let period = self.periods.last().map(|&longest| common.unwrap_or(longest));
        let seconds = |time: Micros| time.min(LONGEST) as f64 / SECOND as f64;
        (seconds(settles), period.map(seconds))
    }
}
