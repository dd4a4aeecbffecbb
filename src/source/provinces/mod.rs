//! An image whose colours are ids, as a scene with a region for each.
//!
//! 1. [`borders`] follows the cracks between pixels of different ids, from junction to junction.
//! 2. [`smooth`] takes the stairs out of each border, within half a pixel.
//! 3. Both regions beside a border get the same curves, so no point is in two, or in none.

mod borders;
mod smooth;

use super::Report;
use super::scene::{Binary, Claim, Layer, Scene, Stacked};
use crate::fbt::members::RegionNumber;
use crate::geometry::{Curve, point};
use crate::guard::limits;
use crate::partition::{Outline, OutlineId, Rule};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{Rgba8, css_hex};
use crate::{Encoding, Result, Rgba};

/// Where most colours have no more pixels than this, they are blends of others, and not ids.
const FEW_PIXELS: usize = 4;

/// `pixels` are not premultiplied. Those that are clear are in no region.
pub(crate) fn read(pixels: &Bitmap, report: &Report) -> Result<(Vec<Outline>, Scene)> {
    let colours = distinct(pixels, report)?;
    let number = |pixel: Rgba8| {
        let found = colours.binary_search(&pixel.0.to_le_bytes());
        RegionNumber(found.map_or(0, |index| index as u16 + 1))
    };
    let borders = borders::find(&pixels.map(number))?;

    let [width, height] = pixels.size.map(f64::from);
    let mut outlines = vec![Outline::new(Vec::new(), Rule::NonZero); colours.len()];
    for (border, curves) in borders.iter().zip(smooth::curves(&borders, pixels.size)) {
        let curves = curves.iter().map(|curve| curve.map(|p| point(p.x / width, p.y / height)));
        if let Some(left) = border.sides.left.index() {
            outlines[left].curves.extend(curves.clone());
        }
        if let Some(right) = border.sides.right.index() {
            outlines[right].curves.extend(curves.rev().map(Curve::reversed));
        }
    }
    limits::CURVES.check(outlines.iter().map(|outline| outline.curves.len() as u64).sum())?;

    let mut scene = Scene::default();
    let mut stack = Vec::new();
    for (&bytes, outline) in colours.iter().zip(0..) {
        let region = scene.regions.named(&name(bytes), RegionNumber::NONE)?;
        let colour = scene.add(Layer::Colour(Rgba::from_bytes(bytes, Encoding::Srgb)));
        let paint = scene.claimed(Claim { region, ..Claim::default() }, colour);
        let layer = scene.add(Layer::Fill(OutlineId(outline), paint));
        stack.push(Stacked { layer, blend: Binary::OVER, outlines: outline..outline + 1 });
    }
    scene.add(Layer::Stack(stack));
    Ok((outlines, scene))
}

/// The colours that show, in order.
fn distinct(pixels: &Bitmap, report: &Report) -> Result<Vec<[u8; 4]>> {
    let mut counts = std::collections::BTreeMap::new();
    for run in pixels.pixels.chunk_by(|a, b| a == b).filter(|run| run[0].0 >> 24 > 0) {
        *counts.entry(run[0].0.to_le_bytes()).or_insert(0) += run.len();
        limits::REGIONS.check(counts.len() as u64)?;
    }
    let rare = counts.values().filter(|&&count| count <= FEW_PIXELS).count();
    if 2 * rare > counts.len() {
        report.warn(format!(
            "{rare} of its {} colours have only a few pixels, and each is a region; save a map of ids as a PNG, with no anti-aliasing",
            counts.len()
        ));
    }
    Ok(counts.into_keys().collect())
}

fn name([r, g, b, alpha]: [u8; 4]) -> String {
    let alpha = if alpha == u8::MAX { String::new() } else { format!("{alpha:02x}") };
    css_hex([r, g, b]) + &alpha
}
