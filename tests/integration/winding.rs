//! Random overlapping paths, against a winding count that shares no code with the baker.

use crisptex::{Fbt, Rgba, Texture};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{centres, distance, fbt, sized};

type Point = [f64; 2];

/// Each segment is its end and two controls, of which its degree uses none, one or both.
#[derive(Clone, Debug)]
struct Path {
    segments: Vec<([Point; 3], usize)>,
    even_odd: bool,
    /// Whether it starts with the first segments of the path before, so that edges coincide.
    shares: bool,
}

/// Chords this short stray from their curves by less than a tenth of the tolerance.
const CHORDS: usize = 300;
const TOLERANCE: f64 = 4e-3;

fn path() -> impl Strategy<Value = Path> {
    // Whole numbers fall on grid lines, and make curves touch and share tangents.
    let coordinate =
        || prop_oneof![3 => (-1..=9).prop_map(f64::from), 1 => (-1.0..9.0f32).prop_map(f64::from)];
    let point = move || [coordinate(), coordinate()];
    let segments = prop::collection::vec(([point(), point(), point()], 1..=3usize), 2..6);
    (segments, any::<bool>(), any::<bool>()).prop_map(|(segments, even_odd, shares)| Path {
        segments,
        even_odd,
        shares,
    })
}

impl Path {
    fn controls(&self) -> impl Iterator<Item = Vec<Point>> {
        let starts = self.segments.iter().cycle().skip(self.segments.len() - 1);
        starts.zip(&self.segments).map(|(last, ([end, a, b], degree))| {
            [&[last.0[0]], &[*a, *b][..degree - 1], &[*end]].concat()
        })
    }

    fn element(&self, index: usize) -> String {
        let numbers =
            |points: &[Point]| points.iter().map(|[x, y]| format!(" {x} {y}")).collect::<String>();
        let steps: String = self
            .controls()
            .map(|c| format!("{}{}", ["L", "Q", "C"][c.len() - 2], numbers(&c[1..])))
            .collect();
        let (start, rule) = (
            numbers(&self.controls().next().unwrap()[..1]),
            if self.even_odd { "evenodd" } else { "nonzero" },
        );
        format!(
            r#"<path d="M{start}{steps}Z" fill-rule="{rule}" fill="rgb({},0,0)"/>"#,
            50 * index + 50
        )
    }

    fn polygon(&self) -> Vec<Point> {
        let at = |mut points: Vec<Point>, t: f64| {
            while points.len() > 1 {
                points = points
                    .windows(2)
                    .map(|w| [0, 1].map(|i| w[0][i] + (w[1][i] - w[0][i]) * t))
                    .collect();
            }
            points[0]
        };
        self.controls()
            .flat_map(|c| (0..=CHORDS).map(move |i| at(c.clone(), i as f64 / CHORDS as f64)))
            .collect()
    }
}

/// None if the point is within the tolerance of the polygon.
fn winding(polygon: &[Point], [x, y]: Point) -> Option<i32> {
    let mut turns = 0;
    for side in polygon.windows(2) {
        let ([ax, ay], [dx, dy]) =
            ([side[0][0] - x, side[0][1] - y], [side[1][0] - side[0][0], side[1][1] - side[0][1]]);
        let t = (-(ax * dx + ay * dy) / (dx * dx + dy * dy + 1e-30)).clamp(0.0, 1.0);
        if (ax + t * dx).powi(2) + (ay + t * dy).powi(2) < TOLERANCE * TOLERANCE {
            return None;
        }
        if (side[0][1] <= y) != (side[1][1] <= y) && ax - ay * dx / dy < 0.0 {
            turns += dy.signum() as i32;
        }
    }
    Some(turns)
}

proptest! {
    #![proptest_config(Config { cases: 120, rng_seed: RngSeed::Fixed(2004), failure_persistence: None, ..Config::default() })]

    #[test]
    fn lookups_agree_with_a_winding_count(mut paths in prop::collection::vec(path(), 1..5), grid in prop::sample::select(vec![1, 4, 8, 13, 32])) {
        for i in 1..paths.len() {
            if paths[i].shares {
                let shared = paths[i - 1].segments[..2].to_vec();
                paths[i].segments.splice(..0, shared);
            }
        }
        let body: String = paths.iter().enumerate().map(|(i, path)| path.element(i)).collect();
        let baked = fbt(format!(r#"<svg viewBox="0 0 8 8">{body}</svg>"#), &sized(grid));
        let texture = Fbt::from_bytes(&baked.to_bytes()).unwrap();
        let polygons: Vec<_> = paths.iter().map(Path::polygon).collect();
        // Half of the points lie exactly on grid lines and at the heights of vertices.
        for uv in centres(24).chain(centres(16).map(|uv| uv.map(|v| v - 0.5 / 16.0))) {
            let Some(windings) = polygons.iter().map(|p| winding(p, uv.map(|v| 8.0 * f64::from(v)))).collect::<Option<Vec<_>>>() else { continue };
            let top = (0..paths.len()).rfind(|&i| if paths[i].even_odd { windings[i] % 2 != 0 } else { windings[i] != 0 });
            let expected = top.map_or(Rgba::CLEAR, |i| Rgba([(50 * i + 50) as f32 / 255.0, 0.0, 0.0, 1.0]));
            prop_assert!(distance(texture.sample(uv), expected) < 1e-3, "point {uv:?} of {body}");
            prop_assert!(distance(texture.sample_box(uv, [2e-4; 2]), expected) < 2e-2, "box {uv:?} of {body}");
        }
    }
}
