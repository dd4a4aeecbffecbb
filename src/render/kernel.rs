//! Filter kernels as lookup tables, after Feibush, Levoy and Cook (1980). One kernel filters both
//! the texture and the edges of polygons.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::LazyLock;

use crate::geometry::area::area_right_of_line;
use crate::geometry::{Point, Rect, edges, point};

/// How the samples around a pixel's centre are weighted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Kernel {
    /// One pixel wide and even, as browsers draw.
    #[default]
    Box,
    /// Falls to nothing one pixel from the centre.
    Cone,
    /// A deviation of half a pixel, cut off at three.
    Gaussian,
}

/// Intervals along each axis of a table. Interpolated, they give volumes to about 1e-4.
const STEPS: usize = 128;

struct Tables {
    /// By distance from the centre, in steps of the radius.
    weights: Vec<f32>,
    /// The volume over a right triangle with a corner at the centre: by the length of the side
    /// from the centre to the right angle, then by the angle at the centre.
    volumes: Vec<f32>,
}

static TABLES: LazyLock<[Tables; 3]> = LazyLock::new(|| {
    [
        Tables::new(|_| 1.0),
        Tables::new(|r| 1.0 - r),
        Tables::new(|r| libm::exp(-4.5 * r * r) - libm::exp(-4.5)),
    ]
});

impl Tables {
    /// `profile` is the weight at a share of the radius.
    fn new(profile: fn(f64) -> f64) -> Self {
        let share = |i: f64| i / STEPS as f64;
        let mut discs = vec![0.0];
        (0..STEPS)
            .map(|i| share(i as f64 + 0.5))
            .for_each(|r| discs.push(discs[discs.len() - 1] + profile(r) * r));
        let within = |r: f64| {
            let (i, t) = locate(r);
            (discs[i] + (discs[i + 1] - discs[i]) * t) / discs[STEPS]
        };
        let row = |height: f64| {
            let slices = (0..STEPS)
                .map(move |i| within(height / libm::cos(share(i as f64 + 0.5) * FRAC_PI_2)));
            std::iter::once(0.0).chain(slices).scan(0.0, |sum, slice| {
                Some(*sum + slice * FRAC_PI_2 / STEPS as f64 / TAU).inspect(|next| *sum = *next)
            })
        };
        Self {
            weights: (0..=STEPS).map(|i| profile(share(i as f64)) as f32).collect(),
            volumes: (0..=STEPS)
                .flat_map(|i| row(share(i as f64)))
                .map(|volume| volume as f32)
                .collect(),
        }
    }

    /// Signed as `base` is. Lengths are in radii.
    fn volume(&self, height: f64, base: f64) -> f64 {
        let ((row, down), (column, across)) =
            (locate(height), locate(libm::atan2(base.abs(), height) / FRAC_PI_2));
        let along = |row: usize| {
            let [a, b] = [0, 1].map(|i| f64::from(self.volumes[row * (STEPS + 1) + column + i]));
            a + (b - a) * across
        };
        (along(row) + (along(row + 1) - along(row)) * down).copysign(base)
    }
}

fn locate(share: f64) -> (usize, f64) {
    let at = share.min(1.0) * STEPS as f64;
    let i = (at as usize).min(STEPS - 1);
    (i, at - i as f64)
}

impl Kernel {
    /// Half the width of the support, in pixels.
    pub(crate) fn radius(self) -> f64 {
        match self {
            Self::Box => 0.5,
            Self::Cone => 1.0,
            Self::Gaussian => 1.5,
        }
    }

    /// The weight at an offset inside the support's square, up to a constant.
    pub(crate) fn weight(self, offset: Point) -> f32 {
        TABLES[self as usize].weights
            [((offset.length() / self.radius() * STEPS as f64 + 0.5) as usize).min(STEPS)]
    }

    /// The share of the kernel at `centre` that lies over a polygon. Holes wind the other way.
    pub(crate) fn coverage(self, contours: &[Vec<Point>], centre: Point) -> f64 {
        let sides = || contours.iter().flat_map(|contour| edges(contour));
        let support = Rect::around(centre, point(2.0, 2.0) * self.radius());
        let share = sides().map(|(a, b)| area_right_of_line(a, b, support)).sum::<f64>().abs()
            / support.area();
        // The box is not round, so the table cannot hold it; its volume is just the area.
        if self == Self::Box || !(1e-9..1.0 - 1e-9).contains(&share) {
            return share;
        }
        let triangle = |(a, b): (Point, Point)| {
            let [a, b] = [a, b].map(|p| (p - centre) * (1.0 / self.radius()));
            let (along, table) = ((b - a).unit(), &TABLES[self as usize]);
            let height = a.cross(along);
            (table.volume(height.abs(), b.dot(along)) - table.volume(height.abs(), a.dot(along)))
                * height.signum()
        };
        sides().map(triangle).sum::<f64>().abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    const KERNELS: [Kernel; 3] = [Kernel::Box, Kernel::Cone, Kernel::Gaussian];

    fn polygon(points: &[[f32; 2]]) -> Vec<Point> {
        points.iter().map(|&p| p.into()).collect()
    }

    #[test]
    fn a_half_plane_is_covered_as_the_closed_forms_say() {
        for d in [0.05, 0.2, 0.45, 0.8] {
            let beyond = [Rect::new(d, -50.0, 50.0, 50.0).corners().to_vec()];
            let [flat, cone, gaussian] =
                KERNELS.map(|kernel| kernel.coverage(&beyond, Point::default()));
            assert!((flat - f64::max(0.5 - d, 0.0)).abs() < 1e-12);
            let root = f64::sqrt(1.0 - d * d);
            assert!(
                (cone - (d.acos() - 2.0 * d * root + d.powi(3) * ((1.0 + root) / d).ln()) / PI)
                    .abs()
                    < 2e-4,
                "{d}"
            );
            // Cutting the bell off at three deviations moves the tail by under a hundredth.
            assert!(
                (gaussian - 0.5 * libm::erfc(d / (0.5 * 2f64.sqrt()))).abs() < 0.013,
                "{d}: {gaussian}"
            );
        }
    }

    #[test]
    fn abutting_polygons_share_out_the_whole_kernel() {
        let hole = polygon(&[[0.1, 0.1], [0.1, 0.4], [0.45, 0.2]]);
        let concave = polygon(&[[-9.0, -9.0], [9.0, -9.0], [9.0, 9.0], [-0.2, -0.1], [-9.0, 9.0]]);
        // The notch has a vertex in the middle of its neighbour's side.
        let notch = polygon(&[[-9.0, 9.0], [-0.2, -0.1], [4.4, 4.45], [9.0, 9.0]]);
        let hole = hole.iter().map(|&p| p + point(0.0, -0.5)).collect::<Vec<_>>();
        for (kernel, centre) in
            KERNELS.into_iter().flat_map(|k| [(k, point(0.0, 0.0)), (k, point(0.3, -0.4))])
        {
            let parts =
                [vec![concave.clone(), hole.clone()], vec![hole.clone()], vec![notch.clone()]];
            let total: f64 = parts.iter().map(|part| kernel.coverage(part, centre)).sum();
            assert!((total - 1.0).abs() < 1e-5, "{kernel:?}: {total}");
        }
    }
}
