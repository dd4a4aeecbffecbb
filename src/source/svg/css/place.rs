//! Styles that need an element's box, or its whole transform.

use resvg::usvg::{self, roxmltree::Node};

use super::Context;
use super::cascade::Style;
use super::output::Output;
use super::shapes::Frame;
use super::syntax::values;
use crate::geometry::Rect;

/// Where an element is being written.
pub(super) struct Scope<'a> {
    pub context: &'a Context<'a>,
    /// What its document's ids start with.
    pub prefix: &'a str,
    /// Whether it is being copied for a `<use>`.
    pub is_copy: bool,
}

/// Resolves what depends on where an element lies: its transform, its clip and its strokes.
pub(super) fn place(
    Scope { context, prefix, is_copy }: Scope,
    node: Node,
    style: &mut Style,
    id: &mut Option<String>,
    before: &mut String,
    out: &mut Output,
) {
    let warn = |what: &str| {
        context.report.warn(format!(
            "{what} of a <{}> is not supported and is left out",
            node.tag_name().name()
        ))
    };
    let [transform_box, effect] = ["transform-box", "vector-effect"]
        .map(|name| style.own.remove(name).filter(|value| value != "view-box" && value != "none"));
    let clip = style
        .own
        .get("clip-path")
        .filter(|clip| clip.contains('(') && !clip.starts_with("url("))
        .cloned();
    let mut found = None;
    if transform_box.is_some() || effect.is_some() || clip.is_some() {
        out.wants_measuring = true;
        let id = id.get_or_insert_with(|| out.made_id());
        found = out.measured.map(|tree| tree.node_by_id(id));
    }
    let [left, top, width, height] = context.view_box;
    let frame = |kind: &str| {
        let of = |r: usvg::Rect| {
            Rect::new(r.left().into(), r.top().into(), r.right().into(), r.bottom().into())
        };
        let bounds = match kind {
            "view-box" => Some(Rect::new(0.0, 0.0, width, height)),
            "fill-box" | "content-box" | "padding-box" => {
                found.flatten().and_then(usvg::Node::bounding_box).map(of)
            }
            _ => found.flatten().and_then(usvg::Node::stroke_bounding_box).map(of),
        };
        Frame {
            bounds: bounds.unwrap_or(Rect::new(left, top, left + width, top + height)),
            units: style.units,
        }
    };
    if matches!(found, Some(None))
        && (clip.is_some() || transform_box.is_some() && style.own.contains_key("transform"))
        && style.get("display") != Some("none")
    {
        warn("the box, for `transform-box` or a shape clip,");
    }
    let is_moved =
        ["translate", "rotate", "scale"].iter().any(|name| style.own.contains_key(*name));
    let transform = (style.has_css_transform || is_moved || transform_box.is_some())
        .then(|| frame(transform_box.as_deref().unwrap_or("view-box")).transform(style));
    let shape = clip.map(|clip| {
        let words = values(&clip);
        let kind = words
            .iter()
            .find(|word| word.function().is_none())
            .map_or("stroke-box", |word| word.text);
        (
            words
                .iter()
                .find(|word| word.function().is_some())
                .and_then(|function| frame(kind).shape(function)),
            out.made_id(),
        )
    });
    if let Some(transform) = transform {
        style.own.retain(|name, _| {
            !["transform", "transform-origin", "translate", "rotate", "scale"].contains(&&**name)
        });
        match transform {
            Some(transform) => _ = style.own.insert("transform".into(), transform),
            None => warn("the transform"),
        }
    }
    match shape {
        Some((Some(shape), name)) => {
            *before += &format!(r#"<clipPath id="{prefix}{name}">{shape}</clipPath>"#);
            style.own.insert("clip-path".into(), format!("url(#{name})"));
        }
        Some((None, _)) => {
            _ = style.own.remove("clip-path").map(|clip| warn(&format!("the clip `{clip}`")))
        }
        None => {}
    }
    match found.filter(|_| effect.is_some() && !["g", "svg"].contains(&node.tag_name().name())) {
        Some(Some(measured)) => keep_stroke_width(context, style, measured.abs_transform()),
        Some(None) if is_copy => warn("`non-scaling-stroke` inside a <use>"),
        _ => {}
    }
}

fn keep_stroke_width(context: &Context, style: &mut Style, map: usvg::Transform) {
    let scale = f64::from(map.sx * map.sy - map.kx * map.ky).abs().sqrt();
    let squares = f64::from(map.sx * map.sx + map.ky * map.ky + map.kx * map.kx + map.sy * map.sy);
    if squares > 2.01 * scale * scale {
        context.report.warn("a `non-scaling-stroke` under an uneven scale varies in width; apply the transform to the path");
    }
    for (name, initial) in
        [("stroke-width", "1"), ("stroke-dasharray", "none"), ("stroke-dashoffset", "0")]
    {
        let lengths = values(style.inherited.get(name).map_or(initial, |value| value));
        let scaled = lengths.iter().map(|word| {
            style
                .units
                .pixels(word.text, 1.0)
                .map_or(word.text.to_owned(), |length| (length / scale).to_string())
        });
        let scaled = scaled.collect::<Vec<_>>().join(" ");
        style.own.insert(name.into(), scaled);
    }
}
