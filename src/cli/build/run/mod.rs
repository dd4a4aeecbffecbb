//! One build: which steps still hold, and who writes which file.

mod end;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use super::disk::{Digest, Disk, Place, locked};
use super::project::{Project, Table};
use super::record::{FOLDER, Journal, Line, Name, Record, Step};
use super::sources::{Found, Pattern};
use super::tally::Tally;
use crate::cli::files::{self, Output};
use crate::cli::item::Item;
use crate::cli::jobs::{Done, Jobs};
use crate::cli::ours::Naming;
use crate::cli::{Console, Failure, Outcome};

pub struct Run<'a> {
    pub console: &'a Console,
    pub disk: &'a Disk,
    file: &'a Path,
    release: Digest,
    old: Record,
    /// Those of the files that the record has.
    recorded: FxHashSet<Place>,
    /// None for `--check`, which writes nothing.
    journal: Option<Mutex<Journal>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    steps: BTreeMap<Digest, Step>,
    /// Each output of this build, and what it is made from.
    claims: FxHashMap<Place, String>,
    /// The outputs that stay because their sources failed.
    held: FxHashSet<Place>,
    /// Where an output is missing or out of date.
    unsettled: Vec<Place>,
    written: Vec<(PathBuf, Digest)>,
    tally: Tally,
}

impl<'a> Run<'a> {
    pub fn start(
        file: &'a Path,
        is_check: bool,
        release: Digest,
        disk: &'a Disk,
        console: &'a Console,
    ) -> Outcome<Self> {
        let path = Path::new(FOLDER).join(file).with_extension("jsonl");
        let journal = (!is_check).then(|| Journal::open(&path, console)).transpose()?;
        let old = Record::read(&path);
        if journal.is_some() {
            let untidy = old.untidy.iter().map(PathBuf::as_path);
            untidy.chain([Path::new(FOLDER)]).for_each(files::remove_temporaries);
        }
        let recorded = old.written.keys().map(|path| disk.place(path.as_ref())).collect();
        let journal = journal.map(Mutex::new);
        Ok(Self { console, disk, file, release, old, recorded, journal, state: Mutex::default() })
    }

    pub fn is_check(&self) -> bool {
        self.journal.is_none()
    }

    pub fn count(&self, change: impl FnOnce(&mut Tally)) {
        change(&mut locked(&self.state).tally);
    }

    /// The key of a step that these decide.
    pub fn key(&self, all: impl std::fmt::Debug) -> Digest {
        Digest::of_value((self.release, all))
    }

    /// Where the texture of an export's art is kept between builds.
    pub fn cache(&self, key: Digest) -> PathBuf {
        Path::new(FOLDER).join(self.file).with_extension("cache").join(String::from(key))
    }

    /// How messages name a table.
    pub fn label<T>(&self, table: &Table<T>) -> String {
        format!("{}: line {}", self.file.display(), table.line)
    }

    /// Whether a file is left from an earlier build. A clean one would not have it yet.
    pub fn is_leftover(&self, path: &Path) -> bool {
        let place = self.disk.place(path);
        let state = locked(&self.state);
        self.recorded.contains(&place)
            && !state.claims.contains_key(&place)
            && !state.held.contains(&place)
    }

    /// What each input of a table leads to, with no file twice. It tells of those that are missing,
    /// and fails only if it cannot know which files there are.
    pub fn find<'t, T>(
        &self,
        table: &'t Table<T>,
        project: &Project,
    ) -> Outcome<Vec<(&'t Pattern, Found)>> {
        let mut seen = FxHashSet::from_iter([self.disk.place(self.file)]);
        let mut all = Vec::new();
        for pattern in &table.inputs {
            let found = self.disk.find(pattern)?.without(|file| self.is_leftover(file));
            let place = self.disk.place(pattern.text());
            let is_inside =
                |folder: &Path| self.disk.place(folder).path().starts_with(place.path());
            if found == Found::Missing && !project.bake_folders().any(is_inside) {
                let (table, input) = (self.label(table), pattern.text().display());
                self.tell(&Failure::Input(format!(
                    "{table}: the input {input} is not there; check the path"
                )));
            } else if found.files().is_empty() {
                self.console.warn(pattern.text(), &["no file matches it".into()]);
            }
            all.push((pattern, found.without(|file| !seen.insert(self.disk.place(file)))));
        }
        Ok(all)
    }

    /// The step of this key, if all its files are as it left them.
    pub fn holding(&self, key: Digest, is_strict: bool) -> Option<Step> {
        let own = locked(&self.state).steps.get(&key).cloned();
        let step = own.or_else(|| self.old.steps.get(&key).cloned())?;
        let is_same = |name: &Name, digest| self.disk.digest(&name.0) == digest;
        // Every file is looked at, so that a watch knows them all.
        let read = step.read.iter().map(|(name, digest)| is_same(name, *digest));
        let wrote = step.wrote.iter().map(|(name, digest)| is_same(name, Some(*digest)));
        let changed = read.chain(wrote).filter(|is_same| !is_same).count();
        (changed == 0 && (!is_strict || step.warnings.is_empty())).then_some(step)
    }

    /// Makes these the outputs of `owner`, unless another has one of them.
    pub fn claim<'p>(&self, paths: impl IntoIterator<Item = &'p Path>, owner: &str) -> Outcome {
        let places: Vec<_> = paths.into_iter().map(|path| (path, self.disk.place(path))).collect();
        let claims = &mut locked(&self.state).claims;
        if let Some((path, place)) = places.iter().find(|(_, place)| claims.contains_key(place)) {
            return Err(Failure::Input(format!(
                "{} and {owner} would both write {}; rename one of them, or give it another `out-dir`",
                claims[place],
                path.display()
            )));
        }
        claims.extend(places.into_iter().map(|(_, place)| (place, owner.to_owned())));
        Ok(())
    }

    /// The names of the exports' indices that a folder has been given so far.
    pub fn indices_in(&self, folder: &Path) -> Vec<PathBuf> {
        let folder = self.disk.place(&folder.join("index.json"));
        let state = locked(&self.state);
        let paths = state.claims.keys().chain(&state.held).map(Place::path);
        let is_index = |path: &&Path| {
            path.extension().is_some_and(|e| e == "json") && path.parent() == folder.path().parent()
        };
        let mut names: Vec<PathBuf> =
            paths.filter(is_index).flat_map(Path::file_name).map(Into::into).collect();
        names.sort();
        names
    }

    /// Writes those that differ from what is there, all or none, and returns the digests of all.
    pub fn put(&self, outputs: Vec<Output>) -> Outcome<Vec<(Name, Digest)>> {
        let mut all = Vec::new();
        let mut changed = Vec::new();
        let mut changes = Vec::new();
        for mut output in outputs {
            let digest = Digest::of(&output.bytes);
            all.push((Name(output.path.clone()), digest));
            if self.disk.digest(&output.path) == Some(digest) {
                continue;
            }
            // A crash can leave a file of ours empty.
            if output.naming == Naming::Derived
                && self.old.written.contains_key(output.path.as_os_str())
            {
                output.naming = Naming::Report;
            }
            changes.push((output.path.clone(), digest));
            changed.push(output);
        }
        let Some(journal) = &self.journal else {
            changed.iter().for_each(|output| self.call_stale(&output.path, "is out of date"));
            return Ok(all);
        };
        changed.iter().try_for_each(Output::check)?;
        if !changes.is_empty() {
            let lines =
                changes.iter().map(|(path, digest)| Line::File(Name(path.clone()), *digest));
            locked(journal).add(lines)?;
            locked(&self.state).written.extend(changes.iter().cloned());
            files::put(&changed)?;
        }
        changes.iter().for_each(|(path, digest)| self.disk.changed(path, Some(*digest)));
        Ok(all)
    }

    fn call_stale(&self, path: &Path, why: &str) {
        if !path.starts_with(FOLDER) {
            self.console.error(&format!("{}: {why}", path.display()));
            let place = self.disk.place(path);
            let mut state = locked(&self.state);
            state.unsettled.push(place);
            state.tally.stale += 1;
        }
    }

    /// Adds what the bake of one item read and said to a step.
    pub fn note(&self, step: &mut Step, jobs: &Jobs, item: &Item, done: &Done) {
        let mut read = done.files_read(item);
        // A new font can take the place of one that was used, or missing.
        let fonts = &jobs.baker.options.font_dirs;
        let is_font = |file: &PathBuf| fonts.iter().any(|folder| file.starts_with(folder));
        if !done.warnings.is_empty() || read.iter().any(is_font) {
            read.extend(fonts.iter().cloned());
        }
        for file in read {
            if !step.inputs().any(|known| known == file) {
                step.read.push((Name(file.clone()), self.disk.digest_as_read(&file)));
            }
        }
        let warnings =
            done.warnings.iter().map(|warning| (Name(item.file.clone()), warning.clone()));
        step.warnings.extend(warnings);
        step.warnings.sort();
        step.warnings.dedup();
    }

    /// Records a step that has been run.
    pub fn finish(&self, step: Step) -> Outcome {
        if let Some(journal) = &self.journal {
            locked(journal).add([Line::Step(step.clone())])?;
        }
        locked(&self.state).steps.insert(step.key, step);
        Ok(())
    }

    /// Carries over a step that holds.
    pub fn keep(&self, step: Step) {
        for (file, warning) in &step.warnings {
            self.console.warn(&file.0, std::slice::from_ref(warning));
        }
        self.carry(&step);
    }

    fn carry(&self, step: &Step) {
        let parts = step.parts.iter().filter_map(|key| self.old.steps.get(key));
        let steps = &mut locked(&self.state).steps;
        for step in parts.chain([step]) {
            steps.entry(step.key).or_insert_with(|| step.clone());
        }
    }

    pub fn tell(&self, failure: &Failure) {
        self.console.tell(failure);
        self.count(|tally| tally.failed += 1);
    }

    /// Keeps what `subject` last gave, since it could not be made again. `output` is where that goes.
    pub fn hold(&self, subject: &Path, output: &Path) {
        for step in self.old.steps.values().filter(|step| step.subject.0.starts_with(subject)) {
            let places: Vec<Place> = step.outputs().map(|path| self.disk.place(path)).collect();
            locked(&self.state).held.extend(places);
            self.carry(step);
        }
        let output = self.disk.place(output);
        locked(&self.state).unsettled.push(output);
    }

    /// Whether an output that `pattern` may lead to is missing or out of date.
    pub fn is_unsettled(&self, pattern: &Pattern) -> bool {
        let root = self.disk.place(&pattern.root());
        let is_related = |output: &Place| {
            let (output, root) = (output.path(), root.path());
            output.starts_with(root)
                || root.starts_with(output)
                || root.with_extension("") == output
        };
        locked(&self.state).unsettled.iter().any(is_related)
    }
}
