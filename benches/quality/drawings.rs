//! SVGs against resvg.

use std::path::PathBuf;
use std::time::Instant;

use crisptex::bake::{self, Options, Size};
use crisptex::render::{self, Filter, View};
use crisptex::{AnyTexture, Texture, compare};

use crate::measure::*;

fn scores(label: &str, texture: &AnyTexture, path: &std::path::Path) -> Vec<(String, f64)> {
    let comparison = compare::with_source(texture, &open(path), &Options::default()).unwrap();
    let views = comparison
        .scores
        .iter()
        .map(|score| (format!("{label}at {}x, dB", score.zoom), score.psnr));
    views.chain([(format!("{label}loaded, KiB"), kib(texture.memory_bytes()))]).collect()
}

pub fn zooms(art: &[PathBuf]) {
    table(art, |path| {
        let texture = fbt(&open(path));
        let mut figures = scores("", &texture, path);
        figures.push(("on disk, KiB".into(), kib(texture.to_bytes().unwrap().len())));
        let deepest = compare::with_source(&texture, &open(path), &Options::default())
            .unwrap()
            .scores
            .pop()
            .unwrap();
        let size = texture.layout().fit(256);
        let truth = by_resvg(path, deepest.window, size, 4);
        for side in [128, 256, 2048] {
            let plain = bitmap(&draw(&texture, WHOLE, texture.layout().fit(side)));
            // Games ship bitmaps block-compressed, at one byte a pixel.
            let label = format!(
                "a {side}-pixel bitmap ({} KiB in blocks) at {}x, dB",
                side * side / 768,
                deepest.zoom
            );
            figures.push((label, psnr(&draw(&plain, deepest.window, size), &truth)));
        }
        figures
    });
}

pub fn sizes(art: &[PathBuf]) {
    table(art, |path| {
        let texture = fbt(&open(path));
        let at_side = |side: u32| {
            let size = texture.layout().fit(side);
            let truth = by_resvg(path, WHOLE, size, 1024u32.div_ceil(side));
            let mut boxes = render::Options::default();
            boxes.filter = Filter::Anisotropic;
            [
                ("render", draw(&texture, WHOLE, size)),
                ("footprint lookups", draw_with(&texture, View::WHOLE, size, boxes)),
                ("resvg", by_resvg(path, WHOLE, size, 1)),
            ]
            .map(|(by, drawn)| (format!("{side} pixels by {by}, dB"), psnr(&drawn, &truth)))
        };
        [12, 16, 20, 24, 32, 40, 48, 57, 100, 200].into_iter().flat_map(at_side).collect()
    });
}

pub fn silmaps(art: &[PathBuf]) {
    table(art, |path| {
        let of_cells = |cells: u32| {
            let mut options = Options::default();
            options.size = Some(Size::Longer(cells));
            let map = AnyTexture::Silmap(bake::silmap(&open(path), &options).unwrap().value);
            let size = map.layout().fit(768);
            let truth = by_resvg(path, WHOLE, size, 2);
            // A texel takes 16/3 bytes with its mip levels, and a cell 31/3.
            let plain = bitmap(&by_resvg(path, WHOLE, map.layout().fit(cells * 139 / 100), 4));
            let mut figures = scores(&format!("{cells} cells "), &map, path);
            for (name, texture) in [("", &map), (", as a bitmap of equal memory,", &plain)] {
                let score = psnr(&draw(texture, WHOLE, size), &truth);
                figures.push((format!("{cells} cells{name} at 768 pixels, dB"), score));
            }
            figures
        };
        [64, 256].into_iter().flat_map(of_cells).collect()
    });
}

/// Tiles on a floor, against 256 point lookups a pixel.
pub fn planes(art: &[PathBuf]) {
    const SIDE: u32 = 128;
    const FINER: u32 = 16;
    table(art, |path| {
        let texture = fbt(&open(path));
        let floor = |scale: u32, filter: Filter| {
            let corners = [[0.45, 0.0], [0.55, 0.0], [2.0, 1.0], [-1.0, 1.0]];
            let view =
                View::Quad(corners.map(|corner| corner.map(|v| v * f64::from(SIDE * scale))));
            let mut options = render::Options::default();
            (options.repeat, options.filter) = (8, filter);
            draw_with(&texture, view, [SIDE * scale; 2], options)
        };
        let truth = box_filtered(&floor(FINER, Filter::Bilinear), FINER);
        let filters = [Filter::Auto, Filter::Anisotropic, Filter::Trilinear];
        filters.map(|filter| (format!("{filter:?}, dB"), psnr(&floor(1, filter), &truth))).into()
    });
}

/// Bakes everything, and compares every tenth file.
pub fn survey(art: &[PathBuf]) {
    let (mut sizes, mut worst_views, mut slowest) = (Vec::new(), Vec::new(), (0.0, &art[0]));
    let (mut refused, mut warned) = (0, 0);
    bake::capture_parser_warnings();
    for (i, path) in art.iter().enumerate() {
        let start = Instant::now();
        let Ok(baked) = bake::fbt(&open(path), &Options::default())
            .inspect_err(|cause| println!("  {path:?}: {cause}"))
        else {
            refused += 1;
            continue;
        };
        if start.elapsed().as_secs_f64() > slowest.0 {
            slowest = (start.elapsed().as_secs_f64(), path);
        }
        warned += usize::from(!baked.warnings.is_empty());
        sizes.push(kib(baked.value.memory_bytes()));
        if i % 10 == 0 {
            worst_views.push(
                compare::with_source(&baked.value, &open(path), &Options::default())
                    .unwrap()
                    .least_psnr(),
            );
        }
    }
    println!(
        "  {refused} refused, {warned} with a warning, a median of {:.0} KiB loaded",
        quantile(sizes, 0.5)
    );
    println!("  the slowest takes {:.1} s: {:?}", slowest.0, slowest.1);
    let [under_40, under_30] =
        [40.0, 30.0].map(|bar| worst_views.iter().filter(|&&score| score < bar).count());
    let (compared, median) = (worst_views.len(), quantile(worst_views, 0.5));
    println!(
        "  the worst view of {compared}: a median of {median:.1} dB, {under_40} under 40, {under_30} under 30"
    );
}
