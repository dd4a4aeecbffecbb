//! A filter that is being converted, with the results so far.

use std::collections::HashMap;
use std::sync::Arc;

use filtra::types as ft;
use resvg::usvg::Group;

use crate::geometry::{Affine, Rect};
use crate::picture::bitmap::Bitmap;
use crate::source::scene::{LayerId, MosaicPart};
use crate::source::svg::tree::filter::Reach;

/// A result, and whether it is in linear light.
pub(super) type FilterResult = (LayerId, bool);

pub(super) struct FilterGraph<'a> {
    pub group: &'a Group,
    pub filter: ft::Filter<&'a Group>,
    pub subregions: Vec<Rect>,
    pub reach: Reach,
    /// The part of the filter's region that must be drawn.
    pub needed: Rect,
    /// From the filter's units to texture coordinates.
    pub map: Affine,
    /// Results by input and offset.
    pub known: HashMap<(Option<usize>, [u64; 2]), FilterResult>,
    /// Pixels by primitive.
    pub drawn: HashMap<usize, Option<Drawn>>,
}

/// A primitive's pixels, placed in the filter's units.
#[derive(Clone)]
pub(super) enum Drawn {
    Whole(Arc<Bitmap>, Affine),
    Fine(Arc<MosaicPart>, Affine),
}
