//! `crisptex build`, as a user meets it. `edits` tries it at random.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::names::{index, square, texture_names};
use crate::outputs::{shown_by, tiles};
use crate::support::*;

const BAKE: &str = "[[bake]]\ninput = 'art'\nout-dir = 'baked'\n";
const EXPORT: &str =
    "[[export]]\ninput = 'baked'\ntarget = 'godot'\nname = 'art'\nout-dir = 'game'\n";

fn project(toml: &str) -> Folder {
    let folder = Folder::new();
    folder
        .write("crisptex.toml", toml)
        .write("art/a.svg", square("red"))
        .write("art/ui/b.svg", square("blue"));
    folder
}

/// Builds, and returns the last line.
#[track_caller]
fn built(folder: &Folder) -> String {
    folder.said("build").lines().last().unwrap().into()
}

#[test]
fn each_key_gives_the_bytes_of_its_flag() {
    let toml = r##"
        [[bake]]
        input = ["team.svg", "art/**/b.svg"]
        out-dir = "out"
        wrap = ["repeat", "mirror"]
        size = [8, 4]
        tint = ["team"]
        var = { team = "#0f0" }
        data = false
        strict = true
        [[bake]]
        input = "out/*.fbt"
        format = "silmap"
        out-dir = "maps"
        precision = 8
        size = 6
        nearest = true
        [[bake]]
        input = "land.png"
        out-dir = "out"
        tiles = "4x4"
        [[bake]]
        input = "moss"
        format = "umb"
        out-dir = "out"
        count = 20
        rotation = [-5, 5.5]
        preview = "zooms.png"
        [[export]]
        input = "land.png"
        target = "three"
        out-dir = "web"
        tiles = 4
        alpha = "blend"
    "##;
    let (by_file, by_flags) = (project(toml), project(toml));
    for folder in [&by_file, &by_flags] {
        folder.write("team.svg", square("var(--team)")).write("land.png", tiles(2));
        for (name, radius) in [("moss/a.svg", 30), ("moss/b.svg", 40)] {
            folder.write(
                name,
                svg(&format!(r#"<circle cx="50" cy="50" r="{radius}" fill="green"/>"#)),
            );
        }
    }
    let flags = "--wrap repeat,mirror --size 8x4 --tint team --var team=#0f0";
    by_flags.ok(&format!("fbt team.svg {flags} -o out/team.fbt"));
    by_flags.ok(&format!("fbt art/ui/b.svg {flags} -o out/ui/b.fbt"));
    by_flags.ok("silmap out/team.fbt --precision 8 --size 6 --nearest --out-dir maps");
    by_flags.ok("fbt land.png --tiles 4 --out-dir out");
    by_flags.ok("umb moss/a.svg moss/b.svg --count 20 --rotation -5,5.5 -o out/moss.umb --preview zooms.png");
    by_flags.ok("export land.png --tiles 4 --alpha blend --target three --out-dir web");
    // Paths are from the file's folder.
    let elsewhere =
        Folder::new().command("build").arg(by_file.path("crisptex.toml")).output().unwrap();
    assert!(elsewhere.status.success(), "{}", String::from_utf8_lossy(&elsewhere.stderr));
    let mut tree = by_file.tree();
    tree.retain(|name, _| !name.starts_with(".crisptex/"));
    assert_same(&tree, &by_flags.tree());
    assert_eq!(built(&by_file), "6 up to date");
}

#[test]
fn a_fault_of_the_file_is_told_with_its_line() {
    let cases = [
        ("wrapp = 'repeat'", "line 4: `wrapp` is not a key here; the nearest is `wrap`"),
        ("max_bytes = 9", "the nearest is `max-bytes`"),
        ("[[exports]]", "line 4: `exports` is not a key here; the nearest is `export`"),
        ("wrap = 'tile'", "line 4: `wrap` cannot be \"tile\": expected clamp"),
        ("edges = 'all'", "line 4: `edges` cannot be \"all\": expected one of auto"),
        ("data = 'yes'", "line 4: `data` takes true or false"),
        ("precision = 8", "line 4: `precision` is for format = \"silmap\""),
        ("format = 'png'", "line 4: `format` takes"),
        ("margin = 1", "line 1: `tiles` is missing"),
        ("tiles = 4\nanimation = true", "cannot be given with"),
        ("size = ", "line 4: "),
        ("[[bake]]\ninput = 'art'", "line 4: `out-dir` is missing"),
        ("[[export]]\ninput = 'art'\nout-dir = 'x'", "line 4: `target` is missing"),
    ];
    for (more, message) in cases {
        let folder = project(&format!("{BAKE}{more}\n"));
        folder.says("build", 1, &["crisptex.toml", message]);
        assert_eq!(folder.names(), ["art", "crisptex.toml"]);
    }
    Folder::new().says("build", 1, &["crisptex.toml", "no such file"]);
    project(&BAKE.replace("'art'", "'atr'")).says("build", 1, &["line 1", "atr is not there"]);
}

#[test]
fn only_what_has_changed_is_baked() {
    let folder = project(&format!("{BAKE}{EXPORT}"));
    let linking =
        r#"<?xml-stylesheet href="look.css"?><svg viewBox="0 0 1 1"><path d="M0 0H1V1H0Z"/></svg>"#;
    folder.write("art/c.svg", linking).write("art/look.css", "path { fill: red }");
    assert_eq!(built(&folder), "3 baked, 1 exported");
    let date = || folder.path("game/art.json").metadata().unwrap().modified().unwrap();
    let before = date();
    folder.write("art/a.svg", square("red"));
    assert_eq!((built(&folder), date()), ("4 up to date".into(), before));

    // The same length and date do not hide other contents.
    let date = folder.path("art/look.css").metadata().unwrap().modified().unwrap();
    folder.write("art/look.css", "path { fill:lime }");
    std::fs::File::options()
        .write(true)
        .open(folder.path("art/look.css"))
        .unwrap()
        .set_modified(date)
        .unwrap();
    assert_eq!(built(&folder), "1 baked, 1 exported, 2 up to date");
    assert_eq!(folder.render("baked/c.fbt --size 4")[(2, 2)].0, GREEN);

    folder.remove("baked/a.fbt");
    assert_eq!(built(&folder), "1 baked, 3 up to date");
    folder.write("crisptex.toml", format!("{BAKE}wrap = 'repeat'\n{EXPORT}"));
    assert_eq!(built(&folder), "3 baked, 1 exported");
}

#[cfg(target_os = "linux")]
#[test]
fn another_release_bakes_again() {
    let folder = project(BAKE);
    folder.ok("build");
    // Another process makes the copy, or a test that forks could hold it open for writing.
    let script = r#"cp "$0" other && echo >> other && ./other build 2>&1"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_crisptex")]).current_dir(folder.path(""));
    assert!(shell.output().unwrap().stdout.ends_with(b"2 baked\n"));
}

#[test]
fn an_export_of_art_bakes_each_drawing_once() {
    let export = |target: &str| EXPORT.replace("baked", "art").replace("godot", target);
    let folder = project(&(export("three") + &export("godot")));
    assert_eq!(built(&folder), "2 baked, 2 exported");
    assert_eq!(built(folder.write("art/0.svg", square("lime"))), "1 baked, 2 exported");
    assert_eq!(texture_names(&index(&folder, "game/art.json")), ["0", "a", "b"]);
    assert_eq!(shown_by(&folder, "game/art.ui.b.tres"), "b");
}

#[test]
fn only_its_own_outputs_are_removed() {
    let folder = project(BAKE);
    folder.write("art/c.svg", square("lime")).ok("build");
    folder.ok("fbt art/a.svg -o baked/by-hand.fbt");
    folder.ok("fbt art/a.svg -o baked/c.fbt");
    folder.remove("art/ui/b.svg").remove("art/c.svg");
    folder.says(
        "build",
        0,
        &["removed baked", "c.fbt: it is no longer made, but someone has changed it"],
    );
    assert!(!folder.path("baked/ui").exists());
    folder.write("crisptex.toml", BAKE.replace("'baked'", "'./art/../baked/'")).ok("build");
    assert!(
        ["a", "by-hand", "c"].iter().all(|name| folder.path(&format!("baked/{name}.fbt")).exists())
    );
}

#[test]
fn it_goes_on_past_a_bad_file_and_keeps_its_last_output() {
    let folder = project(&format!("{BAKE}{EXPORT}"));
    folder.ok("build");
    let (good, export) = (folder.read("baked/a.fbt"), folder.read("game/art.json"));
    folder
        .write("art/a.svg", "<svg")
        .write("art/c.svg", square("lime"))
        .write("art/d.svg", square("tan"));
    folder.write("baked/d.fbt", "mine").write("art/c.png", tiles(1));
    for _ in 0..2 {
        folder.says("build", 1, &["a.svg", "well-formed", "d.fbt", "would both write", "3 failed"]);
        assert!(folder.read("baked/a.fbt") == good && folder.read("game/art.json") == export);
        assert!(folder.path("baked/c.fbt").exists() && folder.text("baked/d.fbt") == "mine");
    }
    folder.write("art/a.svg", square("red")).remove("baked/d.fbt").remove("art/c.svg");
    assert_eq!(built(&folder), "1 baked, 1 exported, 3 up to date");
}

#[test]
fn warnings_are_told_until_they_are_mended() {
    let folder = project(&format!("{BAKE}key = 'red'\n"));
    folder.write("art/blank.svg", svg(""));
    for _ in 0..2 {
        folder.says("build", 0, &["is blank", "`key` has no effect"]);
    }
    folder.says("build --strict", 1, &["blank.svg: refused by `strict`"]);
    folder.remove("art/blank.svg").says("build --strict", 1, &["`key` has no effect"]);
}

#[test]
fn a_check_writes_nothing_and_fails_on_anything_stale() {
    let folder = project(&format!("{BAKE}{EXPORT}"));
    let check = |status, phrases: &[&str]| {
        let before = folder.tree();
        folder.says("build --check", status, phrases);
        assert_same(&folder.tree(), &before);
        folder.ok("build");
    };
    check(1, &["a.fbt: is out of date"]);
    check(0, &[]);
    folder.write("art/a.svg", square("lime"));
    check(1, &["a.fbt: is out of date"]);
    folder.remove("game/art.a.tres");
    check(1, &["art.a.tres: is out of date"]);
    folder.remove("art/ui/b.svg");
    check(1, &["b.fbt: is no longer made"]);
    // A fresh clone has the outputs, and not the record.
    std::fs::remove_dir_all(folder.path(".crisptex")).unwrap();
    check(0, &[]);
}

#[test]
fn a_build_takes_over_from_export_and_keeps_its_materials_true() {
    let folder = project(&EXPORT.replace("baked", "art"));
    folder.ok("export art --target godot --name art --out-dir game");
    folder.ok("build");
    folder.write("art/0.svg", square("lime")).ok("build");
    assert_eq!(shown_by(&folder, "game/art_1_b_lit.tres"), "b");
    assert!(!folder.path("game/art_0_0.tres").exists());
}

#[test]
fn a_watch_builds_again_after_each_change() {
    struct Running(std::process::Child);
    impl Drop for Running {
        fn drop(&mut self) {
            _ = self.0.kill().and_then(|()| self.0.wait());
        }
    }
    let folder = project(BAKE);
    let mut watch =
        Running(folder.command("build --watch").stderr(Stdio::piped()).spawn().unwrap());
    let (sender, lines) = std::sync::mpsc::channel();
    let output = BufReader::new(watch.0.stderr.take().unwrap());
    std::thread::spawn(move || {
        output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    let until = |phrase: &str| {
        for wanted in [phrase, "watching"] {
            // It guards against a hang, and times nothing.
            let next = || lines.recv_timeout(std::time::Duration::from_secs(120)).expect(wanted);
            while !next().contains(wanted) {}
        }
    };
    until("2 baked");
    folder.write("art/new/c.svg", "<svg");
    until("1 failed");
    folder.write("art/new/c.svg", square("lime"));
    until("1 baked");
    folder.write("crisptex.toml", "[[bake");
    until("mend the TOML");
    folder.write("crisptex.toml", BAKE.replace("baked", "moved"));
    until("3 baked, 3 removed");
    folder.remove("art/a.svg");
    until("1 removed");
    assert_eq!(folder.render("moved/new/c.fbt --size 4")[(2, 2)].0, GREEN);
}

#[test]
fn the_example_builds_with_no_warning() {
    let folder = Folder::new();
    for (name, bytes) in tree(&testdata("../examples/pipeline")) {
        folder.write(&name, bytes);
    }
    assert!(!folder.said("build --strict").contains("warning"));
    assert_eq!(shown_by(&folder, "game/art_2d.coin.3.tres"), "3");
    folder.ok("build --check");
}

#[test]
fn making_a_missing_link_bakes_again() {
    let folder = project(BAKE);
    let image = |link: &str| format!(r#"<image href="{link}" width="100" height="100"/>"#);
    folder.write("art/a.svg", svg(&(image("my%20skin") + &image("odd?name"))));
    let report = folder.json("fbt art/a.svg -o a.fbt --depfile a.d --json");
    assert_eq!(folder.text("a.d"), "a.fbt: art/a.svg art/my\\ skin\nart/my\\ skin:\n");
    assert_eq!(report["files"][0]["dependencies"], serde_json::json!([]));
    folder.ok("build");
    assert_eq!(built(&folder), "2 up to date");
    assert_eq!(
        built(folder.write("art/my skin", png([2, 2], |_, _| GREEN))),
        "1 baked, 1 up to date"
    );
    assert_eq!(folder.render("baked/a.fbt --size 4")[(2, 2)].0, GREEN);
}
