//! Preconditioned conjugate gradients, for unknowns that are points.

use crate::geometry::Point;

/// Solves `apply(x) = rest` approximately. `apply` must be symmetric and positive definite, and
/// `scale` about its diagonal.
pub(super) fn conjugate_gradients(
    mut rest: Vec<Point>,
    scale: &[f64],
    steps: usize,
    mut apply: impl FnMut(&[Point], &mut Vec<Point>),
) -> Vec<Point> {
    let (mut solution, mut search, mut image) =
        (vec![Point::default(); rest.len()], vec![Point::default(); rest.len()], Vec::new());
    let mut last_size = f64::INFINITY;
    for _ in 0..steps {
        let size: f64 = rest.iter().zip(scale).map(|(r, scale)| r.dot(*r) / scale).sum();
        if size <= f64::EPSILON {
            break;
        }
        search
            .iter_mut()
            .zip(rest.iter().zip(scale))
            .for_each(|(s, (&r, scale))| *s = r * (1.0 / scale) + *s * (size / last_size));
        apply(&search, &mut image);
        let step = size / search.iter().zip(&image).map(|(s, i)| s.dot(*i)).sum::<f64>();
        for i in 0..rest.len() {
            (solution[i], rest[i]) = (solution[i] + search[i] * step, rest[i] - image[i] * step);
        }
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
        let solution = conjugate_gradients(
            vec![point(4.0, 1.0), point(7.0, -2.0)],
            &[2.0, 3.0],
            2,
            |x, out| {
                *out = vec![x[0] * 2.0 + x[1], x[0] + x[1] * 3.0];
            },
        );
        assert!(
            (solution[0] - point(1.0, 1.0)).length() + (solution[1] - point(2.0, -1.0)).length()
                < 1e-7
        );
    }
}
