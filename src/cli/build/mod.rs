//! The `build` command, which makes all that a project's file asks for and nothing twice.
//!
//! A build is made of steps: one for each source of a `[[bake]]`, and one for each `[[export]]`. A
//! record keeps what each step read and wrote, by content, and a step whose files are all as it
//! left them is not run again.

mod bakes;
mod disk;
mod exports;
mod project;
mod record;
mod run;
mod sources;
mod table;
mod tally;

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::BuildArgs;
use super::{Console, Failure, InFile, Outcome, files};
use disk::{Digest, Disk};
use project::Project;
use run::Run;

const PROJECT_FILE: &str = "crisptex.toml";
/// Between two looks at the files. A look costs one `stat` for each.
const POLL: Duration = Duration::from_millis(250);

pub fn run(args: &BuildArgs, console: &Console) -> Outcome {
    let file = enter(args.project.as_deref().unwrap_or(Path::new(PROJECT_FILE)))?;
    let release = Digest::of_release();
    loop {
        let disk = Disk::new();
        let outcome = once(args, &file, release, &disk, console);
        if !args.watch {
            return outcome;
        }
        outcome.unwrap_or_else(|failure| console.tell(&failure));
        console.note("watching for changes; Ctrl+C stops");
        while !disk.has_changed() {
            std::thread::sleep(POLL);
        }
        // An editor may save in several steps.
        std::thread::sleep(POLL);
        console.forget();
        files::forget();
    }
}

/// Moves to the project's folder, which all its paths are from, and returns the name of its file.
fn enter(given: &Path) -> Outcome<PathBuf> {
    let file = if given.is_dir() { given.join(PROJECT_FILE) } else { given.to_owned() };
    let Some(name) = file.file_name().filter(|_| file.is_file()) else {
        return Err(Failure::Input(format!(
            "{}: there is no such file; write one with a [[bake]] or an [[export]], or name the folder that has it",
            file.display()
        )));
    };
    if let Some(folder) = file.parent().filter(|folder| *folder != Path::new("")) {
        std::env::set_current_dir(folder).map_err(crate::Error::Io).in_file(folder)?;
    }
    Ok(name.into())
}

fn once(args: &BuildArgs, file: &Path, release: Digest, disk: &Disk, console: &Console) -> Outcome {
    disk.digest(file);
    let read = files::read(file).and_then(|input| Project::read(&input.bytes, args.strict));
    let project = read.in_file(file)?;
    let run = Run::start(file, args.check, release, disk, console)?;
    project.bakes.iter().for_each(|table| bakes::run(table, &project, &run));
    project.exports.iter().for_each(|table| exports::run(table, &project, &run));
    run.end()
}
