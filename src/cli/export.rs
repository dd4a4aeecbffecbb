//! The `export` and `view` commands.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::args::{ExportArgs, ViewArgs};
use super::{Console, Failure, InFile, Outcome, depfile, files, jobs};
use crate::bake::{self, Baked, Recipe};
use crate::export::{self, Options};
use crate::source::reporting;
use crate::{AnyTexture, Error};

fn file_names(paths: &[PathBuf]) -> Vec<String> {
    paths
        .iter()
        .map(|path| path.file_name().unwrap_or_default().to_string_lossy().into_owned())
        .collect()
}

/// A folder stands for the art and the baked textures in it.
fn listed(inputs: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    let mut all = Vec::new();
    for input in inputs {
        if !input.is_dir() {
            all.push(input.clone());
            continue;
        }
        let is_wanted =
            |file: &PathBuf| jobs::is_named(file, &jobs::ART) || jobs::is_named(file, &jobs::BAKED);
        let found: Vec<PathBuf> =
            crate::source::walk(input)?.into_iter().filter(is_wanted).collect();
        if found.is_empty() {
            return Err(Failure::Input(format!(
                "{}: holds no texture, SVG or image; check the path",
                input.display()
            )));
        }
        all.extend(found);
    }
    Ok(all)
}

/// Art becomes a `.fbt`, and a recipe a `.umb`.
fn baked(path: &Path, options: &bake::Options) -> crate::Result<Baked<AnyTexture>> {
    let (file, symbol) = jobs::with_symbol(path);
    let input = files::read(&file)?;
    let mut made = match AnyTexture::from_bytes(&input.bytes) {
        Err(Error::NotATexture) if jobs::is_named(&file, &["toml"]) => bake::umb(
            &Recipe::from_toml(&input.bytes, file.parent().unwrap_or(Path::new("")))?,
            options,
        )?
        .map(AnyTexture::Umb),
        Err(Error::NotATexture) if !jobs::is_named(&file, &jobs::BAKED) => {
            bake::fbt(&input, &bake::Options { symbol, ..options.clone() })?.map(AnyTexture::Fbt)
        }
        loaded => reporting(|_| loaded)?,
    };
    made.dependencies.insert(0, file);
    Ok(made)
}

pub fn export(args: &ExportArgs, console: &Console) -> Outcome {
    let inputs = listed(&args.textures)?;
    let reading =
        bake::Options { tints: args.tint.clone(), ..super::bake::reading(&args.reading)? };
    let stem = |path: &PathBuf| {
        jobs::with_symbol(path)
            .1
            .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned())
    };
    // Extensions join the names only where they are needed to tell textures apart.
    let stems: Vec<String> = inputs.iter().map(stem).collect();
    let are_distinct = stems.iter().collect::<HashSet<_>>().len() == stems.len();
    let names = if are_distinct { stems } else { file_names(&inputs) };
    let warn = |path: &Path, warnings: &[String]| {
        if args.strict && !warnings.is_empty() {
            return Err(Failure::Input(format!(
                "{}: refused by --strict: {}",
                path.display(),
                warnings.join(". ")
            )));
        }
        console.warn(path, warnings);
        Ok(())
    };
    let (mut textures, mut read) = (Vec::new(), Vec::new());
    let all: Vec<_> = inputs.par_iter().map(|path| baked(path, &reading).in_file(path)).collect();
    for (path, made) in inputs.iter().zip(all) {
        let made = made?;
        warn(path, &made.warnings)?;
        textures.push(made.value);
        read.extend(made.dependencies.into_iter().filter(|path| !files::is_standard(path)));
    }
    let options = Options {
        name: args.name.clone(),
        sheet: args.sheet,
        alpha: args.alpha,
        exact: args.exact,
        ..Options::new(args.target)
    };
    let made = export::files(names.into_iter().zip(textures), &options)?;
    warn(&args.out_dir, &made.warnings)?;

    let paths: Vec<PathBuf> = made.files.iter().map(|file| args.out_dir.join(&file.name)).collect();
    files::check_outputs(
        paths.iter().chain(&args.depfile).map(PathBuf::as_path),
        read.iter().map(PathBuf::as_path),
    )?;
    // A folder's own date changes when a file is added to it.
    read.extend(args.textures.iter().filter(|path| path.is_dir()).cloned());
    let index = paths.iter().filter(|path| jobs::is_named(path, &["json"]));
    let rules = args
        .depfile
        .as_ref()
        .map(|_| depfile::write(&index.map(|path| (&**path, read.clone())).collect::<Vec<_>>()))
        .transpose()?;
    let contents = paths.iter().zip(&made.files).map(|(path, file)| (&**path, &file.bytes[..]));
    files::write(
        &contents.chain(args.depfile.as_deref().zip(rules.as_deref())).collect::<Vec<_>>(),
    )?;
    for (path, file) in paths.iter().zip(&made.files) {
        console.note(&format!("wrote {} ({} bytes)", path.display(), file.bytes.len()));
    }
    let on_disk: usize = made.files.iter().map(|file| file.bytes.len()).sum();
    console.note(&format!("{on_disk} bytes on disk, and {} bytes on the GPU", made.gpu_bytes));
    Ok(())
}

pub fn view(args: &ViewArgs, console: &Console) -> Outcome {
    files::check_outputs([args.output.as_path()], args.textures.iter().map(PathBuf::as_path))?;
    let textures =
        args.textures.iter().map(|path| files::baked(path)).collect::<crate::Result<Vec<_>>>()?;
    let page = export::viewer(file_names(&args.textures).into_iter().zip(textures))?;
    console.warn(&args.output, &page.warnings);
    files::write(&[(&args.output, &page.files[0].bytes)])
}
