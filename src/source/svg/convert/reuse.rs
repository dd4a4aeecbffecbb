//! Keeps a clip or a mask that many shapes use from being built for each, and tells cells which
//! outlines they can forget.

use std::collections::HashMap;
use std::ops::Range;

use super::Builder;
use crate::Result;
use crate::geometry::Affine;
use crate::partition::OutlineId;
use crate::source::scene::{Layer, LayerId};

/// Each layer and its outlines, by the address of its element and its placement. Cells forget what
/// lies under an opaque shape, so such a shape must empty this.
pub(super) type SharedLayers = HashMap<(usize, [u64; 6]), (LayerId, Range<usize>)>;

impl Builder<'_> {
    /// The layer of the element at `address` under `map`, with its outlines.
    pub fn once(
        &mut self,
        address: usize,
        map: Affine,
        make: impl FnOnce(&mut Self) -> Result<LayerId>,
    ) -> Result<(LayerId, Range<usize>)> {
        let key = (
            address,
            [map.x.x, map.x.y, map.y.x, map.y.y, map.shift.x, map.shift.y].map(f64::to_bits),
        );
        if let Some((layer, outlines)) = self.shared.get(&key).cloned() {
            // They now matter beyond whatever confined their first use.
            for outline in &mut self.outlines[outlines.clone()] {
                outline.only_inside.take_if(|frame| !outlines.contains(&(frame.0 as usize)));
            }
            return Ok((layer, outlines));
        }
        let first = self.outlines.len();
        let layer = make(self)?;
        let made = (self.scene.add(Layer::Shared(layer)), first..self.outlines.len());
        self.shared.insert(key, made.clone());
        Ok(made)
    }

    /// Says that some outlines matter only inside the one at `frame`, which is not among them.
    pub fn confine(&mut self, outlines: Range<usize>, frame: usize) {
        if !outlines.contains(&frame) {
            for outline in &mut self.outlines[outlines] {
                outline.only_inside.get_or_insert(OutlineId(frame as u32));
            }
        }
    }
}
