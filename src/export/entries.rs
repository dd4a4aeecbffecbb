//! The JSON that describes each texture of an atlas.

use serde_json::{Value, json};

use crate::gpu::{Atlas, Entry};
use crate::picture::colour::css_hex;
use crate::{Region, RegionPlace, Tint};

pub(crate) fn tints(tints: &[Tint]) -> Value {
    let describe = |tint: &Tint| json!({ "name": tint.name, "color": css_hex(tint.colour) });
    tints.iter().map(describe).collect()
}

/// A region's place is null if it shows nowhere, and its colour until a palette has given it one.
pub(crate) fn regions(regions: &[Region], places: &[Option<RegionPlace>]) -> Value {
    // Six decimals are finer than any label needs, and keep the text short.
    let short = |value: f32| (f64::from(value) * 1e6).round() / 1e6;
    let describe = |(region, place): (&Region, &Option<RegionPlace>)| {
        json!({
            "name": region.name,
            "parent": region.parent,
            "color": region.colour.map(css_hex),
            "bounds": place.map(|place| place.bounds.map(short)),
            "label": place.map(|place| place.label.map(short)),
        })
    };
    regions.iter().zip(places).map(describe).collect()
}

pub(super) fn entries(names: &[String], atlas: &Atlas) -> Vec<Value> {
    let describe = |(id, entry): (usize, &Entry)| {
        let mut described = json!({
            "name": names[id],
            "id": id,
            "format": entry.format,
            "size": entry.layout.size,
            "natural_size": entry.natural_size,
            "encoding": format!("{:?}", entry.layout.encoding).to_lowercase(),
            "memory_bytes": entry.memory_bytes,
            "gpu_bytes": entry.gpu_bytes,
            "variant": entry.variant.to_string(),
            "tints": tints(&entry.tints),
        });
        if !entry.regions.list.is_empty() {
            described["regions"] = regions(&entry.regions.list, &entry.regions.places);
            described["palette"] = entry.regions.palette_address.into();
        }
        described
    };
    atlas.entries().iter().enumerate().map(describe).collect()
}
