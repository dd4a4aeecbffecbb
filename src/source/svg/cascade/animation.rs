//! `@keyframes`, and how far an animation has come, after CSS Animations 1 and Web Animations 1.

use std::sync::Arc;

use super::declaration::{Declaration, Target, declarations};
use super::math::Units;
use super::property::Property;
use super::style::Style;
use super::syntax::{self, Component, Item, single, split};
use super::timing::{List, easing, name};
use super::value::Value;
use crate::source::svg::animation::easing::Easing;
use crate::source::svg::animation::{Micros, NEVER, Schedule, micros, rounded};

pub(super) struct Keyframe {
    pub offset: f64,
    pub declarations: Vec<Declaration>,
    /// From here to the next, in place of the animation's.
    pub easing: Option<Easing>,
}

/// The body of a `@keyframes`, in the order of time.
pub(super) fn keyframes(body: &[Item], units: Units) -> Vec<Keyframe> {
    let offset = |words: &[Component]| match single(words)? {
        Component::Percentage(share) => (0.0..=1.0).contains(share).then(|| rounded(*share)),
        word => Some(f64::from(word.among("from to")? == "to")),
    };
    let mut all = Vec::new();
    for item in body {
        let Item::Style { selectors, body, .. } = item else { continue };
        let offsets: Option<Vec<f64>> = split(&syntax::components(selectors)).map(offset).collect();
        let mut declarations = declarations(body);
        let is_easing =
            |own: &&Declaration| own.target == Target::Property(Property::AnimationEasing);
        let easing =
            declarations.iter().rfind(is_easing).and_then(|own| easing(own.words.first()?, units));
        let is_timing =
            |own: &Declaration| matches!(own.target, Target::Property(own) if own.is_timing());
        declarations.retain(|own| !own.is_important && !is_timing(own));
        let keyframe = |offset| Keyframe {
            offset,
            declarations: declarations.clone(),
            easing: easing.clone(),
        };
        all.extend(offsets.into_iter().flatten().map(keyframe));
    }
    all.sort_by(|a, b| a.offset.total_cmp(&b.offset));
    all
}

/// One of an element's animations.
pub(super) struct Animation {
    pub name: Arc<str>,
    pub easing: Easing,
    duration: Micros,
    delay: Micros,
    count: f64,
    direction: &'static str,
    fill: &'static str,
    is_paused: bool,
}

/// How far an animation has come.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// Along its keyframes, from 0 to 1.
    pub share: f64,
    /// Whether it stands at their start, before it plays them or after it has played them back.
    pub is_waiting: bool,
}

impl Animation {
    /// The weakest first.
    pub fn all_of(style: &Style) -> Vec<Self> {
        let Some(Value::List(List(names))) = style.own(Property::AnimationName) else {
            return Vec::new();
        };
        let units = style.units;
        let nth = |(i, own): (usize, &Component)| {
            // A shorter list repeats.
            let word = |property| match style.get(property) {
                Value::List(List(words)) => words.get(i % words.len().max(1)),
                _ => None,
            };
            let time = |property| Some(micros(units.seconds(word(property)?).unwrap_or(0.0)));
            Some(Self {
                name: name(own).filter(|_| !own.is("none"))?.clone(),
                easing: easing(word(Property::AnimationEasing)?, units)?,
                duration: time(Property::AnimationDuration)?,
                delay: time(Property::AnimationDelay)?,
                count: units.number(word(Property::AnimationCount)?).unwrap_or(f64::INFINITY),
                direction: word(Property::AnimationDirection)?
                    .among("normal reverse alternate alternate-reverse")?,
                fill: word(Property::AnimationFill)?.among("none forwards backwards both")?,
                is_paused: word(Property::AnimationState)?.is("paused"),
            })
        };
        names.iter().enumerate().filter_map(nth).collect()
    }

    /// Of all its plays, in microseconds.
    fn length(&self) -> f64 {
        if self.duration == 0 { 0.0 } else { (self.duration as f64 * self.count).round() }
    }

    pub fn add_to(&self, schedule: &mut Schedule) {
        let plays_in_loop = if self.direction.starts_with("alternate") { 2 } else { 1 };
        match self.length() {
            _ if self.is_paused => schedule.add(0, None),
            f64::INFINITY => schedule.add(self.delay, Some(plays_in_loop * self.duration)),
            length => schedule.add(self.delay + (length as Micros).min(NEVER), None),
        }
    }

    /// None while it has no effect.
    pub fn progress(&self, clock: f64) -> Option<Progress> {
        let elapsed = if self.is_paused { 0.0 } else { clock } - self.delay as f64;
        let is_before = elapsed < 0.0;
        let is_after = !is_before && elapsed >= self.length();
        let fills = |side| self.fill == side || self.fill == "both";
        let plays = match (is_before, is_after) {
            (true, _) => fills("backwards").then_some(0.0)?,
            (_, true) => fills("forwards").then_some(if self.count.is_finite() {
                self.count
            } else {
                1.0
            })?,
            _ => elapsed / self.duration as f64,
        };
        // One that stops at the end of a play stays there, and does not start the next.
        let repeats = if is_after { (plays.ceil() - 1.0).max(0.0) } else { plays.floor() };
        let is_odd = self.direction.starts_with("alternate") && repeats % 2.0 == 1.0;
        let is_backward = is_odd != self.direction.ends_with("reverse");
        let share = if is_backward { 1.0 - (plays - repeats) } else { plays - repeats };
        Some(Progress {
            share,
            is_waiting: share == 0.0 && if is_backward { is_after } else { is_before },
        })
    }
}
