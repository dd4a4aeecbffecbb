//! The `export` and `view` commands.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::args::{ExportArgs, ViewArgs};
use super::{Console, Outcome, files};
use crate::AnyTexture;
use crate::export::{self, Options};

fn load(paths: &[PathBuf], names: Vec<String>) -> crate::Result<Vec<(String, AnyTexture)>> {
    names.into_iter().zip(paths).map(|(name, path)| Ok((name, files::baked(path)?))).collect()
}

fn names(paths: &[PathBuf], part: fn(&Path) -> Option<&OsStr>) -> Vec<String> {
    paths.iter().map(|path| part(path).unwrap_or_default().to_string_lossy().into_owned()).collect()
}

pub fn export(args: &ExportArgs, console: &Console) -> Outcome {
    // Extensions join the names only where they are needed to tell textures apart.
    let stems = names(&args.textures, Path::file_stem);
    let are_distinct = stems.iter().collect::<HashSet<_>>().len() == stems.len();
    let names = if are_distinct { stems } else { names(&args.textures, Path::file_name) };
    let options =
        Options { name: args.name.clone(), sheet: args.sheet, ..Options::new(args.target) };
    let made = export::files(load(&args.textures, names)?, &options)?;
    console.warn(&args.out_dir, &made.warnings);
    let paths: Vec<PathBuf> = made.files.iter().map(|file| args.out_dir.join(&file.name)).collect();
    files::check_outputs(
        paths.iter().map(PathBuf::as_path),
        args.textures.iter().map(PathBuf::as_path),
    )?;
    let contents = paths.iter().zip(&made.files).map(|(path, file)| (&**path, &file.bytes[..]));
    files::write(&contents.collect::<Vec<_>>())?;
    paths.iter().for_each(|path| console.note(&format!("wrote {}", path.display())));
    Ok(())
}

pub fn view(args: &ViewArgs, console: &Console) -> Outcome {
    files::check_outputs([args.output.as_path()], args.textures.iter().map(PathBuf::as_path))?;
    let page = export::viewer(load(&args.textures, names(&args.textures, Path::file_name))?)?;
    console.warn(&args.output, &page.warnings);
    files::write(&[(&args.output, &page.files[0].bytes)])
}
