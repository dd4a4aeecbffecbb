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
    folder.write("a^b.svg", svg(r#"<rect width="9" height="9"/>"#)).says(
        "fbt a^b.svg -o a.fbt --depfile a.d",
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

#[test]
fn a_clip_that_thousands_of_shapes_use_is_built_once() {
    // A copy for each would be three million curves.
    let corner = |i: u32| (i as f32 * std::f32::consts::TAU / 1000.0).sin_cos();
    let points: String = (0..1000)
        .map(corner)
        .map(|(y, x)| format!("{},{} ", 50.0 + 40.0 * x, 50.0 + 40.0 * y))
        .collect();
    let tile = |i: u32| {
        format!(
            r#"<rect x="{}" y="{}" width="2" height="2" fill="red" clip-path="url(#c)"/>"#,
            i % 50 * 2,
            i / 50 * 2
        )
    };
    let tiles: String = (0..3000).map(tile).collect();
    let texture =
        drawing(&format!(r#"<clipPath id="c"><polygon points="{points}"/></clipPath>{tiles}"#));
    assert_eq!(
        [at(&texture, 89.9, 50.1), at(&texture, 90.1, 50.1), at(&texture, 21.0, 21.0)],
        [RED, CLEAR, CLEAR]
    );
}

#[test]
fn a_shared_clip_or_mask_outlives_what_covers_or_confines_its_first_use() {
    let defs = r#"<clipPath id="c"><rect x="10" y="10" width="80" height="80"/></clipPath>
        <clipPath id="left"><rect width="30" height="100"/></clipPath>
        <mask id="m" maskUnits="userSpaceOnUse"><rect x="10" y="10" width="80" height="80" fill="white"/></mask>"#;
    for effect in [r#"clip-path="url(#c)""#, r#"mask="url(#m)""#] {
        let sheet =
            |fill: &str| format!(r#"<rect width="100" height="100" fill="{fill}" {effect}/>"#);
        let (first, second) = (sheet("red"), sheet("blue"));
        let covered = drawing(&format!(r#"{defs}{first}<rect width="100" height="100"/>{second}"#));
        let confined = drawing(&format!(r#"{defs}<g clip-path="url(#left)">{first}</g>{second}"#));
        let row = |texture| [5.0, 20.0, 70.0].map(|x| at(texture, x, 50.0));
        assert_eq!([row(&covered), row(&confined)], [[BLACK, BLUE, BLUE], [CLEAR, BLUE, BLUE]]);
    }
}

#[test]
fn an_image_that_is_used_many_times_is_held_once() {
    use base64::Engine;
    let data = base64::engine::general_purpose::STANDARD.encode(png([1024; 2], |_, _| RED));
    // A copy for each would be 1.6 GB.
    let uses: String = (0..400)
        .map(|i| format!(r##"<use href="#i" x="{}" y="{}"/>"##, i % 20 * 5, i / 20 * 5))
        .collect();
    let image =
        format!(r#"<image id="i" width="4" height="4" href="data:image/png;base64,{data}"/>"#);
    let texture = drawing(&format!("<defs>{image}</defs>{uses}"));
    assert_eq!([at(&texture, 52.0, 52.0), at(&texture, 54.5, 52.0)], [RED, CLEAR]);
}

#[test]
fn dense_hatching_keeps_its_one_gap_and_its_one_odd_stroke() {
    let mut next = random(20);
    for _ in 0..6 {
        let (degrees, gap, odd) = (next() % 360, 100 + next() % 300, 500 + next() % 300);
        // Strokes 0.06 wide and 0.04 apart, so that leaving one out opens 0.02.
        let stroke = |i: u64| {
            let colour = if i == odd { "blue" } else { "red" };
            format!(r#"<path d="M{} -30v60" stroke="{colour}"/>"#, 0.04 * i as f64 - 18.0)
        };
        let strokes: String = (0..900).filter(|&i| i != gap).map(stroke).collect();
        let texture = drawing(&format!(
            r#"<g transform="translate(50 50) rotate({degrees})" stroke-width=".06">{strokes}</g>"#
        ));
        let (sin, cos) = (degrees as f32).to_radians().sin_cos();
        for (i, along) in (1..899).flat_map(|i| [-21.3, 0.7, 13.1].map(|along| (i, along))) {
            let x = 0.04 * i as f32 - 18.0;
            let expected = if i == gap {
                CLEAR
            } else if i == odd {
                BLUE
            } else {
                RED
            };
            assert_eq!(
                at(&texture, 50.0 + x * cos - along * sin, 50.0 + x * sin + along * cos),
                expected,
                "{degrees} {i}"
            );
        }
    }
}

#[test]
fn too_much_work_is_refused_by_name_before_it_is_done() {
    let inputs = "<feMergeNode/>".repeat(2000);
    let body = format!(
        r#"<filter id="f"><feMerge>{inputs}</feMerge><feGaussianBlur stdDeviation=".1"/></filter><rect width="100" height="100" filter="url(#f)"/>"#
    );
    let refusal = bake::fbt(&Input::from_bytes(svg(&body)), &Options::default()).unwrap_err();
    assert!(matches!(refusal, Error::Limit { what: "steps of work for a bake", .. }), "{refusal}");
}

#[test]
fn a_wide_box_over_a_grid_far_finer_than_its_image_is_its_mean() {
    let folder = Folder::new();
    folder
        .write("a.png", png([4, 4], |x, _| if x < 2 { BLACK } else { WHITE }))
        .ok("fbt a.png --edges none --size 1024 --wrap repeat -o a.fbt");
    let frame = folder.render("a.fbt --size 256 --repeat 40");
    let mean = frame.pixels().map(|pixel| f64::from(pixel[0])).sum::<f64>() / 65_536.0;
    assert!((mean - 127.5).abs() < 1.0, "{mean}");
}

#[test]
fn one_path_of_hairlines_is_solid_where_they_overlap_and_keeps_its_gaps() {
    const LINES: u32 = 400;
    const WIDTH: f32 = 0.1;
    let step = std::f32::consts::PI / LINES as f32;
    let line = |i: u32| {
        let (y, x) = (i as f32 * step).sin_cos();
        format!("M{} {}l{} {}", 50.0 - 30.0 * x, 50.0 - 30.0 * y, 60.0 * x, 60.0 * y)
    };
    let data: String = (0..LINES).map(line).collect();
    let body =
        format!(r#"<path d="{data}" stroke="red" stroke-opacity=".6" stroke-width="{WIDTH}"/>"#);
    let baked = bake::fbt(&Input::from_bytes(svg(&body)), &Options::default()).unwrap();
    assert_eq!(baked.warnings, [""; 0]);
    let mut next = random(26);
    for _ in 0..20_000 {
        let (radius, turns) = ((next() % 2900) as f32 / 100.0, (next() % 80_000) as f32 / 100.0);
        let from_edge = radius * (step * (turns - turns.round())).sin().abs() - 0.5 * WIDTH;
        let (y, x) = (turns * step).sin_cos();
        let expected = if from_edge < 0.0 { [255, 0, 0, 153] } else { CLEAR };
        let found = at(&baked.value, 50.0 + radius * x, 50.0 + radius * y);
        assert!(from_edge.abs() < 1e-3 || found == expected, "{radius} {turns}: {found:?}");
    }
}

#[test]
fn a_texture_that_outweighs_a_bitmap_says_so() {
    // So fine a grid is the quickest way to that size.
    let body = r#"<circle cx="50" cy="50" r="40"/>"#;
    let baked = bake::fbt(&Input::from_bytes(svg(body)), &sized(2100)).unwrap();
    assert!(
        baked.warnings.iter().any(|said| said.contains("would take 16 MiB")),
        "{:?}",
        baked.warnings
    );
}
