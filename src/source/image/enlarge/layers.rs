//! The network's weights, and the one loop that applies them.
//!
//! Each output is a sum in a fixed order, of products that are rounded one by one. Vector lanes
//! hold different outputs and nothing is fused, so every CPU gives the same bits.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use half::f16;

/// Features of a pixel. Every layer's inputs and outputs come in groups of this many.
pub(super) const WIDTH: usize = 32;
pub(super) type Features = [f32; WIDTH];
/// The pixels that a convolution reads, row by row.
pub(super) const WINDOW: usize = 9;
/// Pairs of convolutions after the first.
pub(super) const BLOCKS: usize = 5;
/// The groups of features that the head reads, and the numbers that it gives.
pub(super) const HEAD_GROUPS: usize = 2;
pub(super) const OUTPUTS: usize = 409;

const LANES: usize = 8;
const VECTORS: usize = WIDTH / LANES;

/// One group of a layer's outputs.
pub(super) struct Layer {
    bias: Features,
    /// For each input, its weight in each output.
    weights: Vec<Features>,
}

pub(super) struct Weights {
    pub first: Layer,
    pub blocks: [[Layer; 2]; BLOCKS],
    pub widen: Vec<Layer>,
    pub head: Vec<Layer>,
}

pub(super) static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| {
    let mut rest = include_bytes!("weights.bin").as_chunks().0;
    let mut convolution = || read_layers(&mut rest, WINDOW * WIDTH, WIDTH).remove(0);
    let first = convolution();
    let blocks = std::array::from_fn(|_| [convolution(), convolution()]);
    let widen = read_layers(&mut rest, WIDTH, HEAD_GROUPS * WIDTH);
    let head = read_layers(&mut rest, HEAD_GROUPS * WIDTH, OUTPUTS);
    debug_assert!(rest.is_empty());
    Weights { first, blocks, widen, head }
});

/// Takes the biases, and then the weights of each input, from a run of half floats.
fn read_layers(rest: &mut &[[u8; 2]], inputs: usize, outputs: usize) -> Vec<Layer> {
    let (own, later) = rest.split_at((1 + inputs) * outputs);
    *rest = later;
    let group = |first: usize| {
        let mut rows = own.chunks(outputs).map(|row| {
            let number = |i: usize| row.get(first + i).map(|&bytes| f16::from_le_bytes(bytes));
            std::array::from_fn(|i| number(i).map_or(0.0, f32::from))
        });
        Layer { bias: rows.next().unwrap_or_default(), weights: rows.collect() }
    };
    (0..outputs).step_by(WIDTH).map(group).collect()
}

impl Layer {
    /// Each output reads the `inputs` that its `sources` name.
    pub fn apply<const N: usize>(
        &self,
        inputs: &[Features],
        sources: &[[u32; N]],
        outputs: &mut [Features],
    ) {
        self.apply_at(Level::new(), inputs, sources, outputs);
    }

    fn apply_at<const N: usize>(
        &self,
        level: Level,
        inputs: &[Features],
        sources: &[[u32; N]],
        outputs: &mut [Features],
    ) {
        dispatch!(level, simd => self.apply_with(simd, inputs, sources, outputs));
    }

    #[inline(always)]
    fn apply_with<S: Simd, const N: usize>(
        &self,
        simd: S,
        inputs: &[Features],
        sources: &[[u32; N]],
        outputs: &mut [Features],
    ) {
        let weights = &self.weights.as_chunks::<WIDTH>().0[..N];
        // Two pixels at a time share each load of the weights, and their sums stay in registers.
        for (sources, outputs) in sources.chunks(2).zip(outputs.chunks_mut(2)) {
            let [mut a0, mut a1, mut a2, mut a3] = load(simd, &self.bias);
            let [mut b0, mut b1, mut b2, mut b3] = [a0, a1, a2, a3];
            for (i, weights) in weights.iter().enumerate() {
                let first = &inputs[sources[0][i] as usize];
                let second = &inputs[sources[sources.len() - 1][i] as usize];
                for k in 0..WIDTH {
                    let [w0, w1, w2, w3] = load(simd, &weights[k]);
                    let a = f32x8::splat(simd, first[k]);
                    let b = f32x8::splat(simd, second[k]);
                    [a0, a1, a2, a3] = [a0 + w0 * a, a1 + w1 * a, a2 + w2 * a, a3 + w3 * a];
                    [b0, b1, b2, b3] = [b0 + w0 * b, b1 + w1 * b, b2 + w2 * b, b3 + w3 * b];
                }
            }
            for (output, sums) in outputs.iter_mut().zip([[a0, a1, a2, a3], [b0, b1, b2, b3]]) {
                for (lanes, sum) in output.as_chunks_mut::<LANES>().0.iter_mut().zip(sums) {
                    *lanes = sum.into();
                }
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, features: &Features) -> [f32x8<S>; VECTORS] {
    let lanes = features.as_chunks::<LANES>().0;
    [
        lanes[0].simd_into(simd),
        lanes[1].simd_into(simd),
        lanes[2].simd_into(simd),
        lanes[3].simd_into(simd),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectors_of_any_width_give_the_bits_of_a_plain_sum() {
        let layer = &WEIGHTS.first;
        let wave = |pixel: usize| std::array::from_fn(|i| libm::sinf((pixel * WIDTH + i) as f32));
        let inputs: Vec<Features> = (0..11).map(wave).collect();
        let sources: Vec<[u32; WINDOW]> =
            (0..3).map(|first| std::array::from_fn(|i| first + i as u32)).collect();
        let plain = |sources: &[u32; WINDOW]| {
            std::array::from_fn(|output| {
                let read = sources.iter().flat_map(|&source| inputs[source as usize]);
                let products = read.zip(&layer.weights).map(|(input, row)| input * row[output]);
                products.fold(layer.bias[output], |sum, product| sum + product)
            })
        };
        let expected: Vec<Features> = sources.iter().map(plain).collect();
        for level in [Level::new(), Level::baseline()] {
            let mut outputs = vec![[0.0; WIDTH]; 3];
            layer.apply_at(level, &inputs, &sources, &mut outputs);
            assert_eq!(outputs, expected);
        }
    }
}
