//! The top of the cascade: SMIL's effects on a property, and then CSS's animations.

use std::collections::BTreeSet;

use super::{Candidate, Computer, Origin};
use crate::Result;
use crate::source::svg::animation::easing::Easing;
use crate::source::svg::animation::smil::{Algebra, Effect, Effects};
use crate::source::svg::animation::{AT_REST, rounded};
use crate::source::svg::cascade::animation::{Animation, Keyframe, Progress};
use crate::source::svg::cascade::declaration::{Declaration, Target};
use crate::source::svg::cascade::{Property, Stylesheet, Value, blend, style};
use crate::source::svg::read::faults::excerpt;

/// What has an effect on one element at the present moment.
#[derive(Default)]
pub(super) struct Playing<'a> {
    smil: Vec<(Property, &'a Effect)>,
    css: Vec<(&'a [Keyframe], Easing, Progress)>,
}

impl Playing<'_> {
    pub fn properties(&self) -> BTreeSet<Property> {
        let declared =
            self.css.iter().flat_map(|css| css.0).flat_map(|keyframe| &keyframe.declarations);
        let property = |own: &Declaration| {
            if let Target::Property(property) = own.target { Some(property) } else { None }
        };
        declared.filter_map(property).chain(self.smil.iter().map(|smil| smil.0)).collect()
    }
}

impl Computer<'_> {
    /// The `animation` properties must have been set.
    pub(super) fn playing<'s>(
        &mut self,
        stylesheet: &'s Stylesheet,
        effects: Option<&'s Effects>,
    ) -> Playing<'s> {
        let mut playing = Playing::default();
        if let Some(Effects { on_properties, motion }) = effects {
            let named =
                |(name, effect): &'s (String, Effect)| Some((Property::named(name)?, effect));
            playing.smil = on_properties.iter().filter_map(named).collect();
            self.style.motion = *motion;
        }
        for animation in Animation::all_of(&self.style) {
            let Some(moment) = self.context.page.moment else {
                self.style.warnings.push(AT_REST.into());
                break;
            };
            let Some(keyframes) = stylesheet.keyframes(&animation.name) else {
                let name = excerpt(&animation.name);
                self.style.warnings.push(format!(
                    "there is no `@keyframes {name}`, so that animation is left out; add it"
                ));
                continue;
            };
            let mut declared = keyframes.iter().flat_map(|keyframe| &keyframe.declarations);
            if declared.any(|own| matches!(own.target, Target::Variable(_))) {
                self.style.warnings.push("an animated custom property is not supported and stays at rest; animate the properties that use it".into());
            }
            animation.add_to(&mut self.context.schedule.borrow_mut());
            playing.css.extend(
                animation.progress(moment.clock()).map(|at| (keyframes, animation.easing, at)),
            );
        }
        playing
    }

    /// `own` is the value that the element has at rest, unless it inherits one or has none.
    pub(super) fn animated(
        &mut self,
        property: Property,
        own: Option<Value>,
        playing: &Playing,
    ) -> Result<Value> {
        let mut value = own.unwrap_or_else(|| self.unset_value(property));
        for (_, effect) in playing.smil.iter().filter(|smil| smil.0 == property) {
            match effect.applied_to(value.clone(), &mut Values { computer: self, property }) {
                Some(changed) => value = changed,
                None => self.warn_of(
                    property,
                    "has a value that is not valid, and is left out; correct it",
                ),
            }
        }
        for (keyframes, easing, progress) in &playing.css {
            value = self.along_keyframes(property, value, keyframes, easing, *progress)?;
        }
        Ok(blend::clamped(property, value))
    }

    fn unset_value(&self, property: Property) -> Value {
        match property {
            Property::Color => Value::Colour(self.style.current),
            _ if property.is_inherited() => self.parent.get(property).clone(),
            _ => style::initial(property).clone(),
        }
    }

    fn warn_of(&mut self, property: Property, fault: &str) {
        self.style.warnings.push(format!("the animation of `{}` {fault}", property.name()));
    }

    /// None if the declaration is refused.
    fn value_of(
        &mut self,
        property: Property,
        declaration: &Declaration,
        origin: Origin,
    ) -> Result<Option<Value>> {
        self.context.spend(1)?;
        let refused = self.style.refused.len();
        let value =
            self.winner(property, &[Candidate { declaration, origin, specificity: 0, order: 0 }])?;
        Ok(value
            .or_else(|| (self.style.refused.len() == refused).then(|| self.unset_value(property))))
    }

    fn along_keyframes(
        &mut self,
        property: Property,
        beneath: Value,
        keyframes: &[Keyframe],
        easing: &Easing,
        Progress { share, is_waiting }: Progress,
    ) -> Result<Value> {
        let mut keys: Vec<(f64, Value, &Easing)> = Vec::new();
        for Keyframe { offset, declarations, easing: own_easing } in keyframes {
            for declaration in
                declarations.iter().filter(|own| own.target == Target::Property(property))
            {
                let Some(value) = self.value_of(property, declaration, Origin::Stylesheet(0))?
                else {
                    continue;
                };
                keys.pop_if(|last| last.0 == *offset);
                keys.push((*offset, value, own_easing.as_ref().unwrap_or(easing)));
            }
        }
        // An end that no keyframe gives is the value beneath. It starts with the easing of any
        // keyframe at 0, as in Chromium.
        let at_start = keyframes.iter().rfind(|keyframe| keyframe.offset == 0.0);
        let first_easing = at_start.and_then(|keyframe| keyframe.easing.as_ref()).unwrap_or(easing);
        match keys.first() {
            None => return Ok(beneath),
            Some(first) if first.0 > 0.0 => keys.insert(0, (0.0, beneath.clone(), first_easing)),
            Some(_) => {}
        }
        keys.extend(keys.last().is_some_and(|last| last.0 < 1.0).then_some((1.0, beneath, easing)));
        let next = keys.partition_point(|key| key.0 <= share).clamp(1, keys.len() - 1);
        let ((start, from, easing), (end, to, _)) = (&keys[next - 1], &keys[next]);
        let time = (share - start) / (end - start);
        let mut way = rounded(easing.at(time, is_waiting));
        // Rounding must not hide what has just begun to show.
        let has_left_key = 0.0 < time && time < 1.0 && !matches!(easing, Easing::Steps { .. });
        if blend::shows_throughout(property) && has_left_key && (0.0..=1.0).contains(&way) {
            way = 0.5;
        }
        Ok(blend::between(property, from, to, way, &self.style).unwrap_or_else(|| {
            self.warn_of(
                property,
                "cannot be blended here, and jumps halfway; give its keyframes the same form",
            );
            if way < 0.5 { from.clone() } else { to.clone() }
        }))
    }
}

/// One property's values on one element, as SMIL reads and sums them.
struct Values<'c, 'a> {
    computer: &'c mut Computer<'a>,
    property: Property,
}

impl Algebra for Values<'_, '_> {
    type Value = Value;

    fn read(&mut self, text: &str) -> Option<Value> {
        // What `by` adds may lie outside what the property takes.
        if let (true, Ok(number)) = (self.property.is_opacity(), text.parse()) {
            return Some(Value::Number(number));
        }
        let declaration = super::of_attribute(self.property, text);
        self.computer.value_of(self.property, &declaration, Origin::Attribute).ok()?
    }

    fn sum(&self, first: (&Value, f64), second: (&Value, f64)) -> Option<Value> {
        blend::sum(first, second, &self.computer.style)
    }

    fn is_empty(&self, value: &Value) -> bool {
        self.property == Property::StrokeDasharray && matches!(value, Value::Word("none"))
    }

    fn coordinates(&self, value: &Value) -> Option<Vec<f64>> {
        blend::coordinates(value, &self.computer.style)
    }
}
