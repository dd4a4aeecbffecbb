//! The paper's Algorithms 2 and 3: rays through the cells, against each umbrella's ellipsoid.

use super::lookup::dimmed;
use super::{REACH, Umb, Umbrella};
use crate::colour::LEVEL;
use crate::geometry::Rect;
use crate::pair::MapPair;
use crate::{Rgba, Texture, Wrap};

/// Relief is flat where an umbrella's radius is the first many pixels, and full at the second.
const TAPER_PIXELS: [f32; 2] = [6.0, 16.0];
/// The most cells that one ray crosses. A flatter ray starts lower.
const MAX_CELLS: usize = 24;
/// How much a dome's slope changes its brightness.
const SHADING: f32 = 0.55;

/// The points `ground + slope * height`, between two heights.
#[derive(Clone, Copy)]
struct Ray {
    ground: [f32; 2],
    slope: [f32; 2],
    top: f32,
    bottom: f32,
}

impl Ray {
    fn at(&self, height: f32) -> [f32; 2] {
        [0, 1].map_pair(|i| self.ground[i] + self.slope[i] * height)
    }
}

struct Hit {
    height: f32,
    /// The umbrella's place in its cell.
    rank: usize,
    colour: Rgba,
}

impl Umb {
    /// The colour along a ray, with each umbrella raised into a dome. It is not anti-aliased:
    /// take about four rays a pixel.
    ///
    /// The ray meets the ground at `uv`. `slope` is how far u and v move for each unit of height
    /// toward the eye, with height in the same units. `size` is the pixel's width in the texture:
    /// relief tapers away as it grows, and the result becomes [`Texture::sample_box`].
    pub fn sample_relief(&self, uv: [f32; 2], slope: [f32; 2], size: f32) -> Rgba {
        self.trace(self.layout().fold(uv), slope, size, None, |uv| self.sample_box(uv, [size; 2]))
    }

    /// With an `extent`, only that much of the tiling exists, and rays can pass it by.
    /// `flat` is the lookup that relief tapers to.
    pub(crate) fn trace(
        &self,
        ground: [f32; 2],
        slope: [f32; 2],
        size: f32,
        extent: Option<Rect>,
        flat: impl Fn([f32; 2]) -> Rgba,
    ) -> Rgba {
        let lands = extent.is_none_or(|extent| extent.with(ground.into()) == extent);
        let flat = || if lands { flat(ground) } else { Rgba::CLEAR };
        let taper = ((self.appearance.radius / size - TAPER_PIXELS[0])
            / (TAPER_PIXELS[1] - TAPER_PIXELS[0]))
            .min(1.0);
        let run = (slope[0].abs() + slope[1].abs()) * self.levels[0].side as f32;
        if !(taper > 0.0 && self.appearance.height > 0.0 && run.is_finite()) {
            return flat();
        }
        let top =
            ((taper + taper * taper) * self.appearance.height).min((MAX_CELLS - 3) as f32 / run);
        let mut ray = Ray { ground, slope, top, bottom: 0.0 };
        for (axis, sides) in
            extent.iter().flat_map(|e| [[e.left, e.right], [e.top, e.bottom]]).enumerate()
        {
            let [a, b] = sides.map(|side| (side as f32 - ground[axis]) / slope[axis]);
            (ray.top, ray.bottom) = (ray.top.min(a.max(b)), ray.bottom.max(a.min(b)));
        }
        let relief = self.mips.in_working_space(match self.march(ray, size, taper) {
            Some(colour) => colour,
            None if lands => {
                let uv = ground.map_pair(|v| Wrap::Repeat.fold(v));
                dimmed(self.ground_colour(uv, size), self.light_under(self.around(0, uv), uv, size))
            }
            None => Rgba::CLEAR,
        });
        // Rays cut patches at half alpha and the flat lookup blends them, so the two cross-fade.
        if taper < 0.25 { flat().lerp(relief, 4.0 * taper) } else { relief }
    }

    fn march(&self, ray: Ray, size: f32, taper: f32) -> Option<Rgba> {
        let (level, mut top) = (self.levels[0], ray.top);
        let side = level.side as f32;
        let mut cell = ray.at(top).map(|v| (v * side).floor());
        for _ in 0..MAX_CELLS {
            if top <= ray.bottom {
                break;
            }
            let exits = [0, 1].map_pair(|i| match ray.slope[i] {
                0.0 => f32::MIN,
                slope => ((cell[i] + f32::from(slope < 0.0)) / side - ray.ground[i]) / slope,
            });
            let bottom = exits[0].max(exits[1]).max(ray.bottom);
            let list =
                self.cell(level, cell.map_pair(|c| Wrap::Repeat.index(c as i32, level.side)));
            let umbrellas = || list.iter().map(|&i| &self.umbrellas[i as usize]);
            let mut hit: Option<Hit> = None;
            for (rank, umbrella) in umbrellas().enumerate() {
                let within =
                    Ray { top, bottom: hit.as_ref().map_or(bottom, |hit| hit.height), ..ray };
                hit = self
                    .meet(umbrella, within, size, taper)
                    .map(|(height, colour)| Hit { height, rank, colour })
                    .or(hit);
            }
            if let Some(Hit { height, rank, colour }) = hit {
                let uv = ray.at(height).map(|v| Wrap::Repeat.fold(v));
                return Some(dimmed(colour, self.light_under(umbrellas().take(rank), uv, size)));
            }
            let axis = usize::from(exits[1] > exits[0]);
            cell[axis] -= ray.slope[axis].signum();
            top = bottom;
        }
        None
    }

    /// Where a ray first meets the opaque part of an umbrella's dome, and the colour there.
    fn meet(&self, umbrella: &Umbrella, ray: Ray, size: f32, taper: f32) -> Option<(f32, Rgba)> {
        // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
        let rim = f32::from(umbrella.lift) * LEVEL * self.appearance.height * taper;
        let dome = f32::from(umbrella.dome.max(1)) * LEVEL * self.appearance.height * taper * taper;
        if rim > ray.top || rim + dome <= ray.bottom {
            return None;
        }
        let start = umbrella.local(ray.at(ray.top));
        let slope = umbrella.turn(ray.slope);
        // In the dome's frame the ray is `base + lean * z`, and the dome is the unit sphere.
        let base = [0, 1].map_pair(|i| (start[i] + slope[i] * (rim - ray.top)) * (1.0 / REACH));
        let lean = slope.map_pair(|s| s * dome * (1.0 / REACH));
        let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
        let (a, b, c) = (dot(lean, lean) + 1.0, dot(base, lean), dot(base, base) - 1.0);
        let root = Some(b * b - a * c).filter(|&square| square >= 0.0)?.sqrt();
        [root, -root].into_iter().find_map(|root| {
            let z = (root - b) / a;
            let (height, at) = (rim + z * dome, [0, 1].map_pair(|i| base[i] + lean[i] * z));
            if !(z >= 0.0 && height <= ray.top && height > ray.bottom) {
                return None;
            }
            let colour =
                self.paint(umbrella, self.sector(umbrella, at.map(|v| v * REACH), 0.0)?, size);
            let steepness = dome * umbrella.density() / REACH;
            let light = umbrella.turn(self.appearance.light);
            let facing = steepness * dot(at, light)
                / (dot(light, light) * (steepness * steepness * dot(at, at) + z * z))
                    .sqrt()
                    .max(1e-9);
            let solid = dimmed(colour * (1.0 / colour.alpha()), 1.0 + SHADING * facing).clamped();
            (colour.alpha() >= 0.5).then_some((height, solid))
        })
    }

    fn light_under<'a>(
        &self,
        above: impl Iterator<Item = &'a Umbrella>,
        uv: [f32; 2],
        size: f32,
    ) -> f32 {
        above
            .map(|umbrella| self.light_past(umbrella, umbrella.local(uv), size, 0.0))
            .fold(1.0, f32::min)
    }
}
