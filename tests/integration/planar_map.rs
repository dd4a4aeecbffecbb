//! What a `.fbt` file holds: whole curves, rounded by their shape's size, with one fill for a gradient.

use crisptex::bake::{self, Input, Options};
use crisptex::{AnyTexture, Fbt, Texture, export};

use crate::support::*;

#[test]
fn a_file_gives_back_the_texture_that_wrote_it() {
    let tinted = options(|options| options.tints = vec!["team".into()]);
    let squares = options(|options| options.edges = bake::Edges::Pixels);
    let inspected = options(|options| options.inspect = true);
    let all = [
        ("compass.svg", &sized(7)),
        ("shield.svg", &tinted),
        ("badge.png", &squares),
        ("badge.png", &inspected),
    ];
    for (name, options) in all {
        let baked = art(name, options);
        assert!(Fbt::from_bytes(&baked.to_bytes()).unwrap() == baked, "{name}");
    }
}

#[test]
fn a_curve_is_stored_whole_however_fine_the_grid() {
    let disc = svg(r#"<circle cx="50" cy="50" r="41" fill="red"/>"#);
    for side in [1, 24, 500] {
        let baked = fbt(disc.clone(), &sized(side));
        assert!(
            baked.to_bytes().len() < 120,
            "{} bytes on a grid of {side}",
            baked.to_bytes().len()
        );
        let shapes = export::svg(&baked).unwrap();
        assert_eq!(shapes.matches('C').count(), 4, "{shapes}");
    }
}

#[test]
fn a_gradient_is_one_fill_whatever_its_tiles() {
    let body = r#"<radialGradient id="g"><stop stop-color="gold"/><stop offset="1" stop-color="teal"/></radialGradient>
        <circle cx="50" cy="50" r="45" fill="url(#g)"/>"#;
    assert_eq!(export::svg(&drawing(body)).unwrap().matches("<path").count(), 1);
    let past_the_frame = body.replace("45", "75");
    assert_eq!(export::svg(&drawing(&past_the_frame)).unwrap().matches("<path").count(), 1);
}

#[test]
fn a_small_or_thin_shape_keeps_its_proportions() {
    // Each is 2.6 of the steps that a large shape is rounded to, so those would be 13% off.
    let side = 0.001;
    let speck =
        drawing(&format!(r#"<rect x="0.50013" y="0.50013" width="{side}" height="{side}"/>"#));
    let hair = drawing(&format!(r#"<rect x="0.50013" y="0.1" width="{side}" height="90"/>"#));
    for (shape, share) in [(speck, 0.16), (hair, 0.4)] {
        let alpha = shape.sample_box([0.005_006; 2], [0.000_025; 2]).alpha();
        assert!((alpha / share - 1.0).abs() < 0.04, "{alpha}");
    }
}

/// Nearly every pair of these edges is nearer than the rounding, or crosses at a shallow angle.
#[test]
fn curves_that_rounding_crosses_leave_no_streak() {
    let mut next = random(8);
    for _ in 0..20 {
        let mut jitter = || (next() % 2000) as f64 * 4e-7;
        let mut layer = |colour: &str| {
            let [a, b, c, d] = [(); 4].map(|()| jitter());
            format!(
                r#"<path d="M{} 10C40 {} 90 {} {} 90L10 80Z" fill="{colour}"/>"#,
                20.0 + a,
                15.0 + b,
                40.0 + c,
                80.0 + d
            )
        };
        let layers = ["red", "lime", "gold", "blue"].map(&mut layer);
        let (all, top) = (drawing(&layers.concat()), drawing(&layers[3]));
        for uv in centres(150) {
            assert!(
                distance(
                    all.sample_box(uv, [1.0 / 150.0; 2]),
                    top.sample_box(uv, [1.0 / 150.0; 2])
                ) < 0.01,
                "{uv:?}"
            );
        }
    }
}

#[test]
fn a_texture_that_was_loaded_for_a_gpu_still_answers_lookups() {
    let baked = art("compass.svg", &Options::default());
    let light = AnyTexture::from_bytes_for_gpu(&baked.to_bytes()).unwrap();
    assert_eq!(light.memory_bytes(), baked.memory_bytes());
    assert_eq!(picture(&light, 9), picture(&baked, 9));
}

#[test]
fn a_drawing_keeps_its_own_size() {
    let coin = r#"<svg xmlns="http://www.w3.org/2000/svg" width="0.5in" height="24" viewBox="0 0 2 1"><circle r="1"/></svg>"#;
    let baked = bake::fbt(&Input::from_bytes(coin), &Options::default()).unwrap().value;
    assert_eq!(Fbt::from_bytes(&baked.to_bytes()).unwrap().natural_size(), [48.0, 24.0]);
}
