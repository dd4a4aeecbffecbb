//! How long frames last, and which of them play together.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The order in which a tag's frames play, as Aseprite spells it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Direction {
    #[default]
    Forward,
    Reverse,
    Pingpong,
    PingpongReverse,
}

/// A named run of frames, such as a walk.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tag {
    pub name: String,
    /// Places in a list of frames or textures, in order.
    pub frames: Vec<usize>,
    pub direction: Direction,
    /// How many times it plays; by default without end.
    pub repeat: Option<u32>,
}

impl Tag {
    /// `names` are those of the list.
    pub fn describe(&self, names: &[String]) -> Value {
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

#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    /// In milliseconds, for each texture; empty if none has any.
    pub durations: Vec<Option<f64>>,
    pub tags: Vec<Tag>,
}

impl Timing {
    /// Adds to an index whose `list` has an entry for each of `names`.
    pub fn add_to(&self, index: &mut Value, list: &str, names: &[String]) {
        for (place, duration) in self.durations.iter().enumerate() {
            if let Some(duration) = *duration {
                let is_whole = duration.fract() == 0.0;
                index[list][place]["duration"] =
                    if is_whole { json!(duration as u64) } else { json!(duration) };
            }
        }
        index["tags"] = self.tags.iter().map(|tag| tag.describe(names)).collect();
    }
}
