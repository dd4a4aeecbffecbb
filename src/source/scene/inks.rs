//! The inks of one tile of a scene.
//!
//! An ordinary paint gets one lattice for the tile. A paint with fine detail gets many small ones,
//! and only where that detail is, so its memory follows the detail and not the canvas.

use rustc_hash::FxHashMap;

use super::lattice;
use super::program::{Program, Take};
use super::{Layer, LayerId, Scene};
use crate::geometry::{Rect, point};
use crate::guard::meter::{Meter, Work};
use crate::partition::{Cell, Outline, OutlineId, Regions, Trapezoids};
use crate::picture::colour::Rgba8;
use crate::source::image::samples::NARROWEST_GAP;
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
    /// An index into the covers that show a traced image. Its ink is decided region by region.
    Sided(usize),
}

/// A colour that varies.
struct Shading {
    program: Program,
    /// What stands for each traced image that it reads.
    sides: Vec<(LayerId, Layer)>,
    /// In texels: where it shows.
    bounds: Rect,
}

impl Shading {
    fn new(program: Program, bounds: Rect) -> Self {
        Self { program, sides: Vec::new(), bounds }
    }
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
    take: Take,
    plan: Plan,
    /// In texture coordinates.
    tile: Rect,
    by_cover: FxHashMap<Vec<OutlineId>, Look>,
    by_program: FxHashMap<Program, Look>,
    fine: Vec<FinePaint>,
    sided: Vec<(Vec<OutlineId>, Program)>,
    shaded: Vec<Shading>,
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
        let (by_cover, by_program, fine, sided, shaded) = Default::default();
        Self {
            scene,
            outlines,
            encoding,
            take: Take::AsDrawn,
            plan,
            tile: plan.to_unit(tile),
            by_cover,
            by_program,
            fine,
            sided,
            shaded,
        }
    }

    pub fn for_take(self, take: Take) -> Self {
        Self { take, ..self }
    }

    fn flat(&self, colour: Rgba) -> Ink {
        Ink::Flat(stored(colour, self.encoding).into())
    }

    fn look(&mut self, cover: &[OutlineId]) -> Look {
        if let Some(&look) = self.by_cover.get(cover) {
            return look;
        }
        let program = Program::new(self.scene.with(&[]), cover, self.tile, self.take);
        let look = match program.constant() {
            Some(colour) => Look::Ink(self.flat(colour)),
            None => *self.by_program.entry(program).or_insert_with_key(|program| {
                if program.traced(self.scene).next().is_some() {
                    self.sided.push((cover.to_vec(), program.clone()));
                    return Look::Sided(self.sided.len() - 1);
                }
                if program.detail(self.scene.with(&[]), self.tile).is_fine() {
                    self.fine.push(FinePaint { cover: cover.to_vec(), lattices: Vec::new() });
                    return Look::Fine(self.fine.len() - 1);
                }
                self.shaded.push(Shading::new(program.clone(), Rect::EMPTY));
                Look::Ink(Ink::Shaded(self.shaded.len() as u32 - 1))
            }),
        };
        self.by_cover.insert(cover.to_vec(), look);
        look
    }

    fn is_small(&self, program: &Program, bounds: Rect) -> bool {
        let unit = self.plan.to_unit(bounds);
        program.detail(self.scene.with(&[]), unit).fine_samples(unit, self.plan)
            <= MOST_FINE_SAMPLES
    }

    /// The ink of a fine paint that is `program` within `bounds`.
    fn fine_ink(&mut self, paint: usize, program: Program, bounds: Rect) -> Ink {
        if let Some(colour) = program.constant() {
            return self.flat(colour);
        }
        let can_grow = |&index: &u32| {
            let Shading { program: own, bounds: covered, .. } = &self.shaded[index as usize];
            *own == program && self.is_small(own, covered.union(bounds))
        };
        let near =
            self.fine[paint].lattices.iter().rev().take(LATTICES_TRIED).copied().find(can_grow);
        let index = near.unwrap_or_else(|| {
            self.fine[paint].lattices.push(self.shaded.len() as u32);
            self.shaded.push(Shading::new(program, bounds));
            self.shaded.len() as u32 - 1
        });
        self.show(index, bounds);
        Ink::Shaded(index)
    }

    /// The colour of each region of a cell that shows a traced image, and its trapezoids. `looks`
    /// has each trapezoid's index into `sided`. While `may_refuse`, `None` asks for smaller cells.
    fn sided_regions(
        &self,
        cell: &Cell,
        trapezoids: &Trapezoids,
        looks: &[Option<usize>],
        may_refuse: bool,
    ) -> Option<Vec<(Shading, Vec<usize>)>> {
        let images = looks.iter().flatten().flat_map(|&look| self.sided[look].1.traced(self.scene));
        let Some(density) = images.map(|(_, image)| image.to_pixels.stretch()).reduce(f64::max)
        else {
            return Some(Vec::new());
        };
        let pixels_per_texel = density / f64::from(self.plan.grid.longer());
        let regions = Regions::new(cell, trapezoids, NARROWEST_GAP / pixels_per_texel);
        // An edge that ends in a cell parts nothing there, so the cell closes in on the end.
        if may_refuse && regions.has_loose_end && cell.rect.width() * pixels_per_texel > 1.0 {
            return None;
        }
        let mut found = Vec::new();
        for (spot, region) in regions.spots(trapezoids).into_iter().zip(0..) {
            let Some(look) = looks[spot.trapezoid] else { continue };
            let (cover, program) = &self.sided[look];
            let bounds = spot.bounds.intersect(cell.rect);
            let unit = self.plan.to_unit(bounds);
            let seed = self.plan.to_unit(Rect::around(spot.seed, point(0.0, 0.0))).centre();
            let sides = program.traced(self.scene);
            let sides = sides.map(|(id, image)| Some((id, image.side(seed, unit, may_refuse)?)));
            let sides: Vec<_> = sides.collect::<Option<_>>()?;
            let program = Program::new(self.scene.with(&sides), cover, unit, self.take);
            if may_refuse && !self.is_small(&program, bounds) {
                return None;
            }
            let members = (0..looks.len()).filter(|&i| regions.of[i] == Some(region)).collect();
            found.push((Shading { program, sides, bounds }, members));
        }
        Some(found)
    }

    fn own_ink(&mut self, shading: Shading) -> Ink {
        if let Some(colour) = shading.program.constant() {
            return self.flat(colour);
        }
        self.shaded.push(shading);
        Ink::Shaded(self.shaded.len() as u32 - 1)
    }

    fn show(&mut self, lattice: u32, bounds: Rect) {
        let covered = &mut self.shaded[lattice as usize].bounds;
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
        let mut sided = Vec::new();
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
                Look::Sided(look) => {
                    sided.resize(trapezoids.all.len(), None);
                    sided[inks.len()] = Some(look);
                    inks.push(NOTHING);
                }
            }
        });
        let regions = self.sided_regions(cell, trapezoids, &sided, may_refuse)?;

        waiting.sort_unstable();
        let mut here = Vec::new();
        for members in waiting.chunk_by(|a, b| a.0 == b.0) {
            let bounds = members
                .iter()
                .map(|&(_, i)| trapezoids.all[i].bounds())
                .fold(Rect::EMPTY, Rect::union);
            let bounds = bounds.intersect(cell.rect);
            let program = Program::new(
                self.scene.with(&[]),
                &self.fine[members[0].0].cover,
                self.plan.to_unit(bounds),
                self.take,
            );
            if may_refuse && !self.is_small(&program, bounds) {
                return None;
            }
            here.push((members, program, bounds));
        }
        for (members, program, bounds) in here {
            let ink = self.fine_ink(members[0].0, program, bounds);
            members.iter().for_each(|&(_, i)| inks[i] = ink);
        }
        for (shading, members) in regions {
            let ink = self.own_ink(shading);
            members.into_iter().for_each(|i| inks[i] = ink);
        }
        Some(inks)
    }

    fn finish(self: Box<Self>, meter: &Meter) -> Result<Vec<Lattice>> {
        let mut slots = Vec::new();
        let lattice = |Shading { program, sides, bounds }: &Shading| {
            let layers = self.scene.with(sides);
            let colour = |at| stored(program.run(layers, at, &mut slots), self.encoding);
            let pay = |probes: usize| meter.spend(Work::Paint, probes * program.len());
            let detail = program.detail(layers, self.plan.to_unit(*bounds));
            lattice::coarsest(*bounds, self.plan, detail, pay, colour)
        };
        self.shaded.iter().map(lattice).collect()
    }
}
