//! Colours that are chosen after the bake, against bakes in those colours.

use crisptex::bake::{self, Input, Options};
use crisptex::{AnyTexture, Fbt, Rgba, Texture};

use crate::support::{
    BLUE, Folder, RED, art, assert_near, at, centres, fbt, options, picture, psnr, svg,
};

fn tinting(names: &[&str]) -> Options {
    options(|options| options.tints = names.iter().map(|&name| name.into()).collect())
}

fn warnings(body: &str, names: &[&str]) -> Vec<String> {
    bake::fbt(&Input::from_bytes(svg(body)), &tinting(names)).unwrap().warnings
}

/// Where a translucent layer ends, on a gradient between two tints.
fn at_30x(texture: &Fbt) -> Vec<Rgba> {
    let place = |[u, v]: [f32; 2]| [0.483 + u / 30.0, 0.683 + v / 30.0];
    centres(64).map(|uv| texture.sample_box(place(uv), [1.0 / (30.0 * 64.0); 2])).collect()
}

#[test]
fn a_tint_that_is_set_later_agrees_with_a_bake_in_that_colour() {
    let file = art("shield.svg", &tinting(&["team", "--trim", "currentcolor"])).to_bytes();
    let mut tinted = Fbt::from_bytes(&file).unwrap();
    assert_eq!(tinted.to_bytes(), file);
    let own: Vec<_> = tinted.tints().iter().map(|tint| (&*tint.name, tint.colour)).collect();
    assert_eq!(
        own,
        [("team", [0xc1, 0x27, 0x2d]), ("trim", [0xf2, 0xc1, 0x4e]), ("currentColor", [0; 3])]
    );
    assert!(
        psnr(&picture(&tinted, 128), &picture(&art("shield.svg", &Options::default()), 128)) > 50.0
    );

    for [team, trim, current] in
        [[[21, 96, 189], [224, 228, 234], [255, 215, 0]], [[255; 3], [16; 3], [0, 192, 128]]]
    {
        let css = |[r, g, b]: [u8; 3]| format!("rgb({r} {g} {b})");
        let baked = art(
            "shield.svg",
            &options(|options| {
                options.variables = vec![("team".into(), css(team)), ("trim".into(), css(trim))];
                options.color = Some(css(current));
            }),
        );
        for (name, colour) in [("team", team), ("trim", trim), ("currentColor", current)] {
            tinted.set_tint(name, colour).unwrap();
        }
        for side in [8, 24, 256] {
            assert!(psnr(&picture(&tinted, side), &picture(&baked, side)) >= 44.0, "{side} pixels");
        }
        assert!(psnr(&at_30x(&tinted), &at_30x(&baked)) >= 44.0);
    }
}

#[test]
fn a_tint_stays_apart_from_a_fixed_colour_that_it_equals() {
    let body = r#"<path d="M0 0H100V100H0Z" fill="red"/><circle cx="50" cy="50" r="30" style="fill: var(--a, red)"/>"#;
    let mut texture = fbt(svg(body), &tinting(&["a"]));
    texture.set_tint("a", [0, 0, 255]).unwrap();
    assert_eq!([at(&texture, 50.0, 21.0), at(&texture, 50.0, 19.0)], [BLUE, RED]);
}

#[test]
fn a_tint_replaces_what_the_root_declares_and_nothing_deeper() {
    let text = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100" color="lime"><style>:root { --a: red }</style>
        <path d="M0 0H30V100H0Z" style="fill: var(--a)"/><path d="M30 0H60V100H30Z" fill="currentColor"/>
        <path d="M60 0H100V100H60Z" style="--a: red; fill: var(--a)"/></svg>"#;
    let mut texture = fbt(text, &tinting(&["a", "currentColor"]));
    assert_eq!([texture.tints()[0].colour, texture.tints()[1].colour], [[255, 0, 0], [0, 255, 0]]);
    ["a", "currentColor"].into_iter().for_each(|name| texture.set_tint(name, [0, 0, 255]).unwrap());
    assert_eq!([10.0, 50.0, 90.0].map(|x| at(&texture, x, 50.0)), [BLUE, BLUE, RED]);
}

#[test]
fn a_shadow_follows_its_tint() {
    let body = r#"<filter id="f" color-interpolation-filters="sRGB"><feGaussianBlur stdDeviation="3"/></filter>
        <path d="M20 20H80V80H20Z" filter="url(#f)" fill="currentColor"/>"#;
    let mut texture = fbt(svg(body), &tinting(&["currentColor"]));
    texture.set_tint("currentColor", [255, 0, 0]).unwrap();
    assert_near(at(&texture, 20.0, 50.0), [255, 0, 0, 128], 6);
}

#[test]
fn what_a_mix_cannot_give_is_warned_of() {
    let square = |style: &str| format!(r#"<path d="M10 10H90V90H10Z" style="{style}"/>"#);
    let says = |body: String, words: &str| {
        let said = warnings(&body, &["a"]);
        assert!(said.iter().any(|warning| warning.contains(words)), "{said:?}");
    };
    let tinted = square("fill: var(--a, red)");
    assert_eq!(
        warnings(&(tinted.clone() + &square("fill: #888; mix-blend-mode: multiply")), &["a"]),
        [""; 0]
    );
    says(tinted.clone() + &square("fill: #888; mix-blend-mode: difference"), "roughly right");
    says(tinted + r#"<circle r="9" style="fill: var(--a, blue)"/>"#, "different colours");
    says(square("fill: var(--b, red)"), "its variables are b");
}

#[test]
fn a_file_keeps_its_tints() {
    let folder = Folder::new();
    folder.ok("fbt $art/shield.svg -o plain.fbt");
    folder.ok("fbt $art/shield.svg --tint team --tint currentColor -o tinted.fbt");
    assert!(folder.ok("info tinted.fbt").contains("team #c1272d, currentColor #000000"));
    assert!(
        AnyTexture::from_bytes(&folder.read("plain.fbt"))
            .unwrap()
            .set_tint("team", [0; 3])
            .is_err()
    );
}

#[test]
fn the_program_sets_tints_and_refuses_what_it_cannot_do() {
    let folder = Folder::new();
    folder.write("a.svg", svg(r#"<path d="M0 0H50V100H0Z" style="fill: var(--a)"/><path d="M50 0H100V100H50Z" fill="currentColor"/>"#));
    folder.ok("fbt a.svg --tint a,currentColor -o a.fbt");
    folder.ok("render a.fbt --var a=red --color #00f --size 2x1 -o a.png");
    assert_eq!(
        image::load_from_memory(&folder.read("a.png")).unwrap().to_rgba8().into_raw(),
        [RED, BLUE].concat()
    );
    folder.says(
        "render a.fbt --var b=red -o a.png",
        1,
        &["a.fbt", "its tints are a, currentColor"],
    );
    folder.says("render a.fbt --var a=#f008 -o a.png", 1, &["opaque"]);
    folder.says("fbt a.svg --tint a,b,c,d -o b.fbt", 1, &["three", "--tint"]);
    folder.says("fbt a.svg --tint a=red -o b.fbt", 1, &["--var"]);
    folder.says("fbt a.svg --tint a --data -o b.fbt", 1, &["data"]);
    folder.says("silmap a.fbt --size 4 -o a.silmap", 0, &["cannot have tints"]);
    // On a model with no such tint, it is still the surface's colour.
    let on_plane = |flag: &str| {
        folder.ok(&format!("render $v2/badge.fbt --on plane --size 16 {flag} #f00 -o b.png"));
        folder.read("b.png")
    };
    assert_eq!(on_plane("--color"), on_plane("--colour"));
}

#[test]
fn an_export_of_many_drawings_gives_each_only_the_tints_that_it_uses() {
    let folder = Folder::new();
    folder
        .ok("export $art/shield.svg $art/badge.svg --tint team --target glsl --out-dir . --strict");
    let index: serde_json::Value = serde_json::from_slice(&folder.read("atlas.json")).unwrap();
    assert_eq!(index["textures"][0]["tints"][0]["name"], "team");
    assert_eq!(index["textures"][1]["tints"], serde_json::json!([]));
}

#[test]
fn a_colour_function_of_a_tint_is_exact_until_the_tint_is_set() {
    let art = svg(
        r#"<rect width="100" height="100" fill="color-mix(in oklab, var(--team, teal), white)"/>
        <circle cx="50" cy="50" r="20" fill="var(--team, teal)"/>"#,
    );
    let tinted = fbt(art.clone(), &options(|options| options.tints = vec!["team".into()]));
    let plain = fbt(art, &Default::default());
    for place in [5.0, 50.0] {
        assert_near(at(&tinted, place, place), at(&plain, place, place), 1);
    }
}
