//! A picture with a closed form, for the stages' tests.

use std::f64::consts::TAU;

use super::edges::Chain;
use super::{Diagnosis, Hints, ImageKernel, Reading};
use crate::geometry::extent::Extent;
use crate::geometry::{Curve, Point, point};
use crate::picture::bitmap::Bitmap;
use crate::{Encoding, Layout, Rgba};

pub const SIZE: Extent = Extent::square(40);
pub const CENTRE: Point = point(19.3, 20.6);
pub const RADIUS: f64 = 12.0;
pub const INSIDE: Rgba = Rgba([0.8, 0.6, 0.2, 1.0]);
pub const OUTSIDE: Rgba = Rgba([0.2, 0.2, 0.4, 1.0]);

/// The disc, made into pixels by a kernel.
pub fn disc(kernel: ImageKernel) -> Bitmap {
    const PER_PIXEL: usize = 24;
    let shares = kernel.shares(PER_PIXEL);
    let reach = shares.len() / 2;
    let taps = || {
        shares
            .iter()
            .enumerate()
            .map(|(i, share)| (0.5 + (i as f64 + 0.5 - reach as f64) / PER_PIXEL as f64, share))
    };
    Bitmap::from_fn(SIZE, |[x, y]| {
        let outside = (point(f64::from(x) + 0.5, f64::from(y) + 0.5) - CENTRE).length() - RADIUS;
        if outside.abs() > 1.5 * kernel.radius() {
            return if outside > 0.0 { OUTSIDE } else { INSIDE }.into();
        }
        let covered = |(dy, down): (f64, &f64)| {
            let is_inside =
                |dx: f64| (point(f64::from(x) + dx, f64::from(y) + dy) - CENTRE).length() < RADIUS;
            down * taps().filter(|tap| is_inside(tap.0)).map(|tap| tap.1).sum::<f64>()
        };
        OUTSIDE.lerp(INSIDE, taps().map(covered).sum::<f64>() as f32).into()
    })
}

/// In pixels, as a polygon of many sides.
pub fn circle(centre: Point, radius: f64) -> Chain {
    let corner = |i: u32| centre + Point::polar(TAU * f64::from(i % 200) / 200.0) * radius;
    (0..200).map(|i| Curve::line(corner(i), corner(i + 1))).collect()
}

/// How far the curves are from the disc's outline, at most.
pub fn stray(chains: &[Chain]) -> f64 {
    let points =
        chains.iter().flatten().flat_map(|curve| [0.0, 0.3, 0.7].map(|t| curve.split(t).1.start()));
    points.map(|p| ((p - CENTRE).length() - RADIUS).abs()).fold(0.0, f64::max)
}

/// The largest difference between two images.
pub fn worst(a: &Bitmap, b: &Bitmap) -> f32 {
    a.pixels
        .iter()
        .zip(&b.pixels)
        .map(|(&a, &b)| (Rgba::from(a) - b.into()).peak())
        .fold(0.0, f32::max)
}

pub fn diagnosis(kernel: ImageKernel) -> Diagnosis {
    Diagnosis::of(&disc(kernel), &Hints { kernel: Some(kernel), ..Hints::default() })
}

pub fn reading(diagnosis: &Diagnosis) -> Reading<'_> {
    let layout = Layout::new(SIZE, Default::default(), Encoding::Srgb);
    Reading { diagnosis, layout, reach: 1.0, wants_holes: false }
}
