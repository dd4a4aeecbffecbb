//! Colours, grids of pixels, and how a picture is sized and wrapped.

pub(crate) mod bitmap;
pub(crate) mod colour;
pub(crate) mod layout;
#[cfg(feature = "bake")]
pub(crate) mod png;
#[cfg(feature = "bake")]
pub(crate) mod size;
