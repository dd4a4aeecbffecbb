//! The fixed-width words of an index. Files of versions 1 to 3 hold the same, so they must not change.

use crate::fbt::paints::Paint;

/// How many times a texel may be split in four.
pub(crate) const MAX_DEPTH: u32 = 8;
/// The most entries in a band, and the most bands in a leaf.
pub(crate) const MAX_ENTRIES: usize = 255;

const TAG_SHIFT: u32 = 30;
/// Every index in a word is below this.
pub(crate) const INDEX_LIMIT: usize = 1 << 29;

/// What a texel, a quarter of one, or a region holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub u32);

#[derive(Clone, Copy)]
pub(crate) enum Content {
    /// One colour: an index into the samples.
    Flat(usize),
    /// An index into the shades.
    Shaded(usize),
    /// The index of the first of four nodes.
    Split(usize),
    /// The index of the first of a leaf's bands.
    Bands(usize),
}

impl Node {
    /// Whether it is one region: flat or shaded.
    #[inline]
    pub fn is_fill(self) -> bool {
        self.0 >> TAG_SHIFT < 2
    }

    #[inline]
    pub fn content(self) -> Content {
        let index = (self.0 & ((1 << TAG_SHIFT) - 1)) as usize;
        match self.0 >> TAG_SHIFT {
            0 => Content::Flat(index),
            1 => Content::Shaded(index),
            2 => Content::Split(index),
            _ => Content::Bands(index),
        }
    }
}

impl From<Paint> for Node {
    fn from(paint: Paint) -> Self {
        match paint {
            Paint::Flat(sample) => Content::Flat(sample as usize).into(),
            Paint::Shaded(shade) => Content::Shaded(shade as usize).into(),
        }
    }
}

impl From<Content> for Node {
    fn from(content: Content) -> Self {
        let (tag, index) = match content {
            Content::Flat(index) => (0, index),
            Content::Shaded(index) => (1, index),
            Content::Split(index) => (2, index),
            Content::Bands(index) => (3, index),
        };
        Self(tag << TAG_SHIFT | index as u32)
    }
}

/// Two words: a band's header or one of its entries, then the fill to the right of it.
pub(crate) type Pair = [u32; 2];

/// The word that starts a band.
#[derive(Clone, Copy)]
pub(crate) struct Header(pub u32);

/// Band heights count in this many steps a texel.
pub(crate) const BAND_STEPS: f64 = (1 << 23) as f64;
const LAST_BAND: u32 = 0xff_ffff;

impl Header {
    /// `bottom` is measured from the top of the texel. The last band of a leaf has none.
    pub fn new(bottom: Option<f64>, entries: usize) -> Self {
        Self(bottom.map_or(LAST_BAND, |y| (y * BAND_STEPS) as u32) << 8 | entries as u32)
    }

    /// Where the band ends, from the top of the texel; below the texel for the last band.
    #[inline]
    pub fn bottom(self) -> f64 {
        f64::from(self.0 >> 8) * (1.0 / BAND_STEPS)
    }

    #[inline]
    pub fn is_last(self) -> bool {
        self.0 >> 8 == LAST_BAND
    }

    #[inline]
    pub fn entries(self) -> usize {
        (self.0 & 0xff) as usize
    }
}

/// The word that names a piece in a band.
#[derive(Clone, Copy)]
pub(crate) struct Entry(pub u32);

impl Entry {
    pub fn new(first_point: usize, degree: usize, continues: bool) -> Self {
        Self((first_point as u32) << 3 | u32::from(continues) << 2 | degree as u32)
    }

    #[inline]
    pub fn first_point(self) -> usize {
        (self.0 >> 3) as usize
    }

    #[inline]
    pub fn degree(self) -> usize {
        (self.0 & 3) as usize
    }

    /// Whether the piece parts the same two regions as the entry before it.
    #[inline]
    pub fn continues(self) -> bool {
        self.0 & 4 != 0
    }
}
