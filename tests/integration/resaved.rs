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
fn a_jpegs_noise_is_not_kept_as_detail() {
    let (texture, notes) =
        baked(saved(DynamicImage::from(pixels(96)).into_rgb8(), ImageFormat::Jpeg));
    assert!(notes.contains("noise"), "{notes}");
    assert!(psnr(&picture(&texture, 384), &picture(&drawing(ART), 384)) > 36.0);
    assert!(texture.memory_bytes() < 96 * 96 * 4);
}

#[test]
fn blurred_art_stays_soft() {
    let (texture, notes) = baked(saved(blur(&pixels(96), 1.3), ImageFormat::Png));
    assert!(notes.contains("soft"), "{notes}");
    assert_eq!(texture.stats().curves, 0);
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
    let mut tags =
        [&[(256, &[2][..]), (257, &[1]), (273, &[8]), (278, &[1]), (279, &length)], tags].concat();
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
fn tiffs_with_a_palette_or_either_alpha_give_their_colours() {
    let mut palette = [0; 768];
    (palette[1], palette[513]) = (0xffff, 0x8080);
    let cases = [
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
