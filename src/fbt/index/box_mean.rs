//! The mean colour over a box, from the exact area of each region in it.

use super::Index;
use super::lookup::Leaf;
use super::words::{Content, Entry, Node};
use crate::fbt::paints::MOST_TAPS;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::pair::MapPair;
use crate::geometry::{Point, Rect, least, most, point};
use crate::{Rgba, Texture, Wrap};

/// A lookup visits at most this many texels along each axis. A bake's mip levels take over well before
/// that, unless its grid is far finer than its image.
const MOST_TEXELS: f32 = 32.0;
/// In texels: more than a pixel of an image spans.
const LARGE_BOX: f32 = 0.26;

impl Index {
    /// As [`Index::box_mean`], but a box over very many texels is judged by 16 parts of it.
    pub(super) fn bounded_mean(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        const PARTS: u32 = 4;
        let most = self.grid.map_pair(|side| MOST_TEXELS / side as f32);
        let size = size.map_pair(|side| if side.abs() > 1.0 { 1.0 } else { side.abs() });
        if !(size[0] > most[0] || size[1] > most[1]) {
            return self.box_mean(uv, size);
        }
        let part = [0, 1].map_pair(|i| size[i].min(most[i]) / PARTS as f32);
        let mean = |at: Position| {
            let offset = at.map_pair(|i| (i as f32 + 0.5) / PARTS as f32 - 0.5);
            self.box_mean([0, 1].map_pair(|i| uv[i] + offset[i] * size[i]), part)
        };
        let sum =
            Extent::square(PARTS).positions().map(mean).fold(Rgba::CLEAR, |sum, part| sum + part);
        sum * (1.0 / (PARTS * PARTS) as f32)
    }

    /// Never uses the mip levels, so the cost grows with the box.
    pub(crate) fn box_mean(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        self.mean_by_taps(uv, size, MOST_TAPS)
    }

    /// As [`Index::box_mean`], with another bound on the taps of a shade.
    pub(super) fn mean_by_taps(&self, uv: [f32; 2], size: [f32; 2], most_taps: u32) -> Rgba {
        let (at, span) =
            (self.to_texels(uv), [0, 1].map_pair(|i| size[i].abs() * self.grid[i] as f32));
        let [x, y] = at.map_pair(|v| v as u32);
        let is_inside =
            |at: f32, texel: u32, span: f32| (at - texel as f32 - 0.5).abs() + 0.5 * span <= 0.5;
        match self.texel(x, y) {
            node if node.is_fill()
                && is_inside(at[0], x, span[0])
                && is_inside(at[1], y, span[1]) =>
            {
                self.colour_over(node, at, span, most_taps)
            }
            _ => self.mean_of_regions(uv, size, most_taps),
        }
    }

    /// The colour of one fill over a box in texels.
    #[inline]
    pub(super) fn colour_over(
        &self,
        fill: Node,
        at: [f32; 2],
        size: [f32; 2],
        most_taps: u32,
    ) -> Rgba {
        match fill.content() {
            Content::Shaded(shade)
                if !self.paints.is_even_over(&self.paints.shades[shade], size) =>
            {
                self.paints.shade_mean(
                    &self.paints.shades[shade],
                    at,
                    size,
                    most_taps,
                    self.layout(),
                )
            }
            _ => self.colour(fill, at),
        }
    }

    fn mean_of_regions(&self, uv: [f32; 2], size: [f32; 2], most_taps: u32) -> Rgba {
        let layout = self.layout();
        let grid = point(self.grid[0].into(), self.grid[1].into());
        let centre = Point::from(layout.fold(uv));
        let centre = point(centre.x * grid.x, centre.y * grid.y);
        let [width, height] = size.map_pair(|side| least(side.abs().into(), 1.0));
        let size = point(width * grid.x, height * grid.y);
        let whole = Rect::around(centre, size);
        let (mut sum, mut area) = (Rgba::CLEAR, 0.0);
        for dy in copies(layout.wrap[1], whole.top, whole.bottom, grid.y) {
            for dx in copies(layout.wrap[0], whole.left, whole.right, grid.x) {
                let part = whole.shift(point(dx, dy)).intersect(Rect::of_size(self.grid));
                if part.has_area() {
                    let probe = Probe {
                        at: (centre + point(dx, dy)).into(),
                        size: size.into(),
                        whole,
                        most_taps,
                    };
                    sum += self.integrate(part, &probe);
                    area += part.area() / whole.area();
                }
            }
        }
        if area > 0.0 { (sum * (1.0 / area as f32)).clamped() } else { self.sample(uv) }
    }

    /// Visits each leaf under `rect` once, in rows, with no stack.
    #[inline]
    fn integrate(&self, rect: Rect, probe: &Probe) -> Rgba {
        let mut sum = Rgba::CLEAR;
        let mut y = rect.top;
        while y < rect.bottom {
            let (mut x, mut next_y) = (rect.left, rect.bottom);
            while x < rect.right {
                let leaf = self.leaf_at(point(x, y));
                // A tall leaf is met in several rows, and counts in the first.
                if most(leaf.rect.top, rect.top) == y {
                    sum += self.integrate_leaf(&leaf, leaf.rect.intersect(rect), probe);
                }
                (x, next_y) = (leaf.rect.right, least(next_y, leaf.rect.bottom));
            }
            y = next_y;
        }
        sum
    }

    #[inline]
    fn integrate_leaf(&self, leaf: &Leaf, rect: Rect, probe: &Probe) -> Rgba {
        let per_area = 1.0 / probe.whole.area();
        let mut sum = Rgba::CLEAR;
        let mut add = |fill: Node, area: f64| {
            if area != 0.0 {
                let part = || point(rect.width(), rect.height()).into();
                let colour = match self.is_read_by_leaf(fill, probe) {
                    true => self.colour_over(fill, rect.centre().into(), part(), probe.most_taps),
                    false => self.colour(fill, probe.at),
                };
                sum += colour * (area * per_area) as f32;
            }
        };
        for (band, strip) in self.strips(leaf, rect) {
            // A region's area is what lies right of its left wall, less what lies right of the next.
            let (mut fill, mut beyond) = (band.first, strip.area());
            for wall in band.entries.chunk_by(|_, next| Entry(next[0]).continues()) {
                let right: f64 =
                    wall.iter().map(|e| self.piece(Entry(e[0])).area_right(strip)).sum();
                add(fill, beyond - right);
                (fill, beyond) = (Node(wall[0][1]), right);
                // The walls after this one lie further right still.
                if right == 0.0 {
                    break;
                }
            }
            add(fill, beyond);
        }
        sum
    }

    /// A shade holds only near its own leaves, so a large box reads it over its part in each leaf,
    /// and not once at its centre.
    #[inline]
    fn is_read_by_leaf(&self, fill: Node, probe: &Probe) -> bool {
        /// In samples: one, less what rounding may take from it.
        const WHOLE_SAMPLE: f32 = 0.999;
        let Content::Shaded(shade) = fill.content() else { return false };
        let shade = &self.paints.shades[shade];
        let is_one_sample = (0..2).all(|i| probe.size[i] * shade.density[i] > WHOLE_SAMPLE);
        !self.paints.is_even_over(shade, probe.size)
            || probe.size[0].max(probe.size[1]) > LARGE_BOX && !is_one_sample
    }
}

/// Where shades are read, and the box that areas are shares of.
struct Probe {
    at: [f32; 2],
    size: [f32; 2],
    whole: Rect,
    most_taps: u32,
}

/// The shifts that bring the parts of an interval onto a texture `length` long.
#[inline]
fn copies(wrap: Wrap, low: f64, high: f64, length: f64) -> impl Iterator<Item = f64> {
    let other = match wrap {
        Wrap::Repeat if low < 0.0 => Some(length),
        Wrap::Repeat if high > length => Some(-length),
        _ => None,
    };
    std::iter::once(0.0).chain(other)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fbt::index::words::Header;
    use crate::fbt::paints::Paints;
    use crate::picture::colour::Rgba8;
    use crate::{Encoding, Layout};

    /// One texel, opaque right of the parabola y = x².
    fn parabola(wrap: Wrap) -> Index {
        let [clear, white] = [0, 1].map(|sample| Node::from(Content::Flat(sample)).0);
        Index {
            nodes: vec![Content::Bands(0).into()],
            bands: vec![[Header::new(None, 1).0, clear], [Entry::new(0, 2, false).0, white]],
            points: vec![[0.0, 0.0], [0.5, 0.0], [1.0, 1.0]],
            paints: Paints { samples: [Rgba8(0), Rgba8(u32::MAX)].into(), ..Paints::default() },
            ..Index::blank(
                Layout::new(Extent::square(1), [wrap; 2], Encoding::Srgb),
                Extent::square(1),
            )
        }
    }

    #[test]
    fn the_mean_beside_a_parabola_is_its_integral() {
        let mean = |uv, size| parabola(Wrap::Clamp).box_mean(uv, size).alpha();
        assert!((mean([0.5, 0.5], [1.0, 1.0]) - 1.0 / 3.0).abs() < 1e-6);
        assert!((mean([0.75, 0.5], [0.5, 1.0]) - 7.0 / 12.0).abs() < 1e-6);
    }

    #[test]
    fn a_box_is_cut_at_a_clamped_side_and_runs_on_over_a_repeating_one() {
        let mean = |wrap| parabola(wrap).box_mean([0.0, 0.5], [1.0, 1.0]).alpha();
        assert!((mean(Wrap::Clamp) - 1.0 / 12.0).abs() < 1e-6);
        assert!((mean(Wrap::Repeat) - 1.0 / 3.0).abs() < 1e-6);
    }
}
