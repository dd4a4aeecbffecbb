//! The value that a SMIL animation gives as it goes, after SMIL Animation, sections 3.2 to 3.5.

use resvg::usvg::roxmltree::Node;

use super::super::easing::Easing;
use super::super::rounded;
use super::timing::Progress;
use crate::source::svg::read::xml::attribute;

/// The kind of value that an animation works on.
pub(in crate::source::svg) trait Algebra {
    type Value: Clone;

    fn read(&mut self, text: &str) -> Option<Self::Value>;

    /// Of two weighted values. None if they only change at once.
    fn sum(&self, first: (&Self::Value, f64), second: (&Self::Value, f64)) -> Option<Self::Value>;

    /// Whether a value is a list of nothing.
    fn is_empty(&self, value: &Self::Value) -> bool;

    /// Where a value lies, if distances between such values mean anything.
    fn coordinates(&self, value: &Self::Value) -> Option<Vec<f64>>;
}

pub(super) enum Keys {
    Values(Vec<String>),
    /// From the value beneath it.
    To(String),
    /// From a value, or else from nothing, by another.
    By(Option<String>, String),
}

impl Keys {
    pub fn read(node: Node) -> Option<Self> {
        let text = |name| attribute(node, name).map(str::trim).filter(|text| !text.is_empty());
        if node.has_tag_name("set") {
            return Some(Self::Values(vec![attribute(node, "to")?.into()]));
        }
        Some(match (text("values"), text("from"), text("to")) {
            (Some(values), ..) => Self::Values(items(values).map(Into::into).collect()),
            (_, Some(from), Some(to)) => Self::Values(vec![from.into(), to.into()]),
            (_, None, Some(to)) => Self::To(to.into()),
            (_, from, None) => Self::By(from.map(Into::into), text("by")?.into()),
        })
        .filter(|keys| keys.count() > 0)
    }

    fn count(&self) -> usize {
        if let Self::Values(values) = self { values.len() } else { 2 }
    }

    pub fn get<A: Algebra>(
        &self,
        i: usize,
        beneath: &A::Value,
        algebra: &mut A,
    ) -> Option<A::Value> {
        match (self, i) {
            (Self::Values(values), _) => algebra.read(&values[i]),
            // Chromium starts an empty list from as many zeros as it ends with.
            (Self::To(to), 0) if algebra.is_empty(beneath) => {
                let to = algebra.read(to)?;
                algebra.sum((&to, 0.0), (&to, 0.0)).or_else(|| Some(beneath.clone()))
            }
            (Self::To(_), 0) => Some(beneath.clone()),
            (Self::To(to), _) => algebra.read(to),
            (Self::By(from, by), _) => {
                let by = algebra.read(by)?;
                let start = from.as_ref().map_or(Some(by.clone()), |from| algebra.read(from))?;
                algebra.sum((&start, from.is_some().into()), (&by, i as f64))
            }
        }
    }

    pub fn all<A: Algebra>(&self, beneath: &A::Value, algebra: &mut A) -> Option<Vec<A::Value>> {
        (0..self.count()).map(|i| self.get(i, beneath, algebra)).collect()
    }
}

pub(super) fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(';').map(str::trim).filter(|item| !item.is_empty())
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Discrete,
    Linear,
    Paced,
    Spline,
}

impl Mode {
    pub fn read(node: Node) -> Option<Self> {
        Some(match attribute(node, "calcMode")? {
            "discrete" => Self::Discrete,
            "linear" => Self::Linear,
            "paced" => Self::Paced,
            "spline" => Self::Spline,
            _ => return None,
        })
    }
}

pub(super) struct Function {
    pub keys: Keys,
    mode: Mode,
    /// One for each key, or none.
    times: Vec<f64>,
    /// One for each two keys in a row, or none.
    splines: Vec<Easing>,
    pub is_additive: bool,
    pub is_cumulative: bool,
}

/// Numbers from 0 to 1.
pub(super) fn shares(text: &str) -> Option<Vec<f64>> {
    let all = svgtypes::NumberListParser::from(text);
    all.map(|number| number.ok().filter(|number| (0.0..=1.0).contains(number))).collect()
}

impl Function {
    /// It fails with the attribute that makes browsers ignore the animation.
    pub fn read(node: Node, keys: Keys, mode: Mode) -> Result<Self, &'static str> {
        let mode = if node.has_tag_name("set") { Mode::Discrete } else { mode };
        let mut times = Vec::new();
        if let Some(text) = attribute(node, "keyTimes").filter(|_| mode != Mode::Paced) {
            let fits = |all: &Vec<f64>| {
                all.len() == keys.count()
                    && all.is_sorted()
                    && all[0] == 0.0
                    && (mode == Mode::Discrete || all[all.len() - 1] == 1.0)
            };
            times = shares(text.replace(';', " ").trim()).filter(fits).ok_or("keyTimes")?;
        }
        let mut splines = Vec::new();
        if mode == Mode::Spline {
            let spline = |item| Some(Easing::Bezier(shares(item)?.try_into().ok()?));
            let all: Option<Vec<Easing>> =
                items(attribute(node, "keySplines").unwrap_or_default()).map(spline).collect();
            splines = all.filter(|all| all.len() + 1 == keys.count()).ok_or("keySplines")?;
        }
        let sums = |name| {
            attribute(node, name) == Some("sum")
                && !matches!(keys, Keys::To(_))
                && !node.has_tag_name("set")
        };
        let is_additive = sums("additive") || matches!(keys, Keys::By(None, _));
        let is_cumulative = sums("accumulate");
        Ok(Self { keys, mode, times, splines, is_additive, is_cumulative })
    }

    /// Its own value, with what its repeats have gathered. None if a key cannot be read.
    pub fn value<A: Algebra>(
        &self,
        at: Progress,
        beneath: &A::Value,
        algebra: &mut A,
    ) -> Option<A::Value> {
        let own = self.within_play(at.share, beneath, algebra)?;
        if !self.is_cumulative || at.repeats == 0.0 {
            return Some(own);
        }
        let last = self.keys.get(self.keys.count() - 1, beneath, algebra)?;
        Some(algebra.sum((&own, 1.0), (&last, at.repeats)).unwrap_or(own))
    }

    /// The value between the keys, at a share of one play.
    pub fn within_play<A: Algebra>(
        &self,
        share: f64,
        beneath: &A::Value,
        algebra: &mut A,
    ) -> Option<A::Value> {
        let count = self.keys.count();
        let last = self.keys.get(count - 1, beneath, algebra)?;
        if count == 1 || share >= 1.0 {
            return Some(last);
        }
        let is_discrete =
            self.mode == Mode::Discrete || algebra.sum((&last, 1.0), (&last, 0.0)).is_none();
        let stated = Some(self.times.clone()).filter(|times| !times.is_empty());
        let paced = || (self.mode == Mode::Paced).then(|| self.paced_times(beneath, algebra))?;
        let spans = if is_discrete { count } else { count - 1 };
        let even = || (0..count).map(|i| i as f64 / spans as f64).collect();
        let times: Vec<f64> = stated.or_else(paced).unwrap_or_else(even);
        let index = times.partition_point(|&time| time <= share).clamp(1, spans) - 1;
        let from = self.keys.get(index, beneath, algebra)?;
        if is_discrete {
            return Some(from);
        }
        let to = self.keys.get(index + 1, beneath, algebra)?;
        let time = (share - times[index]) / (times[index + 1] - times[index]);
        let exact = self.splines.get(index).unwrap_or(&Easing::LINEAR).at(time, false);
        let way = rounded(exact);
        let between = algebra.sum((&from, 1.0 - way), (&to, way));
        Some(between.unwrap_or(if exact < 0.5 { from } else { to }))
    }

    fn paced_times<A: Algebra>(&self, beneath: &A::Value, algebra: &mut A) -> Option<Vec<f64>> {
        let values = self.keys.all(beneath, algebra)?;
        let places: Option<Vec<_>> =
            values.iter().map(|value| algebra.coordinates(value)).collect();
        shares_of_way(&places?)
    }
}

/// How much of a polyline's length lies before each point. None if it has no length.
pub(super) fn shares_of_way(points: &[Vec<f64>]) -> Option<Vec<f64>> {
    let mut distances = vec![0.0];
    let mut total = 0.0;
    for pair in points.windows(2) {
        total += pair[0].iter().zip(&pair[1]).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt();
        distances.push(total);
    }
    total.is_normal().then(|| distances.iter().map(|distance| distance / total).collect())
}
