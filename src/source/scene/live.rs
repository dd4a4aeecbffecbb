//! The paints of a scene that follow their regions' colours.

use rustc_hash::FxHashMap;

use super::{Layer, LayerId, Scene};
use crate::Result;
use crate::fbt::members::{Region, RegionNumber};
use crate::guard::limits;
use crate::partition::{Outline, OutlineId};

/// A region's colour replaces its paints of the least rank. The rest lie over it, as its outline, its
/// shadows and its label.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub is_text: bool,
    pub is_stroke: bool,
    pub is_translucent: bool,
}

impl Rank {
    pub fn with(self, other: Self) -> Self {
        Self {
            is_text: self.is_text || other.is_text,
            is_stroke: self.is_stroke || other.is_stroke,
            is_translucent: self.is_translucent || other.is_translucent,
        }
    }
}

/// A paint's claim to be its region's own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Claim {
    pub region: RegionNumber,
    pub rank: Rank,
}

#[derive(Default)]
pub(crate) struct SceneRegions {
    pub list: Vec<Region>,
    numbers: FxHashMap<String, RegionNumber>,
    /// For each region, if it has any paint.
    least_ranks: Vec<Option<Rank>>,
}

impl SceneRegions {
    /// The region of this name, which is made inside `parent` if it is new.
    pub fn named(&mut self, name: &str, parent: RegionNumber) -> Result<RegionNumber> {
        if let Some(&known) = self.numbers.get(name) {
            return Ok(known);
        }
        limits::REGIONS.check(self.list.len() as u64 + 1)?;
        self.list.push(Region { name: name.into(), parent: parent.index(), colour: None });
        self.least_ranks.push(None);
        let number = RegionNumber(self.list.len() as u16);
        self.numbers.insert(name.into(), number);
        Ok(number)
    }

    pub(super) fn upholds(&self, claim: Claim) -> bool {
        claim.region.index().is_some_and(|index| self.least_ranks[index] == Some(claim.rank))
    }
}

impl Scene {
    /// `paint`, as one that a region's colour may replace.
    pub fn claimed(&mut self, claim: Claim, paint: LayerId) -> LayerId {
        let Some(index) = claim.region.index() else { return paint };
        let least = &mut self.regions.least_ranks[index];
        *least = Some(least.map_or(claim.rank, |least| least.min(claim.rank)));
        self.add(Layer::Claimed(claim, paint))
    }

    /// Keeps regions whole under whatever lies over them, so that a label is no hole in one.
    pub fn reveal_regions(&self, outlines: &mut [Outline]) {
        let mut is_live = vec![false; outlines.len()];
        for layer in &self.layers {
            if let Layer::Fill(OutlineId(outline), paint) = *layer
                && let Layer::Claimed(claim, _) = *self.layer(paint)
            {
                is_live[outline as usize] = self.regions.upholds(claim);
            }
        }
        for (outline, is_live) in outlines.iter_mut().zip(is_live).skip_while(|own| !own.1) {
            outline.hides_earlier &= is_live;
        }
    }
}
