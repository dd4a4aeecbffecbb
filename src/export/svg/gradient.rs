//! A tiled fill as a gradient, where one fits.

use super::Layers;
use crate::Rgba;
use crate::fbt::map::Tile;
use crate::fbt::paints::Paint;
use crate::geometry::extent::Extent;
use crate::geometry::{Point, point};
use crate::picture::colour::{LEVEL, Mean};

/// A gradient fits if it is off by no more than the first on average, and nowhere by the second.
/// That is about what the lattices themselves may be off by.
const TOLERANCE: [f32; 2] = [1.5 * LEVEL, 6.0 * LEVEL];
/// With fewer probes inside a fill, any gradient would seem to fit.
const FEWEST_PROBES: usize = 24;
/// The probes along a tile's side are between these.
const PROBES: [u32; 2] = [6, 32];
/// A gradient's colours are averaged in this many stretches, of which the needed ones become stops.
const STRETCHES: usize = 48;
const STOP_TOLERANCE: f32 = 0.6 * LEVEL;

/// In the drawing's units.
pub(super) enum Shape {
    Linear { from: Point, to: Point },
    Radial { centre: Point, radius: f64 },
}

/// A position along a gradient, and a colour that is not premultiplied.
type Stop = (f64, Rgba);

pub(super) struct Gradient {
    pub shape: Shape,
    pub stops: Vec<Stop>,
}

/// A place inside a fill, in the drawing's units.
struct Probe {
    at: Point,
    colour: Rgba,
    /// How the colour changes along x and along y.
    slopes: [Rgba; 2],
}

/// `scale` is from texels to the drawing's units.
pub(super) fn fit(layers: &Layers, tiles: &[Tile], scale: Point) -> Option<Gradient> {
    let probes: Vec<Probe> = tiles.iter().flat_map(|tile| probes(layers, tile, scale)).collect();
    if probes.len() < FEWEST_PROBES || layers.fbt.paints.nearest {
        return None;
    }
    // The structure tensor, whose main axis is a linear gradient's. A radial one's centre is where
    // the slopes' lines come nearest to meeting, by least squares.
    let (mut xx, mut xy, mut yy, mut pull) = (0.0, 0.0, 0.0, Point::default());
    for Probe { at, slopes: [x, y], .. } in &probes {
        let [a, b, c] = [x.dot(*x), x.dot(*y), y.dot(*y)].map(f64::from);
        (xx, xy, yy) = (xx + a, xy + b, yy + c);
        pull = pull + point(c * at.x - b * at.y, a * at.y - b * at.x);
    }
    let axis = Point::polar(0.5 * libm::atan2(2.0 * xy, xx - yy));
    if let Some((stops, [low, high])) = stops_along(&probes, |p| p.dot(axis)) {
        let stops =
            stops.into_iter().map(|(at, colour)| ((at - low) / (high - low), colour)).collect();
        return Some(Gradient {
            shape: Shape::Linear { from: axis * low, to: axis * high },
            stops,
        });
    }
    let centre =
        point(xx * pull.x + xy * pull.y, xy * pull.x + yy * pull.y) * (1.0 / (xx * yy - xy * xy));
    let (stops, [_, radius]) = stops_along(&probes, |p| (p - centre).length())?;
    let stops = stops.into_iter().map(|(at, colour)| (at.max(0.0) / radius, colour)).collect();
    Some(Gradient { shape: Shape::Radial { centre, radius }, stops })
}

fn probes(layers: &Layers, tile: &Tile, scale: Point) -> Vec<Probe> {
    let (paints, rect) = (&layers.fbt.paints, tile.rect());
    let samples = match tile.paint {
        Paint::Flat(_) => Extent::square(1),
        Paint::Shaded(shade) => paints.shades[shade as usize].extent(),
    };
    let count = samples.with_sides(|side| (2 * side).clamp(PROBES[0], PROBES[1]));
    let step = point(rect.width() / f64::from(count[0]), rect.height() / f64::from(count[1]));
    let colour = |p: Point| paints.stored_colour(tile.paint, p.into());
    let probe = |[x, y]: [u32; 2]| {
        let p = point(
            rect.left + (f64::from(x) + 0.5) * step.x,
            rect.top + (f64::from(y) + 0.5) * step.y,
        );
        let slope =
            |half: Point, units: f64| (colour(p + half) - colour(p - half)) * (1.0 / units as f32);
        let across = slope(point(0.5 * step.x, 0.0), step.x * scale.x);
        let down = slope(point(0.0, 0.5 * step.y), step.y * scale.y);
        let at = point(p.x * scale.x, p.y * scale.y);
        (layers.fill_at(p) == Some(tile.fill)).then(|| Probe {
            at,
            colour: colour(p),
            slopes: [across, down],
        })
    };
    count.positions().filter_map(probe).collect()
}

/// The stops, and the first and last position, if the colours follow a position closely enough.
fn stops_along(probes: &[Probe], position: impl Fn(Point) -> f64) -> Option<(Vec<Stop>, [f64; 2])> {
    let positions: Vec<f64> = probes.iter().map(|probe| position(probe.at)).collect();
    let low = positions.iter().copied().fold(f64::MAX, f64::min);
    let high = positions.iter().copied().fold(f64::MIN, f64::max);
    let count = STRETCHES.min(probes.len() / 8);
    let mut stretches = vec![(0.0, Mean::default()); count];
    for (probe, &at) in probes.iter().zip(&positions) {
        let (sum, mean) =
            &mut stretches[(((at - low) / (high - low) * count as f64) as usize).min(count - 1)];
        *sum += at;
        mean.add(probe.colour, 1.0);
    }
    let stop = |(sum, mean): (f64, Mean)| {
        Some((sum / f64::from(mean.weight), Rgba(mean.get()?.to_straight())))
    };
    let mut all: Vec<Stop> = stretches.into_iter().filter_map(stop).collect();
    if all.len() < 2 || !(high - low).is_normal() {
        return None;
    }
    // The outer stretches' slopes run on to the fill's own ends, which lie a little past the probes.
    let margin = (high - low) / STRETCHES as f64;
    let (ends, last) = ([low - margin, high + margin], all.len() - 1);
    (all[0], all[last]) = (
        (ends[0], between(all[0], all[1], ends[0])),
        (ends[1], between(all[last - 1], all[last], ends[1])),
    );
    let mut stops = vec![all[0]];
    add_needed(&all, &mut stops);

    let error = |(probe, &at): (&Probe, &f64)| {
        let next = stops.partition_point(|stop| stop.0 < at).clamp(1, stops.len() - 1);
        (Rgba::from_straight(between(stops[next - 1], stops[next], at).0) - probe.colour).peak()
    };
    let errors: Vec<f32> = probes.iter().zip(&positions).map(error).collect();
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    (mean <= TOLERANCE[0] && errors.iter().all(|&error| error <= TOLERANCE[1]))
        .then_some((stops, ends))
}

fn between(first: Stop, second: Stop, at: f64) -> Rgba {
    first.1.lerp(second.1, ((at - first.0) / (second.0 - first.0)) as f32)
}

/// Adds those stops after the first that the others cannot stand for, after Douglas and Peucker.
fn add_needed(all: &[Stop], kept: &mut Vec<Stop>) {
    let (first, last) = (all[0], all[all.len() - 1]);
    let error = |i: usize| (between(first, last, all[i].0) - all[i].1).peak();
    match (1..all.len() - 1).max_by(|&a, &b| error(a).total_cmp(&error(b))) {
        Some(worst) if error(worst) > STOP_TOLERANCE => {
            add_needed(&all[..=worst], kept);
            add_needed(&all[worst..], kept);
        }
        _ => kept.push(last),
    }
}
