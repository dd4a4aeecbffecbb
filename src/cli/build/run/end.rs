//! The end of a build, which removes what it no longer makes.

use std::path::{Component, Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Run, State};
use crate::cli::build::disk::{Digest, Place, locked};
use crate::cli::build::record::{FOLDER, Line, Name};
use crate::cli::{Outcome, files, ours};

impl Run<'_> {
    /// Removes what is left over, saves the record and sums up.
    pub fn end(self) -> Outcome {
        let loose = self.clear_out();
        let State { steps, tally, .. } = std::mem::take(&mut *locked(&self.state));
        let is_check = self.is_check();
        if let Some(journal) = self.journal {
            let journal = journal.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
            journal.close(steps.into_values().map(Line::Step).chain(loose), &self.old)?;
        }
        tally.sum_up(is_check, self.console)
    }

    /// Returns a line for each file of ours that stays though no step lists it.
    fn clear_out(&self) -> Vec<Line> {
        let mut written = self.old.written.clone();
        let mut listed: FxHashMap<Place, Vec<Digest>> = FxHashMap::default();
        let state = locked(&self.state);
        for (path, digest) in &state.written {
            written.entry(path.into()).or_default().push(*digest);
        }
        for (name, digest) in state.steps.values().flat_map(|step| &step.wrote) {
            listed.entry(self.disk.place(&name.0)).or_default().push(*digest);
        }
        let claimed: FxHashSet<Place> = state.claims.keys().cloned().collect();
        drop(state);

        let mut loose = Vec::new();
        for (path, digests) in written {
            let path = PathBuf::from(path);
            let place = self.disk.place(&path);
            let is_wanted = listed.contains_key(&place) || claimed.contains(&place);
            let is_listed = |digest| listed.get(&place).is_some_and(|all| all.contains(&digest));
            match self.disk.digest(&path) {
                Some(now) if is_listed(now) => {}
                Some(now) if digests.contains(&now) => {
                    let failure = if is_wanted { None } else { self.remove(&path).err() };
                    failure.iter().for_each(|failure| self.tell(failure));
                    if is_wanted || failure.is_some() {
                        loose.push(Line::File(Name(path), now));
                    }
                }
                _ if is_wanted => {}
                Some(_) if !path.starts_with(FOLDER) => {
                    let warning = "it is no longer made, but someone has changed it, so it stays";
                    self.console.warn(&path, &[warning.into()]);
                }
                _ => self.remove(&path).unwrap_or_else(|failure| self.tell(&failure)),
            }
        }
        loose
    }

    /// Removes a file of ours that is no longer made, and any folder that it leaves empty.
    pub fn remove(&self, path: &Path) -> Outcome {
        if self.is_check() {
            if ours::wrote(path) {
                self.call_stale(path, "is no longer made");
            }
            return Ok(());
        }
        if path.starts_with(FOLDER) && !path.components().any(|part| part == Component::ParentDir) {
            _ = std::fs::remove_file(path);
        } else if files::remove(path, self.console)? {
            self.count(|tally| tally.removed += 1);
        }
        self.disk.changed(path, None);
        for folder in path.ancestors().skip(1).take_while(|folder| folder.file_name().is_some()) {
            if std::fs::remove_dir(folder).is_err() {
                break;
            }
        }
        Ok(())
    }
}
