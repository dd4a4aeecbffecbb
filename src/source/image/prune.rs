//! Drops the edges that do not explain the pixels beside them.

use super::edges::{Chain, Found};
use crate::Rgba;
use crate::bitmap::{Bitmap, neighbourhood};
use crate::extent::Extent;
use crate::geometry::point;

/// An edge stays if its error is at most this many times that of smooth shading. Dropping a traced
/// boundary lets two areas run together, while a doubtful edge in a photograph looks cut out.
const TRACED_HANDICAP: f32 = 2.0;
const CANNY_HANDICAP: f32 = 0.65;

/// Drops each chain along which smooth shading predicts the image better than `predicted` does.
pub(super) fn keep_useful(found: &mut Found, image: &Bitmap, predicted: &Bitmap) {
    let handicap = if found.traced { TRACED_HANDICAP } else { CANNY_HANDICAP };
    found.chains.retain(|chain| {
        let (mut with_edge, mut smooth) = (0.0, 0.0);
        for pixel in pixels_beside(chain, image.size) {
            let own = Rgba::from(image.clamped(pixel));
            let around =
                neighbourhood([0, 0]).map(|[x, y]| image.clamped([pixel[0] + x, pixel[1] + y]));
            let blurred = around.fold(Rgba::CLEAR, |sum, colour| sum + colour.into()) * (1.0 / 9.0);
            let [a, b] = [predicted.clamped(pixel).into(), blurred]
                .map(|guess: Rgba| (guess - own).dot(guess - own));
            (with_edge, smooth) = (with_edge + a, smooth + b);
        }
        with_edge <= handicap * smooth
    });
}

/// The pixels whose centres are within one pixel of a chain.
fn pixels_beside(chain: &Chain, size: Extent) -> Vec<[i32; 2]> {
    let mut pixels = Vec::new();
    for curve in chain {
        let piece =
            curve.map(|p| point(p.x * f64::from(size[0]), p.y * f64::from(size[1]))).piece();
        let steps = 2 + (piece.bottom - piece.top).length() as u32;
        for p in (0..=steps).map(|i| piece.at(f64::from(i) / f64::from(steps))) {
            pixels.extend(
                Extent::square(2)
                    .positions()
                    .map(|[x, y]| [(p.x + 0.5) as i32 - x as i32, (p.y + 0.5) as i32 - y as i32]),
            );
        }
    }
    pixels.sort_unstable();
    pixels.dedup();
    pixels
}
