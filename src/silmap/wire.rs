//! The bytes of a `.silmap` file.

use serde::{Deserialize, Serialize};

use super::Silmap;
use crate::bitmap::Bitmap;
use crate::colour::Rgba8;
use crate::container::{self, Kind, WireMips, from_code, sides_within};
use crate::error::require;
use crate::extent::Extent;
use crate::{MipMap, Result, limits};

#[derive(Serialize, Deserialize)]
struct Wire {
    mips: WireMips,
    nearest: u32,
    cells: Vec<u8>,
    fine: Vec<[u8; 2]>,
    corners: Vec<u32>,
    overfull: Vec<u8>,
}

impl Silmap {
    /// The contents of a `.silmap` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let wire = Wire {
            mips: (&self.mips).into(),
            nearest: self.nearest.into(),
            cells: self.cells.pixels.clone(),
            fine: self.fine.clone(),
            corners: self.corners.pixels.iter().map(|corner| corner.0).collect(),
            overfull: self.overfull.clone(),
        };
        container::encode(Kind::Silmap, &wire)
    }

    /// Reads the contents of a `.silmap` file.
    ///
    /// # Errors
    /// If the bytes are damaged, of another format, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let wire: Wire = container::decode(Kind::Silmap, bytes)?;
        let mips = MipMap::try_from(wire.mips)?;
        let grid = Extent(mips.size());
        require(sides_within(Extent(grid.0), limits::GRID_SIDE.most), "its grid is out of range")?;
        let [ringed, cornered] = [2, 1].map(|more| grid.with_sides(|side| side + more));
        let lengths = [wire.cells.len(), wire.corners.len(), wire.overfull.len()];
        let fits = lengths == [ringed.count(), cornered.count(), grid.count().div_ceil(8)];
        require(
            fits && [0, ringed.count()].contains(&wire.fine.len()),
            "its arrays do not match its grid",
        )?;
        Ok(Self {
            cells: Bitmap { size: ringed, pixels: wire.cells },
            fine: wire.fine,
            corners: Bitmap {
                size: cornered,
                pixels: wire.corners.into_iter().map(Rgba8).collect(),
            },
            nearest: from_code(&[false, true], wire.nearest)?,
            overfull: wire.overfull,
            mips,
        })
    }
}
