//! Recolours and picks a texture's regions.

use bevy::prelude::*;
use crisptex::gpu::{Palette, Regions};
use crisptex::{AnyTexture, Pick, Region};

/// The regions of a `.fbt` that was baked with `--regions`. Load it as `map.fbt#regions`.
#[derive(Asset, TypePath)]
pub struct CrispRegions {
    pub(crate) regions: Regions,
    pub(crate) texture: AnyTexture,
    #[dependency]
    pub(crate) data: Handle<Image>,
}

impl CrispRegions {
    /// Their names and places. A [`Palette`] and a [`Pick`] know each by its index here.
    pub fn regions(&self) -> &Regions {
        &self.regions
    }

    /// The index of the region of this name.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.regions.list.iter().position(|region: &Region| region.name == name)
    }

    /// The region and the alpha at a texture coordinate. The first call builds an index of the curves.
    pub fn pick(&self, uv: Vec2) -> Pick {
        self.texture.pick(uv.into())
    }

    /// Recolours every material of the texture.
    pub fn set_palette(&self, palette: &Palette, images: &mut Assets<Image>) {
        if let Some(mut image) = images.get_mut(&self.data)
            && let Some(bytes) = image.data.as_mut()
        {
            self.regions.write_palette(palette, bytes);
        }
    }
}
