//! CSS's transforms and basic shapes, as SVG's matrices and paths.

use super::cascade::Style;
use super::syntax::{Value, split, values};
use super::value::Units;
use crate::geometry::Rect;

/// The box that percentages are of, with the units of other lengths.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub bounds: Rect,
    pub units: Units,
}

impl Frame {
    fn size(self) -> [f64; 2] {
        [self.bounds.width(), self.bounds.height()]
    }

    fn length(self, text: &str, axis: usize) -> Option<f64> {
        self.units.pixels(text, self.size()[axis])
    }

    /// One or two keywords or lengths, as a point.
    fn position(self, words: &[Value]) -> Option<[f64; 2]> {
        let mut words = [0, 1].map(|i| words.get(i).map_or("center", |word| word.text));
        if ["top", "bottom"].contains(&words[0]) || ["left", "right"].contains(&words[1]) {
            words.reverse();
        }
        let along = |axis: usize| match words[axis] {
            "left" | "top" => Some(0.0),
            "center" => self.length("50%", axis),
            "right" | "bottom" => self.length("100%", axis),
            length => self.length(length, axis),
        };
        Some([self.bounds.left + along(0)?, self.bounds.top + along(1)?])
    }

    /// The whole of an element's transform as an attribute. None if it leaves the plane.
    pub fn transform(self, style: &Style) -> Option<String> {
        let set = |name: &str| style.own.get(name).filter(|value| *value != "none");
        let mut steps = String::new();
        for name in ["translate", "rotate", "scale"] {
            if let Some(value) = set(name) {
                steps += &self.step(
                    name,
                    &values(value)
                        .iter()
                        .map(|word| word.text)
                        .filter(|word| *word != "z")
                        .collect::<Vec<_>>(),
                )?;
            }
        }
        match set("transform") {
            Some(list) if style.has_css_transform => {
                for function in values(list).iter().filter(|function| function.text != ",") {
                    let arguments: Vec<&str> = values(function.inside)
                        .iter()
                        .map(|word| word.text)
                        .filter(|word| *word != ",")
                        .collect();
                    steps += &self.step(&function.function()?, &arguments)?;
                }
            }
            attribute => steps.extend(attribute.cloned()),
        }
        let [x, y] =
            self.position(&values(set("transform-origin").map_or("0 0", |origin| origin)))?;
        Some(format!("translate({x} {y}) {steps} translate({} {})", -x, -y))
    }

    fn step(self, name: &str, arguments: &[&str]) -> Option<String> {
        let whole = |i: usize| {
            if name.starts_with("translate") {
                self.size()[usize::from(i == 1 || name == "translatey")]
            } else {
                1.0
            }
        };
        let numbers: Vec<f64> = arguments
            .iter()
            .enumerate()
            .map(|(i, text)| self.units.pixels(text, whole(i)))
            .collect::<Option<_>>()?;
        let (tan, cos) = (
            |degrees: f64| libm::tan(degrees.to_radians()),
            |degrees: f64| libm::cos(degrees.to_radians()),
        );
        let [a, b, c, d, e, f] = match (name, &numbers[..]) {
            ("matrix", &[a, b, c, d, e, f])
            | ("matrix3d", &[a, b, _, 0.0, c, d, _, 0.0, _, _, _, _, e, f, _, 1.0]) => {
                [a, b, c, d, e, f]
            }
            ("translate" | "translatex", &[x]) => [1.0, 0.0, 0.0, 1.0, x, 0.0],
            ("translatey", &[y]) => [1.0, 0.0, 0.0, 1.0, 0.0, y],
            ("translate" | "translate3d", &[x, y, ..]) => [1.0, 0.0, 0.0, 1.0, x, y],
            ("translatez" | "scalez", _) => return Some(String::new()),
            ("scale", &[both]) => [both, 0.0, 0.0, both, 0.0, 0.0],
            ("scale" | "scale3d", &[x, y, ..]) => [x, 0.0, 0.0, y, 0.0, 0.0],
            ("scalex", &[x]) => [x, 0.0, 0.0, 1.0, 0.0, 0.0],
            ("scaley", &[y]) => [1.0, 0.0, 0.0, y, 0.0, 0.0],
            ("rotate" | "rotatez", &[angle]) | ("rotate3d", &[0.0, 0.0, 1.0, angle]) => {
                return Some(format!("rotate({angle}) "));
            }
            ("rotate", &[angle, x, y]) => return Some(format!("rotate({angle} {x} {y}) ")),
            ("rotatex", &[angle]) => [1.0, 0.0, 0.0, cos(angle), 0.0, 0.0],
            ("rotatey", &[angle]) => [cos(angle), 0.0, 0.0, 1.0, 0.0, 0.0],
            ("skew" | "skewx", &[x]) => [1.0, 0.0, tan(x), 1.0, 0.0, 0.0],
            ("skewy", &[y]) => [1.0, tan(y), 0.0, 1.0, 0.0, 0.0],
            ("skew", &[x, y]) => [1.0, tan(y), tan(x), 1.0, 0.0, 0.0],
            _ => return None,
        };
        Some(format!("matrix({a} {b} {c} {d} {e} {f}) "))
    }

    /// A basic shape as an element.
    pub fn shape(self, function: &Value) -> Option<String> {
        let (Rect { left, top, right, bottom }, words) = (self.bounds, values(function.inside));
        let parted = |word: &str| {
            words
                .iter()
                .position(|own| own.is(word))
                .map_or((&words[..], &[][..]), |i| (&words[..i], &words[i + 1..]))
        };
        let mut parts = split(function.inside);
        let rule = if ["evenodd", "nonzero"].contains(parts.first()?) {
            parts.remove(0)
        } else {
            "nonzero"
        };
        match &*function.function()? {
            name @ ("circle" | "ellipse") => {
                let (radii, at) = parted("at");
                let [x, y] = self.position(at)?;
                let gaps = [x - left, right - x, y - top, bottom - y].map(f64::abs);
                let radius = |axis: usize| {
                    let diagonal = (0.5 * (self.size()[0].powi(2) + self.size()[1].powi(2))).sqrt();
                    let (word, gaps, whole) = if name == "circle" {
                        (radii.first(), &gaps[..], diagonal)
                    } else {
                        (radii.get(axis), &gaps[2 * axis..][..2], self.size()[axis])
                    };
                    match word.map_or("closest-side", |word| word.text) {
                        "closest-side" => gaps.iter().copied().reduce(f64::min),
                        "farthest-side" => gaps.iter().copied().reduce(f64::max),
                        length => self.units.pixels(length, whole),
                    }
                };
                Some(format!(
                    r#"<ellipse cx="{x}" cy="{y}" rx="{}" ry="{}"/>"#,
                    radius(0)?,
                    radius(1)?
                ))
            }
            name @ ("inset" | "xywh" | "rect") => {
                let (sides, radii) = parted("round");
                let word = |i: usize| {
                    sides
                        .get(i)
                        .or(sides.get(i % 2).filter(|_| i >= 2))
                        .or(sides.first())
                        .map(|word| word.text)
                };
                let side = |i: usize| self.length(word(i)?, (i + usize::from(name != "xywh")) % 2);
                let [a, b, c, d] = [side(0)?, side(1)?, side(2)?, side(3)?];
                let [x, y, width, height] = match name {
                    "xywh" => [a, b, c, d],
                    "rect" => [d, a, b - d, c - a],
                    _ => [d, a, self.size()[0] - b - d, self.size()[1] - a - c],
                };
                let radius = radii.first().map_or(Some("0"), |first| {
                    radii.iter().all(|other| other.text == first.text).then_some(first.text)
                })?;
                let (x, y, rx, ry) =
                    (left + x, top + y, self.length(radius, 0)?, self.length(radius, 1)?);
                let shrink = (0.5 * width / rx).min(0.5 * height / ry).min(1.0);
                Some(format!(
                    r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{}" ry="{}"/>"#,
                    rx * shrink,
                    ry * shrink
                ))
            }
            "polygon" => {
                let points: Vec<String> = parts
                    .iter()
                    .map(|part| self.position(&values(part)).map(|[x, y]| format!("{x},{y}")))
                    .collect::<Option<_>>()?;
                Some(format!(r#"<polygon clip-rule="{rule}" points="{}"/>"#, points.join(" ")))
            }
            "path" => Some(format!(
                r#"<path clip-rule="{rule}" transform="translate({left} {top})" d="{}"/>"#,
                super::escaped(&words.last()?.string()?)
            )),
            _ => None,
        }
    }
}
