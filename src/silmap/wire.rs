//! The bytes of a `.silmap` file.

use serde::Deserialize;

use super::Silmap;
use crate::container::v1::{self, WireMips};
use crate::container::v2::{self, Reader, Stream, Writer};
use crate::container::{self, Kind, from_code, sides_within};
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{MipMap, Result, Rgba};

#[derive(Deserialize)]
struct WireV1 {
    mips: WireMips,
    nearest: u32,
    cells: Vec<u8>,
    fine: Vec<[u8; 2]>,
    corners: Vec<u32>,
    overfull: Vec<u8>,
}

/// The sizes of a grid's cells with their ring, and of its corners.
fn sizes(grid: Extent) -> Result<[Extent; 2]> {
    require(sides_within(grid, limits::GRID_SIDE.most), "its grid is out of range")?;
    Ok([2, 1].map(|more| grid.with_sides(|side| side + more)))
}

impl Silmap {
    /// The contents of a `.silmap` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        out.layout(&self.mips);
        out.words([self.nearest.into(), (!self.fine.is_empty()).into()]);
        out.bytes(Stream::Cells, &self.cells.pixels);
        out.bytes(Stream::Points, self.fine.as_flattened());
        out.colours(&self.corners.pixels, self.corners.size.width() as usize);
        out.bytes(Stream::Lists, &self.overfull);
        container::seal(Kind::Silmap, container::STREAMS_VERSION, &out.finish())
    }

    /// Reads the contents of a `.silmap` file.
    ///
    /// # Errors
    /// If the bytes are damaged, of another format, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let file = container::open_as(Kind::Silmap, bytes)?;
        match file.version {
            1 => Self::from_v1(v1::decode(file.payload)?),
            _ => v2::decode(file.payload, Self::from_v2),
        }
    }

    fn from_v1(wire: WireV1) -> Result<Self> {
        let mips = MipMap::try_from(wire.mips)?;
        let grid = Extent(mips.size());
        let [ringed, cornered] = sizes(grid)?;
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

    fn from_v2(file: &mut Reader) -> Result<Self> {
        let ((layout, grid), [nearest, is_fine]) = (file.layout()?, file.words()?);
        let [ringed, cornered] = sizes(grid)?;
        let fine_bytes = from_code(&[0, 2 * ringed.count()], is_fine)?;
        let mut silmap = Self {
            cells: Bitmap {
                size: ringed,
                pixels: file.bytes(Stream::Cells, ringed.count())?.to_vec(),
            },
            fine: file.bytes(Stream::Points, fine_bytes)?.as_chunks().0.to_vec(),
            corners: file.bitmap(cornered)?,
            nearest: from_code(&[false, true], nearest)?,
            overfull: file.bytes(Stream::Lists, grid.count().div_ceil(8))?.to_vec(),
            mips: MipMap::solid(layout, Rgba::CLEAR),
        };
        silmap.build_mips();
        Ok(silmap)
    }
}
