//! Tells pixel art by its marks: it is rough along both axes, and its slanted edges have no blend.

use crate::Rgba;
use crate::geometry::extent::Position;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::source::image::palette;

/// The [squareness](Survey::squareness) of pixel art. Dense line art and dithering come just below.
const SQUARES: f32 = 1.55;
/// An image of at most this many pixels across is pixel art unless it is clearly anti-aliased.
pub(super) const LARGEST_TILE: u32 = 32;
const SQUARES_OF_TILE: f32 = 1.05;
/// About how many pixels are read. As a prime, it gives a stride that seldom falls in step with
/// the rows.
const SURVEYED_PIXELS: usize = 131_071;
/// A fainter step than this may be shading.
const FAINTEST_STEP: f32 = 12.0 * LEVEL;
/// A step this strong counts in full, so that outlines outweigh dithering.
const OUTLINE_STEP: f32 = 48.0 * LEVEL;
/// Pixels this share of a step apart are one colour.
const ALIKE: f32 = 0.15;
/// A blend is at most this far along the line between two colours, and at most this far off it.
const BLEND: (f32, f32) = (0.92, 0.25);
/// A corner is bare in any art that keeps to the grid, and an upright blend may be a line of its
/// own. They count this little, and so decide only where nothing is slanted.
const UPRIGHT_WEIGHT: f32 = 0.05;

/// Above zero for pixel art. `side` is the size of the art, which may be one part of the image.
pub(super) fn lead(image: &Bitmap, side: u32) -> f32 {
    // A pixel artist seldom fills half a palette.
    let is_painted = palette::of(image).is_none_or(|all| all.len() > palette::MOST_COLOURS / 2);
    let survey = Survey::of(image, is_painted && side > LARGEST_TILE);
    match side <= LARGEST_TILE {
        true => (survey.squareness_of_tile() - SQUARES_OF_TILE).min(survey.roughness() - SQUARES),
        false => survey.squareness() - SQUARES,
    }
}

/// Sums over the surveyed pixels, along rows and along columns.
#[derive(Default)]
struct Survey {
    /// Whether a bare outline says little, as many paintings have one bit of alpha.
    may_be_cut_out: bool,
    /// First and second differences for each direction: their sizes, and their squares.
    slopes: [[f32; 2]; 2],
    bends: [[f32; 2]; 2],
    /// The steps out of flat areas that go through a blend of their two sides, and that do not.
    blended: f32,
    bare: f32,
    /// All the pixels, and those in even shading.
    all: u32,
    even: u32,
}

impl Survey {
    fn of(image: &Bitmap, may_be_cut_out: bool) -> Self {
        let mut survey = Self { may_be_cut_out, ..Self::default() };
        let width = image.size.width() as usize;
        for i in (0..image.pixels.len()).step_by(1 + image.pixels.len() / SURVEYED_PIXELS) {
            let at = [(i % width) as u32, (i / width) as u32];
            let bend = survey.read(image, at, 0).max(survey.read(image, at, 1));
            survey.all += 1;
            survey.even += u32::from(bend < 1.5 * LEVEL);
        }
        survey
    }

    /// Reads along one axis, and returns the second difference.
    fn read(&mut self, image: &Bitmap, [x, y]: Position, axis: usize) -> f32 {
        let stored = |along: i32, aside: i32| {
            let [dx, dy] = if axis == 0 { [along, aside] } else { [aside, along] };
            image.clamped([x as i32 + dx, y as i32 + dy])
        };
        let three = [stored(-1, 0), stored(0, 0), stored(1, 0)];
        if three == [three[1]; 3] {
            return 0.0;
        }
        let [before, own, after] = three.map(Rgba::from);
        let (slope, bend) = (after - own, before + after - own * 2.0);
        for (sums, difference) in [(&mut self.slopes[axis], slope), (&mut self.bends[axis], bend)] {
            *sums = [sums[0] + difference.peak(), sums[1] + difference.dot(difference)];
        }
        for way in [-1, 1] {
            self.count_step(|along, aside| stored(way * along, aside).into());
        }
        bend.peak()
    }

    /// Counts the step from pixel 0 to pixel 1, if it leaves a flat area.
    fn count_step(&mut self, pixel: impl Fn(i32, i32) -> Rgba) {
        let (area, next) = (pixel(0, 0), pixel(1, 0));
        let step = (next - area).peak();
        let is_alike = |a: Rgba, b: Rgba| (a - b).peak() <= ALIKE * step;
        if step <= FAINTEST_STEP || !is_alike(pixel(-1, 0), area) || !is_alike(pixel(-2, 0), area) {
            return;
        }
        let beyond = pixel(2, 0);
        let share = next.share_between(area, beyond);
        let is_blend = share > 0.0
            && share < BLEND.0
            && (next - area.lerp(beyond, share)).peak() <= BLEND.1 * step;
        let repeats =
            |&aside: &i32| is_alike(pixel(0, aside), area) && is_alike(pixel(1, aside), next);
        let weight = match [-1, 1].into_iter().filter(repeats).count() {
            _ if !is_blend && self.may_be_cut_out && (next - area).alpha().abs() == 1.0 => 0.0,
            0 => 1.0,
            2 if !is_blend => 0.0,
            _ => UPRIGHT_WEIGHT,
        };
        *(if is_blend { &mut self.blended } else { &mut self.bare }) +=
            weight * (step / OUTLINE_STEP).min(1.0);
    }

    /// How much the image looks like squares: its roughness, less its share of anti-aliased steps.
    fn squareness(&self) -> f32 {
        self.roughness() - self.blended_share(1.0)
    }

    /// The squareness of an image so small that it is pixel art unless it shows anti-aliasing. Any art
    /// is rough at that size, and a blend tells most where there are flat areas for it to leave.
    fn squareness_of_tile(&self) -> f32 {
        const ROUGHEST: f32 = 1.55;
        self.roughness().min(ROUGHEST) - self.blended_share(0.0) * (1.0 + self.evenness())
    }

    /// A few steps of the `presumed` share decide for an image that has none.
    fn blended_share(&self, presumed: f32) -> f32 {
        const PRESUMED_STEPS: f32 = 4.0;
        (self.blended + presumed * PRESUMED_STEPS) / (self.blended + self.bare + PRESUMED_STEPS)
    }

    /// Along the smoother axis: 2 for bare steps, 2.1 for unrelated pixels, and 1.5 for a sharp
    /// photograph.
    fn roughness(&self) -> f32 {
        let roughness = |axis: usize| {
            let [by_size, by_square] =
                [0, 1].map(|i| self.bends[axis][i] / self.slopes[axis][i].max(f32::EPSILON));
            // Squares heed the strong steps, where sizes heed the many.
            0.5 * (by_size + (2.0 * by_square).sqrt())
        };
        roughness(0).min(roughness(1))
    }

    /// The share of the image that is flat or evenly shaded.
    fn evenness(&self) -> f32 {
        self.even as f32 / self.all as f32
    }
}
