//! Tells early that textures will not fit in one atlas, from a sample of their cells.

use std::sync::atomic::{AtomicU64, Ordering};

use super::fbt::estimate_texels;
use crate::guard::limits::EXPORT_TEXELS;
use crate::{AnyTexture, Fbt, Result};

/// Real art takes no more than a texel for so many bytes of its index.
const BYTES_PER_TEXEL: u64 = 2;
/// An estimate refuses only if it is over the limit by a quarter, which is well beyond its error.
const SURELY_TOO_MANY: u64 = EXPORT_TEXELS.most / 4 * 5;

/// The data that an atlas is expected to hold. The sum does not depend on the order of its parts.
pub(crate) struct Room {
    /// A texture that cannot take more than this many texels is not worth an estimate.
    share: u64,
    texels: AtomicU64,
}

impl Room {
    /// For so many textures.
    pub fn new(count: usize) -> Self {
        Self { share: EXPORT_TEXELS.most / count.max(1) as u64, texels: AtomicU64::new(0) }
    }

    pub fn add(&self, texture: &AnyTexture) {
        if let AnyTexture::Fbt(fbt) = texture {
            self.add_fbt(fbt);
        }
    }

    fn add_fbt(&self, fbt: &Fbt) {
        if fbt.memory_bytes() as u64 / BYTES_PER_TEXEL > self.share {
            // What is too much work even to sample is too large.
            let texels = estimate_texels(fbt).unwrap_or(2 * SURELY_TOO_MANY);
            self.texels.fetch_add(texels, Ordering::Relaxed);
        }
    }

    pub fn check(&self) -> Result<()> {
        match self.texels.load(Ordering::Relaxed) > SURELY_TOO_MANY {
            true => Err(EXPORT_TEXELS.error()),
            false => Ok(()),
        }
    }

    /// Whether a texture is expected to fit in an atlas of its own.
    pub fn could_hold(fbt: &Fbt) -> bool {
        let room = Self::new(1);
        room.add_fbt(fbt);
        room.texels.into_inner() <= EXPORT_TEXELS.most
    }
}
