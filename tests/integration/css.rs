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
        "rect{fill:rgb(from red g b r)}",
        "rect{fill:rgba(0%,0%,100%,calc(50% * 2))}",
        "rect{fill:blue;fill:rgb(100%,0,0)}",
        "g{color:red;fill:color-mix(in srgb,currentColor,currentColor)}rect{color:blue}",
        ".k,.z::before,a:link,.z:lang(de){fill:blue}",
        "@layer x,y;@layer x{.k{fill:blue!important}}@layer y{.k{fill:red!important}}#r{fill:red!important}",
        "@layer x{.k{fill:blue}@layer y{#r{fill:red}}}@layer x.z{#r{fill:red}}",
        "@layer x{.k{fill:blue}}@layer y{.k{fill:red}#r{fill:revert-layer}}",
        "rect{fill:blue}@supports (display:nonsense) or (not selector(:has(a))){rect{fill:red}}",
        "@media (50px &lt; width &lt;= 100px){rect{fill:blue}}",
        "@namespace h url(http://www.w3.org/1999/xhtml);*|rect{fill:blue}h|rect{fill:red}",
        "g{fill:blue}rect{--a:var(--b,red);--b:var(--a,red);fill:red;fill:var(--a)}",
        "g{fill:blue}rect{--a:3px;fill:red;fill:var(--a)}",
        "g{fill:blue}rect{fill:red;all:unset;width:100px;height:100px}",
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
        r#"<foreignObject {BOX}><div xmlns="http://www.w3.org/1999/xhtml" style="background:conic-gradient(#000 0deg,#f00 360deg);height:100%"/></foreignObject>"#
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
        ("rect{fill:red;fill:contrast-color(red)}", "contrast-color"),
        ("rect{transform:perspective(9px)}", "transform"),
        ("@container (width>1px){rect{fill:red}}", "@container"),
        ("rect:heading{fill:red}", ":heading"),
        ("rect{width:2ex}", "`ex`"),
        ("@media (scan:interlace){rect{fill:red}}", "scan"),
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

/// Each body must draw what the plainer one beside it does, with no warning.
#[track_caller]
fn assert_alike(pairs: &[(&str, &str)]) {
    for (styled, plain) in pairs {
        let score = psnr(
            &picture(&quiet(styled, &Options::default()), 100),
            &picture(&drawing(plain), 100),
        );
        assert!(score > 48.0, "{styled}: {score}");
    }
}

const SQUARE: &str = r#"<rect width="50" height="50"/>"#;

#[test]
fn values_are_read_as_a_browser_reads_them() {
    assert_alike(&[
        (
            r#"<rect width="50" height="50"/><rect width="90" height="90" style="DISPLAY:NONE"/>"#,
            SQUARE,
        ),
        (r#"<rect height="50" style="width:calc(30% + 20px)"/>"#, SQUARE),
        (
            r#"<rect width="50" height="50" fill="DarkGrey"/>"#,
            r##"<rect width="50" height="50" fill="#a9a9a9"/>"##,
        ),
        (r#"<style>rect{width:9}</style><rect width="50" height="50"/>"#, SQUARE),
        (r#"<rect width="3.125em" height="50"/>"#, SQUARE),
        (r#"<g font-size="25"><rect width="2em" height="1em" style="height:2em"/></g>"#, SQUARE),
        (
            r#"<rect width="50" height="50"/><rect width="0" height="9"/><circle/><path d=""/><polygon/><foreignObject width="9" height="9"/>"#,
            SQUARE,
        ),
        (r#"<g opacity=".1" style="display:contents"><rect width="50" height="50"/></g>"#, SQUARE),
    ]);
}

#[test]
fn viewports_and_switches_are_a_browsers() {
    assert_alike(&[
        (
            r#"<svg viewBox="0 0 10 10"><rect x="5" y="5" width="5" height="5" style="rotate:180deg;transform-origin:50% 50%"/></svg>"#,
            SQUARE,
        ),
        (
            r##"<symbol id="s" viewBox="0 0 8 8"><rect width="50%" height="50%"/></symbol><use href="#s"/>"##,
            SQUARE,
        ),
        (r#"<svg width="50"><rect width="90" height="50"/></svg>"#, SQUARE),
        (
            r#"<switch><g requiredFeatures="urn:any"/><rect width="90" height="90"/></switch><rect width="50" height="50"/>"#,
            SQUARE,
        ),
        (
            r##"<defs><rect id="r" width="50" height="50" fill="var(--c,black)"/></defs><switch><g systemLanguage="fr"/><use href="#r"/></switch>"##,
            SQUARE,
        ),
        (
            r##"<style>[href]{opacity:0}</style><defs><rect id="r" width="50" height="50"/></defs><use xmlns:x="http://www.w3.org/1999/xlink" x:href="#r"/>"##,
            SQUARE,
        ),
    ]);
}

/// What generated documents showed Chromium to do.
#[test]
fn corners_of_the_cascade_follow_chromium() {
    assert_alike(&[
        // A link in a link is not drawn, and a picture has no links.
        (
            r##"<style>:link{opacity:0}</style><a href="#a"><rect width="50" height="50"/><a href="#b"><rect width="90" height="90"/></a></a>"##,
            SQUARE,
        ),
        // The initial origin is the middle, though an element with no style turns about the corner.
        (
            r#"<rect x="50" y="50" width="50" height="50" style="rotate:180deg;transform-origin:unset"/>"#,
            SQUARE,
        ),
        // A used element has no ancestors for selectors, but has the language of its user.
        (
            r##"<style>defs rect{opacity:0}:lang(de){width:50px}</style><defs><rect id="r" width="9" height="50"/></defs><use href="#r" xml:lang="de"/>"##,
            SQUARE,
        ),
        // The boxes of a `<use>` and of a nested `<svg>` leave out their own x and y.
        (
            r##"<defs><rect id="r" y="10" width="50" height="25"/></defs><use href="#r" y="-5" style="transform-box:fill-box;scale:1 2"/>"##,
            SQUARE,
        ),
        (
            r#"<svg y="-5" style="transform-box:fill-box;scale:1 2"><rect y="10" width="50" height="25"/></svg>"#,
            SQUARE,
        ),
        // A clip's view box is the one around its element.
        (
            r#"<svg width="200" height="200" style="clip-path:inset(0 50% 50% 0) view-box"><rect width="90" height="90"/></svg>"#,
            SQUARE,
        ),
    ]);
}

#[test]
fn a_non_scaling_stroke_keeps_its_width_under_any_transform() {
    let line = r#"fill="none" stroke-width="6" stroke-dasharray="30 5""#;
    let ramp = r#"<linearGradient id="g"><stop stop-color="red"/><stop offset="1" stop-color="blue"/></linearGradient>"#;
    for paint in ["teal", "url(#g)"] {
        let own = format!(r#"{line} stroke="{paint}""#);
        let fixed =
            format!(r#"<path id="p" d="M1 5L5 40L9 10" {own} vector-effect="non-scaling-stroke""#);
        let plain = format!(r#"{ramp}<path d="M10 10L50 80L90 20" {own}/>"#);
        assert_alike(&[
            (&format!(r#"{ramp}{fixed} transform="scale(10 2)"/>"#), &plain),
            (
                &format!(
                    r##"{ramp}<defs>{fixed}/></defs><g transform="scale(5 1)"><use href="#p" transform="scale(2)"/></g>"##
                ),
                &plain,
            ),
        ]);
    }
}

#[test]
fn a_non_scaling_stroke_in_a_gradient_has_no_hole_on_a_tight_bend() {
    let ramp = r#"<linearGradient id="g"><stop stop-color="red"/><stop offset="1" stop-color="blue"/></linearGradient>"#;
    let line = r#"fill="none" stroke="url(#g)" stroke-width="12""#;
    let fixed = r#"transform="scale(1 .8)" vector-effect="non-scaling-stroke""#;
    assert_alike(&[(
        &format!(r#"{ramp}<circle cx="50" cy="50" r="15" {line} {fixed}/>"#),
        &format!(r#"{ramp}<ellipse cx="50" cy="40" rx="15" ry="12" {line}/>"#),
    )]);
}

#[test]
fn a_filter_function_leaves_a_non_scaling_stroke_whole() {
    let line = r#"fill="none" stroke="red" stroke-width="20" vector-effect="non-scaling-stroke""#;
    let body = format!(
        r#"<rect x="300" y="300" width="400" height="400" {line} transform="scale(.1)" style="filter:invert(1)"/>"#
    );
    let texture = quiet(&body, &Options::default());
    assert_eq!([19.0, 21.0].map(|x| at(&texture, x, 50.0)), [CLEAR, [0, 255, 255, 255]]);
}

#[test]
fn a_style_attribute_reverts_to_an_important_rule() {
    let rect = format!(r#"<rect {BOX} fill="red" style="fill:revert-layer!important"/>"#);
    let body = format!("<style>rect{{fill:blue!important}}</style>{rect}");
    assert_eq!(at(&quiet(&body, &Options::default()), 50.0, 50.0), BLUE);
}

#[test]
fn an_origin_and_a_position_are_inherited_from_a_viewport() {
    assert_alike(&[
        (
            r#"<style>*{transform-origin:inherit}</style><rect x="50" y="50" width="50" height="50" transform="rotate(180)"/>"#,
            SQUARE,
        ),
        (
            r#"<svg x="10"><rect width="20" height="20" style="x:inherit"/></svg>"#,
            r#"<rect x="20" width="20" height="20"/>"#,
        ),
    ]);
}

#[test]
fn a_used_resource_that_hides_itself_gives_a_warning() {
    for (tag, property) in [("pattern", "fill"), ("mask", "mask"), ("clipPath", "clip-path")] {
        let resource = format!(r#"<{tag} id="r" {BOX} display="none">{SQUARE}</{tag}>"#);
        let text = svg(&format!(r#"{resource}<rect {BOX} {property}="url(#r)"/>"#));
        let warnings = bake::fbt(&Input::from_bytes(text), &Options::default()).unwrap().warnings;
        assert!(warnings.iter().any(|one| one.contains("browsers ignore it")), "{warnings:?}");
    }
}

#[test]
fn a_filter_function_is_not_cut_off_by_a_small_box() {
    let line = r#"<path d="M10 10H90" stroke="red" stroke-width="4" style="filter:drop-shadow(0 60px 0 blue)"/>"#;
    let texture = quiet(line, &Options::default());
    assert_eq!([10.0, 40.0, 70.0].map(|y| at(&texture, 50.0, y)), [RED, CLEAR, BLUE]);
}

#[test]
fn a_fault_is_told_once_with_its_element_and_its_line() {
    let cases = [
        (
            r#"<rect id="a" width="-5" height="5"/>"#,
            r#"line 4, <rect id="a"> and 1 more: `width="-5"` is not valid"#,
        ),
        (
            r#"<path d="M0 0L5 5L9"/>"#,
            "line 4, <path> and 1 more: its path data breaks off at segment 3",
        ),
        (r#"<line x1="far"/>"#, r#"line 4, <line> and 1 more: `x1="far"` is not valid"#),
        (
            r#"<g clip-path="url(#gone)"/>"#,
            "line 4, <g> and 1 more: `clip-path: url(#gone)` leads to no <clipPath>",
        ),
        ("<style>\n\n:what{fill:red}</style>", "line 6, <style> and 1 more: the selector `:what`"),
    ];
    for (fault, told) in cases {
        let text =
            format!("\n<?xml version='1.0'?>\n{}", svg(&format!("{SQUARE}\n{fault}\n{fault}")));
        let warnings = bake::fbt(&Input::from_bytes(text), &Options::default()).unwrap().warnings;
        assert!(matches!(&warnings[..], [only] if only.starts_with(told)), "{warnings:?}");
    }
    let filter = r#"<filter id="f"><feOffset/><feComposite k1="much" operator="arithmetic" k2="1"/></filter>"#;
    Folder::new().write("a.svg", svg(&format!(r#"{filter}<rect {BOX} filter="url(#f)"/>"#))).says(
        "fbt a.svg -o a.fbt",
        0,
        &[r#"line 1, <feComposite>: `k1="much"` is not valid"#],
    );
}

#[test]
fn a_symbol_inherits_from_a_root_that_hides_itself() {
    let sheet = format!(
        r#"<svg width="0" height="0" display="none" stroke="red" stroke-width="0"><symbol id="s" viewBox="0 0 100 100">{SQUARE}</symbol></svg>"#
    );
    let texture = fbt(sheet, &options(|o| o.symbol = Some("s".into())));
    assert_eq!([at(&texture, 49.9, 25.0), at(&texture, 50.1, 25.0)], [BLACK, CLEAR]);
}

#[test]
fn a_variable_that_nothing_reads_is_named_beside_those_that_are() {
    let folder = Folder::new();
    folder
        .write(
            "a.svg",
            svg(&format!(
                r#"<style>rect{{stroke:var(--trim,none)}}</style><rect {BOX} fill="var(--team)"/>"#
            )),
        )
        .says("fbt a.svg -o a.fbt --var teem=red", 0, &[r#""teem""#, "team, trim"]);
    folder.ok("fbt a.svg -o a.fbt --var team=red --var trim=blue --strict");
}
