//! Drops the edges that do not explain the pixels beside them.

use super::edges::{Chain, Found, is_ragged};
use crate::Rgba;
use crate::bitmap::{Bitmap, neighbourhood};
use crate::extent::Extent;
use crate::geometry::{Curve, Point, point};

/// An edge stays if its error is at most this many times that of smooth shading. Dropping a traced
/// boundary lets two areas run together, while a doubtful edge in a photograph looks cut out.
const TRACED_HANDICAP: f32 = 2.0;
const CANNY_HANDICAP: f32 = 0.65;
/// The contrast of ink on paper, which needs no clean edge elsewhere to be believed.
const STRONG: f32 = 0.25;

/// For art with no clean edge at all, in which a faint one is likelier to be shading. Where most
/// are faint, the rest are only the steepest of it.
pub(super) fn keep_strong(found: &mut Found, image: &Bitmap) {
    let (mut all, mut strong) = (0.0, 0.0);
    found.chains.retain(|chain| {
        let Profile { step, length, .. } = Profile::across(chain, image);
        let is_strong = step >= STRONG * STRONG * length;
        (all, strong) = (all + length, strong + if is_strong { length } else { 0.0 });
        is_strong
    });
    if strong < 0.5 * all {
        found.chains.clear();
    }
}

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
        let profile = Profile::across(chain, image);
        let controls = || chain.iter().flat_map(|curve| &curve.points()[1..]).copied();
        let is_ragged = || {
            let path: Vec<Point> =
                chain.first().map(Curve::start).into_iter().chain(controls()).collect();
            is_ragged(&path, profile.step)
        };
        with_edge <= handicap * smooth && !(found.traced && (profile.is_soft() || is_ragged()))
    });
}

/// The pixels whose centres are within one pixel of a chain.
pub(super) fn pixels_beside(chain: &[Curve], size: Extent) -> Vec<[i32; 2]> {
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

/// How colour changes across a chain, summed along it.
#[derive(Default)]
struct Profile {
    /// In pixels.
    length: f32,
    /// The squared step within a pixel of the chain.
    step: f32,
    /// That step times what follows it in the next pixel, on the side where less does.
    tail: f32,
}

impl Profile {
    fn across(chain: &Chain, image: &Bitmap) -> Self {
        let [width, height] = image.size.map(f64::from);
        let (mut profile, mut tails) = (Self::default(), [0.0f32; 2]);
        for curve in chain {
            let piece = curve.map(|p| point(p.x * width, p.y * height)).piece();
            let steps = 1 + (piece.bottom - piece.top).length() as u32;
            for i in 0..steps {
                let [from, to] = [i, i + 1].map(|i| piece.at(f64::from(i) / f64::from(steps)));
                let (length, way) = ((to - from).length() as f32, (to - from).unit());
                let [far_left, left, right, far_right] = [-2.0, -1.0, 1.0, 2.0].map(|aside| {
                    let p = from.lerp(to, 0.5) + point(way.y, -way.x) * aside;
                    image.bilinear_at(p)
                });
                profile.length += length;
                profile.step += length * (right - left).dot(right - left);
                tails[0] += length * (right - left).dot(left - far_left);
                tails[1] += length * (right - left).dot(far_right - right);
            }
        }
        Self { tail: tails[0].min(tails[1]), ..profile }
    }

    /// A crisp edge is all but over within a pixel, on one side at least. A ramp goes on by half.
    fn is_soft(&self) -> bool {
        self.tail > 0.25 * self.step
    }
}

/// Drops `share` of the chains by length, and at least one: those with least contrast for it.
pub(super) fn drop_faintest(found: &mut Found, image: &Bitmap, share: f64) {
    /// A chain costs as much as this many more pixels of length, for its two ends.
    const ENDS: f32 = 4.0;
    let mut chains: Vec<(Profile, Chain)> =
        found.chains.drain(..).map(|chain| (Profile::across(&chain, image), chain)).collect();
    let worth = |profile: &Profile| profile.step / (profile.length + ENDS);
    chains.sort_by(|a, b| worth(&b.0).total_cmp(&worth(&a.0)));
    let mut room =
        (1.0 - share) as f32 * chains.iter().map(|(profile, _)| profile.length).sum::<f32>();
    chains.pop();
    let fits = |(profile, _): &(Profile, Chain)| {
        room -= profile.length;
        room >= 0.0
    };
    found.chains = chains.into_iter().take_while(fits).map(|(_, chain)| chain).collect();
}
