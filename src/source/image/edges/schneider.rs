//! Lines and cubics through a polyline, after Schneider (1990), with corners kept.

use crate::geometry::{Curve, Piece, Point};

/// A vertex that turns by more than 35 degrees is a corner.
const CORNER_COSINE: f64 = 0.82;
/// A kink of less than two degrees does not show.
const FACET_SINE: f64 = 0.04;
/// Tangents are taken over this many vertices on either side, to average out their noise.
const TANGENT_REACH: usize = 2;
/// Newton steps on the parameters converge in two or three rounds, or not at all.
const ROUNDS: usize = 4;

/// Whether going from one direction to another makes a corner.
pub(super) fn is_turn(before: Point, after: Point) -> bool {
    before.unit().dot(after.unit()) < CORNER_COSINE
}

/// Follows `points` to within `tolerance`. With `is_alone`, no other edge meets their ends.
pub(super) fn fit(points: &[Point], is_alone: bool, tolerance: f64) -> Vec<Curve> {
    let mut points = points.to_vec();
    points.dedup();
    if points.len() < 2 {
        return Vec::new();
    }
    let last = points.len() - 1;
    let is_loop = points[0] == points[last];
    let corners_of =
        |points: &[Point]| (1..last).filter(|&i| is_corner(points, i, is_loop)).collect::<Vec<_>>();
    if is_loop && is_alone && last > 2 && !is_corner(&points, 0, true) {
        // A loop starts at a corner if it has one.
        let Some(&corner) = corners_of(&points).first() else {
            return fit_loop(&points[..last], tolerance);
        };
        points.pop();
        points.rotate_left(corner);
        points.push(points[0]);
    }
    let (mut chain, mut start) = (Vec::new(), 0);
    for end in corners_of(&points).into_iter().chain([last]) {
        chain.extend(fit_run(&points[start..=end], tolerance));
        start = end;
    }
    chain
}

/// Follows at least two points that have no corner between them.
pub(crate) fn fit_run(points: &[Point], tolerance: f64) -> Vec<Curve> {
    let mut chain = Vec::new();
    fit_smooth(points, [None; 2], tolerance, &mut chain);
    chain
}

/// Follows a ring of at least three points, smoothly all the way round.
pub(crate) fn fit_loop(ring: &[Point], tolerance: f64) -> Vec<Curve> {
    let seam = (ring[TANGENT_REACH] - ring[ring.len() - TANGENT_REACH]).unit();
    let mut chain = Vec::new();
    fit_smooth(
        &[ring, &ring[..1]].concat(),
        [Some(seam), Some(seam * -1.0)],
        tolerance,
        &mut chain,
    );
    chain
}

/// A small circle turns much at every vertex, so a corner must turn more than its neighbours do.
fn is_corner(points: &[Point], i: usize, is_loop: bool) -> bool {
    /// In radians: a square has corners, and a hexagon may be a circle.
    const SURE_TURN: f64 = 1.2;
    /// How many times the turn of its straighter neighbour a corner makes.
    const PROMINENCE: f64 = 1.6;
    let last = points.len() as isize - 1;
    let at =
        |i: isize| points[if is_loop { i.rem_euclid(last) } else { i.clamp(0, last) } as usize];
    let ways = |i: isize| [at(i) - at(i - 1), at(i + 1) - at(i)];
    let turn = |i: isize| {
        let [before, after] = ways(i);
        before.angle_to(after)
    };
    let (i, [before, after]) = (i as isize, ways(i as isize));
    if !is_turn(before, after) {
        return false;
    }
    let beside = [i - 1, i + 1].map(|next| turn(next) * turn(i).signum());
    turn(i).abs() > SURE_TURN.min(PROMINENCE * beside[0].min(beside[1]))
}

/// `tangents` point inward from each end; a missing one is free.
fn fit_smooth(
    points: &[Point],
    tangents: [Option<Point>; 2],
    tolerance: f64,
    chain: &mut Vec<Curve>,
) {
    let (last, start) = (points.len() - 1, points[0]);
    let along = (points[last] - start).unit();
    let is_straight = start != points[last]
        && points.iter().all(|&p| (p - start).cross(along).abs() <= tolerance);
    // A line in place of a gentle arc would leave a facet.
    let meets = |tangent: &Point| tangent.cross(along).abs() < FACET_SINE;
    if last < 2 || is_straight && tangents.iter().flatten().all(meets) {
        return chain.push(Curve::line(start, points[last]));
    }
    // Each point's first parameter is its share of the way along the polyline.
    let mut times = vec![0.0];
    points
        .windows(2)
        .for_each(|pair| times.push(times[times.len() - 1] + (pair[1] - pair[0]).length()));
    let length = times[last];
    times.iter_mut().for_each(|t| *t /= length);
    let mut worst = last / 2;
    // Fit a cubic to the parameters, and then the parameters to the cubic.
    for _ in 0..ROUNDS {
        let Some(curve) = least_squares(points, &times, tangents, length) else { break };
        let (piece, mut error) = (curve.piece(), 0.0);
        for i in 1..last {
            times[i] = nearer_time(&piece, times[i], points[i]);
            let distance = (points[i] - piece.at(times[i])).length();
            if distance > error {
                (error, worst) = (distance, i);
            }
        }
        if error <= tolerance {
            return chain.push(curve);
        }
    }
    // No one cubic will do, so split at the worst point, with one tangent for both halves.
    // Staying off the ends keeps the recursion shallow on long edges.
    let split = worst.clamp(last / 8, last - last / 8);
    let reach = TANGENT_REACH.min(split).min(last - split);
    let tangent = (points[split + reach] - points[split - reach]).unit();
    fit_smooth(&points[..=split], [tangents[0], Some(tangent * -1.0)], tolerance, chain);
    fit_smooth(&points[split..], [Some(tangent), tangents[1]], tolerance, chain);
}

/// One Newton step from `t` toward the parameter at which a curve is nearest to `p`.
fn nearer_time(curve: &Piece, t: f64, p: Point) -> f64 {
    /// The velocity is a central difference over twice this.
    const STEP: f64 = 1e-4;
    let velocity = (curve.at(t + STEP) - curve.at(t - STEP)) * (0.5 / STEP);
    let change = (p - curve.at(t)).dot(velocity) / velocity.dot(velocity).max(f64::EPSILON);
    (t + change).clamp(0.0, 1.0)
}

/// The cubic nearest to the points at the given parameters, unless it would loop or fly off.
fn least_squares(
    points: &[Point],
    times: &[f64],
    tangents: [Option<Point>; 2],
    length: f64,
) -> Option<Curve> {
    /// Pulls weakly toward a straight cubic, so that three points still have one answer.
    const RIDGE: f64 = 1e-3;
    /// As a share of the length. A longer handle makes a loop or a cusp.
    const LONGEST_HANDLE: f64 = 0.8;
    let (start, end) = (points[0], points[points.len() - 1]);
    let thirds = [(end - start) * (1.0 / 3.0), (start - end) * (1.0 / 3.0)];
    // The normal equations for the two handles, each a vector from its own end.
    let mut gram = [RIDGE, 0.0, RIDGE];
    let mut pull = thirds.map(|third| third * RIDGE);
    for (&p, &t) in points.iter().zip(times) {
        // A handle's weights at `t`, and what is left of the point with no handles.
        let a = 3.0 * t * (1.0 - t) * (1.0 - t);
        let b = 3.0 * t * t * (1.0 - t);
        let rest = p - start.lerp(end, b + t * t * t);
        gram = [gram[0] + a * a, gram[1] + a * b, gram[2] + b * b];
        pull = [pull[0] + rest * a, pull[1] + rest * b];
    }
    let solve = |[aa, ab, bb]: [f64; 3], [a, b]: [Point; 2]| {
        [a * bb - b * ab, b * aa - a * ab].map(|v| v * (1.0 / (aa * bb - ab * ab)))
    };
    // Free handles give a direction to each end that has no tangent.
    let free = solve(gram, pull);
    let [u, v] = [0, 1].map(|i| tangents[i].unwrap_or(free[i].unit()));
    // With both directions fixed, solve again for just the two lengths.
    let as_x = |value: f64| Point { x: value, y: 0.0 };
    let [a, b] =
        solve([gram[0], gram[1] * u.dot(v), gram[2]], [as_x(pull[0].dot(u)), as_x(pull[1].dot(v))])
            .map(|p| p.x);
    let sensible = |handle: f64| handle > 0.0 && handle < LONGEST_HANDLE * length;
    (sensible(a) && sensible(b)).then(|| Curve::new(&[start, start + u * a, end + v * b, end]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;

    #[test]
    fn a_square_keeps_its_four_corners_wherever_it_starts() {
        let square = [[1, 0], [2, 0], [2, 1], [2, 2], [1, 2], [0, 2], [0, 1], [0, 0], [1, 0]];
        let chain = fit(&square.map(|[x, y]| point(x.into(), y.into())), true, 0.01);
        assert_eq!(chain.iter().map(Curve::degree).collect::<Vec<_>>(), [1; 4]);
    }

    #[test]
    fn a_circle_takes_few_cubics_and_stays_round() {
        let points: Vec<Point> = (0..=100)
            .map(|i| Point::polar(f64::from(i % 100) * std::f64::consts::TAU / 100.0) * 10.0)
            .collect();
        let chain = fit(&points, true, 0.02);
        assert!(chain.len() <= 8, "{} curves", chain.len());
        assert!(chain.iter().all(|curve| (curve.piece().at(0.37).length() - 10.0).abs() < 0.025));
    }
}
