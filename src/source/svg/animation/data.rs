//! The values of attributes, as what can be weighted and summed.

use std::fmt;

use svgtypes::{Length, LengthListParser, LengthUnit, PathParser, PathSegment};

/// So many pixels, percent and ems together.
type Amount = [f64; 3];

#[derive(Clone)]
pub(in crate::source::svg) enum Data {
    Amounts(Vec<Amount>),
    /// Each command in its absolute form, and its numbers.
    Path(Vec<(char, Vec<f64>)>),
    /// It only changes at once.
    Text(String),
}

impl Data {
    pub fn of_numbers(numbers: impl IntoIterator<Item = f64>) -> Self {
        Self::Amounts(numbers.into_iter().map(|number| [number, 0.0, 0.0]).collect())
    }

    pub fn of_list(text: &str) -> Self {
        let amounts = LengthListParser::from(text.trim()).map(|length| length.ok().map(amount));
        amounts.collect::<Option<_>>().map_or_else(|| Self::Text(text.into()), Self::Amounts)
    }

    pub fn of_path(text: &str) -> Self {
        absolute(text).map_or_else(|| Self::Text(text.into()), Self::Path)
    }

    /// With a percentage as a share of 1.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        let Self::Amounts(amounts) = self else { return None };
        Some(amounts.iter().map(|[pixels, percent, _]| pixels + 0.01 * percent).collect())
    }

    /// None unless the two have the same shape.
    pub fn sum(&self, weight: f64, other: &Self, other_weight: f64) -> Option<Self> {
        let mix = |(a, b): (&f64, &f64)| a * weight + b * other_weight;
        match (self, other) {
            (Self::Amounts(a), Self::Amounts(b)) if a.len() == b.len() => {
                let each = |(a, b): (&Amount, &Amount)| [0, 1, 2].map(|i| mix((&a[i], &b[i])));
                Some(Self::Amounts(a.iter().zip(b).map(each).collect()))
            }
            (Self::Path(a), Self::Path(b)) if a.iter().map(|s| s.0).eq(b.iter().map(|s| s.0)) => {
                let segments = a.iter().zip(b).map(|((command, a), (_, b))| {
                    let mut numbers: Vec<f64> = a.iter().zip(b).map(mix).collect();
                    // An arc's two flags change halfway.
                    for flag in numbers.iter_mut().skip(3).take(2).filter(|_| *command == 'A') {
                        *flag = f64::from(*flag >= 0.5);
                    }
                    (*command, numbers)
                });
                Some(Self::Path(segments.collect()))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Data {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => out.write_str(text),
            Self::Path(segments) => segments.iter().try_for_each(|(command, numbers)| {
                write!(out, "{command}")?;
                numbers.iter().try_for_each(|&number| write!(out, " {}", number as f32))
            }),
            Self::Amounts(amounts) => {
                let spelled = amounts.iter().map(|amount| match amount.map(|part| part as f32) {
                    [pixels, 0.0, 0.0] => pixels.to_string(),
                    [0.0, percent, 0.0] => format!("{percent}%"),
                    [pixels, percent, ems] => format!("calc({pixels}px + {percent}% + {ems}em)"),
                });
                out.write_str(&spelled.collect::<Vec<_>>().join(" "))
            }
        }
    }
}

fn amount(Length { number, unit }: Length) -> Amount {
    let per_inch = |count: f64| [number * 96.0 / count, 0.0, 0.0];
    match unit {
        LengthUnit::Percent => [0.0, number, 0.0],
        LengthUnit::Em => [0.0, 0.0, number],
        LengthUnit::Ex => [0.0, 0.0, 0.5 * number],
        LengthUnit::In => per_inch(1.0),
        LengthUnit::Cm => per_inch(2.54),
        LengthUnit::Mm => per_inch(25.4),
        LengthUnit::Pt => per_inch(72.0),
        LengthUnit::Pc => per_inch(6.0),
        _ => [number, 0.0, 0.0],
    }
}

/// Browsers blend two paths whose commands differ only in being relative.
fn absolute(text: &str) -> Option<Vec<(char, Vec<f64>)>> {
    use PathSegment::*;
    let mut segments = Vec::new();
    let (mut start, mut last) = ([0.0; 2], [0.0; 2]);
    for segment in PathParser::from(text) {
        let segment = segment.ok()?;
        let [left, top] = if segment.is_abs() { [0.0; 2] } else { last };
        let (command, mut numbers, points) = match segment {
            MoveTo { x, y, .. } => ('M', vec![], vec![[x, y]]),
            LineTo { x, y, .. } => ('L', vec![], vec![[x, y]]),
            HorizontalLineTo { x, .. } => ('H', vec![left + x], vec![]),
            VerticalLineTo { y, .. } => ('V', vec![top + y], vec![]),
            CurveTo { x1, y1, x2, y2, x, y, .. } => ('C', vec![], vec![[x1, y1], [x2, y2], [x, y]]),
            SmoothCurveTo { x2, y2, x, y, .. } => ('S', vec![], vec![[x2, y2], [x, y]]),
            Quadratic { x1, y1, x, y, .. } => ('Q', vec![], vec![[x1, y1], [x, y]]),
            SmoothQuadratic { x, y, .. } => ('T', vec![], vec![[x, y]]),
            EllipticalArc { rx, ry, x_axis_rotation, large_arc, sweep, x, y, .. } => {
                ('A', vec![rx, ry, x_axis_rotation, large_arc.into(), sweep.into()], vec![[x, y]])
            }
            ClosePath { .. } => ('Z', vec![], vec![]),
        };
        numbers.extend(points.into_iter().flat_map(|[x, y]| [left + x, top + y]));
        last = match (command, &numbers[..]) {
            ('H', &[x]) => [x, last[1]],
            ('V', &[y]) => [last[0], y],
            (_, &[.., x, y]) => [x, y],
            _ => start,
        };
        start = if command == 'M' { last } else { start };
        segments.push((command, numbers));
    }
    Some(segments)
}
