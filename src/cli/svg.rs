//! The `svg` command.

use super::args::{Parts, SvgArgs};
use super::baker::{Baker, Making};
use super::item::Item;
use super::{Console, Failure, InFile, Outcome, files, info};
use crate::{AnyTexture, export};

pub fn run(args: &SvgArgs, console: &Console) -> Outcome {
    let (item, whole) = (Item::named(&args.input), Parts::default());
    files::check_outputs([args.output.as_path()], [item.file.as_path()])?;
    let (baked, idle) = Baker::new(&args.flags.0, &whole, Making::Any)?.bake(&item, None)?;
    let AnyTexture::Fbt(fbt) = &baked.value else {
        return Err(Failure::Input(format!(
            "{}: a .{} has no curves to write; give an image, a drawing or a .fbt",
            item.file.display(),
            info::format_name(&baked.value)
        )));
    };
    files::protect(&baked.dependencies);
    console.warn(&item.file, &[baked.warnings.clone(), idle.warnings(1)].concat());
    let text = export::svg(fbt).in_file(&item.file)?;
    files::write(&[(&args.output, text.as_bytes())])
}
