//! Runs bakes side by side, and reports on them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde_json::{Value, json};

use super::args::Reporting;
use super::baker::{Baker, Progress};
use super::files::Output;
use super::idle::Idle;
use super::item::Item;
use super::ours::Naming;
use super::{Console, Failure, Outcome, files, info};
use crate::guard::spelling::OptionName;
use crate::render::preview::preview;
use crate::{AnyTexture, Error};

/// What is known of an item once it has been baked.
#[derive(Default)]
pub struct Done {
    pub error: Option<String>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    diagnosis: Option<Value>,
    dependencies: Vec<PathBuf>,
    /// The files that its error is about.
    blamed: Vec<PathBuf>,
    info: Option<Value>,
    pub idle: Idle,
}

impl Done {
    /// The item's own file, and then the others.
    pub fn files_read(&self, item: &Item) -> Vec<PathBuf> {
        let others =
            self.dependencies.iter().chain(&self.blamed).filter(|path| **path != item.file);
        let all = [&item.file].into_iter().chain(others);
        all.filter(|path| !files::is_standard(path)).cloned().collect()
    }
}

pub struct Jobs<'a> {
    pub items: &'a [Item],
    pub baker: &'a Baker<'a>,
    pub reporting: &'a Reporting,
    pub console: &'a Console,
}

impl Jobs<'_> {
    /// Where the reports go.
    pub fn extras(&self) -> impl Iterator<Item = &Path> {
        let files = self.reporting.preview.iter().chain(&self.reporting.depfile);
        files.map(PathBuf::as_path).chain(self.reporting.json.then_some(Path::new("-")))
    }

    /// Refuses what can be seen to fail before any work is done.
    pub fn check<'a>(&'a self, outputs: impl IntoIterator<Item = &'a Path>) -> Outcome {
        if self.reporting.preview.is_some() && self.items.len() > 1 {
            let preview = OptionName::flag("preview");
            return Err(Failure::Usage(format!(
                "{preview} takes one input; use `crisptex view` to look at many"
            )));
        }
        let inputs = self.items.iter().map(|item| &item.file).chain(&self.baker.options.features);
        files::check_outputs(outputs.into_iter().chain(self.extras()), inputs.map(PathBuf::as_path))
    }

    /// Bakes each item, and gives its place and its texture to `finish`. One that fails does not
    /// stop the others, but none is begun once `is_over` holds.
    pub fn run<T: Send>(
        &self,
        is_over: impl Fn() -> bool + Sync,
        finish: impl Fn(usize, AnyTexture, &Done) -> Outcome<T> + Sync,
    ) -> (Vec<Done>, Vec<Option<T>>) {
        let count = self.items.len();
        let progress: Progress = Arc::new(self.console.start_progress());
        let finished = AtomicUsize::new(0);
        let one = |(place, item): (usize, &Item)| {
            if is_over() {
                return (Done::default(), None);
            }
            let lone = (count == 1).then(|| progress.clone());
            let result = self.one(item, lone, |texture, done| finish(place, texture, done));
            progress((finished.fetch_add(1, Ordering::Relaxed) + 1) as f32 / count as f32);
            result
        };
        let results = self.items.par_iter().enumerate().with_max_len(1).map(one).unzip();
        self.console.end_progress();
        results
    }

    /// Bakes one item, and tells of any error. `lone` is the progress of a command that has no other.
    pub fn one<T>(
        &self,
        item: &Item,
        lone: Option<Progress>,
        finish: impl FnOnce(AnyTexture, &Done) -> Outcome<T>,
    ) -> (Done, Option<T>) {
        let mut done = Done::default();
        let outcome = self.bake(item, lone, &mut done).and_then(|texture| finish(texture, &done));
        if let Err(Failure::Input(message) | Failure::Usage(message)) = &outcome {
            self.console.error(message);
            (done.error, done.info) = (Some(message.clone()), None);
        }
        (done, outcome.ok())
    }

    fn bake(&self, item: &Item, lone: Option<Progress>, done: &mut Done) -> Outcome<AnyTexture> {
        let is_lone = lone.is_some();
        let baked = self.baker.bake(item, lone);
        let (baked, idle) = baked.inspect_err(|error| done.blamed = blamed(error))?;
        done.warnings = baked.warnings;
        match is_lone {
            true => done.warnings.extend(idle.warnings(1)),
            false => done.idle = idle,
        }
        done.notes = baked.notes;
        done.diagnosis = baked.diagnosis.as_ref().map(info::diagnosis);
        done.dependencies = baked.dependencies;
        files::protect(&done.dependencies);
        files::check_outputs(self.extras(), done.dependencies.iter().map(PathBuf::as_path))?;
        self.warn(&item.file, &done.warnings)?;
        done.info = self.reporting.json.then(|| info::describe(&baked.value));
        Ok(baked.value)
    }

    /// Tells of the flags that had no effect on any of several items. The first bears the blame.
    pub fn judge_flags(&self, results: &mut [Done]) {
        let warnings = Idle::in_all(results.iter().map(|done| &done.idle)).warnings(results.len());
        let (Some(item), Some(first)) = (self.items.first(), results.first_mut()) else { return };
        if let Err(Failure::Input(message)) = self.warn(&item.file, &warnings) {
            self.console.error(&message);
            first.error.get_or_insert(message);
        }
        first.warnings.extend(warnings);
    }

    /// Tells of warnings, or fails on them.
    pub fn warn(&self, file: &Path, warnings: &[String]) -> Outcome {
        if self.reporting.strict && !warnings.is_empty() {
            let (file, warnings) = (file.display(), warnings.join(". "));
            let strict = OptionName::flag("strict");
            return Err(Failure::Input(format!("{file}: refused by {strict}: {warnings}")));
        }
        self.console.warn(file, warnings);
        Ok(())
    }

    /// The file of zooms of the first item, if one is wanted.
    pub fn preview(&self, texture: &AnyTexture) -> Outcome<Option<Output>> {
        let Some(path) = self.reporting.preview.clone() else { return Ok(None) };
        let source = self.items.first().and_then(|item| self.baker.source(item));
        let picture =
            preview(texture, &format!(".{}", info::format_name(texture)), source.as_ref());
        Ok(Some(Output {
            path,
            bytes: crate::picture::png::encode(&picture)?,
            naming: Naming::Report,
        }))
    }

    /// Prints the JSON, if it is wanted, and fails if any item did.
    pub fn report<'a>(&self, results: &[Done], output: impl Fn(usize) -> &'a Path) -> Outcome {
        if self.reporting.json {
            let all = self.items.iter().zip(results).enumerate();
            print(all.map(|(i, (item, done))| entry(item, output(i), done)).collect())?;
        }
        let failed = results.iter().filter(|done| done.error.is_some()).count();
        if failed > 0 && results.len() > 1 {
            self.console.error(&format!("{failed} of {} files failed", results.len()));
        }
        if failed == 0 { Ok(()) } else { Err(Failure::Reported) }
    }
}

/// The files that an error names.
fn blamed(mut error: &Error) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    while let Error::InFile { path, cause } = error {
        paths.push(path.clone());
        error = cause;
    }
    paths
}

pub fn print(entries: Vec<Value>) -> Outcome {
    files::print(format!("{:#}\n", json!({ "files": entries })).as_bytes())
}

pub fn entry(item: &Item, output: &Path, done: &Done) -> Value {
    let read = done.dependencies.iter().filter(|path| path.exists());
    json!({
        "input": item.file.to_string_lossy(),
        "output": output.to_string_lossy(),
        "ok": done.error.is_none(),
        "error": done.error,
        "warnings": done.warnings,
        "notes": done.notes,
        "diagnosis": done.diagnosis,
        "dependencies": read.map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        "texture": done.info,
    })
}
