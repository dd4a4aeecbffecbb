//! Images inside an SVG.

use base64::Engine;
use crisptex::bake::{self, Edges, Input, Options};
use crisptex::{Fbt, Texture};

use crate::support::*;

const BADGE: &str =
    r##"<circle cx="50" cy="50" r="42" fill="#fd4"/><path d="M30 70 52 22 74 66Z" fill="#c22"/>"##;

fn image(png: &[u8], attributes: &str) -> String {
    let data = base64::prelude::BASE64_STANDARD.encode(png);
    format!(r#"<image {attributes} href="data:image/png;base64,{data}"/>"#)
}

fn filling(png: &[u8]) -> String {
    svg(&image(png, r#"width="100" height="100""#))
}

fn likeness(a: &Fbt, b: &Fbt) -> f64 {
    psnr(&picture(a, 400), &picture(b, 400))
}

fn grain(side: u32) -> Vec<u8> {
    png([side, side], |x, y| {
        let noise = (random(u64::from(x * 1000 + y))() % 24) as f32;
        let wave = 60.0 * (x as f32 * 0.3).sin() * (y as f32 * 0.2).cos();
        [(120.0 + wave + noise) as u8, (90.0 + noise) as u8, (100.0 - wave) as u8, 255]
    })
}

#[test]
fn a_drawing_is_traced_as_it_is_when_bare() {
    let png = rasterised(BADGE, 64);
    let [bare, embedded] =
        [png.clone(), filling(&png).into()].map(|art| fbt(art, &Options::default()));
    assert!(likeness(&bare, &embedded) > 50.0, "{}", likeness(&bare, &embedded));
    // Any drawing has a grid and mip levels of this size.
    assert!(embedded.memory_bytes() < bare.memory_bytes() + 8192);
    let blurred = fbt(filling(&png), &options(|o| o.edges = Edges::None));
    assert!(likeness(&bare, &blurred) < 34.0);
}

#[test]
fn a_drawing_that_is_mostly_edges_is_traced_only_on_request() {
    let rings = [10, 22, 34, 45].map(|r| format!(r#"<circle cx="50" cy="50" r="{r}"/>"#)).concat();
    let rings = format!(r##"<g fill="none" stroke="#138" stroke-width="7">{rings}</g>"##);
    let art = filling(&rasterised(&rings, 64));
    let baked = bake::fbt(&Input::from_bytes(art.clone()), &Options::default()).unwrap();
    assert!(baked.notes.iter().any(|note| note.contains("mostly edges")), "{:?}", baked.notes);
    let blurred = fbt(art.clone(), &options(|o| o.edges = Edges::None));
    assert_eq!(baked.value.to_bytes(), blurred.to_bytes());
    let traced = fbt(art, &options(|o| o.edges = Edges::Trace));
    let vector = drawing(&rings);
    assert!(likeness(&traced, &vector) > likeness(&blurred, &vector) + 10.0);
}

#[test]
fn a_traced_image_stays_sharp_when_turned_clipped_and_shaded() {
    let scene = |content: &str| {
        drawing(&format!(
            r#"<linearGradient id="g"><stop stop-color="blue"/><stop offset="1" stop-color="teal"/></linearGradient>
            <clipPath id="c"><path d="M0 0H100V60H0Z"/></clipPath><path d="M0 0H100V100H0Z" fill="url(#g)"/>
            <g clip-path="url(#c)" opacity=".8" transform="translate(30 0) rotate(25) scale(.7)">{content}</g>
            <circle cx="30" cy="30" r="20" fill="url(#g)" opacity=".5"/>"#
        ))
    };
    let embedded = scene(&image(&rasterised(BADGE, 80), r#"width="100" height="100""#));
    let vector = scene(BADGE);
    assert!(likeness(&embedded, &vector) > 44.0, "{}", likeness(&embedded, &vector));
    assert!(embedded.memory_bytes() < 3 * vector.memory_bytes());
}

#[test]
fn a_photograph_keeps_its_own_pixels_and_no_more() {
    let png = grain(96);
    let bare = fbt(png.clone(), &options(|o| o.edges = Edges::None));
    let placed = |attributes: &str| drawing(&image(&png, attributes));
    let upright = placed(r#"width="100" height="100""#);
    assert!(likeness(&bare, &upright) > 50.0, "{}", likeness(&bare, &upright));
    let slanted = placed(r#"width="70" height="70" transform="translate(35 0) rotate(30)""#);
    for (embedded, times) in [(upright, 2), (slanted, 3)] {
        assert!(
            embedded.memory_bytes() < times * bare.memory_bytes(),
            "{}",
            embedded.memory_bytes()
        );
    }
}

#[test]
fn pixel_art_keeps_its_squares_once_edges_are_asked_for() {
    let png =
        png([24, 24], |x, y| [RED, GREEN, BLUE][random(u64::from(x * 24 + y))() as usize % 3]);
    let bare = fbt(png.clone(), &Options::default());
    let asked = fbt(filling(&png), &options(|o| o.set("edges", "auto").unwrap()));
    assert!(centres(100).all(|uv| asked.sample(uv) == bare.sample(uv)));
    assert_eq!(asked.memory_bytes(), bare.memory_bytes());
    assert!(likeness(&fbt(filling(&png), &Options::default()), &bare) < 20.0);
}
