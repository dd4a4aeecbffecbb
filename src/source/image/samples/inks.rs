//! The samples that each region of a cell can reach, as lattices.

use std::ops::Range;

use super::cut::NARROWEST_GAP;
use super::fragments::Sample;
use super::thin::thinned;
use super::{Samples, Side};
use crate::geometry::extent::{Extent, Position, SignedPosition};
use crate::geometry::{Point, Rect, point};
use crate::guard::meter::Meter;
use crate::partition::{Cell, Regions, Trapezoids};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{Mean, Rgba8};
use crate::source::ink::{Ink, Inks, Lattice, Plan};
use crate::{Result, Rgba, Wrap};

/// Some columns and rows of lattice samples, or of pixels.
type Window = [Range<i32>; 2];

/// The whole numbers `left..right` by `top..bottom` that a rectangle overlaps.
fn whole(rect: Rect) -> Window {
    /// Rounding must not add a row or column.
    const SLACK: f64 = 1e-6;
    [(rect.left, rect.right), (rect.top, rect.bottom)].map(|(low, high)| {
        let first = (low + SLACK).floor() as i32;
        first..((high - SLACK).ceil() as i32).max(first + 1)
    })
}

fn size(window: &Window) -> Extent {
    Extent([window[0].len() as u32, window[1].len() as u32])
}

fn each(window: &Window) -> impl Iterator<Item = [i32; 2]> + use<> {
    let [left, top] = [window[0].start, window[1].start];
    size(window).positions().map(move |[x, y]| [left + x as i32, top + y as i32])
}

/// The position of `at` within a window, if it is inside.
fn within(window: &Window, at: SignedPosition) -> Option<[u32; 2]> {
    (window[0].contains(&at[0]) && window[1].contains(&at[1]))
        .then(|| [0, 1].map(|i| (at[i] - window[i].start) as u32))
}

/// The first lattice of a tile holds the plain samples, for every region that sees just those.
const PLAIN: Ink = Ink::Shaded(0);
/// Of a sample outside its region's bounds: enough to count where there is no other.
const BEYOND_WEIGHT: f32 = 1e-4;
/// A cell wider than this many samples is split rather than give a region all of them.
const WIDEST_DETAIL: f64 = 9.0;

pub(super) struct SampleInks<'a> {
    samples: &'a Samples,
    plan: Plan,
    pixels_per_texel: Point,
    pixels_per_sample: Point,
    /// Where the plain lattice shows, in texels.
    plain: Rect,
    lattices: Vec<Lattice>,
}

impl<'a> SampleInks<'a> {
    pub fn new(samples: &'a Samples, plan: Plan) -> Self {
        let per = |size: Extent| {
            let [x, y] = [0, 1].map(|i| f64::from(samples.size()[i]) / f64::from(size[i]));
            point(x, y)
        };
        let (pixels_per_texel, pixels_per_sample) = (per(plan.grid), per(plan.lattice));
        Self {
            samples,
            plan,
            pixels_per_texel,
            pixels_per_sample,
            plain: Rect::EMPTY,
            lattices: Vec::new(),
        }
    }

    fn density(&self) -> Point {
        point(
            self.pixels_per_texel.x / self.pixels_per_sample.x,
            self.pixels_per_texel.y / self.pixels_per_sample.y,
        )
    }

    /// The samples that interpolation reads inside `bounds`, in texels.
    fn window(&self, bounds: Rect) -> Window {
        let mut window = whole(bounds.scale(self.density()).inflate(0.5));
        for (axis, range) in window
            .iter_mut()
            .enumerate()
            .filter(|(i, _)| self.samples.fragments.wrap[*i] != Wrap::Repeat)
        {
            let last = self.plan.lattice[axis] as i32 - 1;
            *range = range.start.clamp(0, last)..range.end.clamp(1, last + 1);
        }
        window
    }

    fn pixels_under(&self, [columns, rows]: &Window) -> Window {
        let rect =
            Rect::new(columns.start.into(), rows.start.into(), columns.end.into(), rows.end.into());
        whole(rect.scale(self.pixels_per_sample))
    }

    fn is_full_size(&self) -> bool {
        self.plan.lattice == self.samples.size()
    }

    /// A sample as it would be with no features.
    fn plain_sample(&self, at: SignedPosition) -> Rgba8 {
        let pixel = |at| self.samples.pixels.wrapped(at, self.samples.fragments.wrap);
        if self.is_full_size() {
            return pixel(at);
        }
        let mut mean = Mean::default();
        for under in each(&self.pixels_under(&at.map(|v| v..v + 1))) {
            mean.add(pixel(under).into(), self.overlap(under, at));
        }
        mean.get().unwrap_or_default().into()
    }

    /// The share of a pixel that lies in a sample's box.
    fn overlap(&self, pixel: SignedPosition, sample: SignedPosition) -> f32 {
        let square = |[x, y]: SignedPosition| Rect::UNIT.shift(point(x.into(), y.into()));
        let both = square(pixel).intersect(square(sample).scale(self.pixels_per_sample));
        if both.has_area() { both.area() as f32 } else { 0.0 }
    }

    fn plain_ink(&mut self, bounds: Rect) -> Ink {
        self.plain = self.plain.union(bounds);
        PLAIN
    }

    /// The ink of the region that holds `seed` and lies within `bounds`, both in texels. With
    /// `must_thin`, none if it would take every sample.
    fn region_ink(&mut self, seed: Point, bounds: Rect, must_thin: bool) -> Option<Ink> {
        let seed = self.sample_at(seed);
        if let Some(colour) = self.samples.flat_colour(seed.1) {
            return Some(Ink::Flat(colour.into()));
        }
        let window = self.window(bounds);
        let known = self.reached_colours(seed, bounds, &window);
        // Interpolation reads past the region, so its colours are carried on over the whole window.
        let mut reached = known.pixels.iter().flatten();
        let first = reached.next().copied().unwrap_or_default();
        let is_even = reached.all(|&colour| Rgba8::from(colour) == first.into());
        let mut colours =
            if is_even { Bitmap::filled(known.size, first) } else { extended(&known) };
        self.fade_unreached(&mut colours, &known, &window);
        // The cheapest ink that will do: one colour, fewer samples, the plain lattice, or all its own.
        let stored = colours.map(Rgba8::from);
        if stored.pixels.iter().all(|&colour| colour == stored.pixels[0]) {
            return Some(Ink::Flat(stored.pixels[0]));
        }
        let is_plain =
            || each(&window).zip(&stored.pixels).all(|(at, &own)| own == self.plain_sample(at));
        let thin = match self.samples.shading_tolerance {
            Some(tolerance) => thinned(&colours, |at| known[at].is_some(), tolerance),
            None if is_plain() => return Some(self.plain_ink(bounds)),
            None => None,
        };
        thin.or((!must_thin).then_some(stored)).map(|samples| self.own_ink(&window, samples))
    }

    /// Each sample of a window as the region of `seed` sees it. None where the region does not reach.
    fn reached_colours(
        &self,
        seed: (Position, Sample),
        bounds: Rect,
        window: &Window,
    ) -> Bitmap<Option<Rgba>> {
        let mut means = Bitmap::filled(size(window), Mean::default());
        let per_pixel = point(1.0 / self.pixels_per_sample.x, 1.0 / self.pixels_per_sample.y);
        for (pixel, sample, steps) in self.reachable(seed, bounds, window) {
            let area = match sample {
                Sample::Pixel(_) => 1.0,
                Sample::Fragment(i) => self.samples.fragments.areas[i as usize].max(f32::EPSILON),
            };
            // What is reached round a corner must not change a pixel that the region shows.
            let area = if steps == 0 { area } else { area * BEYOND_WEIGHT };
            let colour = self.samples.colour(sample);
            if self.is_full_size() {
                within(window, pixel).into_iter().for_each(|at| means[at].add(colour, area));
                continue;
            }
            // On a coarser lattice, a pixel counts in each sample that it overlaps.
            let square = Rect::UNIT.shift(point(pixel[0].into(), pixel[1].into()));
            for over in each(&whole(square.scale(per_pixel))) {
                if let Some(at) = within(window, over) {
                    means[at].add(colour, area * self.overlap(pixel, over));
                }
            }
        }
        means.map(Mean::get)
    }

    /// Near a loose end, the far side shows through as it does in the plain image.
    fn fade_unreached(
        &self,
        colours: &mut Bitmap<Rgba>,
        known: &Bitmap<Option<Rgba>>,
        window: &Window,
    ) {
        if self.samples.fades.is_empty() {
            return;
        }
        let all = each(window).zip(&mut colours.pixels).zip(&known.pixels);
        for ((at, colour), _) in all.filter(|(_, known)| known.is_none()) {
            let under = self.pixels_under(&at.map(|v| v..v + 1));
            let middle =
                self.samples.fragments.pixel(under.map(|span| (span.start + span.end) >> 1));
            if let Some(&kept) = middle.and_then(|pixel| self.samples.fades.get(&pixel)) {
                *colour = Rgba::from(self.plain_sample(at)).lerp(*colour, kept);
            }
        }
    }

    /// As [`Self::region_ink`], but shading that is even just here stays a lattice, of one sample, so
    /// that it can be one fill with the shading around it.
    fn local_ink(&mut self, seed: Point, bounds: Rect, must_thin: bool) -> Option<Ink> {
        let is_flat_region = self.samples.flat_colour(self.sample_at(seed).1).is_some();
        match self.region_ink(seed, bounds, must_thin)? {
            Ink::Flat(colour) if !is_flat_region => {
                let samples = Bitmap::filled(Extent::square(1), colour);
                self.lattices.push(self.lattice(&[0..1, 0..1], samples));
                Some(Ink::Shaded(self.lattices.len() as u32))
            }
            ink => Some(ink),
        }
    }

    /// See [`Samples::side`].
    pub fn side(mut self, seed: Point, bounds: Rect, may_refuse: bool) -> Option<Side> {
        if let Some(colour) = self.samples.flat_colour(self.sample_at(seed).1) {
            return Some(Side::Flat(colour.into()));
        }
        let window = self.window(bounds);
        let is_wide = bounds.width().max(bounds.height()) > WIDEST_DETAIL;
        let ink = match self.is_uncut(&window) {
            true => self.open_ink(bounds, &window, may_refuse),
            false => self.region_ink(seed, bounds, may_refuse && is_wide),
        };
        Some(match ink? {
            Ink::Flat(colour) => Side::Flat(colour),
            Ink::Shaded(index) => Side::Shaded(self.into_lattices().swap_remove(index as usize)),
        })
    }

    fn is_uncut(&self, window: &Window) -> bool {
        let fragments = &self.samples.fragments;
        let mut near = each(&self.pixels_under(window))
            .filter_map(|at| fragments.edge_pixel(fragments.pixel(at)?));
        !near.any(|edge_pixel| edge_pixel.is_cut())
    }

    fn into_lattices(mut self) -> Vec<Lattice> {
        let window = if self.plain.has_area() { self.window(self.plain) } else { [0..1, 0..1] };
        let samples = Bitmap {
            size: size(&window),
            pixels: each(&window).map(|at| self.plain_sample(at)).collect(),
        };
        self.lattices.insert(0, self.lattice(&window, samples));
        self.lattices
    }

    /// The pixel and the sample at a point in texels.
    fn sample_at(&self, p: Point) -> (Position, Sample) {
        let p = point(p.x * self.pixels_per_texel.x, p.y * self.pixels_per_texel.y);
        self.samples.fragments.sample_at(p)
    }

    fn own_ink(&mut self, window: &Window, samples: Bitmap) -> Ink {
        if let [only] = samples.pixels[..] {
            return Ink::Flat(only);
        }
        self.lattices.push(self.lattice(window, samples));
        Ink::Shaded(self.lattices.len() as u32)
    }

    /// The ink of a cell that no feature comes near, or `None` if its halves may do better.
    fn open_ink(&mut self, bounds: Rect, window: &Window, may_refuse: bool) -> Option<Ink> {
        /// A smaller lattice would be mostly margin, and a larger is slow to fit.
        const SAMPLES: std::ops::RangeInclusive<usize> = 121..=1600;
        let first = self.plain_sample([window[0].start, window[1].start]);
        if each(window).all(|at| self.plain_sample(at) == first) {
            return Some(Ink::Flat(first));
        }
        let Some(tolerance) = self.samples.shading_tolerance else {
            return Some(self.plain_ink(bounds));
        };
        let may_halve = may_refuse && size(window).count() > *SAMPLES.start();
        if may_halve && size(window).count() > *SAMPLES.end() {
            return None;
        }
        let stored = Bitmap {
            size: size(window),
            pixels: each(window).map(|at| self.plain_sample(at)).collect(),
        };
        let thin = thinned(&stored.map(Rgba::from), |_| true, tolerance);
        thin.or((!may_halve).then_some(stored)).map(|samples| self.own_ink(window, samples))
    }

    /// The samples joined to `seed` inside `bounds`, and those a short way beyond in `window`, each
    /// with its pixel and its steps beyond.
    fn reachable(
        &self,
        (pixel, seed): (Position, Sample),
        bounds: Rect,
        window: &Window,
    ) -> Vec<(SignedPosition, Sample, u32)> {
        let (inner, outer) =
            (whole(bounds.scale(self.pixels_per_texel)), self.pixels_under(window));
        // Enough for the far corner of a sample, and too few to round the end of a feature.
        let spare_steps = (1.5 * (self.pixels_per_sample.x + self.pixels_per_sample.y)) as u32 - 1;
        let mut seen = Bitmap::filled(size(&outer), 0u64);
        let mut is_new = |at: SignedPosition, sample: Sample| {
            // The fragments of a pixel are numbered in a row.
            let bit = if let Sample::Fragment(i) = sample { 1 << (i % u64::BITS) } else { 1 };
            within(&outer, at).is_some_and(|at| {
                let is_new = seen[at] & bit == 0;
                seen[at] |= bit;
                is_new
            })
        };
        let (mut found, mut next) = (Vec::with_capacity(size(&outer).count()), 0);
        found.push((pixel.map(|v| v as i32), seed, 0));
        is_new(found[0].0, seed);
        while let Some(&(at, sample, steps)) = found.get(next) {
            next += 1;
            self.samples.fragments.neighbours(at, sample, |at, sample| {
                let is_inside = within(&inner, at).is_some();
                if (if is_inside { steps == 0 } else { steps < spare_steps }) && is_new(at, sample)
                {
                    found.push((at, sample, steps + u32::from(!is_inside)));
                }
            });
        }
        found
    }

    fn lattice(&self, window: &Window, samples: Bitmap) -> Lattice {
        let density = self.density();
        let origin = point(
            (f64::from(window[0].start) + 0.5) / density.x,
            (f64::from(window[1].start) + 0.5) / density.y,
        );
        // However few they are, the samples span the window.
        let [x, y] = [0, 1].map(|i| {
            f64::from((samples.size[i] - 1).max(1)) / f64::from((size(window)[i] - 1).max(1))
        });
        Lattice {
            samples,
            origin: origin.into(),
            density: point(density.x * x, density.y * y).into(),
        }
    }
}

/// Fills the samples that a region cannot reach from those beside them that it can.
fn extended(known: &Bitmap<Option<Rgba>>) -> Bitmap<Rgba> {
    const WEIGHTS: [f32; 9] = [0.25, 1.0, 0.25, 1.0, 1.0, 1.0, 0.25, 1.0, 0.25];
    let mut filled = known.clone();
    let mut missing: Vec<Position> =
        known.size.positions().filter(|&at| known[at].is_none()).collect();
    let mut ring = Vec::new();
    while !missing.is_empty() {
        missing.retain(|&at| {
            let mut mean = Mean::default();
            for (colour, weight) in filled.around(at).zip(WEIGHTS) {
                colour.into_iter().for_each(|colour| mean.add(colour, weight));
            }
            ring.extend(mean.get().map(|colour| (at, colour)));
            mean.weight == 0.0
        });
        ring.drain(..).for_each(|(at, colour)| filled[at] = Some(colour));
    }
    filled.map(Option::unwrap_or_default)
}

impl Inks for SampleInks<'_> {
    fn paint(
        &mut self,
        cell: &Cell,
        trapezoids: &Trapezoids,
        may_refuse: bool,
    ) -> Option<Vec<Ink>> {
        if cell.parts.is_empty() {
            if let Some(colour) = self.samples.flat_colour(self.sample_at(cell.rect.centre()).1) {
                return Some(vec![Ink::Flat(colour.into())]);
            }
            let window = self.window(cell.rect);
            if self.is_uncut(&window) {
                return self.open_ink(cell.rect, &window, may_refuse).map(|ink| vec![ink]);
            }
        }
        if cell.rect.area() > 1.0 {
            return None;
        }
        let regions = Regions::new(cell, trapezoids, NARROWEST_GAP / self.pixels_per_texel.x);
        let samples_across = if may_refuse { cell.rect.width() * self.density().x } else { 0.0 };
        // A feature that ends in a cell parts nothing there, so the cell closes in on the end.
        if regions.has_loose_end && samples_across > 1.0 {
            return None;
        }
        let must_thin = samples_across > WIDEST_DETAIL;
        let inks = regions
            .spots(trapezoids)
            .into_iter()
            .map(|spot| self.local_ink(spot.seed, spot.bounds, must_thin));
        let inks: Vec<Ink> = inks.collect::<Option<_>>()?;
        Some(
            regions
                .of
                .iter()
                .map(|region| region.map_or(Ink::Flat(Rgba8(0)), |r| inks[r as usize]))
                .collect(),
        )
    }

    fn finish(self: Box<Self>, _: &Meter) -> Result<Vec<Lattice>> {
        Ok(self.into_lattices())
    }
}
