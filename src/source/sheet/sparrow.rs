//! The XML of Sparrow and Starling, which Adobe Animate and most packers write too.

use std::collections::HashMap;

use resvg::usvg::roxmltree::{Document, Node};

use super::sprite::{Stated, Turn};
use super::{Frame, Numbered, Packing, Page, Sprite};
use super::{broken, split_number, stem, warn_of_dropped, without_separator};
use crate::Result;
use crate::source::Report;

const KNOWN: &str =
    "name x y width height rotated frameX frameY frameWidth frameHeight pivotX pivotY";

pub(super) fn read(text: &str, report: &Report) -> Result<Packing> {
    crate::source::svg::check_markup(text)?;
    let document = Document::parse(text.trim_start())
        .map_err(|cause| broken(format!("it is not the XML of a sprite sheet: {cause}")))?;
    let mut pages = Vec::new();
    let mut numbered = Numbered::default();
    // Adobe Animate gives a pivot only to the first frame of each animation.
    let mut pivots: HashMap<&str, [f64; 2]> = HashMap::new();
    for atlas in document.descendants().filter(|node| node.has_tag_name("TextureAtlas")) {
        let image = atlas.attribute("imagePath").unwrap_or_default().into();
        let scale = atlas.attribute("scale").and_then(|scale| scale.trim().parse().ok());
        let scale = scale.filter(|scale: &f64| *scale > 0.0 && *scale != 1.0);
        let mut page = Page { image, ..Page::default() };
        for node in atlas.children().filter(|node| node.has_tag_name("SubTexture")) {
            let name = node.attribute("name").unwrap_or_default();
            let (start, place) = split_number(stem(name));
            let sprite = sprite(node, report)?;
            let inherited = pivots.get(start).copied().filter(|_| place.is_some());
            let pivot = pair(node, ["pivotX", "pivotY"])?.or(inherited);
            pivots.extend(pivot.map(|pivot| (start, pivot)));
            let anchor = pivot.map(|at| [0, 1].map(|i| at[i] / f64::from(sprite.untrimmed[i])));
            if let Some(place) = place {
                numbered.add(without_separator(start), place, name);
            }
            page.sprites
                .push((Frame { name: name.into(), anchor, scale, ..Frame::default() }, sprite));
        }
        pages.push(page);
    }
    let runs = numbered.runs().into_iter().filter(|run| run.members.len() > 1).collect();
    Ok(Packing { pages, runs, ..Packing::default() })
}

/// None if it has neither attribute. One that is missing is 0.
fn pair(node: Node, names: [&str; 2]) -> Result<Option<[f64; 2]>> {
    let number = |name: &str| {
        let text = node.attribute(name).unwrap_or("0");
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| fault(node, &format!("has {name}={text:?}, which is not a number")))
    };
    let is_given = names.iter().any(|&name| node.has_attribute(name));
    is_given.then(|| Ok([number(names[0])?, number(names[1])?])).transpose()
}

fn fault(node: Node, what: &str) -> crate::Error {
    let line = node.document().text_pos_at(node.range().start).row;
    let name = node.attribute("name").unwrap_or_default();
    broken(format!("line {line}: the frame {name:?} {what}"))
}

fn sprite(node: Node, report: &Report) -> Result<Sprite> {
    for attribute in node.attributes() {
        if !KNOWN.split(' ').any(|known| known == attribute.name()) && attribute.value() != "false"
        {
            warn_of_dropped(format_args!("the frames' {:?}", attribute.name()), report);
        }
    }
    let needed = |names: [&str; 2]| {
        let is_whole = names.iter().all(|&name| node.has_attribute(name));
        let found = pair(node, names)?.filter(|both| is_whole && both.iter().all(|v| *v >= 0.0));
        found.ok_or_else(|| fault(node, &format!("needs {} of 0 or more", names.join(" and "))))
    };
    let turn =
        match node.attribute("rotated").map(|word| word.trim().to_ascii_lowercase()).as_deref() {
            Some("true" | "1") => Turn::Clockwise,
            None | Some("false" | "0" | "") => Turn::Upright,
            Some(other) => {
                return Err(fault(node, &format!("has rotated={other:?}, not true or false")));
            }
        };
    // Unlike the other formats, it gives the size as the page holds it.
    let size = turn.applied_to(needed(["width", "height"])?);
    let untrimmed = pair(node, ["frameWidth", "frameHeight"])?;
    let untrimmed = untrimmed.filter(|sides| sides.iter().all(|side| *side > 0.0));
    // That is where the whole frame starts, from what was kept.
    let start = pair(node, ["frameX", "frameY"])?.filter(|_| untrimmed.is_some());
    let offset = start.unwrap_or_default().map(|v| -v);
    let corner = needed(["x", "y"])?;
    // Adobe Animate writes an empty frame with no size.
    let untrimmed = untrimmed.unwrap_or(size.map(|side| side.max(1.0)));
    Ok(Stated { corner, size, turn, untrimmed, offset }.rounded(report))
}
