//! When each SMIL animation plays, after SMIL Animation, section 3.6.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use resvg::usvg::roxmltree::Node;

use super::super::{LONGEST, Micros, NEVER, Schedule, micros};
use crate::source::svg::read::faults::{self, excerpt};
use crate::source::svg::read::xml::attribute;

/// Animations that start each other are followed this far, which shows any loop that is taken.
const HORIZON: Micros = 4 * LONGEST;
/// They are also followed for no more events than this, which take a tenth of a second.
const MOST_EVENTS: usize = 1 << 19;
/// A loop may start one animation this many times.
const MOST_STARTS: usize = 64;
/// A share of a play that is more than any rounding, and less than a microsecond of any that is taken.
const HAIR: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    End,
    Begin,
    Repeat(u32),
}

/// A time after an event of another animation, or else after the document's start.
#[derive(Clone, Copy)]
struct Cue {
    after: Option<(usize, Event)>,
    offset: Micros,
}

#[derive(Clone, Copy, PartialEq)]
enum Restart {
    Always,
    WhenNotActive,
    Never,
}

pub(super) struct Timing {
    begins: Vec<Cue>,
    ends: Vec<Cue>,
    /// Whether it may begin with no end in sight.
    has_open_end: bool,
    /// Of one play, and of all its repeats.
    simple: Micros,
    repeating: Micros,
    least: Micros,
    most: Micros,
    restart: Restart,
    is_frozen: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Interval {
    begin: Micros,
    end: Micros,
}

/// How far an animation has come.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// The one that began last has the last word.
    pub began: Micros,
    pub repeats: f64,
    /// Of the present play, from 0 to 1.
    pub share: f64,
}

/// Such as `2`, `1.5s`, `200ms` or `01:30`.
fn clock_value(text: &str) -> Option<Micros> {
    let text = text.trim();
    if text == "indefinite" {
        return Some(NEVER);
    }
    let units = [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3600.0), ("", 1.0)];
    let (digits, unit) =
        units.iter().find_map(|(end, unit)| Some((text.strip_suffix(end)?, unit)))?;
    let number = |part: &str| part.parse().ok().filter(|number: &f64| number.is_finite());
    let count = digits.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + number(part)?))?;
    Some(micros(count * unit))
}

fn offset(text: &str) -> Option<Micros> {
    if text.trim().is_empty() {
        Some(0)
    } else {
        clock_value(&text.replace(char::is_whitespace, ""))
    }
}

/// None for what a player or a script would have to set off.
fn cue(text: &str, ids: &HashMap<&str, usize>) -> Option<Cue> {
    if let Some(offset) = offset(text) {
        return (offset < NEVER).then_some(Cue { after: None, offset });
    }
    let repeat = || {
        let (id, rest) = text.rsplit_once(".repeat(")?;
        let (count, rest) = rest.split_once(')')?;
        Some((id, Event::Repeat(count.parse().ok()?), rest))
    };
    let named = |name, event| text.rsplit_once(name).map(|(id, rest)| (id, event, rest));
    let (id, event, rest) =
        named(".begin", Event::Begin).or(named(".end", Event::End)).or_else(repeat)?;
    Some(Cue { after: Some((*ids.get(&*id.replace('\\', ""))?, event)), offset: offset(rest)? })
}

impl Timing {
    /// `ids` give the places of the animations that have one.
    pub fn read(node: Node, ids: &HashMap<&str, usize>, warn: &dyn Fn(String)) -> Self {
        let items = |text| str::split(text, ';').map(str::trim).filter(|item| !item.is_empty());
        let mut begins = Vec::new();
        for item in items(attribute(node, "begin").unwrap_or("0")) {
            let found = cue(item, ids);
            if found.is_none() {
                warn(format!(
                    "it waits for `{}`, which never comes in a texture; begin it at a time, or after another animation",
                    excerpt(item)
                ));
            }
            begins.extend(found);
        }
        let ends: Vec<Option<Cue>> =
            items(attribute(node, "end").unwrap_or_default()).map(|item| cue(item, ids)).collect();
        let positive = |name: &str, read: &dyn Fn(&str) -> Option<Micros>| {
            let text = attribute(node, name)?;
            let time = read(text).filter(|&time| time > 0 || time == 0 && name == "min");
            if time.is_none() {
                warn(faults::invalid(&format!("{name}=\"{text}\"")));
            }
            time
        };
        let simple = positive("dur", &clock_value).unwrap_or(NEVER);
        let times = |count: &str| match count.trim() {
            "indefinite" => Some(NEVER),
            count => {
                Some(((simple as f64 * count.parse::<f64>().ok()?).round() as Micros).min(NEVER))
            }
        };
        let repeats = [positive("repeatCount", &times), positive("repeatDur", &clock_value)];
        let least = positive("min", &clock_value).filter(|&least| least < NEVER).unwrap_or(0);
        let most = positive("max", &clock_value).unwrap_or(NEVER);
        let (least, most) = if least <= most { (least, most) } else { (0, NEVER) };
        Self {
            begins,
            has_open_end: ends.is_empty()
                || ends.iter().any(|end| end.is_none_or(|end| end.after.is_some())),
            ends: ends.into_iter().flatten().collect(),
            simple,
            repeating: repeats.into_iter().flatten().min().unwrap_or(simple),
            least,
            most,
            restart: match attribute(node, "restart") {
                Some("never") => Restart::Never,
                Some("whenNotActive") => Restart::WhenNotActive,
                _ => Restart::Always,
            },
            is_frozen: attribute(node, "fill") == Some("freeze"),
        }
    }

    pub fn repeats_forever(&self) -> bool {
        self.simple < NEVER && self.repeating == NEVER && self.ends.is_empty()
    }

    /// Of an interval that is told to end at `told`.
    fn end(&self, begin: Micros, told: Micros) -> Micros {
        let wanted = if told == NEVER { self.repeating } else { self.repeating.min(told - begin) };
        let active = wanted.clamp(self.least, self.most);
        if active == NEVER { NEVER } else { (begin + active).min(NEVER) }
    }

    fn time_of(&self, event: Event, Interval { begin, end }: Interval) -> Option<Micros> {
        let time = match event {
            Event::Begin => begin,
            Event::End => end,
            Event::Repeat(count) => {
                Some(begin.saturating_add(self.simple.saturating_mul(count.into())))
                    .filter(|&time| time < end)?
            }
        };
        (time < NEVER).then_some(time)
    }

    /// None while it has no effect.
    pub fn progress(&self, intervals: &[Interval], clock: f64) -> Option<Progress> {
        let &Interval { begin, end } = intervals.iter().rfind(|own| own.begin as f64 <= clock)?;
        let played = if end == NEVER { self.repeating } else { (end - begin).min(self.repeating) };
        let elapsed = clock - begin as f64;
        let is_over = elapsed >= played as f64;
        if is_over && !self.is_frozen {
            return None;
        }
        let plays = if self.simple == NEVER {
            0.0
        } else {
            elapsed.min(played as f64) / self.simple as f64
        };
        // One that stops at the end of a play stays there, and does not start the next.
        let repeats = if is_over { (plays.ceil() - 1.0).max(0.0) } else { plays.floor() };
        let share = plays - repeats;
        // One that stops within a play keeps what it last showed, even at a change, as in Chromium.
        let is_cut_short = is_over && 0.0 < share && share < 1.0;
        let share = if is_cut_short { share * (1.0 - HAIR) } else { share };
        Some(Progress { began: begin, repeats, share })
    }

    /// `followed` is the time up to which the intervals are known.
    pub fn add_to(&self, schedule: &mut Schedule, intervals: &[Interval], followed: Micros) {
        let Some(&Interval { begin, end }) = intervals.last() else { return schedule.add(0, None) };
        let is_cued = self.begins.iter().any(|cue| cue.after.is_some());
        match cycle(intervals).filter(|_| is_cued && begin > followed / 2) {
            Some((start, period)) => schedule.add(start, Some(period)),
            None if end < NEVER => schedule.add(end, None),
            None => schedule.add(begin, Some(self.simple).filter(|&simple| simple < NEVER)),
        }
    }
}

/// The time from which intervals repeat, and their period.
fn cycle(intervals: &[Interval]) -> Option<(Micros, Micros)> {
    // The last may yet have been cut short.
    let known = intervals.split_last()?.1;
    (1..=MOST_STARTS.min(known.len() / 2)).find_map(|step| {
        let last = known.len() - 1;
        let period = known[last].begin - known[last - step].begin;
        let repeats = |&i: &usize| {
            known[i + step].begin - known[i].begin == period
                && known[i + step].end - known[i].end == period
        };
        let first = (0..=last - step).rev().take_while(repeats).last()?;
        (first <= known.len() / 2).then_some((known[first].begin, period))
    })
}

/// An order to begin or end an animation. It is void if the event that it follows has moved since.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    time: Micros,
    action: Event,
    animation: usize,
    /// The animation that it follows, that one's interval, the event, and the event's time.
    cause: Option<(usize, usize, Event, Micros)>,
}

/// Plays the animations' cues through, in the order of time.
struct Player<'a> {
    timings: &'a [Timing],
    intervals: Vec<Vec<Interval>>,
    /// For each animation: its event, and the animation, action and offset that follow.
    followers: Vec<Vec<(Event, usize, Event, Micros)>>,
    orders: BinaryHeap<Reverse<Order>>,
    events: usize,
}

/// Each animation's intervals, and the time up to which they are known.
pub(super) fn intervals(timings: &[Timing]) -> (Vec<Vec<Interval>>, Micros) {
    let mut player = Player {
        timings,
        intervals: vec![Vec::new(); timings.len()],
        followers: vec![Vec::new(); timings.len()],
        orders: BinaryHeap::new(),
        events: 0,
    };
    for (animation, timing) in timings.iter().enumerate() {
        for (cues, action) in [(&timing.begins, Event::Begin), (&timing.ends, Event::End)] {
            for &Cue { after, offset } in cues {
                match after {
                    Some((other, event)) => {
                        player.followers[other].push((event, animation, action, offset))
                    }
                    None => player.orders.push(Reverse(Order {
                        time: offset,
                        action,
                        animation,
                        cause: None,
                    })),
                }
            }
        }
    }
    while let Some(Reverse(order)) = player.orders.pop() {
        if order.cause.is_some() && (order.time > HORIZON || player.events > MOST_EVENTS) {
            return (player.intervals, order.time.min(HORIZON));
        }
        player.obey(order);
    }
    (player.intervals, HORIZON)
}

impl Player<'_> {
    fn obey(&mut self, Order { time, action, animation, cause }: Order) {
        let has_moved = |(other, interval, event, then): (usize, usize, Event, Micros)| {
            self.timings[other].time_of(event, self.intervals[other][interval]) != Some(then)
        };
        let timing = &self.timings[animation];
        let last = self.intervals[animation].last().copied();
        if cause.is_some_and(has_moved) || last.is_some_and(|last| time <= last.begin) {
            return;
        }
        let active = last.filter(|last| time < last.end);
        if action == Event::End {
            return active
                .into_iter()
                .for_each(|own| self.cut(animation, timing.end(own.begin, time)));
        }
        let may_begin = match timing.restart {
            Restart::Always => true,
            Restart::WhenNotActive => active.is_none(),
            Restart::Never => last.is_none(),
        };
        let fixed_ends = timing.ends.iter().filter(|cue| cue.after.is_none()).map(|cue| cue.offset);
        let told =
            fixed_ends.filter(|&end| end > time).min().or(timing.has_open_end.then_some(NEVER));
        let end = told.map(|told| timing.end(time, told));
        // What is over before the document starts never played.
        let Some(end) = end.filter(|&end| may_begin && end > 0) else { return };
        self.cut(animation, time);
        self.intervals[animation].push(Interval { begin: time, end });
        self.announce(animation, |_| true);
    }

    /// Ends an animation's last interval, if that would end later.
    fn cut(&mut self, animation: usize, end: Micros) {
        if let Some(last) = self.intervals[animation].last_mut().filter(|last| end < last.end) {
            last.end = end;
            self.announce(animation, |event| event == Event::End);
        }
    }

    /// Gives the orders that follow from some events of an animation's last interval.
    fn announce(&mut self, source: usize, is_new: fn(Event) -> bool) {
        let interval = self.intervals[source].len() - 1;
        for &(event, animation, action, offset) in &self.followers[source] {
            self.events += 1;
            let then = self.timings[source].time_of(event, self.intervals[source][interval]);
            if let Some(then) = then.filter(|_| is_new(event)) {
                let cause = Some((source, interval, event, then));
                self.orders.push(Reverse(Order { time: then + offset, action, animation, cause }));
            }
        }
    }
}
