//! How a material should treat a texture's alpha.

use crate::geometry::extent::Extent;
use crate::{AnyTexture, Encoding, Texture};

/// How a material treats alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Alpha {
    /// It is ignored, and the surface writes depth.
    Opaque,
    /// Clear parts are holes, and the rest writes depth.
    Cutout,
    /// The surface is blended over what is behind it.
    Blend,
}

impl Alpha {
    /// The least that shows the texture as it is.
    pub fn of(texture: &AnyTexture) -> Self {
        /// A cut-out may be partly clear over this share of what shows: a soft rim, but no shadow.
        const RIM: f32 = 0.02;
        const POINTS: u32 = 96;
        let is_solid = texture.mips().levels[0].pixels.iter().all(|texel| texel.0 >> 24 == 255);
        if is_solid || texture.layout().encoding == Encoding::Data {
            return Self::Opaque;
        }
        let alphas = Extent::square(POINTS)
            .positions()
            .map(|at| texture.sample(at.map(|i| (i as f32 + 0.5) / POINTS as f32)).alpha());
        let shown: Vec<f32> = alphas.filter(|&alpha| alpha > 0.01).collect();
        let partly = shown.iter().filter(|&&alpha| alpha < 0.99).count();
        if partly as f32 <= RIM * shown.len() as f32 { Self::Cutout } else { Self::Blend }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Opaque => "opaque",
            Self::Cutout => "cutout",
            Self::Blend => "blend",
        }
    }

    /// What a shader's file name ends with.
    pub(crate) fn suffix(self) -> String {
        if self == Self::Blend { String::new() } else { format!("_{}", self.name()) }
    }
}
