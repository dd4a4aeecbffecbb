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

/// It fails with the cause.
pub fn read(bytes: &[u8]) -> Result<(Vec<Frame>, Timing), String> {
    let text = crate::source::text::decode(bytes).map_err(|cause| cause.to_string())?.text;
    let Written { version, frames, tags } =
        serde_json::from_str(&text).map_err(|cause| cause.to_string())?;
    if version != VERSION {
        return Err(format!("it has version {version}, and this release reads {VERSION}"));
    }
    let places: HashMap<&String, usize> = frames.iter().map(|frame| &frame.name).zip(0..).collect();
    let tag = |WrittenTag { name, frames, direction, repeat }| {
        let frames = frames.iter().map(|name| places.get(name).copied()).collect::<Option<_>>()?;
        Some(Tag { name, frames, direction, repeat })
    };
    let tags = tags.into_iter().map(tag).collect::<Option<_>>();
    let tags = tags.ok_or("a tag names a frame that it does not list")?;
    let durations = frames.iter().map(|frame| frame.duration).collect();
    Ok((frames, Timing { durations, tags }))
}
