//! Several takes of one piece of art, which differ only in colour, baked as one.
//!
//! A region is kept wherever any take needs it. In place of a colour, each sample is then the index
//! of its colours in all the takes.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::ink::{Ink, Inks, Lattice, Painter, Plan};
use crate::Result;
use crate::geometry::Rect;
use crate::geometry::extent::{Extent, Position};
use crate::guard::meter::Meter;
use crate::partition::{Cell, Outline, Trapezoids};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;

const MOST_TAKES: usize = 4;

/// One thing of each take. Takes that there are not are clear.
pub(crate) type Each<T> = [T; MOST_TAKES];

pub(crate) struct Takes {
    painters: Vec<Box<dyn Painter>>,
    met: Mutex<Numbered<Each<Rgba8>>>,
}

/// Distinct values, numbered in the order in which they came.
type Numbered<T> = IndexSet<T, FxBuildHasher>;

impl Takes {
    pub fn new<const COUNT: usize>(each: [impl Painter + 'static; COUNT]) -> Self {
        const { assert!(COUNT <= MOST_TAKES) };
        let painters = each.into_iter().map(|painter| Box::new(painter) as _).collect();
        Self { painters, met: Mutex::new(Numbered::default()) }
    }

    /// The colours that a sample of the bake stands for.
    pub fn colours(&self, sample: Rgba8) -> Each<Rgba8> {
        self.met.lock().unwrap_or_else(PoisonError::into_inner)[sample.0 as usize]
    }

    fn sample(&self, colours: Each<Rgba8>) -> Rgba8 {
        Rgba8(self.met.lock().unwrap_or_else(PoisonError::into_inner).insert_full(colours).0 as u32)
    }

    pub fn inks<'a>(
        &'a self,
        outlines: &'a [Outline],
        plan: Plan,
        texels: Rect,
    ) -> Box<dyn Inks + 'a> {
        let each = self.painters.iter().map(|own| own.inks(outlines, plan, texels)).collect();
        Box::new(TakeInks { takes: self, each, shaded: Numbered::default() })
    }
}

struct TakeInks<'a> {
    takes: &'a Takes,
    each: Vec<Box<dyn Inks + 'a>>,
    /// The inks of each region that any take shades.
    shaded: Numbered<Each<Ink>>,
}

impl TakeInks<'_> {
    fn joined(&mut self, inks: Each<Ink>) -> Ink {
        let mut colours = [Rgba8::default(); MOST_TAKES];
        for (colour, ink) in colours.iter_mut().zip(inks) {
            match ink {
                Ink::Flat(flat) => *colour = flat,
                Ink::Shaded(_) => return Ink::Shaded(self.shaded.insert_full(inks).0 as u32),
            }
        }
        Ink::Flat(self.takes.sample(colours))
    }
}

impl Inks for TakeInks<'_> {
    fn paint(
        &mut self,
        cell: &Cell,
        trapezoids: &Trapezoids,
        may_refuse: bool,
    ) -> Option<Vec<Ink>> {
        let painted = self.each.iter_mut().map(|inks| inks.paint(cell, trapezoids, may_refuse));
        let painted: Vec<Vec<Ink>> = painted.collect::<Option<_>>()?;
        let ink = |take: usize, trapezoid: usize| {
            painted.get(take).map_or(Ink::Flat(Rgba8(0)), |inks| inks[trapezoid])
        };
        let inks_of = |trapezoid: usize| std::array::from_fn(|take| ink(take, trapezoid));
        Some((0..painted[0].len()).map(|trapezoid| self.joined(inks_of(trapezoid))).collect())
    }

    fn finish(self: Box<Self>, meter: &Meter) -> Result<Vec<Lattice>> {
        let Self { takes, each, shaded } = *self;
        let lattices =
            each.into_iter().map(|inks| inks.finish(meter)).collect::<Result<Vec<_>>>()?;
        Ok(shaded.into_iter().map(|inks| joined_lattice(takes, inks, &lattices)).collect())
    }
}

/// Along each axis it is the densest of the takes' own, any of which covers the whole region.
fn joined_lattice(takes: &Takes, inks: Each<Ink>, lattices: &[Vec<Lattice>]) -> Lattice {
    let shading = inks.iter().zip(lattices).filter_map(|(ink, own)| match ink {
        Ink::Shaded(index) => Some(&own[*index as usize]),
        Ink::Flat(_) => None,
    });
    let mut size = [1; 2];
    let mut origin = [0.0; 2];
    let mut density = [0.0; 2];
    for (lattice, axis) in shading.flat_map(|lattice| [(lattice, 0), (lattice, 1)]) {
        if lattice.samples.size[axis] > 1 && lattice.density[axis] > density[axis] {
            size[axis] = lattice.samples.size[axis];
            origin[axis] = lattice.origin[axis];
            density[axis] = lattice.density[axis];
        }
    }
    // Along an axis with one sample, nothing changes.
    let density = density.map(|own| if own > 0.0 { own } else { 1.0 });
    let sample = |at: Position| {
        let texel = [0, 1].map(|i| origin[i] + at[i] as f32 / density[i]);
        takes.sample(std::array::from_fn(|take| match inks[take] {
            Ink::Flat(colour) => colour,
            Ink::Shaded(index) => lattices[take][index as usize].colour_at(texel).into(),
        }))
    };
    let size = Extent(size);
    Lattice {
        samples: Bitmap { size, pixels: size.positions().map(sample).collect() },
        origin,
        density,
    }
}
