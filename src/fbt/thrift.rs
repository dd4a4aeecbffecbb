//! What a texture gives up on a GPU, to stay within a budget.

/// From 0, which gives up nothing, to the last of the steps. The first steps give up what shows only at
/// thousands of pixels, the next ones speed, and the last ones detail that shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Thrift(pub u32);

/// For each step: the power of a half that is its tolerance, and the longest side of its far raster.
const STEPS: [(u32, u32); 12] = [
    (19, 2048),
    (17, 2048),
    (15, 512),
    (14, 256),
    (14, 192),
    (13, 128),
    (12, 96),
    (11, 64),
    (10, 64),
    (9, 48),
    (8, 32),
    (7, 16),
];

impl Thrift {
    pub const MOST: Self = Self(STEPS.len() as u32 - 1);

    fn step(self) -> (u32, u32) {
        STEPS[self.min(Self::MOST).0 as usize]
    }

    /// Curves stay within this share of the texture. The least is a thirtieth of a pixel at 16,384.
    pub fn tolerance(self) -> f64 {
        1.0 / f64::from(1 << self.step().0)
    }

    /// Whether the map's own curves are made fewer, within the tolerance.
    pub fn simplifies(self) -> bool {
        self.0 >= 5
    }

    pub fn most_raster(self) -> u32 {
        self.step().1
    }

    /// Whether crowded cells get children, which hold their curves again.
    pub fn may_split(self) -> bool {
        self.0 < 3
    }

    /// How many times wider its cells are, so that fewer curves lie in two.
    pub fn cell_scale(self) -> f64 {
        if self.0 < 4 { 1.0 } else { 2.0 }
    }
}
