//! The `export` and `view` commands.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::args::{ExportArgs, ViewArgs};
use super::{Console, Failure, Outcome, files};
use crate::AnyTexture;
use crate::export::{self, safe_name};

fn load(paths: &[PathBuf]) -> crate::Result<Vec<AnyTexture>> {
    paths.iter().map(|path| files::baked(path)).collect()
}

fn names(paths: &[PathBuf], part: fn(&Path) -> Option<&OsStr>) -> Vec<String> {
    paths.iter().map(|path| part(path).unwrap_or_default().to_string_lossy().into_owned()).collect()
}

fn repeated(names: &[String]) -> Option<&String> {
    let mut seen = std::collections::HashSet::new();
    names.iter().find(|name| !seen.insert(*name))
}

pub fn export(args: &ExportArgs, console: &Console) -> Outcome {
    // Extensions join the names only where they are needed to tell textures apart.
    let stems = names(&args.textures, Path::file_stem);
    let names =
        if repeated(&stems).is_none() { stems } else { names(&args.textures, Path::file_name) };
    if let Some(name) = repeated(&names) {
        return Err(Failure::Input(format!("two textures are called {name}; rename one of them")));
    }
    let name = safe_name(args.name.as_deref().unwrap_or(if names.len() == 1 {
        &names[0]
    } else {
        "atlas"
    }));
    let made = export::files(&names, load(&args.textures)?, args.target, &name)?;
    let paths: Vec<PathBuf> = made.iter().map(|file| args.out_dir.join(&file.0)).collect();
    files::check_outputs(
        paths.iter().map(PathBuf::as_path),
        args.textures.iter().map(PathBuf::as_path),
    )?;
    files::write(
        &paths
            .iter()
            .zip(&made)
            .map(|(path, file)| (path.as_path(), &file.1[..]))
            .collect::<Vec<_>>(),
    )?;
    paths.iter().for_each(|path| console.note(&format!("wrote {}", path.display())));
    Ok(())
}

pub fn view(args: &ViewArgs) -> Outcome {
    files::check_outputs([args.output.as_path()], args.textures.iter().map(PathBuf::as_path))?;
    let page = export::page(&names(&args.textures, Path::file_name), load(&args.textures)?)?;
    files::write(&[(&args.output, page.as_bytes())])
}
