//! The small table that a texture's regions take their colours from.

use super::data::packed_colour;
use crate::fbt::members::inherited_colours;
use crate::{Region, RegionPlace};

/// What a texture's regions look like on a GPU. [`Atlas::set_palette`](super::Atlas::set_palette)
/// writes it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Palette {
    /// An sRGB colour for each region, by its index. With none it takes its parent's, or is as baked.
    pub colours: Vec<Option<[u8; 3]>>,
    /// A region to highlight, with all that it holds, and an sRGB colour whose alpha is its strength.
    pub highlight: Option<(usize, [u8; 4])>,
    /// The width of a line along the regions' borders, in pixels of the screen. 0 draws none.
    pub border_width: f32,
    /// That line's sRGB colour and its alpha.
    pub border_colour: [u8; 4],
}

/// A texture's regions in an atlas.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Regions {
    /// As [`Fbt::regions`](crate::Fbt::regions).
    pub list: Vec<Region>,
    /// As [`Fbt::region_places`](crate::Fbt::region_places).
    pub places: Vec<Option<RegionPlace>>,
    /// The texel of the data at which the palette starts: one for the line, and one for each region.
    pub palette_address: u32,
}

impl Regions {
    /// Writes a palette into a copy of the bytes of [`Atlas::data`](super::Atlas::data).
    pub fn write_palette(&self, palette: &Palette, data: &mut [u8]) {
        if self.list.is_empty() {
            return;
        }
        let channels = data.as_chunks_mut().0.iter_mut().skip(4 * self.palette_address as usize);
        for (channel, value) in channels.zip(palette.texels(&self.list).as_flattened()) {
            *channel = value.to_le_bytes();
        }
    }
}

impl Palette {
    /// The colours that regions have now, with no highlight and no line.
    pub fn of(regions: &[Region]) -> Self {
        let colours = regions.iter().map(|region| region.colour).collect();
        Self { colours, border_colour: [0, 0, 0, u8::MAX], ..Self::default() }
    }

    /// The line as 0xrrggbb, alpha and width. Then each region's colour, and how far it goes to that.
    pub(super) fn texels(&self, regions: &[Region]) -> Vec<[f32; 4]> {
        let unit = |level: u8| f32::from(level) / 255.0;
        let [r, g, b, alpha] = self.border_colour;
        let line = [packed_colour([r, g, b]), unit(alpha), self.border_width, 0.0];

        let colours =
            inherited_colours(regions, |index| self.colours.get(index).copied().flatten());
        let (lit, [r, g, b, strength]) = self.highlight.unwrap_or_default();
        let lights = inherited_colours(regions, |index| (index == lit).then_some([r, g, b]));
        let texel = |(colour, light): (Option<[u8; 3]>, Option<[u8; 3]>)| {
            let strength = if light.is_some() { unit(strength) } else { 0.0 };
            let light = light.unwrap_or_default().map(unit);
            let (own, reach) = colour.map_or((light, strength), |own| (own.map(unit), 1.0));
            let [r, g, b] = [0, 1, 2].map(|i| own[i] + (light[i] - own[i]) * strength);
            [r, g, b, reach]
        };
        [line].into_iter().chain(colours.into_iter().zip(lights).map(texel)).collect()
    }
}
