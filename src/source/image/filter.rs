//! Filters over one channel, along its rows and then its columns. The border is drawn out.

use rayon::prelude::*;

use super::kernel::ImageKernel;
use crate::picture::bitmap::Bitmap;

pub(super) fn gaussian(values: &Bitmap<f32>, deviation: f32) -> Bitmap<f32> {
    let taps: Vec<f32> =
        ImageKernel::Gaussian(deviation).shares(1).iter().map(|&tap| tap as f32).collect();
    convolved(values, &taps)
}

/// There must be an odd number of taps.
pub(super) fn convolved(values: &Bitmap<f32>, taps: &[f32]) -> Bitmap<f32> {
    folded(values, taps.len(), 0.0, |sum, value, i| sum + value * taps[i])
}

/// Folds the `count` values about each one, which `add` is given with their places among those.
pub(super) fn folded(
    values: &Bitmap<f32>,
    count: usize,
    start: f32,
    add: impl Fn(f32, f32, usize) -> f32 + Sync,
) -> Bitmap<f32> {
    let [width, height] = values.size.map(|side| side as usize);
    let held = |at: usize, length: usize| at.saturating_sub(count / 2).min(length - 1);
    let fold_into = |sums: &mut [f32], row: &[f32], i: usize| {
        sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum = add(*sum, value, i));
    };
    let mut result = Bitmap::filled(values.size, start);
    result.pixels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        let mut columns = vec![start; width];
        for i in 0..count {
            fold_into(&mut columns, &values.pixels[held(y + i, height) * width..], i);
        }
        let padded: Vec<f32> = (0..width + count).map(|x| columns[held(x, width)]).collect();
        (0..count).for_each(|i| fold_into(row, &padded[i..], i));
    });
    result
}
