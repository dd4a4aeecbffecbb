//! Solid textures: a stack of slices, or procedural wood and marble, with a 3D mip pyramid.

use glam::DVec3;

use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::picture::bitmap::Bitmap;
use crate::picture::colour::Rgba8;
use crate::{Error, Result, Rgba, Wrap};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum SolidFilter {
    /// The nearest voxel.
    Nearest,
    /// The eight voxels around.
    Trilinear,
    /// Trilinear in two levels of the pyramid.
    #[default]
    Mip,
}

/// Each level is a stack of slices along z.
pub(crate) struct Solid(Vec<Vec<Bitmap>>);

/// Voxels along a side of a procedural solid.
const SIDE: u32 = 160;

impl Solid {
    /// Slices from the front (+z) to the back.
    pub fn from_slices(slices: Vec<Bitmap>) -> Result<Self> {
        let size = slices
            .first()
            .map(|slice| slice.size)
            .filter(|&size| slices.iter().all(|slice| slice.size == size));
        let size = size.ok_or_else(|| {
            Error::Input("a solid needs one or more slices, all of one size".into())
        })?;
        limits::IMAGE_PIXELS.check((size.count() * slices.len()) as u64)?;
        let halved = |level: &Vec<Bitmap>| {
            let size = level[0].size.with_sides(|side| side.div_ceil(2));
            let pair = |pair: &[Bitmap]| {
                let (a, b) = (pair[0].resized(size), pair[pair.len() - 1].resized(size));
                Bitmap::from_fn(size, |at| Rgba8::from(a[at].lerp(b[at], 0.5)))
            };
            (level.len() * level[0].size.count() > 1).then(|| level.chunks(2).map(pair).collect())
        };
        Ok(Self(std::iter::successors(Some(slices), halved).collect()))
    }

    /// `wood` or `marble`.
    pub fn procedural(name: &str) -> Option<Result<Self>> {
        let colour = match name {
            "wood" => wood,
            "marble" => marble,
            _ => return None,
        };
        let slice = |z: u32| {
            Bitmap::from_fn(Extent::square(SIDE), |[x, y]| {
                colour((DVec3::new(x.into(), y.into(), z.into()) + 0.5) / f64::from(SIDE)).into()
            })
        };
        Some(Self::from_slices((0..SIDE).map(slice).collect()))
    }

    /// `p` is in the unit cube with y up, and `width` is a pixel's there.
    pub(super) fn sample(&self, p: DVec3, width: f64, filter: SolidFilter) -> Rgba {
        let (uv, depth) = ([p.x as f32, 1.0 - p.y as f32], 1.0 - p.z as f32);
        let trilinear = |level: usize| {
            let slices = &self.0[level.min(self.0.len() - 1)];
            let (z, share) = crate::picture::bitmap::split(depth * slices.len() as f32 - 0.5);
            let slice = |z| {
                slices[Wrap::Clamp.index(z, slices.len() as u32) as usize].bilinear(
                    uv,
                    [Wrap::Clamp; 2],
                    Rgba::from,
                )
            };
            slice(z).lerp(slice(z.saturating_add(1)), share)
        };
        let (finest, size) = (&self.0[0], self.0[0][0].size);
        match filter {
            SolidFilter::Nearest => {
                let slice = &finest[((depth * finest.len() as f32) as usize).min(finest.len() - 1)];
                slice.clamped([0, 1].map(|i| (uv[i] * size[i] as f32) as i32)).into()
            }
            SolidFilter::Trilinear => trilinear(0),
            SolidFilter::Mip => {
                #[expect(clippy::manual_clamp, reason = "`clamp` would let a NaN through")]
                let lod = libm::log2(width * f64::from(size.longer().max(finest.len() as u32)))
                    .max(0.0)
                    .min(31.0);
                trilinear(lod as usize).lerp(trilinear(lod as usize + 1), lod.fract() as f32)
            }
        }
    }
}

/// Perlin's gradient noise, from about -1 to 1.
pub(super) fn noise(p: DVec3) -> f64 {
    let (cell, inside) = (p.floor(), p - p.floor());
    let ease = inside * inside * (3.0 - 2.0 * inside);
    let corner = |i: u32| {
        let corner = DVec3::new((i & 1).into(), (i >> 1 & 1).into(), (i >> 2).into());
        let name = (cell + corner).as_ivec3().to_array();
        let hash = name
            .into_iter()
            .fold(0x9e37_79b9u32, |hash, v| {
                (hash ^ v as u32).wrapping_mul(0x85eb_ca6b).rotate_left(15)
            })
            .wrapping_mul(0xc2b2_ae35);
        let slope = DVec3::from_array(
            [8, 16, 24].map(|shift| f64::from(hash >> shift & 0xff) / 127.5 - 1.0),
        );
        slope.dot(inside - corner) * (1.0 - (corner - ease).abs()).element_product()
    };
    1.6 * (0..8).map(corner).sum::<f64>()
}

/// Rings around a leaning trunk. The numbers here and in [`marble`] were chosen for their look.
fn wood(p: DVec3) -> Rgba {
    const LIGHT: Rgba = Rgba([0.85, 0.64, 0.38, 1.0]);
    const DARK: Rgba = Rgba([0.45, 0.25, 0.1, 1.0]);
    const RINGS: f64 = 14.0;
    let from_pith = libm::hypot(p.x - 0.2, p.z - 0.35 + 0.15 * p.y);
    // The noise is drawn out along the grain.
    let wobble = 0.7 * noise(p * DVec3::new(5.0, 1.5, 5.0));
    let phase = (RINGS * from_pith + wobble).rem_euclid(1.0);
    // A ring darkens slowly and ends quickly. This cubic peaks at 1, two thirds of the way.
    let darkness = 27.0 / 4.0 * phase * phase * (1.0 - phase);
    LIGHT.lerp(DARK, darkness.powi(2) as f32)
}

/// Slanted sheets of vein, bent by turbulence.
fn marble(p: DVec3) -> Rgba {
    const VEIN: Rgba = Rgba([0.2, 0.25, 0.32, 1.0]);
    const STONE: Rgba = Rgba([0.96, 0.95, 0.92, 1.0]);
    let phase = 9.0 * (p.x + 0.6 * p.y) + 6.0 * turbulence(p * 3.0);
    // The root keeps the veins narrow.
    VEIN.lerp(STONE, libm::sin(phase).abs().sqrt() as f32)
}

/// Octaves of noise, each twice as fine and half as strong.
fn turbulence(p: DVec3) -> f64 {
    [1.0, 2.0, 4.0, 8.0].into_iter().map(|frequency| noise(p * frequency).abs() / frequency).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_filters_pick_blend_and_average_the_slices() {
        let solid = Solid::from_slices(
            [0, u32::MAX].map(|bits| Bitmap::filled(Extent::square(1), Rgba8(bits))).to_vec(),
        )
        .unwrap();
        let alpha = |filter| solid.sample(DVec3::new(0.5, 0.5, 0.375), 1.0, filter).alpha();
        assert_eq!([SolidFilter::Nearest, SolidFilter::Trilinear].map(alpha), [1.0, 0.75]);
        assert!((alpha(SolidFilter::Mip) - 0.5).abs() < 0.003);
    }
}
