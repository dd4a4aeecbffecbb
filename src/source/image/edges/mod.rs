//! Finds the edges in an image, as chains of Bézier curves. All is in pixels.

mod boundary;
mod canny;
mod circle;
mod network;
mod polish;
mod residuals;
mod schneider;
mod sieve;
mod trace;

pub(crate) use boundary::Chain;
pub(super) use boundary::{Boundary, pixels_beside};
pub(super) use canny::{canny, gradient};
pub(super) use circle::round;
pub(super) use polish::polish;
pub(super) use sieve::sieve;
pub(super) use trace::{trace, trace_scan};

/// How the edges of an image are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Edges {
    /// Keep pixel art's squares, trace drawings, use Canny on the rest, and keep only edges that
    /// explain the pixels.
    #[default]
    Auto,
    /// The boundaries between areas of colour, for drawn art.
    Trace,
    /// Ridges of the colour gradient, for photographs and painted textures.
    Canny,
    /// No edges: plain bilinear filtering.
    None,
    /// Every pixel is a square with anti-aliased sides, for pixel art.
    Pixels,
}
