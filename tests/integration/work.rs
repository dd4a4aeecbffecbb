//! No input runs away, loses a file, or gives a wrong picture without a word.

use crisptex::Error;
use crisptex::bake::{self, Input, Options};

use crate::support::*;

#[test]
fn many_small_blurs_under_one_large_region_are_ordinary_art() {
    let dots = (0..300).map(|i| {
        format!(
            r#"<circle cx="{}" cy="{}" r="1.5" fill="red" filter="url(#f)"/>"#,
            2 + i % 20 * 5,
            2 + i / 20 * 5
        )
    });
    let filter = r#"<filter id="f" filterUnits="userSpaceOnUse" x="-50" y="-50" width="200" height="200"><feGaussianBlur stdDeviation=".3"/></filter>"#;
    let texture = drawing(&(filter.to_owned() + &dots.collect::<String>()));
    assert_eq!([at(&texture, 52.0, 52.0), at(&texture, 54.5, 54.5)], [RED, CLEAR]);
    assert!(at(&texture, 53.5, 52.0)[3].abs_diff(117) < 12);
}

#[test]
fn a_long_merge_bakes_on_a_small_stack() {
    let body = format!(
        r#"<filter id="f"><feMerge>{}</feMerge></filter><rect width="50" height="50" fill="red" filter="url(#f)"/>"#,
        "<feMergeNode/>".repeat(20_000)
    );
    let thread = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(move || at(&drawing(&body), 25.0, 25.0));
    assert_eq!(thread.unwrap().join().unwrap(), RED);
}

#[test]
fn references_nested_at_random_give_a_picture_or_a_named_limit() {
    const KINDS: [(&str, &str, &str); 6] = [
        ("clipPath", "", "clip-path"),
        ("mask", "", "mask"),
        ("pattern", r#"width="1" height="1""#, "fill"),
        ("marker", "", "marker-start"),
        ("filter", "", "filter"),
        ("g", "", "href"),
    ];
    let (mut next, mut refused) = (random(19), 0);
    for case in 0..40 {
        let (depth, width) = if case % 2 == 0 { (4, 2) } else { (14, 9) };
        let kinds: Vec<usize> = (0..depth).map(|_| next() as usize % KINDS.len()).collect();
        let user = |level: usize| match KINDS[kinds[level]].2 {
            "href" => format!(r##"<use href="#e{level}"/>"##),
            name => format!(r#"<path d="M9 9H80V70Z" {name}="url(#e{level})"/>"#),
        };
        let mut body = String::new();
        for (level, &kind) in kinds.iter().enumerate() {
            // The deepest leads back to the first.
            let (tag, more, _) = KINDS[kind];
            let mut inside = user((level + 1) % depth).repeat(width);
            if tag == "filter" {
                body += &format!(r#"<g id="i{level}">{inside}</g>"#);
                inside = format!(r##"<feImage href="#i{level}"/>"##);
            }
            body += &format!(r#"<{tag} id="e{level}" {more}>{inside}</{tag}>"#);
        }
        match bake::fbt(
            &Input::from_bytes(svg(&format!("<defs>{body}</defs>{}", user(0)))),
            &Options::default(),
        ) {
            Ok(_) => {}
            Err(Error::Limit { .. }) => refused += 1,
            Err(other) => panic!("{other} for {kinds:?}"),
        }
    }
    assert!((1..40).contains(&refused), "{refused}");
}

#[test]
fn what_is_given_up_or_missed_is_a_warning() {
    let folder = Folder::new();
    let noise =
        png([64, 64], |x, y| (random(u64::from(y * 64 + x))() as u32 | 0xff00_0000).to_le_bytes());
    folder.write("noise.png", noise).says(
        "fbt noise.png --edges none --max-bytes 2K --strict -o a.fbt",
        1,
        &["--max-bytes", "dB"],
    );
    folder.write("off.svg", svg(r#"<rect x="200" width="9" height="9"/>"#)).says(
        "fbt off.svg --strict -o a.fbt",
        1,
        &["blank", "viewBox"],
    );
    folder.says(
        "umb $patches/oak.svg --count 5 --coverage 0.97 --strict -o a.umb",
        1,
        &["raise the count"],
    );
    folder.says("silmap $art/compass.svg --size 32 -o a.silmap", 0, &["cannot hold", ".fbt"]);
}

#[test]
fn a_recipe_may_hold_no_break_spaces_and_blames_the_right_line() {
    let folder = Folder::new();
    folder.write("a.svg", svg(r#"<circle cx="50" cy="50" r="40"/>"#));
    folder
        .write("a.toml", "count\u{a0}=\u{a0}5\n[[patch]]\nfile = 'a.svg'")
        .ok("umb a.toml -o a.umb");
    folder
        .write("b.toml", "[[patch]]\nfile='a.svg'\nweight=1\n[[patch]]\nfile='a.svg'\nweight=0")
        .says("umb b.toml -o a.umb", 1, &["line 6"]);
}

#[cfg(unix)]
#[test]
fn outputs_follow_dangling_links_and_append_to_descriptors() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("real.fbt", folder.path("link.fbt")).unwrap();
    let log = std::fs::File::options()
        .append(true)
        .open(folder.write("log", "before\n").path("log"))
        .unwrap();
    assert!(
        folder
            .command("fbt $art/badge.svg -o link.fbt --depfile /dev/stdout")
            .stdout(log)
            .status()
            .unwrap()
            .success()
    );
    assert!(folder.path("link.fbt").is_symlink() && folder.read("real.fbt").starts_with(b"CRSP"));
    assert!(folder.read("log").starts_with(b"before\nlink.fbt:"));
    folder.write("it's.svg", svg(r#"<rect width="9" height="9"/>"#)).says(
        "fbt it's.svg -o a.fbt --depfile a.d",
        0,
        &["Ninja"],
    );
}

#[test]
fn export_goes_from_art_to_an_engine_in_one_command() {
    let folder = Folder::new();
    folder
        .write("art/wall.svg", svg(r#"<rect width="100" height="100"/>"#))
        .write("art/disc.svg", svg(r#"<circle cx="50" cy="50" r="40"/>"#));
    folder
        .write("art/glass.png", png([4, 4], |_, _| [9, 9, 9, 99]))
        .ok("export art --target godot --out-dir out --depfile out.d --strict");
    let index: serde_json::Value = serde_json::from_slice(&folder.read("out/atlas.json")).unwrap();
    assert_eq!(
        [0, 1, 2].map(|i| index["textures"][i]["alpha"].as_str().unwrap().to_owned()),
        ["cutout", "blend", "opaque"]
    );
    assert!(
        String::from_utf8(folder.read("out.d"))
            .unwrap()
            .starts_with("out/atlas.json: art/disc.svg")
    );
    assert!(
        !String::from_utf8(folder.read("out/atlas_opaque.gdshader")).unwrap().contains("ALPHA")
    );
    folder.write("art/blank.svg", svg("")).says(
        "export art --target three --out-dir web --strict",
        1,
        &["blank.svg"],
    );
    assert!(!folder.path("web").exists());
}
