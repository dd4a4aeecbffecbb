//! The fragments of the pixels near features, and which of them can reach which.

use std::mem::take;
use std::ops::Range;

use rayon::prelude::*;

use super::Filling;
use super::cut::{NARROWEST_GAP, Opening, Slice, appended, cut, part};
use crate::geometry::extent::{Extent, Position, SignedPosition};
use crate::geometry::{Curve, Point, point};
use crate::guard::limits;
use crate::partition::{Cell, Outline, PieceId, Pieces};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Mean;
use crate::{Result, Rgba, Wrap};

/// Left, right, up and down: the order of a cell's openings.
const SIDES: [[i32; 2]; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];
/// Cells along a pixel's side, where a fragment's shape matters.
pub(in crate::source::image) const CELLS: usize = 4;

/// A pixel that a feature touches, or that is within the invalidation distance of one.
pub(super) struct EdgePixel {
    pub pixel: Position,
    fragments: Range<u32>,
    /// Empty unless a feature touches it.
    slices: Range<u32>,
    pub is_invalid: bool,
    /// Whether the feature that invalidates it was placed on purpose.
    pub is_redrawn: bool,
}

impl EdgePixel {
    pub fn fragments(&self) -> Range<usize> {
        self.fragments.start as usize..self.fragments.end as usize
    }

    pub fn is_cut(&self) -> bool {
        !self.slices.is_empty()
    }
}

/// What holds a colour, by its place among the image's pixels or among the fragments.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sample {
    Pixel(u32),
    Fragment(u32),
}

/// A step from a fragment into the next pixel. They are many, so it is packed.
#[derive(Clone, Copy)]
pub(super) struct Link {
    place: u32,
    is_to_fragment: bool,
    side: u8,
    width: u16,
}

impl Link {
    fn new(to: Sample, side: u8, width: f32) -> Self {
        let (Sample::Pixel(place) | Sample::Fragment(place)) = to;
        let width = (width * f32::from(u16::MAX)) as u16;
        Self { place, is_to_fragment: to == Sample::Fragment(place), side, width }
    }

    pub fn to(self) -> Sample {
        if self.is_to_fragment { Sample::Fragment(self.place) } else { Sample::Pixel(self.place) }
    }

    /// The length of the side that they share.
    pub fn width(self) -> f32 {
        f32::from(self.width) * (1.0 / f32::from(u16::MAX))
    }
}

pub(super) struct Fragments {
    pieces: Pieces,
    pub wrap: [Wrap; 2],
    /// One more than each pixel's place in `edge_pixels`, and 0 for those far from features.
    pub index: Bitmap<u32>,
    pub edge_pixels: Vec<EdgePixel>,
    /// Each fragment's share of its pixel.
    pub areas: Vec<f32>,
    slices: Vec<Slice>,
    /// The links of fragment `i` are `links[starts[i]..starts[i + 1]]`.
    links: Vec<Link>,
    starts: Vec<u32>,
}

impl Fragments {
    /// The curves are in texture coordinates.
    pub fn new(size: Extent, curves: &[Curve], filling: Filling) -> Result<Self> {
        let wrap = filling.layout.wrap;
        let (pieces, whole) = Cell::of_grid(&[Outline::open(curves.to_vec())], size)?;
        let mut blocks = cut(whole, &pieces);
        limits::CUT_PIXELS.check(blocks.iter().map(|block| block.pixels.len() as u64).sum())?;
        let (edge_pixels, areas, slices, links) = Default::default();
        let index = Bitmap::filled(size, 0);
        let mut this =
            Self { pieces, wrap, index, edge_pixels, areas, slices, links, starts: vec![0] };
        for block in &mut blocks {
            let (areas, slices) = (take(&mut block.areas), take(&mut block.slices));
            for cut in &block.pixels {
                this.add(cut.pixel, part(&areas, &cut.areas), part(&slices, &cut.slices));
            }
        }
        for p in blocks.iter_mut().flat_map(|block| take(&mut block.points)) {
            this.invalidate_around(p.into(), filling.reach_in_samples(false), false);
        }
        let to_pixels = |p: Point| point(p.x * f64::from(size[0]), p.y * f64::from(size[1]));
        for p in filling.redrawn.iter().flat_map(|curve| curve.map(to_pixels).points_along(0.5)) {
            this.invalidate_around(p, filling.reach_in_samples(true), true);
        }
        let mut openings = Vec::new();
        for block in &blocks {
            openings.extend(block.pixels.iter().map(|cut| part(&block.openings, &cut.openings)));
        }
        this.link(&openings);
        Ok(this)
    }

    fn add(&mut self, pixel: Position, areas: &[f32], slices: &[Slice]) {
        self.edge_pixels.push(EdgePixel {
            pixel,
            fragments: appended(&mut self.areas, areas.iter().copied()),
            slices: appended(&mut self.slices, slices.iter().copied()),
            is_invalid: false,
            is_redrawn: false,
        });
        self.index[pixel] = self.edge_pixels.len() as u32;
    }

    fn invalidate_around(&mut self, p: Point, reach: f64, is_redrawn: bool) {
        // From far enough below zero, a cast rounds down.
        let floor = |v: f64| (v + 64.0) as i32 - 64;
        let within = |at: f64| floor(at + 0.5 - reach)..floor(at + 0.5 + reach - 1e-9);
        for y in within(p.y) {
            for x in within(p.x) {
                let Some(pixel) = self.pixel([x, y]) else { continue };
                if self.index[pixel] == 0 {
                    self.add(pixel, &[1.0], &[]);
                }
                let edge_pixel = &mut self.edge_pixels[self.index[pixel] as usize - 1];
                edge_pixel.is_invalid = true;
                edge_pixel.is_redrawn |= is_redrawn;
            }
        }
    }

    /// `openings` are those of the cut pixels, which come first.
    fn link(&mut self, openings: &[&[Opening]]) {
        const BATCH: usize = 2048;
        let whole = [0, 1, 2, 3].map(|side| Opening { side, region: 0, from: 0.0, to: 1.0 });
        let openings_at = |pixel: Position| {
            openings.get((self.index[pixel] as usize).wrapping_sub(1)).copied().unwrap_or(&whole)
        };
        let batch = |edge_pixels: &[EdgePixel]| {
            let (mut links, mut ends) = (Vec::with_capacity(6 * BATCH), Vec::new());
            for edge_pixel in edge_pixels {
                let [x, y] = edge_pixel.pixel.map(|v| v as i32);
                for region in 0..edge_pixel.fragments.len() as u16 {
                    for exit in
                        openings_at(edge_pixel.pixel).iter().filter(|exit| exit.region == region)
                    {
                        let [dx, dy] = SIDES[usize::from(exit.side)];
                        let Some(next) = self.pixel([x + dx, y + dy]) else { continue };
                        for entry in
                            openings_at(next).iter().filter(|entry| entry.side == exit.side ^ 1)
                        {
                            let width = exit.to.min(entry.to) - exit.from.max(entry.from);
                            if width > NARROWEST_GAP as f32 {
                                links.push(Link::new(
                                    self.sample(next, entry.region),
                                    exit.side,
                                    width,
                                ));
                            }
                        }
                    }
                    ends.push(links.len() as u32);
                }
            }
            links.shrink_to_fit();
            (links, ends)
        };
        let batches: Vec<_> = self.edge_pixels.par_chunks(BATCH).map(batch).collect();
        self.links.reserve_exact(batches.iter().map(|batch| batch.0.len()).sum());
        for (links, ends) in batches {
            let first = appended(&mut self.links, links).start;
            self.starts.extend(ends.into_iter().map(|end| first + end));
        }
    }

    /// The pixel at a position; none beyond a border that does not repeat.
    #[inline]
    pub fn pixel(&self, at: SignedPosition) -> Option<Position> {
        let along = |i: usize| {
            let is_inside = (at[i] as u32) < self.index.size[i];
            (is_inside || self.wrap[i] == Wrap::Repeat)
                .then(|| self.wrap[i].index(at[i], self.index.size[i]))
        };
        Some([along(0)?, along(1)?])
    }

    #[inline]
    pub fn edge_pixel(&self, pixel: Position) -> Option<&EdgePixel> {
        self.edge_pixels.get((self.index[pixel] as usize).wrapping_sub(1))
    }

    fn sample(&self, pixel: Position, region: u16) -> Sample {
        match self.edge_pixel(pixel) {
            Some(edge_pixel) => Sample::Fragment(edge_pixel.fragments.start + u32::from(region)),
            None => Sample::Pixel(pixel[1] * self.index.size.width() + pixel[0]),
        }
    }

    /// What a pixel's fragments add up to.
    pub fn mixed(&self, edge_pixel: &EdgePixel, colour: impl Fn(usize) -> Rgba) -> Rgba {
        let mut mean = Mean::default();
        edge_pixel.fragments().for_each(|i| mean.add(colour(i), self.areas[i]));
        mean.get().unwrap_or_default()
    }

    pub fn links(&self, fragment: usize) -> &[Link] {
        &self.links[self.starts[fragment] as usize..self.starts[fragment + 1] as usize]
    }

    /// Visits the samples one step from one at a position, which may lie beyond a repeating border.
    pub fn neighbours(
        &self,
        [x, y]: SignedPosition,
        sample: Sample,
        mut visit: impl FnMut(SignedPosition, Sample),
    ) {
        let beside = |side: u8| [x + SIDES[usize::from(side)][0], y + SIDES[usize::from(side)][1]];
        if let Sample::Fragment(i) = sample {
            return self
                .links(i as usize)
                .iter()
                .for_each(|link| visit(beside(link.side), link.to()));
        }
        for (at, pixel) in (0..4).map(beside).filter_map(|at| Some((at, self.pixel(at)?))) {
            let Some(edge_pixel) = self.edge_pixel(pixel) else {
                visit(at, self.sample(pixel, 0));
                continue;
            };
            let leads_back = |&i: &usize| self.links(i).iter().any(|link| link.to() == sample);
            edge_pixel
                .fragments()
                .filter(leads_back)
                .for_each(|i| visit(at, Sample::Fragment(i as u32)));
        }
    }

    /// The pixel and the sample that hold a point, in pixels.
    pub fn sample_at(&self, p: Point) -> (Position, Sample) {
        let pixel = self.index.held([p.x as i32, p.y as i32]);
        let region = self.edge_pixel(pixel).and_then(|edge_pixel| {
            let slab = self.slabs(edge_pixel).find(|slab| f64::from(slab[0].bottom) > p.y)?;
            let is_left = |wall: PieceId| self.pieces.piece(wall).x_at(p.y) <= p.x;
            slab.iter()
                .take_while(|slice| slice.wall.is_none_or(is_left))
                .filter_map(|slice| slice.region)
                .last()
        });
        (pixel, self.sample(pixel, region.unwrap_or(0)))
    }

    fn slabs(&self, edge_pixel: &EdgePixel) -> impl Iterator<Item = &[Slice]> {
        part(&self.slices, &edge_pixel.slices).chunk_by(|_, next| next.wall.is_some())
    }

    /// Visits each fragment of a cut pixel in each of the pixel's cells, with the share of the cell
    /// that it covers. A fragment may come several times.
    pub fn each_cover(
        &self,
        edge_pixel: &EdgePixel,
        mut visit: impl FnMut(usize, [usize; 2], f32),
    ) {
        /// Walls are met at this many heights in each cell.
        const ROWS: usize = 2;
        let [left, top] = edge_pixel.pixel.map(f64::from);
        let mut from = 0.0;
        for slab in self.slabs(edge_pixel) {
            let to = (f64::from(slab[0].bottom) - top) * (CELLS * ROWS) as f64;
            for row in (from as usize..CELLS * ROWS).take_while(|&row| (row as f64) < to) {
                let (upper, lower) = ((row as f64).max(from), (row as f64 + 1.0).min(to));
                let y = top + 0.5 * (upper + lower) / (CELLS * ROWS) as f64;
                let height = (lower - upper) as f32 / ROWS as f32;
                let mut right = CELLS as f32;
                for slice in slab.iter().rev() {
                    let x = |wall: PieceId| {
                        (self.pieces.piece(wall).x_at(y) - left) as f32 * CELLS as f32
                    };
                    let own_left = slice.wall.map_or(0.0, x).clamp(0.0, right);
                    let fragment =
                        edge_pixel.fragments().start + usize::from(slice.region.unwrap_or(0));
                    for column in
                        (own_left as usize..CELLS).take_while(|&column| (column as f32) < right)
                    {
                        let width = right.min(column as f32 + 1.0) - own_left.max(column as f32);
                        visit(fragment, [column, row / ROWS], width * height);
                    }
                    right = own_left;
                }
            }
            from = to;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::image::ImageKernel;
    use crate::source::image::test_art::{diagnosis, reading};

    #[test]
    fn an_upright_feature_cuts_a_column_in_two_and_nothing_crosses_it() {
        let line = Curve::line(point(2.25 / 6.0, 0.0), point(2.25 / 6.0, 1.0));
        let filling = reading(&diagnosis(ImageKernel::Box)).filling(1);
        let fragments = Fragments::new(Extent([6, 3]), &[line], filling).unwrap();
        let invalid = |x: u32| fragments.edge_pixel([x, 1]).is_some_and(|pixel| pixel.is_invalid);
        assert_eq!([0, 1, 2, 3].map(invalid), [false, true, true, false]);

        let cut = fragments.edge_pixel([2, 1]).unwrap();
        assert_eq!(fragments.areas[cut.fragments()], [0.25, 0.75]);
        let mut reached = Vec::new();
        fragments
            .neighbours([2, 1], fragments.sample_at(point(2.1, 1.5)).1, |at, _| reached.push(at));
        assert_eq!(reached, [[1, 1], [2, 0], [2, 2]]);

        let mut covers = [0.0; CELLS];
        fragments.each_cover(cut, |fragment, [column, _], share| {
            covers[column] += if fragment == cut.fragments().start { share } else { 0.0 };
        });
        assert_eq!(covers, [4.0, 0.0, 0.0, 0.0]);
    }
}
