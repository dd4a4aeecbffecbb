//! The `index.json` beside a sheet's baked frames, which keeps their order, durations and tags.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::export::animation::{Direction, Tag, Timing};

pub const NAME: &str = "index.json";
const VERSION: u32 = 1;

/// `files` are relative to the index.
pub fn write(names: &[String], files: &[&Path], timing: &Timing) -> Vec<u8> {
    let frame = |(name, file): (&String, &&Path)| {
        let parts: Vec<_> = file.iter().map(|part| part.to_string_lossy()).collect();
        json!({ "name": name, "file": parts.join("/") })
    };
    let frames: Value = names.iter().zip(files).map(frame).collect();
    let mut index = json!({ "version": VERSION, "frames": frames });
    timing.add_to(&mut index, "frames", names);
    format!("{index:#}\n").into()
}

#[derive(Deserialize)]
struct Written {
    version: u32,
    frames: Vec<Frame>,
    tags: Vec<WrittenTag>,
}

#[derive(Deserialize)]
pub struct Frame {
    pub name: String,
    pub file: PathBuf,
    duration: Option<f64>,
}

#[derive(Deserialize)]
struct WrittenTag {
    name: String,
    frames: Vec<String>,
    direction: Direction,
    repeat: Option<u32>,
}

/// None if it is some other file of that name.
pub fn read(bytes: &[u8]) -> Option<(Vec<Frame>, Timing)> {
    let text = crate::source::text::decode(bytes).ok()?.text;
    let Written { version: VERSION, frames, tags } = serde_json::from_str(&text).ok()? else {
        return None;
    };
    let places: HashMap<&String, usize> = frames.iter().map(|frame| &frame.name).zip(0..).collect();
    let tag = |WrittenTag { name, frames, direction, repeat }| {
        let frames = frames.iter().map(|name| places.get(name).copied()).collect::<Option<_>>()?;
        Some(Tag { name, frames, direction, repeat })
    };
    let tags = tags.into_iter().map(tag).collect::<Option<_>>()?;
    let durations = frames.iter().map(|frame| frame.duration).collect();
    Some((frames, Timing { durations, tags }))
}
