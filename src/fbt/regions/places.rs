//! Where each region is, worked out from its border.

use super::label::{Label, Segment, holds};
use crate::fbt::Fbt;
use crate::fbt::map::{Fill, FillId};
use crate::geometry::{Curve, Point, Rect, edges, point};

/// A border is followed by chords that stray this little from it, as a share of the texture.
const FLATNESS: f64 = 1e-5;
/// Enough for a quarter circle across the texture.
const MOST_CHORDS: u32 = 256;

/// Where a region is, in texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionPlace {
    /// Left, top, right and bottom.
    pub bounds: [f32; 4],
    /// A point well inside it.
    pub label: [f32; 2],
}

impl Fbt {
    /// The place of each of [`Fbt::regions`]. A group's includes all that it holds, and one that
    /// shows nowhere has none. It is worked out on each call.
    pub fn region_places(&self) -> Vec<Option<RegionPlace>> {
        // Distances are measured with the longer side as 1, so that a label sits as the eye wants.
        let [width, height] = self.layout.size.map(f64::from);
        let size = point(width, height) * (1.0 / width.max(height));
        let frame = Rect::UNIT.scale(size);
        let borders = self.borders(frame);
        let mut found: Vec<_> = borders.iter().map(|border| place_of(border, frame)).collect();
        for (index, region) in self.regions().iter().enumerate().rev() {
            if let (Some(parent), Some((bounds, label))) = (region.parent, found[index]) {
                let (others, best) = found[parent].unwrap_or((bounds, label));
                let best = if label.room > best.room { label } else { best };
                found[parent] = Some((others.union(bounds), best));
            }
        }
        let to_unit = point(1.0 / size.x, 1.0 / size.y);
        let in_unit = |(bounds, label): (Rect, Label)| {
            let Rect { left, top, right, bottom } = bounds.scale(to_unit).intersect(Rect::UNIT);
            RegionPlace {
                bounds: [left, top, right, bottom].map(|side| side as f32),
                label: point(label.at.x * to_unit.x, label.at.y * to_unit.y).into(),
            }
        };
        found.into_iter().map(|place| place.map(in_unit)).collect()
    }

    /// For each region, chords that enclose it by the even-odd rule.
    fn borders(&self, frame: Rect) -> Vec<Vec<Segment>> {
        let mut borders = vec![Vec::new(); self.regions().len()];
        let [across, down] = self.map.grid.map(f64::from);
        let in_frame = |p: Point| point(p.x / across * frame.right, p.y / down * frame.bottom);
        for chain in &self.map.chains {
            let sides = [chain.sides.left, chain.sides.right].map(|fill| self.region_of(fill));
            if sides[0] == sides[1] {
                continue;
            }
            for chord in self.map.curves(chain).flat_map(|curve| chords(curve.map(in_frame))) {
                sides.into_iter().flatten().for_each(|region| borders[region].push(chord));
            }
        }
        // The outside fill has no chain along the frame. Those of the others cancel it there.
        if let Some(region) = self.region_of(FillId::OUTSIDE) {
            borders[region].extend(edges(&frame.corners()));
        }
        borders
    }

    fn region_of(&self, fill: FillId) -> Option<usize> {
        let paint = match self.map.fill(fill) {
            Fill::Tiled(range) => self.map.tiles_in(range).first()?.paint,
            flat => flat.flat_paint()?,
        };
        self.paints.region_of(paint).index()
    }
}

fn chords(curve: Curve) -> impl Iterator<Item = Segment> {
    let count = ((curve.bulge() / FLATNESS).sqrt() as u32).min(MOST_CHORDS) + 1;
    let at = move |i: u32| match i {
        0 => curve.start(),
        _ if i == count => curve.end(),
        _ => curve.split(f64::from(i) / f64::from(count)).1.start(),
    };
    (0..count).map(move |i| (at(i), at(i + 1)))
}

fn place_of(border: &[Segment], frame: Rect) -> Option<(Rect, Label)> {
    // A chord along the frame may only cancel another, so the corners are asked by themselves.
    let inner = frame.inflate(-FLATNESS * frame.width().min(frame.height()));
    let leaves_frame =
        |&&(from, to): &&Segment| inner.touches(Rect::bounding([from.lerp(to, 0.5)]));
    let ends = border.iter().filter(leaves_frame).flat_map(|&(from, to)| [from, to]);
    let corners =
        frame.corners().into_iter().filter(|&corner| holds(border, inner.nearest(corner)));
    let bounds = Rect::bounding(ends.chain(corners));
    Some((bounds, Label::inside(border, bounds)?))
}
