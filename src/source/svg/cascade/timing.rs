//! The values of the `animation` properties, after CSS Animations 1.

use std::sync::Arc;

use super::math::Units;
use super::property::Property;
use super::syntax::{self, Component, single, split};
use crate::geometry::{Point, point};
use crate::source::svg::animation::easing::Easing;

/// In the order in which the shorthand offers them a word.
pub(super) const LONGHANDS: [Property; 8] = {
    use Property::*;
    [
        AnimationDuration,
        AnimationEasing,
        AnimationDelay,
        AnimationCount,
        AnimationDirection,
        AnimationFill,
        AnimationState,
        AnimationName,
    ]
};

/// The value of a longhand: one word for each animation.
#[derive(Clone, Debug)]
pub(in crate::source::svg) struct List(pub(super) Arc<[Component]>);

fn suits(property: Property, word: &Component, units: Units) -> bool {
    let among = |list| word.among(list).is_some();
    match property {
        Property::AnimationDuration => {
            among("auto") || units.seconds(word).is_some_and(|time| time >= 0.0)
        }
        Property::AnimationEasing => easing(word, units).is_some(),
        Property::AnimationDelay => units.seconds(word).is_some(),
        Property::AnimationCount => {
            among("infinite") || units.number(word).is_some_and(|count| count >= 0.0)
        }
        Property::AnimationDirection => among("normal reverse alternate alternate-reverse"),
        Property::AnimationFill => among("none forwards backwards both"),
        Property::AnimationState => among("running paused"),
        _ => name(word).is_some(),
    }
}

pub(super) fn list(property: Property, words: &[Component], units: Units) -> Option<List> {
    let word = |part| single(part).filter(|word| suits(property, word, units)).cloned();
    split(words).map(word).collect::<Option<_>>().map(List)
}

/// The words that the shorthand gives one longhand.
pub(super) fn part(
    property: Property,
    words: &[Component],
    units: Units,
) -> Option<Vec<Component>> {
    let mut all = Vec::new();
    for one in split(words) {
        let mut given: Vec<(Property, &Component)> = Vec::new();
        for word in one {
            let is_free = |own: &Property| given.iter().all(|taken| taken.0 != *own);
            given.push((
                LONGHANDS.into_iter().filter(is_free).find(|&own| suits(own, word, units))?,
                word,
            ));
        }
        all.extend((!all.is_empty()).then_some(Component::Delimiter(',')));
        match given.into_iter().find(|own| own.0 == property) {
            Some((_, word)) => all.push(word.clone()),
            None => all.extend(syntax::components(property.initial())),
        }
    }
    Some(all)
}

pub(super) fn name(word: &Component) -> Option<&Arc<str>> {
    if let Component::Word(name) | Component::String(name) = word { Some(name) } else { None }
}

pub(super) fn easing(word: &Component, units: Units) -> Option<Easing> {
    let steps =
        |count, jumps_at_start, jumps_at_end| Easing::Steps { count, jumps_at_start, jumps_at_end };
    let Some((function, arguments)) = word.function() else {
        return Some(
            match word.among("linear ease ease-in ease-out ease-in-out step-start step-end")? {
                "linear" => Easing::LINEAR,
                "ease" => Easing::Bezier([0.25, 0.1, 0.25, 1.0]),
                "ease-in" => Easing::Bezier([0.42, 0.0, 1.0, 1.0]),
                "ease-out" => Easing::Bezier([0.0, 0.0, 0.58, 1.0]),
                "ease-in-out" => Easing::Bezier([0.42, 0.0, 0.58, 1.0]),
                step => steps(1.0, step == "step-start", step == "step-end"),
            },
        );
    };
    let arguments: Vec<&[Component]> = split(arguments).collect();
    let number = |argument: &&[Component]| units.number(single(argument)?);
    match (function, &arguments[..]) {
        ("cubic-bezier", _) => {
            let all: [f64; 4] =
                arguments.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()?;
            [all[0], all[2]].iter().all(|x| (0.0..=1.0).contains(x)).then_some(Easing::Bezier(all))
        }
        ("steps", [count, position @ ..]) if position.len() < 2 => {
            let positions = "start end jump-start jump-end jump-both jump-none";
            let position =
                position.first().map_or(Some("end"), |own| single(own)?.among(positions))?;
            let jumps_at = |side: &str| position.ends_with(side) || position == "jump-both";
            let least = if position == "jump-none" { 2.0 } else { 1.0 };
            Some(steps(
                number(count).filter(|count| *count >= least)?.round(),
                jumps_at("start"),
                jumps_at("end"),
            ))
        }
        ("linear", [_, _, ..]) => polyline(&arguments, units).map(Easing::Polyline),
        _ => None,
    }
}

/// The points of `linear()`. Those with no time share the way to the next that has one.
fn polyline(stops: &[&[Component]], units: Units) -> Option<Vec<Point>> {
    let mut given: Vec<(Option<f64>, f64)> = Vec::new();
    for stop in stops {
        let height = stop.iter().find_map(|word| units.number(word))?;
        let times = stop.iter().filter(|word| matches!(word, Component::Percentage(_)));
        given.extend(times.map(|time| (units.share(time), height)));
        given.extend((stop.len() == 1).then_some((None, height)));
    }
    given.first_mut()?.0.get_or_insert(0.0);
    given.last_mut()?.0.get_or_insert(1.0);
    let mut points: Vec<Point> = Vec::new();
    for run in given.split_inclusive(|stop| stop.0.is_some()) {
        let end = run.last()?.0?;
        let start = points.last().map_or(end, |last| last.x);
        let time = |i: usize| start + (end - start).max(0.0) * (i + 1) as f64 / run.len() as f64;
        points.extend(run.iter().enumerate().map(|(i, stop)| point(time(i), stop.1)));
    }
    Some(points).filter(|points| points.len() > 1)
}
