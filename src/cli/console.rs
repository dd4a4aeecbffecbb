//! Messages and progress, all on standard error.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::Failure;

const STEPS: u64 = 1000;

pub struct Console {
    quiet: bool,
    coloured: bool,
    /// Hidden until work starts, and always when no one is watching.
    bar: ProgressBar,
    /// What holds for a whole sheet is said once, and not for each of its tiles.
    said: Mutex<HashSet<String>>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let coloured = std::io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Self { quiet, coloured, bar: ProgressBar::hidden(), said: Mutex::default() }
    }

    /// Shows a bar, and returns the way to set it, as a share of the whole.
    pub fn start_progress(&self) -> impl Fn(f32) + Send + Sync + use<> {
        if !self.quiet && std::io::stderr().is_terminal() {
            self.bar.reset();
            self.bar.set_length(STEPS);
            let style = ProgressStyle::with_template("baking [{bar:40}] {percent}% {elapsed}");
            style.into_iter().for_each(|style| self.bar.set_style(style.progress_chars("=> ")));
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        let bar = self.bar.clone();
        move |share| bar.set_position((share * STEPS as f32) as u64)
    }

    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub fn note(&self, message: &str) {
        if !self.quiet {
            self.say("", "", message);
        }
    }

    pub fn notes_on(&self, file: &Path, notes: &[String]) {
        if !notes.is_empty() {
            self.note(&format!("{}: {}", file.display(), notes.join("; ")));
        }
    }

    pub fn warn(&self, file: &Path, messages: &[String]) {
        for message in messages.iter().filter(|_| !self.quiet) {
            self.say("warning: ", "33", &format!("{}: {message}", file.display()));
        }
    }

    pub fn error(&self, message: &str) {
        self.say("error: ", "31", message);
    }

    /// Tells of a failure, unless that has been done.
    pub(super) fn tell(&self, failure: &Failure) {
        if let Failure::Input(message) | Failure::Usage(message) = failure {
            self.error(message);
        }
    }

    /// Lets everything be said again.
    pub fn forget(&self) {
        self.said.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    fn say(&self, label: &str, colour: &str, message: &str) {
        // Messages quote users' files, which must not be able to drive the terminal.
        let message: String =
            message.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        if !self.said.lock().unwrap_or_else(PoisonError::into_inner).insert(message.clone()) {
            return;
        }
        let label = if self.coloured && !label.is_empty() {
            format!("\x1b[1;{colour}m{label}\x1b[0m")
        } else {
            label.into()
        };
        // With standard error closed there is no one left to tell.
        self.bar.suspend(|| _ = writeln!(std::io::stderr(), "{label}{message}"));
    }
}
