//! Aseprite's tags and slices.
//!
//! They count the frames of the sprite that they came from, and do not say which sprite that is. A
//! sheet may omit frames, and may hold several sprites, layers or tags in turn. Only the frames'
//! names tell, which are by default `{title} ({layer}) #{tag} {frame}.{extension}`.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;
use serde_json::Value;

use super::json_values::{Area, Spot, number};
use super::{Direction, Frame, Slice, Sprite, Tag};
use super::{broken, present, split_number, stem, warn_of_dropped, without_separator};
use crate::Result;
use crate::source::Report;

#[derive(Deserialize)]
pub(super) struct FrameTag {
    name: String,
    from: f64,
    to: f64,
    direction: Option<Direction>,
    #[serde(default)]
    repeat: Value,
    data: Option<Value>,
}

impl FrameTag {
    fn span(&self) -> (u32, u32) {
        (self.from as u32, self.to as u32)
    }

    fn length(&self) -> usize {
        (self.to - self.from + 1.0) as usize
    }

    /// A sprite lists its tags by their starts, and the longer of two first.
    fn may_follow(&self, earlier: &Self) -> bool {
        self.name != earlier.name && (self.from, -self.to) > (earlier.from, -earlier.to)
    }
}

#[derive(Deserialize)]
pub(super) struct KeyedSlice {
    name: String,
    #[serde(default)]
    keys: Vec<SliceKey>,
    data: Option<Value>,
}

/// It holds from its frame until the next key's.
#[derive(Deserialize)]
struct SliceKey {
    frame: f64,
    bounds: Bounds,
    center: Option<Area>,
    pivot: Option<Spot>,
}

/// They may reach off the canvas.
#[derive(Deserialize)]
struct Bounds {
    x: f64,
    y: f64,
    w: f64,
    h: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Layer {
    #[serde(default)]
    name: String,
    opacity: Option<f64>,
    blend_mode: Option<String>,
    data: Option<Value>,
    cels: Option<Value>,
}

/// The frames of one sprite, or of one layer or tag of it.
struct Timeline {
    /// What the frames' names share.
    label: String,
    /// The name of its sprite.
    title: String,
    layer: Option<String>,
    /// The tag that it was split off for.
    tag: Option<String>,
    /// Each frame's number in the timeline, and its place in the sheet.
    frames: Vec<(u32, usize)>,
}

impl Timeline {
    fn new(label: &str, tags: &[FrameTag]) -> Self {
        let is_known = |(_, tag): &(&str, &str)| tags.iter().any(|known| known.name == *tag);
        let (rest, tag) = label.split_once('#').filter(is_known).unzip();
        let rest = rest.unwrap_or(label).trim_end();
        let (title, layer) = rest.strip_suffix(')').and_then(|r| r.split_once(" (")).unzip();
        Self {
            label: label.into(),
            title: title.unwrap_or(rest).into(),
            layer: layer.map(Into::into),
            tag: tag.map(Into::into),
            frames: Vec::new(),
        }
    }

    fn last(&self) -> u32 {
        self.frames.last().map_or(0, |frame| frame.0)
    }

    fn has_gaps(&self) -> bool {
        self.frames.windows(2).any(|pair| pair[1].0 - pair[0].0 > 1)
    }

    /// Whether the frames are called after a tag, as in `hero_run_0`.
    fn is_called(&self, tag: &str) -> bool {
        let before = self.label.strip_suffix(tag);
        before.is_some_and(|before| !before.ends_with(char::is_alphanumeric))
    }
}

pub(super) struct Timelines {
    all: Vec<Timeline>,
    /// The start of each tag, by its name.
    starts: HashMap<String, u32>,
    /// Whether the frames have only their order to go by.
    is_by_order: bool,
}

impl Timelines {
    /// The JSON does not say which timeline a frame is of, so that is read from the names and the tags.
    pub fn of(sprites: &[(Frame, Sprite)], tags: &[FrameTag]) -> Self {
        let names: Vec<&str> = sprites.iter().map(|sprite| &*sprite.0.name).collect();
        let is_default = names.iter().all(|name| has_default_form(name));
        let mut all = by_names(&names, tags, is_default);
        let last_tagged = tags.iter().map(|tag| tag.span().1).max().unwrap_or(0);
        let is_split = all.iter().any(|own| own.tag.is_some());
        let is_named_by_tags = !is_default
            && !tags.is_empty()
            && tags.iter().all(|tag| all.iter().any(|own| own.is_called(&tag.name)));
        let is_whole = !all.iter().any(Timeline::has_gaps) && (last_tagged as usize) < names.len();
        let is_numbered = names.iter().any(|name| split_number(stem(name)).1.is_some());
        // If the tags run past the end of every timeline, they count through all the frames.
        let outgrows_each = all.iter().all(|own| own.frames.len() <= last_tagged as usize);
        let reads_as_one = is_whole && (all.len() == 1 || outgrows_each || tags.is_empty());
        let is_by_order = !is_default && !is_split && (reads_as_one || !is_numbered);
        if is_by_order {
            // The names tell nothing more, so each frame is numbered by its place.
            all = vec![Timeline::new("", tags)];
            all[0].frames = (0..).zip(0..names.len()).collect();
        } else if is_named_by_tags && !is_split {
            // As in `hero_walk_0`: the longest tag that ends a label is its own, and the rest is the title.
            for own in &mut all {
                let called = tags.iter().map(|tag| &tag.name).filter(|name| own.is_called(name));
                own.tag = called.max_by_key(|name| name.len()).cloned();
                let end = own.label.len() - own.tag.as_ref().map_or(0, String::len);
                own.title = without_separator(&own.label[..end]).into();
            }
        } else if !is_default && all.iter().all(|own| own.frames[0].0 == 1) && all.len() > 1 {
            // Names of the artist's own may count from 1, and tags count from 0.
            all.iter_mut().flat_map(|own| &mut own.frames).for_each(|frame| frame.0 -= 1);
        }
        let starts = tags.iter().map(|tag| (tag.name.clone(), tag.span().0)).collect();
        Self { all, starts, is_by_order }
    }

    /// The sprites' names, in order.
    fn titles(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.all.iter().map(|own| &*own.title).filter(|title| seen.insert(*title)).collect()
    }

    fn is_split_by_tag(&self) -> bool {
        self.all.iter().any(|own| own.tag.is_some())
    }

    pub fn tags(&self, listed: &[FrameTag], report: &Report) -> Result<Vec<Tag>> {
        for tag in listed {
            let last = if self.is_by_order { self.all[0].last() } else { u32::MAX };
            if !(0.0 <= tag.from && tag.from <= tag.to && tag.to <= last.into()) {
                return Err(broken(format!(
                    "the tag {:?} runs from frame {} to {}, and the frames are 0 to {}",
                    tag.name,
                    tag.from,
                    tag.to,
                    self.all.iter().map(Timeline::last).max().unwrap_or(0)
                )));
            }
            if tag.data.is_some() {
                warn_of_dropped("the tags' user data", report);
            }
        }
        let mut tags: Vec<Tag> = Vec::new();
        let mut names = HashSet::new();
        for (tag, title) in listed.iter().zip(self.owners(listed, report)) {
            let is_own = |own: &&Timeline| {
                Some(&*own.title) == title
                    && (own.tag.as_ref() == Some(&tag.name) || !self.is_split_by_tag())
            };
            let timelines: Vec<&Timeline> = self.all.iter().filter(is_own).collect();
            if timelines.is_empty() {
                present(Tag::new(&tag.name, Vec::new()), tag.length(), report);
            }
            for timeline in timelines {
                let (from, to) = if timeline.tag.is_some() { (0, u32::MAX) } else { tag.span() };
                let frames = timeline.frames.iter().filter(|frame| (from..=to).contains(&frame.0));
                // The first keeps the plain name, and another sprite's or layer's says whose it is.
                let whose = timeline.layer.as_ref().filter(|_| self.titles().len() == 1);
                let name = match names.insert(&tag.name) {
                    true => tag.name.clone(),
                    false => format!("{}/{}", whose.unwrap_or(&timeline.label), tag.name),
                };
                let own = Tag {
                    direction: tag.direction.unwrap_or_default(),
                    repeat: number(&tag.repeat),
                    ..Tag::new(name, frames.map(|frame| frame.1).collect())
                };
                tags.extend(present(own, tag.length(), report));
            }
        }
        Ok(tags)
    }

    /// The title of the sprite that each tag belongs to.
    fn owners(&self, tags: &[FrameTag], report: &Report) -> Vec<Option<&str>> {
        let titles = self.titles();
        if let [only] = titles[..] {
            return vec![Some(only); tags.len()];
        }
        if self.is_split_by_tag() {
            let mut left: Vec<&Timeline> = self.all.iter().collect();
            let take = |tag: &FrameTag| {
                let title = &left.iter().find(|own| own.tag.as_ref() == Some(&tag.name))?.title;
                left.retain(|own| own.title != *title || own.tag.as_ref() != Some(&tag.name));
                Some(title.as_str())
            };
            return tags.iter().map(take).collect();
        }
        let mut lasts: HashMap<&str, u32> = HashMap::new();
        for own in &self.all {
            let last = lasts.entry(&own.title).or_default();
            *last = own.last().max(*last);
        }
        // From the likeliest reading to the loosest: a tag at frame 0 starts a sprite's list, and
        // no sprite has lost its last frames.
        for (starts_at_zero, is_whole) in
            [(true, true), (false, true), (true, false), (false, false)]
        {
            let is_next = |i: usize| {
                !tags[i].may_follow(&tags[i - 1]) || starts_at_zero && tags[i].from == 0.0
            };
            let fits = |tag: usize, sprite: usize| {
                let (from, to) = tags[tag].span();
                let is_claimed = titles.iter().any(|title| is_prefixed(&tags[tag].name, title));
                (if is_whole { to } else { from }) <= lasts[titles[sprite]]
                    && (!is_claimed || is_prefixed(&tags[tag].name, titles[sprite]))
            };
            let (count, sprites) = (tags.len(), titles.len());
            let Some(earliest) = shared_out(count, sprites, is_next, fits) else { continue };
            let from_end = |tag, sprite| fits(count - 1 - tag, sprites - 1 - sprite);
            let latest = shared_out(count, sprites, |i| is_next(count - i), from_end);
            let latest = latest.into_iter().flatten().rev().map(|sprite| sprites - 1 - sprite);
            if !latest.eq(earliest.iter().copied()) {
                report.warn(format!(
                    "the list does not say which sprite each tag belongs to, so each goes to the first that it fits; {NAME_THE_TAGS}"
                ));
            }
            return earliest.into_iter().map(|sprite| Some(titles[sprite])).collect();
        }
        report.warn(format!("the tags do not fit the sprites in the sheet; {NAME_THE_TAGS}"));
        vec![None; tags.len()]
    }

    /// `origins` are where the frames start on their sprite's canvas.
    pub fn add_slices(
        &self,
        slices: &[KeyedSlice],
        origins: &[[f64; 2]],
        sprites: &mut [(Frame, Sprite)],
        report: &Report,
    ) {
        if slices.is_empty() {
            return;
        }
        if self.titles().len() > 1 {
            return report.warn("the list does not say which sprite each slice belongs to, so they are left out; export each sprite by itself");
        }
        if slices.iter().any(|slice| slice.data.is_some()) {
            warn_of_dropped("the slices' user data", report);
        }
        if slices.len().saturating_mul(sprites.len()) > MOST_SLICES {
            return warn_of_dropped("so long a list of slices", report);
        }
        for timeline in &self.all {
            let start = timeline.tag.as_ref().and_then(|tag| self.starts.get(tag));
            for &(number, place) in &timeline.frames {
                let number = f64::from(number) + f64::from(start.copied().unwrap_or(0));
                let (frame, sprite) = &mut sprites[place];
                frame.slices.extend(slices.iter().filter_map(|own| own.at(number, origins[place])));
                let [width, height] = sprite.untrimmed.map(f64::from);
                // A slice of the whole frame is how an artist gives it an anchor or borders.
                for whole in frame.slices.iter().filter(|s| s.bounds == [0.0, 0.0, width, height]) {
                    frame.anchor = frame.anchor.or(whole.anchor);
                    frame.borders = frame.borders.or(whole.borders);
                }
            }
        }
    }

    /// A layer's blending is in the pixels already, unless the layers were split.
    pub fn warn_of_layers(&self, layers: &[Layer], report: &Report) {
        for layer in layers {
            let is_plain = layer.opacity.is_none_or(|opacity| opacity == 255.0)
                && layer.blend_mode.as_ref().is_none_or(|mode| mode == "normal");
            if !is_plain && self.all.iter().any(|own| own.layer.as_ref() == Some(&layer.name)) {
                warn_of_dropped(format_args!("the blending of the layer {:?}", layer.name), report);
            }
            if layer.data.is_some() || layer.cels.is_some() {
                warn_of_dropped("the data of layers and cels", report);
            }
        }
    }
}

const NAME_THE_TAGS: &str =
    "export with `--tagname-format {title}/{tag}`, or each sprite by itself";
/// Of all the frames together. An index of more would take hundreds of megabytes.
const MOST_SLICES: usize = 1 << 20;

impl KeyedSlice {
    /// None before its first key, and where a key has hidden it.
    fn at(&self, frame: f64, [left, top]: [f64; 2]) -> Option<Slice> {
        let key = self.keys.iter().rfind(|key| key.frame <= frame)?;
        let Bounds { x, y, w, h } = key.bounds;
        (w > 0.0 && h > 0.0).then(|| Slice {
            name: self.name.clone(),
            bounds: [x - left, y - top, w, h],
            anchor: key.pivot.map(|pivot| [pivot.x / w, pivot.y / h]),
            borders: key.center.map(|middle| middle.borders_within([w, h])),
        })
    }
}

/// Whether it ends as the name of a sprite's file does, with any number after a space.
fn has_default_form(name: &str) -> bool {
    let (start, number) = split_number(stem(name));
    [".ase", ".aseprite"].iter().any(|ending| name.ends_with(ending))
        && (number.is_none()
            || start.ends_with(' ') && !stem(name)[start.len()..].starts_with("00"))
}

/// Frames in a row whose names differ only by a number that does not fall.
fn by_names(names: &[&str], tags: &[FrameTag], is_default: bool) -> Vec<Timeline> {
    let mut all: Vec<Timeline> = Vec::new();
    for (place, name) in names.iter().enumerate() {
        let (start, number) = split_number(stem(name));
        let label = if is_default { start.trim_end() } else { without_separator(start) };
        let number = number.unwrap_or(0);
        if all.last().is_none_or(|last| last.label != label || last.last() > number) {
            all.push(Timeline::new(label, tags));
        }
        all.last_mut().into_iter().for_each(|last| last.frames.push((number, place)));
    }
    all
}

fn is_prefixed(tag: &str, title: &str) -> bool {
    let rest = tag.strip_prefix(title).filter(|_| !title.is_empty());
    rest.is_some_and(|rest| rest.starts_with(|c: char| !c.is_alphanumeric()))
}

/// Gives each tag in turn the earliest sprite that it fits. `is_next` says that a tag cannot share
/// a sprite with the one before it.
fn shared_out(
    tags: usize,
    sprites: usize,
    is_next: impl Fn(usize) -> bool,
    fits: impl Fn(usize, usize) -> bool,
) -> Option<Vec<usize>> {
    let mut owners: Vec<usize> = Vec::new();
    for tag in 0..tags {
        let first = owners.last().map_or(0, |last| last + usize::from(is_next(tag)));
        owners.push((first..sprites).find(|&sprite| fits(tag, sprite))?);
    }
    Some(owners)
}
