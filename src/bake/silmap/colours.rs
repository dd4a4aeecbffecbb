//! The colour of each corner, filtered over its deformed cell without crossing a boundary.

use super::VISIBLE_STEP;
use super::place::Placer;
use super::reference::{Reference, cells_at};
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{LEVEL, Mean};

/// Samples this close to a deformed cell's commonest colour are on its side of every edge.
pub(super) const SAME_SIDE: f32 = 16.0 * LEVEL;
/// Beside a fainter edge they must be within this share of its step: less than halfway across.
const SAME_SIDE_OF_STEP: f32 = 0.4;
/// Rounding points to eighths lets up to this share of a neighbour into a deformed cell.
const SPILL: f32 = 0.14;
/// Each side of a straight edge has at least this many of the nine corners around one beside it.
const BROAD: usize = 3;
/// A deformed cell is sampled so many times along each side.
const PROBES: u32 = 5;
/// Every third probe is tried as the commonest colour, which reaches each row and column.
const TRIED_PROBE_STRIDE: usize = 3;

/// The colours in a corner's deformed cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    /// That of most of it, filtered without crossing an edge.
    pub main: Rgba,
    /// That of all of it.
    pub mean: Rgba,
}

pub(super) type Survey = Bitmap<Seen>;

/// What a corner shows.
#[derive(Clone, Copy, Default)]
pub(super) struct Corner {
    pub colour: Rgba,
    /// Whether its deformed cell could not be kept to one side of the edges.
    pub is_mixed: bool,
}

/// With an `earlier` survey, only the corners whose points can have moved since are looked at.
pub(super) fn survey(reference: &Reference, placer: &Placer, earlier: Option<&Survey>) -> Survey {
    Bitmap::from_fn(reference.grid.with_sides(|side| side + 1), |corner| match earlier {
        Some(earlier) if !cells_at(corner).any(|cell| placer.is_mended[cell]) => earlier[corner],
        _ if cells_at(corner).any(|cell| reference.has_edge(cell)) => {
            beside_edges(reference, corner, placer.quad(corner))
        }
        _ => {
            // Positions count from the ring, which is one cell wide.
            let centre = point(f64::from(corner[0]) + 1.0, f64::from(corner[1]) + 1.0);
            let mean = reference.mean(centre, 1.0);
            Seen { main: mean, mean }
        }
    })
}

/// A corner takes its main colour, which is sharp. It takes the mean only if the main one would
/// lose something: a thin line, or a colour that no neighbour shows.
pub(super) fn corners(reference: &Reference, placer: &Placer, survey: &Survey) -> Bitmap<Corner> {
    Bitmap::from_fn(survey.size, |at| {
        // On a repeating texture the last corners are the first ones again.
        let at =
            [0, 1].map(|i| if reference.repeats(i) { at[i] % reference.grid[i] } else { at[i] });
        let Seen { main, mean } = survey[at];
        let is_softened = |cell: Position| placer.is_mended[cell] && !reference.has_edge(cell);
        let carries_line = || placer.bridges.contains_key(&at) || cells_at(at).any(is_softened);
        match main == mean || !carries_line() && is_only_spill(survey, at) {
            true => Corner { colour: main, is_mixed: false },
            false => Corner { colour: mean, is_mixed: true },
        }
    })
}

/// Whether a corner's mean is its main colour with some of one neighbour's.
fn is_only_spill(survey: &Survey, at: Position) -> bool {
    let Seen { main, mean } = survey[at];
    let is_broad = |colour: Rgba| {
        let alike = survey.around(at).filter(|other| (other.main - colour).peak() <= VISIBLE_STEP);
        alike.count() >= BROAD
    };
    survey.around(at).any(|other| {
        // Between two broad areas there is no third colour, however badly the points fit.
        let most = if is_broad(main) && is_broad(other.main) { 1.0 } else { SPILL };
        let spill = mean.share_between(main, other.main).clamp(0.0, most);
        (mean - main.lerp(other.main, spill)).peak() <= 2.0 * VISIBLE_STEP
    })
}

fn beside_edges(reference: &Reference, corner: Position, quad: [Point; 4]) -> Seen {
    let probes: Vec<Probe> =
        Extent::square(PROBES).positions().map(|at| Probe::new(reference, quad, at)).collect();
    let same_side = SAME_SIDE.min(SAME_SIDE_OF_STEP * reference.least_contrast(cells_at(corner)));

    // The main colour is the mean of the group of like probes that has the most area.
    let mut largest = Mean::default();
    for tried in probes.iter().step_by(TRIED_PROBE_STRIDE) {
        let mut group = Mean::default();
        for probe in probes.iter().filter(|own| (own.colour - tried.colour).peak() <= same_side) {
            group.add(probe.colour, probe.area);
        }
        if group.weight > largest.weight {
            largest = group;
        }
    }
    let main = largest.get().unwrap_or_default();
    let mean = reference.window(corner.map(|v| v as i32), 2).mean(quad);
    Seen { main, mean: mean.map_or(main, |mean| mean.in_gamut(reference.encoding())) }
}

/// One sample of a deformed cell.
struct Probe {
    colour: Rgba,
    /// In proportion to the part of the cell that it stands for.
    area: f32,
}

impl Probe {
    fn new(reference: &Reference, [a, b, c, d]: [Point; 4], at: Position) -> Self {
        let [s, t] = at.map(|k| (f64::from(k) + 0.5) / f64::from(PROBES));
        let top = a.lerp(b, s);
        let bottom = d.lerp(c, s);
        // The Jacobian of the bilinear map. It is negative where a quad folds over.
        let area = (b - a).lerp(c - d, t).cross(bottom - top);
        Self {
            colour: reference.sample(top.lerp(bottom, t)),
            area: (area as f32).max(f32::EPSILON),
        }
    }
}
