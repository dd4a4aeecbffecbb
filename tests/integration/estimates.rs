//! What is too large is refused before the work, and what is large is done in step with its size.

use serde_json::{Value, json};

use crate::outputs::tiles;
use crate::support::*;

#[test]
fn a_silhouette_map_is_held_to_the_limit_on_memory() {
    Folder::new().says(
        "silmap $art/badge.svg --size 4096 -o t",
        1,
        &["bytes of memory", "smaller --size"],
    );
}

#[test]
fn trimmed_frames_count_at_their_whole_size() {
    let frame = json!({ "frame": { "x": 0, "y": 0, "w": 4, "h": 4 }, "sourceSize": { "w": 4096, "h": 4096 } });
    let folder = Folder::new();
    folder
        .write("s.png", tiles(1))
        .write("s.json", json!({ "frames": Value::from(vec![frame; 5]) }).to_string());
    folder.says(
        "fbt s.png --frames s.json --out-dir out",
        1,
        &["67108864 pixels in all the frames"],
    );
}

#[test]
fn lines_that_cross_too_often_are_refused() {
    let mut next = random(1);
    let mut line = |_| {
        let [top, bottom] = [next() % 10_000, next() % 10_000].map(|x| x as f64 / 100.0);
        format!(r##"<path d="M{top} 0L{bottom} 100" stroke="#{:06x}"/>"##, next() >> 40)
    };
    let lines: String = (0..12_000).map(&mut line).collect();
    let art = svg(&format!(r#"<g stroke-width=".005" stroke-opacity=".5">{lines}</g>"#));
    Folder::new().write("a.svg", art).says(
        "fbt a.svg -o t",
        1,
        &["a.svg", "over the limit", "for a bake"],
    );
}

#[test]
fn each_of_many_symbols_is_as_it_is_alone() {
    let parts = r##"<defs><linearGradient id="stops"><stop stop-color="red"/><stop offset="1"/></linearGradient></defs>
        <g fill="lime"><linearGradient id="fade" href="#stops"/><clipPath id="round"><circle r="7"/></clipPath></g>
        <symbol id="a" viewBox="0 0 9 9"><rect id="box" width="8" height="8" fill="url(#fade)"/></symbol>
        <symbol id="b" viewBox="0 0 9 9"><use href="#a" class="cut"/><circle r="2" style="fill: url(&quot;#fade&quot;)"/></symbol>
        <symbol id="c d" viewBox="0 0 9 9"><use href="#box" x="3"/></symbol>
        <symbol id="e" viewBox="0 0 9 9"><use href="#c%20d"/></symbol>
        <symbol id="f" viewBox="0 0 9 9"><rect width="5" height="5" fill="bleu"/></symbol><use href="#b"/>"##;
    for style in [".cut { clip-path: url(#round) }", "symbol + symbol circle { opacity: .5 }"] {
        let folder = Folder::new();
        folder.write("s.svg", svg(&format!("<style>{style}</style>{parts}")));
        folder.says("fbt s.svg --symbols --out-dir out", 0, &["line 7", "bleu"]);
        for id in ["a", "b", "e", "f"] {
            folder.ok(&format!("fbt s.svg#{id} -o alone.fbt"));
            assert!(folder.read("alone.fbt") == folder.read(&format!("out/s/{id}.fbt")), "{id}");
        }
    }
}

#[test]
fn too_many_filters_are_refused_before_any_is_run() {
    let filter =
        r#"<filter id="f"><feTurbulence baseFrequency=".2"/><feMorphology radius="9"/></filter>"#;
    let shapes = r#"<rect width="100" height="100" filter="url(#f)"/>"#.repeat(400);
    Folder::new().write("a.svg", svg(&(filter.to_owned() + &shapes))).says(
        "fbt a.svg -o t",
        1,
        &["over the limit", "for a bake"],
    );
}
