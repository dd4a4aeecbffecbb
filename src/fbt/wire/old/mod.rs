//! Reads versions 1 to 3 of `.fbt`, which hold an index and no map.

mod migrate;
pub(super) mod v1;
pub(crate) mod v2;
mod v3;

use super::MAX_MAGNITUDE;
use crate::container::sides_within;
use crate::fbt::index::Index;
use crate::fbt::index::bands::Band;
use crate::fbt::index::words::{Content, Entry, MAX_DEPTH, MAX_ENTRIES, Node};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Error, Result};

/// What such a file holds.
struct OldFbt {
    /// With no mip levels and no shortcuts.
    index: Index,
    mip_size: Extent,
    fineness: u32,
    holes: Vec<[f32; 4]>,
}

impl Index {
    /// After this, no walk over its leaves can panic or loop without end.
    fn check(&self) -> Result<()> {
        self.check_numbers()?;
        self.check_nodes(&self.check_bands()?)
    }

    fn check_numbers(&self) -> Result<()> {
        let sane = |pair: &[f32; 2]| pair.iter().all(|v| v.abs() <= MAX_MAGNITUDE);
        require(self.points.iter().all(sane), "a point is out of range")?;
        self.paints.shades.iter().try_for_each(|shade| {
            let samples = Extent(shade.size.map(u32::from)).count();
            let room = self.paints.samples.len().saturating_sub(shade.first_sample as usize);
            let fits = (1..=room).contains(&samples);
            require(fits && sane(&shade.origin) && sane(&shade.density), "a shade is out of range")
        })
    }

    fn check_fill(&self, fill: Node) -> Result<()> {
        let fits = match fill.content() {
            Content::Flat(sample) => sample < self.paints.samples.len(),
            Content::Shaded(shade) => shade < self.paints.shades.len(),
            Content::Split(_) | Content::Bands(_) => false,
        };
        require(fits, "a fill is out of range")
    }

    /// Returns, for each pair, whether a leaf starts there.
    fn check_bands(&self) -> Result<Vec<bool>> {
        let mut starts = vec![false; self.bands.len()];
        let mut rest = &self.bands[..];
        let mut bands_in_leaf = 0;
        while !rest.is_empty() {
            starts[self.bands.len() - rest.len()] = bands_in_leaf == 0;
            let (Band { header, first, entries }, later) =
                Band::split_off(rest).ok_or(Error::Corrupt("a band is cut short"))?;
            self.check_fill(first)?;
            for &[entry, fill] in entries {
                let (first, degree) = (Entry(entry).first_point(), Entry(entry).degree());
                require(
                    degree > 0 && first + degree < self.points.len(),
                    "a curve is out of range",
                )?;
                self.check_fill(Node(fill))?;
            }
            require(bands_in_leaf < MAX_ENTRIES, "a leaf has too many bands")?;
            bands_in_leaf = if header.is_last() { 0 } else { bands_in_leaf + 1 };
            rest = later;
        }
        require(bands_in_leaf == 0, "a leaf has no last band")?;
        Ok(starts)
    }

    /// Quarters follow in the order of the nodes that they split, so the nodes form a forest.
    fn check_nodes(&self, leaf_starts: &[bool]) -> Result<()> {
        require(sides_within(self.grid, limits::GRID_SIDE.most), "its grid is out of range")?;
        require(self.nodes.len() >= self.grid.count(), "texels are missing")?;
        let mut depths = vec![0u8; self.grid.count()];
        for (index, &node) in self.nodes.iter().enumerate() {
            let depth = *depths.get(index).ok_or(Error::Corrupt("a node belongs to no texel"))?;
            match node.content() {
                Content::Split(first) => {
                    require(
                        first == depths.len() && u32::from(depth) < MAX_DEPTH,
                        "a split is misplaced",
                    )?;
                    depths.extend([depth + 1; 4]);
                }
                Content::Bands(first) => {
                    require(leaf_starts.get(first) == Some(&true), "a leaf is out of range")?;
                }
                _ => self.check_fill(node)?,
            }
        }
        require(depths.len() == self.nodes.len(), "quarters are missing")
    }
}
