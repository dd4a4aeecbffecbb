//! The last line of a build.

use crate::cli::{Console, Failure, Outcome};

#[derive(Default)]
pub struct Tally {
    pub baked: usize,
    pub exported: usize,
    pub unchanged: usize,
    pub failed: usize,
    pub removed: usize,
    pub stale: usize,
}

impl Tally {
    /// Fails if anything has failed or is stale.
    pub fn sum_up(&self, is_check: bool, console: &Console) -> Outcome {
        let counts = match is_check {
            true => vec![(self.stale, "out of date; run `crisptex build`")],
            false => vec![
                (self.baked, "baked"),
                (self.exported, "exported"),
                (self.unchanged, "up to date"),
                (self.removed, "removed"),
            ],
        };
        let counts =
            [(self.failed, "failed")].into_iter().chain(counts).filter(|count| count.0 > 0);
        let counts: Vec<String> = counts.map(|(count, what)| format!("{count} {what}")).collect();
        let line = if counts.is_empty() { "all is up to date".into() } else { counts.join(", ") };
        if self.failed + self.stale > 0 {
            return Err(Failure::Input(line));
        }
        console.note(&line);
        Ok(())
    }
}
