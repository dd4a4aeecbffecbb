//! From a pixel's footprint in a texture to its colour.

use super::Kernel;
use crate::geometry::extent::{Extent, Position};
use crate::geometry::{Point, point};
use crate::picture::colour::Mean;
use crate::{Footprint, Rgba, Texture};

/// How a texture is filtered. The mip-map modes are named as in OpenGL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Filter {
    /// Exact area coverage when flat, and `area` in perspective.
    #[default]
    Auto,
    /// One point, with no interpolation.
    Nearest,
    /// One point, interpolated.
    Bilinear,
    /// The nearest texel of the nearest level.
    NearestMipNearest,
    /// The nearest texel of two levels, blended.
    NearestMipLinear,
    /// Interpolated in the nearest level.
    LinearMipNearest,
    /// Interpolated in two levels, blended.
    #[cfg_attr(feature = "cli", value(alias = "linear-mip-linear"))]
    Trilinear,
    /// Up to eight probes along the footprint, as the shaders take.
    Anisotropic,
    /// The kernel's whole support, mapped into the texture and weighted.
    Area,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sampler {
    pub filter: Filter,
    pub kernel: Kernel,
}

/// Where an offset from a pixel's centre lies in a texture; none off the surface.
pub(crate) trait Map: Fn(Point) -> Option<([f32; 2], Footprint)> {}
impl<F: Fn(Point) -> Option<([f32; 2], Footprint)>> Map for F {}

impl Sampler {
    /// `map` must give a place for the centre itself.
    pub fn colour(self, texture: &dyn Texture, map: impl Map) -> Rgba {
        let Some((uv, footprint)) = map(Point::default()) else { return Rgba::CLEAR };
        let mips = texture.mips();
        let length =
            |[u, v]: [f32; 2]| libm::hypotf(u * mips.size()[0] as f32, v * mips.size()[1] as f32);
        // Level -1 is the texture itself, which for a plain image is level 0 again.
        #[expect(clippy::manual_clamp, reason = "`clamp` would let a NaN through")]
        let lod = libm::log2f(length(footprint.dx).max(length(footprint.dy))).max(-1.0).min(31.0);
        let level = |level: f32, linear: bool| match (level < 0.0, linear) {
            (true, false) => texture.sample_nearest(uv),
            (true, true) => texture.sample(uv),
            (false, false) => mips.nearest(level as usize, uv),
            (false, true) => mips.bilinear(level as usize, uv),
        };
        let blended =
            |linear| level(lod.floor(), linear).lerp(level(lod.ceil(), linear), lod - lod.floor());
        match self.filter {
            Filter::Nearest => level(-1.0, false),
            Filter::Bilinear => level(-1.0, true),
            Filter::NearestMipNearest => level(lod.round(), false),
            Filter::LinearMipNearest => level(lod.round(), true),
            Filter::NearestMipLinear => blended(false),
            Filter::Trilinear => blended(true),
            Filter::Anisotropic => texture.sample_footprint(uv, footprint),
            Filter::Auto | Filter::Area => self
                .area(texture, map, lod)
                .unwrap_or_else(|| texture.sample_footprint(uv, footprint)),
        }
    }

    /// Section 2.4 of Feibush, Levoy and Cook, with the texture's own area lookups standing for
    /// its points, so that the cost does not grow with the footprint.
    fn area(self, texture: &dyn Texture, map: impl Map, lod: f32) -> Option<Rgba> {
        let side = match (self.kernel, lod > -1.0) {
            (Kernel::Box, false) => 2,
            (Kernel::Box, true) => 4,
            _ => 7,
        };
        let step = 2.0 * self.kernel.radius() / f64::from(side);
        let mut mean = Mean::default();
        for cell in Extent::square(side).positions() {
            let offset = (pixel_centre(cell) - point(0.5, 0.5) * side.into()) * step;
            let weight = self.kernel.weight(offset);
            if let Some((uv, footprint)) = map(offset).filter(|_| weight > 0.0) {
                mean.add(texture.sample_footprint(uv, footprint.scaled(step as f32)), weight);
            }
        }
        mean.get()
    }

    /// Whether edges are left jagged, as the filter leaves the texture.
    pub fn is_unfiltered(self) -> bool {
        self.filter == Filter::Nearest
    }
}

pub(crate) fn pixel_centre([x, y]: Position) -> Point {
    point(f64::from(x) + 0.5, f64::from(y) + 0.5)
}
