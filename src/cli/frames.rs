//! Reads the JSON that TexturePacker and Aseprite write beside a sprite sheet.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::bake::sprites::Sprite;
use crate::export::animation::{Direction, Tag};
use crate::geometry::extent::Extent;
use crate::source::text;
use crate::{Error, Result};

/// What a frame's name may end with, since it was the name of a file.
const SOURCES: [&str; 14] = [
    "png", "jpg", "jpeg", "gif", "webp", "tga", "bmp", "tif", "tiff", "psd", "svg", "ase",
    "aseprite", "qoi",
];

/// What the JSON says.
pub struct Packing {
    pub sprites: Vec<Sprite>,
    pub tags: Vec<Tag>,
    /// The size of the image that it was made for.
    pub size: Option<Extent>,
}

#[derive(Deserialize)]
struct File {
    frames: Option<Frames>,
    /// TexturePacker's form for several images.
    #[serde(default)]
    textures: Vec<Page>,
    /// Its runs of frames, by name.
    #[serde(default)]
    animations: serde_json::Map<String, Value>,
    #[serde(default)]
    meta: Meta,
}

#[derive(Deserialize)]
struct Page {
    image: String,
    size: Option<Size>,
    frames: Frames,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    size: Option<Size>,
    #[serde(default)]
    frame_tags: Vec<FrameTag>,
}

#[derive(Deserialize)]
struct FrameTag {
    name: String,
    from: Whole,
    to: Whole,
    direction: Option<Direction>,
    /// Aseprite writes this number as a string.
    repeat: Option<Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a frame")]
struct Frame {
    #[serde(default)]
    filename: String,
    frame: Area,
    #[serde(default)]
    rotated: bool,
    sprite_source_size: Option<Area>,
    source_size: Option<Size>,
    duration: Option<f64>,
    /// A polygon, outside which its rectangle may hold parts of other frames.
    vertices: Option<Value>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(expecting = "x, y, w and h")]
struct Area {
    x: Whole,
    y: Whole,
    w: Whole,
    h: Whole,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(expecting = "w and h")]
struct Size {
    w: Whole,
    h: Whole,
}

impl From<Size> for Extent {
    fn from(Size { w, h }: Size) -> Self {
        Self([w.0, h.0])
    }
}

/// Scripts often write 16 as 16.0.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
struct Whole(u32);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(number: f64) -> std::result::Result<Self, String> {
        match f64::from(number as u32) == number {
            true => Ok(Self(number as u32)),
            false => Err(format!("{number} is not a whole number of 0 or more")),
        }
    }
}

/// From a hash or an array, in the file's order, and with all that share a name.
struct Frames(Vec<Frame>);

impl<'de> Deserialize<'de> for Frames {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        from.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Frames {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a hash or an array of frames")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut all: A) -> std::result::Result<Self, A::Error> {
        while let Some(frame) = all.next_element()? {
            self.0.push(frame);
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut all: A) -> std::result::Result<Self, A::Error> {
        while let Some((filename, frame)) = all.next_entry()? {
            self.0.push(Frame { filename, ..frame });
        }
        Ok(self)
    }
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("{cause}; export it again as JSON, from TexturePacker or Aseprite"))
}

/// `image` picks among the sheets, if the file has several.
pub fn read(bytes: &[u8], image: &Path) -> Result<Packing> {
    let text = text::decode(bytes)?;
    if text.guessed {
        return Err(broken("it is not UTF-8, so its names cannot be read"));
    }
    let file: File = serde_json::from_str(&text.text)
        .map_err(|cause| broken(format!("it is not the JSON of a sprite sheet: {cause}")))?;
    let (Frames(frames), size) = match file.frames {
        Some(frames) => (frames, file.meta.size),
        None => page_of(image, file.textures).map(|page| (page.frames, page.size))?,
    };
    if frames.is_empty() {
        return Err(broken("it lists no frames"));
    }
    let mut tags = Vec::new();
    for tag in file.meta.frame_tags {
        tags.push(numbered_tag(tag, frames.len())?);
    }
    let places = frames.iter().enumerate().map(|(place, frame)| (&*frame.filename, place));
    let places: HashMap<&str, usize> = places.collect();
    for (name, members) in file.animations {
        tags.push(named_tag(name, &members, &places)?);
    }
    let sprites = frames.iter().zip(names(&frames)).map(|(frame, name)| sprite(frame, name));
    Ok(Packing { sprites: sprites.collect::<Result<_>>()?, tags, size: size.map(Into::into) })
}

fn page_of(image: &Path, pages: Vec<Page>) -> Result<Page> {
    let count = pages.len();
    let is_wanted =
        |page: &Page| count == 1 || Path::new(&page.image).file_name() == image.file_name();
    pages.into_iter().find(is_wanted).ok_or_else(|| match count {
        0 => broken("it has no \"frames\""),
        _ => Error::Input(format!(
            "none of its {count} sheets is called {}; give one of its own images",
            image.display()
        )),
    })
}

fn sprite(frame: &Frame, name: String) -> Result<Sprite> {
    if frame.vertices.is_some() {
        return Err(Error::Input(format!(
            "the frame {name:?} is packed as a polygon, so others may overlap it; pack the sheet as rectangles"
        )));
    }
    if frame.duration.is_some_and(|duration| duration < 0.0) {
        return Err(broken(format!("the frame {name:?} lasts less than no time")));
    }
    let Area { x, y, w, h } = frame.frame;
    let size = Extent([w.0, h.0]);
    let offset = frame.sprite_source_size.map_or([0; 2], |kept| [kept.x.0, kept.y.0]);
    let least = Extent([0, 1].map(|i| size[i].saturating_add(offset[i])));
    Ok(Sprite {
        name,
        corner: [x.0, y.0],
        size,
        is_rotated: frame.rotated,
        untrimmed: frame.source_size.map_or(least, Into::into),
        offset,
        duration: frame.duration,
    })
}

/// Without their files' extensions where that leaves them distinct, and numbered where they are not.
fn names(frames: &[Frame]) -> Vec<String> {
    fn stem(name: &str) -> &str {
        let is_source = |end: &str| SOURCES.iter().any(|known| end.eq_ignore_ascii_case(known));
        name.rsplit_once('.').filter(|(_, end)| is_source(end)).map_or(name, |(stem, _)| stem)
    }
    let are_distinct = |names: &[&str]| {
        !names.contains(&"") && names.iter().collect::<HashSet<_>>().len() == names.len()
    };
    let whole: Vec<&str> = frames.iter().map(|frame| &*frame.filename).collect();
    let stems: Vec<&str> = whole.iter().copied().map(stem).collect();
    match [&stems, &whole].into_iter().find(|names| are_distinct(names)) {
        Some(names) => names.iter().map(|&name| name.into()).collect(),
        None => {
            stems.iter().zip(0..).map(|(stem, n)| format!("{stem} {n}").trim().into()).collect()
        }
    }
}

fn numbered_tag(tag: FrameTag, count: usize) -> Result<Tag> {
    let FrameTag { name, from: Whole(from), to: Whole(to), .. } = tag;
    if from > to || to as usize >= count {
        return Err(broken(format!(
            "the tag {name:?} runs from frame {from} to {to}, and the frames are 0 to {}",
            count - 1
        )));
    }
    Ok(Tag {
        name,
        frames: (from as usize..=to as usize).collect(),
        direction: tag.direction.unwrap_or_default(),
        repeat: tag.repeat.and_then(|times| times.to_string().trim_matches('"').parse().ok()),
    })
}

fn named_tag(name: String, members: &Value, places: &HashMap<&str, usize>) -> Result<Tag> {
    let place = |member: &Value| places.get(member.as_str()?).copied();
    match members.as_array().and_then(|members| members.iter().map(place).collect()) {
        Some(frames) => Ok(Tag { name, frames, direction: Direction::Forward, repeat: None }),
        None => Err(broken(format!("the animation {name:?} is not a list of this sheet's frames"))),
    }
}
