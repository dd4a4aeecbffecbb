//! What the network makes of a few windows of an image.

use rayon::prelude::*;

use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Rgba8};
use crate::source::image::enlarge::{Enlarged, Votes, is_busy};
use crate::{Encoding, Rgba};

/// In pixels: about the size of the patches that the network was trained on.
const WINDOW: u32 = 32;
/// Windows are added until they hold this many busy pixels. More seldom changes the vote.
const ENOUGH_BUSY_PIXELS: usize = 2000;
/// A pixel whose sub-pixels differ by less is even.
const EVEN: f32 = 2.5 * LEVEL;

pub(super) struct Sample {
    pub votes: Votes,
    /// Of all the image's pixels: those that are busy, and those that are even or beside a hard edge.
    pub busy_share: f32,
    pub drawn_share: f32,
}

impl Sample {
    pub fn of(image: &Bitmap, encoding: Encoding, is_linear_light: bool) -> Self {
        let grid = image.size.with_sides(|side| side.div_ceil(WINDOW));
        let counts = Bitmap::from_fn(grid, |cell| {
            pixels_of(cell, image.size).filter(|&at| is_busy(image, at)).count()
        });
        let busy: usize = counts.pixels.iter().sum();
        let cells: Vec<Position> = grid.positions().filter(|&cell| counts[cell] > 0).collect();
        // Evenly spread, and at least three, so that no one corner of a photograph decides.
        let wanted =
            (cells.len() * ENOUGH_BUSY_PIXELS).div_ceil(busy.max(1)).max(3).min(cells.len());
        let look = |i: usize| {
            let cell = cells[(2 * i + 1) * cells.len() / (2 * wanted)];
            look_at(image, cell, encoding, is_linear_light)
        };

        let mut votes = Votes::default();
        let mut shaded_share = 0.0;
        for (own_votes, own_share) in (0..wanted).into_par_iter().map(look).collect::<Vec<_>>() {
            votes.add(&own_votes);
            shaded_share += own_share / wanted as f32 * cells.len() as f32 / grid.count() as f32;
        }
        let busy_share = busy as f32 / image.size.count() as f32;
        Self { votes, busy_share, drawn_share: 1.0 - shaded_share }
    }
}

fn pixels_of([column, row]: Position, size: Extent) -> impl Iterator<Item = Position> {
    let [left, top] = [column * WINDOW, row * WINDOW];
    let own = Extent([WINDOW.min(size[0] - left), WINDOW.min(size[1] - top)]);
    own.positions().map(move |[x, y]| [left + x, top + y])
}

/// The votes of the window over a cell, and the share of it that is neither even nor beside an edge.
fn look_at(
    image: &Bitmap,
    cell: Position,
    encoding: Encoding,
    is_linear_light: bool,
) -> (Votes, f32) {
    let size = image.size.with_sides(|side| side.min(WINDOW));
    let corner = [0, 1].map(|i| (cell[i] * WINDOW).min(image.size[i] - size[i]));
    let opaque = if encoding == Encoding::Data { 0xff00_0000 } else { 0 };
    let window =
        Bitmap::from_fn(size, |[x, y]| Rgba8(image[[corner[0] + x, corner[1] + y]].0 | opaque));
    let enlarged = Enlarged::new(&window, is_linear_light);

    let mut are_on_edge = Bitmap::filled(size, false);
    for (at, detail) in &enlarged.busy {
        are_on_edge[*at] = detail.crossings() > 0.5;
    }
    let cleaned = enlarged.samples(1, None);
    let is_shaded = |&at: &Position| {
        let own = Rgba::from(cleaned[at]);
        let is_uneven = cleaned.around(at).any(|next| (Rgba::from(next) - own).peak() > 2.0 * EVEN);
        is_uneven && !are_on_edge.around(at).any(|is_on_edge| is_on_edge)
    };
    let shaded_share = size.positions().filter(is_shaded).count() as f32 / size.count() as f32;
    (enlarged.votes, shaded_share)
}
