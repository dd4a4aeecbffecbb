//! Each fill's outline as closed loops, pushed out under the fills that will hide it.

use rustc_hash::FxHashMap;

use super::Layers;
use crate::fbt::map::{FillId, PlanarMap, Site};
use crate::geometry::{Curve, Point, Rect, edges, point};

/// How far a shape runs on under another, as a share of the drawing: a pixel of a 96-pixel picture.
const UNDERLAP: f64 = 1.0 / 96.0;
/// In underlaps: a curve is cut into parts no longer than this, which each find their own room.
const LONGEST_PART: f64 = 8.0;
/// An underlap that shows is halved this many times, and then given up.
const HALVINGS: u32 = 7;
/// In underlaps: rounding alone leaves a joint this far from a line.
const IN_LINE: f64 = 1e-6;

/// Curves in a row, with a fill on their left.
struct Border {
    ends: [Site; 2],
    curves: Vec<Curve>,
}

/// Of each fill, roughly, in square texels.
pub(super) fn areas(map: &PlanarMap) -> Vec<f64> {
    let mut areas = vec![0.0; map.fills.len()];
    areas[FillId::OUTSIDE.0 as usize] = Rect::of_size(map.grid).area();
    for chain in &map.chains {
        let swept = |curve: Curve| {
            let middle = curve.piece().at(0.5);
            0.5 * (curve.start().cross(middle) + middle.cross(curve.end()))
        };
        let area: f64 = map.curves(chain).map(swept).sum();
        areas[chain.sides.right.0 as usize] += area;
        areas[chain.sides.left.0 as usize] -= area;
    }
    areas
}

/// For each fill, loops that have it on their left.
pub(super) fn all(layers: &Layers) -> Vec<Vec<Vec<Curve>>> {
    let map = &layers.fbt.map;
    let mut borders: Vec<Vec<Border>> = map.fills.iter().map(|_| Vec::new()).collect();
    for chain in &map.chains {
        let forward: Vec<Curve> = map.curves(chain).collect();
        let backward = forward.iter().rev().map(|curve| curve.reversed()).collect();
        let [first, last] = [chain.points[0], chain.points[chain.points.len() - 1]];
        let ways = [
            (chain.sides, [first, last], forward),
            (chain.sides.swapped(), [last, first], backward),
        ];
        for (sides, ends, mut curves) in ways {
            if layers.hides(sides.right, sides.left) {
                curves = Underlap::new(layers, sides.left, &curves).curves();
            }
            borders[sides.left.0 as usize].push(Border { ends, curves });
        }
    }
    let mut outlines: Vec<_> = borders.into_iter().map(loops).collect();
    let mut corners = Rect::of_size(map.grid).corners();
    corners.reverse();
    let page = edges(&corners).map(|(from, to)| Curve::line(from, to)).collect();
    outlines[FillId::OUTSIDE.0 as usize].insert(0, page);
    outlines
}

fn loops(mut borders: Vec<Border>) -> Vec<Vec<Curve>> {
    let mut starting: FxHashMap<Site, Vec<usize>> = FxHashMap::default();
    for (i, border) in borders.iter().enumerate() {
        starting.entry(border.ends[0]).or_default().push(i);
    }
    let mut loops = Vec::new();
    for first in 0..borders.len() {
        // As many borders leave each junction as reach it, so a walk can end only where it began.
        let (mut at, mut curves) = (borders[first].ends[0], Vec::new());
        while let Some(next) = starting.get_mut(&at).and_then(Vec::pop) {
            curves.append(&mut borders[next].curves);
            at = borders[next].ends[1];
        }
        loops.extend((!curves.is_empty()).then_some(curves));
    }
    loops
}

/// A border in short parts, whose joints move to their right as far as they stay hidden.
struct Underlap<'a> {
    layers: &'a Layers<'a>,
    fill: FillId,
    /// In texels.
    widest: f64,
    parts: Vec<Curve>,
    /// For the start of each part, and the end of the last. The border's own ends stay.
    moves: Vec<Point>,
}

impl<'a> Underlap<'a> {
    fn new(layers: &'a Layers, fill: FillId, curves: &[Curve]) -> Self {
        let widest = UNDERLAP * f64::from(layers.fbt.map.grid.longer());
        let parts = parts(curves, widest);
        let mut underlap =
            Self { layers, fill, widest, moves: vec![Point::default(); parts.len() + 1], parts };
        for joint in 1..underlap.parts.len() {
            underlap.moves[joint] = underlap.room_at(joint);
        }
        for round in 0..=HALVINGS {
            let shrink = if round < HALVINGS { 0.5 } else { 0.0 };
            let showing: Vec<usize> =
                (0..underlap.parts.len()).filter(|&i| underlap.shows(i)).collect();
            let mut joints: Vec<usize> = showing.into_iter().flat_map(|i| [i, i + 1]).collect();
            joints.dedup();
            joints.into_iter().for_each(|i| underlap.moves[i] = underlap.moves[i] * shrink);
        }
        underlap
    }

    fn is_hidden(&self, p: Point) -> bool {
        self.layers.fill_at(p).is_some_and(|fill| self.layers.hides(fill, self.fill))
    }

    /// Half of the way that is hidden to the right of a joint.
    fn room_at(&self, joint: usize) -> Point {
        let (before, after) = (self.parts[joint - 1].piece(), self.parts[joint].piece());
        let heading =
            ((before.bottom - before.at(0.9)).unit() + (after.at(0.1) - after.top).unit()).unit();
        let right = point(-heading.y, heading.x);
        let mut widths = (0..HALVINGS).map(|halvings| self.widest / f64::from(1 << halvings));
        let has_room = |width: &f64| {
            (1..=4).all(|i| self.is_hidden(after.top + right * (width * 0.5 * f64::from(i))))
        };
        right * widths.find(has_room).unwrap_or(0.0)
    }

    /// Whether any of the strip that a part has moved over is not hidden.
    fn shows(&self, part: usize) -> bool {
        const PROBES: u32 = 16;
        let (piece, [first, last]) =
            (self.parts[part].piece(), [self.moves[part], self.moves[part + 1]]);
        let is_shown = |i: u32| {
            let t = (f64::from(i) + 0.5) / f64::from(PROBES);
            [0.6, 1.4]
                .into_iter()
                .any(|share| !self.is_hidden(piece.at(t) + first.lerp(last, t) * share))
        };
        (first, last) != Default::default() && (0..PROBES).any(is_shown)
    }

    fn curves(&self) -> Vec<Curve> {
        let moved = |(part, moves): (&Curve, &[Point])| {
            let share = |i: usize| i as f64 / part.degree() as f64;
            Curve::from_fn(part.degree(), |i| part.points()[i] + moves[0].lerp(moves[1], share(i)))
        };
        let mut curves: Vec<Curve> =
            self.parts.iter().zip(self.moves.windows(2)).map(moved).collect();
        // The parts of a line that have all moved alike are one line again.
        curves.dedup_by(|next, last| {
            let strays = last.end().distance_to_segment(last.start(), next.end());
            let is_in_line =
                last.degree() == 1 && next.degree() == 1 && strays < IN_LINE * self.widest;
            if is_in_line {
                *last = Curve::line(last.start(), next.end());
            }
            is_in_line
        });
        curves
    }
}

/// Cuts curves into parts that turn little and are not long. The first and the last are short, so
/// that the underlap soon has its width.
fn parts(curves: &[Curve], underlap: f64) -> Vec<Curve> {
    let length = |curve: &Curve| (curve.end() - curve.start()).length();
    let mut parts = Vec::new();
    for (piece, _) in curves.iter().flat_map(|curve| curve.monotone_parts(underlap / 64.0)) {
        let is_bent = piece.bulge() > 0.1 * length(&piece);
        let count = (length(&piece) / (LONGEST_PART * underlap))
            .ceil()
            .clamp(if is_bent { 2.0 } else { 1.0 }, 64.0);
        parts.extend(
            (0..count as u32)
                .map(|i| piece.between(f64::from(i) / count, f64::from(i + 1) / count)),
        );
    }
    let share = |part: &Curve| (0.5 * underlap / length(part)).min(1.0 / 3.0);
    let (head, tail) = parts[0].split(share(&parts[0]));
    parts.splice(..1, [head, tail]);
    let last = parts.len() - 1;
    let (head, tail) = parts[last].split(1.0 - share(&parts[last]));
    parts.splice(last.., [head, tail]);
    parts
}
