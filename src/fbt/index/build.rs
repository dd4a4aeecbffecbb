//! Builds an index from a map, by halving the grid again and again.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Index;
use super::merge::{Band, Merger};
use super::slabs::Slabs;
use super::words::{Content, Entry, Header, MAX_DEPTH, MAX_ENTRIES, Node, Pair};
use crate::fbt::map::{Arcs, FillId, PlanarMap, Window};
use crate::fbt::paints::Paints;
use crate::geometry::{Curve, Point, Rect};
use crate::guard::meter::Work;
use crate::{Layout, Result};

/// Curves are halved until they stray less than this from their chords, in texels. Thin hulls
/// settle all but about one point lookup in a hundred with no solve.
const MAX_BULGE: f64 = 1.0 / 12.0;
/// Each halving quarters the bulge, so this is enough for any curve on any grid.
const MAX_HALVINGS: u32 = 8;
/// The bands and entries that a leaf may hold at each depth before it is split. The allowance
/// grows because splitting cannot part curves that run together or meet at a point.
pub(crate) const ALLOWANCE: [usize; MAX_DEPTH as usize] = [20, 28, 40, 56, 80, 120, 180, 255];
/// The smallest leaf is cut up only if it has no more pieces than this.
pub(crate) const MAX_PIECES: usize = 2 * MAX_ENTRIES;
/// The steps that one level edge, or one piece that comes in from the left, adds to a leaf.
const STEPS_PER_EDGE: usize = 2;

struct Builder<'a> {
    arcs: &'a Arcs<'a>,
    index: Index,
    /// Of each piece, among the index's points.
    first_points: Vec<u32>,
    /// Where each leaf's bands start, by their hash. Leaves along a level or upright edge are alike.
    leaves: FxHashMap<u64, usize>,
    slabs: Slabs,
    merger: Merger,
}

impl Index {
    /// A map's pieces, exactly as lookups will read them.
    pub(in crate::fbt) fn arcs(map: &PlanarMap) -> Result<Arcs<'_>> {
        Arcs::refined(map, |piece, parts| flatten(piece, MAX_HALVINGS, parts))
    }

    /// All but the mip levels and the shortcuts.
    pub(in crate::fbt) fn of_bands(arcs: &Arcs, paints: &Paints, layout: Layout) -> Result<Self> {
        let (points, first_points) = shared_points(arcs);
        let index = Self { points, paints: paints.clone(), ..Self::blank(layout, arcs.map.grid) };
        let (leaves, slabs, merger) = Default::default();
        let mut builder = Builder { arcs, index, first_points, leaves, slabs, merger };
        builder.block(&arcs.whole)?;
        Ok(builder.index)
    }
}

fn flatten(curve: Curve, halvings: u32, out: &mut Vec<Curve>) {
    if curve.degree() == 1 || halvings == 0 || curve.bulge() <= MAX_BULGE {
        return out.push(curve.map(|p| <[f32; 2]>::from(p).into()));
    }
    let (head, tail) = curve.split(0.5);
    flatten(head, halvings - 1, out);
    flatten(tail, halvings - 1, out);
}

/// Lays out the pieces that show, so that one which starts where another ends shares that point.
fn shared_points(arcs: &Arcs) -> (Vec<[f32; 2]>, Vec<u32>) {
    let pieces = &arcs.pieces;
    let key = |p: Point| (p.x.to_bits(), p.y.to_bits());
    let shown = || arcs.whole.arcs.iter().map(|arc| arc.piece as usize);
    // Where several start at one point, one of them follows and the others start anew.
    let mut starting: FxHashMap<_, usize> = shown().map(|i| (key(pieces[i].start()), i)).collect();
    let mut followers = vec![None; pieces.len()];
    let mut is_follower = vec![false; pieces.len()];
    for i in shown() {
        followers[i] = starting.remove(&key(pieces[i].end()));
        followers[i].into_iter().for_each(|next| is_follower[next] = true);
    }

    let mut points: Vec<[f32; 2]> = Vec::new();
    let mut first_points = vec![0; pieces.len()];
    for first in shown().filter(|&i| !is_follower[i]) {
        points.push(pieces[first].start().into());
        for i in std::iter::successors(Some(first), |&i| followers[i]) {
            first_points[i] = points.len() as u32 - 1;
            points.extend(pieces[i].points()[1..].iter().map(|&p| <[f32; 2]>::from(p)));
        }
    }
    (points, first_points)
}

impl Builder<'_> {
    /// Fills in a rectangle of whole texels.
    fn block(&mut self, window: &Window) -> Result<()> {
        let rect = window.rect;
        let node = match self.plain(window)? {
            Some(node) => node,
            None if rect.area() <= 1.0 => self.tree(window, 0)?,
            None => {
                return halves(rect)
                    .into_iter()
                    .try_for_each(|half| self.block(&self.arcs.clip(window, half)?));
            }
        };
        let row_length = self.index.grid.width() as usize;
        for y in rect.top as usize..rect.bottom as usize {
            self.index.nodes[y * row_length..][rect.left as usize..rect.right as usize].fill(node);
        }
        Ok(())
    }

    /// The node of a window that has one paint.
    fn plain(&self, window: &Window) -> Result<Option<Node>> {
        let Some(fill) = window.only_fill() else { return Ok(None) };
        Ok(self.arcs.paint(window, fill)?.map(Node::from))
    }

    fn tree(&mut self, window: &Window, depth: usize) -> Result<Node> {
        let allowance = ALLOWANCE.get(depth).copied();
        if let Some(leaf) = self.leaf(window, allowance)? {
            return Ok(leaf);
        }
        if allowance.is_none() {
            self.index.has_specks = true;
            let fill = window.steps.first().map_or(FillId::OUTSIDE, |step| step.fill);
            return self.arcs.nearest_paint(window, fill).map(Node::from);
        }
        self.arcs.meter.hold(4 * size_of::<Node>())?;
        let first = self.index.nodes.len();
        self.index.nodes.extend([Node(0); 4]);
        for (i, quarter) in window.rect.quarters().into_iter().enumerate() {
            let quarter = self.arcs.clip(window, quarter)?;
            self.index.nodes[first + i] = match self.plain(&quarter)? {
                Some(node) => node,
                None => self.tree(&quarter, depth + 1)?,
            };
        }
        Ok(Content::Split(first).into())
    }

    /// None if the window holds too much, or more than one tile of a fill.
    fn leaf(&mut self, window: &Window, allowance: Option<usize>) -> Result<Option<Node>> {
        // Cutting a window costs the square of its pieces, so a crowded one is split unseen.
        let most = allowance.unwrap_or(MAX_PIECES);
        if window.arcs.len() >= most || window.steps.len() > 2 * STEPS_PER_EDGE * most {
            return Ok(None);
        }
        if !self.slabs.cut(self.arcs, window)? {
            return Ok(None);
        }
        self.arcs.meter.spend(Work::Trapezoid, self.slabs.trapezoids())?;
        let most = allowance.unwrap_or(usize::MAX);
        let bands = self.merger.bands(&self.slabs, window, &self.arcs.pieces, most);
        let fits = |bands: &&[Band]| {
            bands.len() <= MAX_ENTRIES && bands.iter().all(|band| band.walls.len() <= MAX_ENTRIES)
        };
        let Some(bands) = bands.filter(fits) else { return Ok(None) };
        if let [only] = bands
            && only.walls.is_empty()
        {
            return Ok(Some(only.first.into()));
        }

        let pairs = &mut self.index.bands;
        let start = pairs.len();
        for (i, band) in bands.iter().enumerate() {
            let bottom = (i + 1 < bands.len()).then_some(band.bottom - window.rect.top.floor());
            pairs.push([Header::new(bottom, band.walls.len()).0, Node::from(band.first).0]);
            for wall in &band.walls {
                let piece = window.arcs[wall.arc as usize].piece as usize;
                let degree = self.arcs.pieces[piece].degree();
                let entry = Entry::new(self.first_points[piece] as usize, degree, wall.continues);
                pairs.push([entry.0, Node::from(wall.paint).0]);
            }
        }
        self.shared(start).map(|start| Some(Content::Bands(start).into()))
    }

    /// Where the bands from `start` on lie, once they have given way to any earlier copy.
    fn shared(&mut self, start: usize) -> Result<usize> {
        let (earlier, own): (&[Pair], &[Pair]) = self.index.bands.split_at(start);
        let known = *self.leaves.entry(FxBuildHasher.hash_one(own)).or_insert(start);
        if earlier[known..].starts_with(own) {
            self.index.bands.truncate(start);
            return Ok(known);
        }
        self.arcs.meter.hold(size_of_val(own)).map(|()| start)
    }
}

/// A rectangle of whole texels, cut across its longer side.
fn halves(rect: Rect) -> [Rect; 2] {
    if rect.width() > rect.height() {
        let x = rect.centre().x.floor();
        [Rect { right: x, ..rect }, Rect { left: x, ..rect }]
    } else {
        let y = rect.centre().y.floor();
        [Rect { bottom: y, ..rect }, Rect { top: y, ..rect }]
    }
}
