//! Pixel art, whose squares are meant.

use super::edges::Chain;
use crate::geometry::extent::Position;
use crate::geometry::{Curve, point};
use crate::picture::bitmap::Bitmap;

/// How many times each pixel is repeated along both axes, if the image was enlarged so.
pub(super) fn repeats(image: &Bitmap) -> u32 {
    let divisor = |mut a: u32, mut b: u32| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let mut repeats = divisor(image.size.width(), image.size.height());
    for [x, y] in image.size.positions() {
        if repeats == 1 {
            break;
        }
        let differs = |from: Position| image[from] != image[[x, y]];
        if x > 0 && differs([x - 1, y]) {
            repeats = divisor(x, repeats);
        }
        if y > 0 && differs([x, y - 1]) {
            repeats = divisor(y, repeats);
        }
    }
    repeats
}

/// The image with one pixel for each of its squares.
pub(super) fn reduced(image: &Bitmap) -> Bitmap {
    let scale = repeats(image);
    Bitmap::from_fn(image.size.with_sides(|side| side / scale), |at| image[at.map(|v| v * scale)])
}

/// The lines between squares of different colours, in texture coordinates.
pub(super) fn sides(image: &Bitmap) -> Vec<Chain> {
    let mut chains = Vec::new();
    for (across, along) in [(0, 1), (1, 0)] {
        let place = |line: u32, step: u32| if across == 0 { [line, step] } else { [step, line] };
        let uv = |[x, y]: Position| {
            point(f64::from(x) / f64::from(image.size[0]), f64::from(y) / f64::from(image.size[1]))
        };
        for line in 1..image.size[across] {
            let parts: Vec<bool> = (0..image.size[along])
                .map(|i| image[place(line - 1, i)] != image[place(line, i)])
                .collect();
            let mut start = 0;
            for run in parts.chunk_by(|a, b| a == b) {
                let end = start + run.len() as u32;
                chains.extend(
                    run[0].then(|| vec![Curve::line(uv(place(line, start)), uv(place(line, end)))]),
                );
                start = end;
            }
        }
    }
    chains
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::extent::Extent;
    use crate::picture::colour::Rgba8;

    #[test]
    fn enlarged_squares_are_reduced_and_keep_their_sides() {
        let image = Bitmap::from_fn(Extent([12, 6]), |[x, y]| Rgba8(u32::from(x >= 3 && y >= 3)));
        let squares = reduced(&image);
        assert_eq!(squares.size, Extent([4, 2]));
        let corner = point(0.25, 0.5);
        let lines = [point(0.25, 1.0), point(1.0, 0.5)].map(|end| vec![Curve::line(corner, end)]);
        assert_eq!(sides(&squares), lines);
    }
}
