//! The cracks between sub-pixels of different areas, joined into paths from junction to junction.
//! Each boundary is one path, shared by the areas on its two sides.

use rayon::prelude::*;

use super::subpixels::{SIDE, Subpixels};
use super::unmix::Tone;
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::point;
use crate::picture::bitmap::Bitmap;
use crate::source::image::edges::boundary::Boundary;

/// A corner of sub-pixels.
type Corner = [u32; 2];

/// Right, down, left and up.
const STEPS: [[i32; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

/// For each pixel, a bit for each of its sub-pixels: those with a crack along their top, and those
/// with one down their left side.
#[derive(Clone)]
struct Cracks(Bitmap<[u16; 2]>);

impl Cracks {
    /// The pixel, the mask and the bit of the crack that leaves a corner.
    fn place(&self, from: Corner, direction: usize) -> Option<(Position, usize, u16)> {
        let [x, y] = if direction < 2 { from } else { moved(from, direction) };
        let pixel = [x / SIDE, y / SIDE];
        (pixel[0] < self.0.size[0] && pixel[1] < self.0.size[1]).then_some((
            pixel,
            direction % 2,
            1 << (y % SIDE * SIDE + x % SIDE),
        ))
    }

    fn has(&self, from: Corner, direction: usize) -> bool {
        self.place(from, direction).is_some_and(|(pixel, mask, bit)| self.0[pixel][mask] & bit != 0)
    }

    fn clear(&mut self, from: Corner, direction: usize) {
        if let Some((pixel, mask, bit)) = self.place(from, direction) {
            self.0[pixel][mask] &= !bit;
        }
    }

    /// A bit for each crack that leaves a corner.
    fn exits(&self, corner: Corner) -> u8 {
        (0..4).map(|direction| u8::from(self.has(corner, direction)) << direction).sum()
    }

    /// Both ends of every crack.
    fn corners(&self) -> impl Iterator<Item = Corner> {
        let width = self.0.size.width();
        let cracked = self.0.pixels.iter().zip(0u32..).filter(|(masks, _)| **masks != [0; 2]);
        cracked.flat_map(move |(masks, i)| {
            let bits = u32::from(masks[0]) | u32::from(masks[1]) << u16::BITS;
            let rests = std::iter::successors(Some(bits), |bits| {
                Some(bits & (bits - 1)).filter(|&rest| rest != 0)
            });
            rests.map(u32::trailing_zeros).flat_map(move |bit| {
                let corner = [i % width * SIDE + bit % SIDE, i / width * SIDE + bit / SIDE % SIDE];
                [corner, moved(corner, (bit / u16::BITS) as usize)]
            })
        })
    }
}

struct CrackGraph<'a> {
    subpixels: &'a Subpixels<'a>,
    cracks: Cracks,
}

/// Their points are the corners of sub-pixels.
pub(super) fn paths(subpixels: &Subpixels) -> Vec<Boundary> {
    let size = subpixels.mixtures.image.size;
    let cracks = Cracks(Bitmap::from_fn(size, |at| cracks_of_pixel(subpixels, at)));
    let graph = CrackGraph { subpixels, cracks };
    let path = |corners: Vec<Corner>| {
        let jump = |step: &[Corner]| {
            let direction = (0..4).find(|&direction| moved(step[0], direction) == step[1])?;
            let [left, right] = [3, 0].map(|turn| graph.ahead_right(step[0], direction + turn));
            Some(left?.rgba() - right?.rgba())
        };
        let position = |&[x, y]: &Corner| point(x.into(), y.into()) * (1.0 / f64::from(SIDE));
        Boundary {
            points: corners.iter().map(position).collect(),
            jumps: corners.windows(2).map(|step| jump(step).unwrap_or(Rgba::CLEAR)).collect(),
        }
    };
    graph.walk_all().into_par_iter().map(path).collect()
}

fn cracks_of_pixel(subpixels: &Subpixels, [x, y]: Position) -> [u16; 2] {
    let mixtures = subpixels.mixtures;
    // On the border a pixel stands in for its missing neighbour, and no crack runs there.
    let (above, left) = ([x, y.saturating_sub(1)], [x.saturating_sub(1), y]);
    let is_plain =
        |at: Position| mixtures.image[at] == mixtures.image[[x, y]] && mixtures.index(at).is_none();
    if is_plain([x, y]) && is_plain(above) && is_plain(left) {
        return [0; 2];
    }
    let are_parted = |a: Option<Tone>, b: Option<Tone>| {
        a.zip(b).is_some_and(|(a, b)| a.colour != b.colour && (mixtures.is_exact || a.differs(b)))
    };
    let (tones, owners) = subpixels.of_pixel([x, y]);
    let table =
        |others: [Option<Tone>; 3]| tones.map(|tone| others.map(|other| are_parted(tone, other)));
    let (inside, side) = (table(tones), SIDE as usize);
    [(above, side), (left, 1)].map(|(before, stride)| {
        let (other_tones, other_owners) = subpixels.of_pixel(before);
        let between = table(other_tones);
        if inside == [[false; 3]; 3] && between == inside {
            return 0;
        }
        let is_crack = |sub: usize| {
            let own = usize::from(owners[sub]);
            match sub / stride % side {
                0 => {
                    before != [x, y]
                        && between[own][usize::from(other_owners[sub + (side - 1) * stride])]
                }
                _ => inside[own][usize::from(owners[sub - stride])],
            }
        };
        (0..side * side).map(|sub| u16::from(is_crack(sub)) << sub).sum()
    })
}

fn moved([x, y]: Corner, direction: usize) -> Corner {
    [x.wrapping_add_signed(STEPS[direction][0]), y.wrapping_add_signed(STEPS[direction][1])]
}

impl CrackGraph<'_> {
    /// The sub-pixel ahead and to the right, on leaving a corner in some direction.
    fn ahead_right(&self, [x, y]: Corner, direction: usize) -> Option<Tone> {
        let [dx, dy] = [[0, 0], [1, 0], [1, 1], [0, 1]][direction % 4];
        self.subpixels.tone([x.wrapping_sub(dx), y.wrapping_sub(dy)])
    }

    /// Where a path that arrives in direction `arriving` goes on; none at a junction or an end.
    fn onward(&self, corner: Corner, arriving: usize) -> Option<usize> {
        let others = self.cracks.exits(corner) & !(1 << (arriving ^ 2));
        if others.count_ones() == 1 {
            return Some(others.trailing_zeros() as usize);
        }
        if others.count_ones() != 3 || self.subpixels.mixtures.is_exact {
            return None;
        }
        // Two areas meet crosswise. The rarer is a thin line, which stays in one piece.
        let [Some(a), Some(b), Some(c), Some(d)] =
            [0, 1, 2, 3].map(|d| self.ahead_right(corner, d))
        else {
            return None;
        };
        let around = Extent::square(6)
            .positions()
            .map(|[x, y]| [(corner[0] + x).wrapping_sub(3), (corner[1] + y).wrapping_sub(3)]);
        let lead: i32 = around
            .filter_map(|at| self.subpixels.tone(at))
            .map(|t| i32::from(t.differs(a)) - i32::from(t.differs(b)))
            .sum();
        let turns_right = (lead > 0) == arriving.is_multiple_of(2);
        (!a.differs(c) && !b.differs(d)).then_some((arriving + if turns_right { 1 } else { 3 }) % 4)
    }

    fn walk_all(&self) -> Vec<Vec<Corner>> {
        let (mut left, mut paths) = (self.cracks.clone(), Vec::new());
        let is_end = |&corner: &Corner| {
            let exits = self.cracks.exits(corner);
            exits.count_ones() != 2
                && self.onward(corner, exits.trailing_zeros() as usize ^ 2).is_none()
        };
        let corners: Vec<Corner> = self.cracks.corners().collect();
        let ends: Vec<Corner> = corners.par_iter().copied().filter(is_end).collect();
        // Paths with ends first; what is left is loops.
        for start in ends.into_iter().chain(corners) {
            while let ways @ 1.. = left.exits(start) {
                let (mut path, mut at) = (vec![start], start);
                let mut way = Some(ways.trailing_zeros() as usize);
                while let Some(direction) = way.filter(|&direction| left.has(at, direction)) {
                    left.clear(at, direction);
                    at = moved(at, direction);
                    path.push(at);
                    way = self.onward(at, direction);
                }
                paths.push(path);
            }
        }
        paths
    }
}
