//! Runs a `[[bake]]`: a step for each source.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde_json::Value;

use super::disk::Digest;
use super::project::{Bake, Destination, Format, Project, Table};
use super::record::Step;
use super::run::Run;
use super::sources::{Found, Pattern};
use crate::cli::args::Reporting;
use crate::cli::baker::{Baker, Making, is_recipe};
use crate::cli::depfile::{self, Rule};
use crate::cli::idle::Idle;
use crate::cli::inputs::{self, Lister, Listing};
use crate::cli::item::Item;
use crate::cli::jobs::{self, Jobs};
use crate::cli::names::ART;
use crate::cli::textures::Plan;
use crate::cli::{Failure, Outcome, paths};

/// What is to be done about one source.
enum Work {
    Nothing(Step),
    Bake(Digest, Plan),
}

struct Source {
    file: PathBuf,
    /// What messages call it.
    label: String,
    /// Where its textures go, without an extension.
    output: PathBuf,
}

pub fn run(table: &Table<Bake>, project: &Project, run: &Run) {
    let (items, patches) = match run.find(table, project).and_then(|found| items(table, found, run))
    {
        Ok(listed) => listed,
        Err(failure) => {
            run.tell(&failure);
            let (Destination::File(output) | Destination::Folder(output)) = &table.args.destination;
            return table.inputs.iter().for_each(|pattern| run.hold(&pattern.root(), output));
        }
    };
    let sources: Vec<Source> = items.iter().map(|item| source(item, table, run)).collect();
    let making = match &table.args.format {
        Format::Fbt => Making::Fbt,
        Format::Silmap => Making::Silmap,
        Format::Umb(flags) => Making::Umb(flags, &patches),
    };
    let baker = Baker::new(&table.args.given, &table.args.parts, making);
    let outcome =
        baker.and_then(|baker| Bakes { table, run, baker, patches: &patches }.all(items, &sources));
    if let Err(failure) = outcome {
        run.tell(&failure);
        sources.iter().for_each(|source| run.hold(&source.file, &source.output));
    }
}

fn source(item: &Item, table: &Table<Bake>, run: &Run) -> Source {
    let output = match &table.args.destination {
        Destination::File(file) => file.clone(),
        Destination::Folder(folder) => folder.join(&item.place),
    };
    Source {
        file: item.file.clone(),
        label: format!("{} ({})", item.label(), run.label(table)),
        output,
    }
}

/// One for each source. Patches are one source together, and come back beside it.
fn items(
    table: &Table<Bake>,
    found: Vec<(&Pattern, Found)>,
    run: &Run,
) -> Outcome<(Vec<Item>, Vec<PathBuf>)> {
    let is_umb = matches!(table.args.format, Format::Umb(_));
    let has_recipe =
        is_umb && found.iter().flat_map(|(_, found)| found.files()).any(|f| is_recipe(f));
    let mut items = Vec::new();
    for (pattern, found) in found {
        // Beside a recipe, the art in a folder is its patches.
        let found = found.without(|file| has_recipe && !pattern.is_one_file() && !is_recipe(file));
        match found {
            Found::File(file) => items.push(Item::named(&file)),
            Found::Files { root, files } => {
                let others = pattern.extension().into_iter().chain(has_recipe.then_some("toml"));
                let extensions: Vec<&str> = ART.into_iter().chain(others).collect();
                items.extend(inputs::among(&root, files, &extensions, run.console));
            }
            Found::Missing => {}
        }
    }
    let mut patches = Vec::new();
    if is_umb && !has_recipe {
        patches = items.iter().map(|item| item.file.clone()).collect();
        items.truncate(1);
        if let (Some(item), false) = (items.first_mut(), table.inputs[0].is_one_file()) {
            let folder = paths::identity(&Path::new(".").join(table.inputs[0].root()));
            item.place = folder.file_name().map_or(item.place.clone(), Into::into);
        }
    }
    let Bake { destination, reporting, parts, .. } = &table.args;
    let fault = match () {
        () if has_recipe && !items.iter().all(|item| is_recipe(&item.file)) => {
            "give either patches or recipes; a recipe lists its own patches"
        }
        () if items.len() < 2 => return Ok((items, patches)),
        () if matches!(destination, Destination::File(_)) => {
            "`output` takes one input; use `out-dir` for several"
        }
        () if reporting.preview.is_some() => {
            "`preview` takes one input; give that a table of its own"
        }
        () if parts.frames.is_some() => "`frames` describes one image; give just that as the input",
        () => return Ok((items, patches)),
    };
    Err(Failure::Input(format!("{}: {fault}", run.label(table))))
}

struct Bakes<'a> {
    table: &'a Table<Bake>,
    run: &'a Run<'a>,
    baker: Baker<'a>,
    patches: &'a [PathBuf],
}

impl Bakes<'_> {
    fn all(&self, items: Vec<Item>, sources: &[Source]) -> Outcome {
        let run = self.run;
        let works: Vec<Outcome<Work>> = items.into_par_iter().map(|item| self.work(item)).collect();
        // Claims are made in order, so the same source always wins a clash.
        let mut steps: Vec<Option<Step>> = vec![None; sources.len()];
        let mut plans = Vec::new();
        for (place, (work, source)) in works.into_iter().zip(sources).enumerate() {
            match work.and_then(|work| self.claim(&work, source).map(|()| work)) {
                Ok(Work::Nothing(step)) => {
                    run.count(|tally| tally.unchanged += 1);
                    run.keep(step.clone());
                    steps[place] = Some(step);
                }
                Ok(Work::Bake(key, plan)) => plans.push((place, key, plan)),
                Err(failure) => run.tell(&failure),
            }
        }

        let total: usize = plans.iter().map(|(_, _, plan)| plan.listing.items.len()).sum();
        let progress = (total > 0).then(|| run.console.start_progress());
        let finished = AtomicUsize::new(0);
        let tick = || {
            let share = (finished.fetch_add(1, Ordering::Relaxed) + 1) as f32 / total as f32;
            progress.iter().for_each(|progress| progress(share));
        };
        let bake = |(place, key, plan): (usize, Digest, Plan)| {
            (place, self.bake(Step::new(key, &sources[place].file), &plan, &tick))
        };
        let baked: Vec<_> = plans.into_par_iter().with_max_len(1).map(bake).collect();
        run.console.end_progress();

        let mut entries = Vec::new();
        for (place, (step, own_entries)) in baked {
            steps[place] = step;
            entries.extend(own_entries);
        }
        for (_, source) in steps.iter().zip(sources).filter(|(step, _)| step.is_none()) {
            run.hold(&source.file, &source.output);
        }
        self.report(&steps, entries)
    }

    fn work(&self, item: Item) -> Outcome<Work> {
        let (run, Bake { destination, reporting, parts, .. }) = (self.run, &self.table.args);
        let key =
            run.key((self.table.settings(&["depfile"]), item.label(), &item.place, self.patches));
        if let Some(step) = run.holding(key, reporting.strict) {
            return Ok(Work::Nothing(step));
        }
        parts.frames.iter().chain([&item.file]).for_each(|file| _ = run.disk.digest(file));
        let plan = match destination {
            Destination::File(file) => Plan::of_one(item, file),
            Destination::Folder(folder) => {
                let mut listing = Listing::default();
                Lister { baker: &self.baker, console: run.console }.add(item, &mut listing)?;
                Plan::in_folder(listing, folder, self.baker.extension())?
            }
        };
        self.jobs(&plan).check(plan.paths())?;
        Ok(Work::Bake(key, plan))
    }

    fn jobs<'a>(&'a self, plan: &'a Plan) -> Jobs<'a> {
        let (reporting, console) = (&self.table.args.reporting, self.run.console);
        Jobs { items: &plan.listing.items, baker: &self.baker, reporting, console }
    }

    fn claim(&self, work: &Work, source: &Source) -> Outcome {
        let preview = self.table.args.reporting.preview.as_deref();
        match work {
            Work::Nothing(step) => self.run.claim(step.outputs(), &source.label),
            Work::Bake(_, plan) => self.run.claim(plan.paths().chain(preview), &source.label),
        }
    }

    /// Returns the step unless it failed, and its part of the report.
    fn bake(
        &self,
        mut step: Step,
        plan: &Plan,
        tick: &(impl Fn() + Sync),
    ) -> (Option<Step>, Vec<Value>) {
        let (run, jobs) = (self.run, &self.jobs(plan));
        let one = |(place, item)| {
            let result = jobs.one(item, None, |texture, done| {
                let wrote = run.put(plan.made(jobs, place, &texture, done)?)?;
                if !run.is_check() {
                    plan.tell(jobs, place, &texture, done);
                }
                Ok(wrote)
            });
            tick();
            result
        };
        let results: Vec<_> = jobs.items.par_iter().enumerate().with_max_len(1).map(one).collect();
        let mut entries = Vec::new();
        for (((done, wrote), item), output) in results.iter().zip(jobs.items).zip(plan.paths()) {
            run.note(&mut step, jobs, item, done);
            step.wrote.extend(wrote.iter().flatten().cloned());
            entries.extend(jobs.reporting.json.then(|| jobs::entry(item, output, done)));
        }
        step.idle = Idle::in_all(results.iter().map(|(done, _)| &done.idle));
        let mut finish = || {
            if results.iter().any(|(done, _)| done.error.is_some()) {
                return Err(Failure::Reported);
            }
            step.wrote.extend(run.put(plan.indices())?);
            run.finish(step.clone())
        };
        match finish() {
            Ok(()) => run.count(|tally| tally.baked += 1),
            Err(failure) => {
                run.tell(&failure);
                return (None, entries);
            }
        }
        (Some(step), entries)
    }

    /// What is said of the whole table.
    fn report(&self, steps: &[Option<Step>], entries: Vec<Value>) -> Outcome {
        let reporting = &self.table.args.reporting;
        let done: Vec<&Step> = steps.iter().flatten().collect();
        write_reports(reporting, &done, entries, self.run)?;
        let Some(first) = done.first().filter(|_| done.len() == steps.len()) else { return Ok(()) };
        let idle = Idle::in_all(done.iter().map(|step| &step.idle));
        let jobs = Jobs { items: &[], baker: &self.baker, reporting, console: self.run.console };
        jobs.warn(&first.subject.0, &idle.warnings(done.len()))
    }
}

/// The JSON of what was baked, and the depfile of all the steps.
pub fn write_reports(
    reporting: &Reporting,
    steps: &[&Step],
    entries: Vec<Value>,
    run: &Run,
) -> Outcome {
    if reporting.json {
        jobs::print(entries)?;
    }
    let Some(path) = reporting.depfile.as_ref().filter(|_| !steps.is_empty()) else {
        return Ok(());
    };
    let mut rules: Vec<Rule> = Vec::new();
    for step in steps {
        let read: Vec<PathBuf> = step.inputs().map(Into::into).collect();
        rules.extend(step.outputs().map(|output| (output, read.clone())));
    }
    run.claim([&**path], "a `depfile`")?;
    let wrote = run.put(vec![depfile::output(path, &rules, run.console)?])?;
    run.keep(Step {
        wrote: wrote.clone(),
        ..Step::new(run.key(("depfile", path, wrote[0].1)), path)
    });
    Ok(())
}
