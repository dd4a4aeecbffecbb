//! Images baked to `.fbt`.

use crisptex::bake::{self, Edges, Input, Options};
use crisptex::{AnyTexture, Encoding, Rgba, Texture, Wrap};

use crate::support::*;

const GROUND: &str = r#"<rect width="100" height="100" fill="white"/>"#;

fn with_edges(edges: Edges) -> Options {
    options(|options| options.edges = edges)
}

/// Where `is_inside` stops holding, between two distances.
fn crossing(mut low: f32, mut high: f32, is_inside: impl Fn(f32) -> bool) -> f32 {
    for _ in 0..20 {
        *(if is_inside(0.5 * (low + high)) { &mut low } else { &mut high }) = 0.5 * (low + high);
    }
    low
}

#[test]
fn a_disc_is_recovered_to_a_twentieth_of_a_pixel() {
    // The coverage is counted here, so that the test does not lean on our own anti-aliasing.
    let (cx, cy) = (31.3, 32.6);
    let cover = |x: u32, y: u32| {
        centres(32).filter(|[u, v]| (x as f32 + u - cx).hypot(y as f32 + v - cy) < 20.0).count()
            * 255
            / 1024
    };
    let on_white =
        png([64; 2], |x, y| [255, 255 - cover(x, y) as u8, 255 - cover(x, y) as u8, 255]);
    let on_nothing = png([64; 2], |x, y| [255, 0, 0, cover(x, y) as u8]);
    for (image, edges, most) in [
        (&on_white, Edges::Auto, 0.05),
        (&on_nothing, Edges::Trace, 0.05),
        (&on_white, Edges::Canny, 0.12),
    ] {
        let disc = fbt(image.clone(), &with_edges(edges));
        let radius = |(sin, cos): (f32, f32)| {
            crossing(18.0, 22.0, |r| {
                distance(
                    disc.sample([(cx + r * cos) / 64.0, (cy + r * sin) / 64.0]),
                    Rgba([1.0, 0.0, 0.0, 1.0]),
                ) < 0.5
            })
        };
        let error = ((0..360)
            .map(|i| (radius((i as f32).to_radians().sin_cos()) - 20.0).powi(2))
            .sum::<f32>()
            / 360.0)
            .sqrt();
        assert!(error <= most && disc.stats().curves > 0, "{edges:?}: {error}");
    }
}

#[test]
fn three_colours_meet_with_no_gap() {
    let body = r#"<rect width="100" height="100" fill="red"/><path d="M51 48L100 20V100H70Z" fill="lime"/><path d="M51 48L70 100H0V31Z" fill="blue"/>"#;
    let (traced, truth) = (fbt(rasterised(body, 50), &Options::default()), drawing(body));
    let near: Vec<[f32; 2]> = centres(100).map(|[u, v]| [0.46 + 0.1 * u, 0.43 + 0.1 * v]).collect();
    assert!(near.iter().all(|&uv| traced.sample(uv).alpha() > 0.999));
    assert!(
        near.iter().filter(|&&uv| distance(traced.sample(uv), truth.sample(uv)) > 0.2).count()
            < 200
    );
}

#[test]
fn a_one_pixel_diagonal_keeps_its_colour_and_width() {
    for (dx, dy) in [(80.0f32, 80.0f32), (80.0, 47.0)] {
        let line = fbt(
            rasterised(&format!(r##"{GROUND}<path d="M10 10l{dx} {dy}" stroke="#2850a0"/>"##), 100),
            &Options::default(),
        );
        for t in (10..90).map(|i| i as f32 / 100.0) {
            let across = |s: f32| {
                at(
                    &line,
                    10.0 + t * dx - s * dy / dx.hypot(dy),
                    10.0 + t * dy + s * dx / dx.hypot(dy),
                )
            };
            assert_near(across(0.0), [0x28, 0x50, 0xa0, 255], 22);
            let width: f32 = [-1.0, 1.0]
                .map(|side| crossing(0.0, 2.0, |s| across(side * s)[0] < 150))
                .iter()
                .sum();
            assert!((width - 1.0).abs() < 0.15, "{width} wide at {t}");
        }
    }
}

/// Bakes a PNG with a features file, and returns the texture.
fn with_features(image: Vec<u8>, features: &str, flags: &str) -> AnyTexture {
    let folder = Folder::new();
    folder
        .write("t.png", image)
        .write("f.svg", features)
        .ok(&format!("fbt t.png --features f.svg --strict {flags}-o t.fbt"));
    AnyTexture::open(folder.path("t.fbt")).unwrap()
}

#[test]
fn figure_3_prefiltered_samples_leave_a_halo_until_they_are_invalidated() {
    let shape = r#"<circle cx="50" cy="50" r="31"/>"#;
    let halo = |reach: &str| {
        let texture = with_features(
            rasterised(&format!("{GROUND}{shape}"), 32),
            &svg(shape),
            &format!("--invalidate {reach} "),
        );
        let outside = (0..200)
            .map(|i| (i as f32).sin_cos())
            .map(|(sin, cos)| at(&texture, 50.0 + 31.2 * cos, 50.0 + 31.2 * sin));
        outside.map(|colour| 255 - colour[0]).max().unwrap()
    };
    assert!(halo("0") > 100);
    assert_eq!(halo("1"), 0);
}

#[test]
fn a_line_with_no_valid_sample_gets_its_colour() {
    let shape = r##"<path d="M0 30L100 61V62.5L0 31.5Z" fill="#c83214"/>"##;
    let texture = with_features(rasterised(&format!("{GROUND}{shape}"), 40), &svg(shape), "");
    (5..95).for_each(|x| {
        assert_near(at(&texture, x as f32, 30.75 + 0.31 * x as f32), [0xc8, 0x32, 0x14, 255], 6)
    });
}

#[test]
fn an_edge_that_ends_in_the_open_leaves_no_tear() {
    let step = rasterised(&format!(r#"{GROUND}<path d="M0 0H44L56 100H0Z"/>"#), 32);
    let texture = with_features(step, &svg(r#"<path d="M44 0L50.36 53" stroke="red"/>"#), "");
    assert_eq!([at(&texture, 46.3, 20.0), at(&texture, 46.5, 20.0)], [BLACK, WHITE]);
    // Along the edge, on either side of it, colour never jumps.
    for side in [-2.0, -0.3, 0.3, 2.0] {
        let along: Vec<u8> = (400..1600)
            .map(|i| i as f32 * 0.05)
            .map(|y| at(&texture, 44.0 + 0.12 * y + side, y)[0])
            .collect();
        assert!(along.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 12), "{side}: {along:?}");
    }
}

#[test]
fn potraces_units_and_flipped_transform_are_understood() {
    // As Potrace writes a 40 by 40 bitmap with one black rectangle near its top.
    let features = r##"<?xml version="1.0" standalone="no"?>
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 20010904//EN" "http://www.w3.org/TR/2001/REC-SVG-20010904/DTD/svg10.dtd">
<svg version="1.0" xmlns="http://www.w3.org/2000/svg" width="40.000000pt" height="40.000000pt" viewBox="0 0 40.000000 40.000000" preserveAspectRatio="xMidYMid meet">
<g transform="translate(0.000000,40.000000) scale(0.100000,-0.100000)" fill="#000000" stroke="none">
<path d="M80 300 l0 -60 100 0 100 0 0 60 0 60 -100 0 -100 0 0 -60z"/></g></svg>"##;
    let texture = with_features(
        png(
            [40; 2],
            |x, y| if (8..28).contains(&x) && (4..16).contains(&y) { BLACK } else { WHITE },
        ),
        features,
        "",
    );
    assert_eq!(
        [
            at(&texture, 20.05, 10.05),
            at(&texture, 19.95, 20.0),
            at(&texture, 50.0, 39.95),
            at(&texture, 50.0, 40.05)
        ],
        [BLACK, WHITE, BLACK, WHITE]
    );
}

#[test]
fn edges_written_as_svg_bake_the_same_again() {
    let input = Input::open(testdata("art/badge.png")).unwrap();
    let sheet = bake::edges(&input, &Options::default()).unwrap().value;
    let again = with_features(std::fs::read(testdata("art/badge.png")).unwrap(), &sheet, "");
    assert!(
        psnr(&picture(&again, 256), &picture(&art("badge.png", &Options::default()), 256)) > 40.0
    );
    assert!(
        psnr(&picture(&again, 256), &picture(&art("badge.svg", &Options::default()), 256)) > 38.0
    );
}

#[test]
fn a_smaller_grid_filters_down_without_crossing_edges() {
    let body = format!(r#"{GROUND}<circle cx="50" cy="50" r="33" fill="blue"/>"#);
    let small = fbt(rasterised(&body, 120), &sized(7));
    assert_eq!(small.grid(), [7, 7]);
    for (sin, cos) in (0..100).map(|i| (i as f32).sin_cos()) {
        assert_eq!([32.8, 33.2].map(|r| at(&small, 50.0 + r * cos, 50.0 + r * sin)), [BLUE, WHITE]);
    }
}

#[test]
fn edges_and_samples_continue_over_a_repeating_border() {
    let repeating = options(|options| options.wrap = [Wrap::Repeat; 2]);
    let discs = fbt(
        rasterised(
            &format!(
                r#"{GROUND}<circle cx="-19" cy="50" r="20"/><circle cx="81" cy="50" r="20"/>"#
            ),
            64,
        ),
        &repeating,
    );
    assert_near(at(&discs, 0.8, 50.0), BLACK, 6);
    assert_near(at(&discs, 1.2, 50.0), WHITE, 6);
    let pair = fbt(
        png([2, 2], |x, _| [BLACK, WHITE][x as usize]),
        &options(|o| (o.wrap, o.edges) = (repeating.wrap, Edges::None)),
    );
    assert_near(at(&pair, 0.0, 50.0), [128, 128, 128, 255], 1);
}

#[test]
fn pixel_art_keeps_its_squares() {
    let colour =
        |x: u32, y: u32| [RED, GREEN, BLUE, CLEAR][(x * x + 3 * y + x * y / 3) as usize % 4];
    let sprite = fbt(png([10; 2], colour), &Options::default());
    assert!(
        centres(70).all(|[u, v]| at(&sprite, 100.0 * u, 100.0 * v)
            == colour((10.0 * u) as u32, (10.0 * v) as u32))
    );
}

#[test]
fn a_large_one_bit_image_keeps_its_squares_unless_tracing_is_asked_for() {
    let colour = |x: u32, y: u32| {
        if random(u64::from(x / 6 * 99 + y / 6))().is_multiple_of(2) { BLACK } else { WHITE }
    };
    let code = fbt(png([150; 2], colour), &Options::default());
    assert!(
        centres(450).all(|[u, v]| at(&code, 100.0 * u, 100.0 * v)
            == colour((150.0 * u) as u32, (150.0 * v) as u32))
    );

    let scan = fbt(
        png(
            [150; 2],
            |x, y| if (x as f32 - 74.5).hypot(y as f32 - 74.5) < 60.0 { BLACK } else { WHITE },
        ),
        &with_edges(Edges::Trace),
    );
    let radius = |(sin, cos): (f32, f32)| {
        crossing(38.0, 42.0, |r| at(&scan, 50.0 + r * cos, 50.0 + r * sin)[0] < 128) * 1.5
    };
    // The stair steps themselves are 0.26 pixels off.
    assert!(
        ((0..360).map(|i| (radius((i as f32).sin_cos()) - 60.0).powi(2)).sum::<f32>() / 360.0)
            .sqrt()
            < 0.18
    );
}

#[test]
fn compression_noise_is_not_traced() {
    let source = image::load_from_memory(&rasterised(
        &format!(r##"{GROUND}<circle cx="50" cy="50" r="35" fill="#c42"/>"##),
        128,
    ))
    .unwrap();
    let mut jpeg = Vec::new();
    source
        .into_rgb8()
        .write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 80))
        .unwrap();
    let curves = fbt(jpeg, &Options::default()).stats().curves;
    assert!((4..250).contains(&curves), "{curves} curves");
}

#[test]
fn a_blend_that_is_a_little_off_its_line_is_still_a_blend() {
    let line = png([40; 2], |x, y| {
        [RED, [239, 131, 32, 255], [255, 204, 51, 255]][x.abs_diff(y).min(2) as usize]
    });
    let line = fbt(line, &Options::default());
    assert!((200..800).map(|i| i as f32 / 10.0).all(|t| at(&line, t - 0.6, t + 0.6)[1] < 40));
}

#[test]
fn tiny_flat_and_noisy_images_are_given_back() {
    let noise =
        |x: u32, y: u32| (random(u64::from(y * 1000 + x))() as u32 | 0xff00_0000).to_le_bytes();
    type Pixel<'a> = &'a dyn Fn(u32, u32) -> [u8; 4];
    let cases: [([u32; 2], Pixel); 6] = [
        ([1, 1], &noise),
        ([3, 3], &noise),
        ([9, 1], &noise),
        ([2, 33], &noise),
        ([50, 50], &noise),
        ([40, 30], &|_, _| GREEN),
    ];
    for ([width, height], pixel) in cases {
        let texture = fbt(png([width, height], pixel), &Options::default());
        for (x, y) in (0..width * height).map(|i| (i % width, i / width)) {
            let (size, centre) =
                ([1.0 / width as f32, 1.0 / height as f32], [x as f32 + 0.5, y as f32 + 0.5]);
            assert_near(
                texture
                    .sample_box([0, 1].map(|i| centre[i] * size[i]), size)
                    .to_bytes(Encoding::Srgb),
                pixel(x, y),
                1,
            );
        }
    }
    let noisy = fbt(png([100; 2], noise), &Options::default());
    assert!(noisy.memory_bytes() - noisy.mips().memory_bytes() <= 2 * 4 * 100 * 100);
}

#[test]
fn data_keeps_colour_under_zero_alpha() {
    let texture = fbt(
        png([4, 4], |_, _| [10, 200, 30, 0]),
        &options(|options| options.encoding = Encoding::Data),
    );
    assert_eq!(at(&texture, 50.0, 50.0), [10, 200, 30, 0]);
}

#[test]
fn exif_orientation_and_colour_profiles_are_applied() {
    use image::ImageEncoder;
    let encoded = |exif: &[u8], profile: Vec<u8>| {
        let mut bytes = Vec::new();
        let mut encoder = image::codecs::png::PngEncoder::new(&mut bytes);
        encoder.set_exif_metadata(exif.to_vec()).and(encoder.set_icc_profile(profile)).unwrap();
        encoder
            .write_image(
                [[200, 100, 50, 255], BLUE].as_flattened(),
                2,
                1,
                image::ExtendedColorType::Rgba8,
            )
            .unwrap();
        fbt(bytes, &Options::default())
    };
    let quarter_turn = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let turned = encoded(quarter_turn, Vec::new());
    assert_eq!((turned.layout().size, at(&turned, 50.0, 90.0)), ([1, 2], BLUE));
    // Display P3 (200, 100, 50) is sRGB (215, 93, 31), by the matrix of CSS Color 4.
    assert_near(
        at(&encoded(&[], moxcms::ColorProfile::new_display_p3().encode().unwrap()), 10.0, 50.0),
        [215, 93, 31, 255],
        1,
    );
}
