//! Writes each bake to a file of its own.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::files::Output;
use super::inputs::{Animation, CutFile, Listing};
use super::item::{Item, Part};
use super::jobs::{Done, Jobs};
use super::names::is_number;
use super::ours::Naming;
use super::{Console, Failure, Outcome, depfile, files, frame_index, info, paths};
use crate::AnyTexture;
use crate::source::walk;

/// The files that a command is to write.
pub struct Plan {
    pub listing: Listing,
    /// Where the outputs go, unless there is only one.
    folder: PathBuf,
    /// One for each item.
    outputs: Vec<PathBuf>,
    /// One for each animation.
    indices: Vec<PathBuf>,
    naming: Naming,
}

impl Plan {
    pub fn of_one(item: Item, output: &Path) -> Self {
        let listing = Listing { items: vec![item], ..Listing::default() };
        let (folder, outputs) = (PathBuf::new(), vec![output.into()]);
        Self { listing, folder, outputs, indices: Vec::new(), naming: Naming::Output }
    }

    /// It keeps the shape of the inputs' folders.
    pub fn in_folder(listing: Listing, folder: &Path, extension: &str) -> Outcome<Self> {
        let output = |item: &Item| {
            let mut name = folder.join(&item.place).into_os_string();
            name.push(format!(".{extension}"));
            PathBuf::from(name)
        };
        let outputs: Vec<PathBuf> = listing.items.iter().map(output).collect();
        let mut claimed = HashMap::new();
        for (item, output) in listing.items.iter().zip(&outputs) {
            if let Some(first) = claimed.insert(paths::folded(output), item) {
                return Err(Failure::Input(format!(
                    "{} and {} would both write {}; rename one of them",
                    first.label(),
                    item.label(),
                    output.display()
                )));
            }
        }
        let index = |animation: &Animation| folder.join(&animation.place).join(frame_index::NAME);
        let indices = listing.animations.iter().map(index).collect();
        Ok(Self { listing, folder: folder.into(), outputs, indices, naming: Naming::Derived })
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.outputs.iter().chain(&self.indices).map(PathBuf::as_path)
    }

    pub fn run(&self, jobs: &Jobs) -> Outcome {
        jobs.check(self.paths())?;
        let is_over = || false;
        let (mut results, _) = jobs.run(is_over, |place, texture, done| {
            files::put(&self.made(jobs, place, &texture, done)?)?;
            self.tell(jobs, place, &texture, done);
            Ok(())
        });

        let read = |place: usize| results[place].files_read(&jobs.items[place]);
        let is_written = |place: &usize| results[*place].error.is_none();
        let written = (0..results.len()).filter(is_written);
        let mut rules: Vec<_> = written.map(|place| (&*self.outputs[place], read(place))).collect();
        let sheets = self.listing.sheets.iter().filter(|s| s.items.clone().all(|i| is_written(&i)));
        let sheets: Vec<_> = sheets.map(|sheet| (sheet, self.folder.join(&sheet.place))).collect();
        for (sheet, folder) in &sheets {
            self.clear_out(sheet, folder, jobs.console)?;
            // A sheet's parts come and go, so a build names its folder as the target.
            let mut seen = HashSet::new();
            let all = sheet.items.clone().flat_map(read).filter(|path| seen.insert(path.clone()));
            rules.push((folder, all.collect()));
        }
        for (animation, index) in self.listing.animations.iter().zip(&self.indices) {
            if animation.items.clone().all(|place| is_written(&place)) {
                files::put(&[self.index(animation, index)])?;
                rules.push((index, read(animation.items.start)));
            }
        }
        if let Some(path) = jobs.reporting.depfile.as_ref().filter(|_| !rules.is_empty()) {
            files::put(&[depfile::output(path, &rules, jobs.console)?])?;
        }
        jobs.judge_flags(&mut results);
        jobs.report(&results, |place| &self.outputs[place])
    }

    /// The files of one item.
    pub fn made(
        &self,
        jobs: &Jobs,
        place: usize,
        texture: &AnyTexture,
        done: &Done,
    ) -> Outcome<Vec<Output>> {
        let output = &*self.outputs[place];
        if jobs.reporting.depfile.is_some() {
            depfile::check(&(output, done.files_read(&jobs.items[place])))?;
        }
        files::check_extension(output, info::format_name(texture), jobs.console);
        let mut outputs = vec![Output::new(output, texture.to_bytes()?, self.naming)];
        outputs.extend(jobs.preview(texture)?);
        Ok(outputs)
    }

    /// Says that an item has been written.
    pub fn tell(&self, jobs: &Jobs, place: usize, texture: &AnyTexture, done: &Done) {
        let (item, output) = (&jobs.items[place], &self.outputs[place]);
        // Its size on a GPU takes a repacking to find.
        if jobs.console.is_quiet() {
            return;
        }
        let kib = |bytes: usize| format!("{:.1} KiB", bytes as f64 / 1024.0);
        let on_gpu =
            crate::gpu::bytes_alone(texture).map(|bytes| format!(", GPU memory {}", kib(bytes)));
        let sizes =
            format!("CPU memory {}{}", kib(texture.memory_bytes()), on_gpu.unwrap_or_default());
        let mut line = format!("{} -> {} ({sizes})", item.file.display(), output.display());
        match item.part {
            Part::Sprite(..) => jobs.console.notes_on(&item.file, &done.notes),
            _ => line.extend(done.notes.iter().flat_map(|note| ["; ", note])),
        }
        jobs.console.note(&line);
    }

    /// Removes the tiles and frames that a sheet no longer has. It goes by the old index, so it must
    /// come before the new one.
    fn clear_out(&self, sheet: &CutFile, folder: &Path, console: &Console) -> Outcome {
        let written: HashSet<PathBuf> = self.outputs.iter().map(|f| paths::folded(f)).collect();
        let extension = self.outputs[sheet.items.start].extension();
        let is_left = |file: &PathBuf| {
            file.extension() == extension && !written.contains(&paths::folded(file))
        };
        let index = folder.join(frame_index::NAME);
        let old = std::fs::read(&index).ok().and_then(|bytes| frame_index::read(&bytes).ok());
        let files = old.into_iter().flat_map(|(_, files)| files);
        let listed: HashSet<PathBuf> = files.map(|file| folder.join(file)).collect();

        let is_numbered = |file: &Path| {
            let number = file.file_stem().and_then(|stem| stem.to_str());
            file.parent() == Some(folder) && number.is_some_and(is_number)
        };
        let has_numbers = self.outputs[sheet.items.clone()].iter().all(|file| is_numbered(file));
        for file in walk(folder)?.into_iter().filter(is_left) {
            if listed.contains(&file) || has_numbers && is_numbered(&file) {
                files::remove(&file, console)?;
            } else if file.parent() == Some(folder) {
                let warning =
                    "it lies among a sheet's parts, and is not one; delete it if it is out of date";
                console.warn(&file, &[warning.into()]);
            }
        }
        if !self.indices.contains(&index) && listed.iter().any(|file| file.extension() == extension)
        {
            files::remove(&index, console)?;
        }
        Ok(())
    }

    /// Of each animation.
    pub fn indices(&self) -> Vec<Output> {
        let all = self.listing.animations.iter().zip(&self.indices);
        all.map(|(animation, path)| self.index(animation, path)).collect()
    }

    fn index(&self, animation: &Animation, path: &Path) -> Output {
        let folder = path.parent().unwrap_or(path);
        let outputs = self.outputs[animation.items.clone()].iter();
        let files: Vec<&Path> =
            outputs.map(|file| file.strip_prefix(folder).unwrap_or(file)).collect();
        Output::new(path, frame_index::write(&animation.reel, &files), Naming::Derived)
    }
}
