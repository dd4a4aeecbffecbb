//! Small shadows, glows and gradients on a large canvas, against closed forms.

use crisptex::bake::{self, Baked, Input, Options};
use crisptex::{Fbt, compare};

use crate::support::*;

const SIDE: f32 = 16_384.0;

fn map(body: &str) -> Input {
    Input::from_bytes(format!(r#"<svg viewBox="0 0 {SIDE} {SIDE}">{body}</svg>"#))
}

fn baked(body: &str) -> Baked<Fbt> {
    bake::fbt(&map(body), &Options::default()).unwrap()
}

#[track_caller]
fn quiet(body: &str) -> Fbt {
    let baked = baked(body);
    assert_eq!(baked.warnings, [""; 0]);
    baked.value
}

fn colour(texture: &Fbt, x: f32, y: f32) -> [u8; 4] {
    at(texture, 100.0 * x / SIDE, 100.0 * y / SIDE)
}

/// Black, as a blurred edge leaves it so many deviations outside.
fn shadow(deviations: f32) -> [u8; 4] {
    [0, 0, 0, (127.5 * libm::erfcf(deviations / std::f32::consts::SQRT_2)).round() as u8]
}

const SHADOW: &str = r#"<filter id="f" x="-1" y="-1" width="3" height="3"><feDropShadow dx="4" dy="0" stdDeviation="1.5"/></filter>"#;

fn places(count: u32) -> impl Iterator<Item = (f32, f32)> {
    (0..count).map(|i| (100.3 + (i % 25) as f32 * 641.7, 90.6 + (i / 25) as f32 * 803.1))
}

fn pins(count: u32, own: &str) -> String {
    places(count)
        .map(|(x, y)| format!(r#"<rect x="{x}" y="{y}" width="16" height="24" fill="red" {own}/>"#))
        .collect()
}

#[track_caller]
fn assert_shadowed(texture: &Fbt, count: u32) {
    for (x, y) in places(count) {
        assert_eq!(colour(texture, x + 15.9, y + 12.0), RED);
        for beyond in [-3.0, -1.1, 0.0, 0.8, 2.0, 3.5, 9.0] {
            assert_near(colour(texture, x + 20.0 + beyond, y + 12.0), shadow(beyond / 1.5), 7);
        }
    }
}

#[test]
fn every_pin_of_a_map_has_its_shadow_in_memory_that_follows_the_pins() {
    let [few, many] =
        [50, 500].map(|count| quiet(&(SHADOW.to_owned() + &pins(count, r#"filter="url(#f)""#))));
    assert_shadowed(&many, 500);
    assert!(
        few.memory_bytes() < 50 * 20_000 && many.memory_bytes() < 500 * 20_000,
        "{}",
        many.memory_bytes()
    );
}

#[test]
fn one_filter_over_scattered_pins_is_as_fine() {
    let texture = quiet(&format!(r#"{SHADOW}<g filter="url(#f)">{}</g>"#, pins(60, "")));
    assert_shadowed(&texture, 60);
    assert!(texture.memory_bytes() < 60 * 20_000, "{}", texture.memory_bytes());
}

#[test]
fn a_narrow_blur_follows_a_long_edge_and_leaves_the_inside_flat() {
    let square = r#"x="-1500" y="-1500" width="3000" height="3000" style="filter:blur(4px)""#;
    let texture =
        quiet(&format!(r#"<rect {square} transform="translate(8000 8000) rotate(25)"/>"#));
    let (sin, cos) = 25f32.to_radians().sin_cos();
    for along in (-100..100).map(|i| i as f32 * 14.3) {
        let across = |x: f32| {
            colour(&texture, 8000.0 + x * cos - along * sin, 8000.0 + x * sin + along * cos)
        };
        assert_eq!([across(900.0), across(1540.0)], [BLACK, CLEAR]);
        for beyond in [-6.0, 0.0, 5.0] {
            assert_near(across(1500.0 + beyond), shadow(beyond / 4.0), 7);
        }
    }
    assert!(texture.memory_bytes() < 2 << 20, "{}", texture.memory_bytes());
}

#[test]
fn a_small_gradient_keeps_its_slopes_in_a_shape_of_any_size() {
    let stops = r#"<stop stop-color="red"/><stop offset=".5" stop-color="lime"/><stop offset="1" stop-color="blue"/>"#;
    let gradient = format!(
        r#"<radialGradient id="g" gradientUnits="userSpaceOnUse" cx="3000" cy="700" r="8">{stops}</radialGradient>"#
    );
    for shape in [r#"circle cx="3000" cy="700" r="12""#, r#"rect width="100%" height="100%""#] {
        let texture = quiet(&format!(r#"{gradient}<{shape} fill="url(#g)"/>"#));
        for (radius, expected) in
            [(1.0, [191, 64, 0, 255]), (4.0, GREEN), (6.0, [0, 128, 128, 255]), (10.0, BLUE)]
        {
            assert_near(colour(&texture, 3000.0 + 0.6 * radius, 700.0 - 0.8 * radius), expected, 5);
        }
        assert!(texture.memory_bytes() < 150_000, "{}", texture.memory_bytes());
    }
}

#[test]
fn detail_that_is_past_the_limits_is_a_warning() {
    let stops = r#"<stop stop-color="red"/><stop offset="1" stop-color="blue"/>"#;
    let rings = format!(
        r#"<radialGradient id="g" r=".001" spreadMethod="reflect">{stops}</radialGradient><rect width="5000" height="5000" fill="url(#g)"/>"#
    );
    assert!(baked(&rings).warnings[0].contains("too steep"));
    let noise = r#"<filter id="f"><feTile/><feGaussianBlur stdDeviation="2"/></filter><rect width="900" height="900" filter="url(#f)"/>"#;
    assert!(baked(noise).warnings[0].contains("too fine"));
}

#[test]
fn compare_looks_closely_at_a_small_shadow() {
    let body = |filter: &str| filter.to_owned() + &pins(3, r#"filter="url(#f)""#);
    let least = |texture: &Fbt| {
        compare::with_source(texture, &map(&body(SHADOW)), &Options::default())
            .unwrap()
            .least_psnr()
    };
    assert!(least(&quiet(&body(SHADOW))) > 45.0);
    assert!(least(&quiet(&body(&SHADOW.replace("1.5", "4")))) < 35.0);
}
