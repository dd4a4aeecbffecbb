//! Conjugate gradients, for the moves of vertices.

use crate::geometry::Point;

/// Solves `apply(x) = rest` approximately, by preconditioned conjugate gradients. `apply` must be
/// symmetric and positive definite, and `diagonal` about its diagonal.
pub(super) fn conjugate_gradients(
    mut rest: Vec<Point>,
    diagonal: &[f64],
    steps: usize,
    mut apply: impl FnMut(&[Point], &mut [Point]),
) -> Vec<Point> {
    let scales: Vec<f64> = diagonal.iter().map(|entry| 1.0 / entry).collect();
    let [mut solution, mut search, mut image] =
        [(); 3].map(|()| vec![Point::default(); rest.len()]);
    let mut last_size = f64::INFINITY;
    for _ in 0..steps {
        let size: f64 = rest.iter().zip(&scales).map(|(&rest, scale)| rest.dot(rest) * scale).sum();
        if size <= f64::EPSILON {
            break;
        }
        let kept = size / last_size;
        for (search, (&rest, &scale)) in search.iter_mut().zip(rest.iter().zip(&scales)) {
            *search = rest * scale + *search * kept;
        }
        apply(&search, &mut image);
        let curvature: f64 = search.iter().zip(&image).map(|(&s, &i)| s.dot(i)).sum();
        let step = size / curvature;
        if !step.is_finite() {
            break;
        }
        solution.iter_mut().zip(&search).for_each(|(x, &s)| *x = *x + s * step);
        rest.iter_mut().zip(&image).for_each(|(r, &i)| *r = *r - i * step);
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
}
