//! Finds the edges in an image, as chains of Bézier curves. All is in pixels.

mod boundary;
mod canny;
mod circle;
mod outline;
mod polish;
mod residuals;
mod schneider;
mod settle;
mod solver;
mod stairs;
mod trace;

pub(crate) use boundary::Chain;
pub(super) use canny::canny;
pub(super) use circle::round;
pub(super) use polish::{Cleanness, Noise, polish};
pub(crate) use schneider::{fit_loop, fit_run};
pub(super) use stairs::smooth_stairs;
pub(super) use trace::trace;

/// How the edges of an image are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Edges {
    /// Keep pixel art's squares, and trace the rest.
    #[default]
    Auto,
    /// The hard edges that a trained network finds, even in what looks like pixel art.
    Trace,
    /// Ridges of the colour gradient, by Canny's detector.
    Canny,
    /// No edges: plain bilinear filtering.
    None,
    /// Every pixel is a square with anti-aliased sides, for pixel art.
    Pixels,
}
