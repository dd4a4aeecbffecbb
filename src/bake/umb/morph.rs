//! The paper's section 5.2: the outlines that a cluster's umbrellas grow to, to fill their hull.

use crate::Umb;
use crate::geometry::{Point, edges, point};
use crate::umb::{REACH, Umbrella, wrapped_offset};

/// A point on a polygon's side is taken to be this far inside it, so that no spoke has no length.
const LEAST_EXIT: f64 = 1e-6;

/// Moves each vertex that no neighbour covers along its spoke, until it meets a neighbour or the
/// hull. `hull` is relative to `centre`, and nothing reaches beyond `largest_radius`.
pub(super) fn grow(
    umb: &mut Umb,
    members: &[usize],
    centre: Point,
    hull: &[Point],
    largest_radius: f64,
) {
    let middle = |umbrella: &Umbrella| Point::from(wrapped_offset(centre.into(), umbrella.centre));
    let outline = |&member: &usize| {
        let umbrella = &umb.umbrellas[member];
        let vertex = |i: usize| {
            middle(umbrella)
                + spoke(umb, umbrella, i) * umb.radii[umbrella.outline as usize + i].into()
        };
        (0..umb.vertices()).map(vertex).collect()
    };
    let outlines: Vec<Vec<Point>> = members.iter().map(outline).collect();
    for (index, &member) in members.iter().enumerate() {
        let umbrella = umb.umbrellas[member];
        umb.umbrellas[member].grown = umb.radii.len() as u32;
        for (i, &vertex) in outlines[index].iter().enumerate() {
            let way = spoke(umb, &umbrella, i);
            let others = outlines.iter().enumerate().filter(|&(other, _)| other != index);
            let room = others
                .map(|(_, other)| entry(other, vertex, way))
                .fold(exit(hull, vertex, way), f64::min);
            let own = umb.radii[umbrella.outline as usize + i];
            let most = largest_radius as f32 / REACH * umbrella.density();
            umb.radii.push((own + room as f32).min(most).max(own));
        }
    }
}

/// How many times `direction` it is from a point to any polygon: zero inside it.
fn entry(polygon: &[Point], from: Point, direction: Point) -> f64 {
    let crossings = edges(polygon).filter_map(|(a, b)| {
        let is_crossed = (direction.cross(a - from) > 0.0) != (direction.cross(b - from) > 0.0);
        is_crossed.then(|| (a - from).cross(b - a) / direction.cross(b - a)).filter(|&t| t > 0.0)
    });
    let (count, nearest) =
        crossings.fold((0, f64::MAX), |(count, nearest), t| (count + 1, t.min(nearest)));
    if count % 2 == 1 { 0.0 } else { nearest }
}

/// An umbrella's spoke as a vector in the texture, at outline radius 1.
pub(super) fn spoke(umb: &Umb, umbrella: &Umbrella, vertex: usize) -> Point {
    let (axis, spoke) = (Point::from(umbrella.axis), Point::from(umb.spokes[vertex]));
    (axis * spoke.x + point(-axis.y, axis.x) * spoke.y) * (1.0 / axis.dot(axis))
}

/// How many times `direction` it is from a point inside a convex polygon to its boundary.
pub(super) fn exit(polygon: &[Point], from: Point, direction: Point) -> f64 {
    let ahead = edges(polygon).filter(|&(a, b)| direction.cross(b - a) > 0.0);
    ahead
        .map(|(a, b)| (a - from).cross(b - a) / direction.cross(b - a))
        .fold(f64::MAX, f64::min)
        .max(LEAST_EXIT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vertex_stops_at_a_neighbour_and_stays_if_it_is_under_one() {
        let square = [point(2.0, -1.0), point(4.0, -1.0), point(4.0, 1.0), point(2.0, 1.0)];
        assert_eq!(entry(&square, point(0.0, 0.5), point(0.5, 0.0)), 4.0);
        assert_eq!(entry(&square, point(3.0, 0.0), point(0.5, 0.0)), 0.0);
        assert_eq!(entry(&square, point(0.0, 2.0), point(0.5, 0.0)), f64::MAX);
    }
}
