//! The paper's Algorithm 4: the flat lookup, with shadows and levels.

use std::hint::select_unpredictable as select;

use super::{BaseUmbrella, Level, Levels, Umb, Umbrella};
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::pair::MapPair;
use crate::picture::colour::{Encoding, LEVEL};

/// A patch is drawn this far out, as a multiple of its outline: filtering spreads its alpha.
pub(crate) const REACH: f32 = 1.12;
/// A bilinear tap is blurrier than a box, so patches are read this much finer.
const SHARPENING: f32 = 0.7;
/// A shadow is blurred over this share of its caster's radius.
const PENUMBRA: f32 = 0.06;
/// Merging starts once a pixel spans this share of a cell.
const MERGE_SPAN: f32 = 0.25;

/// The shortest way from `from` to `to` on the tiling.
#[inline]
pub(crate) fn wrapped_offset(from: [f32; 2], to: [f32; 2]) -> [f32; 2] {
    // Adding and removing 1.5 × 2^23 rounds to a whole number.
    let shortest = |d: f32| d - ((d + 12_582_912.0) - 12_582_912.0);
    [shortest(to[0] - from[0]), shortest(to[1] - from[1])]
}

/// A point as so much of one spoke and so much of the next.
#[derive(Clone, Copy)]
pub(crate) struct Sector {
    pub vertices: [usize; 2],
    pub along: [f32; 2],
}

/// The angle of a vector from 0 to 1, by Abramowitz and Stegun's 4.4.47. It is off by 1e-5 radians,
/// which only moves the line between two sectors that agree along it.
#[inline]
fn turns(x: f32, y: f32) -> f32 {
    let is_steep = y.abs() > x.abs();
    let ratio = select(is_steep, x, y).abs() / (select(is_steep, y, x).abs() + f32::MIN_POSITIVE);
    let square = ratio * ratio;
    let series = 0.999_866
        + square
            * (-0.330_299_5 + square * (0.180_141 + square * (-0.085_133 + square * 0.020_835_1)));
    let eighth = ratio * series * (1.0 / std::f32::consts::TAU);
    let quarter = select(is_steep, 0.25 - eighth, eighth);
    let half = select(x < 0.0, 0.5 - quarter, quarter);
    select(y < 0.0, 1.0 - half, half)
}

impl Sector {
    #[inline]
    pub fn new(spokes: &[[f32; 2]], [x, y]: [f32; 2]) -> Self {
        let count = spokes.len() - 1;
        let i = ((turns(x, y) * count as f32) as u32 as usize).min(count - 1);
        let ([ax, ay], [bx, by], per_sine) = (spokes[i], spokes[i + 1], 1.0 / spokes[1][1]);
        Self {
            vertices: [i, if i + 1 == count { 0 } else { i + 1 }],
            along: [(x * by - y * bx) * per_sine, (y * ax - x * ay) * per_sine],
        }
    }
}

impl Umbrella {
    /// One over its radius.
    #[inline]
    pub fn density(&self) -> f32 {
        (self.axis[0] * self.axis[0] + self.axis[1] * self.axis[1]).sqrt()
    }

    /// A vector in the umbrella's own frame, where its radius is 1.
    #[inline]
    pub fn turn(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        [x * self.axis[0] + y * self.axis[1], y * self.axis[0] - x * self.axis[1]]
    }

    #[inline]
    pub fn local(&self, uv: [f32; 2]) -> [f32; 2] {
        self.turn(wrapped_offset(self.centre, uv))
    }
}

/// What the umbrellas of a cell put over the ground.
pub(crate) struct Cover {
    pub colour: Rgba,
    /// The share of the light that reaches the ground.
    pub light: f32,
}

impl Umb {
    pub(crate) fn cell(&self, Level { side, first_cell }: Level, [x, y]: Position) -> &[u32] {
        let cell = (first_cell + y * side + x) as usize;
        &self.lists[self.cells[cell] as usize..self.cells[cell + 1] as usize]
    }

    /// The umbrellas that may show at a point inside the unit square, from front to back.
    pub(crate) fn around(&self, level: usize, uv: [f32; 2]) -> impl Iterator<Item = &Umbrella> {
        let level = self.levels[level];
        self.cell(level, uv.map_pair(|v| (v * level.side as f32) as u32))
            .iter()
            .map(|&i| &self.umbrellas[i as usize])
    }

    /// A local point's sector, with `along` as barycentric weights of the outline's two vertices.
    #[inline]
    pub(crate) fn sector(
        &self,
        umbrella: &Umbrella,
        local: [f32; 2],
        growth: f32,
    ) -> Option<Sector> {
        let is_near = growth > 0.0 || local[0] * local[0] + local[1] * local[1] <= REACH * REACH;
        if is_near { self.sector_nearby(umbrella, local, growth) } else { None }
    }

    #[inline(always)]
    fn sector_nearby(&self, umbrella: &Umbrella, local: [f32; 2], growth: f32) -> Option<Sector> {
        let radius = |vertex: usize| {
            let own = self.radii[umbrella.outline as usize + vertex];
            if growth > 0.0 {
                own + (self.radii[umbrella.grown as usize + vertex] - own) * growth
            } else {
                own
            }
        };
        let Sector { vertices, along } = Sector::new(&self.spokes, local);
        let ([a, b], reach) =
            (vertices.map_pair(radius), if umbrella.patch == super::MERGED { 1.0 } else { REACH });
        (along[0] * b + along[1] * a <= reach * a * b)
            .then(|| Sector { vertices, along: [along[0] / a, along[1] / b] })
    }

    /// Where a sector's point lies in a patch's picture.
    #[inline]
    fn in_picture(&self, patch: &BaseUmbrella, Sector { vertices, along }: Sector) -> [f32; 2] {
        let [a, b] =
            [0, 1].map_pair(|i| along[i] * self.radii[patch.outline as usize + vertices[i]]);
        [0, 1].map_pair(|i| {
            patch.centre[i]
                + (a * self.spokes[vertices[0]][i] + b * self.spokes[vertices[1]][i])
                    * patch.scale[i]
        })
    }

    /// The colour of a patch's picture. `width` is the filter's, in radii.
    #[inline]
    fn picture(&self, patch: &BaseUmbrella, sector: Sector, width: f32) -> Rgba {
        let texels = width * patch.scale[0] * patch.picture.size()[0] as f32;
        let lod = if texels > 1.0 { libm::log2f(texels) } else { 0.0 };
        patch.picture.trilinear(lod, self.in_picture(patch, sector))
    }

    /// The patch's own colour over a box of `width` radii.
    #[inline]
    fn own_colour(&self, patch: &BaseUmbrella, sector: Sector, width: f32) -> Rgba {
        let picture = || self.picture(patch, sector, SHARPENING * width);
        let Some(exact) = &patch.exact else { return picture() };
        let size = exact.box_size(patch, width);
        let sharp = || exact.colour(self.in_picture(patch, sector), size);
        match exact.share_of_picture(size) {
            share if share >= 1.0 => picture(),
            share if share > 0.0 => sharp().lerp(picture(), share),
            _ => sharp(),
        }
    }

    fn vertex_colour(&self, umbrella: &Umbrella, Sector { vertices, along }: Sector) -> Rgba {
        let colour = |i: usize| Rgba::from(self.colours[umbrella.colours as usize + i]);
        colour(0) * (1.0 - along[0] - along[1])
            + colour(1 + vertices[0]) * along[0]
            + colour(1 + vertices[1]) * along[1]
    }

    /// Equation 1. Vertex colours are signed changes, so that they do not wash the picture out.
    #[inline]
    pub(super) fn paint(&self, umbrella: &Umbrella, sector: Sector, size: f32) -> Rgba {
        let Some(patch) = self.patches.get(usize::from(umbrella.patch)) else {
            return self.vertex_colour(umbrella, sector);
        };
        let own = self.own_colour(patch, sector, size * umbrella.density());
        if own.alpha() == 0.0 {
            return own;
        }
        let [r, g, b, _] =
            self.vertex_colour(umbrella, sector).map(|c| 2.0 * (c - 128.0 * LEVEL)).0;
        (own + Rgba([r, g, b, 0.0]) * (f32::from(umbrella.tint) * LEVEL * own.alpha()))
            .in_gamut(Encoding::Srgb)
    }

    /// The share of the light that an umbrella lets through to a point under it.
    #[inline]
    pub(super) fn light_past(
        &self,
        umbrella: &Umbrella,
        local: [f32; 2],
        size: f32,
        growth: f32,
    ) -> f32 {
        let Some(patch) =
            self.patches.get(usize::from(umbrella.patch)).filter(|_| self.appearance.shadow > 0.0)
        else {
            return 1.0;
        };
        let toward = umbrella.turn(self.appearance.light);
        self.sector(umbrella, [local[0] + toward[0], local[1] + toward[1]], growth).map_or(
            1.0,
            |sector| {
                1.0 - self.appearance.shadow
                    * self
                        .picture(
                            patch,
                            sector,
                            PENUMBRA.max(SHARPENING * size * umbrella.density()),
                        )
                        .alpha()
            },
        )
    }

    pub(crate) fn cover(&self, level: usize, uv: [f32; 2], size: f32, growth: f32) -> Cover {
        let mut cover = Cover { colour: Rgba::CLEAR, light: 1.0 };
        for umbrella in self.around(level, uv) {
            let local = umbrella.local(uv);
            if let Some(sector) = self.sector(umbrella, local, growth) {
                cover.colour =
                    cover.colour.over(dimmed(self.paint(umbrella, sector, size), cover.light));
                // A merged umbrella's colours already hold all that lies under it.
                if cover.colour.alpha() > 1.0 - 0.5 * LEVEL || umbrella.patch == super::MERGED {
                    break;
                }
            }
            if cover.light > 1.0 - self.appearance.shadow {
                cover.light = cover.light.min(self.light_past(umbrella, local, size, growth));
            }
        }
        cover
    }

    pub(super) fn ground_colour(&self, uv: [f32; 2], size: f32) -> Rgba {
        let repeat = self.appearance.ground_repeat;
        self.ground.trilinear(
            libm::log2f(self.ground.span([size * repeat; 2]).max(1.0)),
            uv.map_pair(|v| v * repeat),
        )
    }

    /// One level, filtered over `size`, with its umbrellas part way to their grown outlines.
    pub(super) fn level_colour(&self, level: usize, uv: [f32; 2], size: f32, growth: f32) -> Rgba {
        let uv = self.mips.layout.fold(uv);
        let Cover { colour, light } = self.cover(level, uv, size, growth);
        self.mips.in_working_space(if colour.alpha() < 1.0 {
            colour.over(dimmed(self.ground_colour(uv, size), light))
        } else {
            colour
        })
    }

    /// The mean over a box, from as many parts as a patch needs to filter itself well.
    pub(super) fn in_parts(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        let (size, texels) = (size.map_pair(f32::abs), self.mips.size());
        let parts = [0, 1].map_pair(|i| {
            ((size[i] * (texels[i] * self.most_parts()) as f32).ceil() as u32)
                .clamp(1, self.most_parts())
        });
        if parts == [1, 1] {
            return self.hierarchy(uv, size[0].max(size[1]));
        }
        let part = [0, 1].map_pair(|i| size[i] / parts[i] as f32);
        let centre = |at: Position| {
            [0, 1].map_pair(|i| uv[i] + (at[i] as f32 + 0.5) * part[i] - 0.5 * size[i])
        };
        let colours =
            Extent(parts).positions().map(|at| self.hierarchy(centre(at), part[0].max(part[1])));
        colours.fold(Rgba::CLEAR, |sum, colour| sum + colour) * (1.0 / Extent(parts).count() as f32)
    }

    /// The two levels around a footprint's size, blended.
    pub(super) fn hierarchy(&self, uv: [f32; 2], size: f32) -> Rgba {
        let span = size * self.levels[0].side as f32 / MERGE_SPAN;
        let lod =
            if span > 1.0 { libm::log2f(span).min((self.levels.len() - 1) as f32) } else { 0.0 };
        let (level, share) = (lod as usize, lod.fract());
        // While shapes morph, the colours hold back, which keeps the picture clear for longer.
        let (growth, blend) =
            if self.far == Levels::Morph { (share, share * share) } else { (0.0, share) };
        let fine = self.level_colour(level, uv, size, growth);
        if share > 0.0 {
            fine.lerp(self.level_colour(level + 1, uv, size, 0.0), blend)
        } else {
            fine
        }
    }
}

pub(super) fn dimmed(colour: Rgba, light: f32) -> Rgba {
    colour.zip(Rgba([light, light, light, 1.0]), |c, scale| c * scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sectors_shares_of_its_spokes_give_the_point_back() {
        let spokes = crate::umb::spokes(7);
        for i in 0..100 {
            let (angle, length) = (0.0631 * i as f32, 0.1 + 0.01 * i as f32);
            let p = [angle.cos(), angle.sin()].map(|v| v * length);
            let Sector { vertices, along } = Sector::new(&spokes, p);
            assert!(along.iter().all(|&share| share > -1e-4));
            for axis in 0..2 {
                let found =
                    along[0] * spokes[vertices[0]][axis] + along[1] * spokes[vertices[1]][axis];
                assert!((found - p[axis]).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn the_shortest_way_may_cross_the_border() {
        assert_eq!(wrapped_offset([0.875, 0.25], [0.125, 0.5]), [0.25, 0.25]);
    }
}
