//! An image's edges as an SVG that any editor can open and `--features` can read back.

use std::fmt::Write;

use base64::Engine;

use crate::geometry::extent::Extent;
use crate::source::image::edges::Chain;

pub(super) fn write(chains: &[Chain], Extent([width, height]): Extent, png: &[u8]) -> String {
    let picture = base64::engine::general_purpose::STANDARD.encode(png);
    let stroke = (f64::from(width.max(height)) / 1000.0).max(0.15);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<image id="picture" width="{width}" height="{height}" image-rendering="optimizeSpeed" xlink:href="data:image/png;base64,{picture}"/>
<g id="features" fill="none" stroke="#f0f" stroke-width="{stroke}" stroke-linejoin="round">
"##
    );
    for chain in chains.iter().filter(|chain| !chain.is_empty()) {
        let at = |p: &crate::geometry::Point| {
            format!(" {:.4} {:.4}", p.x * f64::from(width), p.y * f64::from(height))
        };
        let steps = chain.iter().map(|curve| {
            format!(
                " {}{}",
                ["L", "Q", "C"][curve.degree() - 1],
                curve.points()[1..].iter().map(at).collect::<String>()
            )
        });
        let close = if chain[0].start() == chain[chain.len() - 1].end() { " Z" } else { "" };
        // Writing to a string cannot fail.
        _ = writeln!(
            svg,
            r#"<path d="M{}{}{close}"/>"#,
            at(&chain[0].start()),
            steps.collect::<String>()
        );
    }
    svg + "</g>\n</svg>\n"
}
