//! The cracks between sub-pixels on different sides of an edge, joined into paths from junction to
//! junction. Each boundary is one path, shared by the areas on its two sides.

use rayon::prelude::*;

use super::sides::{Sides, along, subpixel};
use super::sieve::Path;
use crate::Rgba;
use crate::geometry::extent::{Position, SignedPosition};
use crate::geometry::{Point, point};
use crate::picture::colour::LEVEL;
use crate::source::image::enlarge::{Detail, SCALE, SUBPIXELS};

/// A crack carries more than half of its edge's contrast, so no edge has two side by side.
const LEAST_SHARE: f32 = 0.55;
/// The network was taught no fainter edge.
const FAINTEST_STEP: f32 = 5.0 * LEVEL;
/// A path goes on down to this chance. The sieve asks more of it as a whole.
const LEAST_CHANCE: f32 = 0.45;
/// A faint edge is lost in the blur of a strong one, for up to this many cracks before they meet.
const LONGEST_GAP: usize = 6;
/// Across a gap, this share of the edge's step must be left.
const LEAST_SHARE_IN_GAP: f32 = 0.25;

/// The top left corner of a sub-pixel.
type Corner = SignedPosition;

/// A move along one crack.
#[derive(Clone, Copy)]
struct Step {
    from: Corner,
    /// Right, down, left or up.
    direction: usize,
}

impl Step {
    fn all_from(from: Corner) -> impl Iterator<Item = Self> {
        (0..4).map(move |direction| Self { from, direction })
    }

    fn to(self) -> Corner {
        along(self.from, self.direction % 2, if self.direction < 2 { 1 } else { -1 })
    }

    /// The steps that may follow it.
    fn onward(self) -> impl Iterator<Item = Self> {
        Self::all_from(self.to()).filter(move |next| next.direction != self.direction ^ 2)
    }

    /// The sub-pixel after the crack, and the axis along which it is after.
    fn crack(self) -> (SignedPosition, usize) {
        (if self.direction < 2 { self.from } else { self.to() }, 1 - self.direction % 2)
    }
}

#[derive(Clone)]
struct Cracks<'a> {
    sides: &'a Sides<'a>,
    /// For each busy pixel and each axis, a bit for each sub-pixel that has a crack before it.
    masks: Vec<[u16; 2]>,
}

pub(super) fn paths(sides: &Sides) -> Vec<Path> {
    let masks = |(pixel, _): &(Position, Detail)| {
        let bit = |i: usize, axis| u16::from(is_crack(sides, subpixel(*pixel, i), axis)) << i;
        [0, 1].map(|axis| (0..SUBPIXELS).map(|i| bit(i, axis)).sum())
    };
    let mut cracks = Cracks { sides, masks: sides.enlarged.busy.par_iter().map(masks).collect() };
    for step in cracks.steps_to(|exits| exits == 1) {
        cracks.close_gap(step);
    }
    cracks.walks().par_iter().map(|walk| cracks.path(walk)).collect()
}

fn is_crack(sides: &Sides, at: SignedPosition, axis: usize) -> bool {
    let (before, after) = (sides.at(along(at, axis, -1)), sides.at(at));
    if at[axis] == 0 || before.chance().max(after.chance()) < LEAST_CHANCE {
        return false;
    }
    let least = LEAST_SHARE * before.contrast().max(after.contrast());
    (after.colour() - before.colour()).peak() >= least.max(FAINTEST_STEP)
}

impl Cracks<'_> {
    fn has(&self, step: Step) -> bool {
        let (at, axis) = step.crack();
        let place = self.sides.enlarged.place(at);
        place.is_some_and(|(busy, subpixel)| self.masks[busy][axis] >> subpixel & 1 == 1)
    }

    fn toggle(&mut self, step: Step) {
        let (at, axis) = step.crack();
        if let Some((busy, subpixel)) = self.sides.enlarged.place(at) {
            self.masks[busy][axis] ^= 1 << subpixel;
        }
    }

    fn exits(&self, corner: Corner) -> usize {
        Step::all_from(corner).filter(|&step| self.has(step)).count()
    }

    fn is_on_border(&self, corner: Corner) -> bool {
        let size = self.sides.enlarged.size();
        (0..2).any(|axis| corner[axis] == 0 || corner[axis] == size[axis] as i32)
    }

    /// Each crack of a busy pixel, in both directions.
    fn steps_in(&self, busy: usize) -> impl Iterator<Item = Step> {
        let pixel = self.sides.enlarged.busy[busy].0;
        let [across, down] = self.masks[busy].map(u32::from);
        let first = Some(across | down << SUBPIXELS).filter(|&bits| bits != 0);
        let rests =
            std::iter::successors(first, |bits| Some(bits & (bits - 1)).filter(|&b| b != 0));
        rests.map(|bits| bits.trailing_zeros() as usize).flat_map(move |bit| {
            let step =
                Step { from: subpixel(pixel, bit % SUBPIXELS), direction: 1 - bit / SUBPIXELS };
            [step, Step { from: step.to(), direction: step.direction ^ 2 }]
        })
    }

    /// The steps that arrive at a corner with some number of cracks.
    fn steps_to(&self, is_wanted: impl Fn(usize) -> bool + Sync) -> Vec<Step> {
        let in_pixel = |busy| self.steps_in(busy).filter(|step| is_wanted(self.exits(step.to())));
        (0..self.masks.len()).into_par_iter().flat_map_iter(in_pixel).collect()
    }

    /// The colour on a step's left less that on its right. Around a corner these add up to nothing,
    /// so an edge that ends has passed its step on to the cracks ahead.
    fn jump(&self, step: Step) -> Rgba {
        let (at, axis) = step.crack();
        let jump = self.sides.at(at).colour() - self.sides.at(along(at, axis, -1)).colour();
        if matches!(step.direction, 1 | 2) { jump } else { jump * -1.0 }
    }

    /// Extends a loose end along the cracks that carry its step, if they soon meet an edge.
    fn close_gap(&mut self, last: Step) {
        if self.exits(last.to()) != 1 || self.is_on_border(last.to()) {
            return;
        }
        let jump = self.jump(last);
        let mut bridge = vec![last];
        while bridge.len() <= LONGEST_GAP {
            let is_new = |step: &Step| bridge.iter().all(|earlier| earlier.from != step.to());
            let is_busy = |step: &Step| self.sides.enlarged.place(step.crack().0).is_some();
            let onward = bridge[bridge.len() - 1].onward().filter(is_new).filter(is_busy);
            let shares =
                onward.map(|step| (self.jump(step).share_between(Rgba::CLEAR, jump), step));
            let best = shares.max_by(|a, b| a.0.min(1.0).total_cmp(&b.0.min(1.0)));
            let Some((_, step)) = best.filter(|best| best.0 >= LEAST_SHARE_IN_GAP) else { return };
            bridge.push(step);
            if self.exits(step.to()) > 0 || self.is_on_border(step.to()) {
                return bridge[1..].iter().for_each(|&step| self.toggle(step));
            }
        }
    }

    /// Every crack once: first the paths that have ends, and then what is left, which is loops.
    fn walks(&self) -> Vec<Vec<Step>> {
        let arrivals = self.steps_to(|exits| exits != 2).into_iter();
        let departures =
            arrivals.map(|step| Step { from: step.to(), direction: step.direction ^ 2 });
        let mut left = self.clone();
        let mut walks = Vec::new();
        for start in departures.chain((0..self.masks.len()).flat_map(|busy| self.steps_in(busy))) {
            let mut walk = Vec::new();
            let mut next = Some(start).filter(|&start| left.has(start));
            while let Some(step) = next {
                left.toggle(step);
                walk.push(step);
                next = step.onward().find(|&next| left.has(next));
                next = next.filter(|_| self.exits(step.to()) == 2);
            }
            walks.extend((!walk.is_empty()).then_some(walk));
        }
        walks
    }

    fn path(&self, walk: &[Step]) -> Path {
        let chance = |step: &Step| {
            let (at, axis) = step.crack();
            self.sides.at(at).confidence().max(self.sides.at(along(at, axis, -1)).confidence())
        };
        let mut points = vec![self.junction(walk[0].from)];
        points.extend(walk.iter().map(|&step| self.crossing(step)));
        points.push(self.junction(walk[walk.len() - 1].to()));
        Path { points, cracks: walk.len(), chances: walk.iter().map(chance).sum() }
    }

    /// In pixels: where the colour is half way, between the centres of a crack's two sub-pixels.
    fn crossing(&self, step: Step) -> Point {
        let (at, axis) = step.crack();
        let ends = [along(at, axis, -1), at];
        let [from, to] = ends.map(|at| self.sides.at(at).colour());
        let [before, after] = ends.map(|at| self.sides.enlarged.colour(at).share_between(from, to));
        let share = ((0.5 - before) / (after - before).max(f32::EPSILON)).clamp(0.0, 1.0);
        let [first, second] = ends.map(|[x, y]| point(f64::from(x) + 0.5, f64::from(y) + 0.5));
        first.lerp(second, share.into()) * (1.0 / f64::from(SCALE))
    }

    /// In pixels. Each crack at a corner tells where it is across that crack.
    fn junction(&self, corner: Corner) -> Point {
        let coordinate = |axis: usize| {
            let steps =
                Step::all_from(corner).filter(|&step| step.crack().1 == axis && self.has(step));
            let crossings = steps.map(|step| self.crossing(step));
            let told: Vec<f64> = crossings.map(|at| if axis == 0 { at.x } else { at.y }).collect();
            match told.len() {
                0 => f64::from(corner[axis]) / f64::from(SCALE),
                count => told.iter().sum::<f64>() / count as f64,
            }
        };
        point(coordinate(0), coordinate(1))
    }
}
