//! Smooth curves through the cracks of borders.
//!
//! The true border passes between the two pixels' centres at every crack. Each crack's middle moves
//! onto the parabola that fits the most cracks around it while passing so.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::borders::{Border, Corner};
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, Rect, point};
use crate::source::image::edges::{fit_loop, fit_run};

/// The cracks to either side that a parabola is tried over.
const REACHES: [usize; 8] = [2, 3, 5, 8, 12, 18, 27, 40];
/// In pixels: from a crack's middle to the centres beside it.
const MOST_MISS: f64 = 0.5;
/// A point moves no further toward a pixel's centre, and a curve strays no further from the points.
/// The chord between two points round a pixel's corner then still clears its centre.
const MOST_MOVE: f64 = 0.35;
/// In a straight run of [`SQUARE_RUN`] cracks no pixel is alone, and a gentle slope passes close by a centre.
const MOST_GENTLE_MOVE: f64 = 0.48;
const FIT_TOLERANCE: f64 = 0.1;
/// A junction moves less, so that a lone pixel between four keeps some area.
const MOST_JUNCTION_MOVE: f64 = 0.3;
/// A border comes round to its junction over this many cracks.
const EASING_CRACKS: usize = 4;
/// No smooth curve has two straight runs this long at a right angle, so that is a corner of the art.
const SQUARE_RUN: usize = 3;

/// A part of a border with no corner of the art in it.
struct Run {
    ends: [Corner; 2],
    /// One for each crack.
    crossings: Vec<Crossing>,
    /// Where it would end by itself.
    wishes: [Point; 2],
    is_loop: bool,
}

/// How a border passes a crack.
struct Crossing {
    middle: Point,
    /// One pixel along the crack.
    along: Point,
    /// A point of the border near the middle, and its step to the next crack.
    near: Point,
    heading: Point,
    most_move: f64,
}

impl Crossing {
    /// Where the border, once shifted, passes between the two pixels' centres.
    fn point(&self, shift: Point) -> Point {
        let offset = self.near + shift - self.middle;
        let speed = self.heading.dot(self.along).max(f64::EPSILON);
        let cracks = (-offset.dot(self.along) / speed).clamp(-1.0, 1.0);
        let across = point(-self.along.y, self.along.x);
        let moved = (offset + self.heading * cracks).dot(across);
        self.middle + across * moved.clamp(-self.most_move, self.most_move)
    }
}

/// The points with one more between each two, by the four-point scheme, so that a fit cannot wander there.
fn doubled(points: &[Point], is_loop: bool) -> Vec<Point> {
    let count = points.len() as isize;
    let at = |i: isize| {
        points[if is_loop { i.rem_euclid(count) } else { i.clamp(0, count - 1) } as usize]
    };
    let between = |i: isize| ((at(i) + at(i + 1)) * 9.0 - at(i - 1) - at(i + 2)) * (1.0 / 16.0);
    let all = (0..count).flat_map(|i| [at(i), between(i)]);
    all.take(2 * points.len() - usize::from(!is_loop)).collect()
}

/// The curves of each border, in pixels.
pub(super) fn curves(borders: &[Border], size: Extent) -> Vec<Vec<Curve>> {
    let runs: Vec<Vec<Run>> = borders.par_iter().map(|border| runs_of(border, size)).collect();
    let mut wishes: FxHashMap<Corner, Vec<Point>> = FxHashMap::default();
    for run in runs.iter().flatten().filter(|run| !run.is_loop) {
        for (end, wish) in run.ends.into_iter().zip(run.wishes) {
            wishes.entry(end).or_default().push(wish);
        }
    }
    let junction = |corner: Corner| settled(corner, &wishes[&corner], size);
    runs.par_iter().map(|own| own.iter().flat_map(|run| run.curves(junction)).collect()).collect()
}

fn place([x, y]: Corner) -> Point {
    point(x.into(), y.into())
}

/// Along each axis, whether a corner is on a side of the image.
fn on_frame(corner: Corner, size: Extent) -> [bool; 2] {
    [0, 1].map(|i| corner[i] == 0 || corner[i] == size[i] as i32)
}

/// The mean of the wishes, held near the corner and on any side of the image that it is on.
fn settled(corner: Corner, wishes: &[Point], size: Extent) -> Point {
    let sum = wishes.iter().fold(Point::default(), |sum, &wish| sum + wish);
    let [across, down] = on_frame(corner, size).map(|is_on| f64::from(!is_on));
    let room = Rect::around(place(corner), point(across, down) * (2.0 * MOST_JUNCTION_MOVE));
    room.nearest(sum * (1.0 / wishes.len() as f64))
}

fn runs_of(border: &Border, size: Extent) -> Vec<Run> {
    let mut corners = border.corners.clone();
    if border.is_loop {
        // A loop starts at a corner of the art, if it has one.
        let count = corners.len() - 1;
        let twice = [&corners[..count], &corners[..]].concat();
        let Some(&first) = square_corners(&twice, size).first() else {
            return vec![Run::new(&corners, true)];
        };
        corners = twice[first % count..=first % count + count].to_vec();
    }
    let cuts = [vec![0], square_corners(&corners, size), vec![corners.len() - 1]].concat();
    cuts.windows(2).map(|cut| Run::new(&corners[cut[0]..=cut[1]], false)).collect()
}

/// How many cracks each straight part of a border has.
fn straight_runs(corners: &[Corner]) -> Vec<usize> {
    let is_level: Vec<bool> = corners.windows(2).map(|crack| crack[0][1] == crack[1][1]).collect();
    is_level.chunk_by(|a, b| a == b).map(<[bool]>::len).collect()
}

/// The indices of the corners of the art, and of the image, among a border's inner corners.
fn square_corners(corners: &[Corner], size: Extent) -> Vec<usize> {
    let mut turn = 0;
    let mut square = Vec::new();
    for pair in straight_runs(corners).windows(2) {
        turn += pair[0];
        if pair[0].min(pair[1]) >= SQUARE_RUN || on_frame(corners[turn], size) == [true; 2] {
            square.push(turn);
        }
    }
    square
}

impl Run {
    fn new(corners: &[Corner], is_loop: bool) -> Self {
        let cracks = Cracks { corners, is_loop };
        let count = cracks.count();
        let ends = [corners[0], corners[count]];
        let fits: Vec<Option<Parabola>> = (0..count).map(|i| cracks.longest_fit(i)).collect();
        let is_gentle = |length: usize| std::iter::repeat_n(length >= SQUARE_RUN, length);
        let are_gentle: Vec<bool> =
            straight_runs(corners).into_iter().flat_map(is_gentle).collect();
        let crossing = |i: usize| {
            let middle = cracks.middle(i);
            let along = place(corners[i + 1]) - place(corners[i]);
            let [near, heading] = blended(&fits, i, is_loop).unwrap_or([middle, along]);
            let most_move = if are_gentle[i] { MOST_GENTLE_MOVE } else { MOST_MOVE };
            Crossing { middle, along, near, heading, most_move }
        };
        let wish = |crack: usize, beyond: f64, end: Corner| {
            fits[crack].as_ref().map_or(place(end), |parabola| parabola.at(beyond))
        };
        let wishes = [wish(0, -0.5, ends[0]), wish(count - 1, 0.5, ends[1])];
        Self { ends, crossings: (0..count).map(crossing).collect(), wishes, is_loop }
    }

    fn curves(&self, junction: impl Fn(Corner) -> Point) -> Vec<Curve> {
        if self.is_loop {
            let points: Vec<Point> =
                self.crossings.iter().map(|own| own.point(Point::default())).collect();
            return fit_loop(&doubled(&points, true), FIT_TOLERANCE);
        }
        let ends = self.ends.map(junction);
        let count = self.crossings.len();
        let easing = EASING_CRACKS.min(count) as f64;
        let pull = |end: usize, cracks_away: usize| {
            let share = (1.0 - (cracks_away as f64 + 0.5) / easing).max(0.0);
            (ends[end] - self.wishes[end]) * share
        };
        let eased =
            (0..count).map(|i| self.crossings[i].point(pull(0, i) + pull(1, count - 1 - i)));
        let points: Vec<Point> = [ends[0]].into_iter().chain(eased).chain([ends[1]]).collect();
        fit_run(&doubled(&points, false), FIT_TOLERANCE)
    }
}

/// The border's point and heading at a crack, as a mean over the fits of the cracks around it. Fits of
/// different lengths would leave a kink where one takes over from another.
fn blended(fits: &[Option<Parabola>], crack: usize, is_loop: bool) -> Option<[Point; 2]> {
    let reach = REACHES[0] as isize;
    let mut sums = [Point::default(); 2];
    let mut total = 0.0;
    for away in -reach..=reach {
        let other = crack as isize - away;
        let other = if is_loop { other.rem_euclid(fits.len() as isize) } else { other };
        let Some(Some(fit)) = usize::try_from(other).ok().and_then(|other| fits.get(other)) else {
            continue;
        };
        let weight = (reach + 1 - away.abs()) as f64;
        sums =
            [sums[0] + fit.at(away as f64) * weight, sums[1] + fit.heading(away as f64) * weight];
        total += weight;
    }
    (total > 0.0).then(|| sums.map(|sum| sum * (1.0 / total)))
}

/// A point as a quadratic in the number of cracks from some crack.
struct Parabola([Point; 3]);

impl Parabola {
    /// By least squares, through at least three points.
    fn through(points: impl Iterator<Item = (f64, Point)>) -> Self {
        let mut powers = [0.0; 5];
        let mut sums = [Point::default(); 3];
        for (t, p) in points {
            let own = [1.0, t, t * t, t * t * t, t * t * t * t];
            (0..5).for_each(|i| powers[i] += own[i]);
            (0..3).for_each(|i| sums[i] = sums[i] + p * own[i]);
        }
        // The normal equations, by their matrix's cofactors.
        let [a, b, c, d, e] = powers;
        let cofactors = [
            [c * e - d * d, c * d - b * e, b * d - c * c],
            [c * d - b * e, a * e - c * c, b * c - a * d],
            [b * d - c * c, b * c - a * d, a * c - b * b],
        ];
        let determinant = a * cofactors[0][0] + b * cofactors[0][1] + c * cofactors[0][2];
        let solve =
            |[x, y, z]: [f64; 3]| (sums[0] * x + sums[1] * y + sums[2] * z) * (1.0 / determinant);
        Self(cofactors.map(solve))
    }

    fn at(&self, t: f64) -> Point {
        self.0[0] + (self.0[1] + self.0[2] * t) * t
    }

    fn heading(&self, t: f64) -> Point {
        self.0[1] + self.0[2] * (2.0 * t)
    }
}

struct Cracks<'a> {
    corners: &'a [Corner],
    is_loop: bool,
}

impl Cracks<'_> {
    fn count(&self) -> usize {
        self.corners.len() - 1
    }

    fn middle(&self, crack: usize) -> Point {
        place(self.corners[crack]).lerp(place(self.corners[crack + 1]), 0.5)
    }

    /// The fit over the most cracks around one, if there are enough for any.
    fn longest_fit(&self, crack: usize) -> Option<Parabola> {
        let count = self.count() as isize;
        // A parabola can follow no more than a quarter of a loop to either side.
        let longest = if self.is_loop { count / 4 } else { count };
        let fit = |reach: isize| {
            // At an end the window keeps its length, and slides inward.
            let first = crack as isize - reach;
            let first = if self.is_loop { first } else { first.min(count - 1 - 2 * reach).max(0) };
            let window = (first..=first + 2 * reach).take(count as usize);
            let near = window.map(move |i| {
                ((i - crack as isize) as f64, self.middle(i.rem_euclid(count) as usize))
            });
            let parabola = Parabola::through(near.clone());
            let passes = |(t, middle): (f64, Point)| {
                let miss = parabola.at(t) - middle;
                miss.x.abs().max(miss.y.abs()) <= MOST_MISS
            };
            near.clone().all(passes).then_some(parabola)
        };
        let reaches = REACHES.into_iter().map(|reach| reach as isize);
        reaches.filter(|&reach| reach <= longest && count > 3).map_while(fit).last()
    }
}
