//! What an image's rows and columns say of its kind.

use crate::Rgba;
use crate::geometry::extent::Position;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;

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

fn surveyed(image: &Bitmap) -> impl Iterator<Item = usize> {
    (0..image.pixels.len()).step_by(1 + image.pixels.len() / SURVEYED_PIXELS)
}

/// How often two unrelated pixels have one colour, judged by the image's own contrast.
pub(super) fn repetition(image: &Bitmap) -> f32 {
    /// A large prime, which scatters each pixel's partner over the image.
    const SCATTER: u64 = 2_654_435_761;
    let colour = |i: u64| Rgba::from(image.pixels[(i % image.pixels.len() as u64) as usize]);
    let gap = |i: usize| (colour(i as u64) - colour(i as u64 * SCATTER)).peak();
    let gaps: Vec<f32> = surveyed(image).map(gap).collect();
    let contrast = (gaps.iter().map(|gap| gap * gap).sum::<f32>() / gaps.len() as f32).sqrt();
    gaps.iter().filter(|&&gap| gap <= ALIKE * contrast).count() as f32 / gaps.len() as f32
}

/// Sums over the surveyed pixels, along rows and along columns.
#[derive(Default)]
pub(super) struct Survey {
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
    /// `noise` is how far the pixels may be off.
    pub fn of(image: &Bitmap, noise: f32) -> Self {
        let mut survey = Self::default();
        let width = image.size.width() as usize;
        for i in surveyed(image) {
            let at = [(i % width) as u32, (i / width) as u32];
            let bend = survey.read(image, at, 0).max(survey.read(image, at, 1));
            survey.all += 1;
            survey.even += u32::from(bend < 1.5 * LEVEL + 2.0 * noise);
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
            0 => 1.0,
            2 if !is_blend => 0.0,
            _ => UPRIGHT_WEIGHT,
        };
        *(if is_blend { &mut self.blended } else { &mut self.bare }) +=
            weight * (step / OUTLINE_STEP).min(1.0);
    }

    /// How much the image looks like squares: its roughness, less its share of anti-aliased steps.
    pub fn squareness(&self) -> f32 {
        self.roughness() - self.blended_share(1.0)
    }

    /// The same for an image so small that it is pixel art unless it shows anti-aliasing. Any art
    /// is rough at that size, and a blend tells most where there are flat areas for it to leave.
    pub fn squareness_of_tile(&self) -> f32 {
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
    pub fn evenness(&self) -> f32 {
        self.even as f32 / self.all as f32
    }

    /// Squared second differences over first ones. A vector renderer leaves about 1.4, a bilinear
    /// resize 1, and a blur of one pixel from 0.4 on open art to 0.8 on dense lines.
    pub fn sharpness(&self) -> f32 {
        (self.bends[0][1] + self.bends[1][1]) / (self.slopes[0][1] + self.slopes[1][1])
    }
}
