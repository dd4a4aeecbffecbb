//! usvg's paths and strokes as curves in texture coordinates.

use resvg::tiny_skia::{self, PathSegment, StrokeDash};
use resvg::usvg;

use crate::Result;
use crate::geometry::{Affine, Curve, Point, Rect, edges, point};
use crate::guard::limits;

/// Strokes are outlined at this many units across the texture. The stroker is good to a quarter
/// of a unit: a sixteenth of a pixel at 64 times a 256-pixel view.
const STROKE_UNITS: f64 = 65_536.0;
/// The stroker cuts round joins and caps to a fixed tolerance, by a bound that falls with the square
/// of the count where the error falls with its fourth power. At this many units for the root of
/// the radius, it makes just enough cuts.
const ROUNDING_UNITS: f64 = 2.5;
/// A stroke's coordinates stay below this, so that `f32` still resolves the stroker's tolerance.
const MAX_STROKE_COORDINATE: f64 = 1_048_576.0;

pub(crate) fn affine(t: usvg::Transform) -> Affine {
    Affine { x: [t.sx, t.ky].into(), y: [t.kx, t.sy].into(), shift: [t.tx, t.ty].into() }
}

pub(crate) fn transform(map: Affine) -> usvg::Transform {
    let [[sx, ky], [kx, sy], [tx, ty]] = [map.x, map.y, map.shift].map(<[f32; 2]>::from);
    usvg::Transform::from_row(sx, ky, kx, sy, tx, ty)
}

pub(crate) fn rect(r: usvg::NonZeroRect) -> Rect {
    Rect::new(r.left().into(), r.top().into(), r.right().into(), r.bottom().into())
}

pub(crate) fn bounds(r: usvg::Rect) -> Rect {
    Rect::new(r.left().into(), r.top().into(), r.right().into(), r.bottom().into())
}

/// From a drawing's own units to texture coordinates.
pub(crate) fn to_unit(tree: &usvg::Tree) -> Affine {
    Affine::scale(1.0 / f64::from(tree.size().width()), 1.0 / f64::from(tree.size().height()))
}

pub(crate) fn polygon(corners: &[Point], map: Affine) -> Vec<Curve> {
    edges(corners).map(|(a, b)| Curve::line(map.apply(a), map.apply(b))).collect()
}

/// A circle as sixteen cubics, which stray by less than a ten-millionth of the radius.
pub(crate) fn circle(centre: Point, radius: f64, map: Affine) -> Vec<Curve> {
    const ARCS: u32 = 16;
    let sweep = std::f64::consts::TAU / f64::from(ARCS);
    let handle = 4.0 / 3.0 * libm::tan(sweep / 4.0);
    let spokes: Vec<Point> =
        (0..ARCS).map(|i| Point::polar(f64::from(i) * sweep) * radius).collect();
    let tangent = |spoke: Point| point(-spoke.y, spoke.x) * handle;
    let arc =
        |(a, b)| Curve::new(&[a, a + tangent(a), b - tangent(b), b]).map(|p| map.apply(centre + p));
    edges(&spokes).map(arc).collect()
}

/// The curves of a path. With `closed`, every subpath is closed, as filling does.
pub(crate) fn curves(path: &tiny_skia::Path, map: Affine, closed: bool) -> Vec<Curve> {
    let at = |p: tiny_skia::Point| map.apply([p.x, p.y].into());
    let (mut curves, mut start, mut last) = (Vec::new(), Point::default(), Point::default());
    let end = PathSegment::MoveTo(tiny_skia::Point::zero());
    for segment in path.segments().chain([end]) {
        let curve = match segment {
            PathSegment::MoveTo(p) => {
                curves.extend((closed && last != start).then(|| Curve::line(last, start)));
                (start, last) = (at(p), at(p));
                continue;
            }
            PathSegment::LineTo(p) => Curve::line(last, at(p)),
            PathSegment::QuadTo(a, p) => Curve::new(&[last, at(a), at(p)]),
            PathSegment::CubicTo(a, b, p) => Curve::new(&[last, at(a), at(b), at(p)]),
            PathSegment::Close => Curve::line(last, start),
        };
        last = curve.end();
        curves.push(curve);
    }
    curves
}

/// The outline of a stroke, to be filled by the non-zero rule.
pub(crate) fn stroke(
    path: &tiny_skia::Path,
    stroke: &usvg::Stroke,
    map: Affine,
) -> Result<Vec<Curve>> {
    let bounds = path.bounds();
    let centre =
        point((bounds.left() + bounds.right()).into(), (bounds.top() + bounds.bottom()).into())
            * 0.5;
    let extent = f64::from(bounds.width().max(bounds.height()) + stroke.width().get());
    let finest = (map.stretch() * STROKE_UNITS).min(MAX_STROKE_COORDINATE / extent);
    let resolution =
        ((0.5 * f64::from(stroke.width().get()) * finest).sqrt() / ROUNDING_UNITS).max(1.0);
    let scale = finest / resolution;
    let to_fine = Affine::scale(scale, scale) * Affine::translate(centre * -1.0);
    let (Some(from_fine), Some(fine)) =
        (to_fine.inverse(), path.clone().transform(transform(to_fine)))
    else {
        return Ok(Vec::new());
    };
    let (scale, resolution) = (scale as f32, resolution as f32);
    let style = tiny_skia::Stroke {
        width: stroke.width().get() * scale,
        dash: None,
        ..stroke.to_tiny_skia()
    };
    let dashes = stroke
        .dasharray()
        .map(|dashes| dashes.iter().map(|length| length * scale).collect::<Vec<_>>());
    if let Some(dashes) = &dashes {
        let length: f64 =
            curves(&fine, Affine::IDENTITY, false).iter().map(Curve::control_length).sum();
        let periods = length / f64::from(dashes.iter().sum::<f32>());
        // Each dash has four sides at least, and the array holds a gap for each dash.
        limits::CURVES.check((periods * 2.0 * dashes.len() as f64) as u64)?;
    }
    let centre_line =
        match dashes.and_then(|dashes| StrokeDash::new(dashes, stroke.dashoffset() * scale)) {
            Some(dash) => fine.dash(&dash, resolution),
            None => Some(fine),
        };
    let outline = centre_line.and_then(|line| line.stroke(&style, resolution));
    Ok(outline.map_or_else(Vec::new, |outline| curves(&outline, map * from_fine, true)))
}

/// Every visible path as the line that its author drew; with `id`, only those at or under it.
pub(crate) fn centre_lines(
    group: &usvg::Group,
    map: Affine,
    id: Option<&str>,
    out: &mut Vec<Curve>,
) {
    let map = map * affine(group.transform());
    for node in group.children() {
        let is_named = id == Some(node.id());
        let id = id.filter(|_| !is_named);
        match node {
            usvg::Node::Group(group) => centre_lines(group, map, id, out),
            usvg::Node::Text(text) => centre_lines(text.flattened(), map, id, out),
            usvg::Node::Path(path) if id.is_none() && (path.is_visible() || is_named) => {
                let is_filled = path.fill().is_some() && path.stroke().is_none();
                out.extend(curves(path.data(), map, is_filled).into_iter().filter(is_finite));
            }
            _ => {}
        }
    }
}

/// Far enough inside `f64` that products of coordinates do not overflow.
pub(crate) fn is_finite(curve: &Curve) -> bool {
    curve.points().iter().all(|p| p.x.abs() < 1e30 && p.y.abs() < 1e30)
}

/// All that a node may paint, in its parent's units.
pub(crate) fn painted(node: &usvg::Node) -> Option<usvg::Rect> {
    match node {
        usvg::Node::Group(inner) => {
            inner.layer_bounding_box()?.to_rect().transform(inner.transform())
        }
        other => other.stroke_bounding_box(),
    }
}
