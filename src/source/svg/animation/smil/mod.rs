//! `<animate>`, `<set>`, `<animateTransform>` and `<animateMotion>`.
//!
//! An attribute is animated by writing its value into the text. A property's value depends on the
//! cascade, so its effects are handed to that.

mod attributes;
mod function;
mod motion;
mod timing;

use std::collections::HashMap;
use std::rc::Rc;

use resvg::usvg::roxmltree::{Document, Node, NodeId};

pub(in crate::source::svg) use function::Algebra;

use super::Schedule;
use crate::geometry::Affine;
use crate::source::svg::read::faults::{Faults, Place, excerpt};
use crate::source::svg::read::xml::{attribute, href, is_svg};
use crate::source::svg::request::Moment;
use attributes::Syntax;
use function::{Function, Keys, Mode};
use motion::Motion;
use timing::{Progress, Timing};

type Ids<'a> = HashMap<&'a str, Node<'a, 'a>>;

pub(in crate::source::svg) fn is_animation(node: Node) -> bool {
    let tags = ["animate", "set", "animateTransform", "animateMotion", "animateColor"];
    tags.contains(&node.tag_name().name()) && is_svg(node)
}

/// What one animation does at a moment.
pub(in crate::source::svg) struct Effect {
    function: Rc<Function>,
    progress: Progress,
}

impl Effect {
    /// None if one of its values cannot be read.
    pub fn applied_to<A: Algebra>(&self, beneath: A::Value, algebra: &mut A) -> Option<A::Value> {
        let own = self.function.value(self.progress, &beneath, algebra)?;
        let added = || algebra.sum((&beneath, 1.0), (&own, 1.0));
        Some(self.function.is_additive.then(added).flatten().unwrap_or(own))
    }
}

/// What SMIL does to one element, besides its attributes.
#[derive(Default)]
pub(in crate::source::svg) struct Effects {
    /// By each property's name, the weakest first.
    pub on_properties: Vec<(String, Effect)>,
    /// It applies after the element's own transform.
    pub motion: Option<Affine>,
}

/// A document at one moment.
#[derive(Default)]
pub(in crate::source::svg) struct Sample {
    /// Its text with the animated attributes, if any are.
    pub text: Option<String>,
    pub effects: HashMap<NodeId, Effects>,
    pub schedule: Schedule,
}

enum Subject<'a> {
    Attribute(&'a str, Syntax),
    Property(&'a str),
    Motion(Motion),
}

/// Says whether an attribute, by its element's tag and its name, is animated as a property.
type IsProperty = fn(&str, &str) -> bool;

struct Animation<'a> {
    node: Node<'a, 'a>,
    target: Node<'a, 'a>,
    subject: Subject<'a>,
    function: Rc<Function>,
}

const UNREAD_VALUE: &str =
    "one of its values does not suit what it animates, so it is left out; correct it";

impl<'a> Animation<'a> {
    /// None for one that only keeps time for others. It fails with a warning.
    fn read(
        node: Node<'a, 'a>,
        ids: &Ids<'a>,
        is_property: IsProperty,
    ) -> Result<Option<Self>, String> {
        let target = match href(node).filter(|link| !link.is_empty()) {
            Some(link) => link.strip_prefix('#').and_then(|id| ids.get(id)).copied(),
            None => node.parent_element(),
        };
        let target = target.ok_or("its link leads to no element, so it is left out; correct it")?;
        let unusable =
            |name: &str| format!("its `{name}` cannot be used, so it is left out; correct it");
        let tag = node.tag_name().name();
        if tag == "animateMotion" {
            let (motion, function) = motion::read(node, ids).map_err(unusable)?;
            return Ok(Some(Self {
                node,
                target,
                subject: Subject::Motion(motion),
                function: function.into(),
            }));
        }
        let (Some(name), Some(keys)) = (attribute(node, "attributeName"), Keys::read(node)) else {
            return Ok(None);
        };
        let name = if name.ends_with(":href") { "href" } else { name.trim() };
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
            && !["id", "style", "xmlns"].contains(&name);
        let is_transform = ["transform", "gradientTransform", "patternTransform"].contains(&name);
        if !is_plain || is_transform != (tag == "animateTransform") || tag == "animateColor" {
            return Err(format!(
                "browsers do not animate `{}` with this element, so it is left out; use another",
                excerpt(name)
            ));
        }
        let subject = if is_transform {
            let kind = Syntax::of_transform(attribute(node, "type").unwrap_or("translate"));
            Subject::Attribute(name, kind.ok_or_else(|| unusable("type"))?)
        } else if is_property(target.tag_name().name(), name) {
            Subject::Property(name)
        } else {
            Subject::Attribute(name, Syntax::of_attribute(name))
        };
        let function = Function::read(node, keys, Mode::read(node).unwrap_or(Mode::Linear));
        Ok(Some(Self { node, target, subject, function: function.map_err(unusable)?.into() }))
    }
}

pub(in crate::source::svg) fn sample<'a>(
    document: &'a Document<'a>,
    moment: Moment,
    is_property: IsProperty,
    faults: &Faults,
) -> Sample {
    let warn = |node: Node, message: String| faults.add(Place::start_of("").at(node), message);
    let mut sample = Sample::default();
    let mut values: HashMap<(NodeId, &str), (Node, String)> = HashMap::new();
    let playing = playing(document, moment, is_property, &mut sample.schedule, &warn);
    for (Animation { node, target, subject, function }, progress) in playing {
        let effect = Effect { function, progress };
        let effects = sample.effects.entry(target.id()).or_default();
        match subject {
            Subject::Property(name) => effects.on_properties.push((name.into(), effect)),
            Subject::Motion(motion) => {
                effects.motion =
                    motion.applied_to(effects.motion.unwrap_or(Affine::IDENTITY), &effect);
            }
            Subject::Attribute(name, syntax) => {
                let base = || (target, attributes::base(target, name));
                let (_, value) = values.entry((target.id(), name)).or_insert_with(base);
                match attributes::animated(value, &effect, syntax) {
                    Some(changed) => *value = changed,
                    None => warn(node, UNREAD_VALUE.into()),
                }
            }
        }
    }
    let mut changes: Vec<_> =
        values.into_iter().map(|((_, name), (node, value))| (node, name, value)).collect();
    changes.sort_by_key(|(node, name, _)| (node.id().get(), *name));
    sample.text = (!changes.is_empty())
        .then(|| attributes::rewritten(document.input_text(), changes.into_iter()));
    sample
}

/// The animations that have an effect at a moment, the weakest first.
fn playing<'a>(
    document: &'a Document<'a>,
    moment: Moment,
    is_property: IsProperty,
    schedule: &mut Schedule,
    warn: &dyn Fn(Node, String),
) -> Vec<(Animation<'a>, Progress)> {
    let nodes: Vec<Node> = document.descendants().filter(|&node| is_animation(node)).collect();
    let with_id = |node: Node<'a, 'a>| Some((attribute(node, "id")?, node));
    // Backward, so that the first of two with one id stays.
    let ids: Ids = document.descendants().rev().filter_map(with_id).collect();
    let places = nodes.iter().enumerate().rev();
    let places =
        places.filter_map(|(place, &node)| Some((attribute(node, "id")?, place))).collect();
    let timing = |&node: &Node| Timing::read(node, &places, &|message| warn(node, message));
    let timings: Vec<Timing> = nodes.iter().map(timing).collect();
    let (intervals, followed) = timing::intervals(&timings);

    let mut playing = Vec::new();
    for ((&node, timing), intervals) in nodes.iter().zip(&timings).zip(&intervals) {
        timing.add_to(schedule, intervals, followed);
        let read = Animation::read(node, &ids, is_property).map_err(|message| warn(node, message));
        let Ok(Some(animation)) = read else { continue };
        if animation.function.is_cumulative && timing.repeats_forever() {
            warn(node, "it accumulates without end, so the loop jumps back where it closes; give it a `repeatCount`".into());
        }
        playing.extend(
            timing.progress(intervals, moment.clock()).map(|progress| (animation, progress)),
        );
    }
    playing.sort_by_key(|(_, progress)| progress.began);
    playing
}
