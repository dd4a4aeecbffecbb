//! Regions: listing, picking and recolouring.

use std::ffi::c_char;

use library::gpu;

use crate::atlas::Packed;
use crate::borrow::{List, Out, given};
use crate::status::{Failure, Outcome, Status, guarded};
use crate::texture::Loaded;

/// In place of a region or a colour.
const NONE: u32 = u32::MAX;

#[repr(C)]
pub struct Region {
    name: *const c_char,
    parent: u32,
    color: u32,
    bounds: [f32; 4],
    label: [f32; 2],
}

#[repr(C)]
pub struct Pick {
    region: u32,
    alpha: f32,
}

#[repr(C)]
pub struct Marks {
    highlighted: u32,
    highlight_color: u32,
    border_width: f32,
    border_color: u32,
}

fn index_or_none(index: Option<usize>) -> u32 {
    index.map_or(NONE, |index| index as u32)
}

/// One for each of `regions`.
fn colours(words: &[u32], regions: usize) -> Outcome<Vec<Option<[u8; 3]>>> {
    if words.len() != regions {
        let count = words.len();
        return Err(Failure::argument(format!("there are {count} colours for {regions} regions")));
    }
    let colour = |&word: &u32| {
        let [_, r, g, b] = word.to_be_bytes();
        (word != NONE).then_some([r, g, b])
    };
    Ok(words.iter().map(colour).collect())
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_region_count(loaded: Option<&Loaded>, out: Out<u32>) -> Status {
    guarded(|| {
        given(out)?.write(given(loaded)?.texture.regions().len() as u32);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_get_region(
    loaded: Option<&Loaded>,
    index: u32,
    out: Out<Region>,
) -> Status {
    guarded(|| {
        let loaded = given(loaded)?;
        let found = loaded.texture.regions().iter().zip(loaded.regions()).nth(index as usize);
        let (region, (name, place)) =
            found.ok_or_else(|| Failure::argument(format!("there is no region {index}")))?;
        given(out)?.write(Region {
            name: name.as_ptr(),
            parent: index_or_none(region.parent),
            color: region.colour.map_or(NONE, |[r, g, b]| u32::from_be_bytes([0, r, g, b])),
            bounds: place.map(|place| place.bounds).unwrap_or_default(),
            label: place.map(|place| place.label).unwrap_or_default(),
        });
        Ok(())
    })
}

#[cfg_attr(not(crisptex_slim), unsafe(no_mangle))]
pub extern "C" fn crisptex_pick(
    loaded: Option<&Loaded>,
    uv: Option<&[f32; 2]>,
    out: Out<Pick>,
) -> Status {
    guarded(|| {
        let pick = given(loaded)?.texture.pick(*given(uv)?);
        given(out)?.write(Pick { region: index_or_none(pick.region), alpha: pick.alpha });
        Ok(())
    })
}

#[cfg_attr(not(crisptex_slim), unsafe(no_mangle))]
pub unsafe extern "C" fn crisptex_set_palette(
    loaded: Option<&mut Loaded>,
    colors: List<u32>,
    count: usize,
) -> Status {
    guarded(|| {
        let texture = &mut given(loaded)?.texture;
        let regions = texture.regions().to_vec();
        // SAFETY: the count came with the list.
        let colours = colours(unsafe { colors.of(count) }?, regions.len())?;
        Ok(texture.set_palette(regions.iter().map(|region| region.name.as_str()).zip(colours))?)
    })
}

fn regions_in(packed: &Packed, id: u32) -> Outcome<&gpu::Regions> {
    let entry = packed.atlas.entries().get(id as usize);
    let entry = entry.ok_or_else(|| Failure::argument(format!("there is no texture {id}")))?;
    Ok(&entry.regions)
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_atlas_palette_address(
    packed: Option<&Packed>,
    id: u32,
    out: Out<u32>,
) -> Status {
    guarded(|| {
        given(out)?.write(regions_in(given(packed)?, id)?.palette_address);
        Ok(())
    })
}

#[cfg_attr(not(crisptex_slim), unsafe(no_mangle))]
pub unsafe extern "C" fn crisptex_atlas_set_palette(
    packed: Option<&mut Packed>,
    id: u32,
    colors: List<u32>,
    count: usize,
    marks: Option<&Marks>,
    rows: Out<[u32; 2]>,
) -> Status {
    guarded(|| {
        let packed = given(packed)?;
        let rows = given(rows)?;
        let mut palette = gpu::Palette::default();
        // SAFETY: the count came with the list.
        palette.colours =
            colours(unsafe { colors.of(count) }?, regions_in(packed, id)?.list.len())?;
        if let Some(marks) = marks {
            let highlight = (marks.highlighted as usize, marks.highlight_color.to_be_bytes());
            palette.highlight = (marks.highlighted != NONE).then_some(highlight);
            palette.border_width = marks.border_width;
            palette.border_colour = marks.border_color.to_be_bytes();
        }
        let changed = packed.atlas.set_palette(id as usize, &palette)?;
        rows.write([changed.start, changed.end - changed.start]);
        Ok(())
    })
}
