//! What a bake has to say besides its texture.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::image::{Diagnosis, Reporter};
use crate::guard::threads;
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Report(Mutex<Said>);

/// Warnings and files are sorted, so threads cannot reorder them.
#[derive(Default)]
struct Said {
    warnings: BTreeSet<String>,
    files: BTreeSet<PathBuf>,
    notes: Vec<String>,
    diagnosis: Option<Diagnosis>,
}

impl Report {
    fn said(&self) -> MutexGuard<'_, Said> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn warn(&self, message: impl Into<String>) {
        self.said().warnings.insert(message.into());
    }

    /// Records a decision. Only one thread of a bake may do so.
    pub fn note(&self, message: impl Into<String>) {
        let message = message.into();
        let notes = &mut self.said().notes;
        if !notes.contains(&message) {
            notes.push(message);
        }
    }

    /// Records what the bake's image was taken for.
    pub fn diagnose(&self, diagnosis: &Diagnosis) {
        let mut said = self.said();
        said.notes.extend(diagnosis.notes());
        said.diagnosis = Some(diagnosis.clone());
    }

    pub fn depend_on(&self, path: &Path) {
        self.said().files.insert(path.to_owned());
    }

    /// Runs `work`, and also returns each message that the SVG parser logs on this thread meanwhile.
    pub fn listening<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
        let outer = HEARD.replace(Some(BTreeSet::new()));
        let result = work();
        (result, HEARD.replace(outer).into_iter().flatten().collect())
    }
}

impl Reporter for Report {
    fn warn(&self, message: impl Into<String>) {
        Self::warn(self, message);
    }

    fn note(&self, message: impl Into<String>) {
        Self::note(self, message);
    }
}

/// The result of a bake.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Baked<T> {
    /// What was made.
    pub value: T,
    /// Whatever was approximated or left out.
    pub warnings: Vec<String>,
    /// What was decided about an image: what kind it is, and how its pixels were made.
    pub notes: Vec<String>,
    /// The decisions in `notes`, as data. None unless the input was an image.
    pub diagnosis: Option<Diagnosis>,
    /// The other files that were read: linked images, fonts, features and patches. A link that is
    /// missing is among them, since making it would change the result.
    pub dependencies: Vec<PathBuf>,
}

impl<T> Baked<T> {
    pub(crate) fn map<U>(self, f: impl FnOnce(T) -> U) -> Baked<U> {
        Baked {
            value: f(self.value),
            warnings: self.warnings,
            notes: self.notes,
            diagnosis: self.diagnosis,
            dependencies: self.dependencies,
        }
    }

    /// With all that was said of the earlier work that this went on from.
    pub(crate) fn after<U>(mut self, earlier: &Baked<U>) -> Self {
        self.warnings.splice(..0, earlier.warnings.iter().cloned());
        self.notes.splice(..0, earlier.notes.iter().cloned());
        self.dependencies.splice(..0, earlier.dependencies.iter().cloned());
        Self { diagnosis: self.diagnosis.or_else(|| earlier.diagnosis.clone()), ..self }
    }
}

impl<T> Baked<Option<T>> {
    pub(crate) fn transpose(mut self) -> Option<Baked<T>> {
        let value = self.value.take()?;
        Some(self.map(|_| value))
    }
}

/// Runs work on an input, on a deep stack, and collects its report. A panic in a decoder becomes
/// an error.
pub(crate) fn reporting<T: Send>(
    work: impl FnOnce(&Report) -> Result<T> + Send,
) -> Result<Baked<T>> {
    let report = Report::default();
    let caught = threads::on_deep_stacks(|| catch_unwind(AssertUnwindSafe(|| work(&report))));
    let value = caught.map_err(|panic| {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let said = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Error::Input(format!(
            "an internal fault stopped the work ({said}); please report it with this file"
        ))
    })??;
    let Said { warnings, files, notes, diagnosis } = std::mem::take(&mut *report.said());
    Ok(Baked {
        value,
        warnings: warnings.into_iter().collect(),
        notes,
        diagnosis,
        dependencies: files.into_iter().collect(),
    })
}

thread_local! {
    static HEARD: RefCell<Option<BTreeSet<String>>> = const { RefCell::new(None) };
}

struct Listener;

impl log::Log for Listener {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        // Font trouble is reported by our own resolver, which can say what to do.
        let target = metadata.target();
        metadata.level() <= log::Level::Warn
            && (target.starts_with("usvg::parser") || target.starts_with("resvg"))
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            HEARD.with_borrow_mut(|heard| {
                heard.iter_mut().for_each(|h| _ = h.insert(record.args().to_string()))
            });
        }
    }

    fn flush(&self) {}
}

/// Adds a warning to a bake if the SVG parser skips something that no other warning tells of.
///
/// The parser speaks through the `log` crate, so this claims the process's logger. It returns
/// `false` if the program already has one; the messages then go there.
pub fn capture_parser_warnings() -> bool {
    log::set_logger(&Listener).map(|()| log::set_max_level(log::LevelFilter::Warn)).is_ok()
}
