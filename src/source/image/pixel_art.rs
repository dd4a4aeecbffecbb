//! Tells pixel art, whose squares are meant, from pictures that merely have pixels.

use std::collections::BTreeSet;

use super::edges::{Chain, SURVEYED_PIXELS};
use crate::Rgba;
use crate::bitmap::Bitmap;
use crate::colour::{LEVEL, Rgba8};
use crate::extent::{Extent, Position};
use crate::geometry::{Curve, point};

/// Anti-aliasing, even through a small palette, leaves at most a fifth of a picture's stair steps
/// bare. Pixel artists leave over a third, however many ramps they use.
const BARE_SHARE: f32 = 0.27;
/// Where alpha is all or nothing, or the colours are few, fewer bare steps are enough.
const BARE_SHARE_OF_SPRITE: f32 = 0.06;
const FEW_COLOURS: usize = 16;
/// Fainter steps than this may be shading.
const FAINTEST_STEP: f32 = 12.0 * LEVEL;
/// Steps this strong are outlines, and this many of them tell how those were drawn.
const OUTLINE_STEP: f32 = 64.0 * LEVEL;
const FEWEST_OUTLINE_STEPS: usize = 100;
/// Pixels this share of a step apart count as one colour.
const ALIKE: f32 = 0.04;
/// A block that has less than this share of the contrast around it is on the skirt of an edge.
const MAIN_STEP: f32 = 0.7;

pub(super) fn is_pixel_art(image: &Bitmap) -> bool {
    let blocks = image.size.with_sides(|side| side - 1);
    let surveyed = blocks.positions().step_by(1 + blocks.count() / (16 * SURVEYED_PIXELS));
    let steps: Vec<(f32, bool)> = surveyed.filter_map(|at| is_bare_step(image, at)).collect();
    let bare_share = |least_contrast: f32| {
        let steps = || steps.iter().filter(|step| step.0 >= least_contrast);
        (
            steps().filter(|step| step.1).count() as f32 / steps().count().max(1) as f32,
            steps().count(),
        )
    };
    // Dithering leaves bare steps too, but faint ones, between outlines that are anti-aliased.
    let ((bare, _), (bare_outlines, outlines)) = (bare_share(0.0), bare_share(OUTLINE_STEP));
    if outlines >= FEWEST_OUTLINE_STEPS && bare_outlines < BARE_SHARE_OF_SPRITE {
        return false;
    }
    let has_alpha = |levels: std::ops::RangeInclusive<u32>| {
        image.pixels.iter().any(|pixel| levels.contains(&(pixel.0 >> 24)))
    };
    let is_sprite =
        || has_alpha(0..=0) && !has_alpha(1..=254) || few_colours(image, FEW_COLOURS).is_some();
    bare > BARE_SHARE || bare > BARE_SHARE_OF_SPRITE && is_sprite()
}

/// An image's colours, unless there are more than `most`.
pub(super) fn few_colours(image: &Bitmap, most: usize) -> Option<BTreeSet<Rgba8>> {
    let mut seen = BTreeSet::new();
    let are_few = image.pixels.chunk_by(|a, b| a == b).all(|run| {
        seen.insert(run[0]);
        seen.len() <= most
    });
    are_few.then_some(seen)
}

/// For a block of two by two pixels on a slanted edge: its contrast, and whether it holds no blend
/// of its two sides.
fn is_bare_step(image: &Bitmap, [x, y]: Position) -> Option<(f32, bool)> {
    let range = |pixels: &mut dyn Iterator<Item = Rgba>| {
        let (low, high) = pixels.fold((Rgba::WHITE, Rgba::CLEAR), |(low, high), c| {
            (low.zip(c, f32::min), high.zip(c, f32::max))
        });
        (high - low).peak()
    };
    let block = [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]].map(|at| image[at]);
    if block == [block[0]; 4] {
        return None;
    }
    let block = block.map(Rgba::from);
    let contrast = range(&mut block.into_iter());
    let alike = |a: usize, b: usize| (block[a] - block[b]).peak() <= ALIKE * contrast;
    let is_upright = alike(0, 1) && alike(2, 3) || alike(0, 2) && alike(1, 3);
    let mut around = Extent::square(4)
        .positions()
        .map(|[i, j]| image.clamped([(x + i) as i32 - 1, (y + j) as i32 - 1]).into());
    let widest = range(&mut around);
    if contrast <= FAINTEST_STEP || is_upright || contrast < MAIN_STEP * widest {
        return None;
    }
    let has_three_alike = (0..4).any(|elbow| alike(elbow, elbow ^ 1) && alike(elbow, elbow ^ 2));
    // A thin anti-aliased diagonal is chequered too, but with a blend for its ground.
    let is_chequered = alike(0, 3) && alike(1, 2) && contrast >= (1.0 - ALIKE) * widest;
    Some((contrast, has_three_alike || is_chequered))
}

/// The image with one pixel for each of its squares, if it was enlarged by a whole number.
pub(super) fn reduced(image: &Bitmap) -> Bitmap {
    let divisor = |mut a: u32, mut b: u32| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let mut scale = divisor(image.size.width(), image.size.height());
    for [x, y] in image.size.positions() {
        let differs = |from: Position| image[from] != image[[x, y]];
        if scale > 1
            && (x % scale > 0 && differs([x - 1, y]) || y % scale > 0 && differs([x, y - 1]))
        {
            scale = divisor(scale, if x > 0 && differs([x - 1, y]) { x } else { 0 });
            scale = divisor(scale, if y > 0 && differs([x, y - 1]) { y } else { 0 });
        }
    }
    Bitmap::from_fn(image.size.with_sides(|side| side / scale), |at| image[at.map(|v| v * scale)])
}

/// The lines between squares of different colours, in texture coordinates.
pub(crate) fn square_sides(image: &Bitmap) -> Vec<Chain> {
    let mut chains = Vec::new();
    for (across, along) in [(0, 1), (1, 0)] {
        let place = |line: u32, step: u32| if across == 0 { [line, step] } else { [step, line] };
        let uv = |[x, y]: Position| {
            point(f64::from(x) / f64::from(image.size[0]), f64::from(y) / f64::from(image.size[1]))
        };
        for line in 1..image.size[across] {
            let parts: Vec<bool> = (0..image.size[along])
                .map(|i| image[place(line - 1, i)] != image[place(line, i)])
                .collect();
            let mut start = 0;
            for run in parts.chunk_by(|a, b| a == b) {
                let end = start + run.len() as u32;
                chains.extend(
                    run[0].then(|| vec![Curve::line(uv(place(line, start)), uv(place(line, end)))]),
                );
                start = end;
            }
        }
    }
    chains
}
