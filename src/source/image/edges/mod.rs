//! Finds the edges in an image, as chains of Bézier curves.

mod canny;
mod circle;
mod runs;
mod schneider;
mod trace;

use rustc_hash::FxHashMap;

pub(super) use trace::{is_scan, looks_drawn};

use crate::bitmap::Bitmap;
use crate::colour::LEVEL;
use crate::extent::Extent;
use crate::geometry::{Curve, Point, point};
use crate::{Rgba, Texture, Wrap};

/// How the edges of an image are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Edges {
    /// Keep pixel art's squares, trace drawings, use Canny on the rest, and keep only edges that
    /// explain the pixels.
    #[default]
    Auto,
    /// The boundaries between areas of colour, for drawn art.
    Trace,
    /// Ridges of the colour gradient, for photographs and painted textures.
    Canny,
    /// No edges: plain bilinear filtering.
    None,
    /// Every pixel is a square with anti-aliased sides, for pixel art.
    Pixels,
}

/// Curves end to end.
pub(crate) type Chain = Vec<Curve>;

/// Points along an edge, in pixels. A closed one repeats its first point last.
type Polyline = Vec<Point>;

/// Edges, in texture coordinates.
#[derive(Default)]
pub(crate) struct Found {
    pub chains: Vec<Chain>,
    /// Whether they smooth over the stair steps of a one-bit image, and so do not match its pixels.
    pub smoothed: bool,
    /// Whether they are boundaries of flat colour, where a missing one would join two areas.
    pub traced: bool,
}

/// About how many pixels a statistic of a whole image reads. As a prime, it gives a stride that
/// seldom falls in step with the rows.
pub(super) const SURVEYED_PIXELS: usize = 65_521;
/// A repeating image is searched with this many pixels of its far side attached.
const MARGIN: u32 = 8;

/// `noise` is how far pixels may be off. A scan loses its stair steps.
pub(super) fn find(
    image: &Bitmap,
    method: Edges,
    wrap: [Wrap; 2],
    noise: f32,
    is_scan: bool,
) -> Found {
    let frame = Frame::new(image.size, wrap);
    let padded = (frame.margin != [0; 2] && method != Edges::None).then(|| frame.padded(image));
    let searched = padded.as_ref().unwrap_or(image);
    let found = match method {
        Edges::None | Edges::Pixels => Found::default(),
        Edges::Trace => trace::trace(searched, noise, is_scan),
        Edges::Auto | Edges::Canny => Found { chains: canny::canny(searched), ..Found::default() },
    };
    Found { chains: mapped(&found.chains, |p| frame.to_unit(p)), ..found }
}

/// Moves traced edges by what `baked` has `missed` of the image. Returns what is still missed.
pub(super) fn polish(
    found: &mut Found,
    missed: &Bitmap<Rgba>,
    baked: &impl Texture,
    noise: f32,
) -> Bitmap<Rgba> {
    let frame = Frame::new(missed.size, baked.layout().wrap);
    let chains = mapped(&found.chains, |uv| frame.to_pixels(uv));
    let colour = |p: Point| baked.sample(frame.to_unit(p).into());
    let (chains, rest) = trace::polish(&chains, &frame.padded(missed), colour, noise);
    found.chains = mapped(&chains, |p| frame.to_unit(p));
    Bitmap::from_fn(missed.size, |at| rest[[0, 1].map(|i| at[i] + frame.margin[i])])
}

/// Makes lumpy circles round, and returns their new curves.
pub(super) fn round(found: &mut Found, size: Extent) -> Vec<Curve> {
    let frame = Frame::new(size, Default::default());
    let key = |p: Point| [p.x, p.y].map(f64::to_bits);
    let ends = |chain: &Chain| Some([key(chain.first()?.start()), key(chain.last()?.end())]);
    let mut meetings = FxHashMap::default();
    found
        .chains
        .iter()
        .filter_map(ends)
        .flatten()
        .for_each(|end| *meetings.entry(end).or_insert(0) += 1);
    let (mut chains, mut arcs) = (mapped(&found.chains, |uv| frame.to_pixels(uv)), Vec::new());
    for (chain, [start, end]) in
        chains.iter_mut().zip(&found.chains).filter_map(|(chain, was)| Some((chain, ends(was)?)))
    {
        arcs.extend(circle::round(chain, start == end && meetings[&start] == 2));
    }
    found.chains = mapped(&chains, |p| frame.to_unit(p));
    arcs.into_iter().map(|arc| arc.map(|p| frame.to_unit(p))).collect()
}

/// Whether a path turns too much for its contrast, as one does that zigzags to mimic a soft edge.
/// `squares` is the squared step of colour across it, summed by length.
pub(super) fn is_ragged(points: &[Point], squares: f32) -> bool {
    /// An edge that turns by a radian in each pixel needs this much contrast.
    const CONTRAST: f32 = 75.0 * LEVEL;
    /// In radians: any edge may have a corner.
    const FREE_TURN: f32 = 2.0;
    squares < CONTRAST * CONTRAST * (runs::turning(points) as f32 - FREE_TURN)
}

fn mapped(chains: &[Chain], map: impl Fn(Point) -> Point) -> Vec<Chain> {
    chains.iter().map(|chain| chain.iter().map(|curve| curve.map(&map)).collect()).collect()
}

/// The pixels that are searched: the image, with a margin along each axis that repeats.
struct Frame {
    size: Extent,
    wrap: [Wrap; 2],
    margin: [u32; 2],
}

impl Frame {
    fn new(size: Extent, wrap: [Wrap; 2]) -> Self {
        Self { size, wrap, margin: wrap.map(|wrap| if wrap == Wrap::Repeat { MARGIN } else { 0 }) }
    }

    fn padded<T: Copy + Default + Send + Sync>(&self, image: &Bitmap<T>) -> Bitmap<T> {
        Bitmap::from_fn(Extent([0, 1].map(|i| self.size[i] + 2 * self.margin[i])), |at| {
            image.wrapped([0, 1].map(|i| at[i] as i32 - self.margin[i] as i32), self.wrap)
        })
    }

    fn to_unit(&self, p: Point) -> Point {
        let ([left, top], [width, height]) = (self.margin.map(f64::from), self.size.map(f64::from));
        point((p.x - left) / width, (p.y - top) / height)
    }

    fn to_pixels(&self, uv: Point) -> Point {
        let ([left, top], [width, height]) = (self.margin.map(f64::from), self.size.map(f64::from));
        point(uv.x * width + left, uv.y * height + top)
    }
}
