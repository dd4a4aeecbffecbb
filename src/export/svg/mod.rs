//! Writes a feature-based texture as an SVG, with one shape for each fill.
//!
//! A renderer anti-aliases each shape by itself, so the background would show through where two meet.
//! Each shape therefore runs on a little way under the opaque ones that are drawn after it.

mod gradient;
mod image;
mod outline;

use std::fmt::Write;

use base64::Engine;
use rustc_hash::FxHashMap;

use crate::fbt::index::words::Node;
use crate::fbt::map::{Fill, FillId};
use crate::fbt::paints::Paint;
use crate::geometry::{Curve, Point, Rect, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::css_hex;
use crate::{Encoding, Error, Fbt, Result, Rgba};
use gradient::{Gradient, Shape};

/// Points are written to about this share of the drawing.
const PRECISION: f64 = 1.0 / (1 << 18) as f64;

/// An opacity is written to three places, and left out from this one up.
const OPAQUE: f32 = 0.999;

/// A texture's fills, and the order in which they are drawn.
struct Layers<'a> {
    fbt: &'a Fbt,
    fill_of_paint: FxHashMap<u32, FillId>,
    /// For each fill, its place in the order.
    ranks: Vec<usize>,
    is_opaque: Vec<bool>,
}

impl<'a> Layers<'a> {
    /// Translucent fills go first, since nothing can lie under them. Then the larger do.
    fn new(fbt: &'a Fbt) -> Self {
        let map = &fbt.map;
        let ids = (0..map.fills.len() as u32).map(FillId);
        let paints_of = |id: FillId| match map.fill(id) {
            Fill::Flat(sample) => vec![Paint::Flat(*sample)],
            Fill::Tiled(range) => map.tiles_in(range).iter().map(|tile| tile.paint).collect(),
        };
        let nodes =
            |id: FillId| paints_of(id).into_iter().map(move |paint| (Node::from(paint).0, id));
        let samples = |paint: Paint| &fbt.paints.samples[fbt.paints.samples_of(paint)];
        let is_opaque = |id| paints_of(id).into_iter().flat_map(samples).all(|s| s.0 >> 24 == 255);
        let is_opaque: Vec<bool> = ids.clone().map(is_opaque).collect();

        let areas = outline::areas(map);
        let mut order: Vec<usize> = (0..map.fills.len()).collect();
        order.sort_by(|&a, &b| is_opaque[a].cmp(&is_opaque[b]).then(areas[b].total_cmp(&areas[a])));
        let mut ranks = vec![0; order.len()];
        order.into_iter().enumerate().for_each(|(rank, fill)| ranks[fill] = rank);
        Self { fbt, fill_of_paint: ids.flat_map(nodes).collect(), ranks, is_opaque }
    }

    /// The fill at a point in texels, if that is inside the texture.
    fn fill_at(&self, p: Point) -> Option<FillId> {
        let [width, height] = self.fbt.map.grid.map(f64::from);
        let is_inside = (0.0..width).contains(&p.x) && (0.0..height).contains(&p.y);
        let paint = is_inside
            .then(|| self.fbt.index().paint_at([(p.x / width) as f32, (p.y / height) as f32]))?;
        self.fill_of_paint.get(&paint).copied()
    }

    fn hides(&self, upper: FillId, lower: FillId) -> bool {
        let (upper, lower) = (upper.0 as usize, lower.0 as usize);
        self.is_opaque[upper] && self.ranks[upper] > self.ranks[lower]
    }
}

struct Writer<'a> {
    layers: &'a Layers<'a>,
    /// From texels to the drawing's units.
    scale: Point,
    decimals: usize,
    text: String,
}

/// An SVG of a texture, as filled shapes with no seams between them. Smooth shading becomes a
/// gradient where one fits, and otherwise a clipped image.
///
/// # Errors
/// If the texture holds data, and not colour.
pub fn svg(fbt: &Fbt) -> Result<String> {
    if fbt.layout.encoding == Encoding::Data {
        return Err(Error::Conflict(
            "an SVG holds colour, and this texture holds data; render it instead",
        ));
    }
    let layers = Layers::new(fbt);
    let [width, height] = fbt.natural_size().map(f64::from);
    let scale = point(width / f64::from(fbt.map.grid[0]), height / f64::from(fbt.map.grid[1]));
    let decimals = -libm::log10(PRECISION * width.max(height)).floor().min(0.0) as usize;
    let mut writer = Writer { layers: &layers, scale, decimals, text: String::new() };
    let (width, height) = (writer.number(width), writer.number(height));
    writer.line(format_args!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    ));
    let mut outlines: Vec<_> = (0..).map(FillId).zip(outline::all(&layers)).collect();
    outlines.sort_by_key(|(id, _)| layers.ranks[id.0 as usize]);
    for (id, loops) in outlines {
        writer.fill(id, &loops)?;
    }
    Ok(writer.text + "</svg>\n")
}

impl Writer<'_> {
    fn line(&mut self, line: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        _ = writeln!(self.text, "{line}");
    }

    fn number(&self, value: f64) -> String {
        let text = format!("{value:.*}", self.decimals);
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').into()
        } else {
            text
        }
    }

    /// From texels.
    fn point(&self, p: Point) -> [String; 2] {
        [p.x * self.scale.x, p.y * self.scale.y].map(|value| self.number(value))
    }

    fn path(&self, loops: &[Vec<Curve>]) -> String {
        let mut path = String::new();
        for curves in loops {
            path += &format!("M{}", self.point(curves[0].start()).join(" "));
            for curve in curves {
                let points: Vec<String> =
                    curve.points()[1..].iter().flat_map(|&p| self.point(p)).collect();
                path += ["L", "Q", "C"][curve.degree() - 1];
                path += &points.join(" ");
            }
            path.push('Z');
        }
        path
    }

    fn fill(&mut self, id: FillId, loops: &[Vec<Curve>]) -> Result<()> {
        let (fbt, path) = (self.layers.fbt, self.path(loops));
        let tiles = match fbt.map.fill(id) {
            Fill::Flat(sample) => {
                let colour = Rgba::from(fbt.paints.samples[*sample as usize]);
                if colour.alpha() > 0.0 {
                    self.line(format_args!(
                        r#"<path{} d="{path}"/>"#,
                        attributes("fill", "fill-opacity", colour)
                    ));
                }
                return Ok(());
            }
            Fill::Tiled(range) => fbt.map.tiles_in(range),
        };
        let name = format!("shading-{}", id.0);
        if let Some(gradient) = gradient::fit(self.layers, tiles, self.scale) {
            self.gradient(&name, &gradient);
            self.line(format_args!(r#"<path fill="url(#{name})" d="{path}"/>"#));
            return Ok(());
        }
        let bounds = loops.iter().flatten().map(Curve::hull).fold(Rect::EMPTY, Rect::union);
        let (rect, pixels) = image::of(self.layers, tiles, bounds);
        self.line(format_args!(r#"<clipPath id="{name}"><path d="{path}"/></clipPath>"#));
        self.image(&name, rect, &pixels)
    }

    fn gradient(&mut self, name: &str, Gradient { shape, stops }: &Gradient) {
        let (tag, place) = match *shape {
            Shape::Linear { from, to } => {
                let [x1, y1, x2, y2] = [from.x, from.y, to.x, to.y].map(|value| self.number(value));
                ("linearGradient", format!(r#"x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}""#))
            }
            Shape::Radial { centre, radius } => {
                let [cx, cy, r] = [centre.x, centre.y, radius].map(|value| self.number(value));
                ("radialGradient", format!(r#"cx="{cx}" cy="{cy}" r="{r}""#))
            }
        };
        self.line(format_args!(r#"<{tag} id="{name}" gradientUnits="userSpaceOnUse" {place}>"#));
        for &(offset, colour) in stops {
            let colour =
                attributes("stop-color", "stop-opacity", Rgba::from_straight(colour.clamped().0));
            self.line(format_args!(r#"<stop offset="{offset:.4}"{colour}/>"#));
        }
        self.line(format_args!("</{tag}>"));
    }

    fn image(&mut self, clip: &str, rect: Rect, pixels: &Bitmap<[u8; 4]>) -> Result<()> {
        let png =
            base64::engine::general_purpose::STANDARD.encode(crate::picture::png::encode(pixels)?);
        let [x, y] = self.point(point(rect.left, rect.top));
        let [width, height] = self.point(point(rect.width(), rect.height()));
        let squares = r#" image-rendering="optimizeSpeed" style="image-rendering:pixelated""#;
        let rendering = if self.layers.fbt.paints.nearest { squares } else { "" };
        self.line(format_args!(
            r#"<image clip-path="url(#{clip})" x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none"{rendering} xlink:href="data:image/png;base64,{png}"/>"#
        ));
        Ok(())
    }
}

fn attributes(colour_name: &str, opacity_name: &str, colour: Rgba) -> String {
    let [r, g, b, _] = colour.to_bytes(Encoding::Srgb);
    let opacity = if colour.alpha() < OPAQUE {
        format!(r#" {opacity_name}="{:.3}""#, colour.alpha())
    } else {
        String::new()
    };
    format!(r#" {colour_name}="{}"{opacity}"#, css_hex([r, g, b]))
}
