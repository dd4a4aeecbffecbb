//! The commands that read art: `fbt`, `silmap`, `umb` and `edges`.

use std::path::Path;

use super::args::{BakeArgs, Baking, EdgesArgs, FbtArgs, FbtOnly, Reading, SilmapArgs, UmbArgs};
use super::inputs::{Item, Lister};
use super::jobs::Jobs;
use super::textures::Plan;
use super::{Console, Failure, InFile, Outcome, files};
use crate::bake::{self, Art, Baked, Options, Patch, Recipe};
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
        key: args.alpha.key,
        premultiplied: args.alpha.premultiplied,
        dark: args.color_scheme == "dark",
        ..Options::default()
    })
}

pub fn options(args: &Baking, read: &Reading) -> Outcome<Options> {
    let defaults = reading(read)?;
    Ok(Options {
        size: args.size,
        max_bytes: args.max_bytes,
        wrap: args.wrap.unwrap_or_default(),
        encoding: encoding(args.data),
        edges: args.edges.unwrap_or_default(),
        embedded_as_bare: args.edges.is_some(),
        image_kernel: args.image_kernel,
        image_linear_light: args.image_light,
        features: args.features.clone(),
        invalidate: args.invalidate.map_or(defaults.invalidate, |pixels| pixels as f32),
        ..defaults
    })
}

impl FbtOnly {
    pub fn is_given(&self) -> bool {
        self.inspect || !self.tint.is_empty()
    }

    pub fn added_to(&self, options: Options) -> Options {
        Options { inspect: self.inspect, tints: self.tint.clone(), ..options }
    }
}

/// Pairs each texture with its output.
fn plan(args: &BakeArgs, options: &Options, extension: &str, console: &Console) -> Outcome<Plan> {
    let parts = &args.baking.parts;
    let fault = match (&args.output, &args.out_dir, &args.inputs[..]) {
        (Some(_), ..) if parts.is_given() => {
            "each part gets a file of its own; use --out-dir, not -o"
        }
        (Some(output), _, [input]) if !input.is_dir() => {
            return Ok(Plan::of_one(Item::named(input), output));
        }
        (_, Some(folder), inputs) if !inputs.iter().any(|input| files::is_standard(input)) => {
            let listing = Lister { parts, options, takes_baked: false, console }.list(inputs)?;
            return Plan::in_folder(listing, folder, extension);
        }
        (Some(_), ..) => "-o takes one input file; use --out-dir for several, or for a folder",
        _ => "standard input has no name to give its output; use -o",
    };
    Err(Failure::Usage(fault.into()))
}

fn each(
    args: &BakeArgs,
    options: Options,
    extension: &str,
    console: &Console,
    bake: impl Fn(Art, &Options) -> crate::Result<Baked<AnyTexture>> + Sync,
) -> Outcome {
    let plan = plan(args, &options, extension, console)?;
    let jobs = Jobs { items: &plan.listing.items, reporting: &args.reporting, console };
    plan.run(&jobs, options, |item, options| item.bake(options, &bake))
}

pub fn fbt(args: &FbtArgs, console: &Console) -> Outcome {
    let options = args.fbt.added_to(options(&args.bake.baking, &args.bake.reading)?);
    each(&args.bake, options, "fbt", console, |art, options| {
        Ok(art.fbt(options)?.map(AnyTexture::Fbt))
    })
}

pub fn silmap(args: &SilmapArgs, console: &Console) -> Outcome {
    let shared = options(&args.bake.baking, &args.bake.reading)?;
    let options = Options { precision: args.precision, nearest: args.nearest, ..shared };
    each(&args.bake, options, "silmap", console, |art, options| {
        Ok(art.silmap(options)?.map(AnyTexture::Silmap))
    })
}

fn is_recipe(path: &Path) -> bool {
    files::is_standard(path) || path.extension().is_some_and(|e| e.eq_ignore_ascii_case("toml"))
}

/// The recipe that was named, or one of the patches, with the flags' values in place of its own.
fn recipe(args: &UmbArgs) -> crate::Result<Recipe> {
    let input = &args.inputs[0];
    let mut recipe = if is_recipe(input) {
        let folder = input.parent().unwrap_or(Path::new(""));
        files::read(input).and_then(|text| Recipe::from_toml(&text.bytes, folder)).in_file(input)?
    } else {
        Recipe { patches: args.inputs.iter().map(Patch::new).collect(), ..Recipe::default() }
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
    Ok(recipe)
}

pub fn umb(args: &UmbArgs, console: &Console) -> Outcome {
    if args.inputs.len() > 1 && args.inputs.iter().any(|path| is_recipe(path)) {
        return Err(Failure::Usage(
            "give either patches or one recipe; a recipe lists its own patches".into(),
        ));
    }
    let plan = Plan::of_one(Item::named(&args.inputs[0]), &args.output);
    let jobs = Jobs { items: &plan.listing.items, reporting: &args.reporting, console };
    plan.run(&jobs, reading(&args.reading)?, |_, options| {
        Ok(bake::umb(&recipe(args)?, options)?.map(AnyTexture::Umb))
    })
}

pub fn edges(args: &EdgesArgs, console: &Console) -> Outcome {
    files::check_outputs([args.output.as_path()], [args.image.as_path()])?;
    let options = Options {
        edges: args.edges,
        wrap: args.wrap.unwrap_or_default(),
        encoding: encoding(args.data),
        key: args.alpha.key,
        premultiplied: args.alpha.premultiplied,
        ..Options::default()
    };
    let svg = files::read(&args.image)
        .and_then(|input| bake::edges(&input, &options))
        .in_file(&args.image)?;
    console.warn(&args.image, &svg.warnings);
    files::write(&[(&args.output, svg.value.as_bytes())])
}
