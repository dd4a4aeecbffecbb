//! The `index.json` beside a sheet's baked frames, which keeps all that the sheet said of them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::json;

use crate::source::sheet::{Direction, Frame, INDEX_VERSION, Reel, Tag};

pub const NAME: &str = "index.json";

/// `files` are relative to the index.
pub fn write(reel: &Reel, files: &[&Path]) -> Vec<u8> {
    let entry = |(frame, file): (&Frame, &&Path)| {
        let parts: Vec<_> = file.iter().map(|part| part.to_string_lossy()).collect();
        json!({ "name": frame.name, "file": parts.join("/") })
    };
    format!("{:#}\n", reel.index(reel.frames.iter().zip(files).map(entry).collect())).into()
}

#[derive(Deserialize)]
struct Written {
    version: u32,
    frames: Vec<WrittenFrame>,
    tags: Vec<WrittenTag>,
}

#[derive(Deserialize)]
struct WrittenFrame {
    file: PathBuf,
    #[serde(flatten)]
    frame: Frame,
}

#[derive(Deserialize)]
struct WrittenTag {
    name: String,
    frames: Vec<String>,
    direction: Direction,
    repeat: Option<u32>,
}

/// Each frame once, and its file. It fails with the cause.
pub fn read(bytes: &[u8]) -> Result<(Reel, Vec<PathBuf>), String> {
    let text = crate::source::text::decode(bytes).map_err(|cause| cause.to_string())?.text;
    let Written { version, frames, tags } =
        serde_json::from_str(&text).map_err(|cause| cause.to_string())?;
    if version != INDEX_VERSION {
        return Err(format!("it has version {version}, and this release reads {INDEX_VERSION}"));
    }
    let mut reel = Reel::default();
    let mut files = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    for WrittenFrame { file, frame } in frames {
        if places.get(&frame.name).is_none_or(|&place| files[place] != file) {
            places.insert(frame.name.clone(), files.len());
            files.push(file);
            reel.frames.push(frame);
        }
    }
    for WrittenTag { name, frames, direction, repeat } in tags {
        let frames = frames.iter().map(|name| places.get(name).copied()).collect::<Option<_>>();
        let frames = frames.ok_or("a tag names a frame that it does not list")?;
        reel.tags.push(Tag { name, frames, direction, repeat });
    }
    Ok((reel, files))
}
