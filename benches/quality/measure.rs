//! Pictures, references and scores.

use std::path::Path;

use crisptex::bake::{self, Input, Options, Size};
use crisptex::render::{self, View};
use crisptex::{AnyTexture, Encoding, MipMap, Rgba};
use image::{Rgba32FImage, RgbaImage};
use resvg::{tiny_skia, usvg};

/// Premultiplied.
pub type Pixels = Rgba32FImage;

pub const WHOLE: [f64; 4] = [0.0, 0.0, 1.0, 1.0];

pub fn fbt(input: &Input) -> AnyTexture {
    AnyTexture::Fbt(bake::fbt(input, &Options::default()).unwrap().value)
}

pub fn open(path: &Path) -> Input {
    Input::open(path).unwrap()
}

pub fn premultiplied(image: &RgbaImage) -> Pixels {
    let pixel = |x, y| image::Rgba(Rgba::from_bytes(image[(x, y)].0, Encoding::Srgb).0);
    Pixels::from_fn(image.width(), image.height(), pixel)
}

pub fn straight(pixels: &Pixels) -> RgbaImage {
    let pixel = |x, y| image::Rgba(Rgba(pixels[(x, y)].0).to_bytes(Encoding::Srgb));
    RgbaImage::from_fn(pixels.width(), pixels.height(), pixel)
}

pub fn bitmap(pixels: &Pixels) -> AnyTexture {
    let (size, bytes) = ([pixels.width(), pixels.height()], straight(pixels).into_raw());
    AnyTexture::Image(MipMap::from_pixels(size, bytes.as_chunks().0, Encoding::Srgb).unwrap())
}

pub fn draw_with(
    texture: &AnyTexture,
    view: View,
    size: [u32; 2],
    mut options: render::Options,
) -> Pixels {
    options.size = Some(Size::Exact(size));
    let picture = render::picture(texture, view, &options).unwrap();
    premultiplied(&RgbaImage::from_raw(size[0], size[1], picture.pixels().concat()).unwrap())
}

pub fn draw(texture: &AnyTexture, window: [f64; 4], size: [u32; 2]) -> Pixels {
    draw_with(texture, View::Window(window), size, Default::default())
}

/// The mean of each `factor` by `factor` pixels.
pub fn box_filtered(pixels: &Pixels, factor: u32) -> Pixels {
    Pixels::from_fn(pixels.width() / factor, pixels.height() / factor, |x, y| {
        let part = |i: u32| Rgba(pixels[(x * factor + i % factor, y * factor + i / factor)].0);
        let sum = (0..factor * factor).map(part).fold(Rgba::CLEAR, |sum, part| sum + part);
        image::Rgba((sum * (1.0 / (factor * factor) as f32)).0)
    })
}

/// A window of an SVG by resvg, drawn `oversampling` times finer.
pub fn by_resvg(
    path: &Path,
    [left, top, right, bottom]: [f64; 4],
    size: [u32; 2],
    oversampling: u32,
) -> Pixels {
    let tree = usvg::Tree::from_data(
        &std::fs::read(path).unwrap(),
        &Default::default(),
        &Default::default(),
    )
    .unwrap();
    let [width, height] = size.map(|side| side * oversampling);
    let (x, y) = (f64::from(width) / (right - left), f64::from(height) / (bottom - top));
    let own = tree.size();
    let [sx, sy, tx, ty] =
        [x / f64::from(own.width()), y / f64::from(own.height()), -left * x, -top * y]
            .map(|v| v as f32);
    let mut pixmap = tiny_skia::Pixmap::new(width, height).unwrap();
    resvg::render(&tree, usvg::Transform::from_row(sx, 0.0, 0.0, sy, tx, ty), &mut pixmap.as_mut());
    let floats = pixmap.data().iter().map(|&level| f32::from(level) / 255.0).collect();
    box_filtered(&Pixels::from_raw(width, height, floats).unwrap(), oversampling)
}

/// Capped at 60 dB.
pub fn psnr(a: &Pixels, b: &Pixels) -> f64 {
    let squares: f64 = a.iter().zip(b.iter()).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    (10.0 * (a.len() as f64 / squares).log10()).min(60.0)
}

pub fn kib(bytes: usize) -> f64 {
    bytes as f64 / 1024.0
}

pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// Measures each file, and prints the median of each figure, with its first and last decile.
pub fn table<T: Sync>(files: &[T], figures: impl Fn(&T) -> Vec<(String, f64)> + Sync + Send) {
    use rayon::prelude::*;
    let all: Vec<(String, f64)> = files.par_iter().flat_map_iter(figures).collect();
    let mut printed = Vec::new();
    for (label, _) in &all {
        if !printed.contains(&label) {
            let values: Vec<f64> =
                all.iter().filter(|own| own.0 == *label).map(|own| own.1).collect();
            let [low, median, high] = [0.1, 0.5, 0.9].map(|share| quantile(values.clone(), share));
            println!("  {label:<52}{median:>8.1}  ({low:.1} to {high:.1})");
            printed.push(label);
        }
    }
}
