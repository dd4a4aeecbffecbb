//! The `export` and `view` commands.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::args::{ExportArgs, Gathering, ViewArgs};
use super::inputs::{BAKED, Item, Lister, Listing, Part, is_named};
use super::jobs::{Done, Jobs};
use super::{Console, Failure, Outcome, depfile, files, names, neighbours};
use crate::bake::{self, Art, Baked, Recipe};
use crate::export::{self, Options};
use crate::source::reporting;
use crate::{AnyTexture, Error};

/// Art becomes a `.fbt`, and a recipe a `.umb`.
fn texture(
    art: Art,
    file: &Path,
    args: &Gathering,
    options: &bake::Options,
) -> crate::Result<Baked<AnyTexture>> {
    let fbt = || Ok(art.fbt(options)?.map(AnyTexture::Fbt));
    let Art::File(input) = art else { return fbt() };
    let mut made = match AnyTexture::from_bytes(&input.bytes) {
        Err(Error::NotATexture) if is_named(file, &["toml"]) => {
            let recipe = Recipe::from_toml(&input.bytes, file.parent().unwrap_or(Path::new("")))?;
            bake::umb(&recipe, options)?.map(AnyTexture::Umb)
        }
        Err(Error::NotATexture) if !is_named(file, &BAKED) => return fbt(),
        loaded => reporting(|_| loaded)?,
    };
    if args.baking.is_given() || args.fbt.is_given() {
        made.warnings
            .push("it is not an SVG or an image, so the flags of a bake leave it as it is".into());
    }
    Ok(made)
}

/// The textures of a command, which all go into the same files.
struct Gathered<'a> {
    args: &'a Gathering,
    jobs: Jobs<'a>,
    listing: &'a Listing,
    results: Vec<Done>,
    preview: Option<(PathBuf, Vec<u8>)>,
}

fn listed(args: &Gathering, console: &Console) -> Outcome<(Listing, bake::Options)> {
    let options = args.fbt.added_to(super::bake::options(&args.baking, &args.reading)?);
    let lister =
        Lister { parts: &args.baking.parts, options: &options, takes_baked: true, console };
    Ok((lister.list(&args.textures)?, options))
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
        options: bake::Options,
        output: &Path,
        console: &'a Console,
    ) -> Outcome<(Self, Vec<AnyTexture>)> {
        let jobs = Jobs { items: &listing.items, reporting: &args.reporting, console };
        jobs.check([output], &options)?;
        let bake = |item: &Item, options: &bake::Options| {
            item.bake(options, |art, options| texture(art, &item.file, args, options))
        };
        let (results, textures) = jobs.run(options, bake, |place, texture, done| {
            console.notes_on(&listing.items[place].file, &done.notes);
            Ok(texture)
        });
        let Some(textures) = textures.into_iter().collect::<Option<Vec<_>>>() else {
            jobs.report(&results, |_| output)?;
            return Err(Failure::Reported);
        };
        let preview = jobs.preview(&textures[0])?.map(|(path, bytes)| (path.into(), bytes));
        Ok((Self { args, jobs, listing, results, preview }, textures))
    }

    /// Writes all the files or none. `target` is the one that a depfile names.
    fn write(&self, made: &[(&Path, &[u8])], target: &Path) -> Outcome {
        let all = self.results.iter().zip(self.jobs.items);
        let mut read: Vec<PathBuf> = all.flat_map(|(done, item)| done.files_read(item)).collect();
        read.extend(self.listing.indices.iter().cloned());
        let mut seen = HashSet::new();
        read.retain(|path| seen.insert(path.clone()));
        let outputs = made.iter().map(|file| file.0).chain(self.jobs.extras());
        files::check_outputs(outputs, read.iter().map(PathBuf::as_path))?;

        // A folder's own date changes when a file is added to it.
        read.extend(self.args.textures.iter().filter(|path| path.is_dir()).cloned());
        let depfile = self.args.reporting.depfile.as_deref();
        let rules = depfile.map(|_| depfile::write(&[(target, read)])).transpose()?;
        let mut all = made.to_vec();
        all.extend(depfile.zip(rules.as_deref()));
        all.extend(self.preview.iter().map(|(path, bytes)| (&**path, &bytes[..])));
        files::write(&all)?;
        self.jobs.report(&self.results, |_| target)
    }
}

/// The name of the one file that all the textures are parts of.
fn sheet_name(items: &[Item], args: &Gathering) -> Option<String> {
    let is_part = |item: &Item| item.file == items[0].file && !matches!(item.part, Part::Whole);
    let is_one_sheet = args.baking.parts.is_given() && items.iter().all(is_part);
    is_one_sheet.then(|| names::Name::of_file(&items[0].file).stem)
}

pub fn export(args: &ExportArgs, console: &Console) -> Outcome {
    let (listing, baking) = listed(&args.gathering, console)?;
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
    let (gathered, textures) = Gathered::new(&args.gathering, &listing, baking, &index, console)?;
    let made = export::files(names.into_iter().zip(textures), &options)?;
    gathered.jobs.warn(&args.out_dir, &made.warnings)?;

    let paths: Vec<PathBuf> = made.files.iter().map(|file| args.out_dir.join(&file.name)).collect();
    let files: Vec<(&Path, &[u8])> =
        paths.iter().zip(&made.files).map(|(path, file)| (&**path, &file.bytes[..])).collect();
    if let Some((_, own)) = files.iter().find(|file| file.0 == index) {
        neighbours::check(&args.out_dir, own, console)?;
    }
    gathered.write(&files, &index)?;
    for (path, bytes) in &files {
        console.note(&format!("wrote {} ({} bytes)", path.display(), bytes.len()));
    }
    let on_disk: usize = made.files.iter().map(|file| file.bytes.len()).sum();
    console.note(&format!("{on_disk} bytes on disk, and {} bytes on the GPU", made.gpu_bytes));
    Ok(())
}

pub fn view(args: &ViewArgs, console: &Console) -> Outcome {
    let (listing, baking) = listed(&args.gathering, console)?;
    let names = names_of(&listing.items, true)?;
    let (gathered, textures) =
        Gathered::new(&args.gathering, &listing, baking, &args.output, console)?;
    let page = export::viewer(names.into_iter().zip(textures))?;
    gathered.jobs.warn(&args.output, &page.warnings)?;
    gathered.write(&[(&args.output, &page.files[0].bytes)], &args.output)
}
