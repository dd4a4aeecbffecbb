//! Follows the cracks between pixels of different regions.

use crate::Result;
use crate::fbt::map::Sides;
use crate::fbt::members::RegionNumber;
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;

/// Where pixels meet. Pixel (x, y) has corner (x, y) at its top left.
pub(super) type Corner = [i32; 2];
/// An index into [`STEPS`].
type Way = usize;

/// East, south, west and north.
const STEPS: [[i32; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
/// From a corner, the pixel to the left of each way. That to its right is the next.
const PIXELS: [[i32; 2]; 4] = [[0, -1], [0, 0], [-1, 0], [-1, -1]];
/// How far pixels are counted, to tell a thin line from its ground.
const DIAGONAL_REACH: i32 = 4;

/// Cracks between the same two regions, from a junction to a junction or else once round.
pub(super) struct Border {
    pub sides: Sides<RegionNumber>,
    /// Each is one step from the last.
    pub corners: Vec<Corner>,
    /// Whether it meets no other. Its last corner is then its first.
    pub is_loop: bool,
}

struct Cracks<'a> {
    regions: &'a Bitmap<RegionNumber>,
    /// For each corner, a bit for each way that has been followed.
    followed: Bitmap<u8>,
    count: u64,
}

pub(super) fn find(regions: &Bitmap<RegionNumber>) -> Result<Vec<Border>> {
    let corners: Extent = regions.size.with_sides(|side| side + 1);
    let mut cracks = Cracks { regions, followed: Bitmap::filled(corners, 0), count: 0 };
    let mut borders = Vec::new();
    // What is left once all junctions have been started from can only be loops.
    for is_loop in [false, true] {
        for corner in corners.positions().map(|at| at.map(|v| v as i32)) {
            for way in 0..STEPS.len() {
                if cracks.is_new(corner, way) && (is_loop || cracks.onward(corner, way).is_none()) {
                    borders.push(cracks.follow(corner, way, is_loop)?);
                }
            }
        }
    }
    Ok(borders)
}

impl Cracks<'_> {
    /// None outside the image.
    fn region(&self, [x, y]: [i32; 2]) -> Option<RegionNumber> {
        let Extent([width, height]) = self.regions.size;
        let at = [u32::try_from(x).ok()?, u32::try_from(y).ok()?];
        (at[0] < width && at[1] < height).then(|| self.regions[at])
    }

    fn left_of(&self, [x, y]: Corner, way: Way) -> Option<RegionNumber> {
        let [across, down] = PIXELS[way % 4];
        self.region([x + across, y + down])
    }

    fn is_crack(&self, corner: Corner, way: Way) -> bool {
        self.left_of(corner, way) != self.left_of(corner, way + 1)
    }

    fn is_new(&self, corner: Corner, way: Way) -> bool {
        self.is_crack(corner, way) && self.followed[corner.map(|v| v as u32)] >> way & 1 == 0
    }

    /// The crack that goes on from the one along `way`, at a corner that is no junction.
    fn onward(&self, corner: Corner, way: Way) -> Option<Way> {
        let others = [1, 2, 3].map(|turn| (way + turn) % 4);
        match others.map(|other| self.is_crack(corner, other)) {
            [true, true, true] => self.round_diagonal(corner, way),
            cracks if cracks.iter().filter(|&&is_crack| is_crack).count() > 1 => None,
            _ => others.into_iter().find(|&other| self.is_crack(corner, other)),
        }
    }

    /// Where four cracks meet, two pixels of one region that lie on a diagonal are joined, and the
    /// cracks turn round the other two. If both diagonals could be, the rarer is, after Kopf and
    /// Lischinski (2011).
    fn round_diagonal(&self, corner: Corner, way: Way) -> Option<Way> {
        let pixel = |i: usize| self.left_of(corner, i);
        let joined = match [pixel(0) == pixel(2), pixel(1) == pixel(3)] {
            [false, false] => return None,
            [true, true] => usize::from(self.near(corner, pixel(1)) < self.near(corner, pixel(0))),
            [_, is_second] => usize::from(is_second),
        };
        Some(if way % 2 == joined { way + 1 } else { way + 3 } % 4)
    }

    fn near(&self, [x, y]: Corner, region: Option<RegionNumber>) -> usize {
        let span = |middle: i32| middle - DIAGONAL_REACH..middle + DIAGONAL_REACH;
        let pixels = span(y).flat_map(|y| span(x).map(move |x| [x, y]));
        pixels.filter(|&pixel| self.region(pixel) == region).count()
    }

    fn follow(&mut self, start: Corner, mut way: Way, is_loop: bool) -> Result<Border> {
        let [left, right] = [way, way + 1].map(|i| self.left_of(start, i).unwrap_or_default());
        let mut corners = vec![start];
        let mut corner = start;
        loop {
            self.followed[corner.map(|v| v as u32)] |= 1 << way;
            corner = [0, 1].map(|i| corner[i] + STEPS[way][i]);
            let back = (way + 2) % 4;
            self.followed[corner.map(|v| v as u32)] |= 1 << back;
            corners.push(corner);
            match self.onward(corner, back).filter(|&next| self.is_new(corner, next)) {
                Some(next) => way = next,
                None => break,
            }
        }
        self.count += corners.len() as u64;
        limits::CUT_PIXELS.check(self.count)?;
        Ok(Border { sides: Sides { left, right }, corners, is_loop })
    }
}
