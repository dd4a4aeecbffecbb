//! The paper's Algorithm 1: coarser levels, in which clusters of umbrellas become their hulls.
//!
//! A hull overstates a sparse cluster (the paper's Figure 18), so its vertices take alpha as well
//! as colour from the finest level, and each level is scaled to keep that level's mean.

use std::ops::Range;

use rayon::prelude::*;

use super::morph::{exit, spoke};
use crate::geometry::Point;
use crate::geometry::extent::Extent;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Mean;
use crate::umb::{MERGED, Umbrella};
use crate::{Encoding, Levels, Result, Rgba, Umb, Wrap};

/// Below this many cells across, a hull could meet itself across the tiling.
const COARSEST_GRID: u32 = 8;
const LARGEST_RADIUS: f64 = 0.45;
const KMEANS_ROUNDS: usize = 6;
/// The finest level is sampled this many times across one of its cells.
const SAMPLES_PER_CELL: u32 = 8;

struct Hull {
    centre: Point,
    /// Along each spoke, in texture coordinates.
    radii: Vec<f64>,
    /// Relative to the centre.
    polygon: Vec<Point>,
    members: Vec<usize>,
}

/// Adds the levels after the first, whose grid is `side` cells across.
pub(super) fn merge(umb: &mut Umb, side: u32) -> Result<()> {
    let mut truth = layer(umb, 0, (side * SAMPLES_PER_CELL).min(2048));
    let per_cell = umb.umbrellas.len().div_ceil((side * side) as usize);
    let mut generations = vec![(side, 0..umb.umbrellas.len())];
    while let Some((side, members)) =
        generations.last().cloned().filter(|last| last.0 > COARSEST_GRID)
    {
        let clusters = clusters(umb, members, side / 2, per_cell);
        let hulls: Vec<Hull> = clusters.into_par_iter().map(|members| hull(umb, members)).collect();
        truth = truth.resized(Extent::square((side * SAMPLES_PER_CELL / 2).min(truth.size[0])));
        let colours: Vec<Vec<Rgba>> =
            hulls.par_iter().map(|hull| vertex_colours(hull, &umb.spokes, &truth)).collect();
        let first = umb.umbrellas.len();
        hulls.iter().zip(colours).for_each(|(hull, colours)| add(umb, hull, &colours));
        generations.push((side / 2, first..umb.umbrellas.len()));
    }
    super::index(umb, &generations)?;
    let mean = truth.resized(Extent::square(1)).pixels[0];
    generations
        .iter()
        .enumerate()
        .skip(1)
        .for_each(|(level, (_, members))| keep_mean(umb, level, members.clone(), mean));
    Ok(())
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
    let centre = |&i: &usize| Point::from(umb.umbrellas[i].centre);
    let split = |cell: Vec<usize>| {
        let mut groups: Vec<Vec<usize>> = cell.iter().take(count).map(|&i| vec![i]).collect();
        for _ in 0..KMEANS_ROUNDS {
            let mean = |group: &Vec<usize>| {
                group.iter().map(centre).fold(Point::default(), |a, b| a + b)
                    * (1.0 / group.len() as f64)
            };
            let means: Vec<Point> = groups.iter().map(mean).collect();
            groups.iter_mut().for_each(Vec::clear);
            for i in &cell {
                let distance = |k: &usize| (means[*k] - centre(i)).length();
                (0..means.len())
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                    .into_iter()
                    .for_each(|k| groups[k].push(*i));
            }
            groups.retain(|group| !group.is_empty());
        }
        groups
    };
    cells.into_par_iter().flat_map_iter(split).collect()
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

/// Raised-cosine averages around the centre and each vertex, inside the hull.
fn vertex_colours(hull: &Hull, spokes: &[[f32; 2]], truth: &Bitmap<Rgba>) -> Vec<Rgba> {
    const TAPS: u32 = 5;
    let average = |at: Point, base: f64| {
        let mut mean = Mean::default();
        for offset in Extent::square(TAPS)
            .positions()
            .map(|tap| Point::from(tap.map(|i| (2 * i + 1) as f32 / TAPS as f32 - 1.0)))
        {
            let p = at + offset * base;
            if offset.length() < 1.0 && exit(&hull.polygon, Point::default(), p) >= 0.999 {
                let colour =
                    truth.bilinear((hull.centre + p).into(), [Wrap::Repeat; 2], |colour| colour);
                mean.add(colour, 1.0 + libm::cos(std::f64::consts::PI * offset.length()) as f32);
            }
        }
        mean.get().unwrap_or_default()
    };
    let centre =
        average(Point::default(), 0.5 * hull.radii.iter().sum::<f64>() / hull.radii.len() as f64);
    let rim = hull
        .radii
        .iter()
        .zip(spokes)
        .map(|(&radius, &spoke)| average(Point::from(spoke) * radius, 0.5 * radius));
    std::iter::once(centre).chain(rim).collect()
}

fn add(umb: &mut Umb, hull: &Hull, colours: &[Rgba]) {
    // A merged umbrella's rim is not filtered, so it would flicker as it moved. Only patches grow.
    if umb.far == Levels::Morph && umb.umbrellas[hull.members[0]].patch != MERGED {
        super::morph::grow(umb, &hull.members, hull.centre, &hull.polygon, LARGEST_RADIUS);
    }
    let (radius, outline) =
        (hull.radii.iter().copied().fold(0.0, f64::max), umb.radii.len() as u32);
    umb.radii.extend(hull.radii.iter().map(|spoke| (spoke / radius).max(1e-3) as f32));
    let (centre, axis) =
        (<[f32; 2]>::from(hull.centre).map(|v| Wrap::Repeat.fold(v)), [(1.0 / radius) as f32, 0.0]);
    let first_colour = umb.colours.len() as u32;
    umb.umbrellas.push(Umbrella {
        centre,
        axis,
        outline,
        grown: outline,
        colours: first_colour,
        patch: MERGED,
        tint: 0,
        dome: 0,
        lift: 0,
    });
    umb.colours.extend(colours.iter().map(|&colour| crate::picture::colour::Rgba8::from(colour)));
}

/// Scales a level's colours until its mean is `wanted`.
fn keep_mean(umb: &mut Umb, level: usize, members: Range<usize>, wanted: Rgba) {
    let first = umb.umbrellas[members.start].colours as usize;
    let colours = first..first + members.len() * umb.spokes.len();
    // The second round makes up for colours that the first could not raise past white.
    for _ in 0..2 {
        let found = layer(umb, level, (umb.levels[level].side * SAMPLES_PER_CELL).clamp(128, 512))
            .resized(Extent::square(1))
            .pixels[0];
        let gain =
            wanted.zip(found, |wanted, found| if found > 0.0 { wanted / found } else { 1.0 });
        for colour in &mut umb.colours[colours.clone()] {
            *colour =
                Rgba::from(*colour).zip(gain, |c, gain| c * gain).in_gamut(Encoding::Srgb).into();
        }
    }
}
