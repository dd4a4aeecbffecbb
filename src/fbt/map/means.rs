//! Draws a whole map as a bitmap, with the exact area of each fill in each pixel.
//!
//! Each arc adds a change to the few pixels that it crosses, and a running sum along each row then
//! gives every pixel. All flat fills are summed at once, as colours. A tiled fill is summed as
//! coverage, tile by tile.

use std::ops::{AddAssign, Mul, Sub};

use super::{Arcs, Fill, FillId, Tile, Window};
use crate::fbt::paints::Paints;
use crate::geometry::area::{chord_count, split_step, spread_over_pixels};
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, Rect, least, most, point};
use crate::guard::meter::Work;
use crate::picture::bitmap::Bitmap;
use crate::{Layout, Result, Rgba};

/// Enough for a quarter circle across the largest bitmap.
const MOST_CHORDS: u32 = 512;
/// Less coverage than this is what rounding leaves of a sum.
const NO_COVERAGE: f32 = 1e-5;

/// A colour, or a coverage.
pub(super) trait Value:
    Copy + Default + Send + PartialEq + AddAssign + Sub<Output = Self> + Mul<f32, Output = Self>
{
}

impl Value for f32 {}
impl Value for Rgba {}

/// How a value changes from each pixel of a block to the next.
pub(super) struct Changes<T> {
    pub pixels: Bitmap<T>,
    /// The block's top left, in pixels of the whole bitmap.
    pub corner: Point,
    /// Pixels to a texel.
    pub scale: Point,
}

impl Arcs<'_> {
    /// The mean over each pixel, in the layout's working space.
    pub fn means(&self, paints: &Paints, layout: Layout, size: Extent) -> Result<Bitmap<Rgba>> {
        let flat_colour = |fill: &Fill| match fill {
            Fill::Flat(sample) => layout.in_working_space(paints.samples[*sample as usize].into()),
            Fill::Tiled(_) => Rgba::CLEAR,
        };
        let colours: Vec<Rgba> = self.map.fills.iter().map(flat_colour).collect();
        let [across, down] = [0, 1].map(|i| f64::from(size[i]) / f64::from(self.map.grid[i]));
        let scale = point(across, down);
        let pixels = Bitmap::filled(size, Rgba::CLEAR);
        let mut flats = Changes { pixels, corner: Point::default(), scale };
        self.add_window(&mut flats, &self.whole, |fill| colours[fill.0 as usize])?;

        let mut shading = Shading { arcs: self, paints, layout, scale, means: flats.into_sums() };
        for (window, fill) in self.windows_of_tiled_fills().iter().zip(&self.map.fills) {
            if let Fill::Tiled(range) = fill {
                shading.add_tiles(window, self.map.tiles_in(range))?;
            }
        }
        Ok(shading.means)
    }

    /// For each fill, a window with the arcs beside it if it is tiled.
    fn windows_of_tiled_fills(&self) -> Vec<Window> {
        if self.map.tiles.is_empty() {
            return Vec::new();
        }
        let rect = self.whole.rect;
        let empty = Window { rect, arcs: Vec::new(), steps: Vec::new(), tiles: Vec::new() };
        let mut windows = vec![empty; self.map.fills.len()];
        let is_tiled = |fill: &FillId| matches!(self.map.fill(*fill), Fill::Tiled(_));
        for arc in &self.whole.arcs {
            for fill in [arc.west, arc.east].into_iter().filter(is_tiled) {
                windows[fill.0 as usize].arcs.push(*arc);
            }
        }
        for step in self.whole.steps.iter().filter(|step| is_tiled(&step.fill)) {
            windows[step.fill.0 as usize].steps.push(*step);
        }
        windows
    }

    /// Adds the window's left side and its arcs. Its right side is left open.
    fn add_window<T: Value>(
        &self,
        changes: &mut Changes<T>,
        window: &Window,
        value: impl Fn(FillId) -> T,
    ) -> Result<()> {
        let Rect { left, bottom, .. } = window.rect;
        let mut crossed = changes.pixels.size.count();
        for step in &window.steps {
            let side = Curve::line(point(left, step.y), point(left, bottom));
            crossed += changes.add_curve(side, value(step.fill) * step.change as f32);
            self.meter.spend(Work::Pixel, std::mem::take(&mut crossed))?;
        }
        for batch in window.arcs.chunks(256) {
            for arc in batch {
                let change = value(arc.east) - value(arc.west);
                crossed += changes.add_curve(arc.to_curve(&self.pieces), change);
            }
            self.meter.spend(Work::Pixel, std::mem::take(&mut crossed))?;
        }
        Ok(())
    }
}

/// Adds tiled fills to the means.
struct Shading<'a> {
    arcs: &'a Arcs<'a>,
    paints: &'a Paints,
    layout: Layout,
    scale: Point,
    means: Bitmap<Rgba>,
}

impl Shading<'_> {
    /// Halves the list, so that each arc is clipped only a few times.
    fn add_tiles(&mut self, around: &Window, tiles: &[Tile]) -> Result<()> {
        let bounds = tiles.iter().map(Tile::rect).fold(Rect::EMPTY, Rect::union);
        let window = self.arcs.clip(around, bounds)?;
        if let [tile] = tiles {
            return self.add_tile(&window, tile);
        }
        let (first, second) = tiles.split_at(tiles.len() / 2);
        self.add_tiles(&window, first)?;
        self.add_tiles(&window, second)
    }

    fn add_tile(&mut self, window: &Window, tile: &Tile) -> Result<()> {
        let (rect, all) = (window.rect.scale(self.scale), self.means.size);
        let first = [rect.left as u32, rect.top as u32];
        let end = [rect.right.ceil() as u32, rect.bottom.ceil() as u32];
        let size = Extent([0, 1].map(|i| end[i].min(all[i]).saturating_sub(first[i])));
        if size.count() == 0 {
            return Ok(());
        }
        let corner = point(first[0].into(), first[1].into());
        let mut changes = Changes { pixels: Bitmap::filled(size, 0.0), corner, scale: self.scale };
        let is_own = |fill: FillId| f32::from(fill == tile.fill);
        self.arcs.add_window(&mut changes, window, is_own)?;
        self.arcs.add_window(&mut changes, &closing(window), |fill| -is_own(fill))?;

        let coverages = changes.into_sums();
        let texels_per_pixel = point(1.0 / self.scale.x, 1.0 / self.scale.y);
        for [x, y] in size.positions().filter(|&at| coverages[at] > NO_COVERAGE) {
            // A lattice holds only within its tile.
            let pixel = Rect::UNIT.shift(corner + point(x.into(), y.into()));
            let part = pixel.intersect(rect).scale(texels_per_pixel);
            let colour = self.paints.mean(tile.paint, part, self.layout);
            self.means[[first[0] + x, first[1] + y]] += colour * coverages[[x, y]];
        }
        Ok(())
    }
}

/// A window of no width on another's right side, whose steps are the coverage there.
fn closing(window: &Window) -> Window {
    let of_arcs = window.arcs.iter().flat_map(|arc| arc.steps());
    let steps = super::summed(window.steps.iter().copied().chain(of_arcs).collect());
    let rect = Rect { left: window.rect.right, ..window.rect };
    Window { rect, arcs: Vec::new(), steps, tiles: Vec::new() }
}

impl<T: Value> Changes<T> {
    /// Adds a change east of a monotone curve that runs down. Returns about how many pixels it crosses.
    pub fn add_curve(&mut self, curve: Curve, change: T) -> usize {
        if change == T::default() {
            return 1;
        }
        let curve = curve.map(|p| point(p.x * self.scale.x, p.y * self.scale.y) - self.corner);
        let (mut from, end) = (curve.start(), curve.end());
        let crossed = ((end.x - from.x).abs() + end.y - from.y) as usize;
        if curve.degree() > 1 {
            let piece = curve.piece();
            let chords = chord_count(curve.bulge(), 1.0, MOST_CHORDS);
            for i in 1..chords {
                let to = piece.at(f64::from(i) / f64::from(chords));
                let to = point(to.x, least(most(to.y, from.y), end.y));
                self.add_chord(from, to, change);
                from = to;
            }
        }
        self.add_chord(from, end, change);
        crossed + 1
    }

    #[inline]
    fn add_chord(&mut self, from: Point, to: Point, change: T) {
        let Extent([width, height]) = self.pixels.size;
        let slope = (to.x - from.x) / (to.y - from.y);
        let x_at = |y: f64| least(most(from.x + (y - from.y) * slope, 0.0), width.into());
        let (mut top, end) = (most(from.y, 0.0), least(to.y, height.into()));
        while top < end {
            let row = top as u32;
            let bottom = least(f64::from(row + 1), end);
            let (upper, lower) = (x_at(top), x_at(bottom));
            let pixels = &mut self.pixels.pixels[(row * width) as usize..][..width as usize];
            let in_row = change * (bottom - top) as f32;
            let add_part = |x, part| add_step(pixels, x, part);
            spread_over_pixels(least(upper, lower), most(upper, lower), in_row, add_part);
            top = bottom;
        }
    }

    pub fn into_sums(mut self) -> Bitmap<T> {
        for row in self.pixels.pixels.chunks_mut(self.pixels.size.width() as usize) {
            let mut sum = T::default();
            for pixel in row {
                sum += *pixel;
                *pixel = sum;
            }
        }
        self.pixels
    }
}

/// A change that comes all at once, which the pixel that holds it has only in part.
#[inline]
fn add_step<T: Value>(row: &mut [T], x: f64, change: T) {
    let (column, later) = split_step(x, change);
    if let Some(pixel) = row.get_mut(column) {
        *pixel += change - later;
    }
    if let Some(pixel) = row.get_mut(column + 1) {
        *pixel += later;
    }
}
