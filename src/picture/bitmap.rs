//! A rectangle of values, row by row.

use std::ops::{Index, IndexMut};

use crate::geometry::extent::{Extent, Position, SignedPosition};
use crate::picture::colour::{Mean, Rgba, Rgba8};
use crate::picture::layout::Wrap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bitmap<T = Rgba8> {
    pub size: Extent,
    pub pixels: Vec<T>,
}

/// So few are not worth waking another thread for.
const FEW_PIXELS: usize = 32 * 32;

/// The three by three positions around one, itself included, row by row. Some may be off the grid.
#[inline]
pub(crate) fn neighbourhood([x, y]: Position) -> impl Iterator<Item = SignedPosition> + Clone {
    let [x, y] = [x as i32, y as i32];
    (0..9).map(move |i| [x + i % 3 - 1, y + i / 3 - 1])
}

/// Splits a position into a whole and a fractional part, faster than `floor` on baseline x86.
#[inline]
pub(crate) fn split(position: f32) -> (i32, f32) {
    let toward_zero = position as i32;
    let whole = toward_zero.saturating_sub(i32::from(toward_zero as f32 > position));
    (whole, position - whole as f32)
}

impl<T: Copy + Send> Bitmap<T> {
    pub fn filled(size: Extent, value: T) -> Self {
        Self { size, pixels: vec![value; size.count()] }
    }

    /// Evaluates `pixel` everywhere, on all cores where the build has threads.
    pub fn from_fn(size: Extent, pixel: impl Fn(Position) -> T + Sync) -> Self
    where
        T: Default,
    {
        let mut bitmap = Self::filled(size, T::default());
        let width = size[0].max(1) as usize;
        let fill = |(y, row): (usize, &mut [T])| {
            row.iter_mut().zip(0..).for_each(|(out, x)| *out = pixel([x, y as u32]));
        };
        #[cfg(feature = "bake")]
        if size.count() > FEW_PIXELS {
            use rayon::prelude::*;
            bitmap.pixels.par_chunks_mut(width).enumerate().for_each(fill);
            return bitmap;
        }
        bitmap.pixels.chunks_mut(width).enumerate().for_each(fill);
        bitmap
    }

    pub fn map<U>(&self, f: impl Fn(T) -> U) -> Bitmap<U> {
        Bitmap { size: self.size, pixels: self.pixels.iter().map(|&p| f(p)).collect() }
    }

    #[inline]
    pub fn wrapped(&self, [x, y]: SignedPosition, wrap: [Wrap; 2]) -> T {
        self[[wrap[0].index(x, self.size[0]), wrap[1].index(y, self.size[1])]]
    }

    #[inline]
    pub fn clamped(&self, at: SignedPosition) -> T {
        self.wrapped(at, [Wrap::Clamp; 2])
    }

    /// The values in a position's [`neighbourhood`], with the border drawn out.
    #[inline]
    pub fn around(&self, at: Position) -> impl Iterator<Item = T> + Clone {
        neighbourhood(at).map(|at| self.clamped(at))
    }

    /// The nearest position that is on the grid.
    #[inline]
    pub fn held(&self, [x, y]: SignedPosition) -> Position {
        [Wrap::Clamp.index(x, self.size[0]), Wrap::Clamp.index(y, self.size[1])]
    }

    /// Interpolates between pixel centres, reading each pixel through `read`.
    #[inline]
    pub fn bilinear(&self, uv: [f32; 2], wrap: [Wrap; 2], read: impl Fn(T) -> Rgba) -> Rgba {
        let Extent([width, height]) = self.size;
        let ((x, fx), (y, fy)) =
            (split(uv[0] * width as f32 - 0.5), split(uv[1] * height as f32 - 0.5));
        let [top, bottom] = if (x as u32) < width - 1 && (y as u32) < height - 1 {
            let block =
                &self.pixels[y as usize * width as usize + x as usize..][..width as usize + 2];
            [[block[0], block[1]], [block[width as usize], block[width as usize + 1]]]
        } else {
            [y, y.saturating_add(1)]
                .map(|y| [x, x.saturating_add(1)].map(|x| self.wrapped([x, y], wrap)))
        };
        read(top[0]).lerp(read(top[1]), fx).lerp(read(bottom[0]).lerp(read(bottom[1]), fx), fy)
    }

    /// The area average at another size.
    pub fn resized(&self, size: Extent) -> Bitmap<Rgba>
    where
        T: Into<Rgba> + Sync,
    {
        if size.with_sides(|side| 2 * side) == self.size {
            let pair = |x: u32, y: u32| self[[2 * x, y]].into() + self[[2 * x + 1, y]].into();
            return Bitmap::from_fn(size, |[x, y]| (pair(x, 2 * y) + pair(x, 2 * y + 1)) * 0.25);
        }
        let span = |axis: usize, i: u32| -> Vec<(u32, f32)> {
            let (from, to, i) = (u64::from(self.size[axis]), u64::from(size[axis]), u64::from(i));
            let (start, end) = (i * from, (i + 1) * from);
            (start / to..end.div_ceil(to))
                .map(move |j| (j as u32, (end.min((j + 1) * to) - start.max(j * to)) as f32))
                .collect()
        };
        let [columns, rows] =
            [0, 1].map(|axis| Vec::from_iter((0..size[axis]).map(|i| span(axis, i))));
        Bitmap::from_fn(size, |[x, y]| {
            let mut mean = Mean::default();
            for &(row, height) in &rows[y as usize] {
                for &(column, width) in &columns[x as usize] {
                    mean.add(self[[column, row]].into(), width * height);
                }
            }
            mean.get().unwrap_or_default()
        })
    }
}

impl<T> Index<Position> for Bitmap<T> {
    type Output = T;
    #[inline]
    fn index(&self, [x, y]: Position) -> &T {
        &self.pixels[y as usize * self.size[0] as usize + x as usize]
    }
}

impl<T> IndexMut<Position> for Bitmap<T> {
    #[inline]
    fn index_mut(&mut self, [x, y]: Position) -> &mut T {
        &mut self.pixels[y as usize * self.size[0] as usize + x as usize]
    }
}
