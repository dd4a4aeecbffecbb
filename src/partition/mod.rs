//! Cuts the plane along curves: into cells, then trapezoids, then regions. It knows no colour.

mod bundle;
mod cell;
mod crossing;
mod hatching;
mod overlap;
mod pieces;
mod regions;
mod trapezoids;

pub(crate) use cell::{Cell, Step};
pub(crate) use pieces::{Outline, OutlineId, Part, PieceId, Pieces, Rule};
pub(crate) use regions::{Opening, Regions};
pub(crate) use trapezoids::{Trapezoid, Trapezoids};
