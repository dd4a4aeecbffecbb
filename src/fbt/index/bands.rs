//! The one way to walk the bands of a leaf.

use super::Index;
use super::lookup::Leaf;
use super::words::{Content, Header, Node, Pair};
use crate::geometry::{Rect, least};

/// A strip of a leaf in which pieces do not cross.
#[derive(Clone, Copy)]
pub(crate) struct Band<'a> {
    pub header: Header,
    /// The fill left of every piece.
    pub first: Node,
    pub entries: &'a [Pair],
}

impl<'a> Band<'a> {
    /// The only band of a leaf that has no pieces.
    #[inline]
    fn plain(fill: Node) -> Self {
        Self { header: Header::new(None, 0), first: fill, entries: &[] }
    }

    /// The band that `pairs` start with, and the pairs after it. None if they are too few.
    #[inline]
    pub fn split_off(pairs: &'a [Pair]) -> Option<(Self, &'a [Pair])> {
        let (&[header, first], rest) = pairs.split_first()?;
        let (entries, rest) = rest.split_at_checked(Header(header).entries())?;
        Some((Self { header: Header(header), first: Node(first), entries }, rest))
    }

    /// Where it ends, in texels.
    #[inline]
    pub fn bottom(&self, leaf: &Leaf) -> f64 {
        least(leaf.texel_top + self.header.bottom(), leaf.rect.bottom)
    }
}

/// A leaf's bands, from the top down.
pub(crate) enum Bands<'a> {
    Plain(Node),
    /// Empty once the last has been given.
    Stored(&'a [Pair]),
}

impl<'a> Iterator for Bands<'a> {
    type Item = Band<'a>;

    #[inline]
    fn next(&mut self) -> Option<Band<'a>> {
        let (band, rest) = match *self {
            Self::Plain(fill) => (Band::plain(fill), &[][..]),
            Self::Stored(pairs) => Band::split_off(pairs)?,
        };
        *self = Self::Stored(if band.header.is_last() { &[] } else { rest });
        Some(band)
    }
}

impl Index {
    /// `leaf` must not be split.
    #[inline]
    pub(crate) fn bands_of(&self, leaf: Node) -> Bands<'_> {
        match leaf.content() {
            Content::Bands(first) => Bands::Stored(&self.bands[first..]),
            _ => Bands::Plain(leaf),
        }
    }

    /// The band that holds height `y`.
    #[inline]
    pub(crate) fn band_at(&self, leaf: &Leaf, y: f64) -> Band<'_> {
        let holds = |band: &Band| y < leaf.texel_top + band.header.bottom();
        // The last band reaches below the texel, so one is always found.
        self.bands_of(leaf.node).find(holds).unwrap_or(Band::plain(leaf.node))
    }

    /// The bands that cross `rect`, which lies in `leaf`, each with its strip of that.
    #[inline]
    pub(crate) fn strips(&self, leaf: &Leaf, rect: Rect) -> impl Iterator<Item = (Band<'_>, Rect)> {
        let mut bands = self.bands_of(leaf.node);
        let mut top = rect.top;
        std::iter::from_fn(move || {
            if top >= rect.bottom {
                return None;
            }
            let band = bands.find(|band| top < band.bottom(leaf))?;
            let strip = Rect { top, bottom: least(band.bottom(leaf), rect.bottom), ..rect };
            top = strip.bottom;
            Some((band, strip))
        })
    }
}
