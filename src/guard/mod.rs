//! What keeps any input from doing harm: errors, limits, and stacks that are deep enough.

pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod meter;
pub(crate) mod spelling;
#[cfg(feature = "bake")]
pub(crate) mod threads;

/// Whether this is the npm package's small module, which only repacks a `.fbt` of the newest version.
/// Testing it leaves the other formats, the migrations and the CPU's index out of that build.
pub(crate) const IS_SLIM: bool = cfg!(crisptex_slim);
