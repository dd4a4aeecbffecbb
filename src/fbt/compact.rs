//! Puts a texture's arrays in the order in which its nodes first use them, and shares what repeats.

use std::collections::HashMap;

use super::Fbt;
use super::tints::Blend;
use super::words::{Content, Node, Pair, Shade};
use crate::picture::colour::Rgba8;

struct Compactor<'a> {
    old: &'a Fbt,
    bands: Vec<Pair>,
    /// The old indices of the flat colours.
    flats: Vec<usize>,
    /// With their first samples counted from the end of the flat colours.
    shades: Vec<Shade>,
    /// The old indices of the lattices' samples.
    lattice_samples: Vec<usize>,
    /// The new node for each old one that has been met.
    renamed: HashMap<Node, Node>,
    lattices: HashMap<Lattice<'a>, u32>,
}

/// All that must be equal for two shades to share their samples.
type Lattice<'a> = ([u16; 2], &'a [Rgba8], &'a [Blend]);

impl Fbt {
    /// The same texture with nothing unused, its flat colours before all lattices, and no shortcuts.
    pub(crate) fn compacted(&self) -> Self {
        let (bands, flats, shades, lattice_samples, renamed, lattices) = Default::default();
        let mut new =
            Compactor { old: self, bands, flats, shades, lattice_samples, renamed, lattices };
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for run in self.nodes.chunk_by(|a, b| a == b) {
            nodes.extend(std::iter::repeat_n(new.node(run[0]), run.len()));
        }
        new.shades.iter_mut().for_each(|shade| shade.first_sample += new.flats.len() as u32);
        let order = [new.flats, new.lattice_samples].concat();
        Self {
            nodes,
            bands: new.bands,
            points: self.points.clone(),
            shades: new.shades,
            samples: order.iter().map(|&i| self.samples[i]).collect(),
            tints: self.tints.clone(),
            blends: order.iter().filter_map(|&i| self.blends.get(i).copied()).collect(),
            nearest: self.nearest,
            mips: self.mips.clone(),
            holes: self.holes.clone(),
            ..Self::blank(self.mips.layout, self.grid)
        }
    }

    /// A shade's samples, row by row.
    pub(crate) fn lattice(&self, shade: &Shade) -> &[Rgba8] {
        &self.samples[shade.first_sample as usize..]
            [..usize::from(shade.size[0]) * usize::from(shade.size[1])]
    }
}

impl Compactor<'_> {
    fn node(&mut self, old: Node) -> Node {
        if let Some(&new) = self.renamed.get(&old) {
            return new;
        }
        let new = match old.content() {
            Content::Split(_) => return old,
            Content::Flat(sample) => {
                self.flats.push(sample);
                Content::Flat(self.flats.len() - 1)
            }
            Content::Shaded(shade) => self.shade(self.old.shades[shade]),
            Content::Bands(first) => self.leaf(first),
        };
        self.renamed.insert(old, new.into());
        new.into()
    }

    fn shade(&mut self, shade: Shade) -> Content {
        let lattice = self.old.lattice(&shade);
        let indices = shade.first_sample as usize..shade.first_sample as usize + lattice.len();
        let blends = self.old.blends.get(indices.clone()).unwrap_or_default();
        let first_sample =
            *self.lattices.entry((shade.size, lattice, blends)).or_insert_with(|| {
                self.lattice_samples.extend(indices);
                (self.lattice_samples.len() - lattice.len()) as u32
            });
        self.shades.push(Shade { first_sample, ..shade });
        Content::Shaded(self.shades.len() - 1)
    }

    fn leaf(&mut self, index: usize) -> Content {
        let first = self.bands.len();
        for band in self.old.bands_of(Content::Bands(index).into()) {
            for &[word, fill] in [&[band.header.0, band.first.0]].into_iter().chain(band.entries) {
                let fill = self.node(Node(fill));
                self.bands.push([word, fill.0]);
            }
        }
        Content::Bands(first)
    }
}
