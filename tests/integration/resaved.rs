//! Images as people have them: resized, compressed, soft, in squares, and in many formats.

use std::io::Cursor;

use crisptex::bake::{self, Input, Options};
use crisptex::{Fbt, Rgba};
use image::imageops::{FilterType, blur, resize};
use image::{DynamicImage, ImageFormat, RgbaImage};

use crate::support::*;

const ART: &str = r##"<rect width="100" height="100" fill="#e8dcc0"/><circle cx="38" cy="40" r="27" fill="#2850a0"/>
    <path d="M45 88L92 70L70 30Z" fill="#b03828"/>"##;

fn pixels(side: u32) -> RgbaImage {
    image::load_from_memory(&rasterised(ART, side)).unwrap().into_rgba8()
}

fn saved(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn baked(bytes: Vec<u8>) -> (Fbt, String) {
    let made = bake::fbt(&Input::from_bytes(bytes), &Options::default()).unwrap();
    (made.value, made.notes.join("; "))
}

#[test]
fn a_resize_is_recognised_and_undone() {
    let (large, truth) = (pixels(768), picture(&drawing(ART), 384));
    for (filter, name) in [
        (FilterType::CatmullRom, "bicubic"),
        (FilterType::Lanczos3, "Lanczos"),
        (FilterType::Triangle, ""),
    ] {
        let (texture, notes) = baked(saved(resize(&large, 96, 96, filter), ImageFormat::Png));
        let score = psnr(&picture(&texture, 384), &truth);
        assert!(
            notes.contains(name) && notes.contains("undone") && score > 43.0,
            "{notes}: {score}"
        );
        assert!(texture.memory_bytes() < 24 << 10, "{}", texture.memory_bytes());
    }
}

#[test]
fn a_small_busy_jpeg_is_still_a_drawing() {
    let logo = r##"<rect width="100" height="100" fill="#fff"/><circle cx="50" cy="50" r="44" fill="#c02030"/>
        <circle cx="50" cy="50" r="32" fill="#fff"/><path d="M50 22 74 64H26Z" fill="#103080"/>"##;
    let small = image::load_from_memory(&rasterised(logo, 64)).unwrap().into_rgb8();
    let input = Input::from_bytes(saved(small, ImageFormat::Jpeg));
    let diagnosis = bake::fbt(&input, &Options::default()).unwrap().diagnosis.unwrap();
    assert_eq!(diagnosis.kind(), bake::ImageKind::Drawing);
}

#[test]
fn a_jpeg_of_smooth_shading_in_many_colours_is_no_drawing() {
    let shaded = image::RgbImage::from_fn(128, 128, |x, y| {
        let wave = |across: f32, down: f32| (across * x as f32 + down * y as f32).sin();
        let light = if x > y + 20 { 90.0 } else { 160.0 };
        let waves = [wave(0.05, 0.02), wave(-0.03, 0.06), wave(0.07, -0.04)];
        image::Rgb(waves.map(|wave| (light + 80.0 * wave) as u8))
    });
    let input = Input::from_bytes(saved(shaded, ImageFormat::Jpeg));
    let diagnosis = bake::fbt(&input, &Options::default()).unwrap().diagnosis.unwrap();
    assert_eq!(diagnosis.kind(), bake::ImageKind::Photograph);
}

#[test]
fn a_jpegs_noise_is_not_kept_as_detail() {
    let (texture, notes) =
        baked(saved(DynamicImage::from(pixels(96)).into_rgb8(), ImageFormat::Jpeg));
    assert!(notes.contains("noise"), "{notes}");
    assert!(psnr(&picture(&texture, 384), &picture(&drawing(ART), 384)) > 36.0);
    assert!(texture.memory_bytes() < 96 * 96 * 4);
}

#[test]
fn a_palette_moves_no_edge() {
    // The three colours, and two mixtures of each pair.
    let flat = [[0xe8, 0xdc, 0xc0], [0x28, 0x50, 0xa0], [0xb0, 0x38, 0x28]];
    let mixtures = (0..9).map(|i| {
        [0, 1, 2].map(|c| (flat[i / 3][c] * (3 - i % 3) + flat[(i / 3 + 1) % 3][c] * (i % 3)) / 3)
    });
    let mut image = pixels(96);
    for pixel in image.pixels_mut() {
        let distance = |entry: &[usize; 3]| {
            (0..3).map(|c| entry[c].abs_diff(pixel[c].into()).pow(2)).sum::<usize>()
        };
        let [r, g, b] = mixtures.clone().min_by_key(distance).unwrap().map(|c| c as u8);
        pixel.0 = [r, g, b, 255];
    }
    let (texture, notes) = baked(saved(image, ImageFormat::Png));
    let score = psnr(&picture(&texture, 384), &picture(&drawing(ART), 384));
    assert!(notes.contains("palette") && score > 42.0, "{notes}: {score}");
}

#[test]
fn art_that_stops_short_of_the_border_keeps_its_sliver() {
    for (paper, colour) in [("none", CLEAR), ("white", WHITE)] {
        let body = format!(
            r#"<rect width="100" height="100" fill="{paper}"/><rect y=".8" width="100" height="100" fill="red"/><rect x="70" y=".8" width="30" height="100" fill="navy"/>"#
        );
        let texture = baked(rasterised(&body, 50)).0;
        assert_near(at(&texture, 40.0, 0.6), colour, 8);
        assert_near(at(&texture, 40.0, 1.0), RED, 8);
    }
}

#[test]
fn a_circle_that_was_drawn_as_a_polygon_is_round() {
    let radius = 40.0;
    for sides in [26u8, 32] {
        let corner = |i: u8| (f32::from(i) * std::f32::consts::TAU / f32::from(sides)).sin_cos();
        let place = |(y, x): (f32, f32)| format!("{},{} ", 50.0 + 40.0 * x, 50.0 + 40.0 * y);
        let points: String = (0..sides).map(corner).map(place).collect();
        let polygon = format!(r#"<polygon points="{points}" fill="red"/>"#);
        let texture = baked(rasterised(&polygon, 100)).0;
        for (y, x) in (0..360).map(|degrees| (degrees as f32).to_radians().sin_cos()) {
            let colours =
                [radius - 0.03, radius + 0.03].map(|r| at(&texture, 50.0 + r * x, 50.0 + r * y));
            assert_eq!(colours, [RED, CLEAR], "{sides} sides");
        }
    }
}

#[test]
fn a_soft_highlight_in_a_crisp_outline_keeps_both() {
    let body = r##"<filter id="f"><feGaussianBlur stdDeviation=".9"/></filter><circle cx="50" cy="50" r="42" fill="#d08010"/>
        <ellipse cx="42" cy="38" rx="17" ry="11" transform="rotate(-25 42 38)" fill="#fff0b0" filter="url(#f)"/>"##;
    let (texture, truth) = (baked(rasterised(body, 100)).0, drawing(body));
    assert_eq!([at(&texture, 91.9, 50.0)[3], at(&texture, 92.1, 50.0)[3]], [255, 0]);
    for [x, y] in centres(300).map(|uv| uv.map(|v| 22.0 + 44.0 * v)) {
        assert_near(at(&texture, x, y), at(&truth, x, y), 14);
    }
}

#[test]
fn blurred_art_stays_soft() {
    // The rings are too close for any edge to be clean.
    let rings: String =
        (1..9).map(|i| format!(r#"<circle cx="50" cy="50" r="{}"/>"#, 5 * i)).collect();
    let rings = rasterised(
        &format!(r#"<g fill="none" stroke="black" stroke-width="1.5">{rings}</g>"#),
        160,
    );
    for image in [pixels(96), image::load_from_memory(&rings).unwrap().into_rgba8()] {
        let (texture, notes) = baked(saved(blur(&image, 1.3), ImageFormat::Png));
        assert!(notes.contains("soft"), "{notes}");
        assert_eq!(texture.stats().curves, 0);
    }
}

#[test]
fn a_gentle_gradient_does_not_turn_into_tiles() {
    let body = r##"<linearGradient id="g"><stop stop-color="#245"/><stop offset="1" stop-color="#467"/></linearGradient>
        <rect width="100" height="100" fill="url(#g)"/><circle cx="50" cy="20" r="12" fill="gold"/>"##;
    let texture = baked(rasterised(body, 320)).0;
    let row: Vec<u8> = (0..1000).map(|x| at(&texture, x as f32 / 10.0, 70.0)[0]).collect();
    assert!(row.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 1), "{row:?}");
}

#[test]
fn dithering_does_not_make_a_drawing_pixel_art() {
    let mut image = pixels(128);
    for (x, y, pixel) in image.enumerate_pixels_mut() {
        pixel[1] += 14 * ((x + y) % 2) as u8;
    }
    let notes = baked(saved(image, ImageFormat::Png)).1;
    assert!(!notes.contains("pixel art"), "{notes}");
}

#[test]
fn shaded_pixel_art_keeps_its_squares_in_less_than_its_bitmap() {
    let colour = |x: u32, y: u32| match (x as i32 - 16).pow(2) + (y as i32 - 16).pow(2) {
        0..170 => [60 + 5 * x as u8, 30 + 6 * y as u8, 90, 255],
        _ => CLEAR,
    };
    let (texture, notes) = baked(png([32, 32], colour));
    assert!(notes.contains("pixel art") && texture.memory_bytes() <= 32 * 32 * 16 / 3, "{notes}");
    let squares: Vec<Rgba> = centres(256)
        .map(|uv| uv.map(|v| (32.0 * v) as u32))
        .map(|[x, y]| Rgba(colour(x, y).map(|c| f32::from(c) / 255.0)))
        .collect();
    assert!(psnr(&picture(&texture, 256), &squares) > 59.0);
}

#[test]
fn more_formats_are_read_and_the_rest_are_named() {
    let flat = RgbaImage::from_pixel(8, 8, [200, 100, 50, 255].into());
    let float = DynamicImage::from(flat.clone()).into_rgb32f();
    let mut clear = flat.clone();
    clear.pixels_mut().for_each(|pixel| pixel[3] = 0);
    for file in [
        saved(flat.clone(), ImageFormat::Qoi),
        saved(flat.clone(), ImageFormat::Ico),
        saved(clear, ImageFormat::Tga),
    ] {
        assert_eq!(at(&baked(file).0, 50.0, 50.0), [200, 100, 50, 255]);
    }
    assert_eq!(at(&baked(saved(float, ImageFormat::Tiff)).0, 50.0, 50.0)[3], 255);

    let refusal = |bytes: &[u8]| {
        bake::fbt(&Input::from_bytes(bytes), &Options::default()).unwrap_err().to_string()
    };
    let jpeg = saved(DynamicImage::from(pixels(96)).into_rgb8(), ImageFormat::Jpeg);
    assert!(refusal(&jpeg[..jpeg.len() / 2]).contains("truncated"));
    assert!(refusal(b"8BPS\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\0").contains("Photoshop"));
}

/// A TIFF of one strip, two pixels wide and one high, with more tags of 16-bit values.
fn tiff(strip: &[u8], tags: &[(u16, &[u16])]) -> Vec<u8> {
    let length = [strip.len() as u16];
    any_tiff(
        strip,
        &[&[(256, &[2][..]), (257, &[1]), (273, &[8]), (278, &[1]), (279, &length)], tags].concat(),
    )
}

/// The data starts at byte 8.
fn any_tiff(strip: &[u8], tags: &[(u16, &[u16])]) -> Vec<u8> {
    let mut tags = tags.to_vec();
    tags.sort();
    let (mut file, mut entries) = ([b"II*\0\0\0\0\0", strip].concat(), Vec::new());
    for (tag, values) in &tags {
        let mut bytes: Vec<u8> = values.iter().flat_map(|v| v.to_le_bytes()).collect();
        if bytes.len() > 4 {
            let at = file.len() as u32;
            file.extend(std::mem::replace(&mut bytes, at.to_le_bytes().into()));
        }
        bytes.resize(4, 0);
        entries.extend(
            [&tag.to_le_bytes()[..], &[3, 0], &(values.len() as u32).to_le_bytes(), &bytes]
                .concat(),
        );
    }
    let at = file.len() as u32;
    file[4..8].copy_from_slice(&at.to_le_bytes());
    [&file[..], &(tags.len() as u16).to_le_bytes(), &entries, &[0; 4]].concat()
}

#[test]
fn tiffs_of_each_kind_give_their_colours() {
    let mut palette = [0; 768];
    (palette[1], palette[513]) = (0xffff, 0x8080);
    let cases = [
        // Group 3: an end of line, no white pixels, and two black.
        (tiff(&[0x00, 0x13, 0x5c], &[(258, &[1]), (259, &[3]), (262, &[0])]), BLACK),
        (
            tiff(
                &[76, 85, 255].repeat(2),
                &[(258, &[8; 3]), (262, &[6]), (277, &[3]), (530, &[1, 1])],
            ),
            RED,
        ),
        // One, as a half and as a single float.
        (tiff(&[0, 0x3c].repeat(2), &[(258, &[16]), (262, &[1]), (339, &[3])]), WHITE),
        (tiff(&[0, 0, 0x80, 0x3f].repeat(2), &[(258, &[32]), (262, &[1]), (339, &[3])]), WHITE),
        (tiff(&[1, 1], &[(258, &[8]), (262, &[3]), (320, &palette)]), [255, 0, 128, 255]),
        (
            tiff(&[90, 255, 90, 255], &[(258, &[8, 8]), (262, &[1]), (277, &[2]), (338, &[2])]),
            [90, 90, 90, 255],
        ),
        (
            tiff(
                &[51, 0, 0, 51].repeat(2),
                &[(258, &[8; 4]), (262, &[2]), (277, &[4]), (338, &[1])],
            ),
            [255, 0, 0, 51],
        ),
    ];
    cases
        .into_iter()
        .for_each(|(file, colour)| assert_near(at(&baked(file).0, 50.0, 50.0), colour, 1));
}

#[test]
fn a_tiff_in_planes_of_tiles_that_overhang_it_is_read() {
    let level = |x: u32, y: u32, plane: u32| (5 * x + 3 * y + 40 * plane) as u8;
    // Two by two tiles of 16 pixels, for each of three planes, hold an image of 20 by 18.
    let tile =
        |i: u32| (0..256).map(move |j| level(i % 2 * 16 + j % 16, i / 2 % 2 * 16 + j / 16, i / 4));
    let starts: Vec<u16> = (0..12).map(|i| 8 + 256 * i).collect();
    let tags: [(u16, &[u16]); 10] = [
        (256, &[20]),
        (257, &[18]),
        (258, &[8; 3]),
        (262, &[2]),
        (277, &[3]),
        (284, &[2]),
        (322, &[16]),
        (323, &[16]),
        (324, &starts),
        (325, &[256; 12]),
    ];
    let file = any_tiff(&(0..12).flat_map(tile).collect::<Vec<u8>>(), &tags);
    let texture = fbt(file, &options(|options| options.edges = bake::Edges::Pixels));
    for (x, y) in (0..20 * 18).map(|i| (i % 20, i / 20)) {
        let found = at(&texture, (x as f32 + 0.5) * 5.0, (y as f32 + 0.5) / 0.18);
        assert_eq!(found, [level(x, y, 0), level(x, y, 1), level(x, y, 2), 255]);
    }
}

#[test]
fn a_pngs_code_points_are_applied_and_an_odd_gamma_is_named() {
    let with_chunk = |name: &[u8], body: &[u8]| {
        let (plain, chunk) = (png([2, 2], |_, _| [128, 128, 128, 255]), [name, body].concat());
        let file = [
            &plain[..33],
            &(body.len() as u32).to_be_bytes(),
            &chunk,
            &crc32fast::hash(&chunk).to_be_bytes(),
            &plain[33..],
        ]
        .concat();
        bake::fbt(&Input::from_bytes(file), &Options::default()).unwrap()
    };
    // The primaries of sRGB, in linear light.
    assert_near(at(&with_chunk(b"cICP", &[1, 8, 0, 1]).value, 50.0, 50.0), [188, 188, 188, 255], 1);
    assert!(with_chunk(b"gAMA", &100_000u32.to_be_bytes()).warnings[0].contains("gamma"));
}

#[test]
fn a_big_tiff_keeps_a_profile_that_is_larger_than_its_pixels() {
    use tiff::encoder::{TiffEncoder, colortype::RGB16};
    let mut profile = moxcms::ColorProfile::new_srgb();
    let straight = Some(moxcms::curve_from_gamma(1.0));
    (profile.red_trc, profile.green_trc, profile.blue_trc, profile.cicp) =
        (straight.clone(), straight.clone(), straight, None);
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new_big(&mut file).unwrap();
    let mut image = encoder.new_image::<RGB16>(1, 1).unwrap();
    image.encoder().write_tag(tiff::tags::Tag::IccProfile, &profile.encode().unwrap()[..]).unwrap();
    // In linear light. Cut to 8 bits first, they would give 0, 13 and 13.
    image.write_data(&[119, 264, 367]).unwrap();
    assert_near(at(&baked(file.into_inner()).0, 50.0, 50.0), [6, 13, 17, 255], 1);
}

#[test]
fn data_of_sixteen_bits_warns_and_a_tga_is_never_taken_for_markup() {
    let deep = image::ImageBuffer::from_pixel(2, 2, image::Rgb([0x1234u16; 3]));
    let data = options(|options| options.encoding = crisptex::Encoding::Data);
    let made = bake::fbt(&Input::from_bytes(saved(deep, ImageFormat::Png)), &data).unwrap();
    assert!(made.warnings[0].contains("8"), "{:?}", made.warnings);

    // Its first byte is the length of its name, and 60 is `<`.
    let plain = saved(RgbaImage::from_pixel(2, 2, RED.into()), ImageFormat::Tga);
    let named = [&[60], &plain[1..18], &[b'a'; 60], &plain[18..]].concat();
    assert_eq!(at(&baked(named).0, 50.0, 50.0), RED);
}
