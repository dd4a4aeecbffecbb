//! The median and the solver that all stages share.

use std::ops::{Add, Sub};

use crate::Rgba;
use crate::geometry::Point;

/// The upper of the two middle values, if their number is even.
pub(super) fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

/// What the solver can solve for.
pub(super) trait Unknown: Copy + Default + Add<Output = Self> + Sub<Output = Self> {
    fn scaled(self, by: f32) -> Self;
    fn inner(self, other: Self) -> f64;
}

impl Unknown for f64 {
    fn scaled(self, by: f32) -> Self {
        self * f64::from(by)
    }

    fn inner(self, other: Self) -> f64 {
        self * other
    }
}

impl Unknown for Point {
    fn scaled(self, by: f32) -> Self {
        self * f64::from(by)
    }

    fn inner(self, other: Self) -> f64 {
        self.dot(other)
    }
}

impl Unknown for Rgba {
    fn scaled(self, by: f32) -> Self {
        self * by
    }

    fn inner(self, other: Self) -> f64 {
        self.dot(other).into()
    }
}

/// Solves `apply(x) = rest` approximately, by preconditioned conjugate gradients. `apply` must be
/// symmetric and positive definite, and `diagonal` about its diagonal.
pub(super) fn conjugate_gradients<T: Unknown>(
    mut rest: Vec<T>,
    diagonal: &[f32],
    steps: usize,
    mut apply: impl FnMut(&[T], &mut [T]),
) -> Vec<T> {
    let scales: Vec<f32> = diagonal.iter().map(|entry| 1.0 / entry).collect();
    let [mut solution, mut search, mut image] = [(); 3].map(|()| vec![T::default(); rest.len()]);
    let mut last_size = f64::INFINITY;
    for _ in 0..steps {
        let size: f64 = rest.iter().zip(&scales).map(|(&r, &scale)| r.inner(r.scaled(scale))).sum();
        if size <= f64::EPSILON {
            break;
        }
        let kept = (size / last_size) as f32;
        for (search, (&rest, &scale)) in search.iter_mut().zip(rest.iter().zip(&scales)) {
            *search = rest.scaled(scale) + search.scaled(kept);
        }
        apply(&search, &mut image);
        let curvature: f64 = search.iter().zip(&image).map(|(&s, &i)| s.inner(i)).sum();
        let step = (size / curvature) as f32;
        if !step.is_finite() {
            break;
        }
        solution.iter_mut().zip(&search).for_each(|(x, s)| *x = *x + s.scaled(step));
        rest.iter_mut().zip(&image).for_each(|(r, i)| *r = *r - i.scaled(step));
        last_size = size;
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;

    #[test]
    fn conjugate_gradients_solve_a_small_system_exactly() {
        let right = vec![point(4.0, 1.0), point(7.0, -2.0)];
        let solution = conjugate_gradients(right, &[2.0, 3.0], 2, |x, out| {
            out.copy_from_slice(&[x[0] * 2.0 + x[1], x[0] + x[1] * 3.0]);
        });
        assert!((solution[0] - point(1.0, 1.0)).length() < 1e-5);
        assert!((solution[1] - point(2.0, -1.0)).length() < 1e-5);
    }

    #[test]
    fn the_median_ignores_an_outlier() {
        assert_eq!(median([3.0, 900.0, 1.0]), Some(3.0));
        assert_eq!(median([]), None);
    }
}
