//! What a silhouette map should look like, sampled finely where there are edges.
//!
//! Positions are in cells, counted from the corner of the ring around the grid.

use std::collections::BTreeMap;

use super::window::Window;
use crate::geometry::extent::{Extent, Position, SignedPosition};
use crate::geometry::pair::MapPair;
use crate::geometry::{Point, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::{Encoding, Fbt, Result, Rgba, Texture, Wrap};

/// A step smaller than this is not worth a boundary.
const FAINTEST_EDGE: f32 = 3.0 * LEVEL;
/// A corner's colour is taken this far before it, in cells, since an edge on a grid line can be
/// met only from the cell after it. It is not on a diagonal, along which edges run too.
pub(super) const BEFORE_CORNER: Point = point(0.03, 0.011);
/// In texture coordinates: a box is never narrowed to nothing, where it would have no mean.
const NARROWEST_BOX: f32 = 1e-6;
/// A mean that is this close to the colour at its centre holds no edge.
const SAME_COLOUR: f32 = 0.1 * LEVEL;
/// Curves that meet at more than 25 degrees make a corner.
const CORNER_COSINE: f64 = 0.9;

/// The four cells that meet at a corner.
pub(super) fn cells_at([x, y]: Position) -> impl Iterator<Item = [u32; 2]> {
    Extent::square(2).positions().map(move |[dx, dy]| [x + dx, y + dy])
}

pub(super) struct Reference<'a> {
    fbt: &'a Fbt,
    pub grid: Extent,
    /// Samples along the side of a cell that holds an edge.
    density: u32,
    pub means: Bitmap<Rgba>,
    /// The step across each cell's strongest edge, or zero.
    contrasts: Bitmap<f32>,
    /// For each cell with an edge, the running sums along each row of samples.
    sums: Vec<Option<Box<[Rgba]>>>,
}

impl<'a> Reference<'a> {
    pub fn new(fbt: &'a Fbt, grid: Extent, density: u32) -> Result<Self> {
        use rayon::prelude::*;
        let ringed = grid.with_sides(|side| side + 2);
        let mut reference = Self {
            fbt,
            grid,
            density,
            means: Bitmap::filled(Extent::square(0), Rgba::CLEAR),
            contrasts: Bitmap::filled(Extent::square(0), 0.0),
            sums: Vec::new(),
        };
        let centre = |[x, y]: Position| point(f64::from(x) + 0.5, f64::from(y) + 0.5);
        reference.means = Bitmap::from_fn(ringed, |cell| reference.mean(centre(cell), 1.0));
        reference.contrasts = Bitmap::from_fn(ringed, |cell| {
            let own = reference.means[cell];
            let varies = reference.means.around(cell).any(|mean| (mean - own).peak() > LEVEL);
            if varies {
                reference.edge_step(centre(cell)).max(reference.step_at_corner(cell))
            } else {
                0.0
            }
        });
        let edge_cells = reference.contrasts.pixels.iter().filter(|&&step| step > 0.0).count();
        let cell_bytes = u64::from(density * density) * size_of::<Rgba>() as u64;
        super::check_memory(grid, edge_cells as u64 * cell_bytes)?;
        let sums = |i: usize| {
            let cell = [i as u32 % ringed[0], i as u32 / ringed[0]];
            (reference.contrasts[cell] > 0.0).then(|| reference.running_sums(cell))
        };
        reference.sums = (0..reference.means.pixels.len()).into_par_iter().map(sums).collect();
        Ok(reference)
    }

    pub fn repeats(&self, axis: usize) -> bool {
        self.fbt.layout().wrap[axis] == Wrap::Repeat
    }

    fn uv(&self, p: Point) -> [f32; 2] {
        point((p.x - 1.0) / f64::from(self.grid[0]), (p.y - 1.0) / f64::from(self.grid[1])).into()
    }

    pub fn sample(&self, p: Point) -> Rgba {
        self.fbt.sample(self.uv(p))
    }

    /// The mean over a square.
    pub fn mean(&self, centre: Point, side: f64) -> Rgba {
        let size = self.grid.map(|cells| (side / f64::from(cells)) as f32);
        // Beyond a clamped side the picture is drawn out, so a box that crosses it is narrowed about its centre.
        let uv = self.uv(centre);
        let wrap = self.fbt.layout().wrap;
        let held = |i: usize| {
            if wrap[i] == Wrap::Clamp {
                size[i].min(2.0 * uv[i].min(1.0 - uv[i]).max(NARROWEST_BOX))
            } else {
                size[i]
            }
        };
        self.fbt.index().box_mean(uv, [0, 1].map_pair(held))
    }

    /// The step across a cell's strongest edge, or zero. It closes in on the steepest place with ever
    /// smaller boxes: shading flattens out on the way, and an edge does not.
    fn edge_step(&self, mut centre: Point) -> f32 {
        /// The search starts a little wider than the cell, so that an edge along its side belongs
        /// to both neighbours.
        const FIRST_SIDE: f64 = 1.1;
        /// After these the boxes are a thirtieth of a cell.
        const ROUNDS: u32 = 6;
        /// An edge keeps half of its step, wherever it falls among the boxes. Less is shading.
        const SHADING_KEEPS: f32 = 0.4;
        /// A step that has kept this much after two rounds is an edge, unless it is faint.
        const EDGE_KEEPS: f32 = 0.75;

        let mut side = FIRST_SIDE;
        let mut steepest = 0.0f32;
        for round in 0..ROUNDS {
            let (step, between) = self.steepest_pair(centre, side);
            steepest = steepest.max(step);
            if step < FAINTEST_EDGE.max(SHADING_KEEPS * steepest) {
                return 0.0;
            }
            // A faint step may be shading with a seam between lattices in it, and is followed further.
            if round >= 2 && step > EDGE_KEEPS * steepest && step > 3.0 * FAINTEST_EDGE {
                break;
            }
            // The edge lies somewhere in the two boxes.
            centre = between;
            side *= 2.0 / 3.0;
        }
        // Boxes only mix the colours on its two sides, so those are read at opposite points.
        let step_along = |way: Point| {
            let reach = way * (0.5 * side);
            (self.sample(centre - reach) - self.sample(centre + reach)).peak()
        };
        let ways = [point(1.0, 0.0), point(0.0, 1.0), point(1.0, 1.0), point(1.0, -1.0)];
        ways.map(step_along).into_iter().fold(steepest, f32::max)
    }

    /// Cuts a square into three by three boxes. Returns the largest step between two neighbours, and
    /// the point midway between them.
    fn steepest_pair(&self, centre: Point, side: f64) -> (f32, Point) {
        let at = |[x, y]: Position| {
            centre + point(f64::from(x) - 1.0, f64::from(y) - 1.0) * (side / 3.0)
        };
        let means = [0, 1, 2].map(|y| [0, 1, 2].map(|x| self.mean(at([x, y]), side / 3.0)));
        let mean = |[x, y]: Position| means[y as usize][x as usize];
        let across_and_down = |[i, j]: Position| [[[i, j], [i + 1, j]], [[j, i], [j, i + 1]]];
        let pairs = Extent([2, 3]).positions().flat_map(across_and_down);
        let steps = pairs.map(|[a, b]| ((mean(a) - mean(b)).peak(), at(a).lerp(at(b), 0.5)));
        steps.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, centre))
    }

    /// The step across an edge that only cuts off a corner of a cell. It needs the cell's point too.
    fn step_at_corner(&self, cell: Position) -> f32 {
        /// How far inside the cell its own colour is taken.
        const INSIDE: f64 = 0.1;
        let step = |[x, y]: Position| {
            let corner = point((cell[0] + x).into(), (cell[1] + y).into());
            let inward = point(1.0 - 2.0 * f64::from(x), 1.0 - 2.0 * f64::from(y)) * INSIDE;
            let [own, near, far] = [corner - BEFORE_CORNER, corner + inward, corner + inward * 2.0]
                .map(|p| self.sample(p));
            // Shading would go on changing.
            (own - near).peak() - 2.0 * (near - far).peak()
        };
        let corners = Extent::square(2).positions();
        corners.map(step).filter(|&step| step > FAINTEST_EDGE).fold(0.0, f32::max)
    }

    /// The step across a cell's strongest edge, or zero.
    pub fn contrast(&self, cell: Position) -> f32 {
        if self.has_edge(cell) { self.contrasts[cell] } else { 0.0 }
    }

    /// The step across the faintest of several cells' strongest edges. It is 1 if they have none.
    pub fn least_contrast(&self, cells: impl IntoIterator<Item = Position>) -> f32 {
        cells
            .into_iter()
            .map(|cell| self.contrast(cell))
            .filter(|&step| step > 0.0)
            .fold(1.0, f32::min)
    }

    /// Each of a cell's samples, added to those before it in its row.
    fn running_sums(&self, [x, y]: Position) -> Box<[Rgba]> {
        let step = 1.0 / f64::from(self.density);
        let density = self.density as usize;
        let at = |i: f64, j: f64| point(f64::from(x) + i * step, f64::from(y) + j * step);
        let mut sums = vec![Rgba::CLEAR; density * density];
        for block in Extent::square(self.density / 2).positions() {
            // Most blocks of four samples miss the edge, and one mean serves them all.
            let [i, j] = block.map_pair(|v| 2 * v);
            let centre = at(f64::from(i + 1), f64::from(j + 1));
            let mean = self.mean(centre, 2.0 * step);
            let is_flat = (mean - self.sample(centre)).peak() < SAME_COLOUR;
            for [i, j] in [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]] {
                let centre = at(f64::from(i) + 0.5, f64::from(j) + 0.5);
                let own = if is_flat { mean } else { self.mean(centre, step) };
                let index = j as usize * density + i as usize;
                let before = if i == 0 { Rgba::CLEAR } else { sums[index - 1] };
                sums[index] = before + own * step as f32;
            }
        }
        sums.into()
    }

    fn sums(&self, [x, y]: Position) -> Option<&[Rgba]> {
        let Extent([width, height]) = self.means.size;
        if x < width && y < height { self.sums[(y * width + x) as usize].as_deref() } else { None }
    }

    /// Treats a cell as shading from now on.
    pub fn soften(&mut self, [x, y]: Position) {
        self.sums[(y * self.means.size[0] + x) as usize] = None;
    }

    pub fn edge_cells(&self) -> usize {
        self.sums.iter().flatten().count()
    }

    pub fn has_edge(&self, cell: Position) -> bool {
        self.sums(cell).is_some()
    }

    /// A square of `cells` by `cells`, ready to be integrated over. It may start before the ring.
    pub fn window(&self, corner: SignedPosition, cells: u32) -> Window {
        let density = self.density as usize;
        let mut sums = Vec::with_capacity(((cells * self.density) as usize + 1).pow(2));
        for (y, row) in (0..cells).flat_map(|y| (0..density).map(move |row| (y, row))) {
            // Each row starts from nothing, and each cell goes on from the sum before it.
            sums.push(Rgba::CLEAR);
            for x in 0..cells {
                let cell = [x.wrapping_add_signed(corner[0]), y.wrapping_add_signed(corner[1])];
                let before = sums[sums.len() - 1];
                if let Some(own) = self.sums(cell) {
                    sums.extend(own[row * density..][..density].iter().map(|&sum| before + sum));
                } else {
                    // A cell with no edge counts as its mean throughout.
                    let mean = self.means.clamped(cell.map_pair(|v| v as i32));
                    let step = mean * (1.0 / density as f32);
                    sums.extend((1..=density as i32).map(|i| before + step * i as f32));
                }
            }
        }
        Window {
            corner: point(corner[0].into(), corner[1].into()),
            density: self.density,
            side: cells * self.density,
            sums,
        }
    }

    pub fn encoding(&self) -> Encoding {
        self.fbt.layout().encoding
    }

    /// Where curves turn sharply, end, or meet more than one other.
    pub fn corners(&self) -> Vec<Point> {
        /// A piece's direction at an end is taken over this share of it.
        const NEAR: f64 = 0.01;
        // For each end, by its bits: the directions in which pieces leave it.
        let mut meetings: BTreeMap<[u64; 2], (Point, Vec<Point>)> = BTreeMap::new();
        for piece in self.fbt.index().pieces() {
            for (end, near) in [(piece.top, piece.at(NEAR)), (piece.bottom, piece.at(1.0 - NEAR))] {
                let key = [end.x, end.y].map_pair(f64::to_bits);
                let (_, ways) = meetings.entry(key).or_insert((end, Vec::new()));
                ways.push((near - end).unit());
            }
        }
        let is_smooth = |ways: &[Point]| matches!(ways, [a, b] if a.dot(*b) < -CORNER_COSINE);
        let [x, y] = [0, 1].map_pair(|i| f64::from(self.grid[i]) / f64::from(self.fbt.map.grid[i]));
        meetings
            .into_values()
            .filter(|(_, ways)| !is_smooth(ways))
            .map(|(p, _)| point(p.x * x + 1.0, p.y * y + 1.0))
            .collect()
    }
}
