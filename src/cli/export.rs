//! The `export` and `view` commands.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::args::{ExportArgs, Gathering, ViewArgs};
use super::baker::{Baker, Making};
use super::files::Output;
use super::inputs::{Item, Lister, Listing, Part};
use super::jobs::{Done, Jobs};
use super::ours::Naming;
use super::{Console, Failure, Outcome, depfile, files, names, neighbours};
use crate::AnyTexture;
use crate::export::{self, Options};
use crate::guard::spelling::OptionName;

/// The textures of a command, which all go into the same files.
struct Gathered<'a> {
    args: &'a Gathering,
    jobs: Jobs<'a>,
    listing: &'a Listing,
    results: Vec<Done>,
    preview: Option<Output>,
}

impl Gathering {
    pub fn baker(&self) -> Outcome<Baker<'_>> {
        Baker::new(&self.flags.0, &self.parts, Making::Any)
    }
}

fn names_of(items: &[Item], has_extensions: bool) -> Outcome<Vec<String>> {
    let all: Vec<&names::Name> = items.iter().map(|item| &item.name).collect();
    names::distinct(&all, has_extensions).map_err(|clash| {
        let [first, second] = clash.map(|place| items[place].label());
        Failure::Input(format!(
            "{first} and {second} would have one name; rename one of them, or give it only once"
        ))
    })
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
        let (mut results, textures) = jobs.run(|place, texture, done| {
            console.notes_on(&listing.items[place].file, &done.notes);
            Ok(texture)
        });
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
            made.push(Output::new(path, depfile::write(&[(target, read)])?, Naming::Report));
        }
        made.extend(self.preview);
        files::put(&made)?;
        self.jobs.report(&self.results, |_| target)
    }
}

/// The name of the one file that all the textures are parts of.
fn sheet_name(items: &[Item], args: &Gathering) -> Option<String> {
    let is_part = |item: &Item| item.file == items[0].file && !matches!(item.part, Part::Whole);
    let is_one_sheet = args.parts.is_given() && items.iter().all(is_part);
    is_one_sheet.then(|| names::Name::of_file(&items[0].file).stem)
}

pub fn export(args: &ExportArgs, console: &Console) -> Outcome {
    let baker = &args.gathering.baker()?;
    let listing = Lister { baker, console }.list(&args.gathering.textures)?;
    let names = names_of(&listing.items, false)?;
    let options = Options {
        name: args.name.clone().or_else(|| sheet_name(&listing.items, &args.gathering)),
        sheet: args.sheet,
        alpha: args.alpha,
        exact: args.exact,
        timing: listing.timing(),
        ..Options::new(args.target)
    };
    let index = args.out_dir.join(options.index_name(&names));
    let (gathered, textures) = Gathered::new(&args.gathering, &listing, baker, &index, console)?;
    if args.exact && !textures.iter().any(|texture| matches!(texture, AnyTexture::Fbt(_))) {
        let warning = format!("{} has no effect: it is for a .fbt", OptionName::flag("exact"));
        gathered.jobs.warn(&args.out_dir, &[warning])?;
    }
    let made = export::files(names.into_iter().zip(textures), &options)?;
    gathered.jobs.warn(&args.out_dir, &made.warnings)?;

    let output =
        |file: export::File| Output::new(args.out_dir.join(file.name), file.bytes, Naming::Derived);
    let files: Vec<Output> = made.files.into_iter().map(output).collect();
    if let Some(own) = files.iter().find(|file| file.path == index) {
        neighbours::check(&args.out_dir, &own.bytes, console)?;
    }
    let sizes: Vec<_> = files.iter().map(|file| (file.path.clone(), file.bytes.len())).collect();
    gathered.write(files, &index)?;
    for (path, size) in &sizes {
        console.note(&format!("wrote {} ({size} bytes)", path.display()));
    }
    let on_disk: usize = sizes.iter().map(|file| file.1).sum();
    console.note(&format!("{on_disk} bytes on disk, and {} bytes on the GPU", made.gpu_bytes));
    Ok(())
}

pub fn view(args: &ViewArgs, console: &Console) -> Outcome {
    let baker = &args.gathering.baker()?;
    let listing = Lister { baker, console }.list(&args.gathering.textures)?;
    let names = names_of(&listing.items, true)?;
    let (gathered, textures) =
        Gathered::new(&args.gathering, &listing, baker, &args.output, console)?;
    let page = export::viewer(names.into_iter().zip(textures))?;
    gathered.jobs.warn(&args.output, &page.warnings)?;
    let named = |file: export::File| Output::new(&args.output, file.bytes, Naming::Output);
    gathered.write(page.files.into_iter().map(named).collect(), &args.output)
}
