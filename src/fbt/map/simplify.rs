//! Gives up a map's finest detail, by putting one curve in place of several.

use super::{Chain, PlanarMap, Site, unit_of};
use crate::geometry::{Curve, Point, point};

/// The most curves that become one, which bounds the work.
const LONGEST_RUN: usize = 24;
/// Where along each curve it is held against its replacement.
const PROBES: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
/// Rounds of fitting a quadratic and then finding where the probes lie along it.
const ROUNDS: usize = 3;

impl PlanarMap {
    /// No curve moves by more than `tolerance` texels. Chains keep their ends, so borders stay closed.
    pub fn simplified(&self, tolerance: f64) -> Self {
        let chain = |chain: &Chain| {
            simplified(chain, &Vec::from_iter(self.curves(chain)), unit_of(self.grid), tolerance)
        };
        let chains = self.chains.iter().map(chain).collect();
        Self { grid: self.grid, chains, fills: self.fills.clone(), tiles: self.tiles.clone() }
    }
}

fn simplified(chain: &Chain, mut curves: &[Curve], unit: f64, tolerance: f64) -> Chain {
    let step = unit * f64::from(1 << chain.shift);
    let site =
        |p: &Point| -> Site { [p.x, p.y].map(|v| ((v / step).round() as i32) << chain.shift) };
    let (mut degrees, mut points) = (Vec::new(), vec![chain.points[0]]);
    while let Some(&first) = curves.first() {
        let runs = 1..=curves.len().min(LONGEST_RUN);
        let fits = runs.map(|count| (count, replacement(&curves[..count], tolerance)));
        // A lone cubic may fit no quadratic, and then stays as it is.
        let found = fits.take_while(|fit| fit.1.is_some()).last();
        let (count, curve) =
            found.map_or((1, first), |(count, curve)| (count, curve.unwrap_or(first)));
        degrees.push(curve.degree() as u8);
        points.extend(curve.points()[1..].iter().map(site));
        curves = &curves[count..];
    }
    Chain { sides: chain.sides, shift: chain.shift, degrees, points }
}

/// A line, or else a quadratic, that stays within `tolerance` of some curves and has their ends.
fn replacement(curves: &[Curve], tolerance: f64) -> Option<Curve> {
    let (start, end) = (curves[0].start(), curves[curves.len() - 1].end());
    let probes: Vec<Point> =
        curves.iter().flat_map(|curve| PROBES.map(|t| curve.piece().at(t))).collect();
    let strays = |p: &Point| {
        if start == end { (*p - start).length() } else { p.distance_to_segment(start, end) }
    };
    if probes.iter().all(|p| strays(p) <= tolerance) {
        return Some(Curve::line(start, end));
    }

    // The first guess at each probe's parameter is its share of the length.
    let mut ts = Vec::with_capacity(probes.len());
    let mut length = 0.0;
    for (&from, &to) in [start].iter().chain(&probes).zip(&probes) {
        length += (to - from).length();
        ts.push(length);
    }
    ts.iter_mut().for_each(|t| *t /= length);
    let at = |control: Point, t: f64| start.lerp(control, t).lerp(control.lerp(end, t), t);
    let mut control = start;
    for _ in 0..ROUNDS {
        // The control with least squared error, and then a step of Newton's method for each parameter.
        let (mut sum, mut weight) = (point(0.0, 0.0), 0.0);
        for (&probe, &t) in probes.iter().zip(&ts) {
            let share = 2.0 * t * (1.0 - t);
            sum = sum + (probe - at(point(0.0, 0.0), t)) * share;
            weight += share * share;
        }
        control = sum * (1.0 / weight);
        for (&probe, t) in probes.iter().zip(&mut ts) {
            let velocity = (control - start).lerp(end - control, *t) * 2.0;
            *t = (*t + (probe - at(control, *t)).dot(velocity) / velocity.dot(velocity))
                .clamp(0.0, 1.0);
        }
    }
    let is_near =
        probes.iter().zip(&ts).all(|(&probe, &t)| (probe - at(control, t)).length() <= tolerance);
    is_near.then(|| Curve::new(&[start, control, end]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polygon_of_many_sides_becomes_a_few_arcs_of_its_circle() {
        let corner = |i: u32| Point::polar(f64::from(i) * std::f64::consts::TAU / 96.0) * 0.4;
        let corners: Vec<[f64; 2]> = (0..96).map(corner).map(|p| [0.5 + p.x, 0.5 + p.y]).collect();
        let map = PlanarMap::of_polygon(&corners).simplified(0.001);
        assert!((4..=10).contains(&map.chains[0].degrees.len()));
        for curve in map.curves(&map.chains[0]) {
            let radius = |t: f64| (curve.piece().at(t) - point(0.5, 0.5)).length();
            assert!((0..=10).all(|i| (radius(f64::from(i) / 10.0) - 0.4).abs() < 0.0013));
        }
    }
}
