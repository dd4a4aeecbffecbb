//! A size as a caller asks for it.

use crate::{Error, Layout, Result};

/// A width and height, in texels or pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// The longer side; the other follows from the source's proportions.
    Longer(u32),
    /// Both sides.
    Exact([u32; 2]),
}

impl Size {
    pub(crate) fn resolve(self, layout: &Layout, limit: crate::limits::Limit) -> Result<[u32; 2]> {
        let (size, least) = match self {
            Self::Longer(side) => (layout.fit(side), side),
            Self::Exact(size) => (size, size[0].min(size[1])),
        };
        if least == 0 {
            return Err(Error::Input("a size of 0 holds nothing; ask for at least 1".into()));
        }
        limit.check(size[0].max(size[1]).into()).map(|()| size)
    }
}
