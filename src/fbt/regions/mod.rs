//! Named parts of a texture, which can be recoloured and picked as a game runs.

mod label;
mod places;

pub use places::RegionPlace;

use rustc_hash::FxHashMap;

use super::Fbt;
use super::members::Region;
use crate::guard::spelling::REGIONS;
use crate::{Error, Result, Texture};

/// What lies at a point of a texture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// An index into [`Fbt::regions`]. A shadow or a label over a region does not hide it.
    pub region: Option<usize>,
    /// The texture's alpha there.
    pub alpha: f32,
}

impl Fbt {
    /// The parts that a palette can recolour. A group comes before what it holds.
    pub fn regions(&self) -> &[Region] {
        &self.paints.regions
    }

    /// The region and the alpha at a texture coordinate.
    pub fn pick(&self, uv: [f32; 2]) -> Pick {
        let sample = self.index().first_sample_at(uv);
        let member = sample.and_then(|sample| self.paints.members.get(sample));
        Pick { region: member.and_then(|own| own.region.index()), alpha: self.sample(uv).alpha() }
    }

    /// Gives regions other sRGB colours, by name. `None` gives a region its baked colours back, and
    /// those that are not named keep what they have. This makes the mip levels again, so change many
    /// at once.
    ///
    /// # Errors
    /// If the texture has no region of one of the names. Nothing is then changed.
    pub fn set_palette<'a>(
        &mut self,
        colours: impl IntoIterator<Item = (&'a str, Option<[u8; 3]>)>,
    ) -> Result<()> {
        let names = self.regions().iter().map(|region| region.name.as_str());
        let indices: FxHashMap<&str, usize> = names.zip(0..).collect();
        let mut regions = self.regions().to_vec();
        for (name, colour) in colours {
            let index = indices.get(name).ok_or_else(|| no_region(name, self.regions()))?;
            regions[*index].colour = colour;
        }
        if !regions.is_empty() {
            self.paints.regions = regions.into();
            self.paints.mix_samples();
            self.repaint_index();
        }
        Ok(())
    }
}

fn no_region(name: &str, regions: &[Region]) -> Error {
    const MOST_LISTED: usize = 4;
    let some = regions.iter().take(MOST_LISTED).map(|region| format!("{:?}", region.name));
    let some = some.collect::<Vec<_>>().join(", ");
    let advice = match regions.len() {
        0 => format!("bake it with {REGIONS}"),
        1..=MOST_LISTED => format!("its regions are {some}"),
        count => format!("name one of its {count}, such as {some}"),
    };
    Error::Input(format!("the texture has no region called {name:?}; {advice}"))
}
