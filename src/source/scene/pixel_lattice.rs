//! Lattices that lie on a picture's own pixels, and so hold it exactly in as many samples.

use crate::geometry::extent::Extent;
use crate::geometry::{Affine, Point, Rect, point};
use crate::picture::bitmap::Bitmap;
use crate::source::ink::{Lattice, Plan};
use crate::{Result, Rgba};

/// The worst error of any lattice may be this many times the mean one.
pub(super) const PEAK_RATIO: f32 = 5.0;
/// Sides are stored in 16 bits; this also bounds the memory of one lattice.
pub(super) const MAX_INTERVALS: u32 = 4096;
/// A slanted picture is interpolated twice. With this many samples to a pixel it is hardly softer.
const SLANTED_SAMPLES: f64 = 1.2;
/// As a share of a step: what rounding may move a position by.
const SLACK: f64 = 1e-4;

/// The pixels of a picture.
#[derive(Clone, Copy)]
pub(super) struct PixelGrid {
    /// From texture coordinates.
    pub to_pixels: Affine,
    /// The pixels across the texture of the image that it is made from, which may be finer.
    pub source_density: f64,
}

/// Evenly spaced places along u or v.
#[derive(Clone, Copy)]
struct Ticks {
    /// How many fit across the texture.
    density: f64,
    /// Any one of them.
    anchor: f64,
}

impl Ticks {
    /// The first of those that span a stretch, and their number.
    fn spanning(self, from: f64, to: f64) -> (f64, f64) {
        let first = ((from - self.anchor) * self.density + SLACK).floor();
        let last = ((to - self.anchor) * self.density - SLACK).ceil();
        (self.anchor + first / self.density, (last - first).max(1.0) + 1.0)
    }
}

impl PixelGrid {
    fn is_upright(self) -> bool {
        let is_along_axis = |v: Point| v.x.abs().min(v.y.abs()) <= 1e-3 * SLACK * v.length();
        is_along_axis(self.to_pixels.x) && is_along_axis(self.to_pixels.y)
    }

    /// The pixels' centres, if it is upright.
    fn ticks(self) -> [Ticks; 2] {
        let Affine { x, y, shift } = self.to_pixels;
        [x, y].map(|step| {
            let (scale, shift) =
                if step.x.abs() > step.y.abs() { (step.x, shift.x) } else { (step.y, shift.y) };
            Ticks { density: step.length(), anchor: (0.5 - shift) / scale }
        })
    }

    /// Samples `colour` over `bounds`, in texels. The pixels are halved, up to `last_density`, while
    /// what else is in the colour strays by more than `tolerance`. None if it would be too large.
    pub fn lattice(
        self,
        bounds: Rect,
        plan: Plan,
        (last_density, tolerance): (f64, f32),
        pay: impl Fn(usize) -> Result<()>,
        mut colour: impl FnMut(Point) -> Rgba,
    ) -> Result<Option<Lattice>> {
        let unit = plan.to_unit(bounds);
        let most =
            if self.is_upright() { last_density } else { SLANTED_SAMPLES * self.source_density };
        let mut ticks = self.ticks();
        loop {
            let (left, width) = ticks[0].spanning(unit.left, unit.right);
            let (top, height) = ticks[1].spanning(unit.top, unit.bottom);
            if !(width <= MAX_INTERVALS.into() && height <= MAX_INTERVALS.into()) {
                return Ok(None);
            }
            let size = Extent([width as u32, height as u32]);
            let place =
                |p: Point| point(left + p.x / ticks[0].density, top + p.y / ticks[1].density);
            pay(2 * size.count())?;
            let nodes = size.positions().map(|[x, y]| colour(place(point(x.into(), y.into()))));
            let samples = Bitmap { size, pixels: nodes.collect() };

            let room = most / ticks[0].density.max(ticks[1].density);
            if room <= 1.0 + SLACK || predicts(&samples, tolerance, |p| colour(place(p))) {
                let [across, down] = plan.grid.map(f64::from);
                return Ok(Some(Lattice {
                    samples: samples.map(Into::into),
                    origin: point(left * across, top * down).into(),
                    density: point(ticks[0].density / across, ticks[1].density / down).into(),
                }));
            }
            let growth = if self.is_upright() { 2.0 } else { room.min(2.0) };
            ticks = ticks.map(|ticks| Ticks { density: growth * ticks.density, ..ticks });
        }
    }
}

/// Whether each four samples give the colour between them. `colour` takes a place among the samples.
fn predicts(samples: &Bitmap<Rgba>, tolerance: f32, mut colour: impl FnMut(Point) -> Rgba) -> bool {
    samples.size.with_sides(|side| side - 1).positions().all(|[x, y]| {
        let sum =
            samples[[x, y]] + samples[[x + 1, y]] + samples[[x, y + 1]] + samples[[x + 1, y + 1]];
        let middle = point(f64::from(x) + 0.5, f64::from(y) + 0.5);
        (sum * 0.25 - colour(middle)).peak() <= PEAK_RATIO * tolerance
    })
}
