//! The samples that each region of a cell can reach, as lattices.

use std::ops::Range;

use super::fragments::{FragmentAt, NARROWEST_GAP, Sample};
use super::thin::thinned;
use super::{Samples, whole};
use crate::bitmap::Bitmap;
use crate::colour::{Mean, Rgba8};
use crate::extent::{Extent, SignedPosition};
use crate::geometry::{Point, Rect, point};
use crate::meter::Meter;
use crate::partition::{Cell, Regions, Trapezoids};
use crate::source::ink::{Ink, Inks, Lattice, Plan};
use crate::{Result, Rgba, Wrap};

/// A block of lattice samples or of pixels.
type Block = [Range<i32>; 2];

fn size(window: &Block) -> Extent {
    Extent([window[0].len() as u32, window[1].len() as u32])
}

fn each(window: &Block) -> impl Iterator<Item = [i32; 2]> + use<> {
    let [left, top] = [window[0].start, window[1].start];
    size(window).positions().map(move |[x, y]| [left + x as i32, top + y as i32])
}

/// The position of `at` within a window, if it is inside.
fn within(window: &Block, at: SignedPosition) -> Option<[u32; 2]> {
    (window[0].contains(&at[0]) && window[1].contains(&at[1]))
        .then(|| [0, 1].map(|i| (at[i] - window[i].start) as u32))
}

/// The first lattice of a tile holds the plain samples, for every region that sees just those.
const PLAIN: Ink = Ink::Shaded(0);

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
    fn window(&self, bounds: Rect) -> Block {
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

    fn pixels_under(&self, [columns, rows]: &Block) -> Block {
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

    /// The ink of the region that holds `seed` and lies within `bounds`, both in texels.
    fn region_ink(&mut self, seed: Point, bounds: Rect) -> Ink {
        let window = self.window(bounds);
        let mut means = Bitmap::filled(size(&window), Mean::default());
        for fragment in self.reachable(seed, bounds, &window) {
            let (colour, area) = match self.samples.fragments.sample(fragment) {
                Sample::Pixel(pixel) => (self.samples.pixels[pixel].into(), 1.0),
                Sample::Fragment(i) => {
                    (self.samples.colours[i], self.samples.fragments.areas[i].max(f32::EPSILON))
                }
            };
            let square = Rect::UNIT.shift(point(fragment.at[0].into(), fragment.at[1].into()));
            for sample in each(&whole(
                square.scale(point(1.0 / self.pixels_per_sample.x, 1.0 / self.pixels_per_sample.y)),
            )) {
                if let Some(at) = within(&window, sample) {
                    means[at].add(colour, area * self.overlap(fragment.at, sample));
                }
            }
        }
        let known = means.map(Mean::get);
        let mut reached = known.pixels.iter().flatten();
        let first = reached.next().copied().unwrap_or_default();
        let is_even = reached.all(|&colour| Rgba8::from(colour) == first.into());
        let mut colours =
            if is_even { Bitmap::filled(known.size, first) } else { extended(known.clone()) };
        // Near a loose end, the far side shows through as it does in the plain image.
        let unreached = each(&window)
            .zip(&mut colours.pixels)
            .zip(&known.pixels)
            .filter(|found| found.1.is_none());
        for ((at, colour), _) in unreached.filter(|_| !self.samples.fades.is_empty()) {
            let pixel = self.samples.fragments.pixel(
                self.pixels_under(&at.map(|v| v..v + 1)).map(|span| (span.start + span.end) >> 1),
            );
            if let Some(&kept) = pixel.and_then(|pixel| self.samples.fades.get(&pixel)) {
                *colour = Rgba::from(self.plain_sample(at)).lerp(*colour, kept);
            }
        }
        let stored = colours.map(Rgba8::from);
        if stored.pixels.iter().all(|&colour| colour == stored.pixels[0]) {
            return Ink::Flat(stored.pixels[0]);
        }
        if let Some(tolerance) = self.samples.shading_tolerance {
            let thin = thinned(&colours, |at| known[at].is_some(), tolerance);
            return self.own_ink(&window, thin.unwrap_or(stored));
        }
        if each(&window).zip(&stored.pixels).all(|(at, &colour)| colour == self.plain_sample(at)) {
            return self.plain_ink(bounds);
        }
        self.own_ink(&window, stored)
    }

    fn own_ink(&mut self, window: &Block, samples: Bitmap) -> Ink {
        if let [only] = samples.pixels[..] {
            return Ink::Flat(only);
        }
        self.lattices.push(self.lattice(window, samples));
        Ink::Shaded(self.lattices.len() as u32)
    }

    /// The ink of a cell that no feature comes near, or `None` if its halves may do better.
    fn open_ink(&mut self, bounds: Rect, window: &Block) -> Option<Ink> {
        /// A smaller lattice would be mostly margin, and a larger is slow to fit.
        const SAMPLES: std::ops::RangeInclusive<usize> = 64..=1600;
        let first = self.plain_sample([window[0].start, window[1].start]);
        if each(window).all(|at| self.plain_sample(at) == first) {
            return Some(Ink::Flat(first));
        }
        let Some(tolerance) = self.samples.shading_tolerance else {
            return Some(self.plain_ink(bounds));
        };
        let may_halve = bounds.area() > 1.0 && size(window).count() > *SAMPLES.start();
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

    /// The fragments joined to `seed` inside `bounds`, and those a short way beyond in `window`.
    fn reachable(&self, seed: Point, bounds: Rect, window: &Block) -> Vec<FragmentAt> {
        let (inner, outer) =
            (whole(bounds.scale(self.pixels_per_texel)), self.pixels_under(window));
        // Enough for the far corner of a sample, and too few to round the end of a feature.
        let spare_steps = (1.5 * (self.pixels_per_sample.x + self.pixels_per_sample.y)) as u32 - 1;
        let mut seen = Bitmap::filled(size(&outer), 0u64);
        let mut is_new = |fragment: FragmentAt| {
            let bit = 1 << fragment.region.min(63);
            within(&outer, fragment.at).is_some_and(|at| {
                seen[at] ^= bit;
                let new = seen[at] & bit != 0;
                seen[at] |= bit;
                new
            })
        };
        let seed = self
            .samples
            .fragments
            .fragment_at(point(seed.x * self.pixels_per_texel.x, seed.y * self.pixels_per_texel.y));
        is_new(seed);
        let (mut found, mut next) = (vec![(seed, 0)], 0);
        while let Some(&(fragment, steps)) = found.get(next) {
            next += 1;
            self.samples.fragments.neighbours(fragment, |fragment, _| {
                let inside = within(&inner, fragment.at).is_some();
                if (if inside { steps == 0 } else { steps < spare_steps }) && is_new(fragment) {
                    found.push((fragment, steps + u32::from(!inside)));
                }
            });
        }
        found.into_iter().map(|(fragment, _)| fragment).collect()
    }

    fn lattice(&self, window: &Block, samples: Bitmap) -> Lattice {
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
fn extended(mut known: Bitmap<Option<Rgba>>) -> Bitmap<Rgba> {
    const WEIGHTS: [f32; 9] = [0.25, 1.0, 0.25, 1.0, 1.0, 1.0, 0.25, 1.0, 0.25];
    while known.pixels.contains(&None) {
        let before = known.clone();
        for at in known.size.positions().filter(|&at| before[at].is_none()) {
            let mut mean = Mean::default();
            for (colour, weight) in before.around(at).zip(WEIGHTS) {
                colour.into_iter().for_each(|colour| mean.add(colour, weight));
            }
            known[at] = mean.get();
        }
    }
    known.map(Option::unwrap_or_default)
}

impl Inks for SampleInks<'_> {
    fn paint(
        &mut self,
        cell: &Cell,
        trapezoids: &Trapezoids,
        may_refuse: bool,
    ) -> Option<Vec<Ink>> {
        let window = self.window(cell.rect);
        let is_cut = |at| {
            self.samples
                .fragments
                .edge_pixel_at(at)
                .is_some_and(|edge_pixel| edge_pixel.cut.is_some())
        };
        if cell.parts.is_empty() && !each(&self.pixels_under(&window)).any(is_cut) {
            return self.open_ink(cell.rect, &window).map(|ink| vec![ink]);
        }
        if cell.rect.area() > 1.0 {
            return None;
        }
        let regions = Regions::new(cell, trapezoids, NARROWEST_GAP / self.pixels_per_texel.x);
        // A feature that ends in a cell parts nothing there, so the cell closes in on the end.
        if regions.has_loose_end && may_refuse && cell.rect.width() * self.density().x > 1.0 {
            return None;
        }
        let mut extents = vec![(Rect::EMPTY, f64::MIN, Point::default()); regions.areas.len()];
        for (trapezoid, region) in trapezoids.all.iter().zip(&regions.of) {
            let Some((bounds, room, seed)) = region.map(|region| &mut extents[region as usize])
            else {
                continue;
            };
            *bounds = bounds.union(trapezoid.bounds());
            let own_room =
                (trapezoid.right[1] - trapezoid.left[1]).min(trapezoid.bottom - trapezoid.top);
            if own_room > *room {
                (*room, *seed) = (own_room, trapezoid.centre());
            }
        }
        let inks: Vec<Ink> =
            extents.into_iter().map(|(bounds, _, seed)| self.region_ink(seed, bounds)).collect();
        Some(
            regions
                .of
                .iter()
                .map(|region| region.map_or(Ink::Flat(Rgba8(0)), |r| inks[r as usize]))
                .collect(),
        )
    }

    fn finish(mut self: Box<Self>, _: &Meter) -> Result<Vec<Lattice>> {
        let window = self.window(if self.plain.has_area() { self.plain } else { Rect::UNIT });
        let samples = Bitmap {
            size: size(&window),
            pixels: each(&window).map(|at| self.plain_sample(at)).collect(),
        };
        self.lattices.insert(0, self.lattice(&window, samples));
        Ok(self.lattices)
    }
}
