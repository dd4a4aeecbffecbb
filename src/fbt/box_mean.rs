//! The mean colour over a box, from the exact area of each region in it.

use super::Fbt;
use super::lookup::Leaf;
use super::words::{Entry, Node};
use crate::geometry::{Point, Rect, least, most, point};
use crate::pair::MapPair;
use crate::{Rgba, Texture, Wrap};

impl Fbt {
    /// Never uses the mip levels, so the cost grows with the box.
    pub(crate) fn box_mean(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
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
                self.colour_over(node, at, span)
            }
            _ => self.mean_of_regions(uv, size),
        }
    }

    fn mean_of_regions(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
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
                    let probe =
                        Probe { at: (centre + point(dx, dy)).into(), size: size.into(), whole };
                    sum += self.integrate(part, &probe);
                    area += part.area() / whole.area();
                }
            }
        }
        if area > 0.0 { (sum * (1.0 / area as f32)).clamped() } else { self.sample(uv) }
    }

    /// Visits each leaf under `rect` once, in rows, with no stack. The shader does the same.
    #[inline]
    fn integrate(&self, rect: Rect, probe: &Probe) -> Rgba {
        let mut sum = Rgba::CLEAR;
        let mut y = rect.top;
        while y < rect.bottom {
            let (mut x, mut next_y) = (rect.left, rect.bottom);
            while x < rect.right {
                let leaf = self.leaf_at(point(x, y));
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
                sum += self.colour_over(fill, probe.at, probe.size) * (area * per_area) as f32;
            }
        };
        let mut top = rect.top;
        while top < rect.bottom {
            let band = self.band_at(leaf, top);
            let strip = Rect { top, bottom: least(band.bottom, rect.bottom), ..rect };
            // A region's area is what lies right of its left wall, less what lies right of the next.
            let (mut fill, mut beyond) = (band.first, strip.area());
            for wall in band.entries.chunk_by(|_, next| Entry(next[0]).continues()) {
                let right: f64 =
                    wall.iter().map(|e| self.piece(Entry(e[0])).area_right(strip)).sum();
                add(fill, beyond - right);
                (fill, beyond) = (Node(wall[0][1]), right);
                if right == 0.0 {
                    break;
                }
            }
            add(fill, beyond);
            top = strip.bottom;
        }
        sum
    }
}

/// Where shades are read, and the box that areas are shares of.
struct Probe {
    at: [f32; 2],
    size: [f32; 2],
    whole: Rect,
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
    use crate::colour::Rgba8;
    use crate::extent::Extent;
    use crate::fbt::words::{Content, Header};
    use crate::{Encoding, Layout, MipMap};

    /// One texel, opaque right of the parabola y = x².
    fn parabola(wrap: Wrap) -> Fbt {
        let [clear, white] = [0, 1].map(|sample| Node::from(Content::Flat(sample)).0);
        Fbt {
            grid: Extent::square(1),
            nodes: vec![Content::Bands(0).into()],
            bands: vec![[Header::new(None, 1).0, clear], [Entry::new(0, 2, false).0, white]],
            points: vec![[0.0, 0.0], [0.5, 0.0], [1.0, 1.0]],
            shades: Vec::new(),
            samples: vec![Rgba8(0), Rgba8(u32::MAX)],
            mips: MipMap::solid(
                Layout::new(Extent::square(1), [wrap; 2], Encoding::Srgb),
                Rgba::CLEAR,
            ),
            holes: Vec::new(),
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
