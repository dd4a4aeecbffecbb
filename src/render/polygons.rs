//! Accumulates the visible pieces of polygons, each weighted by the kernel's volume over it.

use rayon::prelude::*;

use super::visibility::{Facet, visible};
use super::{Frame, Kernel, Sampler, pixel_centre};
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, edges, point};
use crate::{Layout, Rgba};

/// Rows drawn by one task.
const BAND: u32 = 8;
/// A piece with less weight in a pixel than this cannot change it.
const FAINTEST: f64 = 1e-4;

/// The frame, and as far beyond it as a kernel reaches.
pub(super) fn screen(size: Extent) -> Rect {
    Rect::of_size(size).inflate(2.0 * Kernel::Gaussian.radius())
}

struct Fragment {
    pixel: usize,
    nearness: f64,
    weight: f32,
    colour: Rgba,
}

/// `shade` gives the colour of a facet at a pixel's centre, which may lie just outside it.
pub(super) fn draw(
    facets: &[Facet],
    size: Extent,
    sampler: Sampler,
    layout: Layout,
    shade: impl Fn(usize, Point) -> Rgba + Sync,
) -> Frame {
    let (pieces, reach) = (visible(facets), sampler.kernel.radius());
    let mut bands = vec![Vec::new(); size[1].div_ceil(BAND) as usize];
    for (i, piece) in pieces.iter().enumerate().filter(|(_, piece)| !piece.is_empty()) {
        let bounds = Rect::bounding(piece.iter().flatten().copied()).inflate(reach);
        let rows = bands
            .iter_mut()
            .take(bounds.bottom as usize / BAND as usize + 1)
            .skip(bounds.top as usize / BAND as usize);
        rows.for_each(|band| band.push(i));
    }
    let mut frame = Frame::filled(size, [0; 4]);
    frame.pixels.par_chunks_mut((BAND * size[0]) as usize).zip(bands).enumerate().for_each(
        |(band, (out, members))| {
            let (mut fragments, rows) = (Vec::new(), out.len() as u32 / size[0]);
            for (i, row) in members.into_iter().flat_map(|i| (0..rows).map(move |row| (i, row))) {
                let y = band as u32 * BAND + row;
                let (left, right) = span(&pieces[i], f64::from(y) + 0.5, reach);
                for x in left as u32..(right.ceil() as u32).min(size[0]) {
                    let centre = pixel_centre([x, y]);
                    let weight = match sampler.is_unfiltered() {
                        true => f64::from(holds(&pieces[i], centre)),
                        false => sampler.kernel.coverage(&pieces[i], centre),
                    };
                    if weight > FAINTEST {
                        let (pixel, nearness) =
                            ((row * size[0] + x) as usize, facets[i].nearness.at(centre));
                        fragments.push(Fragment {
                            pixel,
                            nearness,
                            weight: weight as f32,
                            colour: shade(i, centre),
                        });
                    }
                }
            }
            fragments.sort_by(|a, b| a.pixel.cmp(&b.pixel).then(b.nearness.total_cmp(&a.nearness)));
            for stack in fragments.chunk_by(|a, b| a.pixel == b.pixel) {
                out[stack[0].pixel] = layout.bytes(accumulate(stack));
            }
        },
    );
    frame
}

/// Weights of opaque pieces add up to 1 at most. Any more belongs to what shows through a
/// cut-out, and goes into a layer behind.
fn accumulate(front_to_back: &[Fragment]) -> Rgba {
    let (mut nearer, mut layer, mut room) = (Rgba::CLEAR, Rgba::CLEAR, 1.0f32);
    for &Fragment { weight, colour, .. } in front_to_back {
        layer += colour * weight.min(room);
        room -= weight;
        if room < 0.0 {
            (nearer, layer, room) = (nearer.over(layer), colour * -room, room + 1.0);
        }
    }
    nearer.over(layer)
}

/// The x range within `reach` of a piece, around height `y`.
fn span(contours: &[Vec<Point>], y: f64, reach: f64) -> (f64, f64) {
    let near = contours
        .iter()
        .flat_map(|c| edges(c))
        .filter(|(a, b)| a.y.min(b.y) <= y + reach && a.y.max(b.y) >= y - reach);
    #[expect(clippy::manual_clamp, reason = "`clamp` would let a NaN through")]
    let ends = near.flat_map(|(a, b)| {
        [y - reach, y + reach].map(|y| a.lerp(b, ((y - a.y) / (b.y - a.y)).max(0.0).min(1.0)))
    });
    let bounds = Rect::bounding(ends.map(|p| point(p.x, y))).inflate(reach);
    (bounds.left, bounds.right)
}

fn holds(contours: &[Vec<Point>], p: Point) -> bool {
    let crosses = |&(a, b): &(Point, Point)| {
        (a.y <= p.y) != (b.y <= p.y) && a.lerp(b, (p.y - a.y) / (b.y - a.y)).x <= p.x
    };
    contours.iter().flat_map(|c| edges(c)).filter(crosses).count() % 2 == 1
}
