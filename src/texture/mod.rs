//! The one interface that all textures share.

pub(crate) mod mipmap;

use crate::geometry::Rect;
use crate::geometry::extent::Extent;
use crate::geometry::pair::MapPair;
use crate::{Layout, MipMap, Rgba};

/// The most probes that one footprint takes.
pub(crate) const MAX_PROBES: u32 = 8;
/// A footprint this little longer than a whole number of probes does not take another.
pub(crate) const PROBE_SLACK: f32 = 0.1;

/// The parallelogram that a pixel covers in a texture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Footprint {
    /// How (u, v) changes over one pixel to the right.
    pub dx: [f32; 2],
    /// How (u, v) changes over one pixel down.
    pub dy: [f32; 2],
}

/// A row of equal, axis-aligned pixels, in texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    /// The top left corner of the first pixel.
    pub origin: [f64; 2],
    /// The width and height of a pixel.
    pub pixel: [f64; 2],
}

impl Row {
    #[inline]
    pub(crate) fn centre(&self, column: usize) -> [f32; 2] {
        let u = self.origin[0] + (column as f64 + 0.5) * self.pixel[0];
        [u as f32, (self.origin[1] + 0.5 * self.pixel[1]) as f32]
    }

    #[inline]
    pub(crate) fn size(&self) -> [f32; 2] {
        self.pixel.map_pair(|side| side as f32)
    }

    /// What this many pixels across and down cover, from the row's first.
    pub(crate) fn bounds(&self, across: usize, down: usize) -> Rect {
        let ([u, v], [width, height]) = (self.origin, self.pixel);
        Rect::new(u, v, u + width * across as f64, v + height * down as f64)
    }

    /// The row that is so many further down.
    pub(crate) fn below(self, rows: usize) -> Self {
        Self { origin: [self.origin[0], self.origin[1] + rows as f64 * self.pixel[1]], ..self }
    }

    /// One pixel as an image file holds it.
    #[inline]
    pub(crate) fn bytes<T: Texture + ?Sized>(&self, texture: &T, column: usize) -> [u8; 4] {
        texture.layout().bytes(texture.sample_box(self.centre(column), self.size()))
    }
}

impl Layout {
    /// A lookup's result as an image file holds it.
    #[inline]
    pub fn bytes(&self, colour: Rgba) -> [u8; 4] {
        if self.linear_light { colour.to_encoded() } else { colour }.to_bytes(self.encoding)
    }
}

/// A colour for every point and every footprint.
///
/// `uv` runs from (0, 0) at the top left to (1, 1) at the bottom right. Lookups accept any
/// numbers, never allocate and never panic.
pub trait Texture: Send + Sync {
    /// The colour at a point, with no anti-aliasing.
    fn sample(&self, uv: [f32; 2]) -> Rgba;

    /// The mean colour over an axis-aligned box of `size` centred on `uv`.
    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba;

    /// The bitmap levels that stand for the texture at a distance.
    fn mips(&self) -> &MipMap;

    /// The texture's proportions, wrapping and encoding.
    #[inline]
    fn layout(&self) -> Layout {
        self.mips().layout
    }

    /// The colour at a point, with no interpolation between samples where the format has that.
    fn sample_nearest(&self, uv: [f32; 2]) -> Rgba {
        self.sample(uv)
    }

    /// The mean colour over a pixel's footprint, by up to eight boxes along its longer axis.
    fn sample_footprint(&self, uv: [f32; 2], footprint: Footprint) -> Rgba {
        let Probes { count, step, size } = footprint.probes(Extent(self.mips().size()));
        let mut sum = Rgba::CLEAR;
        for i in 0..count {
            let along = i as f32 - 0.5 * (count - 1) as f32;
            sum += self.sample_box([uv[0] + along * step[0], uv[1] + along * step[1]], size);
        }
        sum * (1.0 / count as f32)
    }

    /// Fills `out` with [`Layout::bytes`] of [`Texture::sample_box`] for each pixel of a row.
    ///
    /// A format may do this far faster than pixel by pixel, and may allocate to do so. An [`Fbt`](crate::Fbt)
    /// is also exact at any size, where the row spans it about once.
    fn sample_row(&self, row: Row, out: &mut [[u8; 4]]) {
        out.iter_mut().enumerate().for_each(|(column, pixel)| *pixel = row.bytes(self, column));
    }

    /// As [`Texture::sample_row`], for as many rows of `width` pixels as `out` holds, from `first`
    /// down. A format may share work among them.
    fn sample_rows(&self, first: Row, width: usize, out: &mut [[u8; 4]]) {
        for (y, out) in out.chunks_mut(width.max(1)).enumerate() {
            self.sample_row(first.below(y), out);
        }
    }
}

/// Equal boxes in a line.
pub(crate) struct Probes {
    pub count: u32,
    pub step: [f32; 2],
    pub size: [f32; 2],
}

impl Footprint {
    pub(crate) fn scaled(self, by: f32) -> Self {
        Self { dx: self.dx.map(|d| d * by), dy: self.dy.map(|d| d * by) }
    }

    /// Boxes that together have the footprint's second moments, as Feline's probes do.
    /// Shapes are judged in a space where the texture is `texels` in size.
    pub(crate) fn probes(self, texels: Extent) -> Probes {
        let scale = texels.map_pair(|side| side as f32);
        let [[ux, vx], [uy, vy]] =
            [self.dx, self.dy].map_pair(|d| [d[0] * scale[0], d[1] * scale[1]]);

        // The second moments form a symmetric matrix. Its eigenvalues are the squared lengths of
        // the footprint's major and minor axes.
        let (uu, uv, vv) = (ux * ux + uy * uy, ux * vx + uy * vy, vx * vx + vy * vy);
        let (mean, skew) = (0.5 * (uu + vv), 0.5 * (uu - vv));
        let radius = libm::hypotf(skew, uv);
        let (major, minor) = (mean + radius, (mean - radius).max(0.0));

        // Enough probes that each is about square. The cast takes NaN to 0 and infinity to the most.
        let count = (((major / minor).sqrt() - PROBE_SLACK).ceil() as u32).clamp(1, MAX_PROBES);

        // The squared components of the major axis, from the cosine of twice its angle.
        let cosine = if radius > 0.0 { skew / radius } else { 0.0 };
        let axis = [0.5 + 0.5 * cosine, 0.5 - 0.5 * cosine].map_pair(|square| square.max(0.0));

        // Each probe takes its part of the major axis and all of the minor. Its box is the upright
        // one with the same moments along u and v.
        let length = major / (count * count) as f32;
        let step = [(axis[0] * length).sqrt(), (axis[1] * length).sqrt().copysign(uv)];
        let size = [0, 1].map_pair(|i| (axis[i] * length + axis[1 - i] * minor).sqrt());
        let in_texture = |v: [f32; 2]| [v[0] / scale[0], v[1] / scale[1]];
        Probes { count, step: in_texture(step), size: in_texture(size) }
    }
}

impl Texture for MipMap {
    #[inline]
    fn sample(&self, uv: [f32; 2]) -> Rgba {
        self.bilinear(0, uv)
    }

    fn sample_box(&self, uv: [f32; 2], size: [f32; 2]) -> Rgba {
        self.filter(uv, size)
    }

    fn sample_nearest(&self, uv: [f32; 2]) -> Rgba {
        self.nearest(0, uv)
    }

    fn mips(&self) -> &MipMap {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probes_tile_a_long_rectangle() {
        let probes = Footprint { dx: [0.0, 0.5], dy: [0.125, 0.0] }.probes(Extent::square(64));
        assert_eq!((probes.count, probes.step, probes.size), (4, [0.0, 0.125], [0.125, 0.125]));
    }
}
