//! The `compare` command.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::args::CompareArgs;
use super::{Console, Failure, InFile, Outcome, bake, files};
use crate::Encoding;
use crate::render::compare::{View, compare};
use crate::render::contact_sheet::sheet;

pub fn run(args: &CompareArgs, console: &Console) -> Outcome {
    let outputs = args.output.iter().map(PathBuf::as_path).chain([Path::new("-")]);
    files::check_outputs(outputs, [args.texture.as_path(), &args.source])?;
    let (texture, options) =
        (files::texture(&args.texture, Encoding::Srgb, console)?, bake::reading(&args.reading)?);
    let compared = crate::bake::reporting(|report| {
        compare(&texture, &files::read(&args.source)?, &options, report)
    })
    .in_file(&args.source)?;
    console.warn(&args.source, &compared.warnings);
    let views = compared.value;
    let least = views.iter().map(|view| view.psnr).fold(f64::MAX, f64::min);
    let passes = args.min_psnr.is_none_or(|bar| least >= bar);

    if let Some(path) = &args.output {
        let panels = |view: &View| {
            let captions = [
                format!("source, {}x", view.zoom),
                format!("texture, {:.1} dB", view.psnr),
                "difference, times 4".into(),
            ];
            captions.into_iter().zip(view.pictures.clone())
        };
        files::write(&[(
            path,
            &files::png(&sheet(&views.iter().flat_map(panels).collect::<Vec<_>>(), 3))?,
        )])?;
    }
    let text = if args.json {
        let entry = |View { zoom, window, psnr, wrong, .. }: &View| json!({ "zoom": zoom, "view": [window.left, window.top, window.width(), window.height()], "psnr": psnr, "wrong_percent": 100.0 * wrong });
        format!(
            "{:#}\n",
            json!({ "views": views.iter().map(entry).collect::<Vec<_>>(), "least_psnr": least, "passes": passes })
        )
    } else {
        views
            .iter()
            .map(|view| {
                format!(
                    "{:>3}x  {:.1} dB  {:.2}% wrong pixels\n",
                    view.zoom,
                    view.psnr,
                    100.0 * view.wrong
                )
            })
            .collect()
    };
    files::print(text.as_bytes())?;
    if let Some(bar) = args.min_psnr.filter(|_| !passes) {
        console
            .error(&format!("{}: {least:.1} dB is below --min-psnr {bar}", args.texture.display()));
        return Err(Failure::BelowThreshold);
    }
    Ok(())
}
