//! A patch's feature-based texture, which shows where its picture would be magnified.

use super::BaseUmbrella;
use crate::geometry::pair::MapPair;
use crate::{Fbt, Rgba, Texture};

/// The picture has taken over by a box of `WIDEST_BOX` texels, of a raster with this longer side.
pub(crate) const EXACT_RASTER: u32 = 64;
/// It is the widest box that a cell on a GPU holds.
pub(crate) const WIDEST_BOX: f32 = 0.75;
/// The two are blended over this share of that width.
const FADE: f32 = 0.25;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ExactPatch {
    /// Clamped and sRGB, with stored colours. Beyond its sides the patch is clear.
    pub fbt: Fbt,
    /// The picture's corner and size, in the texture coordinates of `fbt`.
    pub origin: [f32; 2],
    pub span: [f32; 2],
}

impl ExactPatch {
    /// A square of `width` radii, in the texture coordinates of `fbt`.
    pub fn box_size(&self, patch: &BaseUmbrella, width: f32) -> [f32; 2] {
        [0, 1].map_pair(|i| width * patch.scale[i] * self.span[i])
    }

    /// How much of a box's colour comes from the picture.
    pub fn share_of_picture(&self, size: [f32; 2]) -> f32 {
        let raster = self.fbt.layout().extent(EXACT_RASTER);
        let texels = (size[0] * raster[0] as f32).max(size[1] * raster[1] as f32);
        ((texels / WIDEST_BOX - 1.0) / FADE + 1.0).clamp(0.0, 1.0)
    }

    /// The mean over a box around a point of the picture.
    pub fn colour(&self, in_picture: [f32; 2], size: [f32; 2]) -> Rgba {
        let uv = [0, 1].map_pair(|i| self.origin[i] + in_picture[i] * self.span[i]);
        let inside = [0, 1].map_pair(|i| {
            (uv[i].min(1.0 - uv[i]) / size[i].max(f32::MIN_POSITIVE) + 0.5).clamp(0.0, 1.0)
        });
        match inside[0] * inside[1] {
            share if share > 0.0 && size[0] > 0.0 => self.fbt.sample_box(uv, size) * share,
            share if share > 0.0 => self.fbt.sample(uv),
            _ => Rgba::CLEAR,
        }
    }
}
