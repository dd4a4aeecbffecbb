//! Inputs, normalised once to feature curves and a way to ask for colour.

pub(crate) mod image;
mod ink;
mod input;
pub(crate) mod mask;
pub(crate) mod provinces;
mod quantile;
mod regions;
mod report;
mod scene;
pub(crate) mod sheet;
pub(crate) mod svg;
pub(crate) mod takes;
pub(crate) mod text;
pub(crate) mod tints;

pub(crate) use ink::{Ink, Inks, Lattice, Plan};
pub use input::Input;
pub(crate) use input::walk;
pub use report::Baked;
pub use report::capture_parser_warnings;
pub(crate) use report::{Report, reporting};
pub(crate) use scene::{Scene, SceneTake, Take};

use crate::fbt::map::sketch::Rounding;
use crate::fbt::paints::Paints;
use crate::geometry::Rect;
use crate::geometry::extent::Extent;
use crate::guard::meter::Meter;
use crate::partition::Outline;
use crate::{Encoding, Layout, Region, Tint};
use image::samples::Samples;
use takes::Takes;

pub(crate) enum Colours {
    Scene(scene::Scene),
    Samples(Box<Samples>),
    /// Colours that can change after the bake.
    Live(Takes, Change),
}

/// What the takes of a source tell.
pub(crate) enum Change {
    /// A drawing's tints, by name.
    Tints(Vec<String>),
    Regions(Vec<Region>),
    /// An image's tints, and how many samples it has.
    Mask(Vec<Tint>, Extent),
}

impl Colours {
    /// Those of a scene, whose regions stay changeable if it has any.
    pub fn of_scene(scene: Scene) -> Self {
        let regions = scene.regions.list.clone();
        match regions.is_empty() {
            true => Self::Scene(scene),
            false => Self::Live(regions::takes(scene), Change::Regions(regions)),
        }
    }

    /// How many samples an image has. A drawing has none.
    fn samples(&self) -> Option<Extent> {
        match self {
            Self::Samples(samples) => Some(samples.size()),
            Self::Live(_, Change::Mask(_, size)) => Some(*size),
            Self::Scene(_) | Self::Live(..) => None,
        }
    }
}

pub(crate) struct Source {
    pub layout: Layout,
    pub outlines: Vec<Outline>,
    pub colours: Colours,
    /// What reading it has used.
    pub meter: Meter,
    /// If it is a drawing of nothing but pixel art, that. It takes far less memory than its outlines.
    pub squares: Option<std::sync::Arc<crate::picture::bitmap::Bitmap>>,
    /// A drawing's own width and height, in CSS pixels.
    pub drawing_size: Option<[f32; 2]>,
}

/// An image gets a texel for at least this many pixels across, as its lattices hold the pixels
/// themselves. So does its finest mip level.
const PIXELS_PER_TEXEL: u32 = 4;
/// A tile of an image is this many samples across, which keeps its overlap near a tenth.
const SAMPLES_PER_TILE: u32 = 32;
/// A drawing has this many tiles across, each with lattices as fine as its own colour needs.
const TILES_ACROSS: u32 = 16;
/// With this many cells across for the root of its curve count, most cells of a drawing are empty.
const CELLS_PER_ROOT_CURVE: f64 = 5.0;

/// A drawing's points are rounded to at least this many steps across it: a sixteenth of a pixel at
/// 16,384 pixels, which keeps about 59 dB there.
const DRAWING_STEPS: f64 = (1 << 18) as f64;
/// Rounding a traced edge to these moves a pixel's colour by a quarter of a level at most, and its
/// data by far less.
const STEPS_PER_PIXEL: f64 = 512.0;
const STEPS_PER_DATA_PIXEL: f64 = 4096.0;

/// Past this, gradients would be off by more than a tenth of their range.
const MAX_SLACK: f32 = 64.0;

impl Source {
    /// The plan for a grid, or for the grid that suits the source.
    pub fn plan(&self, grid: Option<Extent>) -> Plan {
        match self.colours.samples() {
            None => {
                let (grid, fineness) =
                    grid.map_or_else(|| self.grid_for_curves(), |grid| (grid, 0));
                Plan {
                    grid,
                    fineness,
                    tile: grid.longer().div_ceil(TILES_ACROSS),
                    lattice: grid,
                    slack: 1.0,
                }
            }
            Some(size) => {
                let lattice =
                    grid.map_or(size, |grid| Extent([0, 1].map(|i| grid[i].min(size[i]))));
                let grid = grid.unwrap_or_else(|| self.grid_for_samples(size));
                Plan {
                    grid,
                    fineness: 0,
                    tile: (SAMPLES_PER_TILE * grid[0]).div_ceil(lattice[0]),
                    lattice,
                    slack: 1.0,
                }
            }
        }
    }

    /// A drawing's grid, and the fineness of its shortcuts. A point lookup is quick where it meets
    /// no curve, which takes fine cells; bytes give those for a quarter of what nodes would cost.
    fn grid_for_curves(&self) -> (Extent, u32) {
        let curves: usize = self.outlines.iter().map(|outline| outline.curves.len()).sum();
        let cells = (CELLS_PER_ROOT_CURVE * (curves as f64).sqrt()) as u32;
        let (side, fineness) = match cells / 8 * 8 {
            ..=24 => (24, 0),
            25..=48 => (16, 3),
            49..=96 => (24, 3),
            // From here on, texels split themselves where they are crowded.
            cells => ((cells / 48 * 8).clamp(32, 128), 4),
        };
        (self.layout.extent(side), fineness)
    }

    /// An image's grid follows its curves as a drawing's does, so that flat areas cost next to
    /// nothing. Texels split themselves where shading needs it, into whole pixels if they can.
    fn grid_for_samples(&self, size: Extent) -> Extent {
        // A finer sample than a pixel makes a lattice's margin dearer, so its texels are larger.
        let is_fine = size.longer() > Extent(self.layout.size).longer();
        let pixels = (size.longer() / self.grid_for_curves().0.longer()).next_power_of_two()
            << u32::from(is_fine);
        size.with_sides(|side| side.div_ceil(pixels.clamp(PIXELS_PER_TEXEL, SAMPLES_PER_TILE)))
    }

    /// The next plan to try when a texture must shrink to `ratio` of its size; none after the last.
    pub fn coarser(&self, plan: Plan, ratio: f64) -> Option<Plan> {
        let step = ratio.sqrt().clamp(0.7, 0.9);
        match self.colours.samples() {
            // A drawing's grid costs only speed, so its colours are the last to give.
            None => {
                let side = (f64::from(plan.grid.longer()) * step) as u32;
                let slack = plan.slack * if side < 24 { 1.5 } else { 1.1 };
                (slack < MAX_SLACK)
                    .then(|| Plan { slack, ..self.plan(Some(self.layout.extent(side.max(4)))) })
            }
            Some(_) => {
                let side = (f64::from(plan.lattice.longer()) * step) as u32;
                let lattice = self.layout.extent(side);
                let grid = self.grid_for_samples(lattice);
                let tile = (SAMPLES_PER_TILE * grid[0]).div_ceil(lattice[0]);
                (side > 0).then_some(Plan { grid, lattice, tile, ..plan })
            }
        }
    }

    /// The next plan whose lattices have fewer samples; none after the last.
    pub fn softer(&self, plan: Plan) -> Option<Plan> {
        match self.colours.samples() {
            Some(_) => self.coarser(plan, 0.6),
            None => (plan.slack < MAX_SLACK).then_some(Plan { slack: 2.0 * plan.slack, ..plan }),
        }
    }

    /// The most that the finest mip level needs, where the source has a limit.
    pub fn most_mip_size(&self, plan: Plan) -> Option<Extent> {
        self.colours
            .samples()
            .map(|_| plan.lattice.with_sides(|side| side.div_ceil(PIXELS_PER_TEXEL)))
    }

    /// Colours for the tile that covers `texels`.
    pub fn inks(&self, plan: Plan, texels: Rect) -> Box<dyn Inks + '_> {
        match &self.colours {
            Colours::Scene(scene) => scene.inks(&self.outlines, self.layout.encoding, plan, texels),
            Colours::Live(takes, _) => takes.inks(&self.outlines, plan, texels),
            Colours::Samples(samples) => samples.inks(plan),
        }
    }

    /// Most lattices start and end on so many steps across and down the texture.
    pub fn lattice_steps(&self, plan: Plan) -> Extent {
        match self.colours.samples() {
            // The centres of samples.
            Some(_) => plan.lattice.with_sides(|side| 2 * side),
            None => plan.grid.with_sides(|side| side * ink::LATTICE_STEPS),
        }
    }

    /// What its curves may be rounded to.
    pub fn rounding(&self, plan: Plan) -> Rounding {
        let side = f64::from(plan.grid.longer());
        let pixel = side / f64::from(Extent(self.layout.size).longer());
        let step = match (self.colours.samples(), self.layout.encoding) {
            (Some(_), Encoding::Srgb) => pixel / STEPS_PER_PIXEL,
            (Some(_), _) => pixel / STEPS_PER_DATA_PIXEL,
            _ => return Rounding { coarsest: side / DRAWING_STEPS, finest: 0.0 },
        };
        Rounding { coarsest: step, finest: step }
    }

    /// Gives paints the colours that their inks stand for, where they are not colours themselves.
    pub fn resolve(&self, paints: &mut Paints, report: &Report) {
        let Colours::Live(takes, change) = &self.colours else { return };
        match change {
            Change::Tints(names) => tints::resolve(takes, names, paints, report),
            Change::Regions(regions) => regions::resolve(takes, regions, paints),
            Change::Mask(tints, _) => mask::resolve(takes, tints, paints),
        }
    }
}
