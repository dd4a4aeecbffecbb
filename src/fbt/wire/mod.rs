//! The bytes of a `.fbt` file, and the checks that make lookups safe.

mod v1;
mod v2;
mod v3;

pub(crate) use v2::MAX_LOAD_WORK;

use super::Fbt;
use super::bands::Band;
use super::words::{Content, Entry, MAX_DEPTH, MAX_ENTRIES, Node};
use crate::container::v2::Writer;
use crate::container::{self, Kind, sides_within};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::{Error, Result};

/// Coordinates and densities stay below this, so that no product of them overflows.
const MAX_MAGNITUDE: f32 = (1 << 24) as f32;

impl Fbt {
    /// The contents of a `.fbt` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        self.write(&mut out);
        container::seal(Kind::Fbt, self.version(), &out.finish())
    }

    /// The format version that it is written in.
    pub(crate) fn version(&self) -> u32 {
        if self.tints.is_empty() { container::USUAL_VERSION } else { crate::FORMAT_VERSION }
    }

    /// Reads the contents of a `.fbt` file.
    ///
    /// # Errors
    /// If the bytes are damaged, of another format, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let file = container::open_as(Kind::Fbt, bytes)?;
        match file.version {
            1 => v1::read(file.payload),
            version => {
                container::v2::decode(file.payload, |file| Self::read_version(version, file))
            }
        }
    }

    /// After this, no lookup can panic or loop without end.
    fn check(&self) -> Result<()> {
        self.check_numbers()?;
        self.check_nodes(&self.check_bands()?)
    }

    fn check_numbers(&self) -> Result<()> {
        let sane = |pair: &[f32; 2]| pair.iter().all(|v| v.abs() <= MAX_MAGNITUDE);
        require(self.points.iter().all(sane), "a point is out of range")?;
        self.shades.iter().try_for_each(|shade| {
            let samples = Extent(shade.size.map(u32::from)).count();
            let room = self.samples.len().saturating_sub(shade.first_sample as usize);
            let fits = (1..=room).contains(&samples);
            require(fits && sane(&shade.origin) && sane(&shade.density), "a shade is out of range")
        })
    }

    fn check_fill(&self, fill: Node) -> Result<()> {
        let fits = match fill.content() {
            Content::Flat(sample) => sample < self.samples.len(),
            Content::Shaded(shade) => shade < self.shades.len(),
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
