//! Game art as it is found: shaded, cut out, keyed, sharpened, enlarged and packed.

use crisptex::bake::{self, Edges, ImageKind, Input, Options};
use crisptex::{Encoding, Fbt, Rgba, Texture};
use image::RgbaImage;
use image::imageops::{FilterType, blur, resize};

use crate::support::*;

/// An outlined ball with a soft highlight, and an eye with a small pupil.
const BALL: &str = r##"<radialGradient id="g" cx=".35" cy=".3" r=".8"><stop stop-color="#fd8"/><stop offset="1" stop-color="#a31"/></radialGradient>
    <filter id="f" x="-1" y="-1" width="3" height="3"><feGaussianBlur stdDeviation="3"/></filter>
    <circle cx="50" cy="50" r="42" fill="url(#g)" stroke="#310" stroke-width="4"/>
    <ellipse cx="35" cy="28" rx="11" ry="6" fill="#fff" opacity=".8" filter="url(#f)"/>
    <circle cx="62" cy="52" r="13" fill="#fff"/><circle cx="64.3" cy="53.4" r="5"/>"##;
const WHITE_GROUND: &str = r#"<rect width="100" height="100" fill="white"/>"#;
const LOGO: &str =
    r##"<circle cx="50" cy="50" r="38" fill="#238"/><path d="M50 22 72 66H28Z" fill="#d22"/>"##;

/// Through our own exact coverage, since resvg's has few levels.
fn pixels(body: &str, side: u32) -> RgbaImage {
    let all = picture(&drawing(body), side);
    RgbaImage::from_fn(side, side, |x, y| {
        all[(y * side + x) as usize].to_bytes(Encoding::Srgb).into()
    })
}

fn file(image: &RgbaImage) -> Vec<u8> {
    png(image.dimensions().into(), |x, y| image[(x, y)].0)
}

fn baked(image: &RgbaImage) -> Fbt {
    fbt(file(image), &Options::default())
}

fn likeness(a: &Fbt, b: &Fbt, side: u32) -> f64 {
    psnr(&picture(a, side), &picture(b, side))
}

/// The points of a circle, in the drawing's units.
fn ring([x, y]: [f32; 2], radius: f32) -> impl Iterator<Item = [f32; 2]> {
    (0..120)
        .map(|i| (3.0 * i as f32).to_radians().sin_cos())
        .map(move |(sin, cos)| [x + radius * cos, y + radius * sin])
}

#[test]
fn a_shaded_sprite_beats_lanczos_and_keeps_its_pupil_round() {
    let (small, truth) = (pixels(BALL, 40), drawing(BALL));
    let texture = baked(&small);
    let plain = options(|options| options.edges = Edges::None);
    let lanczos = fbt(file(&resize(&small, 160, 160, FilterType::Lanczos3)), &plain);
    let [ours, theirs] = [&texture, &lanczos].map(|texture| likeness(texture, &truth, 160));
    assert!(ours > theirs + 8.0, "{ours} against {theirs}");
    // A pixel is 2.5 units, so this is within a sixth of one.
    for (radius, colour) in [(4.6, BLACK), (5.4, WHITE)] {
        ring([64.3, 53.4], radius).for_each(|[x, y]| assert_near(at(&texture, x, y), colour, 48));
    }
}

#[test]
fn frames_that_differ_by_a_level_of_noise_come_out_alike() {
    let clean = pixels(BALL, 40);
    let (mut noisy, mut next) = (clean.clone(), random(3));
    for channel in noisy.pixels_mut().flat_map(|pixel| &mut pixel.0[..3]) {
        *channel = channel.saturating_add_signed((next() % 3) as i8 - 1);
    }
    let score = likeness(&baked(&clean), &baked(&noisy), 160);
    assert!(score > 42.0, "{score}");
}

#[test]
fn one_bit_of_alpha_gives_a_smooth_outline() {
    let mut cut = pixels(BALL, 64);
    cut.pixels_mut().for_each(|pixel| pixel[3] = if pixel[3] > 127 { 255 } else { 0 });
    let texture = baked(&cut);
    // The stair steps themselves stray by over half a pixel, and this is a third.
    for (radius, alpha) in [(43.5, 255), (44.5, 0)] {
        ring([50.0; 2], radius)
            .for_each(|[x, y]| assert_eq!(at(&texture, x, y)[3], alpha, "{x} {y}"));
    }
}

#[test]
fn a_cut_out_painting_is_no_pixel_art() {
    let grain = RgbaImage::from_fn(72, 72, |x, y| {
        let [r, g, b, ..] = random(u64::from(100 * y + x))().to_le_bytes();
        [60 + r / 8, 70 + g / 8, 60 + b / 8, 255].into()
    });
    let painted = blur(&grain, 0.6);
    let is_inside = |x: u32, y: u32| (x as f32 - 36.0).hypot(y as f32 - 35.0) < 31.0;
    let rock = png([72; 2], |x, y| if is_inside(x, y) { painted[(x, y)].0 } else { CLEAR });
    let diagnosis = bake::fbt(&Input::from_bytes(rock), &Options::default()).unwrap().diagnosis;
    assert_ne!(diagnosis.unwrap().kind(), ImageKind::PixelArt);
}

#[test]
fn a_key_is_taken_out_of_the_edges_that_were_blended_with_it() {
    let on_white = file(&pixels(&format!("{WHITE_GROUND}{LOGO}"), 64));
    let texture = fbt(on_white, &options(|options| options.key = Some([255; 3])));
    for (radius, colour) in [(37.8, [0x22, 0x33, 0x88, 255]), (38.2, CLEAR)] {
        ring([50.0; 2], radius).for_each(|[x, y]| assert_near(at(&texture, x, y), colour, 3));
    }
}

#[test]
fn art_that_was_enlarged_by_repeating_pixels_is_traced_at_its_first_size() {
    let small = pixels(LOGO, 48);
    let score =
        likeness(&baked(&resize(&small, 144, 144, FilterType::Nearest)), &baked(&small), 288);
    assert!(score > 55.0, "{score}");
}

#[test]
fn sharpening_leaves_no_halo() {
    let body = r##"<rect width="100" height="100" fill="#9bd"/><circle cx="50" cy="50" r="33" fill="#654"/>"##;
    let clean = pixels(body, 64);
    let soft = blur(&clean, 1.2);
    let sharpened = RgbaImage::from_fn(64, 64, |x, y| {
        let channel = |c: usize| {
            (2 * i32::from(clean[(x, y)][c]) - i32::from(soft[(x, y)][c])).clamp(0, 255) as u8
        };
        [0, 1, 2, 3].map(channel).into()
    });
    // The halo is 40 levels high.
    let texture = baked(&sharpened);
    ring([50.0; 2], 34.5)
        .for_each(|[x, y]| assert_near(at(&texture, x, y), [0x99, 0xbb, 0xdd, 255], 10));
}

#[test]
fn each_channel_of_data_has_its_own_edges_and_its_pixels_come_back() {
    let shapes = [
        r#"<circle cx="48" cy="50" r="30"/>"#,
        r#"<path d="M55 8 92 85 10 78Z"/>"#,
        r#"<circle cx="50" cy="51" r="30"/>"#,
    ];
    let masks = shapes.map(|shape| pixels(shape, 64));
    let packed = |x: u32, y: u32| {
        [masks[0][(x, y)][3], masks[1][(x, y)][3], masks[2][(x, y)][3], (x / 4 + y / 4 * 16) as u8]
    };
    let texture = fbt(png([64; 2], packed), &options(|options| options.encoding = Encoding::Data));
    for (x, y) in (0..64 * 64).map(|i| (i % 64, i / 64)) {
        let mean = texture.sample_box([x, y].map(|v| (v as f32 + 0.5) / 64.0), [1.0 / 64.0; 2]);
        assert_near(mean.to_bytes(Encoding::Data), packed(x, y), 1);
    }
    // Between the two circles, which are little over a pixel apart here.
    let Rgba([red, green, blue, _]) = texture.sample([0.19, 0.5]);
    assert!(red > 0.9 && green < 0.1 && blue < 0.1, "{red} {green} {blue}");
}

#[test]
fn numbers_in_data_are_not_smoothed() {
    let id = |x: u32, y: u32| [(x / 4 + y / 4 * 16) as u8, 0, 0, 255];
    let texture = fbt(png([64; 2], id), &options(|options| options.encoding = Encoding::Data));
    for (x, y) in (0..64 * 64).map(|i| (i % 64, i / 64)) {
        assert_eq!(
            texture
                .sample_box([x, y].map(|v| (v as f32 + 0.5) / 64.0), [1.0 / 64.0; 2])
                .to_bytes(Encoding::Data),
            id(x, y)
        );
    }
}

#[test]
fn a_tga_keeps_its_one_bit_of_alpha_and_a_bmp_warns_of_alpha_that_it_hides() {
    let squares = options(|options| options.edges = Edges::Pixels);
    // Two pixels of 16 bits, opaque red and clear.
    let tga = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 16, 0x21, 0x00, 0xfc, 0, 0];
    let texture = fbt(tga.to_vec(), &squares);
    assert_eq!([25.0, 75.0].map(|x| at(&texture, x, 50.0)), [RED, CLEAR]);

    let warnings = |fourth_bytes: [u32; 2]| {
        let [first, second] = fourth_bytes.map(|byte| byte << 24 | 0xff_0000);
        let words: [u32; 15] = [62, 0, 54, 40, 2, 1, 0x20_0001, 0, 8, 0, 0, 0, 0, first, second];
        let bmp: Vec<u8> =
            b"BM".iter().copied().chain(words.into_iter().flat_map(u32::to_le_bytes)).collect();
        let baked = bake::fbt(&Input::from_bytes(bmp), &squares).unwrap();
        assert_eq!(at(&baked.value, 75.0, 50.0), RED);
        baked.warnings.concat()
    };
    assert!(warnings([255, 0]).contains("alpha"));
    assert_eq!(warnings([0, 0]), "");
}

#[test]
fn edges_that_are_not_edited_give_the_same_bytes() {
    let folder = Folder::new();
    folder.write("ball.png", file(&pixels(BALL, 40)));
    for command in [
        "edges ball.png -o edges.svg",
        "fbt ball.png -o a.fbt",
        "fbt ball.png --features edges.svg -o b.fbt",
    ] {
        folder.ok(command);
    }
    assert_eq!(folder.read("a.fbt"), folder.read("b.fbt"));
}

#[test]
fn a_user_can_see_whether_tracing_helped() {
    let folder = Folder::new();
    folder.write("ball.png", file(&pixels(BALL, 65))).write("ball.svg", svg(BALL));
    folder.ok("fbt ball.png -o ball.fbt --preview ball-preview.png");
    let half =
        folder.json("compare ball.fbt ball.png --json --min-gain 3 -o sheet.png")["enlargement"]
            .take();
    let [psnr, lanczos, gain] =
        ["psnr", "lanczos_psnr", "gain"].map(|key| half[key].as_f64().unwrap());
    assert!(gain > 3.0 && (psnr - lanczos - gain).abs() < 1e-9, "{half}");
    folder.says("compare ball.fbt ball.png --min-gain 30", 3, &["below --min-gain 30"]);
    folder.says("compare ball.fbt ball.svg --min-gain 30", 0, &["--min-gain has no effect"]);

    for (input, is_source) in [("ball.png", true), ("ball.fbt", false)] {
        folder.ok(&format!("view {input} -o page.html"));
        let page = String::from_utf8(folder.read("page.html")).unwrap();
        assert!(page.contains(&format!(r#""is_source":{is_source}"#)), "{input}");
    }
}
