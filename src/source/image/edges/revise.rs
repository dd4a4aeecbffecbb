//! Changes to edges that were traced already.

use rustc_hash::FxHashMap;

use super::frame::{Frame, mapped};
use super::{Chain, Found, SHORTEST_SPUR, circle, trace};
use crate::bitmap::Bitmap;
use crate::extent::Extent;
use crate::geometry::{Curve, Point, Rect};
use crate::{Rgba, Texture};

/// How many chains end at each point.
struct Meetings(FxHashMap<[u64; 2], u32>);

fn ends(chain: &Chain) -> Option<[Point; 2]> {
    Some([chain.first()?.start(), chain.last()?.end()])
}

impl Meetings {
    fn of(chains: &[Chain]) -> Self {
        let mut counts = FxHashMap::default();
        for end in chains.iter().filter_map(ends).flatten() {
            *counts.entry([end.x, end.y].map(f64::to_bits)).or_default() += 1;
        }
        Self(counts)
    }

    fn at(&self, p: Point) -> u32 {
        self.0.get(&[p.x, p.y].map(f64::to_bits)).copied().unwrap_or(0)
    }
}

/// Moves edges by what `baked` has `missed` of the image. Returns what is still missed.
pub(in crate::source::image) fn polish(
    found: &mut Found,
    missed: &Bitmap<Rgba>,
    baked: &impl Texture,
    noise: f32,
) -> Bitmap<Rgba> {
    let frame = Frame::new(missed.size, baked.layout().wrap);
    let chains = mapped(&found.chains, |uv| frame.to_pixels(uv));
    let colour = |p: Point| baked.sample(frame.to_unit(p).into());
    let (mut chains, rest) = trace::polish(&chains, &frame.padded(missed), colour, noise);
    drop_stubs(&mut chains, rest.size);
    found.chains = mapped(&chains, |p| frame.to_unit(p));
    Bitmap::from_fn(missed.size, |at| rest[[0, 1].map(|i| at[i] + frame.margin[i])])
}

/// Drops the short chains that were left hanging when their neighbours proved soft.
fn drop_stubs(chains: &mut Vec<Chain>, size: Extent) {
    /// Each round may leave another stub, but seldom more often than this.
    const ROUNDS: usize = 3;
    /// An end this many pixels from the border runs off the image.
    const BORDER: f64 = 0.25;
    let inside = Rect::of_size(size).inflate(-BORDER);
    for _ in 0..ROUNDS {
        let meetings = Meetings::of(chains);
        let is_loose = |&end: &Point| meetings.at(end) == 1 && inside.with(end) == inside;
        chains.retain(|chain| {
            let Some(ends) = ends(chain) else { return false };
            let length: f64 =
                chain.iter().map(|curve| (curve.end() - curve.start()).length()).sum();
            // One that goes on in a single other chain is only the last stretch of that.
            ends.iter().any(|&end| meetings.at(end) == 2)
                || length >= SHORTEST_SPUR * ends.into_iter().filter(is_loose).count() as f64
        });
    }
}

/// Makes lumpy circles round, and returns their new curves.
pub(in crate::source::image) fn round(found: &mut Found, size: Extent) -> Vec<Curve> {
    let frame = Frame::new(size, Default::default());
    let (mut chains, mut arcs) = (mapped(&found.chains, |uv| frame.to_pixels(uv)), Vec::new());
    let meetings = Meetings::of(&chains);
    for chain in &mut chains {
        let is_alone =
            ends(chain).is_some_and(|[start, end]| start == end && meetings.at(start) == 2);
        arcs.extend(circle::round(chain, is_alone));
    }
    found.chains = mapped(&chains, |p| frame.to_unit(p));
    arcs.into_iter().map(|arc| arc.map(|p| frame.to_unit(p))).collect()
}
