//! Frames and lookups through the library.

use std::hint::black_box;
use std::path::{Path, PathBuf};

use crisptex::bake::{self, Input, Options};
use crisptex::{Fbt, Row, Texture};
use rayon::prelude::*;
use resvg::{tiny_skia, usvg};

use crate::{median, ratio, time, verdict};

pub fn fbt(path: &Path) -> Fbt {
    bake::fbt(&Input::open(path).unwrap(), &Options::default()).unwrap().value
}

/// The corner of a 64x view that holds an edge: the first sharp step along a diagonal.
fn on_an_edge(texture: &Fbt) -> [f64; 2] {
    let at = |i: i32| [0.5 + i as f32 * 0.000_21, 0.5 + i as f32 * 0.000_13];
    let steps = |&i: &i32| {
        (0..4).any(|c| (texture.sample(at(i)).0[c] - texture.sample(at(i + 1)).0[c]).abs() > 0.1)
    };
    at((0..2300).flat_map(|i| [i, -i]).find(steps).unwrap_or(0)).map(|v| f64::from(v) - 0.5 / 64.0)
}

/// Both sides draw into memory that is already there; resvg's must be cleared first.
pub fn frames(art: &[PathBuf]) {
    const SIDE: usize = 2048;
    let (mut ours, mut theirs) =
        (vec![[0; 4]; SIDE * SIDE], tiny_skia::Pixmap::new(SIDE as u32, SIDE as u32).unwrap());
    for zoom in [1.0, 64.0] {
        let pair = |path: &PathBuf| {
            let texture = fbt(path);
            let tree = usvg::Tree::from_data(
                &std::fs::read(path).unwrap(),
                &Default::default(),
                &Default::default(),
            )
            .unwrap();
            let ([u, v], pixel) = (
                if zoom == 1.0 { [0.0; 2] } else { on_an_edge(&texture) },
                1.0 / (zoom * SIDE as f64),
            );
            let rows = |(task, out): (usize, &mut [[u8; 4]])| {
                let first = Row { origin: [u, v + (32 * task) as f64 * pixel], pixel: [pixel; 2] };
                texture.sample_rows(first, SIDE, out);
            };
            let [sx, sy, tx, ty] = [
                1.0 / f64::from(tree.size().width()),
                1.0 / f64::from(tree.size().height()),
                -u,
                -v,
            ]
            .map(|n| (n / pixel) as f32);
            let peer = time(3, || {
                theirs.data_mut().fill(0);
                resvg::render(
                    &tree,
                    usvg::Transform::from_row(sx, 0.0, 0.0, sy, tx, ty),
                    &mut theirs.as_mut(),
                );
            });
            (time(3, || ours.par_chunks_mut(32 * SIDE).enumerate().for_each(rows)), peer)
        };
        ratio(
            &format!("2048x2048 frame at {zoom}x / resvg::render"),
            &art.iter().map(pair).collect::<Vec<_>>(),
            ("ms", 1e3),
            1.0,
        );
    }
}

pub fn loads(art: &[PathBuf]) {
    let load = |path: &PathBuf| {
        let bytes = fbt(path).to_bytes();
        1e3 * time(5, || _ = black_box(Fbt::from_bytes(&bytes).unwrap()))
    };
    let taken = median(art.iter().map(load).collect());
    println!("{:<44}{taken:>8.2} ms (at most 2) {}", "load a .fbt", verdict(taken <= 2.0));
}

/// The baseline: a square RGBA8 bitmap, small enough to stay in the cache.
struct Bilinear(Vec<u32>);

impl Bilinear {
    const SIDE: usize = 256;

    #[inline]
    fn sample(&self, uv: [f32; 2]) -> [f32; 4] {
        let [(x0, x1, fx), (y0, y1, fy)] = uv.map(|v| {
            let at = (v * Self::SIDE as f32 - 0.5).clamp(0.0, (Self::SIDE - 1) as f32);
            (
                at as i32 as usize,
                (at as i32 as usize + 1).min(Self::SIDE - 1),
                at - at as i32 as f32,
            )
        });
        let texel = |x: usize, y: usize| self.0[y * Self::SIDE + x].to_le_bytes().map(f32::from);
        let mix = |a: [f32; 4], b: [f32; 4], t: f32| -> [f32; 4] {
            std::array::from_fn(|i| a[i] + (b[i] - a[i]) * t)
        };
        mix(mix(texel(x0, y0), texel(x1, y0), fx), mix(texel(x0, y1), texel(x1, y1), fx), fy)
            .map(|c| c * (1.0 / 255.0))
    }
}

fn per_lookup(points: &[[f32; 2]], sample: impl Fn([f32; 2]) -> [f32; 4]) -> f64 {
    time(5, || points.iter().for_each(|&uv| _ = black_box(sample(uv)))) / points.len() as f64
}

pub fn lookups(art: &[PathBuf]) {
    const SIDE: u32 = 512;
    let hash = |i: u32| {
        (u64::from(i).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ 0x5555).wrapping_pow(3).rotate_left(24)
            as u32
            & 0xff_ffff
    };
    let random: Vec<_> = (0..SIDE * SIDE)
        .map(|i| [2 * i, 2 * i + 1].map(|i| hash(i) as f32 / 16_777_216.0))
        .collect();
    let coherent: Vec<_> = (0..SIDE * SIDE)
        .map(|i| [i % SIDE, i / SIDE].map(|v| (v as f32 + 0.5) / SIDE as f32))
        .collect();
    let bitmap = Bilinear((0..(Bilinear::SIDE * Bilinear::SIDE) as u32).map(hash).collect());
    let silmap =
        |path| bake::silmap(&Input::open(path).unwrap(), &Options::default()).unwrap().value;
    let (fbts, silmaps): (Vec<_>, Vec<_>) =
        art.iter().map(|path| (fbt(path), silmap(path))).unzip();
    for (order, points) in [("random", &random), ("coherent", &coherent)] {
        let plain = || per_lookup(points, |uv| bitmap.sample(uv));
        let pairs: Vec<_> =
            fbts.iter().map(|fbt| (per_lookup(points, |uv| fbt.sample(uv).0), plain())).collect();
        ratio(&format!(".fbt point lookup, {order} / bilinear"), &pairs, ("ns", 1e9), 2.0);
        let pairs: Vec<_> = silmaps
            .iter()
            .map(|map| (per_lookup(points, |uv| map.sample(uv).0), plain()))
            .collect();
        ratio(&format!(".silmap point lookup, {order} / bilinear"), &pairs, ("ns", 1e9), 3.0);
    }
}
