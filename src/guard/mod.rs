//! What keeps any input from doing harm: errors, limits, and stacks that are deep enough.

pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod meter;
pub(crate) mod spelling;
#[cfg(feature = "bake")]
pub(crate) mod threads;
