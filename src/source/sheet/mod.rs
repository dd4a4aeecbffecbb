//! Sprite sheets. Each format of list is normalised into one [`Packing`].

mod aseprite;
mod atlas;
mod frame;
mod json;
mod json_values;
mod sparrow;
mod sprite;
mod tiles;

use std::collections::{BTreeMap, HashMap, HashSet};

pub use frame::{Borders, Direction, Frame, Slice, Tag};
pub(crate) use frame::{INDEX_VERSION, Reel};
pub(crate) use sprite::Sprite;
pub(crate) use tiles::Tiling;

use super::{Report, text};
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::{Error, Result};

/// What a frame's name may end with, since it was the name of a file.
const SOURCES: [&str; 14] = [
    "png", "jpg", "jpeg", "gif", "webp", "tga", "bmp", "tif", "tiff", "psd", "svg", "ase",
    "aseprite", "qoi",
];

/// One image of a sheet.
#[derive(Default)]
pub(crate) struct Page {
    /// Its file, from the list's folder.
    pub image: String,
    /// The size that it was packed for.
    pub size: Option<Extent>,
    pub is_premultiplied: bool,
    /// Its frames have the names that the list gives, which may be shared.
    pub sprites: Vec<(Frame, Sprite)>,
}

/// A run of frames, by the names that the list gives them. They may be on any page.
pub(crate) struct Run {
    pub name: String,
    pub members: Vec<String>,
}

/// What a list says.
#[derive(Default)]
pub(crate) struct Packing {
    pub pages: Vec<Page>,
    /// They count the frames of the first page.
    pub tags: Vec<Tag>,
    pub runs: Vec<Run>,
    /// The lists of its other pages, from its folder.
    pub related: Vec<String>,
    /// Whether its format lets a game load one page alone.
    pub are_pages_apart: bool,
}

#[derive(Clone, Copy)]
enum Format {
    Json,
    Sparrow,
    Atlas,
}

impl Format {
    fn of(text: &str) -> Option<Self> {
        match text.trim_start().chars().next()? {
            '{' | '[' => Some(Self::Json),
            '<' => text.contains("<TextureAtlas").then_some(Self::Sparrow),
            _ => atlas::has_region(text).then_some(Self::Atlas),
        }
    }
}

/// Whether a file is a list of frames, and not art.
pub(crate) fn is_list(bytes: &[u8]) -> bool {
    ::image::guess_format(bytes).is_err()
        && text::decode(bytes).is_ok_and(|decoded| Format::of(&decoded.text).is_some())
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("{cause}; export it again from the tool that packed the sheet"))
}

fn warn_of_dropped(what: impl std::fmt::Display, report: &Report) {
    report.warn(format!("{what} is left out of the index; read it from the list itself"));
}

impl Packing {
    pub fn read(bytes: &[u8], report: &Report) -> Result<Self> {
        let decoded = text::decode(bytes)?;
        if decoded.guessed {
            return Err(broken("it is not UTF-8, so its names cannot be read"));
        }
        let packing = match Format::of(&decoded.text) {
            Some(Format::Json) => json::read(&decoded.text, report)?,
            Some(Format::Sparrow) => sparrow::read(&decoded.text, report)?,
            Some(Format::Atlas) => atlas::read(&decoded.text, report)?,
            None => return Err(Error::Input(
                "it is not a list of frames; give the JSON of TexturePacker or Aseprite, Sparrow's XML, or the .atlas of libGDX or Spine".into(),
            )),
        };
        match packing.frames().count() {
            0 => Err(broken("it lists no frames")),
            count => limits::SPRITES.check(count as u64).map(|()| packing),
        }
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.pages.iter().flat_map(|page| &page.sprites).map(|(frame, _)| frame)
    }

    /// Takes in the pages of a related list.
    pub fn join(&mut self, other: Self) {
        let known: HashSet<String> = self.runs.iter().map(|run| run.name.clone()).collect();
        self.runs.extend(other.runs.into_iter().filter(|run| !known.contains(&run.name)));
        self.pages.extend(other.pages);
    }

    /// Whether each run is wholly on a page, or wholly on the list's other pages.
    pub fn stands_alone(&self, page: usize) -> bool {
        let own: HashSet<&str> = self.pages[page].sprites.iter().map(|s| &*s.0.name).collect();
        let is_whole = |run: &Run| {
            let count = run.members.iter().filter(|name| own.contains(name.as_str())).count();
            count == run.members.len() || count == 0 && self.related.is_empty()
        };
        self.are_pages_apart && self.runs.iter().all(is_whole)
    }

    /// Leaves out the other pages, and their runs.
    pub fn keep_only(&mut self, page: usize) {
        self.pages = vec![self.pages.swap_remove(page)];
        let own: HashSet<&str> = self.pages[0].sprites.iter().map(|s| &*s.0.name).collect();
        self.runs.retain(|run| run.members.iter().all(|name| own.contains(name.as_str())));
    }

    /// The frames of all the pages in turn, each with a name of its own.
    pub fn reel(&self, report: &Report) -> Reel {
        let given: Vec<&str> = self.frames().map(|frame| &*frame.name).collect();
        let places: HashMap<&str, usize> = given.iter().copied().zip(0..).collect();
        let mut tags = self.tags.clone();
        for Run { name, members } in &self.runs {
            let frames = members.iter().filter_map(|member| places.get(member.as_str()).copied());
            tags.extend(present(Tag::new(name, frames.collect()), members.len(), report));
        }
        let named = |(frame, name): (&Frame, String)| Frame { name, ..frame.clone() };
        let frames = self.frames().zip(distinct_names(&given)).map(named).collect();
        Reel { frames, tags, is_played_by_tags: false }
    }
}

/// A tag that should have `count` frames, unless it has none.
fn present(tag: Tag, count: usize, report: &Report) -> Option<Tag> {
    let (name, found) = (&tag.name, tag.frames.len());
    if found == 0 {
        report.warn(format!("the sheet has no frame of the tag {name:?}, which is left out"));
    } else if found < count {
        report.warn(format!(
            "the sheet has only {found} of the {count} frames of the tag {name:?}, so it plays without the rest; export them all, empty ones too"
        ));
    }
    (found > 0).then_some(tag)
}

/// A name without the extension of the file that it was.
fn stem(name: &str) -> &str {
    let is_source = |end: &str| SOURCES.iter().any(|known| end.eq_ignore_ascii_case(known));
    name.rsplit_once('.').filter(|(_, end)| is_source(end)).map_or(name, |(stem, _)| stem)
}

/// What comes before the digits that end a name, and their number.
fn split_number(name: &str) -> (&str, Option<u32>) {
    let start = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name[start.len()..].parse() {
        Ok(number) => (start, Some(number)),
        Err(_) => (name, None),
    }
}

fn without_separator(name: &str) -> &str {
    name.trim_end_matches([' ', '_', '-', '/', '.'])
}

/// Without their files' extensions where that leaves them distinct, and numbered where they are not.
fn distinct_names(whole: &[&str]) -> Vec<String> {
    let are_distinct = |names: &[&str]| {
        !names.contains(&"") && names.iter().collect::<HashSet<_>>().len() == names.len()
    };
    let stems: Vec<&str> = whole.iter().copied().map(stem).collect();
    match [&stems, whole].into_iter().find(|names| are_distinct(names)) {
        Some(names) => names.iter().map(|&name| name.into()).collect(),
        None => {
            stems.iter().zip(0..).map(|(stem, n)| format!("{stem} {n}").trim().into()).collect()
        }
    }
}

/// Gathers frames into runs, for formats in which a name and a number make an animation.
#[derive(Default)]
struct Numbered(BTreeMap<String, Vec<(u32, String)>>);

impl Numbered {
    fn add(&mut self, run: &str, number: u32, frame: &str) {
        self.0.entry(run.into()).or_default().push((number, frame.into()));
    }

    fn runs(self) -> Vec<Run> {
        let run = |(name, mut frames): (String, Vec<(u32, String)>)| {
            frames.sort();
            Run { name, members: frames.into_iter().map(|frame| frame.1).collect() }
        };
        self.0.into_iter().filter(|(name, _)| !name.is_empty()).map(run).collect()
    }
}
