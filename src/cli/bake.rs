//! The commands that read art: `fbt`, `silmap`, `umb` and `edges`.

use super::args::{BakeArgs, EdgesArgs, Parts, Reading, UmbArgs};
use super::baker::{Baker, Making, is_recipe};
use super::inputs::Lister;
use super::item::Item;
use super::jobs::Jobs;
use super::textures::Plan;
use super::{Console, Failure, InFile, Outcome, files};
use crate::bake::settings::Commands;
use crate::bake::{self, Options};

pub fn reading(args: &Reading) -> Outcome<Options> {
    args.0.options()
}

/// Pairs each texture with its output.
fn plan<const OF: Commands>(
    args: &BakeArgs<OF>,
    baker: &Baker,
    console: &Console,
) -> Outcome<Plan> {
    let fault = match (&args.output, &args.out_dir, &args.inputs[..]) {
        (Some(_), ..) if args.parts.is_given() => {
            "each part gets a file of its own; use --out-dir, not -o"
        }
        (Some(output), _, [input]) if !input.is_dir() => {
            return Ok(Plan::of_one(Item::named(input), output));
        }
        (_, Some(folder), inputs) if !inputs.iter().any(|input| files::is_standard(input)) => {
            let listing = Lister { baker, console }.list(inputs)?;
            return Plan::in_folder(listing, folder, baker.extension());
        }
        (Some(_), ..) => "-o takes one input file; use --out-dir for several, or for a folder",
        _ => "standard input has no name to give its output; use -o",
    };
    Err(Failure::Usage(fault.into()))
}

/// `fbt` and `silmap`.
pub fn each<const OF: Commands>(args: &BakeArgs<OF>, making: Making, console: &Console) -> Outcome {
    let baker = &Baker::new(&args.flags.0, &args.parts, making)?;
    let plan = plan(args, baker, console)?;
    plan.run(&Jobs { items: &plan.listing.items, baker, reporting: &args.reporting, console })
}

pub fn umb(args: &UmbArgs, console: &Console) -> Outcome {
    if args.inputs.len() > 1 && args.inputs.iter().any(|path| is_recipe(path)) {
        return Err(Failure::Usage(
            "give either patches or one recipe; a recipe lists its own patches".into(),
        ));
    }
    let whole = Parts::default();
    let baker = &Baker::new(&args.reading.0, &whole, Making::Umb(&args.recipe, &args.inputs))?;
    let plan = Plan::of_one(Item::named(&args.inputs[0]), &args.output);
    plan.run(&Jobs { items: &plan.listing.items, baker, reporting: &args.reporting, console })
}

pub fn edges(args: &EdgesArgs, console: &Console) -> Outcome {
    files::check_outputs([args.output.as_path()], [args.image.as_path()])?;
    let options = args.flags.0.options()?;
    let svg = files::read(&args.image)
        .and_then(|input| bake::edges(&input, &options))
        .in_file(&args.image)?;
    console.warn(&args.image, &svg.warnings);
    files::write(&[(&args.output, svg.value.as_bytes())])
}
