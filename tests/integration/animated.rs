//! SVGs that SMIL or CSS animates. `tests/engines/playback.mjs` holds many more against Chromium.

use crisptex::bake::{Cutting, Input, Options, Sheet};
use serde_json::{Value, json};

use crate::names::{index, texture_names};
use crate::support::*;

fn sheet(body: &str) -> Sheet {
    let mut cutting = Cutting::default();
    cutting.fps = 4.0;
    Sheet::open(&Input::from_bytes(svg(body)), &cutting, &Options::default()).unwrap().value
}

/// The left side of what is drawn at half height, for each frame of each tag.
fn lefts(body: &str) -> Vec<(String, Vec<u32>)> {
    let sheet = sheet(body);
    let left = |&frame: &usize| {
        let baked = sheet.fbt(frame, &Options::default()).unwrap();
        assert_eq!(baked.warnings, [""; 0]);
        (0..100).find(|&x| at(&baked.value, x as f32 + 0.5, 50.0) != CLEAR).unwrap()
    };
    sheet
        .tags()
        .iter()
        .map(|tag| (tag.name.clone(), tag.frames.iter().map(left).collect()))
        .collect()
}

fn bar(inside: &str) -> String {
    format!(r#"<rect width="10" height="100">{inside}</rect>"#)
}

#[test]
fn each_way_to_move_gives_the_same_frames() {
    let forever = r#"dur="1s" repeatCount="indefinite""#;
    let css = |keyframes: &str, more: &str| {
        format!(
            "<style>rect{{animation:go 1s linear infinite;{more}}}@keyframes go{{{keyframes}}}</style>"
        )
    };
    for inside in [
        format!(r#"<animate attributeName="x" to="80%" {forever}/>"#),
        format!(r#"<animateTransform attributeName="transform" by="80" {forever}/>"#),
        format!(r#"<animateMotion path="M0 0H10H80" {forever}/>"#),
        r#"<animate id="a" attributeName="x" values="0;80" dur="1s" begin="0;a.end"/>"#.into(),
        css("to{transform:translateX(80px)}", ""),
        css("from{x:0}25%{x:20px}to{x:80px}", ""),
        css("to{offset-distance:100%}", "offset-path:path('M0 0H80')"),
    ] {
        assert_eq!(lefts(&bar(&inside)), [("loop".into(), vec![0, 20, 40, 60])], "{inside}");
    }
}

#[test]
fn what_plays_once_comes_before_the_loop_or_ends_at_rest() {
    let once = r#"<animate attributeName="x" to="40" dur="0.5s" fill="freeze"/>"#;
    assert_eq!(lefts(&bar(once)), [("once".into(), vec![0, 20, 40])]);
    let then =
        r#"<animate attributeName="x" by="20" begin="0.5s" dur="0.5s" repeatCount="indefinite"/>"#;
    let expected = [("once".into(), vec![0, 20]), ("loop".into(), vec![40, 50])];
    assert_eq!(lefts(&bar(&format!("{once}{then}"))), expected);
}

#[test]
fn keyframes_on_an_outline_start_from_its_attribute() {
    let body = r#"<style>path{animation:go 1s linear infinite}@keyframes go{to{d:path("M80 0h10v100h-10z")}}</style>
        <path d="M0 0h10v100h-10z"/>"#;
    assert_eq!(lefts(body), [("loop".into(), vec![0, 20, 40, 60])]);
}

#[test]
fn an_empty_list_is_animated_from_zeros() {
    for (tag, name, to, inside, outside) in [
        (r#"line y1="25" x2="100" y2="25""#, "stroke-dasharray", "40 40", 45.0, 35.0),
        ("polygon", "points", "40,0 80,0 80,100 40,100", 25.0, 45.0),
    ] {
        let sheet = sheet(&format!(
            r##"<{tag} id="a" fill="red" stroke="red" stroke-width="4"/>
            <animate href="#a" attributeName="{name}" to="{to}" dur="0.5s" repeatCount="indefinite"/>"##
        ));
        let halfway = sheet.fbt(1, &Options::default()).unwrap().value;
        assert_eq!([inside, outside].map(|x| at(&halfway, x, 25.0)), [RED, CLEAR], "{name}");
    }
}

#[test]
fn what_freezes_at_a_change_keeps_what_it_last_showed() {
    let steps = r#"<animate attributeName="x" values="20;40" calcMode="discrete" dur="0.5s" repeatCount="1.5" fill="freeze"/>"#;
    assert_eq!(lefts(&bar(steps))[0].1.last(), Some(&20));
}

#[test]
fn smil_outranks_a_style_but_not_an_important_one() {
    for (style, expected) in [("fill:lime", [128, 0, 128, 255]), ("fill:lime!important", GREEN)] {
        let animation = r#"<animate attributeName="fill" values="red;blue" dur="0.5s" repeatCount="indefinite"/>"#;
        let sheet =
            sheet(&format!(r#"<rect width="100" height="100" style="{style}">{animation}</rect>"#));
        let last = sheet.fbt(sheet.frames().len() - 1, &Options::default()).unwrap().value;
        assert_near(at(&last, 50.0, 50.0), expected, 1);
    }
}

#[test]
fn frames_that_are_the_same_are_stored_once() {
    let folder = Folder::new();
    let there_and_back = r#"<animate attributeName="x" values="0;40;80;80;40;0" keyTimes="0;.2;.4;.6;.8;1" dur="5s" repeatCount="indefinite"/>"#;
    folder.write("bar.svg", svg(&bar(there_and_back)));
    folder.says("fbt bar.svg -o still.fbt", 0, &["at rest", "--animation"]);
    folder.ok("fbt bar.svg --animation --fps 1 --out-dir out --strict");
    let frame = |number: u32, duration: u32| json!({ "name": number.to_string(), "file": format!("{number}.fbt"), "duration": duration });
    let frames: Value =
        [(0, 1000), (1, 1000), (2, 2000), (1, 1000)].map(|(n, d)| frame(n, d)).to_vec().into();
    assert_eq!(index(&folder, "out/bar/index.json")["frames"], frames);
    assert_eq!(tree(&folder.path("out/bar")).len(), 4);

    folder.ok("export bar.svg --animation --fps 1 --target glsl --out-dir once");
    folder.ok("export out --name bar --target glsl --out-dir twice --strict");
    let made = index(&folder, "once/bar.json");
    assert_eq!(made, index(&folder, "twice/bar.json"));
    assert_eq!(texture_names(&made), ["0", "1", "2"]);
    assert_eq!(made["tags"][0]["frames"], json!(["0", "1", "2", "1"]));
}

#[test]
fn what_cannot_be_played_gets_a_warning() {
    for (inside, phrase) in [
        (r#"<set attributeName="x" to="9" begin="click"/>"#, "waits for `click`"),
        (r#"<animate attributeName="x" values="0;9" keyTimes="0;.5" dur="1s"/>"#, "`keyTimes`"),
        (r#"<animate attributeName="fill" values="red;bleu" dur="1s"/>"#, "bleu"),
        (
            r#"<animate attributeName="x" by="9" dur="1s" accumulate="sum" repeatCount="indefinite"/>"#,
            "without end",
        ),
        ("<style>rect{animation:go 1s}@keyframes go{to{--x:1}}</style>", "custom property"),
    ] {
        let folder = Folder::new();
        folder.write("t.svg", svg(&bar(inside))).says(
            "fbt t.svg --animation --fps 2 --out-dir .",
            0,
            &[phrase],
        );
    }
    let folder = Folder::new();
    folder.write("t.svg", svg(&bar(r#"<animate attributeName="x" to="9" dur="50s"/>"#)));
    folder.says("fbt t.svg --animation --fps 240 --out-dir .", 1, &["limit of 4096"]);
}
