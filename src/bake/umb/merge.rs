//! The paper's Algorithm 1: coarser levels, in which clusters of umbrellas become their hulls.
//!
//! A hull overstates a sparse cluster (the paper's Figure 18), so its vertices take alpha as well
//! as colour from the finest level, and each level is scaled to keep that level's mean.

use std::ops::Range;

use rayon::prelude::*;

use super::index::{Generation, index};
use super::morph::{exit, spoke};
use crate::geometry::Point;
use crate::geometry::extent::{Extent, Position};
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{Mean, Rgba8};
use crate::umb::{MERGED, Umbrella};
use crate::{Encoding, Levels, Result, Rgba, Umb, Wrap};

/// Below this many cells across, a hull could meet itself across the tiling.
const COARSEST_GRID: u32 = 8;
/// In texture coordinates: short of a half, for the same reason.
const LARGEST_RADIUS: f64 = 0.45;
const KMEANS_ROUNDS: usize = 6;
/// The finest level is sampled this many times across one of its cells.
const SAMPLES_PER_CELL: u32 = 8;
const MOST_SAMPLES_ACROSS: u32 = 2048;
/// A level's mean is measured with between so many samples across.
const SAMPLES_FOR_MEAN: [u32; 2] = [128, 512];
/// As a share of a hull's longest spoke. Lookups divide by each.
const SHORTEST_SPOKE: f64 = 1e-3;
/// As a share of the way to a tap: one on the hull counts as inside it, however it is rounded.
const NEARLY_THERE: f64 = 0.999;

struct Hull {
    centre: Point,
    /// Along each spoke, in texture coordinates.
    radii: Vec<f64>,
    /// Relative to the centre.
    polygon: Vec<Point>,
    members: Vec<usize>,
}

/// Adds the levels after the first.
pub(super) fn merge(umb: &mut Umb, finest: Generation) -> Result<()> {
    let mut truth = layer(umb, 0, (finest.side * SAMPLES_PER_CELL).min(MOST_SAMPLES_ACROSS));
    // Each level has as many umbrellas in a cell as the finest, and cells twice as wide as the last.
    let per_cell = umb.umbrellas.len().div_ceil((finest.side * finest.side) as usize);
    let mut generations = vec![finest];
    while let Some(last) = generations.last().cloned().filter(|last| last.side > COARSEST_GRID) {
        let side = last.side / 2;
        let clusters = clusters(umb, last.members, side, per_cell);
        let hulls: Vec<Hull> = clusters.into_par_iter().map(|members| hull(umb, members)).collect();
        truth = truth.resized(Extent::square((side * SAMPLES_PER_CELL).min(truth.size[0])));
        let colours: Vec<Vec<Rgba>> =
            hulls.par_iter().map(|hull| vertex_colours(hull, &umb.spokes, &truth)).collect();
        let first = umb.umbrellas.len();
        hulls.iter().zip(colours).for_each(|(hull, colours)| add(umb, hull, &colours));
        generations.push(Generation { side, members: first..umb.umbrellas.len() });
    }
    index(umb, &generations)?;
    for (level, generation) in generations.into_iter().enumerate().skip(1) {
        keep_mean(umb, level, generation.members, mean_of(&truth));
    }
    Ok(())
}

fn mean_of(picture: &Bitmap<Rgba>) -> Rgba {
    picture.resized(Extent::square(1)).pixels[0]
}

/// What a level lays over the ground, with shadows as black.
fn layer(umb: &Umb, level: usize, side: u32) -> Bitmap<Rgba> {
    Bitmap::from_fn(Extent::square(side), |at| {
        let cover =
            umb.cover(level, at.map(|v| (v as f32 + 0.5) / side as f32), 1.0 / side as f32, 0.0);
        cover.colour.over(Rgba([0.0, 0.0, 0.0, 1.0 - cover.light]))
    })
}

/// Up to `count` clusters of the umbrellas centred in each cell of a grid, by k-means.
fn clusters(umb: &Umb, members: Range<usize>, side: u32, count: usize) -> Vec<Vec<usize>> {
    let mut cells = vec![Vec::new(); (side * side) as usize];
    for i in members {
        let [x, y] = umb.umbrellas[i].centre.map(|v| (v * side as f32) as u32);
        cells[(y * side + x) as usize].push(i);
    }
    cells.into_par_iter().flat_map_iter(|cell| k_means(umb, &cell, count)).collect()
}

/// Lloyd's algorithm on the umbrellas' centres. The first `count` of them start the clusters.
fn k_means(umb: &Umb, members: &[usize], count: usize) -> Vec<Vec<usize>> {
    let centre = |&i: &usize| Point::from(umb.umbrellas[i].centre);
    let mean = |group: &Vec<usize>| {
        group.iter().map(centre).fold(Point::default(), |a, b| a + b) * (1.0 / group.len() as f64)
    };
    let mut groups: Vec<Vec<usize>> = members.iter().take(count).map(|&i| vec![i]).collect();
    for _ in 0..KMEANS_ROUNDS {
        let means: Vec<Point> = groups.iter().map(mean).collect();
        groups.iter_mut().for_each(Vec::clear);
        for member in members {
            let distance = |k: &usize| (means[*k] - centre(member)).length();
            if let Some(k) = (0..means.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                groups[k].push(*member);
            }
        }
        groups.retain(|group| !group.is_empty());
    }
    groups
}

fn hull(umb: &Umb, members: Vec<usize>) -> Hull {
    let umbrellas = || members.iter().map(|&i| &umb.umbrellas[i]);
    let centre = umbrellas().fold(Point::default(), |sum, u| sum + u.centre.into())
        * (1.0 / members.len() as f64);
    let vertices = umbrellas().flat_map(|u| {
        (0..umb.vertices()).map(move |i| {
            Point::from(u.centre) - centre
                + spoke(umb, u, i) * umb.radii[u.outline as usize + i].into()
        })
    });
    let polygon = convex_hull(vertices.collect());
    // Meeting the hull with evenly spaced spokes is what holds it to the vertex budget.
    let radii = umb.spokes.iter().take(umb.vertices());
    let radii = radii
        .map(|&spoke| exit(&polygon, Point::default(), spoke.into()).min(LARGEST_RADIUS))
        .collect();
    Hull { centre, radii, polygon, members }
}

/// Andrew's monotone chain.
fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull: Vec<Point> = Vec::new();
    // One half from left to right, and the other on the way back.
    for _ in 0..2 {
        let start = hull.len();
        for &p in &points {
            while matches!(hull[start..], [.., a, b] if (b - a).cross(p - b) <= 0.0) {
                hull.pop();
            }
            hull.push(p);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// The colours at a hull's centre, and then at each vertex. Each is a mean over half the spoke's length.
fn vertex_colours(hull: &Hull, spokes: &[[f32; 2]], truth: &Bitmap<Rgba>) -> Vec<Rgba> {
    let centre_reach = 0.5 * hull.radii.iter().sum::<f64>() / hull.radii.len() as f64;
    let mut colours = vec![mean_around(hull, truth, Point::default(), centre_reach)];
    for (&radius, &spoke) in hull.radii.iter().zip(spokes) {
        colours.push(mean_around(hull, truth, Point::from(spoke) * radius, 0.5 * radius));
    }
    colours
}

/// Under a raised cosine, and only inside the hull. `at` is relative to its centre.
fn mean_around(hull: &Hull, truth: &Bitmap<Rgba>, at: Point, reach: f64) -> Rgba {
    const TAPS: u32 = 5;
    let offset = |tap: Position| Point::from(tap.map(|i| (2 * i + 1) as f32 / TAPS as f32 - 1.0));
    let mut mean = Mean::default();
    for offset in Extent::square(TAPS).positions().map(offset) {
        let p = at + offset * reach;
        if offset.length() < 1.0 && exit(&hull.polygon, Point::default(), p) >= NEARLY_THERE {
            let colour = truth.bilinear((hull.centre + p).into(), [Wrap::Repeat; 2], |own| own);
            mean.add(colour, 1.0 + libm::cos(std::f64::consts::PI * offset.length()) as f32);
        }
    }
    mean.get().unwrap_or_default()
}

fn add(umb: &mut Umb, hull: &Hull, colours: &[Rgba]) {
    // A merged umbrella's rim is not filtered, so it would flicker as it moved. Only patches grow.
    if umb.far == Levels::Morph && umb.umbrellas[hull.members[0]].patch != MERGED {
        super::morph::grow(umb, &hull.members, hull.centre, &hull.polygon, LARGEST_RADIUS);
    }
    let radius = hull.radii.iter().copied().fold(0.0, f64::max);
    let outline = umb.radii.len() as u32;
    umb.radii.extend(hull.radii.iter().map(|spoke| (spoke / radius).max(SHORTEST_SPOKE) as f32));
    umb.umbrellas.push(Umbrella {
        centre: <[f32; 2]>::from(hull.centre).map(|v| Wrap::Repeat.fold(v)),
        axis: [(1.0 / radius) as f32, 0.0],
        outline,
        grown: outline,
        colours: umb.colours.len() as u32,
        patch: MERGED,
        tint: 0,
        dome: 0,
        lift: 0,
    });
    umb.colours.extend(colours.iter().map(|&colour| Rgba8::from(colour)));
}

/// Scales a level's colours until its mean is `wanted`.
fn keep_mean(umb: &mut Umb, level: usize, members: Range<usize>, wanted: Rgba) {
    let first = umb.umbrellas[members.start].colours as usize;
    let colours = first..first + members.len() * umb.spokes.len();
    let [least, most] = SAMPLES_FOR_MEAN;
    let side = (umb.levels[level].side * SAMPLES_PER_CELL).clamp(least, most);
    // The second round makes up for colours that the first could not raise past white.
    for _ in 0..2 {
        let found = mean_of(&layer(umb, level, side));
        let gain =
            wanted.zip(found, |wanted, found| if found > 0.0 { wanted / found } else { 1.0 });
        for colour in &mut umb.colours[colours.clone()] {
            *colour =
                Rgba::from(*colour).zip(gain, |c, gain| c * gain).in_gamut(Encoding::Srgb).into();
        }
    }
}
