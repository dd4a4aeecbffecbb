//! usvg's tree, and the questions that both normalising and converting ask of it.

pub(super) mod bounds;
pub(super) mod filter;
pub(super) mod log;
pub(super) mod outline;
pub(super) mod pixels;

use resvg::usvg;

use super::read::links::Losses;

/// A drawing as usvg holds it.
pub(super) struct Normalised {
    pub tree: usvg::Tree,
    pub losses: Losses,
}
