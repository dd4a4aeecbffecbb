//! SVGs as today's editors and style sheets write them.

use crisptex::bake::{self, Input, Options};
use crisptex::{Error, Fbt};

use crate::support::*;

const BOX: &str = r#"width="100" height="100""#;

#[track_caller]
fn quiet(body: &str, options: &Options) -> Fbt {
    let baked = bake::fbt(&Input::from_bytes(svg(body)), options).unwrap();
    assert!(baked.warnings.is_empty(), "{body}: {:?}", baked.warnings);
    baked.value
}

#[test]
fn the_cascade_picks_what_a_browser_picks() {
    let sheets = [
        "rect{fill:red}.k{fill:blue}rect{fill:red}",
        ".k{fill:blue!important}#r{fill:red}",
        "rect{fill:blue;fill:nonsense}",
        "rect{--x:1;FILL:Blue}",
        ":root{--ink:blue}rect{fill:var(--none,var(--ink))}",
        "g{fill:red;&amp;>.k{fill:blue}}",
        "rect{fill:blue}@layer a{#r{fill:red}}",
        "rect:not(.z):nth-child(1){fill:blue}rect:hover{fill:red}",
        "@media (prefers-color-scheme:light) and (min-width:50px){rect{fill:blue}}@media print{rect{fill:red}}",
        "g{fill:blue}rect{fill:red;fill:unset}",
        "rect{fill:color(srgb 0 0 1)}",
        "rect{fill:oklch(45.201% 0.31321 264.052)}",
        "rect{fill:light-dark(hsl(240deg 100% 50%),red)}",
        "rect{fill:color-mix(in srgb,blue 100%,red)}",
    ];
    for sheet in sheets {
        let body = format!(r#"<style>{sheet}</style><g><rect id="r" class="k" {BOX}/></g>"#);
        assert_eq!(at(&quiet(&body, &Options::default()), 50.0, 50.0), BLUE, "{sheet}");
    }
}

#[test]
fn geometry_from_css_is_that_of_the_attributes() {
    let pairs = [
        (
            r#"<circle style="cx:calc(2rem + 8px);cy:50%;r:20px"/>"#,
            r#"<circle cx="40" cy="50" r="20"/>"#,
        ),
        (
            r#"<rect width="20" height="10" style="translate:50% 1rem;scale:2"/>"#,
            r#"<rect x="50" y="16" width="40" height="20"/>"#,
        ),
        (
            r#"<rect x="20" y="40" width="60" height="20" style="transform:rotate(.25turn);transform-box:fill-box;transform-origin:center"/>"#,
            r#"<rect x="40" y="20" width="20" height="60"/>"#,
        ),
        (
            r#"<rect x="20" y="20" width="60" height="60" style="clip-path:circle(25% at left top)"/>"#,
            r#"<path d="M20 20h15a15 15 0 0 1-15 15z"/>"#,
        ),
        (
            r#"<path d="M1 5H9" transform="scale(10)" stroke="red" stroke-width="4" vector-effect="non-scaling-stroke"/>"#,
            r#"<rect x="10" y="48" width="80" height="4" fill="red"/>"#,
        ),
    ];
    for (styled, plain) in pairs {
        let score = psnr(
            &picture(&quiet(styled, &Options::default()), 100),
            &picture(&drawing(plain), 100),
        );
        assert!(score > 50.0, "{styled}: {score}");
    }
}

#[test]
fn plus_lighter_adds_and_an_angular_gradient_turns() {
    let lighter = format!(
        r##"<rect {BOX} fill="#804020"/><rect {BOX} fill="#a04000" style="mix-blend-mode:plus-lighter"/>"##
    );
    assert_eq!(at(&quiet(&lighter, &Options::default()), 50.0, 50.0), [255, 128, 32, 255]);
    let angular = format!(
        r#"<foreignObject {BOX}><div xmlns="http://www.w3.org/1999/xhtml" style="background:conic-gradient(#000 0deg,#f00 360deg)"/></foreignObject>"#
    );
    assert_near(at(&quiet(&angular, &Options::default()), 90.0, 50.1), [64, 0, 0, 255], 1);
}

#[test]
fn flags_supply_what_a_page_would() {
    let folder = Folder::new();
    let thirds = r#"<rect width="30" height="100" fill="currentColor"/><rect x="30" width="30" height="100" fill="var(--team)"/>
        <rect x="60" width="40" height="100" fill="light-dark(red, blue)"/>"#;
    folder
        .write("a.svg", svg(thirds))
        .ok("fbt a.svg -o a.fbt --color red --var team=#00f --color-scheme dark --strict");
    let frame = folder.render("a.fbt --size 100");
    assert_eq!([10, 40, 80].map(|x| frame[(x, 50)].0), [RED, BLUE, BLUE]);

    let symbol = |id: &str, fill: &str| {
        format!(
            r#"<symbol id="{id}" viewBox="0 0 2 1"><rect width="2" height="1" fill="{fill}"/></symbol>"#
        )
    };
    folder.write("sheet.svg", svg(&(symbol("a", "red") + &symbol("../b", "blue"))));
    folder.says("fbt sheet.svg -o none.fbt", 0, &["blank", "--symbols"]);
    folder.ok("fbt sheet.svg#a -o a.fbt --strict");
    assert_eq!(folder.render("a.fbt --size 8").dimensions(), (8, 4));
    folder.ok("fbt sheet.svg --symbols --out-dir out --strict");
    assert_eq!(folder.render("out/sheet/___b.fbt --size 8")[(4, 2)].0, BLUE);
}

#[test]
fn linked_sheets_and_drawings_are_read_listed_and_kept_in_bounds() {
    let folder = Folder::new();
    folder.write("art/a.svg", svg(r#"<style>@import "css/one.css";</style><rect width="50" height="100"/><use href="parts.svg#p"/>"#));
    folder
        .write("art/css/one.css", "@import url(two.css);")
        .write("art/css/two.css", "rect{fill:red}");
    folder.write(
        "art/parts.svg",
        svg(r#"<rect id="p" x="50" width="50" height="100" fill="blue"/>"#),
    );
    let report = folder.json("fbt art/a.svg -o a.fbt --strict --json");
    assert_eq!(report["files"][0]["dependencies"].as_array().unwrap().len(), 3);
    let frame = folder.render("a.fbt --size 10");
    assert_eq!([frame[(2, 5)].0, frame[(7, 5)].0], [RED, BLUE]);
    folder.write("secret.css", "").write("art/css/two.css", "@import '../../secret.css';");
    folder.says("fbt art/a.svg -o a.fbt", 0, &["outside the SVG's folder"]);
    folder.write("art/css/two.css", "@import 'one.css';").says(
        "fbt art/a.svg -o a.fbt",
        1,
        &["link to each other"],
    );
}

#[test]
fn what_is_not_honoured_is_named() {
    let cases = [
        ("rect{animation:fade 1s}", "animation"),
        ("rect{backdrop-filter:blur(2px)}", "backdrop-filter"),
        ("rect{fill:rgb(from red r g b)}", "from red"),
        ("rect{transform:perspective(9px)}", "transform"),
        ("@container (width>1px){rect{fill:red}}", "@container"),
        ("rect:dir(rtl){fill:red}", ":dir"),
    ];
    for (sheet, name) in cases {
        let input = Input::from_bytes(svg(&format!("<style>{sheet}</style><rect {BOX}/>")));
        let warnings = bake::fbt(&input, &Options::default()).unwrap().warnings;
        assert!(warnings.iter().any(|warning| warning.contains(name)), "{sheet}: {warnings:?}");
    }
}

#[test]
fn a_sheet_that_doubles_itself_is_refused() {
    let sheet = "a,b{".to_owned() + &"&amp; &amp;,&amp;{".repeat(40) + "fill:red";
    let input = Input::from_bytes(svg(&format!("<style>{sheet}</style>")));
    assert!(matches!(bake::fbt(&input, &Options::default()), Err(Error::Limit { .. })));
}

#[test]
fn mangled_styles_give_a_picture_or_a_clear_error() {
    let mut next = random(18);
    for name in ["cascade", "clips", "symbols", "transforms"] {
        let text = std::fs::read(testdata(&format!("styles/{name}.svg"))).unwrap();
        for _ in 0..60 {
            let mut bytes = text.clone();
            for _ in 0..3 {
                bytes[next() as usize % text.len()] = b"(){};:,%-9e !@\\"[next() as usize % 15];
            }
            let fault = bake::fbt(&Input::from_bytes(bytes), &sized(8))
                .err()
                .map(|fault| fault.to_string());
            assert!(!fault.as_ref().is_some_and(|fault| fault.contains("internal")), "{fault:?}");
        }
    }
}

#[test]
fn a_stop_in_a_newer_notation_makes_its_gradient_blend_in_oklab() {
    let middle = |white: &str| {
        let stops = format!(
            r#"<stop stop-color="black"/><stop offset="100%" style="stop-color:{white}"/>"#
        );
        at(
            &drawing(&format!(
                r#"<linearGradient id="g">{stops}</linearGradient><rect width="100" height="100" fill="url(#g)"/>"#
            )),
            50.0,
            50.0,
        )
    };
    // A lightness of a half is an eighth of the light.
    assert_near(middle("color(display-p3 1 1 1)"), [99, 99, 99, 255], 1);
    assert_near(middle("rgb(255 255 255)"), [128, 128, 128, 255], 1);
}
