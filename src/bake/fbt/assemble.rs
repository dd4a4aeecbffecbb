//! Packs tiles into the flat arrays of a texture, sharing whatever is equal.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::leaf::Leaf;
use super::tile::{Tile, Tree};
use crate::fbt::words::{Content, Entry, Header, Node, Pair, Shade};
use crate::geometry::extent::{Extent, Position};
use crate::partition::{PieceId, Pieces};
use crate::picture::colour::Rgba8;
use crate::source::Ink;
use crate::{Fbt, Layout};

struct Assembler<'a> {
    fbt: Fbt,
    tiles: &'a [Tile],
    pieces: &'a Pieces,
    first_points: FxHashMap<PieceId, usize>,
    flats: FxHashMap<Rgba8, Node>,
    shades: FxHashMap<(usize, u32), Node>,
    leaves: FxHashMap<Vec<Pair>, Node>,
    /// Split nodes whose quarters are still to be written: the node's index, tile and texel row.
    waiting: VecDeque<(usize, &'a [Tree; 4], usize, f64)>,
}

/// The texture, with a stand-in for its mip levels.
pub(super) fn assemble(layout: Layout, grid: Extent, tiles: &[Tile], pieces: &Pieces) -> Fbt {
    let (points, first_points) = share_points(tiles, pieces);
    let fbt = Fbt { nodes: vec![Node(0); grid.count()], points, ..Fbt::blank(layout, grid) };
    let (flats, shades, leaves, waiting) = Default::default();
    let mut assembler =
        Assembler { fbt, tiles, pieces, first_points, flats, shades, leaves, waiting };
    for (tile, Tile { texels, .. }) in tiles.iter().enumerate() {
        for (rect, tree) in texels {
            let index = |[x, y]: Position| {
                (rect.top as u32 + y) as usize * grid[0] as usize + (rect.left as u32 + x) as usize
            };
            let node = assembler.node(index([0, 0]), tree, tile, rect.top);
            Extent([rect.width() as u32, rect.height() as u32])
                .positions()
                .for_each(|at| assembler.fbt.nodes[index(at)] = node);
        }
    }
    // The format wants quarters in the order of the nodes that they split.
    assembler.waiting.make_contiguous().sort_by_key(|split| split.0);
    while let Some((index, quarters, tile, texel_top)) = assembler.waiting.pop_front() {
        assembler.fbt.nodes[index] = Content::Split(assembler.fbt.nodes.len()).into();
        for quarter in quarters {
            let node = assembler.node(assembler.fbt.nodes.len(), quarter, tile, texel_top);
            assembler.fbt.nodes.push(node);
        }
    }
    assembler.fbt.compacted()
}

impl<'a> Assembler<'a> {
    fn node(&mut self, index: usize, tree: &'a Tree, tile: usize, texel_top: f64) -> Node {
        match tree {
            Tree::Plain(ink) => self.fill(*ink, tile),
            Tree::Bands(leaf) => self.leaf(leaf, tile, texel_top),
            Tree::Split(quarters) => {
                self.waiting.push_back((index, quarters, tile, texel_top));
                Node(0)
            }
        }
    }

    fn leaf(&mut self, Leaf { bands, entries }: &Leaf, tile: usize, texel_top: f64) -> Node {
        let mut pairs: Vec<Pair> = Vec::with_capacity(bands.len() + entries.len());
        let mut entries = entries.iter();
        for (i, band) in bands.iter().enumerate() {
            let bottom = (i + 1 < bands.len()).then_some(band.bottom - texel_top);
            pairs.push([Header::new(bottom, band.entries).0, self.fill(band.first, tile).0]);
            for entry in entries.by_ref().take(band.entries) {
                let degree = self.pieces.curve(entry.piece).degree();
                let word = Entry::new(self.first_points[&entry.piece], degree, entry.is_chained);
                pairs.push([word.0, self.fill(entry.ink, tile).0]);
            }
        }
        // Two paints can turn out to give one colour.
        if pairs.iter().all(|pair| pair[1] == pairs[0][1]) {
            return Node(pairs[0][1]);
        }
        *self.leaves.entry(pairs).or_insert_with_key(|pairs| {
            self.fbt.bands.extend(pairs);
            Content::Bands(self.fbt.bands.len() - pairs.len()).into()
        })
    }

    fn fill(&mut self, ink: Ink, tile: usize) -> Node {
        let index = match ink {
            Ink::Flat(colour) => return self.flat(colour),
            Ink::Shaded(index) => index,
        };
        if let Some(&node) = self.shades.get(&(tile, index)) {
            return node;
        }
        let lattice = &self.tiles[tile].lattices[index as usize];
        let samples = &lattice.samples.pixels;
        let node = if samples.iter().all(|sample| *sample == samples[0]) {
            self.flat(samples[0])
        } else {
            let (first_sample, size) =
                (self.fbt.samples.len() as u32, lattice.samples.size.map(|side| side as u16));
            self.fbt.samples.extend(samples);
            self.fbt.shades.push(Shade {
                first_sample,
                size,
                origin: lattice.origin,
                density: lattice.density,
            });
            Content::Shaded(self.fbt.shades.len() - 1).into()
        };
        self.shades.insert((tile, index), node);
        node
    }

    fn flat(&mut self, colour: Rgba8) -> Node {
        *self.flats.entry(colour).or_insert_with(|| {
            self.fbt.samples.push(colour);
            Content::Flat(self.fbt.samples.len() - 1).into()
        })
    }
}

/// Lays out the visible pieces so that one which starts where another ends shares that point.
fn share_points(tiles: &[Tile], pieces: &Pieces) -> (Vec<[f32; 2]>, FxHashMap<PieceId, usize>) {
    fn collect(tree: &Tree, used: &mut Vec<PieceId>) {
        match tree {
            Tree::Plain(_) => {}
            Tree::Bands(leaf) => used.extend(leaf.entries.iter().map(|entry| entry.piece)),
            Tree::Split(quarters) => quarters.iter().for_each(|quarter| collect(quarter, used)),
        }
    }
    let mut used = Vec::new();
    tiles.iter().flat_map(|tile| &tile.texels).for_each(|(_, tree)| collect(tree, &mut used));
    used.sort_unstable();
    used.dedup();
    // Ends lie on the grid, so they are not negative and their bits sort as they do.
    let key = |p: crate::geometry::Point| (p.y.to_bits(), p.x.to_bits());
    let mut left: BTreeSet<_> =
        used.into_iter().map(|id| (key(pieces.curve(id).start()), id)).collect();
    let (mut points, mut first_points) = (Vec::new(), FxHashMap::default());
    while let Some(&(mut next)) = left.first() {
        points.push(pieces.curve(next.1).start().into());
        loop {
            left.remove(&next);
            let curve = pieces.curve(next.1);
            first_points.insert(next.1, points.len() - 1);
            points.extend(curve.points()[1..].iter().map(|&p| <[f32; 2]>::from(p)));
            match left.range((key(curve.end()), PieceId(0))..).next() {
                Some(&follower) if follower.0 == key(curve.end()) => next = follower,
                _ => break,
            }
        }
    }
    (points, first_points)
}
