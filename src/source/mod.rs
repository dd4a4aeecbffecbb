//! Inputs, normalised once to feature curves and a way to ask for colour.

pub(crate) mod image;
mod ink;
mod input;
mod report;
mod scene;
pub(crate) mod svg;
pub(crate) mod text;

pub(crate) use ink::{Ink, Inks, Lattice, Plan};
pub use input::Input;
pub(crate) use input::walk;
pub use report::Baked;
pub use report::capture_parser_warnings;
pub(crate) use report::{Report, reporting};

use crate::Layout;
use crate::extent::Extent;
use crate::geometry::Rect;
use crate::partition::Outline;

pub(crate) enum Colours {
    Scene(scene::Scene),
    Samples(image::samples::Samples),
}

pub(crate) struct Source {
    pub layout: Layout,
    pub outlines: Vec<Outline>,
    pub colours: Colours,
}

/// An image gets a texel for this many pixels across: its lattices hold the pixels themselves.
const PIXELS_PER_TEXEL: u32 = 4;
/// A tile of an image is this many samples across, which keeps its overlap near a tenth.
const SAMPLES_PER_TILE: u32 = 32;
/// A drawing has this many tiles across, each with lattices as fine as its own colour needs.
const TILES_ACROSS: u32 = 16;
/// With this many texels across for the root of its curve count, most texels of a drawing are empty.
const TEXELS_PER_ROOT_CURVE: f64 = 5.0;

/// Past this, gradients would be off by more than a tenth of their range.
const MAX_SLACK: f32 = 64.0;

impl Source {
    /// The plan for a grid, or for the grid that suits the source.
    pub fn plan(&self, grid: Option<Extent>) -> Plan {
        match &self.colours {
            Colours::Scene(_) => {
                let grid = grid.unwrap_or_else(|| {
                    let curves: usize =
                        self.outlines.iter().map(|outline| outline.curves.len()).sum();
                    let side = (TEXELS_PER_ROOT_CURVE * (curves as f64).sqrt()) as u32;
                    self.layout.extent((side / 8 * 8).clamp(24, 512))
                });
                Plan { grid, tile: grid.longer().div_ceil(TILES_ACROSS), lattice: grid, slack: 1.0 }
            }
            Colours::Samples(samples) => {
                let size = samples.size();
                let lattice =
                    grid.map_or(size, |grid| Extent([0, 1].map(|i| grid[i].min(size[i]))));
                let grid = grid.unwrap_or(size.with_sides(|side| side.div_ceil(PIXELS_PER_TEXEL)));
                Plan {
                    grid,
                    tile: (SAMPLES_PER_TILE * grid[0]).div_ceil(lattice[0]),
                    lattice,
                    slack: 1.0,
                }
            }
        }
    }

    /// The next plan to try when a texture must shrink to `ratio` of its size; none after the last.
    pub fn coarser(&self, plan: Plan, ratio: f64) -> Option<Plan> {
        let step = ratio.sqrt().clamp(0.7, 0.9);
        match &self.colours {
            // A drawing's grid costs only speed, so its colours are the last to give.
            Colours::Scene(_) => {
                let side = (f64::from(plan.grid.longer()) * step) as u32;
                let slack = plan.slack * if side < 24 { 1.5 } else { 1.1 };
                (slack < MAX_SLACK)
                    .then(|| Plan { slack, ..self.plan(Some(self.layout.extent(side.max(4)))) })
            }
            Colours::Samples(_) => {
                let side = (f64::from(plan.lattice.longer()) * step) as u32;
                let lattice = self.layout.extent(side);
                let grid = lattice.with_sides(|side| side.div_ceil(PIXELS_PER_TEXEL));
                (side > 0).then_some(Plan { grid, lattice, ..plan })
            }
        }
    }

    /// The size of the finest mip level, where the source decides it.
    pub fn mip_size(&self, plan: Plan) -> Option<Extent> {
        // Shades filter boxes up to two samples wide, which is where this level starts to show.
        // A strip one sample thick would be on that level at any size, so it keeps them all.
        let shrink = if plan.lattice.contains(&1) { 1 } else { 4 };
        matches!(self.colours, Colours::Samples(_))
            .then(|| plan.lattice.with_sides(|side| side.div_ceil(shrink)))
    }

    /// Colours for the tile that covers `texels`.
    pub fn inks(&self, plan: Plan, texels: Rect) -> Box<dyn Inks + '_> {
        match &self.colours {
            Colours::Scene(scene) => scene.inks(&self.outlines, self.layout.encoding, plan, texels),
            Colours::Samples(samples) => samples.inks(plan),
        }
    }
}
