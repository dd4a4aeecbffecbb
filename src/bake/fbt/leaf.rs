//! A cell's finished bands, packed to wait until every tile is done.

use super::bands::DraftBand;
use crate::partition::PieceId;
use crate::source::Ink;

pub(super) struct Leaf {
    pub bands: Box<[BandHead]>,
    /// Band by band.
    pub entries: Box<[LeafEntry]>,
}

pub(super) struct BandHead {
    pub bottom: f64,
    pub first: Ink,
    pub entries: usize,
}

pub(super) struct LeafEntry {
    pub piece: PieceId,
    /// To its right.
    pub ink: Ink,
    /// Whether it goes on with the chain of the entry before.
    pub is_chained: bool,
}

impl Leaf {
    pub fn new(bands: &[DraftBand]) -> Self {
        let head = |band: &DraftBand| BandHead {
            bottom: band.bottom,
            first: band.first,
            entries: band.entries(),
        };
        let entries = bands.iter().flat_map(|band| &band.walls).flat_map(|wall| {
            wall.pieces.iter().zip(0..).map(|(&piece, i)| LeafEntry {
                piece,
                ink: wall.ink,
                is_chained: i > 0,
            })
        });
        Self { bands: bands.iter().map(head).collect(), entries: entries.collect() }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.bands) + size_of_val(&*self.entries)
    }
}
