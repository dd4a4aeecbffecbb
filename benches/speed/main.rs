//! Speed and memory, beside the peers and the targets. Run it with `just bench`.
//!
//! Arguments: a folder of SVGs, then any of `process`, `sprites`, `frames`, `vello`, `loads`, `lookups`,
//! `targets`, `build` and `scaling` to run only those. `HEAVY` may name a folder of large drawings,
//! and `MESH` and `MESH_ART` a model and its SVG.

mod in_memory;
mod processes;
mod project;
mod vello;

use std::path::{Path, PathBuf};
use std::time::Instant;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of several runs, in seconds.
fn time(runs: usize, mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    median((0..runs).map(once).collect())
}

fn verdict(holds: bool) -> &'static str {
    if holds { "holds" } else { "SHORT" }
}

/// Prints the medians of our times, the peer's times and their ratios.
fn ratio(name: &str, pairs: &[(f64, f64)], (unit, scale): (&str, f64), target: f64) {
    let of = |f: fn(&(f64, f64)) -> f64| median(pairs.iter().map(f).collect());
    let (ours, peer, ratio) = (of(|p| p.0) * scale, of(|p| p.1) * scale, of(|p| p.0 / p.1));
    println!(
        "{name:<44}{ours:>8.1} {unit} against {peer:>6.1}: {ratio:.3} times (at most {target}) {}",
        verdict(ratio <= target)
    );
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|e| e == "svg" || e == "svgz"));
    files.sort();
    files
}

fn main() {
    let mut args = std::env::args().skip(1).filter(|arg| !arg.starts_with("--"));
    let art = files(args.next().unwrap_or("testdata/art".into()).as_ref());
    let wanted: Vec<String> = args.collect();
    println!("{} drawings, {} threads", art.len(), rayon::current_num_threads());
    type Part = (&'static str, fn(&[PathBuf]));
    let parts: [Part; 9] = [
        ("process", processes::against_peers),
        ("sprites", processes::sprites),
        ("frames", in_memory::frames),
        ("vello", vello::frames),
        ("loads", in_memory::loads),
        ("lookups", in_memory::lookups),
        ("targets", processes::targets),
        ("build", project::builds),
        ("scaling", processes::scaling),
    ];
    for (_, run) in
        parts.iter().filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0))
    {
        run(&art);
    }
}
