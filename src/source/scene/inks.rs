//! The inks of one tile of a scene.
//!
//! An ordinary paint gets one lattice for the tile. A paint with fine detail gets many small ones,
//! and only where that detail is, so its memory follows the detail and not the canvas.

use rustc_hash::FxHashMap;

use super::Scene;
use super::lattice;
use super::program::Program;
use crate::colour::Rgba8;
use crate::geometry::Rect;
use crate::meter::{Meter, Work};
use crate::partition::{Cell, Outline, OutlineId, Trapezoids};
use crate::source::ink::{Ink, Inks, Lattice, Plan};
use crate::{Encoding, Result, Rgba};

/// A cell whose fine detail would take more samples than this is split. Larger lattices waste
/// samples beside a thin ramp, and smaller ones spend them on their borders.
const MOST_FINE_SAMPLES: f64 = 2048.0;
/// Cells come in the order of a quadtree, so only the latest lattices are near enough to grow.
const LATTICES_TRIED: usize = 4;

/// What the places with some cover look like.
#[derive(Clone, Copy)]
enum Look {
    Ink(Ink),
    /// An index into the fine paints. Its ink is decided cell by cell.
    Fine(usize),
}

struct FinePaint {
    /// One of the covers that give it.
    cover: Vec<OutlineId>,
    lattices: Vec<u32>,
}

pub(super) struct SceneInks<'a> {
    scene: &'a Scene,
    outlines: &'a [Outline],
    encoding: Encoding,
    plan: Plan,
    /// In texture coordinates.
    tile: Rect,
    by_cover: FxHashMap<Vec<OutlineId>, Look>,
    by_program: FxHashMap<Program, Look>,
    fine: Vec<FinePaint>,
    /// Each varying colour, and the bounds in texels of where it shows.
    shaded: Vec<(Program, Rect)>,
}

fn stored(colour: Rgba, encoding: Encoding) -> Rgba {
    if encoding == Encoding::Data { Rgba(colour.to_straight()) } else { colour }
}

impl<'a> SceneInks<'a> {
    /// `tile` is in texels.
    pub fn new(
        scene: &'a Scene,
        outlines: &'a [Outline],
        encoding: Encoding,
        plan: Plan,
        tile: Rect,
    ) -> Self {
        let (by_cover, by_program, fine, shaded) = Default::default();
        Self {
            scene,
            outlines,
            encoding,
            plan,
            tile: plan.to_unit(tile),
            by_cover,
            by_program,
            fine,
            shaded,
        }
    }

    fn flat(&self, colour: Rgba) -> Ink {
        Ink::Flat(stored(colour, self.encoding).into())
    }

    fn look(&mut self, cover: &[OutlineId]) -> Look {
        if let Some(&look) = self.by_cover.get(cover) {
            return look;
        }
        let program = Program::new(self.scene, cover, self.tile);
        let look = match program.constant() {
            Some(colour) => Look::Ink(self.flat(colour)),
            None => *self.by_program.entry(program).or_insert_with_key(|program| {
                if program.detail(self.scene, self.tile).is_fine() {
                    self.fine.push(FinePaint { cover: cover.to_vec(), lattices: Vec::new() });
                    return Look::Fine(self.fine.len() - 1);
                }
                self.shaded.push((program.clone(), Rect::EMPTY));
                Look::Ink(Ink::Shaded(self.shaded.len() as u32 - 1))
            }),
        };
        self.by_cover.insert(cover.to_vec(), look);
        look
    }

    fn is_small(&self, program: &Program, bounds: Rect) -> bool {
        let unit = self.plan.to_unit(bounds);
        program.detail(self.scene, unit).fine_samples(unit, self.plan) <= MOST_FINE_SAMPLES
    }

    /// The ink of a fine paint that is `program` within `bounds`.
    fn fine_ink(&mut self, paint: usize, program: Program, bounds: Rect) -> Ink {
        if let Some(colour) = program.constant() {
            return self.flat(colour);
        }
        let can_grow = |&index: &u32| {
            let (own, covered) = &self.shaded[index as usize];
            *own == program && self.is_small(own, covered.union(bounds))
        };
        let near =
            self.fine[paint].lattices.iter().rev().take(LATTICES_TRIED).copied().find(can_grow);
        let index = near.unwrap_or_else(|| {
            self.fine[paint].lattices.push(self.shaded.len() as u32);
            self.shaded.push((program, bounds));
            self.shaded.len() as u32 - 1
        });
        self.show(index, bounds);
        Ink::Shaded(index)
    }

    fn show(&mut self, lattice: u32, bounds: Rect) {
        let covered = &mut self.shaded[lattice as usize].1;
        *covered = covered.union(bounds);
    }
}

impl Inks for SceneInks<'_> {
    fn paint(
        &mut self,
        cell: &Cell,
        trapezoids: &Trapezoids,
        may_refuse: bool,
    ) -> Option<Vec<Ink>> {
        const NOTHING: Ink = Ink::Flat(Rgba8(0));
        let mut inks = Vec::with_capacity(trapezoids.all.len());
        // Each trapezoid that waits for a fine paint's ink, after that paint.
        let mut waiting: Vec<(usize, usize)> = Vec::new();
        trapezoids.each_cover(cell, self.outlines, |trapezoid, cover| {
            // Between copies of one edge there is nothing to colour.
            match if trapezoid.widest() > 0.0 { self.look(cover) } else { Look::Ink(NOTHING) } {
                Look::Ink(ink) => {
                    if let Ink::Shaded(lattice) = ink {
                        self.show(lattice, trapezoid.bounds().intersect(cell.rect));
                    }
                    inks.push(ink);
                }
                Look::Fine(paint) => {
                    waiting.push((paint, inks.len()));
                    inks.push(NOTHING);
                }
            }
        });

        waiting.sort_unstable();
        let mut here = Vec::new();
        for members in waiting.chunk_by(|a, b| a.0 == b.0) {
            let bounds = members
                .iter()
                .map(|&(_, i)| trapezoids.all[i].bounds())
                .fold(Rect::EMPTY, Rect::union);
            let bounds = bounds.intersect(cell.rect);
            let program =
                Program::new(self.scene, &self.fine[members[0].0].cover, self.plan.to_unit(bounds));
            if may_refuse && !self.is_small(&program, bounds) {
                return None;
            }
            here.push((members, program, bounds));
        }
        for (members, program, bounds) in here {
            let ink = self.fine_ink(members[0].0, program, bounds);
            members.iter().for_each(|&(_, i)| inks[i] = ink);
        }
        Some(inks)
    }

    fn finish(self: Box<Self>, meter: &Meter) -> Result<Vec<Lattice>> {
        let mut slots = Vec::new();
        let lattice = |(program, bounds): &(Program, Rect)| {
            let colour = |at| stored(program.run(self.scene, at, &mut slots), self.encoding);
            let pay = |probes: usize| meter.spend(Work::Paint, probes * program.len());
            let detail = program.detail(self.scene, self.plan.to_unit(*bounds));
            lattice::coarsest(*bounds, self.plan, detail, pay, colour)
        };
        self.shaded.iter().map(lattice).collect()
    }
}
