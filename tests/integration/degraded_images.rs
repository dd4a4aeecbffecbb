//! Seeded art, degraded in each way that images are, and magnified against what it was drawn from.

use std::io::Cursor;

use crisptex::bake::{self, ImageKind, Input, Options};
use crisptex::{Encoding, Fbt, Rgba};
use image::imageops::{FilterType, blur, resize};
use image::{DynamicImage, ImageFormat, RgbImage};

use crate::support::*;

const SIDE: u32 = 64;
const ZOOM: u32 = 4;
const SEEDS: std::ops::Range<u64> = 1..4;

/// Ellipses, bars and triangles on an opaque ground. Some are outlined, and one is shaded.
fn art(seed: u64) -> Fbt {
    let mut next = random(seed);
    let mut within = |low: u64, high: u64| low + next() % (high - low);
    let mut colours = (0..9).map(|_| format!("#{:06x}", within(0, 1 << 24))).collect::<Vec<_>>();
    let mut colour = || colours.pop().unwrap();
    let mut body = format!(
        r#"<linearGradient id="g"><stop stop-color="{}"/><stop offset="1" stop-color="{}"/></linearGradient>
        <rect width="100" height="100" fill="{}"/>"#,
        colour(),
        colour(),
        colour()
    );
    for i in 0..6 {
        let (a, b) = (within(12, 26), within(8, 18));
        let shape = match i % 3 {
            0 => format!(r#"ellipse rx="{a}" ry="{b}""#),
            1 => format!(r#"rect width="{}" height="{b}" rx="2""#, 2 * a),
            _ => format!(r#"path d="M0 0H{}L{b} {a}Z""#, 2 * a),
        };
        let fill = if i == 0 { "url(#g)".into() } else { colour() };
        let stroke = if i % 2 == 1 { "#111" } else { "none" };
        let (x, y, angle) = (within(20, 80), within(20, 80), within(0, 360));
        body += &format!(
            r#"<{shape} fill="{fill}" stroke="{stroke}" stroke-width="3" transform="translate({x} {y}) rotate({angle})"/>"#
        );
    }
    drawing(&body)
}

fn opaque(pixels: &[Rgba]) -> RgbImage {
    let side = pixels.len().isqrt() as u32;
    RgbImage::from_fn(side, side, |x, y| {
        let [r, g, b, _] = pixels[(y * side + x) as usize].to_bytes(Encoding::Srgb);
        [r, g, b].into()
    })
}

fn saved(image: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// Holds the art, made small by `degrade` and magnified again, to a mean score in decibels. Each
/// picture must also beat Lanczos's filter by `least_gain`.
fn holds(least_mean: f64, least_gain: f64, degrade: impl Fn(&[Rgba]) -> Vec<u8>) {
    let score = |seed: u64| {
        let truth = picture(&art(seed), ZOOM * SIDE);
        let file = degrade(&truth);
        let small = image::load_from_memory(&file).unwrap().into_rgba8();
        let plain =
            psnr(&colours(&resize(&small, ZOOM * SIDE, ZOOM * SIDE, FilterType::Lanczos3)), &truth);
        let own = psnr(&picture(&fbt(file, &Options::default()), ZOOM * SIDE), &truth);
        assert!(
            own >= plain + least_gain,
            "seed {seed}: {own:.1} dB, where Lanczos has {plain:.1}"
        );
        own
    };
    let scores: Vec<f64> = SEEDS.map(score).collect();
    assert!(scores.iter().sum::<f64>() >= least_mean * scores.len() as f64, "{scores:.1?}");
}

fn boxed(truth: &[Rgba]) -> RgbImage {
    opaque(&shrunk(truth, SIDE as usize))
}

fn resized(filter: FilterType) -> impl Fn(&[Rgba]) -> Vec<u8> {
    move |truth| saved(&resize(&opaque(truth), SIDE, SIDE, filter), ImageFormat::Png)
}

#[test]
fn as_a_vector_renderer_draws_it() {
    holds(42.5, 8.0, |truth| saved(&boxed(truth), ImageFormat::Png));
}

#[test]
fn resized_by_bilinear() {
    holds(37.5, 6.0, resized(FilterType::Triangle));
}

#[test]
fn resized_by_bicubic() {
    holds(37.5, 6.0, resized(FilterType::CatmullRom));
}

#[test]
fn resized_by_lanczos() {
    holds(37.5, 6.0, resized(FilterType::Lanczos3));
}

#[test]
fn resized_in_linear_light() {
    let through = |pixels: &[Rgba], curve: fn(f32) -> f32| -> Vec<Rgba> {
        pixels.iter().map(|pixel| Rgba(pixel.0.map(curve))).collect()
    };
    let decode = |c: f32| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) };
    let encode =
        |c: f32| if c <= 0.0031308 { c * 12.92 } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 };
    holds(35.5, 5.0, |truth| {
        let small = shrunk(&through(truth, decode), SIDE as usize);
        saved(&opaque(&through(&small, encode)), ImageFormat::Png)
    });
}

#[test]
fn through_a_palette() {
    holds(35.5, 3.0, |truth| {
        let mut gif = Cursor::new(Vec::new());
        DynamicImage::from(boxed(truth)).into_rgba8().write_to(&mut gif, ImageFormat::Gif).unwrap();
        gif.into_inner()
    });
}

#[test]
fn saved_as_a_jpeg() {
    holds(31.0, 2.0, |truth| saved(&boxed(truth), ImageFormat::Jpeg));
}

#[test]
fn blurred_it_stays_soft() {
    for seed in SEEDS {
        let soft = blur(&opaque(&picture(&art(seed), ZOOM * SIDE)), 1.2 * ZOOM as f32);
        let truth = colours(&DynamicImage::from(soft).into_rgba8());
        let texture = fbt(saved(&boxed(&truth), ImageFormat::Png), &Options::default());
        let score = psnr(&picture(&texture, ZOOM * SIDE), &truth);
        assert!(score > 42.0 && texture.stats().curves == 0, "seed {seed}: {score:.1} dB");
    }
}

#[test]
fn it_is_pixel_art_only_without_anti_aliasing() {
    let kind = |pixels: &[Rgba]| {
        let file = Input::from_bytes(saved(&opaque(pixels), ImageFormat::Png));
        bake::fbt(&file, &Options::default()).unwrap().diagnosis.unwrap().kind()
    };
    for (seed, side) in SEEDS.flat_map(|seed| [24, 32, 57].map(|side| (seed, side))) {
        let art = art(seed);
        let bare: Vec<Rgba> = centres(side).map(|uv| crisptex::Texture::sample(&art, uv)).collect();
        assert_eq!(kind(&bare), ImageKind::PixelArt, "seed {seed} at {side}");
        assert_ne!(kind(&picture(&art, side)), ImageKind::PixelArt, "seed {seed} at {side}");
    }
}
