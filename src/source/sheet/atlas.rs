//! The `.atlas` of libGDX and Spine, in its old form and its new.
//!
//! A line with a colon is a field of the name above it. The first name, and each after a blank
//! line, is a page's. The others are its regions'.

use super::sprite::{Stated, Turn};
use super::{Borders, Frame, Numbered, Packing, Page, broken, warn_of_dropped};
use crate::Result;
use crate::geometry::extent::Extent;
use crate::source::Report;

/// `format` and `filter` are advice to a loader of bitmaps.
const OF_PAGES: &str = "size format filter repeat pma scale";
const OF_REGIONS: &str = "bounds xy size offsets offset orig rotate index split origin";

pub(super) fn has_region(text: &str) -> bool {
    let mut keys = lines(text).filter_map(|line| line.split_once(':'));
    keys.any(|(key, _)| ["bounds", "xy"].contains(&key.trim()))
}

/// Java ends a line at a lone carriage return too.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r')).map(str::trim)
}

/// A name, and the fields below it.
struct Section<'a> {
    name: &'a str,
    line: usize,
    is_page: bool,
    fields: Vec<(&'a str, &'a str)>,
}

impl Section<'_> {
    fn text(&self, key: &str) -> Option<&str> {
        self.fields.iter().rfind(|field| field.0 == key).map(|field| field.1)
    }

    fn fault(&self, what: &str) -> crate::Error {
        broken(format!("line {}: {:?} {what}", self.line, self.name))
    }

    fn numbers<const N: usize>(&self, key: &str) -> Result<Option<[f64; N]>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let number = |part: &str| part.trim().parse().ok().filter(|v: &f64| v.is_finite());
        let all: Option<Vec<f64>> = text.split(',').map(number).collect();
        let all = all.and_then(|all| all.try_into().ok());
        let fault = || self.fault(&format!("has `{key}: {text}`, and needs {N} numbers there"));
        all.ok_or_else(fault).map(Some)
    }

    /// The two halves of one field, or else the two fields that it replaced.
    fn halves(&self, key: &str, old_keys: [&str; 2]) -> Result<[Option<[f64; 2]>; 2]> {
        Ok(match self.numbers(key)? {
            Some([a, b, c, d]) => [Some([a, b]), Some([c, d])],
            None => [self.numbers(old_keys[0])?, self.numbers(old_keys[1])?],
        })
    }

    fn warn_of_others(&self, known: &str, report: &Report) {
        for (key, _) in &self.fields {
            if !known.split(' ').any(|own| own == *key) {
                warn_of_dropped(format_args!("the field {key:?}"), report);
            }
        }
    }
}

fn sections(text: &str) -> Vec<Section<'_>> {
    let mut all: Vec<Section> = Vec::new();
    let mut is_page = true;
    for (line, number) in lines(text).zip(1..) {
        match (line.split_once(':'), all.last_mut()) {
            _ if line.is_empty() => is_page = true,
            (Some((key, value)), Some(last)) => last.fields.push((key.trim(), value.trim())),
            // Fields before the first page are a header, which loaders pass over.
            (Some(_), None) => {}
            (None, _) => {
                all.push(Section { name: line, line: number, is_page, fields: Vec::new() });
                is_page = false;
            }
        }
    }
    all
}

pub(super) fn read(text: &str, report: &Report) -> Result<Packing> {
    let mut pages: Vec<Page> = Vec::new();
    let mut numbered = Numbered::default();
    let mut scale = None;
    for section in sections(text) {
        // A stray blank line does not make a page of a region.
        if section.is_page && section.text("bounds").or(section.text("xy")).is_none() {
            pages.push(page(&section, report)?);
            scale = section.numbers("scale")?.map(|[scale]| scale).filter(|scale| *scale != 1.0);
            continue;
        }
        let Some(page) = pages.last_mut() else {
            return Err(section.fault("is a region, and no page comes before it"));
        };
        section.warn_of_others(OF_REGIONS, report);
        let stated = stated(&section)?;
        let [width, height] = stated.untrimmed;
        let mut frame = Frame {
            name: section.name.into(),
            anchor: section.numbers("origin")?.map(|[x, up]| [x / width, 1.0 - up / height]),
            borders: section.numbers("split")?.map(borders),
            scale,
            ..Frame::default()
        };
        // The packer took the index from the end of the file's name.
        if let Some([index]) = section.numbers("index")?.filter(|[index]| *index >= 0.0) {
            frame.name = format!("{}_{index}", section.name);
            numbered.add(section.name, index as u32, &frame.name);
        }
        page.sprites.push((frame, stated.rounded(report)));
    }
    Ok(Packing { pages, runs: numbered.runs(), ..Packing::default() })
}

fn borders([left, right, top, bottom]: [f64; 4]) -> Borders {
    Borders { left, top, right, bottom }
}

fn page(section: &Section, report: &Report) -> Result<Page> {
    section.warn_of_others(OF_PAGES, report);
    if section.text("repeat").is_some_and(|axes| axes.contains(['x', 'y'])) {
        warn_of_dropped("the pages' `repeat`", report);
    }
    let size = section.numbers("size")?.map(|sides| Extent(sides.map(|side| side as u32)));
    Ok(Page {
        image: section.name.into(),
        size: size.filter(|size| !size.contains(&0)),
        is_premultiplied: section.text("pma").is_some_and(|word| word.eq_ignore_ascii_case("true")),
        sprites: Vec::new(),
    })
}

fn stated(region: &Section) -> Result<Stated> {
    let bounds = region.halves("bounds", ["xy", "size"])?;
    let [Some(corner), Some(size)] = bounds.map(|pair| pair.filter(|p| p[0].min(p[1]) >= 0.0))
    else {
        return Err(region.fault("needs `bounds` of 0 or more"));
    };
    let [offset, untrimmed] = region.halves("offsets", ["offset", "orig"])?;
    let untrimmed = untrimmed.filter(|sides| *sides != [0.0; 2]).unwrap_or(size);
    let [left, below] = offset.unwrap_or_default();
    // In degrees against the clock.
    let turn = match region.text("rotate").map(str::to_ascii_lowercase).as_deref() {
        None | Some("false" | "0") => Turn::Upright,
        Some("true" | "90") => Turn::Anticlockwise,
        Some("180") => Turn::UpsideDown,
        Some("270") => Turn::Clockwise,
        Some(other) => {
            return Err(region.fault(&format!("has `rotate: {other}`, not a right angle")));
        }
    };
    Ok(Stated { corner, size, turn, untrimmed, offset: [left, untrimmed[1] - below - size[1]] })
}
