//! A drawing as layers of paint inside outlines. Its colour is evaluated, never rasterised.

mod lattice;
mod ops;
mod paint;
mod program;

use rustc_hash::FxHashMap;
use std::ops::Range;

pub(crate) use lattice::PICTURE_DENSITY;
pub(crate) use ops::{Binary, Blend, Recolour, Unary};
pub(crate) use paint::{GradientShape, ImagePaint, Interpolation, Ramp, Spread};

use super::ink::{Ink, Inks, Lattice, Plan};
use crate::geometry::Rect;
use crate::meter::{Meter, Work};
use crate::partition::{Cell, Outline, OutlineId, Trapezoids};
use crate::{Encoding, Result, Rgba};
use program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LayerId(u32);

pub(crate) enum Layer {
    Colour(Rgba),
    Ramp(Ramp),
    ImagePaint(ImagePaint),
    /// A layer inside an outline, and nothing outside it.
    Fill(OutlineId, LayerId),
    /// From the bottom up.
    Stack(Vec<Stacked>),
    /// A layer that several others use, as in a filter, and that is worked out once.
    Shared(LayerId),
    Unary(Unary, LayerId),
    /// The first layer is on top.
    Binary(Binary, LayerId, LayerId),
}

/// A member of a stack. It is clear wherever none of its outlines covers.
pub(crate) struct Stacked {
    pub layer: LayerId,
    pub blend: Binary,
    pub outlines: Range<u32>,
}

/// Layers refer only to earlier ones, and the last is the drawing.
#[derive(Default)]
pub(crate) struct Scene {
    layers: Vec<Layer>,
    pub recolours: Vec<Recolour>,
}

impl Scene {
    pub fn add(&mut self, layer: Layer) -> LayerId {
        self.layers.push(layer);
        LayerId(self.layers.len() as u32 - 1)
    }

    fn layer(&self, id: LayerId) -> &Layer {
        &self.layers[id.0 as usize]
    }

    /// Whether a paint hides what is under it.
    pub fn is_opaque(&self, id: LayerId) -> bool {
        match self.layer(id) {
            Layer::Colour(colour) => colour.alpha() == 1.0,
            Layer::Ramp(ramp) => ramp.is_opaque(),
            _ => false,
        }
    }

    pub fn inks<'a>(
        &'a self,
        outlines: &'a [Outline],
        encoding: Encoding,
        plan: Plan,
        tile: Rect,
    ) -> Box<dyn Inks + 'a> {
        let (by_cover, by_program, shaded) = Default::default();
        let tile = plan.to_unit(tile);
        Box::new(SceneInks {
            scene: self,
            outlines,
            encoding,
            plan,
            tile,
            by_cover,
            by_program,
            shaded,
        })
    }
}

struct SceneInks<'a> {
    scene: &'a Scene,
    outlines: &'a [Outline],
    encoding: Encoding,
    plan: Plan,
    /// In texture coordinates.
    tile: Rect,
    by_cover: FxHashMap<Vec<OutlineId>, Ink>,
    by_program: FxHashMap<Program, u32>,
    /// Each varying colour, and the bounds of where it shows.
    shaded: Vec<(Program, Rect)>,
}

fn stored(colour: Rgba, encoding: Encoding) -> Rgba {
    if encoding == Encoding::Data { Rgba(colour.to_straight()) } else { colour }
}

impl SceneInks<'_> {
    fn ink(&mut self, cover: &[OutlineId]) -> Ink {
        if let Some(&ink) = self.by_cover.get(cover) {
            return ink;
        }
        let program = Program::new(self.scene, cover, self.tile);
        let ink = match program.constant() {
            Some(colour) => Ink::Flat(stored(colour, self.encoding).into()),
            None => Ink::Shaded(*self.by_program.entry(program).or_insert_with_key(|program| {
                self.shaded.push((program.clone(), Rect::EMPTY));
                self.shaded.len() as u32 - 1
            })),
        };
        self.by_cover.insert(cover.to_vec(), ink);
        ink
    }
}

impl Inks for SceneInks<'_> {
    fn paint(&mut self, cell: &Cell, trapezoids: &Trapezoids, _: bool) -> Option<Vec<Ink>> {
        let mut inks = Vec::with_capacity(trapezoids.all.len());
        trapezoids.each_cover(cell, self.outlines, |trapezoid, cover| {
            // Between copies of one edge there is nothing to colour.
            let ink = if trapezoid.widest() > 0.0 {
                self.ink(cover)
            } else {
                Ink::Flat(Default::default())
            };
            if let Ink::Shaded(lattice) = ink {
                let bounds = &mut self.shaded[lattice as usize].1;
                *bounds = bounds.union(trapezoid.bounds());
            }
            inks.push(ink);
        });
        Some(inks)
    }

    fn finish(self: Box<Self>, meter: &Meter) -> Result<Vec<Lattice>> {
        let mut slots = Vec::new();
        let lattice = |(program, bounds): &(Program, Rect)| {
            let colour = |at| stored(program.run(self.scene, at, &mut slots), self.encoding);
            let pay = |probes: usize| meter.spend(Work::Paint, probes * program.len());
            lattice::coarsest(*bounds, self.plan, program.detail(self.scene), pay, colour)
        };
        self.shaded.iter().map(lattice).collect()
    }
}
