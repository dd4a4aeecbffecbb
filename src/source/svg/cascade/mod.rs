//! The cascade: from an element of a document to its computed [`Style`].
//!
//! [`syntax`] makes trees of the text, [`stylesheet`] gathers the rules, [`compute`] picks each
//! property's declaration, and [`value`] computes it by the grammar that [`property`] lists.

mod animation;
mod blend;
mod colour;
mod compute;
mod condition;
mod declaration;
mod defaults;
mod effect;
mod math;
mod property;
mod select;
mod setting;
mod shape;
mod style;
mod stylesheet;
mod syntax;
mod timing;
mod transform;
mod typography;
mod value;
mod variables;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use resvg::usvg::roxmltree::Document;

pub(super) use colour::{Colour, bytes as colour_bytes};
pub(super) use compute::Cascade;
pub(super) use effect::{Conic, FilterFunction};
pub(super) use math::{DEFAULT_FONT_SIZE, Length, Units};
pub(super) use property::{ALL as PROPERTIES, Property, geometry, transform_attribute};
pub(super) use select::Styled;
pub(super) use setting::Refusal;
pub(super) use shape::{Radius, Shape};
pub(super) use style::Style;
pub(super) use stylesheet::Stylesheet;
pub(super) use value::Value;

use super::animation::Schedule;
use super::read::faults::Faults;
use super::read::links::Links;
use super::request::Page;
use crate::fbt::tints::{CURRENT_COLOR, tint_name};
use crate::guard::limits;
use crate::{Error, Result};
use declaration::Target;
use syntax::{Component, components};
use variables::Variables;

/// What the styles of a drawing, and of the files that it links to, share.
pub(super) struct Context<'a> {
    pub page: Page<'a>,
    pub links: &'a Links<'a>,
    pub faults: &'a Faults,
    pub units: Units,
    /// Of the animations that have been met.
    pub schedule: RefCell<Schedule>,
    work: Cell<u64>,
    /// The variables that any style reads, with their dashes.
    variables_read: RefCell<BTreeSet<String>>,
}

fn variable_name(name: &str) -> String {
    format!("--{}", name.trim_start_matches("--"))
}

impl<'a> Context<'a> {
    /// `size` is the drawing's, in pixels.
    pub fn new(page: Page<'a>, size: [f64; 2], links: &'a Links<'a>, faults: &'a Faults) -> Self {
        let units = Units::new(size, page.is_dark);
        Self {
            page,
            links,
            faults,
            units,
            schedule: RefCell::default(),
            work: Cell::new(0),
            variables_read: RefCell::default(),
        }
    }

    /// Counts bytes read and selectors tried.
    pub fn spend(&self, work: usize) -> Result<()> {
        self.work.set(self.work.get().saturating_add(work as u64));
        limits::STYLE_WORK.check(self.work.get())
    }

    /// What the root inherits.
    pub fn page_style(&self) -> Result<Rc<Style>> {
        let values: Vec<_> =
            self.page.variables.iter().map(|(_, value)| components(value)).collect();
        let names = self.page.variables.iter().map(|(name, _)| Rc::from(variable_name(name)));
        let declared: BTreeMap<_, _> =
            names.zip(values.iter().map(|value| Some(&value[..]))).collect();
        let variables = Rc::new(Variables::new(&declared, None).0);
        let current = self.page.colour.map_or(Ok(Colour::BLACK), |text| self.page_colour(text))?;
        Ok(Rc::new(Style::new(None, variables, self.units, current)))
    }

    /// Whether the page gives a tint for this property of the root.
    fn has_tint_for(&self, target: &Target) -> bool {
        let Page { colour, variables, tints, .. } = self.page;
        let is_tint = |name: &str| tints.iter().any(|tint| tint_name(tint) == tint_name(name));
        match target {
            Target::Variable(name) => {
                is_tint(name) && variables.iter().any(|(given, _)| variable_name(given) == **name)
            }
            Target::Property(Property::Color) => is_tint(CURRENT_COLOR) && colour.is_some(),
            Target::Property(_) => false,
        }
    }

    fn page_colour(&self, text: &str) -> Result<Colour> {
        let reader = colour::Reader { units: self.units, current: Colour::BLACK };
        let colour = if let [only] = &components(text)[..] { reader.read(only) } else { None };
        colour.ok_or_else(|| {
            Error::Input(format!("{text:?} is not a CSS colour; write one such as #e63946"))
        })
    }

    fn note_variables(&self, words: &[Component]) {
        variables::collect_names(words, &mut self.variables_read.borrow_mut());
    }

    /// Names each variable of the page that nothing in these documents, or in their sheets, reads.
    pub fn warn_of_unread_variables(&self, documents: &[&Document]) {
        if self.page.variables.is_empty() {
            return;
        }
        let nodes = documents.iter().flat_map(|document| document.descendants());
        let values = nodes.flat_map(|node| node.attributes()).map(|attribute| attribute.value());
        let given = self.page.variables.iter().map(|(_, value)| value.as_str());
        for value in values.chain(given).filter(|value| value.contains("--")) {
            self.note_variables(&components(value));
        }
        let read = self.variables_read.borrow();
        let names: Vec<&str> = read.iter().map(|name| name.trim_start_matches("--")).collect();
        let advice = match names.is_empty() {
            true => "it has no variables; write a colour as `var(--name)` to make one".to_owned(),
            false => format!("its variables are {}", names.join(", ")),
        };
        for (name, _) in self.page.variables {
            if !read.contains(&variable_name(name)) {
                let name = name.trim_start_matches("--");
                self.links
                    .report
                    .warn(format!("the drawing does not use the variable {name:?}: {advice}"));
            }
        }
    }
}

/// The lengths in an attribute that is not a property, parted by spaces or commas.
pub(super) fn lengths(text: &str, units: Units) -> Option<Vec<Length>> {
    let units = Units { allows_bare: true, ..units };
    syntax::split(&components(text)).flatten().map(|word| units.length(word)).collect()
}

/// The length in an attribute that is not a property. None unless it has just one.
pub(super) fn length(text: &str, units: Units) -> Option<Length> {
    lengths(text, units).filter(|all| all.len() == 1)?.pop()
}
