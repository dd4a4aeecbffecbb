//! Small images, magnified and held against what they were made from.

use std::io::Cursor;
use std::path::PathBuf;

use crisptex::Texture;
use crisptex::bake::Input;
use image::imageops::{FilterType, resize};
use image::{DynamicImage, ImageFormat};

use crate::measure::*;

fn saved(pixels: &Pixels, format: ImageFormat) -> Vec<u8> {
    let (mut bytes, image) = (Cursor::new(Vec::new()), DynamicImage::from(straight(pixels)));
    let image = if format == ImageFormat::Jpeg { image.to_rgb8().into() } else { image };
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// How well the image in `file` gives `truth` back, by us and by two plain filters.
fn magnified(label: &str, file: Vec<u8>, truth: &Pixels) -> Vec<(String, f64)> {
    let small = premultiplied(&image::load_from_memory(&file).unwrap().to_rgba8());
    let (texture, (width, height)) = (fbt(&Input::from_bytes(file)), truth.dimensions());
    let figures = [
        (
            "at its own size, dB",
            psnr(&draw(&texture, WHOLE, [small.width(), small.height()]), &small),
        ),
        ("magnified, dB", psnr(&draw(&texture, WHOLE, [width, height]), truth)),
        ("by bilinear, dB", psnr(&resize(&small, width, height, FilterType::Triangle), truth)),
        ("by Lanczos, dB", psnr(&resize(&small, width, height, FilterType::Lanczos3), truth)),
        ("loaded, KiB", kib(texture.memory_bytes())),
    ];
    figures.map(|(name, figure)| (format!("{label}: {name}"), figure)).into()
}

/// Each drawing, made 128 pixels across in several ways, and magnified 6 times.
pub fn traced(art: &[PathBuf]) {
    table(art, |path| {
        let [width, height] = fbt(&open(path)).layout().fit(128);
        let truth = by_resvg(path, WHOLE, [6 * width, 6 * height], 2);
        let mut on_white = truth.clone();
        on_white.pixels_mut().for_each(|pixel| pixel.0 = pixel.0.map(|c| c + 1.0 - pixel[3]));
        let shrunk = |pixels: &Pixels, filter| resize(pixels, width, height, filter);
        let ways = [
            ("box", saved(&box_filtered(&truth, 6), ImageFormat::Png), &truth),
            ("bilinear", saved(&shrunk(&truth, FilterType::Triangle), ImageFormat::Png), &truth),
            ("bicubic", saved(&shrunk(&truth, FilterType::CatmullRom), ImageFormat::Png), &truth),
            ("Lanczos", saved(&shrunk(&truth, FilterType::Lanczos3), ImageFormat::Png), &truth),
            (
                "JPEG 75",
                saved(&shrunk(&on_white, FilterType::CatmullRom), ImageFormat::Jpeg),
                &on_white,
            ),
        ];
        ways.into_iter().flat_map(|(label, file, truth)| magnified(label, file, truth)).collect()
    });
}

/// Each image, shrunk 4 times by a box.
pub fn photos(art: &[PathBuf]) {
    table(art, |path| {
        let image = image::open(path).unwrap();
        let image = image.crop_imm(0, 0, image.width() / 4 * 4, image.height() / 4 * 4);
        let truth = premultiplied(&image.to_rgba8());
        magnified("box", saved(&box_filtered(&truth, 4), ImageFormat::Png), &truth)
    });
}
