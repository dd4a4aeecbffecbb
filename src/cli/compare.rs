//! The `compare` command.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::args::CompareArgs;
use super::{Console, Failure, InFile, Outcome, bake, files};
use crate::Encoding;
use crate::compare::{self, Score};

pub fn run(args: &CompareArgs, console: &Console) -> Outcome {
    let outputs = args.output.iter().map(PathBuf::as_path).chain([Path::new("-")]);
    files::check_outputs(outputs, [args.texture.as_path(), &args.source])?;
    let texture = files::texture(&args.texture, Encoding::Srgb, console)?;
    let options = bake::reading(&args.reading)?;
    let comparison = files::read(&args.source)
        .and_then(|source| compare::with_source(&texture, &source, &options))
        .in_file(&args.source)?;
    console.warn(&args.source, &comparison.warnings);
    files::protect(&comparison.dependencies);
    let least = comparison.least_psnr();
    let passes = args.min_psnr.is_none_or(|bar| least >= bar);

    if let Some(path) = &args.output {
        files::write(&[(path, &comparison.contact_sheet().to_png()?)])?;
    }
    let text = if args.json {
        let views: Vec<_> = comparison.scores.iter().map(as_json).collect();
        format!("{:#}\n", json!({ "views": views, "least_psnr": least, "passes": passes }))
    } else {
        comparison.scores.iter().map(as_text).collect()
    };
    files::print(text.as_bytes())?;
    if let Some(bar) = args.min_psnr.filter(|_| !passes) {
        console
            .error(&format!("{}: {least:.1} dB is below --min-psnr {bar}", args.texture.display()));
        return Err(Failure::BelowThreshold);
    }
    Ok(())
}

fn as_json(score: &Score) -> serde_json::Value {
    let [left, top, right, bottom] = score.window;
    json!({
        "zoom": score.zoom,
        "view": [left, top, right - left, bottom - top],
        "psnr": score.psnr,
        "wrong_percent": 100.0 * score.wrong,
    })
}

fn as_text(score: &Score) -> String {
    format!("{:>3}x  {:.1} dB  {:.2}% wrong pixels\n", score.zoom, score.psnr, 100.0 * score.wrong)
}
