//! Gives each region that is flat to within the noise one colour, and makes opaque each that nearly is.

use std::ops::Range;

use super::Filling;
use super::fragments::{Fragments, Sample};
use crate::Rgba;
use crate::geometry::sets::Sets;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Mean};

/// A colour that the network gave, or that was solved for, is this much less sure than a pixel's.
const GUESS_WEIGHT: f32 = 0.02;
/// What rounding to 8 bits leaves in a flat area.
const ROUNDING: f32 = 0.6 * LEVEL;
/// Beside an edge, a flat colour comes out wrong by about this share of the contrast.
const RIPPLE: f32 = 0.06;
/// Noise adds this many times itself to that share, as a lossy format rings most at strong edges.
const RIPPLE_PER_NOISE: f32 = 2.5;
/// An error of this many times what those explain is a mark of its own.
const OUTLIER: f32 = 5.0;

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
        let width = fragments.index.size.width() as usize;
        let first_run = fragments.areas.len();
        // A pixel far from features has the index 0. `rows` says where each row's runs start.
        let mut runs = Vec::new();
        let mut rows = vec![0];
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
        // Join each run to those that it touches in the row above.
        let mut sets = Sets::new(first_run + runs.len());
        let mut above = 0;
        for (i, run) in runs.iter().enumerate() {
            while runs[above].end + width <= run.start {
                above += 1;
            }
            let touching = (above..i).take_while(|&j| runs[j].start + width < run.end);
            touching.for_each(|j| sets.join(first_run + i, first_run + j));
        }
        // Join each fragment to what it reaches: another fragment, or the run that holds a pixel.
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
        // Number the sets in order. Each is named by its lowest member, which is met first.
        let (mut of, mut count) = (Vec::with_capacity(first_run + runs.len()), 0);
        for i in 0..first_run + runs.len() {
            let lowest = sets.find(i);
            of.push(if lowest == i { count } else { of[lowest] });
            count += u32::from(lowest == i);
        }
        Self { runs, of, count: count as usize }
    }
}

/// What is known of one region's colour.
#[derive(Clone, Copy, Default)]
struct Spread {
    colour: Rgba,
    /// Its area, and the sum of its squared errors: away from edges, and beside them.
    areas: [f32; 2],
    squares: [f32; 2],
    has_outlier: bool,
    /// The most that any part lacks of being opaque, and the sum of that by area.
    clearest: f32,
    clearness: f32,
}

impl Spread {
    /// Whether ripples beside its edges explain all that it lacks of being opaque.
    fn is_opaque(&self) -> bool {
        self.clearest <= OUTLIER * RIPPLE && self.clearness <= 0.5 * RIPPLE * self.areas[1]
    }

    fn is_flat(&self) -> bool {
        (0..2).all(|i| self.squares[i] <= self.areas[i])
    }
}

/// Some of a region that has one colour: a fragment, or pixels in a row.
struct Part {
    region: usize,
    colour: Rgba,
    area: f32,
    /// How much it says of the region's colour.
    weight: f32,
    pixels: Range<usize>,
    fragment: Option<usize>,
}

struct Flattener<'a> {
    fragments: &'a Fragments,
    colours: &'a [Rgba],
    pixels: &'a Bitmap,
    filling: Filling<'a>,
    regions: Regions,
}

impl Flattener<'_> {
    fn each_part(&self, mut visit: impl FnMut(Part)) {
        let (of_fragments, of_runs) = self.regions.of.split_at(self.colours.len());
        for (run, &region) in self.regions.runs.iter().zip(of_runs) {
            let mut start = run.start;
            for same in self.pixels.pixels[run.clone()].chunk_by(|a, b| a == b) {
                let area = same.len() as f32;
                // Only the image's own pixels repeat exactly; the network's are a little off.
                let is_own = same.len() > 2 * self.filling.scale as usize;
                let weight = if is_own { area } else { GUESS_WEIGHT * area };
                let pixels = start..start + same.len();
                start = pixels.end;
                let (region, colour) = (region as usize, same[0].into());
                visit(Part { region, colour, area, weight, pixels, fragment: None });
            }
        }
        for edge_pixel in &self.fragments.edge_pixels {
            let [x, y] = edge_pixel.pixel.map(|v| v as usize);
            let place = y * self.pixels.size.width() as usize + x;
            for i in edge_pixel.fragments() {
                let area = self.fragments.areas[i];
                visit(Part {
                    region: of_fragments[i] as usize,
                    colour: self.colours[i],
                    area,
                    weight: GUESS_WEIGHT * area * area,
                    pixels: place..place + 1,
                    fragment: Some(i),
                });
            }
        }
    }

    /// Each region's commonest colour: its mean, and then the mean of what lies near that.
    fn colours(&self) -> Vec<Rgba> {
        let mut colours = vec![Rgba::CLEAR; self.regions.count];
        for near in [f32::INFINITY, 8.0 * LEVEL, 2.0 * LEVEL + self.filling.noise] {
            // Sums of differences from the last guess, so that a large region keeps its digits.
            let mut changes = vec![Mean::default(); colours.len()];
            self.each_part(|part| {
                let change = part.colour - colours[part.region];
                changes[part.region]
                    .add(change, part.weight / (1.0 + (change.peak() / near).powi(2)));
            });
            for (colour, change) in colours.iter_mut().zip(changes) {
                *colour += change.get().unwrap_or_default();
            }
        }
        colours
    }

    /// How far a part is from a colour, where 1 is what rounding, noise and a near edge explain.
    /// Also whether it is beside an edge.
    fn error(&self, part: &Part, colour: Rgba) -> (f32, bool) {
        let distance = (part.colour - colour).peak();
        let rounding = ROUNDING + 1.25 * self.filling.noise;
        if part.fragment.is_none()
            && (distance <= rounding || part.pixels.len() > 2 * self.filling.scale as usize)
        {
            return (distance / rounding, false);
        }
        let width = self.pixels.size.width() as usize;
        let [x, y] = [part.pixels.start % width, part.pixels.start / width].map(|v| v as i32);
        let reach = (3 * self.filling.scale / 2) as i32;
        let around = [[-reach, 0], [reach, 0], [0, -reach], [0, reach]];
        let contrasts = around
            .map(|[dx, dy]| (Rgba::from(self.pixels.clamped([x + dx, y + dy])) - colour).peak());
        let contrast = contrasts.into_iter().fold(0.0, f32::max);
        let error =
            distance / (rounding + (RIPPLE + RIPPLE_PER_NOISE * self.filling.noise) * contrast);
        (error, part.fragment.is_some() || contrast > 8.0 * rounding)
    }

    fn spreads(&self) -> Vec<Spread> {
        let mut spreads: Vec<Spread> = self
            .colours()
            .into_iter()
            .map(|colour| Spread { colour, ..Spread::default() })
            .collect();
        self.each_part(|part| {
            let spread = &mut spreads[part.region];
            let (error, is_by_edge) = self.error(&part, spread.colour);
            spread.areas[usize::from(is_by_edge)] += part.area;
            spread.squares[usize::from(is_by_edge)] += part.area * error.min(OUTLIER).powi(2);
            spread.clearest = spread.clearest.max(1.0 - part.colour.alpha());
            spread.clearness += part.area * (1.0 - part.colour.alpha());
            spread.has_outlier |= error > OUTLIER;
        });
        spreads
    }
}

/// `colours` are the fragments', and `pixels` count only where they are far from edges. Returns
/// which pixels, and which fragments, lie in regions of one colour.
pub(super) fn flatten(
    fragments: &Fragments,
    colours: &mut Vec<Rgba>,
    pixels: &mut Bitmap,
    filling: Filling,
) -> (Vec<bool>, Vec<bool>) {
    let regions = Regions::new(fragments);
    let flattener = Flattener { fragments, colours, pixels, filling, regions };
    let spreads = flattener.spreads();

    let mut new_colours = colours.clone();
    let mut new_pixels = pixels.clone();
    let mut flat_fragments = vec![false; colours.len()];
    let mut flat_pixels = vec![false; pixels.pixels.len()];
    flattener.each_part(|part| {
        let spread = &spreads[part.region];
        // A mark that has no hard edge stays, in an area that is otherwise flat.
        let is_outlier = || spread.has_outlier && flattener.error(&part, spread.colour).0 > OUTLIER;
        let (colour, is_flat) = if spread.is_flat() && !is_outlier() {
            (spread.colour, !spread.has_outlier)
        } else if part.colour.alpha() < 1.0 && spread.is_opaque() {
            (part.colour * (1.0 / part.colour.alpha()), false)
        } else {
            return;
        };
        match part.fragment {
            Some(i) => (new_colours[i], flat_fragments[i]) = (colour, is_flat),
            None => {
                new_pixels.pixels[part.pixels.clone()].fill(colour.into());
                flat_pixels[part.pixels].fill(is_flat);
            }
        }
    });
    (*colours, *pixels) = (new_colours, new_pixels);
    (flat_pixels, flat_fragments)
}
