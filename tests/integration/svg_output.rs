//! `crisptex svg`, drawn by resvg as an editor or a browser would.

use crisptex::{Fbt, Rgba, export};
use resvg::{tiny_skia, usvg};

use crate::support::*;

fn drawn(text: &str, side: u32) -> Vec<Rgba> {
    let tree = usvg::Tree::from_str(text, &Default::default(), &Default::default()).unwrap();
    let mut pixmap = tiny_skia::Pixmap::new(side, side).unwrap();
    let scale = side as f32 / tree.size().width();
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    pixmap
        .data()
        .chunks(4)
        .map(|pixel| Rgba(std::array::from_fn(|i| f32::from(pixel[i]) / 255.0)))
        .collect()
}

fn score(fbt: &Fbt) -> f64 {
    psnr(&drawn(&export::svg(fbt).unwrap(), 300), &picture(fbt, 300))
}

#[test]
fn nothing_shows_between_shapes_that_meet() {
    let discs = drawing(
        r#"<rect width="100" height="100" fill="teal"/><circle cx="40" cy="45" r="30" fill="gold"/>
        <circle cx="62" cy="55" r="27" fill="red" opacity=".5"/><path d="M5 90L95 70" stroke="navy" stroke-width="3"/>"#,
    );
    let alphas: Vec<f32> =
        drawn(&export::svg(&discs).unwrap(), 300).iter().map(|pixel| pixel.alpha()).collect();
    // Only where three shapes meet can one not run on under another.
    assert!(alphas.iter().filter(|&&alpha| alpha < 0.99).count() < 25);
    assert!(score(&discs) > 42.0, "{}", score(&discs));
}

#[test]
fn shading_is_a_gradient_where_one_fits_and_else_an_image() {
    let stops = r#"<stop stop-color="gold"/><stop offset=".4" stop-color="red"/><stop offset="1" stop-color="navy"/>"#;
    let disc = r#"<circle cx="50" cy="50" r="44" fill="url(#a)"/>"#;
    let linear = format!(r#"<linearGradient id="a" y2=".6">{stops}</linearGradient>{disc}"#);
    let radial = format!(r#"<radialGradient id="a" cx=".4" r=".7">{stops}</radialGradient>{disc}"#);
    let oval = format!(
        r#"<radialGradient id="a" gradientTransform="scale(1 .6)" r="1.5">{stops}</radialGradient>{disc}"#
    );
    for (body, tag) in [(linear, "<linearGradient"), (radial, "<radialGradient"), (oval, "<image")]
    {
        let shaded = drawing(&body);
        assert_eq!(export::svg(&shaded).unwrap().matches(tag).count(), 1, "{tag}");
        assert!(score(&shaded) > 40.0, "{tag}: {}", score(&shaded));
    }
}

#[test]
fn the_program_writes_an_images_trace_or_a_texture() {
    let folder = Folder::new();
    folder.ok("fbt $art/badge.png -o t.fbt");
    folder.ok("svg $art/badge.png -o traced.svg");
    assert_eq!(folder.ok("svg t.fbt -o -"), folder.text("traced.svg"));
    let traced = Fbt::from_bytes(&folder.read("t.fbt")).unwrap();
    assert!(score(&traced) > 38.0, "{}", score(&traced));
    folder.says("svg $v2/badge.silmap -o no.svg", 1, &["badge.silmap", "no curves"]);
    folder.says("svg $art/badge.png --data -o no.svg", 1, &["badge.png", "holds data"]);
    folder.says("svg traced.svg -o traced.svg", 1, &["traced.svg"]);
}

#[test]
fn an_image_brings_no_stray_colour_into_its_shape() {
    const SIDE: usize = 384;
    let wizard = fbt(std::fs::read(testdata("sprites/wizard.png")).unwrap(), &Default::default());
    let expected = picture(&wizard, SIDE as u32);
    let found = drawn(&export::svg(&wizard).unwrap(), SIDE as u32);
    // On an edge the two differ by their anti-aliasing.
    let is_smooth = |&at: &usize| {
        let around = [at - SIDE, at - 1, at + 1, at + SIDE];
        around.iter().all(|&near| distance(expected[near], expected[at]) < 8.0 / 255.0)
    };
    let smooth = (SIDE..SIDE * (SIDE - 1)).filter(is_smooth);
    let worst = smooth.map(|at| distance(found[at], expected[at])).fold(0.0, f32::max);
    assert!(worst < 20.0 / 255.0, "{} levels", worst * 255.0);
}
