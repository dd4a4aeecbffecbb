//! Chooses the frames of an animated SVG, and finds those that are the same.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use crate::bake::{Input, Options};
use crate::geometry::Rect;
use crate::guard::limits;
use crate::source::Report;
use crate::source::sheet::{Frame, Reel, Tag};
use crate::source::svg::{self, Moment, Schedule, Still, gcd};
use crate::{Error, Result};

pub(crate) const FPS: [f64; 2] = [0.1, 240.0];

/// Moments at even steps from 0: those that play once, and then those that loop.
struct Ticks {
    seconds_each: f64,
    once: usize,
    looped: usize,
}

impl Ticks {
    fn new(schedule: &Schedule, fps: f64, report: &Report) -> Self {
        /// As a share of a step: what rounding may add to a whole number of them.
        const ROUNDING: f64 = 1e-6;
        let (settles, period) = schedule.lengths(report);
        // The step gives a little, so that the loop closes.
        let looped = period.map_or(0.0, |period| (period * fps).round().max(1.0));
        let seconds_each = period.map_or(1.0 / fps, |period| period / looped);
        let moving = (settles / seconds_each - ROUNDING).ceil() as usize;
        // With no loop, a last frame shows where all has come to rest.
        Self { seconds_each, once: moving + usize::from(period.is_none()), looped: looped as usize }
    }
}

/// None if nothing in the drawing is animated.
pub(super) fn shoot(
    input: &Input,
    fps: f64,
    options: &Options,
    report: &Report,
) -> Result<Option<(Reel, Vec<Moment>)>> {
    if !(FPS[0]..=FPS[1]).contains(&fps) {
        return Err(Error::OutOfRange("the frames for each second must be from 0.1 to 240"));
    }
    let still_at = |seconds: f64| {
        let options = Options { moment: Some(Moment { seconds, page: None }), ..options.clone() };
        // The bake of each frame says what is wrong with it.
        svg::still(&input.bytes, options.resources(input), &Report::default())
    };
    let schedule = still_at(0.0)?.schedule;
    if schedule.is_empty() {
        return Ok(None);
    }
    let Ticks { seconds_each, mut once, looped } = Ticks::new(&schedule, fps, report);
    limits::DRAWN_FRAMES.check((once + looped) as u64)?;
    let seconds = |tick: usize| tick as f64 * seconds_each;
    let stills: Vec<Result<Still>> =
        (0..once + looped).into_par_iter().map(|tick| still_at(seconds(tick))).collect();
    let stills: Vec<Still> = stills.into_iter().collect::<Result<_>>()?;
    if stills.iter().any(|still| !schedule.covers(&still.schedule)) {
        report.warn("a CSS animation starts when SMIL shows its element or changes its class, and is timed from the start instead; give it an `animation-delay`");
    }

    // The loop starts as early as the pictures allow. A last frame at rest that changes nothing goes.
    let is_repeat = |tick: usize| match looped {
        0 => tick > 0 && tick + 1 == stills.len() && stills[tick].digest == stills[tick - 1].digest,
        _ => stills[tick].digest == stills[tick + looped].digest,
    };
    while once > 0 && is_repeat(once - 1) {
        once -= 1;
    }
    let digests: Vec<u64> = stills[..once + looped].iter().map(|still| still.digest).collect();
    let (reel, firsts) = reel(&digests, once, seconds_each);
    let page = stills.iter().filter_map(|still| still.page).reduce(Rect::union);
    let moments = firsts.into_iter().map(|tick| Moment { seconds: seconds(tick), page });
    Ok(Some((reel, moments.collect())))
}

/// A frame for each distinct picture, and the tick at which each first shows.
///
/// A frame has one duration, which is the longest that divides each of its showings. So one that is
/// held longer in another place comes there several times in a row.
fn reel(digests: &[u64], once: usize, seconds_each: f64) -> (Reel, Vec<usize>) {
    let mut firsts = Vec::new();
    let mut by_digest = HashMap::new();
    let mut shown = Vec::new();
    for (tick, digest) in digests.iter().enumerate() {
        let frame = *by_digest.entry(digest).or_insert(firsts.len());
        firsts.extend((frame == firsts.len()).then_some(tick));
        shown.push(frame);
    }
    let parts = [("once", 0..once, Some(1)), ("loop", once..shown.len(), None)];
    let showings = |ticks: &Range<usize>| shown[ticks.clone()].chunk_by(|a, b| a == b);
    let mut lengths = vec![0; firsts.len()];
    for showing in parts.iter().flat_map(|(_, ticks, _)| showings(ticks)) {
        lengths[showing[0]] = gcd(lengths[showing[0]], showing.len() as u64);
    }
    let tag = |(name, ticks, repeat): &(&str, Range<usize>, Option<u32>)| {
        let frames = showings(ticks).flat_map(|run| run.iter().step_by(lengths[run[0]] as usize));
        Tag { repeat: *repeat, ..Tag::new(*name, frames.copied().collect()) }
    };
    let frame = |(number, ticks): (usize, &u64)| {
        let microseconds = (*ticks as f64 * seconds_each * 1e6).round();
        Frame { name: number.to_string(), duration: Some(microseconds / 1e3), ..Frame::default() }
    };
    let reel = Reel {
        frames: lengths.iter().enumerate().map(frame).collect(),
        tags: parts.iter().map(tag).filter(|tag| !tag.frames.is_empty()).collect(),
        is_played_by_tags: true,
    };
    (reel, firsts)
}
