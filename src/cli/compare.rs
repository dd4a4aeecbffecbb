//! The `compare` command.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::args::CompareArgs;
use super::{Console, Failure, InFile, Outcome, bake, files};
use crate::Encoding;
use crate::compare::{self, Comparison, Enlargement, Score};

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
    if args.min_gain.is_some() && comparison.enlargement.is_none() {
        let warning =
            "--min-gain has no effect: it is a drawing, pixel art or tiny, so nothing is traced";
        console.warn(&args.source, &[warning.into()]);
    }
    let shortfalls = shortfalls(args, &comparison);

    if let Some(path) = &args.output {
        files::write(&[(path, &comparison.contact_sheet().to_png()?)])?;
    }
    let text = if args.json {
        let views: Vec<_> = comparison.scores.iter().map(as_json).collect();
        let report = json!({
            "views": views,
            "least_psnr": comparison.least_psnr(),
            "enlargement": comparison.enlargement.as_ref().map(enlargement_as_json),
            "passes": shortfalls.is_empty(),
        });
        format!("{report:#}\n")
    } else {
        let enlargement = comparison.enlargement.iter().map(enlargement_as_text);
        comparison.scores.iter().map(as_text).chain(enlargement).collect()
    };
    files::print(text.as_bytes())?;
    for shortfall in &shortfalls {
        console.error(&format!("{}: {shortfall}", args.texture.display()));
    }
    if shortfalls.is_empty() { Ok(()) } else { Err(Failure::BelowThreshold) }
}

/// Each threshold that is missed, in words.
fn shortfalls(args: &CompareArgs, comparison: &Comparison) -> Vec<String> {
    let gates = [
        (Some(comparison.least_psnr()), args.min_psnr, "", "--min-psnr"),
        (
            comparison.enlargement.as_ref().map(Enlargement::gain),
            args.min_gain,
            "a gain of ",
            "--min-gain",
        ),
    ];
    let shortfall = |(score, bar, what, flag): (Option<f64>, Option<f64>, &str, &str)| {
        let (score, bar) = score.zip(bar).filter(|(score, bar)| score < bar)?;
        Some(format!("{what}{score:.1} dB is below {flag} {bar}"))
    };
    gates.into_iter().filter_map(shortfall).collect()
}

/// As `render --view` takes it.
fn as_view([left, top, right, bottom]: [f64; 4]) -> [f64; 4] {
    [left, top, right - left, bottom - top]
}

fn enlargement_as_json(half: &Enlargement) -> serde_json::Value {
    json!({
        "psnr": half.psnr,
        "lanczos_psnr": half.lanczos_psnr,
        "gain": half.gain(),
        "worse_percent": 100.0 * half.worse,
        "worst_view": half.worst_window.map(as_view),
    })
}

fn enlargement_as_text(half: &Enlargement) -> String {
    let (psnr, gain, worse) = (half.psnr, half.gain(), 100.0 * half.worse);
    format!(
        "from half its size: {psnr:.1} dB, {gain:+.1} against Lanczos; {worse:.2}% worse pixels\n"
    )
}

fn as_json(score: &Score) -> serde_json::Value {
    json!({
        "zoom": score.zoom,
        "view": as_view(score.window),
        "psnr": score.psnr,
        "wrong_percent": 100.0 * score.wrong,
    })
}

fn as_text(score: &Score) -> String {
    format!("{:>3}x  {:.1} dB  {:.2}% wrong pixels\n", score.zoom, score.psnr, 100.0 * score.wrong)
}
