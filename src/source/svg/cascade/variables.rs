//! Custom properties, and `var()`.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::syntax::{Component, split_once};

/// Variables that double each other stop at this many components.
const HEAVIEST: usize = 4096;
/// Or at this many that wait for each other.
const LONGEST_CHAIN: usize = 256;

/// A value with no `var()` left in it.
#[derive(Clone, Default)]
pub(super) struct Substituted {
    pub words: Vec<Component>,
    /// The number of components, however deep.
    pub weight: usize,
}

/// An element's custom properties.
#[derive(Default)]
pub(super) struct Variables {
    /// None is a variable with no value, which hides an inherited one.
    own: BTreeMap<Rc<str>, Option<Rc<Substituted>>>,
    inherited: Option<Rc<Variables>>,
}

impl Variables {
    /// `declared` has None for `initial`. Also returns the work that it took.
    pub fn new(
        declared: &BTreeMap<Rc<str>, Option<&[Component]>>,
        inherited: Option<Rc<Self>>,
    ) -> (Self, usize) {
        let done = Self { own: BTreeMap::new(), inherited };
        let mut resolver =
            Resolver { declared, done, waiting: Vec::new(), circular: BTreeSet::new() };
        declared.keys().for_each(|name| _ = resolver.value(name));
        let work =
            resolver.done.own.values().map(|value| value.as_ref().map_or(1, |v| v.weight)).sum();
        (resolver.done, work)
    }

    fn get(&self, name: &str) -> Option<Rc<Substituted>> {
        let mut scopes = std::iter::successors(Some(self), |scope| scope.inherited.as_deref());
        scopes.find_map(|scope| scope.own.get(name))?.clone()
    }

    /// None if a variable has no value and no fallback.
    pub fn substitute(&self, words: &[Component]) -> Option<Substituted> {
        substitute(words, &mut |name| self.get(name))
    }
}

/// Works out the variables of one element, which may use each other in any order.
struct Resolver<'a> {
    declared: &'a BTreeMap<Rc<str>, Option<&'a [Component]>>,
    done: Variables,
    waiting: Vec<&'a str>,
    circular: BTreeSet<&'a str>,
}

impl Resolver<'_> {
    fn value(&mut self, name: &str) -> Option<Rc<Substituted>> {
        let declared = self.declared.get_key_value(name);
        let Some((name, &words)) = declared.filter(|_| !self.done.own.contains_key(name)) else {
            return self.done.get(name);
        };
        if let Some(start) = self.waiting.iter().position(|waiting| *waiting == &**name) {
            self.circular.extend(&self.waiting[start..]);
            return None;
        }
        self.waiting.push(name);
        let words = words.filter(|_| self.waiting.len() <= LONGEST_CHAIN);
        let value = words.and_then(|words| substitute(words, &mut |name| self.value(name)));
        self.waiting.pop();
        let value = value.filter(|_| !self.circular.contains(&**name)).map(Rc::new);
        self.done.own.insert(name.clone(), value.clone());
        value
    }
}

fn substitute(
    words: &[Component],
    find: &mut dyn FnMut(&str) -> Option<Rc<Substituted>>,
) -> Option<Substituted> {
    let mut out = Substituted::default();
    let mut is_whole = true;
    for word in words {
        let part = match word {
            Component::Function(name, arguments) if &**name == "var" => {
                let (name, fallback) = split_once(arguments, |c| *c == Component::Delimiter(','));
                let [Component::Word(name)] = name else { return None };
                find(name).map(Rc::unwrap_or_clone).or_else(|| substitute(fallback?, find))
            }
            Component::Function(name, arguments) => substitute(arguments, find).map(|inner| {
                let words = vec![Component::Function(name.clone(), inner.words.into())];
                Substituted { words, weight: inner.weight + 1 }
            }),
            _ => Some(Substituted { words: vec![word.clone()], weight: 1 }),
        };
        // It goes on after a missing variable, so that every circle is found.
        is_whole &= part.is_some();
        let part = part.unwrap_or_default();
        out.words.extend(part.words);
        out.weight += part.weight;
        if out.weight > HEAVIEST {
            return None;
        }
    }
    is_whole.then_some(out)
}

/// Adds the name of each variable that some words read.
pub(super) fn collect_names(words: &[Component], names: &mut BTreeSet<String>) {
    for (function, arguments) in words.iter().filter_map(Component::function) {
        if let ("var", Some(Component::Word(name))) = (function, arguments.first()) {
            names.insert(name.to_string());
        }
        collect_names(arguments, names);
    }
}

#[cfg(test)]
mod tests {
    use super::super::syntax::components;
    use super::*;

    #[test]
    fn variables_in_a_circle_have_no_value_whatever_their_fallbacks() {
        let values = ["var(--b, 1)", "var(--a, 2)", "var(--a, 3)"].map(components);
        let names = ["--a", "--b", "--c"].map(Rc::from);
        let declared = names.into_iter().zip(values.iter().map(|value| Some(&value[..]))).collect();
        let (variables, _) = Variables::new(&declared, None);
        let used = variables.substitute(&components("f(var(--a, 8, 9)) var(--c)"));
        assert_eq!(used.unwrap().words, components("f(8, 9) 3"));
        assert!(variables.substitute(&components("var(--b)")).is_none());
    }
}
