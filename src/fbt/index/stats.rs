//! The figures of the paper's Tables 2 and 3.

use std::collections::BTreeSet;

use super::Index;
use super::lookup::Tally;
use super::words::{Content, Entry, Node, Pair};
use crate::Fbt;

/// How a texture's texels are occupied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FbtStats {
    /// The distinct monotone pieces that are stored.
    pub curves: usize,
    /// Texels with one region.
    pub empty: usize,
    /// Texels with two regions.
    pub two_regions: usize,
    /// Texels with three or more.
    pub busier: usize,
    /// The column and row of the texel with the most pieces.
    pub busiest: [u32; 2],
    /// The regions in that texel. Regions of one colour count once.
    pub busiest_regions: usize,
    /// The pieces in that texel.
    pub busiest_curves: usize,
    /// The most pieces that any point lookup can test.
    pub longest_band: usize,
}

/// The work that point lookups did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LookupCost {
    /// The lookups made.
    pub lookups: u64,
    /// The pieces whose hulls were tested.
    pub tested: u64,
    /// The pieces for which a hull did not settle it.
    pub solved: u64,
}

impl Tally for LookupCost {
    fn tested(&mut self, whether: bool) {
        self.tested += u64::from(whether);
    }

    fn solved(&mut self) {
        self.solved += 1;
    }
}

impl Fbt {
    /// Looks up each point and counts the work.
    pub fn lookup_cost(&self, points: impl IntoIterator<Item = [f32; 2]>) -> LookupCost {
        let (index, mut cost) = (self.index(), LookupCost::default());
        for uv in points {
            cost.lookups += 1;
            index.fill_at(index.to_texels(uv), &mut cost);
        }
        cost
    }

    /// Counts the curves, and the texels by how many regions they hold.
    pub fn stats(&self) -> FbtStats {
        let mut stats = FbtStats { busiest_regions: 1, ..FbtStats::default() };
        let mut all_pieces = BTreeSet::new();
        let index = self.index();
        for (texel, &node) in index.grid.positions().zip(&index.nodes) {
            let (mut fills, mut pieces) = (BTreeSet::new(), BTreeSet::new());
            index.each_band(node, &mut |first, entries| {
                fills.extend(entries.iter().map(|entry| entry[1]).chain([first.0]));
                pieces.extend(entries.iter().map(|entry| Entry(entry[0]).first_point()));
                stats.longest_band = stats.longest_band.max(entries.len());
            });
            match fills.len() {
                1 => stats.empty += 1,
                2 => stats.two_regions += 1,
                _ => stats.busier += 1,
            }
            if pieces.len() > stats.busiest_curves {
                (stats.busiest, stats.busiest_regions) = (texel, fills.len());
                stats.busiest_curves = pieces.len();
            }
            all_pieces.extend(pieces);
        }
        FbtStats { curves: all_pieces.len(), ..stats }
    }
}

impl Index {
    pub(crate) fn each_band(&self, node: Node, visit: &mut impl FnMut(Node, &[Pair])) {
        match node.content() {
            Content::Split(first) => {
                self.nodes[first..first + 4].iter().for_each(|&child| self.each_band(child, visit));
            }
            _ => self.bands_of(node).for_each(|band| visit(band.first, band.entries)),
        }
    }

    /// Every stored piece, once, in texels.
    #[cfg(feature = "bake")]
    pub(crate) fn pieces(&self) -> Vec<crate::geometry::Piece> {
        let (mut entries, mut rest) = (BTreeSet::new(), &self.bands[..]);
        while let Some((band, later)) = super::bands::Band::split_off(rest) {
            let own = band.entries.iter().map(|pair| Entry(pair[0]));
            entries.extend(own.map(|entry| (entry.first_point(), entry.degree())));
            rest = later;
        }
        entries
            .into_iter()
            .map(|(first, degree)| self.piece(Entry::new(first, degree, false)))
            .collect()
    }

    /// A number that stands for the paint at `uv`.
    pub(crate) fn paint_at(&self, uv: [f32; 2]) -> u32 {
        self.fill_at(self.to_texels(uv), &mut ()).0
    }

    /// The first sample of the paint at a point.
    pub(crate) fn first_sample_at(&self, uv: [f32; 2]) -> Option<usize> {
        match self.fill_at(self.to_texels(uv), &mut ()).content() {
            Content::Flat(sample) => Some(sample),
            Content::Shaded(shade) => Some(self.paints.shades[shade].samples().start),
            Content::Split(_) | Content::Bands(_) => None,
        }
    }
}
