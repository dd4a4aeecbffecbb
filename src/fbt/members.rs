//! How samples belong to regions, and follow their colours.

use crate::Rgba;
use crate::picture::colour::Rgba8;

/// A named part of a texture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// An element's id, or an image's colour as `#rrggbb`.
    pub name: String,
    /// The index of the region that holds it, whose colour it takes while it has none of its own.
    pub parent: Option<usize>,
    /// What a palette has given it, sRGB-encoded.
    pub colour: Option<[u8; 3]>,
}

/// Which region something lies in: its index plus 1, or 0 for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RegionNumber(pub u16);

impl RegionNumber {
    pub const NONE: Self = Self(0);

    pub fn index(self) -> Option<usize> {
        usize::from(self.0).checked_sub(1)
    }
}

/// How one sample follows its region's colour. All of a lattice's samples are in one region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub region: RegionNumber,
    /// Its colour while the region has none.
    pub baked: Rgba8,
    /// Its red, green and blue when the region is black, and then the share of the region's colour
    /// that shows. That is less than 1 under a shadow, and 0 under a label.
    pub response: Rgba8,
}

impl Member {
    /// `colours` are from [`inherited_colours`].
    pub fn mixed(self, colours: &[Option<[u8; 3]>]) -> Rgba8 {
        let Some([r, g, b]) = self.region.index().and_then(|index| colours[index]) else {
            return self.baked;
        };
        let chosen = Rgba::from(Rgba8(u32::from_le_bytes([r, g, b, 0])));
        let response = Rgba::from(self.response);
        let alpha = Rgba::from(self.baked).alpha();
        // Rounding can carry a channel past alpha.
        let [r, g, b, _] = (response + chosen * response.alpha()).map(|level| level.min(alpha)).0;
        Rgba([r, g, b, alpha]).into()
    }
}

/// The colour that each region shows, where `own` is what each was given.
pub(crate) fn inherited_colours(
    regions: &[Region],
    own: impl Fn(usize) -> Option<[u8; 3]>,
) -> Vec<Option<[u8; 3]>> {
    let mut colours = Vec::with_capacity(regions.len());
    for (index, region) in regions.iter().enumerate() {
        let of_parent = region.parent.and_then(|parent| colours.get(parent).copied().flatten());
        colours.push(own(index).or(of_parent));
    }
    colours
}
