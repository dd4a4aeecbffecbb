//! The paper's Algorithms 2 and 3: rays through the cells, against each umbrella's ellipsoid.
//!
//! A ray is followed from the top of the relief down to the ground, a cell at a time. In each cell
//! it is tried against every umbrella of the cell's list, but only between the heights at which it
//! is in that cell, so the first cell with a hit holds the highest one.

use super::lookup::dimmed;
use super::{REACH, Umb, Umbrella};
use crate::geometry::Rect;
use crate::geometry::pair::MapPair;
use crate::picture::colour::LEVEL;
use crate::{Rgba, Texture, Wrap};

/// Relief is flat where an umbrella's radius is the first many pixels, and full at the second.
const TAPER_PIXELS: [f32; 2] = [6.0, 16.0];
/// The most cells that one ray crosses. A flatter ray starts lower.
const MAX_CELLS: usize = 24;
/// How much a dome's slope changes its brightness.
const SHADING: f32 = 0.55;
/// Below this taper, relief fades into the flat lookup: rays cut patches at half alpha, where the
/// flat lookup blends them.
const CROSS_FADE: f32 = 0.25;
/// A ray stops where a patch is at least this opaque.
const SOLID_ALPHA: f32 = 0.5;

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

    /// The part that is above `extent`. It is empty if the top ends below the bottom.
    fn over(mut self, extent: Rect) -> Self {
        let sides = [[extent.left, extent.right], [extent.top, extent.bottom]];
        for (axis, sides) in sides.into_iter().enumerate() {
            let [a, b] = sides.map(|side| (side as f32 - self.ground[axis]) / self.slope[axis]);
            (self.top, self.bottom) = (self.top.min(a.max(b)), self.bottom.max(a.min(b)));
        }
        self
    }
}

/// Where a ray meets a dome.
struct Hit {
    height: f32,
    colour: Rgba,
}

fn dot(a: [f32; 2], b: [f32; 2]) -> f32 {
    a[0] * b[0] + a[1] * b[1]
}

/// The z at which the line `base + lean * z` enters and leaves the unit sphere, the higher first.
fn through_unit_sphere(base: [f32; 2], lean: [f32; 2]) -> Option<[f32; 2]> {
    let (a, b, c) = (dot(lean, lean) + 1.0, dot(base, lean), dot(base, base) - 1.0);
    let root = Some(b * b - a * c).filter(|&square| square >= 0.0)?.sqrt();
    Some([(root - b) / a, (-root - b) / a])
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
        let radius_in_pixels = self.appearance.radius / size;
        let taper =
            ((radius_in_pixels - TAPER_PIXELS[0]) / (TAPER_PIXELS[1] - TAPER_PIXELS[0])).min(1.0);
        let cells_per_height = (slope[0].abs() + slope[1].abs()) * self.levels[0].side as f32;
        if !(taper > 0.0 && self.appearance.height > 0.0 && cells_per_height.is_finite()) {
            return flat();
        }

        // The ray starts above the highest rim and dome. Its two ends can add three cells.
        let highest = (taper + taper * taper) * self.appearance.height;
        let top = highest.min((MAX_CELLS - 3) as f32 / cells_per_height);
        let ray = Ray { ground, slope, top, bottom: 0.0 };
        let ray = extent.map_or(ray, |extent| ray.over(extent));
        let relief = self.mips.in_working_space(match self.march(ray, size, taper) {
            Some(colour) => colour,
            None if lands => {
                let uv = ground.map_pair(|v| Wrap::Repeat.fold(v));
                dimmed(self.ground_colour(uv, size), self.light_under(self.around(0, uv), uv, size))
            }
            None => Rgba::CLEAR,
        });
        if taper < CROSS_FADE { flat().lerp(relief, taper / CROSS_FADE) } else { relief }
    }

    /// The colour of the first dome that the ray meets, in the shade of those before it in its cell.
    fn march(&self, ray: Ray, size: f32, taper: f32) -> Option<Rgba> {
        let (level, mut top) = (self.levels[0], ray.top);
        let side = level.side as f32;
        let mut cell = ray.at(top).map(|v| (v * side).floor());
        for _ in 0..MAX_CELLS {
            if top <= ray.bottom {
                break;
            }
            // The heights at which it crosses the cell's next upright side, and its next level one.
            let exits = [0, 1].map_pair(|i| match ray.slope[i] {
                0.0 => f32::MIN,
                slope => ((cell[i] + f32::from(slope < 0.0)) / side - ray.ground[i]) / slope,
            });
            let mut stretch = Ray { top, bottom: exits[0].max(exits[1]).max(ray.bottom), ..ray };
            let list =
                self.cell(level, cell.map_pair(|c| Wrap::Repeat.index(c as i32, level.side)));
            let umbrellas = || list.iter().map(|&i| &self.umbrellas[i as usize]);

            // Each hit shortens the stretch, so the last one is the highest.
            let mut highest = None;
            for (rank, umbrella) in umbrellas().enumerate() {
                if let Some(hit) = self.meet(umbrella, stretch, size, taper) {
                    debug_assert!(hit.height > stretch.bottom && hit.height <= stretch.top);
                    stretch.bottom = hit.height;
                    highest = Some((rank, hit));
                }
            }
            if let Some((rank, Hit { height, colour })) = highest {
                let uv = ray.at(height).map(|v| Wrap::Repeat.fold(v));
                return Some(dimmed(colour, self.light_under(umbrellas().take(rank), uv, size)));
            }
            let axis = usize::from(exits[1] > exits[0]);
            cell[axis] -= ray.slope[axis].signum();
            top = stretch.bottom;
        }
        None
    }

    /// Where a ray first meets the opaque part of an umbrella's dome.
    fn meet(&self, umbrella: &Umbrella, ray: Ray, size: f32, taper: f32) -> Option<Hit> {
        // Domes flatten faster than rims sink, so the depth order ends as the flat lookup's.
        let rim = f32::from(umbrella.lift) * LEVEL * self.appearance.height * taper;
        let dome = f32::from(umbrella.dome.max(1)) * LEVEL * self.appearance.height * taper * taper;
        if rim > ray.top || rim + dome <= ray.bottom {
            return None;
        }
        // In the dome's frame the ray is `base + lean * z`, and the dome is the upper half of the
        // unit sphere.
        let (start, slope) = (umbrella.local(ray.at(ray.top)), umbrella.turn(ray.slope));
        let base = [0, 1].map_pair(|i| (start[i] + slope[i] * (rim - ray.top)) * (1.0 / REACH));
        let lean = slope.map_pair(|s| s * dome * (1.0 / REACH));

        // Where the patch is clear at the first crossing, the ray may meet it from inside.
        through_unit_sphere(base, lean)?.into_iter().find_map(|z| {
            let (height, at) = (rim + z * dome, [0, 1].map_pair(|i| base[i] + lean[i] * z));
            if !(z >= 0.0 && height <= ray.top && height > ray.bottom) {
                return None;
            }
            let colour =
                self.paint(umbrella, self.sector(umbrella, at.map(|v| v * REACH), 0.0)?, size);
            let brightness = 1.0 + SHADING * self.facing(umbrella, dome, at, z);
            let solid = dimmed(colour * (1.0 / colour.alpha()), brightness).clamped();
            (colour.alpha() >= SOLID_ALPHA).then_some(Hit { height, colour: solid })
        })
    }

    /// The cosine between the way to the light along the ground, and the normal of a dome of some
    /// height at the point (`at`, `z`) of its unit sphere.
    fn facing(&self, umbrella: &Umbrella, dome: f32, at: [f32; 2], z: f32) -> f32 {
        /// Stands in for the length of no light at all.
        const SHORTEST: f32 = 1e-9;
        let steepness = dome * umbrella.density() / REACH;
        let light = umbrella.turn(self.appearance.light);
        let lengths = (dot(light, light) * (steepness * steepness * dot(at, at) + z * z)).sqrt();
        steepness * dot(at, light) / lengths.max(SHORTEST)
    }

    /// The share of the light that the umbrellas `above` a point let through.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_meets_the_sphere_where_pythagoras_says() {
        assert_eq!(
            through_unit_sphere([0.6, 0.0], [0.0; 2]).map(|z| z.map(|z| (z * 1e4).round())),
            Some([8e3, -8e3])
        );
        let [enters, _] = through_unit_sphere([0.0; 2], [0.0, 1.0]).unwrap();
        assert!((enters - 0.5f32.sqrt()).abs() < 1e-6);
        assert_eq!(through_unit_sphere([1.1, 0.0], [0.0, 1.0]), None);
    }

    #[test]
    fn a_ray_is_cut_to_the_heights_at_which_it_is_over_the_texture() {
        let ray = Ray { ground: [-0.25, 0.5], slope: [0.5, 0.125], top: 9.0, bottom: 0.0 }
            .over(Rect::UNIT);
        assert_eq!((ray.bottom, ray.top), (0.5, 2.5));
    }
}
