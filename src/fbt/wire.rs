//! The bytes of a `.fbt` file, and the checks that make lookups safe.

use serde::{Deserialize, Serialize};

use super::Fbt;
use super::words::{Content, Entry, Header, MAX_DEPTH, MAX_ENTRIES, Node, Shade};
use crate::colour::Rgba8;
use crate::container::{self, Kind, WireMips, sides_within};
use crate::error::require;
use crate::extent::Extent;
use crate::{Error, Result, limits};

#[derive(Serialize, Deserialize)]
struct Wire {
    mips: WireMips,
    grid: [u32; 2],
    nodes: Vec<u32>,
    bands: Vec<[u32; 2]>,
    points: Vec<[f32; 2]>,
    shades: Vec<[u32; 6]>,
    samples: Vec<u32>,
    holes: Vec<[f32; 4]>,
}

/// Coordinates and densities stay below this, so that no product of them overflows.
const MAX_MAGNITUDE: f32 = (1 << 24) as f32;

impl Fbt {
    /// The contents of a `.fbt` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let wire = Wire {
            mips: (&self.mips).into(),
            grid: self.grid.0,
            nodes: self.nodes.iter().map(|node| node.0).collect(),
            bands: self.bands.clone(),
            points: self.points.clone(),
            shades: self.shades.iter().map(|shade| shade.to_words()).collect(),
            samples: self.samples.iter().map(|sample| sample.0).collect(),
            holes: self.holes.clone(),
        };
        container::encode(Kind::Fbt, &wire)
    }

    /// Reads the contents of a `.fbt` file.
    ///
    /// # Errors
    /// If the bytes are damaged, of another format, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let wire: Wire = container::decode(Kind::Fbt, bytes)?;
        let fbt = Self {
            grid: Extent(wire.grid),
            nodes: wire.nodes.into_iter().map(Node).collect(),
            bands: wire.bands,
            points: wire.points,
            shades: wire.shades.into_iter().map(Shade::from_words).collect(),
            samples: wire.samples.into_iter().map(Rgba8).collect(),
            mips: wire.mips.try_into()?,
            holes: wire.holes,
        };
        fbt.check_numbers()?;
        fbt.check_nodes(&fbt.check_bands()?)?;
        Ok(fbt)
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
        let (mut index, mut bands_in_leaf) = (0, 0);
        while let Some(&[header, first]) = self.bands.get(index) {
            starts[index] = bands_in_leaf == 0;
            let end = index + 1 + Header(header).entries();
            let entries =
                self.bands.get(index + 1..end).ok_or(Error::Corrupt("a band is cut short"))?;
            self.check_fill(Node(first))?;
            for &[entry, fill] in entries {
                let (first, degree) = (Entry(entry).first_point(), Entry(entry).degree());
                require(
                    degree > 0 && first + degree < self.points.len(),
                    "a curve is out of range",
                )?;
                self.check_fill(Node(fill))?;
            }
            require(bands_in_leaf < MAX_ENTRIES, "a leaf has too many bands")?;
            bands_in_leaf = if Header(header).is_last() { 0 } else { bands_in_leaf + 1 };
            index = end;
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
