//! The commands that read art: `fbt`, `silmap`, `umb` and `edges`.

use std::path::Path;

use super::args::{BakeArgs, EdgesArgs, FbtArgs, Reading, SilmapArgs, UmbArgs};
use super::jobs::{self, Job};
use super::{Console, Failure, InFile, Outcome, files};
use crate::bake::{self, Baked, Input, Options, Patch, Recipe};
use crate::{AnyTexture, Encoding};

pub fn encoding(is_data: bool) -> Encoding {
    if is_data { Encoding::Data } else { Encoding::Srgb }
}

pub fn reading(args: &Reading) -> Outcome<Options> {
    if let Some(missing) =
        args.font_dir.iter().chain(&args.resource_dir).find(|folder| !folder.is_dir())
    {
        return Err(Failure::Input(format!(
            "{}: is not a folder; check the path",
            missing.display()
        )));
    }
    Ok(Options {
        font_dirs: args.font_dir.clone(),
        resource_dir: args.resource_dir.clone(),
        color: args.color.clone(),
        variables: args.var.clone(),
        key: args.key,
        premultiplied: args.premultiplied,
        dark: args.color_scheme == "dark",
        ..Options::default()
    })
}

fn each(
    args: &BakeArgs,
    extension: &str,
    console: &Console,
    bake: impl Fn(&Input, Options) -> crate::Result<Baked<AnyTexture>> + Sync,
) -> Outcome {
    let options = Options {
        size: args.size,
        max_bytes: args.max_bytes,
        wrap: args.wrap.unwrap_or_default(),
        encoding: encoding(args.data),
        edges: args.edges,
        image_kernel: args.image_kernel,
        image_linear_light: args.image_light,
        features: args.features.clone(),
        invalidate: args.invalidate as f32,
        ..reading(&args.reading)?
    };
    jobs::run(
        &jobs::plan(args, extension, console)?,
        options,
        &args.reporting,
        console,
        |job, options| {
            files::read(&job.input)
                .and_then(|input| {
                    bake(&input, Options { symbol: job.symbol.clone(), ..options.clone() })
                })
                .in_file(&job.input)
        },
    )
}

pub fn fbt(args: &FbtArgs, console: &Console) -> Outcome {
    each(&args.bake, "fbt", console, |input, options| {
        Ok(bake::fbt(
            input,
            &Options { inspect: args.inspect, tints: args.tint.clone(), ..options },
        )?
        .map(AnyTexture::Fbt))
    })
}

pub fn silmap(args: &SilmapArgs, console: &Console) -> Outcome {
    each(&args.bake, "silmap", console, |input, options| {
        Ok(bake::silmap(
            input,
            &Options { precision: args.precision, nearest: args.nearest, ..options },
        )?
        .map(AnyTexture::Silmap))
    })
}

pub fn umb(args: &UmbArgs, console: &Console) -> Outcome {
    let is_recipe = |path: &Path| {
        files::is_standard(path) || path.extension().is_some_and(|e| e.eq_ignore_ascii_case("toml"))
    };
    if args.inputs.len() > 1 && args.inputs.iter().any(|path| is_recipe(path)) {
        return Err(Failure::Usage(
            "give either patches or one recipe; a recipe lists its own patches".into(),
        ));
    }
    let job = Job { input: args.inputs[0].clone(), output: args.output.clone(), symbol: None };
    jobs::run(
        &[job],
        reading(&args.reading)?,
        &args.reporting,
        console,
        |Job { input, .. }, options| {
            let mut recipe = if is_recipe(input) {
                let folder = input.parent().unwrap_or(Path::new(""));
                files::read(input)
                    .and_then(|text| Recipe::from_toml(&text.bytes, folder))
                    .in_file(input)?
            } else {
                Recipe {
                    patches: args.inputs.iter().map(Patch::new).collect(),
                    ..Recipe::default()
                }
            };
            // A flag must not leave all three of count, size and coverage set.
            if recipe.size.is_some() && (args.count.is_some() || args.coverage.is_some()) {
                (recipe.count, recipe.coverage) = (None, None);
            }
            recipe.count = args.count.or(recipe.count);
            recipe.coverage = args.coverage.or(recipe.coverage);
            recipe.seed = args.seed.unwrap_or(recipe.seed);
            recipe.background = args.background.clone().or(recipe.background);
            recipe.scale = args.scale.unwrap_or(recipe.scale);
            recipe.rotation = args.rotation.unwrap_or(recipe.rotation);
            recipe.variation = args.variation.unwrap_or(recipe.variation);
            recipe.density = args.density.clone().or(recipe.density);
            recipe.levels = args.levels.unwrap_or(recipe.levels);
            recipe.references.extend(args.reference.iter().cloned());
            Ok(bake::umb(&recipe, options)?.map(AnyTexture::Umb))
        },
    )
}

pub fn edges(args: &EdgesArgs, console: &Console) -> Outcome {
    files::check_outputs([args.output.as_path()], [args.image.as_path()])?;
    let options = Options {
        edges: args.edges,
        wrap: args.wrap.unwrap_or_default(),
        encoding: encoding(args.data),
        ..Options::default()
    };
    let svg = files::read(&args.image)
        .and_then(|input| bake::edges(&input, &options))
        .in_file(&args.image)?;
    console.warn(&args.image, &svg.warnings);
    files::write(&[(&args.output, svg.value.as_bytes())])
}
