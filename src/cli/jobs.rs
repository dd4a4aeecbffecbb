//! Runs bakes side by side, writes what they make, and reports on them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde_json::json;

use super::args::{BakeArgs, Reporting};
use super::{Console, Failure, Outcome, depfile, files, flags, info};
use crate::AnyTexture;
use crate::bake::{self, Baked, Options};
use crate::render::contact_sheet;

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    pub symbol: Option<String>,
}

/// A file, and the symbol that `sheet.svg#name` names. A file that is really called so wins.
pub fn with_symbol(input: &Path) -> (PathBuf, Option<String>) {
    match input.to_str().and_then(|name| name.rsplit_once('#')).filter(|_| !input.exists()) {
        Some((file, symbol)) if Path::new(file).is_file() => (file.into(), Some(symbol.into())),
        _ => (input.into(), None),
    }
}

/// An id is the user's text, and must stay one name inside the folder.
fn file_name(symbol: &str, extension: &str) -> String {
    format!(
        "{}.{extension}",
        symbol.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "_")
    )
}

fn each_symbol(job: Job, extension: &str) -> Outcome<Vec<Job>> {
    let ids = files::read(&job.input)
        .and_then(|input| bake::symbols(&input))
        .map_err(|cause| cause.in_file(&job.input))?;
    if ids.is_empty() || job.symbol.is_some() {
        return Ok(vec![job]);
    }
    let one = |id: String| Job {
        input: job.input.clone(),
        output: job.output.with_extension("").join(file_name(&id, extension)),
        symbol: Some(id),
    };
    Ok(ids.into_iter().map(one).collect())
}

/// What a folder's files must be called to be baked.
pub const ART: [&str; 14] = [
    "svg", "svgz", "png", "jpg", "jpeg", "jpe", "tga", "bmp", "tif", "tiff", "webp", "gif", "qoi",
    "ico",
];

pub const BAKED: [&str; 3] = ["fbt", "silmap", "umb"];

pub fn is_named(file: &Path, extensions: &[&str]) -> bool {
    file.extension()
        .is_some_and(|found| extensions.iter().any(|name| found.eq_ignore_ascii_case(name)))
}

/// Pairs each input with its output, keeping the shape of folders.
pub fn plan(args: &BakeArgs, extension: &str, console: &Console) -> Outcome<Vec<Job>> {
    let folder = match (&args.output, &args.out_dir, &args.inputs[..]) {
        (Some(output), _, [input]) if !input.is_dir() => {
            let (input, symbol) = with_symbol(input);
            return Ok(vec![Job { input, output: output.clone(), symbol }]);
        }
        (_, Some(folder), inputs) if !inputs.iter().any(|input| files::is_standard(input)) => {
            folder
        }
        (Some(_), ..) => {
            return Err(Failure::Usage(
                "-o takes one input file; use --out-dir for several, or for a folder".into(),
            ));
        }
        _ => {
            return Err(Failure::Usage(
                "standard input has no name to give its output; use -o".into(),
            ));
        }
    };
    let mut jobs = Vec::new();
    for input in &args.inputs {
        let job = |file: PathBuf, name: &Path| Job {
            output: folder.join(name).with_extension(extension),
            input: file,
            symbol: None,
        };
        if let (input, Some(id)) = with_symbol(input) {
            jobs.push(Job {
                input,
                output: folder.join(file_name(&id, extension)),
                symbol: Some(id),
            });
            continue;
        }
        if !input.is_dir() {
            jobs.push(job(input.clone(), input.file_name().unwrap_or(input.as_os_str()).as_ref()));
            continue;
        }
        let (art, others): (Vec<_>, Vec<_>) =
            crate::source::walk(input)?.into_iter().partition(|file| is_named(file, &ART));
        let others = others.iter().filter(|file| !is_named(file, &BAKED));
        others.for_each(|file| {
            console.warn(file, &["passed over, as it is not named like an SVG or an image".into()])
        });
        if art.is_empty() {
            return Err(Failure::Input(format!(
                "{}: holds no SVG or image; check the path",
                input.display()
            )));
        }
        jobs.extend(
            art.iter().map(|file| job(file.clone(), file.strip_prefix(input).unwrap_or(file))),
        );
    }
    if args.symbols {
        jobs = jobs
            .into_iter()
            .map(|job| each_symbol(job, extension))
            .collect::<Outcome<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect();
    }
    let mut claimed = std::collections::HashMap::new();
    for job in &jobs {
        if let Some(first) = claimed.insert(&job.output, &job.input) {
            let [first, second, output] =
                [first, &job.input, &job.output].map(|path| path.display());
            return Err(Failure::Input(format!(
                "{first} and {second} would both write {output}; rename one of them"
            )));
        }
    }
    Ok(jobs)
}

/// What is known of a job once it has run.
#[derive(Default)]
struct Done {
    error: Option<String>,
    warnings: Vec<String>,
    notes: Vec<String>,
    diagnosis: Option<serde_json::Value>,
    dependencies: Vec<PathBuf>,
    info: Option<serde_json::Value>,
}

/// `bake` names the file in its errors. A job that fails does not stop the others.
pub fn run(
    jobs: &[Job],
    options: Options,
    reporting: &Reporting,
    console: &Console,
    bake: impl Fn(&Job, &Options) -> crate::Result<Baked<AnyTexture>> + Sync,
) -> Outcome {
    if reporting.preview.is_some() && jobs.len() > 1 {
        return Err(Failure::Usage(
            "--preview takes one input; use `crisptex view` to look at many".into(),
        ));
    }
    let extras = || {
        reporting
            .preview
            .iter()
            .chain(&reporting.depfile)
            .map(PathBuf::as_path)
            .chain(reporting.json.then_some(Path::new("-")))
    };
    let inputs = jobs.iter().map(|job| &job.input).chain(&options.features).map(PathBuf::as_path);
    files::check_outputs(jobs.iter().map(|job| job.output.as_path()).chain(extras()), inputs)?;

    let (progress, finished) = (Arc::new(console.start_progress()), AtomicUsize::new(0));
    let options = Options { progress: (jobs.len() == 1).then(|| progress.clone() as _), ..options };
    let one = |job: &Job| {
        let mut done = Done::default();
        let outcome = bake(job, &options).map_err(Failure::from).and_then(|baked| {
            done.warnings = baked.warnings;
            done.notes = baked.notes.iter().map(|note| flags::spelled(note)).collect();
            done.diagnosis = baked.diagnosis.as_ref().map(info::diagnosis);
            done.dependencies = baked.dependencies;
            files::protect(&done.dependencies);
            files::check_outputs(
                extras().chain([job.output.as_path()]),
                done.dependencies.iter().map(PathBuf::as_path),
            )?;
            finish(job, &baked.value, &mut done, reporting, console)
        });
        if let Err(Failure::Input(message) | Failure::Usage(message)) = outcome {
            console.error(&message);
            done.error = Some(message);
        }
        progress((finished.fetch_add(1, Ordering::Relaxed) + 1) as f32 / jobs.len() as f32);
        done
    };
    let results: Vec<Done> = jobs.par_iter().with_max_len(1).map(one).collect();
    console.end_progress();
    report(jobs, &results, reporting, console)
}

fn finish(
    job: &Job,
    texture: &AnyTexture,
    done: &mut Done,
    reporting: &Reporting,
    console: &Console,
) -> Outcome {
    if reporting.strict && !done.warnings.is_empty() {
        return Err(Failure::Input(format!(
            "{}: refused by --strict: {}",
            job.input.display(),
            done.warnings.join(". ")
        )));
    }
    console.warn(&job.input, &done.warnings);
    if reporting.depfile.is_some() {
        // A name that a depfile cannot hold is refused before the texture is written.
        depfile::write(&[rule(job, done)])?;
        console.warn(&job.input, &depfile::ninja_warnings(&rule(job, done).1));
    }
    let bytes = texture.to_bytes()?;
    let (kind, memory) = (info::format_name(texture), texture.memory_bytes());
    let preview = reporting
        .preview
        .as_deref()
        .map(|_| crate::png::encode(&contact_sheet::preview(texture, &format!(".{kind}"))))
        .transpose()?;
    let outputs: Vec<_> = [(job.output.as_path(), &bytes[..])]
        .into_iter()
        .chain(reporting.preview.as_deref().zip(preview.as_deref()))
        .collect();
    files::check_extension(&job.output, kind, console);
    files::write(&outputs)?;
    done.info = reporting.json.then(|| info::describe(texture));
    console.note(&format!(
        "{} -> {} ({:.1} KiB){}",
        job.input.display(),
        job.output.display(),
        memory as f64 / 1024.0,
        done.notes.iter().map(|note| format!("; {note}")).collect::<String>()
    ));
    Ok(())
}

fn rule<'a>(job: &'a Job, done: &Done) -> (&'a Path, Vec<PathBuf>) {
    let others = done.dependencies.iter().filter(|path| **path != job.input);
    (
        &job.output,
        [&job.input]
            .into_iter()
            .chain(others)
            .filter(|path| !files::is_standard(path))
            .cloned()
            .collect(),
    )
}

fn report(jobs: &[Job], results: &[Done], reporting: &Reporting, console: &Console) -> Outcome {
    let rules: Vec<_> = jobs
        .iter()
        .zip(results)
        .filter(|(_, done)| done.error.is_none())
        .map(|(job, done)| rule(job, done))
        .collect();
    if let Some(path) = reporting.depfile.as_ref().filter(|_| !rules.is_empty()) {
        files::write(&[(path, &depfile::write(&rules)?)])?;
    }
    if reporting.json {
        let entry = |(job, done): (&Job, &Done)| {
            json!({
                "input": job.input.to_string_lossy(),
                "output": job.output.to_string_lossy(),
                "ok": done.error.is_none(),
                "error": done.error.as_deref().map(flags::spelled),
                "warnings": done.warnings.iter().map(|warning| flags::spelled(warning)).collect::<Vec<_>>(),
                "notes": done.notes,
                "diagnosis": done.diagnosis,
                "dependencies": done.dependencies.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
                "texture": done.info,
            })
        };
        files::print(
            format!(
                "{:#}\n",
                json!({ "files": jobs.iter().zip(results).map(entry).collect::<Vec<_>>() })
            )
            .as_bytes(),
        )?;
    }
    let failed = jobs.len() - rules.len();
    if failed > 0 && jobs.len() > 1 {
        console.error(&format!("{failed} of {} files failed", jobs.len()));
    }
    if failed == 0 { Ok(()) } else { Err(Failure::Reported) }
}
