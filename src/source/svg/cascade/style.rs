//! An element's computed style.

use std::rc::Rc;
use std::sync::OnceLock;

use super::colour::{Colour, Reader};
use super::math::{Length, Units};
use super::property::{ALL, Property};
use super::setting::{Refusal, Setting};
use super::syntax::components;
use super::value::{self, Value};
use super::variables::Variables;
use crate::geometry::Affine;

/// A declaration that would have set a property, had it been understood.
pub(in crate::source::svg) struct Refused {
    pub property: Property,
    pub text: Rc<str>,
    pub reason: Refusal,
}

pub(in crate::source::svg) struct Style {
    pub(super) parent: Option<Rc<Style>>,
    /// What is set on the element itself, in the order of the properties.
    own: Vec<(Property, Value)>,
    /// A bit for each of those.
    is_own: u128,
    pub(super) variables: Rc<Variables>,
    pub units: Units,
    /// Its `currentColor`.
    pub current: Colour,
    /// Whether it may inherit a value that is [relative](Value::is_relative).
    pub inherits_relative: bool,
    pub refused: Vec<Refused>,
    /// Whether a length depends on the shapes of a font's letters.
    pub uses_letter_units: bool,
    /// What is wrong with its animations.
    pub warnings: Vec<String>,
    /// Where `<animateMotion>` has taken it.
    pub motion: Option<Affine>,
}

impl Style {
    /// With nothing set.
    pub(super) fn new(
        parent: Option<Rc<Self>>,
        variables: Rc<Variables>,
        units: Units,
        current: Colour,
    ) -> Self {
        let inherits_relative = parent.as_ref().is_some_and(|parent| parent.inherits_relative);
        Self {
            parent,
            own: Vec::new(),
            is_own: 0,
            variables,
            units,
            current,
            inherits_relative,
            refused: Vec::new(),
            uses_letter_units: false,
            warnings: Vec::new(),
            motion: None,
        }
    }

    /// Properties must be set in their order.
    pub(super) fn set(&mut self, property: Property, value: Value) {
        debug_assert!(self.own.last().is_none_or(|last| last.0 < property));
        self.inherits_relative |= property.is_inherited() && value.is_relative();
        self.is_own |= 1 << property as u32;
        self.own.push((property, value));
    }

    pub fn own(&self, property: Property) -> Option<&Value> {
        let index = (self.is_own & ((1 << property as u32) - 1)).count_ones() as usize;
        (self.is_own >> property as u32 & 1 == 1).then(|| &self.own[index].1)
    }

    pub fn all_own(&self) -> impl Iterator<Item = (Property, &Value)> {
        self.own.iter().map(|(property, value)| (*property, value))
    }

    /// The value, unless it is the initial one for want of any other.
    pub fn specified(&self, property: Property) -> Option<&Value> {
        let parent = |style: &&'_ Self| property.is_inherited() && style.parent.is_some();
        let mut style = self;
        while style.own(property).is_none() && parent(&style) {
            style = style.parent.as_deref()?;
        }
        style.own(property)
    }

    pub fn get(&self, property: Property) -> &Value {
        self.specified(property).unwrap_or_else(|| initial(property))
    }

    /// The keyword, or an empty string for any other kind of value.
    pub fn word(&self, property: Property) -> &'static str {
        if let Value::Word(word) = self.get(property) { word } else { "" }
    }

    pub fn has_markers(&self) -> bool {
        let markers = [Property::MarkerStart, Property::MarkerMid, Property::MarkerEnd];
        markers.into_iter().any(|marker| self.word(marker) != "none")
    }

    pub fn number(&self, property: Property) -> f64 {
        if let Value::Number(number) = self.get(property) { *number } else { 0.0 }
    }

    pub fn length(&self, property: Property) -> Option<&Length> {
        if let Value::Length(length) = self.get(property) { Some(length) } else { None }
    }

    /// The colour that a value is on this element, if it is one.
    pub fn colour(&self, value: &Value) -> Option<Colour> {
        match value {
            Value::Colour(colour) => Some(*colour),
            Value::OfCurrent(formula) => {
                Reader { units: self.units, current: self.current }.read(&formula.0)
            }
            _ => None,
        }
    }
}

pub(super) fn initial(property: Property) -> &'static Value {
    static VALUES: [OnceLock<Value>; ALL.len()] = [const { OnceLock::new() }; ALL.len()];
    VALUES[property as usize].get_or_init(|| {
        let setting = Setting::new(Units::new([0.0; 2], false));
        value::read(property, &components(property.initial()), setting).unwrap_or(Value::NONE)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_initial_value_is_valid() {
        let setting = Setting::new(Units::new([0.0; 2], false));
        for &property in ALL {
            let value = value::read(property, &components(property.initial()), setting);
            assert!(value.is_ok(), "{property:?}");
        }
    }
}
