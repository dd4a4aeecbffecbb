//! The JSON of TexturePacker, which Aseprite, free-tex-packer and others write too.

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::aseprite;
use super::json_values::{Area, Size, Spot, number};
use super::sprite::{Stated, Turn};
use super::{Borders, Frame, Packing, Page, Run, Sprite, broken, warn_of_dropped};
use crate::geometry::extent::Extent;
use crate::source::Report;
use crate::{Error, Result};

/// Fields of a frame that say nothing that the others do not.
const REDUNDANT: [&str; 2] = ["trimmed", "scale9Enabled"];

#[derive(Deserialize)]
struct File {
    frames: Option<Entries>,
    /// Phaser's form, for several pages.
    #[serde(default)]
    textures: Vec<Texture>,
    /// PixiJS's runs of frames, by name.
    #[serde(default)]
    animations: Map<String, Value>,
    #[serde(default)]
    meta: Meta,
}

#[derive(Deserialize)]
struct Texture {
    frames: Entries,
    #[serde(flatten)]
    about: About,
}

/// What is said of one page.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct About {
    image: Option<String>,
    size: Option<Size>,
    scale: Value,
    premultiplied_alpha: Option<bool>,
    #[serde(alias = "normal_map")]
    normal_map: Option<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Meta {
    #[serde(flatten)]
    about: About,
    #[serde(alias = "related_multi_packs")]
    related_multi_packs: Vec<String>,
    frame_tags: Vec<aseprite::FrameTag>,
    slices: Vec<aseprite::KeyedSlice>,
    layers: Vec<aseprite::Layer>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a frame")]
struct Entry {
    #[serde(default)]
    filename: String,
    frame: Area,
    #[serde(default)]
    rotated: bool,
    sprite_source_size: Option<Area>,
    source_size: Option<Size>,
    duration: Option<f64>,
    /// PixiJS has the first name, and Phaser takes either.
    anchor: Option<Spot>,
    pivot: Option<Spot>,
    /// PixiJS gives the sides of nine slices, and Phaser their middle.
    borders: Option<Borders>,
    scale9_borders: Option<Area>,
    /// A polygon, outside which its rectangle may hold parts of other frames.
    vertices: Option<IgnoredAny>,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

/// From a hash or an array, in the file's order, and with all that share a name.
struct Entries(Vec<Entry>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        from.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a hash or an array of frames")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut all: A) -> std::result::Result<Self, A::Error> {
        while let Some(entry) = all.next_element()? {
            self.0.push(entry);
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut all: A) -> std::result::Result<Self, A::Error> {
        while let Some((filename, entry)) = all.next_entry()? {
            self.0.push(Entry { filename, ..entry });
        }
        Ok(self)
    }
}

pub(super) fn read(text: &str, report: &Report) -> Result<Packing> {
    let File { frames, textures, animations, meta } = serde_json::from_str(text)
        .map_err(|cause| broken(format!("it is not the JSON of a sprite sheet: {cause}")))?;
    let textures = match frames {
        Some(frames) => vec![Texture { frames, about: meta.about }],
        None => textures,
    };
    let origins: Vec<[f64; 2]> = textures.iter().flat_map(|t| &t.frames.0).map(origin).collect();
    let mut packing =
        Packing { related: meta.related_multi_packs, are_pages_apart: true, ..Packing::default() };
    for texture in textures {
        packing.pages.push(page(texture, report)?);
    }
    if let [only] = &mut packing.pages[..] {
        let timelines = aseprite::Timelines::of(&only.sprites, &meta.frame_tags);
        packing.tags = timelines.tags(&meta.frame_tags, report)?;
        timelines.add_slices(&meta.slices, &origins, &mut only.sprites, report);
        timelines.warn_of_layers(&meta.layers, report);
    }
    for (name, members) in animations {
        let fault = |_| broken(format!("the animation {name:?} is not a list of frames"));
        let members = serde_json::from_value(members).map_err(fault)?;
        packing.runs.push(Run { name, members });
    }
    Ok(packing)
}

fn page(Texture { frames, about }: Texture, report: &Report) -> Result<Page> {
    if about.normal_map.is_some() {
        report.warn("its normal map is left out; bake that image with the same list, as data");
    }
    let scale = number(&about.scale).filter(|scale: &f64| *scale > 0.0 && *scale != 1.0);
    let sprites = frames.0.into_iter().map(|entry| sprite(entry, scale, report));
    Ok(Page {
        image: about.image.unwrap_or_default(),
        size: about.size.map(|Size { w, h }| Extent([w.0, h.0].map(|side| side.round() as u32))),
        is_premultiplied: about.premultiplied_alpha == Some(true),
        sprites: sprites.collect::<Result<_>>()?,
    })
}

/// Where a frame starts in the picture that it was cut from. A frame that was cropped, or is one
/// cell of Aseprite's grid, has that in place of an offset: what is kept is its whole size.
fn origin(entry: &Entry) -> [f64; 2] {
    match (entry.sprite_source_size, entry.source_size) {
        (Some(kept), Some(Size { w, h })) if kept.size() == [w.0, h.0] => kept.corner(),
        _ => [0.0; 2],
    }
}

/// Aseprite counts its inner padding in a frame's rectangle, and not in what was kept.
fn inner_padding(entry: &Entry) -> f64 {
    let Some(kept) = entry.sprite_source_size else { return 0.0 };
    let [across, down] = [0, 1].map(|i| 0.5 * (entry.frame.size()[i] - kept.size()[i]));
    if across == down && across > 0.0 && across.fract() == 0.0 { across } else { 0.0 }
}

fn sprite(entry: Entry, scale: Option<f64>, report: &Report) -> Result<(Frame, Sprite)> {
    let name = &entry.filename;
    if entry.vertices.is_some() {
        return Err(Error::Input(format!(
            "the frame {name:?} is packed as a polygon, so others may overlap it; pack the sheet as rectangles"
        )));
    }
    if entry.duration.is_some_and(|duration| duration < 0.0) {
        return Err(broken(format!("the frame {name:?} lasts less than no time")));
    }
    for key in entry.rest.keys().filter(|key| !REDUNDANT.contains(&key.as_str())) {
        warn_of_dropped(format_args!("the frames' {key:?}"), report);
    }
    let padding = inner_padding(&entry);
    let size = entry.frame.size().map(|side| side - 2.0 * padding);
    let kept_at = entry.sprite_source_size.map_or([0.0; 2], Area::corner);
    let offset = [0, 1].map(|i| kept_at[i] - origin(&entry)[i]);
    let least = [0, 1].map(|i| offset[i] + size[i]);
    let untrimmed = entry.source_size.map_or(least, |Size { w, h }| [w.0, h.0]);
    let turn = if entry.rotated { Turn::Clockwise } else { Turn::Upright };
    let corner = entry.frame.corner().map(|start| start + padding);
    let stated = Stated { corner, size, turn, untrimmed, offset };
    if stated.overhangs() {
        return Err(broken(format!("the frame {name:?} does not fit in its own untrimmed size")));
    }
    let is_sliced = entry.rest.get("scale9Enabled") != Some(&Value::Bool(false));
    let middle = entry.scale9_borders.filter(|_| is_sliced);
    let frame = Frame {
        name: entry.filename,
        duration: entry.duration,
        anchor: entry.anchor.or(entry.pivot).map(|Spot { x, y }| [x, y]),
        borders: entry.borders.or(middle.map(|middle| middle.borders_within(untrimmed))),
        slices: Vec::new(),
        scale,
    };
    Ok((frame, stated.rounded(report)))
}
