//! Gives each region that is flat to within the noise one colour.

use image::{GrayImage, Luma};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::fragments::{FragmentAt, Fragments, Sample};
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::colour::{LEVEL, Mean};
use crate::partition::Sets;

/// A colour by an edge is unmixed from a pixel, and so is this much less sure than a whole one.
const EDGE_WEIGHT: f32 = 0.1;

#[derive(Clone, Copy, Default)]
struct Spread {
    mean: Mean,
    /// Of distances from the mean, weighted by area: inside the region, and along its edges.
    squares: [f32; 2],
    areas: [f32; 2],
    /// The largest distance inside.
    farthest: f32,
}

/// `colours` are the fragments', and `pixels` count only where they are far from edges.
pub(super) fn flatten(
    fragments: &Fragments,
    colours: &mut [Rgba],
    pixels: &mut Bitmap,
    noise: f32,
) {
    // Regions are the connected areas of far pixels, joined through the fragments between them.
    let is_far = |x, y| Luma([u8::from(fragments.edge_pixel_at([x as i32, y as i32]).is_none())]);
    let far = GrayImage::from_fn(pixels.size.width(), pixels.size.height(), is_far);
    let labels = connected_components(&far, Connectivity::Four, Luma([0]));
    let member = |sample: Sample| match sample {
        Sample::Fragment(i) => i,
        Sample::Pixel([x, y]) => fragments.areas.len() + labels[(x, y)][0] as usize,
    };
    let count = colours.len() + 1 + labels.iter().copied().max().unwrap_or(0) as usize;
    let mut regions = Sets::new(count);
    for (i, at) in fragments.edge_pixels.iter().flat_map(|pixel| pixel.each_fragment()) {
        fragments
            .neighbours(at, |next: FragmentAt, _| regions.join(i, member(fragments.sample(next))));
    }
    let region: Vec<usize> = (0..count).map(|i| regions.find(i)).collect();

    // Each sample's region, colour and area, and whether it is by an edge.
    let far_pixels = || pixels.size.positions().filter(|&[x, y]| far[(x, y)][0] > 0);
    let samples = || {
        let inside = far_pixels()
            .map(|at| (region[member(Sample::Pixel(at))], Rgba::from(pixels[at]), 1.0, false));
        inside.chain(
            colours
                .iter()
                .zip(&fragments.areas)
                .zip(&region)
                .map(|((&colour, &area), &region)| (region, colour, area, true)),
        )
    };
    let mut spreads = vec![Spread::default(); count];
    for (region, colour, area, is_by_edge) in samples() {
        // Summed from the region's first colour, so that a large region keeps its digits.
        let mean = &mut spreads[region].mean;
        let weight = if is_by_edge { EDGE_WEIGHT * area * area } else { area };
        mean.weight += weight;
        mean.sum = mean.sum.lerp(colour, weight / mean.weight.max(f32::MIN_POSITIVE));
    }
    for (region, colour, area, is_by_edge) in samples() {
        let spread = &mut spreads[region];
        let distance = (colour - spread.mean.sum).peak();
        spread.squares[usize::from(is_by_edge)] += area * distance * distance;
        spread.areas[usize::from(is_by_edge)] += area;
        if !is_by_edge {
            spread.farthest = spread.farthest.max(distance);
        }
    }
    // What rounding and noise allow: on average inside, on average by edges, and at worst inside.
    let (inside, by_edge, farthest) =
        (0.5 * LEVEL + noise, 2.0 * LEVEL + 6.0 * noise, 3.0 * LEVEL + 6.0 * noise);
    let flat = |spread: &Spread| {
        let is_within = |i: usize, most: f32| spread.squares[i] <= most * most * spread.areas[i];
        (is_within(0, inside)
            && is_within(1, by_edge)
            && spread.farthest <= farthest
            && spread.mean.weight > 0.0)
            .then_some(spread.mean.sum)
    };
    let flats: Vec<Option<Rgba>> = spreads.iter().map(flat).collect();
    for at in pixels.size.positions().filter(|&[x, y]| far[(x, y)][0] > 0) {
        pixels[at] = flats[region[member(Sample::Pixel(at))]].map_or(pixels[at], Into::into);
    }
    colours
        .iter_mut()
        .zip(&region)
        .for_each(|(colour, &region)| *colour = flats[region].unwrap_or(*colour));
}
