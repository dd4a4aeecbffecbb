//! The `export` and `view` commands.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::args::{ExportArgs, Gathering, ViewArgs};
use super::baker::{Baker, Making};
use super::draft::{Draft, Folder, Numbering};
use super::files::Output;
use super::inputs::{Lister, Listing};
use super::jobs::{Done, Jobs};
use super::ours::Naming;
use super::{Console, InFile, Outcome, atlas, depfile, files, neighbours};
use crate::gpu::room::Room;
use crate::{AnyTexture, export};

impl Gathering {
    pub fn baker(&self) -> Outcome<Baker<'_>> {
        Baker::new(&self.flags.0, &self.parts, Making::Any)
    }
}

/// The textures of a command, which all go into the same files.
struct Gathered<'a> {
    args: &'a Gathering,
    jobs: Jobs<'a>,
    listing: &'a Listing,
    results: Vec<Done>,
    preview: Option<Output>,
}

impl<'a> Gathered<'a> {
    /// `output` stands for all that is to be written. It fails if any texture does.
    fn new(
        args: &'a Gathering,
        listing: &'a Listing,
        baker: &'a Baker,
        output: &Path,
        console: &'a Console,
    ) -> Outcome<(Self, Vec<AnyTexture>)> {
        let jobs = Jobs { items: &listing.items, baker, reporting: &args.reporting, console };
        jobs.check([output])?;
        listing
            .faults
            .iter()
            .try_for_each(|(file, fault)| jobs.warn(file, std::slice::from_ref(fault)))?;
        let room = Room::new(listing.items.len());
        let is_full = || room.check().is_err();
        let (mut results, textures) = jobs.run(is_full, |place, texture, done| {
            room.add(&texture);
            console.notes_on(&listing.items[place].file, &done.notes);
            Ok(texture)
        });
        room.check().in_file(output)?;
        jobs.judge_flags(&mut results);
        if results.iter().any(|done| done.error.is_some()) {
            jobs.report(&results, |_| output)?;
        }
        let textures: Vec<AnyTexture> = textures.into_iter().flatten().collect();
        let preview = jobs.preview(&textures[0])?;
        Ok((Self { args, jobs, listing, results, preview }, textures))
    }

    /// Writes all the files or none. `target` is the one that a depfile names.
    fn write(self, mut made: Vec<Output>, target: &Path) -> Outcome {
        let all = self.results.iter().zip(self.jobs.items);
        let mut read: Vec<PathBuf> = all.flat_map(|(done, item)| done.files_read(item)).collect();
        read.extend(self.listing.indices.iter().cloned());
        let mut seen = HashSet::new();
        read.retain(|path| seen.insert(path.clone()));
        let outputs = made.iter().map(|file| &*file.path).chain(self.jobs.extras());
        files::check_outputs(outputs, read.iter().map(PathBuf::as_path))?;

        // A folder's own date changes when a file is added to it.
        read.extend(self.args.textures.iter().filter(|path| path.is_dir()).cloned());
        if let Some(path) = &self.args.reporting.depfile {
            made.push(depfile::output(path, &[(target, read)], self.jobs.console)?);
        }
        made.extend(self.preview);
        files::put(&made)?;
        self.jobs.report(&self.results, |_| target)
    }
}

pub fn export(args: &ExportArgs, console: &Console) -> Outcome {
    let baker = &args.gathering.baker()?;
    let mut listing = Lister { baker, console }.list(&args.gathering.textures)?;
    let all = &neighbours::in_folder(&args.out_dir);
    let folder = Folder { staying: all.iter().collect(), all };
    let draft = Draft::new(args, &mut listing, folder, Numbering::All)?;
    let index = draft.index();
    let (gathered, textures) = Gathered::new(&args.gathering, &listing, baker, &index, console)?;
    let made = draft.make(textures, console)?;
    gathered.jobs.warn(&args.out_dir, &made.warnings)?;

    let sizes: Vec<_> =
        made.files.iter().map(|file| (file.path.clone(), file.bytes.len())).collect();
    gathered.write(made.files, &index)?;
    for (path, size) in &sizes {
        console.note(&format!("wrote {} ({size} bytes)", path.display()));
    }
    for path in &made.obsolete {
        files::remove(path, console)?;
    }
    let on_disk: usize = sizes.iter().map(|file| file.1).sum();
    console.note(&format!("{on_disk} bytes on disk, and {} bytes of GPU memory", made.gpu_bytes));
    Ok(())
}

pub fn view(args: &ViewArgs, console: &Console) -> Outcome {
    let baker = &args.gathering.baker()?;
    let mut listing = Lister { baker, console }.list(&args.gathering.textures)?;
    let mut members = atlas::members(&listing, true)?;
    atlas::sort(&mut listing, &mut members);
    let (gathered, textures) =
        Gathered::new(&args.gathering, &listing, baker, &args.output, console)?;
    let sources: Vec<_> = listing.items.iter().map(|item| baker.source(item)).collect();
    let named = members.into_iter().map(|member| member.name).zip(textures);
    let page = export::viewer_with_sources(named, &sources)?;
    gathered.jobs.warn(&args.output, &page.warnings)?;
    let named = |file: export::File| Output::new(&args.output, file.bytes, Naming::Output);
    gathered.write(page.files.into_iter().map(named).collect(), &args.output)
}
