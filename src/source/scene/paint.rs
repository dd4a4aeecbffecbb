//! Paints that vary from place to place: gradients and pictures.

use std::sync::Arc;

use crate::geometry::{Affine, Point, Rect, point};
use crate::picture::bitmap::{Bitmap, split};
use crate::{Rgba, Wrap};

/// How a gradient's position follows from a point.
#[derive(Clone, Copy)]
pub(crate) enum GradientShape {
    /// The position is x.
    Linear,
    /// The position of the last circle through the point, from a circle of `radius` at the origin
    /// to one that is `growth` larger at `centre`.
    Radial { radius: f64, centre: Point, growth: f64 },
}

impl GradientShape {
    pub fn position(self, p: Point) -> Option<f64> {
        let Self::Radial { radius, centre, growth } = self else { return Some(p.x) };
        let a = centre.dot(centre) - growth * growth;
        let (b, c) = (p.dot(centre) + radius * growth, p.dot(p) - radius * radius);
        let q = b + (b * b - a * c).sqrt().copysign(b);
        let roots = if q == 0.0 && c == 0.0 { [0.0; 2] } else { [q / a, c / q] };
        roots.into_iter().filter(|t| t.is_finite() && radius + t * growth >= 0.0).reduce(f64::max)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spread {
    Pad,
    Repeat,
    Reflect,
    /// Carries on along the first and last slopes, so that a stretch between two hard stops is
    /// smooth across both of them.
    Extend,
}

/// A gradient, or a smooth stretch of one.
#[derive(Clone)]
pub(crate) struct Ramp {
    /// From texture coordinates.
    pub to_gradient: Affine,
    pub axis: GradientShape,
    pub spread: Spread,
    /// Positions in order, with straight colours. Never empty.
    pub stops: Vec<(f64, Rgba)>,
    pub linear_light: bool,
    /// Slopes no longer than this in position get no lattice of their own.
    pub shortest_slope: f64,
    /// The texture's sides, as shares of the longer one.
    pub proportions: Point,
}

impl Ramp {
    pub fn is_opaque(&self) -> bool {
        self.fills_plane() && self.stops.iter().all(|stop| stop.1.alpha() == 1.0)
    }

    /// Whether the circles are nested. Otherwise they sweep only a cone.
    pub fn fills_plane(&self) -> bool {
        !matches!(self.axis, GradientShape::Radial { centre, growth, .. } if centre.length() >= growth.abs())
    }

    /// How fast the position changes along u and along v, roughly.
    pub fn rates(&self) -> Point {
        let Affine { x, y, .. } = self.to_gradient;
        match self.axis {
            GradientShape::Linear => point(x.x.abs(), y.x.abs()),
            GradientShape::Radial { centre, growth, .. } => {
                point(x.length(), y.length()) * (1.0 / growth.abs().max(centre.length()))
            }
        }
    }

    /// How fast it changes across the texture, roughly.
    pub fn rate(&self) -> f64 {
        match self.axis {
            GradientShape::Linear => self.rates().length(),
            GradientShape::Radial { centre, growth, .. } => {
                self.to_gradient.stretch() / growth.abs().max(centre.length())
            }
        }
    }

    /// Bounds on the position within a rectangle of the texture.
    pub fn range(&self, rect: Rect) -> [f64; 2] {
        let corners = rect.corners().map(|p| self.to_gradient.apply(p));
        let position = |p| self.axis.position(p).unwrap_or(0.0);
        let highest = corners.into_iter().map(position).fold(f64::NEG_INFINITY, f64::max);
        match self.axis {
            GradientShape::Linear => {
                [corners.into_iter().map(position).fold(highest, f64::min), highest]
            }
            GradientShape::Radial { centre, growth, .. } if growth > 0.0 && self.fills_plane() => {
                // The circles are closest together on the side of the focus.
                let middle = self.to_gradient.apply(rect.centre());
                let reach = corners.into_iter().map(|p| (p - middle).length()).fold(0.0, f64::max);
                [position(middle) - reach / (growth - centre.length()), highest]
            }
            GradientShape::Radial { .. } => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// The pairs of stops between which the colour changes, of those that may show within `rect`.
    pub fn slopes(&self, rect: Rect) -> impl Iterator<Item = &[(f64, Rgba)]> {
        let repeats = matches!(self.spread, Spread::Repeat | Spread::Reflect);
        let [low, high] =
            if repeats { [f64::NEG_INFINITY, f64::INFINITY] } else { self.range(rect) };
        self.stops
            .windows(2)
            .filter(move |pair| pair[0].1 != pair[1].1 && pair[1].0 >= low && pair[0].0 <= high)
    }

    /// The most that a channel changes for a unit of position, within `rect`.
    pub fn steepest_slope(&self, rect: Rect) -> f64 {
        let followed = self.slopes(rect).filter(|pair| pair[1].0 - pair[0].0 > self.shortest_slope);
        followed
            .map(|pair| f64::from((pair[1].1 - pair[0].1).peak()) / (pair[1].0 - pair[0].0))
            .fold(0.0, f64::max)
    }

    /// How many of its shortest slopes would fit across the texture.
    pub fn frequency(&self) -> f64 {
        let slopes = self.stops.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        self.rate() / slopes.map(|pair| pair[1].0 - pair[0].0).fold(f64::INFINITY, f64::min)
    }

    pub fn at(&self, uv: Point) -> Rgba {
        self.axis.position(self.to_gradient.apply(uv)).map_or(Rgba::CLEAR, |t| self.colour(t))
    }

    fn colour(&self, t: f64) -> Rgba {
        let t = match self.spread {
            Spread::Pad | Spread::Extend => t,
            Spread::Repeat => t - t.floor(),
            Spread::Reflect => 1.0 - (t - 2.0 * (0.5 * t).floor() - 1.0).abs(),
        };
        let last = self.stops.len() - 1;
        let next = self.stops.partition_point(|stop| stop.0 <= t).max(1).min(last);
        let ((from, a), (to, b)) = (self.stops[next.saturating_sub(1)], self.stops[next]);
        let share = if to > from { ((t - from) / (to - from)) as f32 } else { f32::from(t >= to) };
        let share = if self.spread == Spread::Extend { share } else { share.clamp(0.0, 1.0) };
        let colour = Rgba::from_straight(a.lerp(b, share).clamped().0);
        if self.linear_light { colour.to_encoded() } else { colour }
    }

    /// The colour, if it has only one over `rect`.
    pub fn constant_over(&self, rect: Rect) -> Option<Rgba> {
        let is_level = match self.spread {
            Spread::Extend => self.stops.windows(2).all(|pair| pair[0].1 == pair[1].1),
            _ => self.slopes(rect).next().is_none(),
        };
        (is_level && self.fills_plane()).then(|| self.at(rect.centre()))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Interpolation {
    Nearest,
    Linear,
}

/// Pixels: an embedded image, or the smooth part of a filter.
pub(crate) struct ImagePaint {
    pub pixels: Arc<Bitmap>,
    /// From texture coordinates to pixels.
    pub to_pixels: Affine,
    pub interpolation: Interpolation,
    pub wrap: Wrap,
    /// Whether a filter made the pixels, so that they are only near the truth themselves.
    pub is_filtered: bool,
}

impl ImagePaint {
    pub fn at(&self, uv: Point) -> Rgba {
        let [x, y] = <[f32; 2]>::from(self.to_pixels.apply(uv));
        let pixel = |x, y| Rgba::from(self.pixels.wrapped([x, y], [self.wrap; 2]));
        match self.interpolation {
            Interpolation::Nearest => pixel(split(x).0, split(y).0),
            Interpolation::Linear => {
                let [width, height] = self.pixels.size.map(|side| side as f32);
                self.pixels.bilinear([x / width, y / height], [self.wrap; 2], Rgba::from)
            }
        }
    }

    /// The colour, if every pixel that `rect` reads has the same one.
    pub fn constant_over(&self, rect: Rect) -> Option<Rgba> {
        /// Interpolation reaches less than this many pixels.
        const REACH: f64 = 1.0;
        if self.wrap != Wrap::Clamp {
            return None;
        }
        let bounds = self.to_pixels.bounds(rect).inflate(REACH);
        let span = |low: f64, high: f64, side: u32| {
            (low as u32).min(side - 1)..=(high as u32).min(side - 1)
        };
        let columns = span(bounds.left, bounds.right, self.pixels.size[0]);
        let mut rows = span(bounds.top, bounds.bottom, self.pixels.size[1]);
        let first = self.pixels[[*columns.start(), *rows.start()]];
        rows.all(|y| columns.clone().all(|x| self.pixels[[x, y]] == first)).then(|| first.into())
    }
}
