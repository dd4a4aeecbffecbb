//! The coarsest lattice of samples that follows a smooth colour closely enough.

use super::pixel_lattice::{MAX_INTERVALS, PEAK_RATIO, PixelGrid};
use super::{ImagePaint, Interpolation, Mosaic, Ramp};
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Affine, Point, Rect, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::source::ink::{LATTICE_STEPS, Lattice, Plan};
use crate::{Result, Rgba, Wrap};

/// What a colour asks of its lattice. Densities are samples across the whole texture.
#[derive(Clone, Copy, Default)]
pub(super) struct Detail {
    /// Dense enough that nothing hides between two probes.
    first_density: f64,
    last_density: f64,
    /// Along u and v, for detail that is finer than those can follow. It is 0 for any other.
    fine_density: Point,
    /// The root-mean-square error allowed along each axis, in levels.
    tolerance: f32,
    /// Those of its finest picture that is interpolated.
    pixels: Option<PixelGrid>,
}

/// A crease in a gradient is rounded off over one step of this lattice, or of a finer one.
const GRADIENT_DENSITY: f64 = 1024.0;
/// A slope that changes by more than this in one step has a crease that shows: an error of up to a
/// quarter of it. Its own lattice then takes half of this in a step.
const STEEPEST_STEP: f64 = 32.0 * LEVEL as f64;
/// A filter's pixels are already smooth, so a lattice needs at most this many samples for each.
const SAMPLES_PER_FILTERED_PIXEL: f64 = 0.75;
/// Probing starts with this share of a fine density.
const FIRST_SHARE: f64 = 1.0 / 3.0;
/// Embedded images keep their pixels up to this many across the texture.
pub(crate) const PICTURE_DENSITY: f64 = 4096.0;
/// With the rounding to 8 bits, this leaves a gradient at about 54 dB.
const GRADIENT_TOLERANCE: f32 = 0.45;
/// A picture's pixels are rounded already, and then again.
const PICTURE_TOLERANCE: f32 = 2.0 * GRADIENT_TOLERANCE;
/// A filter's own 8-bit stages differ between renderers by about this much.
const FILTER_TOLERANCE: f32 = 1.0;

/// The samples along u and v that a gradient needs within `rect`, if an ordinary lattice has too few.
pub(crate) fn fine_density(ramp: &Ramp, rect: Rect) -> Option<Point> {
    let steps = ramp.rates() * (ramp.steepest_slope(rect) / STEEPEST_STEP);
    let along_longer = point(steps.x / ramp.proportions.x, steps.y / ramp.proportions.y);
    (along_longer.length() > GRADIENT_DENSITY).then_some(steps * 2.0)
}

impl Detail {
    pub fn of_ramp(ramp: &Ramp, rect: Rect) -> Self {
        #[expect(clippy::manual_clamp, reason = "`clamp` would let a NaN through")]
        let first_density = (2.0 * ramp.frequency()).max(64.0).min(GRADIENT_DENSITY);
        let fine_density = fine_density(ramp, rect).unwrap_or_default();
        Self {
            first_density,
            last_density: GRADIENT_DENSITY,
            fine_density,
            tolerance: GRADIENT_TOLERANCE,
            pixels: None,
        }
    }

    pub fn of_mosaic(mosaic: &Mosaic) -> Self {
        let pixels = point(mosaic.to_pixels.x.length(), mosaic.to_pixels.y.length());
        Self {
            fine_density: pixels * SAMPLES_PER_FILTERED_PIXEL,
            tolerance: FILTER_TOLERANCE,
            ..Self::default()
        }
    }

    pub fn is_fine(self) -> bool {
        self.fine_density != Point::default()
    }

    /// The intervals that its fine detail takes across and down a rectangle of the texture.
    fn fine_intervals(self, unit: Rect, plan: Plan) -> Point {
        point(unit.width() * self.fine_density.x, unit.height() * self.fine_density.y)
            * (1.0 / f64::from(plan.slack))
    }

    pub fn fine_samples(self, unit: Rect, plan: Plan) -> f64 {
        let intervals = self.fine_intervals(unit, plan);
        (intervals.x + 1.0) * (intervals.y + 1.0)
    }

    pub fn of_picture(picture: &ImagePaint) -> Self {
        let own = picture.to_pixels.stretch().min(PICTURE_DENSITY);
        let (first_density, last_density, tolerance) = match picture {
            ImagePaint { is_filtered: true, .. } => {
                (0.25 * own, SAMPLES_PER_FILTERED_PIXEL * own, FILTER_TOLERANCE)
            }
            ImagePaint { interpolation: Interpolation::Linear, wrap: Wrap::Clamp, .. } => {
                return Self::of_pixels(picture.to_pixels, own);
            }
            _ => (own, own.max(GRADIENT_DENSITY), PICTURE_TOLERANCE),
        };
        Self { first_density, last_density, tolerance, ..Self::default() }
    }

    /// For interpolated samples, of an image with `source_density` pixels across the texture.
    pub fn of_pixels(to_pixels: Affine, source_density: f64) -> Self {
        Self {
            first_density: to_pixels.stretch().min(source_density),
            last_density: source_density,
            tolerance: PICTURE_TOLERANCE,
            pixels: Some(PixelGrid { to_pixels, source_density }),
            ..Self::default()
        }
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            first_density: self.first_density.max(other.first_density),
            last_density: self.last_density.max(other.last_density),
            fine_density: point(
                self.fine_density.x.max(other.fine_density.x),
                self.fine_density.y.max(other.fine_density.y),
            ),
            tolerance: self.tolerance.max(other.tolerance),
            pixels: (self.pixels.into_iter().chain(other.pixels))
                .max_by(|a, b| a.to_pixels.stretch().total_cmp(&b.to_pixels.stretch())),
        }
    }
}

/// Samples `colour`, a function of texture coordinates, over `bounds` in texels. `pay` is told of
/// each batch of probes first.
pub(super) fn coarsest(
    bounds: Rect,
    plan: Plan,
    detail: Detail,
    pay: impl Fn(usize) -> Result<()>,
    mut colour: impl FnMut(Point) -> Rgba,
) -> Result<Lattice> {
    let bounds = if bounds.has_area() { bounds } else { Rect::UNIT };
    let spanned = if detail.is_fine() { bounds } else { on_steps(bounds) };
    let even = evenly_spaced(spanned, plan, detail, &pay, &mut colour)?;
    let Some(pixels) = detail.pixels.filter(|_| !detail.is_fine()) else { return Ok(even) };
    let tolerance = detail.tolerance * plan.slack * LEVEL;
    let Some(exact) =
        pixels.lattice(bounds, plan, (detail.last_density, tolerance), pay, colour)?
    else {
        return Ok(even);
    };
    // A tight budget may blur the pixels.
    let may_serve = plan.slack > 1.0 || follows(&even, &exact, bounds, tolerance);
    Ok(if may_serve && even.samples.size.count() < exact.samples.size.count() {
        even
    } else {
        exact
    })
}

/// Grown to whole steps.
fn on_steps(Rect { left, top, right, bottom }: Rect) -> Rect {
    let steps = f64::from(LATTICE_STEPS);
    let (down, up) = (|v: f64| (v * steps).floor() / steps, |v: f64| (v * steps).ceil() / steps);
    Rect::new(down(left), down(top), up(right), up(bottom))
}

/// Whether one lattice gives back those samples of another that lie within `bounds`.
fn follows(lattice: &Lattice, other: &Lattice, bounds: Rect, tolerance: f32) -> bool {
    let is_followed = |at: Position| {
        let texel = other.place(at);
        bounds.with(texel.into()) != bounds
            || (lattice.colour_at(texel) - other.samples[at].into()).peak()
                <= PEAK_RATIO * tolerance
    };
    other.samples.size.positions().all(is_followed)
}

/// The coarsest lattice that divides `bounds` evenly.
fn evenly_spaced(
    bounds: Rect,
    plan: Plan,
    detail: Detail,
    pay: impl Fn(usize) -> Result<()>,
    mut colour: impl FnMut(Point) -> Rgba,
) -> Result<Lattice> {
    let unit = plan.to_unit(bounds);
    let longer = f64::from(plan.grid.longer());
    let intervals_at = |density: f64, fine: Point| {
        let count =
            |(extent, fine): (f64, f64)| (extent / longer * density).max(fine).ceil() as u32;
        let counts = [(bounds.width(), fine.x), (bounds.height(), fine.y)].map(count);
        counts.map(|count| count.clamp(2, MAX_INTERVALS).next_power_of_two())
    };
    let fine = detail.fine_intervals(unit, plan);
    let last = intervals_at(detail.last_density / f64::from(plan.slack), fine);
    let first = intervals_at(detail.first_density, fine * FIRST_SHARE);
    let mut intervals = [0, 1].map(|axis| first[axis].min(last[axis]));
    let tolerance = detail.tolerance * plan.slack * LEVEL;
    loop {
        let size = Extent(intervals.map(|n| n + 1));
        let step =
            point(unit.width() / f64::from(intervals[0]), unit.height() / f64::from(intervals[1]));
        let at = |[x, y]: Position| {
            point(unit.left + f64::from(x) * step.x, unit.top + f64::from(y) * step.y)
        };
        pay(size.count())?;
        let probes = Bitmap { size, pixels: size.positions().map(|p| colour(at(p))).collect() };
        let strides = [0, 1].map(|axis| widest_stride(&probes, axis, tolerance));
        let refine = [0, 1].map(|axis| strides[axis] == 1 && intervals[axis] < last[axis]);
        if refine == [false; 2] {
            let kept = [0, 1].map(|axis| intervals[axis] / strides[axis]);
            let size = Extent(kept.map(|n| n + 1));
            // An axis with a single sample takes it from the middle.
            let source = |axis: usize, i: u32| {
                if kept[axis] == 0 { intervals[axis] / 2 } else { i * strides[axis] }
            };
            let pixels = size
                .positions()
                .map(|[x, y]| probes[[source(0, x), source(1, y)]].into())
                .collect();
            return Ok(Lattice {
                samples: Bitmap { size, pixels },
                origin: point(bounds.left, bounds.top).into(),
                density: point(
                    f64::from(kept[0]) / bounds.width(),
                    f64::from(kept[1]) / bounds.height(),
                )
                .into(),
            });
        }
        intervals = [0, 1].map(|axis| intervals[axis] << u32::from(refine[axis]));
    }
}

/// The widest power-of-two stride along `axis` that still predicts every probe. One that is wider
/// than the lattice means a single sample.
fn widest_stride(probes: &Bitmap<Rgba>, axis: usize, tolerance: f32) -> u32 {
    let intervals = probes.size[axis] - 1;
    let fits = |stride: u32| {
        let mut squares = 0.0;
        for at in probes.size.positions() {
            let along = |i: u32| probes[if axis == 0 { [i, at[1]] } else { [at[0], i] }];
            let before = at[axis] & !(stride - 1);
            let predicted = match stride > intervals {
                true => along(intervals / 2),
                false => along(before).lerp(
                    along((before + stride).min(intervals)),
                    (at[axis] - before) as f32 / stride as f32,
                ),
            };
            // One sample for a whole lattice would show as a step beside the next lattice.
            let error =
                (predicted - probes[at]).peak() * if stride > intervals { PEAK_RATIO } else { 1.0 };
            if error > PEAK_RATIO * tolerance {
                return false;
            }
            squares += error * error;
        }
        squares <= tolerance * tolerance * probes.pixels.len() as f32
    };
    (1..=intervals.ilog2() + 1)
        .rev()
        .map(|power| 1 << power)
        .find(|&stride| fits(stride))
        .unwrap_or(1)
}
