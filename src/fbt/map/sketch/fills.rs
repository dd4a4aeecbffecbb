//! Joins lattices that run on from one another into one fill, with a tile for each.

use rustc_hash::FxHashMap;

use super::Edge;
use super::chains::Linked;
use crate::fbt::map::{Chain, Fill, FillId, PlanarMap, TILE_STEPS, Tile};
use crate::fbt::paints::{Paint, Paints, PaintsBuilder, SEAM_TOLERANCE};
use crate::geometry::Rect;
use crate::geometry::extent::{Extent, Position};

/// Where along a seam its two sides are compared.
const PROBES: [f64; 3] = [0.1, 0.5, 0.9];

/// Sets of shades, each of which is one fill. Flat paints stay apart.
pub(super) struct Groups<'a> {
    paints: &'a Paints,
    /// Each shade's tile, in texels.
    rects: Vec<Rect>,
    /// The shade that names each one's set.
    leaders: Vec<u32>,
    /// For a leader, its set.
    members: Vec<Vec<u32>>,
    /// For a leader whose whole set has one colour, the paint that stands for all of that colour.
    flats: FxHashMap<u32, Paint>,
}

impl<'a> Groups<'a> {
    pub fn new(
        edges: &[Edge<Paint>],
        grid: Extent,
        extents: &FxHashMap<Paint, Rect>,
        paints: &'a Paints,
    ) -> Self {
        let shades = 0..paints.shades.len() as u32;
        let rect = |shade| extents.get(&Paint::Shaded(shade)).copied().unwrap_or(Rect::EMPTY);
        let mut groups = Self {
            paints,
            rects: shades.clone().map(rect).collect(),
            leaders: shades.clone().collect(),
            members: shades.map(|shade| vec![shade]).collect(),
            flats: FxHashMap::default(),
        };
        // What lies around the texture only borrows a paint, which is no neighbour of those along the frame.
        let is_on_frame = |edge: &&Edge<Paint>| {
            let [from, to] = [edge.from, edge.to].map(|p| [p.x, p.y]);
            (0..2).any(|i| from[i] == to[i] && (from[i] == 0.0 || from[i] == f64::from(grid[i])))
        };
        groups.join_across_seams(edges.iter().filter(|edge| !is_on_frame(edge)));
        groups.find_flats();
        groups
    }

    /// The paint that stands for another's fill.
    pub fn of(&self, paint: Paint) -> Paint {
        let Paint::Shaded(shade) = paint else { return paint };
        let leader = self.leaders[shade as usize];
        self.flats.get(&leader).copied().unwrap_or(Paint::Shaded(leader))
    }

    /// Whether an edge lies between two tiles, and shows no step of colour.
    fn is_seam(&self, edge: &Edge<Paint>, shades: [u32; 2]) -> bool {
        let shared = self.rects[shades[0] as usize].intersect(self.rects[shades[1] as usize]);
        let agree_at = |&t: &f64| {
            let at = edge.from.lerp(edge.to, t).into();
            self.paints.difference(edge.sides.left, edge.sides.right, at) <= SEAM_TOLERANCE
        };
        !shared.has_area() && PROBES.iter().all(agree_at)
    }

    /// Two sets are joined unless a true edge parts them, or their tiles overlap.
    fn join_across_seams<'e>(&mut self, edges: impl Iterator<Item = &'e Edge<Paint>>) {
        let mut seams = Vec::new();
        let mut parted_from = vec![Vec::new(); self.rects.len()];
        for edge in edges {
            let (Paint::Shaded(a), Paint::Shaded(b)) = (edge.sides.left, edge.sides.right) else {
                continue;
            };
            if self.is_seam(edge, [a, b]) {
                seams.push([a, b]);
            } else {
                parted_from[a as usize].push(b);
                parted_from[b as usize].push(a);
            }
        }

        let mut occupied = Occupied::new(&self.rects);
        for pair in seams {
            let [mut small, mut large] = pair.map(|shade| self.leaders[shade as usize]);
            if self.members[small as usize].len() > self.members[large as usize].len() {
                (small, large) = (large, small);
            }
            let clashes = |&shade: &u32| {
                let mut foes = parted_from[shade as usize].iter();
                foes.any(|&foe| self.leaders[foe as usize] == large)
                    || occupied.overlaps(large, self.rects[shade as usize])
            };
            if small == large || self.members[small as usize].iter().any(clashes) {
                continue;
            }
            for shade in std::mem::take(&mut self.members[small as usize]) {
                self.leaders[shade as usize] = large;
                self.members[large as usize].push(shade);
                occupied.add(large, self.rects[shade as usize]);
            }
        }
    }

    fn find_flats(&mut self) {
        let mut by_colour = FxHashMap::default();
        let only_sample = |&shade: &u32| {
            let shade = &self.paints.shades[shade as usize];
            (shade.size == [1, 1]).then_some(shade.first_sample)
        };
        for (members, leader) in self.members.iter().zip(0..) {
            let Some(sample) = members.first().and_then(only_sample) else { continue };
            let colour = self.paints.key(sample);
            if members.iter().all(|m| only_sample(m).is_some_and(|s| self.paints.key(s) == colour))
            {
                self.flats.insert(leader, *by_colour.entry(colour).or_insert(Paint::Flat(sample)));
            }
        }
    }

    /// Numbers the fills, and gathers their paints in the order of a file.
    pub fn map(
        &self,
        grid: Extent,
        outside: Paint,
        linked: Vec<Linked<Paint>>,
    ) -> (PlanarMap, Paints) {
        let mut order = vec![outside];
        let mut ids = FxHashMap::from_iter([(outside, FillId::OUTSIDE)]);
        let mut id_of = |paint: Paint| {
            *ids.entry(paint).or_insert_with(|| {
                order.push(paint);
                FillId(order.len() as u32 - 1)
            })
        };
        let chains: Vec<Chain> =
            linked.into_iter().map(|chain| chain.numbered(&mut id_of)).collect();

        // Flat colours come first, since the shortcuts of lookups reach only the first samples.
        let mut new = PaintsBuilder::new(self.paints);
        let mut flat_fill = |paint: &Paint| match *paint {
            Paint::Flat(sample) => Fill::Flat(new.copy_sample(sample)),
            Paint::Shaded(_) => Fill::Tiled(0..0),
        };
        let mut fills: Vec<Fill> = order.iter().map(&mut flat_fill).collect();
        let mut tiles = Vec::new();
        for (i, &paint) in order.iter().enumerate() {
            let Paint::Shaded(leader) = paint else { continue };
            let first = tiles.len() as u32;
            for (sides, shade) in self.tiles_in_reading_order(leader) {
                let paint = new.copy_shade(shade);
                tiles.push(Tile { fill: FillId(i as u32), sides, paint });
            }
            fills[i] = Fill::Tiled(first..tiles.len() as u32);
        }
        (PlanarMap { grid, chains, fills, tiles }, new.finish())
    }

    fn tiles_in_reading_order(&self, leader: u32) -> Vec<([u32; 4], u32)> {
        let tile = |&shade: &u32| {
            let Rect { left, top, right, bottom } = self.rects[shade as usize];
            ([top, left, right, bottom].map(|side| (side * f64::from(TILE_STEPS)) as u32), shade)
        };
        let mut tiles: Vec<_> = self.members[leader as usize].iter().map(tile).collect();
        tiles.sort_unstable();
        tiles.iter_mut().for_each(|(sides, _)| sides.swap(0, 1));
        tiles
    }
}

/// The tiles of each set, by where they are.
struct Occupied {
    /// No tile is larger than a block.
    block_side: f64,
    rects: FxHashMap<(u32, Position), Vec<Rect>>,
}

impl Occupied {
    /// Each tile is a set of its own.
    fn new(rects: &[Rect]) -> Self {
        let sides = rects.iter().map(|rect| rect.width().max(rect.height()));
        let mut occupied =
            Self { block_side: sides.fold(1.0, f64::max), rects: FxHashMap::default() };
        for (&rect, set) in rects.iter().zip(0..).filter(|(rect, _)| rect.has_area()) {
            occupied.add(set, rect);
        }
        occupied
    }

    /// The block that holds a tile's top left.
    fn block(&self, rect: Rect) -> Position {
        [rect.left, rect.top].map(|side| (side / self.block_side) as u32 + 1)
    }

    fn add(&mut self, set: u32, rect: Rect) {
        self.rects.entry((set, self.block(rect))).or_default().push(rect);
    }

    fn overlaps(&self, set: u32, rect: Rect) -> bool {
        let [x, y] = self.block(rect);
        let around = Extent::square(3).positions().map(|[i, j]| [x + i - 1, y + j - 1]);
        let mut near = around.filter_map(|block| self.rects.get(&(set, block))).flatten();
        near.any(|other| other.intersect(rect).has_area())
    }
}
