//! Whole processes, timed from outside. The peers and GNU time must be on the path.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{files, median, ratio, time, verdict};

const CRISPTEX: &str = env!("CARGO_BIN_EXE_crisptex");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");
const MILLISECONDS: (&str, f64) = ("ms", 1e3);

/// `words` is split at spaces, and `@` stands for `file`.
fn command(program: &str, words: &str, file: &Path) -> Command {
    let (mut command, file) = (Command::new(program), std::path::absolute(file).unwrap());
    command.args(
        words.split(' ').map(|word| if word == "@" { file.as_os_str() } else { word.as_ref() }),
    );
    command.current_dir(SCRATCH).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn seconds(runs: usize, program: &str, words: &str, file: &Path) -> f64 {
    let missing = |cause| panic!("{program} cannot be run ({cause}); `just bench` installs it");
    time(runs, || {
        assert!(
            command(program, words, file).status().unwrap_or_else(missing).success(),
            "{program} {words} failed on {file:?}"
        )
    })
}

/// Seconds, and the peak memory in MiB.
fn measured(runs: usize, words: &str, file: &Path) -> (f64, f64) {
    let mut timed = command("time", "-f %M -o peak.txt", file);
    timed.arg(CRISPTEX).args(command(CRISPTEX, words, file).get_args());
    let seconds =
        time(runs, || assert!(timed.status().unwrap().success(), "{words} failed on {file:?}"));
    (
        seconds,
        std::fs::read_to_string(Path::new(SCRATCH).join("peak.txt"))
            .unwrap()
            .trim()
            .parse::<f64>()
            .unwrap()
            / 1024.0,
    )
}

/// Draws an SVG as a square `drawing.png`.
fn rasterise(svg: &Path, side: u32) -> PathBuf {
    seconds(1, CRISPTEX, "fbt @ -o t.fbt", svg);
    seconds(1, CRISPTEX, &format!("render t.fbt --size {side}x{side} -o drawing.png"), svg);
    Path::new(SCRATCH).join("drawing.png")
}

pub fn against_peers(art: &[PathBuf]) {
    let [mut bakes, mut renders, mut traces, mut restores] = [(); 4].map(|()| Vec::new());
    for svg in art {
        bakes.push((
            seconds(3, CRISPTEX, "fbt @ -o t.fbt", svg),
            seconds(3, "resvg", "-w 1024 @ t.png", svg),
        ));
        renders.push((
            seconds(3, CRISPTEX, "render t.fbt --size 2048 -o t.png", svg),
            seconds(3, "resvg", "-w 2048 @ t.png", svg),
        ));
        let png = rasterise(svg, 1024);
        let clean = seconds(1, CRISPTEX, "fbt @ -o t.fbt", &png);
        traces.push((clean, seconds(1, "vtracer", "-i @ -o t.svg", &png)));
        let large = image::open(rasterise(svg, 2560)).unwrap();
        large.resize(1024, 1024, image::imageops::FilterType::CatmullRom).save(&png).unwrap();
        restores.push((seconds(1, CRISPTEX, "fbt @ -o t.fbt", &png), clean));
    }
    ratio("bake / resvg -w 1024", &bakes, MILLISECONDS, 0.3);
    ratio("render --size 2048 / resvg -w 2048", &renders, MILLISECONDS, 0.5);
    ratio("bake a 1024x1024 drawing / vtracer", &traces, MILLISECONDS, 3.0);
    ratio("the same, resized by bicubic / clean", &restores, MILLISECONDS, 4.0);
}

/// Bakes the images in the folder `SPRITES`, beside the program `EARLIER`: one from before the network.
pub fn sprites(_: &[PathBuf]) {
    let (Some(folder), Ok(earlier)) = (std::env::var_os("SPRITES"), std::env::var("EARLIER"))
    else {
        return;
    };
    let both = |entry: std::io::Result<std::fs::DirEntry>| {
        let image = entry.unwrap().path();
        let [ours, theirs] =
            [CRISPTEX, &earlier].map(|program| seconds(3, program, "fbt @ -o t.fbt", &image));
        (ours, theirs)
    };
    let pairs: Vec<(f64, f64)> = std::fs::read_dir(folder).unwrap().map(both).collect();
    ratio("bake a shaded sprite / release 3", &pairs, MILLISECONDS, 4.0);
}

fn target(name: &str, runs: &[(f64, f64)], most_seconds: f64, most_mib: Option<f64>) {
    let (seconds, mib) = (
        median(runs.iter().map(|run| run.0).collect()),
        median(runs.iter().map(|run| run.1).collect()),
    );
    let limit = most_mib.map_or(String::new(), |most| format!(" and {most} MiB"));
    let holds = seconds <= most_seconds && most_mib.is_none_or(|most| mib <= most);
    println!(
        "{name:<44}{seconds:>8.3} s, {mib:>4.0} MiB (at most {most_seconds} s{limit}) {}",
        verdict(holds)
    );
}

pub fn targets(art: &[PathBuf]) {
    let each = |words: &str| art.iter().map(|svg| measured(3, words, svg)).collect::<Vec<_>>();
    target("bake an SVG", &each("fbt @ -o t.fbt"), 0.05, None);
    target("bake a 256-cell .silmap", &each("silmap @ --size 256 -o t.silmap"), 0.1, None);
    for svg in std::env::var_os("HEAVY").map_or(Vec::new(), |folder| files(folder.as_ref())) {
        target(
            &format!("bake {}", svg.file_name().unwrap().display()),
            &[measured(1, "fbt @ -o t.fbt", &svg)],
            10.0,
            Some(1024.0),
        );
    }
    for (side, most_seconds, most_mib) in [(1024, 1.0, None), (4096, 16.0, Some(1536.0))] {
        let mut shares = Vec::new();
        let bake = |svg: &PathBuf| {
            let run = measured(1, "fbt @ -o t.fbt", &rasterise(svg, side));
            let fbt = crisptex::Fbt::from_bytes(
                &std::fs::read(Path::new(SCRATCH).join("t.fbt")).unwrap(),
            )
            .unwrap();
            shares.push(
                (fbt.memory_bytes() - crisptex::Texture::mips(&fbt).memory_bytes()) as f64
                    / f64::from(4 * side * side),
            );
            run
        };
        target(
            &format!("bake a {side}x{side} drawing"),
            &art.iter().step_by(art.len().div_ceil(12)).map(bake).collect::<Vec<_>>(),
            most_seconds,
            most_mib,
        );
        let largest = shares.into_iter().fold(0.0, f64::max);
        println!(
            "{:<44}{largest:>8.2} times its RGBA at most (at most 2) {}",
            "  without mip levels",
            verdict(largest <= 2.0)
        );
    }
    let recipe = Path::new("testdata/patches/autumn.toml");
    target(
        "bake 25,000 umbrellas",
        &[measured(3, "umb @ --count 25000 -o t.umb", recipe)],
        3.0,
        None,
    );
    // At 1024x1024 the flat view takes as many lookups as 512x512 at four a pixel.
    target(
        "512x512 of them, 4 samples a pixel",
        &[measured(3, "render t.umb --zoom 16 --size 1024 -o t.png", recipe)],
        0.25,
        None,
    );
    target(
        "the same in relief",
        &[measured(
            3,
            "render t.umb --on plane --orbit 0,-50 --zoom 16 --size 512 -o t.png",
            recipe,
        )],
        1.0,
        None,
    );
    let [mesh, art] = ["MESH", "MESH_ART"].map(|name| std::env::var_os(name).map(PathBuf::from));
    seconds(1, CRISPTEX, "fbt @ -o t.fbt", &art.unwrap_or("testdata/art/compass.svg".into()));
    let words = if mesh.is_some() {
        "render t.fbt --on @ -o t.png"
    } else {
        "render t.fbt --on sphere -o t.png"
    };
    target(
        "1024x1024 of a model",
        &[measured(3, words, mesh.as_deref().unwrap_or(recipe))],
        2.0,
        None,
    );
}

/// What ten times the input costs.
pub fn scaling(_: &[PathBuf]) {
    let write = |name: &str, text: String| {
        Some(Path::new(SCRATCH).join(name))
            .inspect(|path| std::fs::write(path, text).unwrap())
            .unwrap()
    };
    let discs = |count: u32| {
        let disc = |i: u32| {
            let [x, y] = [0.754_877_666, 0.569_840_291].map(|step| (f64::from(i) * step).fract());
            format!(
                r##"<circle cx="{x}" cy="{y}" r="{}" fill="#{:03x}"/>"##,
                0.6 / f64::from(count).sqrt(),
                i * 37 % 4096
            )
        };
        write(
            "discs.svg",
            format!(
                r#"<svg viewBox="0 0 1 1" width="1000" height="1000">{}</svg>"#,
                (0..count).map(disc).collect::<String>()
            ),
        )
    };
    let terrain = |faces: u32| {
        let side = (faces / 2).isqrt() + 1;
        let vertex = |i: u32| {
            format!(
                "v {} {} {}\n",
                i % side,
                i / side,
                f64::from(side) * 0.1 * (f64::from(i % side) * 12.0 / f64::from(side)).sin()
            )
        };
        let quads = (0..side * (side - 1))
            .filter(|i| i % side != side - 1)
            .map(|i| format!("f {} {} {} {}\n", i + 1, i + 2, i + side + 2, i + side + 1));
        write("terrain.obj", (0..side * side).map(vertex).chain(quads).collect())
    };
    let compass = Path::new("testdata/art/compass.svg");
    type Case<'a> = (&'a str, u32, &'a dyn Fn(u32) -> (f64, f64));
    let cases: [Case; 6] = [
        ("overlapping discs", 10_000, &|count| measured(1, "fbt @ -o t.fbt", &discs(count))),
        ("image pixels", 1_600_000, &|count| {
            measured(1, "fbt @ -o t.fbt", &rasterise(compass, count.isqrt()))
        }),
        ("texels", 400_000, &|count| {
            measured(1, &format!("fbt @ --size {} -o t.fbt", count.isqrt()), compass)
        }),
        ("output pixels", 6_000_000, &|count| {
            measured(1, &format!("render t.fbt --size {} -o t.png", count.isqrt()), compass)
        }),
        ("mesh faces", 50_000, &|count| {
            measured(1, "render t.fbt --on @ -o t.png", &terrain(count))
        }),
        ("umbrellas", 50_000, &|count| {
            measured(
                1,
                &format!("umb @ --count {count} -o t.umb"),
                "testdata/patches/autumn.toml".as_ref(),
            )
        }),
    ];
    for (name, count, run) in cases {
        let (small, large) = (run(count), run(10 * count));
        let label = format!("{count} {name}, and ten times that");
        println!(
            "{label:<48}{:.2} s, {:.0} MiB: {:.1} times the time, {:.1} the memory",
            small.0,
            small.1,
            large.0 / small.0,
            large.1 / small.1
        );
    }
}
