//! From a point to its skewed quadrant, the corners that it can reach, and its colour.
//!
//! Corners and quadrants are numbered 0 to 3: bit 0 is set on the right and bit 1 at the bottom.

use super::{EAST, SOUTH, Silmap};
use crate::geometry::area::area_right_of_line;
use crate::geometry::extent::Position;
use crate::geometry::pair::MapPair;
use crate::geometry::{Point, Rect, point};
use crate::{Rgba, Texture};

/// Which of the segments from a cell's point to its neighbours' are boundaries.
#[derive(Clone, Copy)]
pub(crate) struct Boundaries {
    /// North and south: each parts a left corner from a right one.
    pub upright: [bool; 2],
    /// West and east: each parts a top corner from a bottom one.
    pub level: [bool; 2],
}

impl Boundaries {
    const ALL: Self = Self { upright: [true; 2], level: [true; 2] };

    #[inline]
    fn any(self) -> bool {
        self.upright[0] | self.upright[1] | self.level[0] | self.level[1]
    }

    /// Whether a quadrant reaches the corner beside it, the one above or below, and the far one.
    fn reach(self, quadrant: usize) -> [bool; 3] {
        let (column, row) = (quadrant & 1, quadrant >> 1);
        let (beside, beyond) = (!self.upright[row], !self.level[column]);
        [beside, beyond, beside && !self.level[1 - column] || beyond && !self.upright[1 - row]]
    }
}

/// A cell's point and its four neighbours', all measured from the cell's corner.
pub(crate) struct Star {
    pub centre: Point,
    /// North and south.
    pub upright: [Point; 2],
    /// West and east.
    pub level: [Point; 2],
}

impl Star {
    /// The paper cuts each quadrant into two pie slices, since it can be wider than 180 degrees.
    /// Cutting along the axes through the point does the same in two tests: the line from north
    /// to south only descends, and the line from west to east only runs right.
    #[inline]
    fn quadrant(&self, p: Point) -> usize {
        let offset = p - self.centre;
        let (is_east, is_south) = (offset.x >= 0.0, offset.y >= 0.0);
        let down =
            (self.upright[usize::from(is_south)] - self.centre) * if is_south { 1.0 } else { -1.0 };
        let right =
            (self.level[usize::from(is_east)] - self.centre) * if is_east { 1.0 } else { -1.0 };
        usize::from(offset.cross(down) >= 0.0) + 2 * usize::from(right.cross(offset) >= 0.0)
    }

    /// The area of each quadrant within `rect`, which lies inside the cell.
    fn areas(&self, rect: Rect) -> [f64; 4] {
        let c = self.centre;
        let [north, south] = [0, 1]
            .map_pair(|i| c.lerp(self.upright[i], (i as f64 - c.y) / (self.upright[i].y - c.y)));
        let [west, east] =
            [0, 1].map_pair(|i| c.lerp(self.level[i], (i as f64 - c.x) / (self.level[i].x - c.x)));
        let [n, s, w, e] = [north, south, west, east].map(|end| area_right_of_line(c, end, rect));
        let above = rect.width() * (west.y.clamp(rect.top, rect.bottom) - rect.top);
        [above - w + n, e - n, rect.area() - above - s + w, s - e]
    }
}

/// The paper's Table 1: interpolates among the corners that `quadrant` reaches.
#[inline]
fn interpolate(corners: [Rgba; 4], quadrant: usize, reach: [bool; 3], at: [f32; 2]) -> Rgba {
    // Seen from the quadrant's own corner, so that there is one case for each shape.
    let [own, beside, beyond, far] = [0, 1, 2, 3].map(|i| corners[quadrant ^ i]);
    let [x, y] =
        [0, 1].map_pair(|axis| if quadrant >> axis & 1 == 0 { at[axis] } else { 1.0 - at[axis] });
    match reach {
        [true, true, true] => own.lerp(beside, x).lerp(beyond.lerp(far, x), y),
        [true, true, false] => plane(own, beside, beyond, x, y),
        [true, false, true] => plane(beside, own, far, 1.0 - x, y),
        [false, true, true] => plane(beyond, far, own, x, 1.0 - y),
        [true, false, false] => own.lerp(beside, x),
        [false, true, false] => own.lerp(beyond, y),
        [false, false, _] => own,
    }
}

/// Three corners. Past their diagonal the plane could run to any colour, so there it is held
/// between the diagonal's ends.
fn plane(elbow: Rgba, along_x: Rgba, along_y: Rgba, x: f32, y: f32) -> Rgba {
    let colour = elbow + (along_x - elbow) * x + (along_y - elbow) * y;
    if x + y <= 1.0 {
        colour
    } else {
        colour
            .zip(along_x.zip(along_y, f32::max), f32::min)
            .zip(along_x.zip(along_y, f32::min), f32::max)
    }
}

impl Silmap {
    #[inline]
    pub(crate) fn boundaries(&self, [x, y]: Position) -> Boundaries {
        let (own, north, west) =
            (self.cells[[x + 1, y + 1]], self.cells[[x + 1, y]], self.cells[[x, y + 1]]);
        Boundaries {
            upright: [north & SOUTH != 0, own & SOUTH != 0],
            level: [west & EAST != 0, own & EAST != 0],
        }
    }

    pub(crate) fn star(&self, [x, y]: Position) -> Star {
        let at = |dx: u32, dy: u32| {
            self.point([x + dx, y + dy]) + point(f64::from(dx) - 1.0, f64::from(dy) - 1.0)
        };
        Star { centre: at(1, 1), upright: [at(1, 0), at(1, 2)], level: [at(0, 1), at(2, 1)] }
    }

    #[inline]
    fn corner_colours(&self, [x, y]: Position) -> [Rgba; 4] {
        let corner = |at| Rgba::from(self.corners[at]);
        [corner([x, y]), corner([x + 1, y]), corner([x, y + 1]), corner([x + 1, y + 1])]
    }

    /// The cell that holds a point, and the point within it.
    #[inline]
    pub(crate) fn locate(&self, uv: [f32; 2]) -> ([u32; 2], [f32; 2]) {
        let ([u, v], [width, height]) = (self.mips.layout.fold(uv), self.grid());
        let (x, y) = (u * width as f32, v * height as f32);
        ([x as u32, y as u32], [x - x as u32 as f32, y - y as u32 as f32])
    }

    #[inline]
    pub(super) fn lookup(&self, uv: [f32; 2], nearest: bool) -> Rgba {
        let (cell, at) = self.locate(uv);
        let boundaries = if nearest { Boundaries::ALL } else { self.boundaries(cell) };
        self.mips.in_working_space(match boundaries.any() {
            true => self.lookup_skewed(cell, at, boundaries),
            false => interpolate(self.corner_colours(cell), 0, [true; 3], at),
        })
    }

    fn lookup_skewed(&self, cell: Position, at: [f32; 2], boundaries: Boundaries) -> Rgba {
        let quadrant = self.star(cell).quadrant(at.into());
        interpolate(self.corner_colours(cell), quadrant, boundaries.reach(quadrant), at)
    }

    /// The mean over a box no larger than a cell, from the exact area of each quadrant in it.
    pub(super) fn box_mean(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        let (grid, wrap, (cell, at)) = (self.grid(), self.layout().wrap, self.locate(uv));
        let whole = Rect::around(
            at.into(),
            [0, 1].map_pair(|i| (size[i].abs() * grid[i] as f32).min(1.0)).into(),
        );
        let mut mean = crate::picture::colour::Mean::default();
        for dy in -i32::from(whole.top < 0.0)..=i32::from(whole.bottom > 1.0) {
            for dx in -i32::from(whole.left < 0.0)..=i32::from(whole.right > 1.0) {
                let part = whole.shift(point((-dx).into(), (-dy).into())).intersect(Rect::UNIT);
                let next = [cell[0] as i32 + dx, cell[1] as i32 + dy];
                let exists =
                    |i: usize| (next[i] as u32) < grid[i] || wrap[i] == crate::Wrap::Repeat;
                if part.has_area() && exists(0) && exists(1) {
                    let colour =
                        self.cell_mean([0, 1].map_pair(|i| wrap[i].index(next[i], grid[i])), part);
                    mean.add(colour, (part.area() / whole.area()) as f32);
                }
            }
        }
        mean.get().map_or_else(|| self.sample(uv), Rgba::clamped)
    }

    fn cell_mean(&self, cell: Position, part: Rect) -> Rgba {
        let boundaries = if self.nearest { Boundaries::ALL } else { self.boundaries(cell) };
        let (corners, at) = (self.corner_colours(cell), part.centre().into());
        let colour = |quadrant| {
            self.mips.in_working_space(interpolate(
                corners,
                quadrant,
                boundaries.reach(quadrant),
                at,
            ))
        };
        if !boundaries.any() {
            return colour(0);
        }
        let shares = self.star(cell).areas(part).map(|area| (area / part.area()) as f32);
        (0..4).fold(Rgba::CLEAR, |sum, quadrant| sum + colour(quadrant) * shares[quadrant])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::extent::Extent;

    /// The paper's y runs up, and its corners are A top right, B bottom right, C bottom left and
    /// D top left.
    #[test]
    fn all_thirteen_rows_of_table_1() {
        let [a, b, c, d] = [0.9, 0.2, 0.5, 0.7];
        let g = |x: f32, y: f32| (1.0 - y) * ((1.0 - x) * c + x * b) + y * ((1.0 - x) * d + x * a);
        type Row<'a> = (u8, [f32; 2], &'a dyn Fn(f32, f32) -> f32);
        let rows: [Row; 13] = [
            (0b0001, [0.3, 0.6], &|_, _| g(0.0, 1.0)),
            (0b0010, [0.3, 0.6], &|_, _| g(0.0, 0.0)),
            (0b0011, [0.3, 0.6], &|_, y| g(0.0, y)),
            (0b0100, [0.3, 0.6], &|_, _| g(1.0, 0.0)),
            (0b0110, [0.3, 0.6], &|x, _| g(x, 0.0)),
            (0b0111, [0.3, 0.6], &|x, y| g(x, 0.0) + g(0.0, y) - g(0.0, 0.0)),
            (0b1000, [0.3, 0.6], &|_, _| g(1.0, 1.0)),
            (0b1001, [0.3, 0.6], &|x, _| g(x, 1.0)),
            (0b1011, [0.3, 0.6], &|x, y| g(x, 1.0) + g(0.0, y) - g(0.0, 1.0)),
            (0b1100, [0.3, 0.6], &|_, y| g(1.0, y)),
            (0b1101, [0.7, 0.6], &|x, y| g(x, 1.0) + g(1.0, y) - g(1.0, 1.0)),
            (0b1110, [0.7, 0.4], &|x, y| g(x, 0.0) + g(1.0, y) - g(1.0, 0.0)),
            (0b1111, [0.3, 0.6], &g),
        ];
        for (abcd, [x, y], expected) in rows {
            let has = |corner: usize| abcd & [0b0001, 0b1000, 0b0010, 0b0100][corner] != 0;
            for quadrant in (0..4).filter(|&quadrant| has(quadrant)) {
                let corners = [d, a, c, b].map(|value| Rgba([value; 4]));
                let found = interpolate(
                    corners,
                    quadrant,
                    [1, 2, 3].map(|i| has(quadrant ^ i)),
                    [x, 1.0 - y],
                );
                assert!(
                    (found.0[0] - expected(x, y)).abs() < 1e-6,
                    "row {abcd:04b} from quadrant {quadrant}"
                );
            }
        }
    }

    #[test]
    fn three_corners_are_clamped_past_their_diagonal() {
        let [dark, mid, light] = [0.0, 0.5, 0.6].map(|value| Rgba([value; 4]));
        assert_eq!(plane(dark, mid, light, 0.9, 0.9), light);
    }

    #[test]
    fn one_boundary_hides_only_the_corner_behind_it() {
        let north = Boundaries { upright: [true, false], level: [false; 2] };
        assert_eq!(north.reach(0), [false, true, true]);
        assert_eq!(north.reach(2), [true; 3]);
    }

    #[test]
    fn a_quadrant_wider_than_180_degrees_matches_the_papers_pie_slices() {
        let (upright, level) =
            ([point(0.05, -0.1), point(0.6, 1.5)], [point(-0.5, 0.9), point(1.1, 0.95)]);
        let star = Star { centre: point(0.85, 0.15), upright, level };
        let (north, east) = (upright[0] - star.centre, level[1] - star.centre);
        assert!(north.cross(east) < 0.0, "the top right quadrant is reflex");
        // Clockwise: each neighbour, then the corner that follows it.
        let [tl, tr, br, bl] = Rect::UNIT.corners();
        let spokes =
            [upright[0], tr, level[1], br, upright[1], bl, level[0], tl].map(|p| p - star.centre);
        let mut counts = [0.0; 4];
        for [x, y] in Extent::square(200).positions() {
            let p = point(f64::from(x) + 0.4, f64::from(y) + 0.7) * 0.005;
            let inside = |&i: &usize| {
                spokes[i].cross(p - star.centre) >= 0.0
                    && spokes[(i + 1) % 8].cross(p - star.centre) < 0.0
            };
            assert_eq!(star.quadrant(p), [1, 3, 2, 0][(0..8).find(inside).unwrap() / 2]);
            counts[star.quadrant(p)] += 0.005 * 0.005;
        }
        assert!(
            star.areas(Rect::UNIT)
                .iter()
                .zip(counts)
                .all(|(area, count)| (area - count).abs() < 2e-3)
        );
    }
}
