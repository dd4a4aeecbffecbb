//! Gives each sub-pixel on an edge the colour of the nearer side, so that the edge is one crack wide.

use rayon::prelude::*;

use crate::Rgba;
use crate::geometry::extent::{Position, SignedPosition};
use crate::picture::colour::{LEVEL, Rgba8};
use crate::source::image::enlarge::{Detail, Enlarged, SCALE, SUBPIXELS};

/// The network blurs an edge that it is sure of over at most this many sub-pixels to either side.
const REACH: i32 = 3;
/// A side has been reached where the colour changes by less than this share of its change across
/// the sub-pixel.
const LEVELLED: f32 = 0.08;
/// A sub-pixel whose four cracks add up to a smaller chance is on no edge.
const LEAST_CHANCE: f32 = 0.04;
/// A hard edge has over half of its contrast between two sub-pixels. Each hundredth less than this
/// costs `BLUR_COST` hundredths of confidence.
const CLEAN_STEEPNESS: f32 = 0.6;
const BLUR_COST: f32 = 3.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Side {
    colour: Rgba8,
    /// In levels: of the edge that the sub-pixel is on.
    contrast: u8,
    /// Out of 255: that the edge is hard.
    chance: u8,
    /// `chance`, less what the edge lacks of a clean one's steepness.
    confidence: u8,
}

impl Side {
    pub fn colour(self) -> Rgba {
        self.colour.into()
    }

    pub fn contrast(self) -> f32 {
        f32::from(self.contrast) * LEVEL
    }

    pub fn confidence(self) -> f32 {
        f32::from(self.confidence) * LEVEL
    }

    pub fn chance(self) -> f32 {
        f32::from(self.chance) * LEVEL
    }
}

pub(super) struct Sides<'a> {
    pub enlarged: &'a Enlarged<'a>,
    /// For each busy pixel.
    sides: Vec<[Side; SUBPIXELS]>,
}

impl<'a> Sides<'a> {
    /// Where the caller `expects_blur`, that costs an edge no confidence.
    pub fn new(enlarged: &'a Enlarged, expects_blur: bool) -> Self {
        let blur_cost = if expects_blur { 0.0 } else { BLUR_COST };
        let of_pixel = |(pixel, detail): &(Position, Detail)| {
            std::array::from_fn(|i| {
                side(enlarged, subpixel(*pixel, i), detail.colours[i], blur_cost)
            })
        };
        Self { enlarged, sides: enlarged.busy.par_iter().map(of_pixel).collect() }
    }

    pub fn of_pixel(&self, busy: usize) -> &[Side; SUBPIXELS] {
        &self.sides[busy]
    }

    #[inline]
    pub fn at(&self, at: SignedPosition) -> Side {
        match self.enlarged.place(at) {
            Some((busy, subpixel)) => self.sides[busy][subpixel],
            None => Side { colour: self.enlarged.colour(at).into(), ..Side::default() },
        }
    }
}

/// Where the `i`th sub-pixel of a pixel is.
pub(super) fn subpixel([x, y]: Position, i: usize) -> SignedPosition {
    [(x * SCALE + i as u32 % SCALE) as i32, (y * SCALE + i as u32 / SCALE) as i32]
}

#[inline]
pub(super) fn along([x, y]: SignedPosition, axis: usize, steps: i32) -> SignedPosition {
    if axis == 0 { [x + steps, y] } else { [x, y + steps] }
}

fn side(enlarged: &Enlarged, at: SignedPosition, own: Rgba8, blur_cost: f32) -> Side {
    let beside =
        |axis| enlarged.crack_chance(at, axis) + enlarged.crack_chance(along(at, axis, 1), axis);
    if beside(0) + beside(1) < LEAST_CHANCE {
        return Side { colour: own, ..Side::default() };
    }
    // Along the axis that crosses the edge more squarely, its blur is narrower.
    let change = |axis| enlarged.colour(along(at, axis, 1)) - enlarged.colour(along(at, axis, -1));
    let (across, down) = (change(0), change(1));
    let (axis, change) = if across.dot(across) >= down.dot(down) { (0, across) } else { (1, down) };

    let before = Slope::follow(enlarged, at, axis, -1, change * -1.0);
    let after = Slope::follow(enlarged, at, axis, 1, change);
    let chance = (before.chance + after.chance).min(1.0);
    // A slanted edge looks wider along an axis than it is.
    let slant =
        ((across.dot(across) + down.dot(down)) / change.dot(change).max(f32::MIN_POSITIVE)).sqrt();
    let whole_rise = (after.end - before.end).dot(change).max(f32::MIN_POSITIVE);
    let steepness = slant * before.steepest.max(after.steepest) / whole_rise;
    let (before, after) = (before.end, after.end);
    let colour = if Rgba::from(own).share_between(before, after) < 0.5 { before } else { after };
    Side {
        colour: colour.into(),
        contrast: ((after - before).peak() / LEVEL) as u8,
        chance: (chance / LEVEL) as u8,
        confidence: ((chance - blur_cost * (CLEAN_STEEPNESS - steepness).max(0.0)) / LEVEL) as u8,
    }
}

/// The part of an edge that lies to one side of a sub-pixel.
struct Slope {
    /// The colour where it levels out.
    end: Rgba,
    /// The sum over its cracks.
    chance: f32,
    /// Its largest step, along the change that was followed.
    steepest: f32,
}

impl Slope {
    /// Follows the colour for as long as it changes in the direction of `change`.
    fn follow(
        enlarged: &Enlarged,
        mut at: SignedPosition,
        axis: usize,
        way: i32,
        change: Rgba,
    ) -> Self {
        let mut slope = Self { end: enlarged.colour(at), chance: 0.0, steepest: 0.0 };
        let mut last_rise = (slope.end - enlarged.colour(along(at, axis, -way))).dot(change);
        let mut is_past_steepest = false;
        for _ in 0..REACH {
            let next = along(at, axis, way);
            let colour = enlarged.colour(next);
            let rise = (colour - slope.end).dot(change);
            // A slope that steepens again is the next edge's.
            if rise <= LEVELLED * change.dot(change) || is_past_steepest && rise > last_rise {
                break;
            }
            slope.end = colour;
            slope.chance += enlarged.crack_chance(if way > 0 { next } else { at }, axis);
            slope.steepest = slope.steepest.max(rise);
            is_past_steepest |= rise < last_rise;
            (at, last_rise) = (next, rise);
        }
        slope
    }
}
