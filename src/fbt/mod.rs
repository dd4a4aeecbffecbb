//! Feature-based textures, after Ramanarayanan, Bala and Walter (2004).
//!
//! A texture is a planar [`map`] and its [`paints`]. Lookups read an [`index`] that is built from them.

pub(crate) mod index;
pub(crate) mod map;
pub(crate) mod members;
pub(crate) mod paints;
mod regions;
pub(crate) mod thrift;
pub(crate) mod tints;
pub(crate) mod wire;

pub use index::{FbtStats, LookupCost};
pub use members::Region;
pub use regions::{Pick, RegionPlace};
pub use tints::Tint;

use std::sync::{Arc, OnceLock};

use crate::geometry::extent::Extent;
use crate::{Layout, MipMap, Result, Rgba, Row, Texture};
use index::Index;
use index::shortcuts::Shortcuts;
use map::{Arcs, PlanarMap};
use paints::Paints;

/// A grid of texels that hold curves as well as samples, so that edges stay sharp at any zoom.
///
/// ```
/// use crisptex::{Fbt, Texture};
///
/// let sign = Fbt::from_bytes(&std::fs::read("testdata/v1/badge.fbt")?)?;
/// let pixel = sign.sample_box([0.5, 0.5], [0.001, 0.001]);
/// assert_eq!(pixel.alpha(), 1.0);
/// # Ok::<(), crisptex::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Fbt {
    pub(crate) layout: Layout,
    pub(crate) map: Arc<PlanarMap>,
    pub(crate) paints: Paints,
    pub(crate) settings: Settings,
    /// For inspection only: each invalidated sample's u and v, then those of its colour's source.
    pub(crate) holes: Vec<[f32; 4]>,
    /// Empty in a texture that was loaded only to be repacked.
    pub(in crate::fbt) index: OnceLock<Box<Index>>,
}

/// What a bake tells those who build from its map.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    /// The cells along a texel in the grid that speeds point lookups; 0 for none.
    pub fineness: u32,
    /// Of the finest mip level.
    pub mip_size: Extent,
    /// What the index took when it was baked, for whoever builds none.
    pub memory_bytes: u32,
    pub thrift: thrift::Thrift,
    /// Most lattices start and end on so many steps across and down the texture.
    pub lattice_steps: Extent,
    /// A drawing's own width and height, in CSS pixels.
    pub drawing_size: Option<[f32; 2]>,
}

impl Fbt {
    /// A texture with no index yet.
    pub(crate) fn new(
        layout: Layout,
        map: impl Into<Arc<PlanarMap>>,
        paints: Paints,
        settings: Settings,
    ) -> Self {
        Self {
            layout,
            map: map.into(),
            paints,
            settings,
            holes: Vec::new(),
            index: OnceLock::new(),
        }
    }

    /// The number of texels across and down.
    pub fn grid(&self) -> [u32; 2] {
        self.map.grid.0
    }

    /// The width and height of the art: a drawing's in CSS pixels, and else the layout's size.
    pub fn natural_size(&self) -> [f32; 2] {
        self.settings.drawing_size.unwrap_or(self.layout.size.map(|side| side as f32))
    }

    /// The bytes that lookups read, mip levels included.
    pub fn memory_bytes(&self) -> usize {
        let of_index = |index: &Index| index.memory_parts().iter().map(|part| part.1).sum();
        self.index.get().map_or(self.settings.memory_bytes as usize, |index| of_index(index))
    }

    /// [`Fbt::memory_bytes`] by named part.
    pub fn memory_parts(&self) -> Vec<(&'static str, usize)> {
        self.index().memory_parts()
    }

    /// A cheap copy, for those who read only the map.
    pub(crate) fn without_index(&self) -> Self {
        let settings = Settings { memory_bytes: self.memory_bytes() as u32, ..self.settings };
        Self::new(self.layout, self.map.clone(), self.paints.clone(), settings)
    }

    pub(crate) fn without_shortcuts(mut self) -> Self {
        self.settings.fineness = 0;
        if let Some(index) = self.index.get_mut() {
            index.shortcuts = Shortcuts::NONE;
        }
        self.settings.memory_bytes = self.memory_bytes() as u32;
        self
    }

    /// Builds the index, unless there is one.
    pub(crate) fn indexed(self) -> Result<Self> {
        match self.index.get() {
            Some(_) => Ok(self),
            None => self.indexed_with(|_, _| ()),
        }
    }

    /// Builds the index anew. `settle` sees its bands, and may then choose the mip size and the fineness.
    pub(crate) fn indexed_with(
        mut self,
        settle: impl FnOnce(&Index, &mut Settings),
    ) -> Result<Self> {
        let mut settings = self.settings;
        self.index = Box::new(self.new_index(|index| {
            settle(index, &mut settings);
            settings
        })?)
        .into();
        self.settings = Settings { memory_bytes: self.memory_bytes() as u32, ..settings };
        Ok(self)
    }

    fn new_index(&self, settings: impl FnOnce(&Index) -> Settings) -> Result<Index> {
        let arcs = Index::arcs(&self.map)?;
        let mut index = Index::of_bands(&arcs, &self.paints, self.layout)?;
        let Settings { mip_size, fineness, .. } = settings(&index);
        index.mips =
            MipMap::from_means(self.layout, arcs.means(&self.paints, self.layout, mip_size)?);
        index.shortcuts = Shortcuts::new(&index, fineness);
        Ok(index)
    }

    #[inline]
    pub(crate) fn index(&self) -> &Index {
        match self.index.get() {
            Some(index) => index,
            None => self.late_index(),
        }
    }

    /// It is built before the cell is locked, since building may run other jobs of the same thread pool.
    #[cold]
    fn late_index(&self) -> &Index {
        let blank = |_| Index::blank(self.layout, self.map.grid);
        let index = self.new_index(|_| self.settings).unwrap_or_else(blank);
        self.index.get_or_init(|| index.into())
    }

    pub(crate) fn set_layout(&mut self, layout: Layout) {
        let has_other_light = layout.linear_light != self.layout.linear_light;
        self.layout = layout;
        if let Some(index) = self.index.get_mut() {
            index.mips.layout = layout;
        }
        if has_other_light {
            self.repaint_index();
        }
    }

    /// Gives the index the present paints, and makes its mip levels again.
    fn repaint_index(&mut self) {
        let Some(index) = self.index.get_mut() else { return };
        index.paints = self.paints.clone();
        let means = |arcs: Arcs| arcs.means(&self.paints, self.layout, self.settings.mip_size);
        // Building the index did more work than this within the same limit.
        if let Ok(means) = Arcs::new(&self.map).and_then(means) {
            index.mips = MipMap::from_means(self.layout, means);
        }
    }
}

impl Texture for Fbt {
    #[inline]
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        self.index().sample(uv)
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        self.index().sample_box(uv, size)
    }

    fn sample_row(&self, row: Row, out: &mut [[u8; 4]]) {
        self.index().sample_row(row, out);
    }

    fn sample_rows(&self, first: Row, width: usize, out: &mut [[u8; 4]]) {
        self.index().sample_rows(first, width, out);
    }

    #[inline]
    fn mips(&self) -> &MipMap {
        &self.index().mips
    }

    #[inline]
    fn layout(&self) -> Layout {
        self.layout
    }
}
