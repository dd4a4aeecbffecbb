//! A size as a caller asks for it.

use crate::geometry::extent::Extent;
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
    pub(crate) fn resolve(
        self,
        layout: &Layout,
        limit: crate::guard::limits::Limit,
    ) -> Result<Extent> {
        let (size, least) = match self {
            Self::Longer(side) => (layout.extent(side), side),
            Self::Exact(size) => (Extent(size), size[0].min(size[1])),
        };
        if least == 0 {
            return Err(Error::Input("a size of 0 holds nothing; ask for at least 1".into()));
        }
        limit.check(size.longer().into()).map(|()| size)
    }
}
