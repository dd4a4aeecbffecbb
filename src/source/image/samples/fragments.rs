//! Pixels cut by features into fragments, and which fragments can reach which.

use std::ops::Range;

use crate::bitmap::Bitmap;
use crate::extent::{Extent, Position, SignedPosition};
use crate::geometry::{Curve, Point, point};
use crate::partition::{Cell, Opening, Outline, PieceId, Pieces, Regions, Trapezoids};
use crate::{Result, Wrap, limits};

/// A gap between features narrower than this many pixels lets no colour through.
pub(super) const NARROWEST_GAP: f64 = 0.02;
/// Left, right, up and down: the order of a cell's openings.
const SIDES: [[i32; 2]; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];
const WHOLE_SIDE: [Opening; 1] = [Opening { from: 0.0, to: 1.0, region: 0 }];
/// Cutting a pixel costs the square of the pieces in it; no drawing at pixel scale has this many.
const MAX_PIECES: usize = 64;
const FAR: u32 = u32::MAX;

/// A pixel that a feature touches, or that is within the invalidation distance of one.
pub(super) struct EdgePixel {
    pub pixel: Position,
    pub fragments: Range<u32>,
    pub is_invalid: bool,
    pub cut: Option<Box<Cut>>,
}

pub(super) struct Cut {
    openings: [Vec<Opening>; 4],
    /// Each trapezoid's bottom, left wall and region.
    trapezoids: Vec<(f64, Option<PieceId>, Option<u32>)>,
}

/// A fragment, at a position that may lie beyond the border of a repeating image.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct FragmentAt {
    pub at: SignedPosition,
    pub region: u32,
}

/// What a [`FragmentAt`] refers to.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Pixel([u32; 2]),
    Fragment(usize),
}

pub(super) struct Fragments {
    pieces: Pieces,
    pub wrap: [Wrap; 2],
    index: Bitmap<u32>,
    pub edge_pixels: Vec<EdgePixel>,
    /// Each fragment's share of its pixel.
    pub areas: Vec<f32>,
}

impl Fragments {
    pub fn new(size: Extent, wrap: [Wrap; 2], curves: &[Curve], reach: f64) -> Result<Self> {
        let (pieces, whole) = Pieces::new(&[Outline::open(curves.to_vec())], size)?;
        let cut = cut_pixels(whole, &pieces);
        limits::CUT_PIXELS.check(cut.len() as u64)?;
        let mut this = Self {
            pieces,
            wrap,
            index: Bitmap::filled(size, FAR),
            edge_pixels: Vec::new(),
            areas: Vec::new(),
        };
        let mut passes = Vec::new();
        for (cell, cut, areas) in cut {
            this.add([cell.rect.left as u32, cell.rect.top as u32], Some(cut), &areas);
            passes.extend(cell.parts.iter().map(|part| (part.top, part.bottom)));
        }
        for (from, to) in passes {
            // Within one pixel a piece is all but straight.
            [0.0, 0.5, 1.0]
                .into_iter()
                .for_each(|t| this.invalidate_around(from.lerp(to, t), reach));
        }
        Ok(this)
    }

    fn add(&mut self, pixel: Position, cut: Option<Box<Cut>>, areas: &[f64]) {
        let first = self.areas.len() as u32;
        self.areas.extend(areas.iter().map(|&area| area.max(0.0) as f32));
        self.index[pixel] = self.edge_pixels.len() as u32;
        self.edge_pixels.push(EdgePixel {
            pixel,
            fragments: first..self.areas.len() as u32,
            is_invalid: false,
            cut,
        });
    }

    fn invalidate_around(&mut self, p: Point, reach: f64) {
        let within =
            |at: f64| (at - 0.5 - reach).floor() as i32 + 1..(at - 0.5 + reach).ceil() as i32;
        for y in within(p.y) {
            for x in within(p.x) {
                let Some(pixel) = self.pixel([x, y]) else { continue };
                if self.index[pixel] == FAR {
                    self.add(pixel, None, &[1.0]);
                }
                self.edge_pixels[self.index[pixel] as usize].is_invalid = true;
            }
        }
    }

    /// The pixel at a position; none beyond a border that does not repeat.
    pub fn pixel(&self, at: SignedPosition) -> Option<[u32; 2]> {
        let [x, y] = [0, 1].map(|i| {
            let inside = (at[i] as u32) < self.index.size[i];
            (inside || self.wrap[i] == Wrap::Repeat)
                .then(|| self.wrap[i].index(at[i], self.index.size[i]))
        });
        Some([x?, y?])
    }

    pub fn edge_pixel_at(&self, at: SignedPosition) -> Option<&EdgePixel> {
        self.edge_pixels.get(self.index[self.pixel(at)?] as usize)
    }

    fn cut_at(&self, at: SignedPosition) -> Option<&Cut> {
        self.edge_pixel_at(at)?.cut.as_deref()
    }

    pub fn sample(&self, fragment: FragmentAt) -> Sample {
        match self.edge_pixel_at(fragment.at) {
            Some(edge_pixel) => {
                Sample::Fragment((edge_pixel.fragments.start + fragment.region) as usize)
            }
            None => Sample::Pixel(self.pixel(fragment.at).unwrap_or_default()),
        }
    }

    /// Visits the fragments one step away, with the length of the side shared with each.
    pub fn neighbours(&self, fragment: FragmentAt, mut visit: impl FnMut(FragmentAt, f64)) {
        let own = self.cut_at(fragment.at);
        for (side, [dx, dy]) in SIDES.into_iter().enumerate() {
            let at = [fragment.at[0] + dx, fragment.at[1] + dy];
            if self.pixel(at).is_none() {
                continue;
            }
            let exits = own.map_or(&WHOLE_SIDE[..], |cut| &cut.openings[side]);
            let entries = self.cut_at(at).map_or(&WHOLE_SIDE[..], |cut| &cut.openings[side ^ 1]);
            for exit in exits.iter().filter(|exit| exit.region == fragment.region) {
                for entry in entries.iter().filter(|entry| exit.shared_with(entry) > NARROWEST_GAP)
                {
                    visit(FragmentAt { at, region: entry.region }, exit.shared_with(entry));
                }
            }
        }
    }

    /// The fragment that holds a point, in pixels.
    pub fn fragment_at(&self, p: Point) -> FragmentAt {
        let at = [(p.x, 0), (p.y, 1)].map(|(v, i)| (v as u32).min(self.index.size[i] - 1) as i32);
        let region = self.cut_at(at).and_then(|cut| {
            let slab = cut.trapezoids.iter().skip_while(|trapezoid| trapezoid.0 <= p.y);
            let bottom = slab.clone().next()?.0;
            let is_left = |wall: PieceId| self.pieces.piece(wall).x_at(p.y) <= p.x;
            slab.take_while(|t| t.0 == bottom && t.1.is_none_or(is_left)).filter_map(|t| t.2).last()
        });
        FragmentAt { at, region: region.unwrap_or(0) }
    }
}

impl EdgePixel {
    pub fn centre(&self) -> Point {
        point(f64::from(self.pixel[0]) + 0.5, f64::from(self.pixel[1]) + 0.5)
    }

    /// Each fragment's index, and where it is.
    pub fn each_fragment(&self) -> impl Iterator<Item = (usize, FragmentAt)> {
        let at = self.pixel.map(|v| v as i32);
        self.fragments
            .clone()
            .zip(0..)
            .map(move |(index, region)| (index as usize, FragmentAt { at, region }))
    }
}

/// Each pixel that a feature touches, with the areas of its regions.
fn cut_pixels(mut cell: Cell, pieces: &Pieces) -> Vec<(Cell, Box<Cut>, Vec<f64>)> {
    /// Smaller cells are not worth a task of their own.
    const PARALLEL_AREA: f64 = 4096.0;
    if cell.parts.is_empty() {
        return Vec::new();
    }
    if let Some([first, second]) = cell.halves(1.0, pieces) {
        let (first, second) = (|| cut_pixels(first, pieces), || cut_pixels(second, pieces));
        let (mut all, rest) = if cell.rect.area() > PARALLEL_AREA {
            rayon::join(first, second)
        } else {
            (first(), second())
        };
        all.extend(rest);
        return all;
    }
    cell.parts.truncate(MAX_PIECES);
    let trapezoids = Trapezoids::new(&cell, pieces);
    let regions = Regions::new(&cell, &trapezoids, NARROWEST_GAP);
    let mut openings = regions.openings(&cell, &trapezoids);
    for side in &mut openings {
        side.dedup_by(|next, kept| {
            let joined = next.region == kept.region && next.from == kept.to;
            kept.to = if joined { next.to } else { kept.to };
            joined
        });
    }
    let trapezoids = trapezoids
        .all
        .iter()
        .zip(&regions.of)
        .map(|(t, &region)| (t.bottom, t.wall, region))
        .collect();
    vec![(cell, Box::new(Cut { openings, trapezoids }), regions.areas)]
}
