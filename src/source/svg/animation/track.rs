//! A path that something moves along.

use kurbo::{BezPath, ParamCurve, ParamCurveArclen, PathEl, PathSeg};

use crate::geometry::{Affine, Point, point};

/// Lengths are right to this share of a segment's size.
const ACCURACY: f64 = 1e-6;
/// A direction is that of a chord over this share of a segment, which a cusp has too.
const CHORD: f64 = 1e-5;

pub(in crate::source::svg) struct Track {
    start: kurbo::Point,
    /// Those that have a length, and the distance at which each ends.
    segments: Vec<(PathSeg, f64)>,
    pub is_closed: bool,
}

fn tolerance(segment: &PathSeg) -> f64 {
    let kurbo::CubicBez { p0, p1, p2, p3 } = segment.to_cubic();
    ACCURACY * (p0.distance(p1) + p1.distance(p2) + p2.distance(p3))
}

impl Track {
    /// From path data.
    pub fn parse(data: &str) -> Option<Self> {
        let mut path = BezPath::new();
        for segment in svgtypes::SimplifyingPathParser::from(data) {
            use svgtypes::SimplePathSegment::*;
            match segment.ok()? {
                MoveTo { x, y } => path.move_to((x, y)),
                LineTo { x, y } => path.line_to((x, y)),
                Quadratic { x1, y1, x, y } => path.quad_to((x1, y1), (x, y)),
                CurveTo { x1, y1, x2, y2, x, y } => path.curve_to((x1, y1), (x2, y2), (x, y)),
                ClosePath => path.close_path(),
            }
        }
        Self::new(&path)
    }

    pub fn through(points: &[Point]) -> Option<Self> {
        let (first, rest) = points.split_first()?;
        let lines = rest.iter().map(|p| PathEl::LineTo((p.x, p.y).into()));
        Self::new(&[PathEl::MoveTo((first.x, first.y).into())].into_iter().chain(lines).collect())
    }

    fn new(path: &BezPath) -> Option<Self> {
        let start = path.elements().first()?.end_point()?;
        let mut segments = Vec::new();
        let mut distance = 0.0;
        for segment in path.segments().filter(|segment| tolerance(segment).is_normal()) {
            distance += segment.arclen(tolerance(&segment));
            segments.push((segment, distance));
        }
        let is_closed = path.elements().last() == Some(&PathEl::ClosePath);
        distance.is_finite().then_some(Self { start, segments, is_closed })
    }

    pub fn length(&self) -> f64 {
        self.segments.last().map_or(0.0, |last| last.1)
    }

    /// The point at a distance, and the way that the path runs there, in degrees.
    pub fn at(&self, distance: f64) -> (Point, f64) {
        let distance = distance.clamp(0.0, self.length());
        let index = self.segments.partition_point(|segment| segment.1 < distance);
        let Some((segment, _)) = self.segments.get(index) else {
            return (point(self.start.x, self.start.y), 0.0);
        };
        let before = index.checked_sub(1).map_or(0.0, |earlier| self.segments[earlier].1);
        let t = segment.inv_arclen(distance - before, tolerance(segment));
        let chord = segment.eval((t + CHORD).min(1.0)) - segment.eval((t - CHORD).max(0.0));
        let place = segment.eval(t);
        (point(place.x, place.y), libm::atan2(chord.y, chord.x).to_degrees())
    }
}

/// Turns by so many degrees clockwise, and then moves to a place.
pub(in crate::source::svg) fn placed(shift: Point, degrees: f64) -> Affine {
    let x = Point::polar(degrees.to_radians());
    Affine { x, y: point(-x.y, x.x), shift }
}
