//! The bytes of a `.fbt` file.

pub(crate) mod old;
pub(crate) mod v4;

use super::Fbt;
use crate::container::{self, Kind};
use crate::guard::IS_SLIM;
use crate::{FORMAT_VERSION, Result};

/// Coordinates and densities stay below this, so that no product of them overflows.
const MAX_MAGNITUDE: f32 = (1 << 24) as f32;

impl Fbt {
    /// The contents of a `.fbt` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        container::seal(Kind::Fbt, FORMAT_VERSION, &v4::write(self))
    }

    /// Reads the contents of a `.fbt` file.
    ///
    /// # Errors
    /// If the bytes are damaged, of another format, or from a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::unindexed(bytes)?.indexed()
    }

    /// An older file is indexed all the same, as it does not say what its index takes.
    pub(crate) fn unindexed(bytes: &[u8]) -> Result<Self> {
        let file = container::open_as(Kind::Fbt, bytes)?;
        let migrated = match file.version {
            _ if IS_SLIM => return v4::read(file.payload),
            1 => old::v1::read(file.payload)?,
            version @ (2 | 3) => {
                container::v2::decode(file.payload, |f| old::v2::read(version, f))?
            }
            _ => return v4::read(file.payload),
        };
        migrated.indexed()
    }
}
