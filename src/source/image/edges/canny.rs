//! Canny's edges in colour, with Devernay's (1995) sub-pixel positions and linking.

use rayon::prelude::*;

use super::boundary::{Chain, Polyline};
use super::schneider::fit;
use crate::Rgba;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, point};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;

/// A chain must somewhere be steeper than this share of the image.
const STRONG_QUANTILE: f32 = 0.9;
/// In a nearly flat image that quantile is noise, so the slope must be at least this a pixel.
const MIN_STRONG_SLOPE: f32 = 8.0 * LEVEL;
/// A chain goes on down to this share of the strong slope: Canny's advice is a third to a half.
const WEAK_RATIO: f32 = 0.4;
/// A shorter chain would be all fade.
const MIN_POINTS: usize = 7;
/// Parabolic peaks are biased by up to about this many pixels.
const FIT_TOLERANCE: f64 = 0.12;

struct EdgePoint {
    pixel: Position,
    at: Point,
    normal: Point,
    slope: f32,
}

pub(in crate::source::image) fn canny(image: &Bitmap) -> Vec<Chain> {
    let slopes = Bitmap::from_fn(image.size, |at| gradient(image, at).0);
    let mut sampled = slopes.pixels.clone();
    let rank = (sampled.len() as f32 * STRONG_QUANTILE) as usize;
    let strong = sampled.select_nth_unstable_by(rank, f32::total_cmp).1.max(MIN_STRONG_SLOPE);
    let steep = image.size.positions().filter(|&at| slopes[at] >= WEAK_RATIO * strong);
    let points: Vec<EdgePoint> = steep.filter_map(|at| peak(image, &slopes, at)).collect();
    let is_edge = |chain: &Vec<usize>| {
        chain.len() >= MIN_POINTS && chain.iter().any(|&i| points[i].slope >= strong)
    };
    let curves = |chain: Vec<usize>| {
        fit(&smoothed(chain.iter().map(|&i| points[i].at).collect()), true, FIT_TOLERANCE)
    };
    link(&points, image.size).into_par_iter().filter(is_edge).map(curves).collect()
}

/// Di Zenzo's colour gradient: the steepest slope, and its direction up to sign.
fn gradient(image: &Bitmap, [x, y]: Position) -> (f32, Point) {
    let at = |dx, dy| Rgba::from(image.clamped([x as i32 + dx, y as i32 + dy]));
    // Scharr's weights, which keep the direction true.
    let slope = |across: &dyn Fn(i32) -> Rgba| {
        (across(-1) + across(1)) * (3.0 / 32.0) + across(0) * (10.0 / 32.0)
    };
    let (dx, dy) = (slope(&|i| at(1, i) - at(-1, i)), slope(&|i| at(i, 1) - at(i, -1)));
    let (xx, xy, yy) = (dx.dot(dx), dx.dot(dy), dy.dot(dy));
    let largest = 0.5 * (xx + yy + ((xx - yy).powi(2) + 4.0 * xy * xy).sqrt());
    let direction = if xx > yy { [largest - yy, xy] } else { [xy, largest - xx] };
    ((largest / 3.0).sqrt(), Point::from(direction).unit())
}

/// The edge point in a pixel whose slope is a maximum across the edge.
fn peak(image: &Bitmap, slopes: &Bitmap<f32>, pixel: Position) -> Option<EdgePoint> {
    let (slope, normal) = gradient(image, pixel);
    let ([x, y], [dx, dy]) =
        (pixel.map(|v| v as i32), if normal.x.abs() >= normal.y.abs() { [1, 0] } else { [0, 1] });
    let (before, after) = (slopes.clamped([x - dx, y - dy]), slopes.clamped([x + dx, y + dy]));
    let offset = f64::from(0.5 * (before - after) / (before - 2.0 * slope + after));
    let at = point(f64::from(x) + 0.5, f64::from(y) + 0.5) + point(dx.into(), dy.into()) * offset;
    (slope > before && slope >= after).then_some(EdgePoint { pixel, at, normal, slope })
}

/// Joins points that choose each other as the nearest along the edge.
fn link(points: &[EdgePoint], size: Extent) -> Vec<Vec<usize>> {
    /// Neighbours on one edge face within 45 degrees of each other, and lie within 45 of its run.
    const ALIGNED: f64 = std::f64::consts::FRAC_1_SQRT_2;
    let mut index = Bitmap::filled(size, u32::MAX);
    points.iter().zip(0..).for_each(|(p, i)| index[p.pixel] = i);
    let nearest = |p: &EdgePoint, sense: f64| {
        let around = index.around(p.pixel).map(|i| i as usize);
        let follows = |q: &EdgePoint| {
            p.normal.dot(q.normal).abs() > ALIGNED
                && sense * (q.at - p.at).unit().cross(p.normal) > ALIGNED
        };
        let distance = |i: &usize| (points[*i].at - p.at).length();
        around
            .filter(|&i| points.get(i).is_some_and(follows))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let choices: Vec<[Option<usize>; 2]> =
        points.par_iter().map(|p| [nearest(p, 1.0), nearest(p, -1.0)]).collect();
    let links = |i: usize| {
        choices[i]
            .into_iter()
            .flatten()
            .filter(|&j| choices[j].contains(&Some(i)))
            .collect::<Vec<_>>()
    };
    let (mut used, mut chains) = (vec![false; points.len()], Vec::new());
    // Open chains first, from their ends; what is left is loops.
    for start in (0..points.len()).filter(|&i| links(i).len() == 1).chain(0..points.len()) {
        let (mut chain, mut next) = (Vec::new(), Some(start).filter(|&i| !used[i]));
        while let Some(i) = next {
            used[i] = true;
            chain.push(i);
            next = links(i).into_iter().find(|&j| !used[j]);
        }
        if chain.len() > 2 {
            chain.extend(links(start).contains(&chain[chain.len() - 1]).then_some(start));
            chains.push(chain);
        }
    }
    chains
}

fn smoothed(mut line: Polyline) -> Polyline {
    let before = line.clone();
    for (point, around) in line[1..].iter_mut().zip(before.windows(3)) {
        *point = around[1].lerp(around[0].lerp(around[2], 0.5), 0.5);
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_upright_edge_is_found_inside_its_pixel() {
        let cover = |x: u32| (x as f32 + 1.0 - 6.3).clamp(0.0, 1.0);
        let image = Bitmap::from_fn(Extent::square(16), |[x, _]| (Rgba::WHITE * cover(x)).into());
        let [chain] = &canny(&image)[..] else { panic!("there is one edge") };
        assert!(
            chain
                .iter()
                .flat_map(|curve| curve.points())
                .all(|p| (p.x - 6.3).abs() < FIT_TOLERANCE)
        );
    }
}
