//! A conventional mip-mapped bitmap: the far view of every texture, and the baseline.

use crate::geometry::extent::Extent;
use crate::geometry::pair::MapPair;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::{Encoding, Rgba, Rgba8};
use crate::picture::layout::{Layout, Wrap};
use crate::{Error, Result};

/// A bitmap and its halvings down to one texel.
#[derive(Clone, Debug, PartialEq)]
pub struct MipMap {
    pub(crate) layout: Layout,
    /// Never empty. In linear light the texels are still sRGB-encoded.
    pub(crate) levels: Vec<Bitmap>,
}

/// A level serves boxes of from half this many of its texels to this many.
const WIDEST_SPAN: f32 = 7.0;

/// The sizes of a chain that starts at `size`.
pub(crate) fn level_sizes(size: Extent) -> impl Iterator<Item = Extent> {
    std::iter::successors(Some(size), |&size| {
        (size.count() > 1).then(|| size.with_sides(|side| side.div_ceil(2)))
    })
}

impl MipMap {
    /// Makes a texture of pixels as an image file holds them: row by row, with straight alpha.
    ///
    /// # Errors
    /// If there are no pixels, too many, or not as many as `size` says.
    pub fn from_pixels(size: [u32; 2], pixels: &[[u8; 4]], encoding: Encoding) -> Result<Self> {
        let size = Extent(size);
        limits::IMAGE_SIDE.check(size.longer().into())?;
        if pixels.is_empty() || pixels.len() != size.count() {
            let Extent([width, height]) = size;
            return Err(Error::Input(format!(
                "{} pixels do not fill {width}x{height}",
                pixels.len()
            )));
        }
        let pixels = pixels.iter().map(|&p| Rgba::from_bytes(p, encoding).into()).collect();
        Ok(Self::new(
            Layout::new(Extent(size.0), [Wrap::Clamp; 2], encoding),
            Bitmap { size: Extent(size.0), pixels },
        ))
    }

    pub(crate) fn new(layout: Layout, base: Bitmap) -> Self {
        let second = level_sizes(base.size).nth(1).map(|size| match layout.linear_light {
            true => base.map(|texel| Rgba::from(texel).to_linear()).resized(size),
            false => base.resized(size),
        });
        Self::with_levels_from(layout, vec![base], second)
    }

    /// Each further level comes from the unrounded one before it.
    fn with_levels_from(
        layout: Layout,
        mut levels: Vec<Bitmap>,
        mut next: Option<Bitmap<Rgba>>,
    ) -> Self {
        while let Some(level) = next {
            levels.push(stored(layout, &level));
            next = level_sizes(level.size).nth(1).map(|size| level.resized(size));
        }
        Self { layout, levels }
    }

    /// Builds the chain from `average`, which gives the mean colour over a box (centre, size),
    /// asked `splits` by `splits` times a texel.
    pub(crate) fn from_boxes(
        layout: Layout,
        size: Extent,
        splits: u32,
        average: impl Fn([f32; 2], [f32; 2]) -> Rgba + Sync,
    ) -> Self {
        let step = size.map_pair(|side| 1.0 / (side * splits) as f32);
        let base = Bitmap::from_fn(size, |texel| {
            let mut sum = Rgba::CLEAR;
            for part in Extent::square(splits).positions() {
                let centre =
                    [0, 1].map_pair(|i| ((texel[i] * splits + part[i]) as f32 + 0.5) * step[i]);
                sum += average(centre, step);
            }
            store(layout, sum * (1.0 / (splits * splits) as f32))
        });
        Self::new(layout, base)
    }

    /// Builds the chain from the means over its finest texels, in the layout's working space.
    pub(crate) fn from_means(layout: Layout, means: Bitmap<Rgba>) -> Self {
        Self::with_levels_from(layout, Vec::new(), Some(means))
    }

    /// One texel of one colour.
    pub(crate) fn solid(layout: Layout, colour: Rgba) -> Self {
        Self::new(layout, Bitmap::filled(Extent::square(1), colour.into()))
    }

    /// The width and height of the finest level.
    pub fn size(&self) -> [u32; 2] {
        self.levels[0].size.0
    }

    /// The bytes in all levels.
    pub fn memory_bytes(&self) -> usize {
        self.levels.iter().map(|level| size_of_val(&level.pixels[..])).sum()
    }

    /// Takes a stored colour to the light in which lookups are filtered.
    #[inline]
    pub(crate) fn in_working_space(&self, stored: Rgba) -> Rgba {
        self.layout.in_working_space(stored)
    }

    #[inline]
    fn read(&self, texel: Rgba8) -> Rgba {
        self.in_working_space(texel.into())
    }

    fn level(&self, level: usize) -> &Bitmap {
        &self.levels[level.min(self.levels.len() - 1)]
    }

    pub(crate) fn nearest(&self, level: usize, uv: [f32; 2]) -> Rgba {
        let (level, uv) = (self.level(level), self.layout.fold(uv));
        self.read(level.clamped([0, 1].map_pair(|i| (uv[i] * level.size[i] as f32) as i32)))
    }

    #[inline]
    pub(crate) fn bilinear(&self, level: usize, uv: [f32; 2]) -> Rgba {
        let (level, uv, wrap) = (self.level(level), self.layout.fold(uv), self.layout.wrap);
        match self.layout.linear_light {
            true => level.bilinear(uv, wrap, |texel| Rgba::from(texel).to_linear()),
            false => level.bilinear(uv, wrap, Rgba::from),
        }
    }

    /// Blends the two levels around `lod`.
    #[inline]
    pub(crate) fn trilinear(&self, lod: f32, uv: [f32; 2]) -> Rgba {
        let lod = lod.max(0.0).min((self.levels.len() - 1) as f32);
        let (level, fraction) = (lod as usize, lod - lod as usize as f32);
        let fine = self.bilinear(level, uv);
        if fraction > 0.0 { fine.lerp(self.bilinear(level + 1, uv), fraction) } else { fine }
    }

    /// The longer side of a box, in texels of the finest level.
    #[inline]
    pub(crate) fn span(&self, size: [f32; 2]) -> f32 {
        let [width, height] = self.size();
        (size[0].abs() * width as f32).max(size[1].abs() * height as f32)
    }

    /// The mean over a box, by four trilinear taps. Exact where the span is a power of two.
    pub(crate) fn filter(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        let tap_width = (0.5 * self.span(size)).max(1.0);
        let lod = libm::log2f(tap_width);
        let reach =
            [0, 1].map_pair(|i| tap_reach(size[i].abs(), tap_width / self.size()[i] as f32));
        four_taps(uv, reach, |uv| self.trilinear(lod, uv))
    }

    /// The mean over a box, with each texel weighted by its share, in the finest level in which the
    /// box spans at most [`WIDEST_SPAN`]. It favours no size, and takes up to 32 taps.
    pub(crate) fn box_mean(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        let (uv, size) = (self.layout.fold(uv), size.map_pair(|side| side.abs().min(1.0)));
        // A box is cut at a side that does not repeat.
        let ends = [0, 1].map_pair(|i| match self.layout.wrap[i] {
            Wrap::Repeat => [uv[i] - 0.5 * size[i], uv[i] + 0.5 * size[i]],
            _ => [(uv[i] - 0.5 * size[i]).max(0.0), (uv[i] + 0.5 * size[i]).min(1.0)],
        });
        let of_level = |level: usize| {
            let texels = self.level(level).size.map_pair(|side| side as f32);
            let taps = |i: usize| {
                let [low, high] = ends[i].map_pair(|end| end * texels[i]);
                box_taps(0.5 * (low + high), (high - low).max(1.0), WIDEST_SPAN as u32)
            };
            let mut sum = Rgba::CLEAR;
            for (y, height) in taps(1) {
                for (x, width) in taps(0) {
                    sum += self.bilinear(level, [x / texels[0], y / texels[1]]) * (width * height);
                }
            }
            sum
        };
        // The next level fades in over the last quarter of this one's range.
        let lod = libm::log2f(self.span(size) / WIDEST_SPAN);
        let level = lod.ceil().max(0.0);
        match 4.0 * (lod - level) + 1.0 {
            coarser if coarser > 0.0 => {
                of_level(level as usize).lerp(of_level(level as usize + 1), coarser)
            }
            _ => of_level(level as usize),
        }
    }

    /// `detail` for a small box, the levels for a large one, and a blend as the span goes from
    /// half a texel to one.
    #[inline]
    pub(crate) fn fade_to_levels(
        &self,
        uv: [f32; 2],
        size: [f32; 2],
        detail: impl FnOnce() -> Rgba,
    ) -> Rgba {
        match self.level_share(size) {
            share if share >= 1.0 => self.filter(uv, size),
            share if share > 0.0 => detail().lerp(self.filter(uv, size), share),
            _ => detail(),
        }
    }

    /// How much of a lookup comes from the levels, before it is held between 0 and 1.
    #[inline]
    pub(crate) fn level_share(&self, size: [f32; 2]) -> f32 {
        2.0 * self.span(size) - 1.0
    }
}

fn store(layout: Layout, colour: Rgba) -> Rgba8 {
    if layout.linear_light { colour.to_encoded() } else { colour }.into()
}

/// Most of a drawing's pixels repeat the one before, and encoding is dear.
fn stored(layout: Layout, means: &Bitmap<Rgba>) -> Bitmap {
    let mut pixels = Vec::with_capacity(means.pixels.len());
    for run in means.pixels.chunk_by(|a, b| a == b) {
        pixels.extend(std::iter::repeat_n(store(layout, run[0]), run.len()));
    }
    Bitmap { size: means.size, pixels }
}

/// The positions and weights of linear taps that give each texel its share of a box. Texel `i` runs
/// from `i` to `i + 1`. Where that would take over `most` taps, that many are spread evenly.
#[inline]
pub(crate) fn box_taps(centre: f32, width: f32, most: u32) -> impl Iterator<Item = (f32, f32)> {
    /// Keeps a box of no width from having no weight.
    const NARROWEST: f32 = 1e-5;
    // Measured from a whole number nearby, so that a narrow box keeps its digits.
    let (base, width) = (centre.floor(), width.max(NARROWEST));
    let (low, high) = (centre - base - 0.5 * width, centre - base + 0.5 * width);
    let first = low.floor();
    let exact = ((0.5 * (high - first)).ceil() as u32).max(1);
    (0..exact.min(most)).map(move |i| {
        if exact > most {
            return (base + low + width * (i as f32 + 0.5) / most as f32, 1.0 / most as f32);
        }
        // One tap serves two texels: it sits between their centres as their shares say.
        let start = first + 2.0 * i as f32;
        let (near, far) =
            (high.min(start + 1.0) - low.max(start), (high - start - 1.0).clamp(0.0, 1.0));
        (base + start + 0.5 + far / (near + far), (near + far) / (high - low))
    })
}

/// How far two taps, each `tap_width` wide, sit from the centre of a box `width` wide.
#[inline]
fn tap_reach(width: f32, tap_width: f32) -> f32 {
    (0.5 * (width - tap_width)).min(0.25 * width).max(0.0)
}

#[inline]
fn four_taps([x, y]: [f32; 2], [dx, dy]: [f32; 2], tap: impl Fn([f32; 2]) -> Rgba) -> Rgba {
    if dx == 0.0 && dy == 0.0 {
        return tap([x, y]);
    }
    let mut sum = Rgba::CLEAR;
    for at in [[x - dx, y - dy], [x + dx, y - dy], [x - dx, y + dy], [x + dx, y + dy]] {
        sum += tap(at);
    }
    sum * 0.25
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stripes() -> MipMap {
        let row = [0, 255, 0, 0, 255, 255, 255, 0].map(|level| [level, 0, 0, 255]);
        MipMap::from_pixels([8, 1], &row, Encoding::Srgb).unwrap()
    }

    #[test]
    fn a_box_two_texels_wide_is_exact_at_any_offset() {
        let red = stripes().filter([3.25 / 8.0, 0.5], [0.25, 0.0]).0[0];
        assert!((red - 0.125).abs() < 1e-6);
    }

    #[test]
    fn the_last_level_is_the_mean() {
        assert_eq!(stripes().nearest(9, [0.5; 2]).to_bytes(Encoding::Srgb), [128, 0, 0, 255]);
    }
}
