//! What a sheet says of its frames besides their pixels, and how an index spells that.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// One part of a sheet or an animation. Lengths are in its own pixels, untrimmed.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Frame {
    /// No other frame of its sheet has it.
    pub name: String,
    /// In milliseconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    /// The point that it is placed by and turns about, from 0 at the top left to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anchor: Option<[f64; 2]>,
    /// What keeps its size when the frame is stretched as nine slices.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub borders: Option<Borders>,
    /// Named parts of it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub slices: Vec<Slice>,
    /// The pixels to each unit of the game, unless that is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
}

/// The widths of the four sides of a nine-slice picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Borders {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

/// A named rectangle of a frame, such as a hit box or one button of a panel.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Slice {
    /// As the artist called it.
    pub name: String,
    /// Its left, top, width and height.
    pub bounds: [f64; 4],
    /// From 0 to 1 across its bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anchor: Option<[f64; 2]>,
    /// Inside its bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub borders: Option<Borders>,
}

/// The order in which a tag's frames play.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Direction {
    /// From the first to the last.
    #[default]
    Forward,
    /// From the last to the first.
    Reverse,
    /// Forward, and back.
    Pingpong,
    /// Back, and forward.
    PingpongReverse,
}

/// A named run of frames, such as a walk.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tag {
    /// As the artist called it.
    pub name: String,
    /// Places in the list of frames, in order. One may come more than once.
    pub frames: Vec<usize>,
    /// How they play.
    pub direction: Direction,
    /// How many times it plays; by default without end.
    pub repeat: Option<u32>,
}

impl Tag {
    /// One that plays forward without end.
    pub(crate) fn new(name: impl Into<String>, frames: Vec<usize>) -> Self {
        Self { name: name.into(), frames, direction: Direction::Forward, repeat: None }
    }

    /// `names` are those of the list.
    fn describe(&self, names: &[String]) -> Value {
        json!({
            "name": self.name,
            "from": self.frames.first(),
            "to": self.frames.last(),
            "frames": self.frames.iter().map(|&frame| &names[frame]).collect::<Vec<_>>(),
            "direction": self.direction,
            "repeat": self.repeat,
        })
    }
}

/// What is known of a list of textures as frames.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reel {
    /// One for each texture, or none.
    pub frames: Vec<Frame>,
    pub tags: Vec<Tag>,
    /// Whether the tags, one after the other, are the whole animation, and may show a frame again.
    pub is_played_by_tags: bool,
}

impl Reel {
    /// Adds to an index whose `list` has an entry for each of `names`.
    pub fn add_to(&self, index: &mut Value, list: &str, names: &[String]) {
        for (place, frame) in self.frames.iter().enumerate() {
            let Value::Object(fields) = with_whole_numbers(json!(frame)) else { continue };
            for (key, value) in fields.into_iter().filter(|(key, _)| key != "name") {
                index[list][place][key] = value;
            }
        }
        index["tags"] = self.tags.iter().map(|tag| tag.describe(names)).collect();
    }

    /// The index of frames, in the order in which they play. `entries` start those of the frames.
    pub fn index(&self, entries: Vec<Value>) -> Value {
        if !self.is_played_by_tags {
            let names: Vec<String> = self.frames.iter().map(|frame| frame.name.clone()).collect();
            let mut index = json!({ "version": INDEX_VERSION, "frames": entries });
            self.add_to(&mut index, "frames", &names);
            return index;
        }
        let mut unrolled = Self::default();
        let mut repeated = Vec::new();
        for tag in &self.tags {
            let first = unrolled.frames.len();
            unrolled.frames.extend(tag.frames.iter().map(|&frame| self.frames[frame].clone()));
            repeated.extend(tag.frames.iter().map(|&frame| entries[frame].clone()));
            unrolled.tags.push(Tag { frames: (first..repeated.len()).collect(), ..tag.clone() });
        }
        unrolled.index(repeated)
    }
}

pub(crate) const INDEX_VERSION: u32 = 1;

/// Spells 100.0 as 100, which a reader with integers can take.
fn with_whole_numbers(value: Value) -> Value {
    match value {
        Value::Array(all) => all.into_iter().map(with_whole_numbers).collect(),
        Value::Object(all) => all.into_iter().map(|(k, v)| (k, with_whole_numbers(v))).collect(),
        other => match other.as_f64() {
            Some(number) if number as i64 as f64 == number => json!(number as i64),
            _ => other,
        },
    }
}
