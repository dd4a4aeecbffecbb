//! What an image is taken for, which of its edges are kept, and what that costs.

use crisptex::bake::{self, Edges, ImageKernel, ImageKind, Input, Options};
use crisptex::{Encoding, Fbt, Texture};
use image::imageops::{FilterType, blur, resize};

use crate::support::*;

const GROUND: &str = r##"<rect width="100" height="100" fill="#e8dcc0"/>"##;

fn kind_and_texture(file: Vec<u8>, options: &Options) -> (ImageKind, Fbt) {
    let baked = bake::fbt(&Input::from_bytes(file), options).unwrap();
    (baked.diagnosis.unwrap().kind(), baked.value)
}

/// A drawing as an image, magnified 4 times and held against itself.
fn score(body: &str, side: u32) -> f64 {
    let texture = fbt(rasterised(body, side), &Options::default());
    psnr(&picture(&texture, 4 * side), &picture(&drawing(body), 4 * side))
}

fn decoded(file: &[u8]) -> image::RgbaImage {
    image::load_from_memory(file).unwrap().into_rgba8()
}

fn encoded(image: &image::RgbaImage) -> Vec<u8> {
    png(image.dimensions().into(), |x, y| image[(x, y)].0)
}

/// Each pixel has a shade of its own, from a ramp of `shades`.
fn speckle(x: u32, y: u32, shades: u64) -> [u8; 4] {
    let shade = (random(u64::from(y * 1000 + x))() % shades * 90 / shades) as u8;
    [90 + shade, 60 + shade, 40 + shade / 2, 255]
}

#[test]
fn upright_corners_do_not_make_a_drawing_pixel_art() {
    let keys: String = (0..21)
        .map(|i| {
            format!(
                r#"<rect x="{}" y="{}" width="8" height="10"/>"#,
                8 + i % 7 * 12,
                52 + i / 7 * 16
            )
        })
        .collect();
    let keypad = format!(r#"{GROUND}{keys}<circle cx="40" cy="25" r="17" fill="teal"/>"#);
    let cross = r#"<path d="M40 8H59.1V30H91V48.6H59.1V93H40V48.6H10V30H40Z" fill="maroon"/>"#;
    for body in [&keypad, cross] {
        assert!(score(body, 50) > 42.0, "{}", score(body, 50));
    }
}

#[test]
fn a_block_texture_and_a_sheet_of_them_keep_their_squares() {
    let sheet =
        |x: u32, y: u32| if x % 17 == 16 || y % 17 == 16 { BLACK } else { speckle(x, y, 200) };
    for (side, file) in [(16, png([16; 2], |x, y| speckle(x, y, 40))), (68, png([68; 2], sheet))] {
        let (pixels, (kind, texture)) =
            (decoded(&file), kind_and_texture(file, &Options::default()));
        assert_eq!(kind, ImageKind::PixelArt);
        for [u, v] in centres(3 * side) {
            let pixel = pixels[((u * side as f32) as u32, (v * side as f32) as u32)];
            assert_eq!(at(&texture, 100.0 * u, 100.0 * v), pixel.0);
        }
    }
}

#[test]
fn a_close_choice_names_the_flag_and_the_flag_takes_it_the_other_way() {
    // From bare pixels to ones that are blurred, by small steps.
    let bare = image::RgbaImage::from_fn(64, 64, |x, y| speckle(x, y, 200).into());
    let folder = Folder::new();
    let report =
        |flags: &str| folder.json(&format!("fbt t.png -o t.fbt --json{flags}"))["files"][0].take();
    let soft = blur(&bare, 1.0);
    let mut flags = Vec::new();
    for tenths in 0..=10 {
        let mix =
            |a: u8, b: u8| ((u32::from(a) * (10 - tenths) + u32::from(b) * tenths) / 10) as u8;
        folder.write(
            "t.png",
            png([64; 2], |x, y| std::array::from_fn(|c| mix(bare[(x, y)][c], soft[(x, y)][c]))),
        );
        let own = report("");
        let Some(flag) = own["diagnosis"]["alternative"].as_str() else { continue };
        assert!(own["notes"].to_string().contains(&format!("--edges {flag}")), "{own}");
        assert_ne!(
            report(&format!(" --edges {flag}"))["diagnosis"]["kind"],
            own["diagnosis"]["kind"]
        );
        flags.push(flag.to_owned());
    }
    flags.dedup();
    assert_eq!(flags, ["trace", "pixels"]);
}

#[test]
fn the_diagnosis_is_in_the_json() {
    let large = decoded(&rasterised(
        &format!(r#"{GROUND}<circle cx="50" cy="50" r="33" fill="teal"/>"#),
        256,
    ));
    let folder = Folder::new();
    folder
        .write("t.png", encoded(&resize(&large, 64, 64, FilterType::Lanczos3)))
        .write("t.svg", svg(GROUND));
    let diagnosis = &folder.json("fbt t.png -o t.fbt --json")["files"][0]["diagnosis"];
    assert_eq!(
        [&diagnosis["kind"], &diagnosis["kernel"], &diagnosis["light"]],
        ["drawing", "lanczos", "srgb"]
    );
    assert!(folder.json("fbt t.svg -o t.fbt --json")["files"][0]["diagnosis"].is_null());
}

#[test]
fn asked_to_trace_it_traces_a_disc_among_squares() {
    let disc = decoded(&rasterised(
        &format!(r#"{GROUND}<circle cx="50" cy="50" r="40" fill="blue"/>"#),
        40,
    ));
    let file = png([100; 2], |x, y| {
        disc.get_pixel_checked(x, y).map_or(speckle(x / 2, y, 3), |pixel| pixel.0)
    });
    assert_eq!(kind_and_texture(file.clone(), &Options::default()).0, ImageKind::PixelArt);
    let traced = fbt(file, &options(|options| options.edges = Edges::Trace));
    for (sin, cos) in (0..50).map(|i| (i as f32).sin_cos()) {
        assert_near(at(&traced, 20.0 + 15.8 * cos, 20.0 + 15.8 * sin), BLUE, 8);
        assert_near(at(&traced, 20.0 + 16.2 * cos, 20.0 + 16.2 * sin), [0xe8, 0xdc, 0xc0, 255], 8);
    }
}

#[test]
fn a_named_kernel_is_undone_whatever_the_other_options() {
    let body = format!(r#"{GROUND}<circle cx="50" cy="50" r="33" fill="teal"/>"#);
    let (file, truth) =
        (encoded(&blur(&decoded(&rasterised(&body, 64)), 1.0)), picture(&drawing(&body), 256));
    let score = |kernel, edges, invalidate| {
        let options =
            options(|o| (o.image_kernel, o.edges, o.invalidate) = (kernel, edges, invalidate));
        psnr(&picture(&fbt(file.clone(), &options), 256), &truth)
    };
    let kernel = Some(ImageKernel::Gaussian(1.04));
    for invalidate in [1.0, 1.01, 3.0] {
        assert!(score(kernel, Edges::Auto, invalidate) > 42.0, "{invalidate}");
    }
    for edges in [Edges::None, Edges::Canny] {
        assert!(score(kernel, edges, 1.0) > score(None, edges, 1.0) + 2.0, "{edges:?}");
    }
}

#[test]
fn a_light_frame_keeps_its_colour_and_is_not_taken_for_white_paper() {
    let body = r##"<rect width="100" height="100" fill="#9080ff"/><rect x="2" y="2" width="96" height="96" fill="#2000ff"/>
        <circle cx="50" cy="50" r="25" fill="gold"/>"##;
    let texture = fbt(rasterised(body, 50), &Options::default());
    for depth in [0.2, 1.0, 1.8] {
        assert_near(at(&texture, 50.0, depth), [0x90, 0x80, 0xff, 255], 2);
    }
}

#[test]
fn a_kernel_that_is_named_too_wide_leaves_no_bright_rim() {
    let body = r##"<rect width="100" height="100" fill="#304050"/><circle cx="50" cy="50" r="33" fill="#b0b0b0"/>"##;
    let file = encoded(&resize(&decoded(&rasterised(body, 256)), 64, 64, FilterType::Triangle));
    let texture =
        fbt(file, &options(|options| options.image_kernel = Some(ImageKernel::Gaussian(0.5))));
    for [u, v] in centres(200) {
        assert!((0x2e..=0xb2).contains(&at(&texture, 100.0 * u, 100.0 * v)[0]), "{u} {v}");
    }
}

#[test]
fn a_small_sprite_keeps_its_thin_outlines() {
    let mut next = random(7);
    let ovals = (0..9).map(|_| {
        let ([x, y], colour) =
            ([next(), next()].map(|n| 20 + n % 60), next() as u32 >> 8 | 0x60_6060);
        format!(r##"<ellipse cx="{x}" cy="{y}" rx="17" ry="12" fill="#{colour:06x}"/>"##)
    });
    let body = format!(r#"<g stroke="black" stroke-width="4">{}</g>"#, ovals.collect::<String>());
    assert!(score(&body, 32) > 28.0, "{}", score(&body, 32));
}

#[test]
fn stripes_whose_one_blend_is_off_its_line_are_sharp() {
    // A palette of three: the blend is neither half way nor opaque.
    let pixel = |x: u32, y: u32| match (x + y) % 24 {
        0 | 12 => [110, 110, 110, 222],
        1..12 => WHITE,
        _ => BLACK,
    };
    let texture = fbt(png([100; 2], pixel), &Options::default());
    // The middle of the blend is where x + y is 97.
    for x in (20..80).map(|x| x as f32 + 0.37) {
        assert_near(at(&texture, x, 96.7 - x), BLACK, 6);
        assert_near(at(&texture, x, 97.3 - x), WHITE, 6);
    }
}

#[test]
fn a_steep_ramp_is_not_cut_into_stairs() {
    let step = |x: u32| x.saturating_sub(17).min(6) as u8;
    let ramp = png([40; 2], |x, _| [51 + 25 * step(x), 51 + 17 * step(x), 102 - 8 * step(x), 255]);
    assert_eq!(fbt(ramp, &options(|options| options.edges = Edges::Trace)).stats().curves, 0);
}

#[test]
fn clouds_are_not_cut_into_shards() {
    let noise = image::RgbaImage::from_fn(96, 96, |x, y| speckle(x, y, 200).into());
    let (coarse, fine) = (
        resize(&resize(&noise, 12, 12, FilterType::Nearest), 96, 96, FilterType::CatmullRom),
        blur(&noise, 0.9),
    );
    let clouds = png([96; 2], |x, y| {
        std::array::from_fn(|c| coarse[(x, y)][c] / 2 + fine[(x, y)][c].div_ceil(2))
    });
    for edges in [Edges::Auto, Edges::Trace] {
        let curves = fbt(clouds.clone(), &options(|options| options.edges = edges)).stats().curves;
        assert!(curves < 20, "{edges:?}: {curves} curves");
    }
}

#[test]
fn a_large_flat_image_is_as_sharp_as_a_small_one_and_about_as_small_as_its_svg() {
    let body = r#"<path d="M3 50L31 19L30 37H95V63H30L31 81Z"/><circle cx="70" cy="17" r="13" fill="red"/>"#;
    let (truth, side) = (drawing(body), 600);
    let pixels = picture(&truth, side);
    let texture = fbt(
        png([side; 2], |x, y| pixels[(y * side + x) as usize].to_bytes(Encoding::Srgb)),
        &Options::default(),
    );
    assert!(texture.memory_bytes() <= 2 * truth.memory_bytes(), "{:?}", texture.memory_parts());
    assert!(texture.to_bytes().len() < 2048, "{}", texture.to_bytes().len());
    // A sixth of a unit is a pixel, so this is a thirtieth of one, across the seams of the solver's tiles.
    for (sin, cos) in (0..360).map(|i| (i as f32).sin_cos()) {
        let colours = [12.992, 13.008].map(|r| at(&texture, 70.0 + r * cos, 17.0 + r * sin));
        assert_eq!(colours, [RED, CLEAR]);
    }
    assert_eq!(texture.sample([0.5, 0.5]).alpha(), 1.0);
}
