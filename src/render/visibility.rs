//! Removes hidden surfaces by subdividing polygons, so that each visible piece can be drawn alone.

use std::f64::consts::TAU;
use std::ops::Range;

use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;
use rayon::prelude::*;

use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, edges, point};
use crate::picture::bitmap::Bitmap;

/// A linear function of a position on the screen.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub slope: Point,
    pub offset: f64,
}

impl Plane {
    pub fn at(self, p: Point) -> f64 {
        self.slope.dot(p) + self.offset
    }

    /// Positive on the inside of an edge of a clockwise polygon.
    fn inside((a, b): (Point, Point)) -> Self {
        let slope = point(a.y - b.y, b.x - a.x);
        Self { slope, offset: -slope.dot(a) }
    }
}

/// A convex polygon on the screen.
pub(super) struct Facet {
    /// Clockwise.
    outline: Vec<Point>,
    bounds: Rect,
    /// One over the depth: larger is nearer.
    pub nearness: Plane,
    /// Whether it can be seen through, and so hides nothing.
    pub is_cut_out: bool,
}

/// What shows of a facet: contours that may be concave, and holes that wind the other way.
pub(super) type Visible = Vec<Vec<Point>>;

/// An overlap of fewer square pixels than this is two neighbours sharing an edge.
const SLIVER: f64 = 1e-7;
/// Facets whose depths differ by less than this share lie in one plane, and the later is on top.
const COPLANAR: f64 = 1e-9;

fn area(polygon: &[Point]) -> f64 {
    edges(polygon).map(|(a, b)| 0.5 * (a - polygon[0]).cross(b - polygon[0])).sum()
}

/// Sutherland and Hodgman's clip: the part of a convex polygon where `side` is not negative.
pub(super) fn clip<T: Copy>(
    polygon: &[T],
    side: impl Fn(T) -> f64,
    lerp: impl Fn(T, T, f64) -> T,
) -> Vec<T> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (a, b) in edges(polygon) {
        let (from, to) = (side(a), side(b));
        kept.extend((from >= 0.0).then_some(a));
        kept.extend((from * to < 0.0).then(|| lerp(a, b, from / (from - to))));
    }
    kept
}

fn within(polygon: &[Point], planes: impl Iterator<Item = Plane>) -> Option<Vec<Point>> {
    let mut polygon = polygon.to_vec();
    for plane in planes {
        polygon =
            Some(clip(&polygon, |p| plane.at(p), Point::lerp)).filter(|rest| rest.len() > 2)?;
    }
    (area(&polygon) > SLIVER).then_some(polygon)
}

impl Facet {
    /// The part of a convex polygon that is on `screen`, if any.
    pub fn new(
        mut outline: Vec<Point>,
        screen: Rect,
        nearness: Plane,
        is_cut_out: bool,
    ) -> Option<Self> {
        if area(&outline) < 0.0 {
            outline.reverse();
        }
        let outline = within(&outline, edges(&screen.corners()).map(Plane::inside))?;
        Some(Self {
            bounds: Rect::bounding(outline.iter().copied()),
            outline,
            nearness,
            is_cut_out,
        })
    }

    /// The part of this facet that is in front of `other`, if that hides any of it. Where they
    /// intersect, it ends on a line. It is not cut to `other`: edges that all but coincide are
    /// what makes a polygon boolean slow.
    fn hides(&self, other: &Self, is_later: bool) -> Option<Vec<Point>> {
        let bias =
            COPLANAR * other.nearness.at(other.outline[0]) * if is_later { 1.0 } else { -1.0 };
        let (slope, offset) = (
            self.nearness.slope - other.nearness.slope,
            self.nearness.offset - other.nearness.offset + bias,
        );
        let in_front = within(&self.outline, std::iter::once(Plane { slope, offset }))?;
        within(&in_front, edges(&other.outline).map(Plane::inside)).map(|_| in_front)
    }
}

/// Runs of facets that go at most once round a shared vertex, side by side. None hides another of
/// its own run, though the bounds of a large fan's facets all overlap.
fn fans(facets: &[Facet]) -> Vec<Range<usize>> {
    let angles = |facet: &Facet| -> Vec<(Point, f64)> {
        let at = |i: usize| facet.outline[i % facet.outline.len()];
        let angle = |a: Point, b: Point| a.angle_to(b).abs();
        (0..facet.outline.len())
            .map(|i| (at(i + 1), angle(at(i) - at(i + 1), at(i + 2) - at(i + 1))))
            .collect()
    };
    // The vertices that the run's facets all share, and how far round each they have gone.
    let (mut fans, mut hubs): (Vec<Range<usize>>, Vec<(Point, f64)>) = Default::default();
    for (i, facet) in facets.iter().enumerate() {
        let own = angles(facet);
        hubs.retain_mut(|(hub, turned)| {
            let is_spoke = |&(a, b): &(Point, Point)| {
                (a == *hub || b == *hub) && edges(&facets[i - 1].outline).any(|edge| edge == (b, a))
            };
            *turned +=
                own.iter().find(|corner| corner.0 == *hub).map_or(f64::INFINITY, |corner| corner.1);
            *turned < TAU + 1e-6 && edges(&facet.outline).any(|edge| is_spoke(&edge))
        });
        match fans.last_mut().filter(|_| !hubs.is_empty()) {
            Some(fan) => fan.end += 1,
            None => {
                fans.push(i..i + 1);
                hubs = own;
            }
        }
    }
    fans
}

pub(super) fn visible(facets: &[Facet]) -> Vec<Visible> {
    /// Where fans overlap much, the grid gets coarser, so that each lies in about this many cells.
    const CELLS_TO_A_FAN: f64 = 16.0;
    const MOST_CELLS_ACROSS: f64 = 1024.0;
    let around = |fan: &Range<usize>| {
        facets[fan.clone()].iter().map(|facet| facet.bounds).fold(Rect::EMPTY, Rect::union)
    };
    let fans: Vec<(Rect, Range<usize>)> =
        fans(facets).into_iter().map(|fan| (around(&fan), fan)).collect();
    // A grid with about one fan a cell finds the few that can overlap.
    let extent = fans.iter().map(|fan| fan.0).fold(Rect::UNIT, Rect::union);
    let layers = fans.iter().map(|fan| fan.0.area()).sum::<f64>() / extent.area();
    let side = (fans.len() as f64 / (layers / CELLS_TO_A_FAN).max(1.0))
        .sqrt()
        .clamp(1.0, MOST_CELLS_ACROSS) as u32;
    let cell = |x: f64, y: f64| {
        [(x - extent.left) / extent.width(), (y - extent.top) / extent.height()]
            .map(|v| ((v * f64::from(side)) as u32).min(side - 1))
    };
    let cells = |bounds: Rect| {
        let ([left, top], [right, bottom]) =
            (cell(bounds.left, bounds.top), cell(bounds.right, bounds.bottom));
        Extent([right - left + 1, bottom - top + 1])
            .positions()
            .map(move |[x, y]| [left + x, top + y])
    };
    let mut grid =
        Bitmap { size: Extent::square(side), pixels: vec![Vec::new(); (side * side) as usize] };
    // What is cut out hides nothing, so a fan of only such facets is not listed.
    for (i, (bounds, fan)) in fans.iter().enumerate() {
        if facets[fan.clone()].iter().any(|facet| !facet.is_cut_out) {
            cells(*bounds).for_each(|at| grid[at].push(i));
        }
    }
    // Each facet loses what those of other fans hide. A fan may be listed in several of its cells.
    let visible = |(i, facet): (usize, &Facet)| {
        let overlaps = |bounds: Rect| bounds.intersect(facet.bounds).has_area();
        let mut near: Vec<usize> = cells(facet.bounds)
            .flat_map(|at| &grid[at])
            .copied()
            .filter(|&fan| !fans[fan].1.contains(&i) && overlaps(fans[fan].0))
            .collect();
        near.sort_unstable();
        near.dedup();
        let others = near
            .into_iter()
            .flat_map(|fan| fans[fan].1.clone())
            .filter(|&j| !facets[j].is_cut_out && overlaps(facets[j].bounds));
        subtract(&facet.outline, others.filter_map(|j| facets[j].hides(facet, j > i)).collect())
    };
    facets.par_iter().enumerate().map(visible).collect()
}

fn subtract(outline: &[Point], mut hidden: Vec<Vec<Point>>) -> Visible {
    /// Polygons that cross each other cost the square of their number, so they go in batches,
    /// largest first. Most often nothing is left after a few.
    const BATCH: usize = 16;
    let pairs = |polygon: &Vec<Point>| polygon.iter().map(|p| [p.x, p.y]).collect::<Vec<_>>();
    let (mut left, mut batch) = (vec![outline.to_vec()], BATCH);
    hidden.sort_by(|a, b| area(a).total_cmp(&area(b)));
    while !hidden.is_empty() && !left.is_empty() {
        let now: Vec<_> = hidden
            .drain(hidden.len().saturating_sub(batch)..)
            .map(|polygon| pairs(&polygon))
            .collect();
        let contours = left.iter().map(pairs).collect::<Vec<_>>().overlay(
            &now,
            OverlayRule::Difference,
            FillRule::NonZero,
        );
        let contours = contours
            .into_iter()
            .flatten()
            .map(|contour| contour.into_iter().map(|[x, y]| point(x, y)).collect::<Vec<_>>());
        left = contours.filter(|contour| area(contour).abs() > 100.0 * SLIVER).collect();
        let bounds = Rect::bounding(left.iter().flatten().copied());
        hidden
            .retain(|polygon| Rect::bounding(polygon.iter().copied()).intersect(bounds).has_area());
        batch += batch / 2;
    }
    left
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(facets: &[(Rect, Point, f64)]) -> Vec<f64> {
        let facet = |&(rect, slope, offset): &(Rect, Point, f64)| {
            Facet::new(
                rect.corners().to_vec(),
                Rect::of_size(Extent::square(10)),
                Plane { slope, offset },
                false,
            )
            .unwrap()
        };
        let visible = visible(&facets.iter().map(facet).collect::<Vec<_>>());
        visible
            .iter()
            .map(|contours| {
                (contours.iter().map(|c| area(c)).sum::<f64>().abs() * 1e4).round() / 1e4
            })
            .collect()
    }

    #[test]
    fn intersecting_polygons_each_show_their_nearer_part() {
        let whole = Rect::of_size(Extent::square(10));
        assert_eq!(
            shown(&[(whole, point(0.1, 0.0), 1.0), (whole, point(0.0, 0.0), 1.3)]),
            [70.0, 30.0]
        );
    }

    #[test]
    fn a_later_polygon_in_the_same_plane_cuts_a_hole() {
        let flat = point(0.0, 0.0);
        assert_eq!(
            shown(&[
                (Rect::of_size(Extent::square(10)), flat, 1.0),
                (Rect::new(2.0, 2.0, 5.0, 4.0), flat, 1.0)
            ]),
            [94.0, 6.0]
        );
    }
}
