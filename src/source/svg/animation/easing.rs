//! From a share of the time between two keys to a share of the way, after CSS Easing Functions 2.

use crate::geometry::{Curve, Point, point};

#[derive(Clone, Debug)]
pub(in crate::source::svg) enum Easing {
    /// The two inner points of a cubic from (0, 0) to (1, 1). Their x is from 0 to 1.
    Bezier([f64; 4]),
    Steps {
        count: f64,
        jumps_at_start: bool,
        jumps_at_end: bool,
    },
    /// At least two points, whose x does not fall.
    Polyline(Vec<Point>),
}

impl Easing {
    pub const LINEAR: Self = Self::Bezier([0.0, 0.0, 1.0, 1.0]);

    /// `is_waiting` says that the animation has not begun, so a jump at its start is still to come.
    pub fn at(&self, time: f64, is_waiting: bool) -> f64 {
        match *self {
            Self::Bezier([x1, y1, x2, y2]) if x1 == y1 && x2 == y2 => time,
            Self::Bezier([x1, y1, x2, y2]) => height_at(
                Curve::new(&[point(0.0, 0.0), point(x1, y1), point(x2, y2), point(1.0, 1.0)]),
                time,
            ),
            Self::Steps { count, jumps_at_start, jumps_at_end } => {
                let jumps = count - 1.0 + f64::from(jumps_at_start) + f64::from(jumps_at_end);
                let taken = (time * count).floor() + f64::from(jumps_at_start && !is_waiting);
                taken.clamp(0.0, jumps) / jumps
            }
            Self::Polyline(ref points) => {
                let next = points.partition_point(|p| p.x <= time).clamp(1, points.len() - 1);
                let (from, to) = (points[next - 1], points[next]);
                if from.x == to.x {
                    to.y
                } else {
                    from.lerp(to, (time - from.x) / (to.x - from.x)).y
                }
            }
        }
    }
}

/// Of a curve whose x grows from 0 to 1.
fn height_at(curve: Curve, x: f64) -> f64 {
    /// Even where the curve is upright, the height is then right to far under a millionth.
    const HALVINGS: u32 = 40;
    let at = |t: f64| curve.split(t).0.end();
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..HALVINGS {
        let middle = 0.5 * (low + high);
        if at(middle).x < x { low = middle } else { high = middle }
    }
    if x <= 0.0 || x >= 1.0 { x } else { at(high).y }
}
