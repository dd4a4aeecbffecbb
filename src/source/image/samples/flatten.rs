//! Gives each region that is flat to within the noise one colour.

use std::ops::Range;

use super::fragments::{Fragments, Sample};
use crate::Rgba;
use crate::partition::Sets;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;

/// A colour by an edge is unmixed from a pixel, and so is this much less sure than a whole one.
const EDGE_WEIGHT: f32 = 0.1;

/// The connected areas of an image. Their members are the fragments, and then the runs of pixels
/// that are far from features.
struct Regions {
    runs: Vec<Range<usize>>,
    /// Each member's region.
    of: Vec<u32>,
    count: usize,
}

impl Regions {
    fn new(fragments: &Fragments) -> Self {
        let (width, first_run) = (fragments.index.size.width() as usize, fragments.areas.len());
        let (mut runs, mut rows) = (Vec::new(), vec![0]);
        for (y, row) in fragments.index.pixels.chunks(width).enumerate() {
            let mut start = 0;
            while let Some(skipped) = row[start..].iter().position(|&index| index == 0) {
                start += skipped;
                let end =
                    row[start..].iter().position(|&index| index != 0).map_or(width, |n| start + n);
                runs.push(y * width + start..y * width + end);
                start = end;
            }
            rows.push(runs.len());
        }
        let mut sets = Sets::new(first_run + runs.len());
        let mut above = 0;
        for (i, run) in runs.iter().enumerate() {
            while runs[above].end + width <= run.start {
                above += 1;
            }
            let touching = (above..i).take_while(|&j| runs[j].start + width < run.end);
            touching.for_each(|j| sets.join(first_run + i, first_run + j));
        }
        for i in 0..first_run {
            for link in fragments.links(i) {
                match link.to() {
                    Sample::Fragment(j) if j as usize > i => sets.join(i, j as usize),
                    Sample::Fragment(_) => {}
                    Sample::Pixel(pixel) => {
                        let row = rows[pixel as usize / width]..rows[pixel as usize / width + 1];
                        let passed =
                            runs[row.clone()].partition_point(|run| run.end <= pixel as usize);
                        sets.join(i, first_run + row.start + passed);
                    }
                }
            }
        }
        // The lowest member names each set, and so has its number first.
        let (mut of, mut count) = (Vec::with_capacity(first_run + runs.len()), 0);
        for i in 0..first_run + runs.len() {
            let lowest = sets.find(i);
            of.push(if lowest == i { count } else { of[lowest] });
            count += u32::from(lowest == i);
        }
        Self { runs, of, count: count as usize }
    }
}

#[derive(Clone, Copy, Default)]
struct Spread {
    mean: Rgba,
    weight: f32,
    /// Of distances from the mean, weighted by area: inside the region, and along its edges.
    squares: [f32; 2],
    areas: [f32; 2],
    /// The largest distance inside.
    farthest: f32,
}

impl Spread {
    /// Its mean, if rounding and noise explain the rest.
    fn flat_colour(&self, noise: f32) -> Option<Rgba> {
        let is_within = |i: usize, most: f32| self.squares[i] <= most * most * self.areas[i];
        let is_flat = is_within(0, 0.5 * LEVEL + 1.25 * noise)
            && is_within(1, 2.0 * LEVEL + 6.0 * noise)
            && self.farthest <= 3.0 * LEVEL + 6.0 * noise;
        (is_flat && self.weight > 0.0).then_some(self.mean)
    }
}

/// `colours` are the fragments', and `pixels` count only where they are far from edges. Returns
/// which pixels, and which fragments, lie in regions of one colour.
pub(super) fn flatten(
    fragments: &Fragments,
    colours: &mut [Rgba],
    pixels: &mut Bitmap,
    noise: f32,
) -> (Vec<bool>, Vec<bool>) {
    let regions = Regions::new(fragments);
    let (of_fragments, of_runs) = regions.of.split_at(colours.len());
    let mut spreads = vec![Spread::default(); regions.count];
    // Visits each sample's region, colour and area, and whether it is by an edge.
    let mut each_sample = |visit: fn(&mut Spread, Rgba, f32, bool)| {
        for (run, &region) in regions.runs.iter().zip(of_runs) {
            for same in pixels.pixels[run.clone()].chunk_by(|a, b| a == b) {
                visit(&mut spreads[region as usize], same[0].into(), same.len() as f32, false);
            }
        }
        for ((&colour, &area), &region) in colours.iter().zip(&fragments.areas).zip(of_fragments) {
            visit(&mut spreads[region as usize], colour, area, true);
        }
    };
    each_sample(|spread, colour, area, is_by_edge| {
        // A running mean, so that a large region keeps its digits.
        let weight = if is_by_edge { EDGE_WEIGHT * area * area } else { area };
        spread.weight += weight;
        spread.mean = spread.mean.lerp(colour, weight / spread.weight.max(f32::MIN_POSITIVE));
    });
    each_sample(|spread, colour, area, is_by_edge| {
        let distance = (colour - spread.mean).peak();
        spread.squares[usize::from(is_by_edge)] += area * distance * distance;
        spread.areas[usize::from(is_by_edge)] += area;
        spread.farthest = spread.farthest.max(if is_by_edge { 0.0 } else { distance });
    });
    let flats: Vec<Option<Rgba>> = spreads.iter().map(|spread| spread.flat_colour(noise)).collect();

    let mut flat_pixels = vec![false; pixels.pixels.len()];
    for (run, &region) in regions.runs.iter().zip(of_runs) {
        if let Some(flat) = flats[region as usize] {
            pixels.pixels[run.clone()].fill(flat.into());
            flat_pixels[run.clone()].fill(true);
        }
    }
    for (colour, &region) in colours.iter_mut().zip(of_fragments) {
        *colour = flats[region as usize].unwrap_or(*colour);
    }
    (flat_pixels, of_fragments.iter().map(|&region| flats[region as usize].is_some()).collect())
}
