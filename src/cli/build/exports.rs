//! Runs an `[[export]]`: one step, and one more for each texture that it must bake first.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde_json::Value;

use super::bakes::write_reports;
use super::project::{Project, Table};
use super::record::{Name, Step};
use super::run::Run;
use super::sources::{Found, Pattern};
use crate::AnyTexture;
use crate::cli::args::ExportArgs;
use crate::cli::draft::{Draft, Folder, Numbering};
use crate::cli::files::Output;
use crate::cli::idle::Idle;
use crate::cli::inputs::{Lister, Listing};
use crate::cli::item::Item;
use crate::cli::jobs::{self, Jobs};
use crate::cli::names::{ART, BAKED, is_named};
use crate::cli::ours::{self, Naming};
use crate::cli::{Failure, InFile, Outcome, frame_index, neighbours};
use crate::export::SHARED_FILE;
use crate::gpu::room::Room;

/// The keys that do not change how an export's art is baked.
const OWN_KEYS: [&str; 8] =
    ["target", "out-dir", "name", "sheet", "alpha", "exact", "preview", "depfile"];

pub fn run(table: &Table<ExportArgs>, project: &Project, run: &Run) {
    let args = &table.args;
    let name = args.name.clone().unwrap_or_else(|| format!("{:?}", table.inputs[0].text()));
    let subject = &args.out_dir.join(format!("{} {name}", args.target.name()));
    if table.inputs.iter().any(|pattern| run.is_unsettled(pattern)) {
        let label = run.label(table);
        run.console.note(&format!("{label}: this export waits until all its inputs are baked"));
        return run.hold(subject, subject);
    }
    let export = Export { table, run, subject };
    if let Err(failure) = run.find(table, project).and_then(|found| export.all(found)) {
        run.tell(&failure);
        run.hold(subject, subject);
    }
}

struct Export<'a> {
    table: &'a Table<ExportArgs>,
    run: &'a Run<'a>,
    subject: &'a Path,
}

/// One texture of an export.
struct Part {
    texture: Option<AnyTexture>,
    step: Step,
    entry: Option<Value>,
}

impl Export<'_> {
    fn all(&self, found: Vec<(&Pattern, Found)>) -> Outcome {
        let (run, args) = (self.run, &self.table.args);
        let counts = |pattern: &Pattern, file: &Path| {
            let is_asked_for =
                pattern.is_one_file() || is_named(file, pattern.extension().as_slice());
            is_asked_for
                || is_named(file, &ART)
                || is_named(file, &BAKED)
                || file.ends_with(frame_index::NAME)
        };
        let inputs = found.iter().map(|(pattern, found)| {
            let files = found.files().iter().filter(|file| counts(pattern, file));
            (pattern.text(), files.collect::<Vec<_>>())
        });
        // The exports before it in its folder decide what its files are called.
        let before = run.indices_in(&args.out_dir);
        let key = run.key((self.table.settings(&["depfile"]), inputs.collect::<Vec<_>>(), before));
        let reporting = &args.gathering.reporting;
        let (step, entries) = match run.holding(key, reporting.strict) {
            Some(step) => {
                self.claim(step.outputs())?;
                run.count(|tally| tally.unchanged += 1);
                run.keep(step.clone());
                (step, Vec::new())
            }
            None => self.make(Step::new(key, self.subject), found)?,
        };
        let made = Some(&step).filter(|step| !step.wrote.is_empty());
        write_reports(reporting, made.as_slice(), entries, run)
    }

    fn claim<'p>(&self, paths: impl Iterator<Item = &'p Path>) -> Outcome {
        let own = paths.filter(|path| !path.ends_with(SHARED_FILE));
        self.run.claim(own, &format!("the export ({})", self.run.label(self.table)))
    }

    fn list(&self, lister: &Lister, found: Vec<(&Pattern, Found)>) -> Outcome<Listing> {
        let frames = &self.table.args.gathering.parts.frames;
        if frames.is_some() && !matches!(&self.table.inputs[..], [only] if only.is_one_file()) {
            let label = self.run.label(self.table);
            return Err(Failure::Input(format!(
                "{label}: `frames` describes one image; give just that as the input"
            )));
        }
        let mut listing = Listing::default();
        for (pattern, found) in found {
            found.files().iter().chain(frames).for_each(|file| _ = self.run.disk.digest(file));
            match found {
                Found::File(file) => lister.add(Item::named(&file), &mut listing)?,
                Found::Files { root, files } => {
                    lister.add_folder(&root, files, pattern.extension(), &mut listing)?;
                }
                Found::Missing => {}
            }
        }
        Ok(listing)
    }

    fn make(&self, mut step: Step, found: Vec<(&Pattern, Found)>) -> Outcome<(Step, Vec<Value>)> {
        let (run, args, console) = (self.run, &self.table.args, self.run.console);
        let baker = &args.gathering.baker()?;
        let mut listing = self.list(&Lister { baker, console }, found)?;
        if listing.items.is_empty() {
            return Ok((step, Vec::new()));
        }
        let all = &neighbours::in_folder(&args.out_dir);
        let staying = all.iter().filter(|index| !run.is_leftover(&index.path)).collect();
        let draft = Draft::new(args, &mut listing, Folder { staying, all }, Numbering::Kept)?;
        let index = draft.index();
        let jobs =
            &Jobs { items: &listing.items, baker, reporting: &args.gathering.reporting, console };
        jobs.check([&*index])?;

        let parts = self.parts(jobs, &index)?;
        let entries: Vec<Value> = parts.iter().filter_map(|part| part.entry.clone()).collect();
        if parts.iter().any(|part| part.texture.is_none()) {
            // What was baked is kept for the next try.
            write_reports(jobs.reporting, &[], entries, run)?;
            return Err(Failure::Reported);
        }
        let mut warnings = listing.faults.clone();
        let idle = Idle::in_all(parts.iter().map(|part| &part.step.idle)).warnings(parts.len());
        warnings.extend(idle.into_iter().map(|warning| (listing.items[0].file.clone(), warning)));
        let indices = listing.indices.iter().map(|f| (Name(f.clone()), run.disk.digest_as_read(f)));
        let mut read: BTreeMap<_, _> = indices.collect();
        let mut textures = Vec::new();
        for Part { texture, step: own, .. } in parts {
            textures.extend(texture);
            read.extend(own.read);
            step.warnings.extend(own.warnings);
            step.parts.extend((!own.wrote.is_empty()).then_some(own.key));
        }
        step.read = read.into_iter().collect();

        let preview = jobs.preview(&textures[0])?;
        let mut made = draft.make(textures, console)?;
        made.files.extend(preview);
        warnings.extend(made.warnings.into_iter().map(|warning| (args.out_dir.clone(), warning)));
        for (file, warning) in warnings {
            jobs.warn(&file, std::slice::from_ref(&warning))?;
            step.warnings.push((Name(file), warning));
        }
        self.claim(made.files.iter().map(|file| &*file.path))?;
        step.wrote = run.put(made.files)?;
        // What the record lists goes at the end, unless a later export takes it over.
        let unrecorded = made.obsolete.iter().filter(|path| !run.is_leftover(path));
        unrecorded.map(PathBuf::as_path).try_for_each(|path| run.remove(path))?;
        run.finish(step.clone())?;
        run.count(|tally| tally.exported += 1);
        if !run.is_check() {
            let (count, bytes) = (listing.items.len(), made.gpu_bytes);
            console.note(&format!(
                "{} ({count} in all, {bytes} bytes of GPU memory)",
                index.display()
            ));
        }
        Ok((step, entries))
    }

    fn parts(&self, jobs: &Jobs, index: &Path) -> Outcome<Vec<Part>> {
        let room = Room::new(jobs.items.len());
        let progress = jobs.console.start_progress();
        let finished = AtomicUsize::new(0);
        let one = |item| {
            room.check().ok()?;
            let part = self.part(jobs, item, index);
            part.texture.iter().for_each(|texture| room.add(texture));
            progress(
                (finished.fetch_add(1, Ordering::Relaxed) + 1) as f32 / jobs.items.len() as f32,
            );
            Some(part)
        };
        let parts = jobs.items.par_iter().with_max_len(1).filter_map(one).collect();
        jobs.console.end_progress();
        room.check().in_file(index)?;
        Ok(parts)
    }

    /// Art is baked once, and its texture kept.
    fn part(&self, jobs: &Jobs, item: &Item, index: &Path) -> Part {
        let run = self.run;
        let key = run.key(("part", self.table.settings(&OWN_KEYS), item.label()));
        let cache = run.cache(key);
        if let Some(step) = run.holding(key, jobs.reporting.strict)
            && let Ok(texture) = AnyTexture::open(&cache)
        {
            run.keep(step.clone());
            return Part { texture: Some(texture), step, entry: None };
        }
        let mut step = Step::new(key, &item.file);
        let (done, texture) = jobs.one(item, None, |texture, done| {
            run.note(&mut step, jobs, item, done);
            step.idle = done.idle.clone();
            if is_named(&item.file, &BAKED) {
                return Ok(texture);
            }
            // It is loaded again, so that it is the same whether or not it was kept.
            let bytes = texture.to_bytes()?;
            let texture = AnyTexture::from_bytes(&bytes)?;
            if !run.is_check() && !ours::wrote(&cache) {
                // Whatever has damaged it, the folder is ours.
                _ = std::fs::remove_file(&cache);
            }
            step.wrote = run.put(vec![Output::new(&cache, bytes, Naming::Derived)])?;
            run.finish(step.clone())?;
            run.count(|tally| tally.baked += 1);
            if !run.is_check() {
                let notes = done.notes.iter().flat_map(|note| ["; ", note]);
                jobs.console.note(&format!("baked {}{}", item.label(), String::from_iter(notes)));
            }
            Ok(texture)
        });
        // A watch must know of a file that the bake failed on.
        done.files_read(item).iter().for_each(|file| _ = run.disk.digest(file));
        Part { texture, step, entry: jobs.reporting.json.then(|| jobs::entry(item, index, &done)) }
    }
}
