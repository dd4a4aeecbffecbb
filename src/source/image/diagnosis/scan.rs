//! Tells a scan of ink on paper, and how much its optics blurred it.
//!
//! The network takes a wide blur for the artist's. But art that was made soft has no grain, and more
//! than two tones, so here the blur is the scanner's and can be undone.

use crate::Rgba;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::LEVEL;
use crate::source::quantile::quantile;

/// The usual step between neighbours on blank paper is at least a level, and far below the ink's contrast.
const LEAST_GRAIN: f32 = 0.9 * LEVEL;
const GRAINS_IN_CONTRAST: f32 = 16.0;
/// In pixels. Resizing leaves up to the first, and the second is the most that can be undone.
const DEVIATIONS: std::ops::RangeInclusive<f32> = 0.55..=2.5;
/// Tones between these shares of the way from ink to paper lie within 0.84 deviations of an edge.
const MIDDLE_TONES: std::ops::Range<f32> = 0.2..0.8;
/// So each crack has π/4 · 2 · 0.84 of them for each pixel of deviation. Half as many again are allowed.
const MIDDLE_TONES_PER_CRACK: f32 = 2.0;
/// A logistic curve of this steepness has the normal distribution's slope at its middle: √(8/π).
const LOGISTIC_STEEPNESS: f32 = 1.596;

/// The standard deviation of a scan's blur, in pixels. None for any other image.
pub(super) fn blur(image: &Bitmap) -> Option<f32> {
    if image.pixels.iter().any(|pixel| pixel.0 >> 24 < 255) {
        return None;
    }
    let tones = image.map(|pixel| Rgba::from(pixel).luminance());
    let width = tones.size.width() as usize;
    let level_pairs =
        || tones.pixels.chunks(width).flat_map(|row| row.windows(2).map(|pair| [pair[0], pair[1]]));
    let grain = quantile(level_pairs().map(|[a, b]| (a - b).abs()), 0.5)
        .filter(|&grain| grain >= LEAST_GRAIN)?;

    // Ink and paper are the outer quartiles on either side of the middle, which edges do not reach.
    let all = || tones.pixels.iter().copied();
    let middle = 0.5 * (quantile(all(), 0.01)? + quantile(all(), 0.99)?);
    let ink = quantile(all().filter(|&tone| tone < middle), 0.25)?;
    let paper = quantile(all().filter(|&tone| tone >= middle), 0.75)?;
    if paper - ink < GRAINS_IN_CONTRAST * grain {
        return None;
    }

    // A tone tells how many deviations a pixel is from its edge. The cracks that an edge crosses
    // squarely change that most, by one pixel's worth.
    let share = |tone: f32| ((tone - ink) / (paper - ink)).clamp(LEVEL, 1.0 - LEVEL);
    let depth = |tone: f32| libm::logf(share(tone) / (1.0 - share(tone))) / LOGISTIC_STEEPNESS;
    let upright_pairs = all().zip(all().skip(width)).map(|(a, b)| [a, b]);
    let cracks = level_pairs()
        .chain(upright_pairs)
        .filter(|pair| (share(pair[0]) < 0.5) != (share(pair[1]) < 0.5));
    let changes: Vec<f32> = cracks.map(|[a, b]| (depth(a) - depth(b)).abs()).collect();
    let deviation = 1.0 / quantile(changes.iter().copied(), 0.75)?;

    let middle_tones = all().filter(|&tone| MIDDLE_TONES.contains(&share(tone))).count();
    let has_two_tones =
        middle_tones as f32 <= MIDDLE_TONES_PER_CRACK * deviation * changes.len() as f32;
    (has_two_tones && DEVIATIONS.contains(&deviation)).then_some(deviation)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::extent::Extent;

    /// A dark disc with a Gaussian edge, on a ground that may be shaded.
    fn scanned(deviation: f32, grain: f32, shading: f32) -> Bitmap {
        Bitmap::from_fn(Extent::square(64), |[x, y]| {
            let depth = ((x as f32 - 31.3).hypot(y as f32 - 32.1) - 19.0) / deviation;
            let paper = 0.5 + 0.5 * libm::erff(depth * std::f32::consts::FRAC_1_SQRT_2);
            let noise = (crc32fast::hash(&[x as u8, y as u8]).wrapping_mul(0x9e37_79b9) >> 24)
                as f32
                / 128.0
                - 1.0;
            let tone = 0.1 + paper * (0.8 - shading * x as f32 / 64.0) + grain * noise;
            Rgba([tone, tone, tone, 1.0]).into()
        })
    }

    #[test]
    fn only_grainy_art_of_two_tones_is_a_scan_and_its_blur_is_measured() {
        for deviation in [0.7, 1.0, 1.8] {
            let found = blur(&scanned(deviation, 4.0 * LEVEL, 0.0)).unwrap();
            assert!((found / deviation - 1.0).abs() < 0.12, "{found} for {deviation}");
        }
        assert_eq!(blur(&scanned(1.0, 0.0, 0.0)), None);
        assert_eq!(blur(&scanned(1.0, 4.0 * LEVEL, 0.6)), None);
    }
}
