//! Gradients. Each hard stop becomes a feature, with a smooth ramp on either side.

use resvg::usvg;

use super::{Builder, straight};
use crate::geometry::{Affine, Curve, Point, Rect, point};
use crate::source::scene::{Binary, GradientShape, Layer, LayerId, Ramp, Spread, fine_density};
use crate::source::svg::tree::outline::{affine, circle, polygon};
use crate::{Result, Rgba};

type Stop = (f64, Rgba);

/// A slope is a hard stop if it is shorter than this share of the texture, than one of the drawing's
/// own pixels, and than [`HARD_STOP_SHARE`] of its shape. Editors write hard stops so.
const HARD_STOP_LENGTH: f64 = 1.0 / 2048.0;
const HARD_STOP_SHARE: f64 = 1.0 / 64.0;
/// The lattices of steep gradients may take about this many samples in all.
pub(super) const FINE_SAMPLES: f64 = (1u32 << 24) as f64;
/// The small lattices that follow one steep slope are about this many samples wide together.
const SAMPLES_ACROSS_SLOPE: f64 = 64.0;
/// A gradient that repeats more often than this in one shape is sampled, hard stops and all.
const MAX_PERIODS: f64 = 1024.0;
/// So is one this many periods from its start, where positions have too few digits left.
const FARTHEST_PERIOD: f64 = 1e9;
/// Shorter axes are points to `f32` input; SVG then asks for the last colour.
const MIN_AXIS: f64 = 1e-7;

impl Builder<'_> {
    pub fn linear_gradient(
        &mut self,
        g: &usvg::LinearGradient,
        opacity: f32,
        map: Affine,
        bounds: Rect,
    ) -> Result<LayerId> {
        let start = Point::from([g.x1(), g.y1()]);
        let along = Point::from([g.x2(), g.y2()]) - start;
        let frame = Affine { x: along, y: point(-along.y, along.x), shift: start };
        self.gradient(
            g,
            GradientShape::Linear,
            opacity,
            map * affine(g.transform()) * frame,
            bounds,
        )
    }

    pub fn radial_gradient(
        &mut self,
        g: &usvg::RadialGradient,
        opacity: f32,
        map: Affine,
        bounds: Rect,
    ) -> Result<LayerId> {
        let focus = Point::from([g.fx(), g.fy()]);
        let (radius, centre) = (f64::from(g.fr().get()), Point::from([g.cx(), g.cy()]) - focus);
        let axis =
            GradientShape::Radial { radius, centre, growth: f64::from(g.r().get()) - radius };
        self.gradient(
            g,
            axis,
            opacity,
            map * affine(g.transform()) * Affine::translate(focus),
            bounds,
        )
    }

    fn gradient(
        &mut self,
        g: &usvg::BaseGradient,
        axis: GradientShape,
        opacity: f32,
        map: Affine,
        bounds: Rect,
    ) -> Result<LayerId> {
        let linear_light = g.color_interpolation() == usvg::ColorInterpolation::LinearRGB;
        let stop = |stop: &usvg::Stop| {
            let [r, g, b, _] = straight(stop.color(), 1.0).0;
            let [r, g, b, _] =
                if linear_light { Rgba([r, g, b, 1.0]).to_linear().0 } else { [r, g, b, 1.0] };
            (f64::from(stop.offset().get()), Rgba([r, g, b, stop.opacity().get() * opacity]))
        };
        let stops: Vec<Stop> = g.stops().iter().map(stop).collect();
        let Some(to_gradient) =
            map.inverse().filter(|_| map.stretch() > MIN_AXIS && !stops.is_empty())
        else {
            let last =
                g.stops().last().map(|stop| straight(stop.color(), stop.opacity().get() * opacity));
            return Ok(self.colour(Rgba::from_straight(last.unwrap_or_default().0)));
        };
        let spread = match g.spread_method() {
            usvg::SpreadMethod::Pad => Spread::Pad,
            usvg::SpreadMethod::Repeat => Spread::Repeat,
            usvg::SpreadMethod::Reflect => Spread::Reflect,
        };
        let proportions = self.proportions.turn(point(1.0, 1.0));
        let mut ramp = Ramp {
            to_gradient,
            axis,
            spread,
            stops,
            linear_light,
            shortest_slope: 0.0,
            proportions,
        };
        ramp.shortest_slope = self.longest_hard_stop(&ramp, bounds);
        let area = to_gradient.bounds(bounds);
        let stretches = smooth_stretches(&ramp, area);
        if let Some(stretches) = stretches.as_ref().filter(|stretches| stretches.len() > 1) {
            let mut stack = Vec::new();
            for stops in stretches {
                let band = band(axis, stops[0].0, stops[stops.len() - 1].0, area, map);
                let stretch = Ramp { spread: Spread::Extend, stops: stops.clone(), ..ramp };
                let stretch = self.rationed(stretch, bounds);
                let paint = self.scene.add(Layer::Ramp(stretch));
                self.add_member(&mut stack, Binary::OVER, |this| this.enclosed(band, paint))?;
            }
            return Ok(self.scene.add(Layer::Stack(stack)));
        }
        if stretches.is_none() && has_jumps(&ramp) {
            self.report.warn(
                "a gradient's hard edges are approximated by samples, and blur when magnified",
            );
        }
        let ramp = self.rationed(ramp, bounds);
        let Affine { x, y, shift } = map;
        let key = (
            std::ptr::from_ref(g) as usize,
            [x.x, x.y, y.x, y.y, shift.x, shift.y, opacity.into(), ramp.shortest_slope]
                .map(f64::to_bits),
        );
        Ok(*self.ramps.entry(key).or_insert_with(|| self.scene.add(Layer::Ramp(ramp))))
    }

    /// In the gradient's position.
    fn longest_hard_stop(&self, ramp: &Ramp, bounds: Rect) -> f64 {
        let shape = self.proportions.bounds(bounds);
        let of_shape = HARD_STOP_SHARE * shape.width().max(shape.height());
        let rates = ramp.rates();
        let rate = (rates.x / ramp.proportions.x).max(rates.y / ramp.proportions.y);
        let length = HARD_STOP_LENGTH.min(self.pixel).min(of_shape) * rate;
        // A small round gradient is a shape in itself.
        if matches!(ramp.axis, GradientShape::Linear) {
            length
        } else {
            length.min(HARD_STOP_SHARE)
        }
    }

    /// A gradient that keeps its claim to fine lattices only if it needs them, and there is room.
    fn rationed(&mut self, ramp: Ramp, bounds: Rect) -> Ramp {
        let ordinary = |ramp| Ramp { shortest_slope: f64::INFINITY, ..ramp };
        let Some(density) = fine_density(&ramp, bounds) else { return ordinary(ramp) };
        let samples = samples_needed(&ramp, density, bounds);
        if samples <= self.fine_samples_left {
            self.fine_samples_left -= samples;
            return ramp;
        }
        self.report.warn("a gradient is too steep for the area that it covers, and is softer than it should be when magnified; spread its stops, or make them hard");
        ordinary(ramp)
    }
}

/// Roughly, for lattices of `density` along each slope within `bounds`.
fn samples_needed(ramp: &Ramp, density: Point, bounds: Rect) -> f64 {
    let (across, down) = (bounds.width() * density.x + 1.0, bounds.height() * density.y + 1.0);
    let [low, high] = ramp.range(bounds);
    let periods = if matches!(ramp.spread, Spread::Repeat | Spread::Reflect) {
        (high - low).ceil()
    } else {
        1.0
    };
    let along_slope = match ramp.axis {
        GradientShape::Linear => 2.0 * across.min(down),
        GradientShape::Radial { .. } => {
            let circle = std::f64::consts::TAU * periods * density.length() / ramp.rates().length();
            circle.min(2.0 * (across + down))
        }
    };
    let slopes = periods * ramp.slopes(bounds).count() as f64;
    (slopes * along_slope * SAMPLES_ACROSS_SLOPE).min(across * down)
}

fn has_jumps(ramp: &Ramp) -> bool {
    let ends_differ = ramp.stops.first().map(|s| s.1) != ramp.stops.last().map(|s| s.1);
    ramp.frequency() * ramp.shortest_slope > ramp.rate()
        || ramp.spread == Spread::Repeat && ends_differ
}

/// The stops that `area` sees, cut at each jump in colour; `None` where outlines cannot follow.
fn smooth_stretches(ramp: &Ramp, area: Rect) -> Option<Vec<Vec<Stop>>> {
    // The positions that can show. Those of circles start where the radius is zero.
    let (low, high) = match ramp.axis {
        GradientShape::Linear => (area.left, area.right),
        GradientShape::Radial { radius, growth, .. } if growth > 0.0 && ramp.fills_plane() => {
            let corners = area.corners().map(|p| ramp.axis.position(p).unwrap_or(0.0));
            (-radius / growth, corners.into_iter().fold(0.0, f64::max))
        }
        GradientShape::Radial { .. } => return None,
    };
    if !has_jumps(ramp) {
        return Some(Vec::new());
    }
    let (first, last) = (ramp.stops[0].1, ramp.stops[ramp.stops.len() - 1].1);
    let period =
        || [(0.0, first)].into_iter().chain(ramp.stops.iter().copied()).chain([(1.0, last)]);
    // Write the spread out as stops, so that a jump between two periods is found like any other.
    let stops: Vec<Stop> = match ramp.spread {
        Spread::Pad | Spread::Extend => [(low.min(0.0) - 1.0, first)]
            .into_iter()
            .chain(period())
            .chain([(high.max(1.0) + 1.0, last)])
            .collect(),
        _ if high - low > MAX_PERIODS || high.abs() > FARTHEST_PERIOD => return None,
        spread => (low.floor() as i64..=high.floor() as i64)
            .flat_map(|n| match spread == Spread::Reflect && n % 2 != 0 {
                true => period()
                    .rev()
                    .map(|(t, colour)| (n as f64 + 1.0 - t, colour))
                    .collect::<Vec<_>>(),
                false => period().map(|(t, colour)| (n as f64 + t, colour)).collect(),
            })
            .collect(),
    };
    Some(cut_at_jumps(&stops, ramp.shortest_slope))
}

/// Stops within `shortest` of each other act as one, with a colour before and a colour after. A
/// stretch ends wherever those differ.
fn cut_at_jumps(stops: &[Stop], shortest: f64) -> Vec<Vec<Stop>> {
    let mut stretches = Vec::new();
    let mut stretch = Vec::new();
    let mut rest = stops;
    while let Some(&(start, before)) = rest.first() {
        let (cluster, later) =
            rest.split_at(rest.partition_point(|stop| stop.0 - start <= shortest).max(1));
        let (end, after) = cluster[cluster.len() - 1];
        let at = 0.5 * (start + end);
        if before != after {
            stretch.push((at, before));
            stretches.push(std::mem::take(&mut stretch));
        }
        stretch.push((at, after));
        rest = later;
    }
    stretches.push(stretch);
    stretches.retain(|stretch| stretch.len() > 1);
    stretches
}

/// The outline of where a gradient's position runs from `from` to `to`.
fn band(axis: GradientShape, from: f64, to: f64, area: Rect, map: Affine) -> Vec<Curve> {
    match axis {
        GradientShape::Linear => {
            polygon(&Rect { left: from, right: to, ..area.inflate(area.height()) }.corners(), map)
        }
        GradientShape::Radial { radius, centre, growth } => [from, to]
            .into_iter()
            .filter(|t| radius + t * growth > 0.0)
            .flat_map(|t| circle(centre * t, radius + t * growth, map))
            .collect(),
    }
}
